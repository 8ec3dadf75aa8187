"""Whole density matrices of a damped oscillator or qubit, from the solved Lindblad equation."""

import warnings
from typing import Any

import numpy as np

from symbolic_bath.errors import InputError, LimitError
from symbolic_bath.numeric.channels import BlockChannel, Damping, ToeplitzChannel
from symbolic_bath.numeric.diagonals import Assembler, Diagonals
from symbolic_bath.numeric.inputs import as_count, as_operator, as_parameter, as_times

TOLERATED_LEAK = 1e-9


def oscillator(
    rho0: Any, times: Any, *, omega: float, gamma: float, nbar: float, levels: int | None = None
) -> np.ndarray:
    """Solve dρ/dt = −iω[a†a, ρ] + γ(n̄ + 1) D[a]ρ + γn̄ D[a†]ρ from ρ(0) = `rho0`.

    `rho0` is a square matrix in the Fock basis (Hermitian or not), a ket, or a QuTiP object.
    The result has shape (len(times), levels, levels), with as many levels as `rho0` by default.
    Its entries are those of the infinite matrix, with no truncation error; a `RuntimeWarning` tells
    when more than 1e-9 of the weight lies outside them.

    >>> rho = oscillator([0, 1], [0, np.log(2)], omega=1, gamma=1, nbar=0)
    >>> rho[1].real.round(12)
    array([[0.5, 0. ],
           [0. , 0.5]])
    """
    matrix = as_operator("rho0", rho0)
    exponents, turns, nbar = _evolution(times, omega, gamma, nbar)
    levels = as_count("levels", len(matrix) if levels is None else levels)
    if (most := max(levels, len(matrix))) > BlockChannel.MAX_LEVELS:
        raise LimitError(f"{most} levels are past the limit of {BlockChannel.MAX_LEVELS}")
    try:
        result = np.empty((len(turns), levels, levels), complex)
    except MemoryError:
        size = 16e-9 * len(turns) * levels**2
        raise LimitError(f"the result needs {size:,.0f} GB: ask for fewer times at once") from None
    # Scaling by a power of two is exact, and keeps any normalisation of rho0 in range.
    largest = abs(matrix).max()
    norm = 1.0 if 1e-20 < largest < 1e20 else 2.0 ** np.clip(np.frexp(largest)[1], -1000, 1000)
    with np.errstate(under="ignore"):
        diagonals = Diagonals.of(matrix if norm == 1 else matrix / norm, levels)
        _propagate(diagonals, Damping.after(exponents, nbar), turns, norm, result)
    _warn_of_leak(matrix, result)
    return result


def qubit(rho0: Any, times: Any, *, omega: float, gamma: float, nbar: float) -> np.ndarray:
    """Solve dρ/dt = −i(ω/2)[σz, ρ] + γ(n̄ + 1) D[σ₋]ρ + γn̄ D[σ₊]ρ from ρ(0) = `rho0`.

    `rho0` is a 2×2 matrix (Hermitian or not), a ket, or a QuTiP object, with the excited state
    first. The result has shape (len(times), 2, 2).

    >>> qubit([1, 0], [np.inf], omega=1, gamma=1, nbar=0.5)[0].real
    array([[0.25, 0.  ],
           [0.  , 0.75]])
    """
    matrix = as_operator("rho0", rho0)
    if len(matrix) != 2:
        raise InputError(f"rho0 of a qubit must have 2 levels, but has {len(matrix)}")
    exponents, turns, nbar = _evolution(times, omega, gamma, nbar)
    result = np.empty((len(turns), 2, 2), complex)
    with np.errstate(over="ignore", under="ignore"):
        halves = exponents * (nbar + 0.5)
        kept, decayed = np.exp(-2 * halves), -np.expm1(-2 * halves)
        coherence = np.exp(-halves) * turns
        for level, quanta in enumerate((nbar, nbar + 1)):
            thermal = matrix.trace() * (quanta / 2 / (nbar + 0.5))
            result[:, level, level] = kept * matrix[level, level] + decayed * thermal
        result[:, 0, 1] = matrix[0, 1] * coherence.conj()
        result[:, 1, 0] = matrix[1, 0] * coherence
    return result


def _evolution(
    times: Any, omega: float, gamma: float, nbar: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """γt and e^(iωt) at each time, and n̄, from checked input."""
    times, omega = as_times(times), as_parameter("omega", omega, signed=True)
    gamma, nbar = as_parameter("gamma", gamma), as_parameter("nbar", nbar)
    with np.errstate(all="ignore"):
        exponents, turns = gamma * times, _turns(omega, times)
    undefined = ~np.isfinite(turns)
    if not (exponents[undefined] > 1500).all():
        raise InputError("omega * t must be finite, unless the state has relaxed by that time")
    turns[undefined] = 1
    return exponents, turns, nbar


def _turns(omega: float, times: np.ndarray) -> np.ndarray:
    """e^(iωt), with the rounding error of ωt put back (Dekker's product), as late times need."""
    (x, x_exponent), (y, y_exponent) = np.frexp(omega), np.frexp(times)
    x_high, y_high = np.round(x * 2**26) / 2**26, np.round(y * 2**26) / 2**26
    x_low, y_low = x - x_high, y - y_high
    error = x_high * y_high - x * y + x_high * y_low + x_low * y_high + x_low * y_low
    return np.exp(1j * (omega * times)) * np.exp(1j * np.ldexp(error, x_exponent + y_exponent))


def _propagate(
    diagonals: Diagonals, damping: Damping, turns: np.ndarray, norm: float, result: np.ndarray
) -> None:
    few = len(diagonals.values) <= ToeplitzChannel.MAX_LEVELS
    channel = (ToeplitzChannel if few else BlockChannel)(diagonals, damping)
    assembler = Assembler(diagonals, result.shape[1], channel.batch)
    distances = np.abs(diagonals.offsets)
    for start in range(0, len(turns), channel.batch):
        when = slice(start, start + channel.batch)
        phases = np.vander(turns[when], len(diagonals.values), increasing=True)[:, distances]
        np.conjugate(phases, out=phases, where=diagonals.offsets < 0)
        inverse_gain = damping.inverse_gain[when, None]
        decay = (damping.kept[when, None] * inverse_gain) ** ((distances - channel.bases) / 2)
        assembler.write(channel.evolve(when), phases * (norm * inverse_gain * decay), result[when])


def _warn_of_leak(matrix: np.ndarray, result: np.ndarray) -> None:
    weight = abs(matrix.diagonal()).sum()
    leak = abs(matrix.trace() - result.trace(axis1=1, axis2=2)).max(initial=0)
    if leak > TOLERATED_LEAK * max(weight, abs(matrix).max()):
        warnings.warn(
            f"up to {leak / weight:.2g} of the weight has left the {result.shape[1]} levels "
            "returned; their elements are exact, and levels= asks for more",
            RuntimeWarning,
            stacklevel=3,
        )
