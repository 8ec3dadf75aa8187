"""A system together with its baths: the Hamiltonians, the coupling and the initial state."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symbolic_bath.algebra.building import propagator, trace
from symbolic_bath.algebra.modes import SPIN, Mode, modes_of
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import DENSITY, Operator, operator
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.polynomials.unpacking import Term
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.baths.polynomials import degree, linked_groups
from symbolic_bath.scalars.assumptions import Assumptions


@dataclass(frozen=True)
class Composite:
    """The modes of a `system` and of its `bath`, with H = H_S + H_B + `coupling`."""

    system: tuple[Mode, ...]
    bath: tuple[Mode, ...]
    system_hamiltonian: sp.Expr
    bath_hamiltonian: sp.Expr
    coupling: sp.Expr
    t: sp.Symbol
    assumptions: Assumptions

    @property
    def hamiltonian(self) -> sp.Expr:
        return self.system_hamiltonian + self.bath_hamiltonian + self.coupling

    @property
    def start(self) -> Operator:
        """ρ₀, an arbitrary initial state of the system."""
        return operator("rho_0", kind=DENSITY, on=self.system)

    def reduced(self, initial: sp.Expr) -> sp.Expr:
        """Tr_B[U(t) `initial` U†(t)]."""
        evolution = propagator(self.hamiltonian, self.t)
        return trace(evolution * initial * adjoint(evolution), over=self.bath)

    @cached_property
    def terms(self) -> list[Term]:
        """The normally ordered terms of the whole Hamiltonian."""
        return NormalForm(self.hamiltonian, self.assumptions).terms()

    @cached_property
    def is_resonant(self) -> bool:
        """Whether H_S + H_B at any time is shown to commute with the coupling at any other."""
        free = NormalForm(self.system_hamiltonian + self.bath_hamiltonian, self.assumptions)
        later = substituted(self.coupling, {self.t: sp.Dummy(positive=True)})
        return free.commutator(later).is_zero(self.assumptions)

    @cached_property
    def interactions(self) -> list[sp.Expr]:
        """The monomials of H that are not quadratic in bosons or fermions and hold one of them."""
        words = (word for word, _ in self.terms)
        mixed = (word for word in words if degree(word, SPIN) < degree(word))
        return [word for word in mixed if degree(word) > 2 or degree(word, SPIN)]

    @property
    def spin_interactions(self) -> list[sp.Expr]:
        """The monomials of H_S that link several spins."""
        terms = NormalForm(self.system_hamiltonian, self.assumptions).terms()
        return [word for word, _ in terms if degree(word, SPIN) and len(modes_of(word)) > 1]

    def spin_clusters(self) -> list[tuple[Mode, ...]]:
        """The system's spins, in groups that no term links, not even through a bath."""
        groups = linked_groups((*self.system, *self.bath), self.terms)
        spins = [mode for mode in self.system if mode.species == SPIN]
        return list(filter(None, (tuple(x for x in group if x in spins) for group in groups)))
