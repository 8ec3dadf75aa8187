import pytest
import sympy as sp

import symbolic_bath as sb
from symbolic_bath.proof.deriving.derivation import add_consequence
from symbolic_bath.scalars.evidence import Proof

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
    assert r"from~\eqref{test:closed}" in d.latex().replace("\n", " ").replace(" \\eq", "~\\eq")


def test_a_lemma_is_not_used_outside_its_assumptions(d):
    d.define("f", f(x), sp.Abs(x))
    positive = d.step("positive", f(x), x, assume=x > 0)
    assert d.rewrite(f(y), using=positive).subs(y, -1) == f(-1)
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


def general_element(x, row=n, column=k):
    return sb.element(sb.ket(a, row), x, sb.ket(a, column))


def test_an_equation_for_all_elements_is_an_equation_of_operators(d):
    every = d.step("every", general_element(a * ad), general_element(ad * a + 1))
    assert d.rewrite(a * ad, using=every) == ad * a + 1


@pytest.mark.parametrize(
    ("row", "column", "facts"),
    [(n, n, []), (0, k, []), (n, k, [n < k]), (sp.Symbol("n", integer=True, positive=True), k, [])],
)
def test_an_equation_for_some_elements_is_not(d, row, column, facts):
    sides = (general_element(x, row, column) for x in (a * ad, ad * a + 1))
    some = d.step("some", *sides, assume=facts)
    assert d.rewrite(a * ad, using=some) == a * ad


def test_a_theorem_with_a_counterexample_is_not_believed(d):
    with pytest.raises(sb.StepError, match="refuted"):
        add_consequence(d, "wrong", (a * ad, ad * a), Proof.by("a faulty theorem"))


def test_each_meaning_is_declared_once_before_its_first_display(d):
    d.step("first", a * ad**n, ad**n * a + n * ad ** (n - 1), assume=n >= 1)
    d.step("second", sb.commutator(a, b), 0)
    comments = [line.partition(": ")[2] for line in d.latex().splitlines()[1:] if line[:1] == "%"]
    assert comments == ["begin", "boson a", "natural n", r"given n \ge 1", "boson b", "end"]


def test_a_product_of_numbers_is_found_among_other_factors(d):
    d.define("f", f(x), 1 / x)
    inverse = d.step("inverse", x * f(x), 1)
    assert d.rewrite(2 * t * x * y * f(x) * a * ad, using=inverse) == 2 * t * y * a * ad
