"""Limits on the size of scalar expressions, checked before the work is started."""

from functools import lru_cache
from itertools import islice
from math import comb

import sympy as sp

from symbolic_bath.errors import LimitError

MAX_TERMS = 200_000
MAX_BITS = 1_000_000
MAX_FACTORIAL = 20_000
MAX_SHIFT = 200
MAX_CASES = 3_000

_FACTORIALS = (sp.factorial, sp.factorial2, sp.gamma, sp.binomial, sp.rf, sp.ff)


class NotShownError(Exception):
    """The expression cannot be rewritten safely, as when it divides by zero."""


def require(size: int, limit: int, what: str) -> None:
    """Raise `LimitError` if `size` is past `limit`."""
    if size > limit:
        raise LimitError(f"{what} is past the limit of {limit:,}")


def is_small(expr: sp.Basic, nodes: int) -> bool:
    """Whether the tree of `expr` has at most that many nodes."""
    return next(islice(sp.preorder_traversal(expr), nodes, None), None) is None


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


def rebuilt(node: sp.Basic, args: list[sp.Basic]) -> sp.Basic:
    """`node` with new arguments, unless SymPy would then compute an enormous number."""
    if node.is_Pow and args[1].is_Rational:
        numbers = (
            args[0].as_coeff_Mul()[0].atoms(sp.Rational)
            if args[0].is_Mul
            else args[0].atoms(sp.Rational)
        )
        bits = max((max(abs(x.p), x.q).bit_length() - 1 for x in numbers), default=0)
        require(
            0 if args[0].is_Add else bits * int(abs(args[1])),
            MAX_BITS,
            "the number of bits of a power",
        )
    elif isinstance(node, _FACTORIALS) and args[-1].is_Rational:
        require(int(abs(args[-1])), MAX_FACTORIAL, "the argument of a factorial")
    try:
        return node.func(*args)
    except (TypeError, ValueError, ZeroDivisionError):
        # SymPy refuses, for one, an inequality between complex numbers.
        raise NotShownError from None
