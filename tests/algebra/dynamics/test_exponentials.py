import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from matrices import Space
from scipy.linalg import expm

import symbolic_bath as sb
from symbolic_bath import dagger, exp
from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.dynamics.exponential_words import Gatherer, written
from symbolic_bath.algebra.dynamics.exponentials import Exponentials, matrix_exponential
from symbolic_bath.algebra.dynamics.flows import matrix_flow
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS

a, c, d, S = sb.boson("a"), sb.fermion("c"), sb.fermion("d"), sb.spin("S")
ad, cd, dd = map(dagger, (a, c, d))
x, y = sp.symbols("x y", real=True)
VALUES = {x: sp.Rational(3, 20), y: sp.Rational(-1, 10)}

weights = st.sampled_from([x, -x, sp.I * x, y, sp.I * y, x + sp.I * y, sp.I / 8])


def sums_of(*operators):
    terms = st.tuples(weights, st.sampled_from(operators)).map(sp.prod)
    return st.lists(terms, min_size=1, max_size=2).map(sum).filter(lambda total: total != 0)


gaussian = sums_of(a, ad, ad * a, a**2, ad**2)
finite = sums_of(S.x, S.y, S.plus, cd * c, cd * d, dd * c, c * d, cd * dd, c + cd, S.z * dd * d)


def agree(lhs, rhs, levels=40):
    space = Space(lhs, rhs, a, levels=levels, values=VALUES)
    return space.agree(lhs, rhs, margin=levels - 3, tolerance=1e-8)


@given(gaussian, st.sampled_from([a, ad * a, a**2 + ad]))
def test_gaussian_conjugations_agree_with_matrices(exponent, operator):
    image = Exponentials().conjugated(exponent, operator)
    assert agree(exp(exponent) * operator * exp(-exponent), image)


@given(finite)
def test_exponentials_of_spins_and_fermions_agree_with_matrices(exponent):
    assert agree(exp(exponent), Exponentials().polynomial(exponent), levels=3)


@settings(max_examples=15)
@given(st.lists(gaussian.map(exp) | st.sampled_from([a, ad]), max_size=3), st.integers(0, 1))
def test_gathering_keeps_the_value_of_a_product_on_a_state(factors, level):
    state = sp.Mul(*factors, sb.ket(a, level))
    assert agree(state, written(Gatherer(Exponentials()).gathered(state)))


@pytest.mark.parametrize(
    "exponent", [x * S.y * (a + ad) + y * ad * a, x * cd * c * (dd * d + a) + y * dd * d * ad]
)
def test_an_exponential_splits_over_the_eigenstates_of_a_two_level_mode(exponent):
    split = Exponentials().by_eigenstates(exponent)
    assert agree(exp(exponent), split, levels=6)


def test_the_denominators_of_a_closed_form_are_its_poles():
    rules = Exponentials()
    rules.conjugated(sp.I * x * S.x, S.z)
    assert rules.poles == set()
    rules.conjugated(sp.I * (x * S.x + y * S.z), S.z)
    assert rules.poles == {x**2 + y**2}


def test_commutators_that_do_not_close_are_refused():
    with pytest.raises(sb.UnsupportedError, match="do not close"):
        Exponentials().conjugated(a * S.plus + ad * S.minus, a)


@pytest.mark.parametrize(
    "rows",
    [
        [[x, 1, 0], [0, x, 1], [0, 0, x]],
        [[-x, y], [x, -y]],
        [[0, x, 0], [x, 0, y], [0, y, 0]],
        [[-x + sp.I * y, 0, 1], [0, -x - sp.I * y, 1], [0, 0, 0]],
        [[0, 1, 0, 0], [-1, 0, x, 0], [0, 0, 0, 1], [x, 0, -2, 0]],
    ],
)
def test_the_flow_of_a_matrix_is_its_exponential(rows):
    generator = sp.Matrix(rows)
    closed = sp.Matrix(matrix_flow(generator.tolist(), sp.Integer(2))).subs(VALUES).evalf()
    expected = expm(2 * np.array(generator.subs(VALUES), dtype=complex))
    assert np.allclose(np.array(closed, dtype=complex), expected)


def test_a_matrix_exponential_lists_where_it_holds():
    _, proof = matrix_exponential(MatrixLiteral.of([[x, 1], [0, y]]), NO_ASSUMPTIONS)
    assert [condition.lhs for condition in proof.conditions] == [x - y]


def test_frequencies_that_need_cube_roots_are_refused():
    with pytest.raises(sb.UnsupportedError, match="degree 3"):
        matrix_flow(sp.Matrix([[0, 1, 0], [0, 0, 1], [2, 0, 0]]).tolist(), x)
