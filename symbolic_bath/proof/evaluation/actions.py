"""The linear map that an operator, ket or bra stands for at a point."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.compounds import (
    Anticommutator,
    Commutator,
    Dissipator,
    Evolved,
    Exp,
    NormalOrdered,
    Propagator,
)
from symbolic_bath.algebra.modes import SPIN
from symbolic_bath.algebra.node import Dagger, Node
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli, Raise
from symbolic_bath.algebra.states import Bra, Ket, MatrixElement, PartialTrace, Trace
from symbolic_bath.proof.evaluation import balls, scalars, spectral
from symbolic_bath.proof.evaluation.balls import Number, integer, simplest
from symbolic_bath.proof.evaluation.evolution import Evolution
from symbolic_bath.proof.evaluation.extent import reach
from symbolic_bath.proof.evaluation.model import Model
from symbolic_bath.proof.evaluation.resources import NegativePower, NoValue, Unreadable
from symbolic_bath.proof.evaluation.scalars import value
from symbolic_bath.proof.evaluation.scope import Scope, is_scalar, symbols_in
from symbolic_bath.proof.evaluation.traces import trace_map
from symbolic_bath.proof.evaluation.vectors import Map, State, Vector, by_columns, combination

# f(X) = u e^{cX} + v e^{−cX}, as (c, u, v) in terms of the imaginary unit.
_BY_EXPONENTIALS: dict[type, Callable[[Number], tuple[Number, Number, Number]]] = {
    sp.cosh: lambda i: (1, 1, 1),
    sp.sinh: lambda i: (1, 1, -1),
    sp.cos: lambda i: (i, 1, 1),
    sp.sin: lambda i: (i, -i, i),
}


class Frame(NamedTuple):
    """How an expression is read: as its adjoint, inside `:…:`, and up to which Fock level."""

    reach: int
    adjoint: bool = False
    ordered: bool = False

    def flipped(self) -> "Frame":
        return self._replace(adjoint=not self.adjoint)


class Evaluator(Model):
    """Gives every node its meaning in one `Model`."""

    def opaque_value(self, expr: sp.Expr, scope: Scope) -> Number:
        if isinstance(expr, AppliedUndef):
            return self.function_value(expr, [value(x, scope) for x in expr.args], scope)
        try:
            inputs = tuple(value(x, scope) for x in _varying_scalars(expr))
        except NoValue:
            return self._closed_value(expr, scope)
        # The terms of a double series share few moments: Tr[a†ˢ⁻ᵖ aˢ⁻ᵖ ρ] depends on s − p alone.
        if (key := (expr, inputs, scope.resolution)) not in self._closed_values:
            self._closed_values[key] = self._closed_value(expr, scope)
        return self._closed_values[key]

    @cached_property
    def _closed_values(self) -> dict[Hashable, Number]:
        return {}

    def _closed_value(self, expr: sp.Expr, scope: Scope) -> Number:
        if isinstance(expr, MatrixElement):
            frame = Frame(sum(reach(part, scope) for part in expr.args))
            closed = self._chain(expr.args, scope, frame)
        elif isinstance(expr, Trace):
            closed = self._trace(expr, scope, Frame(reach(expr.operand, scope)))
        else:
            raise Unreadable(f"{type(expr).__name__} cannot be evaluated")
        result = closed({self.space.empty: 1})
        if result.keys() - {self.space.empty}:
            raise Unreadable(f"{expr} is not a number")
        return result.get(self.space.empty, 0)

    def action(self, expr: sp.Expr, scope: Scope, frame: Frame) -> Map:
        """The map of `expr`."""
        return scope.remembered(expr, self._compile, frame)

    def _compile(self, expr: sp.Expr, scope: Scope, frame: Frame) -> Map:
        if is_scalar(expr):
            factor = _conjugated(value(expr, scope), frame)
            return lambda vector: combination([(factor, vector)], self.budget)
        for kind, rule in _RULES:
            if isinstance(expr, kind):
                if frame.ordered and isinstance(expr, _NOT_ORDERABLE):
                    raise Unreadable("normal ordering is defined for bosons and fermions only")
                return rule(self, expr, scope, frame)
        raise Unreadable(f"{type(expr).__name__} cannot be evaluated")

    def _mixture(self, terms: Sequence[tuple[Number, Map]]) -> Map:
        return lambda vector: combination(((c, term(vector)) for c, term in terms), self.budget)

    def _sum(self, expr: sp.Add, scope: Scope, frame: Frame) -> Map:
        return self._mixture([(1, self.action(term, scope, frame)) for term in expr.args])

    def _product(self, expr: sp.Mul, scope: Scope, frame: Frame) -> Map:
        return self._chain(expr.args, scope, frame)

    def _chain(self, factors: Sequence[sp.Expr], scope: Scope, frame: Frame) -> Map:
        return self._composed([(factor, scope) for factor in factors], frame)

    def _composed(self, factors: Sequence[tuple[sp.Expr, Scope]], frame: Frame) -> Map:
        """The product of the factors, leftmost first."""
        coefficient: Number = 1
        steps: list[tuple[Map, bool]] = []
        for factor, scope in factors if frame.adjoint else reversed(factors):
            if is_scalar(factor):
                coefficient = coefficient * _conjugated(value(factor, scope), frame)
            else:
                steps.append((self.action(factor, scope, frame), _may_be_singular(factor)))
        watchful = any(singular for _, singular in steps)

        def apply(vector: Vector) -> Vector:
            dropped: Vector = {}
            for step, singular in steps:
                # N⁻¹ a†a is not 0 on |0⟩ just because a leaves nothing for N⁻¹ to fail on.
                if singular and dropped:
                    step(dropped)
                image = step(vector)
                if watchful and len(image) < len(vector):
                    dropped |= {state: 1 for state in vector if not step({state: 1})}
                vector = image
                if not vector and not watchful:
                    break
            return vector if coefficient == 1 else combination([(coefficient, vector)], self.budget)

        return apply

    def _ladder(self, expr: Ladder, scope: Scope, frame: Frame) -> Map:
        slot = self.slot(expr.mode, scope)
        if frame.ordered and expr.mode.species == SPIN:
            raise Unreadable("normal ordering is defined for bosons and fermions only")
        if isinstance(expr, Raise) == frame.adjoint:
            return self.space.ladder(slot, -1)
        return self.space.ladder(slot + frame.ordered * len(self.space.sites), 1)

    def _pauli(self, expr: Pauli, scope: Scope, frame: Frame) -> Map:
        slot = self.slot(expr.mode, scope)
        up, down = self.space.ladder(slot, 1), self.space.ladder(slot, -1)
        axis = integer(value(expr.axis, scope), "an axis")
        if axis == 1:
            return self._mixture([(1, up), (1, down)])
        if axis == 2:
            i = balls.imaginary_unit(scope.bits)
            return self._mixture([(-i, up), (i, down)])
        if axis == 3:
            return self._mixture([(1, lambda v: up(down(v))), (-1, lambda v: down(up(v)))])
        raise NoValue("an axis is not 1, 2 or 3")

    def _operator(self, expr: Operator, scope: Scope, frame: Frame) -> Map:
        return scope.remembered(expr, self.arbitrary_operator, frame.adjoint)

    def _ket(self, expr: Ket, scope: Scope, frame: Frame) -> Map:
        return self.state(expr, scope, frame.adjoint, frame.reach)

    def _dagger(self, expr: Dagger | Bra, scope: Scope, frame: Frame) -> Map:
        return self.action(expr.args[0], scope, frame.flipped())

    def _bracket(self, expr: Commutator | Anticommutator, scope: Scope, frame: Frame) -> Map:
        forward, backward = (self._chain(x, scope, frame) for x in (expr.args, expr.args[::-1]))
        return self._mixture([(1, forward), (-1 if isinstance(expr, Commutator) else 1, backward)])

    def _dissipator(self, expr: Dissipator, scope: Scope, frame: Frame) -> Map:
        jump, state = expr.args
        back = Dagger(jump)
        words = (jump, state, back), (back, jump, state), (state, back, jump)
        half = balls.reciprocal(-2)
        chains = (self._chain(word, scope, frame) for word in words)
        return self._mixture(list(zip((1, half, half), chains, strict=True)))

    def _evolved(self, expr: Evolved, scope: Scope, frame: Frame) -> Map:
        return self._chain((Dagger(expr.propagator), expr.operator, expr.propagator), scope, frame)

    def _propagator(self, expr: Propagator, scope: Scope, frame: Frame) -> Map:
        # The terms of a series differ in reach, and should still share one propagator.
        shared = frame if _has_cutoffs(expr.args[0]) else frame._replace(reach=0)
        evolution = scope.remembered(expr, self._evolution, shared)
        return lambda vector: evolution(vector, frame.reach)

    def _evolution(self, expr: Propagator, scope: Scope, frame: Frame) -> Evolution:
        def compiled(part: sp.Expr, at: Scope, adjoint: bool) -> Map:
            return self.action(part, at, Frame(frame.reach, adjoint))

        return Evolution(expr, scope, frame.adjoint, self.space, compiled, self.note_cut)

    def _exponential(self, expr: Exp, scope: Scope, frame: Frame) -> Map:
        return self._exponential_of(self.action(expr.args[0], scope, frame), scope, frame)

    def _exponential_of(self, exponent: Map, scope: Scope, frame: Frame) -> Map:
        apply = spectral.operator_exponential(exponent, self.space, scope.resolution, self.note_cut)
        return lambda vector: apply(vector, frame.reach)

    def _power(self, expr: sp.Pow, scope: Scope, frame: Frame) -> Map:
        times = simplest(value(expr.exp, scope)) if is_scalar(expr.exp) else None
        if not isinstance(times, int):
            return self._function(expr, scope, frame)
        self.budget.spend(abs(times))
        base = expr.base
        if isinstance(base, sp.factorial | sp.gamma) and times < 0:
            return self._function(expr, scope, frame)
        if times >= 0:
            return self._chain([base] * times or [sp.S.One], scope, frame)
        if isinstance(base, Ladder):
            raise NegativePower("it holds a negative power of a ladder operator")
        if isinstance(base, Exp | Propagator):
            inverse = Exp(-base.args[0]) if isinstance(base, Exp) else Dagger(base)
            return self._chain([inverse] * -times, scope, frame)
        step = spectral.operator_inverse(self.action(base, scope, frame), self.budget)

        def apply(vector: Vector) -> Vector:
            for _ in range(-times):
                vector = step(vector)
            return vector

        return apply

    def _function(self, expr: sp.Expr, scope: Scope, frame: Frame) -> Map:
        if isinstance(expr, _NO_FUNCTIONS) or not all(isinstance(x, sp.Expr) for x in expr.args):
            raise Unreadable(f"{type(expr).__name__} of an operator cannot be evaluated")
        if expr.func in _BY_EXPONENTIALS:
            return self._by_exponentials(expr, scope, frame)
        reciprocal = expr.is_Pow and isinstance(expr.base, sp.factorial | sp.gamma)
        parts = (expr.base.args[0], expr.exp) if reciprocal else expr.args

        def function(eigenvalues: list[Number]) -> Number:
            found = (_conjugated(x, frame) for x in eigenvalues)
            arguments = [value(x, scope) if is_scalar(x) else next(found) for x in parts]
            if reciprocal:
                if scalars.is_reciprocal_of_pole(expr.base, *arguments):
                    return 0
                arguments[0] = scalars.applied(expr.base, arguments[:1], scope)
            apply = self.function_value if isinstance(expr, AppliedUndef) else scalars.applied
            return _conjugated(apply(expr, arguments, scope), frame)

        operators = [self.action(x, scope, frame) for x in parts if not is_scalar(x)]
        return spectral.operator_function(function, operators, scope.bits, self.budget)

    def _by_exponentials(self, expr: sp.Function, scope: Scope, frame: Frame) -> Map:
        rate, *weights = _BY_EXPONENTIALS[expr.func](balls.imaginary_unit(scope.bits))
        argument = self.action(expr.args[0], scope, frame)
        halves = [weight * balls.reciprocal(2) for weight in weights]
        exponents = [self._mixture([(factor, argument)]) for factor in (rate, -rate)]
        exponentials = [self._exponential_of(exponent, scope, frame) for exponent in exponents]
        return self._mixture(list(zip(halves, exponentials, strict=True)))

    def _normal_ordered(self, expr: NormalOrdered, scope: Scope, frame: Frame) -> Map:
        """Annihilators act at once, while creators wait in twin slots and act last."""
        parked = self.action(expr.args[0], scope, frame._replace(ordered=True))
        size = len(self.space.sites)

        def released(state: State) -> Vector:
            vector: Vector = {state[:size] + (0,) * size: 1}
            for slot in reversed(range(size)):
                for _ in range(state[size + slot]):
                    vector = self.space.ladder(slot, 1)(vector)
            return vector

        release = by_columns(released, self.budget)
        return parked if frame.ordered else lambda vector: release(parked(vector))

    def _trace(self, expr: Trace | PartialTrace, scope: Scope, frame: Frame) -> Map:
        if frame.adjoint:
            expr = expr.func(Dagger(expr.operand), expr.args[1])
        return trace_map(
            expr, self, scope, frame.reach, lambda x, far: self.action(x, scope, Frame(far))
        )

    def _sum_over_index(self, expr: sp.Sum, scope: Scope, frame: Frame) -> Map:
        body, index, lower, upper = scalars.peeled(expr)
        runs = scalars.index_runs(lower, upper, scope)
        if isinstance(runs, range):
            return self._mixture(
                [(1, self.action(body, scope.bind(index, k), frame)) for k in runs]
            )

        def term(k: int) -> Map:
            inner = scope.bind(index, k)
            own_reach = frame.reach + reach(body, inner) * _has_cutoffs(body)
            return self.action(body, inner, frame._replace(reach=own_reach))

        def along(run: tuple[int, int], vector: Vector) -> Vector:
            top = max((sum(self.space.quanta(state)) for state in vector), default=0)
            least = scalars.quiet_after(body, index, run, scope) + frame.reach + top
            return self.series((term(k)(vector) for k in count(*run)), least, scope)

        return lambda vector: combination(((1, along(run, vector)) for run in runs), self.budget)

    def _product_over_index(self, expr: sp.Product, scope: Scope, frame: Frame) -> Map:
        body, index, lower, upper = scalars.peeled(expr)
        runs = scalars.index_runs(lower, upper, scope)
        if not isinstance(runs, range):
            raise Unreadable("an infinite product of operators cannot be evaluated")
        return self._composed([(body, scope.bind(index, k)) for k in runs], frame)

    def _calculus(self, expr: sp.Derivative | sp.Integral, scope: Scope, frame: Frame) -> Map:
        carry_out = scalars.derivative if isinstance(expr, sp.Derivative) else scalars.integral
        return lambda vector: carry_out(
            expr, scope, lambda x, at: self.action(x, at, frame)(vector), self.space.log_length
        )

    def _selection(self, expr: sp.Expr, scope: Scope, frame: Frame) -> Map:
        return self.action(*scalars.selected(expr, scope), frame)


def _conjugated(x: Number, frame: Frame) -> Number:
    return x.conjugate() if frame.adjoint else x


@lru_cache(maxsize=1024)
def _varying_scalars(expr: sp.Basic) -> tuple[sp.Expr, ...]:
    """Numbers that together fix the value of `expr`: its whole exponents, or else its symbols."""
    if expr.is_Pow and expr.exp.is_integer:
        return *_varying_scalars(expr.base), expr.exp
    if isinstance(expr, sp.Add | sp.Mul | Trace | MatrixElement | Evolved):
        return tuple(x for part in expr.args for x in _varying_scalars(part))
    return tuple(sp.ordered(symbols_in(expr)))


@lru_cache(maxsize=4096)
def _may_be_singular(expr: sp.Basic) -> bool:
    if is_scalar(expr):
        return False
    if expr.is_Pow and not is_scalar(expr.base) and expr.exp.is_negative:
        return True
    return isinstance(expr, sp.Function) or any(map(_may_be_singular, expr.args))


@lru_cache(maxsize=1024)
def _has_cutoffs(expr: sp.Basic) -> bool:
    return any(
        isinstance(part, Node)
        and not isinstance(part, Ladder | Pauli | Dagger)
        or isinstance(part, sp.Sum | sp.Function)
        and not is_scalar(part)
        for part in sp.preorder_traversal(expr)
    )


_NOT_ORDERABLE = (Pauli, Operator, Ket, Propagator, PartialTrace)
_NO_FUNCTIONS = (sp.conjugate, sp.transpose, sp.Abs, sp.re, sp.im, sp.arg)
_RULES: list[tuple[type | tuple[type, ...], Callable[..., Map]]] = [
    (Ladder, Evaluator._ladder),
    (sp.Mul, Evaluator._product),
    (sp.Add, Evaluator._sum),
    (sp.Pow, Evaluator._power),
    (Pauli, Evaluator._pauli),
    (Operator, Evaluator._operator),
    (Ket, Evaluator._ket),
    ((Dagger, Bra, sp.adjoint), Evaluator._dagger),
    ((Commutator, Anticommutator), Evaluator._bracket),
    (Dissipator, Evaluator._dissipator),
    ((Exp, sp.exp), Evaluator._exponential),
    (Propagator, Evaluator._propagator),
    (Evolved, Evaluator._evolved),
    (NormalOrdered, Evaluator._normal_ordered),
    (PartialTrace, Evaluator._trace),
    (sp.Sum, Evaluator._sum_over_index),
    (sp.Product, Evaluator._product_over_index),
    ((sp.Derivative, sp.Integral), Evaluator._calculus),
    ((sp.Piecewise, sp.Subs, sp.UnevaluatedExpr), Evaluator._selection),
    ((sp.Function, sp.Min, sp.Max), Evaluator._function),
]
