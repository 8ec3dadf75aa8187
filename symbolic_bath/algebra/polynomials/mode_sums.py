"""Words under sums with symbolic limits, and the collapse of their Kronecker deltas."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import sympy as sp

from symbolic_bath.algebra.polynomials.rewriting import Words
from symbolic_bath.algebra.polynomials.words import WordReader
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.domains import is_integer

Limit = tuple[sp.Symbol, sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Summand:
    """Σ coefficient · word over `limits`, outermost first, where all of `margins` are ≥ 0."""

    coefficient: sp.Expr
    word: tuple[sp.Expr, ...]
    limits: tuple[Limit, ...] = ()
    margins: tuple[sp.Expr, ...] = ()

    def renamed(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Summand":
        """The summand with `values` in place of symbols, bound by `limits` or not."""

        def put(parts: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
            return tuple(substituted(part, values) for part in parts)

        limits = tuple((j, *put((lower, upper))) for j, lower, upper in self.limits)
        return Summand(
            substituted(self.coefficient, values),
            put(self.word),
            tuple((values.get(j, j), lower, upper) for j, lower, upper in limits),
            put(self.margins),
        )

    def collapses(self) -> Iterator["Summand"]:
        """Equal summands with one sum less, by Σ_j δ_jk f(j) = f(k) for k in range, else 0."""
        outer = {index for index, _, _ in self.limits}
        factors = sp.Mul.make_args(self.coefficient)
        gaps = [x.args[0] - x.args[1] for x in factors if _is_plain_delta(x)]
        for limit in reversed(self.limits):
            index, lower, upper = limit
            inner = {j for j, _, _ in self.limits} - outer | {index}
            outer.remove(index)
            for value in (index + sign * gap for gap in gaps for sign in (1, -1)):
                if not value.free_symbols & inner and is_integer(value):
                    limits = tuple(other for other in self.limits if other is not limit)
                    margins = self.margins + range_margins(index, lower, upper)
                    yield replace(self, limits=limits, margins=margins).renamed({index: value})

    def within(self, assumptions: Assumptions) -> Assumptions:
        """The assumptions inside the sums."""
        margins = (margin for limit in self.limits for margin in range_margins(*limit))
        return assumptions.plus(*(margin >= 0 for margin in margins))


def range_margins(index: sp.Expr, lower: sp.Expr, upper: sp.Expr) -> tuple[sp.Expr, ...]:
    """What is at least zero exactly when the index is in range."""
    ends = ((lower, index - lower), (upper, upper - index))
    return tuple(margin for end, margin in ends if not end.is_infinite)


class SumReader(WordReader):
    """Reads a symbolic sum as its summand, with a fresh index, times a marker for its range."""

    def __init__(self, whole: sp.Expr, assumptions: Assumptions) -> None:
        super().__init__(whole, assumptions)
        self._ranges: dict[sp.Expr, Limit] = {}

    def read(self, expr: sp.Expr) -> Words:
        if not isinstance(expr, sp.Sum):
            if expr.is_Add and expr.has(sp.Sum):
                return self.algebra.total(map(self.read, expr.args))
            if expr.is_Mul and expr.has(sp.Sum):
                return self.algebra.product(*map(self.read, expr.args))
            return super().read(expr)
        body, index, lower, upper = outermost(expr)
        series = expr.is_commutative and (lower.is_infinite or upper.is_infinite)
        on_integers = (
            is_integer(lower) or lower.is_infinite and (upper.is_infinite or is_integer(upper))
        )
        if (upper - lower).is_Integer or series or not on_integers:
            return super().read(expr)
        fresh, marker = sp.Dummy(index.name, integer=True), sp.Dummy("range")
        self._ranges[marker] = (fresh, lower, upper)
        summand = self.read(substituted(body, {index: fresh}))
        return self.algebra.product(self.algebra.scalar(marker), summand)

    def summands(self, polynomial: Words) -> list[Summand]:
        """The terms of a polynomial, each under the sums that its markers stand for."""
        found = []
        for word, coefficient in self.terms(polynomial):
            for term in sp.Add.make_args(coefficient):
                markers = [marker for marker in self._ranges if marker in term.free_symbols]
                plain = term.xreplace(dict.fromkeys(markers, sp.S.One))
                found.append(Summand(plain, word, tuple(self._ranges[x] for x in markers)))
        return found

    def _inverse(self, expr: sp.Expr) -> Words:
        if expr.has(sp.Sum):
            return self._letter(sp.Pow(expr, -1, evaluate=False))
        return super()._inverse(expr)


def _is_plain_delta(expr: sp.Expr) -> bool:
    return isinstance(expr, sp.KroneckerDelta) and len(expr.args) == 2
