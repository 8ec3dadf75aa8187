"""Complex conjugation that knows the assumptions and respects branch cuts."""

import sympy as sp

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.calculus import differentiated
from symbolic_bath.scalars.domains import REAL_ANALYTIC, is_integer


def conjugated(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """The conjugate of `expr`, with the bars moved inwards as far as is valid everywhere."""

    def bar(part: sp.Expr) -> sp.Expr:
        return conjugated(part, assumptions)

    if assumptions.is_real(expr):
        return expr
    if isinstance(expr, sp.conjugate):
        return expr.args[0]
    if expr.is_Atom:
        return sp.conjugate(expr)
    if isinstance(expr, REAL_ANALYTIC):
        return expr.func(*map(bar, expr.args))
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((bar(value), condition) for value, condition in expr.args))
    if isinstance(expr, sp.log):
        return 2 * sp.log(sp.Abs(expr.args[0], evaluate=False)) - expr
    if expr.is_Pow:
        base, exponent = expr.base, bar(expr.exp)
        if is_integer(exponent) or assumptions.is_nonnegative(base):
            return bar(base) ** exponent
        return sp.Abs(base, evaluate=False) ** (2 * exponent) * base**-exponent
    if isinstance(expr, sp.Derivative) and (carried_out := differentiated(expr)) is not None:
        return bar(carried_out)
    if isinstance(expr, sp.Integral) and len(expr.limits) == 1 and len(expr.limits[0]) == 3:
        s, *ends = expr.limits[0]
        if all(end.is_extended_real or assumptions.is_real(end) for end in ends):
            real = sp.Dummy(s.name, real=True)
            return sp.Integral(bar(expr.function.subs(s, real)), (real, *ends))
    return sp.conjugate(expr, evaluate=False)
