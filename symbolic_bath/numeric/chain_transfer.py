"""The solution x(t) = U x(0) + f of damped hopping, as U and the noise ⟨fᵢ† fⱼ⟩."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse

from symbolic_bath.errors import InputError, LimitError

Matrix = Any
"""A dense or a sparse array."""


def real_if_possible(matrix: np.ndarray) -> np.ndarray:
    """Real matrices take a quarter of the work."""
    return matrix if matrix.imag.any() else np.ascontiguousarray(matrix.real)


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right, at less cost where `right` is diagonal or real."""
    if np.count_nonzero(right) == np.count_nonzero(right.diagonal()):
        return left * right.diagonal()
    if np.iscomplexobj(left) and not np.iscomplexobj(right):
        return (right.T @ np.ascontiguousarray(left.T).view(float)).view(complex).T
    return left @ right


class NormalModes:
    """With one rate γ, each normal mode relaxes on its own to `occupations(energies)`."""

    def __init__(
        self, hopping: np.ndarray, gamma: float, occupations: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        self._energies, self._modes = linalg.eigh(real_if_possible(hopping), driver="evd")
        self._gamma, self._occupations = gamma, occupations(self._energies.copy())

    def at(self, t: float) -> tuple[np.ndarray, np.ndarray]:
        """U and the noise at time t."""
        exponent, modes = float(self._gamma) * t, self._modes
        decay = math.exp(-exponent / 2)
        if decay and not math.isfinite(float(abs(self._energies).max()) * t):
            raise InputError("energy * t must be finite, unless the state has relaxed by that time")
        turns = np.exp(-1j * self._energies * (t if decay else 0))
        transfer = product(modes * (decay * turns), modes.conj().T)
        gained = -math.expm1(-exponent) * self._occupations
        if (gained == gained[0]).all():
            return transfer, np.diag(gained)
        return transfer, (modes.conj() * gained) @ modes.T


class SiteLosses:
    """With rates that differ, a Taylor series makes a short step, which is then doubled.

    With A = −ih − Γ/2 and S = Γn̄: U = e^(At) and the noise is ∫₀ᵗ U*(s) S Uᵀ(s) ds.
    """

    MAX_DOUBLINGS = 40
    _TERMS = 24
    _NEGLIGIBLE = 1e-30

    def __init__(self, hopping: np.ndarray, gamma: np.ndarray, nbar: np.ndarray) -> None:
        # A common energy only turns the phase of U.
        self._centre = hopping.diagonal().real.mean()
        drift = -1j * hopping + np.diag(1j * self._centre - gamma / 2)
        self._norm = float(abs(drift).sum(axis=0).max())
        self._drift, self._source = self._thinned(drift), self._thinned(np.diag(gamma * nbar + 0j))

    def at(self, t: float) -> tuple[np.ndarray, np.ndarray]:
        """U and the noise at time t."""
        if not self._norm * t < 2.0**self.MAX_DOUBLINGS:
            raise LimitError(f"|hopping| * t is past the limit of 2^{self.MAX_DOUBLINGS}")
        doublings = max(0, math.frexp(self._norm * t)[1])
        transfer, noise = self._short_step(t / 2**doublings)
        for _ in range(doublings):
            noise = self._thinned(noise + transfer.conj() @ noise @ transfer.T)
            transfer = self._thinned(transfer @ transfer)
        return _dense(transfer) * np.exp(-1j * self._centre * t), _dense(noise)

    def _short_step(self, t: float) -> tuple[Matrix, Matrix]:
        drift, one = self._drift * t, self._thinned(np.eye(self._drift.shape[0], dtype=complex))
        transfer, noise = one, self._source
        for order in range(self._TERMS, 0, -1):
            transfer = one + drift @ transfer / order
            half = drift.conj() @ noise / (order + 1)
            noise = self._source + half + half.conj().T
        return self._thinned(transfer), self._thinned(noise * t)

    def _thinned(self, matrix: Matrix) -> Matrix:
        """Without the far tails, which make slow subnormal numbers, and sparse while that pays."""
        entries = matrix.data if sparse.issparse(matrix) else matrix
        sizes = abs(entries)
        entries[sizes < self._NEGLIGIBLE * sizes.max(initial=0)] = 0
        if np.count_nonzero(entries) > math.prod(matrix.shape) / 12:
            return _dense(matrix)
        thin = sparse.csr_array(matrix)
        thin.eliminate_zeros()
        return thin


def _dense(matrix: Matrix) -> np.ndarray:
    return matrix.toarray() if sparse.issparse(matrix) else matrix
