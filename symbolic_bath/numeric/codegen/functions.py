"""`lambdify`: an expression as a fast function that is right, or says that it is not."""

import importlib.util
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.numeric.codegen.linking import linked_python
from symbolic_bath.numeric.codegen.lowering import lower
from symbolic_bath.numeric.codegen.names import Names
from symbolic_bath.numeric.codegen.preparing import nesting
from symbolic_bath.numeric.codegen.printers import MpmathPrinter, PythonPrinter
from symbolic_bath.numeric.codegen.targets import BACKENDS

_NAME = "lambdified"


def lambdify(args: Any, expr: Any, backend: str = "numpy") -> Callable[..., Any]:
    """The function (args) ↦ expr, for the `backend` "numpy", "mpmath" or "jax".

    `args` are symbols (or their names), indexed symbols or applied functions such as g(t); a nested
    list stands for one argument that is a sequence. `expr` is an expression, a matrix or a list.
    Arguments broadcast, also as limits of sums, and the axes of a matrix come last. A series that
    diverges or cancels gives a `RuntimeWarning` or an error. The function can be pickled.

    >>> import sympy as sp
    >>> x, n, k = sp.symbols("x n k")
    >>> lambdify([n, x], sp.Sum(sp.binomial(n, k) * x**k, (k, 0, n)))([0, 1, 2], 0.5)
    array([1.  , 1.5 , 2.25])
    >>> print(f"{lambdify([n, x], sp.exp(-x) * x**n / sp.factorial(n))(200, 200):.13f}")
    0.0281977276859
    """
    if not isinstance(backend, str) or backend not in BACKENDS:
        raise InputError(f"backend must be one of {', '.join(BACKENDS)}, but got {backend!r}")
    target = BACKENDS[backend]
    names = Names(lambda name: name == _NAME or target.is_reserved(name))
    program = lower(args, expr, target, names)[1]
    printer = (MpmathPrinter if backend == "mpmath" else PythonPrinter)(target, names)
    return _Function(printer.program(program, _NAME), backend, _layout(nesting(args)))


Layout = list[Any]


def _layout(nested: list[Any]) -> Layout:
    """The nesting of the arguments, with None for each single one."""
    return [_layout(item) if isinstance(item, list) else None for item in nested]


class _Function:
    """Generated code, which is all that a pickle needs to hold. `source` shows it."""

    def __init__(self, source: str, backend: str, layout: Layout) -> None:
        self.source, self._backend, self._layout = source, backend, layout
        namespace = dict(_namespace(backend))
        # The source holds only numbers and identifiers that `Names` made, never a user's text.
        exec(compile(source, f"<{_NAME}>", "exec"), namespace)
        self._function = namespace[_NAME]
        self._grouped = any(item is not None for item in layout)
        self.__name__ = _NAME
        if not self._grouped:
            self.__signature__ = inspect.signature(self._function)

    def __call__(self, *values: Any, **named: Any) -> Any:
        if self._grouped:
            return self._function(*_ungrouped(self._layout, values), **named)
        return self._function(*values, **named)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Function, (self.source, self._backend, self._layout)

    def __repr__(self) -> str:
        return f"<{self._backend} function of {inspect.signature(self._function)}>"


def _ungrouped(layout: Layout, values: Any) -> list[Any]:
    try:
        pairs = list(zip(layout, values, strict=True))
    except (TypeError, ValueError):
        raise InputError(f"expected {len(layout)} values, but got {values!r:.60}") from None
    return [
        x for item, value in pairs for x in ([value] if item is None else _ungrouped(item, value))
    ]


@cache
def _namespace(backend: str) -> dict[str, Any]:
    """The runtime of a backend, linked and run once."""
    if backend == "jax" and importlib.util.find_spec("jax") is None:
        raise UnsupportedError('backend="jax" needs JAX: pip install "symbolic-bath[jax]"')
    runtime = BACKENDS[backend].runtime
    namespace: dict[str, Any] = {"__name__": f"symbolic_bath.numeric.{backend}_runtime"}
    source = "\n".join(linked_python(runtime, " ".join(runtime)))
    exec(compile(source, f"<{backend} runtime>", "exec"), namespace)
    return namespace
