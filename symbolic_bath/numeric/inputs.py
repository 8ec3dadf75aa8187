"""Checks of the states, matrices, times and rates that users hand over as numbers."""

import numbers
from typing import Any

import numpy as np

from symbolic_bath.errors import InputError


def as_numbers(name: str, value: Any) -> np.ndarray:
    """`value` as a complex array without NaN. A QuTiP object gives its dense matrix."""
    try:
        array = np.asarray(_dense(value))
        if array.dtype.kind not in "biufcO" or value is None:
            raise TypeError
        array = array.astype(complex, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numeric, but it is {value!r:.60}") from None
    if np.isnan(array).any():
        raise InputError(f"{name} must not contain NaN")
    return array


def _dense(value: Any) -> Any:
    for method in ("full", "toarray"):
        if hasattr(value, method):
            return getattr(value, method)()
    return value


def as_operator(name: str, state: Any) -> np.ndarray:
    """The square matrix of an operator, or |ψ⟩⟨ψ| for a ket (a vector, or one column)."""
    is_qutip = hasattr(state, "dims") and hasattr(state, "isket")
    if is_qutip and (state.type not in ("ket", "oper", "scalar") or len(state.dims[0]) != 1):
        raise InputError(
            f"{name} must be a ket or an operator of one system, "
            f"but it has type {state.type!r} and dims {state.dims}"
        )
    array = as_array(name, state)
    if array.size and array.shape in ((array.size,), (array.size, 1)) and array.shape != (1, 1):
        return np.outer(array, array.conj())
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise InputError(f"{name} must be a square matrix or a ket, but has shape {array.shape}")
    return array


def as_array(name: str, value: Any, *shapes: tuple[int, ...]) -> np.ndarray:
    """A finite complex array, of one of the `shapes` if any are given."""
    array = as_numbers(name, value)
    if np.isinf(array).any():
        raise InputError(f"{name} must be finite, but it contains inf")
    if shapes and array.shape not in shapes:
        allowed = " or ".join(map(str, shapes))
        raise InputError(f"{name} must have shape {allowed}, but has shape {array.shape}")
    return array


def as_hermitian(name: str, value: Any) -> np.ndarray:
    """A square matrix that is Hermitian up to rounding."""
    array = as_array(name, value)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise InputError(f"{name} must be a square matrix, but has shape {array.shape}")
    excess = abs(array - array.conj().T)
    if excess.max() > 1e-12 * abs(array).max():
        i, j = np.unravel_index(excess.argmax(), excess.shape)
        raise InputError(
            f"{name} must be Hermitian, but entry [{i}, {j}] is {array[i, j]:g} "
            f"and entry [{j}, {i}] is {array[j, i]:g}"
        )
    return array


def as_count(name: str, value: Any) -> int:
    """A positive integer."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"{name} must be a positive integer, but got {value!r}")
    return int(value)


def as_reals(name: str, value: Any, signed: bool = False) -> np.ndarray:
    """An array of real numbers, which are not negative unless `signed`."""
    array = as_numbers(name, value)
    if array.imag.any():
        raise InputError(f"{name} must be real, but got {array[array.imag != 0][0]}")
    if not signed and (array.real < 0).any():
        raise InputError(f"{name} must not be negative, but got {array.real.min()}")
    return array.real


def as_parameter(name: str, value: Any, *, signed: bool = False) -> float:
    """One finite real number, which is not negative unless `signed`."""
    array = as_reals(name, value, signed)
    if array.ndim:
        raise InputError(f"{name} must be one number, but has shape {array.shape}")
    if np.isinf(array):
        raise InputError(f"{name} must be finite, but got {array}")
    return float(array)


def as_times(times: Any) -> np.ndarray:
    """A list of times t ≥ 0, in any order. One number counts as a list of one."""
    array = np.atleast_1d(as_reals("times", times))
    if array.ndim != 1:
        raise InputError(f"times must be a list of numbers, but has shape {array.shape}")
    return array
