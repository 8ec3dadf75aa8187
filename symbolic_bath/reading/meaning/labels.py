"""What the letters in the label of a state or in the script of a spin stand for."""

from symbolic_bath.reading.meaning.declarations import Declarations, looked_up
from symbolic_bath.reading.parsing.syntax import Tree, bare, factors, key, parts
from symbolic_bath.reading.parsing.vocabulary import GREEK

FOCK, COHERENT, VECTOR, LEVEL = "fock", "coherent", "vector", "level"
LEVELS = {"e": 1, "g": 0, r"\uparrow": 1, r"\downarrow": 0}
AXES = {"x": 1, "y": 2, "z": 3}
COMPONENTS = frozenset("xyz+-")
COUNTING = frozenset("j k l ell m n N M".split())
INDEXING = frozenset("i j k l ell m n p q alpha beta gamma mu nu lambda sigma tau".split())
AMPLITUDES = frozenset("alpha beta gamma z".split())

_FOCK_LETTERS = COUNTING | set("ipqrs")
_VACUUM = ("vac", "vacuum", r"\emptyset")


def is_component(tree: Tree) -> bool:
    """Whether this is the x, y, z, + or − of a spin."""
    return tree.kind in ("name", "label") and tree.text in COMPONENTS and not any(tree.children)


def index_letters(letters: set[str]) -> frozenset[str]:
    """Which subscripts of operators are indices that may coincide, given all that occur."""
    is_signal_and_idler = "s" in letters and letters <= set("spi")
    return (
        frozenset() if is_signal_and_idler else INDEXING.union("rs" if letters >= set("rs") else "")
    )


def is_vacuum(label: Tree) -> bool:
    """Whether this label can stand for the vacuum of any number of modes."""
    return label.text in _VACUUM or (label.kind, label.text) == ("number", "0")


def state_labels(label: Tree) -> list[Tree]:
    """The labels of a state, one for each mode: |n, m⟩, |nm⟩, |↑↓⟩, |01⟩."""
    found: list[Tree] = []
    for entry in parts("list", bare(label)):
        pieces = factors(bare(entry))
        is_run = len(pieces) > 1 and all(map(_stands_alone, pieces))
        if entry.kind == "number" and entry.text[0] == "0" and entry.text.isdigit():
            found += digits(entry)
        else:
            found += pieces if is_run else [bare(entry)]
    return found


def digits(number: Tree) -> list[Tree]:
    """A number as a run of one-digit numbers."""
    return [Tree("number", digit, (), number.at) for digit in number.text]


def _stands_alone(piece: Tree) -> bool:
    if piece.kind == "name":
        return not piece.sup and (piece.text in _FOCK_LETTERS - {"i"} or piece.text in LEVELS)
    return piece.kind in ("label", "subscript")


def label_kind(label: Tree, declarations: Declarations) -> str:
    """Whether one label is that of a Fock state, a coherent state, a spin's level or a vector."""
    if is_vacuum(label):
        return FOCK
    names = main_names(label)
    for name in names:
        if declared := looked_up(declarations.labels, name):
            return declared
    if names and all(key(name) in declarations.objects for name in names):
        is_whole = all(declarations.objects[key(name)].is_integer for name in names)
        return FOCK if is_whole or GREEK.isdisjoint(name.text for name in names) else COHERENT
    if label.kind == "label" or label.kind == "name" and label.text in LEVELS and not label.sup:
        return LEVEL
    if any(name.text in AMPLITUDES for name in names):
        return COHERENT
    counts = (
        name.text in _FOCK_LETTERS
        or looked_up(declarations.domains, name) in ("integer", "natural")
        for name in names
    )
    if all(counts):
        return FOCK
    phases = [x for name in names if name.text == "e" for x in main_names(name.sup)]
    return COHERENT if "i" in map(key, names + phases) else VECTOR


def main_names(tree: Tree) -> list[Tree]:
    """The names in a tree, without those in the scripts of other names."""
    if tree.kind == "name":
        return [tree]
    children = tree.children[:1] if tree.kind == "subscript" else tree.children
    return [name for child in children for name in main_names(child)]
