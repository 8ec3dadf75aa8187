import io
import json
import sys

import pytest

from symbolic_bath.cli.main import main


def run(capsys, *words):
    status = main(["verify", "--timeout", "120", *words])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    ("words", "status", "verdict"),
    [
        ([r"[a^n, a^\dagger] = n a^{n-1} \qquad (n \ge 1)", "--boson", "a"], 0, "proved"),
        ([r"[\hat a_1, b_j^\dagger] = 0", "--boson", "a,b"], 0, "proved"),
        ([r"[a, a^\dagger] = 1", "--fermion", "a"], 1, "refuted"),
        ([r"[\tau_x, \rho] = 0", "--spin", r"\tau", "--operator", r"\rho"], 1, "refuted"),
        ([r"\delta_{n0} = 0", "--assume", r"n \ge 1"], 0, "proved"),
        ([r"[\sigma_+,\sigma_-] = 4\sigma_z", "--convention", "ladder=full"], 0, "proved"),
        (["-x=-x"], 0, "proved"),
        ([r"[c, c^\dagger] = 1"], 3, "undecided"),
    ],
)
def test_the_exit_status_and_the_json_give_the_verdict(capsys, words, status, verdict):
    found, out, err = run(capsys, *words, "--json")
    report = json.loads(out)
    assert (found, err, report["format"], report["verdict"]) == (status, "", 1, verdict)
    assert {"method", "assumptions"} <= report.keys()
    assert (report["counterexample"] is not None) == (verdict == "refuted")


def test_a_refutation_shows_its_counterexample_and_reading(capsys):
    _, out, _ = run(capsys, r"a a^\dagger = a^\dagger a")
    assert "<0|lhs|0> = 1 but <0|rhs|0> = 0" in out
    assert "a: boson" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([r"a + \foo = a"], "a + \\foo = a\n        ^"),
        (["x = x", "--timeout", "nan"], "positive number"),
        (["x = x", "--convention", "ladder"], "one of half"),
        (["x = x", "--preamble", "missing.tex"], "cannot read missing.tex"),
    ],
)
def test_bad_input_exits_2(capsys, words, cause):
    status, out, err = run(capsys, *words)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_formula_may_come_from_standard_input_with_macros_from_a_file(
    capsys, monkeypatch, tmp_path, encoding
):
    paper = tmp_path / "paper.tex"
    paper.write_text(
        r"\newcommand{\ad}{a^\dagger}\begin{document}\def\ad{a}\end{document}", encoding
    )
    monkeypatch.setattr(sys, "stdin", io.StringIO(r"[a, \ad] = 1"))
    assert run(capsys, "-", "--preamble", str(paper))[0] == 0


def test_a_missing_second_reader_says_how_to_install_it(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "latex2sympy2", None)
    status, _, err = run(capsys, "x = x", "--second-reader")
    assert status == 2
    assert "symbolic-bath[second-reader]" in err
