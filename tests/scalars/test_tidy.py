"""Results come back as a physicist would write them."""

import pytest
import sympy as sp
from sympy import I, cos, cosh, exp, factorial, sin, sinh, sqrt, tan, tanh

from symbolic_bath.scalars.tidy import tidy

k, r, w, delta, theta = sp.symbols("k r omega Delta theta", real=True)
g, rate, t, nbar, n0 = sp.symbols("g gamma t nbar n0", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
rabi = sqrt(delta**2 + g**2)
root = sqrt(rate**2 - 4 * g**2)
eta = exp(-rate * t)
area = sp.Integral(sp.Function("g", real=True)(k), (k, 0, t))

READABLE = [
    exp(-I * w * t) * cos(k),
    -I * exp(-I * w * t) * sin(g * t),
    exp(-I * w * t) * cos(area),
    cosh(r),
    sinh(r) ** 2,
    exp(I * theta) * sinh(r),
    tanh(r),
    2 * g * tan(k),
    rate * (2 * nbar + 1),
    cos(rabi * t) - I * delta * sin(rabi * t) / rabi,
    g**2 * sin(rabi * t) ** 2 / rabi**2,
    n0 * cos(k) ** 2 + nbar * sin(k) ** 2,
    nbar + (n0 - nbar) * eta,
    nbar * (1 - eta),
    1 / (exp(g) - 1),
    cos(k - theta),
    1 + nbar * (1 - eta),
    eta * (cosh(root * t) + rate * sinh(root * t) / root),
    cos(k) * cos(theta),
    eta * cosh(g * t),
    (1 - eta) ** n * cos(k) / factorial(n),
]


@pytest.mark.parametrize("readable", READABLE, ids=str)
def test_expanded_exponentials_come_back_readable(readable):
    waves = readable.atoms(cos, sin, tan, cosh, sinh, tanh)
    expanded = readable.xreplace({wave: wave.rewrite(exp) for wave in waves})
    assert tidy(sp.expand(expanded, power_base=False)) == readable


def test_identities_are_used():
    assert tidy(rate * (cosh(r) ** 2 - sinh(r) ** 2)) == rate
    assert tidy(factorial(n + 1) / factorial(n)) == n + 1
    assert tidy(sin(k) ** 2 + cos(k) ** 2 - 1) == 0


def test_branches_are_respected():
    assert tidy(sqrt(k * r)) == sqrt(k * r)


def test_operators_are_left_alone():
    a, b = sp.symbols("a b", commutative=False)
    assert tidy(a * b - b * a) == a * b - b * a
