"""The values of symbols at one point, and what has been computed there."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, Protocol, TypeVar

import sympy as sp

from symbolic_bath.algebra.node import Node
from symbolic_bath.proof.evaluation.balls import Number
from symbolic_bath.proof.evaluation.resources import Budget, Resolution

Result = TypeVar("Result")


@lru_cache(maxsize=16384)
def symbols_in(expr: sp.Basic) -> frozenset[sp.Symbol]:
    return frozenset(expr.free_symbols)


@lru_cache(maxsize=16384)
def is_scalar(expr: sp.Basic) -> bool:
    """Whether `expr` is a number or a condition on numbers. SymPy's flag is unsure of some."""
    if isinstance(expr, Node) or expr.is_Symbol:
        return bool(expr.is_commutative)
    return all(map(is_scalar, expr.args))


class World(Protocol):
    """What a scalar needs beyond its symbols."""

    budget: Budget

    def opaque_value(self, expr: sp.Expr, scope: "Scope") -> Number:
        """The value of a trace, a matrix element or an undefined function."""


class Scope:
    """Bindings of symbols. A result is kept in the outermost scope that determines it."""

    def __init__(
        self, world: World, resolution: Resolution, bindings: dict[sp.Symbol, Number]
    ) -> None:
        self.world = world
        self.budget = world.budget
        self.resolution = resolution
        self.bits = resolution.bits
        self.bindings = bindings
        self._outer: tuple[Scope, sp.Symbol] | None = None
        self._results: dict[Hashable, Any] = {}

    def bind(self, symbol: sp.Symbol, value: Number) -> "Scope":
        """The scope inside this one in which `symbol` has that value."""
        key = ("bind", symbol, value)
        if key not in self._results:
            self.budget.spend(3)
            inner = Scope(self.world, self.resolution, {**self.bindings, symbol: value})
            inner._outer = self, symbol
            self._results[key] = inner
        return self._results[key]

    def at(self, resolution: Resolution) -> "Scope":
        """The same bindings at another resolution."""
        key = ("at", resolution)
        if key not in self._results:
            if self._outer is None:
                self._results[key] = Scope(self.world, resolution, self.bindings)
            else:
                outer, symbol = self._outer
                self._results[key] = outer.at(resolution).bind(symbol, self.bindings[symbol])
        return self._results[key]

    def moved(self, symbol: sp.Symbol, value: Number) -> "Scope":
        """As `bind`, but outermost, so that the terms of a sum share what is computed there."""
        if self._outer is None:
            return self.bind(symbol, value)
        outer, own = self._outer
        moved = outer.moved(symbol, value)
        return moved if own == symbol else moved.bind(own, self.bindings[own])

    def outermost(self) -> "Scope":
        return self if self._outer is None else self._outer[0].outermost()

    def remembered(
        self, expr: sp.Basic, compute: Callable[..., Result], *details: Hashable
    ) -> Result:
        """`compute(expr, scope, *details)`, done once for all scopes that agree on `expr`."""
        scope, symbols = self, symbols_in(expr)
        while scope._outer is not None and scope._outer[1] not in symbols:
            scope = scope._outer[0]
        key = (expr, compute, details)
        if key not in scope._results:
            self.budget.spend(3 + len(expr.args))
            scope._results[key] = compute(expr, scope, *details)
        return scope._results[key]
