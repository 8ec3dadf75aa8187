"""What is declared at one place of a manuscript, and the keys that declare it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from symbolic_bath.errors import InputError
from symbolic_bath.reading.documents.trees import call_parts
from symbolic_bath.reading.meaning.declarations import NO_DECLARATIONS, Declarations
from symbolic_bath.reading.meaning.keywords import MODE_KINDS, ROLES
from symbolic_bath.reading.parsing.faults import ReadError
from symbolic_bath.reading.parsing.layout import Statement, statements
from symbolic_bath.reading.parsing.macros import Macros
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, combined, key, parts, spelled, stem
from symbolic_bath.reading.parsing.tokens import tokenize

MAX_SIZE = 6
KEYS = (*ROLES, *"convention subsystem state hamiltonian assume define size".split())


@dataclass(frozen=True)
class Scope:
    """Declarations that hold together. `a | b` has both, and `b` wins where they differ.

    `labelled` are the names that were declared with a superscript, such as g^b.
    """

    declarations: Declarations = NO_DECLARATIONS
    labelled: frozenset[tuple[str, Tree]] = frozenset()
    subsystems: Mapping[str, Tree] = field(default_factory=dict)
    sizes: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    state: Tree = EMPTY
    hamiltonian: Tree = EMPTY
    assumed: tuple[Statement, ...] = ()
    defined: tuple[Statement, ...] = ()

    def __or__(self, other: "Scope") -> "Scope":
        return Scope(
            self.declarations | other.declarations,
            self.labelled | other.labelled,
            {**self.subsystems, **other.subsystems},
            {**self.sizes, **other.sizes},
            other.state or self.state,
            other.hamiltonian or self.hamiltonian,
            self.assumed + other.assumed,
            self.defined + other.defined,
        )

    @property
    def evolves(self) -> bool:
        """Whether x(t) is a Heisenberg operator."""
        return bool(self.hamiltonian or self.state)

    def declares(self, name: Tree) -> bool:
        return bool(self.declarations.kind(name))

    def is_mode(self, name: Tree) -> bool:
        return self.declarations.kind(name) in MODE_KINDS

    def is_state(self, name: Tree) -> bool:
        """Whether a name has the state's letter, and no declaration of its own."""
        is_own = bool(name.sub) and key(name) in self.declarations.kinds
        return bool(self.state) and stem(name) == stem(self.state) and not is_own

    def relabelled(self, statement: Statement) -> Statement:
        """The statement with the superscripts of `labelled` names moved into their subscripts."""
        return statement.map(self._lowered) if self.labelled else statement

    def settled(self) -> "Scope":
        """This scope with its own formulas `relabelled`."""
        return replace(
            self,
            hamiltonian=self._lowered(self.hamiltonian),
            assumed=tuple(map(self.relabelled, self.assumed)),
            defined=tuple(map(self.relabelled, self.defined)),
        )

    def _lowered(self, tree: Tree) -> Tree:
        def lowered(node: Tree) -> Tree:
            if node.kind != "name" or (key(node), node.sup) not in self.labelled:
                return node
            label = Tree("label", spelled(node.sup), (), node.at)
            return node.with_children(combined("list", [*parts("list", node.sub), label]), EMPTY)

        return tree.map(lowered)


def declared(word: str, value: str, macros: Macros, place: str) -> Scope:
    """The scope of one declaration. `place` is named in errors."""
    if word not in KEYS:
        close = get_close_matches(word, KEYS, 1)
        hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(KEYS)}"
        raise InputError(f"{place}: unknown key {word!r}; {hint}")
    try:
        if word == "convention":
            name, _, choice = map(str.strip, value.partition("="))
            return Scope(Declarations.of(convention={name: choice}))
        text = "".join(x.text + " " * x.is_command for x in macros.expand(tokenize(value)))
        if word in ROLES:
            return _names(word, text)
        return _formulas(word, statements(tokenize(text), macros.packages))
    except InputError as error:
        cause = error.cause if isinstance(error, ReadError) else error
        raise InputError(f"{place}: {word} {value.strip()}: {cause}") from None


def _names(role: str, text: str) -> Scope:
    listed, *support = re.split(r"\son\s", text, maxsplit=1)
    roles: dict = {role: listed, "on": {listed: support[0]} if support else None}
    declarations = Declarations.of(**roles)
    _expect(declarations != NO_DECLARATIONS, "names, parted by commas")
    names = (x for found in statements(tokenize(listed)) for x in parts("list", found.sides[0]))
    raised = (x for x in names if x.kind == "name" and x.sup and role not in MODE_KINDS)
    return Scope(declarations, frozenset((key(name), name.sup) for name in raised))


def _formulas(word: str, found: list[Statement]) -> Scope:
    _expect(bool(found), "a value")
    first = found[0]
    if word == "assume":
        _expect(all(statement.relations for statement in found), r"a relation, such as n \ge 1")
        return Scope(assumed=tuple(found))
    if word == "define":
        _expect(all(len(x.sides) == 2 and call_parts(x.sides[0]) for x in found), "NAME = MEANING")
        return Scope(defined=tuple(found))
    _expect(len(found) == 1, "one value")
    if word in ("hamiltonian", "state"):
        _expect(not first.relations, "an expression, with no equals sign")
        _expect(word == "hamiltonian" or first.sides[0].kind == "name", "a name")
        return Scope(state=first.sides[0]) if word == "state" else Scope(hamiltonian=first.sides[0])
    _expect(len(first.sides) == 2 and first.sides[0].kind == "name", "NAME = a list")
    name, listed = key(first.sides[0]), first.sides[1]
    if word == "subsystem":
        return Scope(subsystems={name: listed})
    sizes = [entry.text for entry in parts("list", listed)]
    allowed = [str(size + 1) for size in range(MAX_SIZE)]
    _expect(all(size in allowed for size in sizes), f"sizes from 1 to {MAX_SIZE}")
    return Scope(sizes={name: tuple(map(int, sizes))})


def _expect(holds: bool, wanted: str) -> None:
    if not holds:
        raise InputError(f"expected {wanted}")
