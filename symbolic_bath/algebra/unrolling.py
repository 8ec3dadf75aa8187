"""Sums and products between concrete limits, written out."""

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.errors import LimitError

MAX_UNROLLED = 100_000


def outermost(expr: ExprWithLimits) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, the index and the two limits of the outermost sum, product or integral."""
    *inner, (index, lower, upper) = expr.limits
    return expr.func(expr.function, *inner) if inner else expr.function, index, lower, upper


def unrolled(expr: sp.Expr) -> list[sp.Expr] | None:
    """The terms of a Sum or factors of a Product in its outermost index, lowest first.

    None when `expr` is neither, or when the number of terms is not a concrete integer.
    """
    if not isinstance(expr, sp.Sum | sp.Product):
        return None
    body, index, lower, upper = outermost(expr)
    count = upper - lower + 1
    if not count.is_Integer:
        return None
    if count > MAX_UNROLLED:
        raise LimitError(f"{expr} has {count} terms, past the limit of {MAX_UNROLLED:,}")
    return [substituted(body, {index: lower + step}) for step in range(count)]
