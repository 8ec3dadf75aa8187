"""Pure loss τ followed by an amplifier of gain G, acting on the diagonals of a density matrix.

With b_p(i, k) = C(k, i) pⁱ (1 − p)ᵏ⁻ⁱ, loss moves entry k of diagonal d to entry i with the weight
√[b_τ(i, k) b_τ(i + d, k + d)]. Gain is the transpose of that, with 1/G for τ, divided by G.
All weights are positive, so nothing cancels. Rescaling the entries makes one matrix of weights
serve many diagonals, which turns the work into BLAS products.

Both classes leave out the factor (τ/G)^((d − base)/2)/G of diagonal d; the caller applies it with
the phase.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symbolic_bath.numeric.diagonals import Diagonals


@dataclass(frozen=True)
class Damping:
    """τ, 1 − τ, 1/G and 1 − 1/G at each time, each with all its digits."""

    kept: np.ndarray
    lost: np.ndarray
    inverse_gain: np.ndarray
    added: np.ndarray

    @classmethod
    def after(cls, exponents: np.ndarray, nbar: float) -> "Damping":
        """The channel at each value of γt."""
        decayed = -np.expm1(-exponents)
        gain = 1 + nbar * decayed
        kept = np.exp(-exponents) / gain
        return cls(kept, (nbar + 1) * decayed / gain, 1 / gain, nbar * decayed / gain)


class ToeplitzChannel:
    """For few levels: scaled by √(k! (k + d)!), all diagonals share one Toeplitz matrix.

    Its strips of rows are all alike, so one strip is built for each time, and multiplies just the
    part of the triangle of diagonals that it needs.
    """

    MAX_LEVELS = 256
    _STRIP = 16
    _CACHE_BYTES = 400_000

    def __init__(self, diagonals: Diagonals, damping: Damping) -> None:
        levels, columns = diagonals.reals.shape
        distances = diagonals.distances
        self.bases = np.zeros_like(diagonals.offsets)
        self.batch = max(1, self._CACHE_BYTES // (8 * levels * (columns + self._STRIP)))
        self._damping = damping
        # k!/(levels/e)^k stays between e^(−levels/e) and about √levels.
        self._unit = max(levels / np.e, 1.0)
        self._factorials = np.cumprod(np.r_[1.0, np.arange(1, levels) / self._unit])
        partner = np.minimum(np.arange(levels)[:, None] + distances, levels - 1)
        squares = self._factorials[:, None] * self._factorials[partner]
        self._scale, self._between = np.sqrt(squares), 1 / squares
        self._start = diagonals.reals * self._scale
        self._strips = [
            (top, min(top + self._STRIP, levels), int(np.searchsorted(distances, levels - top)))
            for top in range(0, levels, self._STRIP)
        ]
        self._middle, self._end = np.zeros((2, self.batch, levels, columns))
        self._padded = np.zeros((2, self.batch, levels + self._STRIP - 1))
        self._windows = sliding_window_view(self._padded, levels, axis=2)[:, :, ::-1]

    def _powers(self, bases: np.ndarray) -> np.ndarray:
        powers = bases[:, None] ** np.arange(len(self._factorials), dtype=float)
        powers[powers < 1e-200] = 0  # Negligible, and subnormal numbers would be slow.
        return powers

    def evolve(self, when: slice) -> np.ndarray:
        """The diagonals at up to `batch` times. The next call overwrites them."""
        damping, levels, strip = self._damping, len(self._factorials), self._STRIP
        count = len(damping.kept[when])
        lost, added = (
            self._powers(share[when]) * self._poisson for share in (damping.lost, damping.added)
        )
        self._padded[0, :count, strip - 1 :] = lost
        self._padded[1, :count, :levels] = added[:, ::-1]
        loss, gain = self._windows[:, :count].copy()
        middle, end = self._middle[:count], self._end[:count]
        for top, bottom, width in self._strips:
            weights = loss[:, : bottom - top, : levels - top]
            np.matmul(weights, self._start[top:, :width], out=middle[:, top:bottom, :width])
        middle *= self._between
        middle *= self._powers(damping.kept[when] * damping.inverse_gain[when])[:, :, None]
        for top, bottom, width in self._strips:
            weights = gain[:, top - bottom :, -bottom:]
            np.matmul(weights, middle[:, :bottom, :width], out=end[:, top:bottom, :width])
        end *= self._scale
        return end

    @property
    def _poisson(self) -> np.ndarray:
        return 1 / self._factorials


class BlockChannel:
    """For many levels, where the factorials leave the range of floats.

    A block of neighbouring diagonals shares the weights of its first one, `base`, once entry k of
    diagonal d is scaled by √((k + d)!/(k + base)!).
    """

    MAX_LEVELS = 20_000
    _BLOCK = 96  # Squared scales reach BLOCK!/MAX_LEVELS^BLOCK = 1e-263.

    batch = 1

    def __init__(self, diagonals: Diagonals, damping: Damping) -> None:
        levels, distances = len(diagonals.values), diagonals.distances
        self.bases = abs(diagonals.offsets) // self._BLOCK * self._BLOCK
        self._damping = damping
        self._start = diagonals.reals
        self._end = np.zeros_like(self._start)
        self._blocks = []
        for base in np.unique(self.bases):
            columns = slice(*np.searchsorted(distances, [base, base + self._BLOCK]))
            steps = (np.arange(base, levels)[:, None] + np.arange(self._BLOCK)) / levels
            steps[:, 0] = 1
            scale = np.sqrt(np.cumprod(steps, axis=1)[:, distances[columns] - base])
            self._blocks.append((base, columns, scale))

    def evolve(self, when: slice) -> np.ndarray:
        """The diagonals at one time. The next call overwrites them."""
        damping, levels, t = self._damping, len(self._start), when.start
        loss = _binomial_roots(levels, damping.kept[t], damping.lost[t]).T
        gain = _binomial_roots(levels, damping.inverse_gain[t], damping.added[t])
        loss_bands, gain_bands = _Bands(loss), _Bands(gain)
        for base, columns, scale in self._blocks:
            middle = loss_bands.apply(base, self._start[: levels - base, columns] * scale)
            middle /= scale * scale
            self._end[: levels - base, columns] = gain_bands.apply(base, middle) * scale
        return self._end[None]


class _Bands:
    """A matrix R, in strips of rows, each with the range of columns outside which it is zero."""

    _STRIP = 48

    def __init__(self, roots: np.ndarray) -> None:
        self._roots = roots
        self._strips = []
        for top in range(0, len(roots), self._STRIP):
            used = np.flatnonzero(roots[top : top + self._STRIP].any(axis=0))
            if len(used):
                self._strips.append((top, used[0], used[-1] + 1))

    def apply(self, base: int, columns: np.ndarray) -> np.ndarray:
        """The product of the matrix R[i, k] R[i + base, k + base] with `columns`."""
        size = len(columns)
        first, second = self._roots[:size, :size], self._roots[base:, base:]
        product = np.zeros_like(columns)
        for top, left, right in self._strips:
            if max(top, left) < size:
                rows, used = slice(top, top + self._STRIP), slice(left, right)
                np.matmul(first[rows, used] * second[rows, used], columns[used], out=product[rows])
        return product


def _binomial_roots(levels: int, success: float, failure: float) -> np.ndarray:
    """√b(i, k) at row k and column i, with values under 1e-20 set to 0.

    Row k + j is row k convolved with row j, which involves no large or cancelling numbers.
    """
    most = 64
    padded = np.zeros((levels, most + levels))
    table = padded[:, most:]
    table[0, 0], table[1, :2] = 1, (failure, success)
    last = 1
    while last < levels - 1:
        step = min(last, most, levels - 1 - last)
        width = last + step + 1
        shifted = sliding_window_view(padded[last, most - step : most + width], width)[::-1]
        rows = table[1 : step + 1, : step + 1] @ np.ascontiguousarray(shifted)
        rows[rows < 1e-40] = 0
        table[last + 1 : width, :width] = rows / rows.sum(axis=1, keepdims=True)
        last += step
    return np.sqrt(table, out=table)
