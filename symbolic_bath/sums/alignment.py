"""Putting several sums under one summation sign, so that they can be compared term by term."""

from collections.abc import Iterator
from functools import cmp_to_key, lru_cache
from itertools import pairwise, product, takewhile

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.arbitrary import arbitrary_heads
from symbolic_bath.sums.factors import collected, terms_of
from symbolic_bath.sums.nests import Limit, Nest
from symbolic_bath.sums.regions import Region, Unsolved, expanded, fresh_symbol, slope
from symbolic_bath.sums.reindexing import moved
from symbolic_bath.sums.terms import Term

_MAX_PLACEMENTS = 12
_SIMILAR, _PROPORTIONAL = 1, 2
_INNER_INDICES = sp.symbols("j:3", cls=sp.Dummy, integer=True)


def matching(nests: list[Nest], k: sp.Symbol, region: Region) -> list[Nest] | None:
    """`nests` over the index `k`, each placed so that it is like an earlier one, if it can be.

    None if no two of them are alike.
    """
    placed, found = [moved(nests[0], k, 1, sp.S.Zero)], False
    enough = _PROPORTIONAL if len(nests) == 2 or arbitrary_heads(nests) else _SIMILAR
    for nest in nests[1:]:
        options = ((x, other) for other in _distinct(placed) for x in _placements(nest, other, k))
        score, best = 0, next(_placements(nest, placed[0], k))
        for option, other in options:
            if (likeness := _likeness(option, other, k, region)) > score:
                score, best = likeness, option
            if score >= enough:
                break
        placed.append(best)
        found = found or score > 0
    return placed if found else None


def united(nests: list[Nest]) -> Nest | None:
    """One nest for all `nests`, over the outer limits that they share, if there are any."""
    everything = [nest.as_expr() for nest in nests]
    indices: list[sp.Symbol] = []
    for index in nests[0].indices:
        indices.append(fresh_symbol(index.name, [*everything, *indices]))
    nests = [x.replaced(dict(zip(x.indices, indices, strict=False))) for x in nests]
    limits = zip(*(nest.limits for nest in nests), strict=False)
    shared = tuple(level[0] for level in takewhile(lambda level: len(set(level)) == 1, limits))
    bodies = (Nest(nest.summand, nest.limits[len(shared) :]).as_expr() for nest in nests)
    return Nest(sp.Add(*bodies), shared) if shared else None


def guesses(nests: list[Nest], k: sp.Symbol) -> Iterator[list[Nest]]:
    """Placements of `nests` over the index `k` that are worth a try when none look alike."""
    placed = [moved(nest, k, 1, sp.S.Zero) for nest in nests]
    yield placed
    if len(nests) == 2:
        others = [x for x in _placements(nests[1], placed[0], k) if x != placed[1]]
        yield from ([placed[0], other] for other in others)
    if len(nests) == 1 and not nests[0].is_infinite:
        # A sum whose terms are odd about the middle is half of itself plus its reverse.
        half = Nest(nests[0].summand / 2, nests[0].limits)
        yield [moved(half, k, 1, sp.S.Zero), moved(half, k, -1, sp.Add(*half.limits[0][1:]))]


def merged(nests: list[Nest], region: Region) -> Iterator[tuple[sp.Expr, Limit]]:
    """Summands and disjoint ranges that add up to `nests`, which have one outermost index."""
    k = nests[0].indices[0]
    spans = [(nest.inner(), nest.limits[0][1], expanded(nest.limits[0][2] + 1)) for nest in nests]
    if any(start is -sp.oo for _, start, _ in spans):
        raise Unsolved("a range has no lower end")
    spans = [span for span in spans if span[2] is sp.oo or region.decide(span[2] - span[1])]

    def order(x: sp.Expr, y: sp.Expr) -> int:
        if sp.oo in (x, y):
            return 1 if x is sp.oo else -1
        return -1 if region.nonnegative(expanded(y - x)) or not region.decide(x - y) else 1

    cuts = sorted(sp.ordered({end for span in spans for end in span[1:]}), key=cmp_to_key(order))
    for i, (start, stop) in enumerate(pairwise(cuts)):
        active = (body for body, a, b in spans if cuts.index(a) <= i < cuts.index(b))
        yield sp.Add(*active), (k, start, stop - 1)


def _distinct(placed: list[Nest]) -> list[Nest]:
    return placed[:1] + placed[1:][-2:]


def _placements(nest: Nest, target: Nest, k: sp.Symbol) -> Iterator[Nest]:
    """Shifts and reversals of `nest` that make one of its ends or arguments match `target`."""
    index, lower, upper = nest.limits[0]
    _, start, end = target.limits[0]
    moves = [(1, lower - start)]
    if upper is not sp.oo:
        moves += [(-1, upper + start)] + (
            [(1, upper - end), (-1, lower + end)] * (end is not sp.oo)
        )
    for rate, rest in _arguments(nest.inner(), index):
        for other_rate, other in _arguments(target.inner(), k):
            shift = expanded((other - rest) / rate)
            if is_integer(shift) and (
                rate == other_rate or (rate == -other_rate and upper.is_finite)
            ):
                moves.append((int(other_rate / rate), shift))
    unique = list(dict.fromkeys((sign, expanded(shift)) for sign, shift in moves))
    return (moved(nest, k, sign, shift) for sign, shift in unique[:_MAX_PLACEMENTS])


@lru_cache(maxsize=256)
def _arguments(expr: sp.Expr, k: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """The arguments rate · k + rest of the functions and the powers in `expr`."""
    nodes, free = expr.atoms(sp.Function, sp.Pow, sp.Indexed), expr.free_symbols
    forms = {
        expanded(x) for node in nodes for x in node.args if isinstance(x, sp.Expr) and x.has(k)
    }
    rates = [(slope(x, k), x) for x in sp.ordered(forms) if x.free_symbols <= free]
    return [(rate, expanded(x - rate * k)) for rate, x in rates if rate and rate.is_Integer]


def _likeness(nest: Nest, other: Nest, k: sp.Symbol, region: Region) -> int:
    """How alike two summands are where the ranges overlap. Inner indices go by their depth."""
    nest, other = (
        x.replaced(dict(zip(x.indices[1:], _INNER_INDICES, strict=False))) for x in (nest, other)
    )
    overlap = nest.inside(other.inside(region))
    if overlap.assumptions.is_contradictory():
        return 0
    try:
        pairs = list(product(_shapes(nest, k, overlap), _shapes(other, k, overlap)))
    except Unsolved:
        return 0
    if any(x == y for x, y in pairs):
        return _PROPORTIONAL
    return _SIMILAR if any((x / y).is_rational_in(k) for x, y in pairs) else 0


def _shapes(nest: Nest, k: sp.Symbol, inside: Region) -> list[Term]:
    varying = nest.summand.as_independent(*nest.indices, as_Add=False)[1]
    parts = collected(terms_of(varying, inside, patient=True), inside, k)
    return [part.separate(k)[1] for part in parts]
