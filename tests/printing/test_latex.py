import pytest
import sympy as sp

import symbolic_bath as sb
from symbolic_bath.printing.authors_order import compile_remembering_order
from symbolic_bath.printing.names import escape, symbol_name
from symbolic_bath.printing.order import remembering_order

a, b, S = sb.boson("a"), sb.boson("b"), sb.spin("S")
ad = sb.dagger(a)
n, m, k = sp.symbols("n m k", integer=True, nonnegative=True)
t, gamma, x = sp.symbols("t gamma x", positive=True)
mu = sp.Function("mu")(t)
rho = sb.operator("rho_S", kind="density", on=a)


@pytest.mark.parametrize(
    ("expr", "tex"),
    [
        (ad**2 * a + 2, r"\hat{a}^{\dagger 2} \hat{a} + 2"),
        (ad ** (n + 1), r"(\hat{a}^{\dagger})^{n + 1}"),
        ((a + b) / sp.sqrt(2), r"\frac{1}{\sqrt{2}} (\hat{a} + \hat{b})"),
        (1 - sp.exp(-gamma * t / 2), r"1 - e^{-\gamma t/2}"),
        (sp.cos(x) ** 2, r"\cos^{2}(x)"),
        (sp.conjugate(mu) ** n, r"\bar{\mu}(t)^{n}"),
        (1 / sp.sqrt(sp.factorial(n) * sp.factorial(m)), r"\frac{1}{\sqrt{m!\, n!}}"),
        (sb.spin("sigma", 1).plus * S.z, r"\hat{\sigma}_{1}^{+} \hat{S}_{z}"),
        (
            sb.element(sb.ket(a, n), rho(t).diff(t), sb.ket(a, m)),
            r"\langle n|\dot{\hat{\rho}}_{S}(t)|m\rangle",
        ),
        (sb.trace(sb.operator("rho"), over=b), r"\mathrm{Tr}_{b}[\hat{\rho}]"),
        (sp.Sum(x**k, (k, 0, n)) * a, r"\biggl(\sum_{k=0}^{n} x^{k}\biggr)\, \hat{a}"),
        (sp.I * sp.Symbol("i"), r"\mathrm{i} i"),
        (2 * 3**n, r"2 \cdot 3^{n}"),
        (sp.Matrix([[1, a]]), r"\begin{pmatrix} 1 & \hat{a} \end{pmatrix}"),
        (sp.Function("Add")(x), r"\mathrm{Add}(x)"),
    ],
)
def test_expressions_look_like_a_physicists(expr, tex):
    assert sb.latex(expr) == tex


def test_a_bound_variable_is_told_apart_from_a_free_one_of_its_name():
    inner = sp.Dummy("t")
    assert sb.latex(sp.Integral(inner, (inner, 0, t))) == r"\int_{0}^{t} t'\, \mathrm{d}t'"


def test_sympys_own_printer_shows_our_operators():
    assert r"\hat{a}^{\dagger}" in sp.latex(ad * a + 1)


@pytest.mark.parametrize(
    ("name", "tex"),
    [
        ("omega_0", r"\omega_{0}"),
        (r"\omega_{c}", r"\omega_{c}"),
        ("nbar_b", r"\bar{n}_{b}"),
        ("hbar", r"\hbar"),
        ("γ", r"\gamma"),
        ("g_eff", r"g_{\mathrm{eff}}"),
        (r"\input", r"\mathrm{input}"),
        (r"}\input{x}", r"\text{\}\textbackslash{}input\{x\}}"),
    ],
)
def test_names_are_typeset_and_never_run(name, tex):
    assert symbol_name(name) == tex


def test_text_is_escaped_to_ascii():
    assert escape("50% & ^^5c Schrödinger 漢") == (
        r"50\% \& \textasciicircum{}\textasciicircum{}5c Schr\"{o}dinger [U+6F22]"
    )


@pytest.mark.parametrize(
    ("source", "tex"),
    [
        ("1 + x + a", r"1 + x + \hat{a}"),
        ("a + x + 1", r"\hat{a} + x + 1"),
        ("2 * (x - t) - (n + m)", "2 x - 2 t - n - m"),
        ("x * t * gamma", r"x t \gamma"),
        ("x / n * t", r"\frac{x}{n} t"),
    ],
)
def test_a_script_keeps_its_authors_order(source, tex):
    code, names = compile_remembering_order(f"result = {source}".encode(), "script.py")
    names |= {"a": a, "x": x, "t": t, "n": n, "m": m, "gamma": gamma}
    with remembering_order():
        exec(code, names)
        assert sb.latex(names["result"]) == tex


def test_text_is_not_an_expression():
    with pytest.raises(sb.InputError, match="must be a SymPy expression"):
        sb.latex("__import__('os')")
