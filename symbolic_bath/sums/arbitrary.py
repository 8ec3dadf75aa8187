"""Sums over arbitrary functions, which vanish if the coefficient of every value does.

The coefficient of χ(u, v) in Σ T · χ(a, b) is the sum of T over the points with a = u, b = v.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import permutations
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.factors import has_no_pole, has_zero_factor
from symbolic_bath.sums.nests import Nest, over_points
from symbolic_bath.sums.regions import Region, Unsolved, expanded, slope

Value = tuple[Hashable, tuple[sp.Expr, ...]]

_MAX_DEGREE = 4
_INTEGER_SLOT = "integer"


class _Range(NamedTuple):
    """The points at which the `equations` are 0 and the `constraints` at least 0."""

    indices: tuple[sp.Symbol, ...]
    equations: frozenset[sp.Expr]
    constraints: frozenset[sp.Expr]

    def total(self, summand: sp.Expr, region: Region) -> sp.Expr:
        deltas = sp.Mul(*(sp.KroneckerDelta(equation, 0) for equation in self.equations))
        outside, inside = deltas.as_independent(*self.indices, as_Add=False)
        return outside * over_points(inside * summand, self.indices, self.constraints, region)


def arbitrary_heads(nests: list[Nest]) -> set[Hashable]:
    """The undefined functions, and the unknown kinds of node, that depend on an index."""
    return {
        _head(node)
        for nest in nests
        for node in sp.preorder_traversal(nest.summand)
        if _is_arbitrary(node) and not node.free_symbols.isdisjoint(nest.indices)
    }


def coefficients(nests: list[Nest], region: Region) -> Iterator[sp.Expr]:
    """Expressions, in new integer symbols, such that `nests` add up to 0 if they all vanish.

    Infinite series are rearranged, which is valid if each of them converges absolutely.
    """
    heads = arbitrary_heads(nests)
    everything = [nest.as_expr() for nest in nests]
    points: list[sp.Symbol] = []
    groups: dict[Hashable, dict[_Range, sp.Expr]] = defaultdict(dict)
    for nest in nests:
        monomials = _monomials(nest.summand, heads, nest.indices)
        if nest.is_infinite and len(monomials) > 1:
            raise Unsolved("the parts of an infinite series may diverge")
        for values, weight in monomials.items():
            kinds = [kind for kind, _ in values]
            for order in permutations(values):
                if [kind for kind, _ in order] != kinds:
                    continue
                slots = [slot for _, arguments in order for slot in arguments]
                while len(points) < len(slots):
                    points.append(region.fresh(f"u{len(points)}", *everything))
                equations = [expanded(x - u) for x, u in zip(slots, points, strict=False)]
                where, summand = _restricted(weight, nest, equations, region)
                group = groups[tuple(kinds)]
                group[where] = group.get(where, sp.S.Zero) + summand
    for group in groups.values():
        yield sp.Add(*(where.total(summand, region) for where, summand in group.items()))


def is_foreign(node: sp.Basic) -> bool:
    """Whether `node` is of a class that SymPy does not define, such as a trace."""
    return not (isinstance(node, AppliedUndef) or type(node).__module__.startswith("sympy"))


def _is_arbitrary(node: sp.Basic) -> bool:
    foreign = isinstance(node, sp.Expr) and is_foreign(node) and node.is_commutative
    return foreign or isinstance(node, AppliedUndef | sp.Indexed)


def _head(node: sp.Basic) -> Hashable:
    return node.base if isinstance(node, sp.Indexed) else node.func


def _monomials(
    expr: sp.Expr, heads: set[Hashable], indices: tuple[sp.Symbol, ...]
) -> dict[tuple[Value, ...], sp.Expr]:
    """`expr` as a polynomial in the values of arbitrary functions."""
    if not any(_head(node) in heads for node in sp.preorder_traversal(expr)):
        return {(): expr}
    found: dict[tuple[Value, ...], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    if expr.is_Add:
        for arg in expr.args:
            for values, weight in _monomials(arg, heads, indices).items():
                found[values] += weight
        return found
    if expr.is_Mul:
        first, rest = expr.args[0], sp.Mul(*expr.args[1:])
    elif expr.is_Pow and expr.exp.is_Integer and expr.exp > 1:
        first, rest = expr.base, expr.base ** (expr.exp - 1)
    else:
        slots: list[sp.Expr] = []
        return {((_kind(expr, heads, indices, slots), tuple(slots)),): sp.S.One}
    right = _monomials(rest, heads, indices)
    for values, weight in _monomials(first, heads, indices).items():
        for others, factor in right.items():
            if len(values + others) > _MAX_DEGREE:
                raise Unsolved("too high a power of an arbitrary function")
            found[tuple(sorted(values + others, key=str))] += weight * factor
    return found


def _kind(node: sp.Basic, heads: set[Hashable], indices: tuple, slots: list[sp.Expr]) -> Hashable:
    """The shape of `node`, with its integer arguments taken out and appended to `slots`."""
    labelled = isinstance(node, AppliedUndef | sp.Indexed) and _head(node) in heads
    if not labelled and isinstance(node, sp.Expr) and is_integer(node) and node.has(*indices):
        slots.append(expanded(node))
        return _INTEGER_SLOT
    if isinstance(node, sp.Sum | sp.Product):
        raise Unsolved("a sum stands inside another function")
    parts: list[Hashable] = []
    for arg in node.args:
        if labelled and isinstance(arg, sp.Expr) and is_integer(arg):
            slots.append(expanded(arg))
            parts.append(_INTEGER_SLOT)
        else:
            parts.append(_kind(arg, heads, indices, slots))
    return (node.func, *parts) if parts else node


def _restricted(
    weight: sp.Expr, nest: Nest, equations: list[sp.Expr], region: Region
) -> tuple[_Range, sp.Expr]:
    """The points of `nest` at which all `equations` are zero, and `weight` there."""
    indices, constraints, unsolved = list(nest.indices), nest.constraints(), []
    while equations:
        equation, *equations = equations
        index = next((x for x in indices if slope(equation, x) in (1, -1)), None)
        if index is None:
            unsolved.append(equation)
            continue
        indices.remove(index)
        solution = {index: expanded(index - equation / slope(equation, index))}
        weight = weight.xreplace(solution)
        equations, constraints, unsolved = (
            [expanded(x.xreplace(solution)) for x in forms]
            for forms in (equations, constraints, unsolved)
        )
    if len(indices) == 1:
        constraints = _needed(constraints, weight, indices[0], region)
    return _Range(tuple(indices), frozenset(unsolved), frozenset(constraints)), weight


def _needed(
    constraints: list[sp.Expr], weight: sp.Expr, k: sp.Symbol, region: Region
) -> list[sp.Expr]:
    """One of two limits on the same side can go, if `weight` vanishes between them."""
    varying = weight.as_independent(k, as_Add=False)[1]
    for limit in sorted(constraints, key=sp.count_ops, reverse=True):
        others = [x for x in constraints if x != limit]
        if slope(limit, k) and slope(limit, k) in [slope(x, k) for x in others]:
            beyond = region.assuming([*others, -limit - 1])
            if has_zero_factor(varying, beyond) and has_no_pole(varying, beyond):
                constraints = others
    return constraints
