"""Seeded random claims, many of them subtly false, against values computed with mpmath."""

import operator
import random
from functools import reduce

import mpmath as mp
import pytest
import sympy as sp

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.zero import is_zero

z, w = sp.symbols("z w")
x, y = sp.symbols("x y", real=True)
t = sp.Symbol("t", nonnegative=True)
n, k = sp.symbols("n k", integer=True, nonnegative=True)
i, j = sp.symbols("i j", integer=True)
half = sp.S.Half

REALS = [0, 1, -1, 2, -2, 0.5, -0.5, 0.25, 3.5, -4.25, 7]
VALUES = {
    **dict.fromkeys([z, w], [*REALS, 1j, -1j, 1 + 1j, -2 + 0.5j, -0.5 - 4j, 2j]),
    **dict.fromkeys([x, y], REALS),
    **dict.fromkeys([n, k], [0, 0, 1, 1, 2, 3, 4]),
    **dict.fromkeys([i, j], range(-3, 4)),
    t: [0, 0.25, 1, 2, 5],
}
FACTS = [
    *(x > 0, x <= 0, x * y >= 0, x < y, x**2 < 1, z > 0, abs(z) < 1, sp.sin(x) >= 0, t <= 1),
    *(n >= k, n < k, i < 0, i + j >= 0, n <= 1, sp.Ne(n, 0), sp.Ne(i, j), sp.Eq(n, k + 1)),
    *(sp.Eq(x * y, 0), sp.Eq(x**2, y**2), sp.Eq(abs(z), 1), sp.Eq(z * w, 1), sp.Eq(z**2, x)),
]
FUNCTIONS = [
    *(sp.exp, sp.log, sp.sqrt, sp.sqrt, sp.sin, sp.cos, sp.tanh, sp.Abs, sp.conjugate, sp.re),
    *(sp.arg, sp.sign, sp.acos, sp.asin, sp.atan, sp.acosh, sp.asinh, sp.atanh),
]
EXPONENTS = [2, 2, -1, -2, 3, half, -half, 3 * half, half / 2, n, i, n - 1, n / 2, x, z]


class Undefined(Exception):
    pass


def power(base, exponent):
    if base == 0 and exponent != 0:
        if mp.re(exponent) > 0:
            return 0
        raise Undefined
    return mp.power(base, exponent)


def binomial(top, bottom):
    if mp.isint(bottom):
        return mp.fprod((top - r) / (r + 1) for r in range(int(bottom))) if bottom >= 0 else 0
    return mp.gamma(top + 1) * mp.rgamma(bottom + 1) * mp.rgamma(top - bottom + 1)


def rising(first, count):
    if count < 0:
        return 1 / rising(first + count, -count)
    return mp.fprod(first + r for r in range(int(count)))


RULES = {
    sp.Add: lambda *terms: mp.fsum(terms),
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: power,
    sp.Abs: abs,
    sp.conjugate: mp.conj,
    sp.binomial: binomial,
    sp.rf: rising,
    sp.ff: lambda first, count: rising(first - count + 1, count),
    sp.KroneckerDelta: lambda a, b: int(a == b),
    sp.Min: min,
    sp.Max: max,
    sp.Mod: operator.mod,
    sp.arg: lambda a: mp.im(mp.log(a)) + 0 / a,
}


def value(expr, point):
    """The value, with rounding errors removed so that they cannot cross a cut or a pole."""
    if expr.is_Atom:
        if expr in point:
            return mp.mpmathify(point[expr])
        if not expr.is_finite:
            raise Undefined
        return mp.j if expr is sp.I else expr._to_mpmath(mp.mp.prec)
    if expr.is_Pow and isinstance(expr.base, sp.factorial | sp.gamma) and expr.exp.is_negative:
        argument = value(expr.base.args[0], point) + isinstance(expr.base, sp.factorial)
        if mp.rgamma(argument) == 0:
            return mp.mpf(0)
    try:
        rule = RULES.get(expr.func) or getattr(mp, expr.func.__name__)
        result = mp.mpmathify(rule(*(value(arg, point) for arg in expr.args)))
    except (ZeroDivisionError, ValueError, AttributeError):
        raise Undefined from None
    if not mp.isfinite(result) or abs(result) > 1e9 or 1e-45 < abs(result) < 1e-12:
        raise Undefined
    real, imaginary = (
        mp.nint(part) if abs(part - mp.nint(part)) < 1e-45 else part
        for part in (mp.re(result), mp.im(result))
    )
    return mp.mpc(real, imaginary) if imaginary else real


def holds(fact, point):
    gap = value(fact.lhs - fact.rhs, point)
    if isinstance(fact, sp.Eq | sp.Ne):
        return (gap == 0) == isinstance(fact, sp.Eq)
    return not mp.im(gap) and bool(fact.func(int(mp.sign(gap)), 0))


def sampled(rng, expr, facts):
    for _ in range(40):
        point = {symbol: rng.choice(choices) for symbol, choices in VALUES.items()}
        with mp.workdps(80):
            try:
                if all(holds(fact, point) for fact in facts):
                    yield point, value(expr, point)
            except Undefined:
                continue


def analytic(rng, depth):
    if depth == 0:
        return sp.S(rng.choice([z, z, w, x, x, y, t, n, i, sp.I, sp.I * x, -1, 1, 2, half]))
    a, kind = analytic(rng, depth - 1), rng.random()
    if kind < 0.3:
        return rng.choice(FUNCTIONS)(a)
    if kind < 0.6:
        return a ** rng.choice(EXPONENTS)
    combine = rng.choice([operator.add, operator.sub, operator.mul, operator.mul, operator.truediv])
    return combine(a, analytic(rng, rng.randrange(depth)))


def combinatorial(rng):
    def index():
        return rng.choice([n, k, i, j, n - k, -n, 2 * n, n + k, i - j]) + rng.randint(-1, 1)

    makers = [
        lambda: sp.binomial(rng.choice([index(), index(), z, -z, -half]), index()),
        lambda: rng.choice([sp.rf, sp.ff])(rng.choice([index(), x, half]), index()),
        lambda: sp.factorial(index()) ** rng.choice([1, -1, -1, half, -half]),
        lambda: sp.KroneckerDelta(index(), index()),
        lambda: rng.choice([sp.Min, sp.Max])(index(), index()),
        lambda: index() ** rng.choice([1, half, k]),
    ]
    return reduce(operator.mul, (rng.choice(makers)() for _ in range(rng.randint(1, 2))))


# Rewritings that hold at most points, or on one branch.
CARELESS = [
    lambda e: sp.expand(e, force=True),
    lambda e: sp.powdenest(e, force=True),
    lambda e: sp.powsimp(e, force=True),
    lambda e: e.rewrite(sp.log),
    lambda e: e.replace(sp.Abs, lambda a: sp.sqrt(a**2)),
    lambda e: e.replace(sp.Abs, lambda a: sp.sqrt(sp.expand(a * sp.conjugate(a)))),
    lambda e: e.replace(sp.Pow, lambda b, p: (b**2) ** (p / 2)),
    lambda e: e.replace(sp.Pow, lambda b, p: (-1) ** p * (-b) ** p),
    lambda e: e.replace(sp.Pow, lambda b, p: (1 / b) ** -p),
    lambda e: e.replace(sp.Pow, lambda b, p: sp.conjugate(sp.conjugate(b) ** sp.conjugate(p))),
    lambda e: sp.log(sp.exp(e)),
    lambda e: sp.sqrt(sp.expand(e**2)),
    lambda e: sp.conjugate(e),
    lambda e: sp.Abs(e),
]
CARELESS_AT_EDGES = [
    lambda e: e.replace(sp.binomial, lambda a, b: sp.binomial(a, sp.expand(a - b))),
    lambda e: e.replace(sp.binomial, lambda a, b: (-1) ** b * sp.binomial(b - a - 1, b)),
    lambda e: e.replace(sp.binomial, lambda a, b: sp.binomial(a + 1, b) - sp.binomial(a, b - 1)),
    lambda e: e.replace(sp.binomial, lambda a, b: sp.ff(a, b) / sp.factorial(b)),
    lambda e: e.replace(sp.rf, lambda a, b: sp.factorial(b) * sp.binomial(a + b - 1, a - 1)),
    lambda e: e.replace(sp.rf, lambda a, b: a * sp.rf(a + 1, b - 1)),
    lambda e: e.replace(sp.ff, lambda a, b: (-1) ** b * sp.rf(-a, b)),
    lambda e: e.replace(sp.factorial, lambda a: sp.factorial(a + 1) / (a + 1)),
    lambda e: e * (1 - sp.KroneckerDelta(n, 0)),
    lambda e: e * (1 - sp.KroneckerDelta(i, -1)),
    lambda e: e.subs(n, k),
    lambda e: sp.Abs(e),
    lambda e: 0,
]


def claim(rng):
    """An expression, a careless rewriting of it, and assumptions about its symbols."""
    while True:
        discrete = rng.random() < 0.4
        try:
            lhs = combinatorial(rng) if discrete else analytic(rng, rng.randint(2, 3))
            rhs = sp.S(rng.choice(CARELESS_AT_EDGES if discrete else CARELESS)(lhs))
        except (TypeError, ValueError, ZeroDivisionError, RecursionError):
            continue
        if lhs != rhs and lhs.free_symbols and not (lhs - rhs).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            relevant = [fact for fact in FACTS if fact.free_symbols & lhs.free_symbols]
            return lhs, rhs, rng.sample(relevant, min(rng.randint(0, 2), len(relevant)))


def check(rng):
    """Check one claim and the signs of its left side; return whether it was proved."""
    lhs, rhs, facts = claim(rng)
    known = Assumptions(facts)
    signs = known.signs(lhs)
    for point, found in sampled(rng, lhs, facts):
        possible = {-1, 1} if mp.im(found) else {int(mp.sign(found))}
        assert possible <= signs, (lhs, facts, signs, point)
        assert not (mp.im(found) and known.is_real(lhs)), (lhs, facts, point)
    proved = is_zero(lhs - rhs, known)
    for point, gap in sampled(rng, lhs - rhs, facts) if proved else ():
        assert abs(gap) < 1e-12, (lhs, rhs, facts, point)
    return proved


@pytest.mark.parametrize("seed", range(3))
def test_what_is_proved_holds_at_every_sampled_point(seed):
    rng = random.Random(seed)
    verdicts = [check(rng) for _ in range(50)]
    assert 5 < sum(verdicts) < 45
