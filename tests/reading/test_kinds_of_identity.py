"""For each kind of notation or rule, an identity is proved and a small slip in it is refuted."""

import pytest
from sympy.physics import quantum
from sympy.physics.quantum.trace import Tr

import symbolic_bath as sb

SPIN, FERMION, PAIR = {"spin": r"\sigma"}, {"fermion": "c"}, {"operator": "A,B"}
# A claim with a gap, what makes it true, what makes it false, and the declarations.
CLAIMS = [
    (r"\pdv{}{a^\dagger}(a^{\dagger3}a) = #a^{\dagger2}a", "3", "2", {}),
    (r"\pdv{|\alpha|^4}{\alpha^*} = 2|\alpha|^2#", r"\alpha", r"\alpha^*", {}),
    (r"\left(x\frac{d}{dx}\right)^2 e^x = (#)e^x", "x + x^2", "x^2", {}),
    (r"(x - \partial_x)(x + \partial_x) e^x = (#)e^x", "x^2 - 2", "x^2 - 1", {}),
    (r"\det(t + x\sigma_x + y\sigma_y) = t^2 - x^2 # y^2", "-", "+", SPIN),
    (r"\det e^{x\sigma_+\sigma_-} = #", "e^x", "1", SPIN),
    (r"(\sigma_x + \sigma_y)^T = \sigma_x # \sigma_y", "-", "+", SPIN),
    (r"\sigma_y\sigma_z^*\sigma_y = #\sigma_z", "-", "", SPIN),
    (r"\Tr_2(A\otimes B) = #", r"A\Tr B", r"B\Tr A", PAIR),
    (r"\Tr_B(B\otimes A) = #", r"A\Tr B", r"B\Tr A", PAIR),
    (r"\Tr_1[(\sigma_x\otimes\sigma_z + 1\otimes\sigma_x)^2] = #", "4", "2", SPIN),
    (r"a^\dagger b\ket{n,1} = \sqrt{#}\ket{n+1,0}", "n + 1", "n", {}),
    (r"\{c_{-k\downarrow}, c^\dagger_{q\downarrow}\} = \delta_{#}", "-k,q", "kq", FERMION),
    (r"\{c_{j+1\sigma}, c^\dagger_{k\sigma}\} = \delta_{#,k}", "j+1", "j", FERMION),
    (r"[a_j^2, a_k^\dagger] = #\delta_{jk}(a_k)", "2", "", {"boson": "a"}),
    (r"\det\left[\mqty(x&1\\0&y)^2 \mqty(0&1\\1&0)^{-1}\right] = #x^2y^2", "-", "", {}),
    (r"\sigma_x\otimes\sigma_z = \mqty(0&\sigma_z\\#\sigma_z&0)", "", "-", SPIN),
    (r":\cos(x(a + a^\dagger)): = e^{#}\cos(x(a + a^\dagger))", "x^2/2", "x^2", {}),
    (r"\{c_{k\sigma}, c^\dagger_{k,-\sigma}\} = #", "0", "1", FERMION),
    (r"\{c_{\bar\sigma}, c^\dagger_\uparrow\} = #", r"\delta_{\sigma\downarrow}", "0", FERMION),
    (r"\{c_{-\tau}, c^\dagger_\uparrow\} = #", r"\delta_{\tau\downarrow}", "0", FERMION),
    (r"b|0\rangle_a\langle 2|a^\dagger = #b|0\rangle_a\langle 1|", r"\sqrt2", "", {"boson": "a,b"}),
    (r"a\ket{re^{i\theta}} = re^{#i\theta}\ket{re^{i\theta}}", "", "-", {"boson": "a"}),
    (r"\mqty(a&b\\0&1)^{-1} = \frac1a\mqty(1&#b\\0&a)", "-", "", {}),
    (r"(AB)^n A = A(#)^n", "BA", "AB", PAIR),
    (r"(ABA)^n AB = AB(#)^n", "AAB", "BAA", PAIR),
    (r"(BAB^{-1})^n = #", "BA^nB^{-1}", "B^{-1}A^nB", PAIR),
    (r"e^{xa}(a^\dagger a)^n e^{-xa} = (a^\dagger a # xa)^n", "+", "-", {}),
    (r"\partial_t \sum_k e^{x_k t} a_k = #\sum_k x_k e^{x_k t} a_k", "", "-", {"boson": "a"}),
    (r"[\sum_j u_j a_j, \sum_k v_k a_k^\dagger] = \sum_j u_j #", "v_j", "u_j", {"boson": "a"}),
    (r"[\mqty(a & a^\dagger)^T, a^\dagger a] = \mqty(a \\ -a^\dagger)#", "", "/2", {}),
    (r"P c_j = #c_j P \text{ where } P = e^{i\pi\sum_k c_k^\dagger c_k}", "-", "", FERMION),
    (
        r"U^\dagger a_j U = a_j # x_j \text{ where } U = e^{\sum_k x_k(a_k^\dagger - a_k)}",
        "+",
        "-",
        {"boson": "a"},
    ),
]


@pytest.mark.parametrize(("claim", "right", "slip", "declarations"), CLAIMS)
def test_an_identity_is_proved_and_its_slip_refuted(claim, right, slip, declarations):
    verdicts = [
        sb.verify(claim.replace("#", x), timeout=120, **declarations) for x in (right, slip)
    ]
    assert [verdict.status for verdict in verdicts] == ["proved", "refuted"]


def test_sympys_own_trace_is_accepted():
    x, y = quantum.Operator("X"), quantum.Operator("Y")
    assert sb.verify(Tr(x * y**2), Tr(y * x * y), timeout=120).status == "proved"
    assert sb.verify(Tr(x * y), Tr(x) * Tr(y), timeout=120).status == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        r"a\ket{\psi^{i}} = 0",
        r"\sigma\{c_{-\sigma}, c^\dagger_{-\sigma}\} = 1",
        r"\Tr_2(A\otimes\mathbb{1}) = 2A",
        r"e^{\sum_k (a_k^\dagger - a_k)} (a_j + 1)\ket0 = 0",
    ],
)
def test_what_has_no_single_meaning_is_undecided(text):
    assert sb.verify(text, timeout=120, boson="a", fermion="c", **PAIR).status == "undecided"
