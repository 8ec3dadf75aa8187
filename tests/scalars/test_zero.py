"""Identities that the zero test proves, and near misses that it must not."""

import pytest
import sympy as sp
from sympy import (
    Abs,
    Derivative,
    Eq,
    I,
    Integral,
    KroneckerDelta,
    LeviCivita,
    Max,
    Min,
    Mod,
    Ne,
    Piecewise,
    Rational,
    Sum,
    acos,
    acosh,
    arg,
    asin,
    asinh,
    atan,
    atanh,
    binomial,
    conjugate,
    cos,
    cosh,
    exp,
    factorial,
    factorial2,
    ff,
    floor,
    gamma,
    im,
    log,
    pi,
    re,
    rf,
    sign,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)

from symbolic_bath.errors import LimitError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.zero import is_zero, prove_zero

z, w = sp.symbols("z w")
x, y, s = sp.symbols("x y s", real=True)
p, q = sp.symbols("p q", positive=True)
t, nbar = sp.symbols("t nbar", nonnegative=True)
n, m, k = sp.symbols("n m k", integer=True, nonnegative=True)
i, j, l = sp.symbols("i j l", integer=True)
f, g = sp.Function("f"), sp.Function("g", real=True)
half = Rational(1, 2)
eta = exp(-p * t)
delta = KroneckerDelta
in_three = [index >= 1 for index in (i, j)] + [index <= 3 for index in (i, j)]

# Each entry is the two sides, and then the assumptions.
TRUE = [
    (sin(z), 2 * sin(z / 2) * cos(z / 2)),
    (tan(z + w) * (1 - tan(z) * tan(w)), tan(z) + tan(w)),
    (cosh(z) ** 2 - sinh(z) ** 2, 1),
    (1 / (exp(p) - 1), (1 / tanh(p / 2) - 1) / 2),
    (cos(f(t)) ** 2, (1 + cos(2 * f(t))) / 2),
    (exp(I * x * t * (n - m)), exp(I * x * t) ** n * exp(-I * x * t * m)),
    (exp(z / (1 + z)) * exp(1 / (1 + z)), sp.E),
    (exp(I * pi / 4), (1 + I) / sqrt(2)),
    (sum(exp(2 * pi * I * r / 7) for r in range(1, 7)), -1),
    (cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7), half),
    (exp(I * pi * j), (-1) ** j),
    (I**j * (-I) ** j, 1),
    (I**j, cos(pi * j / 2) + I * sin(pi * j / 2)),
    ((-1) ** (j**2), (-1) ** j),
    ((1 + I) ** n, 2 ** (n / 2) * exp(I * pi * n / 4)),
    (log(p * q**2 / 6), log(p) + 2 * log(q) - log(2) - log(3)),
    (exp(z * log(w)), w**z),
    (log(exp(I * x)), I * x, x > -pi, x < pi),
    (sin(2 * acos(z)), 2 * z * sqrt(1 - z**2)),
    (cosh(2 * acosh(z)), 2 * z**2 - 1),
    (sinh(2 * asinh(z)), 2 * z * sqrt(1 + z**2)),
    (cos(2 * atan(x)), (1 - x**2) / (1 + x**2)),
    (exp(I * atan(x)), (1 + I * x) / sqrt(1 + x**2)),
    (exp(2 * atanh(z)), (1 + z) / (1 - z)),
    (asin(z) + acos(z), pi / 2),
    (cos(atan(x) / 2) ** 2, (1 + 1 / sqrt(1 + x**2)) / 2),
    ((z + z * w) ** j, z**j * (1 + w) ** j),
    ((z / (1 + z)) ** n, (1 - 1 / (1 + z)) ** n),
    ((z**2 - 1) ** n, (-1) ** n * (1 - z) ** n * (1 + z) ** n),
    ((1 - eta) ** (x + 1), (1 - eta) * (exp(p * t) - 1) ** x * eta**x),
    ((x**2) ** y, Abs(x) ** (2 * y)),
    (4**z * 9**z, 6 ** (2 * z)),
    (conjugate(z) ** n * z**n, Abs(z) ** (2 * n)),
    (Abs(z + w) ** 2, Abs(z) ** 2 + Abs(w) ** 2 + 2 * re(z * conjugate(w))),
    (
        Abs(exp(-(Abs(z) ** 2) / 2 + conjugate(z) * w - Abs(w) ** 2 / 2)) ** 2,
        exp(-(Abs(z - w) ** 2)),
    ),
    (Abs(z) * exp(I * arg(z)), z),
    (sqrt(re(z) ** 2 + im(z) ** 2), Abs(z)),
    (Abs(x + I * y), sqrt(x**2 + y**2)),
    (Abs(f(t)) ** 2, f(t) * conjugate(f(t))),
    (sign(x) * Abs(x), x),
    (conjugate(sqrt(z)) * sqrt(z), Abs(z)),
    ((exp(I * x) * tanh(p)) ** n, exp(I * n * x) * sinh(p) ** n / cosh(p) ** n),
    (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
    (1 / (sqrt(x**2 + p**2) - x), (sqrt(x**2 + p**2) + x) / p**2),
    (sqrt(4 * x**2 + 4 * p**2), 2 * sqrt(x**2 + p**2)),
    (sqrt(1 - eta), sqrt(exp(p * t) - 1) * exp(-p * t / 2)),
    (sqrt(1 - cos(x) ** 2), Abs(sin(x))),
    (sqrt(1 - cos(x) ** 2), sin(x), x >= 0, x <= pi),
    (sqrt(1 - tanh(x) ** 2), 1 / cosh(x)),
    (sqrt(n + 1) * sqrt(factorial(n)), sqrt(factorial(n + 1))),
    (sqrt(n * m + n), sqrt(n) * sqrt(m + 1)),
    (sqrt(n) / sqrt(factorial(n)), 1 / sqrt(factorial(n - 1))),
    (sqrt(factorial(n) / factorial(n - 2)), sqrt(n * (n - 1))),
    (
        sqrt(factorial(n) / factorial(n - k)) * sqrt(n - k),
        sqrt(factorial(n) / factorial(n - k - 1)),
    ),
    (sqrt(binomial(n, k) * factorial(k)), sqrt(factorial(n) / factorial(n - k))),
    (n / factorial(n), 1 / factorial(n - 1)),
    (binomial(n + 1, k), binomial(n, k) + binomial(n, k - 1)),
    (binomial(i + 1, j), binomial(i, j) + binomial(i, j - 1)),
    (binomial(z + 1, k), binomial(z, k) + binomial(z, k - 1)),
    (binomial(n, j), binomial(n, n - j)),
    (k * binomial(n, k), n * binomial(n - 1, k - 1)),
    (binomial(-n - 1, k), (-1) ** k * binomial(n + k, k)),
    (binomial(-z, k), (-1) ** k * binomial(z + k - 1, k)),
    (binomial(-half, n), (-Rational(1, 4)) ** n * binomial(2 * n, n)),
    (factorial(2 * n), 4**n * factorial(n) * rf(half, n)),
    (factorial2(2 * n - 1), factorial(2 * n) / (2**n * factorial(n))),
    (factorial2(n + 1) * factorial2(n), factorial(n + 1)),
    (rf(-n, k), (-1) ** k * factorial(n) / factorial(n - k)),
    (rf(n, k + 1), rf(n, k) * (n + k)),
    (ff(z, k), (-1) ** k * rf(-z, k)),
    (ff(n, k), binomial(n, k) * factorial(k)),
    (gamma(z) * gamma(1 - z), pi / sin(pi * z)),
    (binomial(0, j), delta(j, 0)),
    (sp.Pow(0, n), delta(n, 0)),
    (delta(n, m + 1) * sqrt(n), delta(n - 1, m) * sqrt(m + 1)),
    (delta(i, j) * delta(j, l) * f(i), delta(i, l) * delta(i, j) * f(l)),
    (delta(2 * i, 2 * j + 1), 0),
    (delta(n + m, 0), delta(n, 0) * delta(m, 0)),
    (sum(LeviCivita(i, j, r) ** 2 for r in (1, 2, 3)), 1 - delta(i, j), *in_three),
    (Min(x, y) + Max(x, y), x + y),
    (Max(x, y), (x + y + Abs(x - y)) / 2),
    (Piecewise((0, Eq(n, 0)), (1 / factorial(n - 1), True)), n / factorial(n)),
    (Piecewise((1, Eq(Mod(j, 2), 0)), (0, True)), (1 + (-1) ** j) / 2),
    (floor(j / 2) + floor((j + 1) / 2), j),
    (n**2, n, n <= 1),
    (sin(x) ** 2, 1 - eta, Eq(cos(x) ** 2, eta)),
    (cos(2 * f(t)), 2 * eta - 1, Eq(cos(f(t)) ** 2, eta)),
    (tan(x) ** 2, exp(p * t) - 1, Eq(cos(x) ** 2, eta)),
    (cos(x), exp(-p * t / 2), Eq(cos(x) ** 2, eta), cos(x) >= 0),
    (z * conjugate(z), 1 + w * conjugate(w), Eq(Abs(z) ** 2 - Abs(w) ** 2, 1)),
    (z * conjugate(z), 1, Eq(Abs(z), 1)),
    (x**4 - y**4, x**2 - y**2, Eq(x**2 + y**2, 1)),
    (p**2 - q**2, p - q, Eq(p + q, 1)),
    (factorial(n), n * factorial(m), Eq(n, m + 1)),
    (cos(f(t)), cos(p * t), Eq(f(t), p * t)),
    (Derivative(Integral(g(s), (s, 0, t)), t), g(t)),
    (Derivative(cos(Integral(g(s), (s, 0, t))), t), -g(t) * sin(Integral(g(x), (x, 0, t)))),
    (
        Integral(2 * f(s) + p * g(s), (s, 0, t)),
        2 * Integral(f(x), (x, 0, t)) + p * Integral(g(y), (y, 0, t)),
    ),
    (Integral(f(s), (s, 0, x)) + Integral(f(s), (s, x, y)), Integral(f(s), (s, 0, y))),
    (Integral(exp(-p * s), (s, 0, t)), (1 - eta) / p),
    (Integral(Derivative(f(s), s), (s, 0, t)), f(t) - f(0)),
    (f(sin(z) ** 2), f(1 - cos(z) ** 2)),
    (Sum(f(i), (i, 0, n)), Sum(f(j), (j, 0, n))),
    (sp.Float("0.1") * z, z / 10),
    (acos(cos(x)), x, x >= 0, x <= pi),
    (atan(p) + atan(1 / p), pi / 2),
    (log(1 + sqrt(2)), -log(sqrt(2) - 1)),
    (atan(sqrt(exp(p * t) - 1)), acos(exp(-p * t / 2))),
    (sp.acoth(1 + p), log(1 + 2 / p) / 2),
    (sp.beta(n + 1, m + 1), factorial(n) * factorial(m) / factorial(n + m + 1)),
    (sp.catalan(n), binomial(2 * n, n) - binomial(2 * n, n + 1)),
    (sp.harmonic(n + 1, 2), sp.harmonic(n, 2) + 1 / (n + 1) ** 2),
    (cos(x) ** (2 * n) * sin(x) ** (2 * m), eta**n * (1 - eta) ** m, Eq(cos(x) ** 2, eta)),
    (cos(x) ** (n + m), exp(-p * t * (n + m) / 2), Eq(cos(x) ** 2, eta), cos(x) >= 0),
    (cos(x) ** n * sin(x) ** 2, exp(-p * t * n / 2) * (1 - eta), Eq(cos(x), exp(-p * t / 2))),
    (sin(x) ** n, (1 - eta) ** (n / 2), Eq(cos(x) ** 2, eta), x >= 0, x <= pi / 2),
    (sinh(p) ** (2 * n), (exp(q) - 1) ** n, Eq(cosh(p) ** 2, exp(q))),
    (Derivative(Abs(f(x)) ** 2, x), 2 * re(conjugate(f(x)) * Derivative(f(x), x))),
    (delta(z, 0) * z**n, delta(z, 0) * delta(n, 0)),
]

FALSE = [
    (sqrt(z**2), z),
    (sqrt(x**2), x),
    (sqrt(x * y), sqrt(x) * sqrt(y)),
    (sqrt(1 / x), 1 / sqrt(x)),
    (sqrt(exp(2 * I * x)), exp(I * x)),
    ((z * w) ** x, z**x * w**x),
    ((x**2) ** y, x ** (2 * y)),
    (((-1) ** n) ** half, I**n),
    (log(exp(z)), z),
    (log(x * y), log(x) + log(y)),
    (log(x**2), 2 * log(x)),
    (conjugate(sqrt(z)), sqrt(conjugate(z))),
    (conjugate(log(x)), log(x)),
    (acos(cos(x)), x),
    (atan(x) + atan(1 / x), pi / 2),
    (atan(tan(x)), x, x > 0, x < pi),
    (sqrt(1 - cos(x) ** 2), sin(x)),
    (exp(2 * pi * I * x), 1),
    (Abs(z) ** 2, z**2),
    (sign(x) ** 2, 1),
    (sqrt(3 - 2 * sqrt(2)), 1 - sqrt(2)),
    (binomial(i, j), binomial(i, i - j)),
    (binomial(z, w), binomial(z, z - w)),
    (binomial(n - 1, k), binomial(n - 1, n - 1 - k)),
    (binomial(n - 1, n), 0),
    (rf(n, k) * delta(n, 0), 0),
    (delta(n, 0) * z**n, 0),
    (delta(z, 0) * z**n, 0),
    (delta(i, j) * Sum(f(i, j), (j, 0, n)), delta(i, j) * Sum(f(j, j), (j, 0, n))),
    (cos(x), exp(-p * t / 2), Eq(cos(x) ** 2, eta)),
    (x, 0, Eq(x * y, 0)),
    (x**n * y, 0, Eq(x * y, 0)),
    (z, 1, Eq(z**2, 1)),
    (Integral(f(s), (s, 0, t)), Integral(f(s), (s, 1, t))),
    (Integral(Abs(s), (s, -1, 1)), 0),
    (delta(n, 0) * (1 + Sum(sin(n) / n, (j, 1, n))), 0),
    (exp(pi * sqrt(163)), 262537412640768744),
]

UNDEFINED = [
    (sp.nan,),
    (sp.zoo * z,),
    ((sin(z) ** 2 + cos(z) ** 2 - 1) / ((z + 1) ** 2 - z**2 - 2 * z - 1),),
    ((sin(z) ** 2 + cos(z) ** 2 - 1) / (n * delta(n, 0)),),
    (factorial(j) - j * factorial(j - 1), j < 0),
    (sp.S.Zero, x > 1, x < 0),
    (x, n < 0),
    (j, Eq(2 * j, 1)),
]


@pytest.mark.parametrize("case", TRUE, ids=str)
def test_identity_is_proved_and_a_slip_in_it_is_not(case):
    lhs, rhs, *facts = case
    assert is_zero(lhs - rhs, Assumptions(facts))
    assert not is_zero(lhs - (2 * rhs if rhs != 0 else 1), Assumptions(facts))


@pytest.mark.parametrize("case", FALSE, ids=str)
def test_identity_that_fails_somewhere_is_not_proved(case):
    lhs, rhs, *facts = case
    assert not is_zero(lhs - rhs, Assumptions(facts))


@pytest.mark.parametrize("case", UNDEFINED, ids=str)
def test_nothing_is_proved_where_there_is_no_value(case):
    expr, *facts = case
    assert prove_zero(expr, Assumptions(facts)) is None


def test_conditions_name_what_may_be_singular():
    assert prove_zero((z**2 - 1) / (z - 1) - z - 1).conditions == (Ne(z - 1, 0),)
    assert prove_zero((p**2 - 1) / (p + 1) - p + 1).conditions == ()
    assert prove_zero(n * factorial(n - 1) - factorial(n)).conditions == (n - 1 >= 0,)
    assert prove_zero(n / factorial(n) - 1 / factorial(n - 1)).conditions == ()


@pytest.mark.parametrize(
    "case",
    [
        (sp.Pow(9, sp.Pow(9, 9, evaluate=False), evaluate=False) + z,),
        ((z + w) ** 10**6 - (z - w) ** 10**6,),
        (factorial(n + 10**6) - factorial(n),),
        (n**n**n - z, Eq(n, 9)),
        (factorial(n) - z, Eq(n, 10**9)),
    ],
    ids=range(5),
)
def test_enormous_expansions_are_refused(case):
    expr, *facts = case
    with pytest.raises(LimitError):
        is_zero(expr, Assumptions(facts))


def residual_of_the_master_equation(rate):
    u, v, a, b = sp.symbols("u v a b")
    gain = 1 + nbar * (1 - eta)
    mixing = exp(-p * t / 2) / gain * (exp(-I * x * t) * u * a + exp(I * x * t) * v * b)
    F = exp((1 - 1 / gain) * u * v + (1 - eta / gain) * a * b + mixing) / gain
    number = u * F.diff(u) + v * F.diff(v)
    loss = F.diff(u, v) - number / 2
    pump = u * v * F - number / 2 - F
    rotation = -I * x * (u * F.diff(u) - v * F.diff(v))
    return F.diff(t) - rotation - rate * loss - p * nbar * pump


def test_generating_function_solves_the_thermal_master_equation():
    assert is_zero(residual_of_the_master_equation(p * (nbar + 1)))
    assert not is_zero(residual_of_the_master_equation(p * nbar))
