"""The time-local generator, as far as it acts within a closed family of operators."""

from collections.abc import Sequence

import sympy as sp

from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.polynomials import tidy_terms
from symbolic_bath.baths.shortening import shortened
from symbolic_bath.scalars.assumptions import Assumptions


def transfer_matrix(evolution: Evolution, basis: Sequence[sp.Expr]) -> sp.Matrix:
    """The X(t) of Tr_B[xᵢ(t) ρ_B] = Σ Xᵢⱼ xⱼ, for monomials xᵢ whose span is closed."""
    rows = (dict(tidy_terms(evolution.mean(x), evolution.assumptions)) for x in basis)
    return sp.Matrix([[row.get(x, 0) for x in basis] for row in rows])


def drift_matrix(evolution: Evolution, basis: Sequence[sp.Expr]) -> sp.Matrix:
    """The A(t) = Ẋ X⁻¹ of 𝓛†xᵢ = Σ Aᵢⱼ xⱼ."""
    transfer = transfer_matrix(evolution, basis)
    return solved(transfer.T, transfer.T.diff(evolution.t), evolution.assumptions)[0].T


def solved(
    matrix: sp.Matrix, right: sp.Matrix, assumptions: Assumptions
) -> tuple[sp.Matrix, list[sp.Expr]]:
    """`matrix`⁻¹ `right` and the pivots, if no leading minor vanishes identically."""
    rows, pivots = matrix.row_join(right).tolist(), []
    for i in range(len(rows)):
        pivots.append(rows[i][i])
        rows[i] = [shortened(entry / pivots[-1], assumptions) for entry in rows[i]]
        for j, row in enumerate(rows):
            if j != i and row[i] != 0:
                pairs = zip(row, rows[i], strict=True)
                rows[j] = [shortened(x - row[i] * y, assumptions) for x, y in pairs]
    return sp.Matrix(rows)[:, matrix.cols :], pivots
