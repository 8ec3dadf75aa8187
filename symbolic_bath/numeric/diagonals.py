"""A matrix stored by its diagonals, each of which evolves on its own."""

from dataclasses import dataclass

import numpy as np

# A diagonal's sum of absolute values never grows in time. Below this share of the largest such sum,
# a diagonal, an imaginary part or a departure from Hermiticity is rounding noise, and is dropped.
NEGLIGIBLE = 4e-15


@dataclass(frozen=True)
class Diagonals:
    """The diagonals that matter, as the columns of `values`, by rising distance from the main one.

    `values[k, c]` is ρ[k, k + d] for d = `offsets[c]` ≥ 0, and ρ[k − d, k] for d < 0; past the edge
    it is 0. A Hermitian matrix keeps only d ≥ 0, and a real one has real `values`.
    """

    values: np.ndarray
    offsets: np.ndarray
    hermitian: bool

    @classmethod
    def of(cls, matrix: np.ndarray, levels: int) -> "Diagonals":
        """The diagonals of `matrix`, continued with zeros to at least `levels` rows."""
        upper, lower = _skewed(matrix), _skewed(matrix.T)
        above, below = _weights(upper), _weights(lower)
        noise = NEGLIGIBLE * max(above.max(), below.max())
        hermitian = bool(_weights(upper - lower.conj()).max() <= noise)
        if max(_weights(upper.imag).max(), _weights(lower.imag).max()) <= noise:
            upper, lower = upper.real, lower.real
        offsets = np.flatnonzero(above > noise)
        if not hermitian:
            offsets = np.concatenate([offsets, -1 - np.flatnonzero(below[1:] > noise)])
            offsets = offsets[np.argsort(abs(offsets), kind="stable")]
        values = np.zeros((max(levels, len(matrix)), len(offsets)), upper.dtype)
        values[: len(matrix), offsets >= 0] = upper[:, offsets[offsets >= 0]]
        values[: len(matrix), offsets < 0] = lower[:, -offsets[offsets < 0]]
        return cls(values, offsets, hermitian)

    @property
    def reals(self) -> np.ndarray:
        """`values` with real and imaginary parts as neighbouring columns."""
        return self.values.view(float)

    @property
    def distances(self) -> np.ndarray:
        """|d| for each column of `reals`."""
        return np.repeat(abs(self.offsets), self.values.itemsize // 8)


def _skewed(matrix: np.ndarray) -> np.ndarray:
    """The array whose entry (k, d) is matrix[k, k + d], or 0 past the edge."""
    size = len(matrix)
    flat = np.zeros(size * (size + 1), complex)
    np.copyto(
        flat[: size * size].reshape(size, size), matrix, where=~np.tri(size, k=-1, dtype=bool)
    )
    return flat.reshape(size, size + 1)[:, :size]


def _weights(skewed: np.ndarray) -> np.ndarray:
    return abs(skewed).sum(axis=0)


class Assembler:
    """Turns batches of evolved diagonals back into matrices, with one gather for each matrix."""

    def __init__(self, diagonals: Diagonals, levels: int, batch: int) -> None:
        rows, columns = diagonals.values.shape
        self._dtype = diagonals.values.dtype
        self._hermitian = diagonals.hermitian
        # Row n needs the diagonals shorter than levels − n: a few bands cover that triangle.
        height = -(-levels // 4)
        self._bands = []
        starts = np.empty(levels, np.intp)
        size = 0
        for top in range(0, levels, height):
            bottom = min(top + height, levels)
            width = int(np.searchsorted(abs(diagonals.offsets), levels - top))
            starts[top:bottom] = size + width * np.arange(bottom - top)
            self._bands.append((top, bottom, width, size))
            size += width * (bottom - top)
        self._size = size
        # The bands, then their conjugates, then one zero for all the diagonals that are absent.
        self._pool = np.zeros((batch, size * (1 + self._hermitian) + 1), complex)
        self._sources = self._source_of_each_element(diagonals.offsets, starts, rows)

    def _source_of_each_element(
        self, offsets: np.ndarray, starts: np.ndarray, rows: int
    ) -> np.ndarray:
        zero = self._pool.shape[1] - 1
        column = np.full(2 * rows - 1, zero)
        if self._hermitian:
            column[-offsets] = self._size + np.arange(len(offsets))
        column[offsets] = np.arange(len(offsets))
        n = np.arange(len(starts))
        sources = column[n - n[:, None]]
        sources += np.minimum.outer(starts, starts)
        return np.minimum(sources, zero, out=sources).ravel()

    def write(self, evolved: np.ndarray, factors: np.ndarray, out: np.ndarray) -> None:
        """Fill `out[t]` from `evolved[t]`, laid out as `reals`, times one factor per diagonal."""
        count, size = len(out), self._size
        values, pool = evolved.view(self._dtype), self._pool[:count]
        for top, bottom, width, start in self._bands:
            band = pool[:, start : start + (bottom - top) * width]
            np.multiply(
                values[:, top:bottom, :width],
                factors[:, None, :width],
                out=band.reshape(count, bottom - top, width),
            )
        if self._hermitian:
            np.conjugate(pool[:, :size], out=pool[:, size:-1])
        np.take(pool, self._sources, axis=1, out=out.reshape(count, -1), mode="wrap")
