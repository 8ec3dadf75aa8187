"""The parts of the array runtime that differ under JAX, where values are unknown while tracing."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as np
from jax.custom_derivatives import SymbolicZero
from jax.scipy import special  # noqa: F401 (linked in place of SciPy's)

from symbolic_bath.errors import InputError
from symbolic_bath.numeric.runtime_base import Array, common_shape, warn_caller
from symbolic_bath.numeric.runtime_wide import Wide, wide_where

CHUNK = 16


def everywhere(condition: Array) -> bool:
    return False


def somewhere(condition: Array) -> bool:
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


def raised(x: Array, exponent: Array) -> Array:
    if isinstance(exponent, float) and exponent.is_integer():
        return np.power(x, int(exponent))
    return np.power(np.where(exponent == 0, 1, x), exponent)


def rounded(x: Array) -> Array:
    return x + jax.lax.stop_gradient(np.round(x) - x)


def evaluate_entries(entries: Callable, shape: tuple[int, ...], *arguments: Any) -> Array:
    try:
        arrays = [np.asarray(argument) * 1.0 for argument in arguments]
    except (TypeError, ValueError) as error:
        raise InputError(f"an argument must be a number or an array of numbers: {error}") from None
    batch = common_shape(*arrays)
    values = [np.broadcast_to(value, batch) for value in entries(*arrays)]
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
