"""Proofs by induction on a limit: a recurrence for the whole expression, and its first values."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

import sympy as sp

from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.sums.binding import outermost_binders
from symbolic_bath.sums.certificates import Certificate, initial_values_needed
from symbolic_bath.sums.factors import collected, integer_symbols, terms_of
from symbolic_bath.sums.methods import Effort
from symbolic_bath.sums.nests import Nest, nests_of
from symbolic_bath.sums.poles import in_general_position, poles
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.recurrences import checked_recurrence, from_some_start
from symbolic_bath.sums.regions import Region, Undecided, Unsolved, expanded, slope, threshold
from symbolic_bath.sums.search import zeilberger
from symbolic_bath.sums.summation import Summation
from symbolic_bath.sums.terms import Term, total

MAX_ORDER = 4


class Prover(Protocol):
    """What induction needs from the prover that calls it."""

    @property
    def record(self) -> Record:
        """The proof so far."""

    def require_zero(self, expr: sp.Expr, region: Region) -> None:
        """Return if `expr` is proved to vanish throughout `region`; else raise `Unsolved`."""


def inductions(expr: sp.Expr, region: Region, prover: Prover) -> Iterator[Callable[[], None]]:
    """Attempts to prove `expr` zero. Its sums and products must start at 0."""
    ends = [outermost(node)[3] for node in outermost_binders(expr)]
    for n in integer_symbols(sp.Tuple(*ends)):
        rising = [end for end in ends if (x := slope(end, n)) and x.is_Integer and x > 0]
        for method in (_by_last_terms, _by_recurrence) if rising else ():
            yield partial(method, expr, n, rising[0], region, prover)


def _by_last_terms(
    expr: sp.Expr, n: sp.Symbol, end: sp.Expr, region: Region, prover: Prover
) -> None:
    """Going from n to n + 1 adds terms; the hypothesis then eliminates one sum or product."""
    j = region.fresh(n.name, expr)
    current = expr.xreplace({n: j})
    nodes = {node: _free_of(node, j) for node in outermost_binders(current)}
    names = {node: sp.Dummy() for node in nodes.values()}
    hypothesis = current.xreplace({node: names[same] for node, same in nodes.items()})
    following = hypothesis.xreplace({j: j + 1})
    following = following.xreplace({name: _extended(x, j, name) for x, name in names.items()})

    def step(running: Region) -> None:
        _require_defined(current, j, running)
        if not all(running.decide(outermost(node)[3] + 1) for node in names if node.has(j)):
            raise Unsolved("a range is empty")
        for name in names.values():
            weight = hypothesis.diff(name)
            if not weight.has(*names.values()) and running.nonzero(weight):
                solved = following.xreplace({name: -hypothesis.xreplace({name: 0}) / weight})
                claim = solved.xreplace({name: node for node, name in names.items()})
                return prover.require_zero(claim, running)
        raise Unsolved("the hypothesis cannot be solved for a sum")

    start, _ = from_some_start(step, j, threshold(Undecided(end), n), n, region)
    prover.require_zero(expr.xreplace({n: start}), region)
    prover.record.note(f"induction on {n}")


def _by_recurrence(
    expr: sp.Expr, n: sp.Symbol, end: sp.Expr, region: Region, prover: Prover
) -> None:
    """The recurrence of one sum annihilates the whole expression, whose first values vanish."""
    j = region.fresh(n.name, expr)
    current = expr.xreplace({n: j})
    nests = nests_of(current)
    singles = [
        x for x in nests if len(x.limits) == 1 and not x.is_infinite and x.limits[0][2].has(j)
    ]
    if not singles:
        raise Unsolved(f"no single sum has {n} in its limit")
    chosen = min(singles, key=lambda nest: sp.count_ops(nest.summand))
    nests.remove(chosen)
    rest = sp.Add(*(nest.as_expr() for nest in nests))

    def step(running: Region) -> int:
        certificate = _certificate(chosen, j, running)
        rule = checked_recurrence(certificate, j, chosen.limits[0][2], running)
        order = initial_values_needed(rule, running)
        if not in_general_position(poles(1 / rule.weights[-1].as_expr(), running), expr, running):
            raise Unsolved("the leading coefficient may vanish")
        claim = total(rule.remainder)
        for i, weight in enumerate(rule.weights):
            later = current.xreplace({j: j + i})
            _require_defined(later, j, running)
            _require_same_summand(chosen, certificate.summands[i], j, i, running)
            claim += weight.as_expr() * rest.xreplace({j: j + i})
        prover.require_zero(claim, running)
        prover.record.note(f"a common recurrence in {n}", certificate=certificate)
        return order

    start, order = from_some_start(step, j, threshold(Undecided(end), n), n, region)
    for i in range(order):
        prover.require_zero(expr.xreplace({n: start + i}), region)
    prover.record.note("initial values")


def _certificate(nest: Nest, j: sp.Symbol, running: Region) -> Certificate:
    summand = _summand(nest, running)
    for order in range(1, MAX_ORDER + 1):
        certificate = zeilberger(summand, nest.indices[0], j, order)
        if certificate is not None and certificate.weights[-1]:
            return certificate
    raise Unsolved(f"no recurrence of order at most {MAX_ORDER}")


def _summand(nest: Nest, running: Region) -> Term:
    """The summand of `nest` as one term, which equals it on the whole range."""
    k, inside = nest.indices[0], nest.inside(running)
    try:
        parts = collected(terms_of(nest.summand, inside), inside, k)
    except Undecided as question:
        if question.value.has(k):
            raise Unsolved("the summand changes its form inside the range") from None
        raise
    if len(parts) != 1:
        raise Unsolved("the summand is not one hypergeometric term")
    return parts[0]


def _require_same_summand(nest: Nest, claimed: Term, j: sp.Symbol, i: int, running: Region) -> None:
    """A binomial that is a quotient of factorials at j need not be that one at j + i."""
    if _summand(nest.replaced({j: j + i}), running) / claimed != Term(sp.S.One):
        raise Unsolved("the summand changes its form between steps")


def _require_defined(expr: sp.Expr, j: sp.Symbol, running: Region) -> None:
    """A step that holds only where it is defined would carry nothing across a pole."""
    plain = Summation(Record(), Effort.NONE, lenient=True).resolve(expr, running)
    terms_of(plain, running)
    moving = [pole for pole in poles(plain, running) if pole.has(j)]
    if any(
        all(x.is_integer for x in pole.free_symbols) and not pole.is_Function for pole in moving
    ):
        raise Unsolved("a denominator may vanish on the way")


def _free_of(node: sp.Sum | sp.Product, j: sp.Symbol) -> sp.Sum | sp.Product:
    """`node`, reversed if need be, with `j` only in its upper limit, and its index renamed."""
    body, k, lower, upper = outermost(node)
    if lower == 0 and body.has(j) and upper is not sp.oo:
        body = body.xreplace({k: upper - k})
    rate = slope(upper, j)
    if body.has(j) or lower != 0 or rate is None or not (rate.is_Integer and rate >= 0):
        raise Unsolved(f"the terms depend on {j}")
    return node.func(body, (k, lower, upper))


def _extended(node: sp.Sum | sp.Product, j: sp.Symbol, name: sp.Dummy) -> sp.Expr:
    body, k, _, upper = outermost(node)
    more = (body.xreplace({k: expanded(upper + i + 1)}) for i in range(slope(upper, j) or 0))
    return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(name, *more)
