"""Arithmetic on normally ordered polynomials, in plain integers.

A product is Wick's theorem for whole polynomials: L R = Σ_r :(∂ʳL/∂aʳ)(∂ʳR/∂a†ʳ): / r!, over all
modes. Fermions take Grassmann derivatives; a spin is a fermion that commutes with other modes.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from math import gcd, lcm
from operator import or_

from symbolic_bath.algebra.modes import BOSON, FERMION
from symbolic_bath.algebra.polynomials.layout import FIELD, MAX_EXPONENT, WIDTH, Layout, Slot
from symbolic_bath.errors import LimitError

Terms = dict[int, int]
Packed = tuple[Terms, int]
"""Nonzero numerators by key, and their positive common denominator. Never changed once built."""
_Pairs = Sequence[tuple[int, int]]

ZERO: Packed = ({}, 1)
ONE: Packed = ({0: 1}, 1)

MAX_BYTES = 2 << 30
_BYTES_PER_TERM = 120


def total(parts: Sequence[Packed]) -> Packed:
    """The sum of polynomials."""
    denominator = lcm(*[part[1] for part in parts])
    out: Terms = {}
    get = out.get
    for terms, own in parts:
        scale = denominator // own
        for key, value in terms.items():
            out[key] = get(key, 0) + value * scale
    return lowest_terms(out, denominator)


def scaled(polynomial: Packed, numerator: int, denominator: int = 1) -> Packed:
    """A polynomial times a fraction."""
    terms = {key: value * numerator for key, value in polynomial[0].items()}
    return lowest_terms(terms, polynomial[1] * denominator)


def product(layout: Layout, left: Packed, right: Packed, contract: bool = True) -> Packed:
    """The product, or without `contract` the product between colons."""
    out: Terms = {}
    first, second = list(left[0].items()), list(right[0].items())
    require_room(len(first) * len(second), term_bytes(layout, left[0], right[0]))
    _convolve(layout, first, second, out)
    if contract:
        _contract(layout, first, second, _meeting(layout, left[0], right[0]), out)
    return finished(layout, out, left[1] * right[1])


def bracket(layout: Layout, left: Packed, right: Packed) -> Packed:
    """The commutator. For bosons and even fermion terms, only the contractions are computed."""
    odd = layout.fermions and all(
        any((key & layout.fermions).bit_count() & 1 for key in side[0]) for side in (left, right)
    )
    if odd or _support(left[0]) & layout.spins and _support(right[0]) & layout.spins:
        return total([product(layout, left, right), product(layout, scaled(right, -1), left)])
    out: Terms = {}
    first, second = list(left[0].items()), list(right[0].items())
    _contract(layout, first, second, _meeting(layout, left[0], right[0]), out)
    negated = [(key, -value) for key, value in second]
    _contract(layout, negated, first, _meeting(layout, right[0], left[0]), out)
    return finished(layout, out, left[1] * right[1])


def shifted(layout: Layout, terms: Terms, shift: int, numerator: int, denominator: int) -> Packed:
    """The terms times a fraction and a monomial that needs neither contraction nor sign."""
    if shift or numerator != 1:
        terms = {key + shift: value * numerator for key, value in terms.items()}
    return finished(layout, terms, denominator)


def times_creators(terms: Terms, shift: int, slot: Slot, times: int) -> Terms:
    """The terms, shifted, times a boson's creators: aʲ a† = a† aʲ + j aʲ⁻¹."""
    require_room(len(terms) * times, _BYTES_PER_TERM + slot.shift // 7)
    position = slot.shift + WIDTH
    for _ in range(times):
        up, down = shift + slot.up, shift - slot.down
        out = {key + up: value for key, value in terms.items()}
        for key, value in terms.items():
            if lowers := (key + shift) >> position & FIELD:
                out[key + down] = out.get(key + down, 0) + lowers * value
        terms, shift = out, 0
    return terms


def times_two_level(layout: Layout, terms: Terms, slot: Slot, raising: bool) -> Terms:
    """The terms times one ladder operator of a fermion or a spin."""
    require_room(len(terms), _BYTES_PER_TERM + slot.shift // 7)
    out: Terms = {}
    up, down = slot.up, slot.down
    later = layout.fermions & -(2 * down) if slot.species == FERMION else 0
    for key, value in terms.items():
        if (key & later).bit_count() & 1:
            value = -value
        if not raising:
            if not key & down:
                out[key + down] = value
            continue
        if key & down:
            out[key - down] = out.get(key - down, 0) + value
            value = -value
        if not key & up:
            out[key + up] = out.get(key + up, 0) + value
    return out


def finished(layout: Layout, terms: Terms, denominator: int) -> Packed:
    """Raw products as a polynomial, with i² and the squares of other roots carried out."""
    support = _support(terms)
    if support & layout.overflow:
        raise exponent_limit()
    if support & layout.squares:
        for square, radicand in layout.radicands:
            for key in [key for key in terms if key & square]:
                terms[key - square] = terms.get(key - square, 0) + terms.pop(key) * radicand
    return lowest_terms(terms, denominator)


def lowest_terms(terms: Terms, denominator: int) -> Packed:
    """The polynomial without zero terms, and with the common factor cancelled."""
    if 0 in terms.values():
        terms = {key: value for key, value in terms.items() if value}
    if denominator > 1 and (common := gcd(denominator, *terms.values())) > 1:
        return {key: value // common for key, value in terms.items()}, denominator // common
    return terms, denominator


def moved(polynomial: Packed, source: Layout, target: Layout) -> Packed:
    """The same polynomial in a layout that has all of its slots."""
    if all(target.slots[owner].shift == slot.shift for owner, slot in source.slots.items()):
        return polynomial
    places = {slot: target.slots[owner] for owner, slot in source.slots.items()}
    terms = {}
    for old, value in polynomial[0].items():
        key = 0
        for slot, up, down in source.unpacked(old):
            place = places[slot]
            if place.species == FERMION and up != down:
                passed = key & target.fermions & (place.up - 1)
                value = -value if passed.bit_count() & 1 else value
            key += up * place.up + down * place.down
        terms[key] = value
    return terms, polynomial[1]


def term_bytes(layout: Layout, *factors: Terms) -> int:
    """About how much memory one term of the product of the factors takes."""
    bits = layout.bits
    for terms in factors:
        bits += next(reversed(terms.values()), 0).bit_length()
    return _BYTES_PER_TERM + bits // 7


def require_room(terms: float, size: float) -> None:
    """Refuse an expansion whose terms, before like ones are collected, would not fit."""
    if terms * size > MAX_BYTES:
        raise LimitError(
            f"the expansion would hold about {min(terms, 1e300):.0e} terms, "
            f"past the limit of {MAX_BYTES >> 30} GiB of memory"
        )


def exponent_limit() -> LimitError:
    """The error for an exponent that does not fit its field."""
    return LimitError(f"an exponent in the expansion is past the limit of {MAX_EXPONENT}")


def _support(keys: Iterable[int]) -> int:
    return reduce(or_, keys, 0)


def _meeting(layout: Layout, left: Terms, right: Terms) -> list[Slot]:
    """The modes that `left` annihilates and `right` creates."""
    created = _support(right) & layout.creators
    if not created:
        return []
    present = _support(left)
    return [
        slot
        for slot, _, _ in layout.unpacked(created)
        if present >> (slot.shift + slot.width) & ((1 << slot.width) - 1)
    ]


def _contract(layout: Layout, left: _Pairs, right: _Pairs, modes: list[Slot], out: Terms) -> None:
    """Add to `out` all terms of the product with at least one contraction in `modes`."""
    for position, slot in enumerate(modes, 1):
        first, second, order = left, right, 1
        while (second := _without_creator(layout, second, slot)) and (
            first := _without_annihilator(layout, first, slot, order)
        ):
            require_room(len(first) * len(second), _BYTES_PER_TERM + layout.bits // 7)
            _convolve(layout, first, second, out)
            if position < len(modes):
                _contract(layout, first, second, modes[position:], out)
            order += 1


def _without_annihilator(layout: Layout, terms: _Pairs, slot: Slot, order: int) -> _Pairs:
    """The derivative from the right, divided by its order so that 1/r! builds up."""
    unit = slot.down
    if slot.species == BOSON:
        shift, field = slot.shift + WIDTH, unit * FIELD
        return [(k - unit, v * (n >> shift) // order) for k, v in terms if (n := k & field)]
    later = layout.fermions & -(2 * unit) if slot.species == FERMION else 0
    return [(k - unit, -v if (k & later).bit_count() & 1 else v) for k, v in terms if k & unit]


def _without_creator(layout: Layout, terms: _Pairs, slot: Slot) -> _Pairs:
    """The derivative from the left."""
    unit = slot.up
    if slot.species == BOSON:
        shift, field = slot.shift, unit * FIELD
        return [(k - unit, v * (n >> shift)) for k, v in terms if (n := k & field)]
    earlier = layout.fermions & (unit - 1) if slot.species == FERMION else 0
    return [(k - unit, -v if (k & earlier).bit_count() & 1 else v) for k, v in terms if k & unit]


def _convolve(layout: Layout, left: _Pairs, right: _Pairs, out: Terms) -> None:
    """Add to `out` the product without contractions."""
    get = out.get
    exclusive = layout.fermions | layout.spins
    if not exclusive and len(left) > len(right):
        left, right = right, left
    for first, factor in left:
        if occupied := first & exclusive:
            crossed = crossings(layout, occupied)
            for second, value in right:
                if not second & occupied:
                    key = first + second
                    if (second & crossed).bit_count() & 1:
                        out[key] = get(key, 0) - factor * value
                    else:
                        out[key] = get(key, 0) + factor * value
        else:
            for second, value in right:
                key = first + second
                out[key] = get(key, 0) + factor * value


def crossings(layout: Layout, key: int) -> int:
    """The bits of a right factor that change the sign when they move past `key` to their place."""
    mask, rest = 0, key & layout.fermions
    while rest:
        lowest = rest & -rest
        mask ^= lowest - 1
        rest ^= lowest
    return mask & layout.fermions | (key & layout.spins & ~layout.creators) >> 1
