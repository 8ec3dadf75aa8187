"""The search refutes every slip, and nothing that is true or has no value."""

import pytest
import sympy as sp
from identities import IDENTITIES, A, B, N, S, a, ad, alpha, b, bd, c, cd, d
from identities import fock_element as element
from open_systems import OPEN_SYSTEMS
from sympy import I, Integral, Rational, Sum, factorial, oo, pi, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, exp, trace
from symbolic_bath.algebra.arrays import Tensor
from symbolic_bath.proof.counterexample import find_counterexample
from symbolic_bath.proof.evaluation import search
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions

k, n = sp.symbols("k n", integer=True, nonnegative=True)
x, y, u = sp.symbols("x y u", real=True)
w, z = sp.symbols("w z")
t = sp.Symbol("t", positive=True)
f = sp.Function("f", real=True)
rho, rho_c, rho_d = (sb.operator(f"rho_{x}", kind="density", on=x) for x in (a, c, d))
spins = [sb.spin("S", site) for site in range(4)]
state = sb.operator("rho", kind="density", on=spins)
rows, columns = (sp.symbols(f"{name}:4", integer=True, nonnegative=True) for name in "nm")


def moment(operator, amplitude=1):
    return sb.element(sb.coherent(a, amplitude), operator, sb.coherent(a, amplitude))


# True wherever both sides are defined, but careless numbers would tell them apart.
TRAPS = {
    "the top level of a truncation": (sb.commutator(a, ad), 1),
    "a high level of an exponential": (element(0, a**40 * exp(ad), 0), 1),
    "a tail that is amplified": (exp(9 * a) * exp(x * ad), exp(9 * x) * exp(x * ad) * exp(9 * a)),
    "strong squeezing": (element(0, exp(x * (ad**2 - a**2) / 2), 0), 1 / sqrt(sp.cosh(x))),
    "a divergent overlap": (element(0, exp(5 * a**2) * exp(x * ad**2), 0), 1 / sqrt(1 - 20 * x)),
    "a bright coherent state": (sb.element(sb.coherent(a, 9), N, sb.coherent(a, 9)), 81),
    "a tail that is outgrown": (moment(exp(10 * N)), sp.exp(sp.exp(10) - 1)),
    "an outgrown tail, scaled down": (moment(exp(10 * N)) / sp.exp(sp.exp(10) - 1), 1),
    "a ratio of outgrown tails": (
        moment(N * exp(20 * N), Rational(1, 50)) / moment(exp(20 * N), Rational(1, 50)),
        sp.exp(20) / 2500,
    ),
    "a tail behind a projector": (
        moment(1 + sb.ket(a, 30) * dagger(sb.ket(a, 30)) * factorial(30)),
        1 + 1 / sp.E,
    ),
    "a hot bath": (trace(N**3 * sb.thermal(a, t)), 6 * t**3 + 6 * t**2 + t),
    "a trace that diverges": (trace(a * ad), trace(ad * a)),
    "a series outside its disc": (Sum(z**k, (k, 0, oo)), 1 / (1 - z)),
    "a series that starts late": (Sum(sp.binomial(k, 30) / 2**k, (k, 0, oo)), 2),
    "a late delta": (Sum(sp.KroneckerDelta(k, 60) * z**k, (k, 0, oo)), z**60),
    "a series with gaps": (
        Sum(sp.KroneckerDelta(sp.Mod(k, 9), 0) / 2**k, (k, 0, oo)),
        Rational(512, 511),
    ),
    "a series that cancels": (Sum((-40) ** k / factorial(k), (k, 0, oo)), sp.exp(-40)),
    "a slow series": (Sum(1 / (k + 1) ** 2, (k, 0, oo)), pi**2 / 6),
    "a series with a logarithm": (
        Sum(sp.harmonic(k + 1) / (k + 1) ** 2, (k, 0, oo)),
        2 * sp.zeta(3),
    ),
    "a conditionally convergent series": (Sum(sp.sin(k + 1) / (k + 1), (k, 0, oo)), (pi - 1) / 2),
    "a series with a second hump": (
        Sum(1 / 9**k + 60**k / (factorial(k) * sp.exp(60)), (k, 0, oo)),
        Rational(17, 8),
    ),
    "an infinite product": (sp.Product(1 - 1 / (k + 2) ** 2, (k, 0, oo)), Rational(1, 2)),
    "a pole in a range": (Sum((k - 3) / (k**2 - 9), (k, 0, n)), Sum(1 / (k + 3), (k, 0, n))),
    "a rounded pole": (sp.tan(pi * x) * sp.cos(pi * x), sp.sin(pi * x)),
    "a rounded cut": (sqrt(sp.exp(I * pi * x) * sp.exp(I * pi * (1 - x))), I),
    "a rounded jump": (sp.floor(sp.sin(x) ** 2 + sp.cos(x) ** 2), 1),
    "a rounded delta": (sp.KroneckerDelta(sp.sin(x) ** 2, 1 - sp.cos(x) ** 2), 1),
    "a rounded zero to the power zero": ((sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1) ** n * n, 0),
    "huge terms": (sp.cosh(200 * x) ** 2 - sp.sinh(200 * x) ** 2, 1),
    "a kink": (sp.Derivative(abs(x), x), sp.sign(x) + sp.KroneckerDelta(x, 0)),
    "a fast oscillation": (sp.Derivative(sp.sin(10**6 * x), x), 10**6 * sp.cos(10**6 * x)),
    "an oscillation at the step of the stencil": (
        sp.Derivative(sp.sin(2**40 * pi * x), x),
        2**40 * pi * sp.cos(2**40 * pi * x),
    ),
    "a narrow peak": (
        Integral(sp.exp(-(u**2)) + 500 * sp.exp(-250000 * (u - 3) ** 2), (u, -oo, oo)),
        2 * sqrt(pi),
    ),
    "an oscillating integral": (Integral(sp.sin(u) / u, (u, 0, oo)), pi / 2),
    "a singular integral": (Integral(u ** Rational(-9, 10), (u, 0, 1)), 10),
    "an inverse on the vacuum": (N**-1 * ad * a, 1),
    "a negative power of a ladder": (sb.commutator(a**n, ad), n * a ** (n - 1)),
    "the logarithm of a state": (exp(sp.log(rho)), rho),
    "a root of a spin": (sqrt(2 + S.x) * sqrt(2 - S.x), sqrt(3)),
    "an arbitrary operator beside a ladder": (trace(A * a * B * ad), trace(ad * A * a * B)),
    "an odd operator in a partial trace": (
        trace(dagger(d) * rho_c * rho_d, over=c),
        dagger(d) * rho_d,
    ),
    "the trace of a partial trace": (trace(a * trace(A, over=S)), trace(a * A)),
    "an operator beside a partial trace": (trace(A * B, over=S), A * trace(B, over=S)),
    "the trace of an identity factor": (trace(Tensor(S.z**2, sp.S.One)), 4),
    "a nilpotent exponent": (exp(x * c), 1 + x * c),
}

FACTS = {
    "an inequality": (sqrt(x**2), x, [x >= 0]),
    "a narrow range": (sp.floor(x), 17, [x >= 17, x < 18]),
    "an equation": (abs(w) ** 2, 1 - abs(z) ** 2, [sp.Eq(abs(w) ** 2 + abs(z) ** 2, 1)]),
    "an equation for a function": (
        sp.Derivative(f(t), t) * sp.sin(2 * f(t)),
        sp.exp(-t),
        [sp.Eq(sp.cos(f(t)) ** 2, sp.exp(-t))],
    ),
    "the sign of a function": (abs(f(u + 1)), f(u + 1), [f(u) >= 0]),
}

SLIPS = {
    "a tiny difference": (pi * (1 + Rational(1, 10**60)), pi),
    "at one value only": (sp.KroneckerDelta(n, 12), 0),
    "at zero only": (x**n * sp.KroneckerDelta(x, 0), 0),
    "off the real axis": (sp.conjugate(z), z),
    "across a cut": (sqrt(w) * sqrt(z), sqrt(w * z)),
    "beyond the principal branch": (sp.asin(sp.sin(x)), x),
    "on high levels only": (ad**9 * a**9, 0),
    "on high levels of two modes": (ad**4 * a**4 * bd**3 * b**3, 0),
    "on many fermions": (
        sp.Mul(*(dagger(sb.fermion("c", i)) * sb.fermion("c", i) for i in range(7))),
        0,
    ),
    "on a half-filled chain": (
        sp.Mul(*(sb.fermion("c", i) * dagger(sb.fermion("c", i + 4)) for i in range(4))),
        0,
    ),
    "on the few labels that are in range": (
        sb.element(sb.ket(spins, *rows), state, sb.ket(spins, *columns)),
        sb.element(sb.ket(spins, *columns), state, sb.ket(spins, *rows)),
    ),
    "beyond two dimensions": (sb.commutator(sb.commutator(A, B) ** 2, A), 0),
    "a general function": (f(x + y), f(x) + f(y)),
    "a function of N": (sp.Function("h")(N) * a, a * sp.Function("h")(N)),
    "a high moment of a state": (trace(ad**4 * a**4 * rho), 0),
    "a displaced Fock state": (
        element(n, exp(alpha * ad - sp.conjugate(alpha) * a), n),
        sp.exp(-(abs(alpha) ** 2) / 2) * sp.laguerre(n, -(abs(alpha) ** 2)),
    ),
    "an odd operator": (sb.commutator(c, A) + cd, cd),
}


@pytest.fixture
def brief(monkeypatch):
    """The full search with fewer operations, so that true claims end soon."""
    monkeypatch.setitem(
        search.EFFORTS, "full", search.EFFORTS["full"]._replace(operations=60_000, points=24)
    )


@pytest.mark.parametrize("name", IDENTITIES)
def test_a_slip_is_refuted_and_the_identity_is_not(name):
    identity = IDENTITIES[name]
    assert not find_counterexample(*identity[:2], identity.assumptions).counterexample
    found = find_counterexample(identity.lhs, identity.slip, identity.assumptions, "full")
    assert found.counterexample.lhs != found.counterexample.rhs


@pytest.mark.parametrize("name", OPEN_SYSTEMS)
def test_a_slip_in_an_open_system_is_refuted_where_the_identity_agrees(name, monkeypatch):
    identity = OPEN_SYSTEMS[name]
    found = find_counterexample(identity.lhs, identity.slip, identity.assumptions, "full")
    assert found.counterexample
    point = {x: found.counterexample.values.get(x.name, x) for x in identity.lhs.free_symbols}
    there = identity.assumptions.plus(*(sp.Eq(*pair) for pair in point.items()))
    once = search.EFFORTS["full"]._replace(points=1, sources=3, fine_points=0)
    monkeypatch.setitem(search.EFFORTS, "full", once)
    assert find_counterexample(*identity[:2], there, "full").agreed


@pytest.mark.parametrize("name", TRAPS)
def test_careless_numbers_refute_nothing(name, brief):
    lhs, rhs = map(sp.S, TRAPS[name])
    assert find_counterexample(lhs, rhs, NO_ASSUMPTIONS, "full").counterexample is None


@pytest.mark.parametrize("name", FACTS)
def test_a_counterexample_must_satisfy_the_assumptions(name, brief):
    lhs, rhs, facts = FACTS[name]
    found = find_counterexample(lhs, sp.S(rhs), Assumptions(facts), "full")
    assert found.agreed and found.counterexample is None
    assert find_counterexample(lhs, sp.S(rhs), NO_ASSUMPTIONS, "full").counterexample


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_that_hides_is_found(name):
    lhs, rhs = map(sp.S, SLIPS[name])
    assert find_counterexample(lhs, rhs, NO_ASSUMPTIONS, "full").counterexample


def test_the_counterexample_is_the_simplest():
    found = find_counterexample(sb.commutator(a**n, ad) * a, a**n * sp.Min(n, 2), effort="full")
    assert str(found.counterexample) == "n = 3: <0|lhs|3> = 3*sqrt(6) but <0|rhs|3> = 2*sqrt(6)"


def test_a_negative_power_counts_as_zero_only_where_its_coefficient_vanishes():
    at_zero, moment = Assumptions([sp.Eq(n, 0)]), trace(a ** (n - 1) * rho)
    assert find_counterexample(n * moment, sp.S.Zero, at_zero).agreed
    assert "negative power" in find_counterexample(moment, sp.S.Zero, at_zero).reason


def test_a_ket_is_not_compared_with_an_operator():
    with pytest.raises(sb.InputError, match="a ket of a"):
        find_counterexample(a * sb.ket(a, 1), a)
