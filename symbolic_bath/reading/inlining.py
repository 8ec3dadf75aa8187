"""Rewriting of trees before they are read: the two cases of ±, and defined names."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from symbolic_bath.reading.faults import MAX_TOKENS, BeyondError, ReadLimitError, shallow
from symbolic_bath.reading.labels import INDEXING
from symbolic_bath.reading.layout import Statement
from symbolic_bath.reading.survey import DOTS, summation_indices
from symbolic_bath.reading.syntax import (
    DEFINED,
    EMPTY,
    Tree,
    combined,
    core,
    entries,
    factors,
    is_round,
    key,
    name,
    stem,
)
from symbolic_bath.reading.vocabulary import GREEK

_CASES = {"upper signs": {r"\pm": "+", r"\mp": "-"}, "lower signs": {r"\pm": "-", r"\mp": "+"}}


def sign_cases(statement: Statement) -> list[tuple[str, Statement]]:
    """The statement with the upper and with the lower signs, or just itself if it has no ±.

    A condition that defines K± counts as two conditions, in both cases.
    """
    conditions: list[Statement] = []
    for condition in statement.conditions:
        is_pair = any(part.kind == "label" for part in _double_signs(condition.sides[0]))
        conditions += _with_signs(condition).values() if is_pair else [condition]
    whole = replace(statement, conditions=tuple(conditions))
    return (
        list(_with_signs(whole).items())
        if any(map(_double_signs, whole.trees()))
        else [("", whole)]
    )


def _double_signs(tree: Tree) -> list[Tree]:
    return [part for part in tree.walk() if part.text in (r"\pm", r"\mp")]


def _with_signs(statement: Statement) -> dict[str, Statement]:
    def chosen(signs: Mapping[str, str], tree: Tree) -> Tree:
        return tree.map(lambda x: replace(x, text=signs[x.text]) if x.text in signs else x)

    return {case: statement.map(partial(chosen, signs)) for case, signs in _CASES.items()}


@dataclass(frozen=True)
class Definition:
    """`name(arguments)` stands for `body`. Index letters in its subscript are parameters too."""

    name: Tree
    arguments: tuple[Tree, ...]
    body: Tree

    @property
    def key(self) -> str:
        return key(self.name)

    def indices(self, use: Tree) -> dict[str, Tree] | None:
        """The values of the indices in a use of this name, or None if it is another name."""
        own, given = (entries(x.sub) if x.sub else [] for x in (self.name, use))
        if stem(use) != stem(self.name) or len(own) != len(given):
            return None
        if self.name.sup and use.sup != self.name.sup:
            return None
        inside = _keys(self.body)
        values = {}
        for slot, entry in zip(own, given, strict=True):
            if slot.kind == "name" and slot.text in INDEXING and key(slot) in inside:
                values[key(slot)] = entry
            elif slot != entry:
                return None
        return values


def definition(left: Tree, right: Tree) -> Definition | None:
    """`left = right` as a definition, if `left` is a name that does not recur in `right`."""
    head, *rest = factors(left) or [EMPTY]
    if head.kind != "name" or DOTS.keys() & set(head.marks) or right.kind in ("list", "empty"):
        return None
    is_label = head.sup.kind == "label" or is_round(head.sup) or head.sup.text in list("xyz")
    if head.sup and not is_label or head.text == "1":
        return None
    if rest and (len(rest) > 1 or not is_round(rest[0])):
        return None
    arguments = rest[0].children if rest else ()
    if any(x.kind != "name" or x.sup for x in arguments) or len(set(arguments)) < len(arguments):
        return None
    found = Definition(head, arguments, right)
    uses = (part for part in right.walk() if part.kind == "name")
    hatted = "hat" in head.marks
    recurs = any(found.indices(x) is not None and (hatted <= ("hat" in x.marks)) for x in uses)
    return None if recurs else found


def inlined(tree: Tree, definitions: Sequence[Definition]) -> Tree:
    """`tree` with each defined name replaced by its body. Later definitions win."""
    if not definitions:
        return tree
    with shallow(tree.at):
        return _Inliner(definitions).tree(tree, ())


class _Inliner:
    def __init__(self, definitions: Sequence[Definition]) -> None:
        self._definitions = list(reversed(definitions))
        self._steps = 0

    def tree(self, tree: Tree, active: tuple[Definition, ...]) -> Tree:
        self._steps += 1
        if self._steps > 4 * MAX_TOKENS:
            cause = f"the definitions expand past the limit of {4 * MAX_TOKENS:,} parts"
            raise ReadLimitError(cause, tree.at)
        if tree.kind == "product":
            return self._product(tree, active)
        if tree.kind == "name":
            return self._name(tree, EMPTY, active)
        if tree.kind in ("ket", "bra") and any(
            x.name.text == tree.sub.text and "hat" in x.name.marks for x in self._definitions
        ):
            return tree
        if tree.kind == "big":
            bound = set(map(key, summation_indices(tree.sub)))
            if any(x.key in bound and "hat" not in x.name.marks for x in self._definitions):
                raise BeyondError("the index of this sum is also defined as a name", tree.at)
        return tree.with_children(*(self.tree(child, active) for child in tree.children))

    def _product(self, tree: Tree, active: tuple[Definition, ...]) -> Tree:
        items, done = list(tree.children), []
        while items:
            item = items.pop(0)
            found = self._find(core(item)) if core(item).kind == "name" else None
            if found and found[0].arguments and items and is_round(core(items[0])):
                call = items.pop(0)
                value = self._name(core(item), core(call), active)
                done.append(self._around(call, self._around(item, value, active), active))
            else:
                done.append(self.tree(item, active))
        return combined("product", done)

    def _around(self, tree: Tree, value: Tree, active: tuple[Definition, ...]) -> Tree:
        """`tree` with the names in its exponents replaced, and `value` for its core."""
        if core(tree) is tree:
            return value
        scripts = (self.tree(script, active) for script in tree.children[1:])
        return tree.with_children(self._around(tree.sub, value, active), *scripts)

    def _find(self, use: Tree) -> tuple[Definition, dict[str, Tree]] | None:
        for known in self._definitions:
            differs = ("hat" in use.marks) != ("hat" in known.name.marks)
            if differs and use.text == "n":
                continue
            if (indices := known.indices(use)) is not None:
                return known, indices
        return None

    def _name(self, use: Tree, call: Tree, active: tuple[Definition, ...]) -> Tree:
        self._refuse_variant(use)
        plain = use.without("bar") if use.text in GREEK and not self._find(use) else use
        sup = self.tree(use.sup, active)
        if (found := self._find(plain)) is None:
            return use.with_children(
                _with_script(use.sub, partial(self._index, active=active)), sup
            )
        known, values = found
        if known in active:
            raise BeyondError(f"the definition of {known.key} refers to itself", use.at)
        if call and len(call.children) != len(known.arguments):
            raise BeyondError(f"{known.key} takes {len(known.arguments)} arguments", call.at)
        values |= dict(zip(map(key, known.arguments), call.children, strict=False))
        values = {slot: self.tree(given, active) for slot, given in values.items()}
        shadowed = _Inliner([x for x in self._definitions[::-1] if x.key not in values])
        body = _substituted(shadowed.tree(known.body, (*active, known)), values, use)
        self._steps += shadowed._steps
        value = body if body.kind == "name" and not body.sup else _grouped(body, DEFINED)
        for _ in range(sum(DOTS.get(mark, 0) for mark in use.marks)):
            one = Tree("number", "1", (), use.at)
            value = _grouped(Tree("derivative", "", (value, name("t", use.at), one), use.at))
        value = (
            value if plain is use or "bar" not in use.marks else Tree("star", "", (value,), use.at)
        )
        return Tree("power", "", (value, sup), use.at) if sup and not known.name.sup else value

    def _index(self, entry: Tree, active: tuple[Definition, ...]) -> Tree:
        is_label = entry.kind == "name" and entry.text not in INDEXING
        return entry if is_label else self.tree(entry, active)

    def _refuse_variant(self, use: Tree) -> None:
        if "prime" in use.marks and not self._find(use):
            if (found := self._find(use.without("prime"))) and found[0].arguments:
                raise BeyondError("write this derivative of a defined function as d/dx", use.at)


def _keys(tree: Tree) -> set[str]:
    return {key(part) for part in tree.walk() if part.kind == "name"}


def _grouped(tree: Tree, text: str = "{}") -> Tree:
    return Tree("group", text, (tree,), tree.at)


def _with_script(script: Tree, change: Callable[[Tree], Tree]) -> Tree:
    """A subscript with `change` applied to each of its entries."""
    old = entries(script) if script else []
    new = [_opened(change(entry)) for entry in old]
    return script if new == old else combined("list", new)


def _opened(tree: Tree) -> Tree:
    return tree.sub if tree.kind == "group" and tree.text in ("{}", DEFINED) else tree


def _substituted(body: Tree, values: Mapping[str, Tree], use: Tree) -> Tree:
    """A body with values for its parameters."""
    values = {
        slot: x
        for slot, x in values.items()
        if x.kind != "name" or key(x) != slot or x.sup or x.marks
    }
    if not values:
        return body
    binders = [part for part in body.walk() if part.kind == "big"]
    bound = {key(index) for part in binders for index in summation_indices(part.sub)}
    if any(bound & _keys(given) for given in values.values()) or any(
        x.text == "int" for x in binders
    ):
        raise BeyondError("an argument here could be captured by the definition: rename it", use.at)

    def replaced(tree: Tree, in_script: bool = False) -> Tree:
        if tree.kind != "name":
            return tree.with_children(*(replaced(child, in_script) for child in tree.children))
        plain = tree.without("bar") if tree.text in GREEK else tree
        if key(plain) not in values or key(plain) == "i" and not in_script:
            sub = _with_script(tree.sub, partial(replaced, in_script=True))
            return tree.with_children(sub, replaced(tree.sup))
        given = values[key(plain)]
        value = (
            given
            if given.kind in ("name", "number", "label") and not any(given.children[1:])
            else _grouped(given)
        )
        value = Tree("star", "", (value,), tree.at) if plain != tree else value
        return Tree("power", "", (value, replaced(tree.sup)), tree.at) if tree.sup else value

    return replaced(body)
