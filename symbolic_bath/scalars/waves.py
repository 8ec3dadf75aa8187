"""Exponentials paired into cosines and sines, or their hyperbolic kin."""

from fractions import Fraction
from math import gcd, lcm

import sympy as sp

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.laurent import ONE, Monomial, Poly
from symbolic_bath.scalars.tower import Tower

_MAX_DEGREE = 8


def is_oscillating(tower: Tower, g: int) -> bool:
    """Whether the exponent of the exponential `g` has a factor i."""
    return tower.minus_one in laurent.generators(tower[g].inner)


def centre(p: Poly, g: int) -> Fraction:
    """The middle of the exponents of `g`."""
    exponents = laurent.by_exponent(p, g)
    return Fraction(min(exponents) + max(exponents), 2)


def paired(tower: Tower, p: Poly, chosen: list[int]) -> Poly:
    """`p` with those of the `chosen` exponentials paired for which that saves terms."""
    one_by_one = p
    for g in chosen:
        options = [one_by_one, _by_powers(tower, one_by_one, g), _by_angles(tower, one_by_one, [g])]
        one_by_one = min(options, key=len)
    options = [one_by_one]
    for oscillating in (True, False):
        alike = [g for g in chosen if is_oscillating(tower, g) == oscillating]
        if len(alike) > 1:
            options.append(_by_angles(tower, p, alike))
    return min(options, key=len)


def _by_angles(tower: Tower, p: Poly, chosen: list[int]) -> Poly:
    """As a sum of cosines and sines of multiple angles."""
    middle = tuple((g, laurent.plain(x)) for g in chosen if (x := centre(p, g)))
    terms = []
    for monomial, c in laurent.product(p, {laurent.monomial_power(middle, -1): 1}).items():
        angle = tuple(pair for pair in monomial if pair[0] in chosen)
        rest = tuple(pair for pair in monomial if pair[0] not in chosen)
        terms.append(laurent.product({rest: c}, {middle: 1}, _euler(tower, angle)))
    return tower.reduced(laurent.total(terms), expand=False)


def _by_powers(tower: Tower, p: Poly, g: int) -> Poly:
    """As a homogeneous polynomial in the cosine and the sine of one angle."""
    parts = laurent.by_exponent(p, g)
    offsets = [e - min(parts) for e in parts]
    step = Fraction(gcd(*(e.numerator for e in offsets)), lcm(*(e.denominator for e in offsets)))
    degree = int(max(offsets) / step) if step else 0
    if not 1 < degree <= _MAX_DEGREE and not (degree == 1 and len(p) > 2):
        return p
    up, down = (_euler(tower, ((g, side * step / 2),)) for side in (1, -1))
    terms = (
        laurent.product(part, *[up] * int(e / step), *[down] * (degree - int(e / step)))
        for e, part in zip(offsets, parts.values(), strict=True)
    )
    middle = laurent.variable(g, centre(p, g))
    return tower.reduced(laurent.product(middle, laurent.total(terms)), expand=False)


def _euler(tower: Tower, monomial: Monomial) -> Poly:
    """A product of exponentials as cos + i·sin, or cosh + sinh."""
    if not monomial:
        return ONE
    side = 1 if monomial[0][1] > 0 else -1
    exponent = laurent.total(laurent.scaled(tower[g].inner, side * e) for g, e in monomial)
    even, odd, unit = sp.cosh, sp.sinh, ONE
    if is_oscillating(tower, monomial[0][0]):
        even, odd, unit = sp.cos, sp.sin, tower.i
        exponent = tower.reduced(laurent.product(exponent, laurent.power(unit, -1)), expand=False)
    angle = sp.factor_terms(tower.as_expr(exponent))
    sine = laurent.product(tower.opaque(odd(angle)), laurent.scaled(unit, side))
    return laurent.total([tower.opaque(even(angle)), sine])
