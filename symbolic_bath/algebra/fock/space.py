"""The space in which a claim stands, and the part of it on which each letter acts."""

from collections import Counter
from collections.abc import Iterable

import sympy as sp

from symbolic_bath.algebra.fock.diagonal import Diagonal
from symbolic_bath.algebra.fock.words import Letters, is_ladder_power
from symbolic_bath.algebra.modes import BOSON, FERMION, Mode, modes_of, new_mode
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Operator, Pauli
from symbolic_bath.algebra.states import Bra, Ket, PartialTrace, Trace, support_of
from symbolic_bath.errors import UnsupportedError

# A claim without modes stands in a space of any dimension, which a boson's contains.
ABSTRACT = new_mode(BOSON, "the space")


class Space:
    """The product of the modes that an expression mentions."""

    def __init__(self, expr: sp.Expr) -> None:
        if any(part.free_symbols for part in expr.atoms(Mode, Pauli)):
            raise UnsupportedError("states and traces need modes and axes with concrete indices")
        self.whole = modes_of(expr) or (ABSTRACT,)
        self._supports: dict[sp.Expr, frozenset[Mode]] = {}

    def support(self, *letters: sp.Expr) -> frozenset[Mode]:
        """The modes on which the letters may act."""
        for letter in letters:
            if letter not in self._supports:
                self._supports[letter] = self._support(letter)
        return frozenset().union(*map(self._supports.__getitem__, letters))

    def in_order(self, modes: Iterable[Mode]) -> tuple[Mode, ...]:
        """`modes` in the order of the whole space."""
        return tuple(sorted(modes, key=self.whole.index))

    def modes_for(self, letter: sp.Expr) -> tuple[Mode, ...]:
        """The modes of a letter, in the order in which its labels stand."""
        if isinstance(letter, Ket) and letter.modes:
            return letter.modes
        return self.in_order(self.support(letter))

    def traced_by(self, trace: Trace | PartialTrace) -> frozenset[Mode]:
        """The modes that a trace runs over: if it names none, all that are not yet traced out."""
        if trace.modes:
            return frozenset(trace.modes)
        gone = {mode for inner in trace.operand.atoms(PartialTrace) for mode in inner.modes}
        return frozenset(self.whole) - (gone - self.support(trace.operand))

    def inputs(self, letters: Letters) -> set[Mode]:
        """The modes of the states to which a word applies: none if its kets supply them all."""
        present: Counter[Mode] = Counter()
        needed: set[Mode] = set()
        for letter in reversed(letters):
            modes = self.support(letter)
            missing = modes if isinstance(letter, Ket) else {x for x in modes if not present[x]}
            present.update(missing)
            if isinstance(letter, Bra):
                present.subtract(modes)
            if not isinstance(letter, Ket):
                needed |= missing
        return needed

    def is_operator(self, letters: Letters) -> bool:
        """Whether a word has as many kets as bras in every mode."""
        kets, bras = (
            Counter(mode for x in letters if isinstance(x, kind) for mode in self.support(x))
            for kind in (Ket, Bra)
        )
        return kets == bras

    def is_even(self, letter: sp.Expr) -> bool:
        """Whether a letter is known to commute with the fermions on which it does not act."""
        if isinstance(letter, Dagger | sp.Derivative):
            return self.is_even(letter.args[0])
        if isinstance(letter, Diagonal) or isinstance(letter, Operator) and letter.support:
            return True
        return all(mode.species != FERMION for mode in self.support(letter))

    def exchange_sign(self, x: sp.Expr, y: sp.Expr) -> sp.Expr | None:
        """The s in xy = s yx, for letters on different modes. None if there is no such rule."""
        if self.support(x) & self.support(y):
            return None
        if self.is_even(x) or self.is_even(y):
            return sp.S.One
        if is_ladder_power(x) and is_ladder_power(y):
            return parity(x.as_base_exp()[1] * y.as_base_exp()[1])
        return None

    def _support(self, expr: sp.Expr) -> frozenset[Mode]:
        if (declared := support_of(expr)) is not None:
            return declared
        if isinstance(expr, Operator | Ket):
            return frozenset(self.whole)
        if isinstance(expr, PartialTrace):
            return self.support(expr.operand) - self.traced_by(expr)
        return self.support(*(part for part in expr.args if isinstance(part, sp.Expr)))


def parity(count: sp.Expr) -> sp.Expr:
    """(−1)^count."""
    return sp.S.NegativeOne**count
