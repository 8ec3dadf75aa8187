"""Definite integrals are right, or stay as they are."""

import pytest
import sympy as sp
from sympy import I, Integral, atan, cos, exp, log, oo, pi, sin, sqrt

from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.scalars.integrals import definite_integral
from symbolic_bath.scalars.zero import is_zero

t, rate, w = sp.symbols("t gamma omega", positive=True)
x = sp.Symbol("x", real=True)
g = sp.Function("g", real=True)


@pytest.mark.parametrize(
    ("f", "upper", "value"),
    [
        (rate, t, rate * t),
        (pi * exp(-t), t, pi * (1 - exp(-t))),
        (t * cos(w * t), t, t * sin(w * t) / w + (cos(w * t) - 1) / w**2),
        (exp(I * x * t), t, (exp(I * x * t) - 1) / (I * x)),
        (1 / (1 + t), t, log(1 + t)),
        (1 / sqrt(t), t, 2 * sqrt(t)),
        (rate / (2 * sqrt(exp(rate * t) - 1)), t, atan(sqrt(exp(rate * t) - 1))),
        (rate * t / sqrt(1 - exp(-rate * t**2)), t, sp.atanh(sqrt(1 - exp(-rate * t**2)))),
        (exp(-rate * t) * cos(w * t), oo, rate / (rate**2 + w**2)),
        (g(t).diff(t), t, g(t) - g(0)),
    ],
    ids=str,
)
def test_closed_form(f, upper, value):
    result = definite_integral(f, t, 0, upper)
    assert not result.has(Integral)
    assert is_zero(result - value)


@pytest.mark.parametrize(
    ("f", "lower", "upper"), [(1 / x**2, -1, 1), (1 / x, -1, 2), (cos(x), 0, oo), (exp(x), 0, oo)]
)
def test_divergent_integral_is_left(f, lower, upper):
    assert definite_integral(f, x, lower, upper) == Integral(f, (x, lower, upper))


def test_unknown_function_gets_a_variable_of_its_own():
    s = sp.Symbol("t'", real=True)
    assert definite_integral(2 * g(t) + 1, t, 0, t) == t + 2 * Integral(g(s), (s, 0, t))


def test_integer_frequency_may_be_zero():
    n = sp.Symbol("n", integer=True)
    wave = Integral(exp(I * n * x), (x, 0, 2 * pi))
    assert definite_integral(wave.function, x, 0, 2 * pi) == wave
    assert is_zero(wave - 2 * pi * sp.KroneckerDelta(n, 0))
    assert not is_zero(wave)


def test_improper_integral_needs_decay():
    assert is_zero(Integral(t**2 * exp(-rate * t), (t, 0, oo)) - 2 / rate**3)
    assert not is_zero(Integral(exp(-x * t), (t, 0, oo)) - 1 / x)


def test_integrand_is_judged_on_its_range():
    root = sqrt(1 - exp(-rate * x))
    assert NO_ASSUMPTIONS.signs(Integral(root, (x, 0, t))) == {1}
    assert is_zero(sp.conjugate(Integral(root, (x, 0, t))) - Integral(root, (x, 0, t)))
    assert not NO_ASSUMPTIONS.is_real(Integral(root, (x, -t, t)))
    assert not NO_ASSUMPTIONS.is_nonnegative(Integral(root, (x, t, w)))
