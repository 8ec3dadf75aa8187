"""What the subscript of the declared state means: a subsystem, a matrix entry, or both."""

from dataclasses import replace
from typing import NamedTuple

from symbolic_bath.reading.documents.scopes import Scope
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, entries, spelled

# The rows of a spin's matrix are 1 and 2, the excited state first; its levels are 1 and 0.
_LEVELS = {"1": 1, "e": 1, "2": 0, "0": 0, "g": 0}


class StateParts(NamedTuple):
    """ρ_{S,12} has the `subsystem` S, and the `entry` between the spin's levels 1 and 0."""

    subsystem: Tree
    entry: tuple[int, ...]


def state_parts(name: Tree, scope: Scope) -> StateParts | None:
    """The parts of a name with the state's letter, or None if its subscript is something else."""
    if not name.sub or spelled(name.sub) in scope.subsystems:
        return StateParts(name.sub, ())
    first, *rest = labels = entries(name.sub)
    subsystem = first if spelled(first) in scope.subsystems else EMPTY
    entry = "".join(map(spelled, rest if subsystem else labels))
    if len(entry) != 2 or not set(entry) <= set(_LEVELS):
        return None
    return StateParts(subsystem, tuple(_LEVELS[level] for level in entry))


def as_initial(name: Tree) -> Tree:
    """The name under which the definition of ρ(0) is kept apart from that of ρ(t)."""
    return replace(name, marks=(*name.marks, "initial"))
