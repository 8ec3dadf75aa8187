"""Where each exponent of a monomial lives inside one integer.

A monomial in ladder operators and commuting generators is a key: an integer with one bit field
for each exponent. Keys add when monomials multiply. A key stands for the normally ordered product
of its factors, with fermions signed as if they were written in the order of their bits.
"""

from bisect import bisect_right
from collections.abc import Iterator

import sympy as sp

from symbolic_bath.algebra.modes import BOSON, FERMION, SPIN, Mode
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions

SCALAR = "scalar"
WIDTH = 16
FIELD = (1 << WIDTH) - 1
# The top bit of a field stays free, so that the sum of two keys cannot spill into the next.
MAX_EXPONENT = FIELD >> 1


class Slot:
    """The fields of one mode, creator first, or the one field of a commuting generator."""

    __slots__ = ("owner", "species", "shift", "width", "up", "down")

    def __init__(self, owner: sp.Basic, species: str, shift: int) -> None:
        self.owner = owner
        self.species = species
        self.shift = shift
        self.width = 1 if species in (FERMION, SPIN) else WIDTH
        self.up = 1 << shift
        self.down = self.up << self.width


class Layout:
    """The slots of a polynomial, in the order in which they were first needed.

    The masks select, in a key: the bits of `fermions` and of `spins`; the fields of `creators`
    and of `scalars`; the `overflow` bit of each field; the `squares` of square roots of integers.
    If `distinct`, a mode that may coincide with an earlier one is refused.
    """

    def __init__(self, assumptions: Assumptions, distinct: bool = True) -> None:
        self.assumptions = assumptions
        self.distinct = distinct
        self.slots: dict[sp.Basic, Slot] = {}
        self.ordered: list[Slot] = []
        self.shifts: list[int] = []
        self.bits = self.fermions = self.spins = self.creators = self.scalars = 0
        self.overflow = self.squares = 0
        self.radicands: list[tuple[int, int]] = []
        self._has_symbolic_index = False

    def mode(self, mode: Mode) -> Slot:
        """The slot of a mode, added if it is new."""
        return self.slots.get(mode) or self._add_mode(mode)

    def generator(self, scalar: sp.Expr) -> Slot:
        """The slot of a commuting expression, added if it is new."""
        return self.slots.get(scalar) or self._add_generator(scalar)

    def joined(self, other: "Layout") -> "Layout":
        """A layout in which the keys of this one keep their meaning, with room for `other`'s."""
        missing = [slot for owner, slot in other.slots.items() if owner not in self.slots]
        if not missing:
            return self
        joined = Layout(self.assumptions.plus(*other.assumptions.facts))
        for slot in self.ordered + missing:
            (joined.generator if slot.species == SCALAR else joined.mode)(slot.owner)
        return joined

    def unpacked(self, key: int) -> Iterator[tuple[Slot, int, int]]:
        """The slots that a key uses, last first, with their upper and lower exponents."""
        while key:
            slot = self.ordered[bisect_right(self.shifts, key.bit_length() - 1) - 1]
            fields = key >> slot.shift
            key &= slot.up - 1
            yield slot, fields & ((1 << slot.width) - 1), fields >> slot.width

    def _add(self, owner: sp.Basic, species: str, fields: int) -> Slot:
        slot = self.slots[owner] = Slot(owner, species, self.bits)
        self.ordered.append(slot)
        self.shifts.append(self.bits)
        self.bits += fields * slot.width
        return slot

    def _add_mode(self, mode: Mode) -> Slot:
        for entry in mode.index:
            self._has_symbolic_index |= not entry.is_Integer
        if self._has_symbolic_index and self.distinct:
            self._require_distinct(mode)
        slot = self._add(mode, mode.species, 2)
        self.creators |= slot.down - slot.up
        if slot.species == BOSON:
            self.overflow |= (slot.up | slot.down) << (WIDTH - 1)
        elif slot.species == FERMION:
            self.fermions |= slot.up | slot.down
        else:
            self.spins |= slot.up | slot.down
        return slot

    def _add_generator(self, scalar: sp.Expr) -> Slot:
        slot = self._add(scalar, SCALAR, 1)
        self.scalars |= slot.down - slot.up
        self.overflow |= slot.down >> 1
        base, exponent = (-sp.S.One, sp.S.Half) if scalar is sp.I else scalar.as_base_exp()
        if exponent is sp.S.Half and base.is_Integer:
            self.squares |= 2 * slot.up
            self.radicands.append((2 * slot.up, base.p))
        return slot

    def _require_distinct(self, mode: Mode) -> None:
        for slot in self.ordered:
            if slot.species != SCALAR and may_coincide(slot.owner, mode, self.assumptions):
                raise UnsupportedError(
                    f"{slot.owner} and {mode} may be one mode, and NormalForm needs distinct "
                    "ones: normal_order takes such indices, and writes Kronecker deltas"
                )


def same_family(first: Mode, second: Mode) -> bool:
    """Whether two modes differ at most in the values of their indices."""
    return first.args[:2] == second.args[:2] and len(first.index) == len(second.index)


def may_coincide(first: Mode, second: Mode, assumptions: Assumptions) -> bool:
    """False only when the two modes are shown to be different."""
    if not same_family(first, second):
        return False
    gaps = (i - j for i, j in zip(first.index, second.index, strict=True))
    return all(gap == 0 if gap.is_Rational else 0 in assumptions.signs(gap) for gap in gaps)
