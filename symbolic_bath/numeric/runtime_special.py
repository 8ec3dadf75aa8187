"""Integrals and special functions, one element at a time, for NumPy alone."""

from collections.abc import Callable

import mpmath
import numpy as np
from scipy import integrate

from symbolic_bath.numeric.runtime_base import Array
from symbolic_bath.numeric.runtime_wide import Wide, narrowed, widened


def at_each_point(function: Callable, *arrays: Array) -> Array:
    values = np.vectorize(function, otypes=[complex])(*arrays)
    return values if values.imag.any() else values.real


def wide_integral(integrand: Callable, *arrays: Array) -> Wide:
    def at_point(lower: float, upper: float, *captured: complex) -> complex:
        def part(take: Callable) -> float:
            def function(x: float) -> float:
                return float(take(narrowed(integrand(np.float64(x), *map(np.asarray, captured)))))

            return integrate.quad(function, lower, upper, epsabs=1e-14, epsrel=1e-11, limit=500)[0]

        return complex(part(np.real), part(np.imag))

    return widened(at_each_point(at_point, *arrays))


def hypergeometric(upper_count: float, *values: Array) -> Array:
    """pFq, from its p upper parameters, then its lower ones, then its argument."""
    p = int(upper_count)
    return mpmath.hyper(values[:p], values[p:-1], values[-1], zeroprec=4000)


def through_mpmath(function: Callable, *arrays: Array) -> Array:
    def at_point(*values: complex) -> complex:
        if not np.isfinite(values).all():
            return np.nan
        try:
            with mpmath.workprec(64):
                return complex(function(*map(mpmath.mpmathify, values)))
        except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
            return np.nan

    return at_each_point(at_point, *arrays)
