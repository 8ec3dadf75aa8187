"""What generated code calls under mpmath, whose numbers are wide already.

The working precision rises until the result stops changing, which cures any cancellation.
"""

import math
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from symbolic_bath.errors import InputError, LimitError
from symbolic_bath.numeric.runtime.base import common_shape
from symbolic_bath.numeric.runtime.loops import MAX_STEPS
from symbolic_bath.numeric.runtime.special import hypergeometric, subdivided

Number = Any

MAX_EXTRA_BITS = 2**14
# An exact zero may be what is left of 1 + 10⁻³⁰⁰ − 1, until there are this many extra bits.
EXTRA_BITS_FOR_ZERO = 2**10
# A pole of Γ, and its reciprocal, which makes any product vanish. They are known by identity.
POLE = mpmath.mpf("inf")
VANISHED = mpmath.mpf(0)


def unchanged(x: Number, *_: Number) -> Number:
    return x


widened = unchanged
narrowed = unchanged
above_cut = unchanged
beside_cuts = unchanged
wide_unless_in_range = unchanged


def on_real_axis(x: Number) -> Number:
    if x.imag:
        raise InputError(f"{x} stands where a real number is needed")
    return x.real


def raised(x: Number, exponent: Number) -> Number:
    if exponent.real and not exponent.imag and (x is POLE or x is VANISHED):
        return POLE if (x is POLE) == (exponent.real > 0) else VANISHED
    return mpmath.inf if not x and exponent.real < 0 else mpmath.power(x, exponent)


wide_power = raised


def exp_minus_one(x: Number) -> Number:
    return mpmath.expm1(x)


def exp_tail(x: Number, order: Number) -> Number:
    return x**order / mpmath.factorial(order) * mpmath.hyp1f1(1, order + 1, x)


def sine_tail(x: Number) -> Number:
    return -(x**3) / 6 * mpmath.hyp1f2(1, 2, 2.5, -x * x / 4)


def log_near_one(rough: Number, deviation: Number) -> Number:
    return mpmath.log1p(deviation) if abs(deviation) < 0.5 else rough


def logarithm(x: Number) -> Number:
    return mpmath.log(x)


def wide_hyper(*values: Number) -> Number:
    return hypergeometric(*values)


def steadier(first: Number, first_size: Number, second: Number, second_size: Number) -> Number:
    return second if second_size < first_size else first


def wide_number(mantissa: Number, scale: Number) -> Number:
    return mpmath.ldexp(mantissa, int(scale))


def wide_times(x: Number, y: Number) -> Number:
    if x is POLE or y is POLE:
        return POLE if x and y else mpmath.nan
    return VANISHED if x is VANISHED or y is VANISHED else x * y


def wide_plus(x: Number, y: Number) -> Number:
    return x + y


wide_add = wide_plus


def wide_exp(x: Number) -> Number:
    return mpmath.exp(x)


def wide_gamma(x: Number) -> Number:
    return POLE if mpmath.mp.isnpint(x) else mpmath.gamma(x)


def wide_rising(a: Number, k: Number) -> Number:
    return mpmath.rf(a, k) or VANISHED


def wide_binomial(n: Number, k: Number) -> Number:
    return VANISHED if mpmath.mp.isnpint(k + 1) else mpmath.binomial(n, k) or VANISHED


def wide_branch(first: Callable, second: Callable, condition: bool, *captured: Number) -> Number:
    return (first if condition else second)(*captured)


def indices(lower: Number, upper: Number) -> Any:
    if upper - lower >= MAX_STEPS:
        raise LimitError(f"a sum or product is past the limit of {MAX_STEPS} terms")
    if not mpmath.isint(upper - lower):
        raise InputError(f"the limits {lower} and {upper} must differ by an integer")
    return (lower + offset for offset in range(int(upper - lower) + 1))


def wide_sum(term: Callable, lower: Number, upper: Number, *captured: Number) -> Number:
    return mpmath.fsum(term(k, *captured) for k in indices(lower, upper))


def wide_product(term: Callable, lower: Number, upper: Number, *captured: Number) -> Number:
    return mpmath.fprod(term(k, *captured) for k in indices(lower, upper))


def wide_recurrence(this: Callable, last: Callable, degree: Number, *captured: Number) -> Number:
    if degree < 0:
        raise InputError(f"the degree of a polynomial must not be negative, but got {degree}")
    previous, current = mpmath.mpf(0), mpmath.mpf(1)
    for k in indices(mpmath.mpf(0), degree - 1):
        previous, current = current, this(k, *captured) * current - last(k, *captured) * previous
    return current


def wide_integral(integrand: Callable, lower: Number, upper: Number, *captured: Number) -> Number:
    value, error = mpmath.quad(
        lambda x: integrand(x, *captured), subdivided(lower, upper), error=True
    )
    if not error <= mpmath.mp.eps**0.25 * max(abs(value), 1):
        raise LimitError("an integral diverges, or converges too slowly")
    return value


def wide_series(
    term: Callable, lower: Number, last_break: Number, most: Number, *captured: Number
) -> Number:
    """Sum until the terms are negligible, both here and at pairs of samples ever further out."""

    def at(offset: int) -> Number:
        return term(lower + offset, *captured)

    total, largest, count, size = mpmath.mpf(0), mpmath.mpf(0), 0, mpmath.mpf(0)
    samples = [min(int(1.5**j), int(most)) for j in range(math.ceil(math.log(most, 1.5)) + 1)]
    if most < 2**20:
        samples = [n for n in samples if n <= most / 8]
    sizes = {n: n * max(abs(at(n - 1)), abs(at(n))) for n in dict.fromkeys(samples)}
    threshold = mpmath.mp.eps * max(sizes.values())
    horizon = max((n for n, sample in sizes.items() if sample > threshold), default=0)
    if most >= 2**20 and horizon > 2**10 and is_power_law(at):
        return extrapolated_sum(at)
    stalled = horizon == samples[-1] and (most >= 2**20 or sizes[horizon] >= sizes[samples[-2]])
    least = min(max(1.5 * horizon, last_break - lower), most) + 16
    while not stalled and count < 2 * most:
        terms = [at(offset) for offset in range(count, count + 8)]
        count, total, size = count + 8, total + mpmath.fsum(terms), max(map(abs, terms))
        largest = max(largest, size)
        if not mpmath.isfinite(total) or (count >= least and size <= mpmath.mp.eps * largest):
            return total
    raise LimitError(f"a series diverges, or needs more than {int(most)} terms")


def is_power_law(at: Callable) -> bool:
    """Whether the terms fall like a power of the index, fast enough for their sum to exist."""
    near, middle, far = (abs(at(2**j)) for j in (12, 24, 36))
    pair, far_pair = (abs(at(2**j) + at(2**j + 1)) for j in (12, 24))
    if not (far < middle / 2 and 0.7 * middle**2 < near * far < 1.4 * middle**2):
        return False
    return bool(far_pair * 2**13 < pair)


def extrapolated_sum(at: Callable) -> Number:
    for method in ("richardson+shanks", "levin"):
        try:
            return mpmath.nsum(at, [0, mpmath.inf], method=method, strict=True)
        except mpmath.libmp.NoConvergence:
            continue
    raise LimitError("a series converges too slowly")


def settled(entries: Callable, arguments: Any) -> list[Number]:
    """The entries, each correct to the precision that the caller has set."""
    wanted, extra, previous = mpmath.mp.prec, 16, None
    while extra <= MAX_EXTRA_BITS:
        with mpmath.workprec(wanted + extra):
            values = [mpmath.mpmathify(x) for x in entries(*map(exact_number, arguments))]
            if previous is not None:
                pairs = zip(previous, values, strict=True)
                results = [agreed(old, new, wanted, extra) for old, new in pairs]
                if all(result is not None for result in results):
                    return results
        previous, extra = values, 2 * extra
    raise LimitError(f"the value still changes at the limit of {MAX_EXTRA_BITS} extra bits")


def agreed(old: Number, new: Number, wanted: int, extra: int) -> Number | None:
    """The value on which two successive precisions agree, if they do."""
    if new is VANISHED or not mpmath.isfinite(new):
        return new
    if new and abs(new - old) <= mpmath.ldexp(abs(new), -wanted):
        return new
    # What shrinks with the working precision, to far below the range of floats, is rounding noise.
    shrinking = abs(new) <= mpmath.ldexp(abs(old) or 1, -extra // 4)
    return mpmath.mpf(0) if extra >= EXTRA_BITS_FOR_ZERO and shrinking else None


def exact_number(value: Any) -> Number:
    try:
        if isinstance(value, str):
            return mpmath.mpf(value)
        return mpmath.mpmathify(value.item() if isinstance(value, np.generic) else value)
    except (TypeError, ValueError):
        raise InputError(f"an argument must be a number, but got {value!r:.60}") from None


def evaluate_entries(entries: Callable, shape: tuple[int, ...], *arguments: Any) -> Any:
    """A number, an `mpmath.matrix` or, if any argument is an array, an array of mpmath numbers."""
    arrays = [np.asarray(argument, dtype=object) for argument in arguments]
    batch = common_shape(*arrays)
    result = np.empty((*batch, math.prod(shape)), object)
    for point in np.ndindex(batch):
        try:
            values = settled(entries, [np.broadcast_to(array, batch)[point] for array in arrays])
        except ZeroDivisionError:
            raise InputError("the value is undefined: it divides by zero") from None
        except mpmath.libmp.NoConvergence as error:
            raise LimitError(f"a special function does not converge: {error}") from None
        result[point] = [+value for value in values]
    result = result.reshape(batch + shape)
    return mpmath.matrix(result.tolist()) if not batch and len(shape) == 2 else result[()]
