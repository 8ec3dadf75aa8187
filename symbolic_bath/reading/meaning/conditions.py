"""What the conditions of a statement say: definitions, domains, facts, or nothing that we know."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.operators import Operator
from symbolic_bath.algebra.states import NamedKet
from symbolic_bath.proof.deciding import decide
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.meaning.inlining import (
    Definition,
    definition,
    inlined,
    with_states_inlined,
)
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.meaning.keywords import MODE_KINDS
from symbolic_bath.reading.meaning.labels import VECTOR, label_kind
from symbolic_bath.reading.meaning.relations import chain
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.syntax import Tree, bare, factors, key, keys_in, parts, spelled
from symbolic_bath.reading.parsing.vocabulary import EQUALITIES, IMPLICATIONS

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
    states: dict[Tree, Tree] = field(default_factory=dict)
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
        return inlined(with_states_inlined(tree, self.states), self.definitions)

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
        if signs == ["="] and (quality := _quality(*sides)):
            self.declarations |= Declarations(quality)
        elif may_define and signs == ["="] and self._is_new_state(*sides):
            self.states[bare(sides[0].sub)] = with_states_inlined(sides[1], self.states)
        elif may_define and (found := self._new_definition(condition, earlier)):
            self.definitions.append(found)
        else:
            self.relations.append(condition)
        return None

    def _is_new_state(self, left: Tree, right: Tree) -> bool:
        """Whether this defines one named ket, such as |ψ⟩ or |+⟩, rather than a family."""
        if left.kind != "ket" or left.sup or left in right.walk():
            return False
        label = bare(left.sub)
        is_named = label.kind == "label" or label_kind(label, self.declarations) == VECTOR
        return is_named and label not in self.states and not keys_in(label) & keys_in(right)

    def _new_definition(self, condition: Statement, earlier: int) -> Definition | None:
        """A second equation for one name is a constraint, not a definition."""
        signs = _signs(condition)
        if len(signs) > 1 or signs[0] not in EQUALITIES:
            return None
        left, right = condition.sides[:: -1 if signs == ["=:"] else 1]
        if left.kind == "dagger":
            left, right = left.sub, left.with_children(Tree("group", "{}", (right,), right.at))
        found = definition(left, right)
        taken = [known.name.without("hat") for known in self.definitions[earlier:]]
        return found if found and found.name.without("hat") not in taken else None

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
        """The relations as SymPy's. Whatever is left out makes the reading vague."""
        facts: list[Boolean] = []
        left_out = list(self.unread)
        for condition in self.relations:
            if (fact := _fact(reader, condition)) is None:
                left_out.append(condition)
            else:
                facts.append(facts.pop() | fact if "or" in condition.words and facts else fact)
        for condition in left_out:
            if any(_KINDS.get(word) in MODE_KINDS for word in condition.words):
                raise BeyondError("declare the bosons and fermions by name", condition.at)
            reading = f"the condition at column {condition.at.column} is not used"
            reader.vague("condition", reading, "state it as a definition or a relation")
        # Without one of its alternatives, a condition would be narrower than it was stated.
        has_alternatives = any("or" in x.words for x in (*self.relations, *self.unread))
        return [] if left_out and has_alternatives else facts


def _fact(reader: Interpreter, condition: Statement) -> Boolean | None:
    signs = ["=" if sign in EQUALITIES else sign for sign in _signs(condition)]
    try:
        if set(signs) != {"="} or not any(map(reader.kinds.has_operator, condition.sides)):
            return chain(reader, condition.sides, signs)
        values = sp.Tuple(*map(reader.expr, condition.sides))
    except BeyondError:
        return None
    if values.has(Operator, NamedKet) or all(value.is_commutative for value in values):
        return sp.And(*(sp.Eq(*pair, evaluate=False) for pair in pairwise(values)))
    # A rule of the modes may be restated, but not changed.
    if not all(decide(*pair) for pair in pairwise(values)):
        raise BeyondError("this condition on operators cannot be assumed", condition.at)
    return sp.true


def _quality(left: Tree, right: Tree) -> dict[str, str]:
    """The kind that A† = A or U†U = 1 declares."""
    items = factors(left) + factors(right) * (right.text not in ("1", "I"))
    daggered = [item.sub for item in items if item.kind == "dagger" and item.sub.kind == "name"]
    if len(items) != 2 or len(daggered) != 1 or daggered[0] not in items or daggered[0].sup:
        return {}
    if not daggered[0].text[0].isupper():
        return {}
    return {key(daggered[0]): "unitary" if right.text in ("1", "I") else "hermitian"}


def _signs(statement: Statement) -> list[str]:
    return [relation.text for relation in statement.relations]
