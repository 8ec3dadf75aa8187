"""Symbolic powers of operators, rewritten as sums of simpler ones.

Each rule returns an equal expression, or None if its hypothesis is not shown.
"""

import sympy as sp

from symbolic_bath.algebra.binomial import commuting_parts
from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.algebra.diagonal import Diagonal, as_diagonal, is_polynomial, level
from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.normal_form import NormalForm, exponents
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.summands import new_index

Rewritten = tuple[sp.Expr, str]
"""An equal expression, and the name of the rule."""


def rewritten_power(base: sp.Expr, count: sp.Expr) -> Rewritten | None:
    """base^count for an integer count ≥ 0."""
    if not is_polynomial(base):
        return _without_scalars(base, count) or _by_binomial_theorem(base, count)
    form = NormalForm(base)
    terms = form.terms()
    if len(terms) == 1:
        [(monomial, coefficient)] = terms
        return coefficient**count * _monomial_power(monomial, count), "powers of a monomial"
    return (
        _by_square(form, count)
        or _by_binomial_theorem(form.as_expr(), count)
        or _by_wick_theorem(form, count)
    )


def binomial_sum(first: sp.Expr, second: sp.Expr, count: sp.Expr) -> sp.Sum:
    """(first + second)^count, where the two commute."""
    j = new_index()
    return sp.Sum(sp.binomial(count, j) * first ** (count - j) * second**j, (j, 0, count))


def _without_scalars(base: sp.Expr, count: sp.Expr) -> Rewritten | None:
    scalars, operators = base.args_cnc()
    if not scalars:
        return None
    return sp.Mul(*scalars) ** count * sp.Mul(*operators) ** count, "powers of a monomial"


def _by_binomial_theorem(base: sp.Expr, count: sp.Expr) -> Rewritten | None:
    parts = commuting_parts(base) if base.is_Add else None
    return parts and (binomial_sum(*parts, count), "the binomial theorem")


def diagonal_square(form: NormalForm) -> Diagonal | None:
    """x², if it is a function of the number operators although x need not be."""
    if all(mode.species == BOSON for mode in form.modes) and form.terms():
        return None
    return as_diagonal((form * form).as_expr())


def _by_square(form: NormalForm, count: sp.Expr) -> Rewritten | None:
    """Where x² is diagonal, x^(2j + r) = (x²)^j x^r."""
    if (diagonal := diagonal_square(form)) is None:
        return None
    base = form.as_expr()
    if diagonal.eigenvalue == 0:
        return sp.KroneckerDelta(count, 0) + sp.KroneckerDelta(count, 1) * base, "nilpotency"
    j = new_index()
    parities = sp.KroneckerDelta(count, 2 * j) + sp.KroneckerDelta(count, 2 * j + 1) * base
    even_power = Diagonal.of(diagonal.eigenvalue**j, diagonal.modes)
    return sp.Sum(even_power * parities, (j, 0, sp.oo)), "even and odd powers"


def _by_wick_theorem(form: NormalForm, count: sp.Expr) -> Rewritten | None:
    """xⁿ = Σⱼ n!/(j! (n − 2j)!) (c/2)ʲ :xⁿ⁻²ʲ: for x linear in bosons, with c = x² − :x²:."""
    if (pairing := contraction(form)) is None:
        return None
    j = new_index()
    ways = sp.factorial(count) / sp.factorial(j) / sp.factorial(count - 2 * j)
    ordered = NormalOrdered(form.as_expr() ** (count - 2 * j))
    return sp.Sum(
        ways * (pairing / 2) ** j * ordered, (j, 0, sp.floor(count / 2))
    ), "Wick's theorem"


def contraction(form: NormalForm) -> sp.Expr | None:
    """x² − :x²: if x is linear in bosons."""
    terms = dict(form.terms())
    pairs = [(Raise(mode), Lower(mode)) for mode in form.modes if mode.species == BOSON]
    if not set(terms) <= {sp.S.One}.union(*pairs):
        return None
    return sp.Add(*(terms.get(up, 0) * terms.get(down, 0) for up, down in pairs))


def _monomial_power(monomial: sp.Expr, count: sp.Expr) -> sp.Expr:
    powers = exponents(monomial).items()
    bosons = sp.Mul(*(_boson_power(x, *pair, count) for x, pair in powers if x.species == BOSON))
    factors = () if monomial == 1 else sp.Mul.make_args(monomial)
    rest = sp.Mul(*(x for x in factors if x.as_base_exp()[0].mode.species != BOSON))
    if not rest.is_Mul or as_diagonal(rest) is not None:
        return bosons * rest**count
    # A product of spins and fermions that is not diagonal has the square zero.
    return bosons * (sp.KroneckerDelta(count, 0) + sp.KroneckerDelta(count, 1) * rest)


def _boson_power(mode: Mode, up: int, down: int, count: sp.Expr) -> sp.Expr:
    """(a†^up a^down)^count: a shift, times the weights that are met on the way."""
    if up == down:
        return (Raise(mode) ** up * Lower(mode) ** down) ** count
    step, kept = abs(up - down), min(up, down)
    weights = (step**count * sp.rf((level(mode) - r) / step, count) for r in range(kept))
    weight = Diagonal.of(sp.Mul(*weights), [mode]) if kept else sp.S.One
    if up > down:
        return Raise(mode) ** (step * count) * weight
    return weight * Lower(mode) ** (step * count)
