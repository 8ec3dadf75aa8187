"""A look at one point, which spares the search hopeless claims. It never proves or refutes."""

import math
import random
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.sums.arbitrary import is_foreign
from symbolic_bath.sums.binding import BINDERS, peeled

_TRIES = 60
_DIGITS = 40
_MAX_TERMS = 12
_MAX_EXPONENT = 200
_SCALES = (1, 1, 1, 1, -1, 5)


class _NoValue(Exception):
    """The expression is not worth evaluating."""


_FAILURES = (_NoValue, ArithmeticError, TypeError, ValueError)


def seems_nonzero(expr: sp.Expr, assumptions: Assumptions) -> bool:
    """Whether `expr` is far from zero at some point that satisfies the `assumptions`."""
    if (known := _point(assumptions)) is None:
        return False
    rng = random.Random(0)
    point = {x: _draw(x, rng, 2) for x in sp.ordered(expr.free_symbols)} | known
    try:
        return 1e-18 < abs(complex(_value(expr, point).evalf(_DIGITS))) < math.inf
    except _FAILURES:
        return False


@lru_cache(maxsize=1024)
def _point(assumptions: Assumptions) -> dict[sp.Symbol, sp.Expr] | None:
    """Values that satisfy the facts, found by redrawing a symbol of a fact that fails."""
    rng, facts = random.Random(0), assumptions.facts
    point = {x: _draw(x, rng, 1) for x in sp.ordered(sp.Tuple(*facts).free_symbols)}
    for _ in range(_TRIES):
        failing = next((fact for fact in facts if not _holds(fact, point)), None)
        if failing is None:
            return point
        if not failing.free_symbols:
            return None
        symbol = rng.choice(list(sp.ordered(failing.free_symbols)))
        options = [point | {symbol: _draw(symbol, rng, -1)} for _ in range(6)]
        point = next((x for x in options if _holds(failing, x)), options[0])
    return None


def _holds(fact: sp.Basic, point: dict) -> bool:
    try:
        return _value(fact, point) is sp.true
    except _FAILURES:
        return False


def _draw(symbol: sp.Basic, rng: random.Random, least: int) -> sp.Expr:
    if symbol.is_integer:
        value = sp.Integer(rng.randint(least, 4))
    else:
        value = sp.Float(rng.uniform(0.1, 0.9) * rng.choice(_SCALES), _DIGITS)
    if symbol.is_nonnegative:
        return abs(value) if value else sp.Integer(bool(symbol.is_positive))
    return -abs(value) - 1 if symbol.is_nonpositive else value


def _value(expr: sp.Basic, point: dict) -> sp.Basic:
    if not expr.args:
        return point.get(expr, expr)
    if isinstance(expr, BINDERS):
        body, index, *ends = peeled(expr)
        lower, upper = (_value(end, point) for end in ends)
        if not (lower.is_Integer and upper.is_Integer and upper - lower < _MAX_TERMS):
            raise _NoValue
        terms = (_value(body, point | {index: sp.Integer(i)}) for i in range(lower, upper + 1))
        return (sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*terms)
    if isinstance(expr, sp.Integral | sp.Derivative | sp.Indexed) or is_foreign(expr):
        raise _NoValue
    args = [_value(arg, point) for arg in expr.args]
    if isinstance(expr, AppliedUndef):
        rounded = [f"{complex(arg):.8g}" for arg in args]
        return _draw(expr, random.Random(f"{expr.func}{rounded}"), 1)
    if not (expr.is_Add or expr.is_Mul) and args[-1].is_Rational and abs(args[-1]) > _MAX_EXPONENT:
        raise _NoValue
    return expr.func(*args)
