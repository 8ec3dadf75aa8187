"""Exponentials of polynomials, in forms whose action on Fock states is known.

Each rule returns None if its hypothesis is not shown.
"""

from functools import lru_cache

import sympy as sp

from symbolic_bath.algebra.compounds import Exp, NormalOrdered
from symbolic_bath.algebra.dynamics.exponentials import Exponentials
from symbolic_bath.algebra.fock.binomial import commuting_parts
from symbolic_bath.algebra.fock.diagonal import as_diagonal, is_polynomial
from symbolic_bath.algebra.fock.powers import Rewritten, contraction, diagonal_square
from symbolic_bath.algebra.fock.summands import new_index
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode, modes_of
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm, exponents
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.scalars.zero import is_zero


@lru_cache(maxsize=256)
def rewritten_exponential(exponent: sp.Expr) -> Rewritten | None:
    """e^exponent as a product of power series and functions of the number operators."""
    if (diagonal := as_diagonal(Exp(exponent))) is not None:
        return diagonal, "functions of the number operator"
    if not is_polynomial(exponent):
        return None
    form = NormalForm(exponent)
    if len(form.terms()) == 1 or diagonal_square(form) is not None:
        return exponential_series(exponent), "the exponential series"
    if parts := commuting_parts(form.as_expr()):
        return Exp(parts[0]) * Exp(parts[1]), "exponentials of commuting operators"
    if (pairing := contraction(form)) is not None:
        ordered = NormalOrdered(Exp(form.as_expr()))
        return sp.exp(pairing / 2) * ordered, "the Baker–Campbell–Hausdorff formula"
    return _disentangled(form)


def exponential_series(exponent: sp.Expr) -> sp.Sum:
    """Σ xʲ/j!."""
    j = new_index()
    return sp.Sum(exponent**j / sp.factorial(j), (j, 0, sp.oo))


@lru_cache(maxsize=256)
def mixed_creators(exponent: sp.Expr) -> dict[Mode, sp.Expr] | None:
    """eˣ a† e⁻ˣ for each mode, if X = Σ mᵢⱼ aᵢ†aⱼ, so that eˣ leaves the vacuum alone."""
    modes = modes_of(exponent)
    if not is_polynomial(exponent) or any(mode.species == SPIN for mode in modes):
        return None
    one_species = len({mode.species for mode in modes}) == 1
    if not one_species or any(_degrees(x) != (1, 1) for x, _ in NormalForm(exponent).terms()):
        return None
    images = {mode: conjugated(exponent, Raise(mode)) for mode in modes}
    return None if any(image is None for image in images.values()) else images


def conjugated(exponent: sp.Expr, operator: sp.Expr) -> sp.Expr | None:
    """eˣ Y e⁻ˣ, if it has a closed form that divides by nothing that could vanish."""
    rules = Exponentials()
    try:
        result = rules.conjugated(exponent, operator)
    except UnsupportedError:
        return None
    return None if any(0 in NO_ASSUMPTIONS.signs(pole) for pole in rules.poles) else result


def _disentangled(form: NormalForm) -> Rewritten | None:
    """exp(ξK₊ − ξ̄K₋) = exp(τK₊) cosh|ξ|^(−[K₋, K₊]) exp(−τ̄K₋), with τ = tanh|ξ| ξ/|ξ|.

    K₊ is a†b† or a†²/2, and spans su(1, 1) with its adjoint K₋.
    """
    pairs = [(x, c) for x, c in form.terms() if _degrees(x) == (2, 0)]
    if len(pairs) != 1 or any(mode.species != BOSON for mode in form.modes):
        return None
    [(monomial, coefficient)] = pairs
    scale = 2 if monomial.is_Pow else 1
    up, strength = monomial / scale, coefficient * scale
    if not (form - strength * up + adjoint(strength * up)).is_zero():
        return None
    size, phase = _polar(strength)
    weight = NormalForm(adjoint(up)).commutator(up).as_expr()
    raising = sp.tanh(size) * phase * up
    product = Exp(raising) * sp.cosh(size) ** -weight * Exp(-adjoint(raising))
    return product, "the disentangling formula of su(1,1)"


def _polar(number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A real r and a phase p with number = r p, where |p| = 1 unless r = 0."""
    factors = sp.Mul.make_args(sp.factor_terms(number))
    size = sp.Mul(*filter(NO_ASSUMPTIONS.is_real, factors))
    phase = sp.Mul(*(x for x in factors if not NO_ASSUMPTIONS.is_real(x)))
    if is_zero(phase * sp.conjugate(phase) - 1):
        return size, phase
    return size * abs(phase), sp.sign(phase)


def _degrees(monomial: sp.Expr) -> tuple[int, int]:
    """How many creators and how many annihilators a monomial has."""
    powers = exponents(monomial).values()
    return sum(up for up, _ in powers), sum(down for _, down in powers)
