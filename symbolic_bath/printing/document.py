"""Derivations as LaTeX fragments, and as a whole document."""

import re
import textwrap
from collections.abc import Collection, Sequence
from itertools import count

from symbolic_bath.printing import blocks
from symbolic_bath.printing.breaking import display
from symbolic_bath.printing.declarations import PREFIX
from symbolic_bath.printing.names import escape

PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[a4paper,margin=27mm]{geometry}
\usepackage{amsmath,graphicx}
\allowdisplaybreaks
\postdisplaypenalty=9000
\setlength{\emergencystretch}{3em}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
"""
_HEADER = "% Written by symbolic-bath from the checked expressions. Needs amsmath and graphicx.\n"
_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"


def fragment(section: blocks.Section, company: Sequence[blocks.Section] = ()) -> str:
    r"""One section, ready for `\input`. It may refer to the displays of those in its `company`."""
    keys = {
        block.key
        for other in (section, *company)
        for block in other.blocks
        if isinstance(block, blocks.Display)
    }
    text = _HEADER + rf"\section{{{escape(section.title)}}}\label{{sec:{section.name}}}"
    text += f"\n{PREFIX}begin"
    is_open = False
    for block in section.blocks:
        # A blank line before a display would open an empty paragraph.
        tight = is_open and isinstance(block, blocks.Display)
        text += ("\n" if tight else "\n\n") + _block(block, keys)
        is_bare = isinstance(block, blocks.Display) and not block.note
        is_open = is_bare or isinstance(block, blocks.Paragraph)
    return f"{text}\n{PREFIX}end\n"


def document(sections: Sequence[blocks.Section]) -> str:
    """A whole document. Sections that are named by letters keep those as their numbers."""
    numbers = _numbers([section.name for section in sections])
    parts = [PREAMBLE + r"\numberwithin{equation}{section}" + "\n" + r"\begin{document}"]
    if max(numbers, default=0) < len(_LETTERS):
        parts.append(r"\appendix")
    for number, section in zip(numbers, sections, strict=True):
        setting = f"\\setcounter{{section}}{{{number}}}\n"
        parts.append(setting + fragment(section, sections).removeprefix(_HEADER))
    return _HEADER + "\n".join([*parts, r"\end{document}"]) + "\n"


def _numbers(names: Sequence[str]) -> list[int]:
    """From 0. Sections with other names than letters count on from the last letter."""
    lettered = {name: _LETTERS.index(name) for name in names if name in tuple(_LETTERS)}
    later = count(max(lettered.values(), default=-1) + 1)
    return [lettered[name] if name in lettered else next(later) for name in names]


def _block(block: blocks.Block, keys: Collection[str]) -> str:
    if isinstance(block, blocks.Heading):
        return rf"\subsection*{{{escape(block.text)}}}"
    if isinstance(block, blocks.Paragraph):
        return inline(block.parts, keys)
    comments = "".join(f"{PREFIX}{line}\n" for line in block.declarations)
    equation = comments + display(block.sides, block.relation, block.key, ".")
    if not block.note:
        return equation
    return f"{equation}\n{{\\footnotesize\\raggedright {inline(block.note, keys)}\\par}}"


def inline(parts: Sequence[blocks.Inline], keys: Collection[str] = ()) -> str:
    """Running text. A reference to a display outside `keys` shows the display's key."""

    def piece(part: blocks.Inline) -> str:
        if isinstance(part, blocks.Math):
            return f"${part.tex}$"
        if isinstance(part, blocks.Reference):
            return rf"\eqref{{{part.key}}}" if part.key in keys else f"({escape(part.key)})"
        return escape(part)

    text = re.sub(" +", " ", blocks.spaced([piece(part) for part in parts]))
    text = text.replace(r" \eqref", r"~\eqref")
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
