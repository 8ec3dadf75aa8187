"""Evaluating the sums and products in an expression, within one region of the parameters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.binding import BINDERS
from symbolic_bath.sums.factors import collected, has_no_pole, has_zero_factor, terms_of
from symbolic_bath.sums.methods import (
    Effort,
    finite_sum,
    first_success,
    infinite_sum,
    reject_divergent,
)
from symbolic_bath.sums.products import term_product
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import (
    Divergent,
    Region,
    Singular,
    Undecided,
    Unsolved,
    expanded,
    threshold,
)
from symbolic_bath.sums.shifts import cancelled_shifts
from symbolic_bath.sums.steps import chosen_piece, is_step
from symbolic_bath.sums.terms import Term

MAX_WRITTEN_TERMS = 2000
_ALWAYS_WRITTEN = 30
_MAX_CUTS = 12
_OPERATIONS = {sp.Sum: sp.Add, sp.Product: sp.Mul}


@dataclass(frozen=True)
class Summation:
    """Replaces sums, products and step functions by what they equal in a region.

    Every method may raise `Undecided`. A sum with no closed form raises `Unsolved`, or if
    `lenient` stays a sum over 0 <= k <= last. Indices must have names of their own.
    """

    record: Record
    effort: Effort = Effort.EXHAUSTIVE
    lenient: bool = False

    def only_telescoping(self) -> "Summation":
        """The same evaluator, with no method but Gosper's."""
        return replace(self, effort=Effort.TELESCOPING, lenient=False)

    def resolve(self, expr: sp.Expr, region: Region) -> sp.Expr:
        """An expression equal to `expr` throughout `region`."""
        value = self._resolve(expr, region) if _has_work(expr) else expr
        if value.has(sp.nan, sp.zoo):
            raise Singular("the expression is undefined")
        return value

    def sum(
        self, summand: sp.Expr, k: sp.Symbol, lower: sp.Expr, upper: sp.Expr, region: Region
    ) -> sp.Expr:
        """Σ_{k=lower}^{upper} summand, with no sum left in it."""
        return replace(self, lenient=False)._over(sp.Sum, summand, k, lower, upper, region)

    def _resolve(self, expr: sp.Expr, region: Region) -> sp.Expr:
        if isinstance(expr, BINDERS):
            body, k, *ends = outermost(expr)
            lower, upper = (self.resolve(end, region) for end in ends)
            return self._over(expr.func, body, k, lower, upper, region)
        if expr.is_Mul:
            return self._product_of_factors(expr, region)
        if isinstance(expr, sp.Integral | sp.Subs | sp.Limit):
            return expr
        if not isinstance(expr, sp.Piecewise):
            expr = expr.func(*(self.resolve(arg, region) for arg in expr.args))
        piece = chosen_piece(expr, region) if is_step(expr) else None
        return expr if piece is None else self.resolve(piece, region)

    def _product_of_factors(self, product: sp.Mul, region: Region) -> sp.Expr:
        """Deltas come first: where one of them vanishes, the other factors are not looked at."""
        values = {}
        for factor in sorted(product.args, key=lambda x: not is_step(x)):
            values[factor] = self.resolve(factor, region)
            if is_step(factor) and values[factor] == 0:
                return sp.S.Zero
        return sp.Mul(*(values[factor] for factor in product.args))

    def _over(
        self,
        kind: type,
        body: sp.Expr,
        k: sp.Symbol,
        lower: sp.Expr,
        upper: sp.Expr,
        region: Region,
        cuts: int = 0,
    ) -> sp.Expr:
        """The sum or product, with its range cut wherever the body or a method asks."""

        def piece(start: sp.Expr, end: sp.Expr, part: sp.Expr = body) -> sp.Expr:
            return self._over(kind, part, k, start, end, region, cuts + 1)

        if lower is -sp.oo and upper is sp.oo:
            return _OPERATIONS[kind](piece(lower, sp.S.NegativeOne), piece(sp.S.Zero, upper))
        if lower is -sp.oo:
            return piece(-upper, sp.oo, body.xreplace({k: -k}))
        if not (is_integer(lower) and (upper is sp.oo or is_integer(upper))) or cuts > _MAX_CUTS:
            raise Unsolved(f"cannot go through the range from {lower} to {upper}")
        last = upper if upper is sp.oo else expanded(upper - lower)
        try:
            with self.record.attempt():
                return self._from_zero(kind, body.xreplace({k: k + lower}), k, last, region)
        except Undecided as question:
            if not question.value.has(k):
                raise
            cut = threshold(question, k)
        if not (region.decide(cut) and (last is sp.oo or region.decide(last + 1 - cut))):
            raise Unsolved(f"cannot cut the range of {k}")
        return _OPERATIONS[kind](piece(lower, lower + cut - 1), piece(lower + cut, upper))

    def _from_zero(
        self, kind: type, body: sp.Expr, k: sp.Symbol, last: sp.Expr, region: Region
    ) -> sp.Expr:
        empty = _OPERATIONS[kind].identity
        if last is not sp.oo and region.nonnegative(-last - 1):
            return empty
        if last.is_Integer and last < (
            MAX_WRITTEN_TERMS if _is_short(body, k) else _ALWAYS_WRITTEN
        ):
            return self._written_out(kind, body, k, last, region)
        known = len(self.record.proof.conditions)
        try:
            body = self.resolve(body, region.between(k, sp.S.Zero, last))
            if any(
                x.has(k) for x in self.record.proof.conditions[known:] if not isinstance(x, str)
            ):
                raise Unsolved(f"the convergence of an inner series depends on {k}")
            close = self._closed_sum if kind is sp.Sum else self._closed_product
            return empty if body == empty else self._or_kept(close, kind, body, k, last, region)
        except Singular:
            if last is sp.oo or region.decide(last):
                raise
            return empty
        except Unsolved:
            if last.is_Integer and last < MAX_WRITTEN_TERMS:
                return self._written_out(kind, body, k, last, region)
            raise

    def _written_out(
        self, kind: type, body: sp.Expr, k: sp.Symbol, last: sp.Expr, region: Region
    ) -> sp.Expr:
        values = [self.resolve(body.xreplace({k: sp.Integer(i)}), region) for i in range(last + 1)]
        self.record.note("writing out the terms")
        return _OPERATIONS[kind](*values)

    def _or_kept(
        self,
        close: Callable[[sp.Expr, sp.Symbol, sp.Expr, Region], sp.Expr],
        kind: type,
        body: sp.Expr,
        k: sp.Symbol,
        last: sp.Expr,
        region: Region,
    ) -> sp.Expr:
        try:
            with self.record.attempt():
                return close(body, k, last, region)
        except Unsolved as failure:
            if isinstance(failure, Singular) or not self.lenient:
                raise
        return kind(body, (k, 0, last))

    def _closed_sum(self, body: sp.Expr, k: sp.Symbol, last: sp.Expr, region: Region) -> sp.Expr:
        inside = region.between(k, sp.S.Zero, last)
        outer, inner = body.as_independent(k, as_Add=False)
        if has_zero_factor(outer, region):
            return sp.S.Zero
        # The poles of constant factors are asked about now, before any work would be lost.
        for factor in sp.Mul.make_args(outer):
            if factor.is_Pow and factor.exp.is_positive and factor.has(sp.factorial):
                terms_of(factor, region)
        patient = self.effort is Effort.NONE and has_no_pole(inner, inside)
        parts = collected(terms_of(inner, inside, patient), inside, k)
        if not parts:
            return sp.S.Zero
        if self.effort is Effort.NONE:
            if last is sp.oo and len(parts) == 1:
                reject_divergent(parts[0], k, region)
            raise Unsolved("sums are to be kept")
        try:
            _require_summable(parts, k, inside)
        except Unsolved:
            if last is sp.oo or (ends := cancelled_shifts(inner, k, last)) is None:
                raise
            self.record.note("telescoping")
            return outer * ends if region.decide(last) else sp.S.Zero
        if last is sp.oo:
            values = self._series(parts, k, region)
        elif region.decide(last):
            values = [finite_sum(part, k, last, region, self, self.effort) for part in parts]
        else:
            values = []
        return outer * sp.Add(*values)

    def _series(self, parts: list[Term], k: sp.Symbol, region: Region) -> list[sp.Expr]:
        try:
            return [infinite_sum(part, k, region, self.record, self.effort) for part in parts]
        except Divergent:
            if len(parts) == 1:
                raise
            raise Unsolved("a part of the series diverges, though the whole may not") from None

    def _closed_product(
        self, body: sp.Expr, k: sp.Symbol, last: sp.Expr, region: Region
    ) -> sp.Expr:
        inside = region.between(k, sp.S.Zero, last)
        parts = collected(terms_of(body, inside), inside)
        if last is sp.oo or len(parts) > 1 or self.effort is Effort.NONE:
            raise Unsolved("the product is infinite, or its factor is not hypergeometric")
        if not region.decide(last):
            return sp.S.One
        if not parts:
            return sp.S.Zero

        def multiply() -> sp.Expr:
            value = term_product(
                parts[0], k, last + 1, lambda power: self.sum(power, k, sp.S.Zero, last, region)
            )
            terms_of(value, region)
            return value

        value = first_success([multiply], self.record)
        self.record.note("products of linear factors")
        return value


def _require_summable(parts: list[Term], k: sp.Symbol, inside: Region) -> None:
    try:
        for part in parts:
            part.ratio(k)
        for part in parts:
            part.require_regular(inside)
    except Singular as failure:
        raise Unsolved(f"adding up the summands has left a pole: {failure}") from None


def _is_short(body: sp.Expr, k: sp.Symbol) -> bool:
    """Whether writing out the terms gives a number, and so stays short."""
    return body.free_symbols <= {k} and not body.has(*BINDERS)


@lru_cache(maxsize=8192)
def _has_work(expr: sp.Basic) -> bool:
    return isinstance(expr, BINDERS) or is_step(expr) or any(map(_has_work, expr.args))
