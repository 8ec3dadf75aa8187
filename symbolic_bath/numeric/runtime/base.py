"""What generated Python code calls, on NumPy arrays: elementary operations, input and output.

The `runtime_*` modules are linked by source (see `linking`) into each stand-alone file, and again
with JAX in place of NumPy. So they use only what the two have in common, and look at the values in
an array only through the functions that `runtime_jax` replaces.
"""

import inspect
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from symbolic_bath.errors import InputError

Array = Any


def everywhere(condition: Array) -> bool:
    """Whether a shortcut is known to apply to all elements."""
    return bool(condition.all() if isinstance(condition, np.ndarray) else condition)


def somewhere(condition: Array) -> bool:
    """Whether some element is known to need more work."""
    return bool(condition.any() if isinstance(condition, np.ndarray) else condition)


def warn_caller(message: str) -> None:
    """Give a RuntimeWarning that points at the user's own line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith((__name__, "symbolic_bath.")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def warn_where(condition: Array, message: str) -> None:
    if somewhere(condition):
        warn_caller(message)


def float_format() -> Any:
    return np.finfo(np.asarray(0.0).dtype)


def binary_exponent(size: Array) -> Array:
    """The e with 2ᵉ⁻¹ ≤ size < 2ᵉ, as a float; 0 for a size that is 0 or not finite."""
    return np.frexp(size)[1] * 1.0


def power_of_two(whole: Array) -> Array:
    """2^whole, exactly, for a whole number within the range of exponents."""
    return np.ldexp(1.0, np.asarray(whole).astype(np.int32))


def above_cut(x: Array, edge: float) -> Array:
    """x, as a complex number just above the real axis where it is real and less than `edge`."""
    return x + 0j if np.iscomplexobj(x) or somewhere(x < edge) else x


def beside_cuts(x: Array) -> Array:
    """x, on the side of the cuts |x| > 1 that gives SymPy's principal values."""
    if not (np.iscomplexobj(x) or somewhere(abs(x) > 1)):
        return x
    return np.where((np.imag(x) == 0) & (np.real(x) > 1), np.conj(x + 0j), x + 0j)


def on_real_axis(x: Array) -> Array:
    return np.where(np.imag(x) == 0, np.real(x), np.nan) if np.iscomplexobj(x) else x


def raised(x: Array, exponent: Array) -> Array:
    """The principal power, with 0⁰ = 1."""
    if np.iscomplexobj(x) or np.iscomplexobj(exponent):
        return np.power(x + 0j, exponent)
    if somewhere(x < 0) and somewhere((x < 0) & (exponent != np.floor(exponent))):
        return np.power(x + 0j, exponent)
    return np.power(x, exponent)


def exp_minus_one(x: Array) -> Array:
    return np.expm1(x)


def exp_tail(x: Array, order: float) -> Array:
    """exp(x) less the first `order` terms of its series."""
    small = abs(x) < 2
    y = np.where(small, x, 0)
    series: Array = 1.0
    for k in range(int(order) + 24, int(order), -1):
        series = 1 + series * y / k
    head = sum(x**k / math.factorial(k) for k in range(1, int(order)))
    return np.where(
        small, series * y ** int(order) / math.factorial(int(order)), np.expm1(x) - head
    )


def sine_tail(x: Array) -> Array:
    """sin(x) − x."""
    tail = (exp_tail(1j * x, 3) - exp_tail(-1j * x, 3)) / 2j
    return tail if np.iscomplexobj(x) else np.real(tail)


def log_near_one(rough: Array, deviation: Array) -> Array:
    """log(1 + deviation), whose `rough` value serves away from 1."""
    near = abs(deviation) < 0.5
    small = np.where(near, deviation, 0)
    return np.where(near, 2 * np.arctanh(small / (2 + small)), rough)


def steadier(first: Array, first_size: Array, second: Array, second_size: Array) -> Array:
    """Of two equal sums, the second if its terms are clearly smaller."""
    return np.where(second_size < first_size / 2, second, first)


def inexact_array(value: Any) -> Array:
    """An argument as real or complex floats."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and value is not None:
            array = array.astype(complex)
            array = array if array.imag.any() else array.real
        if array.dtype.kind in "biufc":
            return array.astype(complex if array.dtype.kind == "c" else float, copy=False)[()]
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"an argument must be a number or an array of numbers, but got {value!r:.60}")


def common_shape(*arrays: Array) -> tuple[int, ...]:
    shapes = {getattr(array, "shape", ()) for array in arrays}
    try:
        return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(f"arguments of shapes {sorted(shapes)} do not broadcast") from None


def stacked(values: list[Array], batch: tuple[int, ...], shape: tuple[int, ...]) -> Array:
    result = np.empty((*batch, len(values)), np.result_type(float, *map(np.asarray, values)))
    for position, value in enumerate(values):
        result[..., position] = value
    return result.reshape(batch + shape)[()]


def evaluate_entries(entries: Callable, shape: tuple[int, ...], *arguments: Any) -> Array:
    """The entries as an array, whose leading axes are those of the broadcast arguments."""
    arrays = [inexact_array(argument) for argument in arguments]
    batch = common_shape(*arrays)
    with np.errstate(all="ignore"):
        result = stacked(entries(*arrays), batch, shape)
    if not everywhere(np.isfinite(result)):
        failed = ~np.isfinite(result).reshape((*batch, -1)).all(axis=-1)
        for array in arrays:
            failed = failed & ~np.isnan(array)
        warn_where(failed, "the value is undefined or out of range at some of the arguments")
    return result
