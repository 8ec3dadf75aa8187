"""The propagator of a Hamiltonian that may depend on time."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import sympy as sp

from symbolic_bath.algebra.compounds import Propagator
from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.calculus import flow
from symbolic_bath.proof.evaluation.resources import NoValue
from symbolic_bath.proof.evaluation.scalars import value
from symbolic_bath.proof.evaluation.scope import Scope, is_scalar, symbols_in
from symbolic_bath.proof.evaluation.space import Space
from symbolic_bath.proof.evaluation.spectral import operator_exponential, stays_finite, tabulated
from symbolic_bath.proof.evaluation.vectors import (
    Map,
    State,
    Vector,
    by_columns,
    combination,
    may_coincide,
)

TIME = sp.Dummy("s", real=True, dummy_index=0)
_HERMITIAN_AT = (Fraction(3, 7), Fraction(9, 11))

# The map of an expression in a scope, or of its adjoint.
Compiler = Callable[[sp.Expr, Scope, bool], Map]


@lru_cache(maxsize=128)
def hamiltonian_of(propagator: Propagator) -> sp.Expr:
    """H as an expression in `TIME`."""
    return propagator.hamiltonian(TIME)


@lru_cache(maxsize=128)
def _separated(hamiltonian: sp.Expr) -> dict[sp.Expr, sp.Expr] | None:
    """H(s) as Σ f(s)·X with constant X, by f; or None if it is not written so."""
    if TIME not in symbols_in(hamiltonian):
        return {sp.S.One: hamiltonian}
    if is_scalar(hamiltonian):
        return {hamiltonian: sp.S.One}
    if not (hamiltonian.is_Add or hamiltonian.is_Mul):
        return None
    parts = [_separated(part) for part in hamiltonian.args]
    if None in parts:
        return None
    pairs = [(sp.S.One, sp.S.One)] if hamiltonian.is_Mul else []
    for part in filter(None, parts):
        if hamiltonian.is_Add:
            pairs += part.items()
        else:
            pairs = [(f * g, x * y) for f, x in pairs for g, y in part.items()]
    grouped: dict[sp.Expr, sp.Expr] = {}
    for f, x in pairs:
        grouped[f] = grouped.get(f, sp.S.Zero) + x
    return grouped


class Evolution:
    """U(t), or its adjoint, as a map.

    Where the terms of H commute it is the exponential of their integrals, which also copes with
    a coupling that is singular at 0. Otherwise the Schrödinger equation is solved in steps.
    """

    def __init__(
        self,
        propagator: Propagator,
        scope: Scope,
        adjoint: bool,
        space: Space,
        compiled: Compiler,
        on_cut: Callable[[], None],
    ) -> None:
        self._hamiltonian = hamiltonian_of(propagator)
        self._scope, self._adjoint, self._space = scope, adjoint, space
        self._compiled = compiled
        self._time = value(propagator.time, scope)
        if not balls.is_real(self._time):
            raise NoValue("the time is not real")
        self._phase = balls.imaginary_unit(scope.bits) * (1 if adjoint else -1)
        self._is_hermitian = False
        separated = _separated(self._hamiltonian)
        self._terms = {f: scope.remembered(x, self._term) for f, x in (separated or {}).items()}
        self._stepped = by_columns(self._stepped_from, scope.budget)
        self._exponential = operator_exponential(self._integrated, space, scope.resolution, on_cut)

    def _term(self, expr: sp.Expr, scope: Scope) -> Map:
        return tabulated(self._compiled(expr, scope, False), scope.budget)

    def __call__(self, vector: Vector, reach: int) -> Vector:
        if self._time == 0 or not vector:
            return vector
        if not self._is_hermitian:
            self._require_hermitian(next(iter(vector)))
            self._is_hermitian = True
        if self._terms:
            try:
                return self._exponential(vector, reach)
            except _TermsDoNotCommute:
                self._terms = {}
        return self._stepped(vector)

    def _at(self, fraction: Fraction, adjoint: bool = False) -> Map:
        moment = self._scope.bind(TIME, fraction * self._time)
        return self._compiled(self._hamiltonian, moment, adjoint)

    def _require_hermitian(self, state: State) -> None:
        # Two steps away from the state, terms that annihilate it show themselves too.
        vector: Vector = {state: 1}
        for fraction in _HERMITIAN_AT:
            forward, backward = (self._at(fraction, adjoint)(vector) for adjoint in (False, True))
            if not may_coincide(forward, backward):
                raise NoValue("its Hamiltonian is not Hermitian")
            vector = forward | vector

    def _integrated(self, vector: Vector) -> Vector:
        for x, y in combinations(self._terms.values(), 2):
            if not may_coincide(x(y(vector)), y(x(vector))):
                raise _TermsDoNotCommute
        images = ((self._area(f) * self._phase, term(vector)) for f, term in self._terms.items())
        return combination(images, self._scope.budget)

    def _area(self, f: sp.Expr) -> balls.Number:
        if f == 1:
            return self._time
        return value(_integral(f), self._scope.bind(TIME, self._time))

    def _stepped_from(self, start: State) -> Vector:
        space, scope = self._space, self._scope
        if not stays_finite(self._at(_HERMITIAN_AT[0]), start, space):
            raise NoValue("its Hamiltonian does not commute with itself and mixes too many states")

        def slope(fraction: Fraction, state: Vector) -> Vector:
            hamiltonian = self._at(1 - fraction if self._adjoint else fraction)
            return combination([(self._phase * self._time, hamiltonian(state))], scope.budget)

        return flow(slope, {start: 1}, scope.resolution.tolerance, scope.budget, space.log_length)


class _TermsDoNotCommute(Exception):
    pass


@lru_cache(maxsize=128)
def _integral(f: sp.Expr) -> sp.Integral:
    return sp.Integral(f, (TIME, 0, TIME))
