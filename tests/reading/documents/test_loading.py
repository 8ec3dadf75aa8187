import json

import pytest

from symbolic_bath.errors import InputError, LimitError
from symbolic_bath.reading.documents.equations import read_equations
from symbolic_bath.reading.parsing.syntax import spelled

TEXT = "Größe\n\\begin{equation}\\label{maß}\nx = y\n\\end{equation}\n"


@pytest.fixture
def found(write):
    """The file, line, labels and first side of each display."""

    def run(content, name="main.tex"):
        equations, _ = read_equations(write(name, content), None)
        return [
            (x.display.file.rpartition("/")[2], x.display.line, x.display.labels, first_side(x))
            for x in equations
        ]

    return run


def first_side(equation):
    return spelled(equation.statements[0].sides[0]) if equation.statements else None


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_encodings_and_line_ends_change_nothing(found, encoding, ending):
    assert found(TEXT.replace("\n", ending).encode(encoding)) == [("main.tex", 2, ["maß"], "x")]


def test_a_stray_byte_leaves_the_rest_utf8(found):
    assert found(b"caf\xe9 " + TEXT.encode()) == [("main.tex", 2, ["maß"], "x")]


@pytest.mark.parametrize("content", [b"%PDF-1.5\n", b"\x00\x01\x02\x00\x00\x03", b"\xff\xfea"])
def test_what_is_no_text_is_refused(found, content):
    with pytest.raises(InputError, match="cannot read"):
        found(content)


@pytest.mark.parametrize(
    "display",
    [
        r"$$x = y$$",
        r"\[x = y\]",
        r"\begin{align*}x &= y\end{align*}",
        r"\begin{eqnarray}x &=& y\end{eqnarray}",
        r"\begin{gather}x = y\end{gather}",
        r"\begin{gather}\begin{align}x &= y\end{align}\end{gather}",
        r"\begin{multline}x \\ = y\end{multline}",
        r"\begin{alignat}{2}x &= y\end{alignat}",
        r"\begin{equation}\begin{split}x &= y\end{split}\end{equation}",
        r"\def\be{\begin{equation}}\def\ee{\end{equation}}\be x = y\ee",
        r"\newenvironment{eq}{\begin{equation}}{\end{equation}}\begin{eq}x = y\end{eq}",
        r"$a$$b$ and \$5 $\text{if $c$}$ $$x = y \quad\text{for $y > 0$}$$",
    ],
)
def test_each_kind_of_display_is_found_once(found, display):
    assert found(display) == [("main.tex", 1, [], "x")]


def test_hidden_text_holds_no_displays(found):
    text = r"""\begin{document}
% \[a = 1\]
\iffalse \[b = 1\] \fi
\begin{verbatim} \[c = 1\]
% symbolic-bath: nonsense
\end{verbatim}
\[x = y\]
\end{document}
\[d = 1\]"""
    assert found(text) == [("main.tex", 7, [], "x")]


def test_macros_come_from_included_files_packages_and_classes(found, write):
    write("own.cls", r"\RequirePackage{more}\def\[{\@internal}\renewenvironment{equation}{}{} $")
    write("more.sty", r"\newcommand{\one}{u}\def\abs{\@ifstar{\oldabs}{\oldabs*}}")
    write("macros.tex", r"\newcommand{\two}{v}")
    write("parts/body.tex", "\n\\begin{equation}\\two = \\abs{y}\\end{equation}")
    text = r"\documentclass{own}\input macros \[\one = 1\]\include{parts/body}"
    assert found(text) == [("main.tex", 1, [], "u"), ("body.tex", 2, [], "v")]


def test_a_chapter_gets_the_macros_of_its_main_file(found, write):
    write("thesis.tex", r"\documentclass{book}\def\q{u}\begin{document}\[w=1\]\include{chapter}")
    assert found(r"\[\q = 1\]", "chapter.tex") == [("chapter.tex", 1, [], "u")]


def test_a_missing_file_is_a_warning(write):
    equations, [warning] = read_equations(write("main.tex", "\n\\input{gone}\\[x = y\\]"), None)
    assert len(equations) == 1
    assert warning.endswith("main.tex:2: gone was not found, and is left out")


def test_a_display_without_an_end_does_not_swallow_the_next(found):
    text = "\\begin{equation}a = b\n\\begin{align}x = y\\end{align}\n\\[c\n\n\\[u = v\\]"
    assert [side for *_, side in found(text)] == [None, "x", None, "u"]


def test_a_file_that_includes_itself_is_refused(found, write):
    write("other.tex", r"\input{main}")
    with pytest.raises(InputError, match="other.tex:1: .*main.tex includes itself"):
        found(r"\input{other}")


def test_inclusions_that_multiply_are_refused(found, write):
    for level in range(30):
        write(f"f{level}.tex", rf"\input{{f{level + 1}}}" * 2)
    with pytest.raises(LimitError, match="2,000 included files"):
        found(r"\input{f0}")


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (r"\loop = 1", "is it endless"),
        ("(" * 5000 + "x" + ")" * 5000 + "= x", "nesting is past the limit"),
        ("9^{9^{9^9}} = 1", "limit"),
        ("x = 9^{9^{9^9}}", "limit"),
        (r"\unknown = 1", r"unknown command \unknown"),
    ],
    ids=["macro", "brackets", "tower", "defined tower", "command"],
)
def test_an_unreadable_display_is_reported_and_the_rest_goes_on(outcomes, formula, cause):
    bad, good = outcomes(rf"\def\loop{{x\loop}}\[{formula}\]\[2 + 2 = 4\]")
    assert (bad.verdict, good.verdict) == ("unread", "proved")
    assert cause in bad.reason


def test_markdown_has_displays_but_none_in_code(found):
    text = """# Title with $ and %
It costs $5, or 10% more: `$$a = 1$$`.
```python
$$b = 1$$
```
<!-- $$c = 1$$ -->
$\\newcommand{\\q}{u}$
$$
\\q = 1

$$ {#eq-one}
```math
v = 1
```
> $$
> w = 1
> $$
\\begin{align} x &= 1 \\tag{4} \\end{align}
"""
    places = [entry[1:] for entry in found(text, "notes.md")]
    assert places == [(8, ["eq-one"], "u"), (12, [], "v"), (15, [], "w"), (18, ["4"], "x")]


def test_a_notebook_gives_the_lines_of_its_file(found):
    cells = [
        {"cell_type": "code", "source": ["'$$a = 1$$'"], "outputs": []},
        {"cell_type": "markdown", "source": ["Text\n", "$$x = y$$"]},
    ]
    text = json.dumps({"cells": cells}, indent=1)
    [(_, line, _, side)] = found(text, "book.ipynb")
    assert (text.splitlines()[line - 1].strip(), side) == ('"$$x = y$$"', "x")


@pytest.mark.parametrize("text", ["{", "[]", '{"cells": 3}', '{"cells": [{"source": 1}]}'])
def test_a_broken_notebook_is_refused(found, text):
    with pytest.raises(InputError, match="not a notebook"):
        found(text, "book.ipynb")


def test_markdown_macros_may_fill_several_lines_of_inline_mathematics(outcomes):
    text = "$\\newcommand{\\up}{a^\\dagger}\n\\def\\down{a}$\n\n$$[\\down, \\up] = 1$$\n"
    assert [x.verdict for x in outcomes(text, name="notes.md")] == ["proved"]


def test_a_definer_built_on_the_kernels_commands_is_followed(verdicts):
    definer = r"\newcommand\always[1]{\provide@command{#1}{}\renew@command{#1}}"
    before = definer + r"\always{\square}[1]{#1^2}"
    assert verdicts(r"[\square{a}, a^\dagger] = 2 a", before=before) == ["proved"]


def test_an_imported_chapter_gets_the_macros_of_its_main_file(write, outcomes):
    preamble = r"\documentclass{book}\def\up{a^\dagger}\begin{document}"
    write("book.tex", preamble + r"\input{part}")
    write("part.tex", r"\subimport{./}{modes.tex}")
    assert outcomes(r"\[[a, \up] = 1\]", name="modes.tex")[0].verdict == "proved"
