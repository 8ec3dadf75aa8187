"""What a run of scripts yields, and the files that it leaves in a folder."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from symbolic_bath.errors import InputError, SymbolicBathError
from symbolic_bath.files import write_atomically
from symbolic_bath.printing.blocks import Section
from symbolic_bath.printing.document import document, fragment
from symbolic_bath.printing.pdf import typeset
from symbolic_bath.proof.deriving.derivation import Derivation, section_of
from symbolic_bath.proof.deriving.scripts import ScriptStepError, run_script
from symbolic_bath.proof.deriving.steps import Step
from symbolic_bath.proof.verdict import JSON_FORMAT

_WHOLE = "appendices"


@dataclass(frozen=True)
class Appendix:
    """A derivation as plain data, which can leave its process: its text and its steps' reports."""

    section: Section
    steps: tuple[dict[str, object], ...]


@dataclass(frozen=True)
class Outcome:
    """The appendices of one script, and the `error` at which it stopped, if any.

    If that was a step that failed, `step_status` is the exit status for it.
    """

    appendices: tuple[Appendix, ...] = ()
    error: str = ""
    step_status: int = 0


def outcome_of(script: Path, progress: Callable[[str], None] | None = None) -> Outcome:
    """Run a script. A step that fails is the last in its appendix."""
    try:
        return Outcome(tuple(map(_appendix, run_script(script, progress))))
    except ScriptStepError as error:
        begun = (_appendix(x, *[error.step] * (x is error.failed)) for x in error.derivations)
        return Outcome(tuple(begun), str(error), error.exit_status)
    except SymbolicBathError as error:
        return Outcome(error=str(error))


def _appendix(derivation: Derivation, *more: Step) -> Appendix:
    steps = tuple(step.as_json() for step in (*derivation.steps, *more))
    return Appendix(section_of(derivation), steps)


def write_latex(appendices: Sequence[Appendix], folder: Path) -> Path:
    """Write one fragment for each appendix and the whole document, whose path is returned."""
    sections = [appendix.section for appendix in appendices]
    taken = {_WHOLE}
    for section in sections:
        if section.name.lower() in taken:
            raise InputError(f"two files would be named {section.name}.tex: give another name=")
        taken.add(section.name.lower())
    for section in sections:
        write_atomically(folder / f"{section.name}.tex", fragment(section, sections))
    path = folder / f"{_WHOLE}.tex"
    write_atomically(path, document(sections))
    return path


def write_pdf(appendices: Sequence[Appendix], folder: Path) -> tuple[Path, tuple[str, ...]]:
    """Typeset the whole document. Returns its path and TeX's warnings."""
    result = typeset(document([appendix.section for appendix in appendices]))
    path = folder / f"{_WHOLE}.pdf"
    write_atomically(path, result.pdf)
    return path, result.warnings


def write_report(appendices: Sequence[Appendix], folder: Path) -> Path:
    """Write the verdict of every step as JSON."""
    entries = [
        {"name": x.section.name, "title": x.section.title, "steps": x.steps} for x in appendices
    ]
    report = {"format": JSON_FORMAT, "derivations": entries}
    path = folder / "report.json"
    write_atomically(path, json.dumps(report, indent=2) + "\n")
    return path
