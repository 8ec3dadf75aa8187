"""A look at a few points, which spares the search hopeless claims. It never proves or refutes."""

import math
import random
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.sums.arbitrary import is_foreign
from symbolic_bath.sums.binding import BINDERS

_POINTS = 4
_TRIES = 40
_DIGITS = 40
_MAX_TERMS = 12
_MAX_ARGUMENT = 200
_SCALES = (1, 1, 1, 1, -1, 5)


class _NoValue(Exception):
    """The expression is not worth evaluating."""


_FAILURES = (_NoValue, ArithmeticError, TypeError, ValueError)


def seems_nonzero(expr: sp.Expr, assumptions: Assumptions) -> bool:
    """Whether `expr` is far from zero at some point that satisfies the `assumptions`."""
    for seed in range(_POINTS):
        if (known := _point(assumptions, seed)) is None:
            return False
        rng = random.Random(seed)
        point = {x: _draw(x, rng, 2) for x in sorted(expr.free_symbols, key=str)} | known
        try:
            parts = [_value(x, point, {}).evalf(_DIGITS) for x in sp.Add.make_args(expr)]
            # A point at which every term vanishes says nothing.
            if any(parts):
                return 1e-18 < abs(complex(sp.Add(*parts))) < math.inf
        except _FAILURES:
            return False
    return False


@lru_cache(maxsize=1024)
def _point(assumptions: Assumptions, seed: int) -> dict[sp.Symbol, sp.Expr] | None:
    """Values that satisfy the facts, found by redrawing a symbol of a fact that fails."""
    rng, facts = random.Random(seed), assumptions.facts
    point = {x: _draw(x, rng, 1) for x in sorted(sp.Tuple(*facts).free_symbols, key=str)}
    for _ in range(_TRIES):
        failing = next((fact for fact in facts if not _holds(fact, point)), None)
        if failing is None or not failing.free_symbols:
            return point if failing is None else None
        symbol = rng.choice(sorted(failing.free_symbols, key=str))
        options = [point | {symbol: _draw(symbol, rng, -1)} for _ in range(6)]
        point = next((x for x in options if _holds(failing, x)), options[0])
    return None


def _holds(fact: sp.Basic, point: dict) -> bool:
    try:
        return _value(fact, point, {}) is sp.true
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


def _value(expr: sp.Basic, point: dict, known: dict) -> sp.Basic:
    if not expr.args:
        return point.get(expr, expr)
    if expr not in known:
        known[expr] = (
            _of_binder(expr, point) if isinstance(expr, BINDERS) else _of(expr, point, known)
        )
    return known[expr]


def _of_binder(node: sp.Sum | sp.Product, point: dict) -> sp.Expr:
    body, index, *ends = outermost(node)
    lower, upper = (_value(end, point, {}) for end in ends)
    if not (lower.is_Integer and upper.is_Integer and upper - lower < _MAX_TERMS):
        raise _NoValue
    terms = (_value(body, point | {index: sp.Integer(i)}, {}) for i in range(lower, upper + 1))
    return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*terms)


def _of(node: sp.Basic, point: dict, known: dict) -> sp.Basic:
    if isinstance(node, sp.Integral | sp.Derivative | sp.Indexed) or is_foreign(node):
        raise _NoValue
    args = [_value(arg, point, known) for arg in node.args]
    if isinstance(node, AppliedUndef):
        rounded = [f"{complex(arg):.8g}" for arg in args]
        return _draw(node, random.Random(f"{node.func}{rounded}"), 1)
    large = args[-1].is_Number and abs(args[-1]) > _MAX_ARGUMENT
    if large and not (node.is_Add or node.is_Mul or node.is_Relational):
        raise _NoValue
    return node.func(*args)
