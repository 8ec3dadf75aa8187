"""The files that a run of derivations leaves in a folder."""

import json
from collections.abc import Sequence
from pathlib import Path

from symbolic_bath.errors import InputError
from symbolic_bath.files import write_atomically
from symbolic_bath.printing.document import document, fragment
from symbolic_bath.printing.pdf import typeset
from symbolic_bath.proof.derivation import Derivation, section_of
from symbolic_bath.proof.scripts import ScriptStepError
from symbolic_bath.proof.verdict import JSON_FORMAT

_WHOLE = "appendices"


def write_latex(derivations: Sequence[Derivation], folder: Path) -> Path:
    """Write one fragment for each derivation and the whole document, whose path is returned."""
    taken = {_WHOLE}
    for derivation in derivations:
        if derivation.name.lower() in taken:
            raise InputError(f"two files would be named {derivation.name}.tex: give another name=")
        taken.add(derivation.name.lower())
    sections = [section_of(derivation) for derivation in derivations]
    for section in sections:
        write_atomically(folder / f"{section.name}.tex", fragment(section, sections))
    path = folder / f"{_WHOLE}.tex"
    write_atomically(path, document(sections))
    return path


def write_pdf(derivations: Sequence[Derivation], folder: Path) -> tuple[Path, tuple[str, ...]]:
    """Typeset the whole document. Returns its path and TeX's warnings."""
    result = typeset(document([section_of(derivation) for derivation in derivations]))
    path = folder / f"{_WHOLE}.pdf"
    write_atomically(path, result.pdf)
    return path, result.warnings


def write_report(
    derivations: Sequence[Derivation], folder: Path, failure: ScriptStepError | None = None
) -> Path:
    """Write the verdict of every step as JSON, the one that failed included."""
    entries = []
    for derivation in derivations:
        failed = [failure.step] if failure and failure.failed is derivation else []
        steps = [step.as_json() for step in (*derivation.steps, *failed)]
        entries.append({"name": derivation.name, "title": derivation.title, "steps": steps})
    report = {"format": JSON_FORMAT, "derivations": entries}
    path = folder / "report.json"
    write_atomically(path, json.dumps(report, indent=2) + "\n")
    return path
