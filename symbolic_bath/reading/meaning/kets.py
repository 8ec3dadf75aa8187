"""Kets and bras, on the modes of the formula."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.symbol import Str

from symbolic_bath.algebra.arrays import Tensor
from symbolic_bath.algebra.building import element
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode, new_mode
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.states import (
    CoherentKet,
    FockKet,
    NamedKet,
)
from symbolic_bath.reading.meaning.declarations import looked_up
from symbolic_bath.reading.meaning.joining import joined, of_states
from symbolic_bath.reading.meaning.labels import (
    COHERENT,
    LEVEL,
    LEVELS,
    VECTOR,
    digits,
    is_vacuum,
    label_kind,
    main_names,
    state_labels,
)
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import Tree, entries, key, spelled

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

_GENERIC_VECTORS = frozenset("psi phi varphi chi Psi Phi u v".split())


def state(reader: Interpreter, tree: Tree) -> sp.Expr:
    """A ket or a bra."""
    label, subscript = tree.children
    labels = state_labels(label)
    if labels[0].text == "coh" and labels[1:]:
        labels, kinds = labels[1:], [COHERENT] * len(labels[1:])
    else:
        kinds = [label_kind(entry, reader.declarations) for entry in labels]
    modes = subsystem(reader, subscript)
    length = sp.S.One
    if VECTOR in kinds:
        ket = _vector(reader, labels, modes or ())
        if reader.convention("vectors") == "normalised":
            length = sp.sqrt(element(ket, 1, ket))
    else:
        ket = _basis_state(reader, tree, labels, kinds, modes)
    return (ket if tree.kind == "ket" else adjoint(ket)) / length


def _vector(reader: Interpreter, labels: list[Tree], modes: tuple[Mode, ...]) -> sp.Expr:
    name, *others = labels
    if others or name.kind != "name" or name.sup:
        cause = "cannot tell which state this is: declare its label as fock, coherent or vector"
        raise BeyondError(cause, name.at)
    is_indexed = name.sub.kind == "number" or any(
        map(reader.symbols.is_variable, main_names(name.sub))
    )
    if not looked_up(reader.declarations.labels, name):
        reader.unknown.add(key(name))
        if name.text not in _GENERIC_VECTORS or name.sub:
            advice = f"declare {key(name)} as fock, coherent or vector"
            reader.vague(key(name), f"|{key(name)}>: arbitrary vector", advice)
    head, index = reader.symbols.script(name) if is_indexed else (key(name), ())
    return NamedKet(sp.Tuple(*modes), sp.Tuple(Str(head), *index))


def _basis_state(
    reader: Interpreter,
    tree: Tree,
    labels: list[Tree],
    kinds: list[str],
    modes: tuple[Mode, ...] | None,
) -> sp.Expr:
    if modes is None and all(label.kind == "subscript" for label in labels):
        modes = tuple(x for label in labels for x in subsystem(reader, label.sup) or ())
        labels = [label.sub for label in labels]
    space = reader.quanta.space if modes is None else modes
    first = labels[0]
    if len(labels) == 1 and len(space) > 1 and is_vacuum(first):
        labels, kinds = labels * len(space), kinds * len(space)
    elif len(labels) == 1 and first.text.isdigit() and len(first.text) > 1:
        two_level = space and all(mode.species != BOSON for mode in space)
        if len(first.text) == len(space) or two_level or not space and set(first.text) <= set("01"):
            labels, kinds = digits(first), kinds * len(first.text)
    if modes is None and len(labels) > max(1, len(space)) and _has_tensor_of_operators(reader):
        pairs = zip(labels, kinds, strict=True)
        return Tensor(*(_basis_state(reader, tree, [x], [kind], None) for x, kind in pairs))
    if modes is None:
        modes = _assigned(reader, tree, labels, kinds)
    if len(modes) != len(labels):
        raise BeyondError(f"this state has {len(labels)} labels for {len(modes)} modes", tree.at)
    parts = zip(labels, kinds, modes, strict=True)
    any_coherent = COHERENT in kinds
    return joined([_one_mode(reader, *part, any_coherent) for part in parts])


def _has_tensor_of_operators(reader: Interpreter) -> bool:
    return any(not of_states(tensor) for tensor in reader.survey.nodes["tensor"])


def _assigned(
    reader: Interpreter, tree: Tree, labels: list[Tree], kinds: list[str]
) -> tuple[Mode, ...]:
    """The modes of a state's labels: levels go to the spins, and the others go in order."""
    quanta = reader.quanta
    spins = [mode for mode in quanta.space if mode.species == SPIN]
    others = [mode for mode in quanta.space if mode.species != SPIN]
    levels, count = kinds.count(LEVEL), len(kinds) - kinds.count(LEVEL)
    if quanta.is_summed_over:
        raise BeyondError("states are not read beside sums over modes", tree.at)
    has_no_order = any(mode.name.partition("_")[2].islower() for mode in quanta.space)
    if has_no_order and len(quanta.space) > 1 and not all(map(is_vacuum, labels)):
        raise BeyondError("these modes have no order: give each state its subscript", tree.at)
    if not others and spins and len(labels) == len(spins) and COHERENT not in kinds:
        return tuple(spins)
    if len(labels) == len(quanta.space) and spins and not levels:
        if not all(map(is_vacuum, labels)):
            reading = "labels go to bosons, then fermions, then spins"
            reader.vague("order", reading, "give each state its subscript")
        return quanta.space
    if levels and not spins and not any(mode.species != BOSON for mode in others):
        spins = [new_mode(SPIN, "sigma", [n + 1] * (levels > 1)) for n in range(levels)]
        reader.vague("levels", "the levels in the states belong to spins", "declare a spin")
    if count > len(others) and (others or not spins or levels):
        is_unsure = not others and BOSON not in reader.declarations.kinds.values()
        if is_unsure and all(label.kind == "number" for label in labels):
            reader.vague("states", "the states are those of bosons", "declare a boson or a spin")
        others = list(quanta.spare_modes(count))
    if levels not in (0, len(spins)) or count not in (0, len(others)):
        raise BeyondError("cannot tell to which modes this state belongs", tree.at)
    return tuple((spins if kind == LEVEL else others).pop(0) for kind in kinds)


def _one_mode(
    reader: Interpreter, label: Tree, kind: str, mode: Mode, any_coherent: bool
) -> sp.Expr:
    def fock(level: object) -> FockKet:
        return FockKet(sp.Tuple(mode), sp.Tuple(level))

    if kind == LEVEL and mode.species == SPIN and label.text in ("+", "-"):
        reader.vague("plus", "|+> and |-> are the states with x = +1 and -1", "write them out")
        return (fock(1) + (1 if label.text == "+" else -1) * fock(0)) / sp.sqrt(2)
    if kind == LEVEL and mode.species == SPIN and label.text in LEVELS:
        return fock(LEVELS[label.text])
    if kind == LEVEL or kind == COHERENT and mode.species != BOSON:
        raise BeyondError(f"this is no state of the {mode.species} {mode}", label.at)
    if kind == COHERENT or any_coherent and is_vacuum(label) and mode.species == BOSON:
        amplitude = sp.S.Zero if is_vacuum(label) else reader.scalar(label)
        return CoherentKet(sp.Tuple(mode), sp.Tuple(amplitude))
    level = sp.S.Zero if is_vacuum(label) else reader.index(label)
    if level.is_integer is False or level.is_number and not level.is_Integer:
        raise BeyondError("the label of a Fock state must be an integer", label.at)
    if mode.species == SPIN and reader.convention("qubit", even=True) == "computational":
        level = 1 - level
    return fock(level)


def subsystem(reader: Interpreter, subscript: Tree) -> tuple[Mode, ...] | None:
    """The modes that a subscript names, by their letters, their indices or their places."""
    if (given := reader.context.subsystem(subscript, reader)) is not None or not subscript:
        return given
    space = reader.quanta.space
    modes: list[Mode] = []
    for entry in entries(subscript):
        text = spelled(entry)
        found = (
            reader.quanta.named(text)
            or [mode for mode in space if text in _spellings(mode)]
            or reader.quanta.named(text.lower())
        )
        if not found and text.isdigit() and not any(mode.index for mode in space):
            found = space[int(text) - 1 : int(text)]
        if not found or set(found) & set(modes):
            raise BeyondError(f"cannot tell which modes the subscript {text} names", entry.at)
        modes += found
    return tuple(modes)


def _spellings(mode: Mode) -> set[str]:
    index = ",".join(map(str, mode.index))
    return {index, f"{mode.name}_{index}", mode.name.partition("_")[2]}
