"""Modes: the bosons, fermions and spins on which operators act."""

import re
from collections.abc import Iterable

import sympy as sp
from sympy.core.symbol import Str

from symbolic_bath.algebra.node import as_expression
from symbolic_bath.errors import InputError

BOSON, FERMION, SPIN = "boson", "fermion", "spin"

_HATTED = re.compile(r"\\(?:wide)?hat\s*(?:\{(?P<braced>[^{}]*)\}|(?P<bare>\\?[A-Za-z]+))")
_NUMBERED = re.compile(r"(?P<stem>[A-Za-z]+)_?(?P<number>0|[1-9][0-9]{0,8})")
_SIMPLE = re.compile(r"\\?([A-Za-z]+)(?:(_)(?:\{\\?(\w+)\}|\\?(\w+)))?")


class Mode(sp.Basic):
    """One degree of freedom, identified by species, name and index.

    Modes with different names are different. Modes of one name coincide exactly when their
    indices are equal, so `a_j` and `a_k` may be one mode. Fermions anticommute with all other
    fermions; every other pair of different modes commutes.
    """

    @property
    def species(self) -> str:
        return self.args[0].name

    @property
    def name(self) -> str:
        return self.args[1].name

    @property
    def index(self) -> tuple[sp.Expr, ...]:
        return self.args[2].args

    def _sympystr(self, printer: object) -> str:
        return indexed_name(self.name, self.index)


def new_mode(species: str, name: str, index: Iterable[object] = ()) -> Mode:
    """The mode of that species, with its name and index normalised by `split_name`."""
    stem, indices = split_name(name, index)
    return Mode(Str(species), Str(stem), sp.Tuple(*indices))


def split_name(name: str, index: Iterable[object] = ()) -> tuple[str, tuple[sp.Expr, ...]]:
    r"""Normalise a name: `\hat\sigma` is `sigma`, and `a1` and `a_1` are `a` with index 1."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"an operator's name must be a non-empty string, not {name!r}")
    stem = _HATTED.sub(lambda hat: hat["braced"] or hat["bare"] or "", name).strip()
    if simple := _SIMPLE.fullmatch(stem):
        stem = "".join(part or "" for part in simple.groups())
    indices = tuple(as_expression(entry, f"the index of {stem}") for entry in index)
    if any(entry.is_integer is False for entry in indices):
        raise InputError(f"the index of {stem} must be an integer, not {indices}")
    if numbered := _NUMBERED.fullmatch(stem):
        return numbered["stem"], (sp.Integer(int(numbered["number"])), *indices)
    return stem, indices


def indexed_name(name: str, index: tuple[sp.Expr, ...]) -> str:
    """A name with its index, as plain text."""
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def sorted_modes(modes: Iterable[Mode]) -> tuple[Mode, ...]:
    """The distinct modes in canonical order: bosons, fermions, spins, each by name and index."""
    return tuple(
        sorted(
            set(modes),
            key=lambda mode: (mode.species, mode.name, [i.sort_key() for i in mode.index]),
        )
    )


def modes_of(*expressions: sp.Basic) -> tuple[Mode, ...]:
    """Every mode that the expressions mention, in canonical order."""
    return sorted_modes(mode for expression in expressions for mode in expression.atoms(Mode))
