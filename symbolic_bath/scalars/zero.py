"""The exact zero test."""

import sympy as sp

from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.evidence import Proof


def is_zero(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> bool:
    """True only if `expr` is proved to vanish wherever it is defined."""
    return prove_zero(expr, assumptions) is not None


def prove_zero(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> Proof | None:
    """A proof that `expr` vanishes wherever it is defined, or None."""
    expr = sp.S(expr).rewrite([sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh], sp.exp)
    if assumptions.is_contradictory() or sp.expand(sp.numer(sp.together(sp.expand(expr)))) != 0:
        return None
    return Proof.by("exact arithmetic")
