"""Ratios of hypergeometric terms."""

import pytest
import sympy as sp
from sympy import binomial, exp, factorial, rf, sqrt

from symbolic_bath.scalars.ratios import rational_ratio, term_ratio

n, k = sp.symbols("n k", integer=True, nonnegative=True)
x, y = sp.symbols("x y")


@pytest.mark.parametrize(
    ("term", "ratio"),
    [
        (binomial(n, k) * x**k * y ** (n - k), (n - k) * x / ((k + 1) * y)),
        ((-1) ** k * binomial(2 * n, k) ** 2, -((2 * n - k) ** 2) / (k + 1) ** 2),
        (rf(-n, k) * rf(x, k) / factorial(2 * k), (k - n) * (x + k) / (2 * k + 1) / (2 * k + 2)),
        ((1 - exp(-x)) ** k * exp(-k * y / 2), (1 - exp(-x)) * exp(-y / 2)),
        (1 / factorial(k) - 1 / factorial(k + 1), (k + 1) / (k * (k + 2))),
        (x, 1),
    ],
    ids=str,
)
def test_term_ratio(term, ratio):
    assert sp.simplify(term_ratio(term, k) - ratio) == 0


@pytest.mark.parametrize(
    "term", [2 ** (k**2), 1 / sqrt(factorial(k)), 2**k + 1, sp.S.Zero], ids=str
)
def test_term_that_is_not_hypergeometric_has_no_ratio(term):
    assert term_ratio(term, k) is None


def test_rational_ratio():
    assert rational_ratio(factorial(2 * n + 1), 4**n * factorial(n) * rf(sp.S.Half, n)) == 2 * n + 1
    assert rational_ratio(factorial(n), factorial(k)) is None
