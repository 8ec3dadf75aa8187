"""Every target against values that SymPy works out exactly, or that are known in closed form."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from sympy import I, Rational, Sum, binomial, exp, factorial, oo, sqrt

from symbolic_bath import numeric

x, y = sp.symbols("x y", real=True)
n, k, j = sp.symbols("n k j", integer=True)
eta = exp(-x)

# name: (points (x, y, n), expressions or pairs of an expression and its closed form)
FAMILIES = {
    "small exponents": (
        [(1e-18, 2, 3), (1e-7, 0.5, 2), (0.8, 3, 5), (60, 1, 1)],
        [
            1 - eta,
            sqrt(1 - eta) * (1 - eta) ** n,
            y / (2 * sqrt(exp(x) - 1)),
            1 - 1 / (1 + y * (1 - eta)),
            1 - eta / (1 + y - y * eta),
            1 - sqrt(1 + y * (1 - eta)),
            eta - eta**2,
            sp.expand((1 - eta) ** 3),
            x - 1 + eta,
            1 - exp((I * y - 1) * x),
            1 - sp.cos(x) ** 3,
            1 - sp.cos(x) ** -2 + (2 - eta) ** 11 - 1,
            sp.cosh(x) - 1,
            y * x - sp.sin(y * x),
            sp.sinh(x) / x - 1,
            1 - 2**-x,
            (1 + x) ** n - 1,
            sp.log(1 + x),
            sp.log(1 + y * (1 - eta)),
            sp.acos(exp(-x / 2)),
            sp.acosh(exp(x / 2)),
        ],
    ),
    "large parts": (
        [(200, 0.25, 200), (1500, 0.5, 1400), (0, 1, 0), (3, 0.1, 2)],
        [
            eta * x**n / factorial(n),
            binomial(2 * n, n) / 4**n,
            binomial(3 * n, n) * (y / 4) ** n,
            sp.gamma(n + y) / factorial(n),
            sp.rf(y, n) / sp.ff(n + 1, n),
            sp.factorial2(2 * n + 1) / sp.factorial2(2 * n),
            exp(-x) * (exp(x) + 3),
            exp(-x) * (exp(x) - 1),
            exp(-x) * sp.sinh(x),
            sp.log(factorial(n)) + sp.log(1 + exp(x)) + sp.log(sp.cosh(x)),
            (binomial(10**9 + n, 10**9 + n - 2), (10**9 + n) * (10**9 + n - 1) / 2),
            (sp.rf(10**17 * y, n + 1) / sp.rf(10**17 * y, n), 10**17 * y + n),
            sp.Integer(10) ** 400 / factorial(n + 200),
            sp.gamma(-n - y / 2) * factorial(n),
            eta * x**n * (1 + I) ** n / factorial(n),
        ],
    ),
    "supports": (
        [(0, 0.5, 3), (0.5, -1, -2), (2, 2, 0), (-1, 3, 7)],
        [
            1 / factorial(n - 1),
            binomial(n, 4),
            binomial(4, n),
            binomial(y, n + 2),
            sp.rf(n - 3, 2 * n + 4),
            x ** sp.Abs(n),
            sp.KroneckerDelta(n, 3) * y + sp.Max(x, y, n) - sp.Min(x, n),
            sp.Piecewise((sp.sin(x) / x, sp.Ne(x, 0)), (y, True)),
            sp.Piecewise((1, (x > 0) & (n < 0)), (y, (x > 1) | (y > 2)), (I, True)),
            sp.Heaviside(x) + sp.sign(y) + sp.sinc(x) + sp.Mod(n, 3) + sp.floor(n * x / 49),
        ],
    ),
    "principal values": (
        [(-2, 0.5, 1), (3, -1.5, 2), (0.25, 2, -3)],
        [
            sqrt(x),
            x**y,
            sp.log(-x),
            sp.asin(x) + 2 * sp.acos(y) + 4 * sp.atanh(x) + 8 * sp.acosh(y),
            sp.Abs(x + I * y) + sp.arg(x + I * y) + sp.conjugate(sqrt(x + I * y)),
            (x + I * y) ** (n + I),
            sp.gamma(x + I * y),
            sp.coth(x) + sp.sec(y) + sp.atan2(y, x) + sp.erf(x) + sp.pi / 3,
        ],
    ),
    "finite loops": (
        [(0.5, 2, 0), (0.25, 1, 1), (1.5, -0.5, 9)],
        [
            (Sum(binomial(n, k) * x**k, (k, 0, n)), (1 + x) ** n),
            (Sum(x**j, (j, 0, k), (k, 0, n)), (n + 1 - x * (1 - x ** (n + 1)) / (1 - x)) / (1 - x)),
            (Sum(k, (k, 3, n)), sp.Piecewise((n * (n + 1) / 2 - 3, n > 2), (0, True))),
            (Sum((-1) ** k * binomial(n, k), (k, 0, n)), sp.KroneckerDelta(n, 0)),
            (eta * (Sum(x**k / 3, (k, 0, n)) - Sum(x**j / 3, (j, 0, n))), sp.S.Zero),
            (sp.Product(x + k, (k, 0, n - 1)), sp.rf(x, n)),
            (sp.Product(k, (k, 1, 100 * n)) / factorial(100 * n), sp.S.One),
        ],
    ),
    "series": (
        [(0.5, 0.5, 2), (0, -0.3, 0), (900, 0.99, 505)],
        [
            (eta * Sum(x**k / factorial(k), (k, 0, oo)), sp.S.One),
            (Sum(k * y**k, (k, 1, oo)), y / (1 - y) ** 2),
            (Sum(binomial(k, n) / 2**k, (k, 0, oo)), sp.Integer(2)),
            (Sum(binomial(n + 5, k) * binomial(k, n), (k, 0, oo)), 32 * binomial(n + 5, 5)),
            (Sum(sp.KroneckerDelta(k, n) * (k + 1), (k, 0, oo)), n + 1),
            (Sum(y ** sp.Abs(k), (k, -oo, oo)), (1 + y) / (1 - y)),
            (Sum(binomial(k, j) * y**j / factorial(k), (j, 0, k), (k, 0, oo)), exp(1 + y)),
            (sp.Product(exp(y / 2**k), (k, 0, oo)), exp(2 * y)),
        ],
    ),
    "polynomials": (
        [(0.3, 0.5, 0), (-1.25, 2, 1), (1e-3, -3, 12)],
        [
            sp.hermite(n, x),
            sp.laguerre(n, x),
            sp.assoc_laguerre(n, y, x),
            sp.legendre(n, x),
            sp.chebyshevt(n, x),
            sp.chebyshevu(n, x),
            sp.gegenbauer(n, y**2, x),
            sp.jacobi(n, y**2, Rational(1, 3), x),
            sp.hermite(30 * n, x) / sqrt(2 ** (30 * n) * factorial(30 * n)),
        ],
    ),
    "hypergeometric": (
        [(0.5, 1.5, 3), (-30, 0.25, 20), (0, 2, 0)],
        [
            sp.hyper([-n, -n - 1], [y], -x),
            sp.hyper([y, Rational(1, 3)], [2], x),
            sp.hyper([y], [3], x) * eta,
            sp.hyper([-30 * n, -30 * n], [1], y + 1) / 5 ** (30 * n),
            sp.hyper([], [y], x**2),
        ],
    ),
}


def expressions(family):
    return [case[0] if isinstance(case, tuple) else case for case in FAMILIES[family][1]]


@cache
def exact_values(family):
    points, cases = FAMILIES[family]
    forms = [case[1] if isinstance(case, tuple) else case for case in cases]
    places = [dict(zip((x, y, n), map(Rational, point), strict=True)) for point in points]
    return np.array([[complex(form.xreplace(at).n(80)) for form in forms] for at in places])


def assert_right(values, family, part=slice(None)):
    expected = exact_values(family)[part]
    np.testing.assert_allclose(np.array(values, complex), expected, rtol=2e-12, atol=1e-305)


@pytest.mark.parametrize("family", FAMILIES)
def test_numpy_on_arrays_and_on_numbers(family):
    function = numeric.lambdify([x, y, n], expressions(family))
    points = FAMILIES[family][0]
    assert_right(function(*np.transpose(points)), family)
    assert_right([function(*point) for point in points], family)


@pytest.mark.parametrize("family", FAMILIES)
def test_mpmath(family):
    function = numeric.lambdify([x, y, n], expressions(family), backend="mpmath")
    rows = slice(2 if family == "series" else None)  # The last point needs very many terms.
    assert_right(function(*np.transpose(FAMILIES[family][0][rows])), family, rows)


@pytest.mark.parametrize("family", FAMILIES)
def test_stand_alone_python(family):
    namespace = {}
    exec(numeric.export([x, y, n], expressions(family)), namespace)
    assert_right(namespace["formula"](*np.transpose(FAMILIES[family][0])), family)


@pytest.mark.parametrize("family", FAMILIES)
def test_c(family, run_c):
    points, cases = FAMILIES[family]
    source = numeric.export([x, y, n], [*expressions(family), I], to="c")
    before = f"double complex out[{len(points)}][{len(cases) + 1}];"
    before += "".join(f"formula({a}, {b}, {c}, out[{i}]);" for i, (a, b, c) in enumerate(points))
    calls = [f"out[{i}][{column}]" for i, column in np.ndindex(len(points), len(cases))]
    assert_right(run_c(source, calls, before).reshape(len(points), -1), family)


# Compiling takes a second or so for each, so JAX gets one or two of every kind.
@pytest.mark.parametrize(
    ("family", "columns"),
    [
        ("small exponents", [1, 8, 10]),
        ("large parts", [2, 13]),
        ("supports", [0, 8]),
        ("finite loops", [6]),
        ("polynomials", [0]),
    ],
)
def test_jax(family, columns, jax):
    chosen = [expressions(family)[column] for column in columns]
    function = numeric.lambdify([x, y, n], chosen, backend="jax")
    assert_right(jax.jit(function)(*np.transpose(FAMILIES[family][0])), family, np.s_[:, columns])
