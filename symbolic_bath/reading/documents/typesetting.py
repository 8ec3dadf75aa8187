"""Syntax trees as LaTeX of our own, which holds none of the author's commands."""

from collections.abc import Callable, Iterable
from itertools import pairwise

from symbolic_bath.printing.marks import BEFORE_FACTOR, BEFORE_TERM, CLOSE, OPEN, unmarked
from symbolic_bath.printing.names import GREEK, escape
from symbolic_bath.reading.parsing.syntax import Tree, parts
from symbolic_bath.reading.parsing.vocabulary import TIMES, commands

# What amsmath and amssymb print as it is.
_SIGNS = commands(
    " ".join(GREEK) + " hbar ell nabla pm mp cdot times circ , equiv le ge ne approx sim propto "
    "to leftarrow leftrightarrow in notin subset ll gg lesssim gtrsim uparrow downarrow perp "
    "parallel wedge cap cup oplus odot setminus sum prod int oint iint iiint lim bigotimes "
    "bigoplus bigcup bigcap"
)
_ACCENTS = "hat bar tilde vec dot ddot dddot check breve underline mathcal mathbb mathfrak mathrm"
# The empty braces keep TeX from joining a script to one on an accented letter.
_TEMPLATES = {
    "empty": "",
    "dots": r"\cdots ",
    "infinity": r"\infty ",
    "h.c.": r"\text{h.c.}",
    "c.c.": r"\text{c.c.}",
    "power": "{#0{}}^{#1}",
    "subscript": "{#0{}}_{#1}",
    "fraction": r"\frac{#0}{#1}",
    "binomial": r"\binom{#0}{#1}",
    "root": r"\sqrt[{#0}]{#1}",
    "dagger": r"{#0{}}^{\dagger}",
    "star": "{#0{}}^{*}",
    "prime": "{#0{}}'",
    "abs": r"\left|#0\right|",
    "norm": r"\left\|#0\right\|",
    "ket": r"|#0\rangle_{#1}",
    "bra": r"{}_{#1}\langle #0|",
    "mean": r"\langle #0\rangle_{#1}",
    "prescript": "{}_{#0}^{#1}{#2}",
    "at": r"\left.#0\right|_{#1}^{#2}",
    "partial": r"\partial_{#0}^{#1}",
}
_FENCES = {"()": "()", "[]": "[]", r"\{\}": (r"\{", r"\}"), "{}": ("", ""), "::": ("{:}", "{:}")}
_FENCES |= {
    r"\lfloor\rfloor": (r"\lfloor ", r"\rfloor "),
    r"\lceil\rceil": (r"\lceil ", r"\rceil "),
}
_TABLES = {"matrix": "pmatrix", "determinant": "vmatrix", "cases": "cases"}
_WIDEST_TABLE = 10


def sign(text: str) -> str:
    """A relation, an operation or a letter, as a command only if it is known to be harmless."""
    if text in _SIGNS or f"\\{text}" in _SIGNS:
        return "\\" + text.removeprefix("\\") + " "
    is_plain = text.isascii() and (
        text.isalnum() and len(text) == 1 or set(text) <= set("+-*/<>=:")
    )
    return text if is_plain else rf"\text{{{escape(text.removeprefix(chr(92)))}}}"


def printed(tree: Tree) -> str:
    """The tree as it was read, with the marks at which `printing.breaking` may break it."""
    if tree.kind == "dagger" and tree.sub.kind == "name" and not tree.sub.sup:
        return _name(tree.sub) + r"^{\dagger}"
    if tree.kind in _TEMPLATES:
        first, *rest = _TEMPLATES[tree.kind].split("#")
        return first + "".join(_whole(tree.children[int(x[0])]) + x[1:] for x in rest)
    return _RULES.get(tree.kind, _leaf)(tree)


def _whole(tree: Tree) -> str:
    return unmarked(printed(tree))


def _joined(separator: str, trees: Iterable[Tree]) -> str:
    return separator.join(map(printed, trees))


def _leaf(tree: Tree) -> str:
    return tree.text if tree.kind == "number" else sign(tree.text)


def _scripts(tree: Tree) -> str:
    pairs = zip("_^", tree.children, strict=False)
    return "".join(f"{mark}{{{_whole(script)}}}" for mark, script in pairs if script)


def _marked(tex: str, mark: str) -> str:
    if mark == "prime":
        return f"{{{tex}'{{}}}}"
    command = "boldsymbol" if mark == "mathbf" else mark
    return f"\\{command}{{{tex}}}" if mark in (*_ACCENTS.split(), "mathbf") else tex


def _name(tree: Tree) -> str:
    tex = sign(tree.text)
    for mark in tree.marks:
        tex = _marked(tex, mark)
    return tex + _scripts(tree)


def _add(tree: Tree) -> str:
    first, *rest = tree.children
    return printed(first) + "".join(f" {BEFORE_TERM}{printed(term)}" for term in rest)


def _group(tree: Tree) -> str:
    opening, closing = _FENCES.get(tree.text, "()")
    return f"{OPEN}{opening}{_joined(', ', tree.children)}{closing}{CLOSE}"


def _product(tree: Tree) -> str:
    tex = printed(tree.children[0])
    for before, factor in pairwise(tree.children):
        # A line breaks neither at a written sign nor between a function and its argument.
        is_call = factor.kind == "group" and before.kind not in ("group", "fraction", "binomial")
        is_tight = is_call or factor.kind == "mark" or before.text in TIMES
        tex += " " + BEFORE_FACTOR * (not is_tight) + printed(factor)
    return tex


def _relation(tree: Tree) -> str:
    pairs = zip(tree.text.split(), tree.children[1:], strict=True)
    return printed(tree.children[0]) + "".join(f" {sign(x)} {printed(side)}" for x, side in pairs)


def _bracket(tree: Tree) -> str:
    bra, middle, ket = map(printed, tree.children)
    return f"{bra}{OPEN}{middle}{CLOSE}{ket if middle else ket[1:]}"


def _derivative(tree: Tree) -> str:
    operand, *rest = tree.children
    pairs = zip(rest[::2], rest[1::2], strict=True)
    orders = ((_whole(x), "" if n.text == "1" else f"^{{{_whole(n)}}}") for x, n in pairs)
    return "".join(rf"\frac{{d{n}}}{{d{{{x}}}{n}}}" for x, n in orders) + printed(operand)


def _table(tree: Tree) -> str:
    widest = 2 if tree.kind == "cases" else _WIDEST_TABLE
    rows = []
    for row in tree.children:
        cells = [f"{{{_whole(cell)}}}" for cell in parts("list", row)]
        rows.append(r"\quad ".join([" & ".join(cells[:widest]), *cells[widest:]]))
    name, body = _TABLES[tree.kind], r" \\ ".join(rows)
    return f"\\begin{{{name}}} {body} \\end{{{name}}}"


_RULES: dict[str, Callable[[Tree], str]] = {
    "name": _name,
    "add": _add,
    "sign": lambda tree: f"{sign(tree.text)} {printed(tree.children[0])}",
    "tensor": lambda tree: _joined(r" \otimes ", tree.children),
    "list": lambda tree: _joined(", ", tree.children),
    "product": _product,
    "group": _group,
    "relation": _relation,
    "bracket": _bracket,
    "derivative": _derivative,
    "function": lambda tree: rf"\operatorname{{{escape(tree.text)}}}{_scripts(tree)}",
    "big": lambda tree: (
        f"{sign(tree.text.rstrip(chr(39)))}{_scripts(tree)} {printed(tree.children[2])}"
    ),
    "factorial": lambda tree: f"{{{_whole(tree.children[0])}}}{tree.text}",
    "accent": lambda tree: _marked(_whole(tree.children[0]), tree.text),
    **dict.fromkeys(_TABLES, _table),
}
