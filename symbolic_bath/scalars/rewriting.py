"""Rewriting a commuting expression as a polynomial in the generators of a tower."""

from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import TypeVar

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.calculus import differentiated, integrated_exactly
from symbolic_bath.scalars.cases import (
    BY_CASES,
    Splits,
    chosen_branch,
    propose_remainder,
    substituted,
)
from symbolic_bath.scalars.definitions import definition
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.gammas import Families, Gammas
from symbolic_bath.scalars.laurent import ONE, Poly
from symbolic_bath.scalars.powers import Powers
from symbolic_bath.scalars.signs import NEGATIVE, POSITIVE, ZERO
from symbolic_bath.scalars.sizes import NotShownError
from symbolic_bath.scalars.tower import Tower

Result = TypeVar("Result")

_MAX_PASSES = 4


class PoleError(Exception):
    """The expression holds the factorial of a negative integer at every admitted point."""


class Rewriter:
    """Converts expressions under one set of assumptions, noting where cases would help."""

    def __init__(
        self, assumptions: Assumptions, families: Families, continuous: set[sp.Symbol] | None
    ) -> None:
        self.assumptions = assumptions
        self.tower = Tower()
        self.splits = Splits(assumptions)
        self._powers = Powers(self.tower, assumptions, self.splits, self.convert)
        self._gammas = Gammas(
            self.tower, assumptions, self.splits, self.convert, families, continuous
        )
        self._converted: dict[sp.Expr, Poly] = {}
        self._kept: set[sp.Expr] = set()
        self._arguments: dict[Hashable, list[Poly]] = {}
        self._origins: dict[Hashable, sp.Expr] = {}
        self._dummies: dict[tuple[int, bool], sp.Dummy] = {}

    def convert(self, expr: sp.Expr) -> Poly:
        """A polynomial equal to `expr` wherever that is defined."""
        if expr not in self._converted:
            self._converted[expr] = self._convert(expr)
        return self._converted[expr]

    def relate(self, g: int, degree: laurent.Rational, value: Poly) -> None:
        """Assume that g^degree = value from now on."""
        self.tower.relate(g, degree, value)
        self._converted.clear()

    def keep(self, nodes: Iterable[sp.Expr]) -> None:
        """Treat `nodes` as generators without taking them apart. A root keeps its relation."""
        for node in nodes:
            if node.is_Pow and node.exp.is_Rational:
                g = self.tower.base(self.tower.reduced(self.convert(node.base)))
                self.tower[g].expr = node.base
                self._converted[node] = laurent.variable(g, Fraction(node.exp.p, node.exp.q))
            else:
                self._converted[node] = self.tower.opaque(node)
                self._kept.add(node)

    def _convert(self, expr: sp.Expr) -> Poly:
        if expr.is_Rational:
            return laurent.constant(Fraction(expr.p, expr.q))
        if expr.is_Add:
            return laurent.total(map(self.convert, expr.args))
        if expr.is_Mul:
            return self.tower.reduced(laurent.product(*map(self.convert, expr.args)), expand=False)
        if expr.is_Pow:
            return self._power(expr.base, expr.exp)
        if expr.is_Atom:
            return self._atom(expr)
        if isinstance(expr, sp.exp):
            return self._powers.exp(self.convert(expr.args[0]))
        if isinstance(expr, sp.factorial | sp.gamma | sp.Abs):
            return self._power(expr, sp.S.One)
        if (equal := self._definition(expr)) is not None:
            converted = self.convert(equal)
            if isinstance(expr, sp.sin | sp.cos) and self.assumptions.facts:
                self._note_sign(expr, converted)
            return converted
        if isinstance(expr, sp.log):
            x = expr.args[0]
            return self._powers.log(self.convert(x), self.assumptions.is_nonnegative(x))
        if isinstance(expr, sp.Integral) and all(len(limit) == 3 for limit in expr.limits):
            return self._integral(expr)
        return self.tower.opaque(expr, self._key(expr))

    def _note_sign(self, wave: sp.Expr, converted: Poly) -> None:
        """The sign of a cosine can no longer be seen once it is in exponentials."""
        for side in (1, -1):
            if self.assumptions.is_nonnegative(side * wave) and self.tower.factored(converted):
                self._powers.log(laurent.scaled(converted, side), nonnegative=True)
                return

    def _atom(self, expr: sp.Expr) -> Poly:
        if expr is sp.I:
            return self.tower.i
        if expr is sp.GoldenRatio:
            return self.convert((1 + sp.sqrt(5)) / 2)
        if expr is sp.E:
            return self._powers.exp(ONE)
        if expr in (sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise NotShownError
        return self.tower.opaque(expr)

    def _definition(self, node: sp.Expr) -> sp.Expr | None:
        if isinstance(node, BY_CASES):
            return chosen_branch(node, self.assumptions, self.splits)
        if isinstance(node, sp.binomial | sp.rf | sp.ff | sp.factorial2):
            return self._gammas.definition(node)
        if isinstance(node, sp.Derivative | sp.Subs):
            return differentiated(node)
        if isinstance(node, sp.floor | sp.ceiling):
            propose_remainder(node, self.splits)
        return definition(node, self.assumptions)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Poly:
        """base^exponent. Signs are easier to see in an expression, so it is taken apart first."""
        known = self.assumptions
        if base is sp.zoo:
            return self._zero_power(-exponent)
        if base in self._kept:
            return self._raised(self.convert(base), exponent, base)
        if isinstance(base, sp.factorial | sp.gamma):
            return self._gamma_power(base, exponent)
        if isinstance(base, sp.Abs):
            return self._modulus_power(base.args[0], exponent)
        if base.is_Pow and not is_integer(exponent):
            inner, times = base.args
            if known.is_nonnegative(inner) and known.is_real(times):
                return self._power(inner, times * exponent)
            if is_integer(times / 2) and known.is_real(inner):
                return self._modulus_power(inner, times * exponent)
        if base.is_Mul:
            apart = [x for x in base.args if is_integer(exponent) or known.is_nonnegative(x)]
            rest = sp.Mul(*(x for x in base.args if x not in apart))
            if apart:
                return laurent.product(*(self._power(x, exponent) for x in [*apart, rest]))
        try:
            converted = self.convert(base)
        except PoleError:
            # The reciprocal of a pole may well be meant as zero.
            raise NotShownError from None
        return self._raised(converted, exponent, base)

    def _raised(self, base: Poly, exponent: sp.Expr, sign_of: sp.Expr) -> Poly:
        """base^exponent, for a base that is at least zero if `sign_of` is."""
        if not (exponent.is_Integer and exponent >= 0) and not self.tower.factored(base):
            return self._zero_power(exponent)
        return self._powers.power(
            base, self.convert(exponent), lambda: self.assumptions.is_nonnegative(sign_of)
        )

    def _zero_power(self, exponent: sp.Expr) -> Poly:
        signs = self.assumptions.signs(exponent)
        if signs == NEGATIVE:
            raise NotShownError
        if signs == ZERO or 0 not in signs:
            return ONE if signs == ZERO else {}
        self.splits.on_condition(sp.Eq(exponent, 0, evaluate=False))
        return self.tower.opaque(sp.Pow(0, exponent, evaluate=False))

    def _gamma_power(self, node: sp.Expr, exponent: sp.Expr) -> Poly:
        reciprocal = self._gammas.reciprocal(node.args[0] + int(isinstance(node, sp.factorial)))
        if not reciprocal and self.assumptions.signs(exponent) == POSITIVE:
            raise PoleError
        if is_integer(exponent) or self.assumptions.is_nonnegative(node):
            return self._raised(reciprocal, -exponent, node)
        return self._raised(self.tower.inverse(reciprocal), exponent, node)

    def _modulus_power(self, z: sp.Expr, exponent: sp.Expr) -> Poly:
        """|z|^exponent."""
        for side in (1, -1):
            if self.assumptions.is_nonnegative(side * z):
                return self._power(side * z, exponent)
        if z.is_Mul:
            return laurent.product(*(self._modulus_power(x, exponent) for x in z.args))
        if z.is_Pow and self.assumptions.is_real(z.exp):
            return self._modulus_power(z.base, z.exp * exponent)
        if self.assumptions.is_real(z):
            self.splits.on_sign(z)
        if not self.tower.factored(inner := self.convert(z)):
            return self._zero_power(exponent)
        log = self._powers.log_modulus(inner)
        return self._powers.exp(laurent.product(self.convert(exponent), log))

    def _integral(self, node: sp.Integral) -> Poly:
        """A linear combination of integrals of monomials, each from an origin of its own."""
        *inner, (s, lower, upper) = node.limits
        integrand = sp.Integral(node.function, *inner) if inner else node.function
        real = all(x.is_extended_real or self.assumptions.is_real(x) for x in (lower, upper))
        depth = _nesting(node)
        dummy = self._dummies.setdefault((depth, real), sp.Dummy("s", real=real or None))
        if dummy in node.free_symbols:
            return self.tower.opaque(node)
        integrand = substituted(integrand, s, dummy)
        if integrand.has(sp.conjugate) and real and self.assumptions.is_nonnegative(upper - lower):
            inside = self.assumptions.plus(dummy >= lower, dummy <= upper)
            integrand = integrand.xreplace(
                {x: x.args[0] for x in integrand.atoms(sp.conjugate) if inside.is_real(x.args[0])}
            )
        # Cases on the variable of integration would mean nothing outside the integral.
        with self.splits.ignoring(dummy):
            terms = self.tower.canonical(self.convert(integrand))
        parts = []
        for monomial, c in terms.items():
            varying = tuple(x for x in monomial if dummy in self.tower[x[0]].expr.free_symbols)
            fixed: Poly = {tuple(x for x in monomial if x not in varying): c}
            function = self.tower.as_expr({varying: 1})
            exact = integrated_exactly(
                function, (dummy, lower, upper), self.assumptions, self.splits
            )
            if exact is not None:
                parts.append(laurent.product(fixed, self.convert(exact)))
                continue
            family = varying if real else (varying, lower)
            origin = self._origins.setdefault(family, lower)
            for end, side in ((upper, 1), (lower, -1)):
                if (place := self._argument(family, end)) != self._argument(family, origin):
                    piece = self.tower.opaque(
                        sp.Integral(function, (dummy, origin, end)), (family, place)
                    )
                    parts.append(laurent.product(fixed, laurent.scaled(piece, side)))
        return laurent.total(parts)

    def _key(self, node: sp.Basic) -> Hashable:
        """Equal for two nodes of the same kind whose arguments are equal."""
        if node.has(sp.nan, sp.zoo) and not isinstance(node, sp.Piecewise):
            raise NotShownError
        if isinstance(node, ExprWithLimits | sp.Subs):
            return node.as_dummy()
        if isinstance(node, sp.Tuple):
            return tuple(self._argument(sp.Tuple, arg) for arg in node.args)
        if isinstance(node, sp.Function | sp.Indexed) and not isinstance(node, sp.Piecewise):
            return node.func, *(self._argument(node.func, arg) for arg in node.args)
        return node

    def _argument(self, family: Hashable, arg: sp.Basic) -> Hashable:
        if isinstance(arg, sp.Tuple):
            return self._key(arg)
        if not isinstance(arg, sp.Expr) or not arg.is_commutative or arg in (sp.oo, -sp.oo):
            return arg
        converted, known = self.convert(arg), self._arguments.setdefault(family, [])
        for place, other in enumerate(known):
            if other == converted or self.tower.vanishes(laurent.difference(other, converted)):
                return (place,)
        known.append(converted)
        return (len(known) - 1,)


def rewritten(
    work: Callable[[Rewriter], Result],
    assumptions: Assumptions,
    continuous: set[sp.Symbol] | None,
) -> tuple[Rewriter, Result]:
    """The result of `work`, repeated until it has met the largest factorial of each family."""
    families = Families()
    for _ in range(_MAX_PASSES):
        families.stale = False
        rewriter = Rewriter(assumptions, families, continuous)
        result = work(rewriter)
        if not families.stale:
            break
    return rewriter, result


def _nesting(expr: sp.Basic) -> int:
    own = len(expr.limits) if isinstance(expr, sp.Integral) else 0
    return own + max(map(_nesting, expr.args), default=0)
