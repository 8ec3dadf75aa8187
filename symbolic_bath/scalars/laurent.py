"""Sparse polynomials over the rationals whose exponents are any rational numbers.

The generators are numbered and need not be known beforehand, which is what sets these apart
from the rings of `sympy.polys`. Those are used for factoring.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm

from sympy import QQ, ring

from symbolic_bath.scalars import factoring
from symbolic_bath.scalars.sizes import MAX_BITS, MAX_TERMS, require

Rational = int | Fraction
Monomial = tuple[tuple[int, Rational], ...]
Poly = dict[Monomial, Rational]

ONE: Poly = {(): 1}

_MAX_FACTORED_TERMS = 120
_MAX_FACTORED_DEGREE = 24


def plain(x: Rational) -> Rational:
    """`x` as an `int` if it is whole, since those are much faster."""
    return x.numerator if x.denominator == 1 else x


def constant(c: Rational) -> Poly:
    return {(): plain(c)} if c else {}


def variable(g: int, exponent: Rational = 1) -> Poly:
    return {((g, plain(exponent)),): 1} if exponent else ONE


def generators(p: Poly) -> set[int]:
    return {g for monomial in p for g, _ in monomial}


def frozen(p: Poly) -> frozenset:
    return frozenset(p.items())


def total(polys: Iterable[Poly]) -> Poly:
    result: Poly = {}
    for p in polys:
        for monomial, c in p.items():
            result[monomial] = result.get(monomial, 0) + c
    return {monomial: c for monomial, c in result.items() if c}


def scaled(p: Poly, c: Rational) -> Poly:
    return {monomial: plain(c * x) for monomial, x in p.items()} if c else {}


def difference(p: Poly, q: Poly) -> Poly:
    return total([p, scaled(q, -1)])


def monomial_product(a: Monomial, b: Monomial) -> Monomial:
    if not a or not b:
        return a or b
    exponents = dict(a)
    for g, e in b:
        if g not in exponents:
            exponents[g] = e
        elif both := exponents[g] + e:
            exponents[g] = plain(both)
        else:
            del exponents[g]
    return tuple(sorted(exponents.items()))


def monomial_power(a: Monomial, n: Rational) -> Monomial:
    return tuple((g, plain(e * n)) for g, e in a) if n else ()


def product(*polys: Poly) -> Poly:
    result = ONE
    for q in sorted(polys, key=len):
        require(len(result) * len(q), 10 * MAX_TERMS, "the work of multiplying two sums")
        terms: Poly = {}
        for a, x in result.items():
            for b, y in q.items():
                monomial = monomial_product(a, b)
                terms[monomial] = terms.get(monomial, 0) + x * y
        result = {monomial: c for monomial, c in terms.items() if c}
    return result


def power(p: Poly, n: int) -> Poly:
    """pⁿ, where n may be negative only if `p` is a single term."""
    if len(p) == 1:
        [(monomial, c)] = p.items()
        bits = max(abs(c.numerator), c.denominator).bit_length() - 1
        require(bits * abs(n), MAX_BITS, "the number of bits of a power")
        return {monomial_power(monomial, n): plain(Fraction(c) ** n)}
    if p:
        require(n * n * len(p), 10 * MAX_TERMS, "the work of expanding a power")
        require(power_size(p, n), MAX_TERMS, "the number of terms of a power")
    return product(*[p] * (n if p else min(n, 1)))


def power_size(p: Poly, n: int) -> int:
    """A bound on the number of terms of pⁿ, cut off a little above `MAX_TERMS`."""
    size = 1
    for i in range(1, min(len(p), len(generators(p)) + 1)):
        size = size * (n + i) // i
        if size > MAX_TERMS:
            break
    return size


def by_exponent(p: Poly, g: int) -> dict[Rational, Poly]:
    """The coefficient of each power of the generator `g`."""
    parts: dict[Rational, Poly] = {}
    for monomial, c in p.items():
        rest = tuple(pair for pair in monomial if pair[0] != g)
        exponent = dict(monomial)[g] if len(rest) < len(monomial) else 0
        parts.setdefault(exponent, {})[rest] = c
    return parts


def monomial_content(p: Poly) -> Monomial:
    """The lowest power of each generator."""
    rows = [dict(monomial) for monomial in p]
    lowest = ((g, min(row.get(g, 0) for row in rows)) for g in sorted(generators(p)))
    return tuple((g, e) for g, e in lowest if e)


def leading(p: Poly) -> Monomial:
    """The lexicographically largest monomial, for exponents that are not negative."""
    return max(p, key=lambda monomial: monomial[::-1])


def primitive(p: Poly) -> tuple[Rational, Poly]:
    """(c, q) with p = c·q, and q with coprime whole coefficients, the leading one positive."""
    c = Fraction(gcd(*(x.numerator for x in p.values())), lcm(*(x.denominator for x in p.values())))
    c = c if p[leading(p)] > 0 else -c
    return plain(c), scaled(p, 1 / c)


def factor_list(p: Poly) -> tuple[Rational, list[tuple[Poly, int]]]:
    """Factors of `p`, whose monomial content is 1. A very large `p` is left whole."""
    order = sorted(generators(p))
    rows = [dict(monomial) for monomial in p]
    columns = [[row.get(g, 0) for row in rows] for g in order]
    scales = [lcm(*(e.denominator for e in column)) for column in columns]
    columns = [[int(e * s) for e in column] for column, s in zip(columns, scales, strict=True)]
    content, p = primitive(p)
    if (
        any(sum(column) == 1 for column in columns)
        or len(p) > _MAX_FACTORED_TERMS
        or max(map(max, columns)) > _MAX_FACTORED_DEGREE
    ):
        return content, [(p, 1)]
    unit, factors = _factor_dense(tuple(zip(zip(*columns, strict=True), p.values(), strict=True)))

    def sparse(exponents: tuple[int, ...]) -> Monomial:
        triples = zip(order, exponents, scales, strict=True)
        return tuple((g, plain(Fraction(e, s))) for g, e, s in triples if e)

    return content * int(unit), [({sparse(m): int(c) for m, c in f.items()}, n) for f, n in factors]


@lru_cache(maxsize=4096)
def _factor_dense(terms: tuple) -> tuple:
    polynomials = ring([f"x{i}" for i in range(len(terms[0][0]))], QQ)[0]
    return factoring.factor_list(polynomials.from_dict(dict(terms)))
