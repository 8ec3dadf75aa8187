"""How a prover hands a smaller claim back to all the provers."""

from collections.abc import Callable

import sympy as sp

from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof

Subgoal = Callable[[sp.Expr, Assumptions], Proof | None]
"""Proves that an expression is zero under the assumptions, or returns None."""


class HopelessError(UnsupportedError):
    """All provers have failed on a simpler, equivalent claim, so none need try this one."""
