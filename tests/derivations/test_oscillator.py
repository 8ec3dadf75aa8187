"""The exports of the scripts `oscillator` and `states`, against the Liouvillian's exponential."""

import numpy as np
import pytest
from bundled import derived, worker_for
from scipy.linalg import expm
from scipy.special import factorial

import symbolic_bath as sb

LEVELS = 90
ALPHA, N0, START = 0.9 - 0.6j, 0.7, 3
BATHS = [
    {"t": 1.3, "omega": 0.8, "gamma": 0.6, "nbar": 2.5},  # the double series diverges here
    {"t": 0.7, "omega": -1.1, "gamma": 0.4, "nbar": 0.0},
    {"t": 0.0, "omega": 1.0, "gamma": 0.3, "nbar": 1.0},
]
LEVEL = np.arange(LEVELS)


pytestmark = worker_for("oscillator")


def exports(script):
    [derivation] = derived(script)
    return derivation.exports


def call(script, name, **values):
    formula = exports(script)[name]
    return sb.lambdify(formula.args, formula.expr)(*(values[x.name] for x in formula.args))


def diagonal(initial, offset, t, omega, gamma, nbar):
    """The elements (m + offset, m) at time t. The Liouvillian keeps each diagonal to itself."""
    m = LEVEL[: LEVELS - offset]
    n = m + offset
    link = gamma * np.sqrt(n[1:] * m[1:])
    decay = gamma * (nbar + 0.5) * (n + m) + gamma * nbar + 1j * omega * offset
    liouvillian = np.diag(-decay) + np.diag((1 + nbar) * link, 1) + np.diag(nbar * link, -1)
    return expm(t * liouvillian) @ np.diag(initial, -offset)


def pure(amplitudes):
    return np.outer(amplitudes, amplitudes.conj()) / np.vdot(amplitudes, amplitudes)


STATES = {
    "fock": pure(1.0 * (LEVEL == START)),
    "coherent": pure(ALPHA**LEVEL / np.sqrt(factorial(LEVEL))),
    "cat": pure((1 + (-1) ** LEVEL) * ALPHA**LEVEL / np.sqrt(factorial(LEVEL))),
    "thermal": np.diag(N0**LEVEL / (1 + N0) ** (LEVEL + 1)),
}
PARAMETERS = {"k": START, "alpha": ALPHA, "n_0": N0}


@pytest.mark.parametrize("bath", BATHS)
@pytest.mark.parametrize(("k", "l"), [(0, 0), (4, 4), (5, 2)])
def test_kernel(k, l, bath):
    initial, m = np.outer(k == LEVEL, l == LEVEL), LEVEL[:8]
    expected = diagonal(initial, k - l, **bath)[:8]
    actual = call("oscillator", "oscillator", n=m + k - l, m=m, k=k, l=l, **bath)
    mirrored = call("oscillator", "oscillator", n=m, m=m + k - l, k=l, l=k, **bath)
    np.testing.assert_allclose([actual, np.conj(mirrored)], [expected] * 2, atol=1e-12)
    assert not call("oscillator", "oscillator", n=m + k - l + 1, m=m, k=k, l=l, **bath).any()


@pytest.mark.filterwarnings("ignore:the terms of a sum cancel")  # a cat has elements that vanish
@pytest.mark.parametrize("bath", BATHS)
@pytest.mark.parametrize("state", STATES)
def test_elements(state, bath):
    m = LEVEL[:8]
    for offset in range(3 if state in ("coherent", "cat") else 1):
        actual = call("states", state, n=m + offset, m=m, **PARAMETERS, **bath)
        np.testing.assert_allclose(actual, diagonal(STATES[state], offset, **bath)[:8], atol=1e-12)


@pytest.mark.parametrize("bath", BATHS)
@pytest.mark.parametrize("state", ["fock", "coherent", "thermal"])
def test_moments(state, bath):
    for p, q in [(0, 0), (0, 1), (2, 2), (1, 3)]:
        m = LEVEL[p : LEVELS - (q - p)]
        weights = np.sqrt(factorial(m) * factorial(m + q - p)) / factorial(m - p)
        expected = weights @ diagonal(STATES[state], q - p, **bath)[p:]
        actual = call("states", f"{state}_moments", p=p, q=q, **PARAMETERS, **bath)
        assert actual == pytest.approx(expected, abs=1e-8)
