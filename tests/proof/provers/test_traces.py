import pytest
import sympy as sp
from fock_claims import assert_only_the_identity_is_proved, each_identity, phi, proof_of, psi
from identities import (
    A,
    B,
    C,
    N,
    S,
    Y,
    a,
    ad,
    alpha,
    b,
    bar,
    bd,
    beta,
    c,
    cd,
    d,
    dd,
    delta,
    displacement,
    fock_element,
    m,
    n,
    nbar,
    p,
    q,
    s,
    t,
)
from sympy import I, Sum, binomial, factorial, oo

import symbolic_bath as sb
from symbolic_bath import commutator, dagger, dissipator, element, exp, ket, thermal, trace
from symbolic_bath.proof.provers.fock_evaluation import TRACES_EXIST

H, V = sb.operator("H", kind="hermitian"), sb.operator("V", kind="unitary")
rho = sb.operator("rho", kind="density")
rho_a, rho_b, rho_c, rho_d, rho_S, rho_ab, rho_SY = (
    sb.operator("sigma", i, kind="density", on=modes)
    for i, modes in enumerate([a, b, c, d, S, [a, b], [S, Y]])
)
bloch = [trace(rho_S * axis) for axis in (S.x, S.y, S.z)]
exchange, bell = a * bd + ad * b, ket([S, Y], 0, 0) + ket([S, Y], 1, 1)
U = sb.propagator(sb.operator("H", kind="hermitian", on=[S, Y]), t)
mixed = alpha * a + beta * b
moment = trace(dagger(mixed) ** m * mixed**n * rho_a * thermal(b, nbar))
weight = binomial(m, p) * binomial(n, p) * (nbar * beta * bar(beta)) ** p
weight *= bar(alpha) ** (m - p) * alpha ** (n - p) * trace(ad ** (m - p) * a ** (n - p) * rho_a)

TRACES = {
    "cyclicity": (trace(A * B * C), trace(C * A * B), trace(B * A * C)),
    "adjoint": (bar(trace(A * B)), trace(dagger(A) * dagger(B)), trace(A * B)),
    "dissipator": (trace(dissipator(A, rho)), 0, 1),
    "decay": (trace(a**n * dissipator(a, rho)), -n * trace(a**n * rho) / 2, -n * trace(a**n * rho)),
    "unit trace": (trace(a * ad * rho) - trace(N * rho), 1, trace(A)),
    "unitary": (trace(V * rho * dagger(V)), 1, trace(A * rho * dagger(A))),
    "constant trace": (trace(sp.Derivative(rho(t), t)), 0, trace(sp.Derivative(A(t), t))),
    "stationary": (trace(exp(-t * H) * commutator(H, A)), 0, trace(exp(-t * B) * commutator(H, A))),
    "Heisenberg picture": (
        trace(A * exp(-I * t * H) * rho * exp(I * t * H)),
        trace(exp(I * t * H) * A * exp(-I * t * H) * rho),
        trace(exp(-I * t * H) * A * exp(I * t * H) * rho),
    ),
    "dyad": (trace(A * psi * dagger(phi)), element(phi, A, psi), element(psi, A, phi)),
    "stated norm": (
        element(psi, a * ad, psi) - element(psi, N, psi),
        1,
        0,
        sp.Eq(element(psi, 1, psi), 1),
    ),
    "stated orthogonality": (trace(psi * dagger(phi)), 0, 1, sp.Eq(element(phi, 1, psi), 0)),
    "dimension": (trace(S.x * S.x, over=[S, Y]), 4, 2),
    "purity": (trace(rho_S**2), (1 + sum(x**2 for x in bloch)) / 2, 1),
    "thermal moments": (
        trace(bd**p * b**q * thermal(b, nbar)),
        delta(p, q) * factorial(p) * nbar**p,
        delta(p, q) * nbar**p,
    ),
    "Bose occupation": (
        trace(N * exp(-t * N)) / trace(exp(-t * N)),
        1 / (exp(t) - 1),
        1 / (exp(t) + 1),
    ),
    "displaced thermal state": (
        trace(N * displacement(alpha) * thermal(a, nbar) * displacement(-alpha)),
        nbar + abs(alpha) ** 2,
        nbar,
    ),
    "binomial moments": (moment, Sum(factorial(p) * weight, (p, 0, m)), Sum(weight, (p, 0, m))),
    "populations": (
        trace(N * rho),
        Sum(s * fock_element(s, rho, s), (s, 0, oo)),
        Sum(fock_element(s, rho, s), (s, 0, oo)),
    ),
}
PARTIAL_TRACES = {
    "product state": (trace(rho_a * rho_b, over=b), rho_a, rho_b),
    "product of means": (trace(ad * b * rho_a * rho_b), trace(ad * rho_a) * trace(b * rho_b), 0),
    "correlations": (
        trace(a * trace(b * rho_ab, over=b)),
        trace(a * b * rho_ab),
        trace(a * rho_ab) * trace(b * rho_ab),
    ),
    "cyclic in the bath only": (
        trace(commutator(bd * b, rho_ab), over=b),
        0,
        trace(commutator(N, rho_ab), over=b),
    ),
    "second order": (
        trace(commutator(exchange, commutator(exchange, rho_a * thermal(b, nbar))), over=b) / -2,
        (nbar + 1) * dissipator(a, rho_a) + nbar * dissipator(ad, rho_a),
        nbar * dissipator(a, rho_a) + (nbar + 1) * dissipator(ad, rho_a),
    ),
    "inside a bracket": (
        commutator(a, trace(exchange**2 * thermal(b, nbar), over=b)),
        (2 * nbar + 1) * a,
        2 * nbar * a,
    ),
    "Bell state": (trace(bell * dagger(bell), over=Y), 1, 2),
    "odd fermions": (
        trace(cd * rho_c * rho_d, over=d),
        cd * rho_c,
        cd * rho_c * trace((1 - 2 * dd * d) * rho_d),
    ),
    "fermions' sign": (
        trace(cd * dd * d * c * rho_c * rho_d),
        trace(cd * c * rho_c) * trace(dd * d * rho_d),
        trace(cd * dd * c * d * rho_c * rho_d),
    ),
    "superselection": (trace(c * rho_c), 0, trace(S.minus * rho_S)),
    "evolved ground population": (
        fock_element(0, trace(U * rho_SY * dagger(U), over=Y), 0, S),
        1 - trace(dagger(U) * S.plus * S.minus * U * rho_SY),
        1 - trace(U * S.plus * S.minus * dagger(U) * rho_SY),
    ),
}


@each_identity(TRACES | PARTIAL_TRACES)
def test_identities_are_proved_and_their_slips_are_not(identity):
    assert_only_the_identity_is_proved(identity)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (trace(a * ad), trace(N)),
        (trace(a * ad), trace(N + 1)),
        (trace(commutator(V * a * dagger(V), ad)), 0),
        (trace(rho_a, over=[a, b]), 1),
        (trace(2**N), -1),
    ],
)
def test_nothing_is_proved_of_an_infinite_trace(lhs, rhs):
    assert proof_of(lhs, rhs) is None


def test_only_traces_that_could_diverge_carry_a_condition():
    assert proof_of(trace(commutator(a, rho_a)), 0).conditions == (TRACES_EXIST,)
    assert proof_of(trace(commutator(S.x, rho_S)), 0).conditions == ()
    assert proof_of(trace(rho_a * rho_b), 1).conditions == ()


def test_a_series_of_operators_is_summed_before_its_trace_is_taken():
    term = (-1) ** s / factorial(s) * ad**s * a**s
    warm = thermal(a, 2)
    assert proof_of(trace(Sum(term, (s, 0, oo)) * warm), sp.Rational(1, 3)) is not None
    assert proof_of(Sum(trace(term * warm), (s, 0, oo)), sp.Rational(1, 3)) is None
