"""Damped bosons or fermions that hop between many sites, at a cost polynomial in their number."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from symbolic_bath.errors import InputError
from symbolic_bath.numeric.chain_elements import bosonic_element, fermionic_element
from symbolic_bath.numeric.chain_transfer import NormalModes, SiteLosses, product, real_if_possible
from symbolic_bath.numeric.inputs import as_array, as_hermitian, as_parameter, as_reals

_ROUNDING = 1e-9


class Moments(NamedTuple):
    """`means[i]` = ⟨xᵢ⟩, `correlations[i, j]` = ⟨xᵢ† xⱼ⟩ and `pairs[i, j]` = ⟨xᵢ xⱼ⟩."""

    means: np.ndarray
    correlations: np.ndarray
    pairs: np.ndarray


class Chain:
    """dρ/dt = −i[H, ρ] + Σᵢ γᵢ(1 ± n̄ᵢ) D[xᵢ]ρ + γᵢn̄ᵢ D[xᵢ†]ρ, for H = Σ `hopping`[i, j] xᵢ† xⱼ.

    The sign is + for bosons and − for `fermions`. `hopping` is any Hermitian matrix, dense or
    sparse. `gamma` and `nbar` are numbers, or one for each site. With one `gamma`, `nbar` may be
    a function of an array of energies: then the jumps are those of the normal modes.

    >>> dimer = Chain([[0, 1], [1, 0]], gamma=0.0)
    >>> dimer.moments(np.pi / 2, [3, 0]).correlations.diagonal().real.round(12)
    array([0., 3.])
    >>> round(abs(dimer.element([1, 1], [1, 1], np.pi / 4, initial=[1, 1])), 12)
    0.0
    """

    def __init__(self, hopping: Any, *, gamma: Any, nbar: Any = 0, fermions: bool = False) -> None:
        matrix = as_hermitian("hopping", hopping)
        self._size, self._fermions = len(matrix), bool(fermions)
        rates = self._per_site("gamma", gamma)
        uniform = (rates == rates[0]).all()
        if callable(nbar) and not uniform:
            raise InputError("nbar can be a function of the energy only if gamma is one number")
        self._solution: NormalModes | SiteLosses
        if callable(nbar):
            self._solution = NormalModes(matrix, rates[0], lambda e: self._occupations(nbar(e)))
            return
        occupations = self._occupations(nbar)
        if uniform and (occupations == occupations[0]).all():
            self._solution = NormalModes(matrix, rates[0], lambda _: occupations)
        else:
            self._solution = SiteLosses(matrix, rates, occupations)

    def moments(
        self, t: float, correlations: Any = None, *, means: Any = None, pairs: Any = None
    ) -> Moments:
        """The first and second moments at time `t`, from those at time 0, of any initial state.

        A vector for `correlations` gives the occupations of the sites. Second moments that are left
        out are those of the coherent state with these `means`, or of the vacuum.
        """
        first, normal, anomalous = self._initial(means, correlations, pairs)
        transfer, noise = self._solution.at(as_parameter("t", t))
        # Moments of the form ⟨x⟩⟨x⟩ follow the means, which spares the products of matrices.
        later = transfer @ first
        moved = np.outer(later.conj(), later) + noise
        if normal.any():
            moved += product(product(transfer.conj(), normal), transfer.T)
        paired = np.outer(later, later)
        if anomalous.any():
            paired += product(product(transfer, anomalous), transfer.T)
        return Moments(later, moved, paired)

    def element(self, n: Any, m: Any, t: float, *, initial: Any) -> complex:
        """⟨n|ρ(t)|m⟩, where |n⟩ = (x₁†)^n₁ (x₂†)^n₂ … |0⟩/√(n₁! n₂! …).

        `initial` lists the occupations of a Fock state, or is a dict {occupations: amplitude} of a
        normalised superposition. The cost does not depend on any truncation.
        """
        left, right = self._fock("n", n), self._fock("m", m)
        amplitudes = self._superposition(initial)
        transfer, noise = self._solution.at(as_parameter("t", t))
        kernel: Callable = fermionic_element if self._fermions else bosonic_element
        return complex(
            sum(
                x * y.conjugate() * kernel(transfer, noise.T, left, right, k, l)
                for k, x in amplitudes
                for l, y in amplitudes
                if left.sum() - right.sum() == k.sum() - l.sum()
            )
        )

    def _per_site(self, name: str, value: Any) -> np.ndarray:
        array = as_reals(name, value)
        if array.shape not in ((), (self._size,)) or np.isinf(array).any():
            raise InputError(f"{name} must be one finite number, or {self._size} of them")
        return np.broadcast_to(array, self._size)

    def _occupations(self, value: Any, name: str = "nbar") -> np.ndarray:
        array = self._per_site(name, value)
        if self._fermions and array.max() > 1:
            raise InputError(f"{name} of fermions must be at most 1, but got {array.max()}")
        return array

    def _fock(self, name: str, value: Any) -> np.ndarray:
        array = self._occupations(as_array(name, value, (self._size,)), name)
        if (array % 1).any():
            raise InputError(f"{name} must list whole numbers, but got {array[array % 1 > 0][0]}")
        return array.astype(int)

    def _superposition(self, initial: Any) -> list[tuple[np.ndarray, complex]]:
        items = initial.items() if isinstance(initial, Mapping) else [(initial, 1)]
        pairs = [
            (self._fock("initial", k), complex(as_array("an amplitude", x, ()))) for k, x in items
        ]
        if abs((norm := sum(abs(x) ** 2 for _, x in pairs)) - 1) > _ROUNDING:
            raise InputError(f"the initial state must have norm 1, but its square is {norm:.9g}")
        if self._fermions and len({k.sum() % 2 for k, _ in pairs}) > 1:
            raise InputError("no state superposes even and odd numbers of fermions")
        return pairs

    def _initial(self, means: Any, correlations: Any, pairs: Any) -> tuple[np.ndarray, ...]:
        """The means and the centred second moments, if a state can have them."""
        size, sign = self._size, -1 if self._fermions else 1
        first = np.zeros(size) if means is None else as_array("means", means, (size,))
        if self._fermions and first.any():
            raise InputError("the means of fermions vanish in every state of definite parity")
        normal = anomalous = np.zeros((size, size))
        if correlations is not None:
            given = as_array("correlations", correlations, (size,), (size, size))
            given = as_hermitian("correlations", np.diag(given) if given.ndim == 1 else given)
            normal = real_if_possible(given - np.outer(first.conj(), first))
        if pairs is not None:
            anomalous = as_array("pairs", pairs, (size, size)) - np.outer(first, first)
            if abs(anomalous - sign * anomalous.T).max() > _ROUNDING * max(abs(anomalous).max(), 1):
                raise InputError(f"pairs must be {'anti' * self._fermions}symmetric")
        # The Gram matrix of x − ⟨x⟩ and its adjoint.
        holes = np.eye(size) + sign * normal.T
        if anomalous.any():
            grams = [np.block([[normal, anomalous.conj().T], [anomalous, holes]])]
        else:
            grams = [normal, holes] if self._fermions else [normal]
        scale = max(abs(normal).max(), abs(first).max() ** 2, 1)
        if not all(_is_positive(gram, _ROUNDING * scale) for gram in grams):
            raise InputError(
                "no state has these moments: they give an observable a variance below 0"
            )
        return first, normal, anomalous


def _is_positive(matrix: np.ndarray, tolerance: float) -> bool:
    if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
        return bool(matrix.diagonal().real.min() > -tolerance)
    try:
        np.linalg.cholesky(matrix + tolerance * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True
