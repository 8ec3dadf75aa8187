"""The methods that show an expression with sums to vanish in a region, and their order."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import sympy as sp

from symbolic_bath.scalars.evidence import Axiom, Proof
from symbolic_bath.sums import alignment
from symbolic_bath.sums.arbitrary import arbitrary_heads, coefficients
from symbolic_bath.sums.binding import (
    BINDERS,
    outermost_binders,
    with_own_indices,
)
from symbolic_bath.sums.conditions import region_condition
from symbolic_bath.sums.functions import (
    with_related_functions,
)
from symbolic_bath.sums.induction import inductions
from symbolic_bath.sums.methods import Effort, first_success
from symbolic_bath.sums.nests import Nest, nests_of
from symbolic_bath.sums.pieces import cancels
from symbolic_bath.sums.poles import at_pole, fixed_poles, in_general_position, poles
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Divergent, Region, Singular, Undecided, Unsolved, by_cases
from symbolic_bath.sums.reindexing import exchanged_nest
from symbolic_bath.sums.sampling import seems_nonzero
from symbolic_bath.sums.summation import Summation

Attempt = Callable[[], None]

ABSOLUTE_CONVERGENCE = "each series converges absolutely"

_MAX_DEPTH = 4
_MAX_EXCHANGES = 3


def _may_cancel(expr: sp.Expr) -> bool:
    """False if `expr` holds sums that are all different, so that arithmetic alone is hopeless."""
    sums = [node.as_dummy() for node in outermost_binders(expr)]
    return not sums or len(set(sums)) < len(sums) or expr.has(sp.Product)


def _asking_last(attempts: Iterable[Attempt]) -> Iterator[Attempt]:
    """The same attempts, but a case distinction is asked for only when all have failed."""
    questions: list[Undecided] = []

    def patiently(attempt: Attempt) -> None:
        try:
            attempt()
        except Undecided as question:
            questions.append(question)
            raise Unsolved("a case distinction is needed") from None

    yield from (partial(patiently, attempt) for attempt in attempts)
    if questions:
        raise questions[0]


@dataclass(frozen=True)
class Prover:
    """Each method returns if it has a proof, and otherwise raises `Unsolved` or `Undecided`."""

    record: Record
    depth: int = 0
    only_matching: bool = False
    may_exchange: bool = True
    inductions_left: int = 2

    def require_zero_where_defined(self, expr: sp.Expr, whole: Region) -> None:
        """Cases in which `expr` has a pole are left out and listed, unless they are typical."""

        def work(region: Region) -> bool:
            try:
                plain = self._plain(region.specialise(expr), region)
            except Divergent:
                raise
            except Singular:
                return False
            with self.record.attempt():
                self._in_region(plain, region)
            return True

        outcomes = list(by_cases(work, whole))
        least = min(region.codimension for region, _ in outcomes)
        if not any(defined and region.codimension == least for region, defined in outcomes):
            raise Unsolved("the expression is undefined in general")
        for region, defined in outcomes:
            if not defined:
                self.record.include(
                    Record(Proof((), (~region_condition(region, whole.assumptions),)))
                )

    def require_zero(self, expr: sp.Expr, region: Region) -> None:
        if self.depth >= _MAX_DEPTH:
            raise Unsolved("the argument is nested too deeply")
        deeper = replace(self, depth=self.depth + 1)
        expr = with_own_indices(expr, region.assumptions)

        def work(case: Region) -> None:
            with self.record.attempt():
                deeper._in_region(deeper._plain(case.specialise(expr), case), case)

        if not region.assumptions.is_contradictory():
            with self.record.attempt():
                list(by_cases(work, region))

    def _plain(self, expr: sp.Expr, region: Region) -> sp.Expr:
        """`expr` without step functions, and with each sum starting at 0."""
        return Summation(self.record, Effort.NONE, lenient=True).resolve(expr, region)

    def _in_region(self, expr: sp.Expr, region: Region) -> None:
        if expr != 0 and seems_nonzero(expr, region.assumptions):
            raise Unsolved("the expression is not zero")
        if _may_cancel(expr) and cancels(with_related_functions(expr, region, self.record), region):
            return
        if not expr.has(*BINDERS):
            raise Unsolved("the terms do not cancel")
        nests = nests_of(expr)
        attempts = chain(
            self._likely(expr, nests, region), _asking_last(self._speculative(expr, nests, region))
        )
        first_success(attempts, self.record)

    def _likely(self, expr: sp.Expr, nests: list[Nest], region: Region) -> Iterator[Attempt]:
        sums = [nest for nest in nests if nest.limits]
        arbitrary = arbitrary_heads(nests)
        single = all(len(nest.limits) == 1 for nest in sums)
        if len(sums) > 1 and len(sums) == len(nests) and (whole := alignment.united(sums)):
            yield partial(
                replace(self, only_matching=self.only_matching or bool(arbitrary))._by_linearity,
                whole,
                region,
            )
        if len(sums) > 1 and (single or len(sums) == 2 or not arbitrary):
            placed = alignment.matching(sums, region.fresh("k", expr), region)
            matcher = self if single else replace(self, only_matching=True)
            if placed is not None:
                yield partial(matcher._term_by_term, placed, nests, region)
        if self.only_matching:
            return
        if not arbitrary:
            yield partial(self._by_closed_forms, expr, region, Effort.ELEMENTARY)
            if single:
                yield partial(self._by_closed_forms, expr, region, Effort.HYPERGEOMETRIC)
        elif single:
            yield partial(self._by_closed_forms, expr, region, Effort.TELESCOPING)
        # Comparing coefficients needs absolute convergence, so single series try it later.
        if arbitrary and not (single and any(nest.is_infinite for nest in sums)):
            yield partial(self._by_coefficients, nests, region)

    def _speculative(self, expr: sp.Expr, nests: list[Nest], region: Region) -> Iterator[Attempt]:
        if self.only_matching:
            return
        sums = [nest for nest in nests if nest.limits]
        arbitrary = arbitrary_heads(nests)
        if not arbitrary:
            yield partial(self._by_closed_forms, expr, region, Effort.EXHAUSTIVE)
        if self.may_exchange and not arbitrary:
            for nest in [nest for nest in sums if len(nest.limits) > 1][:_MAX_EXCHANGES]:
                yield partial(self._by_exchange, nest, nests, region)
        if sums and (len(sums) <= 2 or not arbitrary):
            for guess in alignment.guesses(sums, region.fresh("k", expr)):
                yield partial(self._term_by_term, guess, nests, region)
        if arbitrary and any(nest.is_infinite and len(nest.limits) == 1 for nest in sums):
            yield partial(self._by_coefficients, nests, region)
        if self.inductions_left:
            inner = replace(self, inductions_left=self.inductions_left - 1)
            yield from inductions(expr, region, inner)

    def _by_closed_forms(self, expr: sp.Expr, region: Region, effort: Effort) -> None:
        closed = Summation(self.record, effort, lenient=True).resolve(expr, region)
        if closed == expr:
            raise Unsolved("no sum has a closed form")
        if closed.has(*BINDERS) and effort is Effort.ELEMENTARY:
            self.require_zero(closed, region)
        else:
            self._require_cancelling(closed, region)
        self._cover_poles(expr, closed, region)

    def _require_cancelling(self, expr: sp.Expr, region: Region) -> None:
        """The conditions for convergence may be used, if they exclude nothing else."""
        relations = [x for x in self.record.proof.conditions if not isinstance(x, str)]
        narrow = replace(region, assumptions=region.assumptions.plus(*relations))
        if narrow.assumptions.is_contradictory():
            raise Unsolved("the series never converge together")
        if not _may_cancel(expr):
            raise Unsolved("a sum is left over")
        for where in [region, narrow] if relations and self.record.sharp else [region]:
            if cancels(with_related_functions(expr, where, self.record), where):
                return
        raise Unsolved("the closed forms differ")

    def _cover_poles(self, expr: sp.Expr, closed: sp.Expr, region: Region) -> None:
        """Prove `expr` zero also where `closed`, which stood in for it, divides by zero."""
        for pole in poles(closed, region):
            if in_general_position([pole], expr, region):
                continue
            equation, special = at_pole(expr, pole)
            relations = [x for x in self.record.proof.conditions if not isinstance(x, str)]
            there = replace(region, assumptions=region.assumptions.plus(equation))
            if there.assumptions.is_contradictory() or pole in fixed_poles(expr, region):
                if region.assumptions.implies(equation):
                    raise Unsolved("the expression is undefined")
                continue
            if there.assumptions.plus(*relations).is_contradictory():
                continue
            if special == expr:
                raise Unsolved(f"cannot put in {equation}")
            self.require_zero(special, there)

    def _by_linearity(self, nest: Nest, region: Region) -> None:
        self.require_zero(nest.summand, nest.inside(region))
        self.record.note("comparing term by term")

    def _term_by_term(self, placed: list[Nest], nests: list[Nest], region: Region) -> None:
        """`placed` are the sums among `nests`, over one index."""
        pieces = [nest.summand for nest in nests if not nest.limits]
        for body, limit in alignment.merged(placed, region):
            short = (limit[2] - limit[1]).is_Integer
            if short or not self._vanishes(body, region.between(*limit)):
                if self.only_matching and limit[2] is sp.oo:
                    raise Unsolved("the terms differ")
                pieces.append(sp.Sum(body, limit))
        rest = with_own_indices(sp.Add(*pieces), region.assumptions)
        closed = Summation(self.record, Effort.ELEMENTARY, lenient=True).resolve(rest, region)
        self._require_cancelling(closed, region)
        self._cover_poles(rest, closed, region)
        self.record.note("comparing term by term")

    def _vanishes(self, expr: sp.Expr, region: Region) -> bool:
        try:
            self.require_zero(expr, region)
        except Unsolved:
            return False
        return True

    def _by_coefficients(self, nests: list[Nest], region: Region) -> None:
        for coefficient in coefficients(nests, region):
            self.require_zero(coefficient, region)
        self._note_rearrangement("comparing the coefficients of an arbitrary function", nests)

    def _by_exchange(self, nest: Nest, nests: list[Nest], region: Region) -> None:
        parts = [exchanged_nest(x, region) if x is nest else x.as_expr() for x in nests]
        replace(self, may_exchange=False).require_zero(sp.Add(*parts), region)
        self._note_rearrangement("exchanging the sums", [nest])

    def _note_rearrangement(self, method: str, nests: list[Nest]) -> None:
        if any(nest.is_infinite for nest in nests):
            self.record.note(method, Axiom.EXCHANGE, given=(ABSOLUTE_CONVERGENCE,))
        else:
            self.record.note(method)
