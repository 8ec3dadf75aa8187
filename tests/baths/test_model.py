from dataclasses import replace

import pytest
import sympy as sp
from sympy import I, exp, sqrt

import symbolic_bath as sb
from symbolic_bath import Bath, Model, dagger, ket
from symbolic_bath.baths import master
from symbolic_bath.baths.lindbladian import Lindbladian
from symbolic_bath.scalars.zero import is_zero

t, omega, gamma, nbar, r, J = sp.symbols("t omega gamma nbar r J", positive=True)
a, b, a2, b2 = sb.boson("a"), sb.boson("b"), sb.boson("a", 2), sb.boson("b", 2)
c, d = sb.fermion("c"), sb.fermion("d")
S, Y = sb.spin("S"), sb.spin("Y")
g, eta = Bath.coupling_for(gamma, t), exp(-gamma * t)
N = dagger(a) * a


def oscillator(coupling=g, **state):
    return Model(omega * N, Bath({a: b}, coupling, **state), t=t, timeout=None)


def qubit(**state):
    return Model(omega * S.z / 2, Bath({S: Y}, g, **state), t=t, timeout=None)


def level(**state):
    return Model(omega * dagger(c) * c, Bath({c: d}, g, **state), t=t, timeout=None)


def assert_generator(model, hamiltonian, jumps):
    found = model.lindbladian()
    assert sb.NormalForm(found.hamiltonian) == hamiltonian
    assert len(found.jumps) == len(jumps)
    for (rate, jump), (wanted_rate, wanted) in zip(found.jumps, jumps, strict=True):
        assert is_zero(rate - wanted_rate) and sb.NormalForm(jump) == wanted


def test_the_oscillator_obeys_the_thermal_lindblad_equation():
    model = oscillator(occupation=nbar)
    assert sb.NormalForm(model.heisenberg(a)) == exp(-I * omega * t) * (
        sqrt(eta) * a - I * sqrt(1 - eta) * b
    )
    assert_generator(model, omega * N, [(gamma * (nbar + 1), a), (gamma * nbar, dagger(a))])


def test_the_qubit_relaxes_to_its_copy():
    p = nbar / (2 * nbar + 1)
    model = qubit(occupation=p)
    assert_generator(model, omega * S.z / 2, [(gamma * (1 - p), S.minus), (gamma * p, S.plus)])
    start = [sb.element(ket(S, 1), model.system_state, ket(S, k)) for k in (1, 0)]
    assert is_zero(model.element(1, 0) - exp(-I * omega * t) * sqrt(eta) * start[1])
    from_matrix = model.density_matrix(sp.diag(1, 0))
    assert is_zero(from_matrix[0, 0] - eta - p * (1 - eta)) and from_matrix[0, 1] == 0


def test_other_names_and_a_frequency_that_varies():
    x, y, tau = sb.boson("q", 7), sb.boson("z"), sp.Symbol("tau", real=True)
    energy = (omega + J * sp.cos(tau)) * dagger(x) * x
    model = Model(energy, Bath({x: y}, Bath.coupling_for(r, tau)), t=tau)
    assert model.conditions == (tau >= 0,)
    assert_generator(model, energy, [(r, x)])


@pytest.mark.parametrize("rate", [gamma * t, gamma / (1 + t)])
def test_the_coupling_for_a_rate_gives_that_rate(rate):
    assert_generator(oscillator(Bath.coupling_for(rate, t)), omega * N, [(rate, a)])


def test_a_constant_coupling_has_a_rate_that_turns_negative():
    assert_generator(oscillator(J), omega * N, [(2 * J * sp.tan(J * t), a)])


def test_without_a_coupling_there_are_no_jumps():
    assert_generator(oscillator(0), omega * N, [])


def test_a_squeezed_vacuum_has_one_squeezed_jump():
    jump = sp.cosh(r) * a - exp(-2 * I * omega * t) * sp.sinh(r) * dagger(a)
    assert_generator(oscillator(squeezing=r), omega * N, [(gamma, jump)])


def test_species_that_do_not_meet_have_a_generator_each():
    energy = omega * N + J * S.z
    model = Model(energy, Bath({a: b}, g), Bath({S: Y}, Bath.coupling_for(r, t)), t=t)
    assert_generator(model, energy, [(r, S.minus), (gamma, a)])


def test_fock_elements_hold_where_the_series_of_moments_diverges():
    model = oscillator(occupation=nbar)
    noise = nbar * (1 - eta)
    assert is_zero(model.element(3, 3, ket(a, 0)) - noise**3 / (1 + noise) ** 4)
    binomial = sp.binomial(60, 30) * eta**30 * (1 - eta) ** 30
    population = oscillator().element(30, 30, ket(a, 60))
    assert is_zero(population - binomial) and not population.has(omega)


def test_a_cat_state_is_normalised_and_loses_its_parity():
    cat = sb.coherent(a, r) + sb.coherent(a, -r)
    model = oscillator()
    assert is_zero(model.mean(N, cat) - eta * r**2 * sp.tanh(r**2))
    single = eta * r**2 * sp.sinh((1 - eta) * r**2) / sp.cosh(r**2)
    assert is_zero(model.element(1, 1, cat) - single)


def test_the_energy_that_leaves_the_system_arrives_in_the_bath():
    assert sb.NormalForm(oscillator(occupation=nbar).mean(N + dagger(b) * b)) == N + nbar


def test_conditions_list_what_a_physical_state_needs():
    assert qubit(occupation=nbar).conditions == (nbar <= 1,)
    assert oscillator(occupation=nbar).conditions == ()
    cold = Model((omega - J) * S.z / 2, Bath({S: Y}, g, temperature=0), t=t)
    assert cold.conditions == (omega - J > 0,)


SLIPS = {
    "rate": lambda h, jumps: (h, [(2 * jumps[0][0], jumps[0][1]), jumps[1]]),
    "no gain": lambda h, jumps: (h, jumps[:1]),
    "both rates": lambda h, jumps: (h, [(rate + gamma, jump) for rate, jump in jumps]),
    "swapped": lambda h, jumps: (h, [(rate, dagger(jump)) for rate, jump in jumps]),
    "dephasing": lambda h, jumps: (h, [*jumps, (gamma, jumps[1][1] * jumps[0][1])]),
}


@pytest.mark.parametrize("slip", SLIPS)
@pytest.mark.parametrize("build", [oscillator, qubit, level])
def test_a_slip_in_the_generator_is_not_proved(build, slip):
    model = build(occupation=sp.Rational(1, 3))
    right = model.lindbladian()
    master.require_exact(model._evolution, right)
    with pytest.raises(sb.UnsupportedError):
        master.require_exact(
            model._evolution, Lindbladian(*SLIPS[slip](right.hamiltonian, right.jumps))
        )


def test_a_term_that_the_probes_cannot_see_is_outside_the_theorem():
    model = oscillator()
    for energy in (-omega * N, omega * N + J * dagger(a) ** 3 * a**3):
        with pytest.raises(sb.UnsupportedError):
            master.require_exact(model._evolution, Lindbladian(energy, [(gamma, a)]))


def test_a_generator_that_was_found_wrongly_is_refused(monkeypatch):
    monkeypatch.setattr(master, "quadratic_generator", lambda *_: (omega * N, [(2 * gamma, a)]))
    with pytest.raises(sb.UnsupportedError, match="no master equation was proved"):
        oscillator().lindbladian()


@pytest.mark.parametrize("state", [{}, {"displacement": r}])
def test_a_wrong_average_over_the_bath_fails_its_step(state):
    model = oscillator(occupation=nbar, **state)
    states = model._evolution.states
    right = states[b.mode]
    vars(right)["_moments"] = replace(right, occupation=2 * nbar)._moments
    with pytest.raises(sb.SymbolicBathError, match="mean-adag-a|not confirmed"):
        model.derive(sb.Derivation("Wrong", timeout=None), "state")


def test_a_derivation_ends_in_the_master_equation_and_the_state():
    derivation = sb.Derivation("Level", timeout=None)
    steps = level(occupation=sp.Rational(1, 3)).derive(derivation)
    assert {step.verdict for step in derivation.steps} == {"definition", "proved"}
    assert {"heisenberg-c", "master", "element-1-0"} <= set(steps)
    assert "parity" in str(steps["master"].conditions)


HOPPING = J * (dagger(a) * a2 + dagger(a2) * a)


def test_an_evenly_occupied_dimer_has_its_bath_and_its_elements_on_the_sites():
    model = Model(HOPPING, Bath({a: b, a2: b2}, g, occupation=nbar), t=t, timeout=None)
    assert model.bath_state == sb.thermal(b, nbar) * sb.thermal(b2, nbar)
    coincidence = model.element((1, 1), (1, 1), ket([a, a2], 1, 1))
    assert not coincidence.has(I)
    assert is_zero(coincidence.subs(nbar, 0) - eta**2 * sp.cos(2 * J * t) ** 2)


c2, d2 = sb.fermion("c", 2), sb.fermion("d", 2)
REFUSED = {
    "Hubbard": (
        J * dagger(c) * c * dagger(c2) * c2,
        {c: d, c2: d2},
    ),
    "Ising": (J * S.z * sb.spin("S", 2).z, {S: Y, sb.spin("S", 2): sb.spin("Y", 2)}),
    "Jaynes-Cummings": (J * (a * S.plus + dagger(a) * S.minus), {a: b}),
    "one end of a dimer": (HOPPING, {a: b}),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_model_beyond_the_scheme_is_refused_with_a_counterexample(name):
    energy, copies = REFUSED[name]
    model, derivation = Model(energy, Bath(copies, g), t=t), sb.Derivation("Refused")
    with pytest.raises(sb.UnsupportedError, match="no master equation .* Counterexample"):
        model.derive(derivation)
    assert not derivation.steps


def test_a_markovian_model_has_no_obstruction():
    with pytest.raises(sb.UnsupportedError, match="no counterexample"):
        oscillator(occupation=nbar).derive(sb.Derivation("None"), "obstruction")


def test_an_arbitrary_coupling_is_refused_without_a_counterexample():
    bath = Bath({a: b}, sp.Function("g", real=True)(t))
    with pytest.raises(sb.UnsupportedError, match=r"dagger\(a\)\*\*2\*a\*\*2, .* here$"):
        Model(N**2, bath, t=t).lindbladian()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Model(a, Bath({a: b}, g), t=t), "system's Hamiltonian must be Hermitian"),
        (lambda: Model(sp.Symbol("w") * N, Bath({a: b}, g), t=t), "real=True whichever of w"),
        (lambda: Model(c + dagger(c), Bath({c: d}, g), t=t), "even number of fermions"),
        (lambda: Model(sp.nan * N, Bath({a: b}, g), t=t), "finite"),
        (lambda: Model("a", Bath({a: b}, g), t=t), "not str"),
        (lambda: Model(N, t=t), "one Bath or more"),
        (lambda: Model(N, Bath({a: b}, g), t=sp.Symbol("t")), "the time must be"),
        (lambda: Model(N, Bath({a: b}, g), Bath({a: b}, g), t=t), "one bath alone"),
        (lambda: Model(N, Bath({a: b}, g), t=t, assume=[r > 2, r < 1]), "contradict"),
        (lambda: Model(N, Bath({a: b}, g), t=t, assume=t > 1), "at all times"),
        (lambda: Model(-N, Bath({a: b}, g, temperature=1), t=t), "frequency of b"),
        (lambda: oscillator(a * dagger(b)), "coupling must be Hermitian"),
        (lambda: oscillator(I * g), "coupling must be Hermitian"),
        (lambda: oscillator(N * dagger(b2) * b2), "outside the system and its bath"),
        (lambda: oscillator(hamiltonian=N), "not its own"),
        (lambda: oscillator(occupation=-nbar), "occupation of b must be real and >= 0"),
        (lambda: oscillator(occupation=I), "must be real"),
        (lambda: oscillator(occupation=t), "must not depend on t"),
        (lambda: oscillator(temperature=-1), "temperature of b"),
        (lambda: oscillator(occupation=1, temperature=1), "not both"),
        (lambda: qubit(occupation=1 + nbar), "<= 1"),
        (lambda: qubit(squeezing=r), "only bosons"),
        (lambda: Bath({a: d}, g), "is a fermion"),
        (lambda: Bath({a: b, a2: b}, g), "named twice"),
        (lambda: Bath([a, b], g), "must map"),
        (lambda: Bath.coupling_for(-gamma, t), "must be positive"),
        (lambda: oscillator().heisenberg(c), "not a mode of this model"),
        (lambda: oscillator().element(0, 0), "give an initial"),
        (lambda: oscillator().element(-1, 0, ket(a, 0)), "no level -1"),
        (lambda: oscillator().element(0, 0, ket(b, 0)), "Fock or coherent state of"),
        (lambda: oscillator().element(0, 0, ket(a, -1)), "its norm is 0"),
        (lambda: oscillator().density_matrix(ket(a, 0)), "levels must be"),
        (lambda: qubit().element(2, 0), "no level 2"),
        (lambda: qubit().density_matrix([[1, 0]]), "square"),
        (lambda: qubit().density_matrix(sp.eye(3) / 3), "3 rows"),
        (lambda: qubit().density_matrix(sp.eye(2)), "trace is 2"),
        (lambda: qubit().density_matrix([[0.5, 0.1], [0.2, 0.5]]), "not Hermitian"),
        (lambda: qubit().density_matrix([[0.5, 0.6], [0.6, 0.5]]), "eigenvalue -0.1"),
        (lambda: qubit().density_matrix(sp.diag(1 + r, -r)), "principal minor"),
        (lambda: qubit().derive(sb.Derivation("x"), "all"), "not 'all'"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(sb.InputError, match=message):
        build()


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(sb.LimitError, match="limit of 200"):
        oscillator().element(10**6, 0, ket(a, 0))
    with pytest.raises(sb.LimitError, match="limit of 200"):
        oscillator().element(0, 0, ket(a, 10**6))
    with pytest.raises(sb.LimitError, match="limit is 256"):
        oscillator().density_matrix(ket(a, 0), levels=1000)
