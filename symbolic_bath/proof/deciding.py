"""The three verdicts: an exact proof, an independent counterexample, or neither."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import TypeVar

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.polynomials.mode_ranges import indices_in_range
from symbolic_bath.algebra.states import PartialTrace, Trace
from symbolic_bath.algebra.unattached import attached
from symbolic_bath.deadline import TimeLimitError, within
from symbolic_bath.errors import InputError, LimitError, SymbolicBathError
from symbolic_bath.proof.counterexample import Search, find_counterexample
from symbolic_bath.proof.domains import describe_domains, with_default_domains
from symbolic_bath.proof.provers.search import ProofSearch, reported_failure
from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions, exact
from symbolic_bath.scalars.evidence import Proof

Result = TypeVar("Result")
Reformulation = tuple[sp.Expr, Proof]

DEFAULT_SECONDS = 10.0
# Shares of the time that is left. The provers leave some for the full search.
_FIRST_SEARCH_SHARE, _PROOF_SHARE, _DIFFERENCE_SHARE = 0.5, 0.7, 0.3
# After so long the provers make way for the full search, and start again if it finds nothing.
_FIRST_TURN_SECONDS = 7.0
_DIFFERENCE_SECONDS = 3.0


def decide(
    lhs: object,
    rhs: object,
    assumptions: Assumptions = NO_ASSUMPTIONS,
    timeout: float | None = DEFAULT_SECONDS,
    reformulations: Sequence[Reformulation] = (),
    search_first: bool = False,
) -> Verdict:
    """Decide whether lhs = rhs within `timeout` seconds.

    Each of `reformulations` is an expression that is zero only if the claim holds, with the proof
    of that. They are tried first. Only the sides themselves can be refuted. `search_first` is for
    a claim that is expected to be false: the full search then runs before any prover.
    """
    if timeout is not None and not timeout > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {timeout}")
    try:
        given = attached(adopt(lhs, "the left side"), adopt(rhs, "the right side"))
        sides = [exact(side) for side in given]
        others = [exact(claim) for claim, _ in reformulations]
        left, right, *rest = with_default_domains([*sides, *others, *assumptions.facts])
        claims = list(zip(rest, (proof for _, proof in reformulations), strict=False))
        stated = Assumptions(rest[len(others) :])
        verdict = _Trial(left, right, stated, timeout).run(claims, search_first)
    except RecursionError:
        raise LimitError(
            "the expression is nested too deeply: the limit is about 100 levels"
        ) from None
    reading = (*describe_domains([left, right]), *map(str, stated.facts))
    return replace(verdict, assumptions=reading, lhs=left, rhs=right)


class _Trial:
    """One claim, and the time that is left for it."""

    def __init__(
        self, lhs: sp.Expr, rhs: sp.Expr, assumptions: Assumptions, timeout: float | None
    ) -> None:
        self._lhs, self._rhs, self._assumptions, self._timeout = lhs, rhs, assumptions, timeout
        # A mode outside the range over which its family is summed does not exist.
        self._in_range = indices_in_range(sp.Tuple(lhs, rhs), assumptions)
        self._start = time.monotonic()
        self._timed_out = False
        self._provers = ProofSearch()

    def run(self, reformulations: Sequence[Reformulation], search_first: bool) -> Verdict:
        if self._assumptions.is_contradictory():
            return Verdict("undecided", reason="the assumptions contradict each other")
        if self._lhs.has(sp.nan, sp.zoo) or self._rhs.has(sp.nan, sp.zoo):
            return Verdict("undecided", reason="a side is undefined")
        if part := _taken_to_commute(sp.Tuple(self._lhs, self._rhs)):
            reason = f"SymPy takes {part} for a number, and may have changed the order of factors"
            return Verdict("undecided", reason=reason)
        claims = [*reformulations, (self._lhs - self._rhs, Proof())]
        search = self._search("full" if search_first else "quick", _FIRST_SEARCH_SHARE)
        if not search.counterexample:
            if proof := self._timed(_PROOF_SHARE, lambda: self._prove(claims), _FIRST_TURN_SECONDS):
                return self._proved(proof, search)
            if not search_first:
                search = max(self._search("full", 1.0), search, key=_weight)
        if not search.counterexample and self._timed_out and self._left() > _FIRST_TURN_SECONDS:
            self._timed_out, self._provers = False, ProofSearch()
            if proof := self._timed(1.0, lambda: self._prove(claims)):
                return self._proved(proof, search)
        if not search.counterexample:
            return Verdict("undecided", reason=self._why_undecided(search))
        difference = self._timed(_DIFFERENCE_SHARE, self._difference, _DIFFERENCE_SECONDS)
        return Verdict(
            "refuted", "counterexample", counterexample=search.counterexample, difference=difference
        )

    def _left(self) -> float:
        return max(0, (self._timeout or inf) - (time.monotonic() - self._start))

    def _timed(self, share: float, work: Callable[[], Result], most: float = inf) -> Result | None:
        """The result of `work`, or None if it fails or outlasts its share of the time left."""
        try:
            return within(min(share * self._left(), most), work)
        except TimeLimitError:
            self._timed_out = True
        except (SymbolicBathError, RecursionError, Warning):
            raise
        except Exception as error:
            self._provers.reasons.append(reported_failure("a search", error))
        return None

    def _search(self, effort: str, share: float) -> Search:
        claim = self._lhs, self._rhs, self._assumptions.plus(*self._in_range)
        found = self._timed(share, lambda: find_counterexample(*claim, effort))
        return found or Search(None, 0, "")

    def _prove(self, claims: Sequence[Reformulation]) -> Proof | None:
        for given in dict.fromkeys([(), self._in_range]):
            for claim, reduction in claims:
                if proof := self._provers.prove(claim, self._assumptions.plus(*given)):
                    return reduction + Proof(conditions=given) + proof
        return None

    def _proved(self, proof: Proof, search: Search) -> Verdict:
        # SymPy cancels equal terms at once, so no prover has seen whether these exist.
        difference = self._lhs - self._rhs
        risky = sp.Tuple(self._lhs, self._rhs).atoms(sp.Sum, sp.Integral, Trace, PartialTrace)
        unseen = [part for part in risky if _may_diverge(part) and not difference.has(part)]
        shares_a_sum = any(isinstance(x, sp.Sum) and not x.has(Node) for x in unseen)
        if shares_a_sum and not (search.agreed or self._search("full", 1.0).agreed):
            reason = "the sides share a sum, and no point was found at which it is defined"
            return Verdict("undecided", reason=reason)
        if unseen:
            proof += Proof(conditions=("both sides are defined",))
        return Verdict(
            "proved",
            ", ".join(proof.methods) or "identical sides",
            conditions=tuple(x for x in proof.conditions if x is not sp.true),
            axioms=proof.axioms,
        )

    def _why_undecided(self, search: Search) -> str:
        if self._timed_out:
            cause = f"the time limit of {self._timeout:g} s was reached"
        else:
            cause = next(iter(self._provers.reasons), "no exact method applies")
        if search.agreed:
            return f"{cause}; the sides agreed numerically at {search.agreed} points"
        detail = f" ({search.reason})" if search.reason else ""
        return f"{cause}; the sides could not be compared numerically{detail}"

    def _difference(self) -> sp.Expr | None:
        """lhs − rhs in a simple form, if it has one."""
        from symbolic_bath.proof.difference import simple_difference

        return simple_difference(self._lhs - self._rhs, self._assumptions)


def _taken_to_commute(expr: sp.Basic) -> sp.Expr | None:
    """A function of an operator, such as |a|, that SymPy moves past other operators."""
    functions = (x for x in expr.atoms(sp.Function) if x.is_commutative)
    found = (x for x in functions if any(y.is_commutative is False for y in x.args))
    return next(sp.ordered(found), None)


def _weight(search: Search) -> tuple[bool, int]:
    return search.counterexample is not None, search.agreed


def _may_diverge(part: sp.Expr) -> bool:
    if isinstance(part, sp.Sum):
        poles = any(power.exp.is_negative for power in part.function.atoms(sp.Pow))
        return poles or part.has(sp.oo, -sp.oo)
    return True
