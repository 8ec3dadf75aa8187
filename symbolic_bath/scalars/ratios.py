"""Ratios of hypergeometric terms.

These are generic: they may fail where a factorial has a pole, so whatever is built from them
is to be checked by the zero test.
"""

from functools import lru_cache

import sympy as sp

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, exact
from symbolic_bath.scalars.cases import substituted
from symbolic_bath.scalars.rewriting import PoleError, Rewriter, rewritten
from symbolic_bath.scalars.sizes import NotShownError


def term_ratio(term: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    """term(k + 1)/term(k) in factors, if that is a rational function of `k`.

    >>> n, k = sp.symbols("n k", integer=True)
    >>> term_ratio(sp.binomial(n, k) * 2**k, k)
    2*(-k + n)/(k + 1)
    """
    index = k if k.is_integer else sp.Dummy(k.name, integer=True)
    varying = substituted(term.as_independent(k, as_Add=False)[1], k, index)
    if term == 0:
        return None
    ratio = rational_ratio(substituted(varying, index, index + 1), varying, index)
    return None if ratio is None else ratio.xreplace({index: k})


@lru_cache(maxsize=2048)
def rational_ratio(x: sp.Expr, y: sp.Expr, *variables: sp.Symbol) -> sp.Expr | None:
    """x/y in factors, if that is a rational function of `variables`.

    By default these are the integer symbols, or all symbols if there are no integer ones.
    """
    try:
        rewriter, (above, below) = rewritten(
            lambda rewriter: [_factored(rewriter, exact(side)) for side in (x, y)],
            NO_ASSUMPTIONS,
            None,
        )
        tower = rewriter.tower
        term = tower.reduced(laurent.product(above, tower.inverse(below)), expand=False)
    except (NotShownError, PoleError):
        return None
    ratio = tower.as_expr(term)
    symbols = x.free_symbols | y.free_symbols
    chosen = variables or [s for s in symbols if s.is_integer] or symbols
    return ratio if not chosen or ratio.is_rational_function(*chosen) else None


def _factored(rewriter: Rewriter, expr: sp.Expr) -> laurent.Poly:
    factors = (rewriter.convert(factor) for factor in sp.Mul.make_args(expr))
    return laurent.product(*map(rewriter.tower.factored, factors))
