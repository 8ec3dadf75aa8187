"""A counterexample as a sentence with typeset mathematics."""

import re

from symbolic_bath.printing import names
from symbolic_bath.printing.blocks import Inline, Math, listed
from symbolic_bath.printing.latex import latex
from symbolic_bath.proof.counterexample import Counterexample

_NAME = re.compile(r"(?P<stem>[^\[(]+)(?:\[(?P<index>[\w, ]*)\])?(?P<call>\([\w, ]*\))?", re.ASCII)
_COMPONENT = re.compile(r"(<[\d,]*\||\|[\d,]*(?:\.\.\.)?>)")


def counterexample_text(found: Counterexample) -> list[Inline]:
    """The values, then the two sides there, then the basis; with no full stop."""
    values = [Math(f"{_name(name)} = {latex(value)}") for name, value in found.values.items()]
    where = _dirac(found.where).replace("[", "_{").replace("]", "}")
    left, right = (
        Math(where.replace("{}", rf"\mathrm{{{side}}}") + f" = {latex(value)}")
        for side, value in (("lhs", found.lhs), ("rhs", found.rhs))
    )
    pieces = enumerate(_COMPONENT.split(f"({found.note})" if found.note else ""))
    basis = [Math(_dirac(piece)) if i % 2 else piece for i, piece in pieces]
    return [*(["at", *listed(values), ","] if values else []), left, "but", right, *basis]


def _name(name: str) -> str:
    if name.startswith("|"):
        return rf"|{_name(name[1:-1])}\rangle"
    if not (parts := _NAME.fullmatch(name)):
        return names.symbol_name(name)
    index = f"_{parts['index'].replace(' ', '')}" if parts["index"] else ""
    return names.symbol_name(parts["stem"] + index) + (parts["call"] or "")


def _dirac(text: str) -> str:
    return text.replace("<", r"\langle ").replace(">", r"\rangle")
