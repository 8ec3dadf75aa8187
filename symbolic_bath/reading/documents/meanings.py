"""What a(t), U(t), ρ_S(t) and ρ_{S,12}(0) mean under the declared Hamiltonian and subsystems."""

from collections.abc import Sequence
from enum import Enum, auto

import sympy as sp

from symbolic_bath.algebra.building import element, ket, trace
from symbolic_bath.algebra.compounds import Evolved, Propagator
from symbolic_bath.algebra.derivatives import differentiated
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode, new_mode, sorted_modes
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import DENSITY, HERMITIAN, Operator, operator
from symbolic_bath.algebra.states import Trace, support_of
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.reading.context import Context
from symbolic_bath.reading.documents import solving
from symbolic_bath.reading.documents.claims import EVOLVED, SIDE, Claim
from symbolic_bath.reading.documents.glossary import SOLUTION, UNKNOWN, Entry
from symbolic_bath.reading.documents.states import as_initial, state_parts
from symbolic_bath.reading.documents.trees import is_time, mentions
from symbolic_bath.reading.faults import BeyondError
from symbolic_bath.reading.inlining import inlined
from symbolic_bath.reading.interpreter import Interpreter
from symbolic_bath.reading.syntax import EMPTY, Tree, key, name, parts, spelled, stem


class View(Enum):
    """How much of the dynamics a claim is read with."""

    ANY_STATE = auto()  # the state at one time is arbitrary
    MASTER = auto()  # so it is, and its rate of change is that of the derived master equation
    SOLVED = auto()  # everything follows from the initial state


class Meanings(Context):
    """The reader's context for one claim in one view. `entries` are the definitions it used.

    `bare_time` is the time of a state that is written without one.
    """

    def __init__(self, claim: Claim, view: View, bare_time: str = "t") -> None:
        self._claim, self._scope, self._view = claim, claim.equation.scope, view
        self._bare_time = bare_time
        self.entries: list[Entry] = []
        self.has_dynamics = False
        # Whether something was taken as arbitrary that is not, so that nothing can be refuted.
        self.is_loose = False
        self._states: set[sp.Expr] = set()
        names = (x for x in mentions(*claim.sides) if self._scope.is_state(x))
        self._has_whole = any(not name.sub for name in names)

    def role(self, name: Tree) -> str | None:
        if self._scope.is_state(name) and (found := state_parts(name, self._scope)):
            return "number" if found.entry else "operator"
        return "operator" if self._is_propagator(name) else None

    def meaning(self, name: Tree, reader: Interpreter) -> sp.Expr | None:
        if not self._scope.is_state(name):
            return None
        time = self._time(reader) if self._bare_time == "t" else sp.S.Zero
        return self._state(name, time, reader)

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
        return self._modes(spelled(label)) if spelled(label) in self._scope.subsystems else None

    def node(self, tree: Tree, reader: Interpreter) -> sp.Expr | None:
        try:
            if tree.kind == SIDE:
                return self._side(tree, reader)
            if tree.kind == EVOLVED:
                return self._later(tree, reader)
            if tree.kind == SOLUTION:
                return _solution(tree, reader)
        except BeyondError:
            raise
        except UnsupportedError as error:
            raise BeyondError(str(error), tree.at) from None
        return operator(tree.text) if tree.kind == UNKNOWN else None

    def _is_propagator(self, name: Tree) -> bool:
        return key(name) == "U" and self._scope.evolves and not self._scope.declares(name)

    def _time(self, reader: Interpreter) -> sp.Symbol:
        return reader.symbols.variable(name("t", self._claim.statement.at))

    def _modes(self, label: str) -> tuple[Mode, ...]:
        """The modes of a subsystem; with no label, those of all of them."""
        if not label:
            return sorted_modes(x for label in self._scope.subsystems for x in self._modes(label))
        modes = []
        for member in parts("list", self._claim.prepared(self._scope.subsystems[label])):
            index = [x.text for x in member.children if x]
            if member.kind != "name" or not self._scope.is_mode(member):
                cause = f"the subsystem {label} must be a list of declared modes"
                raise BeyondError(cause, self._claim.statement.at)
            species = self._scope.declarations.kind(member) or BOSON
            numbered = all(map(str.isdigit, index))
            modes.append(
                new_mode(species, stem(member), map(int, index))
                if numbered
                else new_mode(species, key(member))
            )
        return tuple(modes)

    def _read(self, tree: Tree, reader: Interpreter) -> sp.Expr:
        """The value of a tree from outside the claim."""
        self.entries += self._claim.entries([tree])
        whole = inlined(self._claim.prepared(tree), self._claim.definitions([tree]))
        own = Interpreter([whole], reader.declarations, self)
        value = own.expr(whole)
        reader.unknown |= own.unknown
        reader.guesses += [guess for guess in own.guesses if guess not in reader.guesses]
        return value

    def _propagator(self, time: sp.Expr, reader: Interpreter) -> Propagator:
        t = self._time(reader)
        self.has_dynamics = True
        if self._scope.hamiltonian and self._view != View.ANY_STATE:
            energy = self._read(self._scope.hamiltonian, reader)
            for hbar in (x for x in energy.free_symbols if x.name == "hbar"):
                energy = sp.Add(*(term / hbar for term in sp.Add.make_args(energy)))
        else:
            energy = operator("H", kind=HERMITIAN, on=self._modes(""))(t)
        return Propagator(Propagator.of(energy, t).args[0], time)

    def _evolved(self, value: sp.Expr, time: sp.Expr, reader: Interpreter) -> sp.Expr:
        if time == 0:
            return value
        propagator = self._propagator(time, reader)
        if self._scope.hamiltonian and self._view != View.ANY_STATE:
            return solving.heisenberg_operator(value, propagator)
        return Evolved(value, propagator)

    def _later(self, tree: Tree, reader: Interpreter) -> sp.Expr:
        """A name with a time after it, though it was defined without one."""
        value, time = reader.expr(tree.sub), reader.scalar(tree.sup)
        if value.is_commutative or not self._scope.evolves:
            cause = "this name was defined without a time: declare a hamiltonian if it evolves"
            raise BeyondError(cause, tree.at)
        later = self._evolved(value, time, reader)
        return sp.Derivative(later, (self._time(reader), int(tree.text)))

    def _state(self, name: Tree, time: sp.Expr, reader: Interpreter) -> sp.Expr | None:
        if (found := state_parts(name, self._scope)) is None:
            return None
        self.has_dynamics = True
        label = spelled(found.subsystem)
        if found.entry and not label and self._scope.subsystems:
            label = next(iter(self._scope.subsystems))
        if self._view != View.SOLVED:
            state = self._arbitrary(label, time)
        elif time == 0:
            state = self._initial(label, reader)
        else:
            propagator, kept = self._propagator(time, reader), self._modes(label)
            state = solving.reduced_state(self._initial("", reader), propagator, kept)
        if not found.entry:
            return state
        if [mode.species for mode in self._modes(label)] != [SPIN]:
            raise BeyondError("entries are read only for a subsystem of one spin", name.at)
        row, column = (ket(self._modes(label), level) for level in found.entry)
        return element(row, state, column)

    def _density(self, label: str, time: sp.Expr) -> Operator:
        modes = self._modes(label)
        alias = next((x for x in ("", *self._scope.subsystems) if self._modes(x) == modes), label)
        letter = stem(self._scope.state) + f"_{alias}" * bool(alias)
        return operator(letter, kind=DENSITY, on=modes)(time)

    def _part(self, whole: sp.Expr, label: str) -> sp.Expr:
        others = [mode for mode in self._modes("") if mode not in self._modes(label)]
        return trace(whole, others) if others else whole

    def _arbitrary(self, label: str, time: sp.Expr) -> sp.Expr:
        own = "" if self._has_whole else label
        self.is_loose |= self._is_prepared(own)
        return (
            self._part(self._density("", time), label)
            if self._has_whole
            else self._density(label, time)
        )

    def _start(self, label: str) -> Entry | None:
        """The definition of a subsystem's initial state, under any of its labels."""
        state, claim = self._scope.state, self._claim
        for alias in (
            x for x in ("", *self._scope.subsystems) if self._modes(x) == self._modes(label)
        ):
            subscript = name(alias, state.at) if alias else EMPTY
            initial = as_initial(state.with_children(subscript, EMPTY))
            if entry := claim.glossary.meaning(initial, claim.equation):
                return entry
        return None

    def _is_factor(self, label: str) -> bool:
        """Whether the whole initial state is defined by way of this subsystem's."""
        whole = self._start("")
        names = mentions(whole.definition.body) if whole else ()
        return any(
            self._scope.is_state(x)
            and spelled(x.sub) in self._scope.subsystems
            and self._modes(spelled(x.sub)) == self._modes(label)
            for x in names
        )

    def _is_prepared(self, label: str) -> bool:
        return bool(self._start(label) or self._start("") and not self._is_factor(label))

    def _initial(self, label: str, reader: Interpreter) -> sp.Expr:
        if entry := self._start(label):
            self.entries.append(entry)
            return self._read(entry.definition.body, reader)
        if self._modes(label) == self._modes("") or self._is_factor(label):
            return self._density(label, sp.S.Zero)
        return self._part(self._initial("", reader), label)

    def _side(self, tree: Tree, reader: Interpreter) -> sp.Expr:
        value = reader.expr(tree.sub)
        if self._view == View.SOLVED:
            self.is_loose |= (
                self.has_dynamics and not self._scope.hamiltonian and value.has(Propagator)
            )
            return value
        value = value.replace(lambda x: isinstance(x, Trace), _in_schroedinger_picture)
        if self._view == View.MASTER:
            value = self._with_rates(value, reader)
        states = {x for x in value.atoms(Operator) if x.kind == DENSITY and x.arguments}
        self._states |= states
        is_changing = any(x.has(*states) for x in value.atoms(sp.Derivative))
        if is_changing or len({x.arguments for x in self._states}) > 1:
            cause = "this relates the state at different times: declare a hamiltonian"
            raise BeyondError(cause, tree.at)
        timeless = value.xreplace({x: x(0) for x in states})
        self.is_loose |= value.has(Propagator) or len(self._states) > 1
        self.is_loose |= self._view == View.ANY_STATE and timeless.has(self._time(reader))
        return value

    def _with_rates(self, value: sp.Expr, reader: Interpreter) -> sp.Expr:
        t, labels = self._time(reader), list(self._scope.subsystems)
        state = self._density(labels[0], t)
        value = differentiated(value)
        if not value.has(sp.Derivative(state, t)):
            return value
        solved = Meanings(self._claim, View.SOLVED)
        initial = solved._initial("", Interpreter([], reader.declarations, solved))
        self.entries += solved.entries
        bath = sp.Mul(*(x for x in sp.Mul.make_args(initial) if x != state(0)))
        if not initial.has(state(0)) or bath.has(state(0)):
            raise UnsupportedError("the initial state is not declared as a product")
        rate = solving.rate_of_change(state, bath, self._propagator(t, reader))
        return value.xreplace({sp.Derivative(state, t): rate})


def _in_schroedinger_picture(whole: Trace) -> sp.Expr:
    """Tr[x(t) ρ(0)] as Tr[x ρ(t)], if every other operator in it is at that one time."""
    propagators = whole.atoms(Propagator)
    states = [x for x in whole.atoms(Operator) if x.kind == DENSITY and x.arguments == (0,)]
    if (
        len(propagators) != 1
        or len(states) != 1
        or support_of(states[0]) != support_of(whole.operand)
    ):
        return whole
    rest = whole.operand.xreplace(dict.fromkeys([*whole.atoms(Evolved), *states], sp.Dummy()))
    if not rest.is_commutative or rest.has(Trace):
        return whole
    plain = {x: x.operator for x in whole.atoms(Evolved)}
    return whole.xreplace({**plain, states[0]: states[0](propagators.pop().time)})


def _solution(tree: Tree, reader: Interpreter) -> sp.Expr:
    sides = list(map(reader.expr, tree.children))
    names = dict.fromkeys(node.text for node in tree.walk() if node.kind == UNKNOWN)
    zeros = [left - right for left, right in zip(sides[::2], sides[1::2], strict=True)]
    return solving.solution(operator(tree.text), zeros, list(map(operator, names)))
