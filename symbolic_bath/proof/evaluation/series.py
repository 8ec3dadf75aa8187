"""Infinite series, summed only when their terms are seen to die away."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, islice
from math import comb, inf, log2

from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.balls import Number, log_size, reciprocal
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, Resolution, TooCostly
from symbolic_bath.proof.evaluation.vectors import (
    Lengths,
    Vector,
    add_to,
    doubt,
    log_norm,
    unit_lengths,
)

_MAX_QUIET_TERMS = 400
_PATIENCE = 20
# A decay that slackens by more bits a term than this may turn into growth, as that of k! xᵏ does.
_MAX_SLACKENING = 0.15


class Divergent(NoValue):
    """The terms were not seen to die away fast enough."""

    def __init__(self) -> None:
        super().__init__("a series in it diverges or converges too slowly")


def series_sum(
    terms: Iterator[Vector],
    least: int,
    tolerance: int,
    budget: Budget,
    lengths: Lengths = unit_lengths,
) -> tuple[Vector, bool]:
    """The sum, with the estimated tail in its radii, and whether a tail was cut off.

    At least `least` terms are taken: the caller knows how late the terms may still change course.
    """
    if least > _MAX_QUIET_TERMS:
        raise TooCostly("a series in it needs too many terms")
    total: Vector = {}
    seen: list[Vector] = []
    sizes: list[float] = []
    for term in terms:
        budget.spend(3 + 2 * len(term))
        add_to(total, term)
        seen.append(term)
        sizes.append(log_norm(term, lengths))
        if len(sizes) < max(least, 6):
            continue
        if max(sizes[-max(4, len(sizes) // 3) :]) == -inf:
            break
        peak = max(sizes)
        trend = _Trend(sizes)
        if trend.log_tail() < peak - tolerance and trend.log_tail() < max(
            log_norm(total, lengths) - tolerance, peak - 3 * tolerance
        ):
            for age in range(trend.window):
                add_to(total, doubt(seen[-1 - age], trend.log_tail_factor(age)))
            return total, True
        if len(sizes) > least + _PATIENCE and trend.is_hopeless(peak - tolerance, 8 * tolerance):
            raise Divergent
    return total, False


class _Trend:
    """The envelope of the last three quarters of the terms, in bits."""

    def __init__(self, sizes: Sequence[float]) -> None:
        self.sizes = sizes
        self.window = width = max(2, len(sizes) // 4)
        last, middle, first = (
            max(sizes[len(sizes) - (k + 1) * width : len(sizes) - k * width]) for k in range(3)
        )
        known = min(last, middle, first) > -inf
        self.rate = (last - middle) / width if known else inf
        self.slackening = self.rate - (middle - first) / width if known else inf

    def log_tail_factor(self, age: int) -> float:
        """How much larger than the term `age` places back the tail may be."""
        return 2 + self.rate * age / 2 + self.rate - log2(1 - 2**self.rate)

    def log_tail(self) -> float:
        if self.rate > -0.01 or self.slackening > _MAX_SLACKENING:
            return inf
        return max(self.sizes[-1 - age] + self.log_tail_factor(age) for age in range(self.window))

    def is_hopeless(self, goal: float, allowed: int) -> bool:
        if len(self.sizes) > _MAX_QUIET_TERMS + allowed:
            return True
        if self.rate == inf:
            return len(self.sizes) > allowed
        steady = self.slackening > -0.02
        return steady and max(self.sizes[-self.window :]) + self.rate * allowed > goal


def slow_sum(terms: Iterator[Number], least: int, resolution: Resolution, budget: Budget) -> Number:
    """The sum of terms that fall like a power of the index, by Levin's u-transformation.

    The transformation also "sums" divergent series, so the power is measured first; and it can
    settle on a wrong value, so two orders far apart must agree closely.
    """
    order = min(resolution.bits // 4, 12 + resolution.tolerance // 2)
    budget.spend(40 * order)
    values = list(islice(terms, least + 4 * order))
    # The terms end early if a series inside one of them diverged.
    if len(values) < least + 4 * order:
        raise Divergent
    _require_power_law(values[least:], least)
    sums = list(accumulate(values))
    rough, fine = (_levin(values, sums, start, order) for start in (least // 2, least + order))
    error = log_size(fine - rough)
    if error > log_size(fine) - max(resolution.tolerance, 30):
        raise Divergent
    return fine + balls.uncertainty(error + 4, balls.is_real(fine))


def _require_power_law(tail: Sequence[Number], offset: int) -> None:
    if any(map(balls.may_vanish, tail)) or not all(map(balls.is_real, tail)):
        raise Divergent
    signs = [balls.sign(term) for term in tail]
    alternates = all(x != y for x, y in zip(signs, signs[1:], strict=False))
    if not alternates and len(set(signs)) > 1:
        raise Divergent
    # The local power is p + c/k + …; two readings remove c.
    late, early = len(tail) - 1, len(tail) // 2
    powers = [
        (log_size(tail[k - 1]) - log_size(tail[k])) / log2((offset + k + 1) / (offset + k))
        for k in (late, early)
    ]
    limit = (powers[0] * (offset + late) - powers[1] * (offset + early)) / (late - early)
    if min(limit, powers[0]) < (0.2 if alternates else 1.2) or powers[0] < 0.8 * powers[1]:
        raise Divergent


def _levin(terms: Sequence[Number], sums: Sequence[Number], start: int, order: int) -> Number:
    numerator: Number = 0
    denominator: Number = 0
    for j in range(order + 1):
        n = start + j
        weight = (-1) ** j * comb(order, j) * Fraction(n + 1) ** (order - 2) * reciprocal(terms[n])
        numerator, denominator = numerator + weight * sums[n], denominator + weight
    return numerator * reciprocal(denominator)
