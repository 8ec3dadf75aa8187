"""Identities between sums and products are proved, and slips in them are not."""

import pytest
import sympy as sp
from direct_sums import disagreements, m, n, parse, x
from sympy import I, Sum, binomial, exp, factorial, oo, sqrt

import symbolic_bath as sb
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.sums import prover
from symbolic_bath.sums.identities import ABSOLUTE_CONVERGENCE, prove_sums_zero

# left side = right side = the right side with a slip; assumptions
IDENTITIES = """
S(C(k,m),(k,m,n)) = C(n+1,m+1) = C(n,m+1)
S(k**3,(k,1,n)) = S(k,(k,1,n))**2 = S(k**2,(k,1,n))*n
S((-1)**k*C(n,k),(k,0,n)) = KroneckerDelta(n,0) = 0
S(C(n,2*k),(k,0,n)) = (2**n+KroneckerDelta(n,0))/2 = 2**(n-1)
S(C(2,k)*k**2,(k,0,n)) = Piecewise((0,n<1),(2,n<2),(6,True)) = 6
S(exp(2*pi*I*k*(m-r)/n),(k,0,n-1)) = n*KroneckerDelta(m,r) = 0; m<n; r<n
S((-1)**(k*m),(k,0,2*n+1)) = (n+1)*(1+(-1)**m) = 0
S(exp(I*k*theta),(k,-n,n)) = sin((2*n+1)*theta/2)/sin(theta/2) = sin(n*theta)/sin(theta/2)
P(2*k-1,(k,1,n)) = F(2*n)/(2**n*F(n)) = F(2*n)/F(n)
P(1+x**(2**k),(k,0,n-1)) = (1-x**(2**n))/(1-x) = (1-x**(2*n))/(1-x)
P(x*f(k),(k,1,n)) = x**n*P(f(k),(k,1,n)) = x*P(f(k),(k,1,n))
S(f(k),(k,0,n)) = S(f(n-k),(k,0,n)) = S(f(n-k),(k,1,n))
S(f(j,k),(j,0,k),(k,0,n)) = S(f(j,k),(k,j,n),(j,0,n)) = S(f(j,k),(k,0,j),(j,0,n))
S((-1)**(n-k)*C(n,k)*C(k,j)*f(j),(j,0,k),(k,0,n)) = f(n) = f(0)
S(k*(f(k+1)-f(k)),(k,0,n-1)) = n*f(n)-S(f(k),(k,1,n)) = n*f(n)-S(f(k),(k,0,n))
S(C(k,n)*x**k,(k,n,oo)) = x**n/(1-x)**(n+1) = x**n/(1-x)**n; Abs(x)<1
S(Abs(x**k/sqrt(F(k)))**2,(k,0,oo)) = exp(Abs(x)**2) = exp(x**2)
S(ff(k,n)*p**k/(1+p)**(k+1),(k,0,oo)) = F(n)*p**n = p**n
S(C(2*k,k)*(tanh(theta)/2)**(2*k),(k,0,oo)) = cosh(theta) = cosh(theta)**2
Integral(x**n*exp(-x),(x,0,oo)) = F(n) = F(n+1)
"""
# The exact methods alone search long before they give up on these slips.
BY_INDUCTION = """
S(C(n,k)*C(m,k)*2**k,(k,0,n)) = S(C(n,k)*C(m+k,n),(k,0,n)) = S(C(n,k)*C(m,k),(k,0,n))
S((-1)**(k+1)/k,(k,1,2*n)) = S(1/k,(k,n+1,2*n)) = S(1/(k+1),(k,n,2*n))
S(harmonic(k),(k,1,n)) = (n+1)*harmonic(n)-n = n*harmonic(n)
S(C(n,k)*(-x)**k/F(k),(k,0,n)) = laguerre(n,x) = laguerre(n,-x)
Derivative(S(x**k/F(k),(k,0,n)),x) = S(x**k/F(k),(k,0,n-1)) = S(x**k/F(k),(k,0,n))
"""


@pytest.mark.parametrize("text", (IDENTITIES.rstrip() + BY_INDUCTION).strip().splitlines())
def test_identity_is_proved_and_a_slip_is_not(text, monkeypatch):
    claim, *facts = text.split("; ")
    lhs, rhs, slip = map(parse, claim.split(" = "))
    known = Assumptions(map(parse, facts))
    assert prove_sums_zero(lhs - rhs, known)
    if text in IDENTITIES:
        # With no look at numbers, the exact methods must reject the slip themselves.
        monkeypatch.setattr(prover, "seems_nonzero", lambda *_: False)
    assert not prove_sums_zero(lhs - slip, known)


def test_convergence_is_listed():
    series = parse("S(k*x**k,(k,0,oo))")
    proof = prove_sums_zero(series - x / (1 - x) ** 2)
    assert proof.conditions == (abs(x) < 1,)
    assert disagreements(series, x / (1 - x) ** 2, proof.conditions)[0] == []


@pytest.mark.parametrize(
    "text",
    [
        "S((-1)**k,(k,0,oo)) - Rational(1,2)",
        "S(2**k,(k,0,oo)) + 1",
        "S(1/((k-3)*(k-2)),(k,0,n+5)) + Rational(1,3) + 1/(n+3)",
        "S(f(k+1)-f(k),(k,0,oo)) + f(0)",
    ],
)
def test_nothing_is_proved_of_a_divergent_series_or_across_a_pole(text):
    assert not prove_sums_zero(parse(text))


s, p = sp.symbols("s p", integer=True)
t, gamma, omega, nbar = sp.symbols("t gamma omega nbar", positive=True)
chi = sp.Function("chi")


def summand(n, m, s):
    rate = I * omega * (n - m) + gamma * (s - p) + gamma * (n + m) / 2
    counts = binomial(s + m, p) * binomial(s + n, p) * factorial(p) / factorial(s)
    powers = (-1) ** s * nbar**p * (1 - exp(-gamma * t)) ** p * exp(-t * rate)
    return counts * powers * chi(s + m - p, s + n - p) / sqrt(factorial(n) * factorial(m))


def double_series(n, m):
    return Sum(summand(n, m, s), (p, 0, s + m), (s, 0, oo))


def residual(element, loss=1 + nbar):
    outflow = I * omega * (n - m) + gamma * (2 * nbar + 1) * (n + m) / 2 + gamma * nbar
    inflow = loss * sqrt((n + 1) * (m + 1)) * element(n + 1, m + 1)
    inflow += nbar * sqrt(n * m) * element(n - 1, m - 1)
    return sp.Derivative(element(n, m), t) + outflow * element(n, m) - gamma * inflow


def test_double_series_solves_the_lindblad_equation():
    proof = prove_sums_zero(residual(double_series))
    assert set(proof.conditions) == {nbar * (1 - exp(-gamma * t)) < 1, ABSOLUTE_CONVERGENCE}
    assert not prove_sums_zero(residual(double_series, loss=nbar))


def test_certificate_of_the_double_series():
    def aligned(row, column):
        return summand(row, column, s + n - row)

    ratio = sb.certificate(residual(aligned), {s: 1, p: 1}, summand(n, m, s))
    assert sp.cancel(ratio + gamma * p / (1 - exp(-gamma * t))) == 0
    with pytest.raises(sb.UnsupportedError):
        sb.certificate(residual(aligned, loss=nbar), {s: 1, p: 1})
    with pytest.raises(sb.InputError):
        sb.certificate(residual(aligned), t)
