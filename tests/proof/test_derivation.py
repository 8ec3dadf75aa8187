import pytest
import sympy as sp

import symbolic_bath as sb

a, b = sb.boson("a"), sb.boson("b")
ad = sb.dagger(a)
n, k = sp.symbols("n k", integer=True, nonnegative=True)
t, x, y = sp.symbols("t x y", real=True)
f = sp.Function("f")


@pytest.fixture
def d():
    return sb.Derivation("Test", timeout=10)


def test_a_wrong_link_fails_with_its_label_and_a_counterexample(d):
    with pytest.raises(
        sb.StepError, match="(?s)step swap, link 2 of 2, is refuted.*counterexample"
    ) as caught:
        d.step("swap", a * ad, ad * a + 1, ad * a)
    assert caught.value.verdict.counterexample
    assert d.steps == []


def test_definitions_are_unfolded_at_other_arguments(d):
    d.define("f", f(n), sp.Sum(k * n, (k, 0, n)))
    assert d.step("value", f(k), k**2 * (k + 1) / 2).verdict == "proved"
    with pytest.raises(sb.StepError, match="refuted"):
        d.step("captured", f(k), k * (k + 1) * (2 * k + 1) / 6)


def test_a_lemma_is_used_at_other_values_and_cited(d):
    d.define("f", f(n), sp.Sum(k, (k, 0, n)))
    closed = d.step("closed", f(n), n * (n + 1) / 2)
    d.step("next", f(n + 1) - f(n), n + 1, using=closed)
    assert r"using~\eqref{test:closed}" in d.latex().replace("\n", " ").replace(" \\eq", "~\\eq")


def test_a_lemma_is_not_used_outside_its_assumptions(d):
    d.define("f", f(x), sp.Abs(x))
    positive = d.step("positive", f(x), x, assume=x > 0)
    context_view = d._context._views(f(y) - y, [d._rule(positive)], d._context._assumptions([]))
    assert all(view != 0 for view, _ in context_view)
    with pytest.raises(sb.StepError, match="refuted"):
        d.step("everywhere", f(y), y, using=positive)


def test_a_name_may_not_hide_the_variable_of_a_derivative(d):
    d.define("x", x, t**2)
    with pytest.raises(sb.InputError, match="step rate: .*function of t"):
        d.step("rate", sp.Derivative(x, t), 0)


def test_an_operator_is_not_taken_at_its_declared_kind(d):
    X = sb.operator("X", on=b)
    d.define("X", X, a)
    with pytest.raises(sb.StepError, match="refuted"):
        d.step("commute", X * ad, ad * X)


def test_a_name_used_as_real_cannot_turn_out_complex(d):
    d.step("square", sp.Abs(x) ** 2, x**2)
    with pytest.raises(sb.InputError, match="declared kind"):
        d.define("x", x, sp.I)


def test_circular_and_repeated_definitions_are_refused(d):
    d.define("x", x, y + 1)
    with pytest.raises(sb.InputError, match="refers to itself"):
        d.define("y", y, x)
    with pytest.raises(sb.InputError, match="already defined"):
        d.define("again", x, 2)


def test_a_label_is_used_once(d):
    d.step("one", 1, 1)
    with pytest.raises(sb.InputError, match="already used"):
        d.step("one", 2, 2)


def test_only_a_false_equation_can_be_refuted(d):
    wrong = d.refute("wrong", a * ad, ad * a)
    assert "Counterexample" in d.latex()
    with pytest.raises(sb.StepError, match="should be refuted, but is proved"):
        d.refute("right", a * ad, ad * a + 1)
    with pytest.raises(sb.InputError, match="not a definition or a proved step"):
        d.step("use", a * ad, ad * a, using=wrong)


def test_prose_mixes_text_mathematics_and_references(d):
    step = d.step("ccr", sb.commutator(a, ad), 1)
    d.text("100% of", ad, "obeys", step, ".")
    assert r"100\% of $\hat{a}^{\dagger}$ obeys~\eqref{test:ccr}." in d.latex()
    assert r"100% of $\hat{a}^{\dagger}$ obeys (1)." in d._repr_markdown_()
