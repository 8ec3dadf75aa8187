import pytest
import sympy as sp
from sympy import I, cos, cosh, sin, sinh

import symbolic_bath as sb
from symbolic_bath import dagger, exp, trace
from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.arrays import Tensor
from symbolic_bath.proof.counterexample import find_counterexample
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions

a, b, c, S, Y = sb.boson("a"), sb.boson("b"), sb.fermion("c"), sb.spin("S"), sb.spin("Y")
A, B, C = map(sb.operator, "ABC")
x, y, t = sp.symbols("x y t", real=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
ONE = sp.S.One


def matrix(*rows):
    return adopt(sp.Matrix(rows))


def rotation(angle):
    return matrix([cos(angle), -sin(angle)], [sin(angle), cos(angle)])


def proof_of(lhs, rhs):
    return ProofSearch().prove(lhs - rhs, NO_ASSUMPTIONS)


# Each entry gives the two sides for a sign s: true for s = 1, and a slip for s = −1.
CLAIMS = {
    "product": lambda s: (rotation(x) * rotation(y), rotation(x + s * y)),
    "inverse": lambda s: (rotation(x) ** -2, rotation(-2 * s * x)),
    "symbolic power": lambda s: (rotation(x) ** (2 * n + 1), rotation((2 * n + s) * x)),
    "exponential": lambda s: (exp(x * matrix([0, -1], [1, 0])), rotation(s * x)),
    "Jordan block": lambda s: (exp(matrix([x, 1], [0, x])), exp(x) * matrix([1, s], [0, 1])),
    "cosine": lambda s: (cos(matrix([0, x], [x, 0])), s * cos(x)),
    "derivative": lambda s: (
        sp.Derivative(exp(matrix([0, t], [t, 0])), t),
        matrix([sinh(t), cosh(t)], [cosh(t), s * sinh(t)]),
    ),
    "trace": lambda s: (trace(rotation(x) ** 2), 2 * s * cos(2 * x)),
    "operator entries": lambda s: (
        matrix([1, 1], [-I, I]) * matrix([c], [dagger(c)]),
        matrix([c + dagger(c)], [s * I * (dagger(c) - c)]),
    ),
    "quadratic form": lambda s: (
        matrix([dagger(a), dagger(b)]) * matrix([0, -I], [I, 0]) * matrix([a], [b]),
        s * I * (dagger(b) * a - dagger(a) * b),
    ),
    "the excited state comes first": lambda s: (S.z + S.plus, matrix([s, 1], [0, -s])),
    "a column is a state of the spin": lambda s: (S.y * matrix([1], [0]), matrix([0], [s * I])),
    "a traced spin has no part": lambda s: (
        trace((S.x + S.z) * Y.plus * Y.minus, over=Y),
        matrix([s, 1], [1, -s]),
    ),
    "Kronecker product": lambda s: (
        Tensor(matrix([1], [0]), matrix([x], [y])),
        matrix([x], [s * y], [0], [0]),
    ),
    "spins in a Kronecker product": lambda s: (Tensor(S.z, S.z), adopt(sp.diag(1, -1, -s, s))),
    "one spin in two places": lambda s: (
        Tensor(S.x, S.y) * Tensor(S.y, S.x),
        s * Tensor(S.z, S.z),
    ),
    "arbitrary factors": lambda s: (
        Tensor(A, B) * Tensor(B, C),
        Tensor(A * B, B * C if s > 0 else C * B),
    ),
    "trace of a tensor product": lambda s: (
        trace(Tensor(A, B) * Tensor(C, A)),
        s * trace(A * C) * trace(B * A),
    ),
    "exponential of a Kronecker sum": lambda s: (
        exp(Tensor(A, ONE) + Tensor(ONE, B)),
        Tensor(exp(A), exp(s * B)),
    ),
}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", CLAIMS)
def test_the_prover_and_the_evaluator_agree(name, sign):
    lhs, rhs = map(sp.S, CLAIMS[name](sign))
    assert bool(proof_of(lhs, rhs)) == (sign == 1)
    search = find_counterexample(lhs, rhs, NO_ASSUMPTIONS, "quick")
    assert bool(search.counterexample) == (sign == -1)


def test_a_closed_form_is_not_used_where_eigenvalues_meet():
    corner = (exp(n) - 1) + sp.Pow(0, n)
    lhs = n * exp(matrix([n, 1], [0, 0]))
    assert proof_of(lhs, matrix([n * exp(n), exp(n) - 1], [0, n]))
    assert not proof_of(lhs, matrix([n * exp(n), corner], [0, n]))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_matrix_of_bosons_beside_a_spin_acts_on_the_spin(sign):
    blocks = matrix([0, a], [dagger(a), 0])
    assert bool(proof_of(S.z * blocks, a * S.plus - sign * dagger(a) * S.minus)) == (sign == 1)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_symbolic_power_may_stand_inside_a_product(sign):
    shear = matrix([1, x], [0, 1]) ** n * matrix([0], [1])
    assert bool(proof_of(shear, matrix([sign * n * x], [1]))) == (sign == 1)


def test_a_fact_about_a_variable_is_not_used_under_its_derivative():
    slope = sp.Derivative(exp(matrix([0, t], [t, 0])), t)
    at_zero = Assumptions([sp.Eq(t, 0)])
    assert ProofSearch().prove(slope - matrix([0, 1], [1, 0]), at_zero)
    assert not ProofSearch().prove(slope, at_zero)


@pytest.mark.parametrize("level", [0, 1])
def test_a_matrix_element_of_the_spin_is_a_number_as_an_entry(level):
    rho, state = sb.operator("rho", on=S), sb.ket(S, level)
    decayed = matrix([0, 0], [0, sb.element(state, rho, state)])
    assert bool(proof_of(S.minus * rho * S.plus, decayed)) == (level == 1)


def test_an_identity_factor_takes_the_size_of_a_spin():
    assert proof_of(Tensor(S.z, ONE), adopt(sp.diag(1, 1, -1, -1)))
    assert not proof_of(Tensor(ONE, S.z), adopt(sp.diag(1, 1, -1, -1)))


def test_states_stay_in_their_places():
    zero, one = sb.ket(a, 0), sb.ket(a, 1)
    assert proof_of(dagger(Tensor(zero, one)) * Tensor(one, zero), 0)
    assert proof_of(dagger(Tensor(zero, one)) * Tensor(zero, one), 1)


@pytest.mark.parametrize(
    "lhs, rhs",
    [
        (A * rotation(x), rotation(x) * A),
        (Tensor(A, B), Tensor(B, A)),
        (Tensor(A, ONE), A),
        (trace(Tensor(S.z**2, ONE)), 2),
        (matrix([1, 2], [2, 4]) ** -1 * matrix([2], [-1]), matrix([0], [0])),
    ],
)
def test_what_is_ambiguous_or_undefined_is_not_proved(lhs, rhs):
    assert not proof_of(lhs, rhs)


def test_shapes_that_do_not_fit_are_an_input_error():
    with pytest.raises(sb.InputError, match=r"shapes \(2, 2\) and \(3, 1\)"):
        proof_of(rotation(x) * matrix([1], [2], [3]), 0)
