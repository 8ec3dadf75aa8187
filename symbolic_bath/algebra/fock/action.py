"""Words acting on Fock states with symbolic labels.

The basis is zᵏ = a†ᵏ|0⟩, in which a† multiplies by z and a differentiates, so square roots enter
only with the kets and bras. A state lists its modes in order, which fixes the fermions' signs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp

from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.fock.diagonal import Diagonal, falling, level
from symbolic_bath.algebra.fock.exponentials import mixed_creators
from symbolic_bath.algebra.fock.space import Space, parity
from symbolic_bath.algebra.fock.summands import Summand, new_index, require_integer
from symbolic_bath.algebra.fock.traces import trace_of_state, with_evolved_state
from symbolic_bath.algebra.fock.unknowns import Unknowns
from symbolic_bath.algebra.fock.words import (
    MAX_WORDS,
    Block,
    Expansion,
    Letters,
    Word,
    is_ladder_power,
)
from symbolic_bath.algebra.modes import BOSON, FERMION, Mode
from symbolic_bath.algebra.operators import Raise
from symbolic_bath.algebra.states import (
    Bra,
    CoherentKet,
    FockKet,
    Ket,
    MatrixElement,
    PartialTrace,
    Trace,
)
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.errors import LimitError, UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions

MAX_LEVEL = 10_000
_LONGEST_FALLING_FACTORIAL = 12


@dataclass(frozen=True)
class Slot:
    """One mode of a state and its label. A `hidden` one is out of reach inside a partial trace."""

    mode: Mode
    label: sp.Expr
    hidden: int = 0


@dataclass(frozen=True)
class State:
    """`weight` times a product of basis vectors. Its bounds keep every label in range."""

    weight: Summand = Summand()
    slots: tuple[Slot, ...] = ()

    def place(self, mode: Mode) -> int:
        for place, slot in enumerate(self.slots):
            if slot.mode == mode and not slot.hidden:
                return place
        raise UnsupportedError(f"the terms do not all act on the same modes: see {mode}")

    def times(self, factor: Summand | sp.Expr) -> "State":
        return State(self.weight * factor, self.slots)

    def taking(self, modes: Sequence[Mode], last: bool = False) -> tuple[list[sp.Expr], "State"]:
        """The labels of `modes`, moved to the front (or the end) and removed; and what is left."""
        taken = [self.place(mode) for mode in modes]
        kept = [place for place in range(len(self.slots)) if place not in taken]
        order = kept + taken if last else taken + kept
        fermions = [place for place in order if self.slots[place].mode.species == FERMION]
        swaps = (
            self.slots[x].label * self.slots[y].label for x, y in combinations(fermions, 2) if x > y
        )
        rest = State(self.weight * parity(sp.Add(*swaps)), tuple(self.slots[x] for x in kept))
        return [self.slots[place].label for place in taken], rest

    def adding(
        self, modes: Sequence[Mode], labels: Sequence[sp.Expr], last: bool = False
    ) -> "State":
        """The state with more modes at the front (or the end), whose labels must be in range."""
        new = tuple(map(Slot, modes, labels))
        edges = tuple(edge for slot in new for edge in range_of(slot.mode, slot.label))
        return State(
            self.weight * Summand(bounds=edges), self.slots + new if last else new + self.slots
        )


class Action:
    """Applies words to states. What it knows nothing of gets arbitrary matrix elements.

    If `normalised`, those of a state are made to add up to its trace.
    """

    def __init__(
        self, space: Space, expansion: Expansion, unknowns: Unknowns, normalised: bool
    ) -> None:
        self._space, self._expansion, self._unknowns = space, expansion, unknowns
        self._normalised = normalised

    def applied(self, word: Word, state: State, known: Assumptions) -> list[State]:
        """The terms of word |state⟩."""
        states = [state.times(word.weight)]
        for letter in reversed(word.letters):
            states = [new for old in states for new in self._letter(letter, old, known)]
            if len(states) > MAX_WORDS:
                raise LimitError(f"a state has more than {MAX_WORDS} terms, the limit")
        return states

    def traced(
        self, word: Word, modes: Sequence[Mode], state: State, known: Assumptions
    ) -> list[State]:
        """The terms of Σₖ ⟨k|word|k⟩ |state⟩, over the basis of `modes`."""
        labels = tuple(new_index("k") for _ in modes)
        start = _hiding(state, modes, 1).times(Summand(indices=labels))
        results = []
        for end in self.applied(word, start.adding(modes, labels, last=True), known):
            found, rest = end.taking(modes, last=True)
            results.append(_hiding(rest, modes, -1).times(matching(found, labels)))
        return results

    def _letter(self, letter: sp.Expr, state: State, known: Assumptions) -> list[State]:
        if is_ladder_power(letter):
            return [_shifted(letter, state)]
        if isinstance(letter, Diagonal):
            return self._weighted(letter, state, known)
        if isinstance(letter, Ket):
            return [self._ket(letter, state)]
        if isinstance(letter, Bra):
            return [self._bra(letter.ket, state)]
        if isinstance(letter, PartialTrace):
            letters = with_evolved_state(letter.operand.args, self._space, cyclic=False)
            return self.traced(Word(letters=letters), letter.modes, state, known)
        if isinstance(letter, Exp):
            return self._exponential(letter, state, known)
        return self._arbitrary(letter, state)

    def _exponential(self, letter: Exp, state: State, known: Assumptions) -> list[State]:
        words = self._expansion.series(letter, state.weight.inside(known))
        if words is None and (images := mixed_creators(letter.args[0])) is not None:
            # eˣ a†ᵏ|0⟩ = (eˣ a† e⁻ˣ)ᵏ|0⟩
            labels, rest = state.taking(list(images))
            state = rest.adding(list(images), [sp.S.Zero] * len(images))
            powers = (image**k for image, k in zip(images.values(), labels, strict=True))
            words = self._expansion.product(powers, state.weight.inside(known))
        if words is None:
            return self._arbitrary(letter, state)
        return [new for word in words for new in self.applied(word, state, known)]

    def _weighted(self, letter: Diagonal, state: State, known: Assumptions) -> list[State]:
        """At a pole that no choice of the parameters avoids, the eigenvalue is arbitrary."""
        found = [state.slots[state.place(mode)].label for mode in letter.modes]
        labels = dict(zip(map(level, letter.modes), found, strict=True))
        regular, singular = [state], []
        for divisor in _fixed_divisors(letter):
            gap = substituted(divisor, labels)
            if 0 in state.weight.inside(known).signs(gap):
                gap = require_integer(gap.as_content_primitive()[1], "the denominator")
                singular += [x.times(Summand(equations=(gap,))) for x in regular]
                sides = [Summand(bounds=(side - 1,)) for side in (gap, -gap)]
                regular = [x.times(side) for x in regular for side in sides]
        value, basis = substituted(letter.eigenvalue, labels), basis_ket(letter.modes, found)
        at_poles = [x.times(self._element(basis, (letter,), basis)) for x in singular]
        return [x.times(value) for x in regular] + at_poles

    def _ket(self, ket: Ket, state: State) -> State:
        modes = self._space.modes_for(ket)
        if isinstance(ket, FockKet):
            labels = _labels_of(ket)
            return state.adding(modes, labels).times(1 / _norm(modes, labels))
        indices = tuple(new_index() for _ in modes)
        if isinstance(ket, CoherentKet):
            amplitude = _coherent(ket.labels, indices) / _norm(modes, indices) ** 2
        else:
            amplitude = self._element(basis_ket(modes, indices), (), ket) / _norm(modes, indices)
        return state.times(Summand(amplitude, indices)).adding(modes, indices)

    def _bra(self, ket: Ket, state: State) -> State:
        modes = self._space.modes_for(ket)
        found, rest = state.taking(modes)
        if isinstance(ket, FockKet):
            labels = _labels_of(ket)
            return rest.times(matching(found, labels) * _norm(modes, found))
        if isinstance(ket, CoherentKet):
            return rest.times(_coherent([sp.conjugate(label) for label in ket.labels], found))
        return rest.times(self._element(ket, (), basis_ket(modes, found)) * _norm(modes, found))

    def _arbitrary(self, letter: sp.Expr, state: State) -> list[State]:
        modes = self._space.modes_for(letter)
        if letter.has(Ket) and not isinstance(letter, sp.Pow | Exp | sp.Function):
            raise UnsupportedError(f"cannot tell whether {letter} is an operator or a state")
        columns, rest = state.taking(modes)
        rows = tuple(new_index() for _ in modes)
        entry = self._element(basis_ket(modes, rows), (letter,), basis_ket(modes, columns))
        if self._space.is_even(letter):
            entry *= _even(modes, rows, columns)
        entries = [Summand(entry * _norm(modes, columns) / _norm(modes, rows), rows)]
        if self._normalised and (trace := _trace_of(letter, modes)) is not None:
            vacuum = Summand(indices=rows, equations=(*rows, *columns))
            entries += [vacuum * trace, vacuum * self._diagonal_sum(letter, modes) * -1]
        return [rest.times(entry).adding(modes, rows) for entry in entries]

    def _diagonal_sum(self, letter: sp.Expr, modes: Sequence[Mode]) -> Summand:
        labels = tuple(new_index("k") for _ in modes)
        diagonal = self._element(basis_ket(modes, labels), (letter,), basis_ket(modes, labels))
        return State(Summand(diagonal, labels)).adding(modes, labels).weight

    def _element(self, left: Ket, letters: Letters, right: Ket) -> sp.Expr:
        return self._unknowns.value(MatrixElement(Bra(left), Block(*letters), right))


def _trace_of(letter: sp.Expr, modes: Sequence[Mode]) -> sp.Expr | None:
    """The trace of a state, also of an evolved one."""
    if isinstance(letter, Block):
        return Trace(Block(*letter.args[1:-1]), sp.Tuple(*modes))
    return trace_of_state(letter)


def _labels_of(ket: FockKet) -> list[sp.Expr]:
    if any(label.is_Integer and label > MAX_LEVEL for label in ket.labels):
        raise LimitError(f"{ket} has a label above {MAX_LEVEL:,}, the limit")
    return [require_integer(label, "the Fock label") for label in ket.labels]


def basis_ket(modes: Sequence[Mode], labels: Sequence[sp.Expr]) -> FockKet:
    """The Fock state of `modes` with these labels."""
    return FockKet(sp.Tuple(*modes), sp.Tuple(*labels))


def range_of(mode: Mode, label: sp.Expr) -> tuple[sp.Expr, ...]:
    """The bounds that make `label` a level of `mode`."""
    return (label,) if mode.species == BOSON else (label, 1 - label)


def matching(found: Sequence[sp.Expr], wanted: Sequence[sp.Expr]) -> Summand:
    """The product of Kronecker deltas between two lists of labels."""
    return Summand(equations=tuple(x - y for x, y in zip(found, wanted, strict=True)))


def _shifted(letter: sp.Expr, state: State) -> State:
    ladder, count = letter.as_base_exp()
    mode, place = ladder.mode, state.place(ladder.mode)
    old = state.slots[place].label
    new = old + count if isinstance(ladder, Raise) else old - count
    factor = sp.S.One
    if mode.species == FERMION:
        passed = (slot.label for slot in state.slots[:place] if slot.mode.species == FERMION)
        factor = parity(count * sp.Add(*passed))
    elif mode.species == BOSON and not isinstance(ladder, Raise):
        short = count.is_Integer and count <= _LONGEST_FALLING_FACTORIAL
        factor = falling(old, int(count)) if short else sp.factorial(old) / sp.factorial(new)
    slots = (*state.slots[:place], Slot(mode, new), *state.slots[place + 1 :])
    return State(state.weight * Summand(factor, bounds=range_of(mode, new)), slots)


def _fixed_divisors(letter: Diagonal) -> list[sp.Expr]:
    """The denominators that are polynomials in the levels alone, such as that of 1/(a†a)."""
    levels = set(map(level, letter.modes))
    bases = {power.base for power in letter.eigenvalue.atoms(sp.Pow) if power.exp.is_negative}
    fixed = (x for x in bases if x.free_symbols and x.free_symbols <= levels)
    return [x for x in sp.ordered(fixed) if x.is_polynomial(*levels)]


def _hiding(state: State, modes: Sequence[Mode], change: int) -> State:
    slots = (replace(x, hidden=x.hidden + change) if x.mode in modes else x for x in state.slots)
    return State(state.weight, tuple(slots))


def _even(modes: Sequence[Mode], rows: Sequence[sp.Expr], columns: Sequence[sp.Expr]) -> sp.Expr:
    """1 where a matrix element keeps the parity of the fermions, and 0 elsewhere."""
    moved = (
        x + y for mode, x, y in zip(modes, rows, columns, strict=False) if mode.species == FERMION
    )
    return (1 + parity(sp.Add(*moved))) / 2


def _norm(modes: Sequence[Mode], labels: Sequence[sp.Expr]) -> sp.Expr:
    """The length of a basis vector."""
    pairs = zip(modes, labels, strict=True)
    return sp.Mul(*(sp.sqrt(sp.factorial(x)) for mode, x in pairs if mode.species == BOSON))


def _coherent(amplitudes: Sequence[sp.Expr], powers: Sequence[sp.Expr]) -> sp.Expr:
    pairs = zip(amplitudes, powers, strict=True)
    return sp.Mul(*(sp.exp(-x * sp.conjugate(x) / 2) * x**power for x, power in pairs))
