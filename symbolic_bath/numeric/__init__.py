"""Fast, accurate numbers from the derived formulas."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symbolic_bath.numeric.chains import Chain
    from symbolic_bath.numeric.codegen.exporting import export
    from symbolic_bath.numeric.codegen.functions import lambdify
    from symbolic_bath.numeric.odes import right_hand_side
    from symbolic_bath.numeric.propagators import oscillator, qubit
    from symbolic_bath.numeric.qutip_objects import to_qutip

__all__ = ["Chain", "export", "lambdify", "oscillator", "qubit", "right_hand_side", "to_qutip"]

# Each module is loaded on first use, so that nobody pays for NumPy or SymPy without needing it.
_MODULES = {
    "Chain": "chains",
    "export": "codegen.exporting",
    "lambdify": "codegen.functions",
    "oscillator": "propagators",
    "qubit": "propagators",
    "right_hand_side": "odes",
    "to_qutip": "qutip_objects",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
