"""What a(t), U(t), ρ_S(t) and ρ_{S,12}(0) mean under the declared Hamiltonian and subsystems."""

from enum import Enum, auto

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.building import element, ket
from symbolic_bath.algebra.compounds import Evolved, Propagator
from symbolic_bath.algebra.dynamics.derivatives import differentiated
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode
from symbolic_bath.algebra.operators import DENSITY, HERMITIAN, Operator, operator
from symbolic_bath.algebra.states import FockKet
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.provers.tensors import without_tensors
from symbolic_bath.reading.documents import solving
from symbolic_bath.reading.documents.claims import EVOLVED, SIDE, Claim
from symbolic_bath.reading.documents.glossary import SOLUTION, UNKNOWN, Entry
from symbolic_bath.reading.documents.states import state_parts
from symbolic_bath.reading.documents.subsystems import WHOLE, Subsystems
from symbolic_bath.reading.documents.trees import is_time, mentions
from symbolic_bath.reading.meaning.context import Context
from symbolic_bath.reading.meaning.inlining import inlined
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import DEFINED, Tree, key, name, spelled

_NEEDS_DYNAMICS = "this depends on how the state evolves: declare a hamiltonian"


class View(Enum):
    """How much of the dynamics a claim is read with."""

    ANY_STATE = auto()  # the state at one time is arbitrary
    MASTER = auto()  # so it is, and its rate of change is that of the derived master equation
    SOLVED = auto()  # everything follows from the initial state


class Meanings(Context):
    """The reader's context for one claim in one view. `entries` are the definitions it used.

    With `is_initial`, a state that is written without a time is the one at time 0. `is_loose`
    says that something was taken as arbitrary which is not, so that nothing can be refuted.
    """

    def __init__(self, claim: Claim, view: View, is_initial: bool = False) -> None:
        self._claim, self._scope, self._view = claim, claim.equation.scope, view
        self._is_initial = is_initial
        self._subsystems = Subsystems(claim)
        self._solves = bool(self._scope.hamiltonian) and view != View.ANY_STATE
        self._has_whole = any(self._scope.is_state(x) and not x.sub for x in mentions(*claim.sides))
        self._states: set[Operator] = set()
        self.entries: list[Entry] = []
        self.is_loose = self.is_solved = self.has_timeless = False

    def role(self, name: Tree) -> str | None:
        if self._scope.is_state(name) and (found := state_parts(name, self._scope)):
            return "number" if found.entry else "operator"
        return "operator" if self._is_propagator(name) else None

    def meaning(self, name: Tree, reader: Interpreter) -> sp.Expr | None:
        if not self._scope.is_state(name):
            return None
        self.has_timeless = True
        return self._state(name, sp.S.Zero if self._is_initial else self._time(reader), reader)

    def application(
        self, name: Tree, arguments: tuple[Tree, ...], reader: Interpreter
    ) -> sp.Expr | None:
        if not is_time(arguments):
            return None
        if self._scope.is_state(name):
            return self._state(name, reader.scalar(arguments[0]), reader)
        if self._is_propagator(name):
            return self._propagator(reader.scalar(arguments[0]), reader)
        if self._scope.is_mode(name) and self._scope.evolves:
            return self._evolved(reader.expr(name), reader.scalar(arguments[0]), reader)
        return None

    def subsystem(self, label: Tree, reader: Interpreter) -> tuple[Mode, ...] | None:
        is_known = spelled(label) in self._scope.subsystems
        return self._subsystems.modes(spelled(label)) if is_known else None

    def node(self, tree: Tree, reader: Interpreter) -> sp.Expr | None:
        readers = {SIDE: self._side, EVOLVED: self._later, SOLUTION: _solution, UNKNOWN: _unknown}
        try:
            if (tree.kind, tree.text) == ("group", DEFINED):
                return solving.simplified(reader.expr(tree.sub))
            return readers[tree.kind](tree, reader) if tree.kind in readers else None
        except BeyondError:
            raise
        except UnsupportedError as error:
            raise BeyondError(str(error), tree.at) from None

    def _is_propagator(self, name: Tree) -> bool:
        is_other = self._scope.declarations.kind(name) not in (None, "unitary")
        return key(name) == "U" and self._scope.evolves and not is_other

    def _time(self, reader: Interpreter) -> sp.Symbol:
        return reader.symbols.variable(name("t", self._claim.statement.at))

    def _read(self, tree: Tree, reader: Interpreter) -> sp.Expr:
        """The value of a tree from outside the claim."""
        self.entries += self._claim.entries([tree])
        whole = inlined(self._claim.prepared(tree), self._claim.definitions([tree]))
        own = Interpreter([whole], reader.declarations, self)
        value = own.expr(whole)
        reader.unknown |= own.unknown
        for guess in own.guesses:
            reader.note(guess)
        return solving.with_norms_worked_out(without_tensors(value))

    def _propagator(self, time: sp.Expr, reader: Interpreter) -> Propagator:
        t = self._time(reader)
        if self._solves:
            self.is_solved = True
            energy = self._read(self._scope.hamiltonian, reader)
            for hbar in (x for x in energy.free_symbols if x.name == "hbar"):
                energy = sp.Add(*(term / hbar for term in sp.Add.make_args(energy)))
        else:
            energy = operator("H", kind=HERMITIAN, on=self._subsystems.modes(WHOLE))(t)
        return Propagator(Propagator.of(energy, t).args[0], time)

    def _evolved(self, value: sp.Expr, time: sp.Expr, reader: Interpreter) -> sp.Expr:
        if time == 0:
            return value
        evolve = solving.heisenberg_operator if self._solves else Evolved
        return evolve(value, self._propagator(time, reader))

    def _later(self, tree: Tree, reader: Interpreter) -> sp.Expr:
        """A name with a time after it, though it was defined without one."""
        value, time = reader.expr(tree.sub), reader.scalar(tree.sup)
        if value.is_commutative or not self._scope.evolves:
            cause = "this name was defined without a time: declare a hamiltonian if it evolves"
            raise BeyondError(cause, tree.at)
        return sp.Derivative(
            self._evolved(value, time, reader), (self._time(reader), int(tree.text))
        )

    def _state(self, name: Tree, time: sp.Expr, reader: Interpreter) -> sp.Expr | None:
        if (found := state_parts(name, self._scope)) is None:
            return None
        subsystems = self._subsystems
        label = subsystems.label_of(found)
        modes = subsystems.modes(label)
        if self._view != View.SOLVED:
            own = WHOLE if self._has_whole else label
            self.is_loose |= subsystems.is_prepared(own)
            state = subsystems.density(own)(time)
            state = subsystems.part(state, label) if self._has_whole else state
        elif time == 0:
            state = self._initial(label, reader)
        elif not self._solves and not subsystems.is_whole(label):
            raise BeyondError(_NEEDS_DYNAMICS, name.at)
        else:
            propagator = self._propagator(time, reader)
            state = solving.reduced_state(self._initial(WHOLE, reader), propagator, modes)
        if not found.entry:
            return state
        if [mode.species for mode in modes] != [SPIN]:
            raise BeyondError("entries are read only for a subsystem of one spin", name.at)
        value = element(ket(modes, found.entry[0]), state, ket(modes, found.entry[1]))
        return solving.worked_out(value) if self._view == View.SOLVED else value

    def _initial(self, label: str, reader: Interpreter) -> sp.Expr:
        subsystems = self._subsystems
        if entry := subsystems.start(label):
            self.entries.append(entry)
            return self._read(entry.definition.body, reader)
        if subsystems.is_whole(label) or subsystems.is_factor(label):
            return _frozen(subsystems.density(label)(0))
        return subsystems.part(self._initial(WHOLE, reader), label)

    def _side(self, tree: Tree, reader: Interpreter) -> sp.Expr:
        value = reader.expr(tree.sub)
        if (spin := self._subsystems.spin_in_view()) and not value.has(Tensor):
            value = value.replace(_is_two_by_two, lambda matrix: solving.on_spin(matrix.rows, spin))
        reader.facts += (label <= 1 for label in _levels(value))
        if self._view == View.SOLVED:
            self.is_loose |= not self._solves and value.has(Propagator)
            return value
        value = solving.in_schroedinger_picture(value)
        if self._view == View.MASTER:
            value = self._with_rates(value, reader)
        states = {x for x in value.atoms(Operator) if x.kind == DENSITY and x.arguments}
        self._states |= states
        is_changing = any(x.has(*states) for x in value.atoms(sp.Derivative))
        times = {state.arguments for state in self._states}
        if is_changing or len(times) > 1 or self._scope.hamiltonian and (0,) in times:
            raise BeyondError(_NEEDS_DYNAMICS, tree.at)
        value = value.xreplace({state: _frozen(state) for state in states})
        # Only at time 0 is the state known to be arbitrary.
        self.is_loose |= value.has(Propagator, self._time(reader)) or len(self._states) > 1
        return value

    def _with_rates(self, value: sp.Expr, reader: Interpreter) -> sp.Expr:
        t = self._time(reader)
        state = self._subsystems.density(self._subsystems.system)(t)
        if not any(x.has(state) for x in value.atoms(sp.Derivative)):
            return value
        solved = Meanings(self._claim, View.SOLVED)
        initial = solved._initial(WHOLE, Interpreter([], reader.declarations, solved))
        self.entries += solved.entries
        rate = solving.rate_of_change(state, initial, self._propagator(t, reader))
        return differentiated(value).xreplace({sp.Derivative(state, t): rate})


def _is_two_by_two(part: sp.Basic) -> bool:
    rows = part.rows if isinstance(part, MatrixLiteral) else ()
    return list(map(len, rows)) == [2, 2] and all(x.is_commutative for row in rows for x in row)


def _levels(value: sp.Expr) -> list[sp.Symbol]:
    """The free symbols that label the state of a spin or a fermion."""
    pairs = (pair for x in value.atoms(FockKet) for pair in zip(x.modes, x.labels, strict=True))
    labels = {label for mode, label in pairs if mode.species != BOSON}
    return list(sp.ordered(labels & value.free_symbols))


def _frozen(state: Operator) -> Operator:
    """A state at one time, as one matrix rather than a family of them."""
    return operator(str(state), kind=DENSITY, on=state.support)


def _unknown(tree: Tree, reader: Interpreter) -> Operator:
    return operator(tree.text)


def _solution(tree: Tree, reader: Interpreter) -> sp.Expr:
    sides = list(map(reader.expr, tree.children))
    names = dict.fromkeys(node.text for node in tree.walk() if node.kind == UNKNOWN)
    zeros = [left - right for left, right in zip(sides[::2], sides[1::2], strict=True)]
    return solving.solution(operator(tree.text), zeros, list(map(operator, names)))
