"""Limits on the size of scalar expressions, checked before the work is started."""

from functools import lru_cache
from math import comb

import sympy as sp

from symbolic_bath.errors import LimitError

MAX_TERMS = 200_000
MAX_BITS = 1_000_000
MAX_FACTORIAL = 20_000
MAX_SHIFT = 200
MAX_CASES = 3_000


def require(size: int, limit: int, what: str) -> None:
    """Raise `LimitError` if `size` is past `limit`."""
    if size > limit:
        raise LimitError(f"{what} is past the limit of {limit:,}")


@lru_cache(maxsize=4096)
def expanded_size(expr: sp.Basic) -> int:
    """A bound, cut off at `MAX_TERMS`, on the terms made by expanding `expr` or a part of it."""
    sizes = [expanded_size(arg) for arg in expr.args]
    if expr.is_Add:
        size = sum(sizes)
    elif expr.is_Mul:
        size = sp.prod(sizes)
    elif expr.is_Pow:
        power = abs(int(shift)) if (shift := expr.exp.as_coeff_Add()[0]).is_Rational else 1
        size = comb(sizes[0] + power, power) // (power + 1) if power < 1000 else MAX_TERMS
        size = max(size, *sizes)
    else:
        size = max(sizes, default=1)
    return min(size, MAX_TERMS)
