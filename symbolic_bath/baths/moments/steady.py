"""Exact fixed points of linear differential equations."""

from collections.abc import Sequence

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.conjugates import conjugated
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero


def stationary(
    matrix: sp.MatrixBase, constant: sp.MatrixBase, start: Sequence[sp.Expr], given: Assumptions
) -> list[sp.Expr]:
    """The y with `matrix`·y + `constant` = 0 at which conserved quantities are as at `start`."""
    _require_relaxation(matrix, given)
    columns = _blockwise(matrix, constant, given)
    if columns is not None:
        return list(columns)
    conserved = _left_kernel(matrix)
    # One column for the constant, and one for each initial value, keep the unknowns out of it.
    sides = sp.diag(-constant, conserved)
    columns = linear_solution(matrix.col_join(conserved), sides, given)
    if columns is None:
        raise UnsupportedError("there is no steady state: a mean grows as a power of the time")
    return list(columns * sp.Matrix([1, *start]))


def _blockwise(
    matrix: sp.MatrixBase, constant: sp.MatrixBase, given: Assumptions
) -> sp.Matrix | None:
    """The only fixed point, one irreducible block after another; None if a block is singular."""
    values = sp.zeros(matrix.rows, 1)
    for block in matrix.strongly_connected_components():
        drive = constant[block, :] + matrix[block, :] * values
        if (part := linear_solution(matrix[block, block], -drive, given)) is None:
            return None
        for row, value in zip(block, part, strict=True):
            values[row] = value
    return values


def linear_solution(
    matrix: sp.MatrixBase, sides: sp.MatrixBase, given: Assumptions
) -> sp.Matrix | None:
    """The checked X with `matrix`·X = `sides`, or None unless exactly one is found."""
    size = matrix.cols
    whole, originals = _polynomial_rows(matrix.row_join(sides))
    reduced, denominator, pivots = whole.rref_den()
    if pivots != tuple(range(size)):
        return None
    divisor = whole.domain.to_sympy(denominator).xreplace(originals)
    if is_zero(divisor, given):
        return None
    numerators = reduced[:size, size:].to_Matrix().xreplace(originals)
    solution = tidy(numerators.applyfunc(sp.factor_terms) / sp.factor_terms(divisor), given)
    checked = all(is_zero(residual, given) for residual in matrix * solution - sides)
    return solution if checked else None


def _left_kernel(matrix: sp.MatrixBase) -> sp.Matrix:
    rows, originals = _polynomial_rows(matrix.T)
    return rows.nullspace().to_Matrix().xreplace(originals)


def _polynomial_rows(matrix: sp.MatrixBase) -> tuple[DomainMatrix, dict[sp.Expr, sp.Expr]]:
    """Multiples of the rows over a polynomial ring, and what its new variables stand for."""
    names: dict[sp.Expr, sp.Expr] = {}

    def rational(expr: sp.Expr) -> sp.Expr:
        if expr.is_Add or expr.is_Mul or expr.is_Pow and expr.exp.is_Integer:
            return expr.func(*map(rational, expr.args))
        return expr if expr.is_Rational or expr is sp.I else names.setdefault(expr, sp.Dummy())

    rows = DomainMatrix.from_Matrix(matrix.applyfunc(rational))
    if rows.domain.is_Field and rows.domain.has_assoc_Ring:
        rows = rows.clear_denoms_rowwise(convert=True)[1]
    return rows, {name: expr for expr, name in names.items()}


def _require_relaxation(matrix: sp.MatrixBase, given: Assumptions) -> None:
    """An unstable fixed point is no state: an amplifier's has a negative number of quanta."""
    for block in matrix.strongly_connected_components():
        part = matrix[block, block]
        growth = sp.expand(part.trace() + conjugated(part.trace(), given))
        if given.signs(growth) == {1} or not part.free_symbols and _has_growing_mode(part):
            raise UnsupportedError("there is no steady state: a mean grows exponentially")
        if is_zero(growth, given) and not is_zero((part * part).trace(), given):
            raise UnsupportedError("there is no steady state: a mean is not damped")


def _has_growing_mode(matrix: sp.MatrixBase) -> bool:
    import numpy as np

    values = np.array(matrix.evalf(), complex)
    # Rounding moves a defective eigenvalue by a root of the machine precision.
    return bool(np.linalg.eigvals(values).real.max() > 1e-4 * abs(values).max())
