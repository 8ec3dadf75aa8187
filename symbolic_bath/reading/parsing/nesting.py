"""Pairing of brackets, braces, environments and the colons of normal ordering."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from symbolic_bath.reading.parsing.faults import MAX_NESTING, UnbalancedError, too_deep
from symbolic_bath.reading.parsing.tokens import Token
from symbolic_bath.reading.parsing.vocabulary import BARS, BRACKETS, RELATIONS, ROW, THIN

MATRIX, DETERMINANT, CASES, INTERVAL, NORMAL = "matrix", "determinant", "cases", "interval", "::"

_CLOSING = frozenset(BRACKETS.values())
_TABLES = {"array", "matrix", "smallmatrix"}


@dataclass(frozen=True)
class Nest:
    """What stands between two partners. `text` is both brackets, as `()`, or a name above."""

    text: str
    items: tuple["Item", ...]
    at: Token


Item = Token | Nest


def place(item: Item) -> Token:
    """The token at which an item starts."""
    return item.at if isinstance(item, Nest) else item


def split(items: Sequence[Item], *separators: str) -> list[list[Item]]:
    """The runs of items between the separators."""
    parts: list[list[Item]] = [[]]
    for item in items:
        if item.text in separators:
            parts.append([])
        else:
            parts[-1].append(item)
    return parts


def nested(tokens: Sequence[Token]) -> list[Item]:
    """Cleaned tokens as items. Environments that only lay out rows leave no trace."""
    stack: list[tuple[Token, str, list[Item]]] = []
    items: list[Item] = []
    stream = iter(tokens)
    for token in stream:
        name = next(stream).text if token.text in (r"\begin", r"\end") else ""
        if token.text in BRACKETS:
            if len(stack) >= MAX_NESTING:
                raise too_deep(token)
            stack.append((token, name, items))
            items = []
        elif token.text in _CLOSING:
            if not stack:
                raise UnbalancedError(f"{_shown(token, name)} closes nothing", token)
            opening, opened, outer = stack.pop()
            outer += _closed(opening, opened, token, name, items)
            items = outer
        else:
            items.append(token)
    if stack:
        opening, name, _ = stack[-1]
        raise UnbalancedError(f"{_shown(opening, name)} is never closed", opening)
    return _settled(items)


def _shown(token: Token, name: str) -> str:
    return f"{token.text}{{{name}}}" if name else token.text


def _closed(
    opening: Token, opened: str, closing: Token, name: str, items: list[Item]
) -> list[Item]:
    pair = opening.text + closing.text
    if pair in ("[)", "(]") and len(split(items, ",")) == 2:
        return [Nest(INTERVAL, tuple(items), opening)]
    if BRACKETS[opening.text] != closing.text or opened != name:
        if closing.text in ("}", r"\end") and opening.text not in ("{", r"\begin"):
            raise UnbalancedError(f"{opening.text} is never closed", opening)
        if opening.text in ("{", r"\begin") and closing.text not in ("}", r"\end"):
            raise UnbalancedError(f"{closing.text} closes nothing", closing)
        cause = f"{_shown(closing, name)} does not match {_shown(opening, opened)}"
        raise UnbalancedError(cause, closing)
    if not name:
        match [item for item in items if item.text != THIN]:
            case [Nest("table", entries)] if pair != "{}":
                return [Nest(MATRIX, tuple(_settled(entries)), opening)]
        return [Nest(pair, tuple(_settled(items)), opening)]
    if name in _TABLES:
        return [Nest("table", tuple(items), opening)]
    if name.endswith(("matrix", "cases")):
        kind = CASES if name.endswith("cases") else DETERMINANT if name[0] in "vV" else MATRIX
        return [Nest(kind, tuple(_settled(items)), opening)]
    if name == "subarray":
        return [place(item).as_(",") if item.text == ROW else item for item in items]
    return items


def _settled(items: Sequence[Item]) -> list[Item]:
    return _with_colons_paired(_with_labels_braced(list(_without_tables(items))))


def _with_labels_braced(items: list[Item]) -> list[Item]:
    """Put braces round the labels of |n, m⟩ and ⟨j = 1|, so that nothing is parted there."""
    angles = {r"\langle", r"\rangle"}
    marks = [index for index, item in enumerate(items) if item.text in BARS | angles]
    for start, end in reversed(list(pairwise(marks))):
        texts = {item.text for item in items[start + 1 : end]}
        is_label = items[start].text == r"\langle" or items[end].text == r"\rangle"
        if is_label and texts & (RELATIONS | {",", ";"}) and ROW not in texts:
            label = Nest("{}", tuple(items[start + 1 : end]), place(items[start + 1]))
            items[start + 1 : end] = [label]
    return items


def _without_tables(items: Sequence[Item]) -> Iterator[Item]:
    """An array outside brackets lays out rows, unless it stands between bars."""
    for index, item in enumerate(items):
        if not isinstance(item, Nest) or item.text != "table":
            yield item
        elif 0 < index < len(items) - 1 and {items[index - 1].text, items[index + 1].text} <= BARS:
            yield Nest(MATRIX, tuple(_settled(item.items)), item.at)
        else:
            yield from _without_tables(item.items)


def _with_colons_paired(items: list[Item]) -> list[Item]:
    paired: list[Item] = []
    opening: int | None = None
    for item in items:
        last = paired[-1].text if paired else ""
        if item.text == ":" and opening is not None:
            paired[opening:] = [Nest(NORMAL, tuple(paired[opening + 1 :]), place(paired[opening]))]
            opening = None
        elif item.text == "=" and last == ":":
            paired[-1], opening = place(paired[-1]).as_(":="), None
        else:
            if item.text in RELATIONS:
                _join_equals_colon(paired, opening)
                opening = None
            opening = len(paired) if item.text == ":" else opening
            paired.append(item)
    _join_equals_colon(paired, opening)
    return paired


def _join_equals_colon(paired: list[Item], lone: int | None) -> None:
    if lone and paired[lone - 1].text == "=":
        paired[lone - 1 : lone + 1] = [place(paired[lone]).as_("=:")]
