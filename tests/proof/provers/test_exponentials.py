import pytest
import sympy as sp
from sympy import Abs, I, conjugate, cos, cosh, log, pi, sin, sinh, sqrt, tan, tanh

import symbolic_bath as sb
from symbolic_bath import commutator, dagger, element, evolved, exp, propagator, trace
from symbolic_bath.algebra.dynamics.derivatives import differentiated
from symbolic_bath.proof.provers import fock
from symbolic_bath.proof.provers.exponentials import prove_exponential
from symbolic_bath.proof.provers.exponentials_modes import prove_mode_exponential
from symbolic_bath.proof.provers.exponentials_rewriting import has_exponentials
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.proof.provers.subgoal import HopelessError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom

a, b, c, d = sb.boson("a"), sb.boson("b"), sb.fermion("c"), sb.fermion("d")
ad, bd, cd, dd = map(dagger, (a, b, c, d))
S, Y = sb.spin("S"), sb.spin("Y")
A, B, U = sb.operator("A"), sb.operator("B"), sb.operator("U", kind="unitary")
rho = sb.operator("rho", kind="density")
r, u, t, w, g, x, y, z = sp.symbols("r u t omega g x y z", real=True)
alpha, beta = sp.symbols("alpha beta")
n = sp.Symbol("n", integer=True, nonnegative=True)
N, X, P = ad * a, (a + ad) / sqrt(2), I * (ad - a) / sqrt(2)
vacuum, rabi, half = sb.ket(a, 0), sqrt(w**2 + g**2), sp.S.Half

coupling = sp.Function("g", real=True)
k = sp.Integral(coupling(u), (u, 0, t))
exchange = S.plus * Y.minus + S.minus * Y.plus
bosons = w * (N + bd * b) + coupling(t) * (ad * b + a * bd)
spins = w * (S.z + Y.z) / 2 + coupling(t) * exchange


def turned(exponent, operator):
    return exp(exponent) * operator * exp(-exponent)


def displace(amplitude):
    return exp(amplitude * ad - conjugate(amplitude) * a)


def squeeze(amplitude):
    return exp((conjugate(amplitude) * a**2 - amplitude * ad**2) / 2)


def coherent(amplitude, mode=a):
    return sb.coherent(mode, amplitude)


def proof_of(lhs, rhs, *facts):
    return ProofSearch().prove(lhs - rhs, Assumptions(facts))


def by_these_rules(claim, known):
    """No other prover sees an exponential: summing its series takes long to fail on a slip."""
    if not has_exponentials(claim):
        return ProofSearch().prove(claim, known)
    try:
        return prove_exponential(differentiated(claim), known, by_these_rules)
    except HopelessError:
        return None


def test_no_series_is_summed_for_a_slip_that_is_left_when_the_exponentials_cancel(monkeypatch):
    seen = []
    monkeypatch.setattr(fock, "prove_on_states", lambda claim, *_: seen.append(claim))
    assert proof_of(displace(-alpha) * a * displace(alpha), ad + alpha) is None
    assert seen and not any(map(has_exponentials, seen))


# Each entry gives the two sides for a sign s: true for s = 1, and a slip for s = −1.
OPERATORS = {
    "rotation": lambda s: (turned(I * w * t * N, a), exp(-s * I * w * t) * a),
    "rotation of a power": lambda s: (turned(I * u * N, ad**n), exp(s * I * n * u) * ad**n),
    "displacement": lambda s: (displace(-alpha) * a**n * displace(alpha), (a + s * alpha) ** n),
    "a function of a creator": lambda s: (
        turned(x * a, sp.Function("f")(ad)),
        sp.Function("f")(ad + s * x),
    ),
    "complex squeezing": lambda s: (
        squeeze(-alpha) * a * squeeze(alpha),
        a * cosh(Abs(alpha)) - s * alpha / Abs(alpha) * sinh(Abs(alpha)) * ad,
    ),
    "two-mode squeezing": lambda s: (
        turned(r * (a * b - ad * bd), a),
        a * cosh(r) + s * bd * sinh(r),
    ),
    "beam splitter": lambda s: (turned(u * (ad * b - a * bd), a), a * cos(u) - s * b * sin(u)),
    "Kerr": lambda s: (turned(I * x * N**2, a), exp(-I * x * (2 * N + s)) * a),
    "cross Kerr": lambda s: (turned(I * x * N * bd * b, a), a * exp(-s * I * x * bd * b)),
    "cubic phase": lambda s: (turned(I * g * X**3, P), P - 3 * s * g * X**2),
    "optomechanical polaron": lambda s: (turned(g * N * (bd - b), a), a * exp(-s * g * (bd - b))),
    "spin polaron": lambda s: (
        turned(g * S.z * (bd - b), S.x),
        S.x * cosh(2 * g * (bd - b)) + s * I * S.y * sinh(2 * g * (bd - b)),
    ),
    "conserved quantity": lambda s: (
        turned(I * t * (a * S.plus + ad * S.minus), N + s * S.z / 2),
        N + s * S.z / 2,
    ),
    "spin rotation": lambda s: (turned(I * u * S.z, S.x), cos(2 * u) * S.x - s * sin(2 * u) * S.y),
    "Rabi": lambda s: (
        exp(-I * t * (w * S.z + g * S.x)),
        cos(rabi * t) - I * sin(rabi * t) * (w * S.z + s * g * S.x) / rabi,
    ),
    "a function of a spin": lambda s: (tanh(x * S.x), s * tanh(x) * S.x),
    "a root of a spin": lambda s: (sqrt(5 + 4 * S.y), 2 * s + s * S.y),
    "Duhamel": lambda s: (
        sp.Derivative(exp(A(t)), t),
        sp.Integral(exp(u * A(t)) * sp.Derivative(A(t), t) * exp((1 - s * u) * A(t)), (u, 0, 1)),
    ),
    "a derivative of any order": lambda s: (
        sp.Derivative(exp(x * A), (x, n)),
        A**n * exp(s * x * A),
    ),
    "fermionic pairing": lambda s: (turned(u * (cd * dd - d * c), c), cos(u) * c - s * sin(u) * dd),
    "odd fermionic exponent": lambda s: (exp(u * (cd - c)), cos(u) + s * sin(u) * (cd - c)),
    "BCH": lambda s: (
        displace(alpha),
        exp(s * Abs(alpha) ** 2 / 2) * exp(-conjugate(alpha) * a) * exp(alpha * ad),
    ),
    "Weyl": lambda s: (
        exp(I * x * X) * exp(I * y * P),
        exp(-s * I * x * y) * exp(I * y * P) * exp(I * x * X),
    ),
    "braiding": lambda s: (
        displace(x) * squeeze(r),
        squeeze(r) * displace(x * exp(s * r)),
    ),
    "a power of a number": lambda s: (x**N * exp(y * ad), exp(s * x * y * ad) * x**N),
    "a whole turn": lambda s: (exp(2 * pi * I * (N + half)), -s),
    "su(2) of two bosons": lambda s: (
        exp(u * (ad * b - a * bd)),
        exp(tan(u) * ad * b) * cos(u) ** (s * (bd * b - N)) * exp(-tan(u) * a * bd),
    ),
    "su(1,1)": lambda s: (
        squeeze(r),
        exp(-tanh(r) * ad**2 / 2) * exp(-log(cosh(r)) * (N + s * half)) * exp(tanh(r) * a**2 / 2),
    ),
    "Zassenhaus": lambda s: (exp(t * (N + x * ad)), exp(x * (exp(t) - s) * ad) * exp(t * N)),
    "a one-parameter group": lambda s: (exp(x * A) * exp(y * A), exp((x + s * y) * A)),
    "unitary similarity": lambda s: (U * exp(A) * dagger(U), exp(s * U * A * dagger(U))),
    "intertwining": lambda s: (A * exp(B * A), exp(A * B if s > 0 else B * A) * A),
    "hopping bosons": lambda s: (
        evolved(a, bosons, t),
        exp(-I * w * t) * (cos(k) * a - s * I * sin(k) * b),
    ),
    "a power in time": lambda s: (
        evolved(ad, bosons, t) ** n,
        (exp(I * w * t) * (cos(k) * ad + s * I * sin(k) * bd)) ** n,
    ),
    "exchanging spins": lambda s: (
        evolved(S.minus, spins, t),
        exp(-I * w * t) * (cos(k) * S.minus + s * I * sin(k) * S.z * Y.minus),
    ),
    "interaction picture": lambda s: (
        propagator(spins, t),
        exp(-I * w * t * (S.z + Y.z) / 2) * exp(-s * I * k * exchange),
    ),
    "a rotating drive": lambda s: (
        propagator(w * S.z / 2 + g * (cos(x * t) * S.x + sin(x * t) * S.y), t),
        exp(-I * x * t * S.z / 2) * exp(-I * t * ((w - s * x) * S.z / 2 + g * S.x)),
    ),
    "the phase of a driven oscillator": lambda s: (
        propagator(g * (X + t * P), t),
        exp(-I * g * (t * X + t**2 * P / 2) + s * I * g**2 * t**3 / 12),
    ),
}

STATES = {
    "displaced coherent state": lambda s: (
        displace(beta) * coherent(alpha),
        exp(s * I * sp.im(beta * conjugate(alpha))) * coherent(alpha + beta),
    ),
    "rotated projector": lambda s: (
        turned(I * u * N, coherent(x) * dagger(coherent(x))),
        coherent(x * exp(I * u)) * dagger(coherent(x * exp(s * I * u))),
    ),
    "mixed coherent states": lambda s: (
        exp(u * (ad * b - a * bd)) * coherent(x) * coherent(y, b),
        coherent(x * cos(u) + y * sin(u)) * coherent(y * cos(u) - s * x * sin(u), b),
    ),
    "Hong–Ou–Mandel": lambda s: (
        exp(pi * (ad * b - a * bd) / 4) * sb.ket([a, b], 1, 1),
        (sb.ket([a, b], 2, 0) - s * sb.ket([a, b], 0, 2)) / sqrt(2),
    ),
    "vacuum persistence": lambda s: (
        element(vacuum, squeeze(alpha), vacuum),
        cosh(Abs(alpha)) ** (-s * half),
    ),
    "photons of a squeezed vacuum": lambda s: (
        element(vacuum, squeeze(-r) * N * squeeze(r), vacuum),
        (cosh(2 * r) - s) / 2,
    ),
    "mean in a displaced state": lambda s: (
        trace(displace(alpha) * rho * displace(-alpha) * a),
        trace(rho * (a + s * alpha)),
    ),
    "an average over phases": lambda s: (
        sp.Integral(turned(I * u * N, (a + ad) ** 2), (u, 0, pi)),
        pi * (2 * N + s),
    ),
}


@pytest.mark.parametrize("name", OPERATORS)
def test_an_identity_of_operators_is_proved_and_its_slip_is_not(name):
    assert proof_of(*OPERATORS[name](1))
    lhs, rhs = OPERATORS[name](-1)
    assert by_these_rules(lhs - rhs, Assumptions()) is None


@pytest.mark.parametrize("name", STATES)
def test_an_identity_of_states_is_proved_and_its_slip_is_not(name):
    for sign in (1, -1):
        lhs, rhs = STATES[name](sign)
        proof = by_these_rules(lhs - rhs, Assumptions())
        assert bool(proof) == (sign == 1)


def test_the_axis_of_a_rotation_may_be_normalised_by_an_assumption():
    axis = x * S.x + y * S.y + z * S.z
    sides = exp(I * u * axis), cos(u) + I * sin(u) * axis
    assert proof_of(*sides, sp.Eq(x**2 + y**2 + z**2, 1))
    assert not by_these_rules(sides[0] - sides[1], Assumptions())


def test_disentangling_stops_where_its_factors_are_singular():
    # The two sides differ by a sign at u = 2π, where both are defined.
    lhs = exp(I * u * (N + half))
    rhs = exp(log(exp(I * u)) * (N + half))
    assert by_these_rules(lhs - rhs, Assumptions()) is None


def test_a_propagator_names_the_axiom_that_it_needs():
    assert Axiom.EVOLUTION in proof_of(*OPERATORS["hopping bosons"](1)).axioms


def test_the_papers_singular_coupling_gives_exponential_decay():
    time, rate = sp.symbols("t gamma", positive=True)
    hamiltonian = rate / (2 * sqrt(exp(rate * time) - 1)) * (ad * b + a * bd)
    kept, lost = exp(-rate * time / 2), sqrt(1 - exp(-rate * time))
    assert proof_of(evolved(a, hamiltonian, time), kept * a - I * lost * b)
    assert not proof_of(evolved(a, hamiltonian, time), lost * a - I * kept * b)


def test_a_fact_about_the_final_time_says_nothing_of_earlier_ones():
    claim = propagator((t - 1) * S.z, t) - 1
    assert not by_these_rules(claim, Assumptions([sp.Eq(t, 1)]))
    assert by_these_rules(claim, Assumptions([sp.Eq(t, 2)]))


def test_nothing_is_proved_about_a_hamiltonian_that_is_not_hermitian():
    assert not proof_of(propagator(a, t), exp(-I * t * a))


class TestDegenerateParameters:
    @staticmethod
    def driven(frequency):
        return turned(I * t * (frequency * N + g * (a + ad)), a)

    def test_a_claim_that_is_defined_at_the_pole_is_proved_by_continuity(self):
        proof = proof_of(w * self.driven(w), w * exp(-I * w * t) * a + g * (exp(-I * w * t) - 1))
        assert "continuity" in proof.methods

    def test_a_pole_that_has_been_covered_is_no_condition(self):
        step = exp(I * (w * S.z + g * S.x))
        proof = proof_of(trace(step), 2 * cos(rabi))
        assert "continuity" in proof.methods
        assert proof.conditions == ()

    def test_an_integer_parameter_gets_a_case_of_its_own(self):
        proof = proof_of(n * self.driven(n), n * exp(-I * n * t) * a + g * (exp(-I * n * t) - 1))
        assert "the case n = 0" in proof.methods

    def test_a_claim_that_fails_only_at_the_pole_is_not_proved(self):
        # The closed form times n² − n² hides the pole, and 0ⁿ is 1 only there.
        shift = g * (exp(-I * n * t) - 1)
        claim = n * self.driven(n) - n * exp(-I * n * t) * a - shift + sp.Pow(0, n)
        assert not proof_of(claim, 0)

    def test_the_degenerate_value_itself_is_solved(self):
        assert proof_of(self.driven(w), a - I * g * t, sp.Eq(w, 0))

    def test_an_exceptional_point_is_solved(self):
        moved = turned(I * t * (w * N + g * (a**2 + ad**2) / 2), a)
        assert proof_of(moved, a - I * g * t * (a + ad), sp.Eq(w, g))
        assert by_these_rules(moved - a + I * g * t * (a + ad), Assumptions()) is None


class TestSumsOverModes:
    j, m, last = sp.symbols("j m M", integer=True)
    omega = sp.IndexedBase("omega", real=True)
    am, aj = sb.boson("a", m), sb.boson("a", j)
    free = sp.Sum(omega[m] * dagger(am) * am, (m, 1, last))

    def prove(self, claim, *facts):
        return prove_mode_exponential(claim, Assumptions(facts), ProofSearch().prove)

    @pytest.mark.parametrize("sign", [1, -1])
    def test_each_mode_turns_at_its_own_frequency(self, sign):
        phase = exp(I * t * (w - sign * self.omega[self.j]))
        claim = (
            turned(I * t * (self.free + w * S.z / 2), self.aj * S.plus) - phase * self.aj * S.plus
        )
        assert bool(self.prove(claim, self.j >= 1, self.j <= self.last)) == (sign == 1)

    def test_a_mode_outside_the_sum_is_refused(self):
        claim = turned(I * t * self.free, self.aj) - exp(-I * t * self.omega[self.j]) * self.aj
        with pytest.raises(sb.UnsupportedError, match="among the modes"):
            self.prove(claim, self.j >= 1)

    @pytest.mark.parametrize("sign", [1, -1])
    def test_the_polaron_transformation_removes_the_coupling(self, sign):
        strength, frequency, am = coupling(self.m), self.omega[self.m], self.am
        limits = (self.m, 1, self.last)
        shift = S.z * sp.Sum(strength / frequency * (dagger(am) - am), limits)
        bath = frequency * dagger(am) * am
        before = sp.Sum(bath + strength * S.z * (am + dagger(am)), limits)
        after = sp.Sum(bath - sign * strength**2 / frequency, limits)
        assert bool(self.prove(turned(shift, before) - after)) == (sign == 1)

    def test_terms_that_do_not_commute_are_refused(self):
        hop = sp.Sum(dagger(self.am) * b + bd * self.am, (self.m, 1, self.last))
        with pytest.raises(sb.UnsupportedError, match="not shown to commute"):
            self.prove(turned(I * hop, b) - b)


def test_a_commutator_with_an_exponential_is_a_derivative():
    assert proof_of(commutator(a, exp(x * ad**2)), 2 * x * ad * exp(x * ad**2))
