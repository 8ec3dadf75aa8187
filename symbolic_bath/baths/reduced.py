"""The elements of the reduced density matrix in the Fock basis of the system's sites."""

from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.baths.bargmann import FockElements, GeneratingFunction
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.master import require_solvable
from symbolic_bath.baths.normal_modes import NormalModes
from symbolic_bath.baths.polynomials import ladders, tidy_terms
from symbolic_bath.baths.system_states import Dyad, expectation
from symbolic_bath.errors import UnsupportedError


def transition(modes: Sequence[Mode], row: Sequence[int], column: Sequence[int]) -> sp.Expr:
    """|column⟩⟨row| for spins and fermions, whose mean is ⟨row|ρ|column⟩."""

    def creator(labels: Sequence[int]) -> sp.Expr:
        return sp.Mul(*(Raise(mode) ** label for mode, label in zip(modes, labels, strict=True)))

    vacuum = sp.Mul(*(1 - Raise(mode) * Lower(mode) for mode in modes))
    return creator(column) * vacuum * adjoint(creator(row))


class ReducedState:
    """ρ_S(t) on the `sites`, for an `evolution` that is written in the `normal` modes."""

    def __init__(self, evolution: Evolution, normal: NormalModes, sites: tuple[Mode, ...]) -> None:
        self._evolution, self._normal, self._sites = evolution, normal, sites

    def mean(self, x: sp.Expr) -> sp.Expr:
        """Tr_B[x(t) ρ_B], on the sites."""
        return self._normal.on_sites(self._evolution.mean(self._normal.of(x)))

    def element(self, row: Sequence[int], column: Sequence[int], state: Sequence[Dyad]) -> sp.Expr:
        """⟨row|ρ_S(t)|column⟩."""
        bosonic = [mode.species == BOSON for mode in self._sites]
        if all(bosonic):
            return self._bosonic.element(row, column, state)
        if any(bosonic):
            raise UnsupportedError("the density matrix needs a system of bosons only, or of none")
        mean = self.mean(transition(self._sites, row, column))
        return expectation(mean, state, self._evolution.assumptions)

    @cached_property
    def _bosonic(self) -> FockElements:
        require_solvable(self._evolution)
        known, solved = self._evolution.assumptions, ladders(self._evolution.composite.system)
        rows = (dict(tidy_terms(self._normal.on_sites(x), known)) for x in solved)
        change = sp.Matrix([[row.get(x, 0) for x in ladders(self._sites)] for row in rows])
        return FockElements(GeneratingFunction(self._evolution), self._sites, change)
