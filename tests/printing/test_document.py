import re
import shutil

import pytest
import sympy as sp

import symbolic_bath as sb
from symbolic_bath.printing import blocks
from symbolic_bath.printing.breaking import display
from symbolic_bath.printing.document import document, fragment
from symbolic_bath.printing.latex import Printer
from symbolic_bath.printing.markdown import markdown_inline
from symbolic_bath.printing.marks import BEFORE_FACTOR, BEFORE_TERM
from symbolic_bath.printing.pdf import typeset

a = sb.boson("a")
x, y = sp.symbols("omega_0 Gamma", positive=True)
LONG = [
    sb.normal_order((x * a + y * sb.dagger(a)) ** 9),
    sp.expand((x + y) ** 14) / sp.expand((x - y) ** 12),
    sp.exp(sp.expand((x + y) ** 9)),
    sp.sqrt(sp.expand((x + y) ** 12)),
    sp.Mul(*(sp.binomial(x + k, y) * sp.cos(k * x) for k in range(1, 9))),
    sb.dagger(sp.Matrix(3, 3, lambda i, j: sp.expand((x + y) ** (i + j + 1)))),
]


def section(*parts):
    return blocks.Section("demo", "100% of $x$ \\input{secret}", parts)


def shown(key, expr):
    return blocks.Display(key, ("x", Printer([expr]).print(expr)), "=", ("A note.",))


def test_a_short_equation_takes_one_line():
    assert display(["x", "y"], label="k") == "\\begin{equation}\\label{k}\nx = y\n\\end{equation}"


def test_a_broken_product_continues_with_a_times_sign():
    assert r"\quad {}\times " in fragment(section(shown("k", LONG[4])))


def test_a_reference_to_an_absent_display_is_not_left_dangling():
    prose = blocks.Paragraph(("See", blocks.Reference("k"), "and", blocks.Reference("far"), "."))
    assert r"See~\eqref{k} and (far)." in fragment(section(shown("k", x), prose))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_long_equations_and_hostile_text_fit_a_default_article():
    prose = blocks.Paragraph((r"\end{document} # ~ ^^5cbye ρ† ≤ é <|>",))
    whole = document([section(prose, *(shown(f"k{i}", expr) for i, expr in enumerate(LONG)))])
    narrow = whole.replace(r"\usepackage[a4paper,margin=27mm]{geometry}", "").replace("[11pt]", "")
    result = typeset(narrow)
    assert result.pdf.startswith(b"%PDF")
    assert result.warnings == ()


def test_without_pdflatex_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(sb.InputError, match="apt-get install texlive"):
        typeset("")


def test_a_matrix_on_the_left_keeps_its_ampersands():
    matrix = sb.latex(sp.Matrix([[1, 0]]))
    assert f"{matrix} = x" in display([matrix, "x"])
    assert display([matrix, *[Printer([LONG[0]]).print(LONG[0])] * 2]).count("1 & 0") == 1


def test_markdown_avoids_what_github_cannot_render():
    text = markdown_inline(["x > 0 &", blocks.Math(sb.latex(sp.re(sp.Symbol("z")) < 1))])
    assert text == r"x &gt; 0 &amp; $\mathop{\mathrm{Re}}(z) \lt  1$"


def test_a_short_coefficient_is_not_parted_from_its_term():
    wide = sp.Mul(*sp.symbols("alpha_1:14"))
    text = fragment(section(shown("k", wide * a + sp.I * y * sb.commutator(wide * a, a))))
    assert r"\times" not in text
    # Here a break after the coefficient would save a line.
    tight = f"{'a' * 14} {BEFORE_TERM}+ c {BEFORE_FACTOR}{'b' * 40} {BEFORE_TERM}+ {'d' * 12}"
    assert r"\times" not in display(["x", tight])


def test_an_appendix_keeps_its_letter_beside_other_sections():
    text = document([blocks.Section(name, name, ()) for name in ("errata", "C", "A")])
    assert re.findall(r"setcounter\{section\}\{(\d+)\}", text) == ["3", "2", "0"]
