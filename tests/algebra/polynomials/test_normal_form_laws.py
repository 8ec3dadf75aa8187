"""`NormalForm` against independent matrices, and against the laws of an algebra."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from matrices import Space

from symbolic_bath import NormalForm, boson, dagger, fermion, spin
from symbolic_bath.algebra.polynomials.words import word_terms

a, b, S, T = boson("a"), boson("b"), spin("S"), spin("T")
c, d, e = fermion("c"), fermion("d"), fermion("e")
x = sp.Symbol("x")


def ladders(*modes):
    return [operator for mode in modes for operator in (mode, dagger(mode))]


LETTERS = [*ladders(e, a, c, S.minus, d), S.x, S.y, S.z, T.plus, T.y]
SCALARS = [1, -2, sp.Rational(3, 4), sp.I, sp.sqrt(2), x, sp.conjugate(x), 1 / x]

monomials = st.builds(
    lambda scalar, word: scalar * sp.Mul(*word),
    st.sampled_from(SCALARS),
    st.lists(st.sampled_from(LETTERS), max_size=3),
)
polynomials = st.lists(monomials, min_size=1, max_size=3).map(sum)
forms = polynomials.map(NormalForm)
quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)


@pytest.mark.parametrize(
    "letters",
    [
        ladders(a, b),
        ladders(d, e, c),
        [S.x, S.y, S.z, T.x, T.y],
        [*ladders(S.minus, T.minus), S.z],
        ladders(c, a, S.minus),
    ],
    ids=["bosons", "fermions", "pauli", "spins", "mixed"],
)
def test_every_word_up_to_length_four_has_the_right_matrix(letters):
    space = Space(*letters, levels=5)
    known = {}

    def matrix(factor):
        return known[factor] if factor in known else known.setdefault(factor, space.matrix(factor))

    # Between bosonic levels 0 to 2, four steps never reach the truncation.
    low = [i for i, state in enumerate(np.ndindex(*space.sizes)) if max(state) < 3]
    for word in (w for length in range(1, 5) for w in product(letters, repeat=length)):
        form = NormalForm(sp.Mul(*word))
        ordered = sum(complex(value) * matrix(monomial) for monomial, value in form.terms())
        error = reduce(np.matmul, map(matrix, word)) - ordered
        assert np.abs(error[np.ix_(low, low)]).max() < 1e-12, word


@settings(quick, max_examples=30)
@given(polynomials, polynomials)
def test_sums_products_and_daggers_have_the_right_matrices(p, q):
    space = Space(p, q, levels=8, values={x: sp.Rational(1, 3) + sp.I})
    form = NormalForm(p) * NormalForm(q).dagger() - NormalForm(q)
    assert space.agree(form.as_expr(), p * dagger(q) - q, margin=3)


@quick
@given(forms, forms, forms)
def test_products_associate_and_distribute(p, q, r):
    assert (p * q) * r == p * (q * r)
    assert p * (q + r) == p * q + p * r


@quick
@given(forms, forms, forms)
def test_the_commutator_obeys_its_definition_and_jacobi(p, q, r):
    assert p.commutator(q) == p * q - q * p
    cycle = [(p, q, r), (q, r, p), (r, p, q)]
    assert sum(u.commutator(v.commutator(w)) for u, v, w in cycle) == 0


@quick
@given(forms, forms)
def test_the_dagger_reverses_products_and_undoes_itself(p, q):
    assert (p * q).dagger() == q.dagger() * p.dagger()
    assert p.dagger().dagger() == p


@quick
@given(polynomials, polynomials)
def test_every_route_gives_the_same_terms(p, q):
    form = NormalForm(p * q)
    assert form.terms() == (NormalForm(p) * NormalForm(q)).terms() == (p * NormalForm(q)).terms()
    assert form.as_expr() == sum(value * monomial for monomial, value in form.terms())
    assert form == sum(value * sp.Mul(*word) for word, value in word_terms(p * q))


@pytest.mark.parametrize(
    ("base", "exponent"),
    [
        (a + dagger(a), 9),
        (x * a + sp.I * dagger(a) / 3 + sp.sqrt(2) * dagger(b) + b - 2, 6),
        (a + dagger(b), 5),
        (a + dagger(a) + x * a, 4),
        (3 * x * a, 7),
        (a * dagger(a), 12),
        (a * S.plus + dagger(a) * S.minus, 7),
        (S.x + 2 * S.z * T.y + dagger(c) * c / 2, 71),
        (c + dagger(d), 3),
    ],
)
def test_a_power_is_the_repeated_product(base, exponent):
    form = NormalForm(base)
    assert (form**exponent).terms() == reduce(lambda p, q: p * q, [form] * exponent).terms()


def test_high_powers_contract_by_the_binomial_formula():
    m, n = 9, 11
    weights = [sp.binomial(m, r) * sp.binomial(n, r) * sp.factorial(r) for r in range(m + 1)]
    expected = [(dagger(a) ** (n - r) * a ** (m - r), weight) for r, weight in enumerate(weights)]
    assert NormalForm(a**m * dagger(a) ** n).terms() == expected
