"""Each spelling is read as the expression that it stands for."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_bath as sb
from symbolic_bath.algebra.compounds import NormalOrdered

a, b, S = sb.boson("a"), sb.boson("b"), sb.spin("sigma")
ad, A, B, rho = sb.dagger(a), sb.operator("A"), sb.operator("B"), sb.operator("rho")
x, y, r, t, d, nu, theta, omega = sp.symbols("x y r t d nu theta omega", real=True)
gamma, g_k, k_real, T, nbar = sp.symbols("gamma g_k k T nbar", real=True)
hbar, alpha, mu = sp.Symbol("hbar", positive=True), sp.Symbol("alpha"), sp.Symbol("mu")
n, m, k, i = sp.symbols("n m k i", integer=True, nonnegative=True)
j, l = sp.symbols("j l", integer=True)
f = sp.Function("f", real=True)

SPELLINGS = [
    (ad, [r"a^\dagger", r"\hat a^{\dag}", r"\mathsf{\hat{a}}^\dagger", "a†", "a^+"]),
    (ad**2, [r"(a^\dagger)^2", r"{a^\dagger}^2", r"a^{\dagger 2}", r"a^{\dagger^2}"]),
    (ad ** (n - k), [r"a^{\dagger n-k}"]),
    (sb.dagger(sb.boson("a", j)), [r"a_j^\dagger", r"a^\dagger_j", r"a^{\dagger(j)}"]),
    (sb.boson("a_H") * sb.boson("a", 1), ["a_H a_1"]),
    (sb.commutator(A, B), ["[A,B]", r"\comm{A}{B}", r"\qty[A,B]", r"\left[A,B\right]_-"]),
    (sb.anticommutator(A, B), [r"\{A,B\}", "[A,B]_+", r"\acomm{A}{B}", r"\qty{A,B}"]),
    (A * (A + B), ["A[A+B]", r"A\{A+B\}", "A(A+B)"]),
    (NormalOrdered(a * ad), [r":a a^\dagger:", r"{:}\,a a^\dagger{:}"]),
    (a * sb.ket(a, n), [r"a\ket n", r"a\vert n\rangle", r"a\left|n\right>"]),
    (
        sb.element(sb.ket(a, m), a, sb.ket(a, n)),
        [
            r"\mel{m}{a}{n}",
            r"\braket{m|a|n}",
            r"\bra m a\ket n",
            r"\langle m\lvert a\rvert n\rangle",
        ],
    ),
    (sb.element(sb.ket(a, n), ad, sb.ket(a, n)), [r"\ev{a^\dagger}{n}"]),
    (
        a * b * sb.ket([a, b], 2, 0),
        [r"ab\ket{2,0}", r"ab|2\rangle|0\rangle", r"ab\ket2\otimes\ket0", r"ab\ket{2}_a\ket{0}_b"],
    ),
    (b * sb.ket([a, b], n, m), [r"b\ket{n,m}", r"b\ket{nm}"]),
    (a * sb.coherent(a, alpha), [r"a\ket{\alpha}"]),
    (sb.dagger(sb.ket(a, n)) * a * b, [r"{}_a\langle n\vert a b"]),
    (
        a * S.plus * sb.ket([S, a], 0, n),
        [r"a\sigma_+\ket{g,n}", r"a\sigma^+\ket{\downarrow}\ket n"],
    ),
    (sb.trace(A * B), [r"\tr AB", r"{\rm Tr}[AB]", r"\operatorname{tr}\{AB\}", r"\Tr{AB}"]),
    (sb.trace(A) / sb.trace(B), [r"\Tr A/\Tr B"]),
    (
        sb.element(sb.ket(a, n), a, sb.ket(a, m)) * sb.ket(a, k),
        [r"\bra n a\ket m\ket k", r"\mel{n}{a}{m}\,\ket k"],
    ),
    (
        sb.element(sb.ket([a, b], n, 0), a * b, sb.ket([a, b], m, 1)),
        [r"\bra n\bra0 ab\ket m\ket1", r"\bra{n,0}ab\ket m\ket1"],
    ),
    (a + b, [r"\resizebox{\ifdim\width>1cm 1cm\else\width\fi}{!}{$\displaystyle a + b$}"]),
    (rho * (x + 1) ** (ad * a), [r"\rho(x+1)^{a^\dagger a}"]),
    (sp.Function("gamma_", real=True)(j) * (sb.boson("a", j) + A), [r"\gamma_j(a_j + A)"]),
    (sb.trace(A) * B, [r"\Tr(A)B"]),
    (sb.trace(a * b * rho, over=b), [r"\Tr_B(ab\rho)", r"\Tr_b[ab\rho]"]),
    (sb.dissipator(a, rho) * A, [r"\mathcal{D}[a]\rho A", r"D[a](\rho)A"]),
    (sp.exp(x + y), ["e^{x+y}", r"\mathrm{e}^{x+y}", r"\exp[x+y]", r"\exp{x+y}"]),
    (sb.exp(sp.I * t * A), [r"\exp itA", r"\textnormal{e}^{\textnormal{i}tA}"]),
    (sp.cosh(r) ** 2, [r"\cosh^2 r", r"\cosh(r)^2", r"\cosh^2{r}"]),
    (sp.cos(nu * t) * a, [r"\cos\nu t\,a", r"\cos\nu t a"]),
    (sp.cosh(r) * sp.sinh(r) * sp.exp(sp.I * theta), [r"\cosh r \sinh r e^{i\theta}"]),
    (sp.cos((omega - nu) * t), [r"\cos(\omega-\nu)t"]),
    (hbar * omega / (k_real * T), [r"\hbar\omega/kT"]),
    (S.z / 2, [r"1/2\sigma_z", r"\frac12\sigma^z", r"\tfrac{\sigma_3}{2}"]),
    (sp.conjugate(mu) * nbar, [r"\mu^*\bar n", r"\bar\mu\bar{n}"]),
    (abs(alpha) ** 2, [r"|\alpha|^2", r"\abs{\alpha}^2", r"\left\lvert\alpha\right\rvert^2"]),
    (sp.Derivative(f(t), t), [r"\frac{d}{dt}f(t)", r"\dot f(t)", r"\dv{f(t)}{t}", "f'(t)"]),
    (sp.Derivative(f(t), (t, 2)), [r"\partial_t^2 f(t)", r"\pdv[2]{}{t}f(t)"]),
    (sp.binomial(n, k), [r"\binom nk", r"{n \choose k}"]),
    (sp.Sum(x**k, (k, 0, n)), [r"\sum^n_{k=0}x^k", r"\sum\limits_{0\le k\le n}x^k"]),
    (sp.Sum(i, (i, 1, n)), [r"\sum_{i=1}^n i"]),
    (sp.Sum(x**k / sp.factorial(k), (k, 0, sp.oo)), [r"\sum_k x^k/k!"]),
    (sp.I * sp.KroneckerDelta(j, l), [r"i\delta_{jl}", r"i\delta_{j,l}", r"i\delta^j_l"]),
    (sp.I * sb.boson("a", sp.Symbol("i", integer=True)), ["i a_i"]),
    (sb.spin("sigma", j).z, [r"\sigma_j^z", r"\sigma_z^{(j)}", r"\sigma_{z,j}"]),
    (S.x**2, [r"\sigma_x^2", r"\sigma_1^2", r"\sigma_X^2"]),
    (t * a + t * ad, [r"ta + \text{h.c.}", r"ta + \mathrm{H.c.}", "ta + h.c."]),
    (a + 1, [r"a + \mathbb{I}", r"a + \mathbb{1}", r"a + \hat 1", "a + I"]),
    (a + b, [r"\boxed{a} + \underbrace{b}_{c}", r"a + \\ & + b.", r"\cancel{a} + b % + c"]),
    (x / y * g_k + gamma * k_real**3, [r"\frac{x}{y}{g}_{k}+\gamma k^3"]),
    (2 * d, [r"d \cdot 2"]),
]


@pytest.mark.parametrize(("text", "expr"), [(x, expr) for expr, xs in SPELLINGS for x in xs])
def test_a_spelling(text, expr):
    assert sb.parse_latex(text, boson="a,b", operator=r"A,B,\rho") == expr


def spelled(templates, build, *parts):
    def one(template, *pairs):
        texts, values = zip(*pairs, strict=True)
        return template % texts, build(*values)

    return st.builds(one, st.sampled_from(templates), *parts)


leaves = st.sampled_from([(x, expr) for expr, xs in SPELLINGS[:2] + SPELLINGS[5:7] for x in xs])
formulas = st.recursive(
    leaves,
    lambda inner: st.one_of(
        spelled(["(%s + %s)", r"\left[%s + \\ &+ %s\right]"], sp.Add, inner, inner),
        spelled([r"\bigl(%s - %s\bigr)", r"\qty(%s - %s)"], lambda p, q: p - q, inner, inner),
        spelled(["%s %s", r"%s\,%s", r"%s \cdot %s"], sp.Mul, inner, inner),
        spelled([r"\comm{%s}{%s}", r"\big[%s,\,%s\big]"], sb.commutator, inner, inner),
        spelled([r"\mathrm e^{%s}", r"\exp\left\{%s\right\}", r"\exp{%s}"], sb.exp, inner),
        spelled([r"(%s)^\dag", r"{\left(%s\right)}^{\dagger}"], sb.dagger, inner),
        spelled([r"\frac{%s}2", r"{%s \over 2}", r"\tfrac12 %s"], lambda p: p / 2, inner),
    ),
    max_leaves=6,
)


@settings(max_examples=60)
@given(formulas)
def test_spellings_compose(formula):
    text, expr = formula
    found = sb.parse_latex(text, boson="a", operator="A,B")
    assert found == expr or sb.verify(found, expr, timeout=60)


def test_the_authors_macros_win():
    assert sb.parse_latex(r"\a^\dagger", macros=r"\newcommand{\a}{\hat a}") == ad
    assert sb.parse_latex(r"\a^*", macros=r"\def\a{\alpha}") == sp.conjugate(alpha)
    paired = r"\DeclarePairedDelimiter\ket{\lvert}{\rvert}"
    assert sb.parse_latex(r"\ket{\alpha}", macros=paired) == abs(alpha)


def test_braket_depends_on_the_package():
    assert sb.verify(r"\braket{n} = 1", packages=["physics"])
    assert sb.verify(r"\braket{[a,a^\dagger]} = 1", macros=r"\usepackage{braket}")


def test_a_relation_stays_as_written():
    assert sb.parse_latex("x = x") == sp.Eq(x, x, evaluate=False)
    assert sb.parse_latex(r"0 < x \le y") == (sp.Lt(0, x) & (x <= y))


def test_given_symbols_are_reused():
    own = sp.Symbol("omega_0", positive=True)
    assert sb.parse_latex(r"\omega_{0} c", symbols=[own, sb.boson("c")]) == own * sb.boson("c")
