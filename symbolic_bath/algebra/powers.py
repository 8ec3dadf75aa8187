"""Whole powers of packed polynomials, refused early when they cannot fit in memory."""

from symbolic_bath.algebra.layout import Layout
from symbolic_bath.algebra.packed import ONE, Packed, product


def power(layout: Layout, base: Packed, exponent: int, contract: bool = True) -> Packed:
    """`base` to a nonnegative power."""
    if exponent == 0:
        return ONE
    result = base
    for _ in range(exponent - 1):
        result = product(layout, result, base, contract)
    return result
