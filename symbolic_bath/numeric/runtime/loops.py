"""Sums, series, products, recurrences and branches, with limits that differ between elements.

A routine takes its index (if any) and the `captured` arrays, and returns a `Wide`. Many values of
the index are evaluated at once, along a new leading axis.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from symbolic_bath.numeric.runtime.base import (
    Array,
    binary_exponent,
    common_shape,
    everywhere,
    float_format,
    power_of_two,
    somewhere,
)
from symbolic_bath.numeric.runtime.wide import (
    Wide,
    effective_scale,
    is_absent,
    narrowed,
    normalised,
    rescaled,
    shifted,
    wide_number,
    wide_plus,
    wide_times,
    wide_where,
)

MAX_STEPS = 10**8
NEGLIGIBLE_BITS = 60


def repeated(step: Callable, unfinished: Callable, state: Any) -> Any:
    while unfinished(state):
        state = step(state)
    return state


def looped(loop: Callable, *arrays: Array) -> Wide:
    return loop(*arrays)


def index_offsets(wanted: Array, *arrays: Array) -> Array:
    """0, 1, 2, … along a new axis: `wanted` of them, or as many as the cache holds."""
    shape = common_shape(*arrays)
    room = max(4, 2**15 // max(1, math.prod(shape)))
    return np.arange(np.clip(wanted, 1, room), dtype=float).reshape((-1,) + (1,) * len(shape))


def step_count(lower: Array, upper: Array) -> tuple[Array, Array]:
    """The number of indices, and whether the limits are fit for a loop."""
    count = upper - lower + 1
    fit = (count <= MAX_STEPS) & (count == np.floor(count))
    return np.where(fit & (count > 0), count, 0), fit


def unless_failed(fit: Array, w: Wide, noise: float = 0.0) -> Wide:
    return w if everywhere(fit) else wide_where(fit, w, Wide(np.nan, 0.0, noise))


def terms_at(
    term: Callable, lower: Array, offsets: Array, valid: Array, captured: Array, blank: float
) -> Wide:
    """The terms at `lower + offsets`, and `blank` where those are not `valid`."""
    terms = term(lower + np.where(valid, offsets, 0), *captured)
    scale, noise = (x if is_absent(x) else np.where(valid, x, 0) for x in terms[1:])
    return Wide(np.where(valid, terms.mantissa, blank), scale, noise)


def added_up(terms: Wide) -> Wide:
    """The sum along the first axis. Every term adds to the noise, unless it is a small integer."""
    value = shifted(terms.mantissa, terms.scale)
    exact = (value != 0) & (value == np.round(value)) & (abs(value) * float_format().eps < 0.004)
    terms = Wide(terms.mantissa, terms.scale, terms.noise + np.where(exact, 0, abs(terms.mantissa)))
    if not is_absent(terms.scale):
        terms = rescaled(terms, effective_scale(terms).max(axis=0))
    return wide_number(terms.mantissa.sum(axis=0), terms.scale, terms.noise.sum(axis=0))


def multiplied_up(terms: Wide) -> Wide:
    mantissa, scale, noise = np.broadcast_arrays(*normalised(terms))
    product = mantissa.prod(axis=0)
    share = np.where(noise == 0, 0, noise / abs(mantissa)).sum(axis=0)
    return wide_number(product, scale.sum(axis=0), share * abs(product))


def folded(term: Callable, is_sum: bool, lower: Array, upper: Array, *captured: Array) -> Wide:
    count, fit = step_count(lower, upper)
    most = np.max(count, initial=0)
    offsets = index_offsets(most if is_sum else np.minimum(most, 256), count, *captured)
    neutral, within, between = (
        (0.0, added_up, wide_plus) if is_sum else (1.0, multiplied_up, wide_times)
    )

    def step(state: Any) -> Any:
        start, total = state
        terms = terms_at(term, lower, start + offsets, start + offsets < count, captured, neutral)
        return start + len(offsets), wide_number(*between(total, within(terms)))

    return unless_failed(
        fit, repeated(step, lambda state: state[0] < most, (0.0, Wide(neutral)))[1]
    )


def wide_sum(term: Callable, *arrays: Array) -> Wide:
    return looped(partial(folded, term, True), *arrays)


def wide_product(term: Callable, *arrays: Array) -> Wide:
    return looped(partial(folded, term, False), *arrays)


def size_in_bits(w: Wide) -> Array:
    """log₂|w|, or −∞ where that is not known."""
    size = np.log2(abs(w.mantissa)) + w.scale
    return np.where(np.isfinite(w.mantissa) & ~np.isnan(size), size, -np.inf)


def series_horizon(term: Callable, most: float, lower: Array, *captured: Array) -> Array:
    """How many terms matter, from pairs of terms sampled ever further out, as far as `most`.

    Terms can be tiny for a long while and then grow, so the first small one proves nothing.
    """
    samples = 2 * (math.ceil(math.log(most, 1.5)) + 1)
    offsets = index_offsets(samples, lower, *captured)

    def step(state: Any) -> Any:
        start, largest, horizon = state
        sample = np.minimum(start + offsets, samples - 1)
        position = np.floor(np.minimum(1.5 ** (sample // 2), most)) + sample % 2 - 1
        size = size_in_bits(term(lower + position, *captured)) + np.log2(position + 1)
        largest = np.maximum(largest, size.max(axis=0))
        matters = np.where(size > largest - NEGLIGIBLE_BITS, position + 1, 0)
        return start + len(offsets), largest, np.maximum(horizon, matters.max(axis=0))

    return repeated(step, lambda state: state[0] < samples, (0.0, -np.inf, 0.0))[2]


def summed_series(
    term: Callable, most: float, lower: Array, last_break: Array, *captured: Array
) -> Wide:
    horizon = series_horizon(term, most, lower, *captured)
    hopeless = horizon >= most
    least = np.minimum(np.maximum(1.5 * horizon, np.ceil(last_break - lower)) + 16, most)
    offsets = index_offsets(
        np.max(np.where(hopeless, 0, least), initial=16) // 4 + 8, least, *captured
    )

    def step(state: Any) -> Any:
        start, total, largest, active = state
        terms = terms_at(term, lower, start + offsets, active & (offsets >= 0), captured, 0.0)
        start, total = start + len(offsets), wide_plus(total, added_up(terms))
        size = size_in_bits(terms).max(axis=0)
        largest = np.maximum(largest, size)
        more = (start < least) | (size > largest - NEGLIGIBLE_BITS)
        return start, total, largest, active & more & np.isfinite(total.mantissa)

    def unfinished(state: Any) -> Array:
        return (state[0] < 2 * most) & state[3].any()

    active = np.broadcast_to(~hopeless, least.shape)
    _, total, _, active = repeated(step, unfinished, (0.0, Wide(0.0), -np.inf, active))
    if somewhere(hopeless):
        limit = extrapolated(term, most, lower, *captured)
        total, hopeless = wide_where(hopeless, Wide(limit), total), hopeless & np.isnan(limit)
    return unless_failed(~(hopeless | active), total, np.inf)


def wide_series(
    term: Callable, lower: Array, last_break: Array, most: float, *captured: Array
) -> Wide:
    return looped(partial(summed_series, term, most), lower, last_break, *captured)


def extrapolated(term: Callable, most: float, lower: Array, *captured: Array) -> Array:
    """The sum of a series whose terms fall like a power of the index, or else NaN.

    The sums of 2ʲ terms then approach it like a few geometric sequences, which Wynn's ε algorithm
    removes.
    """
    if most < 2**20:
        return np.nan
    near, middle, far = (size_in_bits(term(lower + 2.0**j, *captured)) for j in (12, 24, 36))
    power_law = (abs(near - 2 * middle + far) < 0.5) & (far < middle - 1)
    if not somewhere(power_law):
        return np.nan
    edges = [0, *(2**j for j in range(4, 19))]
    blocks = [
        folded(term, True, lower + first, lower + last - 1, *captured)
        for first, last in zip(edges, edges[1:], strict=False)
    ]
    steps = np.array([shifted(block.mantissa, block.scale) for block in blocks])
    column = np.cumsum(steps, axis=0)
    previous, best, error = np.zeros_like(column), column[-1], abs(steps[-1])
    for order in range(1, len(steps) - 1):
        previous, column = column, previous[1 : len(column)] + 1 / np.diff(column, axis=0)
        change = abs(column[-1] - column[-2])
        better = (change < error) & (order % 2 == 0)
        best, error = np.where(better, column[-1], best), np.where(better, change, error)
    converges = power_law & (abs(steps[-1]) < 0.95 * abs(steps[-2]))
    return np.where(converges & (error < 1e-12 * abs(best)), best, np.nan)


def recurred(this: Callable, last: Callable, degree: Array, *captured: Array) -> Wide:
    count, fit = step_count(1.0, degree)
    most = np.max(count, initial=0)

    def step(state: Any) -> Any:
        k, previous, current, scale = state
        following = narrowed(this(k, *captured)) * current - narrowed(last(k, *captured)) * previous
        previous, current = (
            np.where(k < count, current, previous),
            np.where(k < count, following, current),
        )
        bits = binary_exponent(abs(previous) + abs(current))
        factor = power_of_two(-bits)
        return k + 1, previous * factor, current * factor, scale + bits

    *_, value, scale = repeated(step, lambda state: state[0] < most, (np.zeros(()), 0.0, 1.0, 0.0))
    return unless_failed(fit & (degree >= 0), wide_number(value, scale))


def wide_recurrence(this: Callable, last: Callable, *arrays: Array) -> Wide:
    return looped(partial(recurred, this, last), *arrays)


def wide_branch(first: Callable, second: Callable, condition: Array, *captured: Array) -> Wide:
    """`first` where the condition holds, and `second` elsewhere. Each sees only its points."""
    if everywhere(condition):
        return first(*captured)
    if not somewhere(condition):
        return second(*captured)
    condition, *arrays = np.broadcast_arrays(condition, *captured)
    yes = first(*(array[condition] for array in arrays))
    no = second(*(array[~condition] for array in arrays))
    parts: list[Array] = []
    for x, y in zip(yes, no, strict=True):
        part = np.empty(condition.shape, np.result_type(x, y))
        part[condition], part[~condition] = x, y
        parts.append(0.0 if parts and is_absent(x) and is_absent(y) else part)
    return Wide(*parts)
