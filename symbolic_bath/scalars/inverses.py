"""Undoing a root or a logarithm with a function that is one to one where it is applied."""

from collections.abc import Iterator
from math import lcm

import sympy as sp

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, linear_form
from symbolic_bath.scalars.sizes import is_small

_MAX_NODES = 120
_MAX_MULTIPLE = 24
_LOGARITHMS = (sp.log, sp.acosh, sp.asinh, sp.atanh, sp.acoth)
_ANGLES = (sp.acos, sp.asin, sp.atan, sp.acot, sp.atan2, sp.arg)


def sufficient_claims(expr: sp.Expr, assumptions: Assumptions) -> Iterator[sp.Expr]:
    """Expressions that vanish only where `expr` does, and are defined wherever it is."""
    if expr.is_Add and is_small(expr, _MAX_NODES):
        yield from _squared(expr, assumptions)
        yield from _exponentiated(expr, assumptions)


def _squared(expr: sp.Expr, assumptions: Assumptions) -> Iterator[sp.Expr]:
    """x = y if they have the same sign and equal squares."""
    x = max(expr.args, key=_root_weight)
    if _root_weight(x**2) < _root_weight(x):
        signs = assumptions.signs(x) | assumptions.signs(x - expr)
        if signs <= NONNEGATIVE or signs <= NONPOSITIVE:
            others = sp.Add.make_args(x - expr)
            yield x**2 - sp.Add(*(a * b for a in others for b in others))


def _root_weight(term: sp.Expr) -> tuple[int, int]:
    """The size and the number of the roots that squaring `term` would remove."""
    sizes = [
        sp.count_ops(factor)
        for factor in sp.Mul.make_args(term)
        if isinstance(factor, sp.Abs)
        or any(c.as_coeff_Mul()[0].q == 2 for c in sp.Add.make_args(factor.as_base_exp()[1]))
    ]
    return max(sizes, default=0), len(sizes)


def _exponentiated(expr: sp.Expr, assumptions: Assumptions) -> Iterator[sp.Expr]:
    """A real x is 0 if exp(x) = 1, or if exp(ix) = 1 and |x| < 2π."""
    form = linear_form(expr)
    inverses = [term for term in form if isinstance(term, (*_LOGARITHMS, *_ANGLES))]
    multiple = lcm(*(form[term].denominator for term in inverses))
    if not inverses or multiple > _MAX_MULTIPLE or not assumptions.is_real(expr):
        return
    x = multiple * expr
    if all(isinstance(term, _LOGARITHMS) for term in inverses):
        yield sp.exp(x, evaluate=False) - 1
    elif all(assumptions.signs(2 * sp.pi + side * x) == POSITIVE for side in (1, -1)):
        yield sp.exp(sp.I * x, evaluate=False) - 1
