"""Rates and jump operators from the matrix of a dissipator."""

from collections.abc import Sequence

import sympy as sp

from symbolic_bath.baths.shortening import shortened
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.conjugates import conjugated

Jump = tuple[sp.Expr, sp.Expr]
"""A rate and its jump operator."""


def jumps_of(matrix: sp.Matrix, basis: Sequence[sp.Expr], assumptions: Assumptions) -> list[Jump]:
    """Σ Cₖₗ (xₖ ρ xₗ† − ½{xₗ†xₖ, ρ}) as Σ γ D[L]ρ, by completing squares in the Hermitian C.

    By Sylvester's law of inertia, the rates are all at least 0 exactly where C is positive.
    """
    jumps = []
    rest = shortened(matrix, assumptions)
    while pivots := [k for k in range(rest.rows) if rest[k, k] != 0]:
        k = pivots[0]
        column = shortened(rest[:, k] / rest[k, k], assumptions)
        jumps.append((rest[k, k], sp.Add(*(c * x for c, x in zip(column, basis, strict=True)))))
        rest = shortened(rest - column * rest[k, :], assumptions)
        rest[k, :], rest[:, k] = sp.zeros(1, rest.rows), sp.zeros(rest.rows, 1)
    return jumps


def conjugate_transpose(matrix: sp.Matrix, assumptions: Assumptions) -> sp.Matrix:
    """M†, with no bar left on what is known to be real."""
    return matrix.T.applyfunc(lambda entry: conjugated(entry, assumptions))
