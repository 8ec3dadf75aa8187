"""Claims about explicit matrices, reduced to claims about their entries."""

from functools import reduce

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator, Exp
from symbolic_bath.algebra.modes import SPIN, modes_of
from symbolic_bath.algebra.node import Dagger, adjoint
from symbolic_bath.algebra.operators import Lower, Operator, Raise
from symbolic_bath.algebra.states import Trace
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.proof.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof

_HIGHEST_POWER = 64
_LARGEST_INVERSE = 6


def prove_matrices(difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """Prove a claim with explicit matrices entry by entry."""
    as_spin = _as_spin_operators(difference)
    if as_spin is not None:
        return subgoal(as_spin, assumptions)
    for power in sp.ordered(difference.atoms(sp.Pow)):
        if power.base.has(MatrixLiteral) and power.exp.is_Symbol and power.exp.is_integer:
            return _by_induction(difference, power, assumptions, subgoal)
    if any(not part.support for part in difference.atoms(Operator)):
        raise UnsupportedError("cannot tell whether an arbitrary operator acts on the matrices")
    algebra = _MatrixAlgebra(assumptions)
    value = algebra.evaluate(difference)
    proof = Proof.by("matrix multiplication") + algebra.proof
    for entry in (
        [x for row in value.rows for x in row] if isinstance(value, MatrixLiteral) else [value]
    ):
        if (part := subgoal(entry, assumptions)) is None:
            return None
        proof += part
    return proof


def _as_spin_operators(expr: sp.Expr) -> sp.Expr | None:
    """`expr` with 2×2 matrices of numbers as operators of its only spin, if that is their role."""
    spins = [mode for mode in modes_of(expr) if mode.species == SPIN]
    matrices = expr.atoms(MatrixLiteral)
    numeric = all(x.is_commutative for matrix in matrices for row in matrix.rows for x in row)
    if len(spins) != 1 or not numeric or any(_shape(matrix) != (2, 2) for matrix in matrices):
        return None
    if any(tensor.has(MatrixLiteral) for tensor in expr.atoms(Tensor)):
        raise UnsupportedError("cannot tell on which space a matrix in a tensor product acts")
    up, down = Raise(spins[0]), Lower(spins[0])

    def as_operator(matrix: MatrixLiteral) -> sp.Expr:
        (excited, raising), (lowering, ground) = matrix.rows
        return excited * up * down + raising * up + lowering * down + ground * down * up

    def convert(part: sp.Basic) -> sp.Basic:
        if isinstance(part, Trace) and not part.modes and not part.has(Operator):
            part = Trace(part.operand, sp.Tuple(*spins))
        part = with_arguments(part, convert)
        return as_operator(part) if isinstance(part, MatrixLiteral) else part

    return convert(expr)


def _by_induction(
    difference: sp.Expr, power: sp.Pow, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """Mⁿ = R(n) for n ≥ 0 follows from R(0) = 1 and R(n + 1) = M R(n)."""
    matrix, n = power.args
    claimed = next((x for x in (power - difference, power + difference) if not x.has(power)), None)
    if claimed is None or matrix.has(n) or not assumptions.implies(n >= 0):
        return None
    count = sp.Dummy("n", integer=True, nonnegative=True)
    others = Assumptions(fact for fact in assumptions.facts if not fact.has(n))
    first, this, following = (substituted(claimed, {n: x}) for x in (sp.S.Zero, count, count + 1))
    start = subgoal(first - 1, others)
    step = start and subgoal(following - matrix * this, others)
    # A step that fails to be defined at some n would break the chain.
    if not start or not step or any(getattr(x, "has", bool)(count) for x in step.conditions):
        return None
    return Proof.by(f"induction on {n}") + start + step


def _shape(matrix: MatrixLiteral) -> tuple[int, int]:
    return len(matrix.rows), len(matrix.rows[0])


def _size(matrix: MatrixLiteral, purpose: str) -> int:
    rows, columns = _shape(matrix)
    if rows != columns:
        raise InputError(f"{purpose} needs a square matrix, not a {rows}×{columns} one")
    return rows


def _diagonal(entry: sp.Expr, size: int) -> MatrixLiteral:
    return MatrixLiteral.of([entry * int(i == j) for j in range(size)] for i in range(size))


def _sum(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    if not isinstance(x, MatrixLiteral):
        return _sum(y, x) if isinstance(y, MatrixLiteral) else x + y
    if y == 0:
        return x
    if not isinstance(y, MatrixLiteral):
        y = _diagonal(y, _size(x, "adding a multiple of the identity"))
    if _shape(x) != _shape(y):
        raise InputError(f"cannot add or compare matrices of shapes {_shape(x)} and {_shape(y)}")
    return MatrixLiteral.of(map(sp.Add, *rows) for rows in zip(x.rows, y.rows, strict=True))


def _product(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    if not isinstance(x, MatrixLiteral):
        if not isinstance(y, MatrixLiteral):
            return x * y
        return MatrixLiteral.of([x * entry for entry in row] for row in y.rows)
    if not isinstance(y, MatrixLiteral):
        return MatrixLiteral.of([entry * y for entry in row] for row in x.rows)
    if _shape(x)[1] != _shape(y)[0]:
        raise InputError(f"cannot multiply matrices of shapes {_shape(x)} and {_shape(y)}")
    columns = list(zip(*y.rows, strict=True))
    rows = [[sp.Add(*map(sp.Mul, row, column)) for column in columns] for row in x.rows]
    return rows[0][0] if len(rows) == len(columns) == 1 else MatrixLiteral.of(rows)


def _kronecker(x: sp.Expr, y: sp.Expr) -> sp.Expr:
    if not isinstance(x, MatrixLiteral) or not isinstance(y, MatrixLiteral):
        raise UnsupportedError("each factor of a Kronecker product must be an explicit matrix")
    return MatrixLiteral.of(
        [left * right for left in outer for right in inner] for outer in x.rows for inner in y.rows
    )


class _MatrixAlgebra:
    """Multiplies matrices out, and collects what that needs in `proof`."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        self.proof = Proof()

    def evaluate(self, expr: sp.Expr) -> sp.Expr:
        """One `MatrixLiteral`, or an expression with none."""
        if not expr.has(MatrixLiteral):
            return expr
        if isinstance(expr, Commutator | Anticommutator | Dissipator):
            return self.evaluate(expr.written_out())
        if isinstance(expr, Trace):
            return self._trace(self.evaluate(expr.operand))
        if isinstance(expr, sp.Sum) and isinstance(
            body := self.evaluate(expr.function), MatrixLiteral
        ):
            return MatrixLiteral.of([sp.Sum(x, *expr.limits) for x in row] for row in body.rows)
        if isinstance(expr, MatrixLiteral):
            expr = MatrixLiteral.of(map(self.evaluate, row) for row in expr.rows)
            if any(row.has(MatrixLiteral) for row in expr.args):
                raise UnsupportedError("a matrix has a matrix as an entry")
            return expr
        parts = [self.evaluate(part) for part in expr.args]
        if not any(isinstance(part, MatrixLiteral) for part in parts):
            return expr.func(*parts)
        return self._combine(expr, parts)

    def _combine(self, expr: sp.Expr, parts: list[sp.Expr]) -> sp.Expr:
        for kind, combine in ((sp.Add, _sum), (sp.Mul, _product), (Tensor, _kronecker)):
            if isinstance(expr, kind):
                return reduce(combine, parts)
        if isinstance(expr, Dagger):
            return adjoint(parts[0])
        if isinstance(expr, Exp):
            from symbolic_bath.algebra.exponentials import matrix_exponential

            value, proof = matrix_exponential(parts[0], self._assumptions)
            self.proof += proof
            return value
        if expr.is_Pow and parts[1].is_Integer and abs(parts[1]) <= _HIGHEST_POWER:
            base = parts[0] if parts[1] > 0 else self._inverse(parts[0])
            _size(base, "a power")
            return reduce(_product, [base] * abs(parts[1]))
        raise UnsupportedError(f"no rule for {type(expr).__name__} of a matrix")

    def _trace(self, matrix: sp.Expr) -> sp.Expr:
        if not isinstance(matrix, MatrixLiteral):
            raise UnsupportedError("the trace of a number needs the dimension of its space")
        total = sp.Add(*(matrix.rows[i][i] for i in range(_size(matrix, "a trace"))))
        if not all(entry.is_commutative for row in matrix.rows for entry in row):
            raise UnsupportedError("cannot tell which trace of a matrix of operators is meant")
        return total

    def _inverse(self, matrix: MatrixLiteral) -> MatrixLiteral:
        entries = sp.Matrix(matrix.rows)
        numeric = all(entry.is_commutative for entry in entries)
        if _size(matrix, "an inverse") > _LARGEST_INVERSE or not numeric:
            raise UnsupportedError(
                f"only numeric matrices up to {_LARGEST_INVERSE} rows are inverted"
            )
        # Cofactors of plain symbols are polynomial arithmetic, with no simplification.
        names = sp.Matrix(*entries.shape, lambda i, j: sp.Dummy() if entries[i, j] != 0 else 0)
        values = {name: entry for name, entry in zip(names, entries, strict=True) if name != 0}
        determinant = names.det(method="berkowitz").xreplace(values)
        inverse = names.adjugate(method="berkowitz").xreplace(values) / determinant
        return MatrixLiteral.of(inverse.tolist())
