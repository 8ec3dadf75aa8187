"""Markdown and Jupyter notebooks as LaTeX, line for line."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

from symbolic_bath.errors import InputError
from symbolic_bath.reading.parsing.tokens import Source

_PART = re.compile(
    r"""^[ \t>]*(?P<fence>`{3,}|~{3,})[ \t]*(?P<language>[^\n`]*)\n
            (?P<fenced>.*?)(?:^[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)
        |<!--(?P<comment>.*?)(?:-->|\Z)
        |^[ \t]*(?P<raw>(?:%[ \t]*symbolic-bath:|\\(?:re)?newcommand|\\def\\|\\DeclareMath)[^\n]*)
        |^(?P<depth>\#{1,6})[ \t]+(?P<heading>[^\n]*)
        |\$\$(?P<display>.*?)\$\$(?:[ \t]*(?:\{\#|\()(?P<label>[\w:.-]+)[})])?
        |\\\\?\[(?P<bracketed>(?:(?!\\\[[^\d]|\n\n).)*?[=<>](?:(?!\n\n).)*?)\\\\?\]
        |(?P<environment>\\begin\{(?P<name>[A-Za-z]+\*?)\}.*?(?:\\end\{(?P=name)\}|\Z))
        |(?P<inline>\$(?![\s$])[^$\n]+\$(?!\d)|\\\([^\n]{1,500}?\\\)
            |\$\s*\\(?:(?:re)?newcommand|def\\|DeclareMath)[^$]*\$)
        |`[^`\n]+`|``[^\n]*?``|\\[^\n]|[\\%${}]""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_HEADINGS = ("section", "subsection", "subsubsection")


@dataclass(frozen=True, eq=False)
class Cell(Source):
    """A notebook's cell. Its lines are those of the file from `first_line` on, if `spread`."""

    number: int = 1
    first_line: int = 1
    spread: bool = True


def as_latex(markdown: str) -> str:
    r"""The formulas, headings and declarations as LaTeX, on the same lines, in harmless prose.

    >>> as_latex("# Loss\n50% of `$x$`: $$a = b$$")
    '\\section{Loss}\n50  of  : \\[a = b\\]'
    """
    return _PART.sub(_converted, markdown)


def _converted(part: re.Match[str]) -> str:
    if part["fence"] and part["language"].strip() in ("math", "{math}"):
        body = re.sub(r"(?m)^:(?:label|name):[ \t]*(\S+)", r"\\label{\1}", part["fenced"])
        return _display("\n" + body)
    if (formula := part["display"] or part["bracketed"]) is not None:
        return _display(formula + (rf"\label{{{part['label']}}}" if part["label"] else ""))
    if part["comment"] and "symbolic-bath:" in part["comment"]:
        return re.sub(r"(?m)^[ \t]*(symbolic-bath:.*)|^.+", _declaration, part["comment"])
    if part["heading"] is not None:
        level = _HEADINGS[min(len(part["depth"]), len(_HEADINGS)) - 1]
        title = re.sub(r"[\\%${}#]", "", part["heading"])
        return f"\\{level}{{{title}}}"
    kept = part["raw"] or part["environment"] or part["inline"]
    return kept or "\n" * part[0].count("\n") or " "


def _declaration(line: re.Match[str]) -> str:
    return f"% {line[1].strip()}" if line[1] else ""


def _display(formula: str) -> str:
    """A display with no empty line, and without the marks of a quotation."""
    formula = re.sub(r"\n(?:[ \t]*>)+", "\n", formula) if _is_quoted(formula) else formula
    return r"\[" + re.sub(r"\n(?=[ \t]*\n)", "\n%", formula) + r"\]"


def _is_quoted(formula: str) -> bool:
    return all(line.lstrip().startswith(">") for line in formula.split("\n")[1:])


def notebook_cells(text: str, name: str) -> Iterator[Cell]:
    """The Markdown cells of a notebook, as LaTeX. Code and outputs are left out."""
    try:
        notebook = json.loads(text)
        # Format 3 keeps its cells in worksheets.
        sheets = notebook.get("worksheets", [notebook])
        cells = [(x["cell_type"], x.get("source", "")) for sheet in sheets for x in sheet["cells"]]
        prose = [(n, x, "".join(x)) for n, (kind, x) in enumerate(cells, 1) if kind == "markdown"]
    except json.JSONDecodeError as error:
        raise InputError(f"{name}:{error.lineno}: not a notebook: {error.msg}") from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        raise InputError(f"{name}: not a notebook, since it has no list of cells") from None
    places = _sources(text)
    for number, source, content in prose:
        line, spread = next((place for value, place in places if value == source), (1, False))
        yield Cell(as_latex(re.sub(r"\r\n?", "\n", content)), name, number, line, spread)


def _sources(text: str) -> Iterator[tuple[object, tuple[int, bool]]]:
    """Each value of a key "source", with its first line and whether it has several."""
    line, position = 1, 0
    for key in re.finditer(r'(?<!\\)"source"\s*:\s*(?=(\[\s*)?)', text):
        value, end = json.JSONDecoder().raw_decode(text, key.end())
        start = max(key.end(), key.end(1))
        line, position = line + text.count("\n", position, start), start
        yield value, (line, "\n" in text[start:end])
