"""Numbers with an exponent of their own, in which 200²⁰⁰/200! keeps all its digits."""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import special

from symbolic_bath.numeric.runtime.base import (
    Array,
    above_cut,
    binary_exponent,
    everywhere,
    float_format,
    power_of_two,
    raised,
    somewhere,
    warn_where,
)

STIRLING_START = 16.0
HUGE_ARGUMENT = 2000.0


class Wide(NamedTuple):
    """The number mantissa·2^scale, whose rounding error from sums is about ε·noise·2^scale.

    A pole of Γ has scale +∞. Its reciprocal, with scale −∞, makes any product vanish.
    Infinite noise marks a series that did not converge.
    """

    mantissa: Array
    scale: Array = 0.0
    noise: Array = 0.0


def is_absent(part: Array) -> bool:
    return isinstance(part, float) and part == 0


def is_moderate(x: Array) -> Array:
    size = abs(x)
    return (size > 1e-70) & (size < 1e70)


def shifted(x: Array, bits: Array) -> Array:
    """x·2^bits, exactly."""
    if is_absent(bits):
        return x
    limit = 2 * float_format().maxexp - 4
    whole = np.fmax(np.fmin(bits, limit), -limit)
    half = np.floor(whole / 2)
    return x * power_of_two(half) * power_of_two(whole - half)


def normalised(w: Wide) -> Wide:
    """The same number, with a mantissa between √½ and √2."""
    bits = binary_exponent(abs(w.mantissa) * math.sqrt(0.5))
    noise = w.noise if is_absent(w.noise) else shifted(w.noise, -bits)
    return Wide(shifted(w.mantissa, -bits), w.scale + bits, noise)


def wide_number(mantissa: Array, scale: Array, noise: Array = 0.0) -> Wide:
    w = Wide(mantissa, scale, noise)
    return w if everywhere(is_moderate(mantissa) | (mantissa == 0)) else normalised(w)


def wide_result(mantissa: Array, scale: Array, noise: Array) -> Wide:
    """The result of one operation, whose mantissa can have left the range only by a little."""
    return wide_number(mantissa, scale, noise)


def widened(x: Array) -> Wide:
    return wide_number(x, 0.0)


def wide_where(condition: Array, first: Wide, second: Wide) -> Wide:
    parts = (
        0.0 if is_absent(x) and is_absent(y) else np.where(condition, x, y)
        for x, y in zip(first[1:], second[1:], strict=True)
    )
    return Wide(np.where(condition, first.mantissa, second.mantissa), *parts)


def checked(w: Wide) -> Wide:
    """The same number without its noise, after a warning if the noise matters."""
    if is_absent(w.noise):
        return w
    diverged = (w.noise == np.inf) & np.isnan(w.mantissa)
    warn_where(diverged, "a series diverges, or converges too slowly: its value is NaN")
    warn_where(
        w.noise * float_format().eps ** (1 / 3) > abs(w.mantissa),
        'the terms of a sum cancel, so that digits are lost: backend="mpmath" keeps them',
    )
    return Wide(w.mantissa, w.scale)


def narrowed(w: Wide) -> Array:
    return shifted(checked(w).mantissa, w.scale)


def logarithm(w: Wide) -> Array:
    mantissa, scale, _ = normalised(checked(w))
    return np.log(above_cut(mantissa, 0)) + scale * math.log(2)


def wide_times(x: Wide, y: Wide) -> Wide:
    mantissa, scale = x.mantissa * y.mantissa, x.scale + y.scale
    noise: Array = 0.0
    for noisy, other in ((x, y), (y, x)):
        if not is_absent(noisy.noise):
            bound = abs(other.mantissa) + other.noise * float_format().eps
            noise = noise + np.where(noisy.noise == np.inf, np.inf, noisy.noise * bound)
    if not everywhere(np.isfinite(scale)):
        mantissa = np.where(scale == -np.inf, 0, np.where(np.isnan(scale), np.nan, mantissa))
    return wide_result(mantissa, scale, noise)


def effective_scale(w: Wide) -> Array:
    return np.where((w.mantissa == 0) & (w.noise == 0), -np.inf, w.scale)


def rescaled(w: Wide, scale: Array) -> Wide:
    """The same number at a larger scale, which is 0 in place of ±∞."""
    scale = np.where(np.isfinite(scale), scale, 0)
    noise = w.noise if is_absent(w.noise) else shifted(w.noise, w.scale - scale)
    return Wide(shifted(w.mantissa, w.scale - scale), scale, noise)


def wide_plus(x: Wide, y: Wide) -> Wide:
    if not (is_absent(x.scale) and is_absent(y.scale)):
        scale = np.maximum(effective_scale(x), effective_scale(y))
        x, y = rescaled(x, scale), rescaled(y, scale)
    return wide_result(x.mantissa + y.mantissa, x.scale, x.noise + y.noise)


def wide_add(x: Wide, y: Wide) -> Wide:
    """A sum that the formula writes out. It may well vanish, so its relative noise is kept."""
    total = wide_plus(x, y)
    if is_absent(total.noise):
        return total
    size = sum(abs(shifted(w.mantissa, w.scale - total.scale)) for w in (x, y))
    share = np.where(size > 0, abs(total.mantissa) / size, 1)
    return Wide(total.mantissa, total.scale, total.noise * share)


def wide_unless_in_range(plain: Array, w: Wide) -> Wide:
    """One number computed in two ways: `plain` has more digits, and `w` more range."""
    tiny = float_format().tiny
    underflow = (abs(plain) < tiny) & (w.mantissa != 0) & (abs(shifted(w.mantissa, w.scale)) < tiny)
    in_range = np.isfinite(plain) & np.logical_not(underflow)
    return widened(plain) if everywhere(in_range) else wide_where(in_range, widened(plain), w)


def wide_exp(z: Array) -> Wide:
    x = np.real(z)
    if everywhere(abs(x) < 160):
        return Wide(np.exp(z))
    bits = np.round(x / math.log(2))
    # log 2 in two parts, of which the first has exact multiples.
    rest = x - bits * 0.693359375 + bits * 2.1219444005469057e-4
    rest = np.where(abs(x) * float_format().eps > 0.1, 0, rest)
    return Wide(np.exp(rest + 1j * np.imag(z) if np.iscomplexobj(z) else rest), bits)


def wide_power(base: Wide, exponent: Array) -> Wide:
    base = checked(base)
    if is_absent(base.scale):
        plain = raised(base.mantissa, exponent)
        if everywhere(is_moderate(plain) | (base.mantissa == 0)):
            return Wide(plain)
    x, scale, _ = normalised(wide_where(exponent == 0, Wide(1.0), base))
    x = np.where(np.isinf(scale), 1, x)
    size = np.where((x == 0) | np.isinf(x), 1, abs(x))
    # Only a huge exponent takes the mantissa out of range: then its modulus goes by logarithms.
    modulus = np.where(abs(exponent * np.log2(size)) < float_format().maxexp - 8, 1, size)
    bits = scale * exponent
    whole = np.floor(np.real(bits))
    fraction = np.where(np.isinf(scale), 0, bits - whole)
    power = wide_number(raised(x / modulus, exponent) * 2.0**fraction, whole)
    if everywhere(modulus == 1):
        return power
    return wide_times(power, wide_exp(exponent * np.log(modulus)))


def is_pole(x: Array) -> Array:
    return (np.real(x) <= 0) & (x == np.floor(np.real(x)))


def stirling_factor(x: Array) -> Array:
    """Γ(x) eˣ/x^(x − ½), for x ≥ STIRLING_START."""
    square, series = 1 / (x * x), 1 / 1188
    for denominator in (1680, 1260, 360, 12):
        series = 1 / denominator - square * series
    return np.exp(series / x) * math.sqrt(2 * math.pi)


def positive_gamma(x: Array) -> Wide:
    small = x < STIRLING_START
    y = np.where(small, STIRLING_START, x)
    power = wide_times(wide_power(Wide(y), y - 0.5), wide_exp(-y))
    large = wide_times(power, Wide(stirling_factor(y)))
    return wide_where(small, widened(special.gamma(np.where(small, x, 1))), large)


def wide_gamma(x: Array) -> Wide:
    if not np.iscomplexobj(x) and everywhere((x > 0) & (x < 170)):
        return widened(special.gamma(x))
    pole = is_pole(x)
    x = np.where(pole, 1, x)
    if np.iscomplexobj(x):
        return wide_where(pole, Wide(1.0, np.inf), wide_exp(special.loggamma(x)))
    value = positive_gamma(np.where(x < 0, 1 - x, x))
    if not everywhere(x > 0):
        nearest = np.round(x)
        sine = np.sin(np.pi * np.where(x < 0, x - nearest, 0.5)) * (1 - 2 * (nearest % 2))
        value = wide_where(x < 0, wide_quotient(Wide(np.pi / sine), value), value)
    return wide_where(pole, Wide(1.0, np.inf), value)


def wide_gammas(*arguments: Array) -> list[Wide]:
    return [wide_gamma(x) for x in arguments]


def wide_quotient(x: Wide, y: Wide) -> Wide:
    return wide_times(x, Wide(1 / y.mantissa, -y.scale))


def close_gamma_ratio(a: Array, k: Array) -> Wide:
    """Γ(a + k)/Γ(a) for a huge a, where each Γ alone would lose digits."""
    rest = (a - 0.5) * 2 * np.arctanh(k / (2 * a + k)) - k
    factor = Wide(stirling_factor(a + k) / stirling_factor(a))
    return wide_times(wide_times(wide_power(Wide(a + k), k), wide_exp(rest)), factor)


def wide_rising(a: Array, k: Array, *divisors: Array) -> Wide:
    """Γ(a + k)/Γ(a), which is (−1)ᵏ Γ(1 − a)/Γ(1 − a − k) where a is a pole, over Γ(divisors)."""
    reflected = is_pole(a) & (k == np.floor(np.real(k)))
    top, bottom = a + k, a
    sign: Array = 1
    if not everywhere(np.logical_not(reflected)):
        top, bottom = np.where(reflected, 1 - a, top), np.where(reflected, 1 - a - k, bottom)
        sign = np.where(reflected & (np.real(k) % 2 == 1), -1, 1)
    above, below, *others = wide_gammas(top, bottom, *divisors)
    ratio = wide_quotient(above, below)
    if somewhere(close := (np.real(bottom) > HUGE_ARGUMENT) & (abs(k) < np.real(bottom) / 2)):
        steady = close_gamma_ratio(np.where(close, bottom, HUGE_ARGUMENT), np.where(close, k, 0))
        ratio = wide_where(close, steady, ratio)
    ratio = reduce(wide_quotient, others, ratio)
    return Wide(ratio.mantissa * sign, ratio.scale)


def wide_binomial(n: Array, k: Array) -> Wide:
    """The binomial coefficient: 0 for a negative integer k, and exact while it is small."""
    fewer = np.where((np.real(n) > HUGE_ARGUMENT) & (np.real(k) > np.real(n) / 2), n - k, k)
    w = wide_rising(n - fewer + 1, fewer, fewer + 1)
    value = shifted(w.mantissa, w.scale)
    integers = (n == np.floor(np.real(n))) & (k == np.floor(np.real(k)))
    exact = integers & (value != 0) & (abs(value) * float_format().eps < 0.004)
    if everywhere(exact):
        return Wide(rounded(value))
    w = wide_where(exact, Wide(rounded(value)), w)
    return wide_where(is_pole(k + 1), Wide(0.0, -np.inf), w)


def rounded(x: Array) -> Array:
    return np.round(x)
