"""Sums as hypergeometric functions, and the classical theorems about those."""

from collections.abc import Iterator
from itertools import permutations

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.zero import is_zero
from symbolic_bath.sums.convergence import Pochhammer, pochhammer
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Region, Unsolved, expanded, slope
from symbolic_bath.sums.terms import Term, is_discrete, require_off_poles

Parameters = list[sp.Expr]

_DEFINITION = "the hypergeometric series"


def terminating(
    shape: Term, k: sp.Symbol, last: sp.Expr, region: Region, record: Record
) -> sp.Expr:
    """Σ_{k=0}^{last} shape as hypergeometric polynomials, if the terms vanish past one end."""
    # Run backwards, C(a, k) would give a function with poles at the integers a.
    reversible = all(is_discrete(x) for x, _ in shape.gammas)
    for candidate in [shape, shape.at({k: last - k})][: 1 + reversible]:
        falling = [(x, p) for x, p in candidate.gammas if is_integer(x) and _falls(x, k)]
        if any(power > 0 for _, power in falling):
            continue
        if any(region.nonnegative(-expanded(x.xreplace({k: last + 1}))) for x, _ in falling):
            for argument, _ in candidate.gammas:
                if is_integer(argument) and not region.decide(argument.xreplace({k: 0}) - 1):
                    raise Unsolved("the first term vanishes")
            pieces = _pieces(pochhammer(candidate, k), region)
            value = sp.Add(*(scale * _polynomial(a, b, z, region) for scale, a, b, z in pieces))
            record.note(_DEFINITION)
            return value
    raise Unsolved("the terms go on past both ends of the range")


def infinite(form: Pochhammer, region: Region, record: Record) -> sp.Expr:
    """A convergent series as hypergeometric functions, made finite where a theorem does so."""
    pieces = _pieces(form, region)
    return sp.Add(*(scale * _reduced(a, b, z, region, record) for scale, a, b, z in pieces))


def as_series(function: sp.hyper, k: sp.Symbol, region: Region) -> sp.Sum:
    """The series that defines `function`, up to its last term if it is known to have one."""
    above, below = (sp.Mul(*(sp.rf(x, k) for x in side)) for side in (function.ap, function.bq))
    ends = [-a for a in function.ap if is_natural(-a, region)]
    numbers = [end for end in ends if end.is_Integer]
    last = min(numbers) if numbers else sp.Min(*ends) if function.bq else next(iter(ends), sp.oo)
    return sp.Sum(above / below * function.argument**k / sp.factorial(k), (k, 0, last))


def is_natural(value: sp.Expr, region: Region) -> bool:
    """True only if `value` is proved to be one of 0, 1, 2, ..."""
    value = expanded(value)
    return is_integer(value) and region.nonnegative(value)


def _polynomial(upper: Parameters, lower: Parameters, z: sp.Expr, region: Region) -> sp.Expr:
    ends = [-a for a in upper if is_integer(a) and not region.positive(a)]
    # Where such a series does not end it diverges, and a factor of zero would not mend that.
    must_end = len(upper) > len(lower) + 1
    if must_end and not any(map(region.nonnegative, ends)) and not any(map(region.decide, ends)):
        raise Unsolved("the series does not end")
    if len(upper) == 1 and not lower and is_natural(-upper[0], region):
        return (1 - z) ** -upper[0]
    return sp.hyper(upper, lower, z)


def _falls(argument: sp.Expr, k: sp.Symbol) -> bool:
    rate = slope(argument, k)
    return rate is not None and rate.is_Rational and bool(rate < 0)


def _pieces(
    form: Pochhammer, region: Region
) -> Iterator[tuple[sp.Expr, Parameters, Parameters, sp.Expr]]:
    """(c, a, b, z) such that the series is Σ c · pFq(a; b; z), one for each falling power."""
    k, z, scale = form.index, form.argument.as_expr(), form.scale.as_expr()
    upper, lower, polynomial = [*form.upper, sp.S.One], list(form.lower), sp.S.One
    for base, power in form.rational.powers:
        rate = slope(base, k)
        if power > 0:
            polynomial *= base**power
        elif rate is None:
            raise Unsolved(f"the denominator {base} is not linear")
        else:
            offset = expanded((base - rate * k) / rate)
            require_off_poles(offset, region)
            upper += [offset] * int(-power)
            lower += [offset + 1] * int(-power)
            scale *= (rate * offset) ** power
    for b in lower:
        require_off_poles(b, region)
    for common in [a for a in upper if a in lower]:
        if common in lower:
            upper.remove(common)
            lower.remove(common)
    # Σ C(k, r) t_k = t_r · pFq(a + r; b + r; z), and Newton's formula expands the polynomial.
    for r in range(sp.degree(polynomial, k) + 1):
        weight = sp.factor_terms(sp.expand(polynomial.xreplace({k: 0})))
        if weight != 0:
            yield scale * weight, [a + r for a in upper], [b + r for b in lower], z
        polynomial = polynomial.xreplace({k: k + 1}) - polynomial
        scale *= z * sp.Mul(*(a + r for a in upper)) / sp.Mul(r + 1, *(b + r for b in lower))


def _reduced(
    upper: Parameters, lower: Parameters, z: sp.Expr, region: Region, record: Record
) -> sp.Expr:
    if len(upper) == 2 and len(lower) == 1:
        value = _gauss_function(upper, lower[0], z, region, record)
        if value is not None:
            return value
    if len(upper) == 1 and not lower and z == 1:
        record.note("the binomial series")
        return sp.S.Zero
    if len(upper) == len(lower) == 1 and is_natural(upper[0] - lower[0], region):
        record.note("Kummer's transformation")
        return sp.exp(z) * sp.hyper([lower[0] - upper[0]], lower, -z)
    record.note(_DEFINITION)
    return sp.hyper(upper, lower, z)


def _gauss_function(
    upper: Parameters, c: sp.Expr, z: sp.Expr, region: Region, record: Record
) -> sp.Expr | None:
    a, b = upper
    if is_zero(z - 1):
        record.note("Gauss's summation theorem")
        return sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
    if is_natural(a - c, region) and is_natural(b - c, region):
        record.note("Euler's transformation")
        return (1 - z) ** (c - a - b) * sp.hyper([c - a, c - b], [c], z)
    for a, b in permutations(upper):
        if is_natural(b - c, region):
            record.note("Pfaff's transformation")
            return (1 - z) ** -a * sp.hyper([a, c - b], [c], z / (z - 1))
        if z == -1 and c == 1 + a - b and region.positive(1 + a):
            record.note("Kummer's summation theorem")
            return sp.gamma(c) * sp.gamma(1 + a / 2) / (sp.gamma(1 + a) * sp.gamma(c - a / 2))
    return None
