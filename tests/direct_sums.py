"""Sums evaluated term by term in mpmath, with none of the library's rules."""

import itertools
import operator
import random

import mpmath as mp
import sympy as sp

k, j, i = sp.symbols("k j i", integer=True)
n, m, r = sp.symbols("n m r", integer=True, nonnegative=True)
d = sp.Symbol("d", integer=True)
x, y, a, b = sp.symbols("x y a b")
theta = sp.Symbol("theta", real=True)
p = sp.Symbol("p", positive=True)
f = sp.Function("f")

NAMES = {str(symbol): symbol for symbol in (k, j, i, n, m, r, d, x, y, a, b, theta, p, f)}
NAMES |= {"C": sp.binomial, "F": sp.factorial, "S": sp.Sum, "P": sp.Product}

_SMALL = [sp.Rational(*pair) for pair in ((1, 3), (-2, 7), (1, 5), (-1, 9), (2, 11))]
_SPECIAL = [sp.Integer(value) for value in (0, 1, -1, 2, -2, -3)] + [sp.S.Half, sp.I / 3]
_MAX_TERMS = 250
_COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
_COMPARISONS |= {">": operator.gt, ">=": operator.ge}


class Undefined(Exception):
    """There is a pole at the point."""


class Unsettled(Undefined):
    """A series has not converged within the terms that were added."""


def parse(text):
    return sp.parse_expr(text, NAMES)


def points(expr, count, seed=0):
    """All zeros, then seeded values of the free symbols, with special ones mixed in."""
    rng = random.Random(seed)
    symbols = sorted(expr.free_symbols, key=str)
    for trial in range(count if symbols else 1):
        point = {}
        for symbol in symbols:
            if symbol.is_integer:
                value = sp.Integer(rng.randint(0 if symbol.is_nonnegative else -4, min(trial, 7)))
            else:
                value = rng.choice(_SPECIAL if rng.random() < 0.3 else _SMALL)
                value = (abs(value) or sp.S.One) if symbol.is_positive else value
                value = sp.re(value) if symbol.is_real else value
            point[symbol] = value
        yield point


def disagreements(original, claimed, conditions=(), count=24):
    """The points at which `original` is defined and `claimed` is not its value.

    Also returns how many points were compared.
    """
    found, compared = [], 0
    for point in points(sp.Tuple(original, claimed), count):
        with mp.workdps(50):
            values = {symbol: _value(number, {}) for symbol, number in point.items()}
            try:
                if not all(_value(c, values) for c in conditions if not isinstance(c, str)):
                    continue
                expected = _value(original, values)
            except Undefined:
                continue
            try:
                actual = _value(claimed, values)
            except Unsettled:
                continue
            except Undefined:
                actual = None
            compared += 1
            if actual is None or abs(actual - expected) > 1e-18 * (1 + abs(expected)):
                found.append((point, expected, actual))
    return found, compared


def _value(expr, values):
    try:
        result = _unchecked(expr, values)
    except (ZeroDivisionError, ValueError, TypeError) as error:
        raise Undefined from error
    if not mp.isfinite(result):
        raise Undefined
    # Rounding must not hide that a denominator, or an argument of Γ, is an integer.
    nearest = mp.nint(mp.re(result))
    return nearest if expr.is_Add and abs(result - nearest) < 1e-44 else result


def _unchecked(expr, values):
    if expr.is_Symbol:
        return values[expr]
    if expr in (sp.true, sp.false):
        return bool(expr)
    if expr.is_Atom:
        return mp.mpmathify(expr.evalf(mp.mp.dps))
    if isinstance(expr, sp.Sum | sp.Product):
        return _iterated(expr, values)
    if isinstance(expr, sp.Piecewise):
        pieces = (_value(piece, values) for piece, case in expr.args if _value(case, values))
        return next(pieces, mp.nan)
    if isinstance(expr, sp.hyper):
        return _hypergeometric(expr, values)
    if expr.is_Pow and isinstance(expr.base, sp.factorial | sp.gamma) and expr.exp.is_negative:
        argument = _value(expr.base.args[0], values) + isinstance(expr.base, sp.factorial)
        return mp.rgamma(argument) ** _value(-expr.exp, values)
    args = [_value(arg, values) for arg in expr.args]
    if expr.is_Relational:
        return _COMPARISONS[expr.rel_op](*args)
    name = type(expr).__name__
    return (_FUNCTIONS.get(name) or getattr(mp, name))(*args)


def _iterated(expr, values):
    *inner, (index, lower, upper) = expr.limits
    body = expr.func(expr.function, *inner) if inner else expr.function
    start = int(_value(lower, values))
    indices = (
        itertools.count(start) if upper is sp.oo else range(start, int(_value(upper, values)) + 1)
    )
    terms = (_value(body, values | {index: mp.mpf(value)}) for value in indices)
    if upper is sp.oo:
        return _series(terms)
    return (mp.fsum if isinstance(expr, sp.Sum) else mp.fprod)(terms)


def _series(terms):
    total, small = 0, 0
    for term in itertools.islice(terms, _MAX_TERMS):
        total += term
        small = small + 1 if abs(term) < 1e-24 else 0
        if small > 16:
            return total
    raise Unsettled


def _hypergeometric(function, values):
    upper, lower = ([_value(arg, values) for arg in side] for side in (function.ap, function.bq))
    z = _value(function.argument, values)

    def terms():
        term = 1
        for step in itertools.count():
            yield term
            if term := term * z * mp.fprod(x + step for x in upper):
                term /= (step + 1) * mp.fprod(x + step for x in lower)

    return _series(terms())


def _rising(start, length):
    if not mp.isint(length):
        return mp.rf(start, length)
    if length < 0:
        return 1 / _rising(start + length, -length)
    return mp.fprod(start + step for step in range(int(length)))


def _binomial(top, bottom):
    if not mp.isint(bottom):
        return mp.gamma(top + 1) * mp.rgamma(bottom + 1) * mp.rgamma(top - bottom + 1)
    return 0 if bottom < 0 else _rising(top - bottom + 1, bottom) / mp.factorial(bottom)


def _harmonic(count, order=1):
    return mp.fsum(mp.mpf(step + 1) ** -order for step in range(int(count)))


_FUNCTIONS = {
    "Add": lambda *args: mp.fsum(args),
    "Mul": lambda *args: mp.fprod(args),
    "Pow": mp.power,
    "And": lambda *args: all(args),
    "Or": lambda *args: any(args),
    "Not": operator.not_,
    "Min": min,
    "Max": max,
    "Abs": abs,
    "Mod": operator.mod,
    "ceiling": mp.ceil,
    "conjugate": mp.conj,
    "KroneckerDelta": lambda u, v: mp.mpf(u == v),
    "RisingFactorial": _rising,
    "FallingFactorial": lambda start, length: _rising(start - length + 1, length),
    "binomial": _binomial,
    "factorial2": mp.fac2,
    "harmonic": _harmonic,
    "polygamma": mp.psi,
    "catalan": lambda count: _binomial(2 * count, count) / (count + 1),
    "laguerre": lambda order, z: mp.laguerre(order, 0, z, zeroprec=400),
    "assoc_laguerre": lambda *args: mp.laguerre(*args, zeroprec=400),
    "hermite": lambda *args: mp.hermite(*args, zeroprec=400),
    "f": lambda *args: mp.sin(
        1 + mp.fsum((place + 2) * arg**2 + arg for place, arg in enumerate(args))
    ),
}
