"""Operator polynomials with readable coefficients, as the models handle them."""

from collections.abc import Iterable
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.modes import FERMION, SPIN, Mode, modes_of, sorted_modes
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Lower, Raise, Spin
from symbolic_bath.algebra.polynomials.normal_form import NormalForm, exponents
from symbolic_bath.algebra.polynomials.unpacking import Term, sum_of
from symbolic_bath.baths.shortening import shortened
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.conjugates import conjugated


def tidy_terms(expr: sp.Expr | NormalForm, assumptions: Assumptions) -> list[Term]:
    """The normally ordered terms, each with a short coefficient that is not plainly zero."""
    terms = NormalForm(expr, assumptions).terms()
    tidied = ((monomial, shortened(coefficient, assumptions)) for monomial, coefficient in terms)
    return [(monomial, coefficient) for monomial, coefficient in tidied if coefficient != 0]


def tidy_operator(expr: sp.Expr | NormalForm, assumptions: Assumptions) -> sp.Expr:
    """The sum of `tidy_terms`."""
    return sum_of(tidy_terms(expr, assumptions))


def readable(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """Like `tidy_operator`, with S₊S₋ = (1 + Sz)/2 if that is shorter."""
    terms = tidy_terms(expr, assumptions)
    words: dict[sp.Expr, sp.Expr] = {}
    for monomial, coefficient in terms:
        full = [x for x, pair in exponents(monomial).items() if x.species == SPIN and all(pair)]
        rest = monomial.xreplace(dict.fromkeys(ladders(tuple(full)), sp.S.One))
        for factors in product(*((sp.S.One, Spin(mode).z) for mode in full)):
            word = sp.Mul(*factors, rest)
            words[word] = words.get(word, 0) + coefficient / 2 ** len(full)
    with_z = sp.Add(*(shortened(value, assumptions) * word for word, value in words.items()))
    return min(sum_of(terms), with_z, key=lambda form: len(sp.Add.make_args(form)))


def collected(expr: sp.Expr | NormalForm, assumptions: Assumptions) -> sp.Expr:
    """Like `tidy_operator`, with each coefficient written only once."""
    words: dict[sp.Expr, sp.Expr] = {}
    for monomial, coefficient in tidy_terms(expr, assumptions):
        words[coefficient] = words.get(coefficient, 0) + monomial
    return sp.Add(*(coefficient * word for coefficient, word in words.items()))


def conjugate_operator(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """The Hermitian conjugate, with no bar left on what is known to be real."""
    terms = tidy_terms(expr, assumptions)
    flipped = sp.Add(*(conjugated(value, assumptions) * adjoint(word) for word, value in terms))
    return tidy_operator(flipped, assumptions)


def ladders(modes: tuple[Mode, ...]) -> list[sp.Expr]:
    """The lowering operators of the modes, and then their raising operators."""
    return [*map(Lower, modes), *map(Raise, modes)]


def degree(monomial: sp.Expr, species: str | None = None) -> int:
    """The number of ladder operators in a monomial, or of those of one species."""
    powers = exponents(monomial).items()
    return sum(sum(pair) for mode, pair in powers if species in (None, mode.species))


def is_hopping(monomial: sp.Expr) -> bool:
    """Whether the monomial is x†y, for two modes or one."""
    return monomial.is_Mul and [type(factor) for factor in monomial.args] == [Raise, Lower]


def polynomial(expr: sp.Expr, what: str, assumptions: Assumptions) -> NormalForm:
    """The normal form of a user's operator, which is called `what` in an error."""
    if expr.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise InputError(f"{what} must be finite, but it is {expr!s:.200}")
    try:
        return NormalForm(expr, assumptions)
    except UnsupportedError as error:
        raise UnsupportedError(
            f"{what} must be a polynomial in bosons, fermions and spins: {error}"
        ) from None


def require_hamiltonian(expr: sp.Expr, what: str, assumptions: Assumptions) -> None:
    """Refuse what is not a Hermitian polynomial that is even in the fermions."""
    form = polynomial(expr, what, assumptions)
    if excess := tidy_terms(form - form.dagger(), assumptions):
        raise InputError(
            f"{what} must be Hermitian, but it differs from its adjoint by "
            f"{sum_of(excess)!s:.200}{declaration_hint(sum_of(excess))}"
        )
    if odd := [word for word, _ in form.terms() if degree(word, FERMION) % 2]:
        raise InputError(f"each term of {what} needs an even number of fermions, unlike {odd[0]}")


def declaration_hint(expr: sp.Expr) -> str:
    """A reminder of the symbols and functions in `expr` that count as complex."""
    parts = expr.atoms(sp.Symbol, AppliedUndef)
    names = sorted({part.name for part in parts if part.is_real is None})
    return f"; declare with real=True whichever of {', '.join(names)} is real" if names else ""


def linked_groups(modes: Iterable[Mode], terms: Iterable[Term]) -> list[tuple[Mode, ...]]:
    """The modes in the smallest groups such that no term acts on two groups."""
    groups = [{mode} for mode in modes]
    for monomial, _ in terms:
        linked = [group for group in groups if group.intersection(modes_of(monomial))]
        groups = [group for group in groups if group not in linked] + [set().union(*linked)]
    order = sorted_modes(mode for group in groups for mode in group)
    return sorted(map(sorted_modes, filter(None, groups)), key=lambda group: order.index(group[0]))
