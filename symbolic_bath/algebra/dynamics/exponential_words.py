"""A normal form for products with exponentials: each stands as far left as it can be moved."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby, takewhile

import sympy as sp

from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.dynamics.exponential_products import Products, Run
from symbolic_bath.algebra.dynamics.exponentials import Exponentials
from symbolic_bath.algebra.modes import BOSON, modes_of
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, Raise
from symbolic_bath.algebra.polynomials.words import word_terms
from symbolic_bath.algebra.states import FockKet, Ket
from symbolic_bath.errors import UnsupportedError

Word = tuple[sp.Expr, ...]
Words = dict[Word, sp.Expr]
"""The coefficient of each product of letters."""

_MAX_PASSES = 8


def written(words: Words) -> sp.Expr:
    """The words as one expression."""
    return sp.Add(*(sp.Mul(coefficient, *word) for word, coefficient in words.items()))


def leading_run(word: Word) -> tuple[Run, Word]:
    """The exponents with which a word begins, and its other letters."""
    run = tuple(letter.args[0] for letter in takewhile(_is_exponential, word))
    return run, word[len(run) :]


def is_operator_power(letter: sp.Basic) -> bool:
    """Whether this is a number raised to an operator, such as x^N."""
    return bool(letter.is_Pow and letter.base.is_commutative and not letter.is_commutative)


class Gatherer:
    """Rewrites expressions into equal ones, wherever the poles of `rules` do not vanish."""

    def __init__(self, rules: Exponentials) -> None:
        self.rules = rules
        self.products = Products(rules)
        self._runs: list[Run] = [()]

    def gathered(self, expr: sp.Expr) -> Words:
        """`expr` with exponentials cancelled, merged, or in closed form, and the rest on the left.

        Products of exponentials that are shown to be proportional are written alike.
        """
        words = self._read(expr)
        for count in range(_MAX_PASSES):
            moved = _collected(self._moved(word, x) for word, x in words.items())
            if not any(_is_exponential(letter) for word in moved for letter in word):
                break
            # Conjugation is cheaper than closed forms, so it has the first pass to itself.
            before, words = words, self._read(self._opened(moved))
            if count and words == before:
                break
        return _collected(self._unified(word, x) for word, x in moved.items())

    def _read(self, expr: sp.Expr) -> Words:
        return dict(word_terms(expr, self.rules.assumptions))

    def _moved(self, word: Word, coefficient: sp.Expr) -> tuple[Word, sp.Expr]:
        letters: list[sp.Expr] = []
        for letter in word:
            if not _is_exponential(letter):
                letters.append(letter)
                continue
            exponent, passed = letter.args[0], []
            while letters and (step := self._past(letters[-1], exponent)):
                exponent, image = step
                passed.append(image)
                letters.pop()
            run = [exponent]
            while letters and _is_exponential(letters[-1]):
                run.insert(0, letters.pop().args[0])
            number, merged = self.products.merged(run)
            coefficient *= number
            letters += [*map(Exp, merged), *reversed(passed)]
        return self._on_state(tuple(letters), coefficient)

    def _past(self, letter: sp.Expr, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """(X′, Y′) with Y e^X = e^X′ Y′."""
        if _is_exponential(letter):
            return None
        if is_operator_power(letter):
            return (exponent, letter) if self.rules.commute(exponent, letter.exp) else None
        ladder, power = letter.as_base_exp()
        if isinstance(ladder, Ladder) and power.is_integer:
            quanta = power if isinstance(ladder, Lower) else -power
            if (shifted := self.rules.shifted(exponent, ladder.mode, quanta)) is not None:
                return shifted, letter
        with suppress(UnsupportedError):
            return exponent, self.rules.conjugated(-exponent, letter)
        # Y e^(WY) = e^(YW) Y
        words = [(sp.Mul.make_args(word), x) for word, x in self.rules.terms(exponent).items()]
        if isinstance(letter, Operator) and all(word[-1] == letter for word, _ in words):
            return sp.Add(*(sp.Mul(x, letter, *word[:-1]) for word, x in words)), letter
        return None

    def _on_state(self, word: Word, coefficient: sp.Expr) -> tuple[Word, sp.Expr]:
        """Let the exponentials nearest to the first Fock state of bosons act on it."""
        end = next((n for n, letter in enumerate(word) if isinstance(letter, Ket)), 0)
        middle = end - len(list(takewhile(_is_plain, reversed(word[:end]))))
        start = middle - len(list(takewhile(_is_exponential, reversed(word[:middle]))))
        run, _ = leading_run(word[start:])
        if not run or not self._acts_within(run, ket := word[end]):
            return word, coefficient
        excitations = (Raise(x) ** n for x, n in zip(ket.modes, ket.labels, strict=True))
        number, left, operator = self.products.on_vacuum(
            run, sp.Mul(*word[middle:end], *excitations)
        )
        if left == run:
            return word, coefficient
        norm = sp.sqrt(sp.Mul(*map(sp.factorial, ket.labels)))
        vacuum = FockKet(ket.args[0], sp.Tuple(*(0 for _ in ket.modes)))
        letters = (*word[:start], *map(Exp, left), operator, vacuum, *word[end + 1 :])
        return tuple(x for x in letters if x != 1), coefficient * number / norm

    def _acts_within(self, run: Run, ket: sp.Expr) -> bool:
        return (
            isinstance(ket, FockKet)
            and all(mode.species == BOSON for mode in ket.modes)
            and all(map(self.rules.assumptions.is_nonnegative, ket.labels))
            and set(modes_of(*run)) <= set(ket.modes)
            and all(map(self.rules.is_polynomial, run))
        )

    def _opened(self, words: Words) -> sp.Expr:
        return sp.Add(*(sp.Mul(x, *map(self._closed_form, word)) for word, x in words.items()))

    def _closed_form(self, letter: sp.Expr) -> sp.Expr:
        """An exponential with its spins and fermions taken out of the exponent, if possible."""
        if is_operator_power(letter) and letter.base != 0 and self.rules.is_polynomial(letter.exp):
            self.rules.poles.add(letter.base)
            return Exp(sp.log(letter.base) * letter.exp)
        if not _is_exponential(letter):
            return letter
        with suppress(UnsupportedError):
            return self.rules.polynomial(letter.args[0])
        split = self.rules.by_eigenstates(letter.args[0])
        return letter if split is None else split

    def _unified(self, word: Word, coefficient: sp.Expr) -> tuple[Word, sp.Expr]:
        letters: list[sp.Expr] = []
        for exponentials, group in groupby(word, _is_exponential):
            if not exponentials:
                letters += group
                continue
            number, run = self._representative(leading_run(tuple(group))[0])
            coefficient *= number
            letters += map(Exp, run)
        return tuple(letters), coefficient

    def _representative(self, run: Run) -> tuple[sp.Expr, Run]:
        if run not in self._runs:
            for known in self._runs:
                if (number := self.products.ratio(run, known)) is not None:
                    return number, known
            self._runs.append(run)
        return sp.S.One, run


def _is_exponential(letter: sp.Expr) -> bool:
    return isinstance(letter, Exp)


def _is_plain(letter: sp.Expr) -> bool:
    """Whether a letter is built from ladder operators alone."""
    return all(isinstance(node, Ladder) for node in letter.atoms(Node))


def _collected(terms: Iterable[tuple[Word, sp.Expr]]) -> Words:
    words: Words = {}
    for word, coefficient in terms:
        words[word] = words.get(word, 0) + coefficient
    return {word: coefficient for word, coefficient in words.items() if coefficient != 0}
