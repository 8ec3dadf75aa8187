"""mpmath's functions on balls, in a private context."""

import threading
from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

import mpmath

from symbolic_bath.proof.evaluation.balls import (
    Ball,
    Number,
    as_ball,
    is_real,
    log_error,
    log_size,
    real_part,
    uncertainty,
)
from symbolic_bath.proof.evaluation.resources import NoValue, TooCostly

_EXTRA_BITS = 24
_STEADY_BITS = 8
_UNDERFLOW_BITS = 30
_MAX_MAGNITUDE = 2**40
_MPMATH_FAILURES = (
    ArithmeticError,
    ValueError,
    TypeError,
    NotImplementedError,
    mpmath.libmp.NoConvergence,
)
_local = threading.local()


def context(bits: int) -> Any:
    """This thread's own mpmath context, set to work a little beyond `bits`."""
    if not hasattr(_local, "context"):
        _local.context = mpmath.MPContext()
    _local.context.prec = bits + _EXTRA_BITS
    return _local.context


def midpoint(x: Number, mp: Any) -> Any:
    """The centre of `x` as a number of the context `mp`."""
    if not isinstance(x, Ball):
        return mp.mpf(x.numerator) / x.denominator
    re = mp.mpf((x.re, x.exponent))
    return re if x.is_real else mp.mpc(re, mp.mpf((x.im, x.exponent)))


def enclosed(value: Any, bits: int) -> Ball:
    """The ball of `bits` bits around an mpmath number."""
    mp = context(bits)
    value = mp.convert(value)
    if not mp.isfinite(value):
        raise NoValue("it has a pole")
    magnitude = mp.mag(value) if value else 0
    if abs(magnitude) > _MAX_MAGNITUDE:
        raise TooCostly("it holds a number that is too large")
    re, im = (int(mp.ldexp(part, bits - magnitude)) for part in (value.real, value.imag))
    return Ball(re, im, 4.0, magnitude - bits, isinstance(value, mp.mpf))


def exponential(x: Number, bits: int) -> Number:
    """eˣ."""
    if x == 0:
        return 1
    x = as_ball(x, bits)
    if x.re < -4 * x.radius and log_size(real_part(x)) > _UNDERFLOW_BITS + 1:
        return uncertainty(-(2**_UNDERFLOW_BITS), x.is_real)
    if log_size(x) > 40 or log_error(x) > -_STEADY_BITS:
        raise TooCostly("it holds a number that is too large")
    mp = context(bits)
    value = enclosed(mp.exp(midpoint(x, mp)), bits)
    error = max(log_error(x), log_size(x) - bits)
    return value + uncertainty(log_size(value) + error + 1, x.is_real)


def call(function: Callable[..., Any], arguments: Sequence[Number], bits: int) -> Ball:
    """`function(mp, *arguments)`, widened by its changes towards the rims of the arguments.

    A pole, a jump or a branch cut inside an argument shows as a large change, and is refused.
    """
    mp = context(bits)
    centre = [x if isinstance(x, int) else midpoint(x, mp) for x in arguments]
    try:
        value = mp.convert(function(mp, *centre))
        nearby = [
            mp.convert(function(mp, *centre[:place], centre[place] + step, *centre[place + 1 :]))
            for place, x in enumerate(arguments)
            for step in _steps_to_rim(x, bits, mp)
        ]
    except _MPMATH_FAILURES:
        raise NoValue("a function in it is singular or does not converge") from None
    result = enclosed(value, bits)
    if not all(map(mp.isfinite, nearby)):
        raise NoValue("it has a pole")
    change = max((mp.mag(other - value) for other in nearby if other != value), default=None)
    if change is None:
        return result
    if change > max(log_size(result), 0) - _STEADY_BITS:
        raise NoValue("it is at a pole, a jump or a branch cut")
    stays_real = all(isinstance(other, mp.mpf) for other in nearby)
    return result + uncertainty(change + len(arguments), stays_real)


def _steps_to_rim(x: Number, bits: int, mp: Any) -> list[Any]:
    if isinstance(x, int):
        return []
    step = mp.ldexp(2, ceil(max(log_error(x), log_size(x) - bits))) if x != 0 else 0
    return [step, -step] if is_real(x) else [step, -step, step * mp.j, -step * mp.j]
