import tracemalloc
import warnings

import mpmath
import numpy as np
import pytest
import scipy.linalg

from symbolic_bath import numeric
from symbolic_bath.errors import InputError, LimitError

RATES = {"omega": 1.3, "gamma": 0.4, "nbar": 0.7}
leaky = pytest.mark.filterwarnings("ignore:up to .* of the weight")


def random_matrix(size, seed=0):
    generator = np.random.default_rng(seed)
    return (generator.normal(size=(size, size)) + 1j * generator.normal(size=(size, size))) / size


def liouvillian(hamiltonian, lowering, gamma, nbar):
    one = np.eye(len(lowering))
    total = -1j * (np.kron(hamiltonian, one) - np.kron(one, hamiltonian.T))
    for rate, jump in ((gamma * (nbar + 1), lowering), (gamma * nbar, lowering.T)):
        number = jump.T @ jump
        total += rate * (np.kron(jump, jump) - (np.kron(number, one) + np.kron(one, number)) / 2)
    return total


def by_exponential(rho0, t, omega, gamma, nbar, cutoff=70):
    """The exponential of the Liouvillian, which is tridiagonal on each diagonal of ρ."""
    size = len(rho0)
    result = np.zeros((size, size), complex)
    for d in range(1 - size, size):
        n, m = np.arange(cutoff) + max(-d, 0), np.arange(cutoff) + max(d, 0)
        hop = gamma * np.sqrt(n * m)[1:]
        block = np.diag(-gamma * ((2 * nbar + 1) * (n + m) / 2 + nbar))
        block += np.diag((nbar + 1) * hop, 1) + np.diag(nbar * hop, -1)
        length = size - abs(d)
        column = scipy.linalg.expm(block * t)[:length, :length] @ rho0.diagonal(d)
        result[n[:length], m[:length]] = column * np.exp(1j * omega * d * t)
    return result


def coherent(levels, alpha):
    with mpmath.workdps(30):
        amplitudes = [mpmath.exp(-(abs(mpmath.mpc(alpha)) ** 2) / 2)]
        for n in range(1, levels):
            amplitudes.append(amplitudes[-1] * alpha / mpmath.sqrt(n))
        return np.array(amplitudes, complex)


@leaky
@pytest.mark.parametrize("kind", ["general", "hermitian", "real", "lower", "even", "zero"])
def test_oscillator_is_the_exponential_of_the_liouvillian(kind):
    matrix = random_matrix(19)
    even = np.arange(19) % 2 == 0
    rho0 = {
        "general": matrix,
        "hermitian": matrix @ matrix.conj().T,
        "real": matrix.real,
        "lower": np.tril(matrix, -3),
        "even": (matrix + matrix.T).real * np.outer(even, even),
        "zero": 0 * matrix,
    }[kind]
    start, later = numeric.oscillator(rho0, [0, 0.9], **RATES)
    assert abs(start - rho0).max() < 1e-14
    assert abs(later - by_exponential(rho0, 0.9, **RATES)).max() < 1e-14


@leaky
@pytest.mark.parametrize("levels", [1, 5, 40, 256, 257, 400])
def test_levels_only_chooses_the_window(levels):
    rho0, times = random_matrix(12), np.linspace(0, 3, 5)
    wide = numeric.oscillator(rho0, times, **RATES, levels=levels)
    shared = min(levels, 12)
    assert wide.shape == (5, levels, levels)
    narrow = numeric.oscillator(rho0, times, **RATES)
    assert abs(wide[:, :shared, :shared] - narrow[:, :shared, :shared]).max() < 1e-14


@leaky
@pytest.mark.parametrize("levels", [256, 1000])
@pytest.mark.parametrize(("t", "nbar"), [(1e-9, 1e6), (0.01, 0), (0.7, 3), (3, 200)])
def test_high_coherences_follow_the_kernel(levels, t, nbar, exact_kernel):
    pairs = [(levels - 1, levels - 1), (levels - 3, levels - 98), (5, levels // 2)]
    rho0 = np.zeros((levels, levels))
    rho0[tuple(zip(*pairs, strict=True))] = 1
    rho = numeric.oscillator(rho0, [t], omega=1, gamma=1, nbar=nbar)[0]
    for k, l in pairs:
        peak = abs(rho.diagonal(l - k)).argmax()
        n, m = peak + max(k - l, 0), peak + max(l - k, 0)
        assert abs(rho[n, m] - exact_kernel(n, m, k, l, t, 1, 1, nbar)) < 2e-13


@pytest.mark.parametrize(("levels", "alpha"), [(200, 5 + 6j), (1500, 30 + 15j)])
def test_coherent_state_stays_coherent_in_a_cold_bath(levels, alpha):
    rho = numeric.oscillator(coherent(levels, alpha), [0.4], omega=2, gamma=1, nbar=0)[0]
    ket = coherent(levels, alpha * np.exp(-0.8j - 0.2))
    assert abs(rho - np.outer(ket, ket.conj())).max() < 1e-13


@leaky
@pytest.mark.parametrize("levels", [30, 300])
@pytest.mark.parametrize("nbar", [0, 1e-300, 2, 1e300])
def test_extreme_times_give_the_initial_and_the_thermal_state(levels, nbar):
    ket = coherent(levels, 1.5j)
    rho = numeric.oscillator(ket, [0, 1e4, 1e308, np.inf], omega=7, gamma=3, nbar=nbar)
    thermal = np.diag((nbar / (nbar + 1)) ** np.arange(levels) / (nbar + 1))
    assert abs(rho[0] - np.outer(ket, ket.conj())).max() < 1e-14
    assert abs(rho[1:] - thermal).max() < 1e-14


def test_tiny_times_keep_their_digits():
    rho = numeric.oscillator([1, 0, 0], [1e-30], omega=1, gamma=1, nbar=2)
    assert rho[0, 1, 1] == pytest.approx(2e-30, rel=1e-14, abs=0)
    rho = numeric.qubit([0, 1], [1e-30], omega=1, gamma=1, nbar=2)
    assert rho[0, 0, 0] == pytest.approx(2e-30, rel=1e-14, abs=0)


def test_phase_is_exact_at_late_times():
    omega, t = 0.1, 1e12 / 3
    rho = numeric.oscillator(np.ones((9, 9)), [t], omega=omega, gamma=0, nbar=1)
    with mpmath.workdps(40):
        assert abs(rho[0, 0, 8] - complex(mpmath.expj(8 * mpmath.mpf(omega) * t))) < 1e-14


@leaky
@pytest.mark.parametrize("norm", [1e-290, 1e290])
def test_evolution_is_linear_at_any_normalisation(norm):
    rho0 = random_matrix(100)
    scaled = numeric.oscillator(norm * rho0, [1], **RATES) / norm
    assert abs(scaled - numeric.oscillator(rho0, [1], **RATES)).max() < 1e-15


def test_warns_only_when_weight_leaves():
    with pytest.warns(RuntimeWarning, match="0.25 of the weight has left the 2 levels"):
        numeric.oscillator([1, 0], [np.inf], omega=1, gamma=1, nbar=1)
    rho = numeric.oscillator([1, 0], [np.inf], omega=1, gamma=1, nbar=1, levels=50)
    assert rho[0].trace() == pytest.approx(1)


def test_memory_beside_the_result_does_not_grow_with_the_times():
    ket, extra = coherent(100, 3j), []
    for count in (20, 200):
        tracemalloc.start()
        result = numeric.oscillator(ket, np.linspace(0, 1, count), **RATES)
        extra.append(tracemalloc.get_traced_memory()[1] - result.nbytes)
        tracemalloc.stop()
    assert extra[1] < 1.1 * extra[0]


def test_qubit_is_the_exponential_of_the_liouvillian():
    rho0 = random_matrix(2)
    generator = liouvillian(np.diag([0.65, -0.65]), np.array([[0, 0], [1, 0]]), 0.4, 0.7)
    for t, rho in zip([0, 2, 0.3], numeric.qubit(rho0, [0, 2, 0.3], **RATES), strict=True):
        assert abs(rho.ravel() - scipy.linalg.expm(generator * t) @ rho0.ravel()).max() < 1e-15


@leaky
@pytest.mark.parametrize("propagate", [numeric.oscillator, numeric.qubit])
def test_kets_and_qutip_objects_mean_their_density_matrix(propagate):
    with warnings.catch_warnings(action="ignore"):
        qutip = pytest.importorskip("qutip")
    ket = np.array([0.6, 0.8j])
    expected = propagate(np.outer(ket, ket.conj()), [0.5], **RATES)
    for state in (ket, ket[:, None], qutip.Qobj(ket), qutip.Qobj(ket).proj()):
        assert abs(propagate(state, 0.5, **RATES) - expected).max() < 1e-15
    assert propagate(ket, [], **RATES).shape == (0, 2, 2)
    with pytest.raises(InputError, match="one system"):
        propagate(qutip.basis([2, 2], [0, 1]), [0], **RATES)


@pytest.mark.parametrize("propagate", [numeric.oscillator, numeric.qubit])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rho0": np.ones((2, 3))}, r"rho0 must be a square matrix .* \(2, 3\)"),
        ({"rho0": []}, "square"),
        ({"rho0": [[1, 0], [0]]}, "rho0 must be numeric"),
        ({"rho0": [np.nan, 0]}, "rho0 must not contain NaN"),
        ({"rho0": [np.inf, 0]}, "rho0 must be finite"),
        ({"times": [1, -2]}, "times must not be negative, but got -2"),
        ({"times": [[1]]}, "times must be a list"),
        ({"times": [np.inf], "gamma": 0}, "omega . t must be finite"),
        ({"gamma": -1}, "gamma must not be negative"),
        ({"gamma": "1"}, "gamma must be numeric"),
        ({"nbar": np.nan}, "nbar must not contain NaN"),
        ({"nbar": [1, 2]}, "nbar must be one number"),
        ({"omega": 1j}, "omega must be real"),
    ],
)
def test_bad_input_is_named(propagate, change, message):
    with pytest.raises(InputError, match=message):
        propagate(**{"rho0": [1, 0], "times": [1], **RATES, **change})


def test_bad_sizes_are_refused():
    with pytest.raises(InputError, match="must have 2 levels"):
        numeric.qubit(np.eye(3), [0], **RATES)
    with pytest.raises(InputError, match="positive integer"):
        numeric.oscillator([1], [0], **RATES, levels=2.5)
    with pytest.raises(LimitError, match="limit of 20000"):
        numeric.oscillator([1], [0], **RATES, levels=10**6)
