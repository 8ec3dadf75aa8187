"""Checks of the states, times and rates that users hand to the propagators."""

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
    array = as_numbers(name, state)
    if np.isinf(array).any():
        raise InputError(f"{name} must be finite, but it contains inf")
    if array.size and array.shape in ((array.size,), (array.size, 1)) and array.shape != (1, 1):
        return np.outer(array, array.conj())
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise InputError(f"{name} must be a square matrix or a ket, but has shape {array.shape}")
    return array


def _as_reals(name: str, value: Any, signed: bool) -> np.ndarray:
    array = as_numbers(name, value)
    if array.imag.any():
        raise InputError(f"{name} must be real, but got {array[array.imag != 0][0]}")
    if not signed and (array.real < 0).any():
        raise InputError(f"{name} must not be negative, but got {array.real.min()}")
    return array.real


def as_parameter(name: str, value: Any, *, signed: bool = False) -> float:
    """One finite real number, which is not negative unless `signed`."""
    array = _as_reals(name, value, signed)
    if array.ndim:
        raise InputError(f"{name} must be one number, but has shape {array.shape}")
    if np.isinf(array):
        raise InputError(f"{name} must be finite, but got {array}")
    return float(array)


def as_times(times: Any) -> np.ndarray:
    """A list of times t ≥ 0, in any order. One number counts as a list of one."""
    array = np.atleast_1d(_as_reals("times", times, signed=False))
    if array.ndim != 1:
        raise InputError(f"times must be a list of numbers, but has shape {array.shape}")
    return array
