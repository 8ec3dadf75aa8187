"""Shifting, reversing and exchanging sums."""

from dataclasses import replace

import sympy as sp

from symbolic_bath.sums.nests import Nest, nests_of, over_points
from symbolic_bath.sums.regions import Region, Unsolved, expanded


def exchanged_nest(nest: Nest, region: Region) -> sp.Expr:
    """`nest` with its two outermost sums exchanged."""
    outer = Nest(Nest(nest.summand, nest.limits[2:]).as_expr(), nest.limits[:2])
    # What an index is declared to be holds only on its old range.
    plain = {index: sp.Dummy(index.name, integer=True) for index in outer.indices}
    outer = outer.replaced(plain)
    result = over_points(outer.summand, outer.indices[::-1], outer.constraints(), region)
    return result.xreplace({dummy: index for index, dummy in plain.items()})


def exchanged_if_safe(node: sp.Expr, region: Region) -> sp.Expr:
    """`node` in the other order, if it is a double sum that is finite or has no negative term."""
    nests = nests_of(node)
    if len(nests) != 1 or len(nests[0].limits) < 2:
        raise Unsolved("not a double sum")
    nest = nests[0]
    if nest.is_infinite and not nest.inside(region).nonnegative(nest.summand):
        raise Unsolved("the series may not converge absolutely")
    return exchanged_nest(nest, region)


def moved(nest: Nest, index: sp.Symbol, sign: int, shift: sp.Expr) -> Nest:
    """`nest` with its outermost index replaced by `sign * index + shift`."""
    old, lower, upper = nest.limits[0]
    ends = [
        expanded(sign * (end - shift)) if end.is_finite is not False else sign * end
        for end in (lower, upper)
    ]
    rest = Nest(nest.summand, nest.limits[1:]).replaced({old: sign * index + shift})
    return replace(rest, limits=((index, *ends[::sign]), *rest.limits))
