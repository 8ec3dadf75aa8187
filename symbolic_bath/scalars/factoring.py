"""Factoring polynomials over the rationals, with short cuts past SymPy's general method."""

from collections import Counter
from typing import Any

from sympy.polys.rings import PolyElement, PolyRing


def factor_list(polynomial: PolyElement) -> tuple[Any, list[tuple[PolyElement, int]]]:
    """A rational number, and primitive irreducible factors whose leading terms are positive."""
    factors = Counter(_normalised(factor) for factor in _irreducible(polynomial))
    number = polynomial.LC
    for factor, power in factors.items():
        number /= factor.LC**power
    return number, list(factors.items())


def _irreducible(polynomial: PolyElement) -> list[PolyElement]:
    ring, degrees = polynomial.ring, polynomial.degrees()
    if polynomial.is_ground:
        return []
    if polynomial.is_linear:
        return [polynomial]
    if 1 in degrees:
        # Once a and b are coprime, ax + b is irreducible.
        x = degrees.index(1)
        a, b = polynomial.coeff_wrt(x, 1), polynomial.coeff_wrt(x, 0)
        common = a.gcd(b) if b else a
        return [polynomial.exquo(common), *_irreducible(common)]
    used = [symbol for symbol, degree in zip(ring.symbols, degrees, strict=True) if degree]
    _, factors = polynomial.set_ring(PolyRing(used, ring.domain)).factor_list()
    return [factor.set_ring(ring) for factor, power in factors for _ in range(power)]


def _normalised(factor: PolyElement) -> PolyElement:
    _, primitive = factor.primitive()
    return primitive if primitive.LC > 0 else -primitive
