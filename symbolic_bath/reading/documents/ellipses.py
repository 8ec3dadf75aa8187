r"""Formulas with a size N, such as x_1 \cdots x_N, written out for one value of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from symbolic_bath.reading.documents.trees import is_letter, number
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import (
    EMPTY,
    Tree,
    combined,
    factors,
    is_plain,
    key,
    parts,
)


class Sizer:
    r"""Writes trees out with the name `size` equal to `value`.

    Where the two ends of an ellipsis follow no common pattern, only the size at which it stands
    for nothing can be written out: any other raises `BeyondError`.

    >>> from symbolic_bath.reading.parsing.layout import statements
    >>> from symbolic_bath.reading.parsing.syntax import spelled
    >>> from symbolic_bath.reading.parsing.tokens import tokenize
    >>> [formula] = statements(tokenize(r"c\, x_N y_N \cdots x_1 y_1"))
    >>> spelled(Sizer("N", 3).written_out(formula.sides[0]))
    'cx_3y_3x_2y_2x_1y_1'
    """

    def __init__(self, size: str, value: int) -> None:
        self.size, self.value = size, value

    def applies_to(self, tree: Tree) -> bool:
        return any(is_letter(node, self.size) or _has_bold_label(node) for node in tree.walk())

    def written_out(self, tree: Tree) -> Tree:
        filled = tree.map(self._filled)
        return _with_number(filled, self.size, self.value).map(_unrolled)

    def _filled(self, tree: Tree) -> Tree:
        if _has_bold_label(tree):
            return tree.with_children(self._components(tree.children[0]), tree.children[1])
        is_list = tree.kind == "list" or tree.kind == "group" and len(tree.children) > 1
        if not is_list and tree.kind not in ("product", "add", "tensor"):
            return tree
        items = factors(tree) if tree.kind == "product" else list(tree.children)
        if not any(map(_is_dots, items)) or not self.applies_to(tree) and not _repeats(items):
            return tree
        # In the limit "s_1, ..., s_N = 0" the relation belongs to the whole list.
        limit = items[-1] if is_list and items[-1].kind == "relation" else None
        items[-1] = limit.children[0] if limit else items[-1]
        while places := [place for place, item in enumerate(items) if _is_dots(item)]:
            items = self._without_dots(items, places[0])
        items[-1] = limit.with_children(items[-1], *limit.children[1:]) if limit else items[-1]
        return tree.with_children(*items) if tree.kind == "group" else combined(tree.kind, items)

    def _components(self, label: Tree) -> Tree:
        """The entries n_1, ..., n_N of a bold n, or the zeros of a bold 0."""
        letter = replace(label, marks=tuple(mark for mark in label.marks if mark != "mathbf"))
        entries = [
            number(int(label.text), label)
            if label.text.isdigit()
            else letter.with_children(number(index + 1, label), EMPTY)
            for index in range(self.value)
        ]
        return combined("list", entries)

    def _without_dots(self, items: list[Tree], place: int) -> list[Tree]:
        before, after = items[:place], items[place + 1 :]
        if _repeats(items):
            return [items[0]] * self.value
        if (rising := self._continued(before, after)) is not None:
            return rising
        if (falling := self._continued(after[::-1], before[::-1])) is not None:
            return falling[::-1]
        neighbours = (node for item in (*before[-1:], *after[:1]) for node in item.walk())
        if any(_has_index(node, str(self.value - 1)) for node in neighbours):
            return before + after
        raise BeyondError("the two ends of this ellipsis follow no common pattern", items[place].at)

    def _continued(self, start: list[Tree], end: list[Tree]) -> list[Tree] | None:
        """Fill the gap between `start`, which closes with a numbered term, and that of N."""
        start = [_as_term(item, end[0]) for item in start] if end else []
        for length in range(1, min(len(start), len(end)) + 1):
            pattern = end[:length]
            if not any(map(self.applies_to, pattern)) or any(map(_is_dots, pattern)):
                continue

            def term(index: int, pattern: Sequence[Tree] = pattern) -> list[Tree]:
                return [_with_number(item, self.size, index) for item in pattern]

            first = next((i for i in range(10) if start[-length:] == term(i)), None)
            if first is None:
                continue
            start = start[:-length]
            while start[-length:] == term(first - 1):
                start, first = start[:-length], first - 1
            # In x_1 y_1 x_2 y_2 ... y_N, the x_2 would stay behind at N = 1.
            stays = any(_has_index(node, str(first)) for item in start for node in item.walk())
            if first > self.value + (not stays):
                return None
            terms = [item for index in range(first, self.value + 1) for item in term(index)]
            return start + terms + end[length:]
        return None


def _as_term(item: Tree, model: Tree) -> Tree:
    """The first term of a sum, with the plus sign that the later ones have."""
    needs_sign = (model.kind, model.text) == ("sign", "+") and item.kind != "sign"
    return model.with_children(item) if needs_sign else item


def _is_dots(item: Tree) -> bool:
    return item.kind == "dots" or item.kind == "sign" and item.children[0].kind == "dots"


def _repeats(items: Sequence[Tree]) -> bool:
    """Whether this is a list such as 0, 0, ..., 0."""
    others = {item for item in items if not _is_dots(item)}
    return len(others) == 1 and items[0].kind == "number" and items[0] == items[-1]


def _has_bold_label(tree: Tree) -> bool:
    return tree.kind in ("ket", "bra") and is_plain(tree.sub) and "mathbf" in tree.sub.marks


def _has_index(tree: Tree, index: str) -> bool:
    return tree.kind == "name" and any(script.text == index for script in tree.children)


def _with_number(tree: Tree, name: str, value: int) -> Tree:
    return tree.map(lambda x: number(value, x) if is_letter(x, name) else x)


def _unrolled(tree: Tree) -> Tree:
    """A sum or a product over subscripts, term by term, so that p_i meets p_1."""
    if tree.kind != "big" or tree.text not in ("sum", "prod", "bigotimes"):
        return tree
    lower, upper, body = tree.children
    if lower.kind != "relation" or lower.text != "=" or not is_plain(index := lower.children[0]):
        return tree
    ends = lower.children[1].text, upper.text
    is_script = any(index in _scripts(node) for node in body.walk())
    if not is_script or not all(len(end) == 1 and end.isdigit() for end in ends):
        return tree
    values = range(int(ends[0]), int(ends[1]) + 1)
    terms = [Tree("group", "()", (_with_number(body, key(index), i),), tree.at) for i in values]
    kind = {"sum": "add", "prod": "product", "bigotimes": "tensor"}[tree.text]
    whole = combined(kind, terms) or number(int(kind != "add"), tree)
    return Tree("group", "{}", (whole,), tree.at)


def _scripts(tree: Tree) -> Iterator[Tree]:
    for script in tree.children if tree.kind == "name" else ():
        yield from parts("list", script)
        yield from factors(script)
