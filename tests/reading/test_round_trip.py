"""Whatever `latex` prints, `parse_latex` reads back."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_bath as sb
from symbolic_bath.algebra.compounds import NormalOrdered

a, b, c, S = sb.boson("a"), sb.boson("b", 1), sb.fermion("c"), sb.spin("S")
x, t, omega, nbar = sp.symbols("x t omega_0 nbar_b", real=True)
alpha, mu = sp.symbols("alpha mu")
n, m, k = sp.symbols("n m k", integer=True, nonnegative=True)
rho, L = sb.operator("rho", kind="density"), sb.operator("L")
g, w = sp.Function("g", real=True), sp.Function("omega_", real=True)
ad = sb.dagger(a)


def read_back(expr):
    return sb.parse_latex(sb.latex(expr), symbols=[expr])


def pairs(children, *operations):
    return st.builds(lambda f, p, q: f(p, q), st.sampled_from(operations), children, children)


def singles(children, *operations):
    return st.builds(lambda f, p: f(p), st.sampled_from(operations), children)


numbers = st.sampled_from(
    [x, t, omega, nbar, alpha, n, g(t), w(n), sp.I, sp.pi, sp.S(2), sp.S(-3), sp.Rational(2, 3)]
    + [sp.factorial(n), sp.binomial(n, m), sp.KroneckerDelta(n, m + 1), sp.sqrt(2), x**n]
)
scalars = st.recursive(
    numbers,
    lambda inner: (
        pairs(inner, sp.Add, sp.Mul, lambda p, q: p - q, lambda p, q: p / q)
        | singles(inner, sp.exp, sp.sqrt, sp.cos, sp.tanh, sp.log, sp.Abs, sp.conjugate)
        | singles(inner, lambda p: p**2, lambda p: p**-n, lambda p: sp.Sum(p * x**k, (k, 0, n)))
    ),
    max_leaves=6,
).filter(lambda expr: not expr.has(sp.nan, sp.zoo))
letters = st.sampled_from([a, ad, b, c, sb.dagger(c), S.x, S.z, S.plus, S.minus, rho, L, L(t)])
operators = st.recursive(
    letters,
    lambda inner: (
        pairs(inner, sp.Add, sp.Mul, sb.commutator, sb.anticommutator, sb.dissipator)
        | singles(inner, sb.dagger, sb.exp, lambda p: p**2, lambda p: p**n)
        | st.builds(sp.Mul, scalars, inner)
        | st.builds(sp.Add, scalars, inner)
    ),
    max_leaves=5,
)


def assert_reads_back(expr):
    found = read_back(expr)
    assert found == expr or sb.verify(found, expr, timeout=60), (sb.latex(expr), found)


@settings(max_examples=60)
@given(scalars)
def test_scalars(expr):
    assert_reads_back(expr)


@settings(max_examples=60)
@given(operators)
def test_operators(expr):
    assert_reads_back(expr)


@pytest.mark.parametrize(
    "expr",
    [
        sb.ket(a, n + 1) * sb.dagger(sb.ket(a, 0)) * ad,
        sb.element(sb.ket([a, b], n, 0), ad * b + 1, sb.ket([a, b], m, 1)),
        b * ad * sb.ket(a, n),
        a * sb.coherent(a, alpha * sp.exp(-sp.I * t)),
        a * sb.coherent(a, x),
        a * sb.coherent(a, mu),
        S.plus * sb.ket(S, 0),
        S.plus * a * sb.ket([a, S], n, 0),
        sb.trace(ad * a * rho) * sb.trace(L),
        sb.trace(a * b * sb.thermal(b, nbar), over=b),
        sb.thermal(a, nbar),
        NormalOrdered((a + ad) ** 2) * NormalOrdered(a * ad),
        sp.Sum(w(k) * sb.dagger(sb.boson("a", k)) * sb.boson("a", k + 1), (k, 1, n)),
        sp.Product(x + k, (k, 1, n)) * sp.Product(t * (k + 1), (k, 0, m)),
        sb.spin("sigma", n).z * sb.spin("sigma", 2).plus * sb.spin("sigma", 1).x ** 2,
        S.along(n) * sp.LeviCivita(n, m, k),
        sp.Derivative(g(t), t) + sp.Derivative(sp.sin(x * t), (x, 2)) * t,
        sp.Derivative(rho(t), t) * a + sp.Derivative(sb.exp(t * a) * ad, t) * a,
        sp.Integral(g(x) * x, (x, 0, t)) * t,
        sp.hyper([-n, x], [t], alpha) * sp.rf(x, n) * sp.gamma(x + 1),
        sp.Piecewise((x, sp.Eq(n, 0)), (t, (n > 1) & (m <= n)), (0, True)),
        sp.Min(n, m) + sp.floor(n / 2) + sp.factorial2(2 * n + 1) + sp.re(alpha) * sp.asin(x),
        sp.Symbol("i") * sp.I + sp.Symbol("e") * sp.exp(x) + sp.Symbol("d") * x,
        sp.Symbol("lambda") * sp.Symbol("x1") * sp.Symbol("rate") * sp.Symbol("omegabar"),
        sp.Symbol("t'") ** 2 + sp.conjugate(sp.Function("mu")(t)) ** 2 + sp.Symbol("delta_ab"),
        sp.Function("Gamma")(n, m, t) * sp.Function("H")(x) * sp.Function("u")(t + x),
        sp.Function("f")(ad * a) * a / sp.sqrt(ad * a + 1),
        sp.Float("1.5e-20") * x + 0.25,
        sp.Matrix([[a, 1], [x, ad]]),
    ],
    ids=sb.latex,
)
def test_every_kind_of_node(expr):
    assert_reads_back(expr)


def test_without_declarations_the_usual_names_come_back():
    expr = omega * ad * a + sp.conjugate(alpha) * b * sb.spin("sigma").plus
    assert sb.parse_latex(sb.latex(expr)) == expr
