"""Packed polynomials become SymPy expressions."""

from collections.abc import Iterable, Sequence
from functools import cmp_to_key

import sympy as sp

from symbolic_bath.algebra.modes import FERMION, sorted_modes
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.layout import SCALAR, Layout, Slot
from symbolic_bath.algebra.polynomials.packed import Packed, Terms

Term = tuple[sp.Expr, sp.Expr]
"""An operator monomial and its coefficient."""

_SYMPY_ORDER = cmp_to_key(sp.Basic.compare)


def unpacked_terms(layout: Layout, polynomial: Packed) -> list[Term]:
    """The monomials and their coefficients, by falling degree and then by mode."""
    groups: dict[int, Terms] = {}
    for key, value in polynomial[0].items():
        scalars = key & layout.scalars
        groups.setdefault(key - scalars, {})[scalars] = value
    writer = _Writer(layout, polynomial[1])
    rows = sorted((*writer.monomial(key), key) for key in groups)
    return [(monomial, writer.coefficient(groups[key], sign)) for _, monomial, sign, key in rows]


def sum_of(terms: Iterable[Term]) -> sp.Expr:
    """The terms as one expression, exactly as SymPy would build it, but in far less time."""
    terms = list(terms)
    if len(dict(terms)) < len(terms):
        return sp.Add(*(coefficient * monomial for monomial, coefficient in terms))
    parts: list[sp.Expr] = []
    for monomial, coefficient in terms:
        if coefficient is sp.S.One:
            parts.append(monomial)
        elif coefficient is sp.S.Zero:
            continue
        elif monomial is sp.S.One:
            parts += sp.Add.make_args(coefficient)
        else:
            parts.append(_product(sp.Mul.make_args(coefficient) + sp.Mul.make_args(monomial)))
    return sp.Add._from_args(_in_sympy_order(parts))


def _product(factors: Sequence[sp.Expr]) -> sp.Expr:
    """The product of factors that are canonical already, some of them operators."""
    return sp.Mul._from_args(factors, is_commutative=False)


def _in_sympy_order(terms: list[sp.Expr]) -> list[sp.Expr]:
    """SymPy compares products by length, then factor by factor. Ranking the factors is quicker."""
    products = [term for term in terms if term.is_Mul]
    factors = sorted({factor for term in products for factor in term.args}, key=_SYMPY_ORDER)
    rank = {factor: place for place, factor in enumerate(factors)}.__getitem__
    products.sort(key=lambda term: (len(term.args), *map(rank, term.args)))
    others = sorted([*(term for term in terms if not term.is_Mul), *products[:1]], key=_SYMPY_ORDER)
    return [part for term in others for part in (products if term.is_Mul else [term])]


class _Writer:
    """Writes the keys of one layout, building each distinct part once."""

    def __init__(self, layout: Layout, denominator: int) -> None:
        self.layout = layout
        self.denominator = denominator
        modes = sorted_modes(slot.owner for slot in layout.ordered if slot.species != SCALAR)
        self.rank = {layout.slots[mode]: rank for rank, mode in enumerate(modes)}
        self.last_fermion = sum(mode.species <= FERMION for mode in modes) - 1
        self.first_fermion = sum(mode.species < FERMION for mode in modes)
        self.powers: dict[tuple[Slot, bool, int], sp.Expr] = {}
        self.scalars: dict[int, sp.Expr] = {}
        self.coefficients: dict[tuple[tuple[int, int], ...], sp.Expr] = {}

    def monomial(self, key: int) -> tuple[tuple[object, ...], sp.Expr, int]:
        """A sort key, the product as written, and its sign relative to the packed order."""
        factors = []
        for slot, up, down in self.layout.unpacked(key):
            rank = self.rank[slot]
            if up:
                factors.append((False, rank, -up, slot))
            if down and slot.species == FERMION:
                factors.append((True, self.first_fermion + self.last_fermion - rank, -1, slot))
            elif down:
                factors.append((True, rank, -down, slot))
        factors.sort()
        seen = swaps = degree = 0
        written = []
        for lowers, _, exponent, slot in factors:
            degree += exponent
            written.append(self._power(slot, lowers, -exponent))
            if slot.species == FERMION:
                swaps += (seen >> (slot.shift + lowers)).bit_count()
                seen |= slot.down if lowers else slot.up
        order = (degree, [factor[:3] for factor in factors])
        return order, _product(written), -1 if swaps & 1 else 1

    def coefficient(self, terms: Terms, sign: int) -> sp.Expr:
        signed = tuple((key, sign * value) for key, value in terms.items())
        if (known := self.coefficients.get(signed)) is None:
            known = self.coefficients[signed] = sp.Add(*(self._term(*term) for term in signed))
        return known

    def _term(self, key: int, value: int) -> sp.Expr:
        number = sp.Rational(value, self.denominator)
        if not key:
            return number
        if key not in self.scalars:
            powers = (slot.owner**exponent for slot, exponent, _ in self.layout.unpacked(key))
            self.scalars[key] = sp.Mul(*powers)
        return number * self.scalars[key]

    def _power(self, slot: Slot, lowers: bool, exponent: int) -> sp.Expr:
        if (known := self.powers.get((slot, lowers, exponent))) is None:
            known = (Lower if lowers else Raise)(slot.owner)
            if exponent > 1:
                known = sp.Pow(known, exponent, evaluate=False)
            self.powers[slot, lowers, exponent] = known
        return known
