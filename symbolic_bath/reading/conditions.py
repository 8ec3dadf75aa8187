"""What the conditions of a statement say: definitions, domains, facts, or nothing that we know."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.proof.deciding import decide
from symbolic_bath.reading.declarations import Declarations
from symbolic_bath.reading.faults import BeyondError
from symbolic_bath.reading.inlining import Definition, definition, inlined
from symbolic_bath.reading.interpreter import Interpreter
from symbolic_bath.reading.keywords import MODE_KINDS, OPERATOR_KINDS
from symbolic_bath.reading.labels import main_names
from symbolic_bath.reading.layout import Statement
from symbolic_bath.reading.relations import chain
from symbolic_bath.reading.syntax import Tree, factors, key, parts, spelled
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
_SIGN_SCRIPTS = {"": "", "+": ">", ">0": ">", "0": r"\ge", "ge0": r"\ge", "0+": r"\ge"}
_JUSTIFYING = ("by", "using", "from", "see", "cf")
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
        if not sides[0] and not signs and condition.words[:1] and condition.words[0] in _JUSTIFYING:
            return None
        if are_names and signs == [r"\in"] and "mathbb" in sides[1].marks:
            return self._add_membership(condition, names)
        if words and not (are_names and self._add_qualities(condition, names, words)):
            return self.unread.append(condition)
        if not signs:
            return None if are_names or not sides[0] else self.unread.append(condition)
        if are_names and any(part.kind == "dots" for part in sides[-1].children):
            first = sides[-1].children[0]
            self._declare(names, "natural" if first.kind == "number" else "integer")
        if signs == ["="] and (quality := _quality(*sides)) and next(iter(quality))[0].isupper():
            self.declarations |= Declarations(quality)
            return None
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
        sign = _SIGN_SCRIPTS.get(script)
        if domain is None or sign is None:
            self.unread.append(condition)
        else:
            self._declare(names, domain)
            self._add_sign(condition, sign)

    def _add_sign(self, condition: Statement, sign: str) -> None:
        sides = condition.sides[0], Tree("number", "0", (), condition.at)
        self.relations += [Statement(sides, (condition.at.as_(sign),), condition.at)] * bool(sign)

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
            self._add_sign(condition, ">" if "positive" in domains else "")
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
                left_out += [] if _is_reminder(reader, condition) else [condition]
            facts.append(facts.pop() | fact if "or" in condition.words and facts else fact)
        if any("or" in condition.words for condition in left_out):
            facts = []
        for condition in left_out:
            if any(_KINDS.get(word) in MODE_KINDS for word in condition.words):
                raise BeyondError("declare the bosons and fermions by name", condition.at)
            reading = f"the condition at column {condition.at.column} is not used"
            reader.vague("condition", reading, "state it as a definition or a relation of numbers")
        return facts


def _is_reminder(reader: Interpreter, condition: Statement) -> bool:
    """Whether a condition restates a rule of the modes. One that would change them is refused."""
    names = (name for side in condition.sides for name in main_names(side))
    kinds = {reader.kinds.of(name).kind for name in names}
    if kinds.isdisjoint(MODE_KINDS) or not kinds.isdisjoint(OPERATOR_KINDS):
        return False
    values = [reader.expr(side) for side in condition.sides]
    if set(_signs(condition)) <= EQUALITIES and all(decide(*x) for x in pairwise(values)):
        return True
    raise BeyondError("this condition on operators cannot be assumed", condition.at)


def _quality(left: Tree, right: Tree) -> dict[str, str]:
    """The kind that A† = A or U†U = 1 declares."""
    items = factors(left) + factors(right) * (right.text not in ("1", "I"))
    daggered = [item.sub for item in items if item.kind == "dagger" and item.sub.kind == "name"]
    if len(items) != 2 or len(daggered) != 1 or daggered[0] not in items or daggered[0].sup:
        return {}
    return {key(daggered[0]): "unitary" if right.text in ("1", "I") else "hermitian"}


def _signs(statement: Statement) -> list[str]:
    return [relation.text for relation in statement.relations]
