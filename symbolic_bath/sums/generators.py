"""Rational functions of whatever an expression is built from."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

from symbolic_bath.scalars.factoring import factor_list
from symbolic_bath.scalars.sizes import expanded_size
from symbolic_bath.sums.regions import Unsolved, expanded

Fraction = tuple[PolyElement, PolyElement]

_MAX_TERMS = 20_000


class Generators:
    """A polynomial ring over the rationals with one variable for each non-rational part.

    Exponentials of multiples of one quantity share a variable. Other relations are ignored,
    so an identity found here is true, though a true one may be missed.
    """

    def __init__(self, expressions: Iterable[sp.Expr], first: sp.Symbol | None = None) -> None:
        leaves = {leaf for expr in expressions for leaf in _leaves(expr)}
        rates: dict[sp.Expr, list[sp.Rational]] = {}
        for leaf in leaves:
            for rate, quantity in _exponent_parts(leaf):
                rates.setdefault(quantity, []).append(rate)
        self._units = {
            quantity: abs(reduce(sp.gcd, found)) * (1 if min(found) > 0 else -1)
            for quantity, found in rates.items()
        }
        plain = {leaf for leaf in leaves if not _exponent_parts(leaf)} - {first}
        plain |= {sp.exp(unit * quantity) for quantity, unit in self._units.items()}
        self.parts = ([] if first is None else [first]) + sorted(plain, key=sp.default_sort_key)
        self.ring = PolyRing([f"x{i}" for i in range(max(len(self.parts), 1))], sp.QQ)
        self._variables = dict(zip(self.parts, self.ring.gens, strict=False))

    def fraction(self, expr: sp.Expr) -> Fraction:
        """A numerator and a denominator of `expr`, not always in lowest terms."""
        one = self.ring.one
        if expr.is_Rational:
            return self.ring(sp.QQ(expr.p, expr.q)), one
        if expr.is_Add:
            return reduce(_add, map(self.fraction, expr.args))
        if expr.is_Mul:
            return reduce(_multiply, map(self.fraction, expr.args))
        if _is_integer_power(expr):
            return _power(self.fraction(expr.base), int(expr.exp))
        result = one, one
        for rate, quantity in _exponent_parts(expr):
            unit = self._units[quantity]
            variable = self._variables[sp.exp(unit * quantity)]
            result = _multiply(result, _power((variable, one), int(rate / unit)))
        return result if _exponent_parts(expr) else (self._variables[expr], one)

    def expression(self, polynomial: PolyElement) -> sp.Expr:
        """The SymPy expression that `polynomial` stands for."""
        return polynomial.as_expr(*(self.parts or [sp.S.One]))

    def factors(self, polynomial: PolyElement) -> list[tuple[sp.Expr, int]]:
        """A number and the irreducible factors of `polynomial`, each with its multiplicity."""
        if not polynomial:
            return [(sp.S.Zero, 1)]
        content, factors = factor_list(polynomial)
        number = sp.Rational(content.numerator, content.denominator)
        return [(number, 1), *((self.expression(factor), power) for factor, power in factors)]


@lru_cache(maxsize=8192)
def factored(expr: sp.Expr) -> tuple[tuple[sp.Expr, int], ...]:
    """`expr` as a product of integer powers of a number and of irreducible polynomials."""
    if expanded_size(expr) > _MAX_TERMS:
        raise Unsolved("the summand is too large to factor")
    generators = Generators([expr])
    numerator, denominator = generators.fraction(expr)
    if not denominator.is_ground:
        numerator, denominator = numerator.cancel(denominator)
    below = [(factor, -power) for factor, power in generators.factors(denominator)]
    return (*generators.factors(numerator), *below)


def _leaves(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Add or expr.is_Mul:
        for arg in expr.args:
            yield from _leaves(arg)
    elif _is_integer_power(expr):
        yield from _leaves(expr.base)
    elif not expr.is_Rational:
        yield expr


def _is_integer_power(expr: sp.Expr) -> bool:
    return expr.is_Pow and expr.exp.is_Integer


def _exponent_parts(leaf: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
    if not isinstance(leaf, sp.exp) or leaf.has(sp.pi, sp.log):
        return []
    return [term.as_coeff_Mul() for term in sp.Add.make_args(expanded(leaf.args[0]))]


def _add(x: Fraction, y: Fraction) -> Fraction:
    if x[1] == y[1]:
        return x[0] + y[0], x[1]
    _, left, right = x[1].cofactors(y[1])
    return x[0] * right + y[0] * left, x[1] * right


def _multiply(x: Fraction, y: Fraction) -> Fraction:
    return x[0] * y[0], x[1] * y[1]


def _power(x: Fraction, power: int) -> Fraction:
    if power < 0 and not x[0]:
        raise Unsolved("a denominator vanishes identically")
    return (x[0] ** power, x[1] ** power) if power >= 0 else (x[1] ** -power, x[0] ** -power)
