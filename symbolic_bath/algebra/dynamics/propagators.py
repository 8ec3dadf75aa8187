"""U(t) as a product of exponentials, if H(t) commutes with itself in some frame."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.dynamics.exponential_products import Products, Run, inverse
from symbolic_bath.algebra.dynamics.exponentials import Exponentials
from symbolic_bath.algebra.dynamics.exponents import (
    is_linear,
    scalar_bracket,
    terms_of,
    tidied,
    total,
)
from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.normal_form import charges
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.integrals import definite_integral

_FRAME_CHANGES = 2


@lru_cache(maxsize=128)
def propagator_exponents(
    hamiltonian: sp.Expr, t: sp.Symbol, assumptions: Assumptions
) -> tuple[Run, frozenset[sp.Expr]]:
    """X₁, X₂, … with U(t) = e^X₁ e^X₂ …, and the scalars that must not vanish for that."""
    rules = Exponentials(assumptions)
    run = _Frames(t, rules).solved(hamiltonian, _FRAME_CHANGES)
    return run, frozenset(rules.poles)


def require_hermitian(hamiltonian: sp.Expr) -> None:
    """Raise `InputError` unless H = H† is shown."""
    if (excess := antihermitian_part(hamiltonian)) != 0:
        raise InputError(f"the Hamiltonian must be Hermitian, but H − H† is {excess}")


def antihermitian_part(hamiltonian: sp.Expr) -> sp.Expr:
    """H − H†, where a parameter that H does not conjugate is positive unless declared not to be."""
    barred = {x for bar in hamiltonian.atoms(sp.conjugate) for x in bar.args}
    plain = hamiltonian.replace(
        lambda x: isinstance(x, AppliedUndef) and x.is_real is None and x not in barred,
        lambda x: sp.Function(x.name, real=True)(*x.args),
    )
    open_signs = (x for x in plain.free_symbols - barred if x.is_positive is None)
    positive = {x: sp.Dummy(x.name, positive=True) for x in open_signs}
    plain = plain.xreplace(positive)
    excess = total(terms_of(plain - adjoint(plain), NO_ASSUMPTIONS).items())
    return excess.xreplace({dummy: x for x, dummy in positive.items()})


class _Frames:
    """If W solves the equation for a part F of H, then U = W U′, with H′ = W⁻¹(H − F)W."""

    def __init__(self, t: sp.Symbol, rules: Exponentials) -> None:
        self._t, self._rules = t, rules

    def solved(self, hamiltonian: sp.Expr, changes: int) -> Run:
        if (exponent := self._magnus(hamiltonian)) is not None:
            return (exponent,)
        for frame in self._frames(hamiltonian) if changes else ():
            with suppress(UnsupportedError):
                outer = self.solved(frame, changes - 1)
                moving = Products(self._rules).conjugated(inverse(outer), hamiltonian - frame)
                return outer + self.solved(tidied(moving, self._rules.assumptions), changes - 1)
        raise UnsupportedError(
            "the Hamiltonian does not commute with itself at different times, "
            "in any of the frames tried, so its evolution has no closed form here"
        )

    def _magnus(self, hamiltonian: sp.Expr) -> sp.Expr | None:
        """The Magnus series, which ends after two terms if [H(t), H(s)] is a number."""
        t, known = self._t, self._rules.assumptions
        if t not in hamiltonian.free_symbols:
            return -sp.I * t * hamiltonian
        late, early = sp.Dummy("s", real=True), sp.Dummy("u", real=True)
        later, earlier = (hamiltonian.xreplace({t: time}) for time in (late, early))
        terms = self._rules.terms(hamiltonian)
        if any(t in word.free_symbols for word in terms):
            return None
        if (bracket := scalar_bracket(later, earlier, known)) is None:
            return None
        area = total((word, definite_integral(x, t, 0, t, known)) for word, x in terms.items())
        phase = sp.Integral(bracket, (early, 0, late), (late, 0, t)) if bracket != 0 else 0
        return -sp.I * self._rules.noting_poles(area) - phase * sp.S.Half

    def _frames(self, hamiltonian: sp.Expr) -> Iterator[sp.Expr]:
        if not self._rules.is_polynomial(hamiltonian):
            return
        terms = self._rules.terms(hamiltonian).items()
        undriven = total((word, x) for word, x in terms if not is_linear(word))
        diagonal = total((word, x) for word, x in terms if not charges(word))
        constant = total((word, x.as_independent(self._t, as_Add=True)[0]) for word, x in terms)
        for frame in dict.fromkeys([undriven, diagonal, constant, self._rotating(hamiltonian)]):
            if not frame.is_commutative and self._rules.terms(hamiltonian - frame):
                yield frame

    def _rotating(self, hamiltonian: sp.Expr) -> sp.Expr:
        """Σ ν x†x, with the frequencies that cancel every factor e^(iνt) of H; else zero."""
        rates = {mode: sp.Dummy() for mode in modes_of(hamiltonian)}
        equations = []
        for word, coefficient in self._rules.terms(hamiltonian).items():
            turning = sp.Add(*(charge * rates[mode] for mode, charge in charges(word).items()))
            if turning != 0:
                equations += [turning + rate for rate in self._frequencies(coefficient)]
        for solution in sp.linsolve(equations, *rates.values()) if equations else ():
            free = dict.fromkeys(rates.values(), 0)
            pairs = zip(rates, solution, strict=True)
            return total((Raise(x) * Lower(x), rate.xreplace(free)) for x, rate in pairs)
        return sp.S.Zero

    def _frequencies(self, coefficient: sp.Expr) -> Iterator[sp.Expr]:
        """For each term, the rate at which its phase turns."""
        for term in sp.Add.make_args(sp.expand(coefficient.rewrite([sp.sin, sp.cos], sp.exp))):
            waves = (x.args[0] for x in sp.Mul.make_args(term) if isinstance(x, sp.exp))
            yield sp.Add(*(x.as_coefficient(sp.I) or 0 for x in waves)).diff(self._t)
