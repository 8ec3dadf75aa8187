"""SymPy expressions become packed polynomials."""

from collections.abc import Iterable

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import (
    Anticommutator,
    Commutator,
    Dissipator,
    NormalOrdered,
)
from symbolic_bath.algebra.layout import MAX_EXPONENT, Layout, Slot
from symbolic_bath.algebra.modes import SPIN
from symbolic_bath.algebra.node import Dagger, adjoint
from symbolic_bath.algebra.operators import Lower, Pauli, Raise
from symbolic_bath.algebra.packed import (
    ONE,
    Packed,
    bracket,
    product,
    total,
)
from symbolic_bath.algebra.powers import power
from symbolic_bath.algebra.unrolling import unrolled
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import exact

# A higher power of a sum of numbers is left as it stands.
_MAX_EXPANDED_POWER = 12
_UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo)


class Packer:
    """Reads expressions into one growing layout. Without `contract` it reads between colons."""

    def __init__(self, layout: Layout, contract: bool = True) -> None:
        self.layout = layout
        self.contract = contract

    def read(self, expr: sp.Expr) -> Packed:
        """The normally ordered polynomial that equals `expr`."""
        kind = type(expr)
        if kind is sp.Mul:
            return self.read_product(expr.args)
        if kind is Lower:
            return {self._mode(expr).down: 1}, 1
        if kind is Raise:
            return {self._mode(expr).up: 1}, 1
        if kind is sp.Add:
            return total([self.read(term) for term in expr.args])
        if expr.is_Rational:
            return {0: expr.p} if expr.p else {}, expr.q
        if kind is sp.Pow and expr.exp.is_Integer and expr.exp.p >= 0:
            return self._power(expr)
        if expr.is_commutative:
            return self._scalar(expr)
        return self._compound(expr)

    def read_product(self, factors: Iterable[sp.Expr]) -> Packed:
        """The product of the factors, in their order."""
        result = ONE
        for factor in factors:
            result = product(self.layout, result, self.read(factor), self.contract)
        return result

    def _mode(self, operator: sp.Expr) -> Slot:
        slot = self.layout.mode(operator.args[0])
        if not self.contract and slot.species == SPIN:
            raise UnsupportedError(f"colons order bosons and fermions, not the spin {slot.owner}")
        return slot

    def _power(self, expr: sp.Pow) -> Packed:
        base, exponent = expr.base, expr.exp.p
        if expr.is_commutative and exponent > (
            MAX_EXPONENT if base.is_Atom else _MAX_EXPANDED_POWER
        ):
            return self._scalar(expr)
        return power(self.layout, self.read(base), exponent, self.contract)

    def _scalar(self, expr: sp.Expr) -> Packed:
        if type(expr) is not sp.Symbol and expr not in self.layout.slots:
            if expr in _UNDEFINED or expr.has(sp.nan, sp.zoo):
                raise InputError(f"the coefficient {expr} is not a finite number")
            if (plain := exact(adopt(expr))) != expr:
                return self.read(plain)
        return {self.layout.generator(expr).up: 1}, 1

    def _compound(self, expr: sp.Expr) -> Packed:
        if isinstance(expr, Pauli) and expr.axis.is_Integer:
            return self._pauli(expr)
        if isinstance(expr, Commutator) and self.contract:
            return bracket(self.layout, *map(self.read, expr.args))
        if isinstance(expr, Commutator | Anticommutator | Dissipator):
            return self.read(expr.written_out())
        if isinstance(expr, NormalOrdered):
            return Packer(self.layout, contract=False).read(expr.args[0])
        if isinstance(expr, Dagger):
            inner = Packer(Layout(self.layout.assumptions), self.contract)
            from symbolic_bath.algebra.unpacking import unpacked_terms

            terms = unpacked_terms(inner.layout, inner.read(expr.args[0]))
            return total([self.read(adjoint(scalar * monomial)) for monomial, scalar in terms])
        if (parts := unrolled(expr)) is not None:
            if isinstance(expr, sp.Sum):
                return total([self.read(part) for part in parts])
            return self.read_product(parts)
        if (plain := exact(adopt(expr))) != expr:
            return self.read(plain)
        raise UnsupportedError(f"{expr} is not a polynomial in ladder and spin operators")

    def _pauli(self, expr: Pauli) -> Packed:
        slot = self._mode(expr)
        if expr.axis == 1:
            return {slot.up: 1, slot.down: 1}, 1
        if expr.axis == 2:
            i = self.layout.generator(sp.I).up
            return {i + slot.up: -1, i + slot.down: 1}, 1
        return {slot.up + slot.down: 2, 0: -1}, 1
