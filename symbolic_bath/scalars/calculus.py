"""Derivatives and antiderivatives that follow from the rules of calculus alone."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.cases import Splits
from symbolic_bath.scalars.signs import POSITIVE

# Differentiating these would need a case, or an exchange of limits, that nobody has checked.
_NOT_SMOOTH = (
    *(sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.floor, sp.ceiling, sp.Mod),
    *(sp.KroneckerDelta, sp.arg, sp.Product),
)
_MAX_ORDER = 64


def differentiated(node: sp.Derivative | sp.Subs) -> sp.Expr | None:
    """The derivative carried out, or None if there is nothing more to be done."""
    inner = node.expr.replace(lambda part: isinstance(part, sp.Derivative), _or_itself)
    if isinstance(node, sp.Subs):
        pairs = dict(zip(node.variables, node.point, strict=True))
        result = inner.subs(pairs, simultaneous=True) if len(pairs) > 1 else inner.subs(pairs)
        return None if isinstance(result, sp.Subs) or result == node else result
    variables = [x for x, _ in node.variable_count]
    inner = inner.replace(_is_even_modulus, _without_modulus)
    improper = [part for part in inner.atoms(sp.Sum, sp.Integral) if part.has(sp.oo, -sp.oo)]
    rough = [*inner.atoms(*_NOT_SMOOTH), *improper]
    if not all(x.is_real for x in variables):
        rough += inner.atoms(sp.conjugate, sp.re, sp.im)
    if any(part.has(*variables) for part in rough):
        return None
    if not all(order.is_Integer and order <= _MAX_ORDER for _, order in node.variable_count):
        return _of_any_order(inner, *node.variable_count[0]) if len(variables) == 1 else None
    result = sp.diff(inner, *node.variable_count)
    return None if result == node else result


def _of_any_order(f: sp.Expr, x: sp.Symbol, n: sp.Expr) -> sp.Expr | None:
    """The nth derivative of an exponential, or of a power, of a linear function."""
    factor, varying = f.as_independent(x, as_Add=False)
    base, power = varying.as_base_exp()
    linear = power if base is sp.E else base
    if not (n.is_integer and n.is_nonnegative) or (rate := sp.diff(linear, x)).has(x):
        return None
    if base is sp.E:
        return rate**n * f
    return None if power.has(x) else factor * rate**n * sp.ff(power, n) * base ** (power - n)


def _is_even_modulus(node: sp.Basic) -> bool:
    return (
        node.is_Pow and isinstance(node.base, sp.Abs) and node.exp.is_Integer and node.exp.is_even
    )


def _without_modulus(node: sp.Pow) -> sp.Expr:
    z = node.base.args[0]
    return (z * sp.conjugate(z)) ** (node.exp / 2)


def _or_itself(node: sp.Derivative) -> sp.Expr:
    result = differentiated(node)
    return node if result is None else result


def integrated_exactly(
    f: sp.Expr, limit: tuple[sp.Symbol, sp.Expr, sp.Expr], assumptions: Assumptions, splits: Splits
) -> sp.Expr | None:
    """∫ f ds over `limit`, if f is sⁿ·exp(cs + d), or the derivative of a function."""
    s, *ends = limit
    if (found := elementary_antiderivative(f, s)) is None:
        return None
    primitive, rate = found
    if rate != 0 and 0 in assumptions.signs(rate):
        splits.on_condition(sp.Eq(rate, 0, evaluate=False))
        return None
    lower, upper = (value_at(primitive, s, end, assumptions) for end in ends)
    return None if sp.nan in (lower, upper) else upper - lower


def value_at(primitive: sp.Expr, s: sp.Symbol, end: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """The value at a finite end, zero where an exponential decays to it, and otherwise nan."""
    if not end.has(sp.oo, -sp.oo):
        return primitive.subs(s, end)
    for term in sp.Add.make_args(sp.expand_mul(primitive)):
        found = elementary_antiderivative(term.as_independent(s, as_Add=False)[1], s)
        if found is None or end not in (sp.oo, -sp.oo):
            return sp.nan
        if assumptions.signs(-sp.sign(end) * sp.re(found[1])) != POSITIVE:
            return sp.nan
    return sp.S.Zero


def elementary_antiderivative(f: sp.Expr, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """An antiderivative of sⁿ·exp(cs + d) or of a derivative, with c, by which it may divide."""
    if isinstance(f, sp.Derivative) and isinstance(f.expr, AppliedUndef) and f.expr.args == (s,):
        order = f.derivative_count
        return (sp.diff(f.expr, s, order - 1), sp.S.Zero) if order.is_Integer else None
    n, exponent = 0, sp.S.Zero
    for factor in sp.Mul.make_args(f):
        base, power = factor.as_base_exp()
        if base == s and power.is_Integer and 0 < power <= _MAX_ORDER:
            n += int(power)
        elif base is sp.E:
            exponent += power
        elif factor != 1:
            return None
    if not exponent.has(s):
        return f * s / (n + 1), sp.S.Zero
    if not exponent.is_polynomial(s) or (rate := sp.diff(exponent, s)).has(s) or rate == 0:
        return None
    terms = ((-1) ** j * sp.ff(n, j) * s ** (n - j) / rate ** (j + 1) for j in range(n + 1))
    return sp.exp(exponent) * sp.Add(*terms), rate
