"""The notebooks run, and their stored outputs are fit to be read on GitHub.

Run as a script, as `make notebooks` does, this file refreshes the stored outputs.
"""

import re
import shutil
import tempfile
from pathlib import Path

import matplotlib.font_manager  # noqa: F401 (builds its cache now, or a kernel would report that)
import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
LOCAL_PATH = re.compile(r"(?<![\w.)])/(?:tmp|home|usr|var|opt|Users)/|site-packages")
REFUSED_BY_GITHUB = re.compile(r"\\(?:operatorname|[hv]?phantom|mbox|newcommand|def)\b")
VERDICT = re.compile(r"\b(?:proved|refuted|undecided|malformed|unread)\b")

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def execute(notebook, folder):
    """Replace the outputs by those of a run in `folder`. A cell that fails raises."""
    with tempfile.TemporaryDirectory() as sockets:
        manager = AsyncKernelManager(
            # With no folders to search, the only kernel is ipykernel's own, in this interpreter.
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            transport="ipc",
            ip=f"{sockets}/kernel",
        )
        client = NotebookClient(
            notebook, manager, timeout=600, record_timing=False, coalesce_streams=True
        )
        client.execute(cwd=str(folder), cleanup_kc=True)
    notebook.metadata.language_info = {"name": "python"}


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs(notebook):
    return [output for cell in code_cells(notebook) for output in cell.outputs]


def text_of(output):
    kinds = output.get("data", {}).items()
    return output.get("text", "") + "".join(text for kind, text in kinds if kind.startswith("text"))


def results(notebook):
    """What the prose relies on: each cell's outputs, and the verdicts that they name."""
    return [
        [set(VERDICT.findall(text_of(output))) for output in cell.outputs]
        for cell in code_cells(notebook)
    ]


def assert_presentable(notebook):
    for output in outputs(notebook):
        assert output.output_type != "error", output.evalue
        assert output.get("name") != "stderr", output.text
        assert not LOCAL_PATH.search(text_of(output))
        assert not REFUSED_BY_GITHUB.search(text_of(output))
        assert len(output.get("data", {}).get("image/png", "")) < 100_000


def test_the_notebooks_are_found():
    assert NOTEBOOKS


@each_notebook
def test_a_new_run_gives_the_stored_verdicts_and_leaves_no_files(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    if any('"cc"' in cell.source for cell in code_cells(notebook)) and not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    stored = results(notebook)
    execute(notebook, tmp_path)
    assert_presentable(notebook)
    assert results(notebook) == stored
    assert not list(tmp_path.iterdir())


@each_notebook
def test_stores_the_outputs_of_one_clean_run(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any(cell.metadata for cell in cells)
    kinds = {kind for output in outputs(notebook) for kind in output.get("data", {})}
    assert kinds & {"text/markdown", "text/latex"}
    assert_presentable(notebook)


def refresh(path):
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        execute(notebook, folder)
    assert_presentable(notebook)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for path in NOTEBOOKS:
        refresh(path)
        print(f"Refreshed {path.name}")
