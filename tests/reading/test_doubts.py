"""A reading that was guessed never leads to a verdict that the author could dispute."""

import pytest

import symbolic_bath as sb

BOSON, SPIN = {"boson": "a"}, {"spin": r"\sigma"}


def verdict(text, **keywords):
    return sb.verify(text, timeout=120, **keywords)


@pytest.mark.parametrize(
    ("text", "status", "reading"),
    [
        (r"[a, a^\dagger] = 1", "proved", "a: boson"),
        (r"\hat a\hat a^\dagger = \hat a^\dagger\hat a", "refuted", "a: boson"),
        (r"[\sigma_0^-, \sigma_1^+] = 0", "proved", "sigma: spin"),
        (
            r"\sigma^x_1\sigma^x_2\sigma^y_1\sigma^y_1 = \sigma^x_1\sigma^x_2",
            "proved",
            "sigma: spin",
        ),
        (r"a(a^\dagger + a) = a^\dagger a + a^2 + 1", "proved", "a: boson"),
        (r"f a^\dagger f^\dagger = a^\dagger f f^\dagger", "proved", "f: fermion"),
        ("[A,B] = [B,A]", "refuted", "A: arbitrary operator"),
        (r"[\hat n, \hat a] = -\hat a", "proved", "n: number operator"),
        (r"(\sqrt\gamma a)^\dagger = \sqrt\gamma a^\dagger", "proved", "gamma >= 0"),
        ("A = a", "refuted", "A, a: real"),
        (r"|\alpha|^2 = \alpha^2", "refuted", "alpha: complex"),
        (r"|e^{i\theta}| \theta = \theta", "proved", "theta: real"),
        ("|x+iy|^2 = x^2+y^2", "proved", "x, y: real"),
        (r"\sqrt{x^2} = x", "refuted", "x: real"),
        (r"\sum_{k=0}^n \binom nk p^{n-k} q^k = (p+q)^n", "proved", "n: integer >= 0"),
        (r"\sigma_+\sigma_- = (1+\sigma_z)/2", "proved", "a spin's + and - are (x ± i y)/2"),
    ],
)
def test_the_usual_reading_is_inferred_and_shown(text, status, reading):
    found = verdict(text)
    assert (found.status, found.conditions) == (status, ())
    assert reading in found.assumptions


@pytest.mark.parametrize(
    ("text", "given", "asked", "proving", "refuting"),
    [
        (r"\{a,a^\dagger\} = 1", {}, "fermion", {"fermion": "a"}, BOSON),
        (r"[c,c^\dagger] = 1", {}, "boson", {"boson": "c"}, {"fermion": "c"}),
        ("e^A e^B = e^{A+B}", {}, "operator", {"real": "A,B"}, {"operator": "A,B"}),
        (r"\sqrt{x^2} = |x|", {}, "real", {"real": "x"}, {"complex": "x"}),
        (r"e^{2\pi i n} = 1", {}, "natural", {"integer": "n"}, {"real": "n"}),
        (r"N\ket n = n\ket n", BOSON, "declare N", {"occupation": "N"}, {"real": "N"}),
        (r"\Tr\rho = 1", {}, "density", {"density": "rho"}, {"hermitian": "rho"}),
        (
            r"a\ket\lambda = \lambda\ket\lambda",
            BOSON,
            "coherent",
            {"coherent": "lambda"},
            {"vector": "lambda", "convention": {"vectors": "any"}},
        ),
        (r"f(x+y) = xf(1)+yf(1)", {}, "real", {"real": "f"}, {"function": "f"}),
    ],
)
def test_a_doubt_that_changes_the_verdict_asks_for_a_declaration(
    text, given, asked, proving, refuting
):
    found = verdict(text, **given)
    assert found.status == "undecided"
    assert asked in found.reason
    assert verdict(text, **given, **proving).status == "proved"
    assert verdict(text, **given, **refuting).status == "refuted"


@pytest.mark.parametrize(
    ("text", "given", "topic", "proving", "refuting"),
    [
        (r"1/2x = \frac x2", {}, "slash", "factor", "product"),
        (r"\sin x/2 = \frac12\sin x", {}, "argument", "factor", "letters"),
        (r"\sigma_z\ket0 = \ket0", SPIN, "qubit", "computational", "excited"),
        (r"\sigma_j\sigma_j = 3", SPIN, "repeated", "all", "none"),
        (r"\sigma_j^\dagger = \sigma_j", SPIN, "subscript", "axis", "site"),
        (r"\frac{d}{dt}(e^{ta})e^{-ta} = a", BOSON, "reach", "factor", "term"),
        (r"\frac{a}{a^\dagger a+1} = \frac{1}{a^\dagger a+1}a", BOSON, "fraction", "left", "right"),
        (r"a^\dagger a + a + h.c. = a^\dagger a + a + a^\dagger", BOSON, "hc", "last", "all"),
        (r"(\sqrt x a)^\dagger = \sqrt x a^\dagger", BOSON, "roots", "real", "any"),
        (r"\braket{\psi}{\psi} = 1", {}, "vectors", "normalised", "any"),
        (r"\Tr(\sigma_x+\sigma_z)^2 = 4", SPIN, "argument", "term", "factor"),
        (r"\ln(e^x)^2 = 2x", {}, "argument", "term", "factor"),
        (r"u\bar u = |u|^2", {}, "bar", "conjugate", "name"),
    ],
)
def test_a_convention_settles_an_ambiguity(text, given, topic, proving, refuting):
    found = verdict(text, **given)
    assert found.status == "undecided"
    assert f"convention {topic}" in found.reason
    assert verdict(text, **given, convention={topic: proving}).status == "proved"
    assert verdict(text, **given, convention={topic: refuting}).status == "refuted"


@pytest.mark.parametrize(("ladder", "factor"), [("half", 1), ("root", 2), ("full", 4)])
def test_the_three_conventions_for_a_spins_ladder(ladder, factor):
    for claimed in (1, 2, 4):
        found = verdict(rf"[\sigma_+,\sigma_-] = {claimed}\sigma_z", convention={"ladder": ladder})
        assert found.status == ("proved" if claimed == factor else "refuted")


@pytest.mark.parametrize(
    "text",
    [
        r"H = \omega a^\dagger a",
        r"b = \mu a + \nu a^\dagger",
        r"\dot\rho = -i[H,\rho]",
        r"\frac{d\rho(t)}{dt} = -i[A,\rho(t)]",
        r"\frac{da}{dt} = -i\omega a",
        r"a(t) = a(0) e^{-i\omega t}",
        r"[H, a] = -\omega a",
        r"U a U^{-1} = a e^{i\theta}",
        r"P a P = -a",
        r"(\alpha a)^\dagger = \alpha a^\dagger",
        r"S^\dagger(r) a S(r) = a\cosh r - a^\dagger\sinh r",
        r"[\hat x,\hat p] = i\hbar",
        r"[S_+,S_-] = 2S_z",
        r"S_z^2 = 1",
        r"\langle a^\dagger a\rangle = \bar n",
        r"\Tr(\mathcal{L}\rho) = 0",
        r"\ket0\bra0 + \ket1\bra1 = 1",
        r"[\mu a+\nu a^\dagger, \mu^* a^\dagger + \nu^* a] = 1, \quad |\mu|^2 - |\nu|^2 = 1",
        r"x^2 = 4 \Rightarrow x^4 = 16",
        r"e^Ae^B = e^{A+B} \quad\text{if } [A,B]=c",
        r"[b,b^\dagger] = 1 \quad\text{with } \{b,b^\dagger\} = 1",
        r"[b,b^\dagger] = 1 \quad\text{for fermions}",
        r"\sin x = x \quad\text{for small } x",
        r"e^x \approx 1 + x",
        r"e^x = 1 + x + O(x^2)",
        r"1 + 2 + \dots + n = n(n+1)/2",
        r"\sum_{k=0}^n k + k = n(n+1)",
        r"\sum_{k=0}^n C_n^k = 2^n",
        r"F_{n+1} = F_n + F_{n-1}",
        r"(\vec n\cdot\vec\sigma)^2 = 1",
        r"a^T = a^\dagger",
        r"\begin{pmatrix}0&1\\1&0\end{pmatrix}\binom{x}{y} = \binom{y}{x}",
        r"\frac{1}{0} = 1",
        r"\sum_{k=0}^n \binom{n}{k}\frac{1}{k-3} = 0 \quad (n \ge 3)",
    ],
)
def test_what_is_no_plain_identity_is_neither_proved_nor_refuted(text):
    assert verdict(text, **({} if r"\ket" in text else BOSON)).status == "undecided"
