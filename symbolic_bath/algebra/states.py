"""Kets, bras, matrix elements and traces."""

import sympy as sp

from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.algebra.node import Node, adjoint
from symbolic_bath.algebra.operators import Operator


class Ket(Node):
    """A state vector. Its first argument is the Tuple of its modes."""

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self.args[0].args

    @property
    def labels(self) -> tuple[sp.Basic, ...]:
        return self.args[1].args

    def adjoint_node(self) -> "Bra":
        return Bra(self)

    def _sympystr(self, printer: object) -> str:
        return f"|{', '.join(map(str, self.labels))}>"


class FockKet(Ket):
    """`FockKet(modes, labels)`: |n₁, n₂, …⟩ = (x₁†)^n₁ (x₂†)^n₂ … |0⟩ / √(n₁! n₂! …).

    A label that is negative, or above 1 for a spin or a fermion, gives the zero vector.
    """


class CoherentKet(Ket):
    """`CoherentKet(modes, labels)`: |α⟩ = exp(α a† − ᾱ a)|0⟩ in each of its bosonic modes."""


class NamedKet(Ket):
    """`NamedKet(modes, (Str(name), *index))`: an arbitrary vector such as |ψ⟩, of any norm.

    With no modes it lies in the whole space of the identity.
    """


class Bra(Node):
    """`Bra(ket)`: the adjoint of a ket."""

    @property
    def ket(self) -> Ket:
        return self.args[0]

    def adjoint_node(self) -> Ket:
        return self.ket

    def _sympystr(self, printer: object) -> str:
        return f"<{str(self.ket)[1:-1]}|"


class MatrixElement(Node):
    """`MatrixElement(bra, x, ket)`: the number ⟨bra|x|ket⟩, where x acts on the states' modes."""

    is_commutative = True

    def adjoint_node(self) -> sp.Expr:
        return MatrixElement(*map(adjoint, reversed(self.args)))

    def _eval_conjugate(self) -> sp.Expr:
        return self.adjoint_node()

    def _sympystr(self, printer: object) -> str:
        bra, between, ket = self.args
        return f"{bra}{str(ket)[1:]}" if between == 1 else f"{bra}{between}{ket}"


class _Traced(Node):
    @property
    def operand(self) -> sp.Expr:
        return self.args[0]

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self.args[1].args

    def adjoint_node(self) -> sp.Expr:
        return self.func(adjoint(self.operand), self.args[1])


class Trace(_Traced):
    """`Trace(x, modes)`: the number Tr x, over `modes`, outside which x does not act.

    With no modes the trace is over the whole space of the identity.
    """

    is_commutative = True

    def _eval_conjugate(self) -> sp.Expr:
        return self.adjoint_node()

    def _sympystr(self, printer: object) -> str:
        return f"Tr({self.operand})"


class PartialTrace(_Traced):
    """`PartialTrace(x, modes)`: the operator left when `modes` are traced out of x."""

    def _sympystr(self, printer: object) -> str:
        return f"Tr_{','.join(map(str, self.modes))}({self.operand})"


def support_of(expr: sp.Expr) -> frozenset[Mode] | None:
    """The modes on which `expr` may act, or None if that is the whole space."""
    if expr.is_commutative:
        return frozenset()
    if isinstance(expr, Operator):
        return frozenset(expr.support) or None
    if isinstance(expr, Ket):
        return frozenset(expr.modes) or None
    if isinstance(expr, PartialTrace):
        inner = support_of(expr.operand)
        return None if inner is None else inner - set(expr.modes)
    support: set[Mode] = set()
    for argument in expr.args:
        part = support_of(argument) if isinstance(argument, sp.Expr) else modes_of(argument)
        if part is None:
            return None
        support.update(part)
    return frozenset(support)
