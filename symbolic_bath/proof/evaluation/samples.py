"""Seeded stand-ins for arbitrary functions, operators and kets.

They depend only on the name and on `variant`, so a search always finds the same counterexample.
"""

from functools import lru_cache
from itertools import product
from random import Random
from typing import Any

import sympy as sp

from symbolic_bath.algebra.operators import DENSITY, HERMITIAN, UNITARY

# The entries are built with + − × alone, so `x` may be a number or a SymPy expression.
Gaussian = tuple[Any, Any]
# Its functions are small, so that series in them converge fast.
FAINT_VARIANT = 4


def _generator(*seed: object) -> Random:
    return Random(repr(seed))


@lru_cache(maxsize=512)
def sample_function(function: type, arity: int, variant: int) -> sp.Lambda:
    """A smooth function with the sign and domain that `function` was declared with."""
    draw = _generator(function.__name__, variant)
    xs = [sp.Dummy(f"x{k + 1}" if arity > 1 else "x", dummy_index=k + 1) for k in range(arity)]
    declared = function(*xs)
    slopes = draw.sample(range(1, arity + 3), arity)
    line = sp.Add(*(slope * x for slope, x in zip(slopes, xs, strict=True)))
    offset = sp.Integer(draw.randint(1, 3))
    curved = line**2 + (xs[0] * xs[-1] if arity > 1 else 0) if variant % 3 < 2 else line**4
    if declared.is_integer:
        body = offset + curved
    elif variant % 3 == 2:
        body = offset / 2 + sp.sin(line + 1) / 3
    else:
        body = offset / 4 + line / 8 + curved / (16 + 4 * draw.randrange(3))
    signed = declared.is_nonnegative or declared.is_nonpositive
    if declared.is_nonpositive or not signed and variant % 4 == 3:
        body = -body
    if declared.is_imaginary:
        body *= sp.I
    elif not declared.is_real and variant % 2:
        body += sp.I * (offset + line) / 4
    is_faint = variant == FAINT_VARIANT and not declared.is_integer
    return sp.Lambda(tuple(xs), body / 16 if is_faint else body)


def low_states(sizes: list[int | None], variant: int) -> list[tuple[int, ...]]:
    """The states on which a sample lives: a few levels of each boson, and all of other modes."""
    by_variant = {1: (3, 3, 3, 4, 3, 7), 2: (2, 2, 2, 2, 2, 3)}.get(sizes.count(None), (2,))
    levels = by_variant[variant % len(by_variant)]
    return list(product(*(range(size or levels) for size in sizes)))


def _gaussians(draw: Random, count: int, x: Any) -> list[Gaussian]:
    def part(choices: tuple[int, ...]) -> Any:
        constant, linear, square = draw.choice(choices), draw.randint(-1, 2), draw.randint(0, 1)
        return constant + x * (linear + x * square)

    return [(part((-2, -1, 1, 2, 3)), part((-1, 0, 1, 2))) for _ in range(count)]


def _times_conjugate(u: Gaussian, v: Gaussian) -> Gaussian:
    return u[0] * v[0] + u[1] * v[1], u[1] * v[0] - u[0] * v[1]


def sample_ket(seed: object, parities: list[int]) -> dict[int, Gaussian]:
    """Amplitudes, by position, on the states of one fermionic parity."""
    draw = _generator(seed)
    parity = draw.choice(parities)
    amplitudes = _gaussians(draw, len(parities), 0)
    return {i: amplitudes[i] for i, own in enumerate(parities) if own == parity}


def sample_matrix(
    seed: object, kind: str, parities: list[int], x: Any
) -> dict[tuple[int, int], tuple[Any, Any, Any]]:
    """An even matrix of that kind, smooth in the real `x`: entry = (re + i im)/denominator."""
    draw, size = _generator(seed), len(parities)
    pairs = [(i, j) for i in range(size) for j in range(size) if parities[i] == parities[j]]
    if kind == UNITARY:
        return _unitary(draw, parities, pairs, x)
    if kind == DENSITY:
        return _density(draw, size, pairs, x)
    entries = dict(zip(pairs, _gaussians(draw, len(pairs), x), strict=True))
    if kind == HERMITIAN:
        for i, j in pairs:
            re, im = entries[min(i, j), max(i, j)]
            entries[i, j] = re, 0 if i == j else im if i < j else -im
    return {pair: (*entry, 1) for pair, entry in entries.items()}


def _density(
    draw: Random, size: int, pairs: list[tuple[int, int]], x: Any
) -> dict[tuple[int, int], tuple[Any, Any, Any]]:
    """v v† plus a positive diagonal, normalised. Dropping the odd entries keeps it positive."""
    v = _gaussians(draw, size, x)
    diagonal = [_times_conjugate(entry, entry)[0] + draw.randint(1, 3) for entry in v]
    trace = sum(diagonal)
    return {
        (i, j): (diagonal[i], 0, trace) if i == j else (*_times_conjugate(v[i], v[j]), trace)
        for i, j in pairs
    }


def _unitary(
    draw: Random, parities: list[int], pairs: list[tuple[int, int]], x: Any
) -> dict[tuple[int, int], tuple[Any, Any, Any]]:
    """1 − (1 + i) v v†/|v|² in each parity sector, with its columns turned by powers of i."""
    v = _gaussians(draw, len(parities), x)
    turns = [draw.randrange(4) for _ in v]
    norms: dict[int, Any] = {}
    for parity, entry in zip(parities, v, strict=True):
        norms[parity] = norms.get(parity, 0) + _times_conjugate(entry, entry)[0]
    matrix = {}
    for i, j in pairs:
        norm = norms[parities[i]]
        outer_re, outer_im = _times_conjugate(v[i], v[j])
        re, im = norm * int(i == j) - outer_re + outer_im, -outer_re - outer_im
        for _ in range(turns[j]):
            re, im = -im, re
        matrix[i, j] = re, im, norm
    return matrix
