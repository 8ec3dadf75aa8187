"""Products of words, rewritten by the commutation relations and by X⁻¹X = 1."""

from collections.abc import Iterable

import sympy as sp

from symbolic_bath.algebra.modes import BOSON, SPIN
from symbolic_bath.algebra.operators import Ladder, Lower, Raise
from symbolic_bath.algebra.polynomials import packed
from symbolic_bath.algebra.polynomials.layout import Layout
from symbolic_bath.algebra.polynomials.letters import Letter, exchange_sign
from symbolic_bath.algebra.polynomials.packed import ONE, Packed
from symbolic_bath.algebra.polynomials.packing import Packer
from symbolic_bath.algebra.polynomials.unpacking import sum_of, unpacked_terms
from symbolic_bath.errors import LimitError
from symbolic_bath.scalars.assumptions import Assumptions

Word = tuple[Letter, ...]
Words = dict[Word, Packed]
"""A polynomial: the nonzero commuting coefficient of each word."""

MAX_WORD_LENGTH = 120
MAX_REWRITES = 300_000
_MINUS_ONE: Packed = ({0: -1}, 1)


class Rewriter:
    """Multiplies polynomials in letters. Every step is an identity, so a zero result is a proof.

    A word is kept as the first, in the order of letters, of all that differ from it only by
    exchanging letters that commute. `rules` replace two letters that can be made neighbours.
    """

    def __init__(self, assumptions: Assumptions) -> None:
        self.assumptions = assumptions
        self.rules: dict[tuple[Letter, Letter], Words] = {}
        self._scalars = Packer(Layout(assumptions))
        self._letters: dict[sp.Expr, Letter] = {}
        self._signs: dict[tuple[Letter, Letter], int] = {}
        self._appended: dict[tuple[Word, Letter], Words] = {}
        self._steps = 0

    def letter(self, expr: sp.Expr) -> Letter:
        """The one letter that stands for `expr`."""
        if expr not in self._letters:
            self._letters[expr] = Letter.of(expr)
        return self._letters[expr]

    def add_rule(self, first: Letter, second: Letter, product: Words) -> None:
        """Replace two letters by `product`, also in words that were formed before."""
        self.rules[first, second] = product
        self._appended.clear()

    def scalar(self, expr: sp.Expr) -> Words:
        """A commuting expression as a polynomial."""
        value = self._scalars.read(expr)
        return {(): value} if value[0] else {}

    def coefficient(self, value: Packed) -> sp.Expr:
        """A coefficient as a SymPy expression."""
        return sum_of(unpacked_terms(self._scalars.layout, value))

    def total(self, parts: Iterable[Words]) -> Words:
        """The sum of polynomials."""
        return _collected(term for part in parts for term in part.items())

    def product(self, *factors: Words) -> Words:
        """The product of polynomials."""
        result: Words = {(): ONE}
        for factor in factors:
            self._count(len(result) * len(factor))
            result = self.total(
                self._times_word({left: self._times(x, y) for left, x in result.items()}, right)
                for right, y in factor.items()
            )
        return result

    def _times(self, x: Packed, y: Packed) -> Packed:
        if x is ONE or y is ONE:
            return y if x is ONE else x
        return packed.product(self._scalars.layout, x, y, contract=False)

    def _times_word(self, polynomial: Words, word: Word) -> Words:
        for letter in word:
            self._count(len(polynomial))
            polynomial = _collected(
                (longer, self._times(x, y))
                for left, x in polynomial.items()
                for longer, y in self._append(left, letter).items()
            )
        return polynomial

    def _append(self, word: Word, letter: Letter) -> Words:
        if (word, letter) not in self._appended:
            if len(word) >= MAX_WORD_LENGTH:
                raise LimitError(f"a product is past the limit of {MAX_WORD_LENGTH} factors")
            self._appended[word, letter] = self._inserted(word, letter)
        return self._appended[word, letter]

    def _inserted(self, word: Word, letter: Letter) -> Words:
        """Move `letter` left until a rule applies or it is blocked; then put it in its place."""
        place, place_sign, sign = len(word), 1, 1
        for position in reversed(range(len(word))):
            passed = word[position]
            exchange = self._exchange(passed, letter)
            if (rule := self.rules.get((passed, letter))) is not None:
                head = {word[:position]: ONE if sign > 0 else _MINUS_ONE}
                replaced = self.total(
                    self._times_word({left: self._times(x, y) for left, x in head.items()}, middle)
                    for middle, y in rule.items()
                )
                return self._times_word(replaced, word[position + 1 :])
            if not exchange:
                break
            sign *= exchange
            if letter.precedes(passed):
                place, place_sign = position, sign
        return {(*word[:place], letter, *word[place:]): ONE if place_sign > 0 else _MINUS_ONE}

    def _exchange(self, left: Letter, right: Letter) -> int:
        """The sign for exchanging two letters. On first meeting, ladders also get their rule."""
        if (left, right) not in self._signs:
            sign = self._signs[left, right] = exchange_sign(left, right, self.assumptions)
            x, y = left.expr, right.expr
            if left is right and isinstance(x, Ladder) and x.mode.species != BOSON:
                self.rules[left, right] = {}
            elif not sign and isinstance(x, Lower) and isinstance(y, Raise):
                self.rules[left, right] = self._contraction(left, right)
        return self._signs[left, right]

    def _contraction(self, lower: Letter, upper: Letter) -> Words:
        """x_j x_k† = ±x_k† x_j + δ_jk, where the δ of spins multiplies 1 − 2 x_j† x_j."""
        mode = lower.expr.mode
        delta = sp.Mul(*map(sp.KroneckerDelta, mode.index, upper.expr.mode.index))
        terms = [((upper, lower), sp.S(-1 if lower.is_fermion else 1)), ((), delta)]
        if mode.species == SPIN:
            terms.append(((self.letter(Raise(mode)), lower), -2 * delta))
        return _collected((word, self._scalars.read(value)) for word, value in terms)

    def _count(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_REWRITES:
            raise LimitError(f"expanding into words is past the limit of {MAX_REWRITES:,} steps")


def _collected(terms: Iterable[tuple[Word, Packed]]) -> Words:
    groups: dict[Word, list[Packed]] = {}
    for word, value in terms:
        groups.setdefault(word, []).append(value)
    sums = (
        (w, parts[0] if len(parts) == 1 else packed.total(parts)) for w, parts in groups.items()
    )
    return {word: value for word, value in sums if value[0]}
