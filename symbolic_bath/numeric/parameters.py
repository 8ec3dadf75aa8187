"""Numbers for the parameters of a model, which leave at most the time open."""

from collections.abc import Callable, Mapping

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.node import as_expression
from symbolic_bath.errors import InputError
from symbolic_bath.numeric.codegen.functions import lambdify


class Parameters:
    """`values` maps symbols, or functions such as g(t), to numbers or to expressions in `time`."""

    def __init__(self, values: Mapping[sp.Expr, object] | None, time: sp.Symbol | None) -> None:
        if time is not None and not isinstance(time, sp.Symbol):
            raise InputError(f"time must be a SymPy symbol, not {time!r}")
        if not isinstance(values, Mapping | None):
            raise InputError(f"values must be a dict from symbols to numbers, not {values!r:.60}")
        self._time = time
        self._values = {
            as_expression(key, "a key of values"): as_expression(value, f"the value of {key}")
            for key, value in (values or {}).items()
        }

    def put_into(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with the values in it, where every parameter has one."""
        # Functions go first, since what replaces them may hold symbols that have values.
        functions = {x: value for x, value in self._values.items() if not x.is_Symbol}
        result = expr.subs(functions).subs(self._values)
        if left := (result.free_symbols - {self._time}) | result.atoms(AppliedUndef):
            names = ", ".join(sorted(map(str, left)))
            hint = " (or name the time, with time=)" if self._time is None else ""
            raise InputError(f"values must give a number for {names}{hint}")
        return result

    def varies(self, expr: sp.Expr) -> bool:
        """Whether `expr`, with the values in it, depends on the time."""
        return self._time in expr.free_symbols

    def function(self, expr: sp.Expr | list[sp.Expr]) -> Callable[[float], np.ndarray]:
        """`expr`, with the values in it, as a function of the time."""
        return lambdify([self._time], expr)


def number(expr: sp.Expr) -> complex:
    """The value of an expression without symbols, which must be finite."""
    try:
        value = complex(expr.doit())
    except TypeError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"a coefficient is not a finite number at these values: {expr}")
    return value
