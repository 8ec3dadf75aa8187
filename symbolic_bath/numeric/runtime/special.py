"""Integrals and special functions, one element at a time, for NumPy alone."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np
from scipy import integrate

from symbolic_bath.numeric.runtime.base import Array
from symbolic_bath.numeric.runtime.wide import Wide, narrowed, widened


def real_unless_complex(values: Array) -> Array:
    return values if values.imag.any() else values.real


def subdivided(lower: Any, upper: Any) -> list[Any]:
    """The ends, and points ever further apart between them, lest a long range hide a peak."""
    points = sorted(sign * 16.0**j for j in range(4) for sign in (-1, 1))
    inside = [x for x in points if min(lower, upper) < x < max(lower, upper)]
    return [lower, *(inside if lower < upper else inside[::-1]), upper]


def wide_integral(integrand: Callable, *arrays: Array) -> Wide:
    def at_point(lower: float, upper: float, *captured: complex) -> complex:
        def part(take: Callable) -> float:
            def function(x: float) -> float:
                return float(take(narrowed(integrand(np.float64(x), *map(np.asarray, captured)))))

            return sum(
                integrate.quad(function, *ends, epsabs=1e-15, epsrel=1e-11, limit=500)[0]
                for ends in pairwise(subdivided(lower, upper))
            )

        return complex(part(np.real), part(np.imag))

    return widened(real_unless_complex(np.vectorize(at_point, otypes=[complex])(*arrays)))


def hypergeometric(upper_count: float, *values: Array) -> Array:
    """pFq, from its p upper parameters, then its lower ones, then its argument."""
    p = int(upper_count)
    return mpmath.hyper(values[:p], values[p:-1], values[-1], zeroprec=4000, maxprec=20000)


def mantissa_and_scale(function: Callable, *values: complex) -> tuple[complex, float]:
    if not np.isfinite(values).all():
        return np.nan, 0.0
    try:
        with mpmath.workprec(64):
            value = function(*map(mpmath.mpmathify, values))
    except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
        return np.nan, 0.0
    scale = int(mpmath.mag(value)) if value and mpmath.isfinite(value) else 0
    return complex(value * mpmath.ldexp(1, -scale)), scale


def wide_through_mpmath(function: Callable, *arrays: Array) -> Wide:
    at_point = partial(mantissa_and_scale, function)
    mantissa, scale = np.vectorize(at_point, otypes=[complex, float])(*arrays)
    return Wide(real_unless_complex(mantissa), scale)


def through_mpmath(function: Callable, *arrays: Array) -> Array:
    return narrowed(wide_through_mpmath(function, *arrays))


def wide_hyper(*arrays: Array) -> Wide:
    return wide_through_mpmath(hypergeometric, *arrays)
