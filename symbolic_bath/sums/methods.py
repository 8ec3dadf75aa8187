"""The order in which the methods are tried on the sum of one hypergeometric term."""

from collections.abc import Callable, Iterable
from enum import IntEnum

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums import hypergeometric
from symbolic_bath.sums.certificates import telescope
from symbolic_bath.sums.convergence import (
    convergence_condition,
    may_jump,
    may_terminate,
    pochhammer,
)
from symbolic_bath.sums.named import by_harmonic_numbers, by_roots_of_unity
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.recurrences import Summer, by_recurrence
from symbolic_bath.sums.regions import Region, Undecided, Unsolved, expanded, slope, threshold
from symbolic_bath.sums.search import find_relation, gosper
from symbolic_bath.sums.series import by_known_series
from symbolic_bath.sums.terms import ONE, Term, total

Method = Callable[[], sp.Expr]


class Effort(IntEnum):
    """How far to go with a sum."""

    NONE = 0
    TELESCOPING = 1
    ELEMENTARY = 2
    HYPERGEOMETRIC = 3
    EXHAUSTIVE = 4


def first_success(methods: Iterable[Method], record: Record) -> sp.Expr:
    """The result of the first method that applies. A pole of a method's own is no verdict."""
    for method in methods:
        try:
            with record.attempt():
                return method()
        except Unsolved:
            continue
    raise Unsolved("no closed form was found")


def finite_sum(
    part: Term, k: sp.Symbol, last: sp.Expr, region: Region, summer: Summer, effort: Effort
) -> sp.Expr:
    """Σ_{k=0}^{last} part, for last >= 0 and a part that is regular there."""
    scale, shape = part.separate(k)
    shape.ratio(k)
    record = summer.record
    support = region.between(k, sp.S.Zero, last).assuming(x - 1 for x in _edges(part, k))
    if support.assumptions.is_contradictory():
        return sp.S.Zero
    methods = [
        lambda: _by_telescoping(shape, k, last, region, record),
        lambda: by_roots_of_unity(shape, k, last, region, record),
        lambda: by_harmonic_numbers(shape, k, last, region, record),
    ]
    if effort >= Effort.ELEMENTARY:
        methods += [
            lambda: _trim(shape, k, last, region, always=False),
            lambda: _by_reduction(shape, k, last, region, summer),
            lambda: by_recurrence(shape, k, last, region, summer),
        ]
    if effort >= Effort.HYPERGEOMETRIC:
        methods.append(lambda: hypergeometric.terminating(shape, k, last, region, record))
    if effort >= Effort.EXHAUSTIVE:
        methods.append(lambda: _trim(shape, k, last, region, always=True))
    return scale.as_expr() * first_success(methods, record)


def infinite_sum(
    part: Term, k: sp.Symbol, region: Region, record: Record, effort: Effort
) -> sp.Expr:
    """Σ_{k>=0} part. The condition for convergence goes into `record`."""
    part.ratio(k)
    _split_at_zeros(part, k, region.between(k, sp.S.Zero, sp.oo))
    form = pochhammer(part, k)
    condition = convergence_condition(form, region)
    methods = [lambda: _by_telescoping(part, k, sp.oo, region, record)]
    if effort >= Effort.ELEMENTARY:
        methods.append(lambda: by_known_series(form, region, record))
    if effort >= Effort.HYPERGEOMETRIC:
        methods.append(lambda: hypergeometric.infinite(form, region, record))
    value = first_success(methods, record)
    if condition is not sp.true:
        record.note("the ratio test", given=(condition,))
        record.sharp &= not may_terminate(form, region)
        record.continuous &= not may_jump(form, region)
    return value


def reject_divergent(part: Term, k: sp.Symbol, region: Region) -> None:
    """Raise `Divergent` if Σ_{k>=0} part is seen to diverge, with no case distinction."""
    inside = region.between(k, sp.S.Zero, sp.oo)
    if all(inside.nonnegative(argument - 1) for argument in _edges(part, k)):
        try:
            form = pochhammer(part, k)
        except Unsolved:
            return
        convergence_condition(form, region)


def _split_at_zeros(part: Term, k: sp.Symbol, inside: Region) -> None:
    """Ask for the range to be cut wherever a reciprocal factorial in `part` starts to vanish."""
    for argument in _edges(part, k):
        inside.decide(argument - 1)


def _edges(part: Term, k: sp.Symbol) -> list[sp.Expr]:
    return [x for x, power in part.gammas if power < 0 and is_integer(x) and x.has(k)]


def _by_telescoping(
    shape: Term, k: sp.Symbol, last: sp.Expr, region: Region, record: Record
) -> sp.Expr:
    certificate = gosper(shape, k)
    if certificate is None:
        raise Unsolved("the summand does not telescope")
    inverse = ONE / certificate.weights[0]
    inverse.require_regular(region)
    try:
        parts = [inverse * x for x in telescope(certificate, sp.S.Zero, last, region)]
    except Undecided as question:
        if last is sp.oo or not question.value.has(k):
            raise
        # The certificate may have a pole just past the end, so the last term is added alone.
        parts = [inverse * x for x in telescope(certificate, sp.S.Zero, last - 1, region)]
        parts.append(shape.at({k: last}))
    record.note("Gosper's algorithm", certificate=certificate)
    return total(parts)


def _trim(shape: Term, k: sp.Symbol, last: sp.Expr, region: Region, always: bool) -> sp.Expr:
    """Ask for vanishing terms to be cut off.

    Unless `always`, only where that is cheap, or where no factorial ends the range on that side.
    """
    inside, edges = region.between(k, sp.S.Zero, last), _edges(shape, k)
    ends = {1: sp.S.Zero, -1: last}
    natural = {
        s
        for s in ends
        for x in edges
        if slope(x, k) == s and expanded(x.xreplace({k: ends[s]})) == 1
    }
    for argument in edges:
        if argument.free_symbols == {k}:
            inside.decide(argument - 1)
        elif slope(argument, k) in (1, -1):
            edge = threshold(Undecided(argument - 1), k)
            cheap = region.nonnegative(edge) and region.nonnegative(last + 1 - edge)
            if always or cheap or slope(argument, k) not in natural:
                inside.decide(argument - 1)
    raise Unsolved("no terms vanish")


def _by_reduction(
    shape: Term, k: sp.Symbol, last: sp.Expr, region: Region, summer: Summer
) -> sp.Expr:
    """Trade a polynomial factor of the summand for a constant one and a telescoping part."""
    polynomial = Term(sp.S.One, tuple((x, p) for x, p in shape.powers if x.has(k) and p > 0))
    core = shape / polynomial
    certificate = find_relation((shape, core), k) if polynomial != ONE else None
    if certificate is None:
        raise Unsolved("the summand has no polynomial factor to remove")
    inverse = ONE / certificate.weights[0]
    inverse.require_regular(region)
    boundary = total(inverse * part for part in telescope(certificate, sp.S.Zero, last, region))
    rest = summer.sum(core.as_expr(), k, sp.S.Zero, last, region)
    summer.record.note("Gosper's algorithm", certificate=certificate)
    return boundary - (inverse * certificate.weights[1]).as_expr() * rest
