"""Expansions in powers of a small positive variable, by exact arithmetic on truncated series."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.signs import NONNEGATIVE, POSITIVE, Signs
from symbolic_bath.scalars.zero import is_zero

_SPARE_TERMS = (2, 8)
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf)
_ANALYTIC_AT_ZERO = (sp.tan, sp.tanh, sp.sec, sp.sech, sp.asin, sp.asinh, sp.atan, sp.atanh)


@dataclass(frozen=True)
class _Series:
    """The `terms` are the coefficients from the power `lowest` on. Those from `end` are unknown."""

    lowest: int
    terms: tuple[sp.Expr, ...]

    @property
    def end(self) -> int:
        return self.lowest + len(self.terms)

    def __getitem__(self, power: int) -> sp.Expr:
        return self.terms[power - self.lowest] if power >= self.lowest else sp.S.Zero

    def __add__(self, other: "_Series") -> "_Series":
        powers = range(min(self.lowest, other.lowest), min(self.end, other.end))
        return _Series(powers.start, tuple(self[k] + other[k] for k in powers))

    def __mul__(self, other: "_Series") -> "_Series":
        x, y = self.terms, other.terms
        orders = range(min(len(x), len(y)))
        terms = (sp.Add(*(x[j] * y[k - j] for j in range(k + 1))) for k in orders)
        return _Series(self.lowest + other.lowest, tuple(terms))


def taylor_coefficients(
    expr: sp.Expr, s: sp.Symbol, count: int, assumptions: Assumptions
) -> tuple[sp.Expr, ...]:
    """The cₖ of `expr` = Σ cₖ sᵏ + O(s^count) as s → 0 from above, or `UnsupportedError`."""
    for spare in _SPARE_TERMS:
        expander = _Expander(s, count + spare, assumptions)
        series = expander.series(expr)
        if series.end >= count and series.lowest >= 0:
            return tuple(sp.expand(series[k]) for k in range(count))
    raise UnsupportedError(f"{expr} is not shown to be a power series in {s}")


@dataclass(frozen=True)
class _Expander:
    s: sp.Symbol
    length: int
    known: Assumptions

    def series(self, expr: sp.Expr) -> _Series:
        """The expansion, without the leading terms that vanish."""
        found = self._expanded(expr)
        while found.terms and is_zero(found.terms[0], self.known):
            found = _Series(found.lowest + 1, found.terms[1:])
        return found

    def _expanded(self, expr: sp.Expr) -> _Series:
        if expr == self.s:
            return self._monomial(sp.S.One, 1)
        if not expr.has(self.s):
            return self._monomial(expr)
        if expr.is_Add:
            return reduce(_Series.__add__, map(self.series, expr.args))
        if expr.is_Mul:
            return reduce(_Series.__mul__, map(self.series, expr.args))
        if expr.is_Pow and expr.exp.is_Rational:
            return self._power(self.series(expr.base), expr.exp)
        if expr.is_Pow:
            return self.series(sp.exp(expr.exp * sp.log(expr.base), evaluate=False))
        if isinstance(expr, (*_ENTIRE, *_ANALYTIC_AT_ZERO, sp.log)):
            return self._function(expr.func, self.series(expr.args[0]))
        if isinstance(expr, sp.Abs | sp.sign | sp.Heaviside) and self.known.is_real(expr.args[0]):
            return self._on_one_side(expr)
        raise UnsupportedError(f"there is no rule to expand {expr}")

    def _monomial(self, coefficient: sp.Expr, power: int = 0) -> _Series:
        return _Series(power, (coefficient, *[sp.S.Zero] * (self.length - 1)))

    def _power(self, base: _Series, power: sp.Rational) -> _Series:
        if power.is_Integer and power > 0:
            return reduce(_Series.__mul__, [base] * power.p)
        if not base.terms or not (lowest := base.lowest * power).is_Integer:
            raise UnsupportedError("a power does not start with a whole order")
        first, *rest = base.terms
        # Where the first term vanishes, a negative power is undefined, but a root would be wrong.
        allowed = POSITIVE if power > 0 else NONNEGATIVE
        if not (power.is_Integer or self._has_sign(first, allowed)):
            raise UnsupportedError(f"a root is not shown to be analytic at {first}")
        binomials = (sp.binomial(power, k) for k in range(self.length))
        factor = self._composed(binomials, _Series(1, tuple(x / first for x in rest)))
        return self._monomial(first**power, lowest.p) * factor

    def _function(self, f: type[sp.Function], argument: _Series) -> _Series:
        if argument.lowest < 0 or argument.end < 1:
            raise UnsupportedError(f"the argument of {f} is not shown to be finite")
        start, x = argument[0], sp.Dummy()
        regular = self._has_sign(start, POSITIVE) if f is sp.log else start == 0
        if not (regular or f in _ENTIRE):
            raise UnsupportedError(f"{f} is not shown to be analytic at {start}")
        slopes = (f(x).diff(x, k).subs(x, start) / sp.factorial(k) for k in range(self.length))
        return self._composed(
            slopes, _Series(1, tuple(argument[k] for k in range(1, argument.end)))
        )

    def _on_one_side(self, switch: sp.Abs | sp.sign | sp.Heaviside) -> _Series:
        """Near 0, a real argument keeps the sign of its first term."""
        argument = self.series(switch.args[0])
        for sign in (sp.S.One, sp.S.NegativeOne):
            if argument.terms and self._has_sign(sign * argument.terms[0], POSITIVE):
                if isinstance(switch, sp.Abs):
                    return self._monomial(sign) * argument
                return self._monomial(switch.func(sign))
        raise UnsupportedError(f"the sign in {switch} is not known")

    def _has_sign(self, value: sp.Expr, allowed: Signs) -> bool:
        return self.known.is_real(value) and self.known.signs(value) <= allowed

    def _composed(self, coefficients: Iterable[sp.Expr], small: _Series) -> _Series:
        """Σ cₖ `small`ᵏ, for a series that vanishes at 0."""
        power, total = self._monomial(sp.S.One), self._monomial(sp.S.Zero)
        for coefficient in coefficients:
            total += self._monomial(coefficient) * power
            power *= small
        return total
