"""Finite products of rational functions and of exponentials."""

from collections.abc import Callable

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.regions import Unsolved, expanded, slope
from symbolic_bath.sums.terms import Term

_MAX_SHIFT = 6


def term_product(
    factor: Term, k: sp.Symbol, count: sp.Expr, add_up: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """Π_{k=0}^{count−1} factor, for count >= 0. `add_up` sums an exponent over that range."""
    constant, shape = factor.separate(k)
    result = constant.as_expr() ** count
    pending = [*shape.powers, *((sp.gamma(x), power) for x, power in shape.gammas)]
    while pending:
        base, power = pending.pop()
        if not base.has(k):
            result *= base ** add_up(power)
        elif not power.is_Rational:
            raise Unsolved(f"cannot multiply {base}^({power})")
        elif (rate := slope(base, k)) is not None and is_integer(power):
            result *= (rate**count * sp.rf(expanded((base - rate * k) / rate), count)) ** power
        else:
            result *= _telescoped(base, power, pending, k, count)
    return result


def _telescoped(
    base: sp.Expr, power: sp.Expr, pending: list, k: sp.Symbol, count: sp.Expr
) -> sp.Expr:
    """Π base^power / Π other^power, for an `other` among `pending` that is a shift of `base`."""
    for i, (other, exponent) in enumerate(pending):
        for shift in range(-_MAX_SHIFT, _MAX_SHIFT + 1):
            if sp.expand(other.xreplace({k: k + shift}) - base) == 0:
                pending[i : i + 1] = [(other, exponent + power)] if exponent + power != 0 else []
                steps = range(min(shift, 0), max(shift, 0))
                ends = (other.xreplace({k: count + j}) ** power for j in steps)
                starts = (other.xreplace({k: j}) ** power for j in steps)
                return (sp.Mul(*ends) / sp.Mul(*starts)) ** sp.sign(shift)
    raise Unsolved(f"the product of {base} does not telescope")
