import numpy as np
import pytest
import sympy as sp
from matrices import Space
from sympy import Derivative, I

import symbolic_bath as sb
from symbolic_bath import commutator, dagger, element, evolved, exp, trace
from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.algebra.dynamics.derivatives import differentiated, differentiated_with_proof
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.scalars.evidence import Axiom

a, S, A, B = sb.boson("a"), sb.spin("S"), sb.operator("A"), sb.operator("B")
ad, rho = dagger(a), sb.operator("rho", kind="density")
x, alpha = sp.Symbol("x", real=True), sp.Symbol("alpha")
n, k = sp.symbols("n k", integer=True, nonnegative=True)
state = sb.coherent(a, x * exp(I * x))


def is_proved(lhs, rhs):
    return bool(ProofSearch().prove(lhs - rhs, NO_ASSUMPTIONS))


@pytest.mark.parametrize(
    "expr",
    [
        (A + x * B) ** 3,
        (A + x * B) ** -2,
        (a + x * ad) ** n,
        (a + x) ** n,
        x ** (ad * a),
        exp(x * a + ad / 2),
        exp(x * A) * B * exp(-x * A),
        exp(I * (sp.cos(x) * S.x + sp.sin(x) * S.y)),
        sb.dissipator(A + x * B, rho),
        commutator(x * A, A + x**2 * B),
        sp.log(trace(exp(A + x * B))),
        sp.Sum(x**k * a**k, (k, 0, n)),
        state * dagger(state),
        element(state, ad * a * x, state),
    ],
    ids=str,
)
def test_a_derivative_agrees_with_a_difference_quotient(expr):
    def at(value, part):
        return Space(expr, levels=24, values={x: value, n: 3}).matrix(part)[:3, :3]

    step = 1e-5
    quotient = (at(0.4 + step, expr) - at(0.4 - step, expr)) / (2 * step)
    derivative = differentiated(Derivative(expr, x))
    assert not derivative.has(Derivative)
    assert np.allclose(at(0.4, derivative), quotient, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("sign", [1, -1])
def test_an_exponent_need_not_commute_with_its_derivative(sign):
    exponential = exp(x * a + ad)
    assert is_proved(Derivative(exponential, x), exponential * (a + sign * sp.S.Half)) == (sign > 0)


def test_a_closed_form_with_a_pole_is_left_to_the_prover():
    exponential = exp(x * ad * a + ad)
    assert differentiated(Derivative(exponential, x)).has(sp.Integral)
    shift = 1 / x - (1 - exp(-x)) / x**2
    assert is_proved(Derivative(exponential, x), exponential * (ad * a + shift * ad))


@pytest.mark.parametrize("sign", [1, -1])
def test_heisenbergs_equation_holds_for_any_hamiltonian(sign):
    hamiltonian = sb.operator("H", kind="hermitian")(x)
    force = sign * I * evolved(commutator(hamiltonian, A), hamiltonian, x)
    assert is_proved(Derivative(evolved(A, hamiltonian, x), x), force) == (sign > 0)


def test_the_derivative_of_an_arbitrary_operator_stays():
    assert differentiated(Derivative(a * rho(x), x, 2)) == a * Derivative(rho(x), x, 2)


@pytest.mark.parametrize("sign", [1, -1])
def test_bosons_commute_between_colons(sign):
    derivative = Derivative(NormalOrdered(exp(x * a + ad)), x)
    assert is_proved(derivative, exp(ad) * exp(x * a) * a * sign) == (sign > 0)


def test_a_complex_derivative_does_not_pass_a_dagger():
    derivative = Derivative(dagger(A(alpha)), alpha)
    assert differentiated(derivative) == derivative


def test_a_derivative_is_taken_before_its_point_is_put_in():
    assert is_proved(sp.Subs(Derivative(exp(x * a), x), x, 0), a)


def test_only_an_infinite_sum_needs_the_exchange_axiom():
    finite, infinite = (Derivative(sp.Sum(x**k * a**k, (k, 0, end)), x) for end in (n, sp.oo))
    assert differentiated_with_proof(finite)[1].axioms == ()
    assert differentiated_with_proof(infinite)[1].axioms == (Axiom.EXCHANGE,)


def test_a_derivative_of_too_high_an_order_is_refused():
    with pytest.raises(sb.LimitError, match="order 32"):
        differentiated(Derivative(exp(x * a), (x, 1000)))
