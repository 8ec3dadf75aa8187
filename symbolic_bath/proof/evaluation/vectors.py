"""Sparse vectors: dictionaries from basis states to amplitudes."""

from collections.abc import Callable, Iterable
from math import inf
from typing import TypeAlias

from symbolic_bath.proof.evaluation.balls import Number, log_size, may_vanish, uncertainty
from symbolic_bath.proof.evaluation.resources import Budget

State: TypeAlias = tuple[int, ...]
Vector: TypeAlias = dict[State, Number]
Map: TypeAlias = Callable[[Vector], Vector]
# log₂ of the length of a basis state.
Lengths: TypeAlias = Callable[[State], float]


def as_vector(x: Number) -> Vector:
    """A number as a vector of one dimension."""
    return {} if x == 0 else {(): x}


def unit_lengths(state: State) -> float:
    return 0.0


def add_to(total: Vector, vector: Vector, factor: Number = 1) -> None:
    """total += factor · vector. Only an amplitude that is exactly zero is dropped."""
    unscaled = factor == 1
    for state, amplitude in vector.items():
        value = amplitude if unscaled else amplitude * factor
        if state in total:
            value = total[state] + value
        if value:
            total[state] = value
        else:
            total.pop(state, None)


def combination(terms: Iterable[tuple[Number, Vector]], budget: Budget) -> Vector:
    """Σ factor · vector."""
    total: Vector = {}
    for factor, vector in terms:
        budget.spend(1 + 2 * len(vector))
        add_to(total, vector, factor)
    return total


def log_norm(vector: Vector, lengths: Lengths) -> float:
    """log₂ of the largest component."""
    return max((log_size(x) + lengths(state) for state, x in vector.items()), default=-inf)


def doubt(vector: Vector, log_factor: float = 0) -> Vector:
    """Balls around zero, as large as the amplitudes times 2^log_factor."""
    return {
        state: uncertainty(log_size(x) + log_factor, getattr(x, "is_real", True))
        for state, x in vector.items()
    }


def may_coincide(left: Vector, right: Vector) -> bool:
    return all(may_vanish(left.get(state, 0) - right.get(state, 0)) for state in left | right)


def by_columns(column: Callable[[State], Vector], budget: Budget) -> Map:
    """The linear map with the given images of basis states, each computed once."""
    columns: dict[State, Vector] = {}

    def apply(vector: Vector) -> Vector:
        for state in vector:
            if state not in columns:
                columns[state] = column(state)
        return combination(((x, columns[state]) for state, x in vector.items()), budget)

    return apply


def reachable(operator: Map, start: State, limit: int) -> list[State] | None:
    """The states to which powers of `operator` lead from `start`, if at most `limit`."""
    found = [start]
    seen = {start}
    for state in found:
        fresh = [image for image in operator({state: 1}) if image not in seen]
        found.extend(fresh)
        seen.update(fresh)
        if len(found) > limit:
            return None
    return found
