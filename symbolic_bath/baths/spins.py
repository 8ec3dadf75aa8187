"""The generator of a few spins, from its action on a basis of all their operators."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import prod

import sympy as sp

from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Lower, Raise, Spin, spin
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.baths.drift import drift_matrix
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.jumps import Jump, jumps_of
from symbolic_bath.baths.polynomials import conjugate_operator
from symbolic_bath.errors import LimitError

_MOST_LINKED_SPINS = 3
_PLACES = range(4)


def spin_monomials(modes: tuple[Mode, ...]) -> list[sp.Expr]:
    """The 4ᴺ normally ordered monomials of N spins, beginning with 1."""
    if len(modes) > _MOST_LINKED_SPINS:
        raise LimitError(f"{len(modes)} spins are linked, and the limit is {_MOST_LINKED_SPINS}")
    words = product(*map(_monomials, modes))
    return [NormalForm(sp.Mul(*word)).terms()[0][0] for word in words]


def spin_generator(evolution: Evolution, modes: tuple[Mode, ...]) -> tuple[sp.Expr, list[Jump]]:
    """The Hamiltonian and the jumps for these spins.

    Every linear map is 𝓛†X = Σ cₖₗ Gₗ† X Gₖ in a basis of operators Gₖ. If G₀ = 1 and the others
    have no trace, the terms with G₀ hold the Hamiltonian, and the rest is the dissipator.
    """
    drift = drift_matrix(evolution, spin_monomials(modes))
    labels = list(product(_PLACES, repeat=len(modes)))
    matrix = sp.zeros(len(labels))
    for (source, target), rate in drift.todok().items():
        for k, l, weight in _sandwiches(labels[source], labels[target]):
            matrix[labels.index(k), labels.index(l)] += weight * rate
    basis = [sp.Mul(*word) for word in product(*map(_traceless, modes))][1:]
    half = sp.Add(*(sp.I * c * x / 2 for c, x in zip(matrix[1:, 0], basis, strict=True)))
    known = evolution.assumptions
    return half + conjugate_operator(half, known), jumps_of(matrix[1:, 1:], basis, known)


def _monomials(mode: Mode) -> list[sp.Expr]:
    return [sp.S.One, Lower(mode), Raise(mode), Raise(mode) * Lower(mode)]


def _traceless(mode: Mode) -> list[sp.Expr]:
    return [sp.S.One, Lower(mode), Raise(mode), Spin(mode).z]


def _sandwiches(
    source: tuple[int, ...], target: tuple[int, ...]
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], sp.Expr]]:
    """The cₖₗ of the map that turns one monomial into another, and all others into zero."""
    table = _one_spin_table()
    for choice in product(*(table[pair] for pair in zip(source, target, strict=True))):
        k, l, weights = zip(*choice, strict=True)
        yield k, l, prod(weights)


@cache
def _one_spin_table() -> dict[tuple[int, ...], list[tuple[sp.Expr, ...]]]:
    mode = spin("S").mode
    words, basis, pairs = _monomials(mode), _traceless(mode), list(product(_PLACES, repeat=2))

    def entry(source: int, target: int, k: int, l: int) -> sp.Expr:
        image = NormalForm(adjoint(basis[l]) * words[source] * basis[k])
        return dict(image.terms()).get(words[target], 0)

    inverse = sp.Matrix([[entry(*row, *column) for column in pairs] for row in pairs]).inv()
    return {
        pair: [(*pairs[i], weight) for i, weight in enumerate(inverse[:, j]) if weight != 0]
        for j, pair in enumerate(pairs)
    }
