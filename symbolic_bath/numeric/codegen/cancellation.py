"""Forms of a sum such as 1 − e^(−γt) that keep their digits when the exponent is small.

Each term is split into its value at a vanishing exponent and its deviation from that. Where those
values cancel, they cancel here, exactly. The deviations can cancel in turn at large exponents,
as in e^(−x) − e^(−2x), so the generated code takes whichever form has the smaller terms.
"""

import math
from collections.abc import Sequence

import sympy as sp

from symbolic_bath.scalars.expanding import is_power_of_sum, multiplied_out

_MAX_MONOMIALS = 200
_MAX_ORDER = 8


class ExpTail(sp.Function):
    """ExpTail(x, m) is eˣ less the first m terms of its series."""


class SineTail(sp.Function):
    """SineTail(x) is sin x − x."""


class LogNearOne(sp.Function):
    """LogNearOne(x, δ) is log x, where x = 1 + δ."""


class Total(sp.Function):
    """The sum of its arguments, to be added as they are."""


Split = tuple[sp.Expr, list[sp.Expr]]


def steady_terms(total: sp.Add) -> list[sp.Expr] | None:
    """Terms with the same sum and less cancellation near a vanishing exponent, if there are any."""
    if terms := _third_order(total):
        return terms
    for small_symbols in (False, True):
        if small_symbols and (len(total.args) > 3 or total.is_polynomial()):
            break
        values, deviations = zip(*(_split(term, small_symbols) for term in total.args), strict=True)
        if any(deviations) and (rest := _cancelled(values)) is not None:
            return _higher_order(total) or [*_grouped(rest), *(d for ds in deviations for d in ds)]
    return None


def deviation_from_one(expr: sp.Expr) -> sp.Expr | None:
    """expr − 1, if expr tends to 1 as its exponents, or else its symbols, vanish."""
    for small_symbols in (False, True):
        value, deviations = _split(expr, small_symbols)
        if value == 1 and deviations:
            return expr - 1
    return None


def _split(expr: sp.Expr, small_symbols: bool) -> Split:
    """A value and deviations that add up to `expr`."""
    value, deviations = _split_by_kind(expr, small_symbols)
    if not deviations:
        return expr, []
    return (value, [expr]) if value == 0 else (value, deviations)


def _split_by_kind(expr: sp.Expr, small_symbols: bool) -> Split:
    if isinstance(expr, sp.exp):
        return sp.S.One, [ExpTail(expr.exp, 1)]
    if isinstance(expr, sp.cos):
        return sp.S.One, [-2 * sp.sin(expr.args[0] / 2) ** 2]
    if isinstance(expr, sp.cosh):
        return sp.S.One, [2 * sp.sinh(expr.args[0] / 2) ** 2]
    if isinstance(expr, sp.sin | sp.sinh | sp.tan | sp.tanh) or (small_symbols and expr.is_Symbol):
        return sp.S.Zero, [expr]
    if expr.is_Add:
        values, deviations = zip(*(_split(term, small_symbols) for term in expr.args), strict=True)
        return sp.Add(*values), [term for terms in deviations for term in terms]
    if expr.is_Mul:
        return _split_product(expr.args, small_symbols)
    if expr.is_Pow:
        return _split_power(expr, small_symbols)
    return expr, []


def _split_product(factors: Sequence[sp.Expr], small_symbols: bool) -> Split:
    value, deviations = sp.S.One, list[sp.Expr]()
    for factor in factors:
        own_value, own_deviations = _split(factor, small_symbols)
        deviations = [term * factor for term in deviations]
        deviations += [value * term for term in own_deviations]
        value *= own_value
    return value, deviations


def _split_power(expr: sp.Pow, small_symbols: bool) -> Split:
    base, exponent = expr.args
    value, deviations = _split(base, small_symbols)
    if value == 0:
        return (value, [expr]) if exponent.is_positive else (expr, [])
    if exponent == -1:
        return 1 / value, [-term / value / base for term in deviations]
    if exponent.is_Integer and abs(exponent) <= _MAX_ORDER:
        # xⁿ − vⁿ = (x − v)(xⁿ⁻¹ + … + vⁿ⁻¹), which stays real where x is negative.
        powers = range(exponent) if exponent > 0 else range(exponent, 0)
        factor = sp.sign(exponent) * Total(*(base**j * value ** (exponent - 1 - j) for j in powers))
        return value**exponent, [term * factor for term in deviations]
    if deviations and (value.is_positive or exponent.is_integer):
        logarithm = LogNearOne(base / value, Total(*deviations) / value)
        return value**exponent, [value**exponent * ExpTail(exponent * logarithm, 1)]
    if base.is_positive and not exponent.is_number and not exponent.is_integer:
        return sp.S.One, [ExpTail(exponent * sp.log(base), 1)]
    return expr, []


def _cancelled(values: Sequence[sp.Expr]) -> sp.Expr | None:
    """The expanded sum of `values`, if some of their monomials have opposite signs."""
    if sum(map(_monomials, values)) > _MAX_MONOMIALS:
        return None
    terms = [term for value in values for term in _terms(multiplied_out(value, _MAX_ORDER))]
    signs = {(rest, bool(number > 0)) for number, rest in (term.as_coeff_Mul() for term in terms)}
    total = sp.Add(*terms)
    if total != 0 and len(terms) <= 6 and total.is_rational_function():
        numerator = total.as_numer_denom()[0]
        if _monomials(numerator) <= _MAX_MONOMIALS and multiplied_out(numerator, _MAX_ORDER) == 0:
            return sp.S.Zero
    return total if any((rest, not sign) in signs for rest, sign in signs) else None


def _higher_order(total: sp.Add) -> list[sp.Expr] | None:
    """For a sum of coefficients times exponentials whose first order cancels too."""
    if _monomials(total) > _MAX_MONOMIALS:
        return None
    pairs = []
    for term in _terms(multiplied_out(total, _MAX_ORDER)):
        factors = sp.Mul.make_args(term)
        coefficient = sp.Mul(*(f for f in factors if not isinstance(f, sp.exp)))
        if coefficient.has(sp.exp):
            return None
        pairs.append((coefficient, sp.Add(*(f.exp for f in factors if isinstance(f, sp.exp)))))
    head, order = sp.S.Zero, 0
    while order < _MAX_ORDER:
        rest = _cancelled([head, *(c * x**order / math.factorial(order) for c, x in pairs)])
        if rest is None:
            break
        head, order = rest, order + 1
    if order < 2:
        return None
    return [*_grouped(head), *(c * ExpTail(x, order) for c, x in pairs if x != 0)]


def _third_order(total: sp.Add) -> list[sp.Expr] | None:
    """For a sum such as ωt − sin ωt, in which the first order of a sine cancels."""
    values, tails = [], []
    for term in total.args:
        sine = next((f for f in sp.Mul.make_args(term) if isinstance(f, sp.sin | sp.sinh)), None)
        if sine is None:
            values.append(term)
            continue
        x = sine.args[0]
        odd = SineTail(x) if isinstance(sine, sp.sin) else Total(ExpTail(x, 3), -ExpTail(-x, 3)) / 2
        values.append(term / sine * x)
        tails.append(term / sine * odd)
    rest = _cancelled(values) if tails else None
    return None if rest is None else [*_grouped(rest), *tails]


def _grouped(total: sp.Expr) -> tuple[sp.Expr, ...]:
    """One term, if any. Added first, the values can cancel exactly, as 1 − p does at p = 1."""
    return (Total(*total.args),) if total.is_Add else _terms(total)


def _terms(total: sp.Expr) -> tuple[sp.Expr, ...]:
    return () if total == 0 else sp.Add.make_args(total)


def _monomials(expr: sp.Expr) -> int:
    """An upper bound on the number of terms of `expr` when it is multiplied out."""
    if expr.is_Add or expr.is_Mul:
        counts = [_monomials(arg) for arg in expr.args]
        return sum(counts) if expr.is_Add else math.prod(counts)
    return _monomials(expr.base) ** int(expr.exp) if is_power_of_sum(expr, _MAX_ORDER) else 1
