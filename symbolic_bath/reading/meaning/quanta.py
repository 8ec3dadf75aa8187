"""Names that are operators: ladder operators, spin components, and arbitrary ones."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode, modes_of, new_mode, sorted_modes
from symbolic_bath.algebra.operators import GENERAL, Lower, Pauli, Raise, operator
from symbolic_bath.reading.meaning.context import Guess
from symbolic_bath.reading.meaning.declarations import Declarations, looked_up
from symbolic_bath.reading.meaning.keywords import MODE_KINDS
from symbolic_bath.reading.meaning.kinds import described
from symbolic_bath.reading.meaning.labels import AXES, is_component, main_names
from symbolic_bath.reading.meaning.survey import Place, once_per_family
from symbolic_bath.reading.parsing.faults import BeyondError, ReadError
from symbolic_bath.reading.parsing.syntax import (
    EMPTY,
    Tree,
    entries,
    is_round,
    key,
    spelled,
    stem,
)

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

_AXIS_LETTERS = frozenset("a b c alpha beta gamma mu nu".split())
_TRANSITIONS = ("ee", "eg", "ge", "gg")
_LADDER_SCALES = {"half": sp.S.One, "full": sp.Integer(2), "root": sp.sqrt(2)}
_PAULI_MATRICES = {1: [[0, 1], [1, 0]], 2: [[0, -sp.I], [sp.I, 0]], 3: [[1, 0], [0, -1]]}


class Quanta:
    """Gives each name that is an operator its value, and knows the modes of the formula."""

    def __init__(self, reader: Interpreter) -> None:
        self._reader = reader
        self._survey, self._declarations = reader.survey, reader.declarations

    def ladder(self, name: Tree, species: str) -> sp.Expr:
        """The annihilation operator a, or with a superscript + the creation operator."""
        script = [*self._reader.symbols.entries(name), *self._sites_above(name)]
        mode = self._mode(name, species, script)
        return Raise(mode) if name.sup.text == "+" else Lower(mode)

    def _sites_above(self, name: Tree) -> list[Tree]:
        return list(name.sup.children) if is_round(name.sup) else []

    def _mode(self, name: Tree, species: str, script: list[Tree]) -> Mode:
        head, index = self._reader.symbols.script(name, script)
        if any(entry.is_integer is False for entry in index):
            raise BeyondError("the index of a mode must be an integer", name.at)
        return new_mode(species, head, index)

    def has_label_above(self, name: Tree) -> bool:
        """Whether the superscript of a spin names a component or a site, rather than a power."""
        sup = name.sup
        if is_component(sup) or any(map(is_component, entries(sup))):
            return True
        if not any(map(is_component, entries(name.sub))):
            is_letter = sup.kind == "name" and not self._is_lowering(name)
            return is_letter and (not name.sub or sup.text in _AXIS_LETTERS)
        if sup.kind not in ("name", "number") or len(entries(name.sub)) > 1:
            return False
        usual = "site" if self._letters_above(name) & {"1", "i", "j", "A", "B"} else "power"
        if usual == "power" and sup.kind == "number":
            return self._declarations.conventions.get("superscript") == "site"
        return self._reader.convention("superscript", usual, rivals=["site"]) == "site"

    @once_per_family
    def _letters_above(self, name: Tree) -> set[str]:
        return {use.name.sup.text for use in self._survey.family(stem(name))}

    @once_per_family
    def _has_sites_below(self, name: Tree) -> bool:
        return any(x.name.sub and is_component(x.name.sup) for x in self._survey.family(stem(name)))

    @once_per_family
    def _is_lowering(self, name: Tree) -> bool:
        """Whether a spin without a component is σ₋, as it is beside σ†."""
        uses = self._survey.family(stem(name))
        plain = [x for x in uses if not any(map(is_component, (*entries(x.name.sub), x.name.sup)))]
        return any(Place.DAGGERED in use.place for use in plain)

    def _parted(self, name: Tree) -> tuple[Tree, list[Tree]]:
        """The component of a spin, which is empty for σ₋ written as σ, and its site."""
        below = entries(name.sub) if name.sub else []
        sites = self._sites_above(name)
        above = entries(name.sup) if name.sup and not sites else []
        if spelled(name.sub) in _TRANSITIONS:
            return name.sub, above + sites
        named = [entry for entry in above + below if is_component(entry)]
        if len(named) > 1:
            raise BeyondError("this spin has two components", name.at)
        if named:
            return named[0], [entry for entry in below + above if entry is not named[0]] + sites
        if above:
            return above[0], below + above[1:] + sites
        if not below:
            return EMPTY, sites
        if len(below) > 1 or len(below[0].text) > 1 and below[0].kind == "number":
            raise BeyondError("cannot tell the component of this spin", name.at)
        usual = "site" if self._is_lowering(name) or self._has_sites_below(name) else "axis"
        rivals = ["axis", *["site"] * (below[0].kind == "number")]
        choice = self._reader.convention("subscript", usual, rivals, shown=usual == "site")
        return (EMPTY, below + sites) if choice == "site" else (below[0], sites)

    def spin(self, name: Tree) -> sp.Expr:
        component, site = self._parted(name)
        mode = self._mode(name, SPIN, site)
        up, down = Raise(mode), Lower(mode)
        if (levels := spelled(component)) in _TRANSITIONS:
            value = {"ee": up * down, "eg": up, "ge": down, "gg": down * up}[levels]
        elif not component or component.kind == "label":
            if component.text not in ("", "+", "-"):
                raise BeyondError("cannot tell the component of this spin", name.at)
            scale = _LADDER_SCALES[self._reader.convention("ladder", rivals=())] if component else 1
            value = scale * (up if component.text == "+" else down)
        else:
            value = self._along(name, mode, component)
        return as_matrix(value, name) if self.uses_matrices and not site else value

    def _along(self, name: Tree, mode: Mode, component: Tree) -> sp.Expr:
        if is_component(component) and key(component) not in self._reader.bindings:
            axis = sp.Integer(AXES[component.text])
        else:
            axis = self._reader.ranging(component, 3)
        if axis == 0:
            return sp.S.One
        if not axis.is_Symbol and axis not in (1, 2, 3):
            raise BeyondError("the axis of a spin must be x, y, z, 1, 2, 3 or a letter", name.at)
        is_unsure = name.text in "Ss" and not self._declarations.kind(name)
        rivals = ["half"] * is_unsure
        choice = self._reader.convention("components", rivals=rivals, even=True, shown=is_unsure)
        return Pauli(mode, axis) / (2 if choice == "half" else 1)

    @cached_property
    def has_axes(self) -> bool:
        """Whether some spin has a letter for its axis."""
        spins = (x.name for x in self._reader.kinds.mode_uses if self._species(x.name) == SPIN)
        return any(map(self.axis_letter, spins))

    def axis_letter(self, name: Tree) -> Tree:
        """The letter that stands for the axis of a spin, if one does."""
        if self._species(name) != SPIN:
            return EMPTY
        component, _ = self._parted(self._reader.without_power(name))
        return component if component.kind == "name" and not is_component(component) else EMPTY

    @cached_property
    def uses_matrices(self) -> bool:
        """Whether spins are to be 2×2 matrices, since their Kronecker products are spelled out."""
        return bool(self._survey.nodes["matrix"] and self._survey.nodes["tensor"])

    def arbitrary(self, name: Tree, kind: str) -> sp.Expr:
        reader = self._reader
        script = [*reader.symbols.entries(name), *self._sites_above(name)]
        if name.sup and not is_round(name.sup):
            script.append(name.sup)
        head, index = reader.symbols.script(name, script)
        is_element = len(script) > 1 or len(name.sub.text) == 2 and name.sub.kind == "number"
        if is_element and key(name) not in self._declarations.kinds:
            reader.vague(key(name), described(key(name), kind), f"declare {key(name)} itself")
        if kind == "operator" and key(name) in ("rho", "varrho"):
            rivals = (Declarations({key(name): "density"}),)
            advice = f"declare {key(name)} as density, or give it another letter"
            reader.note(Guess(key(name), described(key(name), kind), advice, rivals))
        given = looked_up(self._declarations.supports, name) or ()
        support = [x for entry in given for x in self._support(entry, name)]
        value = operator(head, *index, kind=GENERAL if kind == "operator" else kind, on=support)
        return value(*reader.variables_of(name))

    def _support(self, entry: str | Mode, name: Tree) -> tuple[Mode, ...]:
        if isinstance(entry, Mode):
            return (entry,)
        if not (modes := self.named(entry)):
            raise ReadError(f"{key(name)} acts on {entry}, which is not a declared mode", name.at)
        return modes

    def named(self, spelling: str) -> tuple[Mode, ...]:
        """The modes that a declared name stands for: all with its letter, or else that one."""
        letter = spelling.partition("_")[0]
        species = self._declarations.kinds.get(spelling) or self._declarations.kinds.get(letter)
        own = tuple(mode for mode in self.space if mode.name == spelling)
        return own or ((new_mode(species, spelling),) if species in MODE_KINDS else ())

    def occupation(self, name: Tree) -> sp.Expr:
        """n̂ = a†a, for the mode that its subscript names, or for the only one."""
        mode = self.mode_of(name)
        return Raise(mode) * Lower(mode)

    def mode_of(self, name: Tree) -> Mode:
        """The boson or fermion to which a name such as n̂ⱼ or D_b belongs."""
        ladders = [x.name for x in self._reader.kinds.mode_uses if self._species(x.name) != SPIN]
        families = {stem(ladder): ladder for ladder in ladders}
        script = self._reader.symbols.entries(name)
        if script and script[0].text in families:
            families, script = {"": families[script[0].text]}, script[1:]
        if not families and not script:
            return self.spare_modes(1)[0]
        if not families:
            return self._mode(replace(name, text="a", marks=()), BOSON, script)
        ladder, *others = families.values()
        has_sites = any(x.sub for x in ladders if stem(x) == stem(ladder))
        if others or has_sites != bool(script):
            raise BeyondError(f"cannot tell to which mode {key(name)} belongs: define it", name.at)
        return self._mode(ladder, self._species(ladder), script)

    def _species(self, name: Tree) -> str:
        return self._reader.kinds.of(name).kind

    @cached_property
    def is_summed_over(self) -> bool:
        """Whether a sum or a product runs over modes."""
        return any(self._is_bound(use.name) for use in self._reader.kinds.mode_uses)

    def _is_bound(self, name: Tree) -> bool:
        name = self._reader.without_power(name)
        site = self._parted(name)[1] if self._species(name) == SPIN else name.children
        letters = {key(x) for entry in site for x in main_names(entry)}
        return not self._survey.summed.isdisjoint(letters)

    @cached_property
    def space(self) -> tuple[Mode, ...]:
        """The modes that the formula names outside sums over modes."""
        modes = []
        for use in self._reader.kinds.mode_uses:
            name, species = self._reader.without_power(use.name), self._species(use.name)
            if self._is_bound(name):
                continue
            if species == SPIN:
                modes.append(self._mode(name, SPIN, self._parted(name)[1]))
            else:
                modes.append(self.ladder(name, species).mode)
        return sorted_modes(modes)

    def is_of_the_only_spin(self, value: sp.Expr) -> bool:
        """Whether `value` acts on a spin, and the formula has no other mode."""
        is_spin = [mode.species for mode in self.space] == [SPIN]
        return is_spin and modes_of(value) == self.space

    def spare_modes(self, count: int) -> tuple[Mode, ...]:
        """The bosons and fermions of a state with `count` labels, beyond those that are named."""
        own = [mode for mode in self.space if mode.species != SPIN]
        declared = [
            new_mode(kind, name)
            for name, kind in self._declarations.kinds.items()
            if kind in MODE_KINDS and kind != SPIN
        ]
        letters = [new_mode(BOSON, letter) for letter in "abcdefgh"[:count]]
        choices = [declared, letters]
        for mode in [*own, *declared][:1]:
            numbered = [new_mode(mode.species, mode.name, [n + 1]) for n in range(count)]
            choices.insert(0 if mode.index else 2, numbered)
        fitting = (x for x in choices if len(x) == count and set(own) <= set(x))
        return sorted_modes(next(fitting, ()))


def as_matrix(value: sp.Expr, name: Tree) -> sp.Expr:
    """An operator of one spin with its components as explicit matrices."""
    matrices: dict[sp.Expr, sp.Expr] = {}
    for mode in modes_of(value):
        tables = {Pauli(mode, sp.Integer(axis)): rows for axis, rows in _PAULI_MATRICES.items()}
        tables |= {Raise(mode): [[0, 1], [0, 0]], Lower(mode): [[0, 0], [1, 0]]}
        matrices |= {part: MatrixLiteral.of(rows) for part, rows in tables.items()}
    if modes_of(explicit := value.xreplace(matrices)):
        raise BeyondError("a spin beside explicit matrices needs a definite axis", name.at)
    return explicit
