"""Fast, accurate numbers from the derived formulas."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symbolic_bath.numeric.exporting import export
    from symbolic_bath.numeric.functions import lambdify
    from symbolic_bath.numeric.propagators import oscillator, qubit

__all__ = ["export", "lambdify", "oscillator", "qubit"]

# Each module is loaded on first use, so that nobody pays for NumPy or SymPy without needing it.
_MODULES = {
    "export": "exporting",
    "lambdify": "functions",
    "oscillator": "propagators",
    "qubit": "propagators",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
