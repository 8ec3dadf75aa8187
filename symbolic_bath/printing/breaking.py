"""Equations as displays whose lines fit the page."""

from collections.abc import Sequence
from dataclasses import dataclass

from symbolic_bath.printing.marks import BEFORE_FACTOR, CLOSE, MARK, OPEN, unmarked
from symbolic_bath.printing.width import width

# In estimated em, which are 4 to 20% too many: LaTeX's default article, less an equation number.
LINE_WIDTH = 33.0
_NO_WIDER = r"\ifdim\width>0.88\linewidth 0.88\linewidth\else\width\fi"
# A wider left side gets a line of its own.
_WIDEST_LEFT = 11.0
# A longer chain gets a line for each link.
_SHORT_CHAIN = 27.0
# So short a start of a term should not be left behind at the end of a line.
_STRANDED = 7.0
_INDENT = 1.0
_CONTINUATION = 2.3
_DEPTH_COST, _FACTOR_COST, _LINE_COST, _OVERFLOW_COST = 15.0, 14.0, 12.0, 1000.0
# `aligned` cannot cross a page, so taller displays are set row by row.
_TALLEST_BLOCK = 12
# The point of alignment, until the rows are joined: a matrix has ampersands of its own.
_TAB = "\t"


@dataclass(frozen=True)
class _Piece:
    """The text between two places where a line may break, and the break before it."""

    tex: str
    cost: float
    is_factor: bool


def display(sides: Sequence[str], relation: str = "=", label: str = "", end: str = "") -> str:
    """A chain of printed sides as one equation, numbered if it has a label. `end` closes it."""
    rows = _rows([*sides[:-1], sides[-1] + end], relation)
    star, tag = ("", rf"\label{{{label}}}") if label else ("*", "")
    if len(rows) > _TALLEST_BLOCK:
        body = " \\notag \\\\\n".join(rows).replace(_TAB, "&")
        return f"\\begin{{align{star}}}\n{body}{tag}\n\\end{{align{star}}}"
    body = _block(rows)
    left = max(width(row.partition(_TAB)[0]) for row in rows)
    if left + max(width(row.partition(_TAB)[2]) for row in rows) > LINE_WIDTH + 1:
        # What cannot break, such as a wide matrix, shrinks to fit.
        body = rf"\resizebox{{{_NO_WIDER}}}{{!}}{{$\displaystyle {body}$}}"
    return f"\\begin{{equation{star}}}{tag}\n{body}\n\\end{{equation{star}}}"


def aligned(sides: Sequence[str], relation: str = "=") -> str:
    """The same chain with no display around it."""
    return _block(_rows(list(sides), relation))


def _block(rows: list[str]) -> str:
    if len(rows) == 1:
        return rows[0].replace(_TAB, "")
    return "\\begin{aligned}\n" + " \\\\\n".join(rows).replace(_TAB, "&") + "\n\\end{aligned}"


def _rows(sides: list[str], relation: str) -> list[str]:
    left, *rights = sides
    rights = [f"{relation} {right}" for right in rights]
    if width(whole := unmarked(f"{left} {_TAB}{' '.join(rights)}")) <= _SHORT_CHAIN:
        return [whole]
    left_width = width(unmarked(left))
    widest = max((width(unmarked(right)) for right in rights), default=0.0)
    beside = [_lines(right, LINE_WIDTH - left_width) for right in rights]
    below = [_lines(right, LINE_WIDTH - _INDENT) for right in rights]
    no_longer = sum(map(len, beside)) <= sum(map(len, below))
    if rights and (left_width + widest <= LINE_WIDTH or left_width <= _WIDEST_LEFT and no_longer):
        rows = [row for lines in beside for row in _indented(lines, _TAB)]
        return [f"{unmarked(left)} {rows[0]}", *rows[1:]]
    rows = _indented(_lines(left, LINE_WIDTH), _TAB)
    return rows + [row for lines in below for row in _indented(lines, rf"{_TAB}\quad ")]


def _indented(lines: list[str], start: str) -> list[str]:
    return [start + lines[0], *(rf"{start}\quad {line}" for line in lines[1:])]


def _pieces(tex: str) -> list[_Piece]:
    first, *rest = MARK.split(tex)
    pieces = [_Piece(first, 0.0, False)]
    depth, term_width = 0, width(first)
    for mark, text in zip(rest[::2], rest[1::2], strict=True):
        if mark in (OPEN, CLOSE):
            depth += 1 if mark == OPEN else -1
            last = pieces[-1]
            pieces[-1] = _Piece(last.tex + text, last.cost, last.is_factor)
        else:
            is_factor = mark == BEFORE_FACTOR
            term_width = term_width if is_factor else 0.0
            cost = _FACTOR_COST * (2 if term_width < _STRANDED else 1) if is_factor else 0.0
            pieces.append(_Piece(text, depth * _DEPTH_COST + cost, is_factor))
        term_width += width(text)
    return pieces


def _lines(tex: str, room: float) -> list[str]:
    """The cheapest way to break `tex`: few lines, of even length, broken at outer terms."""
    pieces = _pieces(tex)
    widths = [width(piece.tex) for piece in pieces]
    best: list[tuple[float, int]] = [(0.0, 0)]
    for stop in range(1, len(pieces) + 1):
        options: list[tuple[float, int]] = []
        used = 0.0
        for start in reversed(range(stop)):
            used += widths[start]
            slack = room - used - (_CONTINUATION if start else 0.0)
            if slack < 0 and options:
                break
            ragged = _OVERFLOW_COST if slack < 0 else 6 * (slack / LINE_WIDTH) ** 2
            options.append((best[start][0] + pieces[start].cost + _LINE_COST + ragged, start))
        best.append(min(options))
    lines: list[str] = []
    stop = len(pieces)
    while stop:
        start = best[stop][1]
        text = "".join(piece.tex for piece in pieces[start:stop]).strip()
        # The empty group keeps a leading sign binary in MathJax too.
        sign = r"{}\times " if pieces[start].is_factor else "{}" if start else ""
        lines.insert(0, sign + text.removesuffix(r"\,").removesuffix(r"\cdot"))
        stop = start
    return lines
