"""The values that the search tries for the symbols, from the simplest on."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle
from random import Random
from typing import NamedTuple

import sympy as sp

from symbolic_bath.algebra.compounds import Exp, Propagator
from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.operators import Operator, Pauli
from symbolic_bath.algebra.states import FockKet, PartialTrace, Trace
from symbolic_bath.proof.evaluation.domains import all_fit
from symbolic_bath.proof.evaluation.resources import Unreadable
from symbolic_bath.proof.evaluation.scope import symbols_in

_Q, _I = sp.Rational, sp.I
_INDICES = [_Q(k) for k in (1, 2, 3, 4, 0, -1)]
_INTEGERS = [_Q(k) for k in (0, 1, 2, 3, -1, 4, 5, -2, 6, 7, -3, 8, 9, 10)]
_REALS = [
    *(_Q(0), _Q(1), _Q(1, 2), _Q(2), _Q(-1), _Q(1, 3), _Q(1, 4), _Q(-1, 2), _Q(3), _Q(1, 5)),
    *(_Q(2, 3), _Q(3, 2), _Q(-2), _Q(1, 10), _Q(3, 7), _Q(-2, 7), _Q(4), _Q(5), _Q(-4), _Q(7)),
    *(_Q(1, 20), _Q(1, 50), _Q(-1, 10), _Q(9, 10), _Q(10), _Q(-7), _Q(13)),
]
_COMPLEX = [_I, _I / 2, 1 + _I, _Q(1, 3) + _I / 4, _Q(-1, 2) + _I / 3, -_I, -1 - 2 * _I, 1 + 4 * _I]
_IRRATIONAL = [sp.sqrt(2), -sp.sqrt(2), sp.pi, -sp.pi, _Q(1, 10) + _I / 10]

_FAST_STYLES = ("gentle", "tiny", "lowest", "least")
_INTEGER_RANGES = {
    "generic": (1, 4),
    "gentle": (1, 2),
    "tiny": (0, 2),
    "lowest": (0, 1),
    "least": (0, 1),
    "cold": (1, 2),
}
_MODULUS_RANGES = {
    "generic": (0.19, 0.7),
    "gentle": (0.09, 0.45),
    "tiny": (0.01, 0.15),
    "lowest": (0.04, 0.3),
    "least": (0.01, 0.06),
    "cold": (1.4, 2.1),
}


class Point(NamedTuple):
    """A value for each symbol, as a position in its list of candidates, and a set of samples."""

    positions: tuple[int, ...]
    variant: int


class Proposals:
    """Candidates for each symbol, and an endless deterministic sequence of points."""

    def __init__(
        self, symbols: Sequence[sp.Symbol], sides: Sequence[sp.Basic], facts: Sequence[sp.Basic]
    ) -> None:
        self.symbols = symbols
        roles = _roles(sp.Tuple(*sides, *facts))
        self.candidates = [
            _candidates(x, roles.get(x, ""), _thresholds(x, sides, facts)) for x in symbols
        ]
        self._coldness = _inverse_temperatures(sp.Tuple(*sides))
        self._edges = cycle(sorted(range(len(symbols)), key=lambda k: not symbols[k].is_integer))
        self._draw = Random(0)

    def values(self, point: Point) -> dict[sp.Symbol, sp.Expr]:
        triples = zip(self.symbols, self.candidates, point.positions, strict=True)
        return {symbol: candidates[k] for symbol, candidates, k in triples}

    def point(self, style: str, number: int) -> Point:
        """The next point in one of the styles of `_styled`, or with one symbol on its "edge"."""
        if style == "edge":
            point, place = self.point("generic", number), next(self._edges, None)
            simplest = (0 if k == place else x for k, x in enumerate(point.positions))
            return point._replace(positions=tuple(simplest))
        positions: list[int] = []
        for symbol, candidates in zip(self.symbols, self.candidates, strict=True):
            is_cold = symbol in self._coldness and style in _FAST_STYLES
            options = _styled(candidates, "cold" if is_cold else style)
            # Equal values hide slips that swap two symbols, so mostly avoid them.
            taken = [other[k] for other, k in zip(self.candidates, positions, strict=False)]
            unused = [k for k in options if candidates[k] not in taken]
            distinct = style in ("generic", "gentle", "tiny") and number % 2 == 0
            positions.append(self._draw.choice(distinct and unused or options))
        return Point(tuple(positions), number)

    def redrawn(self, point: Point, symbols: frozenset[sp.Symbol]) -> Point:
        """`point` with a new value for one of `symbols`, or of all if none of these is free."""
        places = [k for k, x in enumerate(self.symbols) if x in symbols] or range(len(self.symbols))
        positions = list(point.positions)
        if places:
            place = self._draw.choice(places)
            size = len(self.candidates[place])
            near = self._draw.randrange(min(size, 4))
            anywhere = min(self._draw.randrange(size), self._draw.randrange(size))
            is_count = self.symbols[place].is_integer and self._draw.random() < 0.7
            positions[place] = near if is_count else anywhere
        return point._replace(positions=tuple(positions))


@lru_cache(maxsize=1024)
def _styled(candidates: tuple[sp.Expr, ...], style: str) -> list[int]:
    """The positions of the candidates that suit a style.

    "generic" avoids special values, `_FAST_STYLES` and "cold" make series converge fast, "plain"
    takes the simplest few, and "wide" takes any.
    """
    numbers = [_approximately(x) for x in candidates]
    everything = list(range(len(numbers)))
    if style in ("wide", "plain"):
        return everything[:3] if style == "plain" else everything
    if all(x.is_Integer for x in candidates):
        least, most = _INTEGER_RANGES[style]
        return [k for k in everything if least <= numbers[k].real <= most] or everything[:3]
    low, high = _MODULUS_RANGES[style]
    suited = [k for k in everything if low < abs(numbers[k]) < high]
    if style != "generic":
        suited = [k for k in suited if numbers[k].real > 0 or numbers[k].imag] or suited
    return [k for k in suited if numbers[k].imag and numbers[k].real] or suited or everything


@lru_cache(maxsize=1024)
def _approximately(x: sp.Expr) -> complex:
    return complex(x)


@lru_cache(maxsize=1024)
def _candidates(symbol: sp.Symbol, role: str, extra: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
    if role.isdigit():
        pool = [sp.Integer(k) for k in range(1, int(role) + 1)]
    elif role or symbol.is_integer:
        usual = _INDICES if role == "index" else _INTEGERS
        pool = [*usual, *(x for x in extra if x.is_Integer)]
    else:
        pool = [*_REALS[:5], *_COMPLEX[:2], *_REALS[5:], *_COMPLEX[2:], _IRRATIONAL[-1], *extra]
    alike = sp.Symbol("x", **symbol.assumptions0)
    fitting = [x for x in pool if all_fit(alike, x)] or [
        x for x in _IRRATIONAL if all_fit(alike, x)
    ]
    if not fitting:
        raise Unreadable(f"no value was found for {symbol}")
    return tuple(dict.fromkeys(fitting))


def _roles(expr: sp.Basic) -> dict[sp.Symbol, str]:
    """The symbols that are a "count", an "index", or an axis up to some number."""
    roles: dict[str, set[sp.Basic]] = {"count": set(), "index": set()}
    for part in sp.preorder_traversal(expr):
        if isinstance(part, Mode | Operator):
            roles["index"].update(*map(symbols_in, part.index))
        elif isinstance(part, FockKet):
            roles["count"].update(part.labels)
        elif isinstance(part, sp.Sum | sp.Product):
            roles["count"].update(end for limit in part.limits for end in limit[1:])
        elif isinstance(part, sp.Contains):
            roles["count"].add(part.args[0])
        elif isinstance(part, Pauli):
            roles.setdefault("3", set()).add(part.axis)
        elif isinstance(part, sp.LeviCivita):
            roles.setdefault(str(len(part.args)), set()).update(part.args)
    return {x: role for role, holders in roles.items() for x in holders if x.is_Symbol}


def _inverse_temperatures(expr: sp.Basic) -> frozenset[sp.Symbol]:
    """The symbols of x in e^{−xH} and 1/(eˣ − 1): sums over thermal states want x large."""
    exponents = [
        part.args[0] for part in expr.atoms(Exp) if part.args[0].could_extract_minus_sign()
    ]
    exponents += [part.args[0] for part in expr.atoms(sp.coth)]
    for power in expr.atoms(sp.Pow):
        divides = power.exp.could_extract_minus_sign() and power.exp != -sp.S.Half
        if divides and power.base.is_Add:
            exponents += [x.args[0] for x in power.base.atoms(sp.exp)]
    weighted = expr.has(Trace, PartialTrace, sp.oo)
    times = [x for part in expr.atoms(sp.Derivative) for x, _ in part.variable_count]
    times += [x for part in expr.atoms(Propagator) for x in symbols_in(part.time)]
    return symbols_in(sp.Tuple(*(x for x in exponents if weighted and not x.has(sp.I, *times))))


def _thresholds(
    symbol: sp.Symbol, sides: Sequence[sp.Basic], facts: Sequence[sp.Basic]
) -> tuple[sp.Expr, ...]:
    """Values at and around the numbers with which conditions compare `symbol`."""
    deciding = (sp.Rel, sp.KroneckerDelta, sp.Min, sp.Max, sp.Heaviside, sp.Abs)
    conditions = [part for part in sp.Tuple(*sides, *facts).atoms(*deciding) if part.has(symbol)]
    marks = {abs(x) for part in conditions for x in part.atoms(sp.Rational) if 0 < abs(x) < 10**9}
    marks = {x for x in marks if x > 3 or x.q > 1}
    near = [y for x in sorted(marks)[:4] for y in (x, x + 1, x - 1, x / 2, x * _Q(11, 10), -x - 1)]
    return tuple(near)
