"""What follows from assumptions, and what does not."""

import itertools
import pickle

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Eq, I, Max, Min, Ne, conjugate, cos, exp, factorial, pi, sqrt, tanh

from symbolic_bath.errors import InputError
from symbolic_bath.scalars.assumptions import Assumptions

z, w = sp.symbols("z w")
x, y = sp.symbols("x y", real=True)
rate = sp.Symbol("gamma", positive=True)
t, nbar = sp.symbols("t nbar", nonnegative=True)
n, m = sp.symbols("n m", integer=True)
eta = exp(-rate * t)


@pytest.mark.parametrize(
    ("facts", "goal"),
    [
        ([], eta <= 1),
        ([t > 0], eta < 1),
        ([], 1 + nbar * (1 - eta) > 0),
        ([], Abs(nbar * eta / (1 + nbar)) < 1),
        ([], Abs(nbar * (1 - eta) / (1 + nbar * (1 - eta))) < 1),
        ([], Abs(tanh(x)) < 1),
        ([], tanh(x) ** 2 < 1),
        ([], Abs(exp(-rate + I * x)) < 1),
        ([], sqrt(x**2 + rate**2) > x),
        ([], 1 + z * conjugate(z) > 0),
        ([], Ne(rate + I * x, 0)),
        ([Abs(z) < 1], Ne(z, 1)),
        ([Abs(z) < 1], Abs(z**2) < 1),
        ([Abs(z) < 1], Abs(eta * z) < 1),
        ([Abs(x) < 1], x**2 < 1),
        ([z > 0], z + 1 > 1),
        ([x > 0, x < 1], x * (1 - x) > 0),
        ([x > 0, x < 1], x**2 < x),
        ([x >= 0, x < pi / 2], cos(x) > 0),
        ([n > m, m >= 0], n >= 1),
        ([n >= 0, Ne(n, 0), Ne(n, 1)], n >= 2),
        ([2 * n > 1], n >= 1),
        ([n >= 0], factorial(n) >= 1),
        ([n >= 0, m >= 0], Min(n, m) >= 0),
        ([], Max(n, m) >= Min(n, m)),
        ([], (n >= 1) | (n <= 0)),
        ([Eq(n, 1) | Eq(n, 2)], n > 0),
        ([Eq(n, m + 1)], Ne(n, m)),
        ([x > 0.5], 2 * x > 1),
    ],
    ids=str,
)
def test_consequence_is_proved(facts, goal):
    assert Assumptions(facts).implies(goal)


@pytest.mark.parametrize(
    ("facts", "goal"),
    [
        ([], eta < 1),
        ([], z**2 >= 0),
        ([], Ne(z**2 + 1, 0)),
        ([], (z > 0) | (z < 1)),
        ([], 1 / factorial(n) > 0),
        ([x > y], x >= y + 1),
        ([z + w > 0, w + I > 0], z + w > 1),
        ([Abs(z) < 1], z < 1),
        ([Abs(z) <= 1], Ne(z, 1)),
        ([x * y > 0], x > 0),
        ([x >= 0], cos(x) >= 0),
    ],
    ids=str,
)
def test_what_can_fail_is_not_proved(facts, goal):
    assert not Assumptions(facts).implies(goal)


def test_contradictions():
    assert Assumptions([n > 0, n < 1]).is_contradictory()
    assert Assumptions([Eq(z, w), Ne(w, z)]).is_contradictory()
    assert Assumptions([eta > 1]).is_contradictory()
    assert not Assumptions([x > 0, x < 1]).is_contradictory()
    assert not Assumptions([Eq(z**2, -1), Ne(z, 0)]).is_contradictory()


def test_assumptions_are_values():
    known = Assumptions([(n > 0) & (m > 0), True])
    assert known.implies(n + m > 1)
    assert pickle.loads(pickle.dumps(known)) == known == known.plus(n > 0)


def test_an_assumption_must_be_a_relation():
    with pytest.raises(InputError, match="must be a relation"):
        Assumptions([n + 1])


small = st.integers(-3, 3)
relations = st.builds(
    lambda a, b, c, kind: kind(a * n + b * m + c, 0),
    *(small, small, small, st.sampled_from([sp.Ge, sp.Gt, sp.Eq, sp.Ne])),
)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(relations, max_size=3), relations)
def test_linear_consequences_hold_on_a_grid(facts, goal):
    known = Assumptions(facts)
    if known.implies(goal) or known.is_contradictory():
        for i, j in itertools.product(map(sp.Integer, range(-3, 4)), repeat=2):
            if all(fact.xreplace({n: i, m: j}) for fact in facts):
                assert not known.is_contradictory()
                assert goal.xreplace({n: i, m: j})
