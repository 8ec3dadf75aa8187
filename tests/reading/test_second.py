"""Our reader against latex2sympy2."""

import importlib.util

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_bath as sb
from symbolic_bath.reading.meaning.declarations import NO_DECLARATIONS
from symbolic_bath.reading.parsing.source import Preamble
from symbolic_bath.reading.second import opinions, second_reader

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("latex2sympy2"), reason="latex2sympy2 is not installed"
)
x, y, omega = sp.symbols("x y omega_0", real=True)
n, k = sp.symbols("n k", integer=True, nonnegative=True)


def outcomes(text):
    return [opinion.outcome for opinion in opinions(Preamble().read(text), NO_DECLARATIONS, 120)]


def filled(templates, *parts):
    return st.builds(lambda template, *texts: template % texts, st.sampled_from(templates), *parts)


formulas = st.recursive(
    st.sampled_from(["x", "y", r"\gamma", r"\omega_0", "3", "n!", r"\binom{n}{2}", r"\pi"]),
    lambda inner: (
        filled(["%s + %s", "%s - (%s)", r"(%s) \cdot (%s)", r"\frac{%s}{7 + %s}"], inner, inner)
        | filled([r"\sin(%s)", r"\left(%s\right)^{2}", r"e^{\cos(%s)}", r"\sqrt{%s}"], inner)
    ),
    max_leaves=3,
)


@settings(max_examples=20)
@given(formulas)
def test_the_readers_agree_on_generated_formulas(text):
    assert outcomes(text) == ["agrees"]


@pytest.mark.parametrize(
    "expr",
    [
        sp.exp(-sp.I * omega * x / 2) * y,
        (1 - sp.exp(-x)) ** n / (y + 2),
        sp.Sum(sp.binomial(n, k) * x**k, (k, 0, n)),
        sp.cosh(x) ** 2 - sp.sqrt(y**2 + 1),
        sp.factorial(n + 1) / sp.factorial(n),
    ],
    ids=str,
)
def test_the_readers_agree_on_what_we_print(expr):
    assert outcomes(sb.latex(expr)) == ["agrees"]


def test_a_dropped_tail_is_a_disagreement():
    assert outcomes(r"\frac{x}{y}{g}_{k}+\gamma k^3 = x \quad (x > 0)") == ["disagrees", "agrees"]


def test_operators_are_left_to_our_reader():
    assert outcomes(r"[a, a^\dagger] = 1") == ["cannot read", "agrees"]


def test_its_expressions_work_in_verify_and_lambdify():
    module = second_reader()
    module.var = {}
    total = module.latex2sympy(r"\sum_{k=0}^{n} \binom{n}{k} x^{k}")
    assert sb.verify(total, module.latex2sympy("(1+x)^{n}"), timeout=120)
    assert sb.verify(total, "x^n", timeout=120).status == "refuted"
    assert sb.lambdify(["n", "x"], total)(2, 0.5) == pytest.approx(2.25)
