"""`Lindbladian`: the generator of a master equation, in the Schrödinger and Heisenberg pictures."""

from collections.abc import Iterable

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator
from symbolic_bath.algebra.dynamics.propagators import require_hermitian
from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import DENSITY, operator
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.baths.moments.closure import ClosureSearch
from symbolic_bath.baths.moments.equations import MomentEquations
from symbolic_bath.baths.polynomials import polynomial
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.printing.breaking import aligned
from symbolic_bath.printing.latex import Printer, latex
from symbolic_bath.printing.markdown import markdown_math
from symbolic_bath.scalars.assumptions import Facts, assumed


class Lindbladian:
    """The generator 𝓛ρ = −i[H, ρ] + Σ γ D[L]ρ, with D[L]ρ = LρL† − ½{L†L, ρ} and ħ = 1.

    `jumps` lists the pairs (γ, L). H and each L are polynomials in bosons, fermions and spins.
    Their coefficients and the rates may depend on time. `assume` lists relations between symbols.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> omega, gamma = sp.symbols("omega gamma", positive=True)
    >>> Lindbladian(omega * dagger(a) * a, [(gamma, a)]).adjoint(dagger(a) * a)
    -gamma*dagger(a)*a
    """

    def __init__(
        self, hamiltonian: object, jumps: Iterable[object] = (), *, assume: Facts = ()
    ) -> None:
        self._assumptions = assumed(assume)
        self._hamiltonian = _as_written(hamiltonian, "the Hamiltonian")
        self._jumps = _checked_jumps(jumps)
        energy = polynomial(self._hamiltonian, "the Hamiltonian", self._assumptions)
        if not (energy - energy.dagger()).is_zero(self._assumptions):
            require_hermitian(energy.as_expr())
        self._rotation = sp.I * energy
        self._channels = []
        for rate, jump in self._jumps:
            form = polynomial(jump, "a jump operator", self._assumptions)
            self._channels.append((rate / 2, form, form.dagger()))

    @property
    def hamiltonian(self) -> sp.Expr:
        """H, as it was written."""
        return self._hamiltonian

    @property
    def jumps(self) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """The pairs (rate, jump operator), as they were written."""
        return self._jumps

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The modes on which the generator acts, in canonical order."""
        return modes_of(self._hamiltonian, *(jump for _, jump in self._jumps))

    def apply(self, rho: object) -> sp.Expr:
        """𝓛ρ: normally ordered for a polynomial ρ, and otherwise with its brackets unexpanded.

        >>> from symbolic_bath import operator, spin
        >>> S = spin("S")
        >>> Lindbladian(0, [(1, S.minus)]).apply(S.plus * S.minus)
        1 - 2*S.plus*S.minus
        >>> Lindbladian(S.z, [(1, S.minus)]).apply(operator("rho"))
        -I*Commutator(S.z, rho) + Dissipator(S.minus, rho)
        """
        state = _as_written(rho, "the state")
        try:
            form = NormalForm(state, self._assumptions)
        except UnsupportedError:
            return self._bracket(-sp.I, state) + sp.Add(
                *(rate * Dissipator(jump, state) for rate, jump in self._jumps)
            )
        change = form.commutator(self._rotation)
        for half, down, up in self._channels:
            change += half * (down.commutator(form * up) + (down * form).commutator(up))
        return change.as_expr()

    def adjoint(self, op: object) -> sp.Expr:
        """𝓛†X = i[H, X] + Σ γ (L†XL − ½{L†L, X}), the operator whose mean is d⟨X⟩/dt.

        It is normally ordered if X is a polynomial, and otherwise stands as in this formula.

        >>> from symbolic_bath import boson, dagger
        >>> a = boson("a")
        >>> Lindbladian(0, [(2, dagger(a))]).adjoint(dagger(a) * a)
        2 + 2*dagger(a)*a
        """
        x = _as_written(op, "the operator")
        try:
            return self._adjoint(NormalForm(x, self._assumptions)).as_expr()
        except UnsupportedError:
            return self._bracket(sp.I, x) + sp.Add(
                *(
                    rate * (adjoint(jump) * x * jump - Anticommutator(adjoint(jump) * jump, x) / 2)
                    for rate, jump in self._jumps
                )
            )

    def moment_equations(
        self, operators: Iterable[object], *, complete: bool = True, limit: int = 300
    ) -> MomentEquations:
        """The equations d⟨X⟩/dt = ⟨𝓛†X⟩ of the given polynomials X.

        With `complete`, the operators that they need are added, up to `limit` in all. Where that
        does not close them, the result holds the given ones only, and says what is missing.

        >>> from symbolic_bath import boson, dagger
        >>> a = boson("a")
        >>> Lindbladian(a + dagger(a), [(2, a)]).moment_equations([dagger(a) * a])
        d<dagger(a)*a>/dt = I*<a> - 2*<dagger(a)*a> - I*<dagger(a)>
        d<dagger(a)>/dt = I - <dagger(a)>
        d<a>/dt = -I - <a>
        """
        several = isinstance(operators, Iterable) and not isinstance(operators, str)
        chosen = [_as_written(op, "an operator") for op in (operators if several else [operators])]
        if not chosen:
            raise InputError("moment equations need at least one operator")
        if not isinstance(limit, int) or limit < 1:
            raise InputError(f"limit must be a positive integer, not {limit!r}")
        for op in chosen:
            polynomial(op, "the operator of a moment", self._assumptions)
        search = ClosureSearch(self._adjoint, chosen, self._assumptions)
        closure = complete and search.completed(limit) or search.as_chosen()
        tried = f" within {limit} operators of degree up to {search.max_degree} in the bosons"
        return MomentEquations(closure, self._assumptions, tried if complete else "")

    def _adjoint(self, x: NormalForm) -> NormalForm:
        change = self._rotation.commutator(x)
        for half, down, up in self._channels:
            change += half * (up * x.commutator(down) + up.commutator(x) * down)
        return change

    def _bracket(self, factor: sp.Expr, x: sp.Expr) -> sp.Expr:
        trivial = self._hamiltonian.is_commutative
        return sp.S.Zero if trivial else factor * Commutator(self._hamiltonian, x)

    def __repr__(self) -> str:
        return f"Lindbladian({self._hamiltonian}, {list(self._jumps)})"

    def _repr_latex_(self) -> str:
        rho = operator("rho", kind=DENSITY)
        change = self.apply(rho)
        sides = rf"\mathcal{{L}} {latex(rho)}", Printer([change]).print(change)
        return rf"$\displaystyle {markdown_math(aligned(sides))}$"


def _as_written(value: object, what: str) -> sp.Expr:
    return value.as_expr() if isinstance(value, NormalForm) else adopt(value, what)


def _checked_jumps(jumps: Iterable[object]) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
    if not isinstance(jumps, Iterable) or isinstance(jumps, str):
        raise InputError(f"jumps must be a list of pairs (rate, operator), not {jumps!r}")
    pairs = []
    for pair in jumps:
        if not isinstance(pair, tuple | list | sp.Tuple) or len(pair) != 2:
            raise InputError(f"each jump must be a pair (rate, operator), not {pair!r}")
        rate, jump = adopt(pair[0], "a rate"), _as_written(pair[1], "a jump operator")
        if not rate.is_commutative:
            raise InputError(f"the rate comes first in (rate, operator), but {rate} is an operator")
        # A rate that varies may turn negative: time-local equations with memory do.
        if rate is sp.nan or rate.is_real is False or rate.is_number and rate.is_negative:
            raise InputError(f"the rate of {jump} must be real and at least 0, not {rate}")
        pairs.append((rate, jump))
    return tuple(pairs)
