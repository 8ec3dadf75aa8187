"""Estimates of the final size of an expansion, so that a hopeless one is refused early."""

from collections import Counter
from collections.abc import Sequence
from math import log2

from symbolic_bath.algebra.polynomials.layout import Layout, Slot
from symbolic_bath.algebra.polynomials.packed import Terms, require_room, term_bytes

# Growth is extrapolated only from this many terms on, when its trend has settled.
TERMS_FOR_FORECAST = 1_000


def require_room_for_power(
    layout: Layout, base: Terms, latest: Terms, sizes: Sequence[int], exponent: int
) -> None:
    """Refuse a power whose first steps have these `sizes`, from the zeroth power to `latest`."""
    reached = len(sizes) - 1
    terms = _extrapolated(layout, latest, sizes, exponent)
    choices = _disjoint_choices(layout, base, exponent)
    if len(choices) > reached and sizes[-1] >= max(choices[reached], 2 * sizes[-2]):
        terms = max(terms, min(max(choices), 10**300))
    digits = max(map(abs, latest.values())).bit_length() * exponent / reached
    require_room(terms * len(base), term_bytes(layout) + digits / 16)


def require_room_for_product(layout: Layout, factors: Sequence[Terms]) -> None:
    """Refuse a product in which the factors that share no mode have too many terms together."""
    supports = [{slot for key in terms for slot in _modes(layout, key)} for terms in factors]
    uses = Counter(slot for support in supports for slot in support)
    size = 1
    for terms, support in zip(factors, supports, strict=True):
        if all(uses[slot] == 1 for slot in support):
            size *= len({key & ~layout.scalars for key in terms})
    require_room(min(size, 10**300), term_bytes(layout))


def _modes(layout: Layout, key: int) -> frozenset[Slot]:
    return frozenset(slot for slot, _, _ in layout.unpacked(key & ~layout.scalars))


def _extrapolated(layout: Layout, terms: Terms, sizes: Sequence[int], exponent: int) -> float:
    """The size before the last step, if each doubling of the exponent acts as the last one did.

    Fermions and spins stop growing, so only the distinct other parts of the keys are extrapolated.
    """
    reached = len(sizes) - 1
    unbounded = ~(layout.fermions | layout.spins)
    growing = len({key & unbounded for key in terms})
    growth = max(1, growing / sizes[reached // 2])
    return len(terms) * 2 ** min(900, log2(growth) * log2((exponent - 1) / reached))


def _disjoint_choices(layout: Layout, base: Terms, exponent: int) -> list[int]:
    """For each n below `exponent`, at least how many sets of n terms of `base` share no mode."""
    counts = Counter(_modes(layout, key) for key in base)
    choices, used = [1], set[Slot]()
    for support in sorted(filter(None, counts), key=lambda modes: len(modes) / counts[modes]):
        if used.isdisjoint(support):
            used |= support
            pairs = zip([*choices, 0], [0, *choices], strict=True)
            choices = [without + counts[support] * fewer for without, fewer in pairs][:exponent]
    return choices
