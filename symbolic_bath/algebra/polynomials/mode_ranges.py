"""The convention that a mode lies in the range over which its family is summed."""

from collections.abc import Iterator, Mapping

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.polynomials.mode_sums import range_margins
from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.scalars.assumptions import Assumptions

_Range = tuple[sp.Expr, sp.Expr]
_Place = tuple[str, str, int, int]


def indices_in_range(expr: sp.Basic, assumptions: Assumptions) -> tuple[Boolean, ...]:
    """The relations, not yet assumed, that put each free mode index of `expr` in its range.

    A family has a range when all sums over it use the same one, with unshifted indices. An index
    that is known to lie outside it stays there.

    >>> from symbolic_bath import boson
    >>> j, k, n = sp.symbols("j k n", integer=True)
    >>> indices_in_range(boson("a", k) * sp.Sum(boson("a", j), (j, 1, n)), Assumptions())
    (k - 1 >= 0, -k + n >= 0)
    """
    ranges: dict[_Place, set[_Range | None]] = {}
    free: list[tuple[_Place, sp.Expr]] = []
    for mode, bound in _modes(expr, {}):
        for position, index in enumerate(mode.index):
            place = (mode.species, mode.name, len(mode.index), position)
            if not index.has(*bound):
                free.append((place, index))
            elif index not in bound or not sp.Tuple(*bound[index]).has(*bound):
                ranges.setdefault(place, set()).add(bound.get(index))
    margins: list[sp.Expr] = []
    for place, index in free:
        ends, *others = ranges.get(place, [None])
        own = range_margins(index, *ends) if ends and not others else ()
        if not assumptions.plus(*(margin >= 0 for margin in own)).is_contradictory():
            margins += own
    return tuple(x >= 0 for x in dict.fromkeys(margins) if not assumptions.is_nonnegative(x))


def _modes(
    expr: sp.Basic, bound: Mapping[sp.Symbol, _Range]
) -> Iterator[tuple[Mode, Mapping[sp.Symbol, _Range]]]:
    if isinstance(expr, Mode):
        yield expr, bound
    elif isinstance(expr, sp.Sum | sp.Product):
        body, index, lower, upper = outermost(expr)
        yield from _modes(body, {**bound, index: (lower, upper)})
    else:
        for argument in expr.args:
            yield from _modes(argument, bound)
