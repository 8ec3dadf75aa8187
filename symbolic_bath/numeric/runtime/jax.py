"""The parts of the array runtime that differ under JAX, where values are unknown while tracing."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as np
from jax.custom_derivatives import SymbolicZero
from jax.scipy import special  # noqa: F401 (linked in place of SciPy's)

from symbolic_bath.errors import InputError
from symbolic_bath.numeric.runtime.base import Array, common_shape, float_format, warn_caller
from symbolic_bath.numeric.runtime.wide import (
    STIRLING_START,
    Wide,
    stirling_factor,
    wide_exp,
    wide_gamma,
    wide_number,
    wide_where,
)

CHUNK = 16


def everywhere(condition: Array) -> bool:
    return False


def somewhere(condition: Array) -> bool:
    return False


def is_moderate(x: Array) -> bool:
    return False


def warn_where(condition: Array, message: str) -> None:
    def warn(flag: Array) -> None:
        if flag:
            warn_caller(message)

    flag = np.any(condition)
    if isinstance(flag, jax.core.Tracer):
        jax.debug.callback(warn, flag)
    else:
        warn(flag)


# These two work on the bits, since JAX's frexp and ldexp take many times as long to compile.
def binary_exponent(size: Array) -> Array:
    form = float_format()
    raw = jax.lax.bitcast_convert_type(jax.lax.stop_gradient(size), f"int{form.bits}")
    return np.where((size > 0) & (size < np.inf), (raw >> form.nmant) + 2.0 - form.maxexp, 0)


def power_of_two(whole: Array) -> Array:
    form = float_format()
    raw = (np.asarray(whole).astype(int) + form.maxexp - 1) << form.nmant
    return jax.lax.bitcast_convert_type(raw, form.dtype)


def raised(x: Array, exponent: Array) -> Array:
    if isinstance(exponent, float) and exponent.is_integer():
        return np.power(x, int(exponent))
    return np.power(np.where(exponent == 0, 1, x), exponent)


def wide_result(mantissa: Array, scale: Array, noise: Array) -> Wide:
    """Here every operand has a mantissa near 1, so that a formula's few products stay in range."""
    return Wide(mantissa, scale, noise)


def positive_gamma(x: Array) -> Wide:
    """By Stirling's series alone, at an argument moved up if need be: it is quick to compile."""
    small = x < STIRLING_START
    steps = np.where(small, x, 1)[..., None] + np.arange(STIRLING_START)
    y = np.where(small, x + STIRLING_START, x)
    bits = binary_exponent(y) - 1
    whole = np.floor(bits * (y - 0.5))
    rest = (y - 0.5) * np.log(y * power_of_two(-bits)) - y + (bits * (y - 0.5) - whole) * np.log(2)
    power, factor = wide_exp(rest), stirling_factor(y) / np.where(small, steps.prod(axis=-1), 1)
    return wide_number(power.mantissa * factor, power.scale + whole)


def wide_gammas(*arguments: Array) -> list[Wide]:
    """All in one array, so that the code is compiled once."""
    w = wide_gamma(np.stack(np.broadcast_arrays(*arguments)))
    return [Wide(*parts) for parts in zip(w.mantissa, w.scale, strict=True)]


def rounded(x: Array) -> Array:
    return x + jax.lax.stop_gradient(np.round(x) - x)


def evaluate_entries(entries: Callable, shape: tuple[int, ...], *arguments: Any) -> Array:
    try:
        arrays = [np.asarray(argument) * 1.0 for argument in arguments]
    except (TypeError, ValueError) as error:
        raise InputError(f"an argument must be a number or an array of numbers: {error}") from None
    batch = common_shape(*arrays)
    # Without jit, every call would compile the loops again.
    values = [np.broadcast_to(value, batch) for value in jax.jit(entries)(*arrays)]
    return np.stack(values, axis=-1).reshape(batch + shape) if values else np.zeros(batch + shape)


def index_offsets(wanted: Array, *arrays: Array) -> Array:
    return np.arange(CHUNK, dtype=float).reshape((-1,) + (1,) * len(common_shape(*arrays)))


def repeated(step: Callable, unfinished: Callable, state: Any) -> Any:
    """A loop whose state first gets the shapes and types that the steps will give it."""
    step = jax.jit(step)
    for _ in range(3):
        state = jax.tree.map(conformed, state, jax.eval_shape(step, state))
    return jax.lax.while_loop(unfinished, step, state)


def conformed(x: Array, model: Any) -> Array:
    return np.broadcast_to(np.asarray(x, model.dtype), model.shape)


def looped(loop: Callable, *arrays: Array) -> Wide:
    """A loop that `grad` can pass through, although its length is unknown.

    JAX differentiates such loops only forwards. But each element of the result depends on just one
    element of each array, so one forward pass for each array gives the whole Jacobian.
    """

    def linearised(primals: Any, tangents: Any) -> tuple[Wide, Wide]:
        value = differentiable(*primals)
        change = np.zeros_like(value.mantissa)
        for position, tangent in enumerate(tangents):
            if isinstance(tangent, SymbolicZero):
                continue
            parts = (
                [(1, tangent.real), (1j, tangent.imag)]
                if np.iscomplexobj(tangent)
                else [(1, tangent)]
            )
            for direction, amount in parts:
                slope = looped(partial(derivative, loop, position, direction), *primals).mantissa
                change = change + slope * amount
        still = (SymbolicZero(jax.typeof(part)) for part in value[1:])
        return value, Wide(change, *still)

    differentiable = jax.custom_jvp(lambda *values: Wide(*map(np.asarray, loop(*values))))
    differentiable.defjvp(linearised, symbolic_zeros=True)
    return differentiable(*(np.asarray(array) for array in arrays))


def derivative(loop: Callable, position: int, direction: complex, *arrays: Array) -> Wide:
    def mantissa(x: Array) -> Array:
        return loop(*arrays[:position], x, *arrays[position + 1 :]).mantissa

    x = arrays[position]
    return Wide(jax.jvp(mantissa, [x], [np.full_like(x, direction)])[1])


def wide_branch(first: Callable, second: Callable, condition: Array, *captured: Array) -> Wide:
    """Both branches run everywhere, but no gradient flows from where one is not taken."""

    def only(routine: Callable, taken: Array) -> Wide:
        return routine(*(np.where(taken, x, jax.lax.stop_gradient(x)) for x in captured))

    return wide_where(condition, only(first, condition), only(second, np.logical_not(condition)))
