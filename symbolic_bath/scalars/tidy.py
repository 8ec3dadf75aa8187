"""Readable forms of scalar results: a few equal forms are made, and the shortest is checked."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symbolic_bath.errors import LimitError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.definedness import conditions_for
from symbolic_bath.scalars.forms import cost, forms
from symbolic_bath.scalars.rewriting import PoleError, Rewriter, rewritten
from symbolic_bath.scalars.sizes import NotShownError, is_small
from symbolic_bath.scalars.zero import is_zero

_ELEMENTARY = (sp.exp, TrigonometricFunction, HyperbolicFunction, sp.Abs, sp.conjugate)
_MAX_NODES = 20_000
_MAX_CHECKS = 3


def tidy(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> sp.Expr:
    """An equal form of `expr` that is no longer, with exponentials paired where that is shorter.

    >>> k, w = sp.symbols("k w", real=True)
    >>> tidy(sp.exp(sp.I * (k - w)) / 2 + sp.exp(-sp.I * (k + w)) / 2)
    exp(-I*w)*cos(k)
    """
    if isinstance(expr, sp.MatrixBase):
        return expr.applyfunc(lambda entry: tidy(entry, assumptions))
    if not isinstance(expr, sp.Expr) or expr.is_Atom or not expr.is_commutative:
        return expr
    return _tidied(expr, assumptions)


@lru_cache(maxsize=4096)
def _tidied(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((tidy(value, assumptions), case) for value, case in expr.args))
    if expr.has(sp.Float) or not is_small(expr, _MAX_NODES):
        return expr
    with suppress(LimitError):
        found = dict.fromkeys(chain([expr], _candidates(expr, assumptions)))
        singular = len(conditions_for(expr, assumptions))
        for candidate in sorted(found, key=cost)[:_MAX_CHECKS]:
            if candidate == expr:
                break
            no_new_poles = len(conditions_for(candidate, assumptions)) <= singular
            if no_new_poles and is_zero(candidate - expr, assumptions):
                return candidate
    return expr


def _candidates(expr: sp.Expr, assumptions: Assumptions) -> Iterator[sp.Expr]:
    special = frozenset(filter(_is_special, sp.preorder_traversal(expr)))
    roots = {x for x in expr.atoms(sp.Pow) if x.base.is_Add and x.exp.is_Rational and x.exp.q > 1}
    for kept in dict.fromkeys([special | roots, special, frozenset()]):

        def convert(rewriter: Rewriter, kept: frozenset = kept) -> dict:
            rewriter.keep(sp.ordered(kept))
            return rewriter.convert(expr)

        with suppress(NotShownError, PoleError):
            rewriter, converted = rewritten(convert, assumptions, set())
            shapes = forms(rewriter.tower, converted, assumptions)
            for shape in shapes:
                if shape.free_symbols <= expr.free_symbols:
                    yield shape.replace(sp.Mul, _with_one_exponential)


def _with_one_exponential(*factors: sp.Expr) -> sp.Expr:
    """The product of `factors`, with their real exponentials joined."""
    joined, rest = sp.sift(
        factors, lambda x: isinstance(x, sp.exp) and x.is_real is True, binary=True
    )
    if len(joined) < 2:
        return sp.Mul(*factors)
    return sp.Mul(sp.exp(sp.factor_terms(sp.Add(*(x.args[0] for x in joined)))), *rest)


def _is_special(node: sp.Basic) -> bool:
    """Whether `node` may well read best as it stands."""
    if node.is_Pow:
        return not node.exp.is_Rational
    return isinstance(node, sp.Function | sp.Integral) and not isinstance(node, _ELEMENTARY)
