"""One concrete world: a space of states, and samples for everything that is arbitrary."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import factorial, prod
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.modes import FERMION, Mode, indexed_name
from symbolic_bath.algebra.operators import GENERAL, UNITARY, Operator
from symbolic_bath.algebra.states import CoherentKet, FockKet, Ket
from symbolic_bath.proof.evaluation import balls, functions
from symbolic_bath.proof.evaluation.balls import Number, integer
from symbolic_bath.proof.evaluation.domains import fits_declaration
from symbolic_bath.proof.evaluation.extent import site_of
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, TooCostly
from symbolic_bath.proof.evaluation.rounded import exponential
from symbolic_bath.proof.evaluation.samples import (
    low_states,
    sample_function,
    sample_ket,
    sample_matrix,
)
from symbolic_bath.proof.evaluation.scalars import value
from symbolic_bath.proof.evaluation.scope import Scope
from symbolic_bath.proof.evaluation.series import series_sum
from symbolic_bath.proof.evaluation.space import ABSENT, Space
from symbolic_bath.proof.evaluation.vectors import Map, State, Vector, add_to, by_columns

_MAX_SAMPLE_STATES = 64


class Sample(NamedTuple):
    """What fixes a sample operator or ket. `kind` is None for a ket."""

    name: str
    kind: str | None
    arity: int
    variant: int
    states: tuple[State, ...]
    parities: tuple[int, ...]

    @property
    def seed(self) -> tuple[object, ...]:
        return self[:4]


class Model:
    """The samples of one `variant`. It records which of them an evaluation has used."""

    def __init__(self, variant: int, definitions: Mapping[type, sp.Lambda], budget: Budget) -> None:
        self.variant = variant
        self.definitions = definitions
        self.budget = budget
        self.space = Space((), 2, False, budget)
        self.samples: dict[Sample, None] = {}
        self.calls: dict[type, dict[tuple[Number, ...], None]] = {}
        self.was_cut = False

    def note_cut(self) -> None:
        """Record that an infinite vector was cut off, so that high levels are not to be trusted."""
        self.was_cut = True

    def series(self, terms: Iterator[Vector], least: int, scope: Scope) -> Vector:
        """The sum of at least `least` vectors, and of as many more as matter."""
        tolerance = scope.resolution.tolerance
        total, cut = series_sum(terms, least, tolerance, self.budget, self.space.log_length)
        if cut and any(entry != ABSENT for state in total for entry in state):
            self.note_cut()
        return total

    def slot(self, mode: Mode, scope: Scope) -> int:
        site = site_of(mode, scope)
        if site not in self.space.slots:
            raise NoValue("it has a mode outside its space")
        return self.space.slots[site]

    def slots(self, modes: Sequence[Mode], scope: Scope) -> list[int]:
        """The different slots of `modes`, in order; with no modes, the whole space."""
        return list(dict.fromkeys(self.slot(mode, scope) for mode in modes)) or self.space.whole

    def formula(self, function: type, arity: int) -> sp.Lambda:
        """What an undefined function stands for."""
        return self.definitions.get(function) or sample_function(function, arity, self.variant)

    def function_value(self, call: AppliedUndef, arguments: list[Number], scope: Scope) -> Number:
        formula = self.formula(call.func, len(arguments))
        if len(formula.variables) != len(arguments):
            raise NoValue(f"{call.func} is called with different numbers of arguments")
        inner = scope.outermost()
        for variable, argument in zip(formula.variables, arguments, strict=True):
            inner = inner.bind(variable, argument)
        result = value(formula.expr, inner)
        if not fits_declaration(result, call.func):
            raise NoValue(f"no sample was found for {call.func}")
        self.calls.setdefault(call.func, {})[tuple(arguments)] = None
        return result

    def _sample(self, name: str, kind: str | None, arity: int, slots: list[int]) -> Sample:
        sizes = [self.space.dimension(slot) for slot in slots]
        if prod(size or 2 for size in sizes) > _MAX_SAMPLE_STATES:
            raise TooCostly("an arbitrary operator in it acts on too many modes")
        states = low_states(sizes, self.variant)
        fermions = [k for k, slot in enumerate(slots) if self.space.species[slot] == FERMION]
        parities = tuple(sum(state[k] for k in fermions) % 2 for state in states)
        sample = Sample(name, kind, arity, self.variant, tuple(states), parities)
        self.samples[sample] = None
        return sample

    def arbitrary_operator(self, operator: Operator, scope: Scope, adjoint: bool) -> Map:
        space, bits = self.space, scope.bits
        slots = self.slots(operator.support, scope)
        columns = self._sample_columns(operator, slots, scope, adjoint)

        def column(state: State) -> Vector:
            rest, levels, sign = space.take(state, slots)
            if levels not in columns:
                return {state: 1} if operator.kind == UNITARY else {}
            length = space.length(slots, levels, bits, 1)
            return space.ket(slots, columns[levels], bits)({rest: sign * length})

        return by_columns(column, self.budget)

    def _sample_columns(
        self, operator: Operator, slots: list[int], scope: Scope, adjoint: bool
    ) -> dict[State, Vector]:
        name = _name_at(operator.name, operator.index, scope)
        sample = self._sample(name, operator.kind, len(operator.arguments), slots)
        x = sum(k * value(x, scope) for k, x in enumerate(operator.arguments, start=1))
        if not balls.is_real(x) and operator.kind != GENERAL:
            raise NoValue(f"{name} has a complex argument")
        self.budget.spend(20 + (16 if x else 8) * len(sample.states) ** 2)
        unit = balls.imaginary_unit(scope.bits)
        columns: dict[State, Vector] = {state: {} for state in sample.states}
        matrix = sample_matrix(sample.seed, operator.kind, list(sample.parities), x)
        for (i, j), (re, im, denominator) in matrix.items():
            entry = (re + im * unit) * balls.reciprocal(denominator)
            row, column = (j, i) if adjoint else (i, j)
            entry = entry.conjugate() if adjoint else entry
            add_to(columns[sample.states[column]], {sample.states[row]: entry})
        return columns

    def state(self, ket: Ket, scope: Scope, adjoint: bool, reach: int) -> Map:
        """The map of a ket, or of its bra."""
        slots = self.slots(ket.modes, scope)
        if len(slots) < len(ket.modes):
            if not isinstance(ket, FockKet) or any(label != 0 for label in ket.labels):
                raise NoValue("two modes of one state coincide")
            ket = FockKet(ket.args[0], sp.Tuple(*ket.labels[: len(slots)]))
        if isinstance(ket, CoherentKet):
            return self._coherent(
                slots, [value(x, scope) for x in ket.labels], scope, adjoint, reach
            )
        amplitudes = self._amplitudes(ket, slots, scope)
        if adjoint:
            return self.space.bra(slots, lambda levels: amplitudes.get(levels, 0), scope.bits)
        return self.space.ket(slots, amplitudes, scope.bits)

    def _amplitudes(self, ket: Ket, slots: list[int], scope: Scope) -> Vector:
        if isinstance(ket, FockKet):
            levels = tuple(integer(value(label, scope), "a Fock label") for label in ket.labels)
            sizes = map(self.space.dimension, slots)
            exists = all(0 <= n < (size or n + 1) for n, size in zip(levels, sizes, strict=True))
            return {levels: 1} if exists else {}
        sample = self._sample(_name_at(ket.labels[0].name, ket.labels[1:], scope), None, 0, slots)
        unit = balls.imaginary_unit(scope.bits)
        amplitudes = sample_ket(sample.seed, list(sample.parities))
        return {sample.states[k]: re + im * unit for k, (re, im) in amplitudes.items()}

    def _coherent(
        self, slots: list[int], labels: list[Number], scope: Scope, adjoint: bool, reach: int
    ) -> Map:
        factors = [
            self._coherent_mode(slot, alpha, scope, adjoint, reach)
            for slot, alpha in zip(slots, labels, strict=True)
        ]

        def apply(vector: Vector) -> Vector:
            for factor in factors:
                vector = factor(vector)
            return vector

        return apply

    def _coherent_mode(
        self, slot: int, alpha: Number, scope: Scope, adjoint: bool, reach: int
    ) -> Map:
        bits, resolution = scope.bits, scope.resolution
        norm = exponential(balls.real_part(alpha * alpha.conjugate()) * Fraction(-1, 2), bits)

        def amplitude(levels: State) -> Number:
            root = functions.square_root(Fraction(1, factorial(levels[0])), bits)
            return norm * functions.power(alpha, levels[0], bits, self.budget) * root

        if adjoint:
            return self.space.bra([slot], amplitude, bits)
        self.note_cut()
        terms: Iterator[Vector] = ({(n,): amplitude((n,))} for n in range(10**6))
        least = reach + resolution.margin
        return self.space.ket(
            [slot], series_sum(terms, least, resolution.tolerance, self.budget)[0], bits
        )


def _name_at(name: str, index: Sequence[sp.Expr], scope: Scope) -> str:
    return indexed_name(name, tuple(integer(value(entry, scope), "an index") for entry in index))
