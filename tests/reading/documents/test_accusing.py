"""What is flagged in a document with no declarations, and above all what is not."""

import pytest


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r"[a, a^\dagger] = 1", r"[a, a^\dagger] = 2"),
        (r"[a^2, a^\dagger] = 2 a", r"[a^2, a^\dagger] = 2 a^\dagger"),
        (r"\sigma_x \sigma_y = i \sigma_z", r"\sigma_x \sigma_y = -i \sigma_z"),
        (r"a |n\rangle = \sqrt{n} |n-1\rangle", r"a |n\rangle = \sqrt{n+1} |n-1\rangle"),
        (r"\sum_{k=0}^n k = \frac{n(n+1)}{2}", r"\sum_{k=0}^n k = \frac{n(n-1)}{2}"),
        (r"\sin 2x = 2 \sin x \cos x", r"\sin 2x = \sin x \cos x"),
        (r"[A, B C] = [A, B] C + B [A, C]", r"[A, B C] = [A, B] C - B [A, C]"),
        (r"\cos^2 x + \sin^2 x = 1", r"\cos^2 x + \sin^2 x = 2"),
        (r"(x + y)^2 = x^2 + 2 x y + y^2", r"(x + y)^2 = x^2 + x y + y^2"),
    ],
)
def test_what_stands_on_its_own_is_judged(verdicts, right, wrong):
    assert verdicts(right, wrong) == ["proved", "refuted"]


@pytest.mark.parametrize(
    "formula",
    [
        r"|\mu|^2 - |\nu|^2 = 1",
        r"E = \hbar\omega",
        r"\tan x = x",
        r"x^2 = 2 x",
        r"\cos x = \sin x",
        r"\mathbb{E}[(x + y)^2] = \mathbb{E}[x]^2 + 2 \mathbb{E}[x y] + \mathbb{E}[y^2]",
        r"(x + \Delta t)^2 = x^2 + 2 x \Delta t + \Delta t^2",
        r"\langle j, m | k, n \rangle = (-1)^j \langle k, -n | j, -m \rangle",
        r"\sqrt{2 q^2 B^2} = \sqrt{2} q B",
        r"\sum_{k=1}^{n-1} 1 = n - 1",
        r"\hat A \hat B = \hat B \hat A",
        r"e^{\hat A} \hat B e^{-\hat A} = \hat B + [\hat A, \hat B]",
        r"\hat a^\dagger e^{-q^2/2} = \sqrt2 q e^{-q^2/2}",
        r"\mu = \sum_{\mu k = 0}^{n} k",
        r"\omega^2 = \omega_0^2 + \gamma \omega",
        r"\sin x \approx x",
        r"\dot x = -\gamma x",
        r"[\hat H, \hat N] = 0",
        r"\hat a |\psi\rangle = \alpha |\psi\rangle",
        r"b^\dagger b = a^\dagger a \cos^2\theta",
        r"\langle n| \hat a_2^2 |n\rangle = \frac{n}{2} + \frac14",
        r"x^2 + x = 2 x \Rightarrow x (x - 1) = 0",
        r"\langle n \rangle = \sum_{n=0}^\infty n P_n",
        r"p_n = \frac{e^{-n}}{\sum_{n=0}^\infty e^{-n}}",
        r"\sum_{k=0}^n x^k + y^k = s",
        r"|\rho) = \sum_j r_j |j)",
        r"x \in ]0, 1[",
        r"\dot\rho = \gamma (L \rho L^\dagger - \rho)",
        r"\dot\rho = 2 \sum_j L_j \rho L_j^\dagger - \sum_k \{L_k^\dagger L_k, \rho\}",
        r"\dot\rho = -i (H \rho - \rho H^\dagger)",
        r"\rho = \begin{pmatrix} p & u \\ v & 1 - p \end{pmatrix}",
    ],
)
def test_definitions_constraints_and_approximations_are_not_flagged(verdicts, formula):
    assert not {"refuted", "malformed"} & set(verdicts(formula))


@pytest.mark.parametrize("text", ["To first order,", "For $y = 0$,", r"Since $y \ll x$,"])
def test_the_text_can_excuse_an_equation(verdicts, text):
    assert verdicts("(x + y)^2 = x^2 + 2 x y", before=text) == ["undecided"]


def test_a_constraint_excuses_what_follows_from_it(verdicts):
    consequence = r"(u + v)^2 + (u - v)^2 = 2 + 4 v^2 + 0 u"
    assert verdicts("u^2 - v^2 = 1", consequence) == ["undecided", "undecided"]


def test_a_chain_names_its_failing_link(outcomes):
    [outcome] = outcomes("\\[a a^\\dagger a = (a^\\dagger a + 1) a\n= a^\\dagger a^2 - a\\]")
    assert outcome.reason.startswith("link 2 of 2, line 2: <0|lhs|1> = 1 but <0|rhs|1> = -1")


def test_what_is_not_accused_says_what_to_declare(outcomes):
    [outcome] = outcomes(r"\[\hat u \hat u^\dagger = 1\]")
    assert outcome.verdict == "undecided"
    assert any("declare u" in line for line in outcome.advice)


def test_a_definition_feeds_later_equations(verdicts):
    found = verdicts(r"\hat N = a^\dagger a", r"[\hat N, a] = -a", r"[\hat N, a^2] = -a^2")
    assert found == ["definition", "proved", "refuted"]


def test_a_definition_in_the_text_counts_too(verdicts):
    before = r"Let $\hat q = a + a^\dagger$."
    assert verdicts(r"[a, \hat q] = 1", before=before) == ["proved"]


def test_an_evolved_operator_does_not_define_the_initial_one(verdicts):
    wrong = r"[\hat a^\dagger \hat b, \hat a] = \hat b"
    beat = r"\hat a(t) = \cos(J t) \hat a - i \sin(J t) \hat b"
    assert verdicts(wrong, beat, wrong.replace("= ", "= -")) == ["refuted", "undecided", "proved"]


def test_a_name_may_get_a_new_meaning(verdicts):
    first, second = r"H = \omega a^\dagger a", r"H = 2 \omega a^\dagger a"
    found = verdicts(first, second, r"[a, H] = 2 \omega a", r"[a, H] = \omega a")
    assert found == ["definition", "undecided", "proved", "undecided"]


def test_a_slip_in_a_definition_is_reported_once(verdicts):
    uses = r"[a, \hat N] = a", r"[\hat N, a^\dagger] = a^\dagger", r"[\hat N, a^2] = -2 a^2"
    found = verdicts(r"\hat N = -a^\dagger a", *uses)
    assert found == ["definition", "refuted", "undecided", "undecided"]


def test_a_confirmed_definition_excuses_nothing(verdicts):
    uses = r"[a, \hat N] = -a", r"[\hat N, a^\dagger] = a^\dagger", r"[\hat N, a^2] = 2 a^2"
    assert verdicts(r"\hat N = a^\dagger a", *uses)[1:] == ["refuted", "proved", "refuted"]


def test_a_slip_that_is_carried_on_is_reported_once(verdicts):
    chain = r"\hat X = a a^\dagger = a^\dagger a - 1"
    found = verdicts(chain, r"\hat X + 1 = a^\dagger a", r"[\hat X, a] = -a")
    assert found == ["refuted", "undecided", "proved"]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (r"x = (y + 1))", ") closes nothing"),
        (r"|x|^2 = [(1 - |y|^2]", "] does not match ("),
        (r"\sum_{k=0}^n \binom{n}{k} = 2^k", "index k stands outside its sum"),
        (r"y = k \sum_{k=0}^n x^k", "index k stands outside its sum"),
    ],
)
def test_what_is_wrong_at_sight_is_malformed(outcomes, formula, cause):
    [outcome] = outcomes(rf"\[{formula}\]")
    assert outcome.verdict == "malformed"
    assert cause in outcome.reason


def test_an_index_whose_sum_was_dropped_is_malformed(verdicts):
    formulas = r"2 f(x) = \sum_{k=0}^n k x^k", r"2 f(x) = k\, g(x)"
    assert verdicts(*formulas, toml="function = 'f, g'")[1] == "malformed"
    assert verdicts(*formulas)[1] == "undecided"


def test_an_operator_that_occurs_nowhere_else_is_undefined(verdicts):
    formula = r"[a, a^\dagger \hat w] = a"
    assert verdicts(formula, toml="boson = 'a'") == ["malformed"]
    assert verdicts(formula, toml="boson = 'a'", before=r"Take $\hat w$.") == ["undecided"]
    assert verdicts(formula) == ["undecided"]


@pytest.mark.parametrize(
    ("terms", "verdict", "reason"),
    [
        (r"-i[H, \rho] + a \rho a^\dagger - \frac12 \{a^\dagger a, \rho\}", "definition", "keeps"),
        (r"\sum_j g_j (2 L_j \rho L_j^\dagger - \{L_j^\dagger L_j, \rho\})", "definition", "keeps"),
        (r"-i[H, \rho] + a \rho a^\dagger - \{a^\dagger a, \rho\}", "refuted", "the trace"),
        (r"[H, \rho] + 2 a \rho a^\dagger - \{a^\dagger a, \rho\}", "refuted", "Hermiticity"),
        (r"\sum_j (2 L_j \rho L_j^\dagger + \{L_j^\dagger L_j, \rho\})", "refuted", "the trace"),
    ],
)
def test_a_master_equation_keeps_trace_and_hermiticity(outcomes, terms, verdict, reason):
    [outcome] = outcomes(rf"\[\frac{{d\rho}}{{dt}} = {terms}\]")
    assert outcome.verdict == verdict
    assert reason in outcome.reason


@pytest.mark.parametrize(("sign", "verdict"), [("-", "definition"), ("+", "refuted")])
def test_a_density_matrix_is_hermitian(verdicts, sign, verdict):
    entries = rf"1 & e^{{i\phi}} \\ e^{{{sign}i\phi}} & 1"
    assert verdicts(rf"\rho = \frac12 \begin{{pmatrix}} {entries} \end{{pmatrix}}") == [verdict]


@pytest.mark.parametrize(
    "formula",
    [
        r"|\chi\rangle = e^{\chi b^\dagger} |0\rangle",
        r"|z\rangle = e^{z b^\dagger} |0\rangle",
        r"\langle z | \beta \rangle = e^{z^* \beta}",
        r"\frac{\partial}{\partial \eta} (\eta \xi) = \frac{\partial}{\partial \eta} (-\xi \eta)",
    ],
)
def test_unnormalised_states_and_grassmann_numbers_are_not_flagged(verdicts, formula):
    assert verdicts(formula) == ["undecided"]


def test_a_slip_in_a_coherent_state_is_still_flagged(verdicts):
    unnormalised = r"|\alpha\rangle = e^{\alpha a^\dagger} |0\rangle"
    assert verdicts(unnormalised, toml="boson = 'a'\ncomplex = '\\alpha'") == ["refuted"]
    assert verdicts(r"a |\alpha\rangle = \alpha^* |\alpha\rangle") == ["refuted"]
    assert verdicts(r"|\alpha\rangle = e^{-|\alpha|^2} e^{\alpha a^\dagger} |0\rangle") == [
        "refuted"
    ]


@pytest.mark.parametrize("text", ["They obey", "These satisfy", "They do not commute:"])
def test_to_state_the_algebra_of_modes_is_no_demand(verdicts, text):
    assert verdicts(r"[\sigma_x, \sigma_y] = i \sigma_z", before=text) == ["refuted"]
    assert verdicts("(x + y)^2 = x^2 + 2 x y", before=text) == ["undecided"]


def test_a_common_factor_is_no_constraint(verdicts):
    hopping = r"[a^\dagger a SIGN b^\dagger b, g (a^\dagger b + b^\dagger a)] = 0"
    found = verdicts(*(hopping.replace("SIGN", sign) for sign in ("+", "-", "+ x")))
    assert found == ["proved", "refuted", "undecided"]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (r"Assume \[\sigma_x \sigma_y = \sigma_z\]", "declare sigma as a spin"),
        (r"\[\lowering^2 = 0\]", r"define \lowering with \newcommand"),
    ],
)
def test_advice_fits_what_is_missing(outcomes, text, advice):
    assert outcomes(text)[0].advice == (advice,)


def test_abbreviations_and_the_end_of_a_proof_are_read(verdicts):
    found = verdicts(r"n_\text{th.} = a^\dagger a", r"[a, n_\text{th.}] = a \quad \blacksquare")
    assert found == ["definition", "proved"]
