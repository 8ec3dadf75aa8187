"""The initial states of a bath's normal modes, and averages over them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symbolic_bath.algebra.building import exp, thermal
from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.algebra.modes import FERMION, Mode
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm, exponents
from symbolic_bath.algebra.states import Ket
from symbolic_bath.baths.wick import Gaussian


@dataclass(frozen=True)
class ModeState:
    """A thermal state of one mode, which is then squeezed, and then displaced."""

    mode: Mode
    occupation: sp.Expr
    squeezing: sp.Expr
    displacement: sp.Expr

    def density(self, without_kets: bool = False) -> sp.Expr:
        """The density operator. Its vacuum is |0⟩⟨0|, or else :exp(−y†y):."""
        state = thermal(self.mode, self.occupation)
        if without_kets and state.has(Ket):
            state = NormalOrdered(exp(-Raise(self.mode) * Lower(self.mode)))
        return self.preparation * state * adjoint(self.preparation)

    @property
    def preparation(self) -> sp.Expr:
        """The unitary D(β) S(ζ)."""
        down, up = Lower(self.mode), Raise(self.mode)
        squeeze = (sp.conjugate(self.squeezing) * down**2 - self.squeezing * up**2) / 2
        return exp(self.displacement * up - sp.conjugate(self.displacement) * down) * exp(squeeze)

    @cached_property
    def mixing(self) -> tuple[sp.Expr, sp.Expr]:
        """The u and v of S† y S = u y + v y†."""
        size, phase = _polar(self.squeezing)
        return sp.cosh(size), -phase * sp.sinh(size)

    def moment(self, raised: int, lowered: int) -> sp.Expr:
        """⟨y†ᵖ yᑫ⟩. For a spin or a fermion, p and q are at most 1."""
        return self._moments.derivative((raised, lowered))

    @cached_property
    def _moments(self) -> Gaussian:
        u, v = self.mixing
        width = 2 * self.occupation + 1
        number, pair = self.occupation + width * v * sp.conjugate(v), width * u * v
        means = [sp.conjugate(self.displacement), self.displacement]
        return Gaussian(means, [[sp.conjugate(pair), number], [number, pair]])


def averaged(form: NormalForm, states: Mapping[Mode, ModeState]) -> sp.Expr:
    """Tr_B[x ρ_B], where ρ_B is the product of the `states`."""
    terms = []
    for monomial, coefficient in form.terms():
        powers = exponents(monomial).items()
        moments = [states[mode].moment(*pair) for mode, pair in powers if mode in states]
        if 0 not in moments:
            terms.append(coefficient * sp.Mul(*moments) * _rest(monomial, states))
    return sp.Add(*terms)


def _rest(monomial: sp.Expr, traced: Mapping[Mode, ModeState]) -> sp.Expr:
    """The factors on other modes, with the sign of moving each past the traced fermions."""
    kept, passed, sign = [], 0, 1
    for factor in () if monomial == 1 else sp.Mul.make_args(monomial):
        mode = factor.as_base_exp()[0].mode
        if mode in traced:
            passed += mode.species == FERMION
        else:
            kept.append(factor)
            sign *= -1 if mode.species == FERMION and passed % 2 else 1
    return sign * sp.Mul(*kept)


def _polar(number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A real size, which may be negative, and a phase whose product is `number`."""
    phases = [x for x in sp.Mul.make_args(number) if not x.is_real and sp.Abs(x) == 1]
    size = number / sp.Mul(*phases)
    return (size, sp.Mul(*phases)) if size.is_real else (abs(number), number / abs(number))
