"""Substitution that respects bound variables."""

from collections.abc import Callable, Mapping

import sympy as sp
from sympy.logic.boolalg import Boolean

BINDERS = (sp.Sum, sp.Product, sp.Integral)


def with_arguments(expr: sp.Basic, change: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
    """`expr` with `change` applied to each of its arguments."""
    arguments = [change(argument) for argument in expr.args]
    unchanged = all(new is old for new, old in zip(arguments, expr.args, strict=True))
    return expr if unchanged else expr.func(*arguments)


def substituted(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """`expr` with free symbols replaced all at once; an index is renamed rather than captured."""
    values = {old: new for old, new in values.items() if old != new and old in expr.free_symbols}
    if not values:
        return expr
    if expr.is_Symbol:
        return values[expr]
    if isinstance(expr, BINDERS):
        return _under_binder(expr, values)
    if isinstance(expr, sp.Derivative | sp.Subs):
        return expr.subs(values, simultaneous=True)
    return with_arguments(expr, lambda argument: substituted(argument, values))


def _under_binder(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    *inner, (index, *ends) = expr.limits
    if len(ends) < 2:
        return expr.subs(values, simultaneous=True)
    body = expr.func(expr.function, *inner) if inner else expr.function
    captured = any(index in value.free_symbols for value in values.values())
    fresh = sp.Dummy(index.name, **index.assumptions0) if captured else index
    return expr.func(
        substituted(body, {**values, index: fresh}),
        (fresh, *(substituted(end, values) for end in ends)),
    )


def sign_facts(symbol: sp.Symbol, value: sp.Expr) -> list[Boolean]:
    """What the declared sign of `symbol` demands of a `value` that takes its place."""
    demands = (
        (symbol.is_nonnegative, sp.Ge),
        (symbol.is_nonpositive, sp.Le),
        (symbol.is_zero is False, sp.Ne),
    )
    return [relation(value, 0) for declared, relation in demands if declared]
