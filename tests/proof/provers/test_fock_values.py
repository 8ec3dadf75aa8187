import pytest
import sympy as sp
from fock_claims import assert_numbers_agree
from hypothesis import given
from hypothesis import strategies as st
from identities import (
    N,
    S,
    Y,
    a,
    ad,
    b,
    bd,
    c,
    cd,
    d,
    dd,
    delta,
    fock_element,
    half,
    m,
    n,
    nbar,
    p,
    q,
    theta,
)
from matrices import Space
from sympy import cos, factorial, sin, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, element, exp, ket, thermal, trace
from symbolic_bath.proof.provers.fock_values import evaluate

rho = sb.operator("rho", kind="density", on=a)
photon = exp(theta * (ad * b - a * bd)) * ket([a, b], 1, 0)


def projector(level):
    return ket(a, level) * dagger(ket(a, level))


@pytest.mark.parametrize(
    ("expr", "value"),
    [
        (fock_element(n, N, n), n),
        (fock_element(m, ad, n), sqrt(m) * delta(m, n + 1)),
        (dagger(ket(a, 2)) * ad * ket(a, 1), sqrt(2)),
        (trace(bd**p * b**q * thermal(b, nbar)), delta(p, q) * factorial(p) * nbar**p),
        (trace(ad * rho * a), 1 + trace(N * rho)),
        (fock_element(n, a * rho, m), sqrt(n + 1) * fock_element(n + 1, rho, m)),
        (trace(ad * bd * b * rho * thermal(b, nbar), over=b), nbar * ad * rho),
        (
            trace(photon * dagger(photon), over=b),
            sin(theta) ** 2 * projector(0) + cos(theta) ** 2 * projector(1),
        ),
    ],
)
def test_values_come_in_their_plain_form(expr, value):
    assert evaluate(expr) == value


@pytest.mark.parametrize(
    ("expr", "message"),
    [
        (trace(N), "diverges"),
        (trace(rho, over=[a, b]), "infinite"),
        (trace(sb.boson("a", n) * rho), "concrete indices"),
    ],
)
def test_what_has_no_value_is_refused(expr, message):
    with pytest.raises(sb.UnsupportedError, match=message):
        evaluate(expr)


def test_a_value_has_no_pole_where_the_element_vanishes():
    x = sp.Symbol("x")
    value = evaluate(fock_element(1, (x + ad) ** n, 0))
    assert [value.subs(n, power).subs(x, 0) for power in range(3)] == [0, 1, 0]
    assert value.subs({x: 0, n: 0}, simultaneous=True) == 0


def words(*letters):
    return st.lists(st.sampled_from(letters), min_size=1, max_size=3).map(lambda x: sp.Mul(*x))


small, bit = st.integers(0, 2), st.integers(0, 1)


@given(
    words(
        a**p,
        ad**q,
        (a + 2 * ad) ** p,
        (ad * a * ad) ** q,
        half**N,
        exp(a / 3),
        cd**p,
        d,
        dd * c,
        (c + dd + cd) ** q,
        (a * dd + ad * d) ** p,
        (cd * d + 2) ** q,
        exp((cd * d - dd * c) / 3),
    ),
    st.tuples(small, small, small, small),
    st.tuples(bit, bit, bit, bit),
)
def test_matrix_elements_agree_with_matrices(word, integers, bits):
    expr = element(ket([a, c, d], m, *bits[:2]), word, ket([d, a, c], bits[2], n, bits[3]))
    values = dict(zip((m, n, p, q), integers, strict=True))
    assert Space(expr, levels=10, values=values).agree(expr, evaluate(expr))


LETTERS = (c, cd, d, dd**n, S.x, S.plus**m, Y.minus, (-1) ** (cd * c), sb.operator("X", on=[c, S]))


@given(
    words(*LETTERS),
    words(*LETTERS),
    st.sampled_from([[c], [d], [S, Y], [c, d, S, Y]]),
    st.sampled_from(
        [
            sb.operator("rho", kind="density", on=[c, d, S]),
            thermal(c, half**2) * thermal(d, half**3),
        ]
    ),
)
def test_traces_agree_with_the_independent_evaluator(left, right, traced, state):
    expr = trace(left * state * right, over=traced)
    assert_numbers_agree(expr, evaluate(expr))
