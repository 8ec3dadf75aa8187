"""Definite integrals from antiderivatives that are checked."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from symbolic_bath.deadline import within
from symbolic_bath.errors import LimitError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.calculus import elementary_antiderivative, value_at
from symbolic_bath.scalars.cases import substituted
from symbolic_bath.scalars.definedness import conditions_for
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.names import unused_name
from symbolic_bath.scalars.signs import NONNEGATIVE, POSITIVE
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero

_SEARCH_SECONDS = 5
_WAVES = [sp.sin, sp.cos, sp.sinh, sp.cosh]
_ENTIRE = (sp.Add, sp.Mul, sp.exp, sp.erf, sp.erfi, *_WAVES)


def definite_integral(
    f: sp.Expr,
    t: sp.Symbol,
    lower: sp.Expr,
    upper: sp.Expr,
    assumptions: Assumptions = NO_ASSUMPTIONS,
) -> sp.Expr:
    """∫ f dt along the real line, wherever the result is defined.

    A term is integrated if an antiderivative is found, differentiates back, and is shown to be
    continuous on the range. The others stay as `Integral`s. The limits may contain `t`.

    >>> t, rate = sp.symbols("t gamma", positive=True)
    >>> definite_integral(rate * sp.exp(-rate * t), t, 0, t)
    1 - exp(-gamma*t)
    """
    lower, upper = (sp.Integer(end) if isinstance(end, int) else end for end in (lower, upper))
    s = sp.Dummy("s", real=True)
    index = _integration_variable(t, f, sp.Tuple(lower, upper))
    f, limit = substituted(f, t, s), (s, lower, upper)
    if (whole := _integral(f, limit, assumptions, _by_radicands(f, s, assumptions))) is not None:
        return tidy(whole, assumptions)
    closed, left = [], []
    for term in sp.Add.make_args(sp.expand_mul(f, deep=False)):
        factor, varying = term.as_independent(s, as_Add=False)
        guesses = (search(varying, s) for search in (_by_exponentials, _by_table))
        value = _by_gamma_function(varying, limit, assumptions)
        if value is None:
            value = _integral(varying, limit, assumptions, guesses)
        if value is None:
            left.append(factor * sp.Integral(varying.xreplace({s: index}), (index, lower, upper)))
        else:
            closed.append(factor * value)
    return tidy(sp.Add(*closed), assumptions) + sp.Add(*left)


@lru_cache(maxsize=256)
def with_integrals_evaluated(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """`expr` with each outermost definite integral replaced by a value that has no new pole."""
    if not expr.has(sp.Integral) or isinstance(expr, sp.Sum | sp.Product | sp.Subs):
        return expr
    if not isinstance(expr, sp.Integral):
        return expr.func(*(with_integrals_evaluated(arg, assumptions) for arg in expr.args))
    if len(expr.limits) > 1 or len(expr.limits[0]) < 3 or expr.function.has(sp.Integral):
        return expr
    if not all(x.is_extended_real or assumptions.is_real(x) for x in expr.limits[0][1:]):
        return expr
    [(s, lower, upper)] = expr.limits
    value = definite_integral(expr.function, s, lower, upper, assumptions)
    return expr if value.has(sp.Integral) or conditions_for(value, assumptions) else value


def _integration_variable(t: sp.Symbol, f: sp.Expr, limits: sp.Tuple) -> sp.Symbol:
    """A variable of integration that cannot be confused with a limit or a parameter."""
    taken = {x.name for x in (f.atoms(sp.Symbol) - {t}) | limits.atoms(sp.Symbol)}
    name = unused_name(t.name, taken)
    return t if name == t.name else sp.Symbol(name, real=True)


def _integral(
    f: sp.Expr, limit: tuple, assumptions: Assumptions, guesses: Iterable[sp.Expr | None]
) -> sp.Expr | None:
    """The integral, from the first of `guesses` that is shown to be an antiderivative."""
    s, lower, upper = limit
    on_range = assumptions
    for low, high in ((lower, upper), (upper, lower)):
        if not (low - high).has(sp.oo, -sp.oo, sp.nan) and assumptions.is_nonnegative(high - low):
            on_range = assumptions.plus(s >= low, s <= high)
            break
    for primitive in guesses:
        if primitive is None or not is_continuous(primitive, s, on_range):
            continue
        if _has_discrete_pole(primitive, assumptions):
            continue
        if is_zero(sp.diff(primitive, s) - f, on_range):
            ends = [value_at(primitive, s, end, assumptions) for end in (upper, lower)]
            if not sp.Tuple(*ends).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
                return ends[0] - ends[1]
    return None


def _has_discrete_pole(primitive: sp.Expr, assumptions: Assumptions) -> bool:
    """The pole of exp(ins)/n at n = 0 can cancel between the limits, and leave a wrong value."""
    conditions = conditions_for(primitive, assumptions)
    return any(all(x.is_integer for x in condition.free_symbols) for condition in conditions)


def _by_gamma_function(f: sp.Expr, limit: tuple, known: Assumptions) -> sp.Expr | None:
    """Euler's integral of s^a exp(−c s^b) over s > 0, and Gaussian moments over the whole line."""
    s, lower, upper = limit
    a, exponent = sp.S.Zero, sp.S.Zero
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(f)):
        if base is not sp.E and (base != s or power.has(s)):
            return None
        a, exponent = (a, exponent + power) if base is sp.E else (a + power, exponent)
    polynomial = exponent.as_poly(s) if upper is sp.oo and exponent.has(s) else None
    if polynomial is None or not known.signs(a + 1) == known.signs(-polynomial.LC()) == POSITIVE:
        return None
    b, c, offset = polynomial.degree(), -polynomial.LC(), polynomial.TC()
    if lower == 0 and len(sp.Poly(exponent - offset, s).terms()) == 1:
        return sp.exp(offset) * sp.gamma((a + 1) / b) / (b * c ** ((a + 1) / b))
    if lower is -sp.oo and b == 2 and a.is_Integer:
        source = sp.Dummy()
        generating = sp.sqrt(sp.pi / c) * sp.exp(offset + source**2 / (4 * c))
        return sp.diff(generating, source, a).subs(source, polynomial.nth(1))
    return None


def _by_radicands(f: sp.Expr, s: sp.Dummy, assumptions: Assumptions) -> Iterator[sp.Expr]:
    """Multiples of √R and of its inverse tangents and arsinh, for the radicands R in `f`."""
    roots = [x for x in f.atoms(sp.Pow) if x.has(s) and x.exp.is_Rational and x.exp.q == 2]
    radicands = [x.base for x in sp.ordered(roots)]
    for radicand, outer in product(radicands, (sp.atan, sp.asinh, sp.atanh, sp.Id)):
        primitive = outer(sp.sqrt(radicand))
        factor = tidy(
            f / sp.diff(primitive, s), assumptions.plus(sp.Gt(radicand, 0, evaluate=False))
        )
        if not factor.has(s):
            yield factor * primitive


def _by_exponentials(f: sp.Expr, s: sp.Dummy) -> sp.Expr | None:
    waves = {wave: wave.rewrite(sp.exp) for wave in f.atoms(*_WAVES) if wave.has(s)}
    parts = []
    for term in sp.Add.make_args(sp.expand(f.xreplace(waves))):
        factor, varying = term.as_independent(s, as_Add=False)
        if (found := elementary_antiderivative(varying, s)) is None:
            return None
        parts.append(factor * found[0])
    return sp.Add(*parts)


def _by_table(f: sp.Expr, s: sp.Dummy) -> sp.Expr | None:
    if f.has(AppliedUndef):
        return None
    with suppress(LimitError, NotImplementedError, sp.PolynomialError):
        found = within(_SEARCH_SECONDS, lambda: manualintegrate(f, s))
        return found.replace(sp.Piecewise, lambda *pieces: pieces[0][0])
    return None


def is_continuous(expr: sp.Expr, s: sp.Dummy, known: Assumptions) -> bool:
    """True only if `expr` is continuous in `s` on the range, and analytic nearly everywhere."""
    if expr == s or not expr.has(s):
        return True
    if isinstance(expr, sp.Derivative):
        return isinstance(expr.expr, AppliedUndef) and expr.expr.args == (s,)
    if not all(is_continuous(arg, s, known) for arg in expr.args):
        return False
    x = expr.args[0]
    if expr.is_Pow:
        if is_integer(expr.exp):
            return known.is_nonnegative(expr.exp) or 0 not in known.signs(x)
        return known.signs(x) <= (NONNEGATIVE if known.signs(expr.exp) == POSITIVE else POSITIVE)
    if isinstance(expr, sp.log):
        return known.signs(x) == POSITIVE
    if isinstance(expr, sp.atanh):
        return known.signs(1 - x**2) == POSITIVE and known.is_real(x)
    if isinstance(expr, sp.asin | sp.acos):
        return known.is_nonnegative(1 - x) and known.is_nonnegative(1 + x)
    if isinstance(expr, sp.tan | sp.sec):
        return 0 not in known.signs(sp.cos(x))
    if isinstance(expr, sp.atan | sp.tanh | sp.sech | sp.asinh):
        return known.is_real(x)
    return isinstance(expr, (*_ENTIRE, AppliedUndef))
