"""Typesetting by pdflatex, with shell escape off."""

import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from symbolic_bath.errors import InputError, LimitError

_SECONDS = 120
_PASSES = 2
_COMMAND = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "document.tex"]
# A fixed date makes the PDF reproducible; "p" confines TeX's files to its own folder.
_ENVIRONMENT = {
    "SOURCE_DATE_EPOCH": "0",
    "FORCE_SOURCE_DATE": "1",
    "openin_any": "p",
    "openout_any": "p",
}


@dataclass(frozen=True)
class Typeset:
    """A PDF, and TeX's complaints about overfull lines and undefined references."""

    pdf: bytes
    warnings: tuple[str, ...]


def find_pdflatex() -> str:
    """The path of pdflatex, or an error that says how to install it."""
    path = shutil.which("pdflatex")
    if path is None:
        raise InputError(
            "a PDF needs pdflatex, which is not on PATH. Install TeX Live: on Debian or Ubuntu "
            "`apt-get install texlive-latex-base texlive-latex-recommended`, on macOS "
            "`brew install --cask basictex`, on Windows MiKTeX."
        )
    return path


def typeset(document: str) -> Typeset:
    """Compile a whole document that we printed, in a folder of its own."""
    program = find_pdflatex()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "document.tex").write_text(document, encoding="utf-8")
        for _ in range(_PASSES):
            log = _run(program, folder)
        warnings = re.findall(
            r"^(?:Overfull .*|LaTeX Warning: .*(?:undefined|multiply).*)$", log, re.M
        )
        return Typeset((folder / "document.pdf").read_bytes(), tuple(warnings))


def _run(program: str, folder: Path) -> str:
    try:
        result = subprocess.run(
            [program, *_COMMAND],
            cwd=folder,
            env=os.environ | _ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise LimitError(f"pdflatex ran for more than {_SECONDS} s") from None
    log = result.stdout.decode(errors="replace")
    if result.returncode:
        cause = re.search(r"^! .*(?:\n.*){0,2}", log, re.M)
        raise InputError(f"pdflatex failed: {cause[0] if cause else log[-300:]}")
    return log
