"""Derivatives, integrals and linear differential equations, with their errors in the radii."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import count
from math import comb, inf

import sympy as sp

from symbolic_bath.proof.evaluation.balls import Number, as_ball, centre
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, Resolution, TooCostly
from symbolic_bath.proof.evaluation.rounded import context
from symbolic_bath.proof.evaluation.vectors import (
    Lengths,
    Vector,
    add_to,
    combination,
    doubt,
    log_norm,
)

_MAX_ORDER = 12
_MAX_HALVINGS = 7
_MAX_EXTRAPOLATIONS = 14


class Stencil:
    """The finite differences for a derivative of one order.

    A difference two orders higher measures the error; it is also large at a kink.
    """

    def __init__(self, order: int, resolution: Resolution) -> None:
        if order > _MAX_ORDER:
            raise TooCostly("a derivative in it is of too high an order")
        step_bits = resolution.tolerance // 2 + 2
        self.order = order
        self.offsets = [Fraction(k, 2**step_bits) for k in _nodes(order)]
        self.scale = 2 ** (step_bits * order)
        self.resolution = resolution.finer(step_bits * order, step_bits * order)

    def derivative(self, values: list[Vector], budget: Budget) -> Vector:
        """The derivative from the values at `offsets`."""
        weights = (weight * self.scale for weight in _weights(self.order))
        result = combination(zip(weights, values, strict=True), budget)
        higher = ((-1) ** k * comb(self.order + 2, k) * self.scale for k in range(len(values)))
        add_to(result, doubt(combination(zip(higher, values, strict=True), budget), 1))
        bits = self.resolution.bits
        # Even if the higher difference is exactly zero, the result is not known to be exact.
        return {state: as_ball(x, bits) for state, x in result.items()}


def _nodes(order: int) -> range:
    return range(-(order // 2) - 1, order - order // 2 + 2)


@lru_cache
def _weights(order: int) -> list[Fraction]:
    weights = sp.finite_diff_weights(order, [sp.Integer(k) for k in _nodes(order)], 0)[order][-1]
    return [Fraction(weight.p, weight.q) for weight in weights]


def unit_integral(
    integrand: Callable[[Fraction], Vector],
    least_halvings: int,
    resolution: Resolution,
    budget: Budget,
    lengths: Lengths,
) -> Vector:
    """The integral over (0, 1) by the tanh-sinh rule, which allows singular ends."""
    tolerance = resolution.tolerance
    total: Vector = {}
    previous: Vector = {}
    ends: dict[int, tuple[Fraction, Vector]] = {}
    peak = -inf
    for halvings in range(_MAX_HALVINGS + 1):
        step = Fraction(1, 2 ** (halvings + 1))
        for side in (1, -1):
            for k in count(int(side < 0)) if halvings == 0 else count(1, 2):
                if side in ends and k * step > ends[side][0]:
                    break
                node, weight = _tanh_sinh(side * k * step, resolution.bits)
                budget.spend(20)
                term = combination([(weight, integrand(node))], budget)
                add_to(total, term)
                size = log_norm(term, lengths)
                peak = max(peak, size)
                if side not in ends and k >= 5 and size <= peak - tolerance - 4:
                    ends[side] = k * step, term
                elif side not in ends and k > 10:
                    raise NoValue("an integral in it diverges")
        estimate = combination([(step, total)], budget)
        change = combination([(1, estimate), (-1, previous)], budget)
        if halvings >= least_halvings and log_norm(change, lengths) <= peak - tolerance:
            for error in (change, *(term for _, term in ends.values())):
                add_to(estimate, doubt(error, 1))
            return estimate
        previous = estimate
    raise NoValue("an integral in it does not converge")


@lru_cache(maxsize=8192)
def _tanh_sinh(position: Fraction, bits: int) -> tuple[Fraction, Number]:
    mp = context(bits)
    u = mp.mpf(position.numerator) / position.denominator
    rest = 1 / (1 + mp.exp(3 * mp.sinh(abs(u))))
    distance, weight = (
        x.man * Fraction(2) ** x.exp for x in (rest, 3 * mp.cosh(u) * rest * (1 - rest))
    )
    return 1 - distance if position > 0 else distance, as_ball(weight, bits)


def flow(
    slope: Callable[[Fraction, Vector], Vector],
    start: Vector,
    tolerance: int,
    budget: Budget,
    lengths: Lengths,
) -> Vector:
    """y(1), where y′ = slope(s, y) and y(0) = start, by extrapolating the midpoint rule."""
    for steps in (1, 4, 16):
        vector: Vector | None = start
        for k in range(steps):
            if vector is not None:
                span = Fraction(k, steps), Fraction(1, steps)
                vector = _extrapolated_step(slope, vector, span, tolerance, budget, lengths)
        if vector is not None:
            return vector
    raise NoValue("a time evolution in it does not converge")


def _extrapolated_step(
    slope: Callable[[Fraction, Vector], Vector],
    start: Vector,
    span: tuple[Fraction, Fraction],
    tolerance: int,
    budget: Budget,
    lengths: Lengths,
) -> Vector | None:
    origin, width = span
    row: list[Vector] = []
    for n in range(1, _MAX_EXTRAPOLATIONS + 1):
        h = width / (2 * n)
        before, now = start, combination([(1, start), (h, slope(origin, start))], budget)
        for k in range(1, 2 * n):
            rate = slope(origin + k * h, now)
            before, now = now, combination([(1, before), (2 * h, rate)], budget)
        above, row = row, [now]
        for j, older in enumerate(above, start=1):
            weight = 1 / (Fraction(n, n - j) ** 2 - 1)
            row.append(combination([(1 + weight, row[-1]), (-weight, older)], budget))
        if n > 3:
            change = combination([(1, row[-1]), (-1, above[-1])], budget)
            error = {state: centre(x) for state, x in change.items()}
            if log_norm(error, lengths) <= log_norm(start, lengths) - tolerance:
                add_to(row[-1], doubt(error, 1))
                return row[-1]
    return None
