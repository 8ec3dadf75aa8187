"""`Bath`: a copy of the system, its initial state and its coupling."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.modes import BOSON, Mode, modes_of, sorted_modes
from symbolic_bath.algebra.node import as_expression
from symbolic_bath.algebra.operators import Lower, Raise, as_modes
from symbolic_bath.errors import InputError
from symbolic_bath.scalars.assumptions import exact
from symbolic_bath.scalars.integrals import definite_integral


class Bath:
    """Copies of the system's modes, in a Gaussian state, with their coupling to the system.

    `copies` maps each mode x of the system to its copy y. A scalar `coupling` g(t) stands for
    g(t) Σ (x†y + y†x); an operator is taken as it is. The `hamiltonian` is by default the part
    of the system's that acts on the copied modes, with each of them replaced by its copy.

    Each normal mode y of that Hamiltonian starts in D(β) S(ζ) ρ_th S†(ζ) D†(β), where
    D(β) = exp(β y† − β̄ y) has β = `displacement` and S(ζ) = exp(½ζ̄ y² − ½ζ y†²) has
    ζ = `squeezing`. The thermal state ρ_th is set by its `occupation` ⟨y†y⟩, which may be a
    function of the mode's frequency, or by a `temperature`, with k_B = 1. The default is the
    vacuum.

    >>> from symbolic_bath import boson
    >>> Bath({boson("a"): boson("b")}, sp.Symbol("g", real=True), occupation=2).coupling
    g*(dagger(a)*b + dagger(b)*a)
    """

    def __init__(
        self,
        copies: Mapping[Any, Any],
        coupling: object,
        *,
        occupation: object = None,
        temperature: object = None,
        squeezing: object = 0,
        displacement: object = 0,
        hamiltonian: object = None,
    ) -> None:
        self.copies = _paired(copies)
        self.coupling = exact(adopt(coupling, "the coupling"))
        if self.coupling.is_commutative:
            self.coupling *= sp.Add(*(_exchange(x, y) for x, y in self.copies.items()))
        if occupation is not None and temperature is not None:
            raise InputError("give a bath its occupation or its temperature, not both")
        self.temperature = None if temperature is None else _scalar(temperature, "the temperature")
        self.occupation = _occupation(0 if occupation is None else occupation)
        self.squeezing = _scalar(squeezing, "the squeezing")
        self.displacement = _scalar(displacement, "the displacement")
        others = [mode for mode in self.copies.values() if mode.species != BOSON]
        if others and (self.squeezing != 0 or self.displacement != 0):
            raise InputError(f"only bosons can be squeezed or displaced, and {others[0]} is none")
        self.hamiltonian = None if hamiltonian is None else self._own(hamiltonian)

    @staticmethod
    def coupling_for(rate: object, t: sp.Symbol, *, gain: bool = False) -> sp.Expr:
        """The coupling g(t) = γ(t) / (2 √(e^Γ − 1)), with Γ = ∫₀ᵗ γ, that damps at the rate γ(t).

        Its integral k has cos²k = e^−Γ. With `gain`, it is the strength of a pair-creating
        coupling that amplifies at that rate: cosh²k = e^Γ.

        >>> t = sp.Symbol("t", positive=True)
        >>> Bath.coupling_for(2, t)
        1/sqrt(exp(2*t) - 1)
        """
        gamma = _scalar(rate, "the rate")
        total = definite_integral(gamma, checked_time(t), 0, t)
        if gamma.is_real is False or total.is_nonpositive:
            raise InputError(f"the integral of the rate from 0 to {t} must be positive: {total}")
        coupling = gamma / (2 * sp.sqrt(sp.exp(total) - 1))
        return coupling * sp.exp(total / 2) if gain else coupling

    def _own(self, hamiltonian: object) -> sp.Expr:
        energy = exact(adopt(hamiltonian, "the bath's Hamiltonian"))
        if foreign := [mode for mode in modes_of(energy) if mode not in self.copies.values()]:
            raise InputError(f"the bath's Hamiltonian acts on {foreign[0]}, which is not its own")
        return energy

    def __repr__(self) -> str:
        return f"Bath({self.copies}, {self.coupling})"


def checked_time(t: object) -> sp.Symbol:
    """The time variable, which must be a real symbol that can be positive."""
    if not isinstance(t, sp.Symbol) or not t.is_real or t.is_nonpositive or t.is_integer:
        raise InputError(f'the time must be a symbol like Symbol("t", positive=True), not {t!r}')
    return t


def _exchange(x: Mode, y: Mode) -> sp.Expr:
    return Raise(x) * Lower(y) + Raise(y) * Lower(x)


def _paired(copies: object) -> dict[Mode, Mode]:
    if not isinstance(copies, Mapping) or not copies:
        raise InputError(f"copies must map modes to their copies, as in {{a: b}}, not {copies!r}")
    originals, images = as_modes(copies.keys()), as_modes(copies.values())
    if not len(originals) == len(images) == len(copies):
        raise InputError(f"copies must map each single mode to one copy, unlike {copies!r}")
    pairs = dict(zip(originals, images, strict=True))
    for original, image in pairs.items():
        if original.species != image.species:
            raise InputError(f"the copy of the {original.species} {original} is a {image.species}")
        if original.free_symbols or image.free_symbols:
            raise InputError(f"a model needs numbered modes, unlike {original} and {image}")
    return {original: pairs[original] for original in sorted_modes(originals)}


def _scalar(value: object, what: str) -> sp.Expr:
    number = as_expression(value, what)
    if not number.is_commutative or number.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise InputError(f"{what} must be a finite scalar, not {number}")
    return exact(number)


def _occupation(value: object) -> sp.Expr | Callable[[sp.Expr], sp.Expr]:
    if isinstance(value, sp.Lambda) or callable(value) and not isinstance(value, sp.Expr):
        return lambda frequency: _scalar(value(frequency), "the occupation")
    return _scalar(value, "the occupation")
