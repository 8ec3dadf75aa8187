"""Explicit matrices and tensor products as factors of an expression."""

from collections.abc import Iterable
from typing import Self

import sympy as sp

from symbolic_bath.algebra.node import Node, adjoint


class MatrixLiteral(Node):
    """A matrix written out, whose entries may be operators. Build it by `of`.

    A scalar added to it is a multiple of the identity. In an identity with exactly one spin, a
    2×2 matrix of numbers is an operator on that spin, excited state first.
    """

    @classmethod
    def of(cls, rows: Iterable[Iterable[sp.Expr]]) -> Self:
        return cls(*(sp.Tuple(*row) for row in rows))

    @property
    def rows(self) -> tuple[tuple[sp.Expr, ...], ...]:
        return tuple(row.args for row in self.args)

    def adjoint_node(self) -> sp.Expr:
        return MatrixLiteral.of(map(adjoint, column) for column in zip(*self.rows, strict=True))

    def _sympystr(self, printer: object) -> str:
        return str([list(row) for row in self.rows])


class Tensor(Node):
    """`Tensor(x, y, …)`: x ⊗ y ⊗ …, each factor on a space of its own.

    For matrices it is the Kronecker product. Factors on different modes are simply multiplied;
    where a mode or an arbitrary operator fills several places, each place has its own copy.
    """

    def adjoint_node(self) -> sp.Expr:
        return Tensor(*map(adjoint, self.args))

    def _sympystr(self, printer: object) -> str:
        return f"Tensor({', '.join(map(str, self.args))})"
