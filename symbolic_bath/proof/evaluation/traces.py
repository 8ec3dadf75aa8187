"""Traces and partial traces, summed over shells of equal total level."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from math import factorial, prod

import sympy as sp

from symbolic_bath.algebra.compounds import Evolved
from symbolic_bath.algebra.operators import UNITARY, Operator
from symbolic_bath.algebra.states import Ket, PartialTrace, Trace
from symbolic_bath.proof.evaluation.balls import Number
from symbolic_bath.proof.evaluation.extent import sites_in
from symbolic_bath.proof.evaluation.model import Model
from symbolic_bath.proof.evaluation.regrouping import product_of
from symbolic_bath.proof.evaluation.samples import low_states
from symbolic_bath.proof.evaluation.scope import Scope, is_scalar
from symbolic_bath.proof.evaluation.spectral import tabulated
from symbolic_bath.proof.evaluation.vectors import Map, State, Vector, by_columns, combination

# The map of an expression that is followed up to some reach.
Compiler = Callable[[sp.Expr, int], Map]
_REACH_STEP = 8


def trace_map(
    expr: Trace | PartialTrace,
    model: Model,
    scope: Scope,
    reach: int,
    act: Compiler,
) -> Map:
    """The map of the trace. `act` gives the map of a part of it."""
    space, slots = model.space, model.slots(expr.modes, scope)
    confined = _confined_slots(expr.operand, model, scope)
    sizes = [confined.get(slot, space.dimension(slot)) for slot in slots]
    finite_levels = sum(size - 1 for size in sizes if size)
    shortcut = isinstance(expr, Trace) and _diagonal(expr.operand, model, scope, reach, act)
    operand = shortcut or act(expr.operand, reach)

    def shells(start: State) -> Iterator[Vector]:
        for total in count() if None in sizes else range(finite_levels + 1):
            diagonal: list[tuple[Number, Vector]] = []
            for levels in space.shell(sizes, total):
                model.budget.spend(4 + len(slots))
                opened, sign = space.put(start, slots, levels)
                for state, amplitude in operand({opened: sign}).items():
                    rest, found, sign = space.take(state, slots)
                    if found == levels:
                        # The traced fermions count as the last, so that Tr_B[x_S ρ] = x_S Tr_B ρ.
                        kept = space.parity(start)
                        passed = (space.parity(opened) ^ kept) & (space.parity(rest) ^ kept)
                        diagonal.append((-sign if passed else sign, {rest: amplitude}))
            yield combination(diagonal, model.budget)

    def column(start: State) -> Vector:
        if None not in sizes:
            return combination(((1, shell) for shell in shells(start)), model.budget)
        least = reach + finite_levels + sum(space.quanta(start))
        return model.series(shells(start), least + scope.resolution.margin, scope)

    return by_columns(column, model.budget)


def _confined_slots(operand: sp.Expr, model: Model, scope: Scope) -> dict[int, int]:
    """How many levels of a slot survive the sample operator that acts on it first."""
    confined: dict[int, int] = {}
    touched: set[int] = set()
    for factor in (x for x in reversed(sp.Mul.make_args(operand)) if not is_scalar(x)):
        if isinstance(factor, Operator) and factor.kind != UNITARY:
            slots = model.slots(factor.support, scope)
            highest = low_states([model.space.dimension(slot) for slot in slots], model.variant)[-1]
            pairs = zip(slots, highest, strict=True)
            confined |= {slot: level + 1 for slot, level in pairs if slot not in touched}
            touched.update(slots)
        elif factor.has(Operator, Ket, PartialTrace):
            break
        else:
            touched.update(model.space.slots[site] for site in sites_in(factor, scope))
    return confined


def _diagonal(
    operand: sp.Expr, model: Model, scope: Scope, reach: int, act: Compiler
) -> Map | None:
    """For x(t) y, a map with the same diagonal (U|n⟩)† x U y|n⟩, which never applies U†."""
    space, factors = model.space, sp.Mul.make_args(operand)
    first = next((k for k, x in enumerate(factors) if not is_scalar(x)), 0)
    if not isinstance(evolved := factors[first], Evolved):
        return None
    # The terms of a series share U y, if they ask for the same reach.
    after, far = (
        product_of([evolved.propagator, *factors[first + 1 :]]),
        reach + -reach % _REACH_STEP,
    )
    start = scope.remembered(after, _tabulated, act(after, far))
    forward = act(evolved.propagator, reach)
    rest = act(product_of([*factors[:first], evolved.operator]), reach)

    def norm(state: State) -> int:
        return prod(map(factorial, space.quanta(state)))

    def apply(vector: Vector) -> Vector:
        [source] = vector
        if not (image := rest(start(vector))):
            return {}
        overlaps = (
            (x.conjugate() * Fraction(norm(state), norm(source)), {source: image[state]})
            for state, x in forward({source: 1}).items()
            if state in image
        )
        return combination(overlaps, space.budget)

    return apply


def _tabulated(expr: sp.Expr, scope: Scope, action: Map) -> Map:
    return tabulated(action, scope.budget)
