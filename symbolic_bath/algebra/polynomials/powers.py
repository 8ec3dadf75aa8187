"""Whole powers of packed polynomials, refused early when they cannot fit in memory."""

from math import comb, log2

from symbolic_bath.algebra.polynomials.forecasts import TERMS_FOR_FORECAST, require_room_for_power
from symbolic_bath.algebra.polynomials.layout import MAX_EXPONENT, WIDTH, Layout
from symbolic_bath.algebra.polynomials.packed import (
    ONE,
    Packed,
    Terms,
    exponent_limit,
    product,
    require_room,
    scaled,
    term_bytes,
    total,
)
from symbolic_bath.errors import LimitError

MAX_COEFFICIENT_BITS = 1_000_000
_MAX_STEPS_WITHOUT_BOSONS = 64


def power(layout: Layout, base: Packed, exponent: int, contract: bool = True) -> Packed:
    """`base` to a nonnegative power."""
    if exponent < 2 or not base[0]:
        return base if exponent else ONE
    unbounded = ~(layout.scalars | layout.fermions | layout.spins)
    has_bosons = any(key & unbounded for key in base[0])
    if has_bosons and exponent > MAX_EXPONENT:
        raise exponent_limit()
    if has_bosons and exponent > 2 and _is_linear_in_bosons(layout, base[0]):
        return _of_linear_form(layout, base, exponent, contract)
    if not has_bosons and exponent > _MAX_STEPS_WITHOUT_BOSONS:
        return _by_squaring(layout, base, exponent, contract)
    return _step_by_step(layout, base, exponent, contract)


def _step_by_step(layout: Layout, base: Packed, exponent: int, contract: bool) -> Packed:
    """Multiply by the small factor each time. The sizes grow as a polynomial in the exponent."""
    result, sizes = base, [1, len(base[0])]
    for reached in range(2, exponent + 1):
        result = product(layout, result, base, contract)
        sizes.append(len(result[0]))
        if sizes[-1] >= TERMS_FOR_FORECAST and reached < exponent and reached.bit_count() == 1:
            require_room_for_power(layout, base[0], result[0], sizes, exponent)
    return result


def _by_squaring(layout: Layout, base: Packed, exponent: int, contract: bool) -> Packed:
    result = base
    for digit in bin(exponent)[3:]:
        if max(map(abs, (result[1], *result[0].values()))).bit_length() > MAX_COEFFICIENT_BITS // 2:
            raise LimitError(f"a coefficient is past the limit of {MAX_COEFFICIENT_BITS:,} bits")
        result = product(layout, result, result, contract)
        if digit == "1":
            result = product(layout, result, base, contract)
    return result


def _is_linear_in_bosons(layout: Layout, terms: Terms) -> bool:
    units = (layout.overflow & ~layout.scalars) >> (WIDTH - 1)
    operators = [key & ~layout.scalars for key in terms]
    return all(key & units == key and key.bit_count() < 2 for key in operators)


def _of_linear_form(layout: Layout, base: Packed, exponent: int, contract: bool) -> Packed:
    """Lⁿ = Σ_r C(n, 2r) (2r − 1)!! cʳ :Lⁿ⁻²ʳ:, where c = L² − :L²: is a scalar."""
    plain = product(layout, base, base, contract=False)
    pairing = total([product(layout, base, base, contract), scaled(plain, -1)])
    # n more operators, and n/2 pairings, are shared out among at least this many kinds.
    kinds = len({key & ~layout.scalars for key in base[0]}) + bool(pairing[0])
    size = comb(exponent + kinds - 1, kinds - 1) // (2 if pairing[0] else 1)
    require_room(min(size, 10**300), term_bytes(layout) + exponent * log2(exponent) / 16)
    if not pairing[0]:
        return (
            _step_by_step(layout, base, exponent, False)
            if len(base[0]) > 1
            else _by_squaring(layout, base, exponent, False)
        )
    pairings = [ONE]
    while 2 * len(pairings) <= exponent:
        weight = comb(exponent - 2 * len(pairings) + 2, 2)
        step = scaled(pairing, weight, len(pairings))
        pairings.append(product(layout, pairings[-1], step, contract=False))
    ordered = base if exponent & 1 else ONE
    parts: list[Packed] = []
    for factor in reversed(pairings):
        if parts:
            ordered = product(layout, ordered, plain, contract=False)
        parts.append(product(layout, ordered, factor, contract=False))
    return total(parts)
