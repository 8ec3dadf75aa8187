"""Case distinctions on integer parameters, made only when a computation asks for one.

Code that needs the sign of an integer calls `Region.decide`. If the facts do not settle it,
`Undecided` unwinds to whoever can split: the sum whose index it mentions, or else `by_cases`.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.names import unused_name

Result = TypeVar("Result")

MAX_CASES = 400
_MAX_LISTED_VALUES = 24
_MAX_DEPTH = 16


class Undecided(Exception):
    """The work depends on whether `value >= 0` or, with a `modulus`, on its remainder."""

    def __init__(self, value: sp.Expr, modulus: int | None = None) -> None:
        self.value, self.modulus = value, modulus


class Unsolved(UnsupportedError):
    """The method at hand does not apply."""


class Singular(Unsolved):
    """An expression has a pole on the whole region."""


class Divergent(Singular):
    """A series diverges on the whole region, but for special values of continuous parameters."""


@dataclass(frozen=True)
class Region:
    """A set of parameter values: the `assumptions`, of which `path` came from case distinctions.

    `values` eliminates the parameters that the path pins down; `quotients` maps each symbol
    that a split by remainder introduced back to the original parameters.
    """

    assumptions: Assumptions
    path: tuple[Boolean, ...] = ()
    values: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    quotients: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    def nonnegative(self, value: sp.Expr) -> bool:
        """True only if `value >= 0` is proved."""
        return _nonnegative(self.assumptions, value)

    def positive(self, value: sp.Expr) -> bool:
        """True only if `value > 0` is proved."""
        return self.assumptions.signs(value) <= {1} and self.assumptions.is_real(value)

    def nonzero(self, value: sp.Expr) -> bool:
        """True only if `value != 0` is proved."""
        return 0 not in self.assumptions.signs(value)

    def decide(self, value: sp.Expr) -> bool:
        """Whether the integer `value` is at least 0. Raises `Undecided` if that varies."""
        value = expanded(value)
        if self.nonnegative(value):
            return True
        if self.nonnegative(-value - 1):
            return False
        raise Undecided(_primitive(value))

    def decide_zero(self, value: sp.Expr) -> bool:
        """Whether the integer `value` is 0. Raises `Undecided` if that varies."""
        value = expanded(value)
        if _primitive(value) + _primitive(-value) != 0 and not value.is_Integer:
            return False
        if self.nonzero(value):
            return False
        return self.decide(value) and self.decide(-value)

    def between(self, index: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> "Region":
        """This region with `lower <= index <= upper` as well."""
        limits = [index - lower] + ([] if upper is sp.oo else [upper - index])
        return self.assuming(limits)

    def assuming(self, values: Iterable[sp.Expr]) -> "Region":
        """This region with each of the `values` at least 0 as well."""
        return replace(self, assumptions=self.assumptions.plus(*map(_at_least_zero, values)))

    def fresh(self, name: str, *expressions: sp.Basic) -> sp.Symbol:
        """An integer symbol whose name is neither in the facts nor in `expressions`."""
        return fresh_symbol(name, (*self.assumptions.facts, *expressions))

    def specialise(self, expr: sp.Expr) -> sp.Expr:
        """`expr` without the parameters that are pinned down here."""
        for symbol, value in self.values:
            expr = expr.xreplace({symbol: value})
        return expr

    def restore(self, expr: sp.Expr) -> sp.Expr:
        """`expr` in the original parameters."""
        for symbol, value in reversed(self.quotients):
            expr = expr.xreplace({symbol: value})
        return expr

    @property
    def codimension(self) -> int:
        """How many equations cut this region out."""
        return len(self.values) - len(self.quotients)

    def split(self, question: Undecided) -> list["Region"]:
        """Regions that cover this one, in each of which `question` has an answer."""
        if question.modulus:
            parts = self._by_remainder(question.value, question.modulus)
        else:
            parts = [*self._side(question.value), *self._side(-question.value - 1)]
        return [part for part in parts if not part.assumptions.is_contradictory()]

    def _side(self, value: sp.Expr) -> list["Region"]:
        side = self._taking(_at_least_zero(value))
        if side.assumptions.is_contradictory():
            return []
        count = side._values_taken(value, _MAX_LISTED_VALUES)
        if count is None:
            return [side._pinned(value)]
        return [self._equating(value - i)._pinned(value) for i in range(count)]

    def _values_taken(self, value: sp.Expr, most: int) -> int | None:
        """A small count such that 0 <= value < count, if there is one."""
        if not (self.nonnegative(most - value) and self.nonnegative(value)):
            return None
        return next(i + 1 for i in range(most + 1) if self.nonnegative(i - value))

    def _pinned(self, value: sp.Expr) -> "Region":
        region = self
        for symbol in sp.ordered(value.free_symbols - dict(self.values).keys()):
            count = region._values_taken(symbol, 2) if symbol.is_integer else None
            if count and region.nonnegative(symbol - count + 1):
                region = replace(region, values=(*region.values, (symbol, sp.Integer(count - 1))))
        return region

    def _equating(self, value: sp.Expr) -> "Region":
        region = self._taking(sp.Eq(value, 0, evaluate=False))
        for symbol in reversed(list(sp.ordered(value.free_symbols))):
            rate = slope(value, symbol)
            if symbol.is_integer and rate in (1, -1):
                solution = (symbol, expanded(symbol - value / rate))
                return replace(region, values=(*self.values, solution))
        return region

    def _by_remainder(self, value: sp.Expr, modulus: int) -> list["Region"]:
        rates = {symbol: slope(value, symbol) for symbol in sp.ordered(value.free_symbols)}
        open_ = [x for x, rate in rates.items() if x.is_integer and rate and rate % modulus]
        if not open_ or modulus > _MAX_LISTED_VALUES:
            raise Unsolved(f"cannot tell {value} modulo {modulus}")
        symbol = open_[0]
        quotient = sp.Symbol(f"{symbol.name}//{modulus}", integer=True)
        return [
            Region(
                self.assumptions.plus(sp.Eq(symbol - modulus * quotient, rest, evaluate=False)),
                (*self.path, sp.Eq(sp.Mod(symbol, modulus), rest)),
                (*self.values, (symbol, modulus * quotient + rest)),
                (*self.quotients, (quotient, (symbol - rest) / modulus)),
            )
            for rest in range(modulus)
        ]

    def _taking(self, fact: Boolean) -> "Region":
        return replace(self, assumptions=self.assumptions.plus(fact), path=(*self.path, fact))


def by_cases(work: Callable[[Region], Result], whole: Region) -> Iterator[tuple[Region, Result]]:
    """Run `work` on regions that cover `whole`, splitting wherever it raises `Undecided`."""
    pending = [whole]
    for _ in range(MAX_CASES):
        if not pending:
            return
        region = pending.pop()
        try:
            result = work(region)
        except Undecided as question:
            if len(region.path) - len(whole.path) >= _MAX_DEPTH:
                break
            pending.extend(reversed(region.split(question)))
        else:
            yield region, result
    raise Unsolved("too many cases")


def threshold(question: Undecided, index: sp.Symbol) -> sp.Expr:
    """The first value of `index` at which the answer to `question` has changed."""
    rate = slope(question.value, index)
    if question.modulus or rate is None or not rate.is_Integer or rate == 0:
        raise Unsolved(f"cannot split the range of {index} by {question.value}")
    rest = expanded(question.value - rate * index)
    if rate > 0:
        return -floor_quotient(rest, int(rate))
    return floor_quotient(rest, int(-rate)) + 1


def floor_quotient(value: sp.Expr, divisor: int) -> sp.Expr:
    """The integer `value // divisor`, asking for remainders where they matter."""
    constant, rest = expanded(value).as_coeff_Add()
    if any(c % divisor for c in rest.as_coefficients_dict().values() if rest != 0):
        raise Undecided(rest, divisor)
    return rest / divisor + constant // divisor


def slope(value: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    """The coefficient of `symbol` in the expanded `value`, or None if it is not linear."""
    rate = sp.S.Zero
    for term in sp.Add.make_args(value):
        if symbol in term.free_symbols:
            part = term / symbol
            if symbol in part.free_symbols:
                return None
            rate += part
    return rate


@lru_cache(maxsize=8192)
def expanded(value: sp.Expr) -> sp.Expr:
    """`value` with products of sums multiplied out, so that equal linear forms look alike."""
    if value.is_Add:
        return sp.Add(*map(expanded, value.args))
    if value.is_Mul and any(factor.is_Add for factor in value.args):
        return sp.expand_mul(sp.Mul(*map(expanded, value.args)), deep=False)
    return value


def fresh_symbol(name: str, expressions: Iterable[sp.Basic]) -> sp.Symbol:
    """An integer symbol called `name`, with primes added until `expressions` do not use it."""
    taken = {symbol.name for expr in expressions for symbol in expr.atoms(sp.Symbol)}
    return sp.Symbol(unused_name(name, taken), integer=True)


def _primitive(value: sp.Expr) -> sp.Expr:
    """The integer form with coprime coefficients that is at least 0 exactly when `value` is."""
    constant, rest = value.as_coeff_Add()
    coefficients = rest.as_coefficients_dict().values()
    if rest == 0 or not all(c.is_Integer for c in (constant, *coefficients)):
        return value
    if not all(term.is_integer for term in rest.as_coefficients_dict()):
        return value
    divisor = math.gcd(*map(int, coefficients))
    return rest / divisor + constant // divisor


def _at_least_zero(value: sp.Expr) -> Boolean:
    return sp.Ge(value, 0, evaluate=False)


@lru_cache(maxsize=16384)
def _nonnegative(assumptions: Assumptions, value: sp.Expr) -> bool:
    return bool(value >= 0) if value.is_Rational else assumptions.is_nonnegative(value)
