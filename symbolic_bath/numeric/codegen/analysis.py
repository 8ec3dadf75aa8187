"""What the lowering needs to know about an expression. None of it decides a value."""

from functools import lru_cache

import sympy as sp
from sympy.functions.special.polynomials import OrthogonalPolynomial

from symbolic_bath.numeric.codegen.cancellation import Total
from symbolic_bath.numeric.codegen.definitions import Choose, Recurrence, Rising

_FACTORIALS = (
    *(sp.factorial, sp.factorial2, sp.gamma, sp.beta, sp.catalan),
    *(sp.binomial, sp.RisingFactorial, sp.FallingFactorial, Choose, Rising),
)
_LOOPS = (sp.Sum, sp.Product, sp.Integral, Recurrence, OrthogonalPolynomial, sp.hyper)
_ALWAYS_WIDE = (*_FACTORIALS, sp.Sum, sp.Product, sp.Integral, Recurrence, sp.Piecewise, sp.hyper)
_HIGH_POWER = 8
_SAFE_BITS = 200


def has_loop(expr: sp.Basic) -> bool:
    """Whether one evaluation of `expr` takes many steps."""
    return expr.has(*_LOOPS)


@lru_cache(maxsize=4096)
def can_leave_range(expr: sp.Basic) -> bool:
    """Whether `expr` can overflow or underflow at arguments of ordinary size."""
    if expr.is_Rational:
        return max(abs(expr.p), expr.q).bit_length() > _SAFE_BITS
    if expr.is_Float:
        return bool(expr) and not sp.Rational(1, 2**_SAFE_BITS) < abs(expr) < 2**_SAFE_BITS
    if expr.is_Pow:
        low = expr.exp.is_Number and abs(expr.exp) <= _HIGH_POWER
        return can_leave_range(expr.base) or not (low or expr.base == -1)
    if expr.is_Add or expr.is_Mul or isinstance(expr, Total):
        return any(map(can_leave_range, expr.args))
    if isinstance(expr, sp.exp):
        return not (expr.exp / sp.I).is_real
    return isinstance(expr, (*_ALWAYS_WIDE, *_LOOPS, sp.cosh, sp.sinh, sp.besseli, sp.besselk))


def needs_range(expr: sp.Basic) -> bool:
    """Whether the value of `expr` can be in range when its parts are not."""
    if expr.is_Mul:
        risky = [factor for factor in expr.args if can_leave_range(factor)]
        return len(risky) > 1 or any(map(needs_range, risky))
    if expr.is_Pow:
        return needs_range(expr.base) or (
            expr.base.is_Add and any(map(needs_range, expr.base.args))
        )
    return can_leave_range(expr) if expr.is_Number else isinstance(expr, _ALWAYS_WIDE)


def is_nonnegative(expr: sp.Expr) -> bool:
    """Whether the assumptions show expr ≥ 0, with eˣ ≥ 1 or eˣ ≤ 1 by the sign of x."""
    if expr.is_nonnegative:
        return True
    if not expr.has(sp.exp) or sp.count_ops(expr) > 40:
        return False
    growth: dict[sp.Expr, sp.Expr] = {}
    values = {}
    for exponential in expr.atoms(sp.exp):
        multiple, x = exponential.exp.as_coeff_Mul(rational=True)
        if (x.is_nonnegative or x.is_nonpositive) and abs(multiple) <= 4:
            factor = growth.setdefault(x, 1 + sp.Dummy(nonnegative=True))
            values[exponential] = factor ** (multiple if x.is_nonnegative else -multiple)
    numerator, denominator = expr.xreplace(values).as_numer_denom()
    return bool(
        sp.expand_mul(numerator).is_nonnegative and sp.expand_mul(denominator).is_nonnegative
    )


def break_points(term: sp.Expr, index: sp.Symbol) -> list[sp.Expr]:
    """Values of `index` at which `term` may start, stop or have a pole."""
    edges: list[sp.Expr] = []
    for part in sp.preorder_traversal(term):
        if isinstance(part, sp.Rel | sp.KroneckerDelta | sp.Min | sp.Max):
            edges += [part.args[0] - other for other in part.args[1:]]
        elif isinstance(part, (*_FACTORIALS, sp.Heaviside)):
            edges += [*part.args, part.args[0] - part.args[-1], sp.Add(*part.args)]
        elif isinstance(part, sp.Sum | sp.Product):
            edges += [upper - lower for _, lower, upper in part.limits]
        elif part.is_Pow and part.exp.is_negative:
            edges.append(part.base)
    points = []
    for edge in edges:
        edge = edge.xreplace(dict.fromkeys(edge.free_symbols - term.free_symbols, sp.S.Zero))
        offset, moving = edge.as_independent(index, as_Add=True)
        slope, rest = moving.as_coeff_Mul()
        if rest == index and offset.is_polynomial() and not offset.has(sp.oo, -sp.oo):
            points.append(-offset / slope)
    return [point for point in dict.fromkeys(points) if not point.is_nonpositive]
