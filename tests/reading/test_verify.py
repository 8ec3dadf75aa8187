import pytest
import sympy as sp

import symbolic_bath as sb

a = sb.boson("a")
ad = sb.dagger(a)
x = sp.Symbol("x")


def verdict(*sides, **keywords):
    return sb.verify(*sides, timeout=120, **keywords)


def test_the_sides_may_be_sympy_latex_or_one_of_each():
    assert verdict(a * ad, ad * a + 1)
    assert verdict(sp.Eq(a * ad, ad * a + 1))
    assert verdict(r"a a^\dagger", r"a^\dagger a + 1")
    assert verdict(x * a * ad, r"x a^\dagger a + x")
    assert verdict(sb.NormalForm(a * ad), ad * a + 1)
    assert verdict(a * ad, r"a^\dagger a").status == "refuted"


def test_a_doubt_about_a_latex_side_counts_beside_a_sympy_side():
    assert verdict(r"[\hat x, \hat p]", sp.I).status == "undecided"
    assert verdict(-a, r"[N, a] \text{ where } N = a^\dagger a")


def test_symbols_that_print_alike_are_one():
    assert verdict(sb.parse_latex(r"\omega_0 x"), x * sp.Symbol(r"\omega_{0}"))
    with pytest.raises(sb.InputError, match="two symbols are called x"):
        verdict(sp.Symbol("x", positive=True), sp.Symbol("x", negative=True))


@pytest.mark.parametrize("assume", [r"x \ge 0", [r"x > 1"], sp.Symbol("x", real=True) > 0])
def test_an_assumption_in_either_language_serves_either_kind_of_side(assume):
    for sides in ([r"\sqrt{x^2} = x"], [sp.sqrt(x**2), x]):
        assert verdict(*sides).status == "refuted"
        assert verdict(*sides, assume=assume)


def test_tiny_numbers_differ():
    assert verdict("2^{-99} = 2^{-98}").status == "refuted"
    assert verdict("0.1 + 0.2 = 0.3")


def test_a_chain_names_the_link_that_fails_even_if_its_ends_agree():
    found = verdict("a a^\\dagger &= a^\\dagger a + 1 \\\\\n&= a^\\dagger a \\\\\n&= a a^\\dagger")
    assert found.status == "refuted"
    assert found.reason == "link 2 of 3 (the = at line 2, column 2) fails"
    assert found.difference == 1


def test_a_refuted_link_counts_for_more_than_an_undecided_one():
    assert "link 2 of 2" in verdict(r"\sin x \approx x + x = 3x").reason
    assert verdict(r"\sin x \approx x + x = 2x").status == "undecided"


def test_a_remark_does_not_break_a_chain():
    rows = r"[a^n, a^\dagger] &= na^{n-1} && \text{for } n > 0 \\ &= %s a^{n-1}"
    assert verdict(rows % "(2n - n)")
    assert "link 2" in verdict(rows % "2n").reason


def test_both_signs_are_checked():
    found = verdict(r"(x \pm y)^2 = x^2 + 2xy + y^2")
    assert (found.status, found.reason) == ("refuted", "with the lower signs fails")


@pytest.mark.parametrize(
    ("claim", "condition"),
    [
        (r"[a_j, a_k^\dagger] = 0", r"\qquad (j \ne k)"),
        (r"\sqrt{x^2} = x", r"\quad\text{for $x \in [0, 1)$}"),
        (r"\sqrt{x^2} = x", r", \quad x \in \mathbb{R}_{>0}"),
        (r"\sqrt{x^2} = x", r"\quad\text{where $x$ is positive}"),
        (r"\delta_{n0} = 0", r", \quad n = 1, 2, \dots"),
        (r"\delta_{n0} = 0", r"\quad\text{for any positive integer } n"),
        (r"(-1)^n = 1", r"\quad\text{for $n$ even}"),
        (r"x^2 = 1", r"\quad\text{if } x = \pm 1"),
        (r"x^2 = x", r"\quad\text{if } x = 0 \text{ or } x = 1"),
        (
            r"[u a + v a^\dagger, u^* a^\dagger + v^* a] = 1",
            r"\quad (|u|^2 - |v|^2 = 1)",
        ),
        ("[A, B^2] = 2cB", r"\quad\text{if } [A, B] = c"),
        (r"A^\dagger B A = A B A", r"\quad\text{if } A^\dagger = A"),
    ],
)
def test_a_condition_is_used(claim, condition):
    assert verdict(claim).status == "refuted"
    assert verdict(claim + condition)


@pytest.mark.parametrize(
    "text",
    [
        r"[N, a] = -a, \quad N = a^\dagger a",
        r"[a, b^\dagger] = 2 \quad\text{where } b^\dagger = 2a^\dagger + a",
        r"[X_0, X_{\pi/2}] = 2i \text{ where } X_\theta = ae^{-i\theta} + a^\dagger e^{i\theta}",
        r"[S_x, S_y] = iS_z \quad\text{where } S_j = \sigma_j/2",
        r"\bra\psi a\ket\psi = i \quad\text{where } \ket\psi = \ket0 + i\ket1",
        r"\braket{+}{-} = -3 \quad\text{where } \ket\pm = \ket0 \pm 2\ket1",
        r"N = a^\dagger a \Rightarrow [N, a] = -a",
        r"[n_j, a_k] = -\delta_{jk} a_j \quad\text{where } n_j = a_j^\dagger a_j",
        r"[K_+, K_-] = -2 \quad\text{with } K_\pm = a \pm a^\dagger, \ [a, a^\dagger] = 1",
        r"\dot a(t) = -i a(t) \quad\text{where } a(t) = a e^{-it}",
        r"\bar\mu(2t) = \mu(-2t) \quad\text{where } \mu(t) = e^{it}",
        r"D[a] a^\dagger a = 2a a^\dagger a a^\dagger \text{ where } D[L]X = 2LXL^\dagger",
    ],
)
def test_a_definition_is_put_in(text):
    assert verdict(text, boson="a")


def test_a_definition_replaces_the_usual_meaning():
    usual = r"D[a]\rho = a\rho a^\dagger - \tfrac12\{a^\dagger a,\rho\}"
    own = r"\text{ where } D[L]\rho = 2L\rho L^\dagger - \{L^\dagger L, \rho\}"
    assert verdict(usual)
    assert verdict(usual + own).status == "refuted"


def test_an_identity_in_a_tensor_product_has_its_dimension():
    assert verdict(r"\Tr[(\sigma_z\otimes\mathbb{1})^2] = 4")


def test_work_past_the_time_limit_is_undecided():
    found = sb.verify(
        r"(a + b + a^\dagger + b^\dagger)^{60} = (b + a)^{60} \cdot x^n", timeout=1e-3
    )
    assert found.status == "undecided"
    assert "time limit" in found.reason


def test_a_verdict_renders_in_a_notebook():
    shown = verdict(r"[a, a^\dagger] = 2")._repr_markdown_()
    assert r"$$[\hat{a}, \hat{a}^{\dagger}] \ne 2$$" in shown
    assert "counterexample" in shown


@pytest.mark.parametrize(
    ("sides", "keywords", "message"),
    [
        ([a], {}, "two sides"),
        ([a, object()], {}, "the right side must be"),
        (["x = x"], {"bosons": "a"}, "cannot declare 'bosons'"),
        (["x = x"], {"boson": "a+b"}, "a name is one symbol"),
        (["x = x"], {"boson": 3}, "as a string"),
        (["x = x"], {"boson": "a", "fermion": r"\hat a"}, "both as boson and as fermion"),
        (["x = x"], {"convention": {"ladder": "quarter"}}, "one of half, full, root"),
        (["x = x"], {"assume": 3}, "must be a relation"),
        (["x = x"], {"timeout": 0}, "positive number"),
        ([x, x], {"assume": r"x \ll 1"}, "only exact relations"),
        ([" % nothing"], {}, "empty"),
    ],
)
def test_a_bad_argument_is_named(sides, keywords, message):
    with pytest.raises(sb.InputError, match=message):
        sb.verify(*sides, **keywords)
