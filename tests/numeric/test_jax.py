import pickle

import numpy as np
import pytest
import sympy as sp
from sympy import Sum, binomial, exp, factorial, oo

from symbolic_bath.numeric import lambdify

x, n, k = sp.symbols("x n k")


def test_gradient_passes_through_a_sum_with_a_traced_limit(jax):
    function = lambdify([x, n], Sum(binomial(n, k) * x**k, (k, 0, n)), "jax")
    slopes = jax.jit(jax.vmap(jax.grad(function)))(np.array([0.0, 0.5, 0.5]), np.array([3, 0, 40]))
    np.testing.assert_allclose(slopes, [3, 0, 40 * 1.5**39], rtol=1e-12)


def test_second_derivative_of_a_series(jax):
    function = pickle.loads(pickle.dumps(lambdify(x, Sum(x**k, (k, 0, oo)), "jax")))
    assert jax.jit(jax.grad(jax.grad(function)))(0.5) == pytest.approx(16, rel=1e-12)


def test_gradient_of_a_sum_that_is_not_holomorphic(jax):
    function = lambdify([x], Sum(sp.conjugate(x) * x**k, (k, 0, 1)), "jax")
    slope = jax.jit(jax.grad(lambda y: function(y * (1 + 2j)).real))(3.0)
    assert slope == pytest.approx(1 + 10 * 3, rel=1e-13)


@pytest.mark.parametrize(
    ("expr", "at", "slope"),
    [
        (sp.Piecewise((sp.sqrt(x), x > 0), (3 * x, True)), -1.0, 3),
        (sp.sqrt(1 - exp(-x)), 1e-20, 5e9),
        (exp(-x) * x**200 / sp.Integer(10) ** 375, 200.0, 0),
    ],
)
def test_gradients_are_finite_where_the_function_is_smooth(jax, expr, at, slope):
    assert jax.jit(jax.grad(lambdify(x, expr, "jax")))(at) == pytest.approx(slope, rel=1e-12)


def test_divergence_warns_under_jit(jax):
    function = jax.jit(lambdify(x, Sum(x**k, (k, 0, oo)), "jax"))
    with pytest.warns(RuntimeWarning, match="diverges"):
        assert np.isnan(function(2.0))
        jax.effects_barrier()


def test_single_precision_has_the_range_too(jax):
    with jax.enable_x64(False):
        value = jax.jit(lambdify([x, n], exp(-x) * x**n / factorial(n), "jax"))(200.0, 200)
    assert value.dtype == np.float32
    assert float(value) == pytest.approx(0.0281977276859, rel=1e-4)
