"""Recurrences for definite sums: where they hold, and the solution of the simple ones."""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.certificates import (
    Certificate,
    Recurrence,
    initial_values_needed,
    recurrence,
)
from symbolic_bath.sums.factors import collected, integer_symbols
from symbolic_bath.sums.products import term_product
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Region, Undecided, Unsolved, expanded, slope, threshold
from symbolic_bath.sums.search import zeilberger
from symbolic_bath.sums.terms import ONE, Term, rational_term, square_root, term, total

Result = TypeVar("Result")

_MAX_MARGIN = 2
_MAX_RESTARTS = 6


class Summer(Protocol):
    """What the methods need from the evaluator that calls them."""

    @property
    def record(self) -> Record:
        """The proof so far."""

    def sum(
        self, summand: sp.Expr, k: sp.Symbol, lower: sp.Expr, upper: sp.Expr, region: Region
    ) -> sp.Expr:
        """The value of a sum."""

    def only_telescoping(self) -> "Summer":
        """The same evaluator, with no method but Gosper's."""


def checked_recurrence(
    certificate: Certificate, n: sp.Symbol, last: sp.Expr, region: Region
) -> Recurrence:
    """The recurrence that `certificate` proves, keeping clear of its poles at the ends."""
    for margin in range(_MAX_MARGIN + 1):
        try:
            rule = recurrence(certificate, n, last, margin, region)
        except Undecided as question:
            if not question.value.has(certificate.index):
                raise
            continue
        # A remainder such as 1/(1 − n)! is gone after a later start, which this asks for.
        for argument, power in (pair for part in rule.remainder for pair in part.gammas):
            if power < 0 and is_integer(argument) and argument.free_symbols == {n}:
                region.decide(argument - 1)
        return rule
    raise Unsolved("the certificate may have a pole inside the range")


def from_some_start(
    step: Callable[[Region], Result], j: sp.Symbol, start: sp.Expr, n: sp.Symbol, region: Region
) -> tuple[sp.Expr, Result]:
    """A start <= n such that `step` succeeds for all j with start <= j < n, and its result."""
    for _ in range(_MAX_RESTARTS):
        if not region.decide(n - start):
            break
        try:
            return start, step(region.between(j, start, n - 1))
        except Undecided as question:
            if not question.value.has(j):
                raise
            later = threshold(question, j)
            if not region.decide(later - start - 1):
                break
            start = later
    raise Unsolved(f"the recurrence in {n} has no start")


def by_recurrence(
    shape: Term, k: sp.Symbol, last: sp.Expr, region: Region, summer: Summer
) -> sp.Expr:
    """Σ_{k=0}^{last} shape, from a recurrence in one of the parameters that can be solved."""
    for n in _variables(shape, last):
        try:
            with summer.record.attempt():
                return _solve(shape, k, last, n, region, summer)
        except Unsolved:
            continue
    for n in [] if region.quotients else _variables(shape, last):
        # The caller has taken any n! out of the summand.
        for scale in [ONE, term(gammas=[(n + 1, 1)])][: 1 + region.nonnegative(n)]:
            probe = zeilberger(_with_numbers(shape * scale, k, n), k, n, 2)
            if probe is None or not probe.weights[2]:
                break
            if not probe.weights[1]:
                raise Undecided(n, 2)
            if not any(weight.has(n) for weight in probe.weights):
                value = _by_characteristic_roots(shape * scale, k, last, n, region, summer)
                return value / scale.as_expr()
    raise Unsolved("no recurrence that can be solved")


def _with_numbers(shape: Term, *kept: sp.Symbol) -> Term:
    """`shape` at generic values of its other symbols, where a search is quick."""
    others = sp.ordered(shape.as_expr().free_symbols - set(kept))
    values = {x: sp.Rational(3 + 5 * i**2, 7 + 4 * i) for i, x in enumerate(others, 1)}
    return shape.at(values)


def _variables(shape: Term, last: sp.Expr) -> Iterator[sp.Symbol]:
    for n in integer_symbols(last):
        rate = slope(last, n)
        if rate is not None and rate.is_Integer and rate > 0 and shape.has(n):
            yield n


def _solve(
    shape: Term, k: sp.Symbol, last: sp.Expr, n: sp.Symbol, region: Region, summer: Summer
) -> sp.Expr:
    j = region.fresh(n.name, shape.as_expr(), last, k)
    certificate = zeilberger(shape.at({n: j}), k, j, 1)
    if certificate is None or not certificate.weights[1]:
        raise Unsolved(f"no recurrence of first order in {n}")

    def step(running: Region) -> tuple[Term, sp.Expr]:
        rule = checked_recurrence(certificate, j, last.xreplace({n: j}), running)
        initial_values_needed(rule, running)
        rest = total(part / rule.weights[1] for part in collected(rule.remainder, running))
        return -rule.weights[0] / rule.weights[1], rest

    start, (ratio, rest) = from_some_start(step, j, threshold(Undecided(last), n), n, region)

    def growth(end: sp.Expr) -> sp.Expr:
        return term_product(ratio.at({j: j + start}), j, expanded(end - start), _no_exponents)

    first = shape.at({n: start}).as_expr()
    value = summer.sum(first, k, sp.S.Zero, last.xreplace({n: start}), region)
    if rest != 0:
        value += summer.only_telescoping().sum(rest / growth(j + 1), j, start, n - 1, region)
    summer.record.note("Zeilberger's algorithm", certificate=certificate)
    return growth(n) * value


def _by_characteristic_roots(
    shape: Term, k: sp.Symbol, last: sp.Expr, n: sp.Symbol, region: Region, summer: Summer
) -> sp.Expr:
    """Solve a homogeneous recurrence of second order whose coefficients are constant."""
    j = region.fresh(n.name, shape.as_expr(), last, k)
    certificate = zeilberger(shape.at({n: j}), k, j, 2)
    if certificate is None or any(weight.has(j) for weight in certificate.weights):
        raise Unsolved(f"no recurrence of second order in {n} has constant coefficients")

    def step(running: Region) -> None:
        rule = checked_recurrence(certificate, j, last.xreplace({n: j}), running)
        initial_values_needed(rule, running)
        if collected(rule.remainder, running):
            raise Unsolved("the recurrence is not homogeneous")

    start, _ = from_some_start(step, j, threshold(Undecided(last), n), n, region)
    c, b, a = (weight.as_expr() for weight in certificate.weights)
    gap = square_root(rational_term(b**2 - 4 * a * c)) / a
    if not (gap.is_number and gap != 0 or gap.free_symbols and not integer_symbols(gap)):
        raise Unsolved("the characteristic roots may coincide")
    first, second = (
        summer.sum(shape.at({n: x}).as_expr(), k, sp.S.Zero, last.xreplace({n: x}), region)
        for x in (start, start + 1)
    )
    summer.record.note("Zeilberger's algorithm", certificate=certificate)
    u, v = (sp.expand((side * gap - b / a) / 2) for side in (1, -1))
    return ((second - v * first) * u ** (n - start) - (second - u * first) * v ** (n - start)) / gap


def _no_exponents(power: sp.Expr) -> sp.Expr:
    raise Unsolved(f"the recurrence has {power} in an exponent")
