import pytest

from symbolic_bath.reading.documents.checking import check
from symbolic_bath.reading.documents.equations import read_equations


@pytest.fixture
def write(tmp_path):
    def written(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return written


@pytest.fixture
def outcomes(write):
    """The outcome of each display of a text, under the declarations of a TOML file."""

    def run(text, toml=None, name="paper.tex"):
        declarations = toml and write("meanings.toml", f"format = 1\n{toml}")
        equations, _ = read_equations(write(name, text), declarations)
        return [finding.outcome for finding in check(equations, 200)]

    return run


@pytest.fixture
def verdicts(outcomes):
    """The verdicts on formulas, each as a display, with the given text before them."""

    def run(*formulas, toml=None, before=""):
        text = before + "\n" + "".join(f"\\[{formula}\\]\n" for formula in formulas)
        return [outcome.verdict for outcome in outcomes(text, toml)]

    return run
