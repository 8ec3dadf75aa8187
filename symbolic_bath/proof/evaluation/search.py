"""Trying points, confirming a difference at a finer resolution, and making it smaller."""

from collections.abc import Callable, Iterator
from math import prod
from typing import NamedTuple, TypeVar

from symbolic_bath.algebra.compounds import Exp, Propagator
from symbolic_bath.algebra.modes import BOSON
from symbolic_bath.algebra.states import CoherentKet, PartialTrace, Trace
from symbolic_bath.proof.evaluation.balls import Number, centre, log_error, log_size, may_vanish
from symbolic_bath.proof.evaluation.claim import Claim, Comparison, Entry, Violated
from symbolic_bath.proof.evaluation.extent import modes_in
from symbolic_bath.proof.evaluation.points import Point, Proposals
from symbolic_bath.proof.evaluation.resources import (
    Budget,
    NoValue,
    Resolution,
    TooCostly,
    Unreadable,
)
from symbolic_bath.proof.evaluation.samples import FAINT_VARIANT

Result = TypeVar("Result")

# A difference is looked for at one resolution, and must be found again at the next.
_RESOLUTIONS = [Resolution(96, 20), Resolution(192, 32), Resolution(384, 96), Resolution(768, 160)]
# A difference must exceed the errors, and the change between two resolutions, by so many bits.
_SUSPECT_BITS, _CONFIRMED_BITS, _STABLE_BITS = 2, 10, 4
# The error of each side must shrink by so many bits, unless so many are known already.
_SHRINKING_BITS, _SETTLED_BITS = 3, 24
# The sides count as agreeing only if they are known to so many bits.
_AGREED_BITS = 10
_REPAIRS = 40
_STYLES = ("generic", "edge", "plain", "edge", "wide", "gentle", "edge", "wide", "wide")
_HEAVY_STYLES = ("gentle", "lowest", "tiny", "lowest", "gentle", "plain", "generic", "wide")
# After so many points of agreement, a search stops at a fifth of its operations.
_CONVINCING_POINTS = 16


class Effort(NamedTuple):
    """Limits of a search: operations in all and for one point, points, and states at each."""

    operations: int
    per_point: int
    points: int
    sources: int
    fine_points: int


EFFORTS = {
    "quick": Effort(6_000, 6_000, 8, 8, 0),
    "full": Effort(1_800_000, 450_000, 150, 40, 2),
}


class Finding(NamedTuple):
    """A confirmed difference."""

    point: Point
    level: int
    comparison: Comparison
    entry: Entry


class Hunt:
    """One search. `agreed` counts the points of agreement, and `obstacle` is why others failed."""

    def __init__(self, claim: Claim, effort: Effort) -> None:
        self._claim, self._effort = claim, effort
        self._proposals = Proposals(claim.symbols, claim.sides, claim.facts)
        self._left = effort.operations
        self._seen: set[Point] = set()
        both = claim.both
        bosonic = any(mode.species == BOSON for mode in modes_in(both))
        self._is_heavy = bosonic and both.has(Exp, Propagator, CoherentKet, Trace, PartialTrace)
        self._sources = min(effort.sources, 3) if self._is_heavy else effort.sources
        self._was_too_costly = False
        # Points at which both sides vanish, as with labels out of range, tell little.
        self._vanished = 0
        self.agreed = 0
        self.obstacle = ""

    def run(self) -> Finding | None:
        """The simplest confirmed difference that the effort allows to find."""
        agreeing: list[Point] = []
        for point in self._points():
            before = self._left
            if finding := self._attempt(point, 0, agreeing):
                affordable = before - self._left < self._effort.operations // 12 + 30_000
                return self._simplified(finding) if affordable else finding
            self.agreed = len(agreeing)
        # A difference below the first resolution, as in π(1 + 10⁻⁶⁰) = π, shows at a finer one.
        self._left = min(self._left, self._effort.per_point // 3)
        for point in agreeing[: self._effort.fine_points]:
            if finding := self._attempt(point, 2, []):
                return finding
        return None

    @property
    def _is_struggling(self) -> bool:
        return self._was_too_costly and not self.agreed

    def _has_tried_enough(self) -> bool:
        spent = self._effort.operations - self._left
        convinced = self.agreed - self._vanished >= _CONVINCING_POINTS
        return self._left <= 0 or convinced and spent > self._left / 4

    def _points(self) -> Iterator[Point]:
        styles: tuple[str, ...] = _HEAVY_STYLES if self._is_heavy else _STYLES
        if self._is_heavy and self._claim.both.has(Trace, PartialTrace):
            styles = ("tiny", *styles)
        variants = 6 if self._claim.has_samples else 4 if self._claim.facts else 1
        possible = variants * prod(map(len, self._proposals.candidates))
        for number in range(3 * self._effort.points):
            cheap = ("least", "tiny")[number % 3 == 0]
            style = cheap if self._is_struggling else styles[number % len(styles)]
            if number % 2 and 2 * self._vanished > self.agreed > 1:
                style = "lowest"
            point = self._proposals.point(style, number)
            if self._has_tried_enough() or len(self._seen) >= min(possible, self._effort.points):
                return
            variant = FAINT_VARIANT if self._is_struggling and number % 2 else point.variant
            admissible = self._repaired(point._replace(variant=variant % variants))
            if admissible is not None and admissible not in self._seen:
                self._seen.add(admissible)
                yield admissible

    def _repaired(self, point: Point) -> Point | None:
        """A point near this one that satisfies the assumptions."""
        for _ in range(_REPAIRS if self._claim.facts else 0):
            try:
                self._metered(lambda budget, at=point: self._comparison(at, 0, budget))
                return point
            except Violated as violation:
                self.obstacle = self.obstacle or str(violation)
                point = self._proposals.redrawn(point, violation.symbols)
            except Unreadable:
                raise
            except NoValue:
                return point
        return None if self._claim.facts else point

    def _metered(self, work: Callable[..., Result], allowance: int | None = None) -> Result:
        usual = self._effort.per_point * (2 if self._is_struggling else 1)
        budget = Budget(allowance or min(self._left, usual))
        try:
            return work(budget)
        finally:
            self._left -= budget.spent + 20

    def _comparison(self, point: Point, level: int, budget: Budget) -> Comparison:
        values = self._proposals.values(point)
        return Comparison(self._claim, values, point.variant, _RESOLUTIONS[level], budget)

    def _attempt(self, point: Point, level: int, agreeing: list[Point]) -> Finding | None:
        try:
            suspect, cost = self._metered(lambda budget: self._scan(point, level, budget, agreeing))
            if suspect is None:
                return None
            allowance = max(8 * cost, self._effort.per_point)
            return self._metered(lambda b: self._confirmed(point, level + 1, suspect, b), allowance)
        except Unreadable:
            raise
        except NoValue as failure:
            self._was_too_costly |= isinstance(failure, TooCostly)
            if not self.obstacle or not isinstance(failure, TooCostly | Violated):
                self.obstacle = str(failure)
            return None

    def _scan(
        self, point: Point, level: int, budget: Budget, agreeing: list[Point]
    ) -> tuple[Entry | None, int]:
        """The first entry in which the sides seem to differ, and the work that it took."""
        comparison = self._comparison(point, level, budget)
        compared, vanished = False, all(side != 0 for side in self._claim.sides)
        failure = NoValue("the errors of the evaluation are too large")
        cheap = self._effort.per_point // 30
        for number, source in enumerate(comparison.sources(self._effort.sources)):
            if number >= self._sources and budget.spent > cheap:
                break
            try:
                entries = comparison.entries(source)
            except Unreadable:
                raise
            except NoValue as raised:
                failure = raised
                if isinstance(raised, TooCostly) or not compared and number >= 2:
                    break
                continue
            if suspects := [entry for entry in entries if _separation(entry) > _SUSPECT_BITS]:
                clear = [entry for entry in suspects if _separation(entry) > _CONFIRMED_BITS]
                return clear[0] if clear else max(suspects, key=_separation), budget.spent
            vanished = vanished and not entries
            compared = compared or all(map(_agrees, entries))
        if not compared:
            raise failure
        agreeing.append(point)
        self._vanished += vanished
        return None, budget.spent

    def _confirmed(self, point: Point, level: int, rough: Entry, budget: Budget) -> Finding | None:
        comparison = self._comparison(point, level, budget)
        fine = next((x for x in comparison.entries(rough.source) if x.target == rough.target), None)
        if fine is None or _separation(fine) < _CONFIRMED_BITS:
            return None
        if not (_has_settled(rough.lhs, fine.lhs) and _has_settled(rough.rhs, fine.rhs)):
            return None
        # The rough values count by their centres: their radii are often far too cautious.
        change = max(_distance(fine.lhs, rough.lhs), _distance(fine.rhs, rough.rhs))
        if change > log_size(fine.difference) - _STABLE_BITS:
            return None
        comparison.require_facts_everywhere()
        return Finding(point, level - 1, comparison, fine)

    def _simplified(self, finding: Finding) -> Finding:
        """Give each symbol in turn the simplest value at which the sides still differ."""
        self._left = max(self._effort.operations // 6, 30_000)
        for _ in range(2):
            for place in range(len(finding.point.positions)):
                for position in range(min(finding.point.positions[place], 8)):
                    positions = list(finding.point.positions)
                    positions[place] = position
                    simpler = finding.point._replace(positions=tuple(positions))
                    if self._left > 0 and simpler not in self._seen:
                        self._seen.add(simpler)
                        if better := self._attempt(simpler, finding.level, []):
                            finding = better
                            break
        return finding


def _separation(entry: Entry) -> float:
    """By how many bits the difference of the sides exceeds its error."""
    difference = entry.difference
    return 0 if may_vanish(difference) else log_size(difference) - log_error(difference)


def _has_settled(rough: Number, fine: Number) -> bool:
    """Whether more work has shrunk the error, and left the value within the earlier one.

    Otherwise a tail that was cut off still matters, as that of |α⟩ does in ⟨α|e^{10N}|α⟩.
    """
    shrunk = log_error(fine) <= log_error(rough) - _SHRINKING_BITS
    negligible = log_error(fine) < min(log_error(rough) + 1, log_size(fine) - _SETTLED_BITS)
    return (shrunk or negligible) and may_vanish(fine - rough)


def _agrees(entry: Entry) -> bool:
    error = log_error(entry.difference)
    return error < max(log_size(entry.lhs), log_size(entry.rhs), 0) - _AGREED_BITS


def _distance(x: Number, y: Number) -> float:
    return log_size(centre(x - y))
