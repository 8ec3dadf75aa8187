"""`NormalForm` and `normal_order` as users meet them: pitfalls, SymPy's operators and limits."""

import pickle

import numpy as np
import pytest
import sympy as sp
from matrices import agree
from sympy.physics import quantum
from sympy.physics.quantum import pauli
from sympy.physics.quantum.boson import BosonFockBra, BosonFockKet, BosonOp
from sympy.physics.quantum.fermion import FermionOp

import symbolic_bath as sb
from symbolic_bath import NormalForm, boson, commutator, dagger, fermion, normal_order, spin
from symbolic_bath.proof.deciding import decide

a, b, f, S = boson("a"), boson("b"), fermion("f"), spin("S")
ad = dagger(a)
s0, s1, s2 = (spin("sigma", site) for site in range(3))
x, y = sp.symbols("x y", real=True)
j, k, m, n = sp.symbols("j k m n", integer=True, nonnegative=True)
A, F, Dagger = BosonOp("a"), FermionOp("f"), quantum.Dagger


def chain(make, sites):
    modes = [make("c", site) for site in range(sites)]
    bonds = zip(modes, modes[1:], strict=False)
    return sp.Add(*(dagger(p) * q + dagger(q) * p for p, q in bonds))


@pytest.mark.parametrize(
    ("expr", "ordered"),
    [
        (f * ad, ad * f),
        (commutator(s0.minus, s1.plus), 0),
        (a * (ad + a), ad * a + a**2 + 1),
        (s1.x * s2.x * s1.y * s1.y, ((s1.plus + s1.minus) * (s2.plus + s2.minus))),
        (f * dagger(f) * f, f),
        (0.1 * a * ad + 0.2 * a * ad, sp.Rational(3, 10) * (ad * a + 1)),
        ((sp.cos(x) ** 2 + sp.sin(x) ** 2) * a - a, 0),
        (F * Dagger(A), ad * f),
        (quantum.Commutator(pauli.SigmaMinus(0), pauli.SigmaPlus(1)), 0),
        (A * (Dagger(A) + A), ad * a + a**2 + 1),
        (quantum.AntiCommutator(F, Dagger(F)), 1),
        (F * FermionOp("g") + FermionOp("g") * F, 0),
        (pauli.SigmaX(1) * pauli.SigmaX(2) * pauli.SigmaY(1) ** 2, s1.x * s2.x),
        (Dagger(x * A + sp.I * A**2), x * ad - sp.I * ad**2),
    ],
    ids=str,
)
def test_the_normal_order_of_a_pitfall(expr, ordered):
    assert NormalForm(expr) == ordered
    assert normal_order(expr) == normal_order(ordered)


def test_the_result_is_what_sympy_builds_from_the_same_terms():
    assert normal_order(a * (ad + a)) == ad * a + a**2 + 1
    assert normal_order(f * ad) == ad * f
    expr = ((x + 1) * a + y / 2 * ad * dagger(b) + sp.I * S.x + f + dagger(f) - x - 3) ** 3
    form = NormalForm(expr)
    assert form.as_expr() == sp.Add(*(value * monomial for monomial, value in form.terms()))


def test_states_of_sympy_belong_to_the_only_mode():
    assert decide(BosonFockBra(1) * (A + Dagger(A)) * BosonFockKet(2), sp.sqrt(2), timeout=None)


def test_symbolic_powers_give_a_sum():
    ordered = normal_order(a**m * ad**n)
    assert ordered.has(sp.Sum)
    assert agree(ordered, a**m * ad**n, values={m: 2, n: 3})


def test_modes_that_may_coincide_give_a_delta_but_no_normal_form():
    product = fermion("f", j) * dagger(fermion("f", k))
    assert normal_order(product) == sp.KroneckerDelta(j, k) - product.args[1] * product.args[0]
    with pytest.raises(sb.UnsupportedError, match="may be one mode"):
        NormalForm(product)


def test_nothing_moves_past_an_arbitrary_operator_on_its_mode():
    X = sb.operator("X", on=a)
    assert normal_order(a * X * ad) == a * X * ad
    assert normal_order(b * X * dagger(b)) == dagger(b) * X * b + X


@pytest.mark.parametrize("expr", [sb.exp(a + ad), sp.sqrt(a * ad), abs(a)], ids=str)
def test_what_has_no_exact_rule_is_refused(expr):
    with pytest.raises(sb.UnsupportedError):
        normal_order(expr)


@pytest.mark.parametrize("value", ["a", None, sp.nan * a, sp.oo * a, S])
def test_what_is_no_finite_expression_is_bad_input(value):
    with pytest.raises(sb.InputError):
        NormalForm(value)


def test_a_form_mixes_with_numbers_and_expressions_and_can_be_pickled():
    form = NormalForm(a + ad)
    assert np.float64(0.5) * form / 2 == (a + ad) / 4
    assert a * form - form * a == 1
    assert isinstance(x * form + a, NormalForm)
    assert pickle.loads(pickle.dumps(form**3)) == form**3
    assert len({form, NormalForm(ad + a)}) == 1


@pytest.mark.parametrize(
    "expr",
    [
        (a + ad) ** 10_000,
        (a**2 + ad**2) ** 3_000,
        chain(boson, 12) ** 20,
        chain(fermion, 60) ** 10,
        sp.Mul(*(spin("s", site).x for site in range(60))),
    ],
    ids=["linear", "quadratic", "bosons", "fermions", "product"],
)
def test_an_expansion_too_large_for_memory_is_refused(expr):
    with pytest.raises(sb.LimitError, match="2 GiB"):
        NormalForm(expr)


def test_a_power_that_stays_small_is_not_refused():
    collective = sp.Add(*(fermion("c", site) for site in range(40)))
    assert NormalForm(collective + dagger(collective)) ** 20 == 40**10
    hopping = NormalForm(chain(fermion, 3))
    assert hopping**41 == 2**20 * hopping
    assert NormalForm(S.x + S.z) ** 1000 == 2**500
