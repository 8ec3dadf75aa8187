"""Readable forms of scalar results."""

import sympy as sp

from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.zero import is_zero


def tidy(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> sp.Expr:
    """An equal, readable form of `expr`."""
    candidate = sp.factor_terms(sp.expand(expr))
    return candidate if is_zero(candidate - expr, assumptions) else expr
