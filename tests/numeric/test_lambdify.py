import math
import pickle

import joblib
import mpmath
import numpy as np
import pytest
import scipy.integrate
import sympy as sp
from sympy import Sum, binomial, exp, factorial, oo

from symbolic_bath import boson
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.numeric import lambdify, oscillator

x, t, n, k, s, p = sp.symbols("x t n k s p")
eta, nbar = sp.symbols("eta nbar")

# A divergent series gives NaN, and so this second warning.
also_undefined = pytest.mark.filterwarnings("ignore:the value is undefined")


def close(value, rel=1e-13):
    return pytest.approx(value, rel=rel, abs=0)


def printed_series(moment):
    """The paper's double series for ρ_nn, from the initial moments ⟨a†^j a^j⟩."""
    j = s + n - p
    term = binomial(s + n, p) ** 2 * factorial(p) * (nbar * (1 - eta)) ** p * eta**j * moment(j)
    return Sum((-1) ** s / factorial(s) * Sum(term, (p, 0, s + n)), (s, 0, oo)) / factorial(n)


def test_infinite_sum():
    assert lambdify(x, Sum(x**k / factorial(k), (k, 0, oo)))(0.5) == close(1.6487212707, 1e-10)


def test_limit_given_as_an_array():
    function = lambdify([n, x], Sum(binomial(n, k) * x**k, (k, 0, n)))
    assert function([0, 1, 2], 0.5).tolist() == [1, 1.5, 2.25]
    assert function([[0], [2]], [1, 2, 3]).tolist() == [[1, 1, 1], [4, 9, 16]]
    assert function([], 1).shape == (0,)


def test_large_factorials():
    poisson = lambdify([x, n], exp(-x) * x**n / factorial(n))
    assert poisson(200, 200) == close(0.0281977276859, 1e-11)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_matrix_with_constants_broadcasts(backend):
    values = lambdify(t, sp.Matrix([[1, exp(-t)], [0, t]]), backend)(np.arange(3))
    assert values.shape == (3, 2, 2)
    assert values[2].astype(float) == close(np.array([[1, np.exp(-2)], [0, 2]]))
    assert lambdify(t, 7, backend)([1, 2]).tolist() == [7, 7]


@pytest.mark.parametrize(
    "name", ["lambda", r"\alpha", r"\bar{n}_b", "np", "x", "γ", "2", "", "v1", "term1", "a'); b('"]
)
def test_any_name_gives_code_that_runs(name):
    symbol, twin = sp.Symbol(name, real=True), sp.Dummy(name)
    expr = symbol * Sum(twin * x**symbol, (symbol, 0, 2)) + sp.sin(twin)
    assert lambdify([symbol, twin, x], expr)(2, 3, 4) == close(2 * 3 * 21 + np.sin(3))


def test_arguments_can_be_indexed_applied_named_or_grouped():
    a, g = sp.IndexedBase("a"), sp.Function("g")
    expr = Sum(a[k] * t**k, (k, 0, 1)) + g(t) * g(t).diff(t)
    assert lambdify(["t", [a[0], a[1]], g(t), g(t).diff(t)], expr)(2, [3, 5], 7, 11) == 90
    assert lambdify([t, x], sp.Derivative(x * t**2, t))(x=5, t=3) == 30


def test_grouped_arguments_suit_solve_ivp():
    slope = lambdify([t, [x, p]], [p, -x])
    end = scipy.integrate.solve_ivp(slope, (0, 1), [1, 0], rtol=1e-9, atol=1e-9).y[0, -1]
    assert end == close(np.cos(1), 1e-7)


def test_unevaluated_nodes_of_a_parser():
    with sp.evaluate(False):
        expr = sp.Add(1, sp.Mul(-1, sp.Pow(sp.E, sp.Mul(-1, x)))) * sp.log(8, 2) * sp.Pow(2, -1)
    assert lambdify(x, expr)(1e-20) == close(1.5e-20)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_expressions_of_latex2sympy2():
    read = pytest.importorskip("latex2sympy2").latex2sympy
    expr = read(r"\frac{1-e^{-x}}{2} \sum_{k=0}^{n} \binom{n}{k} \ln(3)")
    assert lambdify([x, n], expr)(1e-20, 3) == close(4e-20 * np.log(3))


@also_undefined
def test_printed_series_is_right_where_it_converges_and_warns_where_it_does_not():
    vacuum = lambdify([n, eta, nbar], printed_series(lambda j: sp.KroneckerDelta(j, 0)))
    assert vacuum(0, 0.5, 1) == close(1 / 1.5)
    with pytest.warns(RuntimeWarning, match="diverges"):
        values = vacuum(0, 0.5, [1, 2, 3])
    assert np.isnan(values).tolist() == [False, True, True]


def test_printed_series_warns_where_it_cancels_and_mpmath_keeps_the_digits():
    series = printed_series(lambda j: sp.ff(60, j))
    with pytest.warns(RuntimeWarning, match="cancel") as caught:
        lambdify([n, eta, nbar], series)(30, 0.9, 0)
    assert caught[0].filename == __file__
    finite = series.xreplace({oo: 30, sp.Tuple(p, 0, s + n): sp.Tuple(p, 0, 0)})
    value = lambdify([n, eta, nbar], finite, "mpmath")(30, "0.9", 0)
    assert float(value) == close(math.comb(60, 30) * 0.09**30)


@also_undefined
@pytest.mark.parametrize(
    ("term", "at"),
    [(x**k, 1.01), (x**k, -1), (x**k / k, 1), (factorial(k) * x**k, 1e-3), (x**k / k**2, 1.000001)],
)
def test_divergent_series_are_never_silent(term, at):
    series = Sum(term, (k, 1, oo))
    with pytest.warns(RuntimeWarning, match="diverges"):
        assert np.isnan(lambdify(x, series)(at))
    with pytest.raises(LimitError, match="diverges"):
        lambdify(x, series, "mpmath")(at)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
@pytest.mark.parametrize(
    ("term", "total"),
    [(1 / k**2, np.pi**2 / 6), ((-1) ** k / k, -np.log(2)), (k**-5, 1.03692775514337)],
)
def test_slow_series_are_extrapolated(backend, term, total):
    assert lambdify([], Sum(term, (k, 1, oo)), backend)() == close(total, 1e-11)


def test_slow_series_with_a_large_scale_and_a_slow_product():
    assert lambdify(x, Sum(1 / (k**2 + x**2), (k, -oo, oo)))(50) == close(np.pi / 50, 1e-11)
    assert lambdify([], sp.Product(1 - 1 / k**2, (k, 2, oo)))() == close(0.5, 1e-11)


def test_cancellation_is_followed_through_nested_sums():
    inner = Sum((-x) ** p / factorial(p), (p, 0, oo))
    nested = lambdify(x, Sum(inner * (-x) ** k / factorial(k), (k, 0, oo)))
    assert nested(2) == close(np.exp(-4), 1e-11)
    with pytest.warns(RuntimeWarning, match="cancel"):
        nested(5)
    with pytest.warns(RuntimeWarning, match="cancel"):
        lambdify(x, exp(x) * (inner + exp(-x)))(30)


def test_a_branch_not_taken_neither_warns_nor_spoils_the_type():
    expr = sp.Piecewise((Sum(x**k, (k, 0, oo)), abs(x) < 1), (sp.sqrt(x - 1), True))
    values = lambdify(x, expr)([0.5, 5])
    assert values.dtype == float
    assert values == close(np.array([2, 2]))


@pytest.mark.parametrize(
    ("expr", "at"),
    [(Sum(binomial(x, k) / (k - 3), (k, 0, x)), 4), (Sum(k, (k, 0, x)), 2.5), (factorial(x), -1)],
)
def test_undefined_values_warn(expr, at):
    with pytest.warns(RuntimeWarning, match="undefined"):
        assert not np.isfinite(lambdify(x, expr)(at))


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
@pytest.mark.parametrize(
    "expr",
    [
        sp.hyper([0.5, 1, 2], [3, 4], 7 * x),
        sp.besseli(2, x) + sp.zeta(x) + sp.lowergamma(2.5, x) + sp.polygamma(1, x),
        exp(-x * 900) * sp.besseli(2, 900 * x) + exp(x * 900) * sp.besselk(1, 900 * x),
        sp.Integral(exp(sp.I * t * x - t**2), (t, 0, oo)),
        sp.Integral(1 / sp.sqrt(exp(t) - 1), (t, 0, x)),
    ],
)
def test_special_functions_and_integrals(backend, expr):
    assert complex(lambdify(x, expr, backend)(1.5)) == close(complex(expr.subs(x, 1.5).n()), 1e-9)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_a_long_range_does_not_hide_the_peak_of_an_integrand(backend):
    area = lambdify(x, sp.Integral(exp(-(t**2)), (t, x, -oo)), backend)(60)
    assert float(area) == close(-np.sqrt(np.pi), 1e-11)


def test_mpmath_gives_every_digit_asked_for():
    function = lambdify(x, [Sum(x**k / factorial(k), (k, 0, oo)), sp.pi / 3 + 0.1], "mpmath")
    with mpmath.workdps(50):
        series, constant = function(-100)
        assert abs(series * mpmath.exp(100) - 1) < 1e-49
        assert abs(constant - mpmath.pi / 3 - mpmath.mpf("0.1")) < 1e-49
    assert mpmath.mp.dps == 15
    assert lambdify(x, sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1, "mpmath")(0.3) == 0


def test_kernel_gives_the_matrices_of_the_propagator(kernel):
    rows, columns = np.ogrid[:40, :40]
    elements = lambdify(*kernel)(rows, columns, 7, 4, np.array([0, 0.5])[:, None, None], 2, 1, 0.6)
    rho0 = np.outer(np.eye(40)[7], np.eye(40)[4])
    assert abs(elements - oscillator(rho0, [0, 0.5], omega=2, gamma=1, nbar=0.6)).max() < 1e-14


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_functions_can_be_pickled(backend):
    function = lambdify([[x, n]], Sum(x**k, (k, 0, n)), backend)
    assert pickle.loads(pickle.dumps(function))([2, 3]) == 15


def test_sweep_in_other_processes():
    function = lambdify(x, Sum(x**k, (k, 0, 2)))
    sweep = joblib.Parallel(2)
    assert sweep(joblib.delayed(function)(value) for value in (1, 2)) == [3, 7]


def test_long_sums_of_terms():
    assert lambdify(x, sp.Add(*(sp.sin(i * x) ** 2 for i in range(400))))(np.pi / 2) == close(200)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([x], x * t), InputError, "depends on t, which is not among"),
        (([x], sp.Function("g")(x)), InputError, r"depends on g\(x\)"),
        (([x, x], x), InputError, "given twice"),
        (([x + 1], x), InputError, "must be a symbol"),
        (({x, t}, x), InputError, "must have an order"),
        (([x], "x + 1"), InputError, "must be a SymPy expression"),
        (([x], [[x], [x, x]]), InputError, "one shape"),
        (([x], x * sp.Symbol("a", commutative=False)), InputError, "a is an operator"),
        (([x], x * boson("a")), InputError, "a is an operator"),
        (([x], sp.Integral(x, x)), InputError, "both of its limits"),
        (([x], x, "torch"), InputError, "backend must be one of"),
        (([x], sp.DiracDelta(x)), UnsupportedError, "NumPy has no way to compute DiracDelta"),
        (([], sp.Pow(9, 9**9, evaluate=False)), LimitError, "bits"),
    ],
)
def test_bad_expressions_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        lambdify(*arguments)


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_bad_values_are_refused(backend):
    function = lambdify([x, t], x * t, backend)
    with pytest.raises(InputError, match="must be a number"):
        function("one", 1)
    with pytest.raises(InputError, match="do not broadcast"):
        function([1, 2], [1, 2, 3])
