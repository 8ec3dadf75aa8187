"""Factorials and their kin, reduced by their ratios without ever cancelling 0·∞.

Everything is written in R(x) = 1/Γ(x), which is entire: R(x - 1) = (x - 1)·R(x) holds at every
x, and Γ(x) = 1/R(x) is a division that the expression itself asks for. So within a family of
arguments that differ by integers, each R is a polynomial times that of the largest argument.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from math import gcd, lcm

import sympy as sp

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.cases import Splits
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.laurent import Poly
from symbolic_bath.scalars.signs import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    ZERO,
    linear_form,
)
from symbolic_bath.scalars.sizes import MAX_FACTORIAL, MAX_SHIFT, require
from symbolic_bath.scalars.tower import Tower

_MAX_MULTIPLE = 6


@dataclass
class Families:
    """The arguments met so far. If `stale`, rewriting once more finds more relations."""

    tops: dict[tuple[sp.Expr, Fraction], Fraction] = field(default_factory=dict)
    slopes: dict[sp.Expr, set[Fraction]] = field(default_factory=dict)
    stale: bool = False

    def top(self, variable: sp.Expr, shift: Fraction) -> Fraction:
        """The largest shift in the family of variable + shift."""
        key = (variable, shift % 1)
        if shift > self.tops.setdefault(key, shift):
            self.tops[key], self.stale = shift, True
        return self.tops[key]

    def slopes_along(self, direction: sp.Expr, slope: Fraction) -> set[Fraction]:
        known = self.slopes.setdefault(direction, {slope})
        if slope not in known:
            known.add(slope)
            self.stale = True
        return known


class Gammas:
    """The gamma functions of one tower.

    Identities that hold for generic values of the `continuous` symbols extend to all values by
    continuity. If that is None, all symbols count as generic, and edges are ignored.
    """

    def __init__(
        self,
        tower: Tower,
        assumptions: Assumptions,
        splits: Splits,
        convert: Callable[[sp.Expr], Poly],
        families: Families,
        continuous: set[sp.Symbol] | None,
    ) -> None:
        self._tower, self._assumptions, self._splits = tower, assumptions, splits
        self._convert, self._families, self._continuous = convert, families, continuous

    def reciprocal(self, x: sp.Expr) -> Poly:
        """1/Γ(x), as a single term or zero."""
        form = {term: c for term, c in linear_form(x).items() if c}
        shift = form.pop(sp.S.One, Fraction(0))
        if self._continuous is not None and is_integer(x):
            signs = self._assumptions.signs(x)
            if signs <= NONPOSITIVE:
                return {}
            if signs != POSITIVE:
                self._splits.on_sign(x - 1)
        if not form and shift.denominator <= 2:
            require(int(abs(shift)), MAX_FACTORIAL, "the argument of a factorial")
            return self._convert(1 / sp.gamma(sp.Rational(shift)))
        variable = sp.Add(*(sp.Rational(c) * term for term, c in form.items()))
        if form and (related := self._by_other_slope(x, variable)) is not None:
            return related
        top = self._families.top(variable, shift)
        require(int(top - shift), MAX_SHIFT, "the difference between the arguments of factorials")
        inner = self._convert(variable)
        factors = [
            self._tower.factored(laurent.total([inner, laurent.constant(shift + j)]))
            for j in range(int(top - shift))
        ]
        largest = variable + sp.Rational(top)
        node = (
            sp.factorial(largest - 1) if is_integer(largest) else sp.gamma(largest, evaluate=False)
        )
        key = (sp.gamma, laurent.frozen(self._tower.canonical(inner)), top)
        return laurent.product(self._tower.opaque(1 / node, key), *factors)

    def _by_other_slope(self, x: sp.Expr, variable: sp.Expr) -> Poly | None:
        """Gauss's multiplication formula and Euler's reflection, where they join two families."""
        content, direction = variable.as_content_primitive()
        slope = Fraction(content.p, content.q)
        if direction.could_extract_minus_sign():
            slope, direction = -slope, -direction
        slopes = self._families.slopes_along(direction, slope)
        unit = Fraction(gcd(*(s.numerator for s in slopes)), lcm(*(s.denominator for s in slopes)))
        if slope < 0 < max(slopes) and self._is_generic(x):
            sine = self._tower.factored(self._convert(sp.sin(sp.pi * x, evaluate=False) / sp.pi))
            if sine:
                return laurent.product(sine, self._tower.inverse(self.reciprocal(1 - x)))
        if 1 < (m := int(abs(slope) / unit)) <= _MAX_MULTIPLE:
            scale = (2 * sp.pi) ** sp.Rational(m - 1, 2) * sp.Integer(m) ** (sp.S.Half - x)
            parts = [self.reciprocal((x + j) / m) for j in range(m)]
            return laurent.product(self._convert(scale), *parts)
        return None

    def definition(self, node: sp.Expr) -> sp.Expr | None:
        """A binomial, Pochhammer symbol or double factorial in gamma functions, if that is safe."""
        if isinstance(node, sp.factorial2):
            return self._double_factorial(node.args[0])
        x, k = node.args
        if k.is_Integer and 0 <= k <= MAX_SHIFT:
            step = 1 if isinstance(node, sp.rf) else -1
            divisor = sp.factorial(k) if isinstance(node, sp.binomial) else 1
            return sp.Mul(*(x + step * j for j in range(k))) / divisor
        if isinstance(node, sp.binomial):
            return self._binomial(x, k)
        return self._rising(x if isinstance(node, sp.rf) else x - k + 1, k)

    def _binomial(self, x: sp.Expr, k: sp.Expr) -> sp.Expr | None:
        signs = self._assumptions.signs
        negative = is_integer(k) and signs(x) == NEGATIVE
        if signs(x + 1) == POSITIVE or (self._is_generic(x) and not (negative and is_integer(x))):
            return _gamma(x + 1) / _gamma(k + 1) / _gamma(x - k + 1)
        if is_integer(k) and signs(k) == NEGATIVE:
            return sp.S.Zero
        if negative:
            if signs(k) <= NONNEGATIVE or self._continuous is None:
                return (-1) ** k * _gamma(k - x) / _gamma(k + 1) / _gamma(-x)
            self._splits.on_condition(sp.Ge(k, 0, evaluate=False))
        elif self._assumptions.is_real(x):
            self._splits.on_condition(sp.Gt(x, -1, evaluate=False))
        return None

    def _rising(self, x: sp.Expr, k: sp.Expr) -> sp.Expr | None:
        signs = self._assumptions.signs
        if signs(x) == POSITIVE or (self._is_generic(x) and not x.is_Integer):
            return _gamma(x + k) / _gamma(x)
        if not is_integer(k):
            return None
        if signs(k) <= NONNEGATIVE or self._continuous is None:
            binomial = self._binomial(x + k - 1, k)
            return None if binomial is None else _gamma(k + 1) * binomial
        if signs(k) == NEGATIVE:
            return 1 / sp.rf(x + k, -k, evaluate=False)
        self._splits.on_condition(sp.Ge(k, 0, evaluate=False))
        return None

    def _double_factorial(self, n: sp.Expr) -> sp.Expr | None:
        if is_integer(n / 2):
            return 2 ** (n / 2) * _gamma(n / 2 + 1)
        if is_integer((n + 1) / 2):
            return 2 ** ((n + 1) / 2) * _gamma(n / 2 + 1) / sp.sqrt(sp.pi)
        for term, c in linear_form(n).items():
            if c % 2:
                self._splits.on_remainder(term, 2, urgent=True)
        return None

    def _is_generic(self, x: sp.Expr) -> bool:
        """Whether `x` is never an integer, or can be moved off the integers."""
        if self._continuous is None:
            return True
        fractional = {t: c for t, c in linear_form(x).items() if not is_integer(t) or c % 1}
        if fractional.keys() == {sp.S.One}:
            return True
        return any(
            c and term in self._continuous and not any(o.has(term) for o in fractional if o != term)
            for term, c in fractional.items()
        )


def continuous_symbols(expr: sp.Expr, assumptions: Assumptions) -> set[sp.Symbol]:
    """The symbols that can be varied a little, with every binomial changing only a little."""
    fixed = [node.args[1] for node in expr.atoms(sp.binomial, sp.rf, sp.ff)]
    if not fixed and not expr.has(sp.gamma, sp.factorial):
        return set()
    fixed += [form for form, signs in assumptions.relations() if signs == ZERO]
    return {x for x in expr.free_symbols - sp.Tuple(*fixed).free_symbols if not x.is_integer}


def _gamma(x: sp.Expr) -> sp.Expr:
    return sp.gamma(x, evaluate=False)
