import pytest
import sympy as sp
from matrices import Space

from symbolic_bath import (
    InputError,
    LimitError,
    anticommutator,
    boson,
    commutator,
    dagger,
    dissipator,
    exp,
    fermion,
    operator,
    spin,
)
from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.proof.provers.polynomials import prove_polynomial
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom
from symbolic_bath.scalars.zero import prove_zero

a, b, c, d, S = boson("a"), boson("b"), fermion("c"), fermion("d"), spin("S")
A, B, C, rho = operator("A"), operator("B"), operator("C"), operator("rho", kind="density")
H, U = operator("H", kind="hermitian"), operator("U", kind="unitary")
on_a, on_b, on_c = operator("X", on=a), operator("Y", on=b), operator("Z", on=c)
z, w = sp.symbols("z w")
r = sp.Symbol("r", real=True)
j, k = sp.symbols("j k", integer=True)
squeezed = a * sp.cosh(r) + dagger(a) * sp.sinh(r)


def prove(lhs, rhs, *facts):
    return prove_polynomial(lhs - rhs, Assumptions(facts), prove_zero)


def jacobi(x, y, z):
    return sum(commutator(p, commutator(q, s)) for p, q, s in [(x, y, z), (y, z, x), (z, x, y)])


# Each row: the left side, the right side, and the right side with a slip.
IDENTITIES = {
    "squeezing": (commutator(squeezed, dagger(squeezed)), 1, sp.cosh(2 * r)),
    "jacobi": (jacobi(A, B, C), 0, commutator(A, B)),
    "jacobi with ladders": (jacobi(a, on_a, S.x * rho), 0, rho),
    "leibniz": (
        commutator(A, B * C),
        commutator(A, B) * C + B * commutator(A, C),
        commutator(A, B) * C + commutator(A, C) * B,
    ),
    "graded leibniz": (
        commutator(A * B, C),
        A * anticommutator(B, C) - anticommutator(A, C) * B,
        A * anticommutator(B, C) + anticommutator(A, C) * B,
    ),
    "dephasing": (dissipator(S.z, rho), S.z * rho * S.z - rho, S.z * rho * S.z - rho / 2),
    "hermitian jump": (
        dissipator(H, rho),
        -commutator(H, commutator(H, rho)) / 2,
        commutator(H, commutator(H, rho)) / 2,
    ),
    "shifted jump": (
        dissipator(A + z, rho) - dissipator(A, rho),
        commutator(sp.conjugate(z) * A - z * dagger(A), rho) / 2,
        commutator(z * A - z * dagger(A), rho) / 2,
    ),
    "unitary": (
        commutator(dagger(U) * A * U, dagger(U) * B * U),
        dagger(U) * commutator(A, B) * U,
        U * commutator(A, B) * dagger(U),
    ),
    "inverse": (
        commutator(A, B**-1),
        -(B**-1) * commutator(A, B) * B**-1,
        -commutator(A, B) / B**2,
    ),
    "inverse of a product": ((z * A * B) ** -1, B**-1 * A**-1 / z, A**-1 * B**-1 / z),
    "resolvents": (
        (z - H) ** -1 - (w - H) ** -1,
        (w - z) * (z - H) ** -1 * (w - H) ** -1,
        (z - w) * (z - H) ** -1 * (w - H) ** -1,
    ),
    "dyson": ((A + B) ** -1, A**-1 - A**-1 * B * (A + B) ** -1, A**-1 - A**-1 * (A + B) ** -1 * B),
    "supports": (commutator(a, on_b * dagger(a)), on_b, on_a),
    "separate supports": (on_a * on_b * on_a, on_b * on_a**2, on_a * on_b**2),
    "even operator": (d * on_c * dagger(d), on_c * (1 - dagger(d) * d), on_c * (1 + dagger(d) * d)),
    "function of one operator": (commutator(exp(z * A), A * B), A * commutator(exp(z * A), B), 0),
}


@pytest.mark.parametrize("name", IDENTITIES)
def test_an_identity_is_proved_and_its_slip_is_not(name):
    lhs, rhs, slip = IDENTITIES[name]
    space = Space(lhs, rhs, slip, levels=5, values={z: 0.3 + 0.4j, w: 1.5j, r: 0.7})
    assert space.agree(lhs, rhs, margin=2) and not space.agree(lhs, slip, margin=2)
    assert prove(lhs, rhs) is not None
    assert prove(lhs, slip) is None


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (a, A),
        (a, on_a),
        (on_a, dagger(on_a)),
        (d, exp(c + dagger(c))),
        (exp(d + dagger(d)), exp(c + dagger(c))),
        (boson("a", j), dagger(boson("a", k))),
        (boson("a", j + 1), exp(sp.Sum(dagger(boson("a", j)), (j, 1, k)))),
        (b, exp(a + sp.Function("F", commutative=False)(r))),
        (A, sp.conjugate(A)),
    ],
)
def test_factors_that_may_not_commute_keep_their_order(x, y):
    assert prove(x * y, y * x) is None
    assert prove(x * y, -y * x) is None


def test_assumptions_separate_modes():
    bracket = anticommutator(fermion("c", j), dagger(fermion("c", k)))
    assert prove(bracket, 0, sp.Ne(j, k)).axioms == (Axiom.COMMUTATION,)
    assert prove(bracket, sp.KroneckerDelta(j, k)) is not None


def test_colons_take_modes_that_may_coincide():
    x, y = fermion("c", j), dagger(fermion("c", k))
    assert prove(NormalOrdered(x * y), -y * x) is not None


def test_an_inverse_is_listed_as_a_condition():
    assert prove(commutator(A, A**-1), 0).conditions == ("A is invertible",)


def test_the_factors_of_an_invertible_product_need_no_inverses_on_a_fock_space():
    other = operator("W", on=a)
    assert prove(on_a * (other * on_a) ** -1 * other, 1) is None


def test_a_ladder_operator_has_no_inverse():
    assert prove(commutator(a, a**-1), 0) is None


def test_a_side_that_is_nowhere_defined_proves_nothing():
    pole = 1 / (sp.cos(r) ** 2 + sp.sin(r) ** 2 - 1)
    assert prove(pole * commutator(a, dagger(a)), pole) is None
    with pytest.raises(InputError, match="no inverse"):
        prove(commutator(commutator(A, A) ** -1, 1), 0)


def test_a_huge_expansion_into_words_is_refused():
    with pytest.raises(LimitError, match="limit of 300,000 steps"):
        prove(sum(operator("A", i) for i in range(80)) ** 4, 0)
