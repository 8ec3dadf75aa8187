"""Indices of sums and products: unique names, so that substitution is safe."""

import sympy as sp

from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.scalars.assumptions import Assumptions, exact
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.regions import expanded, fresh_symbol, slope

BINDERS = (sp.Sum, sp.Product)


def outermost_binders(expr: sp.Basic) -> list[sp.Sum | sp.Product]:
    """The sums and products that stand inside no other, once for each place."""
    if isinstance(expr, BINDERS):
        return [expr]
    return [node for arg in expr.args for node in outermost_binders(arg)]


def with_own_indices(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """`expr` with each index an integer that is named like no free symbol or outer index."""
    free = expr.free_symbols.union(*(fact.free_symbols for fact in assumptions.facts))
    return _renamed(exact(expr), {}, tuple(free))


def integer_stand_ins(expr: sp.Expr) -> dict[sp.Symbol, sp.Symbol]:
    """Integer symbols for the undeclared ones that must be integers for `expr` to be defined."""
    found: dict[sp.Symbol, sp.Symbol] = {}
    limits = [end for node in _evaluated_binders(expr) for end in node.limits[-1][1:]]
    for end in limits * 2:
        end = expanded(end.xreplace(found))
        for symbol in end.free_symbols & expr.free_symbols:
            rate = slope(end, symbol) if symbol.is_Symbol and symbol.is_integer is None else None
            if rate in (1, -1) and is_integer(end - rate * symbol):
                known = ("positive", "nonnegative", "negative", "nonpositive", "nonzero")
                signs = {name: True for name in known if symbol.assumptions0.get(name)}
                name = fresh_symbol(symbol.name, expr.atoms(sp.Symbol) - {symbol}).name
                found[symbol] = sp.Symbol(name, integer=True, **signs)
    return found


def _evaluated_binders(expr: sp.Basic) -> list[sp.Sum | sp.Product]:
    """The sums and products that are evaluated whatever the values of the symbols."""
    if isinstance(expr, BINDERS):
        return [expr]
    if isinstance(expr, sp.Piecewise):
        return []
    return [node for arg in expr.args for node in _evaluated_binders(arg)]


def _renamed(expr: sp.Basic, names: dict, taken: tuple[sp.Basic, ...]) -> sp.Basic:
    if not expr.has(*BINDERS):
        return expr.xreplace(names)
    if not isinstance(expr, BINDERS):
        return expr.func(*(_renamed(arg, names, taken) for arg in expr.args))
    body, index, lower, upper = outermost(expr)
    own = fresh_symbol(index.name, taken)
    body = _renamed(body, names | {index: own}, (*taken, own))
    return expr.func(body, (own, _renamed(lower, names, taken), _renamed(upper, names, taken)))
