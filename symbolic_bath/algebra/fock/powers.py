"""Symbolic powers of operators, rewritten as sums of simpler ones.

Each rule returns an equal expression, or None if its hypothesis is not shown.
"""

import sympy as sp

from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.algebra.fock.binomial import commuting_parts
from symbolic_bath.algebra.fock.diagonal import Diagonal, as_diagonal, falling, is_polynomial, level
from symbolic_bath.algebra.fock.summands import new_index
from symbolic_bath.algebra.modes import BOSON, modes_of
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm, charges, exponents
from symbolic_bath.algebra.polynomials.unpacking import Term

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
        _by_weighted_shift(form, count)
        or _by_projectors(form, count)
        or _by_square(form, count)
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


def _by_projectors(form: NormalForm, count: sp.Expr) -> Rewritten | None:
    """(c + λu)ⁿ = Σ± (c + λr±)ⁿ P±, if u has just the two numbers r± as eigenvalues."""
    if not form.modes or any(mode.species == BOSON for mode in form.modes):
        return None
    terms = dict(form.terms())
    constant, (first, scale) = terms.pop(sp.S.One, 0), next(iter(terms.items()))
    ratios = {monomial: sp.cancel(x / scale) for monomial, x in terms.items()}
    if not all(ratio.is_number for ratio in ratios.values()):
        return None
    unit = NormalForm(sp.Add(*(ratio * monomial for monomial, ratio in ratios.items())))
    middle = dict((unit * unit).terms()).get(first, sp.S.Zero) / 2
    square = ((unit - middle) ** 2).as_expr()
    if not square.is_number or square.is_zero is not False:
        return None
    parts = [
        (constant + scale * (middle + root)) ** count * (1 + (unit.as_expr() - middle) / root) / 2
        for root in (sp.sqrt(square), -sp.sqrt(square))
    ]
    return sp.Add(*parts), "projectors on eigenspaces"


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
    factors = () if monomial == 1 else sp.Mul.make_args(monomial)
    rest = sp.Mul(*(x for x in factors if x.as_base_exp()[0].mode.species != BOSON))
    own = sp.Mul(*(x for x in factors if x.as_base_exp()[0].mode.species == BOSON))
    bosons = _shift_power([(own, sp.S.One)], count)
    if not rest.is_Mul or as_diagonal(rest) is not None:
        return bosons * rest**count
    # A product of spins and fermions that is not diagonal has the square zero.
    return bosons * (sp.KroneckerDelta(count, 0) + sp.KroneckerDelta(count, 1) * rest)


def _by_weighted_shift(form: NormalForm, count: sp.Expr) -> Rewritten | None:
    bosonic = all(mode.species == BOSON for mode in form.modes)
    if not bosonic or len({frozenset(charges(x).items()) for x, _ in form.terms()}) != 1:
        return None
    return _shift_power(form.terms(), count), "powers of a weighted shift"


def _shift_power(terms: list[Term], count: sp.Expr) -> sp.Expr:
    """A power of terms that shift the bosons alike: one shift, and the weights met on the way."""
    shifts, j = charges(terms[0][0]), new_index()
    modes, parts = modes_of(*(monomial for monomial, _ in terms)), []
    # The level that the jth factor from the right sees, between its annihilators and creators.
    passed = {x: step * (j if step > 0 else j + 1 - count) for x, step in shifts.items()}
    for monomial, coefficient in terms:
        kept = ((x, min(pair)) for x, pair in exponents(monomial).items())
        parts.append(
            coefficient * sp.Mul(*(falling(level(x) + passed.get(x, 0), n) for x, n in kept))
        )
    weight = sp.factor(sp.Add(*parts))
    weights = sp.Product(weight, (j, 0, count - 1)) if weight.has(j) else weight**count
    ups = (Raise(x) ** (step * count) for x, step in shifts.items() if step > 0)
    downs = (Lower(x) ** (-step * count) for x, step in shifts.items() if step < 0)
    return sp.Mul(*ups, Diagonal.of(weights, modes) if weights != 1 else 1, *downs)
