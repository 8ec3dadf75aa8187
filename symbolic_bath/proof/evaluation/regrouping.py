"""The same expression with its factors grouped so that it takes less work to evaluate."""

import sympy as sp

from symbolic_bath.algebra.compounds import Evolved
from symbolic_bath.algebra.states import Ket
from symbolic_bath.proof.evaluation.flattening import rebuilt
from symbolic_bath.proof.evaluation.scalars import plain_binder
from symbolic_bath.proof.evaluation.scope import is_scalar, symbols_in


def regrouped(expr: sp.Basic) -> sp.Basic:
    """x(t) y(t) as (xy)(t), and Σⱼₖ xⱼ yₖ as Σⱼ xⱼ Σₖ yₖ."""
    if not expr.has(Evolved, sp.Sum):
        return expr
    if isinstance(expr, sp.Sum):
        return _nested_sums(regrouped(expr.function), expr.limits)
    expr = rebuilt(expr, regrouped)
    if expr.is_Pow and isinstance(expr.base, Evolved) and is_scalar(expr.exp):
        return Evolved(sp.Pow(expr.base.operator, expr.exp, evaluate=False), expr.base.propagator)
    if not expr.is_Mul:
        return expr
    factors: list[sp.Expr] = []
    for factor in expr.args:
        before = factors[-1] if factors else sp.S.One
        both = isinstance(before, Evolved) and isinstance(factor, Evolved)
        if both and before.propagator == factor.propagator:
            factor = Evolved(
                product_of([factors.pop().operator, factor.operator]), factor.propagator
            )
        factors.append(factor)
    return product_of(factors)


def product_of(factors: list[sp.Expr]) -> sp.Expr:
    """The product, with none of SymPy's rules applied."""
    return sp.Mul(*factors, evaluate=False)


def _nested_sums(body: sp.Expr, limits: tuple[sp.Tuple, ...]) -> sp.Expr:
    if len(limits) == 1 or not sp.Tuple(*limits).has(sp.oo) or body.has(Ket):
        return plain_binder(sp.Sum, body, *limits)
    factors = list(sp.Mul.make_args(body))
    for limit in limits:
        operators = [k for k, x in enumerate(factors) if not is_scalar(x)]
        varying = [k for k, x in enumerate(factors) if limit[0] in symbols_in(x)]
        span = [k for k in varying if k in operators] or [0]
        inside = sorted({*varying, *(k for k in operators if span[0] <= k <= span[-1])})
        total = plain_binder(sp.Sum, product_of([factors[k] for k in inside]), limit)
        outside = [(k, x) for k, x in enumerate(factors) if k not in inside]
        factors = [x for _, x in sorted([*outside, (span[0], total)], key=lambda pair: pair[0])]
    return product_of(factors)
