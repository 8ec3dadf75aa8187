"""Whether an expression is an integer or real wherever it is defined, by its structure."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

_ALWAYS_INTEGER = (sp.KroneckerDelta, sp.LeviCivita)
_KEEP_INTEGERS = (sp.Add, sp.Mul, sp.Min, sp.Max, sp.Abs, sp.Mod, sp.floor, sp.binomial, sp.sign)
_ALWAYS_REAL = (sp.Abs, sp.re, sp.im, sp.arg, sp.KroneckerDelta, sp.Heaviside, sp.Min, sp.Max)

# The functions with f(conj z) = conj f(z) everywhere.
REAL_ANALYTIC = (
    *(sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc, sp.erf),
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.sign, sp.conjugate),
    *(sp.gamma, sp.factorial, sp.binomial, sp.rf, sp.ff),
)
_KEEP_REALS = (
    *REAL_ANALYTIC,
    *(sp.atan, sp.atan2, sp.acot, sp.asinh, sp.floor, sp.ceiling, sp.Mod, sp.factorial2),
)


@lru_cache(maxsize=8192)
def is_integer(expr: sp.Expr) -> bool:
    """True only if `expr` is an integer wherever it is defined."""
    if expr.is_Atom or isinstance(expr, AppliedUndef):
        return bool(expr.is_integer)
    if expr.is_Pow:
        natural = expr.exp.is_Atom and expr.exp.is_nonnegative
        return is_integer(expr.base) and is_integer(expr.exp) and bool(natural or expr.base == -1)
    if isinstance(expr, sp.floor | sp.ceiling):
        return bool(expr.args[0].is_real) or is_integer(expr.args[0])
    if isinstance(expr, sp.Piecewise):
        return all(is_integer(piece.expr) for piece in expr.args)
    if isinstance(expr, (*_KEEP_INTEGERS, sp.factorial)):
        return all(map(is_integer, expr.args))
    return isinstance(expr, _ALWAYS_INTEGER) and all(map(is_integer, expr.args))


def is_real(
    expr: sp.Expr, real: Callable[[sp.Expr], bool], nonnegative: Callable[[sp.Expr], bool]
) -> bool:
    """True only if `expr` is real wherever it is defined, given two tests for its parts."""
    if expr.is_Atom or isinstance(expr, AppliedUndef):
        return bool(expr.is_real)
    if isinstance(expr, _ALWAYS_REAL) or is_integer(expr):
        return True
    if isinstance(expr, _KEEP_REALS):
        return all(map(real, expr.args))
    if expr.is_Pow:
        return all(map(real, expr.args)) and (is_integer(expr.exp) or nonnegative(expr.base))
    if isinstance(expr, sp.Piecewise):
        return all(real(piece.expr) for piece in expr.args)
    if isinstance(expr, sp.Derivative):
        return real(expr.expr) and expr.expr.is_real is True and all(map(real, expr.variables))
    if isinstance(expr, sp.Integral | sp.Sum | sp.Product):
        # Facts about a bound name do not hold inside, so only declarations are consulted.
        limits = [bound for _, *ends in expr.limits for bound in ends]
        return all(x.is_infinite or real(x) for x in limits) and _declared_real(expr.function)
    if isinstance(expr, sp.log | sp.acosh | sp.asin | sp.acos | sp.atanh):
        x = expr.args[0]
        margins = {sp.log: [x], sp.acosh: [x - 1]}.get(expr.func, [1 - x, 1 + x])
        return real(x) and all(map(nonnegative, margins))
    return False


def _declared_real(expr: sp.Expr) -> bool:
    return is_real(expr, _declared_real, lambda part: bool(part.is_Atom and part.is_nonnegative))
