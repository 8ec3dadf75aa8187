"""What an expression spans at a point: which modes it has, and how many levels it reaches."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from symbolic_bath.algebra.compounds import Dissipator, Evolved, Exp, Propagator
from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Ladder, Raise
from symbolic_bath.algebra.states import Bra, FockKet
from symbolic_bath.proof.evaluation.balls import integer, simplest
from symbolic_bath.proof.evaluation.evolution import TIME, hamiltonian_of
from symbolic_bath.proof.evaluation.resources import NoValue, TooCostly, Unreadable
from symbolic_bath.proof.evaluation.scalars import index_runs, landmark, peeled, value
from symbolic_bath.proof.evaluation.scope import Scope, is_scalar, symbols_in
from symbolic_bath.proof.evaluation.space import Site

_MAX_WITNESSES = 24


@lru_cache(maxsize=4096)
def modes_in(expr: sp.Basic) -> frozenset[Mode]:
    return (
        frozenset([expr])
        if isinstance(expr, Mode)
        else frozenset().union(*map(modes_in, expr.args))
    )


def site_of(mode: Mode, scope: Scope) -> Site:
    indices = (integer(value(entry, scope), "the index of a mode") for entry in mode.index)
    return mode.species, mode.name, tuple(indices)


def sites_in(expr: sp.Basic, scope: Scope) -> Iterator[Site]:
    """The modes that `expr` mentions, with sums and products over their indices run through."""
    modes = modes_in(expr)
    if isinstance(expr, Mode) or not any(map(symbols_in, modes)):
        yield from (site_of(mode, scope) for mode in modes)
        return
    if isinstance(expr, sp.Sum | sp.Product):
        body, index, lower, upper = peeled(expr)
        if any(index in symbols_in(mode) for mode in modes) or body is not expr.function:
            runs = index_runs(lower, upper, scope)
            if not isinstance(runs, range):
                raise Unreadable("it has infinitely many modes")
            for k in runs:
                yield from sites_in(body, scope.bind(index, k))
            return
    for part in expr.args:
        yield from sites_in(part, scope)


def reach(expr: sp.Basic, scope: Scope) -> int:
    """By how many Fock levels the finite parts of `expr` can bring a high state into view.

    An infinite vector or trace must be followed at least that far: cut off below level 100,
    ⟨0|a¹⁰⁰ e^{a†}|0⟩ would be 0 at every precision.
    """
    return max(scope.remembered(expr, _climb))


def _climb(expr: sp.Basic, scope: Scope) -> tuple[int, int]:
    """The most creators and the most annihilators in one term."""
    if is_scalar(expr):
        return 0, 0
    if isinstance(expr, Ladder):
        return (
            (0, 0) if expr.mode.species != BOSON else (1, 0) if isinstance(expr, Raise) else (0, 1)
        )
    if isinstance(expr, FockKet):
        pairs = zip(expr.modes, expr.labels, strict=True)
        return sum(_count(label, scope) for mode, label in pairs if mode.species == BOSON), 0
    if isinstance(expr, sp.Sum | sp.Product):
        return _climb_through_range(expr, scope)
    if isinstance(expr, Propagator | Exp):
        inner = hamiltonian_of(expr) if isinstance(expr, Propagator) else expr.args[0]
        steps = reach(inner, scope.bind(TIME, 1))
        return (steps, steps) if steps > 2 else (0, 0)
    parts = [scope.remembered(part, _climb) for part in expr.args] or [(0, 0)]
    ups, downs = zip(*parts, strict=True)
    if isinstance(expr, Dagger | Bra):
        return downs[0], ups[0]
    if expr.is_Add or isinstance(expr, sp.Piecewise):
        return max(ups), max(downs)
    if expr.is_Pow and is_scalar(expr.exp) and (times := _count(expr.exp, scope)):
        return times * ups[0], times * downs[0]
    if expr.is_Pow or isinstance(expr, sp.Function | sp.Min | sp.Max):
        return (landmark(expr, lambda part: not is_scalar(part), scope),) * 2
    if isinstance(expr, Dissipator | Evolved):
        return (sum(map(max, parts)) + isinstance(expr, Dissipator) * max(parts[0]),) * 2
    return sum(ups), sum(downs)


def _count(expr: sp.Expr, scope: Scope) -> int:
    try:
        number = simplest(value(expr, scope))
    except TooCostly:
        raise
    except NoValue:
        return 0
    return max(number, 0) if isinstance(number, int) else 0


def _climb_through_range(expr: sp.Sum | sp.Product, scope: Scope) -> tuple[int, int]:
    body, index, lower, upper = peeled(expr)
    runs = index_runs(lower, upper, scope)
    values = runs if isinstance(runs, range) else [start for start, _ in runs]
    parts = [scope.bind(index, k).remembered(body, _climb) for k in values] or [(0, 0)]
    combine = max if isinstance(expr, sp.Sum) else sum
    return combine(up for up, _ in parts), combine(down for _, down in parts)


def witnesses(expr: sp.Basic, scope: Scope) -> Iterator[dict[Site, int]]:
    """For each of the longest words of ladder operators, the lowest levels that survive it."""
    for word in _longest_words(expr):
        needed: dict[Site, int] = {}
        if symbols_in(word) <= scope.bindings.keys():
            for ladder, exponent in (factor.as_base_exp() for factor in word.args):
                site, steps = site_of(ladder.mode, scope), _count(exponent, scope)
                shift = -steps if isinstance(ladder, Raise) else steps
                needed[site] = max(0, needed.get(site, 0) + shift)
            yield needed


@lru_cache(maxsize=64)
def _longest_words(expr: sp.Basic) -> list[sp.Tuple]:
    def ladders(part: sp.Expr) -> list[sp.Expr]:
        return [x for x in part.args if isinstance(x.args[0] if x.is_Pow else x, Ladder)]

    parts = sp.preorder_traversal(expr)
    words = dict.fromkeys(sp.Tuple(*ladders(x)) for x in parts if x.is_Mul)
    words |= dict.fromkeys(
        sp.Tuple(x) for x in sp.ordered(expr.atoms(sp.Pow)) if isinstance(x.base, Ladder)
    )
    return sorted(words, key=len, reverse=True)[:_MAX_WITNESSES]
