"""Names that are numbers: constants, symbols, indexed coefficients, δ and ε."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.reading.meaning.declarations import looked_up
from symbolic_bath.reading.meaning.domains import Domains
from symbolic_bath.reading.meaning.kinds import places
from symbolic_bath.reading.meaning.labels import AXES, INDEXING, digits, index_letters, main_names
from symbolic_bath.reading.meaning.survey import Place, once_per_family
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, entries, factors, key, spelled, stem

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

LEVI_CIVITA = ("epsilon", "varepsilon")

_SPIN_INDICES = ("sigma", "s", "tau", "alpha", "beta")
_ARROWS = {r"\uparrow": 1, r"\downarrow": 2}


class Symbols:
    """Gives each name that is a number its SymPy symbol."""

    def __init__(self, reader: Interpreter) -> None:
        self._reader, self._domains = reader, Domains(reader)
        self._survey, self._declarations = reader.survey, reader.declarations

    def value(self, name: Tree) -> sp.Expr:
        """The value of a name outside subscripts."""
        if not self._declarations.kind(name):
            if (known := self._constant(name)) is not None:
                return known
            self._refuse_strange(name)
        return self.variable(name)

    def variable(self, name: Tree) -> sp.Expr:
        """A name as a symbol, an indexed coefficient, or a function of what it varies with."""
        reader, spelling = self._reader, key(name)
        if spelling in reader.bindings:
            return reader.bindings[spelling]
        if spelling in self._declarations.objects:
            return self._declarations.objects[spelling]
        reader.note_unknown(name)
        if self.is_indexed(name) or reader.variables_of(name):
            return self.applied(name, reader.variables_of(name))
        return sp.Symbol(spelling, **self._domains.assumptions(name))

    def applied(self, name: Tree, arguments: tuple[sp.Expr, ...]) -> sp.Expr:
        """A name as an arbitrary function of its indices and of `arguments`."""
        head, index = self.script(name) if self.is_indexed(name) else (key(name), ())
        spelling = head + ("()" if arguments else "_")
        function = self._declarations.objects.get(spelling)
        if function is None:
            calls = (use.call for use in self._survey.of(name))
            # To SymPy, a function with real values commutes whatever its arguments are.
            of_operators = bool(arguments) and any(map(self._reader.kinds.has_operator, calls))
            assumptions = {} if of_operators else self._domains.assumptions(name)
            function = sp.Function(spelling.removesuffix("()"), **assumptions)
        return function(*index, *arguments)

    def is_indexed(self, name: Tree) -> bool:
        """Whether a name is one of a family, as ω₁ is where there is also an ωⱼ."""
        if not name.sub or not any(map(self._is_index, self.entries(name))):
            return False
        is_given = f"{stem(name)}_" in self._declarations.objects
        return is_given or any(map(self.is_variable, self._letters_below(name)))

    @once_per_family
    def _letters_below(self, name: Tree) -> set[Tree]:
        return {x for use in self._survey.family(stem(name)) for x in main_names(use.name.sub)}

    @once_per_family
    def _most_entries(self, name: Tree) -> int:
        return max((len(entries(x.name.sub)) for x in self._survey.family(stem(name))), default=0)

    def script(
        self, name: Tree, script: list[Tree] | None = None
    ) -> tuple[str, tuple[sp.Expr, ...]]:
        """A name with the labels in its subscript, and the values of the indices there."""
        script = self.entries(name) if script is None else script
        words = [spelled(entry) for entry in script if not self._is_index(entry)]
        index = tuple(self._index(entry) for entry in script if self._is_index(entry))
        return "_".join([stem(name), *[",".join(words)] * bool(words)]), index

    def entries(self, name: Tree, count: int = 0) -> list[Tree]:
        """The entries of a subscript. Digits are parted where the name takes more indices."""
        found = entries(name.sub) if name.sub else []
        count = count or self._most_entries(name)
        if len(found) >= count or name.sub.kind == "list":
            return found
        pieces = factors(name.sub)
        parted = [
            x for piece in pieces for x in (digits(piece) if piece.text.isdigit() else [piece])
        ]
        return parted if len(parted) == count else found

    def is_variable(self, name: Tree) -> bool:
        """Whether a letter in a subscript is an index with values, rather than a label."""
        declared = looked_up(self._declarations.domains, name) in ("integer", "natural")
        given = getattr(self._declarations.objects.get(key(name)), "is_integer", False)
        is_bound = key(name) in self._reader.bindings
        return declared or bool(given) or is_bound or key(name) in self.indices

    @cached_property
    def indices(self) -> set[str]:
        """The keys of the letters that count or index something."""
        found = set(self._survey.summed)
        on_operators = set()
        for use in self._survey.uses:
            if Place.COUNT in use.place and Place.SUBSCRIPT not in use.place:
                found.add(key(use.name))
            elif Place.SUBSCRIPT in use.place and use.owner.kind == "name":
                script = use.owner.sub
                is_shifted = any(x.kind == "add" and use.name in x.walk() for x in entries(script))
                if is_shifted or self._index_count(use.owner):
                    found.add(key(use.name))
                elif self._reader.kinds.has_operator(use.owner.with_children(script, EMPTY)):
                    on_operators.add(use.name)
        letters = index_letters({name.text for name in on_operators})
        return found | {
            key(x) for x in on_operators if x.text in letters and "mathrm" not in x.marks
        }

    @cached_property
    def _arrows_are_indices(self) -> bool:
        """Whether some index, such as the σ of c_σ, can take the values ↑ and ↓."""
        if any(_flipped(x) for use in self._survey.uses for x in entries(use.name.sub)):
            return True
        has_arrows = any(label.text in _ARROWS for label in self._survey.nodes["label"])
        return has_arrows and not self.indices.isdisjoint(_SPIN_INDICES)

    def is_spin_index(self, name: Tree) -> bool:
        return self._arrows_are_indices and name.text in _SPIN_INDICES

    def _is_index(self, entry: Tree) -> bool:
        if _flipped(entry):
            return True
        if entry.kind == "name":
            return self.is_variable(entry)
        if entry.kind == "label":
            return entry.text in _ARROWS and self._arrows_are_indices
        if entry.kind == "number":
            return entry.text.isdigit() and (entry.text == "0" or entry.text[0] != "0")
        return all(name.text in INDEXING or self.is_variable(name) for name in main_names(entry))

    def _index(self, entry: Tree) -> sp.Expr:
        if entry.kind == "label" and entry.text in _ARROWS:
            return sp.Integer(_ARROWS[entry.text])
        if spin := _flipped(entry):
            if any(Place.COUNT not in use.place for use in self._survey.family(spin.text)):
                raise BeyondError("this is both a spin and a number: write out its values", spin.at)
            return sum(_ARROWS.values()) - self._index(spin)
        if entry.kind == "name" and self.is_spin_index(entry):
            return self._reader.ranging(entry, len(_ARROWS))
        return self._reader.index(entry)

    def _index_count(self, name: Tree) -> int:
        """How many indices a name has as Kronecker's δ or Levi-Civita's ε; otherwise 0."""
        count = 2 if stem(name) == "delta" else 3 if stem(name) in LEVI_CIVITA else 0
        if not count or self._declarations.kind(name) or not name.sub:
            return 0
        script = self.entries(name, count)
        return count if len(script) == count and all("text" not in x.marks for x in script) else 0

    def _constant(self, name: Tree) -> sp.Expr | None:
        if count := self._index_count(name):
            return self._tensor(name, self.entries(name, count))
        if key(name) == "i" and self._is_unit(name):
            return sp.I
        if key(name) in self._reader.bindings:
            return None
        if key(name) == "hbar":
            return sp.Symbol("hbar", positive=True)
        return {"e": sp.E, "pi": sp.pi}.get(key(name))

    def _tensor(self, name: Tree, script: list[Tree]) -> sp.Expr:
        if len(script) == 3:
            return sp.LeviCivita(*(AXES.get(x.text) or self._reader.ranging(x, 3) for x in script))
        axes = AXES if self._reader.quanta.has_axes else {}
        return sp.KroneckerDelta(*(axes.get(x.text) or self._index(x) for x in script))

    def _is_unit(self, name: Tree) -> bool:
        """Whether an italic i outside subscripts is the imaginary unit."""
        uses = self._survey.of(name)
        found = places(uses)
        is_free = "i" not in self._reader.bindings
        if is_free and ("i" in self._survey.summed or not found & (Place.SUBSCRIPT | Place.COUNT)):
            return True
        if any("mathrm" in use.name.marks for use in uses):
            return False
        labels = any(x.owner.kind in ("ket", "bra") and Place.COUNT in x.place for x in uses)
        usual = "unit" if Place.SUBSCRIPT in found and not labels else "index"
        if usual == "index" and any(use.owner.text == "e" for use in uses):
            self._reader.vague("i", "every i is an index", "give the index another letter")
        return self._reader.convention("i", usual) == "unit"

    def _refuse_strange(self, name: Tree) -> None:
        if name.text in ("nabla", "Box") or {"vec", "mathbf"} & set(name.marks):
            raise BeyondError("vectors are not read: write out the components", name.at)
        if name.text == "d" and "mathrm" in name.marks:
            raise BeyondError("this differential belongs to no integral or derivative", name.at)
        has_indices = len(factors(name.sub)) > 1 or name.sub.kind in ("add", "list")
        is_odd_tensor = stem(name) in ("delta", *LEVI_CIVITA) and has_indices
        accents = set(name.marks) - {"hat", "prime", "mathrm"}
        plain = name.without(*accents)
        is_twin = accents and self._survey.of(plain) and self._reader.kinds.has_operator(plain)
        if is_odd_tensor or is_twin or {"text", "mathcal"} & accents:
            self._reader.vague(key(name), f"{key(name)}: number", f"declare {key(name)}")


def _flipped(entry: Tree) -> Tree:
    """The σ of a subscript −σ or σ̄, which is the opposite spin."""
    is_negated = entry.kind == "sign" and entry.text == "-"
    spin = entry.sub if is_negated else entry.without("bar")
    return spin if spin != entry and spin.text in ("sigma", "tau") else EMPTY
