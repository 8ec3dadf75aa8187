"""Polynomials that also hold arbitrary operators, opaque factors or symbolic mode indices."""

from collections.abc import Iterator

import sympy as sp

from symbolic_bath.algebra.compounds import (
    Anticommutator,
    Commutator,
    NormalOrdered,
    Propagator,
    Shorthand,
)
from symbolic_bath.algebra.modes import BOSON, modes_of
from symbolic_bath.algebra.node import Dagger, Node, adjoint
from symbolic_bath.algebra.operators import UNITARY, Ladder, Lower, Operator, Pauli, Raise
from symbolic_bath.algebra.polynomials.layout import Layout
from symbolic_bath.algebra.polynomials.letters import Letter, is_arbitrary
from symbolic_bath.algebra.polynomials.packed import ONE, ZERO
from symbolic_bath.algebra.polynomials.packing import Packer
from symbolic_bath.algebra.polynomials.rewriting import MAX_WORD_LENGTH, Rewriter, Words
from symbolic_bath.algebra.polynomials.unpacking import sum_of
from symbolic_bath.algebra.unrolling import unrolled
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.zero import is_zero

WordTerm = tuple[tuple[sp.Expr, ...], sp.Expr]
"""The factors of a word, and its coefficient."""


def word_terms(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> list[WordTerm]:
    """`expr` expanded into words, with creators as far left as the other factors allow.

    >>> from symbolic_bath import boson, dagger, operator
    >>> a, b = boson("a"), boson("b")
    >>> word_terms(a * operator("X", on=b) * dagger(a))
    [((dagger(a), X, a), 1), ((X,), 1)]
    """
    reader = WordReader(expr, assumptions)
    return reader.terms(reader.read(expr))


class WordReader:
    """Reads parts of the expression `whole`. What is no polynomial becomes one opaque letter.

    `inverses` maps the letter of each inverse that has rules to the polynomial that it inverts.
    """

    def __init__(self, whole: sp.Expr, assumptions: Assumptions) -> None:
        self.algebra = Rewriter(assumptions)
        self.inverses: dict[Letter, Words] = {}
        self._finite = _is_finite(whole)
        self._sliding: set[Letter] = set()

    def read(self, expr: sp.Expr) -> Words:
        """The polynomial that equals `expr`."""
        algebra = self.algebra
        if expr.is_commutative:
            return algebra.scalar(expr)
        if expr.is_Add:
            return algebra.total(map(self.read, expr.args))
        if expr.is_Mul:
            return algebra.product(*map(self.read, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= MAX_WORD_LENGTH:
            factor = self.read if expr.exp >= 0 else self._inverse
            return algebra.product(*(factor(expr.base) for _ in range(abs(expr.exp))))
        if isinstance(expr, Commutator | Anticommutator):
            x, y = map(self.read, expr.args)
            sign = algebra.scalar(sp.S(-1 if isinstance(expr, Commutator) else 1))
            return algebra.total([algebra.product(x, y), algebra.product(sign, y, x)])
        if (parts := unrolled(expr)) is not None:
            return self.read((sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*parts))
        rewritten = self._rewritten(expr)
        return self._letter(expr) if rewritten == expr else self.read(rewritten)

    def terms(self, polynomial: Words) -> list[WordTerm]:
        """The words and their coefficients, longest first."""
        words = sorted(polynomial, key=lambda word: (-len(word), [x.order for x in word]))
        return [
            (tuple(x.expr for x in word), self.algebra.coefficient(polynomial[word]))
            for word in words
        ]

    def impose(self, zero: sp.Expr) -> None:
        """Rewrite by `zero` = 0 from now on, if its leading word has two letters."""
        algebra, polynomial = self.algebra, dict(self.read(zero))
        lead = max(polynomial, key=lambda word: (len(word), [x.order for x in word]), default=())
        if len(lead) == 2 and _is_plain(factor := algebra.coefficient(polynomial.pop(lead))):
            algebra.add_rule(*lead, algebra.product(algebra.scalar(-1 / factor), polynomial))

    def cleared(self, polynomial: Words) -> Iterator[Words]:
        """Multiples by invertible operators that cancel an inverse at either end of a word."""
        for inverse, inverted in self.inverses.items():
            if any(word[:1] == (inverse,) for word in polynomial):
                yield self.algebra.product(inverted, polynomial)
            if any(word[-1:] == (inverse,) for word in polynomial):
                yield self.algebra.product(polynomial, inverted)

    def _rewritten(self, expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, Shorthand):
            return expr.written_out()
        if isinstance(expr, Pauli) and expr.axis.is_Integer:
            up, down = Raise(expr.mode), Lower(expr.mode)
            return (up + down, sp.I * (down - up), 2 * up * down - 1)[expr.axis - 1]
        if isinstance(expr, Dagger):
            inner = expr.args[0]
            parts = unrolled(inner) if isinstance(inner, sp.Product) else None
            return adjoint(self._rewritten(inner) if parts is None else sp.Mul(*parts))
        if isinstance(expr, NormalOrdered):
            return _without_colons(expr)
        if expr.is_Pow and is_integer(expr.exp) and _holds_only_ladders(expr.base):
            terms = self.terms(self.read(expr.base))
            return sp.Add(*(sp.Mul(x, *word) for word, x in terms)) ** expr.exp
        return expr

    def _letter(self, expr: sp.Expr) -> Words:
        letter = self.algebra.letter(expr)
        if is_unitary(expr):
            partner = self.algebra.letter(adjoint(expr))
            self.algebra.rules[letter, partner] = self.algebra.rules[partner, letter] = {(): ONE}
        if expr.is_Pow and expr.base.is_Mul and self.algebra.assumptions.is_nonnegative(expr.exp):
            self._add_sliding_rule(letter)
        return {(letter,): ONE}

    def _add_sliding_rule(self, power: Letter) -> None:
        """(XY)ⁿ X = X (YX)ⁿ, for a whole n and an arbitrary operator X."""
        algebra, (first, *others), count = self.algebra, power.expr.base.args, power.expr.exp
        if isinstance(first, Operator) and is_integer(count) and power not in self._sliding:
            self._sliding.add(power)
            moved = first * sp.Mul(*others, first) ** count
            algebra.add_rule(power, algebra.letter(first), self.read(moved))

    def _inverse(self, expr: sp.Expr) -> Words:
        if is_unitary(expr):
            return self.read(adjoint(expr))
        inverted = self.read(expr)
        if not inverted:
            raise InputError(f"{expr} is zero, and has no inverse")
        letters = [letter for word in inverted for letter in word]
        if not all(is_arbitrary(letter.expr) for letter in letters):
            two_level = all(isinstance(x.expr, Ladder) for x in letters) and _is_finite(expr)
            closed = two_level and self._inverse_of_quadratic(inverted)
            return closed or self._letter(sp.Pow(expr, -1, evaluate=False))
        if len(inverted) == 1 and (self._finite or len(letters) < 2):
            [(factors, scalar)] = self.terms(inverted)
            if factors != (expr,):
                return self.algebra.product(*(self.read(1 / x) for x in (scalar, *factors[::-1])))
        inverse = self.algebra.letter(sp.Pow(expr, -1, evaluate=False))
        if inverse not in self.inverses and all(len(word) < 2 for word in inverted):
            self._add_inverse_rules(inverse, inverted, max(letters, key=lambda x: x.order))
        return {(inverse,): ONE}

    def _inverse_of_quadratic(self, x: Words) -> Words | None:
        """X⁻¹ = (X − α)/β if X² = αX + β, as holds for every operator on one spin."""
        algebra, lead = self.algebra, next(word for word in x if word)
        square = algebra.product(x, x)
        ratio = algebra.coefficient(square.get(lead, ZERO)) / algebra.coefficient(x[lead])
        shifted = algebra.total([x, algebra.scalar(-sp.cancel(ratio))])
        rest = dict(self.terms(algebra.product(x, shifted)))
        beta = rest.pop((), sp.S.Zero)
        if is_zero(beta, algebra.assumptions) or not all(map(is_zero, rest.values())):
            return None
        return algebra.product(algebra.scalar(1 / beta), shifted)

    def _add_inverse_rules(self, inverse: Letter, inverted: Words, lead: Letter) -> None:
        """For G = (c X + R)⁻¹ with a number c: G X = (1 − G R)/c and X G = (1 − R G)/c."""
        algebra = self.algebra
        factor = algebra.coefficient(inverted[lead,])
        if not _is_plain(factor):
            return
        self.inverses[inverse] = inverted
        rest = {word: value for word, value in inverted.items() if word != (lead,)}
        alone = {(inverse,): ONE}
        for pair, factors in (((inverse, lead), (alone, rest)), ((lead, inverse), (rest, alone))):
            remainder = algebra.product(algebra.scalar(-1 / factor), *factors)
            algebra.rules[pair] = algebra.total([algebra.scalar(1 / factor), remainder])


def _is_plain(factor: sp.Expr) -> bool:
    return bool(factor.is_Rational or (factor / sp.I).is_Rational)


def _holds_only_ladders(expr: sp.Expr) -> bool:
    return all(isinstance(node, Ladder) for node in expr.atoms(Node))


def _is_finite(expr: sp.Expr) -> bool:
    return all(mode.species != BOSON for mode in modes_of(expr))


def is_unitary(expr: sp.Expr) -> bool:
    """Whether `expr` is unitary by its declaration."""
    if isinstance(expr, Dagger):
        return is_unitary(expr.args[0])
    return isinstance(expr, Propagator) or isinstance(expr, Operator) and expr.kind == UNITARY


def _without_colons(expr: NormalOrdered) -> sp.Expr:
    """Between colons nothing contracts, so it does not matter which modes coincide."""
    try:
        return sum_of(Packer(Layout(NO_ASSUMPTIONS, distinct=False)).terms(expr))
    except UnsupportedError:
        return expr
