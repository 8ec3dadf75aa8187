"""Shifting, reversing and exchanging sums."""

from dataclasses import replace

import sympy as sp

from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.nests import Nest, nests_of, over_points
from symbolic_bath.sums.regions import Region, Unsolved, expanded


def shifted(series: sp.Sum, index: sp.Symbol, by: sp.Expr | int) -> sp.Sum:
    """The same sum with `index + by` in place of `index`, and the limits moved to match.

    >>> k, n = sp.symbols("k n", integer=True)
    >>> shifted(sp.Sum(sp.Function("f")(k - 1), (k, 1, n)), k, 1)
    Sum(f(k), (k, 0, n - 1))
    """
    by = sp.S(by) if isinstance(by, int) else by
    if not isinstance(series, sp.Sum) or index not in series.variables:
        raise InputError(f"cannot shift {index}: it is not an index of {series}")
    place = series.variables.index(index)
    if not (isinstance(by, sp.Expr) and is_integer(by)) or by.has(*series.variables[: place + 1]):
        raise InputError(f"the shift must be an integer, free of {index} and inner indices: {by}")
    (_, lower, upper), moved = series.limits[place], {index: index + by}
    inner = [(j, *(end.subs(moved) for end in ends)) for j, *ends in series.limits[:place]]
    _require_faithful(index, lower - by)
    limits = [*inner, (index, lower - by, upper - by), *series.limits[place + 1 :]]
    return sp.Sum(series.function.subs(moved), *limits)


def exchanged(series: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> sp.Expr:
    """A double sum with its two outermost sums exchanged, and all factors moved inside.

    An infinite sum keeps its value if it converges absolutely.

    >>> j, k, n = sp.symbols("j k n", integer=True)
    >>> exchanged(sp.Sum(sp.Function("f")(j, k), (j, 0, k), (k, 0, n)))
    Sum(f(j, k), (k, j, n), (j, 0, n))
    """
    nests = nests_of(series)
    if len(nests) != 1 or len(nests[0].limits) < 2:
        raise UnsupportedError(f"cannot exchange the sums of {series}: it is not one double sum")
    return exchanged_nest(nests[0], Region(assumptions))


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


def _require_faithful(index: sp.Symbol, lower: sp.Expr) -> None:
    """A declared sign that the new range contradicts would let SymPy simplify wrongly."""
    least = 1 if index.is_positive else 0 if index.is_nonnegative else None
    if least is not None and lower.is_Integer and lower < least:
        raise InputError(f"the shift takes {index} to {lower}: declare it with integer=True only")
