"""The search for exp(sM)v in closed form, from a polynomial p with p(M)v = 0.

Nothing found here is trusted: `flows` checks it. So the polynomial rings may treat i, roots and
functions as independent variables.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import reduce
from itertools import combinations

import sympy as sp
from sympy.polys.densearith import dup_mul, dup_quo, dup_rem
from sympy.polys.domains import Domain
from sympy.polys.euclidtools import dup_invert
from sympy.polys.fields import FracElement
from sympy.polys.polyerrors import NotInvertible
from sympy.polys.rings import PolyElement, sring
from sympy.utilities.iterables import connected_components

from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero

Vector = dict[Hashable, sp.Expr]
Monic = list[sp.Expr]
"""The coefficients of a monic polynomial, the leading 1 first."""

_ROOT = sp.Dummy("mu")
_LONGEST_FACTORED = 8
_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh, sp.Abs)


def in_one_ring(expressions: Sequence[sp.Expr]) -> list[PolyElement]:
    """The expressions as polynomials over the rationals, in whatever they are made of."""
    return sring([*expressions, _ROOT], domain=sp.QQ)[1][:-1]


def proposed_flow(
    annihilator: Monic, powers: Sequence[Vector], s: sp.Expr, assumptions: Assumptions
) -> Vector:
    """exp(sM)v, from the vectors `powers` = v, Mv, M²v, … below the degree of `annihilator`."""
    annihilator = [_reduced(x, assumptions) for x in annihilator]
    # With M = iH the polynomial of H is real, and factors over the rationals.
    turned = [sp.expand(x / sp.I**k) for k, x in enumerate(annihilator)]
    if _imaginary_terms(turned) < _imaginary_terms(annihilator):
        powers = [{key: x / sp.I**k for key, x in v.items()} for k, v in enumerate(powers)]
        annihilator, s = turned, sp.I * s
    factors = _opposites_paired(list(_factors(annihilator, assumptions)))
    entries = {x: _reduced(x, assumptions) for vector in powers for x in vector.values()}
    scalars = [*entries.values(), *(x for factor, _ in factors for x in factor)]
    polynomials = in_one_ring(scalars)
    field = polynomials[0].ring.to_field()
    element = dict(zip(scalars, polynomials, strict=True))
    parts = _Components(
        field.to_domain(),
        [([field(element[x]) for x in factor], times) for factor, times in factors],
        [{key: element[entries[x]] for key, x in vector.items()} for vector in powers],
    )
    flow: Vector = {}
    for wave, vector in parts.waves(s, assumptions):
        for key, value in vector.items():
            flow[key] = flow.get(key, 0) + _factored(value) * wave
    return flow


def proposed_roots(polynomial: Monic, assumptions: Assumptions) -> list[sp.Expr]:
    """The distinct roots of a polynomial, those with the fewest minus signs first."""
    roots = []
    for factor, _ in _factors([_reduced(x, assumptions) for x in polynomial], assumptions):
        if len(factor) == 2:
            roots.append(-factor[1])
        else:
            outside, inside = square_root(factor[1] ** 2 / 4 - factor[2], assumptions)
            roots += [-factor[1] / 2 + sign * outside * sp.sqrt(inside) for sign in (1, -1)]
    return sorted(roots, key=lambda root: (str(root).count("-"), sp.default_sort_key(root)))


def square_root(square: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, sp.Expr]:
    """(x, y) with `square` = x²y, and as little as possible left in y."""
    constant, factors = in_one_ring([square])[0].factor_list()
    number = sp.QQ.to_sympy(constant)
    outside = sp.Mul(sp.sqrt(abs(number)), *(f.as_expr() ** (times // 2) for f, times in factors))
    inside = sp.expand(sp.Mul(sp.sign(number), *(f.as_expr() for f, times in factors if times % 2)))
    if assumptions.facts:
        inside = next((sp.S(x) for x in (1, -1) if is_zero(inside - x, assumptions)), inside)
    return outside, _grouped(inside)


def _grouped(polynomial: sp.Expr) -> sp.Expr:
    """With the terms that share symbols factored together: g² + (ω − ν)², and z z̄ as |z|²."""
    terms = sp.Add.make_args(polynomial)
    links = [(x, y) for x, y in combinations(terms, 2) if x.free_symbols & y.free_symbols]
    groups = [sp.Add(*group) for group in connected_components((terms, links))]
    if len(groups) == 1:
        return sp.Add(*map(_with_moduli, terms))
    return sp.Add(*(_with_moduli(_in_factors(x)) for x in in_one_ring(groups)))


def _with_moduli(term: sp.Expr) -> sp.Expr:
    for bar in sp.ordered(term.atoms(sp.conjugate)):
        paired = min(term.as_powers_dict()[x] for x in (bar, bar.args[0]))
        if paired > 0:
            term *= (sp.Abs(bar.args[0]) ** 2 / bar / bar.args[0]) ** paired
    return term


def _reduced(scalar: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """`scalar` expanded, after the relations that the rings do not know have been used."""
    scalar = sp.expand(scalar)
    if scalar.is_Add and scalar.has(*_WAVES):
        scalar = sp.expand(tidy(scalar, assumptions))
    return sp.S.Zero if assumptions.facts and is_zero(scalar, assumptions) else scalar


def _imaginary_terms(polynomial: Monic) -> int:
    terms = (term for x in polynomial for term in sp.Add.make_args(x))
    return sum(sp.I in sp.Mul.make_args(term) for term in terms)


def _factors(polynomial: Monic, assumptions: Assumptions) -> Iterator[tuple[Monic, int]]:
    """Linear factors with their multiplicities, and quadratic ones with distinct roots."""
    whole, root = in_one_ring([sp.Poly(polynomial, _ROOT, domain=sp.EXRAW).as_expr(), _ROOT])
    for factor, times in whole.factor_list()[1]:
        degree = factor.degree(root)
        leading = factor.coeff_wrt(root, degree)
        monic = [factor.coeff_wrt(root, k).quo(leading).as_expr() for k in range(degree, -1, -1)]
        if degree == 2 and is_zero(monic[1] ** 2 - 4 * monic[2], assumptions):
            yield [sp.S.One, monic[1] / 2], 2 * times
        elif degree in (1, 2):
            yield monic, times if degree == 1 else 1
        elif degree:
            yield from ((half, 1) for half in _quadratic_halves(monic, assumptions))


def _opposites_paired(factors: list[tuple[Monic, int]]) -> list[tuple[Monic, int]]:
    """The simple roots r and −r as one quadratic factor, which gives cosh and sinh."""
    roots = {factor[1] for factor, times in factors if len(factor) == 2 and times == 1}
    paired = {root for root in roots if root != 0 and -root in roots}
    squares = sp.ordered({sp.expand(-(root**2)) for root in paired})
    single = [(x, times) for x, times in factors if len(x) > 2 or x[1] not in paired]
    return single + [([sp.S.One, sp.S.Zero, square], 1) for square in squares]


def _quadratic_halves(quartic: Monic, assumptions: Assumptions) -> Iterator[Monic]:
    """The two factors of a quartic whose roots lie in pairs about their mean."""
    mean = -quartic[1] / 4
    centred = sp.Poly(quartic, _ROOT, domain=sp.EXRAW).shift(mean).all_coeffs()
    if len(centred) != 5 or not is_zero(centred[3], assumptions):
        raise UnsupportedError(
            f"the frequencies solve an equation of degree {len(quartic) - 1}, "
            "which square roots do not solve"
        )
    outside, inside = square_root(sp.expand(centred[2] ** 2 / 4 - centred[4]), assumptions)
    for sign in (1, -1):
        constant = mean**2 + centred[2] / 2 + sign * outside * sp.sqrt(inside)
        yield [sp.S.One, -2 * mean, sp.expand(constant)]


def _in_factors(polynomial: PolyElement) -> sp.Expr:
    """Factored in its own ring: SymPy's `factor` is slow once it sees i."""
    if len(polynomial) > _LONGEST_FACTORED:
        return polynomial.as_expr()
    constant, factors = polynomial.factor_list()
    powers = (_grouped(factor.as_expr()) ** times for factor, times in factors)
    return sp.Mul(sp.QQ.to_sympy(constant), *powers)


def _factored(fraction: FracElement) -> sp.Expr:
    return _in_factors(fraction.numer) / _in_factors(fraction.denom)


class _Components:
    """The parts of v that the factors of p(M) annihilate, by partial fractions."""

    def __init__(self, field: Domain, factors: list[tuple[list, int]], powers: list[dict]) -> None:
        self._field, self._factors, self._powers = field, factors, powers
        self._whole = self._product([f for f, times in factors for _ in range(times)])

    def waves(self, s: sp.Expr, assumptions: Assumptions) -> Iterator[tuple[sp.Expr, dict]]:
        """Functions of s, each with the vector that it multiplies."""
        for factor, times in self._factors:
            mean = -factor[1] / (len(factor) - 1)
            if len(factor) == 2:
                shapes = [s**k / sp.factorial(k) for k in range(times)]
            else:
                shapes = _even_and_odd((mean**2 - factor[2]).as_expr(), s, assumptions)
            part = self._projector(self._product([factor] * times))
            for shape in shapes:
                yield sp.exp(s * _factored(mean)) * shape, self._applied(part)
                part = self._product([part, [self._field.one, -mean]])

    def _product(self, factors: list[list]) -> list:
        product = [self._field.one]
        for factor in factors:
            product = dup_mul(product, factor, self._field)
        return product

    def _projector(self, factor: list) -> list:
        """The polynomial that is 1 modulo `factor`, and 0 modulo the other factors."""
        others = dup_quo(self._whole, factor, self._field)
        try:
            return self._product([others, dup_invert(others, factor, self._field)])
        except NotInvertible:
            raise UnsupportedError(
                "two frequencies coincide in a way that is not resolved"
            ) from None

    def _applied(self, polynomial: list) -> dict:
        # Sums of fractions cancel at every step, so the work is done on the numerators.
        weights = dup_rem(polynomial, self._whole, self._field)[::-1]
        common = reduce(PolyElement.lcm, (x.denom for x in weights), self._field.one.denom)
        total: dict = {}
        for weight, vector in zip(weights, self._powers, strict=False):
            scaled = weight.numer * common.quo(weight.denom)
            for key, value in vector.items():
                total[key] = total.get(key, 0) + scaled * value
        return {key: self._field.one.new(value, common) for key, value in total.items() if value}


def _even_and_odd(square: sp.Expr, s: sp.Expr, assumptions: Assumptions) -> list[sp.Expr]:
    """cosh(sr) and sinh(sr)/r for r² = `square`, as cos and sin where those are real."""
    outside, inside = square_root(square, assumptions)
    turned = sp.I in sp.Mul.make_args(s)
    falls = assumptions.is_nonnegative(-inside) or (
        not turned and not assumptions.is_nonnegative(inside) and inside.could_extract_minus_sign()
    )
    root = outside * (sp.I * sp.sqrt(-inside) if falls else sp.sqrt(inside))
    return [sp.cosh(s * root), sp.sinh(s * root) / root]
