"""Which names are operators, functions or numbers, where no declaration says so."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from symbolic_bath.reading.meaning.context import Context, Guess
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.meaning.keywords import MODE_KINDS, OPERATOR_KINDS
from symbolic_bath.reading.meaning.labels import is_component, main_names, state_labels
from symbolic_bath.reading.meaning.survey import Place, Survey, Use, once_per_family
from symbolic_bath.reading.parsing.syntax import Tree, bare, entries, key, parts, spelled, stem

NUMBER, FUNCTION, OCCUPATION, IDENTITY = "number", "function", "occupation", "identity"
DISPLACEMENT = "displacement"
OPERATORS = frozenset({*MODE_KINDS, *OPERATOR_KINDS, OCCUPATION, DISPLACEMENT})

CONSTANTS = ("i", "e", "pi", "hbar")

FUNCTION_LETTERS = ("f", "g", "h", "F", "G")
_PLACEHOLDERS = ("A", "B", "C", "O", "rho", "varrho")
_NUMERIC = Place.COUNT | Place.COUNTABLE | Place.SCALAR | Place.CONJUGATED | Place.MODULUS


class Kind(NamedTuple):
    """What a name is, and the guess behind that, if there is one."""

    kind: str
    guess: Guess | None = None


def places(uses: Iterable[Use]) -> Place:
    """All the places of some uses."""
    return reduce(or_, (use.place for use in uses), Place.NONE)


class Kinds:
    """Infers the kinds of names from a survey of their uses."""

    def __init__(self, survey: Survey, declarations: Declarations, context: Context) -> None:
        self._survey, self._declarations, self._context = survey, declarations, context
        self._known: dict[tuple[str, bool], Kind] = {}

    def of(self, name: Tree) -> Kind:
        spelling = key(name), "hat" in name.marks
        if spelling not in self._known:
            self._known[spelling] = self._given(name) or self._inferred(name)
        return self._known[spelling]

    def has_operator(self, tree: Tree) -> bool:
        """Whether a tree is an operator, a state or a matrix rather than a number."""
        if tree.kind == "name":
            return self.of(tree).kind in OPERATORS or self.has_operator(tree.sup)
        if tree.kind in ("bracket", "mean", "determinant") or not tree.children:
            return False
        return tree.kind in ("matrix", "ket", "bra") or any(map(self.has_operator, tree.children))

    @cached_property
    def mode_uses(self) -> list[Use]:
        """The uses of bosons, fermions and spins."""
        return [use for use in self._main_uses if self._mode_kind(use.name) in MODE_KINDS]

    @cached_property
    def _main_uses(self) -> list[Use]:
        return [use for use in self._survey.uses if Place.SUBSCRIPT not in use.place]

    def _mode_kind(self, name: Tree) -> str | None:
        found = self._given(name) or self._as_mode(name)
        return found and found.kind

    def _given(self, name: Tree) -> Kind | None:
        kind = self._declarations.kind(name)
        if kind in OPERATORS and kind not in MODE_KINDS and self._is_eigenvalue(name):
            return Kind(NUMBER)
        kind = kind or self._context.role(name)
        return Kind(kind) if kind else None

    def _is_eigenvalue(self, name: Tree) -> bool:
        """Whether this is the n of n̂|n⟩, rather than an operator that lost its hat."""
        uses = self._survey.of(name)
        if "hat" in name.marks or not any(use.is_hatted for use in uses):
            return False
        return Place.COUNT in places(use for use in uses if not use.is_hatted)

    def _inferred(self, name: Tree) -> Kind:
        uses = [use for use in self._survey.of(name) if Place.SUBSCRIPT not in use.place]
        if "hat" not in name.marks and (name.text.islower() or self._is_eigenvalue(name)):
            uses = [use for use in uses if not use.is_hatted or name.text in _PLACEHOLDERS]
        return (
            self._as_mode(name)
            or self._as_identity(name)
            or self._as_operator(name, uses)
            or self._as_function(name, uses)
            or self._as_number(name, uses)
        )

    @once_per_family
    def _as_mode(self, name: Tree) -> Kind | None:
        letter = stem(name)
        uses = self._survey.family(letter)
        marked = Place.DAGGERED in places(uses) or any(use.is_hatted for use in uses)
        if name.text in ("a", "b") and (marked or self._acts_as_boson(letter)):
            # A fermion's powers vanish, so they would make many a slip look right.
            powered = any(use.name.sup for use in uses) or self._survey.nodes["power"]
            rivals = ["fermion"] * (not powered) + [NUMBER] * (not marked)
            return _guessed(letter, "boson", *rivals)
        if name.text in ("c", "d", "f") and Place.DAGGERED in places(uses):
            return _guessed(letter, "fermion", "boson", even=True)
        scripts = [x for use in uses for x in (*entries(use.name.sub), use.name.sup)]
        if name.text == "sigma" and letter == name.text:
            is_spin = marked or any(map(is_component, scripts)) or any(x.name.sub for x in uses)
            return _guessed(letter, "spin") if is_spin else None
        if letter in ("S", "s", "tau") and any(map(is_component, scripts)):
            beside_sigma = bool(self._survey.family("sigma"))
            if beside_sigma == (letter == "tau") or letter == "tau" and marked:
                return _guessed(letter, "spin", vague=letter != "tau")
        return None

    def _acts_as_boson(self, letter: str) -> bool:
        """Whether an a or b that has neither hat nor dagger is used as only a boson would be."""
        found = places(self._survey.family(letter))
        other = self._survey.family("b" if letter == "a" else "a")
        states = self._survey.nodes["ket"] + self._survey.nodes["bra"]
        has_pairs = any(len(state_labels(state.sub)) > 1 for state in states)
        if Place.DAGGERED in places(other) and (
            Place.OPERAND in found or has_pairs and not found & _NUMERIC
        ):
            return True
        return letter == "a" and bool(states) and not other and not found & _NUMERIC

    def _as_identity(self, name: Tree) -> Kind | None:
        if name.text == "1" or name.text in ("Id", "id") or stem(name) in ("Ibb", "Ibm"):
            return Kind(IDENTITY)
        is_plain = not name.sub or name.sub.kind == "number" or "hat" in name.marks
        if stem(name) in ("I", "Ical") and is_plain and self._beside_operators:
            return _guessed(stem(name), IDENTITY, NUMBER)
        return None

    @property
    def _beside_operators(self) -> bool:
        return self._beside_quanta or bool(self._survey.nodes["matrix"])

    @cached_property
    def _beside_quanta(self) -> bool:
        nodes = self._survey.nodes
        return bool(
            self.mode_uses
            or any(nodes[kind] for kind in ("ket", "bra", "tensor"))
            or any(self._declarations.kind(use.name) in OPERATORS for use in self._main_uses)
            or any(use.is_hatted or Place.ENCLOSED in use.place for use in self._main_uses)
        )

    def _as_operator(self, name: Tree, uses: list[Use]) -> Kind | None:
        found = Place.NONE if key(name) in CONSTANTS else places(uses)
        marked = Place.DAGGERED in found or any(use.is_hatted for use in uses)
        is_operand = Place.OPERAND in found and len(name.text) == 1 and Place.COUNT not in found
        is_plain = marked or is_operand
        has_ladder = any(self._mode_kind(use.name) != "spin" for use in self.mode_uses)
        has_space = has_ladder or self._survey.nodes["ket"] or self._survey.nodes["bra"]
        if stem(name) in ("n", "N") and is_plain and has_space:
            return _guessed(key(name), OCCUPATION)
        if stem(name) == "D" and has_space and uses and all(use.call for use in uses):
            return _guessed(key(name), DISPLACEMENT)
        if is_plain or self._is_usually_operator(name, found):
            if stem(name) in ("rho", "varrho") and not name.sub:
                return _guessed(key(name), "operator", "density", *[NUMBER] * (not is_plain))
            return _guessed(key(name), "operator", vague=key(name) not in _PLACEHOLDERS)
        return None

    def _is_usually_operator(self, name: Tree, found: Place) -> bool:
        if not self._beside_operators or found & _NUMERIC:
            return False
        if _is_capital(name) and any(spelled(x.name.sup) == "-1" for x in self._survey.of(name)):
            return True
        if name.text in ("rho", "varrho", "H"):
            return len(entries(name.sub)) < 2 and len(name.sub.text) < 2
        nothing_declared = OPERATORS.isdisjoint(self._declarations.kinds.values())
        has_states = self._survey.nodes["ket"] or self._survey.nodes["matrix"]
        is_abstract = not self.mode_uses and (not has_states or Place.ENCLOSED in found)
        return _is_capital(name) and nothing_declared and is_abstract

    def _as_function(self, name: Tree, uses: list[Use]) -> Kind | None:
        if not uses or not all(use.call for use in uses) or key(name) in CONSTANTS:
            return None
        if name.text == "delta" and len(entries(name.sub)) == 2:
            return None
        calls = [use.call for use in uses]
        is_scalar = not any(self._ladders(call) or self._has_arbitrary(call) for call in calls)
        if any(map(are_arguments, calls)) or is_scalar and self._is_special(name):
            return _guessed(key(name), FUNCTION, NUMBER)
        if is_scalar:
            kinds = (FUNCTION, NUMBER) if name.text in ("f", "F") else (NUMBER, FUNCTION)
            return _guessed(key(name), *kinds)
        if name.text not in FUNCTION_LETTERS:
            return None
        if all(map(self._is_diagonal, calls)) or any(bare(x).kind == "dagger" for x in calls):
            return _guessed(key(name), FUNCTION, NUMBER)
        return _guessed(key(name), NUMBER, FUNCTION) if name.text == "f" else None

    def _is_special(self, name: Tree) -> bool:
        if name.text == "Gamma":
            return not self._beside_operators or bool(self._survey.nodes["factorial"])
        return name.text in list("HLPJ" if name.sub else "Oo")

    def _has_arbitrary(self, tree: Tree) -> bool:
        """Whether a tree has a state, or what is plainly an arbitrary operator."""
        names = main_names(tree)
        is_plain = any(
            self._declarations.kind(x) in OPERATOR_KINDS or x.text == "rho" for x in names
        )
        return is_plain or any(part.kind in ("ket", "bra", "matrix") for part in tree.walk())

    def _ladders(self, tree: Tree) -> list[Tree]:
        return [name for name in main_names(tree) if self._mode_kind(name) in MODE_KINDS]

    def _is_diagonal(self, tree: Tree) -> bool:
        """Whether brackets could hold the argument of a function: a number, or a†a + 1."""
        for term in parts("add", bare(tree)):
            daggered = [
                x for part in term.walk() if part.kind == "dagger" for x in self._ladders(part)
            ]
            if Counter(map(key, daggered * 2)) != Counter(map(key, self._ladders(term))):
                return False
        return not self._has_arbitrary(tree)

    def _as_number(self, name: Tree, uses: list[Use]) -> Kind:
        found = places(uses)
        if stem(name) in ("n", "N") and self.mode_uses and Place.COUNT not in found:
            return _guessed(key(name), NUMBER, OCCUPATION)
        # Without a dagger, bosons in a matrix would commute just as numbers do.
        has_adjoints = any(self._survey.nodes[kind] for kind in ("dagger", "h.c."))
        if stem(name) in ("a", "b") and (self._beside_quanta or has_adjoints):
            both = Declarations(dict.fromkeys("ab", "boson"))
            return _guessed(stem(name), NUMBER, "boson", rivals=(both,))
        capitals = self._capitals
        has_partner = len(capitals) > 1 or self._beside_operators
        if key(name) in capitals and has_partner and not self.mode_uses:
            names = ", ".join(capitals)
            rival = Declarations(dict.fromkeys(capitals, "operator"))
            advice = f"declare {names} as real or as operator"
            return Kind(NUMBER, Guess(names, f"{names}: numbers", advice, (rival,), even=True))
        return Kind(NUMBER)

    @cached_property
    def _capitals(self) -> list[str]:
        """The capital letters that could just as well be operators."""
        names = {key(use.name): use.name for use in self._main_uses if _is_capital(use.name)}
        return [
            spelling
            for spelling, name in names.items()
            if not self._given(name) and not places(self._survey.of(name)) & _NUMERIC
            if spelling != "I" and not all(use.call for use in self._survey.of(name))
        ]


def are_arguments(call: Tree) -> bool:
    """Whether round brackets hold what nobody would write as a factor: (t), (0), (x, y)."""
    inside = bare(call)
    is_letter = inside.kind == "name" and not inside.sup
    return is_letter or inside.kind == "number" or len(call.children) > 1


def _is_capital(name: Tree) -> bool:
    return len(name.text) == 1 and name.text.isupper()


def _guessed(
    subject: str,
    kind: str,
    *others: str,
    rivals: tuple[Declarations, ...] = (),
    even: bool = False,
    vague: bool = False,
) -> Kind:
    rivals += tuple(Declarations({subject: other}) for other in others)
    choices = ["real" if x == NUMBER else x for x in (kind, *others) if x != IDENTITY]
    advice = f"declare {subject} as {' or '.join(choices)}"
    advice += ", or define it after 'where'" * vague
    return Kind(kind, Guess(subject, described(subject, kind), advice, rivals, even, vague))


def described(subject: str, kind: str) -> str:
    """A line of the reading that a verdict shows."""
    words = {
        "operator": "arbitrary operator",
        "hermitian": "Hermitian operator",
        "unitary": "unitary operator",
        "density": "density operator",
        OCCUPATION: "number operator",
        DISPLACEMENT: "displacement operator",
    }
    return f"{subject}: {words.get(kind, kind)}"
