"""Rewriting of trees before they are read: the two cases of ±, and defined names."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, pairwise

from symbolic_bath.reading.meaning.labels import INDEXING, is_component, main_names
from symbolic_bath.reading.meaning.survey import DOTS, summation_indices
from symbolic_bath.reading.parsing.faults import MAX_TOKENS, BeyondError, ReadLimitError, shallow
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.syntax import (
    DEFINED,
    EMPTY,
    Tree,
    bare,
    combined,
    core,
    entries,
    factors,
    is_plain,
    is_round,
    key,
    keys_in,
    name,
    stem,
)
from symbolic_bath.reading.parsing.vocabulary import GREEK

_MAX_STEPS = 4 * MAX_TOKENS
_ANGLES = ("theta", "phi", "varphi")
_EIGENVALUES = frozenset("nmxpq")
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
    """`name(arguments) operand` stands for `body`. Index letters in a subscript are parameters too.

    Only a superoperator, such as D[L]ρ, has an `operand`.
    """

    name: Tree
    arguments: tuple[Tree, ...]
    body: Tree
    operand: Tree = EMPTY

    @property
    def key(self) -> str:
        return key(self.name)

    def indices(self, use: Tree) -> dict[str, Tree] | None:
        """The values of the indices in a use of this name, or None if it is another name."""
        own, given = (entries(x.sub) if x.sub else [] for x in (self.name, use))
        if stem(use) != stem(self.name) or len(own) != len(given):
            return None
        # x̂ is an operator, and x its eigenvalue.
        is_twin = ("hat" in use.marks) != ("hat" in self.name.marks) and use.text in _EIGENVALUES
        if is_twin or self.name.sup and use.sup != self.name.sup:
            return None
        values = {}
        for slot, entry in zip(own, given, strict=True):
            if self._fills(slot, entry):
                values[key(slot)] = entry
            elif slot != entry:
                return None
        return values

    def _fills(self, slot: Tree, entry: Tree) -> bool:
        """Whether an entry of the subscript is a parameter, and `entry` a value for it."""
        if slot.kind != "name" or key(slot) not in keys_in(self.body):
            return False
        is_axis = is_component(entry) and slot not in main_names(self.body)
        return slot.text in _ANGLES or _is_index(slot) and (_is_index(entry) or is_axis)


def with_states_inlined(tree: Tree, states: Mapping[Tree, Tree]) -> Tree:
    """`tree` with the kets and bras of these labels replaced by the given kets."""

    def replaced(node: Tree) -> Tree:
        if node.kind == "bracket" and (node.sub.kind, node.children[2].kind) != ("bra", "ket"):
            pieces = [_grouped(child) for child in node.children if child]
            return _grouped(combined("product", pieces))
        if node.kind not in ("ket", "bra") or node.sup or bare(node.sub) not in states:
            return node
        ket = _grouped(states[bare(node.sub)], DEFINED)
        return ket if node.kind == "ket" else Tree("dagger", "", (ket,), node.at)

    return tree.map(replaced) if states else tree


def definition(left: Tree, right: Tree) -> Definition | None:
    """`left = right` as a definition, if `left` is a name that does not recur in `right`."""
    head, *rest = factors(left) or [EMPTY]
    if head.kind != "name" or head.text == "1" or DOTS.keys() & set(head.marks):
        return None
    call = rest.pop(0) if rest and _is_call(rest[0]) else EMPTY
    acts = "mathcal" in head.marks or call.text == "[]"
    operand = bare(rest.pop(0)) if rest and acts else EMPTY
    is_label = head.sup.kind == "label" or is_round(head.sup) or is_component(head.sup)
    is_label = is_label or bool(call) and not _is_index(head.sup)
    slots = [*call.children, *[operand] * bool(operand)]
    are_names = all(x.kind == "name" and not x.sup for x in slots) and len({*slots}) == len(slots)
    if rest or not are_names or head.sup and not is_label or right.kind in ("list", "empty"):
        return None
    found = Definition(head, call.children, right, operand)
    products = (part.children for part in right.walk() if part.kind == "product")
    called = (core(x) for items in products for x, y in pairwise(items) if _is_call(core(y)))
    recurs = any(
        x.kind == "name" and found.indices(x) is not None
        for x in (called if call else right.walk())
    )
    return None if recurs else found


def inlined(tree: Tree, definitions: Sequence[Definition]) -> Tree:
    """`tree` with each defined name replaced by its body. Later definitions win."""
    if not definitions:
        return tree
    with shallow(tree.at):
        return _Inliner(tuple(reversed(definitions)), (), count()).tree(tree)


@dataclass(frozen=True)
class _Inliner:
    """Replaces `definitions`, within the bodies of the `active` ones."""

    definitions: tuple[Definition, ...]
    active: tuple[Definition, ...]
    steps: Iterator[int]

    def tree(self, tree: Tree) -> Tree:
        if next(self.steps) > _MAX_STEPS:
            cause = f"the definitions expand past the limit of {_MAX_STEPS:,} parts"
            raise ReadLimitError(cause, tree.at)
        if tree.kind == "product":
            return self._product(list(tree.children))
        if tree.kind == "name":
            return self._name(tree, (), EMPTY)
        hatted = {x.key for x in self.definitions if "hat" in x.name.marks}
        if tree.kind in ("ket", "bra"):
            label = tree.sub if tree.sub.text in hatted else self.tree(tree.sub)
            return tree.with_children(label, tree.sup)
        if tree.text == "Tr":
            return tree
        bound = set(map(key, summation_indices(tree.sub))) if tree.kind == "big" else set()
        if any(x.key in bound - hatted for x in self.definitions):
            raise BeyondError("the index of this sum is also defined as a name", tree.at)
        return tree.with_children(*map(self.tree, tree.children))

    def _product(self, items: list[Tree]) -> Tree:
        done = []
        while items:
            item = items.pop(0)
            known = self._find(core(item)) if core(item).kind == "name" else None
            if known is None:
                done.append(self.tree(item))
                continue
            call = items.pop(0) if items and _takes(known, core(items[0])) else EMPTY
            operand = _operand(items) if known.operand else EMPTY
            if known.operand and (core(item) is not item or core(call) is not call):
                raise BeyondError(f"{known.key} is defined only without scripts", item.at)
            value = self._name(core(item), core(call).children, operand)
            done.append(self._around(call, self._around(item, value)))
        return combined("product", done)

    def _around(self, tree: Tree, value: Tree) -> Tree:
        """`tree` with the names in its exponents replaced, and `value` for its core."""
        if core(tree) is tree:
            return value
        return tree.with_children(self._around(tree.sub, value), *map(self.tree, tree.children[1:]))

    def _find(self, use: Tree) -> Definition | None:
        spellings = [use, use.without("bar")] if use.text in GREEK else [use]
        found = (x for one in spellings for x in self.definitions if x.indices(one) is not None)
        return next(found, None)

    def _name(self, use: Tree, arguments: tuple[Tree, ...], operand: Tree) -> Tree:
        sup = self.tree(use.sup)
        known = self._find(use)
        # In a(t) = a e^{-it}, the a without an argument is another thing.
        if known is None or not arguments and known.key in keys_in(known.body) and known.arguments:
            if (
                (unprimed := self._find(use.without("prime")))
                and "prime" in use.marks
                and unprimed.arguments
            ):
                raise BeyondError("write this derivative of a defined function as d/dx", use.at)
            sub = _with_script(use.sub, lambda x: self.tree(x) if _is_index(x) else x)
            return use.with_children(sub, sup)
        value = self._body(known, use, arguments, operand)
        for _ in range(sum(DOTS.get(mark, 0) for mark in use.marks)):
            by_time = name("t", use.at), Tree("number", "1", (), use.at)
            value = _grouped(Tree("derivative", "", (value, *by_time), use.at))
        if stem(use) != stem(known.name):
            value = Tree("star", "", (value,), use.at)
        return Tree("power", "", (value, sup), use.at) if sup and not known.name.sup else value

    def _body(
        self, known: Definition, use: Tree, arguments: tuple[Tree, ...], operand: Tree
    ) -> Tree:
        if known in self.active:
            raise BeyondError(f"the definition of {known.key} refers to itself", use.at)
        is_shown = not known.arguments and keys_in(*arguments) <= keys_in(known.body)
        if arguments and len(arguments) != len(known.arguments) and not is_shown:
            raise BeyondError(f"{known.key} is defined with other arguments", use.at)
        if bool(operand) != bool(known.operand):
            raise BeyondError(f"{known.key} has nothing to act on", use.at)
        values = known.indices(use) or known.indices(use.without("bar")) or {}
        values |= dict(zip(map(key, known.arguments), arguments, strict=False))
        values |= {key(known.operand): operand} if operand else {}
        values = {slot: self.tree(given) for slot, given in values.items()}
        others = tuple(x for x in self.definitions if x.key not in values)
        body = _Inliner(others, (*self.active, known), self.steps).tree(known.body)
        body = _substituted(body, values, use)
        return body if body.kind == "name" and not body.sup else _grouped(body, DEFINED)


def _is_call(tree: Tree) -> bool:
    return tree.kind == "group" and tree.text in ("()", "[]")


def _is_index(entry: Tree) -> bool:
    return entry.kind != "name" or entry.text in INDEXING


def _takes(known: Definition, following: Tree) -> bool:
    """Whether the factor after a defined name holds its arguments."""
    if known.arguments:
        return _is_call(following)
    is_lone = is_round(following) and all(is_plain(x) for x in following.children)
    return is_lone and not known.operand


def _operand(items: list[Tree]) -> Tree:
    """Take the factors on which a superoperator acts: a bracket, or else all that follow."""
    while items and items[0].kind == "mark":
        items.pop(0)
    end = 1 if items and core(items[0]).kind == "group" else len(items)
    taken, items[:end] = items[:end], []
    return combined("product", taken)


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
    values = {slot: x for slot, x in values.items() if x != name(slot, x.at)}
    bound: set[str] = set()
    for part in body.walk():
        if part.kind == "big":
            bound |= keys_in(part.sub if part.text != "int" else part) - values.keys()
    if bound & keys_in(*values.values()):
        raise BeyondError("the definition could capture this argument: rename it", use.at)

    def replaced(tree: Tree, in_script: bool = False) -> Tree:
        if tree.kind != "name":
            return tree.with_children(*(replaced(child, in_script) for child in tree.children))
        plain = tree.without("bar") if tree.text in GREEK else tree
        if key(plain) not in values or key(plain) == "i" and not in_script:
            sub = _with_script(tree.sub, partial(replaced, in_script=True))
            return tree.with_children(sub, replaced(tree.sup))
        given = values[key(plain)]
        is_atom = given.kind in ("number", "label") or given.kind == "name" and not given.sup
        value = given if is_atom else _grouped(given)
        value = Tree("star", "", (value,), tree.at) if plain != tree else value
        return Tree("power", "", (value, replaced(tree.sup)), tree.at) if tree.sup else value

    return replaced(body) if values else body
