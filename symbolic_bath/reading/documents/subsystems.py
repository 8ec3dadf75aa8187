"""The declared subsystems as modes, and what is known of their initial states."""

import sympy as sp

from symbolic_bath.algebra.building import trace
from symbolic_bath.algebra.modes import SPIN, Mode, new_mode, sorted_modes
from symbolic_bath.algebra.operators import DENSITY, Operator, operator
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.glossary import Entry
from symbolic_bath.reading.documents.states import StateParts, as_initial, state_parts
from symbolic_bath.reading.documents.trees import mentions
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, key, name, parts, spelled, stem

WHOLE = ""


class Subsystems:
    """The subsystems at one claim, by their labels. `system` is the first that was declared."""

    def __init__(self, claim: Claim) -> None:
        self._claim, self._scope = claim, claim.equation.scope
        self.system = next(iter(self._scope.subsystems), WHOLE)

    def modes(self, label: str) -> tuple[Mode, ...]:
        listed = self._scope.subsystems
        if label == WHOLE:
            return sorted_modes(mode for part in listed for mode in self.modes(part))
        return tuple(self._mode(x, label) for x in parts("list", self._claim.sized(listed[label])))

    def _mode(self, member: Tree, label: str) -> Mode:
        if member.kind != "name" or not self._scope.is_mode(member):
            cause = f"the subsystem {label} must be a list of declared modes"
            raise BeyondError(cause, self._claim.statement.at)
        species = str(self._scope.declarations.kind(member))
        index = [x.text for script in member.children for x in parts("list", script)]
        if all(map(str.isdigit, index)):
            return new_mode(species, stem(member), map(int, index))
        return new_mode(species, key(member))

    def _aliases(self, label: str) -> list[str]:
        """All the labels of the same modes."""
        return [x for x in (WHOLE, *self._scope.subsystems) if self.modes(x) == self.modes(label)]

    def spin_in_view(self) -> Mode | None:
        """The one spin to which all the states in the claim belong, and so its matrices too."""
        states = (x for x in mentions(*self._claim.sides) if self._scope.is_state(x))
        found = filter(None, (state_parts(state, self._scope) for state in states))
        modes = {mode for state in found for mode in self.modes(self.label_of(state))}
        return modes.pop() if [mode.species for mode in modes] == [SPIN] else None

    def label_of(self, state: StateParts) -> str:
        """The subsystem of a state. An entry that names none is the system's."""
        label = spelled(state.subsystem)
        return self.system if state.entry and label == WHOLE else label

    def is_whole(self, label: str) -> bool:
        return WHOLE in self._aliases(label)

    def density(self, label: str) -> Operator:
        """An arbitrary state of a subsystem."""
        alias = self._aliases(label)[0]
        letter = stem(self._scope.state) + f"_{alias}" * bool(alias)
        return operator(letter, kind=DENSITY, on=self.modes(label))

    def part(self, whole: sp.Expr, label: str) -> sp.Expr:
        """The reduced state of a subsystem."""
        others = [mode for mode in self.modes(WHOLE) if mode not in self.modes(label)]
        return trace(whole, others) if others else whole

    def start(self, label: str) -> Entry | None:
        """The definition of a subsystem's initial state."""
        state = self._scope.state
        subscripts = (name(alias, state.at) if alias else EMPTY for alias in self._aliases(label))
        names = (as_initial(state.with_children(subscript, EMPTY)) for subscript in subscripts)
        return next(filter(None, map(self._claim.meaning, names)), None)

    def is_factor(self, label: str) -> bool:
        """Whether the whole initial state is defined by way of this subsystem's."""
        whole = self.start(WHOLE)
        states = filter(self._scope.is_state, mentions(whole.definition.body) if whole else ())
        return any(spelled(state.sub) in self._aliases(label) for state in states)

    def is_prepared(self, label: str) -> bool:
        """Whether something is known of a subsystem's initial state."""
        return bool(self.start(label) or self.start(WHOLE) and not self.is_factor(label))
