import runpy

import pytest

from symbolic_bath.cli.main import main

SCRIPT = """\
import sympy as sp
import symbolic_bath as sb

x, k = sp.Symbol("x", positive=True), sp.Symbol("k", integer=True)
d = sb.Derivation("Mine", name="mine")
d.assume(x < 1)
step = d.step("sum", sp.Sum(x**k, (k, 0, sp.oo)), {right})
d.export("series", function="geometric", args=[x], expr=step)
"""


@pytest.fixture
def script(tmp_path):
    path = tmp_path / "script.py"
    path.write_text(SCRIPT.format(right="1 / (1 - x)"))
    return path


def test_a_formula_of_ones_own_script_becomes_a_module(script, tmp_path):
    assert main(["export", "series", "--from", str(script), "--out", str(tmp_path / "f.py")]) == 0
    assert runpy.run_path(tmp_path / "f.py")["geometric"]([0.5, 0.75]).tolist() == [2, 4]
    assert "#   x < 1" in (tmp_path / "f.py").read_text(encoding="utf-8")


def test_the_language_follows_the_option_or_else_the_suffix(script, tmp_path, capsys):
    main(["export", "series", "--from", str(script), "--out", str(tmp_path / "f.c")])
    main(["export", "series", "--from", str(script), "--to", "c"])
    printed = capsys.readouterr().out
    assert "double geometric(double x);" in printed
    assert printed == (tmp_path / "f.c").read_text(encoding="utf-8")


def test_names_are_listed(script, capsys):
    assert main(["export", "--list"]) == main(["export", "--list", "--from", str(script)]) == 0
    names = ["mu", "nu", "Gamma", "coupling", "oscillator", "qubit", "series"]
    assert set(names) <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give the NAME of a formula; choose from: "),
        (["moo"], "no formula is named 'moo'"),
        (["mu", "--from", "missing.py"], "there is no such file"),
        (["series", "--from", "script.py", "--out", "script.py"], "would overwrite"),
        (["series", "--from", "script.py", "--out", "script.py/f.c"], "cannot write"),
    ],
)
def test_bad_usage_exits_2(words, message, script, monkeypatch, capsys):
    monkeypatch.chdir(script.parent)
    assert main(["export", *words]) == 2
    assert message in capsys.readouterr().err


def test_a_refuted_script_exports_nothing(script, tmp_path, capsys):
    script.write_text(SCRIPT.format(right="1 / (1 + x)"))
    assert main(["export", "series", "--from", str(script), "--out", str(tmp_path / "f.c")]) == 1
    assert "refuted" in capsys.readouterr().err
    assert not (tmp_path / "f.c").exists()
