"""Ratios of hypergeometric terms."""

import sympy as sp


def term_ratio(term: sp.Expr, k: sp.Symbol) -> sp.Expr | None:
    """The rational function term(k+1)/term(k), or None."""
    return sp.hypersimp(term, k)


def rational_ratio(x: sp.Expr, y: sp.Expr) -> sp.Expr | None:
    """The rational function x/y, or None."""
    ratio = sp.factor(sp.powsimp(sp.expand_func((x / y).rewrite(sp.gamma))))
    return ratio if ratio.is_rational_function() else None
