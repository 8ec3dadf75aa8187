import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from symbolic_bath.cli.main import main
from symbolic_bath.printing.pdf import typeset
from symbolic_bath.reading.documents.checking import check
from symbolic_bath.reading.documents.equations import read_equations
from symbolic_bath.reading.documents.report import report

PAPER = r"""\newcommand{\ad}{a^\dagger}
\begin{equation}\label{number} \hat N = \ad a \end{equation}
\[ [\hat N, a] = -a \]
\begin{equation}\label{slip} [\hat N, \ad] = -\ad \end{equation}
\[ \hat u \hat u^\dagger = 1 \]
"""


@pytest.fixture
def paper(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("paper.tex").write_text(PAPER)
    return Path("paper.tex")


def run(*words):
    command = [sys.executable, "-m", "symbolic_bath", "check", *words, "--timeout", "200"]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_output_is_a_compilers(paper):
    result = run("paper.tex")
    lines = result.stdout.splitlines()
    assert (result.returncode, result.stderr) == (1, "")
    assert lines[0] == "paper.tex:2: number: definition: defines N"
    assert lines[2].startswith("paper.tex:4: slip: refuted: <1|lhs|0> = 1 but <1|rhs|0> = -1")
    assert lines[4] == "4 displays: 1 refuted, 1 undecided, 1 proved, 1 definition"
    assert "declare u" in lines[6]


def test_json_has_one_entry_for_each_display_and_undecided_is_no_failure(paper):
    paper.write_text(PAPER.replace(r"-\ad", r"\ad"))
    result = run("paper.tex", "--json", "--jobs", "1")
    document = json.loads(result.stdout)
    assert (result.returncode, document["format"]) == (0, 1)
    assert [(x["label"], x["file"], x["line"], x["verdict"]) for x in document["equations"]] == [
        ("number", "paper.tex", 2, "definition"),
        (None, "paper.tex", 3, "proved"),
        ("slip", "paper.tex", 4, "proved"),
        (None, "paper.tex", 5, "undecided"),
    ]
    assert all(entry["reason"] for entry in document["equations"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["gone.tex"], "cannot read gone.tex: there is no such file"),
        (["."], "not a plain file"),
        (["paper.tex", "--declare", "paper.tex"], "paper.tex: not valid TOML"),
        (["paper.tex", "--timeout", "0"], "--timeout must be a positive number"),
        (["paper.tex", "--jobs", "0"], "--jobs must be at least 1"),
        (["paper.tex", "--report", "paper.tex"], "ends in .pdf"),
    ],
)
def test_bad_input_exits_2_with_the_cause(paper, capsys, words, message):
    assert main(["check", *words]) == 2
    assert message in capsys.readouterr().err
    assert paper.read_text() == PAPER


def test_a_worker_that_overruns_or_dies_is_replaced():
    script = (
        "import os, time; from functools import partial\n"
        "from symbolic_bath.workers import completed\n"
        "tasks = [partial(time.sleep, 600), partial(os._exit, 1), partial(int, '7')]\n"
        "print(sorted(completed(tasks, 2, 3)))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "[(0, None), (1, None), (2, 7)]\n"


def test_the_report_typesets_our_printing_and_none_of_the_authors_commands(paper):
    paper.write_text(
        PAPER
        + r"""\[ x = \text{\openin 50\% é} + \sin y_\text{max} \label{a_b&\evil} \]
\[ \evil{\write18} = 1 \] \[ {\hat a^\dagger}^2 = \hat b'^2 \]
\[ \binom{n}{k}! \le \begin{cases} \sqrt[3]{\bar z'} & z > 0 \\ \|\vec v\| \end{cases} \]
\[ \frac{d^2}{dt^2} {}_S\langle n|\dot{\hat\rho}|m\rangle \approx \int_0^1 \lfloor s\rfloor ds \]"""
    )
    text = report("paper.tex", check(read_equations(paper, None)[0], 200))
    assert not [
        command for command in (r"\evil", r"\write", r"\openin", r"\ad ") if command in text
    ]
    assert r"a^{\dagger}" in text
    if shutil.which("pdflatex"):
        assert typeset(text).warnings == ()


def test_a_definition_in_the_prose_is_not_cited_as_the_display_after_it(tmp_path, capsys):
    path = tmp_path / "draft.tex"
    path.write_text(
        r"Let $\hat N = \hat a^\dagger \hat a$. Then"
        r"\begin{equation}\label{lower} [\hat N, \hat a] = -\hat a \end{equation}"
    )
    assert main(["check", str(path), "--jobs", "1"]) == 0
    assert "using the text before (lower)" in capsys.readouterr().out
