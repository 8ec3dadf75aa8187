"""Infinite series, reduced by a checked certificate to the Taylor series of named functions."""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import sympy as sp

from symbolic_bath.scalars.zero import is_zero
from symbolic_bath.sums.certificates import telescope
from symbolic_bath.sums.convergence import Pochhammer
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Region, Unsolved, expanded, slope
from symbolic_bath.sums.search import find_relation
from symbolic_bath.sums.terms import ONE, Term, is_discrete, rational_term, square_root, total

HALF = sp.S.Half


class _Known(NamedTuple):
    """Σ_{k>=0} z^k Π (a)_k / (denominator(k) Π (b)_k) = value."""

    name: str
    upper: tuple
    lower: tuple
    denominator: sp.Expr | int
    value: sp.Expr


def by_known_series(form: Pochhammer, region: Region, record: Record) -> sp.Expr:
    """The sum of a convergent series that differs from known ones by a telescoping part."""
    k, shape = form.index, form.shape()
    at_one = is_zero(form.argument.as_expr() - 1)
    similar: dict[Term, _Known] = {}
    for known in _zeta_series(form, region) if at_one else _taylor_series(form, region):
        rational = ONE / rational_term(sp.S(known.denominator))
        upper, lower = (tuple(map(sp.S, side)) for side in (known.upper, known.lower))
        summand = Pochhammer(k, ONE, rational, form.argument, upper, lower).shape()
        if (summand / shape).is_rational_in(k):
            similar.setdefault(summand, known)
    certificate = find_relation((shape, *reversed(similar)), k) if similar else None
    if certificate is None:
        raise Unsolved("the series is not a known one")
    value = total(telescope(certificate, sp.S.Zero, sp.oo, region))
    first, *weights = certificate.weights
    (ONE / first).require_regular(region)
    if certificate.antidifference:
        record.note("Gosper's algorithm", certificate=certificate)
    for weight, known in zip(weights, reversed(similar.values()), strict=True):
        if weight:
            record.note(known.name)
            value -= weight.as_expr() * known.value
    return form.scale.as_expr() * value / first.as_expr()


def _taylor_series(form: Pochhammer, region: Region) -> Iterator[_Known]:
    k, z, w = form.index, form.argument.as_expr(), square_root(form.argument)
    if form.excess < 0:
        yield _Known("the exponential series", (), (1,), 1, sp.exp(z))
        yield _Known("the series of cosh", (), (HALF, 1), 1, sp.cosh(2 * w))
        yield _Known("the series of sinh", (), (3 * HALF, 1), 1, sp.sinh(2 * w) / (2 * w))
        if form.lower and not form.upper and len(form.lower) == 1:
            value = sp.sqrt(sp.pi) * sp.erfi(w) / (2 * w)
            yield _Known("the series of erf", (), (1,), 2 * k + 1, value)
        return
    root = sp.sqrt(1 - z)
    for a in form.upper:
        yield _Known("the binomial series", (a,), (1,), 1, (1 - z) ** -a)
    yield _Known("the series of log", (), (), k + 1, -sp.log(1 - z) / z)
    yield _Known("the series of artanh", (), (), 2 * k + 1, sp.atanh(w) / w)
    for order in range(2, _highest_pole(form) + 1):
        yield _Known("the polylogarithm", (), (), (k + 1) ** order, sp.polylog(order, z) / z)
    yield _Known("the series of arcsin", (HALF,), (1,), 2 * k + 1, sp.asin(w) / w)
    yield _Known("the series of arcsin", (1,), (3 * HALF,), 1, sp.asin(w) / (w * root))
    yield _Known("the series of arcsin²", (1,), (3 * HALF,), k + 1, (sp.asin(w) / w) ** 2)
    for a, b in permutations(form.upper, 2):
        if b - a == HALF and len(form.upper) == 2 and _is_safe(a, region):
            name, mean = "a quadratic transformation", 2 / (1 + root)
            yield _Known(name, (a, b), (2 * a + 1, 1), 1, mean ** (2 * a))
            yield _Known(name, (a, b), (2 * a, 1), 1, mean ** (2 * a - 1) / root)
            even = ((1 + w) ** (-2 * a) + (1 - w) ** (-2 * a)) / 2
            yield _Known("the binomial series", (a, b), (HALF, 1), 1, even)


def _zeta_series(form: Pochhammer, region: Region) -> Iterator[_Known]:
    """Convergent series that span the rational summands with the poles of `form`."""
    k = form.index
    offsets: list[sp.Expr] = []
    for base, power in form.rational.powers:
        if power < 0 and (rate := slope(base, k)) is not None:
            offset = expanded((base - rate * k) / rate)
            offset = (offset % 1 or sp.S.One) if offset.is_Rational else offset
            if _is_safe(offset, region) and not any((offset - x).is_Integer for x in offsets):
                offsets.append(offset)
    for a in offsets:
        for order in range(2, _highest_pole(form) + 1):
            value = (2**order - 1) * sp.zeta(order) if a == HALF else sp.zeta(order, a)
            value = sp.zeta(order) if a == 1 else value
            yield _Known("the zeta function", (), (), (k + a) ** order, value)
    for a, b in combinations(offsets, 2):
        value = (sp.digamma(a) - sp.digamma(b)) / (a - b)
        yield _Known("the digamma function", (), (), (k + a) * (k + b), value)


def _is_safe(parameter: sp.Expr, region: Region) -> bool:
    return region.positive(parameter) or not (parameter.is_number or is_discrete(parameter))


def _highest_pole(form: Pochhammer) -> int:
    poles = sum(-power for _, power in form.rational.powers if power < 0)
    return int(poles)
