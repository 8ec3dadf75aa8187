"""`Model`: a system coupled to copies of itself, solved exactly."""

import numbers
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, wraps
from typing import Concatenate, ParamSpec, TypeVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.modes import BOSON, modes_of
from symbolic_bath.baths.assembly import (
    assembled,
    density_on_sites,
    initial_states,
    standing_assumptions,
)
from symbolic_bath.baths.bath import Bath
from symbolic_bath.baths.board import Board
from symbolic_bath.baths.counter_narration import write_obstruction
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.lindbladian import Lindbladian
from symbolic_bath.baths.master import as_correction, proved_generator, require_solvable
from symbolic_bath.baths.narration import (
    write_master_equation,
    write_means,
    write_solution,
    write_state,
)
from symbolic_bath.baths.normal_modes import NormalModes
from symbolic_bath.baths.obstruction import Obstruction, find_obstruction
from symbolic_bath.baths.polynomials import polynomial, readable, tidy_operator
from symbolic_bath.baths.reduced import ReducedState
from symbolic_bath.baths.system_states import dyads_of, expectation, fock_labels, require_low_levels
from symbolic_bath.deadline import within
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.proof.deriving.derivation import Derivation
from symbolic_bath.proof.deriving.steps import Step
from symbolic_bath.scalars.assumptions import exact

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_SOLVED = ("heisenberg", "master", "state")
_MOST_ROWS = 256


def _timed(
    method: Callable[Concatenate["Model", Arguments], Result],
) -> Callable[Concatenate["Model", Arguments], Result]:
    """`method`, under the model's time limit."""

    @wraps(method)
    def limited(model: "Model", /, *args: Arguments.args, **named: Arguments.kwargs) -> Result:
        return within(model._timeout, lambda: method(model, *args, **named))

    return limited


class Model:
    """A system with the Hamiltonian H_S, coupled to `Bath`s: H = H_S + H_B + coupling, with ħ = 1.

    At t = 0 the system is in any state ρ_S(0), uncorrelated with the baths. Every result is exact
    for t > 0 wherever it is defined, under the `conditions`. These include the relations in
    `assume`, which are taken to hold at all times.

    What cannot be solved raises `UnsupportedError` with the reason, and a result that takes more
    than `timeout` seconds raises `LimitError`.

    >>> from symbolic_bath import boson, dagger
    >>> a, b = boson("a"), boson("b")
    >>> t, omega, gamma, n = sp.symbols("t omega gamma n", positive=True)
    >>> bath = Bath({a: b}, Bath.coupling_for(gamma, t), occupation=n)
    >>> Model(omega * dagger(a) * a, bath, t=t).lindbladian()
    Lindbladian(omega*dagger(a)*a, [(gamma*(n + 1), a), (gamma*n, dagger(a))])
    """

    def __init__(
        self,
        hamiltonian: object,
        *baths: Bath,
        t: sp.Symbol,
        assume: Iterable[Boolean] = (),
        timeout: float | None = 300.0,
    ) -> None:
        if timeout is not None and not (isinstance(timeout, numbers.Real) and timeout > 0):
            raise InputError(f"the time limit must be a positive number of seconds, not {timeout}")
        self._timeout = timeout
        known = standing_assumptions(assume, t)
        energy = exact(adopt(hamiltonian, "the system's Hamiltonian"))
        self._sites = assembled(energy, baths, t, known)
        self._normal = NormalModes(self._sites)
        states, physical = initial_states(baths, self._normal)
        self._known = known.plus(*physical)
        self._evolution = Evolution(
            replace(self._normal.composite, assumptions=self._known), states
        )
        self._reduced = ReducedState(self._evolution, self._normal, self._sites.system)

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """What was assumed, and what the symbols must satisfy for the baths to be physical."""
        return self._known.facts

    @property
    def hamiltonian(self) -> sp.Expr:
        """H = H_S + H_B + coupling."""
        return self._sites.hamiltonian

    @property
    def system_hamiltonian(self) -> sp.Expr:
        """H_S."""
        return self._sites.system_hamiltonian

    @property
    def system_state(self) -> sp.Expr:
        """ρ₀ = ρ_S(0), an arbitrary density operator of the system."""
        return self._sites.start

    @property
    def bath_state(self) -> sp.Expr:
        """ρ_B, the initial state of all the baths."""
        return density_on_sites(self._evolution.states, self._normal)

    @property
    def initial_state(self) -> sp.Expr:
        """ρ(0) = ρ_S(0) ρ_B."""
        return self.system_state * self.bath_state

    @property
    def reduced_state(self) -> sp.Expr:
        """ρ_S(t) = Tr_B[U(t) ρ(0) U†(t)], unevaluated, for stating steps about it."""
        return self._sites.reduced(self.initial_state)

    @_timed
    def heisenberg(self, op: object) -> sp.Expr:
        """X(t) = U†(t) X U(t), for a polynomial X in the modes of the system and the baths."""
        solution = self._evolution.operator(self._normal.of(self._operator(op)))
        return readable(self._normal.on_sites(solution), self._known)

    @_timed
    def mean(self, op: object, initial: object = None) -> sp.Expr:
        """⟨X⟩(t) from the system's `initial` ket or density matrix.

        Without one it is Tr_B[X(t) ρ_B], the operator whose mean in ρ_S(0) gives ⟨X⟩(t).
        """
        mean = tidy_operator(self._reduced.mean(self._operator(op)), self._known)
        if initial is None:
            return mean
        return expectation(mean, dyads_of(initial, self._sites), self._known)

    @_timed
    def element(self, row: object, column: object, initial: object = None) -> sp.Expr:
        """⟨row|ρ_S(t)|column⟩, with one Fock label for each mode, in the order of their names.

        Spins and fermions need no `initial` state: the result then holds elements of ρ_S(0).
        """
        labels = self._labels(row), self._labels(column)
        return self._reduced.element(*labels, dyads_of(initial, self._sites))

    @_timed
    def density_matrix(self, initial: object = None, levels: int | None = None) -> sp.Matrix:
        """The matrix of all `element`s, with `levels` of each boson, and excited states first."""
        modes, state = self._sites.system, dyads_of(initial, self._sites)
        bosons = sum(mode.species == BOSON for mode in modes)
        if bosons and (not isinstance(levels, numbers.Integral) or levels < 1):
            raise InputError(f"levels must be a positive whole number for bosons, not {levels!r}")
        if (rows := int(levels or 1) ** bosons * 2 ** (len(modes) - bosons)) > _MOST_ROWS:
            raise LimitError(f"the matrix would have {rows} rows, and the limit is {_MOST_ROWS}")
        labels = fock_labels(modes, int(levels or 2))
        return sp.Matrix([[self._reduced.element(n, m, state) for m in labels] for n in labels])

    @_timed
    def lindbladian(self) -> Lindbladian:
        """The 𝓛 of dρ_S/dt = 𝓛ρ_S, derived and proved. Its rates may depend on time.

        For fermions it holds for states with no coherence between even and odd particle numbers.
        """
        on_sites, generator = self._normal.on_sites, self._generator
        return Lindbladian(
            as_correction(on_sites(generator.hamiltonian), self.system_hamiltonian, self._known),
            [(rate, on_sites(jump)) for rate, jump in generator.jumps],
            assume=self.conditions,
        )

    @_timed
    def derive(self, derivation: Derivation, *parts: str) -> dict[str, Step]:
        """Add checked steps and their prose to `derivation`, and return the steps by label.

        The `parts` are "heisenberg", "master" and "state", by default all three, or "obstruction"
        for a model that obeys no Lindblad equation. A derivation takes one such call.
        """
        if not isinstance(derivation, Derivation):
            raise InputError(f"the steps are added to a Derivation, not to {derivation!r}")
        if unknown := [part for part in parts if part not in (*_SOLVED, "obstruction")]:
            raise InputError(f"a part is {', '.join(_SOLVED)} or obstruction, not {unknown[0]!r}")
        chosen, start = set(parts or _SOLVED), len(derivation.steps)
        # Whatever can be refused is found before anything is written.
        generator = self._generator if "master" in chosen else None
        if chosen & set(_SOLVED):
            require_solvable(self._evolution)
        if "obstruction" in chosen and not self._obstruction:
            raise UnsupportedError("no counterexample was found in the orders t and t²")

        board = Board(derivation, self._sites, self._normal, self._evolution)
        board.set_up()
        if chosen & set(_SOLVED):
            write_solution(board)
        means = write_means(board, generator) if chosen & {"master", "state"} else {}
        if generator:
            write_master_equation(board, generator, means)
        if "state" in chosen:
            write_state(board, means)
        if "obstruction" in chosen and self._obstruction:
            write_obstruction(board, self._obstruction)
        return {step.label: step for step in derivation.steps[start:]}

    @cached_property
    def _obstruction(self) -> Obstruction | None:
        return find_obstruction(self._evolution, self._normal)

    @cached_property
    def _generator(self) -> Lindbladian:
        try:
            return proved_generator(self._evolution)
        except UnsupportedError as error:
            reason = f"no master equation can be derived: {error}"
        if found := self._obstruction:
            reason += f". {found.explanation}"
        raise UnsupportedError(reason)

    def _operator(self, op: object) -> sp.Expr:
        x = exact(adopt(op, "the operator"))
        polynomial(x, "the operator", self._known)
        if foreign := [m for m in modes_of(x) if m not in (*self._sites.system, *self._sites.bath)]:
            raise InputError(f"{foreign[0]} is not a mode of this model")
        return x

    def _labels(self, given: object) -> tuple[int, ...]:
        modes = self._sites.system
        labels = tuple(given) if isinstance(given, list | tuple) else (given,)
        if len(labels) != len(modes) or not all(isinstance(x, numbers.Integral) for x in labels):
            raise InputError(f"give a whole number for each mode of {list(modes)}, not {given!r}")
        for mode, label in zip(modes, labels, strict=True):
            if label < 0 or label > 1 and mode.species != BOSON:
                raise InputError(f"the {mode.species} {mode} has no level {label}")
        require_low_levels(labels)
        return tuple(map(int, labels))
