"""Case splits that leave only concrete Pauli axes, and modes known to be different."""

from collections.abc import Iterator
from itertools import combinations, count

import sympy as sp

from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.algebra.operators import Operator, Pauli
from symbolic_bath.algebra.states import FockKet, Ket
from symbolic_bath.algebra.substitution import sign_facts, substituted, with_arguments
from symbolic_bath.algebra.unrolling import outermost, unrolled
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.provers.cases import Case
from symbolic_bath.scalars.assumptions import Assumptions

_LONGEST_WRITTEN_RANGE = 200


def index_symbols(expr: sp.Basic) -> set[sp.Symbol]:
    """The symbols, free or bound, that select a mode or a Pauli axis."""
    return set().union(*(part.free_symbols for part in expr.atoms(Mode, Pauli)))


def has_bound_indices(expr: sp.Basic) -> bool:
    """Whether a sum or product runs over modes or axes."""
    binders = expr.atoms(sp.Sum, sp.Product)
    return any(index_symbols(part) & set(part.variables) for part in binders)


def with_ranges_written_out(expr: sp.Basic) -> sp.Basic:
    """`expr` with each sum or product over a concrete range of modes or axes written out."""
    if isinstance(expr, sp.Sum | sp.Product) and index_symbols(expr) & set(expr.variables):
        _, _, lower, upper = outermost(expr)
        length = upper - lower
        if length.is_Integer and length < _LONGEST_WRITTEN_RANGE:
            combine = sp.Add if isinstance(expr, sp.Sum) else sp.Mul
            return combine(*map(with_ranges_written_out, unrolled(expr) or ()))
    return with_arguments(expr, with_ranges_written_out)


def index_cases(expr: sp.Expr, assumptions: Assumptions) -> Iterator[Case]:
    """Claims that together cover every value of the free indices and axes of `expr`.

    Where a sum still runs over modes, only the axes are split.
    """
    if assumptions.is_contradictory():
        return
    axes = [part.axis for part in sp.ordered(expr.atoms(Pauli))]
    if axis := next((x for x in axes if x.is_Symbol and x in expr.free_symbols), None):
        for value in (1, 2, 3):
            yield from index_cases(*_fixed(expr, assumptions, axis, sp.Integer(value)))
    elif has_bound_indices(expr):
        yield expr, assumptions
    elif (gap := _undecided_gap(expr, assumptions)) is not None:
        yield from index_cases(*_fixed(expr, assumptions, *_solved(gap)))
        yield from index_cases(expr, assumptions.plus(sp.Ne(gap, 0)))
    else:
        yield _numbered(expr, assumptions), assumptions


def _undecided_gap(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr | None:
    """A difference of indices that decides whether two modes or operators are one."""
    families = [((mode.species, mode.name), mode.index) for mode in modes_of(expr)]
    families += [(("", part.name), part.index) for part in sp.ordered(expr.atoms(Operator))]
    for (family, index), (other_family, other) in combinations(families, 2):
        if family != other_family or len(index) != len(other):
            continue
        gaps = [x - y for x, y in zip(index, other, strict=True) if x != y]
        free = all(gap.free_symbols <= expr.free_symbols for gap in gaps)
        if gaps and free and not any(assumptions.implies(sp.Ne(gap, 0)) for gap in gaps):
            return gaps[0]
    return None


def _solved(gap: sp.Expr) -> tuple[sp.Symbol, sp.Expr]:
    gap = gap.primitive()[1]
    for symbol in sp.ordered(gap.free_symbols):
        for value in (symbol - gap, symbol + gap):
            if not value.has(symbol):
                return symbol, value
    raise UnsupportedError(f"cannot tell when the mode indices coincide: {gap} = 0")


def _fixed(expr: sp.Expr, assumptions: Assumptions, symbol: sp.Symbol, value: sp.Expr) -> Case:
    facts = [substituted(fact, {symbol: value}) for fact in assumptions.facts]
    return substituted(expr, {symbol: value}), Assumptions([*facts, *sign_facts(symbol, value)])


def _numbered(expr: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """Give unused numbers to the symbolic modes, which are known to differ from all others."""
    expr = expr.xreplace({ket: _merged(ket) for ket in expr.atoms(Ket)})
    modes = modes_of(expr, *assumptions.facts)
    used = [int(entry) for mode in modes for entry in mode.index if entry.is_Integer]
    numbers = count(max(used, default=0) + 1)
    symbolic = [mode for mode in modes if mode.free_symbols]
    return expr.xreplace({mode: Mode(*mode.args[:2], sp.Tuple(next(numbers))) for mode in symbolic})


def _merged(ket: Ket) -> Ket:
    """The state with each mode named once. Only the vacuum may name one twice."""
    repeated = {mode for mode in ket.modes if ket.modes.count(mode) > 1}
    if not repeated:
        return ket
    pairs = list(zip(ket.modes, ket.labels, strict=False))
    if not isinstance(ket, FockKet) or any(n != 0 for mode, n in pairs if mode in repeated):
        raise UnsupportedError("a state names one mode twice when its indices coincide")
    return FockKet(*(sp.Tuple(*row) for row in zip(*dict(pairs).items(), strict=True)))
