"""Which equations of a manuscript are definitions, and which of them holds for a name where."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from symbolic_bath.reading.documents.equations import Equation
from symbolic_bath.reading.documents.states import as_initial, state_parts
from symbolic_bath.reading.documents.trees import call_parts, free_names, is_time, mentions
from symbolic_bath.reading.meaning.inlining import Definition, definition, sign_cases
from symbolic_bath.reading.meaning.labels import COUNTING
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.syntax import Tree, is_plain, key, stem
from symbolic_bath.reading.parsing.tokens import Token

# The kinds of tree that stand for an operator which linear equations define, and within them.
SOLUTION, UNKNOWN = "solution", "unknown"

_EXPLICIT = (":=", "=:", r"\equiv")
_CONSTANTS = {"i", "e", "pi"}
_LADDERS = set("abc")
# How many definitions one equation may need, and how many meanings of one name are looked at.
_MOST_ENTRIES, _MOST_MEANINGS = 100, 20


@dataclass(frozen=True, eq=False)
class Entry:
    """A definition, and the equation in or before which it stands; a declaration has none.

    `is_explicit` says that the author called it a definition. One that gives a name a further
    meaning `restates` it from that token on, and is itself judged by the earlier meaning.
    """

    definition: Definition
    origin: Equation | None = None
    is_inline: bool = False
    is_explicit: bool = False
    restates: Token | None = None

    @property
    def identity(self) -> tuple[int, str]:
        return self.origin.number if self.origin else -1, self.definition.key

    @property
    def position(self) -> float:
        """Its place among the equations."""
        return self.origin.number - self.is_inline / 2 if self.origin else -1

    def covers(self, name: Tree) -> bool:
        return self.definition.indices(name) is not None


class Glossary:
    """All the definitions of a document, found before any equation is judged."""

    def __init__(self, equations: Sequence[Equation]) -> None:
        # By the key of their name, or by its stem if they hold for every subscript.
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        # By their first tokens: the statements that define names, and those that were entered.
        self._defining: dict[Token, list[str]] = defaultdict(list)
        self._entered: set[Token] = set()
        for equation in equations:
            for statement in equation.inline:
                self._read(statement, equation, is_inline=True)
            self._read_system(equation)
            for statement in equation.statements:
                self._read(statement, equation, is_inline=False)

    def defines(self, statement: Statement) -> bool:
        """Whether the first link of a statement gives a name its meaning, and claims nothing."""
        return statement.at in self._defining

    def names_defined(self, statement: Statement) -> list[str]:
        return self._defining.get(statement.at, [])

    def is_entered(self, statement: Statement) -> bool:
        """Whether later equations are read with this one as a definition."""
        return statement.at in self._entered

    def is_defined_anywhere(self, spelling: str) -> bool:
        return spelling in self._entries

    def meaning(self, name: Tree, here: Equation, at: Token) -> Entry | None:
        """What a name means in the statement `at` that token of `here`.

        That is the declared meaning, or else the latest one, or else one that explains it.
        """
        visible = [
            x for x in self._visible(name, here) if not x.restates or _is_before(x, here, at)
        ]
        earlier = [entry for entry in visible if entry.position <= here.number]
        later = [entry for entry in visible if _explains(entry, here)]
        return _declared(name, here) or next(iter(earlier[-1:] + later), None)

    def is_firm(self, entry: Entry, here: Equation) -> bool:
        """Whether the name surely has this meaning at `here`."""
        if stands(entry, here):
            return True
        own = entry.definition
        rivals = [x for x in self._visible(own.name, here) if x.definition.body != own.body]
        return entry.position <= here.number and all(x.position > here.number + 1 for x in rivals)

    def _latest(self, name: Tree, here: Equation) -> Entry | None:
        """The meaning of a name, while the document is still being read."""
        return _declared(name, here) or next(reversed(self._visible(name, here)), None)

    def _visible(self, name: Tree, here: Equation) -> list[Entry]:
        nearest: list[Entry] = []
        for spelling in (key(name), _family(name)):
            listed = self._entries.get(spelling, [])
            middle = bisect(listed, float(here.number), key=lambda entry: entry.position)
            nearest += listed[max(0, middle - _MOST_MEANINGS) : middle + _MOST_MEANINGS]
        return [
            entry
            for entry in sorted(nearest, key=lambda entry: entry.position)
            if entry.origin and here.sees(entry.origin) and entry.covers(name)
            if not entry.is_inline
            or (here.shares_section(entry.origin) and not here.scope.declares(name))
        ]

    def _add(self, entry: Entry) -> None:
        name = entry.definition.name
        is_generic = bool(entry.definition.indices(name))
        self._entries[_family(name) if is_generic else key(name)].append(entry)

    def _read(self, statement: Statement, here: Equation, is_inline: bool) -> None:
        if not statement.relations or statement.at in self._defining:
            return
        sign = statement.relations[0].text
        is_marked = "definition" in here.setting.directions and not is_inline
        if is_marked or sign in (":=", "=:"):
            self._defining[statement.at] = []
        if sign not in ("=", *_EXPLICIT) or statement.unsure:
            return
        cases = [case.sides[:2][:: -1 if sign == "=:" else 1] for _, case in sign_cases(statement)]
        found = [x for sides in cases if (x := _definition(sides[0], sides[1], here))]
        for new in found if len({x.name for x in found}) == len(cases) else ():
            self._enter(Entry(new, here, is_inline, is_marked or sign != "="), statement, here)

    def _enter(self, entry: Entry, statement: Statement, here: Equation) -> None:
        new = entry.definition
        used = closure([new.body], lambda name: self._latest(name, here))
        is_circular = any(entry.covers(x) for old in used for x in mentions(old.definition.body))
        if not entry.is_explicit and (is_circular or _is_given(new, here)):
            return
        old = self._latest(new.name, here)
        if old is None or entry.is_explicit:
            self._defining[statement.at].append(new.key.replace("initial", ""))
        elif stands(old, here):
            return
        else:
            entry = replace(entry, restates=statement.at)
        is_general = entry.is_explicit or not statement.conditions
        if is_general and not is_circular and _lasts(entry):
            self._add(entry)
            self._entered.add(statement.at)

    def _read_system(self, here: Equation) -> None:
        """Equations such as a = (A + B)/√2, between declared modes and as many new operators."""
        system, scope = here.statements, here.scope
        if not all(len(x.sides) == 2 and x.relations[0].text == "=" for x in system):
            return
        if not all(x.sides[0].kind == "name" and scope.is_mode(x.sides[0]) for x in system):
            return
        sides = [side for statement in system for side in statement.sides]
        names = (x for x in mentions(*sides) if "hat" in x.marks and not x.sup)
        unknowns = {key(x): x for x in names if not scope.is_mode(x) and not self._latest(x, here)}
        if len(unknowns) != len(system):
            return

        def hidden(node: Tree) -> Tree:
            is_unknown = node.kind == "name" and key(node) in unknowns
            return Tree(UNKNOWN, key(node), (), node.at) if is_unknown else node

        self._defining |= {statement.at: list(unknowns) for statement in system}
        for spelling, name in unknowns.items():
            body = Tree(SOLUTION, spelling, tuple(side.map(hidden) for side in sides), name.at)
            self._add(Entry(Definition(name, (), body), here))


def stands(entry: Entry, here: Equation) -> bool:
    """Whether the declarations say that `here` speaks of the same quantity as the entry."""
    if entry.origin is None or entry.is_inline:
        return entry.origin is None
    is_shared = bool(entry.origin.setting.contexts & here.setting.contexts)
    is_declared = here.scope.declares(entry.definition.name) and here.shares_section(entry.origin)
    return is_shared or is_declared or bool(here.setting.realm)


def _family(name: Tree) -> str:
    return f"{stem(name)}_*"


def _is_before(entry: Entry, here: Equation, at: Token) -> bool:
    """Whether a restatement is no part of the statement `at` a token, nor after it in `here`."""
    return entry.origin is not here or bool(entry.restates and entry.restates.offset < at.offset)


def _declared(name: Tree, here: Equation) -> Entry | None:
    for statement in reversed(here.scope.defined):
        if next(mentions(*statement.sides), name).text == name.text:
            found = _definition(statement.sides[0], statement.sides[1], here)
            if found and found.indices(name) is not None:
                return Entry(found)
    return None


def closure(trees: Iterable[Tree], meaning: Callable[[Tree], Entry | None]) -> list[Entry]:
    """The definitions that the trees use, also through other definitions."""
    pending = [name for tree in trees for name in free_names(tree)]
    seen: set[Tree] = set()
    found: dict[tuple[int, str], Entry] = {}
    while pending and len(found) < _MOST_ENTRIES:
        if (name := pending.pop()) in seen:
            continue
        seen.add(name)
        if entry := meaning(name) or "bar" in name.marks and meaning(name.without("bar")):
            found[entry.identity] = entry
            parameters = frozenset(map(key, entry.definition.arguments))
            pending += free_names(entry.definition.body, parameters)
    return list(found.values())


def _definition(left: Tree, right: Tree, here: Equation) -> Definition | None:
    """`left = right` as a definition. An initial state counts as a name of its own."""
    match call_parts(left):
        case name, (Tree("number", "0"),) if here.scope.is_state(name):
            return definition(as_initial(name), right)
        case name, arguments if is_time(arguments) and _evolves(name, right):
            return None
        case name, _ if key(name) not in _CONSTANTS:
            return definition(left, right)
    return None


def _evolves(name: Tree, value: Tree) -> bool:
    """Whether `name(t) = value` is about the evolution of what `name` stands for without a time."""
    is_ladder = "hat" in name.marks and name.text in (*_LADDERS, "sigma")
    return is_ladder or any(key(other) == key(name) for other in free_names(value))


def _explains(entry: Entry, here: Equation) -> bool:
    """Whether a later definition belongs to `here`, as one after "where" does."""
    assert entry.origin is not None
    is_shared = bool(entry.origin.setting.contexts & here.setting.contexts) and not entry.is_inline
    return is_shared or entry.origin.number == here.number + 1 and here.shares_section(entry.origin)


def _is_given(new: Definition, here: Equation) -> bool:
    """Whether the declarations already fix the name, so that its equation is a claim."""
    scope = here.scope
    if scope.is_mode(new.name):
        return not new.arguments or scope.evolves
    if scope.is_state(new.name.without("initial")):
        parts = state_parts(new.name, scope)
        is_later = bool(scope.hamiltonian) and "initial" not in new.name.marks
        return parts is not None and (bool(parts.entry) or is_later)
    return bool(scope.hamiltonian and new.arguments) and new.key == "U"


def _lasts(entry: Entry) -> bool:
    """Whether a definition is meant for later equations, unlike n = 0 or n = m."""
    name, body = entry.definition.name, entry.definition.body
    if entry.is_explicit:
        return True
    used = {stem(x) for x in mentions(body)} - _CONSTANTS
    is_value = not used and not any(node.kind in ("matrix", "ket") for node in body.walk())
    is_count = is_plain(name) and name.text in COUNTING - {"N"} and not name.marks
    is_case = entry.is_inline and (is_count or body.kind == "name" or "initial" in name.marks)
    # A ladder operator stays one when it is written in terms of position and momentum.
    is_ladder = stem(name) in _LADDERS and not entry.definition.arguments and not used & _LADDERS
    return not (is_value or is_case or is_ladder and bool(used & set("xpqXPQ")))
