"""Numbers with an exponent of their own, in which 200²⁰⁰/200! keeps all its digits."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from symbolic_bath.numeric.runtime_base import Array, everywhere, float_format, raised, warn_where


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
    whole = np.asarray(np.fmax(np.fmin(bits, limit), -limit)).astype(np.int32)
    return x * np.ldexp(1.0, whole >> 1) * np.ldexp(1.0, whole - (whole >> 1))


def normalised(w: Wide) -> Wide:
    """The same number, with a mantissa between √½ and √2."""
    bits = np.frexp(abs(w.mantissa) * math.sqrt(0.5))[1] * 1.0
    noise = w.noise if is_absent(w.noise) else shifted(w.noise, -bits)
    return Wide(shifted(w.mantissa, -bits), w.scale + bits, noise)


def wide_number(mantissa: Array, scale: Array, noise: Array = 0.0) -> Wide:
    w = Wide(mantissa, scale, noise)
    return w if everywhere(is_moderate(mantissa) | (mantissa == 0)) else normalised(w)


def widened(x: Array) -> Wide:
    return wide_number(x, 0.0)


def wide_where(condition: Array, first: Wide, second: Wide) -> Wide:
    return Wide(*(np.where(condition, x, y) for x, y in zip(first, second, strict=True)))


def checked(w: Wide) -> Wide:
    """The same number without its noise, after a warning if the noise matters."""
    if is_absent(w.noise):
        return w
    warn_where(w.noise == np.inf, "a series diverges, or converges too slowly: its value is NaN")
    warn_where(
        w.noise * float_format().eps ** (1 / 3) > abs(w.mantissa),
        'the terms of a sum cancel, so that digits are lost: backend="mpmath" keeps them',
    )
    return Wide(w.mantissa, w.scale)


def narrowed(w: Wide) -> Array:
    return shifted(checked(w).mantissa, w.scale)


def wide_times(x: Wide, y: Wide) -> Wide:
    mantissa, scale, noise = x.mantissa * y.mantissa, x.scale + y.scale, 0.0
    for noisy, other in ((x, y), (y, x)):
        if not is_absent(noisy.noise):
            bound = abs(other.mantissa) + other.noise * float_format().eps
            noise = noise + np.where(noisy.noise == np.inf, np.inf, noisy.noise * bound)
    if not everywhere(np.isfinite(scale)):
        mantissa = np.where(scale == -np.inf, 0, np.where(np.isnan(scale), np.nan, mantissa))
    return wide_number(mantissa, scale, noise)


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
    return wide_number(x.mantissa + y.mantissa, x.scale, x.noise + y.noise)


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


def stirling_gamma(x: Array) -> Wide:
    """Γ(x) for x ≥ 30."""
    square = 1 / (x * x)
    correction = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / x
    rest = wide_exp(-x)
    rest = Wide(rest.mantissa * np.exp(correction) * math.sqrt(2 * math.pi), rest.scale)
    return wide_times(wide_power(Wide(x), x - 0.5), rest)


def wide_gamma(x: Array) -> Wide:
    if not np.iscomplexobj(x) and everywhere((x > 0) & (x < 170)):
        return widened(special.gamma(x))
    pole = is_pole(x)
    x = np.where(pole, 1, x)
    if np.iscomplexobj(x):
        return wide_where(pole, Wide(1.0, np.inf), wide_exp(special.loggamma(x)))
    large = x >= 30
    small, negative = np.where(abs(x) < 30, x, 1), np.where(x <= -30, x, 1)
    value = wide_where(large, stirling_gamma(np.where(large, x, 30)), widened(special.gamma(small)))
    if not everywhere(x > -30):
        far = wide_exp(special.gammaln(negative))
        value = wide_where(
            x > -30, value, Wide(far.mantissa * special.gammasgn(negative), far.scale)
        )
    return wide_where(pole, Wide(1.0, np.inf), value)


def wide_quotient(x: Wide, y: Wide) -> Wide:
    return wide_times(x, Wide(1 / y.mantissa, -y.scale))


def wide_rising(a: Array, k: Array) -> Wide:
    """Γ(a + k)/Γ(a), which is (−1)ᵏ Γ(1 − a)/Γ(1 − a − k) where a is a pole."""
    reflected = is_pole(a) & (k == np.floor(np.real(k)))
    if everywhere(np.logical_not(reflected)):
        return wide_quotient(wide_gamma(a + k), wide_gamma(a))
    top, bottom = np.where(reflected, 1 - a, a + k), np.where(reflected, 1 - a - k, a)
    ratio = wide_quotient(wide_gamma(top), wide_gamma(bottom))
    return Wide(ratio.mantissa * np.where(reflected & (np.real(k) % 2 == 1), -1, 1), ratio.scale)


def wide_binomial(n: Array, k: Array) -> Wide:
    """The binomial coefficient: 0 for a negative integer k, and exact while it is small."""
    w = wide_quotient(wide_rising(n - k + 1, k), wide_gamma(k + 1))
    value = shifted(w.mantissa, w.scale)
    integers = (n == np.floor(np.real(n))) & (k == np.floor(np.real(k)))
    exact = integers & (value != 0) & (abs(value) * float_format().eps < 0.004)
    if everywhere(exact):
        return Wide(rounded(value))
    w = wide_where(exact, Wide(rounded(value)), w)
    return Wide(*wide_where(is_pole(k + 1), Wide(0.0, -np.inf), w)[:2])


def rounded(x: Array) -> Array:
    return np.round(x)
