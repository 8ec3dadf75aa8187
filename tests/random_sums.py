"""Seeded sums of binomials, factorials, powers and rational functions, with awkward ranges."""

import random

import sympy as sp
from direct_sums import a, d, k, m, n, theta, x, y
from sympy import binomial, factorial


def random_sum(seed):
    pick = random.Random(seed).choice

    def shift():
        return pick([0, 0, 0, 1, -1, 2, -2])

    def factor():
        top = pick([n, n, m, n + k, m + k, 2 * k, k, 2 * n, n - k, -n, a, d, 3]) + shift()
        bottom = pick([k, k, k, n - k, m, 2 * k, m - k]) + shift()
        return pick(
            [
                *[binomial(top, bottom)] * 4,
                binomial(n, k),
                1 / factorial(bottom),
                pick([factorial(k + shift()), sp.rf(pick([a, -n, m]), k), 1 / binomial(n, k)]),
                pick([k, k - n, k**2, 2 * k - m, k + a]) + shift(),
                1 / (pick([k, k + n, k - m, 2 * k + 1, k + a]) + shift() + 1),
                pick([sp.sqrt(k + shift()), sp.KroneckerDelta(k, m), sp.Abs(k - m), sp.Min(k, m)]),
            ]
        )

    power = pick([1, (-1) ** k, (-1) ** k, x**k, x**k * y ** (n - k), 2**k, (-1) ** (k * m)])
    power = pick([power, power, power, m**k, sp.cos(k * theta), (1 - x) ** (k + shift())])
    upper = pick([n, n, n, n + shift(), 2 * n, m, sp.Min(n, m), sp.floor(n / 2), d, sp.oo, sp.oo])
    summand = sp.Mul(*(factor() for _ in range(pick([1, 1, 2, 2, 3]))), power)
    summand *= x**k if upper is sp.oo and not summand.has(x) else 1
    kind = sp.Product if upper is not sp.oo and pick(range(12)) == 0 else sp.Sum
    return kind(summand, (k, pick([0, 0, 0, 0, 1, m, -1]), upper))
