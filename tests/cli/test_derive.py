import json
import os
import subprocess
import sys

import pytest

from symbolic_bath.cli.main import main

SCRIPT = """\
import symbolic_bath as sb

a = sb.boson("a")
d = sb.Derivation("My appendix", name="mine")
d.step("order", a * sb.dagger(a), {right})
"""


@pytest.fixture
def derive(tmp_path):
    def run(source):
        script = tmp_path / "script.py"
        script.write_bytes(source if isinstance(source, bytes) else source.encode())
        return main(["derive", str(script), "--out", str(tmp_path / "out")])

    return run


def steps(tmp_path):
    report = json.loads((tmp_path / "out" / "report.json").read_text())
    assert report["format"] == 1
    return [(step["label"], step["verdict"]) for step in report["derivations"][0]["steps"]]


def test_a_users_script_gives_a_document_a_fragment_and_a_report(derive, tmp_path):
    assert derive(SCRIPT.format(right="1 + sb.dagger(a) * a")) == 0
    assert steps(tmp_path) == [("order", "proved")]
    assert r"= 1 + \hat{a}^{\dagger} \hat{a}." in (tmp_path / "out" / "mine.tex").read_text()
    assert r"\end{document}" in (tmp_path / "out" / "appendices.tex").read_text()


def test_a_wrong_step_exits_1_and_keeps_the_earlier_document(derive, tmp_path, capsys):
    derive(SCRIPT.format(right="1 + sb.dagger(a) * a"))
    before = (tmp_path / "out" / "appendices.tex").read_bytes()
    assert derive(SCRIPT.format(right="sb.dagger(a) * a")) == 1
    assert "script.py:5: step order is refuted" in capsys.readouterr().err
    assert steps(tmp_path) == [("order", "refuted")]
    assert (tmp_path / "out" / "appendices.tex").read_bytes() == before


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (SCRIPT.format(right="b"), "script.py:5: NameError"),
        (SCRIPT.format(right="'a'"), "script.py:5: step order: side 2 must be a SymPy expression"),
        ("x = (\n", "script.py:1: not valid Python"),
        ("x = 1\n".encode("utf-16"), "script.py:1: not valid Python"),
        ("x = 1\n", "creates no Derivation"),
    ],
)
def test_a_bad_script_exits_2_with_the_place_and_the_cause(derive, capsys, source, message):
    assert derive(source) == 2
    assert message in capsys.readouterr().err


def test_an_unknown_name_lists_the_known_ones(capsys):
    assert main(["derive", "Z"]) == 2
    assert "no derivation is named 'Z'" in capsys.readouterr().err


def test_bundled_scripts_give_the_same_bytes_in_other_processes_and_keep_their_order(tmp_path):
    for seed, names in (("1", ["gain", "D"]), ("2", ["D"])):
        command = [sys.executable, "-m", "symbolic_bath", "derive", *names, "--out", seed]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    report = json.loads((tmp_path / "1" / "report.json").read_text())
    assert [entry["name"] for entry in report["derivations"]] == ["gain", "D"]
    assert (tmp_path / "1" / "D.tex").read_bytes() == (tmp_path / "2" / "D.tex").read_bytes()


def test_a_file_in_place_of_the_folder_is_named_and_kept(derive, tmp_path, capsys):
    (tmp_path / "out").write_text("mine")
    assert derive(SCRIPT.format(right="1 + sb.dagger(a) * a")) == 2
    assert "out is not a folder" in capsys.readouterr().err
    assert (tmp_path / "out").read_text() == "mine"
