"""Where the argument of sin, exp or Tr ends, among the factors that follow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from symbolic_bath.reading.meaning.functions import WAVES
from symbolic_bath.reading.meaning.kinds import NUMBER
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, core, is_round, key, keys_in

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

_ANGLES = ("theta", "vartheta", "phi", "varphi", "r")
_FREQUENCIES = ("omega", "Omega", "nu", "Delta", "pi", "gamma", "kappa")
_TIMES = {"t", "tau"}


def is_bracketed(reader: Interpreter, function: Tree, items: Sequence[Tree]) -> bool:
    """Whether the argument is just what the first factor has in brackets."""
    first, group = items[0], core(items[0])
    if (
        group.kind != "group"
        or group.text not in ("()", "[]", r"\{\}")
        or first.kind == "factorial"
    ):
        return False
    following = items[1] if items[1:] else EMPTY
    is_compound = group.sub.kind == "add" or len(group.children) > 1
    usual, even = "factor", False
    if function.text == "Tr" and (first.kind == "power" or reader.kinds.has_operator(following)):
        even = is_compound
    elif function.text in WAVES and first is group and _is_letter(reader, following):
        # As in cos(ω − ν)t.
        if not is_compound and is_round(group):
            return True
        usual = "term" if following.text in _TIMES and not _TIMES & keys_in(group) else "factor"
    elif first.kind != "power":
        return True
    return reader.convention("argument", usual, ("term", "factor"), even) != "term"


def argument_length(reader: Interpreter, function: Tree, items: Sequence[Tree]) -> int:
    """How many factors make up an argument that is not in brackets."""
    if function.text == "Tr":
        end = next((i for i, item in enumerate(items) if i and item.text == "Tr"), len(items))
        return end - (items[end - 1].kind == "mark")
    if core(items[0]).kind == "group":
        return 1 + (items[0].kind == "group" and bool(items[1:]) and _is_letter(reader, items[1]))
    usual = _run_length(reader, function, items, wide=False)
    lengths = {
        "letters": usual,
        "factor": min(1 + _is_coefficient(items[0]), usual),
        "term": _run_length(reader, function, items, wide=True),
    }
    rivals = [choice for choice, length in lengths.items() if length != usual]
    return lengths[reader.convention("argument", rivals=rivals)] if rivals else usual


def _run_length(reader: Interpreter, function: Tree, items: Sequence[Tree], wide: bool) -> int:
    end = 1
    while end < len(items):
        if items[end].text == "/":
            divisor = items[end + 1]
            if not (divisor.kind == "number" or wide and divisor.kind == "name"):
                break
            end += 1
        elif not _continues(reader, function, items[:end], items[end], wide):
            break
        end += 1
    return end


def _continues(
    reader: Interpreter, function: Tree, taken: Sequence[Tree], item: Tree, wide: bool
) -> bool:
    kinds, last, inner = reader.kinds, taken[-1], core(item)
    is_lacking = all(map(_is_coefficient, taken))
    if item.kind in ("function", "big", "derivative") or item.text == "d":
        return False
    if kinds.has_operator(item):
        is_exponent = function.text == "exp" and inner.kind not in ("ket", "bra")
        return is_exponent or is_lacking and last.kind != "name"
    if wide or is_lacking and item.kind != "mark" and inner.text != "e":
        return True
    if inner.kind == "name":
        is_apart = inner.text in ("e", "i") or item.kind == "star" or last.text in _ANGLES
        return not is_apart and kinds.of(inner).kind == NUMBER
    is_function = core(last).kind == "name" and kinds.of(core(last)).kind != NUMBER
    return is_round(inner) and (is_function or last.text in _FREQUENCIES)


def _is_letter(reader: Interpreter, item: Tree) -> bool:
    is_plain = item.kind == "name" and not item.sup and key(item) != "i"
    return is_plain and reader.kinds.of(item).kind == NUMBER


def _is_coefficient(tree: Tree) -> bool:
    """Whether this is 2, ½ or i, which is no argument by itself."""
    if tree.kind == "name":
        return key(tree) == "i"
    return tree.kind in ("number", "fraction") and not keys_in(tree)
