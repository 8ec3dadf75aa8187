"""What the conditions of a statement say: definitions, domains, facts, or nothing that we know."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.reading.declarations import Declarations
from symbolic_bath.reading.faults import BeyondError
from symbolic_bath.reading.inlining import Definition, definition, inlined
from symbolic_bath.reading.interpreter import Interpreter
from symbolic_bath.reading.layout import Statement
from symbolic_bath.reading.relations import chain
from symbolic_bath.reading.syntax import Tree, key, parts, spelled
from symbolic_bath.reading.vocabulary import EQUALITIES, IMPLICATIONS

_FILLING = IMPLICATIONS | frozenset(
    "for all any each every if when whenever where with and or so then thus hence since using "
    "given provided assuming let here such that is are be a an the number numbers we have "
    "therefore arbitrary".split()
)
_DOMAINS = {
    **{word: word for word in "real complex positive nonnegative integer even odd".split()},
    "integers": "integer",
    "natural": "natural",
}
_KINDS = {
    **{word: word for word in "hermitian unitary boson fermion operator function".split()},
    **{f"{word}s": word for word in ("boson", "fermion", "operator", "function")},
    "bosonic": "boson",
    "fermionic": "fermion",
    "density": "density",
}
_SETS = {"N": "natural", "Z": "integer", "R": "real", "C": "complex"}


@dataclass
class Conditions:
    """The conditions of one statement, sorted by what they say. `unread` ones were left out."""

    definitions: list[Definition] = field(default_factory=list)
    declarations: Declarations = field(default_factory=Declarations)
    relations: list[Statement] = field(default_factory=list)
    unread: list[Statement] = field(default_factory=list)

    @classmethod
    def of(cls, conditions: Sequence[Statement], known: Sequence[Definition] = ()) -> "Conditions":
        found = cls(list(known))
        has_alternatives = any("or" in condition.words for condition in conditions)
        for condition in conditions:
            found._add(
                replace(condition, conditions=()),
                may_define=not has_alternatives,
                earlier=len(known),
            )
        found.relations = [x.map(found.inlined) for x in found.relations]
        return found

    def inlined(self, tree: Tree) -> Tree:
        return inlined(tree, self.definitions)

    def trees(self) -> list[Tree]:
        """The trees that show how the names are used."""
        return [
            side
            for relation in self.relations
            for side in relation.sides[: 1 if _signs(relation) == [r"\in"] else None]
        ]

    def _add(self, condition: Statement, may_define: bool, earlier: int) -> None:
        sides, signs = condition.sides, _signs(condition)
        names = [x for x in parts("list", sides[0]) if x.kind == "name" and not x.sup]
        are_names = bool(names) and len(names) == len(parts("list", sides[0]))
        words = [word for word in condition.words if word.strip(",.") not in _FILLING]
        if are_names and signs == [r"\in"] and "mathbb" in sides[1].marks:
            return self._add_membership(condition, names)
        if words and not (are_names and self._add_qualities(condition, names, words)):
            return self.unread.append(condition)
        if not signs:
            return None if are_names or not sides[0] else self.unread.append(condition)
        if are_names and any(part.kind == "dots" for part in sides[-1].children):
            first = sides[-1].children[0]
            self._declare(names, "natural" if first.kind == "number" else "integer")
        found = None
        if may_define and len(signs) == 1 and signs[0] in EQUALITIES:
            found = definition(*sides[:: -1 if signs == ["=:"] else 1])
        if found and all(
            found.key != x.key or found.name.sup != x.name.sup for x in self.definitions[earlier:]
        ):
            return self.definitions.append(found)
        return self.relations.append(condition)

    def _declare(self, names: list[Tree], domain: str) -> None:
        self.declarations |= Declarations(domains={key(name): domain for name in names})

    def _add_membership(self, condition: Statement, names: list[Tree]) -> None:
        numbers = condition.sides[1]
        domain = _SETS.get(numbers.text)
        script = spelled(numbers.sub) + spelled(numbers.sup)
        if domain is None or script not in ("", "0", "+", "ge0", "relation(,0)"):
            self.unread.append(condition)
        elif script == "+" and domain == "real":
            self._declare(names, "positive")
        else:
            self._declare(names, domain)
            if script == "+":
                self._add_positivity(condition)

    def _add_positivity(self, condition: Statement) -> None:
        sides = condition.sides[0], Tree("number", "0", (), condition.at)
        self.relations.append(Statement(sides, (condition.at.as_(">"),), condition.at))

    def _add_qualities(self, condition: Statement, names: list[Tree], words: list[str]) -> bool:
        """Declare what words such as "positive integer" say. False if some are unknown."""
        words = " ".join(words).replace("non negative", "nonnegative").split()
        domains = {_DOMAINS[word] for word in words if word in _DOMAINS}
        kinds = [_KINDS[word] for word in words if word in _KINDS]
        if not all(word in _DOMAINS or word in _KINDS for word in words):
            return False
        if kinds:
            kind = next((kind for kind in kinds if kind != "operator"), "operator")
            self.declarations |= Declarations({key(name): kind for name in names})
        if domains >= {"integer"} and domains & {"positive", "nonnegative"}:
            self._declare(names, "natural")
            if "positive" in domains:
                self._add_positivity(condition)
        elif domains:
            self._declare(names, min(domains, key=lambda x: (x in ("real", "integer"), x)))
        return True

    def facts(self, reader: Interpreter) -> list[Boolean]:
        """The relations between numbers. Whatever is left out makes the reading vague."""
        facts: list[Boolean] = []
        left_out = list(self.unread)
        for condition in self.relations:
            signs = ["=" if sign in EQUALITIES else sign for sign in _signs(condition)]
            try:
                fact = chain(reader, condition.sides, signs)
            except BeyondError:
                fact = sp.true
                left_out.append(condition)
            facts.append(facts.pop() | fact if "or" in condition.words and facts else fact)
        if any("or" in condition.words for condition in left_out):
            facts = []
        for condition in left_out:
            reading = f"the condition at column {condition.at.column} is not used"
            reader.vague("condition", reading, "state it as a definition or a relation of numbers")
        return facts


def _signs(statement: Statement) -> list[str]:
    return [relation.text for relation in statement.relations]
