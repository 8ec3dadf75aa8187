import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import symbolic_bath as sb

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "symbolic_bath"
LAYERS = ["scalars", "algebra", "sums", "printing", "proof", "baths", "reading", "numeric", "cli"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def own_imports(path):
    return [name.split(".")[1:] for name in imports(path) if name.startswith("symbolic_bath.")]


def loaded_after(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return set(result.stdout.split())


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    later = LAYERS[LAYERS.index(layer) + 1 :]
    files = list((PACKAGE / layer).rglob("*.py"))
    assert files
    assert [(path.name, x) for path in files for x in own_imports(path) if x[0] in later] == []


def test_no_module_imports_a_private_name():
    found = [(path.name, x) for path in PACKAGE.rglob("*.py") for x in own_imports(path)]
    assert [(name, x) for name, x in found if x[-1].startswith("_")] == []


def test_the_scripts_use_the_public_interface_only():
    scripts = list((ROOT / "derivations").glob("*.py"))
    used = {x[0] for path in scripts for x in own_imports(path)}
    assert used <= {*sb.__all__, "derivations"}


def test_no_source_calls_eval_or_sympify():
    for path in PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        calls = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
        names = {getattr(call, "id", None) or getattr(call, "attr", None) for call in calls}
        assert not names & {"sympify", "parse_expr"}, path
        assert not any(getattr(node, "id", None) == "eval" for node in ast.walk(tree)), path


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in PACKAGE.rglob("__init__.py")}
    assert set(listed) == found | {"symbolic_bath.derivations"}


@pytest.mark.parametrize("name", sb.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(sb, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("words", [[], ["derive"], ["verify"], ["check"], ["export"]])
def test_help_does_not_import_sympy(words):
    call = f"from symbolic_bath.cli.main import main; main({[*words, '--help']})"
    assert "sympy" not in loaded_after(call)


def test_proving_an_identity_does_not_import_numpy():
    assert "numpy" not in loaded_after(r"import symbolic_bath as sb; assert sb.verify('x x = x^2')")
