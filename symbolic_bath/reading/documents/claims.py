"""One link of a chain, made ready for the reader: at one size, with the definitions it needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from symbolic_bath.reading.documents.ellipses import Sizer
from symbolic_bath.reading.documents.equations import Equation
from symbolic_bath.reading.documents.glossary import Entry, Glossary, closure
from symbolic_bath.reading.documents.scopes import Scope
from symbolic_bath.reading.documents.trees import free_names, is_time, time_order
from symbolic_bath.reading.meaning.declarations import looked_up
from symbolic_bath.reading.meaning.inlining import Definition
from symbolic_bath.reading.meaning.survey import DOTS
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.syntax import (
    EMPTY,
    Tree,
    combined,
    core,
    is_round,
    key,
    parts,
    spelled,
)
from symbolic_bath.reading.parsing.vocabulary import THIN

# The kinds of tree for a whole side, and for a defined operator at a later time.
SIDE, EVOLVED = "side", "evolved"


@dataclass(frozen=True, eq=False)
class Claim:
    """Link `place` of a statement, counted from 0. `instead` are meanings that win over others."""

    equation: Equation
    statement: Statement
    place: int
    glossary: Glossary
    sizer: Sizer | None = None
    instead: tuple[Entry, ...] = ()

    @property
    def sides(self) -> tuple[Tree, ...]:
        return self.statement.sides[self.place : self.place + 2]

    def with_sides(self, left: Tree, right: Tree) -> "Claim":
        """Another claim in this one's place."""
        relation = self.statement.relations[self.place].as_("=")
        statement = replace(self.statement, sides=(left, right), relations=(relation,))
        return replace(self, statement=statement, place=0)

    def at_each_size(self) -> Iterator["Claim"]:
        for name, values in self.equation.scope.sizes.items():
            if any(map(Sizer(name, 1).applies_to, self.sides)):
                yield from (replace(self, sizer=Sizer(name, value)) for value in values)
                return
        yield self

    def meaning(self, name: Tree) -> Entry | None:
        return self.glossary.meaning(name, self.equation, self.statement.at)

    def entries(self, trees: Sequence[Tree]) -> list[Entry]:
        """The definitions that the trees use."""
        bodies = [entry.definition.body for entry in self.instead]
        replaced = {entry.definition.key for entry in self.instead}
        needed = closure([*trees, *bodies], self.meaning)
        return [*(x for x in needed if x.definition.key not in replaced), *self.instead]

    def definitions(self, trees: Sequence[Tree]) -> list[Definition]:
        found = (entry.definition for entry in self.entries(trees))
        return [replace(x, body=self.prepared(x.body)) for x in found]

    def as_statement(self) -> Statement:
        """The link alone, under the declared assumptions. Each side carries the rest of the chain
        as a witness of how the names are used."""
        whole = self.statement
        others = whole.sides[: self.place] + whole.sides[self.place + 2 :]
        witnesses = tuple(self.prepared(x) for x in others if x and not self.sizer)
        left, right = map(self.prepared, _with_states_labelled(self.sides, self.equation.scope))
        sides = (Tree(SIDE, "", (left, *witnesses), left.at), Tree(SIDE, "", (right,), right.at))
        conditions = (*whole.conditions, *self.equation.scope.assumed)
        relations = (whole.relations[self.place],)
        prepared = tuple(condition.map(self.prepared) for condition in conditions)
        return replace(whole, sides=sides, relations=relations, conditions=prepared)

    def prepared(self, tree: Tree) -> Tree:
        """The tree at this claim's size, with the brackets after defined names told apart."""
        return self.sized(tree).map(self._with_calls_settled)

    def sized(self, tree: Tree) -> Tree:
        return self.sizer.written_out(tree) if self.sizer else tree

    def _with_calls_settled(self, tree: Tree) -> Tree:
        if tree.kind != "product":
            return tree
        done: list[Tree] = []
        for item in tree.children:
            before, call = done[-1] if done else EMPTY, core(item)
            name = core(before)
            entry = self._defined(name) if name.kind == "name" and is_round(call) else None
            arguments = entry.definition.arguments if entry else ()
            if entry and not arguments and is_time(call.children) and call is item:
                done[-1] = Tree(
                    EVOLVED, str(time_order(name)), (_undotted(before), call.sub), before.at
                )
            elif arguments and is_time(arguments) and not _is_argument(call):
                # The μ(t) of μ (a + b) is written without its argument.
                done += [Tree("mark", THIN, (), item.at), item]
            else:
                done.append(item)
        return combined("product", done)

    def _defined(self, name: Tree) -> Entry | None:
        return self.meaning(name) or self.meaning(name.without("bar"))


def _is_argument(call: Tree) -> bool:
    lone = call.sub.kind == "number" or call.sub.kind == "name" and key(call.sub) in ("s", "T", "u")
    return is_time(call.children) or len(call.children) == 1 and lone


def _undotted(tree: Tree) -> Tree:
    return tree.map(lambda node: node.without(*DOTS))


def _with_states_labelled(sides: Sequence[Tree], scope: Scope) -> Sequence[Tree]:
    """In |0⟩_S⟨0| and in ⟨n|ρ_S|m⟩, the one subscript is that of every ket and bra."""

    def is_vector(node: Tree) -> bool:
        return node.kind in ("ket", "bra")

    nodes = [node for side in sides for node in side.walk()]
    labels = {node.sup for node in nodes if is_vector(node)} - {EMPTY}
    between = [node.sup for node in nodes if node.kind == "bracket"] or sides
    owners = {_owner(name, scope) for tree in between for name in free_names(tree)} - {None}
    if not labels and owners <= scope.subsystems.keys():
        labels = {Tree("label", str(owner), (), sides[0].at) for owner in owners}
    if len(labels) != 1:
        return sides
    [label] = labels
    return [x.map(lambda y: y.with_children(y.sub, label) if is_vector(y) else y) for x in sides]


def _owner(name: Tree, scope: Scope) -> str | None:
    """The subsystem on which a state or a declared operator acts: "" if it is none of them."""
    if scope.is_state(name):
        return spelled(name.sub)
    support = looked_up(scope.declarations.supports, name)
    if support is None:
        return None
    members = {x: set(map(key, parts("list", listed))) for x, listed in scope.subsystems.items()}
    return next((label for label in members if members[label] == set(support)), "")
