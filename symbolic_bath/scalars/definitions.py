"""Elementary functions in terms of exponentials, principal logarithms and conjugates."""

from collections.abc import Callable

import sympy as sp
from sympy import I, pi, sqrt

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.conjugates import conjugated
from symbolic_bath.scalars.signs import POSITIVE
from symbolic_bath.scalars.sizes import MAX_SHIFT


def _exp(x: sp.Expr) -> sp.Expr:
    return sp.exp(x, evaluate=False)


def _log(x: sp.Expr) -> sp.Expr:
    return sp.log(x, evaluate=False)


def _acos(x: sp.Expr) -> sp.Expr:
    return -I * _log(x + I * sqrt(1 - x**2))


def _arg(z: sp.Expr) -> sp.Expr:
    return -I * (_log(z) - _log(sp.Abs(z, evaluate=False)))


_EVERYWHERE: dict[type, Callable[..., sp.Expr]] = {
    sp.cos: lambda x: (_exp(I * x) + _exp(-I * x)) / 2,
    sp.sin: lambda x: (_exp(I * x) - _exp(-I * x)) / (2 * I),
    sp.cosh: lambda x: (_exp(x) + _exp(-x)) / 2,
    sp.sinh: lambda x: (_exp(x) - _exp(-x)) / 2,
    sp.tan: lambda x: sp.sin(x) / sp.cos(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.tanh: lambda x: sp.sinh(x) / sp.cosh(x),
    sp.coth: lambda x: sp.cosh(x) / sp.sinh(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.acos: _acos,
    sp.asin: lambda x: pi / 2 - _acos(x),
    sp.atan: lambda x: I * (_log(1 - I * x) - _log(1 + I * x)) / 2,
    sp.acosh: lambda x: _log(x + sqrt(x + 1) * sqrt(x - 1)),
    sp.asinh: lambda x: _log(x + sqrt(x**2 + 1)),
    sp.atanh: lambda x: (_log(1 + x) - _log(1 - x)) / 2,
    sp.asec: lambda x: _acos(1 / x),
    sp.acsc: lambda x: pi / 2 - _acos(1 / x),
    sp.arg: _arg,
    sp.erfc: lambda x: 1 - sp.erf(x),
    sp.UnevaluatedExpr: lambda x: x,
}
# What each inverse undoes, and where its range of length π starts.
_BRANCHES = {sp.acos: (sp.cos, 0), sp.asin: (sp.sin, -pi / 2), sp.atan: (sp.tan, -pi / 2)}


def _combinatorial(node: sp.Expr, assumptions: Assumptions) -> sp.Expr | None:
    x, y = node.args[0], node.args[-1]
    if isinstance(node, sp.beta):
        positive = assumptions.signs(x) == assumptions.signs(y) == POSITIVE
        return sp.gamma(x) * sp.gamma(y) / sp.gamma(x + y) if positive else None
    if isinstance(node, sp.catalan):
        return sp.binomial(2 * x, x) / (x + 1) if assumptions.is_nonnegative(x) else None
    order = node.args[1:]
    shift, rest = x.as_coeff_Add()
    if shift.is_Integer and 0 < abs(shift) <= MAX_SHIFT:
        low, high = sorted([0, int(shift)])
        if assumptions.is_nonnegative(rest + low):
            steps = ((rest + j + 1) ** -sp.Mul(*order) for j in range(low, high))
            return sp.harmonic(rest, *order) + sp.sign(shift) * sp.Add(*steps)
    return None


def _is_undone(node: sp.Expr, assumptions: Assumptions) -> bool:
    """Whether `node` is an inverse function, applied to a value from its principal branch."""
    function, least = _BRANCHES[node.func]
    if not isinstance(node.args[0], function):
        return False
    angle = node.args[0].args[0]
    return all(map(assumptions.is_nonnegative, (angle - least, least + pi - angle)))


def definition(node: sp.Expr, assumptions: Assumptions) -> sp.Expr | None:
    """An expression equal to `node` wherever that is defined, in more basic functions."""
    if node.func in _BRANCHES and _is_undone(node, assumptions):
        return node.args[0].args[0]
    if isinstance(node, sp.atan) and assumptions.is_real(x := node.args[0]):
        return -I * (_log(1 + I * x) - _log(1 + x**2) / 2)
    if isinstance(node, sp.atan2) and all(map(assumptions.is_real, node.args)):
        return _arg(node.args[1] + I * node.args[0])
    if isinstance(node, sp.acot | sp.acoth) and 0 not in assumptions.signs(x := node.args[0]):
        return (sp.atan if isinstance(node, sp.acot) else sp.atanh)(1 / x)
    if isinstance(node, sp.beta | sp.catalan | sp.harmonic):
        return _combinatorial(node, assumptions)
    if isinstance(node, sp.re | sp.im):
        z, bar = node.args[0], conjugated(node.args[0], assumptions)
        return (z + bar) / 2 if isinstance(node, sp.re) else (z - bar) / (2 * I)
    if isinstance(node, sp.conjugate):
        inside = node.args[0]
        if inside.func in _EVERYWHERE and not assumptions.is_real(inside):
            inside = _EVERYWHERE[inside.func](*inside.args)
        bar = conjugated(inside, assumptions)
        return None if bar == node else bar
    if isinstance(node, sp.Mod):
        return node.args[0] - node.args[1] * sp.floor(node.args[0] / node.args[1])
    if isinstance(node, sp.log) and len(node.args) == 2:
        return _log(node.args[0]) / _log(node.args[1])
    rule = _EVERYWHERE.get(node.func)
    return rule(*node.args) if rule else None
