"""A ball always holds the true value."""

import mpmath
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from symbolic_bath.proof.evaluation.actions import Evaluator
from symbolic_bath.proof.evaluation.balls import as_ball, log_error
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, Resolution
from symbolic_bath.proof.evaluation.scalars import value
from symbolic_bath.proof.evaluation.scope import Scope

k = sp.Symbol("k", integer=True, nonnegative=True)
u = sp.Symbol("u", real=True)
third = sp.Rational(1, 3)


def evaluated(expr, resolution):
    return value(expr, Scope(Evaluator(0, {}, Budget(10**6)), resolution, {}))


def assert_holds(ball, exact):
    ball = as_ball(ball, 200)
    with mpmath.workprec(600):
        centre = mpmath.mpc(ball.re, ball.im) * mpmath.mpf(2) ** ball.exponent
        truth = mpmath.mpc(*exact.evalf(150).as_real_imag())
        assert abs(centre - truth) <= mpmath.mpf(2) ** log_error(ball)


def combined(parts):
    functions = st.sampled_from([sp.exp, sp.sin, sp.log, sp.sqrt, sp.tanh, sp.Abs])
    return st.one_of(
        st.builds(lambda f, x: f(x, evaluate=False), functions, parts),
        st.builds(lambda x, y: x - y, parts, parts),
        st.builds(lambda x, y: x * y, parts, parts),
        st.builds(lambda x, n: x**n, parts, st.sampled_from([-1, 3, third])),
    )


numbers = st.sampled_from([third, sp.S(-2), sp.pi, sp.I / 7, 1 + sp.I, sp.Rational(22, 7)])


@settings(max_examples=120)
@given(st.recursive(numbers, combined, max_leaves=6))
def test_arithmetic_at_low_precision_encloses_the_value(expr):
    try:
        ball = evaluated(expr, Resolution(40, 10))
    except NoValue:
        assume(False)
    assume(ball != 0)
    assert_holds(ball, expr)


@pytest.mark.parametrize(
    ("expr", "exact"),
    [
        (sp.Sum(k**3 * third**k, (k, 0, sp.oo)), sp.Rational(33, 8)),
        (sp.Sum((-1) ** k / (2 * k + 1), (k, 0, sp.oo)), sp.pi / 4),
        (sp.Sum(2 ** -abs(k - 2), (k, 0, sp.oo)), sp.Rational(11, 4)),
        (sp.Integral(sp.exp(-(u**2)), (u, -sp.oo, sp.oo)), sp.sqrt(sp.pi)),
        (sp.Integral(1 / sp.sqrt(sp.exp(u) - 1), (u, 0, sp.log(2))), sp.pi / 2),
        (sp.Subs(sp.Derivative(sp.tan(u), (u, 3)), u, sp.pi / 4), sp.S(16)),
        (sp.hyper([1, 1], [2], -2), sp.log(3) / 2),
    ],
    ids=str,
)
@pytest.mark.parametrize("resolution", [Resolution(96, 20), Resolution(192, 48)], ids=str)
def test_a_limit_is_enclosed_tightly(expr, exact, resolution):
    ball = evaluated(expr, resolution)
    assert_holds(ball, exact)
    assert log_error(ball) < 10 - resolution.tolerance
