import itertools
import math

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse

from symbolic_bath import InputError, LimitError, numeric

qutip = pytest.importorskip("qutip")

HOPPING = np.array([[1, 0.6j, 0.2], [-0.6j, 1.4, 0.5], [0.2, 0.5, 0.7]])
T = 0.9


def cold(energies):
    return 0.04 * np.exp(-energies)


BATHS = {
    "uniform": (0.5, 0.02),
    "normal modes": (0.5, cold),
    "sites": (np.array([0.8, 0, 0.3]), np.array([0.03, 0, 0.01])),
}


def evolved(lowering, ket, gamma, nbar, sign):
    size = len(lowering)
    hopping, jumps = HOPPING[:size, :size], lowering
    hamiltonian = sum(h * lowering[i].dag() * lowering[j] for (i, j), h in np.ndenumerate(hopping))
    if callable(nbar):
        energies, modes = np.linalg.eigh(hopping)
        nbar = nbar(energies)
        jumps = [sum(u * x for u, x in zip(row, lowering, strict=True)) for row in modes.conj().T]
    collapse = []
    for x, rate, mean in zip(jumps, *np.broadcast_arrays(gamma, nbar, jumps)[:2], strict=True):
        collapse += [np.sqrt(rate * (1 + sign * mean)) * x, np.sqrt(rate * mean) * x.dag()]
    options = {"atol": 1e-13, "rtol": 1e-11}
    return qutip.mesolve(hamiltonian, ket.proj(), [0, T], collapse, options=options).states[-1]


def moments_of(lowering, state):
    return [
        np.array([qutip.expect(x, state) for x in lowering]),
        np.array([[qutip.expect(x.dag() * y, state) for y in lowering] for x in lowering]),
        np.array([[qutip.expect(x * y, state) for y in lowering] for x in lowering]),
    ]


@pytest.mark.parametrize("bath", BATHS)
@pytest.mark.parametrize("fermions", [False, True])
def test_moments_and_elements_agree_with_mesolve(fermions, bath):
    size, levels = (3, 2) if fermions else (2, 11)
    gamma, nbar = (x[:size] if isinstance(x, np.ndarray) else x for x in BATHS[bath])
    if fermions:
        lowering = [qutip.fdestroy(size, i).to("csr") for i in range(size)]
        initial = {(1, 0, 0): 0.6, (0, 1, 0): 0.48, (1, 1, 1): 0.64j}
    else:
        lower, one = qutip.destroy(levels), qutip.qeye(levels)
        lowering = [(lower & one).to("csr"), (one & lower).to("csr")]
        initial = {(2, 1): 0.6, (1, 1): 0.48, (0, 1): 0.64j}
    ket = sum(x * qutip.basis([levels] * size, list(k)) for k, x in initial.items())
    rho = evolved(lowering, ket, gamma, nbar, -1 if fermions else 1)
    chain = numeric.Chain(HOPPING[:size, :size], gamma=gamma, nbar=nbar, fermions=fermions)

    means, correlations, pairs = moments_of(lowering, ket)
    later = chain.moments(T, correlations, means=means, pairs=pairs)
    for ours, expected in zip(later, moments_of(lowering, rho), strict=True):
        np.testing.assert_allclose(ours, expected, atol=1e-8, rtol=0)

    states = list(itertools.product(range(min(levels, 3)), repeat=size))
    places = np.ravel_multi_index(np.transpose(states), [levels] * size)
    elements = [[chain.element(n, m, T, initial=initial) for m in states] for n in states]
    np.testing.assert_allclose(elements, rho.full()[np.ix_(places, places)], atol=1e-8, rtol=0)


def test_fermionic_signs_in_the_even_sectors():
    lowering = [qutip.fdestroy(3, i).to("csr") for i in range(3)]
    initial = {(0, 0, 0): 0.6, (0, 1, 1): 0.48, (1, 0, 1): 0.64j}
    ket = sum(x * qutip.basis([2] * 3, list(k)) for k, x in initial.items())
    chain = numeric.Chain(HOPPING, gamma=2, nbar=[1, 0.3, 0], fermions=True)
    states = list(itertools.product(range(2), repeat=3))
    elements = [[chain.element(n, m, T, initial=initial) for m in states] for n in states]
    expected = evolved(lowering, ket, 2, [1, 0.3, 0], -1).full()
    np.testing.assert_allclose(elements, expected, atol=1e-9, rtol=0)


def test_one_site_is_the_oscillator_also_for_many_quanta(exact_kernel):
    chain = numeric.Chain([[1.3]], gamma=0.4, nbar=2)
    element = chain.element([140], [137], 0.2, initial={(150,): 0.6, (147,): 0.8})
    assert element == pytest.approx(0.48 * exact_kernel(140, 137, 150, 147, 0.2, 1.3, 0.4, 2))


def test_a_beam_splitter_with_many_photons_is_right_or_warns():
    splitter = numeric.Chain([[0, 1], [1, 0]], gamma=0)
    probability = splitter.element([6, 6], [6, 6], np.pi / 4, initial=[6, 6])
    assert probability == pytest.approx(math.comb(6, 3) ** 2 / 4**6, abs=1e-13)
    with pytest.warns(RuntimeWarning, match="cancel"):
        splitter.element([14, 14], [14, 14], np.pi / 4, initial=[14, 14])


def test_a_long_chain_between_two_baths():
    size = 150
    hopping = scipy.sparse.diags([1.0, 5.0, 1.0], [-1, 0, 1], (size, size))
    gamma, nbar = np.r_[1.5, np.zeros(size - 2), 0.5], np.linspace(1, 0, size)
    chain, start = numeric.Chain(hopping, gamma=gamma, nbar=nbar), np.arange(size) % 3
    drift = 1j * hopping.toarray() - np.diag(gamma) / 2
    steady = scipy.linalg.solve_continuous_lyapunov(drift, -np.diag(gamma * nbar))
    for t in (0, 0.1, 40):
        flow = scipy.linalg.expm(drift * t)
        expected = steady + flow @ (np.diag(start) - steady) @ flow.conj().T
        assert abs(chain.moments(t, start).correlations - expected).max() < 1e-9


def test_late_and_early_times():
    chain = numeric.Chain(HOPPING * 9, gamma=2, nbar=1, fermions=True)
    assert chain.element([1, 1, 1], [1, 1, 1], 1e308, initial=[0, 1, 0]) == pytest.approx(1)
    assert chain.moments(1e-30).correlations[0, 0] == pytest.approx(2e-30, abs=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hopping": [[0, 1], [2, 0]]}, r"Hermitian, but entry \[0, 1\]"),
        ({"hopping": [0, 1]}, "square matrix"),
        ({"gamma": [1, -1]}, "gamma must not be negative"),
        ({"gamma": [1, 2, 3]}, "or 2 of them"),
        ({"gamma": [1, 2], "nbar": cold}, "only if gamma is one number"),
        ({"nbar": lambda energy: energy}, "nbar must not be negative"),
        ({"nbar": 2, "fermions": True}, "at most 1"),
    ],
)
def test_bad_chains_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        numeric.Chain(**{"hopping": [[0, 1], [1, 0]], "gamma": 1, **options})


@pytest.mark.parametrize(
    ("fermions", "moments", "message"),
    [
        (False, {"t": -1}, "t must not be negative"),
        (False, {"correlations": [1, -1]}, "no state has"),
        (False, {"correlations": [[1, 2], [2, 1]]}, "no state has"),
        (False, {"correlations": [1, 1], "means": [2, 0]}, "no state has"),
        (False, {"pairs": np.eye(2)}, "no state has"),
        (False, {"pairs": np.eye(2, k=1)}, "be symmetric"),
        (True, {"correlations": [2, 0]}, "no state has"),
        (True, {"means": [0.5, 0]}, "parity"),
    ],
)
def test_moments_of_no_state_are_refused(fermions, moments, message):
    with pytest.raises(InputError, match=message):
        numeric.Chain(np.eye(2), gamma=1, fermions=fermions).moments(**{"t": 1, **moments})


@pytest.mark.parametrize(
    ("fermions", "n", "initial", "error", "message"),
    [
        (False, [1, 0.5], [1, 0], InputError, "whole numbers"),
        (False, [1], [1, 0], InputError, r"n must have shape \(2,\)"),
        (False, [1, 0], {(1, 0): 1, (0, 1): 1}, InputError, "norm 1"),
        (False, [99, 99], [99, 99], LimitError, "past the limit"),
        (True, [2, 0], [1, 0], InputError, "at most 1"),
        (True, [1, 0], {(1, 0): 0.6, (0, 0): 0.8}, InputError, "even and odd"),
    ],
)
def test_bad_fock_states_are_refused(fermions, n, initial, error, message):
    with pytest.raises(error, match=message):
        numeric.Chain(np.eye(2), gamma=1, fermions=fermions).element(n, n, 1, initial=initial)
