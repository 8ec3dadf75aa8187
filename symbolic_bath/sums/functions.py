"""Special functions and derivatives, rewritten in terms of sums."""

from collections.abc import Iterator
from itertools import permutations

import sympy as sp

from symbolic_bath.scalars import calculus
from symbolic_bath.scalars.evidence import Axiom
from symbolic_bath.scalars.zero import is_zero
from symbolic_bath.sums.binding import BINDERS
from symbolic_bath.sums.hypergeometric import as_series, is_natural
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Region

_POLYNOMIALS = (sp.laguerre, sp.assoc_laguerre, sp.hermite, sp.legendre, sp.harmonic)
SERIES_FUNCTIONS = (*_POLYNOMIALS, sp.hyper, sp.besselj, sp.besseli)


def differentiated(expr: sp.Expr, record: Record) -> sp.Expr:
    """`expr` with its derivatives carried out, those of sums and products term by term."""

    def derivative(node: sp.Derivative) -> sp.Expr:
        if not node.has(*BINDERS):
            plain = calculus.differentiated(node)
            return node if plain is None else plain
        limits = sp.Tuple(*(limit for x in node.expr.atoms(*BINDERS) for limit in x.limits))
        if limits.has(*(x for x, _ in node.variable_count)) or not all(
            n.is_Integer for _, n in node.variable_count
        ):
            return node
        axioms = [Axiom.EXCHANGE] if limits.has(sp.oo, -sp.oo) else []
        record.note("differentiating term by term", *axioms)
        return node.expr.diff(*node.variable_count)

    return expr.replace(lambda node: isinstance(node, sp.Derivative), derivative)


def as_sums(expr: sp.Expr, region: Region, record: Record) -> sp.Expr:
    """`expr` with special functions replaced by their series, where those hold throughout."""
    if not expr.has(*SERIES_FUNCTIONS):
        return expr
    if isinstance(expr, BINDERS):
        inside = region
        for limit in reversed(expr.limits):
            inside = inside if limit[1] is -sp.oo else inside.between(*limit)
        return expr.func(as_sums(expr.function, inside, record), *expr.limits)
    expr = expr.func(*(as_sums(arg, region, record) for arg in expr.args))
    series = _series(expr, region.fresh("j", expr), region)
    if series is None:
        return expr
    record.note(f"the series of {type(expr).__name__}")
    return series


def with_related_functions(expr: sp.Expr, region: Region, record: Record) -> sp.Expr:
    """`expr` with hypergeometric functions expressed by others that occur in it."""
    for function, other in permutations(sp.ordered(expr.atoms(sp.hyper)), 2):
        for name, factor, image in _transformations(function, region):
            same = (image.ap, image.bq) == (other.ap, other.bq)
            if same and expr.has(other) and is_zero(image.argument - other.argument):
                record.note(name)
                expr = expr.xreplace({function: factor * other})
    return expr


def _series(node: sp.Basic, j: sp.Symbol, region: Region) -> sp.Expr | None:
    factorial = sp.factorial
    if isinstance(node, sp.hyper):
        series, excess = as_series(node, j, region), len(node.ap) - len(node.bq)
        inside = excess == 1 and region.assumptions.implies(abs(node.argument) < 1)
        return series if series.limits[0][2] is not sp.oo or excess < 1 or inside else None
    if not (isinstance(node, SERIES_FUNCTIONS) and is_natural(node.args[0], region)):
        return None
    n, x = node.args[0], node.args[-1]
    if isinstance(node, sp.harmonic):
        return sp.Sum(j ** -(x if len(node.args) == 2 else 1), (j, 1, n))
    if isinstance(node, sp.laguerre | sp.assoc_laguerre):
        top = n + (node.args[1] if len(node.args) == 3 else 0)
        return sp.Sum(sp.binomial(top, n - j) * (-x) ** j / factorial(j), (j, 0, n))
    if isinstance(node, sp.legendre):
        return sp.Sum(sp.binomial(n, j) * sp.binomial(n + j, j) * ((x - 1) / 2) ** j, (j, 0, n))
    if isinstance(node, sp.hermite):
        summand = (-1) ** j * (2 * x) ** (n - 2 * j) / (factorial(j) * factorial(n - 2 * j))
        return factorial(n) * sp.Sum(summand, (j, 0, sp.floor(n / 2)))
    sign = -1 if isinstance(node, sp.besselj) else 1
    summand = sign**j * (x / 2) ** (2 * j + n) / (factorial(j) * factorial(j + n))
    return sp.Sum(summand, (j, 0, sp.oo))


def _transformations(function: sp.hyper, region: Region) -> Iterator[tuple[str, sp.Expr, sp.hyper]]:
    """(name, factor, image) with function = factor · image."""
    z = function.argument
    yield "the hypergeometric series", sp.S.One, function
    if len(function.bq) != 1:
        return
    c = function.bq[0]
    # With c among 0, −1, ... the series is cut short, and none of these hold.
    if c.is_integer and not region.positive(c):
        return
    if len(function.ap) == 1:
        yield "Kummer's transformation", sp.exp(z), sp.hyper([c - function.ap[0]], [c], -z)
    if len(function.ap) == 2:
        a, b = function.ap
        yield "Euler's transformation", (1 - z) ** (c - a - b), sp.hyper([c - a, c - b], [c], z)
        off_cut = region.assumptions.implies(abs(z) < 1) or region.positive(1 - z)
        for a, b in permutations(function.ap):
            if off_cut or is_natural(-a, region):
                yield (
                    "Pfaff's transformation",
                    (1 - z) ** -a,
                    sp.hyper([a, c - b], [c], z / (z - 1)),
                )
