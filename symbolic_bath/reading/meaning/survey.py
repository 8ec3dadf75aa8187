"""Where each name stands in a formula: the evidence from which its meaning is inferred."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from functools import wraps
from typing import TypeVar

from symbolic_bath.reading.meaning import labels
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.parsing.syntax import (
    DEFINED,
    EMPTY,
    Tree,
    bare,
    core,
    factors,
    is_round,
    key,
    listed,
    name,
    parts,
    stem,
)
from symbolic_bath.reading.parsing.vocabulary import GREEK

Owner = TypeVar("Owner")
Answer = TypeVar("Answer")

DOTS = {"dot": 1, "ddot": 2, "dddot": 3}


class Place(Flag):
    """Where a name stands."""

    NONE = 0
    SUBSCRIPT = auto()
    EXPONENT = auto()
    COUNT = auto()  # a Fock label, a limit of a sum, under a factorial
    COUNTABLE = auto()  # where n would count something, but x need not: in a binomial, say
    SCALAR = auto()  # where an operator would be unusual: under a root or a sine
    CONJUGATED = auto()
    MODULUS = auto()
    BESIDE_I = auto()  # conjugated along with an explicit i, as in |x + iy|
    AMPLITUDE = auto()  # in the label of a coherent state
    DAGGERED = auto()
    ADJOINED = auto()  # anywhere under a dagger, or in the jump operator of a dissipator
    OPERAND = auto()  # alone in a commutator, a trace or a matrix element
    ENCLOSED = auto()  # anywhere inside one of these, or under a dagger


_COMPLEX = Place.CONJUGATED | Place.MODULUS | Place.AMPLITUDE
_DIRECT = Place.DAGGERED | Place.OPERAND
_OF_OPERATORS = ("exp", "Tr", "det", "diag")


@dataclass(frozen=True)
class Use:
    """One occurrence of a name. `owner` is the name or the power in whose script it stands."""

    name: Tree
    place: Place
    call: Tree
    owner: Tree

    @property
    def is_hatted(self) -> bool:
        return "hat" in self.name.marks


class Survey:
    """The uses of all names, the indices of sums, and the kinds of node that occur."""

    def __init__(self, trees: Iterable[Tree], declarations: Declarations) -> None:
        self.uses: list[Use] = []
        self.summed: set[str] = set()
        self.varying: dict[str, dict[str, Tree]] = defaultdict(dict)
        self.nodes: dict[str, list[Tree]] = defaultdict(list)
        self._declarations = declarations
        for tree in trees:
            self._visit(tree, Place.NONE, EMPTY)
        # Repetitions add no evidence, and would make a long formula cost the square of its length.
        self.uses = list(dict.fromkeys(self.uses))
        self._by_key: dict[str, list[Use]] = defaultdict(list)
        self._by_stem: dict[str, list[Use]] = defaultdict(list)
        for use in self.uses:
            self._by_key[key(use.name)].append(use)
            if Place.SUBSCRIPT not in use.place:
                self._by_stem[stem(use.name)].append(use)

    def of(self, name: Tree) -> Sequence[Use]:
        """The uses of a name with just this subscript."""
        return self._by_key.get(key(name), ())

    def family(self, letter: str) -> Sequence[Use]:
        """The uses of a stem with any subscript, outside subscripts."""
        return self._by_stem.get(letter, ())

    def _visit(self, tree: Tree, place: Place, owner: Tree, call: Tree = EMPTY) -> None:
        self.nodes[tree.kind].append(tree)
        inner = place & ~_DIRECT
        match tree.kind:
            case "name":
                self._name(tree, place, owner, call)
            case "product":
                self._product(factors(tree), inner, owner)
            case "dagger":
                self._visit(
                    tree.sub, place | Place.DAGGERED | Place.ADJOINED | Place.ENCLOSED, owner, call
                )
            case "star" | "accent":
                self._visit(tree.sub, _conjugated(tree, inner, Place.CONJUGATED), owner, call)
            case "abs":
                self._visit(tree.sub, _conjugated(tree, inner, Place.MODULUS), owner)
            case "power":
                self._visit(tree.sub, place, owner, call)
                self._exponent(tree, place)
            case "group":
                self._group(tree, place, owner)
            case "ket" | "bra":
                self._state(tree)
            case "big":
                self._big(tree, inner, owner)
            case "derivative":
                self._derivative(tree, tree.children[0])
                self._visit(tree.children[0], inner, owner)
            case _:
                for child, added in zip(tree.children, _places_in(tree), strict=False):
                    kept = inner & ~_COMPLEX if tree.kind in ("root", "bracket", "mean") else inner
                    self._visit(child, kept | added, owner)

    def _name(self, tree: Tree, place: Place, owner: Tree, call: Tree) -> None:
        if is_conjugated(tree, self._declarations):
            tree, place = tree.without("bar"), place | Place.CONJUGATED
        if tree.sup.kind == "label" and tree.sup.text == "+" and tree.text in ("a", "b", "c"):
            place |= Place.DAGGERED
        self.uses.append(Use(tree, place, call, owner))
        if DOTS.keys() & set(tree.marks) and not call:
            self.varying[key(tree)]["t"] = name("t", tree.at)
        self._visit(tree.sub, Place.SUBSCRIPT, tree)
        is_component = labels.is_component(tree.sup) and tree.text in ("sigma", "tau", "S", "s")
        if is_component or is_round(tree.sup) and tree.text != "e":
            self._visit(tree.sup, Place.SUBSCRIPT, tree)
        else:
            self._exponent(tree, place)

    def _exponent(self, power: Tree, place: Place) -> None:
        kept = place & (Place.SUBSCRIPT | Place.ENCLOSED | Place.ADJOINED | Place.COUNT)
        self._visit(power.sup, kept | Place.EXPONENT, power)

    def _product(self, items: list[Tree], place: Place, owner: Tree) -> None:
        added, reach = Place.NONE, 0
        for index, item in enumerate(items):
            following = items[index + 1] if index + 1 < len(items) else EMPTY
            if item.kind == "function":
                added = _place_under(item, len(items) == index + 2)
                is_single = core(following).kind == "group" or Place.MODULUS in added
                reach = index + (
                    1 if is_single else len(items) if item.text in _OF_OPERATORS else 2
                )
                self._visit(item, Place.NONE, owner)
                continue
            here = place
            if added and index <= reach:
                here = (place if added & _COMPLEX else place & ~_COMPLEX) | added
            if item.kind == "derivative" and not item.children[0] and len(items) == index + 2:
                self._derivative(item, following)
            if index and items[index - 1].text in ("min", "max", "gcd") and item.kind == "group":
                item = Tree("list", "", listed(item))
            if index and is_dissipator(items[index - 1], item):
                here |= Place.OPERAND | Place.ADJOINED
            elif index and core(items[index - 1]).text == "D" and is_round(core(item)):
                here |= Place.AMPLITUDE
            self._visit(item, here, owner, core(following) if is_round(core(following)) else EMPTY)

    def _group(self, tree: Tree, place: Place, owner: Tree) -> None:
        if tree.text == DEFINED:
            place &= ~_COMPLEX
        elif tree.text in ("[]", r"\{\}") and len(tree.children) == 2:
            place = place & ~_DIRECT | Place.OPERAND | Place.ENCLOSED
        elif tree.text in (r"\lfloor\rfloor", r"\lceil\rceil"):
            place = place & ~Place.COUNT | Place.COUNTABLE
        for child in tree.children:
            self._visit(child, place, owner)

    def _state(self, tree: Tree) -> None:
        places = {labels.FOCK: Place.COUNT, labels.COHERENT: Place.AMPLITUDE | Place.SCALAR}
        for label in labels.state_labels(tree.children[0]):
            if place := places.get(labels.label_kind(label, self._declarations)):
                self._visit(label, place, tree)

    def _big(self, tree: Tree, place: Place, owner: Tree) -> None:
        lower, upper, body = tree.children
        is_discrete = tree.text in ("sum", "prod")
        if is_discrete:
            self.summed.update(map(key, summation_indices(lower)))
        for limit in (lower, upper):
            self._visit(limit, Place.COUNT if is_discrete else Place.SCALAR, tree)
        self._visit(body, place, owner)

    def _derivative(self, tree: Tree, operand: Tree) -> None:
        varied = core(bare(operand))
        for variable, order in zip(tree.children[1::2], tree.children[2::2], strict=True):
            self._visit(variable, Place.SCALAR, tree)
            self._visit(order, Place.COUNT, tree)
            is_lone = varied.kind == variable.kind == "name" and not varied.sup
            if is_lone and key(varied) != key(variable) and core(operand) == operand:
                self.varying[key(varied)][key(variable)] = variable


def once_per_family(method: Callable[[Owner, Tree], Answer]) -> Callable[[Owner, Tree], Answer]:
    """Remember a method's answer, which is the same for all names with one stem."""

    @wraps(method)
    def remembering(self: Owner, name: Tree) -> Answer:
        answers = vars(self).setdefault("_family_answers", {})
        if (question := (method, stem(name))) not in answers:
            answers[question] = method(self, name)
        return answers[question]

    return remembering


def is_conjugated(name: Tree, declarations: Declarations) -> bool:
    """Whether a name has a bar that conjugates it."""
    if "bar" not in name.marks or declarations.kind(name):
        return False
    choice = declarations.conventions.get("bar", "greek")
    return choice == "conjugate" or choice == "greek" and name.text in GREEK | {"z", "w"}


def is_dissipator(head: Tree, following: Tree) -> bool:
    """Whether two factors are the D and the [L] of a dissipator."""
    letter, jump = core(head), core(following)
    brackets = ("[]", "()") if "mathcal" in letter.marks else ("[]",)
    is_letter = letter.kind == "name" and letter.text == "D" and not any(letter.children)
    return is_letter and jump.kind == "group" and jump.text in brackets and len(jump.children) == 1


def summation_indices(lower: Tree) -> list[Tree]:
    """The names that the subscript of a sum binds: j and k in `j,k = 0` or `0 ≤ j < k ≤ n`."""
    found: list[Tree] = []
    for entry in parts("list", lower):
        sides = entry.children if entry.kind == "relation" else (entry,)
        candidates = sides[1:-1] if len(sides) > 2 else sides[:1]
        if len(sides) == 2 and sides[0].kind == "number":
            candidates = sides[1:]
        found += [part for side in candidates for part in factors(side) if part.kind == "name"]
        if entry.kind == "relation" and labels.is_component(entry.sup):
            break
    return found


def _conjugated(tree: Tree, place: Place, added: Place) -> Place:
    if tree.kind == "accent" and tree.text != "bar":
        return place
    has_unit = any(key(part) == "i" for part in labels.main_names(tree))
    return place | added | (Place.BESIDE_I if has_unit else Place.NONE)


def _place_under(function: Tree, is_last: bool) -> Place:
    if function.text in ("Re", "Im", "arg"):
        return Place.MODULUS | Place.SCALAR
    if function.text == "Tr":
        return Place.ENCLOSED | (Place.OPERAND if is_last else Place.NONE)
    return Place.EXPONENT if function.text in _OF_OPERATORS else Place.SCALAR


def _places_in(tree: Tree) -> list[Place]:
    """What each child of a node adds to the place."""
    operand = Place.OPERAND | Place.ENCLOSED
    special = {
        "factorial": [Place.COUNT],
        "binomial": [Place.COUNTABLE | Place.SCALAR, Place.COUNT],
        "root": [Place.COUNT, Place.SCALAR],
        "fraction": [Place.NONE, Place.SCALAR],
        "bracket": [Place.NONE, operand, Place.NONE],
        "mean": [operand],
        "matrix": [Place.SCALAR] * len(tree.children),
        "subscript": [Place.NONE, Place.COUNT],
        "function": [Place.SUBSCRIPT, Place.COUNT],
    }
    if tree.kind == "relation" and r"\in" in tree.text:
        return [Place.NONE]
    return special.get(tree.kind, [Place.NONE] * len(tree.children))
