"""Checked closed forms for linear differential equations, one irreducible block after another."""

from collections.abc import Sequence
from itertools import combinations, product

import sympy as sp

from symbolic_bath.algebra.dynamics.flows import matrix_flow
from symbolic_bath.baths.moments.steady import linear_solution
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.integrals import definite_integral
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero


def evolution(
    matrix: sp.MatrixBase,
    constant: sp.MatrixBase,
    start: Sequence[sp.Expr],
    t: sp.Symbol,
    given: Assumptions,
) -> list[sp.Expr]:
    """The y(t) with dy/dt = `matrix`·y + `constant` and y(0) = `start`."""
    # y is linear in the symbolic initial values: each gets a column, and a coefficient of its own.
    weights = list(dict.fromkeys([sp.S.One, *(_split(value)[1] for value in start)]))
    first = sp.zeros(matrix.rows, len(weights))
    for row, value in enumerate(start):
        number, weight = _split(value)
        first[row, weights.index(weight)] = number
    source = constant.row_join(sp.zeros(matrix.rows, len(weights) - 1))
    values = sp.zeros(*first.shape)
    for block in matrix.strongly_connected_components():
        drive = source[block, :] + matrix[block, :] * values
        part = _driven(matrix[block, block], drive, first[block, :], t, given)
        for position, row in enumerate(block):
            values[row, :] = part[position, :]
    residuals = [*(values.diff(t) - matrix * values - source), *(values.subs(t, 0) - first)]
    if not all(is_zero(residual, given) for residual in residuals):
        raise UnsupportedError("the closed form that was found could not be checked")
    return list(values * sp.Matrix(weights))


def _split(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return (value, sp.S.One) if value.is_number else value.as_coeff_Mul()


def _driven(
    matrix: sp.MatrixBase,
    drive: sp.MatrixBase,
    first: sp.MatrixBase,
    t: sp.Symbol,
    given: Assumptions,
) -> sp.MatrixBase:
    """The Y(t) with dY/dt = `matrix`·Y + `drive` and Y(0) = `first`."""
    if first.is_zero_matrix and drive.is_zero_matrix:
        return first
    pieces = _commuting_pieces(matrix, t, given)
    forward = _flow(pieces, t, given)
    columns = []
    for j in range(first.cols):
        rest = _resting_point(matrix, drive[:, j], t, given)
        if rest is None:
            backward = _flow({rate: -piece for rate, piece in pieces.items()}, t, given)
            gained = (backward * drive[:, j]).applyfunc(lambda f: _integral(f, t, given))
            columns.append(forward * (first[:, j] + gained))
        else:
            columns.append(rest + forward * (first[:, j] - rest))
    return tidy(sp.Matrix.hstack(*columns), given)


def _separated(expr: sp.Expr, t: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """`expr` as pairs of a constant and a function of t, whose products add up to it."""
    if not expr.has(t):
        return [(expr, sp.S.One)]
    if expr.is_Add:
        return [pair for term in expr.args for pair in _separated(term, t)]
    if not expr.is_Mul:
        return [(sp.S.One, expr)]
    choices = product(*(_separated(factor, t) for factor in expr.args))
    return [(sp.Mul(*(c for c, _ in pairs)), sp.Mul(*(f for _, f in pairs))) for pairs in choices]


def _integral(f: sp.Expr, t: sp.Symbol, given: Assumptions) -> sp.Expr:
    """Term by term, so that the constants stay out of the search for antiderivatives."""
    return sp.Add(*(c * definite_integral(x, t, 0, t, given) for c, x in _separated(f, t)))


def _resting_point(
    matrix: sp.MatrixBase, drive: sp.MatrixBase, t: sp.Symbol, given: Assumptions
) -> sp.MatrixBase | None:
    """A constant solution, which spares the integrals."""
    if drive.is_zero_matrix:
        return drive
    if drive.has(t) and not matrix.has(t):
        return None
    rest = linear_solution(matrix, -drive, given)
    return None if rest is None or rest.has(t) else rest


def _commuting_pieces(
    matrix: sp.MatrixBase, t: sp.Symbol, given: Assumptions
) -> dict[sp.Expr, sp.Matrix]:
    """`matrix` as a sum of functions of time times constant matrices that commute."""
    pieces: dict[sp.Expr, sp.Matrix] = {}
    for place, entry in matrix.todok().items():
        for factor, rate in _separated(entry, t):
            pieces.setdefault(rate, sp.zeros(matrix.rows))[place] += factor
    for x, y in combinations(pieces.values(), 2):
        if not all(is_zero(entry, given) for entry in x * y - y * x):
            raise UnsupportedError(
                "no closed form: the equations at different times do not commute; "
                "numeric.right_hand_side prepares them for solve_ivp"
            )
    return pieces or {sp.S.One: sp.zeros(matrix.rows)}


def _flow(pieces: dict[sp.Expr, sp.Matrix], t: sp.Symbol, given: Assumptions) -> sp.MatrixBase:
    s = sp.Dummy("s", real=True)
    flows = (
        sp.Matrix(matrix_flow(piece.tolist(), s, given)).subs(
            s, definite_integral(rate, t, 0, t, given)
        )
        for rate, piece in pieces.items()
    )
    return sp.prod(flows)
