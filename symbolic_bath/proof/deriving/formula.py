"""A checked result that a derivation offers for export."""

from dataclasses import dataclass

import sympy as sp
from sympy.logic.boolalg import Boolean


@dataclass(frozen=True)
class Formula:
    """The function `function(*args) = expr`, valid under `conditions`."""

    function: str
    args: tuple[sp.Symbol, ...]
    expr: sp.Expr | sp.MatrixBase
    conditions: tuple[Boolean | str, ...]
