"""Functions that are piecewise in integers, replaced by the piece that holds in a region."""

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.regions import Region, Singular, expanded, floor_quotient
from symbolic_bath.sums.terms import is_discrete

STEP_FUNCTIONS = (
    *(sp.KroneckerDelta, sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign),
    *(sp.floor, sp.ceiling, sp.Mod, sp.Heaviside),
)


def is_step(expr: sp.Basic) -> bool:
    """Whether `expr` is one of the functions that `chosen_piece` knows."""
    return isinstance(expr, STEP_FUNCTIONS) or (expr.is_Pow and expr.base == 0)


def chosen_piece(expr: sp.Expr, region: Region) -> sp.Expr | None:
    """What the step function `expr` equals in `region`; None if that turns on a non-integer."""
    if isinstance(expr, sp.Piecewise):
        for piece, condition in expr.args:
            holds = _holds(condition, region)
            if holds is not False:
                return piece if holds else None
        raise Singular("no piece applies")
    if isinstance(expr, sp.floor | sp.ceiling) and is_discrete(expr.args[0]):
        numerator, divisor = expr.args[0].as_numer_denom()
        sign = 1 if isinstance(expr, sp.floor) else -1
        return sign * floor_quotient(sign * numerator, int(divisor))
    if isinstance(expr, sp.Heaviside) and is_integer(x := expr.args[0]):
        return expr.args[1] if region.decide_zero(x) else sp.Integer(region.decide(x))
    return _integer_piece(expr, region) if all(map(is_integer, expr.args)) else None


def _integer_piece(expr: sp.Expr, region: Region) -> sp.Expr | None:
    first, *others = expr.args
    if isinstance(expr, sp.KroneckerDelta) and len(others) == 1:
        return sp.Integer(region.decide_zero(first - others[0]))
    if isinstance(expr, sp.Min | sp.Max):
        sign = 1 if isinstance(expr, sp.Max) else -1
        for other in others:
            first = first if _at_least_zero(sign * (first - other), region) else other
        return first
    if isinstance(expr, sp.Abs):
        return first if _at_least_zero(first, region) else -first
    if isinstance(expr, sp.sign):
        return sp.Integer(region.decide(first - 1) - region.decide(-first - 1))
    if isinstance(expr, sp.Mod) and others[0].is_Integer and others[0] > 0:
        return expanded(first - others[0] * floor_quotient(first, int(others[0])))
    if isinstance(expr, sp.Mod):
        small = region.nonnegative(others[0] - first - 1) and region.nonnegative(others[0] + first)
        return (first if region.decide(first) else first + others[0]) if small else None
    if expr.is_Pow:
        if not region.decide(expr.exp):
            raise Singular("division by zero")
        return sp.Integer(region.decide_zero(expr.exp))
    return None


def _at_least_zero(value: sp.Expr, region: Region) -> bool:
    """Like `Region.decide`, where either answer will do at zero."""
    return not region.nonnegative(expanded(-value)) and region.decide(value)


def _holds(condition: Boolean, region: Region) -> bool | None:
    if condition in (sp.true, sp.false):
        return bool(condition)
    if isinstance(condition, sp.And | sp.Or):
        decisive, unknown = isinstance(condition, sp.Or), False
        for part in sp.ordered(condition.args):
            holds = _holds(part, region)
            if holds is decisive:
                return decisive
            unknown = unknown or holds is None
        return None if unknown else not decisive
    if condition.is_Relational and all(isinstance(x, sp.Expr) for x in condition.args):
        difference = condition.lhs - condition.rhs
        pieces = {x: chosen_piece(x, region) for x in sp.ordered(difference.atoms(sp.Mod))}
        difference = expanded(
            difference.xreplace({x: y for x, y in pieces.items() if y is not None})
        )
        if difference.is_Rational or is_discrete(difference):
            return _compare(difference.as_numer_denom()[0], condition.rel_op, region)
    if region.assumptions.implies(condition):
        return True
    return False if region.assumptions.implies(~condition) else None


def _compare(difference: sp.Expr, operator: str, region: Region) -> bool:
    if operator in ("==", "!="):
        return region.decide_zero(difference) == (operator == "==")
    signed = difference if ">" in operator else -difference
    return region.decide(signed if "=" in operator else signed - 1)
