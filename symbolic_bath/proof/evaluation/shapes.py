"""The type of an expression: the shape of its matrix, and the modes of which it is a ket or bra."""

from collections.abc import Sequence
from functools import reduce

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator
from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli
from symbolic_bath.algebra.states import Bra, Ket, PartialTrace
from symbolic_bath.errors import InputError
from symbolic_bath.proof.evaluation.resources import Unreadable
from symbolic_bath.proof.evaluation.scope import is_scalar

Shape = tuple[int, int] | None
# For each mode, how many states the expression takes in and gives out: an operator has (1, 1),
# a ket (0, 1), a bra (1, 0) and a closed product ⟨…|…⟩ has (0, 0).
Signature = dict[Mode, tuple[int, int]]

_LINEAR = (sp.Sum, sp.Integral, sp.Derivative, sp.Subs, sp.UnevaluatedExpr)


def _alternatives(expr: sp.Basic) -> Sequence[sp.Expr] | None:
    """The parts of `expr` that must all be of its own type, if it has such."""
    if expr.is_Add:
        return expr.args
    if isinstance(expr, sp.Piecewise):
        return [piece for piece, _ in expr.args]
    return expr.args[:1] if isinstance(expr, _LINEAR) else None


def matrix_shape(expr: sp.Basic) -> Shape:
    """The rows and columns of `expr`, or None if it is no matrix or has just one entry."""
    if is_scalar(expr) or not expr.has(MatrixLiteral):
        return None
    if isinstance(expr, MatrixLiteral):
        if len({len(row) for row in expr.rows}) != 1 or not expr.rows[0]:
            raise InputError("the rows of a matrix must have the same length, and not be empty")
        return _proper(len(expr.rows), len(expr.rows[0]))
    if (parts := _alternatives(expr)) is not None:
        return common_shape(parts)
    shapes = [matrix_shape(part) for part in expr.args]
    if expr.is_Mul:
        return reduce(_product_shape, shapes)
    if isinstance(expr, Tensor):
        rows, columns = zip(*(shape or (1, 1) for shape in shapes), strict=True)
        return _proper(sp.prod(rows), sp.prod(columns))
    if isinstance(expr, Commutator | Anticommutator) and None in shapes:
        return shapes[0] or shapes[1]
    if isinstance(expr, Dagger):
        return shapes[0] and (shapes[0][1], shapes[0][0])
    return common_shape([*expr.args, sp.S.One])


def _proper(rows: int, columns: int) -> Shape:
    return None if rows == columns == 1 else (rows, columns)


def _product_shape(left: Shape, right: Shape) -> Shape:
    if left is None or right is None:
        return left or right
    if left[1] != right[0]:
        raise InputError(f"cannot multiply a {_named(left)} by a {_named(right)}")
    return _proper(left[0], right[1])


def common_shape(parts: Sequence[sp.Expr]) -> Shape:
    """The shape of terms that are added or compared. A number is a multiple of the identity."""
    shapes = list(dict.fromkeys(matrix_shape(part) for part in parts if part != 0))
    matrices = [shape for shape in shapes if shape]
    if len(matrices) > 1 or len(shapes) > 1 and matrices[0][0] != matrices[0][1]:
        raise InputError(f"cannot add or compare a {_named(shapes[0])} and a {_named(shapes[1])}")
    return matrices[0] if matrices else None


def _named(shape: Shape) -> str:
    return f"{shape[0]}×{shape[1]} matrix" if shape else "number"


class Signatures:
    """Infers signatures in the space of the given modes."""

    def __init__(self, whole: Sequence[Mode]) -> None:
        self._whole = whole
        self._known: dict[sp.Basic, Signature] = {}

    def common(self, parts: Sequence[sp.Expr]) -> Signature:
        """The signature of terms that are added or compared. 0 matches anything."""
        found = [self._of(part) for part in parts if part != 0]
        for other in found[1:]:
            if _open(other) != _open(found[0]):
                self._refuse(found[0], other)
        modes = dict.fromkeys(mode for signature in found for mode in signature)
        return {mode: max(signature.get(mode, (0, 0)) for signature in found) for mode in modes}

    def _refuse(self, first: Signature, second: Signature) -> None:
        message = f"cannot add or compare {_described(first)} and {_described(second)}"
        kinds = [set(_open(signature).values()) for signature in (first, second)]
        # |ψ⟩ may be meant on fewer modes than it is given, and a_j may be a_k.
        raise (
            InputError if kinds[0] != kinds[1] and kinds[0] | kinds[1] <= {1, -1} else Unreadable
        )(message)

    def _of(self, expr: sp.Basic) -> Signature:
        if expr not in self._known:
            self._known[expr] = {} if is_scalar(expr) else self._inferred(expr)
        return self._known[expr]

    def _inferred(self, expr: sp.Basic) -> Signature:
        if isinstance(expr, Ladder | Pauli):
            return {expr.mode: (1, 1)}
        if isinstance(expr, Operator):
            return dict.fromkeys(expr.support or self._whole, (1, 1))
        if isinstance(expr, Ket):
            return dict.fromkeys(expr.modes or self._whole, (0, 1))
        if isinstance(expr, Dagger | Bra):
            return {mode: (out, into) for mode, (into, out) in self._of(expr.args[0]).items()}
        if isinstance(expr, PartialTrace):
            return {mode: x for mode, x in self._of(expr.operand).items() if mode not in expr.modes}
        if (parts := _alternatives(expr)) is not None:
            return self.common(parts)
        signatures = [self._of(part) for part in expr.args]
        if not expr.is_Mul and any(map(_open, signatures)):
            bracket = isinstance(expr, Commutator | Anticommutator | Dissipator)
            raise Unreadable(f"a {'bracket' if bracket else 'function'} of a state has no meaning")
        return reduce(_composed, signatures, {})


def _composed(left: Signature, right: Signature) -> Signature:
    result = {}
    for mode in left | right:
        (left_in, left_out), (right_in, right_out) = left.get(mode, (0, 0)), right.get(mode, (0, 0))
        joined = min(left_in, right_out)
        result[mode] = right_in + left_in - joined, left_out + right_out - joined
    return result


def _open(signature: Signature) -> dict[Mode, int]:
    return {mode: out - into for mode, (into, out) in signature.items() if out != into}


def _described(signature: Signature) -> str:
    kinds = {"a ket" if surplus > 0 else "a bra" for surplus in _open(signature).values()}
    modes = ", ".join(sorted(map(str, _open(signature))))
    return f"{' and '.join(sorted(kinds))} of {modes}" if kinds else "an operator or number"
