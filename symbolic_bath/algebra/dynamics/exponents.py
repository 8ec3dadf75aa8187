"""What the rules for exponentials need to know of an exponent: its terms and its brackets."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp

from symbolic_bath.algebra.compounds import Commutator
from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.operators import Ladder, Lower, Raise, Spin
from symbolic_bath.algebra.polynomials.packing import ordered_terms
from symbolic_bath.algebra.polynomials.words import word_terms
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero

Terms = dict[sp.Expr, sp.Expr]
"""The coefficient of each ordered product of operators. Treat it as read-only: it is cached."""


@lru_cache(maxsize=8192)
def terms_of(expr: sp.Expr, assumptions: Assumptions) -> Terms:
    """The terms of `expr`, without those that are shown to vanish."""
    try:
        terms = ordered_terms(expr, assumptions)
    except UnsupportedError:
        terms = [(sp.Mul(*word), x) for word, x in word_terms(expr, assumptions)]
    return {word: x for word, x in terms if not _vanishes(x, assumptions)}


def _vanishes(coefficient: sp.Expr, assumptions: Assumptions) -> bool:
    """Keeping a term is always safe, so a plain product is not worth the zero test."""
    doubtful = coefficient.is_Add or coefficient.has(sp.Integral) or assumptions.facts
    return coefficient == 0 or bool(doubtful) and is_zero(coefficient, assumptions)


def total(terms: Iterable[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
    """The sum of terms given as (operator, coefficient)."""
    return sp.Add(*(coefficient * word for word, coefficient in terms))


def tidied(operator: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """`operator` in ordered terms with readable coefficients."""
    return total(
        (word, tidy(x, assumptions)) for word, x in terms_of(operator, assumptions).items()
    )


def scalar_bracket(x: sp.Expr, y: sp.Expr, assumptions: Assumptions) -> sp.Expr | None:
    """[x, y] if that is shown to be a number, else None."""
    terms = terms_of(Commutator(x, y), assumptions)
    return terms.get(sp.S.One, sp.S.Zero) if set(terms) <= {sp.S.One} else None


def factors_of(word: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """The factors of a product of operators, as (base, exponent)."""
    return [] if word == 1 else [factor.as_base_exp() for factor in sp.Mul.make_args(word)]


def is_ladder_word(word: sp.Expr) -> bool:
    """Whether `word` is a plain product of ladder operators."""
    return all(isinstance(x, Ladder) and n.is_Integer and n > 0 for x, n in factors_of(word))


def boson_degree(word: sp.Expr) -> int:
    """The number of bosonic factors in a product of ladder operators."""
    return sum(int(n) for ladder, n in factors_of(word) if ladder.mode.species == BOSON)


def spin_components(
    spin: Spin, up: int, down: int, cartesian: bool
) -> list[tuple[sp.Expr, sp.Expr]]:
    """S₊, S₋ or S₊S₋ as (operator, coefficient), with Sz, and also Sx and Sy if `cartesian`."""
    if up and down:
        return [(spin.z, sp.S.Half), (sp.S.One, sp.S.Half)]
    if cartesian:
        return [(spin.x, sp.S.Half), (spin.y, sp.I * (up - down) / 2)]
    return [(spin.plus if up else spin.minus, sp.S.One)]


def is_linear(word: sp.Expr) -> bool:
    """Whether `word` is one ladder operator of a boson."""
    return isinstance(word, Ladder) and word.mode.species == BOSON


def split_off(word: sp.Expr, mode: Mode) -> tuple[int, int, sp.Expr]:
    """(p, q, rest) with word = x†ᵖ xᑫ · rest, for an ordered word and a boson or a spin x."""
    powers = dict(factors_of(word))
    up, down = (int(powers.pop(kind(mode), 0)) for kind in (Raise, Lower))
    return up, down, sp.Mul(*(ladder**n for ladder, n in powers.items()))


@lru_cache(maxsize=1024)
def independent_parts(exponent: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, ...]:
    """Operators that commute with each other and add up to `exponent`.

    Terms are told apart by their operators, and then by their symbols: so ωN + g(a†b + b†a) splits.
    """
    terms = [x * word for word, x in terms_of(exponent, assumptions).items()]
    groups = _connected(terms, assumptions)
    return tuple(
        x for group in groups for x in _connected(_by_symbols(group, assumptions), assumptions)
    )


def _by_symbols(operator: sp.Expr, assumptions: Assumptions) -> list[sp.Expr]:
    pieces: dict[sp.Expr, sp.Expr] = {}
    for word, coefficient in terms_of(operator, assumptions).items():
        for term in sp.Add.make_args(coefficient):
            symbols = sp.Mul(*(x for x in sp.Mul.make_args(term) if not x.is_number))
            pieces[symbols] = pieces.get(symbols, 0) + term * word
    return list(pieces.values())


def _connected(pieces: list[sp.Expr], assumptions: Assumptions) -> list[sp.Expr]:
    """The sums of the smallest groups between which all pieces commute."""
    groups: list[list[sp.Expr]] = []
    for piece in pieces:
        apart = [g for g in groups if all(scalar_bracket(piece, x, assumptions) == 0 for x in g)]
        groups = [*apart, [x for group in groups if group not in apart for x in group] + [piece]]
    return [sp.Add(*group) for group in groups]
