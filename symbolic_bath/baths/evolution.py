"""The Heisenberg operators of a system with its baths, and their averages over the baths."""

import sympy as sp

from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.baths.angles import solution
from symbolic_bath.baths.bath_states import ModeState, averaged
from symbolic_bath.baths.composite import Composite
from symbolic_bath.baths.polynomials import conjugate_operator, tidy_operator
from symbolic_bath.errors import UnsupportedError


class Evolution:
    """x ↦ x(t) and x ↦ Tr_B[x(t) ρ_B] for polynomials x, where ρ_B is the product of `states`."""

    def __init__(self, composite: Composite, states: dict[Mode, ModeState]) -> None:
        self.composite, self.states = composite, states
        self.t, self.assumptions = composite.t, composite.assumptions
        self._solved: dict[sp.Expr, sp.Expr] = {}
        self._means: dict[sp.Expr, sp.Expr] = {}

    @property
    def bath_state(self) -> sp.Expr:
        return sp.Mul(*(state.density() for state in self.states.values()))

    def operator(self, x: sp.Expr) -> sp.Expr:
        """x(t), as x with each ladder operator replaced by its solution."""
        ordered = NormalForm(x, self.assumptions).as_expr()
        for mode in modes_of(ordered):
            self._solve(mode)
        return ordered.xreplace(self._solved)

    def average(self, x: sp.Expr) -> sp.Expr:
        """Tr_B[x ρ_B]."""
        whole = averaged(NormalForm(x, self.assumptions), self.states)
        return tidy_operator(whole, self.assumptions)

    def mean(self, x: sp.Expr) -> sp.Expr:
        """Tr_B[x(t) ρ_B], whose mean in ρ_S(0) is ⟨x⟩(t). Like terms are not collected."""
        terms = NormalForm(x, self.assumptions).terms()
        for monomial, _ in terms:
            if monomial not in self._means:
                self._means[monomial] = self.average(self.operator(monomial))
        return sp.Add(*(coefficient * self._means[monomial] for monomial, coefficient in terms))

    def _solve(self, mode: Mode) -> None:
        if Lower(mode) in self._solved:
            return
        whole = self.composite
        culprits = [*whole.interactions, *whole.spin_interactions]
        if culprits and not whole.is_resonant:
            raise UnsupportedError(
                f"the model interacts through {culprits[0]}, and H_S + H_B does not commute "
                "with the coupling, so the Heisenberg operators have no closed form here"
            )
        lowering = tidy_operator(solution(Lower(mode), whole), self.assumptions)
        self._solved[Raise(mode)] = conjugate_operator(lowering, self.assumptions)
        self._solved[Lower(mode)] = lowering
