"""Relations between numbers, as they stand in conditions and in `cases`."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import Tree, bare, combined, factors, parts

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

_RELATIONS = {"=": sp.Eq, r"\ne": sp.Ne, "<": sp.Lt, ">": sp.Gt, r"\le": sp.Le, r"\ge": sp.Ge}
_PARITIES = {"even": 0, "odd": 1}


def relation(
    sign: str, left: sp.Expr, right: sp.Expr, tree: Tree, evaluate: bool = True
) -> Boolean:
    """`left sign right`."""
    if sign not in _RELATIONS:
        raise BeyondError(f"{sign} is no exact relation", tree.at)
    try:
        return _RELATIONS[sign](left, right, evaluate=evaluate)
    except TypeError:
        raise BeyondError("only real numbers can be compared", tree.at) from None


def chain(reader: Interpreter, sides: Sequence[Tree], signs: Sequence[str]) -> Boolean:
    """A chain such as `0 ≤ j, k < n`, `j ≠ k ≠ l`, `x ∈ [0, 1)` or `n = 1, 2, …`."""
    if not signs:
        raise BeyondError("this is no relation", sides[0].at)
    if list(signs) == [r"\in"] or list(signs) == ["="] and sides[1].kind == "list":
        members = parts("list", sides[0])
        return sp.And(*(_member(reader, _term(reader, x), sides[1]) for x in members))
    values = [[_term(reader, entry) for entry in parts("list", side)] for side in sides]
    pairs = [(place, place + 1, sign) for place, sign in enumerate(signs)]
    if set(signs) == {r"\ne"}:
        pairs = [(i, j, signs[0]) for j in range(len(sides)) for i in range(j)]
    return sp.And(
        *(
            relation(sign, left, right, sides[i])
            for i, j, sign in pairs
            for left, right in product(values[i], values[j])
        )
    )


def _term(reader: Interpreter, tree: Tree) -> sp.Expr:
    """A side of a relation, where a lone i is an index."""
    is_index = tree.kind == "name" and (tree.text == "i" or reader.symbols.is_variable(tree))
    return reader.index(tree) if is_index else reader.scalar(tree)


def _member(reader: Interpreter, value: sp.Expr, collection: Tree) -> Boolean:
    entries = collection.children
    if collection.kind == "group" and collection.text in ("[]", "()", "interval"):
        if len(entries) == 2:
            opens = collection.at.text == "("
            closes = opens == (collection.text != "interval")
            lower, upper = map(reader.scalar, entries)
            return relation(">" if opens else r"\ge", value, lower, collection) & relation(
                "<" if closes else r"\le", value, upper, collection
            )
    elif collection.kind == "list" or collection.text == r"\{\}":
        if [entry.text for entry in entries] == list("xyz"):
            return (value >= 1) & (value <= 3)
        if all(entry.kind != "dots" for entry in entries):
            return sp.Or(*(sp.Eq(value, reader.scalar(entry)) for entry in entries))
        return _counted(reader, value, collection)
    raise BeyondError("this set is not read", collection.at)


def _counted(reader: Interpreter, value: sp.Expr, collection: Tree) -> Boolean:
    """Membership of 1, 2, … or of 1, …, N."""
    gap = [entry.kind for entry in collection.children].index("dots")
    before = [reader.scalar(entry) for entry in collection.children[:gap]]
    after = [reader.scalar(entry) for entry in collection.children[gap + 1 :]]
    steps = {later - earlier for earlier, later in zip(before, before[1:], strict=False)}
    if not before or not steps <= {1} or not value.is_integer:
        raise BeyondError("only a run of consecutive integers is read", collection.at)
    bounds = [(r"\ge", before[0]), *((r"\le", last) for last in after[-1:])]
    return sp.And(*(relation(sign, value, end, collection) for sign, end in bounds))


def condition(reader: Interpreter, tree: Tree) -> Boolean:
    """The condition in a row of `cases`."""
    if tree.kind == "list" and all(entry.kind == "relation" for entry in tree.children):
        return sp.And(*(condition(reader, entry) for entry in tree.children))
    if tree.kind == "relation":
        return chain(reader, tree.children, tree.text.split())
    items = factors(tree)
    is_word = [item.kind == "prose" or "text" in item.marks for item in items]
    words = {
        x for item, flag in zip(items, is_word, strict=True) if flag for x in item.text.split()
    }
    subject = combined("product", [x for x, flag in zip(items, is_word, strict=True) if not flag])
    if not subject and words & {"otherwise", "else"}:
        return sp.true
    match sorted(words - {"is", "if", "for"}):
        case [parity] if parity in _PARITIES and subject:
            return sp.Eq(sp.Mod(reader.index(subject), 2), _PARITIES[parity])
    if bare(tree) is not tree:
        return condition(reader, bare(tree))
    raise BeyondError("this condition is not read", tree.at)


def cases(reader: Interpreter, tree: Tree) -> sp.Expr:
    """A `cases` environment, which has no value where none of its conditions holds."""
    pieces = []
    for row in tree.children:
        cells = [cell for cell in row.children if cell]
        if len(cells) != 2:
            raise BeyondError("each case needs a value and a condition", tree.at)
        pieces.append((reader.expr(cells[0]), condition(reader, cells[1])))
    return sp.Piecewise(*pieces)
