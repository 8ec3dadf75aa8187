"""Equalities among the assumptions, as relations between the generators."""

from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.conjugates import conjugated
from symbolic_bath.scalars.laurent import Poly, Rational
from symbolic_bath.scalars.rewriting import Rewriter
from symbolic_bath.scalars.signs import ZERO
from symbolic_bath.scalars.tower import Kind

_HALF = Fraction(1, 2)


def impose_equalities(rewriter: Rewriter) -> None:
    """Solve each assumed equation, and its conjugate, for a power of one generator."""
    assumptions = rewriter.assumptions
    equations = [form for form, signs in assumptions.relations() if signs == ZERO]
    for equation in sorted(equations, key=sp.count_ops):
        for form in dict.fromkeys([equation, conjugated(equation, assumptions)]):
            _impose(rewriter, rewriter.convert(form))


def _impose(rewriter: Rewriter, p: Poly) -> None:
    tower = rewriter.tower
    p = tower.reduced(p)
    if tower.vanishes(p):
        return
    if all(_is_constant(tower[g].expr) for g in laurent.generators(p)):
        return
    denominator = tuple(
        (g, -e) for g, e in laurent.monomial_content(p) if e < 0 and tower[g].kind is Kind.BASE
    )
    p = tower.reduced(laurent.product(p, {denominator: 1}))
    present = laurent.generators(p)
    outer = present.difference(*map(tower.dependencies, present))
    options = [option for g in sorted(outer) for option in _options(rewriter, p, g)]
    options.sort(key=lambda option: option[0])
    for _, g, degree, coefficient, rest in options:
        if 0 not in rewriter.assumptions.signs(tower.as_expr(coefficient)):
            value = tower.reduced(
                laurent.scaled(laurent.product(rest, tower.inverse(coefficient)), -1)
            )
            square = tower[g].value
            rewriter.relate(g, degree, value)
            if square is not None:
                _impose(rewriter, laurent.difference(laurent.power(value, 2), square))
            return
    if options:
        coefficient = tower.factored(options[0][3])
        for g in sorted(laurent.generators(coefficient)):
            if 0 in rewriter.assumptions.signs(factor := tower[g].expr):
                factor = factor.args[0] if isinstance(factor, sp.conjugate) else factor
                rewriter.splits.on_condition(sp.Eq(factor, 0, evaluate=False))


def _is_constant(expr: sp.Expr) -> bool:
    return not expr.free_symbols and not expr.has(AppliedUndef)


def _options(rewriter: Rewriter, p: Poly, g: int) -> list[tuple[tuple, int, Rational, Poly, Poly]]:
    """Each way to read p = 0 as coefficient·g^degree + rest = 0, with a cost first."""
    generator = rewriter.tower[g]
    parts = laurent.by_exponent(p, g)
    is_root = generator.kind is Kind.BASE and generator.degree == 1 and parts.keys() <= {0, _HALF}
    if (generator.value is not None and not is_root) or _is_constant(generator.expr):
        return []
    invertible = 0 not in rewriter.assumptions.signs(generator.expr)
    options = []
    for near, far in ((min(parts), max(parts)), (max(parts), min(parts))):
        origin = near if invertible or near < 0 else 0
        if far != origin and (far > origin or invertible):
            others = laurent.difference(p, laurent.product(parts[far], laurent.variable(g, far)))
            rest = laurent.product(others, laurent.variable(g, -origin))
            cost = (
                len(parts) > 2,
                len(parts[far]),
                generator.kind is Kind.LOG,
                abs(far - origin),
                -g,
            )
            options.append((cost, g, far - origin, parts[far], rest))
    return options
