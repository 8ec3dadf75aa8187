"""The findings as a LaTeX document: each equation as it was read, with its verdict."""

import re
from collections.abc import Iterator, Sequence

from symbolic_bath.printing.breaking import display
from symbolic_bath.printing.document import PREAMBLE
from symbolic_bath.printing.names import escape
from symbolic_bath.reading.documents.findings import FLAGGED, Finding, summary
from symbolic_bath.reading.documents.typesetting import printed, sign
from symbolic_bath.reading.parsing.faults import caret
from symbolic_bath.reading.parsing.layout import Statement

_COLOURS = {"proved": "0,0.45,0.15", **dict.fromkeys(FLAGGED, "0.8,0,0")}
_GREY = "0.35,0.35,0.35"
# TeX's memory and its longest line are finite.
_LONGEST_FORMULA, _LONGEST_TEXT = 20_000, 1_500


def report(title: str, findings: Sequence[Finding]) -> str:
    """A whole document. Nothing that the author wrote is in it as a command."""
    parts = [
        PREAMBLE + r"\usepackage{amssymb,color}" + "\n" + r"\begin{document}\raggedright",
        rf"\section*{{Equations of {_text(title)}}}",
        f"{_text(summary(findings))}.",
    ]
    if flagged := [_heading(x) for x in findings if x.outcome.verdict in FLAGGED]:
        parts += [r"\subsection*{Flagged}", "\\newline\n".join(flagged)]
    parts += [r"\subsection*{All equations, as they were read}"] if findings else []
    parts += ["\n".join(_entry(finding)) for finding in findings]
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def _text(text: str) -> str:
    """Escaped text, which may break within long words."""
    short = text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"
    return r"\allowbreak{}".join(map(escape, re.findall(r".{1,30}(?:\s|$)|.{1,30}", short)))


def _heading(finding: Finding) -> str:
    verdict = finding.outcome.verdict
    coloured = rf"\textcolor[rgb]{{{_COLOURS.get(verdict, _GREY)}}}{{\textbf{{{verdict}}}}}"
    label = rf"\textbf{{{_text(finding.label)}}}, " if finding.label else ""
    return rf"{coloured}\quad {label}{_text(finding.place)}"


def _entry(finding: Finding) -> Iterator[str]:
    yield r"\bigbreak\hrule\nobreak " + _heading(finding) + r"\nopagebreak"
    yield from map(_display, finding.equation.statements)
    if fault := finding.equation.fault:
        yield rf"\par{{\small Near: {_text(caret(fault.at).splitlines()[0].strip())}\par}}"
    yield rf"{{\footnotesize {_text(finding.outcome.reason)}\par}}"


def _display(statement: Statement) -> str:
    sides = list(map(printed, statement.sides))
    for condition in statement.conditions:
        words = rf"\text{{{escape(' '.join(condition.words))} }}" if condition.words else ""
        sides[-1] += rf",\qquad {words}{' '.join(_chain(condition))}"
    if sum(map(len, sides)) > _LONGEST_FORMULA:
        return r"\par(too long to typeset)\par"
    signs = [sign(relation.text) for relation in statement.relations]
    return display([sides[0], *map(" ".join, zip(signs, sides[1:], strict=True))], "")


def _chain(statement: Statement) -> Iterator[str]:
    yield printed(statement.sides[0])
    for relation, side in zip(statement.relations, statement.sides[1:], strict=True):
        yield f"{sign(relation.text)} {printed(side)}"
