"""Closed forms against direct summation, small cases and poles included."""

import json
from pathlib import Path

import pytest
import sympy as sp
from direct_sums import a, disagreements, k, m, n, parse, x, y
from sympy import Sum, binomial, oo

import symbolic_bath as sb

LINES = (Path(__file__).parents[1] / "cases" / "sums.jsonl").read_text().splitlines()

# summand; lower limit; upper limit, with C for binomial and F for factorial
CLOSING = """
k*(k-1)*C(n,k)*x**k*y**(n-k); 0; n
C(n,k)*C(k,m)*x**k; 0; n
(-1)**k*C(n,k)*C(k,m); 0; n
C(a,k)*C(b,n-k); 0; n
(-1)**k*C(n,k)*C(2*n-2*k,n-1); 0; n
C(n,k)*C(n+m,k); 0; n
k*C(n,k)*C(m,k)*F(k)*x**k; 0; n
C(50,k)*x**k; 0; 50
k*C(n,k)*C(m,r-k); 0; r
(-1)**k*C(n,k)**2; 0; n
(-1)**k*C(2*n,k)**3; 0; 2*n
C(n,k)*x**k/(k+1); 0; n
(-1)**(k+1)*C(n,k)/k; 1; n
(-1)**k*k**2*C(n,k); 0; n
(-1)**k*C(n,k); 0; m
k*C(k,m); 0; n
C(k,m)*C(n-k,r); 0; n
C(2*k,k)*C(2*n-2*k,n-k); 0; n
C(n,2*k)*x**(2*k); 0; n
C(n-k,k); 0; n
(-1)**k/C(n,k); 0; n
k*x**k; m; n
k; 0; d
1/(2*k+1)**2; 0; n
cos(k*theta); 0; n
exp(2*pi*I*k*m/(n+1)); 0; n
C(n,k)*Abs(n-2*k); 0; n
C(n,k)*C(m,k)*F(k)*x**(n-k)*y**(m-k); 0; Min(n,m)
rf(-n,k)*rf(a,k)/(rf(b,k)*F(k)); 0; n
KroneckerDelta(k,m)*f(k); 0; n
f(k+2)-f(k); 0; n
KroneckerDelta(k,m)*x**k; 0; floor(n/2)
S(C(n,k)*C(k,j)*x**j,(j,0,k)); 0; n
x**k/F(k-n); 0; oo
x**k/F(k+2); 0; oo
C(k,n)*C(k,m)*x**k; 0; oo
C(n+k-1,k)*x**k; 0; oo
C(n+k,k)*x**k/F(k); 0; oo
C(2*k,k)*(x/4)**k/(k+1); 0; oo
x**k/(k*(k+1)); 1; oo
sqrt(k+1)*x**k/sqrt(F(k)*F(k+1)); 0; oo
"""


def series(text):
    summand, lower, upper = (parse(part.strip()) for part in text.split(";"))
    return Sum(summand, (k, lower, upper))


def assert_equal_in_value(original, closed):
    wrong, compared = disagreements(original, closed, count=10)
    assert compared
    assert not wrong


@pytest.mark.parametrize(
    "case", [json.loads(line) for line in LINES], ids=lambda case: case["term"]
)
def test_sample(case):
    original = series(f"{case['term']}; {case['lower']}; {case['upper']}")
    closed = sb.closed_form(original, timeout=None)
    assert not closed.has(Sum)
    assert closed.has(sp.hyper) == ("hyper" in case["closed_form"])
    assert_equal_in_value(original, closed)


@pytest.mark.parametrize("text", CLOSING.strip().splitlines())
def test_sum_closes(text):
    closed = sb.closed_form(series(text), timeout=None)
    assert not closed.has(Sum)
    assert_equal_in_value(series(text), closed)


@pytest.mark.parametrize("factor", ["2*k-1", "x-k", "m-k", "1-1/(k+1)**2", "x**k"])
def test_product_closes(factor):
    product = sp.Product(parse(factor), (k, 1, n))
    closed = sb.closed_form(product, timeout=None)
    assert not closed.has(sp.Product)
    assert_equal_in_value(product, closed)


@pytest.mark.parametrize(
    "text", ["C(n,k)/(k-3); 0; n", "1/k; 1; oo", "F(k)*x**k; 0; oo", "f(k); 0; n", "k**k; 1; n"]
)
def test_sum_without_a_closed_form_is_unchanged(text):
    assert sb.closed_form(series(text), timeout=None) == series(text)


def test_binomial_theorem_has_no_condition():
    assert sb.closed_form(series("C(n,k)*y**(n-k)*x**k; 0; n")) == (x + y) ** n


def test_result_reads_as_a_person_would_write_it():
    assert sb.closed_form(series("C(k,m); 0; n")) == binomial(n + 1, m + 1)
    assert sb.closed_form(series("(-1)**k*C(n,k); 0; n")) == sp.KroneckerDelta(n, 0)


def test_divergent_series_has_no_value():
    closed = sb.closed_form(Sum(x**k, (k, 0, oo)))
    assert [closed.subs(x, value) for value in (sp.S.Half, 2, -1)] == [2, sp.nan, sp.nan]
    assert sb.closed_form(series("1/C(n+k,k); 0; oo")) == sp.Piecewise((n / (n - 1), n >= 2))


def test_condition_at_a_pole_does_not_restrict_the_rest():
    closed = sb.closed_form(Sum(binomial(a, k) * x**k, (k, 0, oo)), timeout=None)
    assert closed.subs({a: -3, x: 0.5}) == pytest.approx(1.5**-3)


@pytest.mark.parametrize(
    ("text", "value"), [("1/k**2; 1; oo", sp.pi**2 / 6), ("(-1)**k/(2*k+1); 0; oo", sp.pi / 4)]
)
def test_slowly_converging_series(text, value):
    assert sb.closed_form(series(text)) == value


def test_assumptions_select_a_case():
    assert sb.closed_form(Sum(k, (k, m, n)), assume=m > n) == 0


def test_explanation_holds_a_true_certificate():
    found = sb.explain_closed_form(series("C(n,k)**2; 0; n"))
    assert "Zeilberger's algorithm" in found.methods
    [equation] = found.certificates
    assert equation.lhs.subs(dict.fromkeys(equation.free_symbols, 3)) != 0
    assert sp.combsimp(equation.lhs - equation.rhs) == 0


@pytest.mark.parametrize("arguments", [("k",), (x, "n > 0"), (x, [n > 2, n < 1]), (x, (), 0)])
def test_bad_input(arguments):
    with pytest.raises(sb.InputError):
        sb.closed_form(*arguments)
