"""⟨n|ρ(t)|m⟩ from ρ(0) = |k⟩⟨l|, for x(t) = U x(0) + f with the noise Qᵢⱼ = ⟨fⱼ† fᵢ⟩.

The generating function of these elements is a Gaussian. With G = 1 ± Q its matrix is

    M = [[±(1 − G⁻¹), G⁻¹U], [±U†G⁻¹, 1 − U†G⁻¹U]],

where + is for bosons. Take its rows as often as (n, l) says and its columns as often as (m, k).
The element is the permanent of that over det G √(n! m! k! l!), or the determinant times det G.
"""

import math
import warnings

import numpy as np

from symbolic_bath.errors import LimitError

MAX_COEFFICIENTS = 2**22
MAX_QUANTA = 2000
TOLERATED_ERROR = 1e-10


def fermionic_element(transfer: np.ndarray, noise: np.ndarray, *occupations: np.ndarray) -> complex:
    """One bordered determinant, which needs no G⁻¹: G is singular for a full bath.

    k and l must have the same parity.
    """
    n, m, k, l = map(np.flatnonzero, occupations)
    one = np.eye(len(transfer))
    above = np.hstack([one[:, m], transfer[:, k]])
    beside = np.vstack([-one[n], transfer.conj().T[l]])
    corner = np.zeros((len(beside), len(beside)))
    corner[: len(n), : len(m)], corner[len(n) :, len(m) :] = -one[n][:, m], one[l][:, k]
    return np.linalg.det(np.block([[one - noise, above], [beside, corner]]))


def bosonic_element(transfer: np.ndarray, noise: np.ndarray, *occupations: np.ndarray) -> complex:
    """A `RuntimeWarning` tells if cancellation may have cost more than 1e-10."""
    n, m, k, l = occupations
    gain = np.eye(len(transfer)) + noise
    # 1 − G⁻¹ = G⁻¹Q keeps its digits at early times.
    added, kept = np.hsplit(np.linalg.solve(gain, np.hstack([noise, transfer])), 2)
    lost = np.eye(len(transfer)) - transfer.conj().T @ kept
    matrix = np.block([[added, kept], [kept.conj().T, lost]])
    rows, columns = np.r_[n, l], np.r_[m, k]
    if np.log1p(rows).sum() < np.log1p(columns).sum():
        matrix, rows, columns = matrix.T, columns, rows
    matrix, rows, columns = matrix[rows > 0][:, columns > 0], rows[rows > 0], columns[columns > 0]
    if rows.sum() > MAX_QUANTA or math.prod(map(int, columns + 1)) > MAX_COEFFICIENTS:
        raise LimitError(
            f"this element is past the limit of {MAX_QUANTA} quanta in n and the initial state, "
            f"or of {MAX_COEFFICIENTS:,} for the product of (1 + occupation) over their sites"
        )
    weight = math.exp(-np.linalg.slogdet(gain)[1])
    error = weight * _permanent(abs(matrix), rows, columns).real * np.finfo(float).eps
    if not error < TOLERATED_ERROR:
        message = f"terms cancel in this element, whose error may be as large as {error:.0e}"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return weight * _permanent(matrix, rows, columns)


def _permanent(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> complex:
    """⟨columns| Πᵢ (Σⱼ Mᵢⱼ aⱼ†)^rowsᵢ |0⟩/√(rows!), by applying one creator after another."""
    state = np.zeros(columns + 1, matrix.dtype)
    state.flat[0] = 1
    roots = np.sqrt(np.arange(1, columns.max(initial=0) + 1))
    # Taking the rows in turn, each at its own pace, keeps the amplitudes balanced.
    turns = sorted((j / count, i, j) for i, count in enumerate(rows) for j in range(1, count + 1))
    for _, row, repeat in turns:
        raised = np.zeros_like(state)
        for axis, entry in enumerate(matrix[row] / math.sqrt(repeat)):
            source, target = np.moveaxis(state, axis, -1), np.moveaxis(raised, axis, -1)
            target[..., 1:] += source[..., :-1] * (entry * roots[: columns[axis]])
        state = raised
    return complex(state.flat[-1])
