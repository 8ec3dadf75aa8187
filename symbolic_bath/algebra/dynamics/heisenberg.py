"""`heisenberg`: operators at time t in closed form, checked against their equations of motion."""

from functools import reduce
from itertools import product

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import Commutator, Exp
from symbolic_bath.algebra.dynamics.derivatives import differentiated
from symbolic_bath.algebra.dynamics.exponential_products import Run
from symbolic_bath.algebra.dynamics.exponential_words import Gatherer, leading_run, written
from symbolic_bath.algebra.dynamics.exponentials import Exponentials, with_ladders_replaced
from symbolic_bath.algebra.dynamics.exponents import (
    is_ladder_word,
    spin_components,
    split_off,
    total,
)
from symbolic_bath.algebra.dynamics.propagators import propagator_exponents, require_hermitian
from symbolic_bath.algebra.modes import SPIN, modes_of
from symbolic_bath.algebra.operators import Ladder, Spin
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.polynomials.words import word_terms
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, exact
from symbolic_bath.scalars.tidy import tidy


def heisenberg(op: object, hamiltonian: object, t: sp.Symbol) -> sp.Expr:
    """x(t) = U†(t) x U(t), where i dU/dt = H(t) U, U(0) = 1 and ħ = 1.

    The result is checked against dx/dt = i[H, x](t) and x(0) = x, and holds wherever it is
    defined. Parameters that H does not conjugate count as real. A Hamiltonian that is not
    Hermitian raises `InputError`, and one with no closed form `UnsupportedError`.

    >>> from symbolic_bath import boson, dagger
    >>> a, b = boson("a"), boson("b")
    >>> g, t = sp.symbols("g t", real=True)
    >>> heisenberg(a, g * (dagger(a) * b + dagger(b) * a), t)
    -I*sin(g*t)*b + cos(g*t)*a
    """
    if not isinstance(t, sp.Symbol):
        raise InputError(f"the time must be a SymPy symbol, not {t!r}")
    operator, energy = exact(adopt(op, "the operator")), adopt(hamiltonian, "the Hamiltonian")
    time = t if t.is_real and not t.is_rational else sp.Dummy(t.name, real=True)
    polynomial = NormalForm(energy.xreplace({t: time})).as_expr()
    require_hermitian(polynomial)
    if Exponentials().commute(operator, polynomial):
        return operator
    motion = _Motion(polynomial, time)
    result = motion.evolved(operator)
    motion.check()
    cartesian = not any(x.mode.species == SPIN for x in sp.Tuple(operator, energy).atoms(Ladder))
    return _readable(result, cartesian).xreplace({time: t})


class _Motion:
    """The ladder and Pauli operators at time t, each found when it is first needed."""

    def __init__(self, hamiltonian: sp.Expr, t: sp.Symbol) -> None:
        self._hamiltonian, self._t = hamiltonian, t
        self._propagator: Run = propagator_exponents(hamiltonian, t, NO_ASSUMPTIONS)[0]
        self._rules = Exponentials()
        self._gatherer = Gatherer(self._rules)
        self._images: dict[sp.Expr, sp.Expr] = {}

    def evolved(self, operator: sp.Expr) -> sp.Expr:
        return self._gathered(with_ladders_replaced(operator, self._image, self._constant))

    def check(self) -> None:
        """Confirm the equations of the operators found, and of those that these involve."""
        checked: set[sp.Expr] = set()
        while (start := next((x for x in self._images if x not in checked), None)) is not None:
            checked.add(start)
            image = self._images[start]
            residuals = (
                differentiated(sp.Derivative(image, self._t)) - self._velocity(start),
                substituted(image, {self._t: sp.S.Zero}) - start,
            )
            if any(self._rules.terms(self._gathered(x)) for x in residuals):
                raise UnsupportedError(f"the closed form of {start}(t) could not be confirmed")

    def _velocity(self, start: sp.Expr) -> sp.Expr:
        """i[H, x](t). If H commutes with itself at all times, it does not evolve."""
        hamiltonian = self._hamiltonian
        if self._rules.commute(hamiltonian, hamiltonian.xreplace({self._t: sp.Dummy(real=True)})):
            return sp.I * Commutator(hamiltonian, self._images[start])
        return self.evolved(total(self._rules.terms(sp.I * Commutator(hamiltonian, start)).items()))

    def _gathered(self, expr: sp.Expr) -> sp.Expr:
        return written(self._gatherer.gathered(expr)) if expr.has(Exp) else expr

    def _image(self, start: sp.Expr) -> sp.Expr:
        if start not in self._images:
            self._images[start] = reduce(self._conjugated, self._propagator, start)
        return self._images[start]

    def _conjugated(self, operator: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """e^(−X) Y e^X as a polynomial, or else with all its exponentials on the left."""
        try:
            return self._rules.conjugated(-exponent, operator)
        except UnsupportedError:
            words = self._gatherer.gathered(Exp(-exponent) * operator * Exp(exponent))
            if any(letter.has(Exp) for word in words for letter in leading_run(word)[1]):
                raise
            return written(words)

    def _constant(self, part: sp.Expr) -> sp.Expr:
        if not self._rules.commute(part, self._hamiltonian):
            raise UnsupportedError(f"there is no rule for the evolution of {part}")
        return part


def _readable(expr: sp.Expr, cartesian: bool) -> sp.Expr:
    """Ordered terms with tidy coefficients. Spins get Sz, and also Sx and Sy if `cartesian`."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for letters, coefficient in word_terms(expr):
        word, choices = sp.Mul(*letters), []
        if is_ladder_word(word):
            for mode in (mode for mode in modes_of(word) if mode.species == SPIN):
                up, down, word = split_off(word, mode)
                components = spin_components(Spin(mode), up, down, cartesian)
                choices.append([weight * x for x, weight in components])
        for factors in product(*choices):
            numbers, operators = sp.Mul(word, *factors).args_cnc()
            key = sp.Mul(*operators)
            terms[key] = terms.get(key, 0) + coefficient * sp.Mul(*numbers)
    return total((word, tidy(coefficient)) for word, coefficient in terms.items())
