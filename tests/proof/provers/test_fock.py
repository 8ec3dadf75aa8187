from itertools import combinations

import pytest
import sympy as sp
from fock_claims import assert_only_the_identity_is_proved, each_identity, proof_of, psi
from identities import (
    N,
    S,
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
    half,
    m,
    n,
    nbar,
    q,
    r,
    s,
    theta,
    z,
)
from sympy import I, Product, Sum, binomial, cos, cosh, factorial, oo, sin, sqrt, tanh

import symbolic_bath as sb
from symbolic_bath import coherent, commutator, dagger, element, exp, ket, trace
from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.proof.provers.fock import prove_on_states
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.scalars.evidence import Axiom

f, k = sp.Function("f"), sp.Symbol("k", integer=True, nonnegative=True)
X, Y = sb.operator("X"), sb.operator("Y")
rho = sb.operator("rho", kind="density", on=a)
vacuum = ket(a, 0) * dagger(ket(a, 0))
pairs = binomial(m, k) * binomial(n, k) * ad ** (n - k) * a ** (m - k)
splitter, exchange = exp(theta * (ad * b - a * bd)), a * S.plus + ad * S.minus


def two(first, second):
    return ket([a, b], first, second)


def between(left, operator, right):
    return element(coherent(a, left), operator, coherent(a, right))


POWERS = {
    "power and creator": (commutator(a**n, ad), n * a ** (n - 1), n * a**n),
    "square and power": (
        commutator(a**2, ad ** (n + 2)),
        (n + 2) * (2 * ad ** (n + 1) * a + (n + 1) * ad**n),
        (n + 2) * (2 * ad ** (n + 1) * a + n * ad**n),
    ),
    "two powers": (
        a**m * ad**n,
        Sum(factorial(k) * pairs, (k, 0, sp.Min(m, n))),
        Sum(pairs, (k, 0, sp.Min(m, n))),
    ),
    "falling factorial": (ad**n * a**n, Product(N - k, (k, 0, n - 1)), Product(N - k, (k, 1, n))),
    "rising factorial": (a**n * ad**n, sp.rf(N + 1, n), sp.rf(N, n)),
    "binomial theorem": (
        (alpha * a + beta * b) ** (s + n),
        Sum(binomial(s + n, q) * (alpha * a) ** (s + n - q) * (beta * b) ** q, (q, 0, s + n)),
        Sum(binomial(s + n, q) * (alpha * a) ** (s + n - q) * (beta * b) ** q, (q, 1, s + n)),
    ),
    "terms that do not commute": (
        Sum(binomial(n, k) * ad**k * a ** (n - k), (k, 0, n)),
        NormalOrdered((a + ad) ** n),
        (a + ad) ** n,
    ),
    "power of a quadrature": (
        commutator(a, (a + ad) ** n),
        n * (a + ad) ** (n - 1),
        (a + ad) ** (n - 1),
    ),
    "weighted shift": ((ad * a * ad) ** n, ad**n * a**n * ad**n, ad ** (2 * n) * a**n),
    "weighted exchange": (
        (ad * b * bd * b) ** n,
        ad**n * b**n * bd**n * b**n,
        ad**n * bd**n * b ** (2 * n),
    ),
    "rotation of a spin": (
        (cos(r) + I * sin(r) * S.x) ** n,
        cos(n * r) + I * sin(n * r) * S.x,
        cos(r) ** n + I * sin(r) ** n * S.x,
    ),
    "odd power of a spin": (S.x ** (2 * n + 1), S.x, 1),
    "even power of an exchange": (exchange ** (2 * n), (N + S.plus * S.minus) ** n, N**n),
    "projector": ((cd * c) ** (n + 1), cd * c, (cd * c) ** n),
    "nilpotent": (S.plus**n, 0, S.plus, n >= 2),
    "geometric sum": ((1 - X) * Sum(X**k, (k, 0, n)), 1 - X ** (n + 1), 1 - X**n),
}
FUNCTIONS = {
    "arbitrary function": (a**n * f(N), f(N + n) * a**n, f(N - n) * a**n),
    "inverse": (ad * (N + nbar + 1) ** -1 * a, N / (N + nbar), N / (N + nbar + 1)),
    "inverse that misses the vacuum": (ad * (a * ad) ** -1 * a, 1 - vacuum, 1),
    "pole that is annihilated": (a * N**-half, (N + 1) ** -half * a, (N + 2) ** -half * a),
    "geometric weight": (z**N * ad, z * ad * z**N, ad * z**N),
    "two modes": (f(N, bd * b) * ad * b, ad * b * f(N + 1, bd * b - 1), ad * b * f(N + 1, bd * b)),
    "function of a fermion": (f(cd * c), f(0) + (f(1) - f(0)) * cd * c, f(0) + f(1) * cd * c),
    "integral": (sp.Integral(exp(-r * (N + 1)), (r, 0, oo)), (a * ad) ** -1, (N + 2) ** -1),
    "vacuum projector": (NormalOrdered(exp(-N)), vacuum, exp(-N)),
    "ordered exponential": (NormalOrdered(exp((z - 1) * N)), z**N, (z - 1) ** N),
    "completeness": (
        1,
        Sum(ket(a, k) * dagger(ket(a, k)), (k, 0, oo)),
        Sum(ket(a, k) * dagger(ket(a, k)), (k, 1, oo)),
    ),
}
STATES = {
    "raising": (
        ad**k * ket(a, n),
        sqrt(factorial(n + k) / factorial(n)) * ket(a, n + k),
        factorial(n + k) / factorial(n) * ket(a, n + k),
    ),
    "lowering twice": (
        a**2 * ket(a, n),
        sqrt(n * (n - 1)) * ket(a, n - 2),
        sqrt(n * (n + 1)) * ket(a, n - 2),
    ),
    "orthogonality": (fock_element(0, a**m * ad**n, 0), factorial(n) * delta(m, n), factorial(n)),
    "moments of the vacuum": (
        fock_element(0, (a + ad) ** (2 * n), 0),
        sp.factorial2(2 * n - 1),
        sp.factorial2(2 * n + 1),
    ),
    "fermions' order": (dd * cd * ket([c, d], 0, 0), -ket([c, d], 1, 1), ket([c, d], 1, 1)),
    "order of the labels": (
        ket([c, d], n, m),
        (-1) ** (n * m) * ket([d, c], m, n),
        ket([d, c], m, n),
    ),
    "overlap": (
        abs(between(beta, 1, alpha)) ** 2,
        exp(-(abs(alpha - beta) ** 2)),
        exp(-(abs(alpha + beta) ** 2)),
    ),
    "Poisson moment": (
        between(alpha, N**2, alpha),
        abs(alpha) ** 4 + abs(alpha) ** 2,
        abs(alpha) ** 4,
    ),
    "displaced twice": (
        displacement(alpha) * coherent(a, beta),
        exp((alpha * bar(beta) - bar(alpha) * beta) / 2) * coherent(a, alpha + beta),
        coherent(a, alpha + beta),
    ),
    "Laguerre": (
        fock_element(n, displacement(alpha), n) * exp(abs(alpha) ** 2 / 2),
        sp.laguerre(n, abs(alpha) ** 2),
        1 - n * abs(alpha) ** 2,
    ),
    "two photons at a beam splitter": (
        element(two(1, 1), splitter, two(1, 1)),
        cos(2 * theta),
        cos(theta) ** 2,
    ),
    "two fermions at a beam splitter": (
        exp(theta * (cd * d - dd * c)) * ket([c, d], 1, 1),
        ket([c, d], 1, 1),
        cos(2 * theta) * ket([c, d], 1, 1),
    ),
    "squeezed pairs": (
        exp(r * (ad * bd - a * b)) * two(0, 0) * cosh(r),
        Sum(tanh(r) ** n * two(n, n), (n, 0, oo)),
        Sum((-tanh(r)) ** n * two(n, n), (n, 0, oo)),
    ),
    "squeezed vacuum": (
        fock_element(0, exp((bar(z) * a**2 - z * ad**2) / 2), 0),
        1 / sqrt(cosh(abs(z))),
        1 / cosh(abs(z)),
    ),
    "Rabi oscillation": (
        element(ket([a, S], n + 1, 0), exp(-I * theta * exchange), ket([a, S], n, 1)),
        -I * sin(theta * sqrt(n + 1)),
        -I * sin(theta * sqrt(n)),
    ),
    "jump": (
        fock_element(n, ad * rho * a, m),
        sqrt(n * m) * fock_element(n - 1, rho, m - 1),
        sqrt(n * m) * fock_element(m - 1, rho, n - 1),
    ),
    "matrix product": (
        fock_element(n, X * Y, m),
        Sum(fock_element(n, X, k) * fock_element(k, Y, m), (k, 0, oo)),
        Sum(fock_element(n, Y, k) * fock_element(k, X, m), (k, 0, oo)),
    ),
    "Parseval": (Sum(abs(element(ket(a, k), 1, psi)) ** 2, (k, 0, oo)), element(psi, 1, psi), 1),
    "populations": (
        1,
        Sum(fock_element(k, rho, k), (k, 0, oo)),
        Sum(fock_element(k, X, k), (k, 0, oo)),
    ),
}


@each_identity(POWERS | FUNCTIONS | STATES)
def test_identities_are_proved_and_their_slips_are_not(identity):
    assert_only_the_identity_is_proved(identity)


def reduced_element_formula(species, count, fermionic_signs):
    """⟨n|Tr_B ρ(t)|m⟩, and the series of Heisenberg moments that should equal it."""
    system, bath = ([species(name, i) for i in range(count)] for name in "xy")
    ns, ms, ss = (sp.symbols(f"{name}:{count}", integer=True, nonnegative=True) for name in "nms")
    state = sb.operator("rho", kind="density", on=system + bath)
    hamiltonian, t = sb.operator("H", kind="hermitian", on=system + bath), sp.Symbol("t", real=True)
    U, later = sb.propagator(hamiltonian, t), [sb.evolved(x, hamiltonian, t) for x in system]
    ups = [dagger(x) ** (i + j) for x, i, j in zip(later, ss, ms, strict=True)]
    downs = [x ** (i + j) for x, i, j in zip(later, ss, ns, strict=True)]
    swaps = sum(ss[i] * (ms[j] + ns[j]) for i, j in combinations(range(count), 2))
    weight, top = (-1) ** (sum(ss) + fermionic_signs * swaps), 1
    if species is sb.boson:
        weight, top = (
            weight / sp.prod(map(factorial, ss)) / sqrt(sp.prod(map(factorial, ns + ms))),
            oo,
        )
    series = Sum(weight * trace(sp.Mul(*ups, *downs[::-1], state)), *((x, 0, top) for x in ss))
    return element(
        ket(system, *ns), trace(U * state * dagger(U), over=bath), ket(system, *ms)
    ), series


@pytest.mark.parametrize(
    ("species", "count", "signs", "holds"),
    [
        (sb.boson, 2, 0, True),
        (lambda *name: sb.spin(*name).minus, 2, 0, True),
        (lambda *name: sb.spin(*name).minus, 2, 1, False),
        (sb.fermion, 2, 1, True),
        (sb.fermion, 2, 0, False),
    ],
)
def test_only_fermions_need_signs_in_the_reduced_density_matrix(species, count, signs, holds):
    assert (proof_of(*reduced_element_formula(species, count, signs)) is not None) is holds


def test_a_rearranged_series_lists_its_convergence():
    proof = proof_of(*reduced_element_formula(sb.boson, 1, 0))
    assert any("converges absolutely" in condition for condition in proof.conditions)
    assert {Axiom.EXCHANGE, Axiom.CYCLICITY, Axiom.EVOLUTION} <= set(proof.axioms)


def test_a_finite_action_needs_no_condition():
    proof = proof_of(Sum((-1) ** s / factorial(s) * ad**s * a**s, (s, 0, oo)), vacuum)
    assert proof.conditions == ()
    assert Axiom.FOCK_BASIS in proof.axioms


def test_a_series_of_numbers_lists_where_it_converges():
    overlap = fock_element(0, exp(r * a**2) * exp(r * ad**2), 0)
    [condition] = proof_of(overlap, 1 / sqrt(1 - 4 * r**2)).conditions
    assert condition.subs(r, half**2)
    assert not condition.subs(r, 1)


def test_a_pole_that_no_operator_removes_proves_nothing():
    assert proof_of(ad * a * (N * N) ** -half, 1) is None


@pytest.mark.parametrize(
    ("claim", "error", "message"),
    [
        (ket(a, n) - a, sb.UnsupportedError, "not all operators"),
        (ket(a, n) - ket(b, n), sb.UnsupportedError, "same modes"),
        (a**-2 * ket(a, n), sb.UnsupportedError, "no inverse"),
        (a * ket(a, r) - ket(a, 0), sb.UnsupportedError, "not known to be an integer"),
        (NormalOrdered(exp(cd * c)) - 1, sb.UnsupportedError, "not bosonic"),
        (a * ket(a, 10**9) - ket(a, 0), sb.LimitError, "10,000"),
    ],
)
def test_claims_without_a_rule_are_refused_with_the_reason(claim, error, message):
    with pytest.raises(error, match=message):
        prove_on_states(claim, NO_ASSUMPTIONS, ProofSearch().prove)
