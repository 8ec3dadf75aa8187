"""SymPy expressions become packed polynomials."""

from collections.abc import Iterable, Sequence

import sympy as sp
from sympy import Integer, Pow, Symbol

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator, NormalOrdered
from symbolic_bath.algebra.modes import BOSON, SPIN
from symbolic_bath.algebra.node import Dagger, Node, adjoint
from symbolic_bath.algebra.operators import Lower, Pauli, Raise
from symbolic_bath.algebra.polynomials.forecasts import TERMS_FOR_FORECAST, require_room_for_product
from symbolic_bath.algebra.polynomials.layout import MAX_EXPONENT, Layout, Slot
from symbolic_bath.algebra.polynomials.packed import (
    ONE,
    Packed,
    bracket,
    product,
    scaled,
    shifted,
    times_creators,
    times_two_level,
    total,
)
from symbolic_bath.algebra.polynomials.powers import power
from symbolic_bath.algebra.polynomials.unpacking import Term, unpacked_terms
from symbolic_bath.algebra.unrolling import unrolled
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions, exact

# A higher power of a sum of scalars is left as it stands.
_MAX_EXPANDED_POWER = 12
# For more creators than this, one general product is quicker than a step for each.
_MAX_SINGLE_STEPS = 6
_FACTORS_FOR_FORECAST = 4
_INFINITE = (sp.oo, -sp.oo)


def ordered_terms(expr: sp.Expr, assumptions: Assumptions) -> list[Term]:
    """The normally ordered terms of a polynomial, with no zero test on their coefficients."""
    return Packer(Layout(assumptions)).terms(expr)


class Packer:
    """Reads expressions into one growing layout. Without `contract` it reads between colons."""

    __slots__ = ("layout", "contract")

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

    def read_product(self, factors: Sequence[sp.Expr]) -> Packed:
        """The product of the factors, in their order.

        Most factors only add to every key. They wait in `shift` until one must be contracted.
        """
        layout, slots = self.layout, self.layout.slots
        terms, numerator, denominator = ONE[0], 1, 1
        shift = lowered = degree = 0
        is_forecast = len(factors) < _FACTORS_FOR_FORECAST
        for factor in factors:
            base, kind, times = factor, type(factor), 1
            if kind is Pow and type(factor.args[1]) is Integer and factor.args[1].p > 0:
                base, kind, times = factor.args[0], type(factor.args[0]), factor.args[1].p
            if (degree := degree + times) > MAX_EXPONENT:
                kind = Pow
            if kind is Symbol:
                shift += times * (slots.get(base) or layout.generator(base)).up
                continue
            if kind is Lower or kind is Raise:
                slot = slots.get(base.args[0]) or self._mode(base)
                if slot.species == BOSON:
                    if kind is Lower:
                        shift, lowered = shift + times * slot.down, lowered | slot.down
                        continue
                    if not (lowered & slot.down and self.contract):
                        shift += times * slot.up
                        continue
                    if times <= _MAX_SINGLE_STEPS:
                        terms, shift = times_creators(terms, shift, slot, times), 0
                        continue
                elif times == 1 and self.contract:
                    terms = times_two_level(layout, terms, slot, kind is Raise)
                    continue
            elif kind is not Pow and factor.is_Rational:
                numerator, denominator = numerator * factor.p, denominator * factor.q
                continue
            if not is_forecast and len(terms) >= TERMS_FOR_FORECAST:
                require_room_for_product(layout, [self.read(x)[0] for x in factors])
                is_forecast = True
            right = self.read(factor)
            if terms is ONE[0] and not shift:
                terms, denominator = right[0], denominator * right[1]
            else:
                left = shifted(layout, terms, shift, 1, denominator)
                terms, denominator = product(layout, left, right, self.contract)
            shift, lowered, degree = 0, -1, 0
        return shifted(layout, terms, shift, numerator, denominator)

    def read_adjoint(self, terms: Iterable[Term]) -> Packed:
        """The Hermitian conjugate of a sum of terms."""
        products = ((scalar, *sp.Mul.make_args(monomial)) for monomial, scalar in terms)
        return total([self.read_product([*map(adjoint, reversed(word))]) for word in products])

    def terms(self, expr: sp.Expr) -> list[Term]:
        """The monomials of `expr` and their coefficients."""
        return unpacked_terms(self.layout, self.read(expr))

    def _mode(self, operator: sp.Expr) -> Slot:
        slot = self.layout.mode(operator.args[0])
        if not self.contract and slot.species == SPIN:
            raise UnsupportedError(f"colons order bosons and fermions, not the spin {slot.owner}")
        return slot

    def _power(self, expr: sp.Pow) -> Packed:
        base, exponent = expr.base, expr.exp.p
        limit = MAX_EXPONENT if base.is_Symbol else _MAX_EXPANDED_POWER
        if exponent > limit and expr.is_commutative:
            return self._scalar(expr)
        return power(self.layout, self.read(base), exponent, self.contract)

    def _scalar(self, expr: sp.Expr) -> Packed:
        if type(expr) is not sp.Symbol and expr is not sp.I and expr not in self.layout.slots:
            if (plain := exact(adopt(expr))) != expr:
                return self.read(plain)
            _require_scalar(expr, expr)
        return {self.layout.generator(expr).up: 1}, 1

    def _compound(self, expr: sp.Expr) -> Packed:
        if isinstance(expr, Pauli) and expr.axis.is_Integer:
            return self._pauli(expr)
        if isinstance(expr, Commutator | Anticommutator):
            x, y = map(self.read, expr.args)
            if isinstance(expr, Commutator) and self.contract:
                return bracket(self.layout, x, y)
            z = scaled(y, -1) if isinstance(expr, Commutator) else y
            return total([product(self.layout, *pair, self.contract) for pair in ((x, y), (z, x))])
        if isinstance(expr, Dissipator):
            return self.read(expr.written_out())
        if isinstance(expr, NormalOrdered):
            return Packer(self.layout, contract=False).read(expr.args[0])
        if isinstance(expr, Dagger):
            return self.read_adjoint(self.terms(expr.args[0]))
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


def _require_scalar(part: sp.Basic, whole: sp.Expr) -> None:
    """Refuse infinities, and what SymPy takes to commute although it holds operators: |a|."""
    if part is sp.nan or part is sp.zoo or part is whole and part in _INFINITE:
        raise InputError(f"the coefficient {whole} is not a finite number")
    if isinstance(part, Node):
        if not part.is_commutative:
            raise UnsupportedError(f"{whole} is not a polynomial in ladder and spin operators")
        return
    for argument in part.args:
        _require_scalar(argument, whole)
