"""Fock states, and the elementary maps between them.

A basis state is a tuple with one entry for each mode. For a boson, entry n stands for (a†)ⁿ|0⟩,
without the 1/√n!, so that ladder operators have exact integer amplitudes.

A ket puts its mode into a state and a bra takes it out. So that ⟨0|x|0⟩ may stand as a plain
product beside other operators of the same mode, a ket shelves what was there and the bra restores
it: an entry is a stack of levels, the top one in its lowest bits, or `ABSENT` if it is empty.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import factorial, lgamma, log, prod

from symbolic_bath.algebra.modes import BOSON, FERMION
from symbolic_bath.proof.evaluation.balls import Number
from symbolic_bath.proof.evaluation.functions import square_root
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, TooCostly, Unreadable
from symbolic_bath.proof.evaluation.vectors import Map, State, Vector, add_to

# Two further species: a system of unknown finite dimension, and the index of a matrix.
SYSTEM, ROW = "system", "row"
ABSENT = -1
MAX_LEVEL = 1_000
_SHELF = 2**24

# A species, a name and the values of the indices.
Site = tuple[str, str, tuple[int, ...]]


class Space:
    """The product of the given modes. Each has a slot in every basis state.

    With `twins`, each also has a second slot, in which normal ordering parks creators.
    """

    def __init__(self, sites: Iterable[Site], dimension: int, twins: bool, budget: Budget) -> None:
        self.sites = sorted(set(sites))
        self.slots = {site: slot for slot, site in enumerate(self.sites)}
        self.species = [site[0] for site in self.sites] * (1 + twins)
        self.budget = budget
        self._dimension = dimension
        size = len(self.sites)
        self.empty: State = (ABSENT,) * size + (0,) * size * twins
        self.whole = [slot for slot in range(size) if self.species[slot] != ROW]
        self.bosons = [slot for slot, kind in enumerate(self.species) if kind == BOSON]
        order = [*range(size, len(self.species)), *range(size)]
        fermions = [slot for slot in order if self.species[slot] == FERMION]
        self._fermions_before = {slot: fermions[:place] for place, slot in enumerate(fermions)}
        self._lengths: dict[State, float] = {}

    def dimension(self, slot: int) -> int | None:
        """The number of levels, or None for a boson."""
        kind = self.species[slot]
        return None if kind == BOSON else {SYSTEM: self._dimension, ROW: _SHELF}.get(kind, 2)

    def quanta(self, state: State) -> list[int]:
        """The levels of the bosons that are present."""
        return [state[slot] % _SHELF for slot in self.bosons if state[slot] != ABSENT]

    def log_length(self, state: State) -> float:
        if state not in self._lengths:
            self._lengths[state] = sum(lgamma(n + 1) for n in self.quanta(state)) / log(4)
        return self._lengths[state]

    def length(self, slots: Sequence[int], levels: Sequence[int], bits: int, power: int) -> Number:
        """The length of a basis state of those slots, or its reciprocal for `power` −1."""
        quanta = [n for slot, n in zip(slots, levels, strict=True) if self.species[slot] == BOSON]
        if max(quanta, default=0) > MAX_LEVEL:
            raise TooCostly(f"it reaches a Fock state above {MAX_LEVEL}")
        squared = prod(map(factorial, quanta))
        return 1 if squared == 1 else square_root(Fraction(squared) ** power, bits)

    def level(self, state: State, slot: int) -> int:
        if state[slot] == ABSENT:
            raise Unreadable("an operator acts on a mode that its states leave out")
        return state[slot] % _SHELF

    def _sign(self, state: State, slot: int) -> int:
        return (-1) ** sum(
            state[other] != ABSENT and state[other] % 2 for other in self._fermions_before[slot]
        )

    def parity(self, state: State) -> int:
        """The number of fermions that are present, modulo 2."""
        return sum(state[slot] % 2 for slot in self._fermions_before if state[slot] != ABSENT) % 2

    def ladder(self, slot: int, step: int) -> Map:
        """The creation operator for `step` 1, the annihilation operator for −1."""
        kind = self.species[slot]

        def apply(vector: Vector) -> Vector:
            self.budget.spend(1 + len(vector))
            image: Vector = {}
            for state, amplitude in vector.items():
                n = self.level(state, slot)
                if n + step < 0 or n + step > 1 and kind != BOSON:
                    continue
                factor = self._sign(state, slot) if kind == FERMION else n if step < 0 else 1
                target = (*state[:slot], state[slot] + step, *state[slot + 1 :])
                image[target] = amplitude if factor == 1 else amplitude * factor
            return image

        return apply

    def put(self, state: State, slots: Sequence[int], levels: Sequence[int]) -> tuple[State, int]:
        """`state` with those slots opened at those levels, and the fermionic sign of that."""
        entries, sign = list(state), 1
        for slot, n in zip(reversed(slots), reversed(levels), strict=True):
            if self.species[slot] == FERMION:
                if entries[slot] != ABSENT and entries[slot] % 2:
                    raise NoValue("it puts a ket on an occupied fermionic mode")
                sign *= self._sign(tuple(entries), slot) if n else 1
            entries[slot] = (entries[slot] + 1) * _SHELF + n
        return tuple(entries), sign

    def take(self, state: State, slots: Sequence[int]) -> tuple[State, tuple[int, ...], int]:
        """The inverse of `put`: what is left, the levels that were found, and the sign."""
        entries, sign = list(state), 1
        levels = tuple(self.level(state, slot) for slot in slots)
        for slot, n in zip(slots, levels, strict=True):
            if n and self.species[slot] == FERMION:
                sign *= self._sign(tuple(entries), slot)
            entries[slot] = entries[slot] // _SHELF - 1
        return tuple(entries), levels, sign

    def ket(self, slots: Sequence[int], amplitudes: Vector, bits: int) -> Map:
        """Σ amplitude |levels⟩ over the normalised states of those slots."""
        scaled = {n: x * self.length(slots, n, bits, -1) for n, x in amplitudes.items()}

        def apply(vector: Vector) -> Vector:
            self.budget.spend(1 + (2 + len(slots)) * len(vector) * len(scaled))
            image: Vector = {}
            for state, amplitude in vector.items():
                for levels, factor in scaled.items():
                    target, sign = self.put(state, slots, levels)
                    image[target] = amplitude * factor if sign > 0 else -(amplitude * factor)
            return image

        return apply

    def bra(self, slots: Sequence[int], amplitude_of: Callable[[State], Number], bits: int) -> Map:
        """The adjoint of the ket with these amplitudes."""
        factors: dict[State, Number] = {}

        def apply(vector: Vector) -> Vector:
            self.budget.spend(1 + (1 + len(slots)) * len(vector))
            image: Vector = {}
            for state, amplitude in vector.items():
                rest, levels, sign = self.take(state, slots)
                if levels not in factors:
                    overlap = amplitude_of(levels).conjugate()
                    factors[levels] = overlap and overlap * self.length(slots, levels, bits, 1)
                if factors[levels]:
                    add_to(image, {rest: amplitude * factors[levels]}, sign)
            return image

        return apply

    def shell(self, sizes: Sequence[int | None], total: int) -> Iterator[State]:
        """The tuples of levels below `sizes` that add up to `total`."""
        if not sizes:
            yield from [()] * (total == 0)
            return
        first, *rest = sizes
        room = total if None in rest else sum(size - 1 for size in rest if size)
        for n in range(min(total, (first or total + 1) - 1), max(0, total - room) - 1, -1):
            yield from ((n, *others) for others in self.shell(rest, total - n))
