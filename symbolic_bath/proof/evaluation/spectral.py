"""Exponentials, inverses and other functions of a linear map."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count

from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.balls import Number, log_size, may_vanish, reciprocal
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, Resolution
from symbolic_bath.proof.evaluation.rounded import context, enclosed, exponential, midpoint
from symbolic_bath.proof.evaluation.series import series_sum
from symbolic_bath.proof.evaluation.space import Space
from symbolic_bath.proof.evaluation.vectors import (
    Map,
    State,
    Vector,
    add_to,
    by_columns,
    combination,
    reachable,
)

_MAX_SECTOR = 64
_MAX_DIAGONALISED = 12


def tabulated(operator: Map, budget: Budget) -> Map:
    """`operator`, with the image of each basis state computed once."""
    return by_columns(lambda state: operator({state: 1}), budget)


def stays_finite(operator: Map, state: State, space: Space) -> bool:
    """Whether `operator` keeps `state` in a small invariant subspace."""
    ceiling = 2 * sum(space.quanta(state)) + 6

    def watched(vector: Vector) -> Vector:
        image = operator(vector)
        if any(sum(space.quanta(target)) > ceiling for target in image):
            raise OverflowError
        return image

    try:
        return reachable(watched, state, _MAX_SECTOR) is not None
    except OverflowError:
        return False


def operator_exponential(
    exponent: Map, space: Space, resolution: Resolution, on_cut: Callable[[], None]
) -> Callable[[Vector, int], Vector]:
    """e^X by its series, for a vector and the reach to which an infinite image is followed."""
    budget, bits = space.budget, resolution.bits
    exponent = tabulated(exponent, budget)

    def terms(vector: Vector, shift: Number) -> Iterator[Vector]:
        for k in count(1):
            yield vector
            image = exponent(vector)
            if shift:
                add_to(image, vector, -shift)
            vector = combination([(balls.as_ball(Fraction(1, k), bits), image)], budget)
            if not vector:
                return

    def column(state: State) -> Vector:
        # Taking out the diagonal element leaves a much shorter series.
        image = exponent({state: 1})
        shift = image.pop(state, 0)
        total: Vector = {state: 1}
        if image:
            least_terms = len(reachable(exponent, state, _MAX_SECTOR) or ())
            series = terms(total, shift)
            total, _ = series_sum(
                series, least_terms, resolution.tolerance, budget, space.log_length
            )
        budget.spend(bits // 3 if shift else 0)
        return combination([(exponential(shift, bits), total)], budget)

    in_sectors = by_columns(column, budget)
    finite: dict[State, bool] = {}

    def apply(vector: Vector, reach: int) -> Vector:
        for state in vector:
            if state not in finite:
                finite[state] = stays_finite(exponent, state, space)
            if not finite[state]:
                on_cut()
                series, least = terms(vector, 0), reach + resolution.margin
                return series_sum(series, least, resolution.tolerance, budget, space.log_length)[0]
        return in_sectors(vector)

    return apply


def _sector(operator: Map, state: State, limit: int) -> list[State]:
    states = reachable(operator, state, limit)
    if states is None:
        raise NoValue("it takes a function of an operator that mixes too many states")
    return states


def operator_inverse(operator: Map, budget: Budget) -> Map:
    """The inverse, by Gaussian elimination in each finite invariant subspace."""
    operator = tabulated(operator, budget)

    def column(start: State) -> Vector:
        states = _sector(operator, start, _MAX_SECTOR)
        # Each pair keeps image = operator(source).
        pending: list[tuple[Vector, Vector]] = [(operator({s: 1}), {s: 1}) for s in states]
        solved: dict[State, tuple[Vector, Vector]] = {}
        for state in states:
            pending.sort(key=lambda pair: log_size(pair[0].get(state, 0)))
            pivot = pending.pop()
            scale = reciprocal(pivot[0].pop(state, 0))
            image, source = (combination([(scale, part)], budget) for part in pivot)
            for other_image, other_source in (*pending, *solved.values()):
                budget.spend(1 + len(image) + len(source))
                if factor := other_image.pop(state, 0):
                    add_to(other_image, image, -factor)
                    add_to(other_source, source, -factor)
            solved[state] = image, source
        return solved[start][1]

    return by_columns(column, budget)


def operator_function(
    function: Callable[[list[Number]], Number], operators: Sequence[Map], bits: int, budget: Budget
) -> Map:
    """f(X, Y, …) for diagonal operators, or f(X) for one that can be diagonalised in a sector."""
    operators = [tabulated(operator, budget) for operator in operators]

    def column(state: State) -> Vector:
        images = [operator({state: 1}) for operator in operators]
        if all(image.keys() <= {state} for image in images):
            diagonal = function([image.get(state, 0) for image in images])
            return {state: diagonal} if diagonal else {}
        if len(operators) > 1:
            raise NoValue("it takes a function of several operators that are not diagonal")
        parts = _eigenparts(operators[0], state, bits, budget)
        return combination(((function([root]), part) for root, part in parts), budget)

    return by_columns(column, budget)


def _eigenparts(
    operator: Map, state: State, bits: int, budget: Budget
) -> Iterator[tuple[Number, Vector]]:
    """The eigenvalues in the sector of `state`, each with the component of `state` for it."""
    roots = _eigenvalues(operator, _sector(operator, state, _MAX_DIAGONALISED), bits, budget)

    def without(root: Number, vector: Vector) -> Vector:
        return combination([(1, operator(vector)), (-root, vector)], budget)

    for root in roots:
        part: Vector = {state: 1}
        for other in roots:
            if other is not root:
                part = combination([(reciprocal(root - other), without(other, part))], budget)
        if not all(map(may_vanish, without(root, part).values())):
            raise NoValue("it takes a function of an operator that cannot be diagonalised")
        yield root, part


def _eigenvalues(operator: Map, states: list[State], bits: int, budget: Budget) -> list[Number]:
    budget.spend(bits * len(states) ** 3)
    columns = [operator({state: 1}) for state in states]
    entries = [x for column in columns for x in column.values()]
    scale = max(map(log_size, entries))
    error = (max(*map(balls.log_error, entries), scale - bits) + scale) / 2
    mp = context(bits)
    matrix = mp.matrix([[midpoint(column.get(row, 0), mp) for column in columns] for row in states])
    try:
        found = mp.eig(matrix, left=False, right=False)
    except (RuntimeError, ZeroDivisionError):
        raise NoValue("the eigenvalues of an operator in it were not found") from None
    roots: list[Number] = []
    for eigenvalue in found:
        root = enclosed(eigenvalue, bits) + balls.uncertainty(error + 4)
        if not any(may_vanish(root - other) for other in roots):
            roots.append(root)
    return roots
