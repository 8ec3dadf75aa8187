"""Expressions as lists of nested sums, with all factors moved inside."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.sums.regions import Region, Unsolved, expanded, fresh_symbol, slope

Limit = tuple[sp.Symbol, sp.Expr, sp.Expr]

_MAX_NESTS = 200
_MAX_POWER = 4


@dataclass(frozen=True)
class Nest:
    """The sum of `summand` over `limits`, of which the outermost comes first."""

    summand: sp.Expr
    limits: tuple[Limit, ...] = ()

    @property
    def indices(self) -> tuple[sp.Symbol, ...]:
        """The indices, outermost first."""
        return tuple(limit[0] for limit in self.limits)

    @property
    def is_infinite(self) -> bool:
        """Whether some limit is infinite."""
        return any(end in (sp.oo, -sp.oo) for limit in self.limits for end in limit)

    def as_expr(self) -> sp.Expr:
        """The nest as a SymPy expression."""
        return sp.Sum(self.summand, *reversed(self.limits)) if self.limits else self.summand

    def inner(self) -> sp.Expr:
        """What the outermost sum adds up."""
        return Nest(self.summand, self.limits[1:]).as_expr()

    def replaced(self, values: dict[sp.Symbol, sp.Expr]) -> "Nest":
        """The nest with `values` put into its summand and its limits."""
        limits = tuple(tuple(x.xreplace(values) for x in limit) for limit in self.limits)
        return Nest(self.summand.xreplace(values), limits)

    def constraints(self) -> list[sp.Expr]:
        """The expressions that are all at least 0 exactly at the points summed over."""
        found = []
        for index, lower, upper in self.limits:
            found += [index - x for x in (lower.args if isinstance(lower, sp.Max) else [lower])]
            found += [x - index for x in (upper.args if isinstance(upper, sp.Min) else [upper])]
        return [expanded(x) for x in found if not x.has(sp.oo, -sp.oo)]

    def inside(self, region: Region) -> Region:
        """`region` with the indices in their ranges."""
        return region.assuming(self.constraints())


def nests_of(expr: sp.Expr) -> list[Nest]:
    """Nests that add up to `expr`. An infinite sum is never split, as its parts may diverge."""
    if not expr.has(sp.Sum):
        return [Nest(expr)]
    if expr.is_Add:
        loose, sums = expr.as_independent(sp.Sum, as_Add=True)
        found = [nest for arg in sp.Add.make_args(sums) for nest in nests_of(arg)]
        return found + ([Nest(loose)] if loose != 0 else [])
    if expr.is_Mul:
        return reduce(_products, map(nests_of, expr.args))
    if expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= _MAX_POWER:
        return reduce(_products, [nests_of(expr.base)] * int(expr.exp))
    if isinstance(expr, sp.Sum):
        body, *limit = outermost(expr)
        inner = nests_of(body)
        if len(inner) > 1 and Nest(body, (tuple(limit),)).is_infinite:
            inner = [Nest(body)]
        return [Nest(nest.summand, (tuple(limit), *nest.limits)) for nest in inner]
    return [Nest(expr)]


def over_points(
    summand: sp.Expr, indices: Sequence[sp.Symbol], constraints: Iterable[sp.Expr], region: Region
) -> sp.Expr:
    """The sum over the integer points at which all `constraints` are at least 0.

    The limits come from eliminating the `indices` from the last, and innermost, to the first.
    """
    exact, limits = set(constraints), []
    implied: set[sp.Expr] = set()
    for index in reversed(indices):
        lowers, uppers = _bounds(exact, implied, index)
        exact = {x for x in exact if not x.has(index)}
        implied = {x for x in implied if not x.has(index)}
        implied |= {expanded(upper - lower) for upper in uppers for lower in lowers}
        outer = region.assuming(sp.ordered(x for x in exact | implied if x.has(*indices)))
        limits.append((index, _extreme(lowers, sp.Max, outer), _extreme(uppers, sp.Min, outer)))
    value = sp.Sum(summand, *limits) if limits else summand
    conditions = [sp.Ge(x, 0) for x in sp.ordered(exact) if not region.nonnegative(x)]
    return sp.Piecewise((value, sp.And(*conditions)), (0, True))


def _bounds(exact: set, implied: set, index: sp.Symbol) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The lower and the upper bounds on `index`. Those merely `implied` may be left out."""
    lowers, uppers = [], []
    for constraint in sp.ordered(x for x in exact | implied if x.has(index)):
        rate = slope(constraint, index)
        if rate is None or not rate.is_Integer:
            if constraint in exact:
                raise Unsolved(f"the limit {constraint} >= 0 is not linear in {index}")
            continue
        bound = expanded(index - constraint / rate)
        if rate > 0:
            lowers.append(bound if rate == 1 else sp.ceiling(bound))
        else:
            uppers.append(bound if rate == -1 else sp.floor(bound))
    return lowers, uppers


def _extreme(bounds: list[sp.Expr], kind: type, region: Region) -> sp.Expr:
    sign = 1 if kind is sp.Max else -1
    kept = sorted(set(bounds), key=sp.default_sort_key)
    for bound in list(kept):
        if any(x != bound and region.nonnegative(expanded(sign * (x - bound))) for x in kept):
            kept.remove(bound)
    return kind(*kept)


def _products(left: list[Nest], right: list[Nest]) -> list[Nest]:
    if len(left) * len(right) > _MAX_NESTS:
        raise Unsolved("the product has too many sums")
    return [_product(x, y) for x in left for y in right]


def _product(x: Nest, y: Nest) -> Nest:
    for index in y.indices:
        if x.as_expr().has(index):
            y = y.replaced({index: fresh_symbol(index.name, [x.as_expr(), y.as_expr()])})
    return Nest(x.summand * y.summand, x.limits + y.limits)
