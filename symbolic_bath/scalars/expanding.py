"""Products of sums, multiplied out."""

from math import inf

import sympy as sp


def multiplied_out(expr: sp.Expr, highest_power: float = inf) -> sp.Expr:
    """Products of sums expanded, with denominators and arguments of functions left alone."""
    if expr.is_Add:
        return sp.Add(*(multiplied_out(term, highest_power) for term in expr.args))
    if expr.is_Mul:
        factors = [multiplied_out(factor, highest_power) for factor in expr.args]
    elif is_power_of_sum(expr, highest_power):
        factors = [multiplied_out(expr.base, highest_power)] * int(expr.exp)
    else:
        return expr
    product = sp.S.One
    for factor in factors:
        terms = sp.Add.make_args(factor)
        product = sp.Add(*(x * y for x in sp.Add.make_args(product) for y in terms))
    return product


def is_power_of_sum(expr: sp.Expr, highest_power: float) -> bool:
    """Whether `expr` is a sum to a whole power from 1 to `highest_power`."""
    whole = expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer
    return bool(whole) and 0 < int(expr.exp) <= highest_power
