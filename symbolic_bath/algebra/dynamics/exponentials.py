"""Closed forms of e^X Y e^(−X), and of e^X itself for spins, fermions and matrices."""

from collections.abc import Callable
from functools import lru_cache, partial

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator, Exp
from symbolic_bath.algebra.dynamics.exponents import (
    Terms,
    boson_degree,
    independent_parts,
    is_ladder_word,
    scalar_bracket,
    split_off,
    terms_of,
    total,
)
from symbolic_bath.algebra.dynamics.flows import denominators, flow, matrix_flow
from symbolic_bath.algebra.dynamics.spectra import square_root
from symbolic_bath.algebra.modes import BOSON, FERMION, Mode, modes_of
from symbolic_bath.algebra.node import Dagger, adjoint
from symbolic_bath.algebra.operators import Ladder, Lower, Pauli, Raise
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.evidence import Proof
from symbolic_bath.scalars.zero import is_zero

# Conjugation passes through these: G f(Y) G⁻¹ = f(G Y G⁻¹).
_FUNCTIONS = (
    *(sp.Add, sp.Mul, sp.Pow, Exp, Commutator, Anticommutator),
    *(sp.log, AppliedUndef, TrigonometricFunction, HyperbolicFunction),
)
# f(X) = p e^(kX) + q e^(−kX), as (k, p, q).
WAVES = {
    sp.cos: (sp.I, sp.S.Half, sp.S.Half),
    sp.sin: (sp.I, -sp.I / 2, sp.I / 2),
    sp.cosh: (1, sp.S.Half, sp.S.Half),
    sp.sinh: (1, sp.S.Half, -sp.S.Half),
}


class Exponentials:
    """The rules under one set of assumptions. Each result holds where none of `poles` vanishes.

    >>> from symbolic_bath import boson, dagger
    >>> a, r = boson("a"), sp.Symbol("r", real=True)
    >>> Exponentials().conjugated(r * (a**2 - dagger(a) ** 2) / 2, a)
    sinh(r)*dagger(a) + cosh(r)*a
    """

    def __init__(self, assumptions: Assumptions = NO_ASSUMPTIONS) -> None:
        self.assumptions = assumptions
        self.poles: set[sp.Expr] = set()

    def terms(self, expr: sp.Expr) -> Terms:
        """The terms of `expr` that are not shown to vanish."""
        return terms_of(expr, self.assumptions)

    def commute(self, x: sp.Expr, y: sp.Expr) -> bool:
        """True only if xy = yx is shown."""
        return scalar_bracket(x, y, self.assumptions) == 0

    def is_polynomial(self, expr: sp.Expr) -> bool:
        """Whether `expr` is a polynomial in ladder operators."""
        return all(map(is_ladder_word, self.terms(expr)))

    def noting_poles(self, result: sp.Expr) -> sp.Expr:
        """`result`, once its denominators are among the poles."""
        self.poles |= denominators(result)
        return result

    def conjugated(self, exponent: sp.Expr, operator: sp.Expr) -> sp.Expr:
        """e^X Y e^(−X), from the span of Y, [X, Y], [X, [X, Y]], … for each ladder operator."""
        if not self.is_polynomial(exponent):
            return self._unmoved(exponent, operator)
        for part in independent_parts(exponent, self.assumptions):
            rules = partial(self._moved, part), partial(self._unmoved, part)
            operator = with_ladders_replaced(operator, *rules)
        return operator

    def polynomial(self, exponent: sp.Expr) -> sp.Expr:
        """e^X as a polynomial, for a polynomial X in spins and fermions."""
        if not self.is_polynomial(exponent) or any(map(boson_degree, self.terms(exponent))):
            raise UnsupportedError(f"exp({exponent}) is not a polynomial")
        parts = independent_parts(exponent, self.assumptions)
        return sp.Mul(*(self.noting_poles(_exponential(x, self.assumptions)) for x in parts))

    def two_valued(
        self, function: Callable[[sp.Expr], sp.Expr], operator: sp.Expr
    ) -> sp.Expr | None:
        """f(m + W) from f(m + r) and f(m − r), if W² = r² for numbers m and r ≠ 0."""
        terms = self.terms(operator)
        word = next((word for word in terms if word != 1), None)
        if word is None or not self.is_polynomial(operator) or any(map(boson_degree, terms)):
            return None
        mean = sp.cancel(self.terms(operator**2).get(word, 0) / terms[word] / 2)
        square = self.terms((operator - mean) ** 2)
        if set(square) != {sp.S.One}:
            return None
        outside, inside = square_root(square[sp.S.One], self.assumptions)
        r = outside * sp.sqrt(inside)
        if not is_zero(r**2 - square[sp.S.One], self.assumptions):
            return None
        high, low = function(mean + r), function(mean - r)
        return (high + low) / 2 + (high - low) / 2 * self.noting_poles((operator - mean) / r)

    def shifted(self, exponent: sp.Expr, mode: Mode, quanta: sp.Expr) -> sp.Expr | None:
        """X(N + quanta), if X is a polynomial that holds the boson only through its number N."""
        if mode.species != BOSON or not self.is_polynomial(exponent):
            return None
        parts = []
        for word, coefficient in self.terms(exponent).items():
            up, down, rest = split_off(word, mode)
            if up != down:
                return None
            # a†ᵖaᵖ is a falling factorial of N, and those obey the binomial theorem.
            for kept in range(up + 1):
                steps = sp.Mul(*(quanta - step for step in range(up - kept)))
                number = Raise(mode) ** kept * Lower(mode) ** kept
                parts.append(coefficient * sp.binomial(up, kept) * steps * number * rest)
        return sp.Add(*parts)

    def by_eigenstates(self, exponent: sp.Expr) -> sp.Expr | None:
        """e^X as Σ± P± e^(X±), if X commutes with a component of a spin or a fermion's number."""
        if not self.is_polynomial(exponent):
            return None
        for mode in modes_of(exponent):
            up, down = Raise(mode), Lower(mode)
            axes = {BOSON: [], FERMION: [2 * up * down - 1]}.get(mode.species)
            for axis in [Pauli(mode, sp.S(n)) for n in (3, 1, 2)] if axes is None else axes:
                if self.commute(axis, exponent):
                    projectors = ((1 + axis) / 2, (1 - axis) / 2)
                    return sp.Add(*(x * Exp(self._within(x, exponent, mode)) for x in projectors))
        return None

    def _within(self, projector: sp.Expr, exponent: sp.Expr, mode: Mode) -> sp.Expr:
        """Tr(PX) over one two-level mode, on which X is even if it is a fermion."""
        up, down = Raise(mode), Lower(mode)
        parts = []
        for word, coefficient in self.terms(projector * exponent).items():
            raised, lowered, _ = split_off(word, mode)
            if raised == lowered:
                rest = word.xreplace({up: 1, down: 1})
                # Taking c†c out of an ordered word may reorder the other fermions.
                sign = self.terms(up * down * rest)[word] if raised else 2
                parts.append(sign * coefficient * rest)
        return sp.Add(*parts)

    def _moved(self, exponent: sp.Expr, ladder: sp.Expr) -> sp.Expr:
        return self.noting_poles(_conjugated_ladder(exponent, ladder, self.assumptions))

    def _unmoved(self, exponent: sp.Expr, operator: sp.Expr) -> sp.Expr:
        if not self.commute(exponent, operator):
            raise UnsupportedError(f"there is no rule to move exp({exponent}) past {operator}")
        return operator


def in_exponentials(expr: sp.Expr) -> sp.Expr | None:
    """The cos, sin, cosh or sinh of an operator, in exponentials. None for anything else."""
    if expr.func not in WAVES or expr.is_commutative:
        return None
    k, p, q = WAVES[expr.func]
    return p * Exp(k * expr.args[0]) + q * Exp(-k * expr.args[0])


def with_ladders_replaced(
    expr: sp.Expr, image: Callable[[sp.Expr], sp.Expr], other: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """G Y G⁻¹, from the `image` of each ladder or Pauli operator, and of each `other` factor."""
    replaced = partial(with_ladders_replaced, image=image, other=other)
    if expr.is_commutative:
        return expr
    if isinstance(expr, Ladder) or isinstance(expr, Pauli) and expr.axis.is_Integer:
        return image(expr)
    if isinstance(expr, _FUNCTIONS):
        return with_arguments(expr, replaced)
    if isinstance(expr, Dissipator):
        return replaced(expr.written_out())
    if isinstance(expr, Dagger) and not (inner := adjoint(expr.args[0])).has(Dagger):
        return replaced(inner)
    if isinstance(expr, sp.Sum) and not any(mode.free_symbols for mode in modes_of(expr)):
        body, index, *ends = outermost(expr)
        # The images may hold a free symbol that has the name of the index.
        fresh = sp.Dummy(index.name, **index.assumptions0)
        moved = sp.Sum(replaced(substituted(body, {index: fresh})), (fresh, *ends))
        return moved if moved.has(index) else moved.xreplace({fresh: index})
    return other(expr)


def matrix_exponential(
    matrix: MatrixLiteral, assumptions: Assumptions
) -> tuple[MatrixLiteral, Proof]:
    """e^M for a matrix of scalars. The proof's conditions say that no denominator vanishes."""
    if any(len(row) != len(matrix.rows) for row in matrix.rows):
        raise InputError(f"an exponential needs a square matrix, not {matrix}")
    if not all(entry.is_commutative for row in matrix.rows for entry in row):
        raise UnsupportedError("there is no rule for the exponential of a matrix of operators")
    result = MatrixLiteral.of(matrix_flow(matrix.rows, sp.S.One, assumptions))
    poles = (sp.Ne(pole, 0, evaluate=False) for pole in sp.ordered(denominators(result)))
    return result, Proof.by("the minimal polynomial", given=tuple(poles))


@lru_cache(maxsize=2048)
def _conjugated_ladder(exponent: sp.Expr, ladder: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    if (constant := scalar_bracket(exponent, ladder, assumptions)) is not None:
        return ladder + constant
    terms = terms_of(exponent, assumptions)
    highest = 2 * max(1, *map(boson_degree, terms))

    def bracket(word: sp.Expr, key: sp.Expr) -> Terms:
        if boson_degree(key) > highest:
            raise UnsupportedError(f"no closed form: the commutators with {ladder} do not close")
        return terms_of(Commutator(word, key), NO_ASSUMPTIONS)

    generator = [(x, partial(bracket, word)) for word, x in terms.items()]
    return total(flow(generator, terms_of(ladder, NO_ASSUMPTIONS), sp.S.One, assumptions).items())


@lru_cache(maxsize=512)
def _exponential(exponent: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    def times(word: sp.Expr, key: sp.Expr) -> Terms:
        return terms_of(word * key, NO_ASSUMPTIONS)

    generator = [(x, partial(times, word)) for word, x in terms_of(exponent, assumptions).items()]
    return total(flow(generator, {sp.S.One: sp.S.One}, sp.S.One, assumptions).items())
