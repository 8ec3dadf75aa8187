"""`normal_order`: an equal expression with creators left of annihilators."""

import sympy as sp

from symbolic_bath.algebra.normal_form import NormalForm


def normal_order(expr: object) -> sp.Expr:
    """An equal expression in which creators stand left of annihilators, by a a† = a†a + 1.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> normal_order(a * (dagger(a) + a))
    1 + a**2 + dagger(a)*a
    """
    return NormalForm(expr).as_expr()
