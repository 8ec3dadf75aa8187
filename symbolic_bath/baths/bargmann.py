"""Fock elements of the reduced state of bosons, from its Gaussian generating function.

A coherent state |α⟩ evolves into a Gaussian state. With δ = r − ⟨r⟩ for r = (β, β̄), and the
antinormally ordered covariance Σ, that state has ⟨β|ρ|β⟩ = exp(−½ δ†Σ⁻¹δ)/√det Σ. Times
exp(|α|² + |β|²), this is Σ ⟨n|Λ(|k⟩⟨l|)|m⟩ β̄ⁿ βᵐ αᵏ ᾱˡ/√(n! m! k! l!), at every temperature.
"""

from collections.abc import Sequence

import sympy as sp

from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.states import CoherentKet
from symbolic_bath.baths.drift import solved, transfer_matrix
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.polynomials import ladders
from symbolic_bath.baths.quadratic import noise_covariance
from symbolic_bath.baths.shortening import shortened
from symbolic_bath.baths.system_states import Dyad
from symbolic_bath.baths.wick import Gaussian
from symbolic_bath.scalars.conjugates import conjugated


class GeneratingFunction:
    """The overlap ⟨β|ρ_S(t)|β⟩ for ρ_S(0) = |α⟩⟨α|, in the modes in which the model is solved."""

    def __init__(self, evolution: Evolution) -> None:
        self.assumptions = evolution.assumptions
        basis, size = ladders(evolution.composite.system), len(evolution.composite.system)
        affine = transfer_matrix(evolution, [sp.S.One, *basis])[1:, :]
        shift, transfer = affine[:, 0], affine[:, 1:]
        self._swap = sp.Matrix(2 * size, 2 * size, lambda i, j: int(abs(i - j) == size))
        self._deviation = sp.Matrix.hstack(-shift, sp.eye(2 * size), -transfer)
        spread = transfer[:, :size] * transfer[:, size:].T + noise_covariance(evolution, basis)
        spread[size:, :size] = spread[:size, size:].T
        spread = shortened(spread * self._swap, self.assumptions)
        inverse, pivots = solved(spread, sp.eye(2 * size), self.assumptions)
        self._precision = self._swap * inverse
        self.is_uniform = len(set(pivots)) == 1
        if spread[:size, size:].is_zero_matrix:
            # Without squeezing, Σ consists of two blocks with the same positive determinant.
            self.height = 1 / sp.Mul(*pivots[:size])
        else:
            pairs = (pivots[i] * pivots[i + size] for i in range(size))
            self.height = 1 / sp.sqrt(sp.Mul(*(shortened(x, self.assumptions) for x in pairs)))

    def overlap(self, beta: Sequence[sp.Expr], alpha: Sequence[sp.Expr]) -> sp.Expr:
        """Its value at these amplitudes."""
        u = sp.Matrix([1, *beta, *map(sp.conjugate, beta), *alpha, *map(sp.conjugate, alpha)])
        delta = self._deviation * u
        entries = self._precision.todok().items()
        pairs = (
            x * delta[i] * delta[j] * (-sp.S.Half if i == j else -1)
            for (i, j), x in entries
            if i <= j
        )
        return self.height * sp.exp(sp.Add(*pairs))

    def exponent(self) -> sp.Matrix:
        """The B of overlap · exp(|α|² + |β|²) = `height` · exp(½ uᵀBu), for u = (1, β, β̄, α, ᾱ)."""
        form = self._deviation.T * self._precision * self._deviation
        return shortened(sp.diag(0, self._swap, self._swap) - form, self.assumptions)


class FockElements:
    """The Taylor coefficients of a `GeneratingFunction` in the amplitudes of the `sites`.

    The matrix `change` turns these amplitudes into those of the solved modes.
    """

    def __init__(
        self, function: GeneratingFunction, sites: tuple[Mode, ...], change: sp.Matrix
    ) -> None:
        self._sites, self._known, self._height = sites, function.assumptions, function.height
        variables = sp.diag(1, change, change)
        self._form = variables.T * function.exponent() * variables
        if function.is_uniform:
            # Only among equally noisy modes do the sums over them collapse to sines and cosines.
            self._form = shortened(self._form, self._known)
        self._expansions: dict[tuple[sp.Expr, ...], tuple[sp.Expr, Gaussian]] = {}

    def element(self, row: Sequence[int], column: Sequence[int], state: Sequence[Dyad]) -> sp.Expr:
        """⟨row|ρ_S(t)|column⟩."""
        terms = []
        for weight, left, right in state:
            (k, alpha), (l, other) = self._labels(left), self._labels(right)
            if min(*k, *l) < 0:
                continue
            conjugates = [conjugated(x, self._known) for x in other]
            factor, gaussian = self._around((*alpha, *conjugates))
            orders = (*column, *row, *k, *l)
            size = sp.sqrt(sp.Mul(*map(sp.factorial, orders)))
            terms.append(weight * factor * gaussian.derivative(orders) / size)
        return self._height * sp.Add(*terms)

    def _labels(self, vector: sp.Expr) -> tuple[list[int], list[sp.Expr]]:
        """The Fock label and the coherent amplitude of each site, one of which is zero."""
        found = {}
        for factor in sp.Mul.make_args(vector):
            for mode, label in zip(factor.modes, factor.labels, strict=True):
                found[mode] = (0, label) if isinstance(factor, CoherentKet) else (label, sp.S.Zero)
        return [int(found[x][0]) for x in self._sites], [found[x][1] for x in self._sites]

    def _around(self, amplitudes: tuple[sp.Expr, ...]) -> tuple[sp.Expr, Gaussian]:
        """The function near these (α, ᾱ), with the norms of their coherent states."""
        if amplitudes not in self._expansions:
            centre = sp.Matrix([1, *(0 for _ in amplitudes), *amplitudes])
            slope = self._form * centre
            exponent = centre.dot(slope) - sum(x * sp.conjugate(x) for x in amplitudes)
            gaussian = Gaussian(
                list(shortened(slope[1:, :], self._known)), self._form[1:, 1:].tolist()
            )
            self._expansions[amplitudes] = sp.exp(shortened(exponent / 2, self._known)), gaussian
        return self._expansions[amplitudes]
