"""Linear inequalities over the reals and the integers, by Fourier–Motzkin elimination."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

MAX_ROWS = 400


class Row(NamedTuple):
    """The inequality Σ c·x + constant ≥ 0, or > 0 if strict.

    Variables are numbered, and those with even numbers are integers.
    """

    terms: tuple[tuple[int, int], ...]
    constant: int
    strict: bool


def make_row(terms: Mapping[int, Fraction | int], constant: Fraction | int, strict: bool) -> Row:
    """The row in lowest terms, rounded inwards if all its variables are integers."""
    scale = lcm(constant.denominator, *(c.denominator for c in terms.values()))
    whole = sorted((x, int(c * scale)) for x, c in terms.items() if c)
    offset = int(constant * scale)
    divisor = gcd(*(c for _, c in whole))
    if whole and all(x % 2 == 0 for x, _ in whole):
        offset, strict = offset - strict, False
    else:
        divisor = gcd(divisor, offset) or 1
    return Row(tuple((x, c // divisor) for x, c in whole), offset // divisor, strict)


def is_infeasible(rows: Iterable[Row]) -> bool:
    """True only if no point satisfies all the rows."""
    current = set(rows)
    while len(current) <= MAX_ROWS:
        if any(not row.terms and row.constant < row.strict for row in current):
            return True
        below: dict[int, list[Row]] = {}
        above: dict[int, list[Row]] = {}
        for row in current:
            for x, c in row.terms:
                (below if c > 0 else above).setdefault(x, []).append(row)
        shared = below.keys() & above.keys()
        if not shared:
            return False
        # A variable that is bounded on one side only can always be chosen to satisfy its rows.
        kept = {row for row in current if row.terms and all(x in shared for x, _ in row.terms)}
        if len(kept) < len(current):
            current = kept
            continue
        x = min(shared, key=lambda y: (y % 2 == 0, len(below[y]) * len(above[y]), y))
        current.difference_update(below[x], above[x])
        current.update(_eliminate(x, low, high) for low in below[x] for high in above[x])
    return False


def _eliminate(x: int, low: Row, high: Row) -> Row:
    first, second = dict(low.terms), dict(high.terms)
    p, q = -second[x], first[x]
    terms = {y: p * first.get(y, 0) + q * second.get(y, 0) for y in first | second}
    return make_row(terms, p * low.constant + q * high.constant, low.strict or high.strict)
