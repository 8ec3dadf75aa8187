"""Expressions in explicit matrices, multiplied out into one matrix."""

from collections.abc import Callable
from functools import reduce

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator, Exp
from symbolic_bath.algebra.dynamics.exponentials import in_exponentials, matrix_exponential
from symbolic_bath.algebra.node import Dagger, adjoint
from symbolic_bath.algebra.states import Trace
from symbolic_bath.algebra.unrolling import unrolled
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.zero import is_zero

MAX_POWER = 64
MAX_ROWS = 256
_LARGEST_INVERSE = 6


def shape(matrix: MatrixLiteral) -> tuple[int, int]:
    """The numbers of rows and of columns."""
    return len(matrix.rows), len(matrix.rows[0])


def entries(matrix: sp.Expr) -> list[sp.Expr]:
    """The entries of a matrix, row by row. Anything else is its own only entry."""
    return (
        [x for row in matrix.rows for x in row] if isinstance(matrix, MatrixLiteral) else [matrix]
    )


def diagonal(entry: sp.Expr, size: int) -> MatrixLiteral:
    """`entry` times the identity matrix."""
    return MatrixLiteral.of([entry * int(i == j) for j in range(size)] for i in range(size))


class MatrixAlgebra:
    """Multiplies matrices out. The results hold wherever none of `poles` vanishes."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        self.poles: set[sp.Expr] = set()

    def evaluate(self, expr: sp.Expr) -> sp.Expr:
        """One `MatrixLiteral`, or an expression with none."""
        if not expr.has(MatrixLiteral):
            return expr
        if isinstance(expr, Commutator | Anticommutator | Dissipator):
            return self.evaluate(expr.written_out())
        if (waves := in_exponentials(expr)) is not None:
            return self.evaluate(waves)
        if (parts := unrolled(expr)) is not None:
            return self.evaluate((sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*parts))
        if isinstance(expr, Trace):
            return _trace(self.evaluate(expr.operand))
        if isinstance(expr, sp.Sum | sp.Integral | sp.Derivative):
            return self._linear(expr)
        if isinstance(expr, MatrixLiteral):
            matrix = _entrywise(self.evaluate, expr)
            if any(entry.has(MatrixLiteral) for entry in entries(matrix)):
                raise UnsupportedError("a matrix has a matrix as an entry")
            return matrix if shape(matrix) != (1, 1) else matrix.rows[0][0]
        return self._combined(expr, [self.evaluate(part) for part in expr.args])

    def _linear(self, expr: sp.Sum | sp.Integral | sp.Derivative) -> sp.Expr:
        """Entry by entry. A fact about a variable does not hold while that variable runs."""
        facts = (fact for fact in self._assumptions.facts if not fact.has(*expr.variables))
        inner = MatrixAlgebra(Assumptions(facts))
        body = inner.evaluate(expr.args[0])
        self.poles |= inner.poles
        return _entrywise(lambda entry: expr.func(entry, *expr.args[1:]), body)

    def _combined(self, expr: sp.Expr, parts: list[sp.Expr]) -> sp.Expr:
        if not any(isinstance(part, MatrixLiteral) for part in parts):
            return expr.func(*parts)
        for kind, combine in ((sp.Add, _sum), (sp.Mul, _product), (Tensor, _kronecker)):
            if isinstance(expr, kind):
                return reduce(combine, parts)
        if isinstance(expr, Dagger):
            return adjoint(parts[0])
        if isinstance(expr, Exp):
            value, proof = matrix_exponential(parts[0], self._assumptions)
            self.poles |= {x.lhs for x in proof.conditions if isinstance(x, sp.Ne)}
            return value
        if expr.is_Pow and parts[1].is_Integer:
            return self._power(*parts)
        raise UnsupportedError(f"there is no rule for {type(expr).__name__} of a matrix")

    def _power(self, matrix: MatrixLiteral, power: sp.Integer) -> sp.Expr:
        if abs(power) > MAX_POWER:
            raise LimitError(f"the power of a matrix is past the limit of {MAX_POWER}")
        result = diagonal(sp.S.One, _size(matrix, "a power"))
        base = matrix if power >= 0 else self._inverse(matrix)
        for _ in range(abs(power)):
            # Nested products would double in size with every factor.
            result = _entrywise(_multiplied_out, _product(result, base))
        return result

    def _inverse(self, matrix: MatrixLiteral) -> MatrixLiteral:
        scalars = entries(matrix)
        if shape(matrix)[0] > _LARGEST_INVERSE or not all(x.is_commutative for x in scalars):
            raise UnsupportedError(
                f"only matrices of scalars with up to {_LARGEST_INVERSE} rows are inverted"
            )
        # Cofactors of plain symbols are polynomial arithmetic, with no simplification.
        names = {x: x if x.is_Rational else sp.Dummy() for x in scalars}
        values = {name: x for x, name in names.items()}
        plain = sp.Matrix(*shape(matrix), [names[x] for x in scalars])
        determinant = plain.det(method="berkowitz").xreplace(values)
        if is_zero(determinant, self._assumptions):
            raise UnsupportedError(f"the matrix {matrix} has no inverse")
        cofactors = plain.adjugate(method="berkowitz").xreplace(values)
        return MatrixLiteral.of((cofactors / determinant).tolist())


def _multiplied_out(entry: sp.Expr) -> sp.Expr:
    return sp.expand_mul(entry) if entry.is_commutative else entry


def _entrywise(change: Callable[[sp.Expr], sp.Expr], matrix: sp.Expr) -> sp.Expr:
    if not isinstance(matrix, MatrixLiteral):
        return change(matrix)
    return MatrixLiteral.of(map(change, row) for row in matrix.rows)


def _size(matrix: MatrixLiteral, purpose: str) -> int:
    rows, columns = shape(matrix)
    if rows != columns:
        raise InputError(f"{purpose} needs a square matrix, not a {rows}×{columns} one")
    return rows


def _sum(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    if not isinstance(x, MatrixLiteral):
        return _sum(y, x) if isinstance(y, MatrixLiteral) else x + y
    if y == 0:
        return x
    if not isinstance(y, MatrixLiteral):
        y = diagonal(y, _size(x, "adding a multiple of the identity"))
    if shape(x) != shape(y):
        raise InputError(f"cannot add or compare matrices of shapes {shape(x)} and {shape(y)}")
    return MatrixLiteral.of(map(sp.Add, *rows) for rows in zip(x.rows, y.rows, strict=True))


def _product(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    if not isinstance(x, MatrixLiteral):
        return _entrywise(lambda entry: x * entry, y)
    if not isinstance(y, MatrixLiteral):
        return _entrywise(lambda entry: entry * y, x)
    if shape(x)[1] != shape(y)[0]:
        raise InputError(f"cannot multiply matrices of shapes {shape(x)} and {shape(y)}")
    columns = list(zip(*y.rows, strict=True))
    rows = [[sp.Add(*map(sp.Mul, row, column)) for column in columns] for row in x.rows]
    return rows[0][0] if len(rows) == len(columns) == 1 else MatrixLiteral.of(rows)


def _kronecker(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    if not isinstance(x, MatrixLiteral) or not isinstance(y, MatrixLiteral):
        raise UnsupportedError("each factor of a Kronecker product must be an explicit matrix")
    if max(m * n for m, n in zip(shape(x), shape(y), strict=True)) > MAX_ROWS:
        raise LimitError(f"a Kronecker product is past the limit of {MAX_ROWS} rows or columns")
    return MatrixLiteral.of(
        [left * right for left in outer for right in inner] for outer in x.rows for inner in y.rows
    )


def _trace(matrix: sp.Expr) -> sp.Expr:
    if not isinstance(matrix, MatrixLiteral):
        raise UnsupportedError("the trace of a number needs the dimension of its space")
    if not all(entry.is_commutative for entry in entries(matrix)):
        raise UnsupportedError("cannot tell which trace of a matrix of operators is meant")
    return sp.Add(*(matrix.rows[i][i] for i in range(_size(matrix, "a trace"))))
