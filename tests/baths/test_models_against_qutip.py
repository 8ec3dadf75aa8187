"""Each model against QuTiP twice: system and bath with a partial trace, and the master equation."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp

import symbolic_bath as sb
from symbolic_bath import dagger, ket
from symbolic_bath.numeric import to_qutip

qutip = pytest.importorskip("qutip")

t, s = sp.symbols("t s", positive=True)
omega, gamma, J = sp.Rational(13, 10), sp.Rational(2, 5), sp.Rational(3, 10)
TIME, TOLERANCE = 0.8, 1e-8
OPTIONS = {"atol": 1e-12, "rtol": 1e-11, "method": "vern9", "nsteps": 10**5}

a, b = sb.boson("a"), sb.boson("b")
A, B = ([sb.boson(name, j) for j in (1, 2, 3)] for name in "ab")
# The system's names sort after the bath's, which makes the signs of the partial trace matter.
C, D = ([sb.fermion(name, j) for j in (1, 2)] for name in "fd")
S, Y = ([sb.spin(name, j) for j in (1, 2)] for name in "SY")
g = gamma / (2 * sp.sqrt(sp.exp(gamma * t) - 1))
SUPERPOSITION = ket(a, 0) + sp.I * ket(a, 1) + ket(a, 2) / 2


def number(*modes):
    return sum(dagger(x) * x for x in modes)


def exchange(xs, ys):
    return sum(dagger(x) * y + dagger(y) * x for x, y in zip(xs, ys, strict=True))


def chain(modes):
    return omega * number(*modes) + J * sum(exchange([x], [y]) for x, y in pairwise(modes))


def gibbs(hamiltonian, temperature, modes, levels):
    weights = (-to_qutip(hamiltonian, levels, modes=modes) / float(temperature)).expm()
    return weights / weights.tr()


@dataclass
class Case:
    """`rest` is H_B + coupling, written here once more, and `state` gives ρ_B by QuTiP's means."""

    hamiltonian: sp.Expr
    baths: list
    rest: sp.Expr
    state: Callable
    system: tuple = (a,)
    bath: tuple = (b,)
    initial: sp.Expr = SUPERPOSITION
    levels: int = 14

    def model(self):
        return sb.Model(self.hamiltonian, *self.baths, t=t)

    def start(self):
        return to_qutip(self.initial, self.levels, modes=self.system).unit()

    def unitary(self):
        """ρ_S(TIME), from a purification of the bath. The time is t = s², to tame 1/√t."""
        weights, vectors = np.linalg.eigh(self.state(self.levels).full())
        kept = weights > 1e-11
        kept[-2:] = True
        start = np.kron(self.start().full(), vectors[:, kept] * np.sqrt(abs(weights[kept])))
        root = s + sp.Rational(1, 10**13)
        whole = 2 * root * (self.hamiltonian + self.rest).subs(t, root**2)
        energy = to_qutip(whole, self.levels, modes=[*self.system, *self.bath], time=s)
        energy = qutip.tensor(energy, qutip.qeye(int(kept.sum()), dtype="csr"))
        psi = qutip.Qobj(start.reshape(-1, 1), dims=[energy.dims[0], [1]])
        final = qutip.sesolve(energy, psi, [0, TIME**0.5], options=OPTIONS).final_state
        return final.ptrace(list(range(len(self.system))))

    def under(self, generator):
        liouvillian = to_qutip(generator, self.levels, modes=self.system, time=t)
        times = [0, TIME]
        return qutip.mesolve(liouvillian, self.start().proj(), times, options=OPTIONS).final_state


def oscillator(coupling, **options):
    bath = sb.Bath({a: b}, coupling, occupation=0.1)
    rest = omega * number(b) + coupling * exchange([a], [b])
    return Case(omega * number(a), [bath], rest, lambda n: qutip.thermal_dm(n, 0.1), **options)


def detuned():
    bath = sb.Bath({a: b}, J, hamiltonian=number(b) / 2)
    rest = number(b) / 2 + J * exchange([a], [b])
    return Case(omega * number(a), [bath], rest, lambda n: qutip.fock_dm(n, 0), levels=3)


def two_baths():
    shares, occupations = [sp.Rational(1, 4), sp.Rational(3, 4)], [0.03, 0.002]
    parts = list(zip(B, shares, occupations, strict=False))
    return Case(
        omega * number(a),
        [sb.Bath({a: x}, sp.sqrt(share) * g, occupation=n) for x, share, n in parts],
        sum(omega * number(x) + sp.sqrt(share) * g * exchange([a], [x]) for x, share, _ in parts),
        lambda levels: qutip.tensor([qutip.thermal_dm(levels, n) for n in occupations]),
        bath=B[:2],
        levels=9,
    )


def amplifier():
    pairs = sp.exp(2 * sp.I * omega * t) * a * b
    coupling = sb.Bath.coupling_for(gamma / 4, t, gain=True) * (pairs + dagger(pairs))
    bath = sb.Bath({a: b}, coupling, occupation=0.02)
    rest = omega * number(b) + coupling
    return Case(omega * number(a), [bath], rest, lambda n: qutip.thermal_dm(n, 0.02), levels=20)


def squeezed():
    def state(levels):
        squeeze = qutip.squeeze(levels, 0.1 * np.exp(0.7j))
        return squeeze * qutip.thermal_dm(levels, 0.02) * squeeze.dag()

    bath = sb.Bath({a: b}, g, occupation=0.02, squeezing=sp.exp(sp.I * 7 / 10) / 10)
    rest = omega * number(b) + g * exchange([a], [b])
    return Case(omega * number(a), [bath], rest, state, levels=20)


def driven():
    def state(levels):
        shift = qutip.displace(levels, float(-J / omega))
        return shift * qutip.thermal_dm(levels, 0.02) * shift.dag()

    coupling = g * exchange([a + J / omega], [b + J / omega])
    bath = sb.Bath({a: b}, coupling, occupation=0.02, displacement=-J / omega)
    energies = [omega * number(x) + J * (x + dagger(x)) for x in (a, b)]
    initial = sb.coherent(a, sp.Rational(1, 5) + sp.I / 10)
    return Case(energies[0], [bath], energies[1] + coupling, state, initial=initial)


def hopping(sites, copies, temperature, initial, levels):
    bath = sb.Bath(dict(zip(sites, copies, strict=True)), g, temperature=temperature)
    rest = chain(copies) + g * exchange(sites, copies)

    def state(levels):
        return gibbs(chain(copies), temperature, copies, levels)

    return Case(chain(sites), [bath], rest, state, sites, copies, initial, levels)


def spins(count, coupling, initial):
    """A callable `coupling` takes a spin and its copy."""
    system, copies = S[:count], Y[:count]
    energy, own = (
        sum(omega * (j + 1) * x.z / 2 for j, x in enumerate(y)) for y in (system, copies)
    )
    whole = sum(coupling(x, y) for x, y in zip(system, copies, strict=True))
    bath = sb.Bath(dict(zip(system, copies, strict=True)), whole, temperature=2)
    return Case(
        energy, [bath], own + whole, lambda _: gibbs(own, 2, copies, 2), system, copies, initial
    )


def flip(x, y):
    return g * exchange([x.minus], [y.minus])


CASES = {
    "oscillator": lambda: oscillator(g),
    "memory": lambda: oscillator(sp.cos(3 * t), initial=ket(a, 1) - ket(a, 3)),
    "detuned": detuned,
    "two baths": two_baths,
    "gain": amplifier,
    "squeezed": squeezed,
    "driven": driven,
    "dimer": lambda: hopping(A[:2], B[:2], 0.18, ket(A[:2], 1, 0) + sp.I * ket(A[:2], 0, 0), 6),
    "trimer": lambda: hopping(A, B, 0.09, ket(A, 1, 0, 0), 4),
    "fermion": lambda: hopping(C[:1], D[:1], 2, ket(C[0], 1), 2),
    "fermion dimer": lambda: hopping(C, D, 2, ket(C, 1, 1) + 2 * sp.I * ket(C, 0, 0), 2),
    "qubit": lambda: spins(1, flip, ket(S[0], 1) + 2 * sp.I * ket(S[0], 0)),
    "entangled qubits": lambda: spins(2, flip, ket(S, 1, 0) + sp.I * ket(S, 0, 1) + ket(S, 1, 1)),
    "dephasing": lambda: spins(1, lambda x, y: J * x.z * y.z, ket(S[0], 1) + ket(S[0], 0)),
}


def derived_block(case, model, reference):
    """The model's density matrix on the lowest levels, and the same block of `reference`."""
    shown = 3 if len(case.system) == 1 else 2
    matrix = sb.lambdify([t], model.density_matrix(case.initial, levels=shown))(TIME)
    tensor = reference.full().reshape(reference.dims[0] * 2)
    block = tensor[(slice(shown),) * tensor.ndim]
    # QuTiP puts a fermion's empty state first.
    block = np.flip(block) if case.system[0] in C else block
    return matrix, block.reshape(matrix.shape)


@pytest.mark.parametrize("name", CASES)
def test_the_state_and_the_master_equation_agree_with_qutip(name):
    case = CASES[name]()
    model, reference = case.model(), case.unitary()
    np.testing.assert_allclose(*derived_block(case, model, reference), rtol=0, atol=TOLERANCE)
    evolved = case.under(model.lindbladian())
    np.testing.assert_allclose(evolved.full(), reference.full(), rtol=0, atol=TOLERANCE)
    assert abs(reference.full() - case.start().proj().full()).max() > 0.05


def test_the_bath_state_of_a_dimer_is_the_gibbs_state():
    case = CASES["fermion dimer"]()
    state = to_qutip(case.model().bath_state, modes=case.bath)
    np.testing.assert_allclose(state.full(), case.state(2).full(), rtol=0, atol=TOLERANCE)


def test_odd_coherences_of_fermions_are_in_the_state_but_not_in_the_master_equation():
    case = hopping(C, D, 2, ket(C, 1, 1) + ket(C, 0, 1), 2)
    model, reference = case.model(), case.unitary()
    np.testing.assert_allclose(*derived_block(case, model, reference), rtol=0, atol=TOLERANCE)
    assert abs(case.under(model.lindbladian()).full() - reference.full()).max() > 0.01


def kerr():
    energy, own = (2 * dagger(x) ** 2 * x**2 for x in (a, b))
    rest = own + g * exchange([a], [b])
    case = Case(energy, [sb.Bath({a: b}, g)], rest, lambda n: qutip.fock_dm(n, 0), levels=3)
    return case, [a]


def xx_spins():
    lowering, copies = [x.minus for x in S], [y.minus for y in Y]
    energy, own = (2 * exchange(x[:1], x[1:]) for x in (lowering, copies))
    bath, rest = sb.Bath(dict(zip(S, Y, strict=True)), g), own + g * exchange(lowering, copies)
    ground = qutip.fock_dm([2, 2], [1, 1])
    return Case(energy, [bath], rest, lambda _: ground, S, Y, ket(S, 1, 1)), lowering


@pytest.mark.parametrize("build", [kerr, xx_spins])
def test_a_refused_model_does_leave_the_lindblad_solution(build):
    case, jumps = build()
    with pytest.raises(sb.UnsupportedError, match="interacts through .* Counterexample"):
        case.model().lindbladian()
    expected = case.under(sb.Lindbladian(case.hamiltonian, [(gamma, x) for x in jumps]))
    assert qutip.tracedist(case.unitary(), expected) > 0.01
