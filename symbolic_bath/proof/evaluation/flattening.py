"""Matrices and tensor products, rewritten as kets and bras of further modes.

Where the notation has more than one reading, the claim is `Unreadable` and is never refuted.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product

import sympy as sp
from sympy.core.symbol import Str

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.compounds import Anticommutator, Commutator
from symbolic_bath.algebra.modes import FERMION, SPIN, Mode, modes_of, new_mode, sorted_modes
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli, Raise
from symbolic_bath.algebra.states import Bra, FockKet, Ket, MatrixElement, PartialTrace, Trace
from symbolic_bath.proof.evaluation.resources import Unreadable
from symbolic_bath.proof.evaluation.scope import is_scalar
from symbolic_bath.proof.evaluation.shapes import common_shape, matrix_shape
from symbolic_bath.proof.evaluation.space import ROW, SYSTEM

ROW_MODE = new_mode(ROW, "row")
_SPIN_SHAPES = {(2, 2), (2, 1), (1, 2)}
_PAULI_ROWS = {1: ((0, 1), (1, 0)), 2: ((0, -sp.I), (sp.I, 0)), 3: ((1, 0), (0, -1))}


def rebuilt(expr: sp.Basic, change: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
    """`expr` with `change` applied to its arguments, and none of SymPy's rules."""
    parts = [change(part) for part in expr.args]
    if all(new is old for new, old in zip(parts, expr.args, strict=True)):
        return expr
    if isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function):
        return expr.func(*parts, evaluate=False)
    return expr.func(*parts)


def flattened(sides: Sequence[sp.Expr]) -> tuple[list[sp.Expr], tuple[int, int] | None]:
    """The sides with no `MatrixLiteral` or `Tensor`, and their shape if they are matrices."""
    both = sp.Tuple(*sides)
    if both.has(MatrixLiteral):
        both = _with_spin_read(both)
    shape = None
    if both.has(MatrixLiteral):
        _require_one_reading(both)
        shape = common_shape(list(both))
        both = _on_row_mode(both)
    if both.has(Tensor):
        both = _Places(both).assigned(both, None)
    if both.has(PartialTrace):
        both = _with_traces_placed(both, modes_of(both))
    return list(both), shape


def _with_traces_placed(expr: sp.Basic, modes: Sequence[Mode]) -> sp.Basic:
    """A trace that names no modes runs over those that no partial trace has removed."""
    if isinstance(expr, sp.Tuple | Trace | PartialTrace | MatrixElement):
        parts = [part for argument in expr.args for part in _open_parts(argument)]
        if any(map(_is_unplaced, parts)) and any(isinstance(x, PartialTrace) for x in parts):
            raise Unreadable("it is unclear whether an operator in it acts on the traced modes")
    if isinstance(expr, Trace) and not expr.modes and expr.has(PartialTrace):
        left = [mode for mode in modes if _acts_on(expr.operand, mode)]
        if not left:
            raise Unreadable("it is unclear which space a partial trace in it leaves")
        expr = Trace(expr.operand, sp.Tuple(*left))
    return rebuilt(expr, lambda part: _with_traces_placed(part, modes))


def _open_parts(expr: sp.Basic) -> list[sp.Basic]:
    """The partial traces, and the operators and kets that name no modes, outside of all traces."""
    if isinstance(expr, PartialTrace) or _is_unplaced(expr):
        return [expr]
    inside = () if isinstance(expr, Trace | MatrixElement) else expr.args
    return [part for argument in inside for part in _open_parts(argument)]


def _outer(rows: Sequence[Sequence[sp.Expr]], mode: Mode, levels: Sequence[int]) -> sp.Expr:
    """Σ |i⟩ entry ⟨j|. A column is a ket and a row a bra."""

    def kets(count: int) -> list[list[sp.Expr]]:
        states = [[FockKet(sp.Tuple(mode), sp.Tuple(levels[k]))] for k in range(count)]
        return states if count > 1 else [[]]

    terms = [
        sp.Mul(*ket, entry, *map(Bra, bra), evaluate=False)
        for ket, row in zip(kets(len(rows)), rows, strict=True)
        for bra, entry in zip(kets(len(row)), row, strict=True)
    ]
    return sp.Add(*terms, evaluate=False)


def _with_spin_read(both: sp.Tuple) -> sp.Tuple:
    """Identify the only spin with the index of the 2×2 matrices, where that is the meaning."""
    spins = [mode for mode in modes_of(both) if mode.species == SPIN]
    spins = [mode for mode in spins if _acts_on(both, mode)] or spins
    literals = both.atoms(MatrixLiteral)
    numeric = [x for x in literals if all(map(is_scalar, x.args))]
    shapes = {(len(x.rows), len(x.rows[0])) for x in literals}
    if len(numeric) < len(literals):
        if not _are_blocks_of_a_spin(both, spins):
            return both
    elif len(spins) != 1:
        return both
    elif both.has(Tensor):
        return _spin_as_matrices(both)

    def convert(part: sp.Basic) -> sp.Basic:
        if isinstance(part, MatrixLiteral):
            return _outer(part.rows, spins[0], (1, 0))
        if isinstance(part, Trace) and part.modes and part.has(MatrixLiteral):
            part = Trace(part.operand, sp.Tuple(*sorted_modes([*part.modes, *spins])))
        return rebuilt(part, convert)

    return convert(both) if shapes <= _SPIN_SHAPES else both


def _are_blocks_of_a_spin(both: sp.Tuple, spins: Sequence[Mode]) -> bool:
    """Whether matrices of operators act on a spin that stands beside them, as in aσ₊ + a†σ₋."""
    literals = both.atoms(MatrixLiteral)
    around = both.xreplace({x: sp.Dummy(commutative=False) for x in literals})
    shapes = {x: (len(x.rows), len(x.rows[0])) for x in literals}
    candidates = [x for x in literals if shapes[x] in _SPIN_SHAPES]
    beside = [spin for spin in spins if around.has(spin)]
    free = [x for x in candidates if any(not _acts_on(x, spin) for spin in beside)]
    in_tensor = any(tensor.has(MatrixLiteral) for tensor in both.atoms(Tensor))
    if len(spins) == 1 and len(free) == len(literals) and not in_tensor:
        return True
    numeric = [x for x in candidates if len(spins) == 1 and all(map(is_scalar, x.args))]
    if any(shapes[x] == (2, 2) for x in (*free, *numeric)):
        raise Unreadable("a 2×2 matrix in it may or may not act on a spin")
    return False


def _acts_on(expr: sp.Basic, mode: Mode) -> bool:
    """Whether `expr` may act on `mode`, which is neither traced out nor inside a number."""
    if isinstance(expr, Trace | MatrixElement):
        return False
    if isinstance(expr, PartialTrace) and mode in expr.modes:
        return False
    return expr == mode or _is_unplaced(expr) or any(_acts_on(x, mode) for x in expr.args)


def _spin_as_matrices(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, Pauli) and expr.axis in _PAULI_ROWS:
        return MatrixLiteral.of(_PAULI_ROWS[expr.axis])
    if isinstance(expr, Ladder) and expr.mode.species == SPIN:
        up = int(isinstance(expr, Raise))
        return MatrixLiteral.of(((0, up), (1 - up, 0)))
    if isinstance(expr, Mode):
        raise Unreadable("it is unclear on which space a matrix in a tensor product acts")
    return rebuilt(expr, _spin_as_matrices)


def _require_one_reading(both: sp.Tuple) -> None:
    """Beside matrices of numbers, an operator might be meant as a matrix itself."""

    def outside(expr: sp.Basic) -> bool:
        if isinstance(expr, MatrixLiteral) or is_scalar(expr) and not expr.has(MatrixLiteral):
            return False
        return isinstance(expr, Ladder | Pauli | Operator | Ket) or any(map(outside, expr.args))

    numeric = all(is_scalar(row) for x in both.atoms(MatrixLiteral) for row in x.args)
    if numeric and outside(both):
        raise Unreadable("it is unclear whether its operators act on the index of its matrices")


def _on_row_mode(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, MatrixLiteral):
        if any(matrix_shape(entry) for row in expr.rows for entry in row):
            raise Unreadable("a matrix has a matrix as an entry")
        return _with_rows([[_on_row_mode(entry) for entry in row] for row in expr.rows])
    if isinstance(expr, Commutator | Anticommutator) and expr.has(MatrixLiteral):
        return _on_row_mode(expr.written_out())
    if isinstance(expr, Tensor) and expr.has(MatrixLiteral):
        entries = reduce(_kronecker, map(_entries, expr.args))
        return _with_rows(entries)
    if isinstance(expr, Trace | PartialTrace) and matrix_shape(expr.operand):
        if expr.modes or expr.has(Operator):
            raise Unreadable("it is unclear which trace of a matrix of operators is meant")
        operand = _on_row_mode(expr.operand)
        kets = [_row(k) for k in range(len(_entries(expr.operand)))]
        return sp.Add(*(MatrixElement(Bra(ket), operand, ket) for ket in kets))
    return rebuilt(expr, _on_row_mode)


def _with_rows(rows: Sequence[Sequence[sp.Expr]]) -> sp.Expr:
    return _outer(rows, ROW_MODE, range(max(len(rows), len(rows[0]))))


def _row(k: int) -> FockKet:
    return FockKet(sp.Tuple(ROW_MODE), sp.Tuple(k))


def _entries(matrix: sp.Expr) -> list[list[sp.Expr]]:
    shape = matrix_shape(matrix)
    if shape is None:
        raise Unreadable("a factor of a Kronecker product has no size")
    flat = _on_row_mode(matrix)
    bras = [[Bra(_row(i))] * (shape[0] > 1) for i in range(shape[0])]
    kets = [[_row(j)] * (shape[1] > 1) for j in range(shape[1])]
    return [[sp.Mul(*bra, flat, *ket, evaluate=False) for ket in kets] for bra in bras]


def _kronecker(x: list[list[sp.Expr]], y: list[list[sp.Expr]]) -> list[list[sp.Expr]]:
    return [
        [sp.Mul(left, right, evaluate=False) for left, right in product(outer, inner)]
        for outer, inner in product(x, y)
    ]


class _Places:
    """Gives each place of the tensor products its own copy of what several places share."""

    def __init__(self, both: sp.Tuple) -> None:
        tensors = list(sp.ordered(both.atoms(Tensor)))
        if any(factor.has(Tensor) for tensor in tensors for factor in tensor.args):
            raise Unreadable("tensor products are nested")
        self._places: dict[sp.Basic, set[int]] = {}
        for tensor in tensors:
            for place, factor in enumerate(tensor.args):
                for thing in _spaces_in(factor):
                    self._places.setdefault(thing, set()).add(place)
        modes = [thing for thing in self._places if isinstance(thing, Mode)]
        self._copied = len(modes) < len(self._places) or any(
            len(places) > 1 for places in self._places.values()
        )
        unclear = any(mode.species == FERMION for mode in modes) or (
            len({len(tensor.args) for tensor in tensors}) > 1
        )
        if self._copied and unclear or any(mode.free_symbols for mode in modes):
            raise Unreadable("it is unclear on which spaces its tensor products act")
        known = set().union(*self._places.values()) if self._copied else set()
        for tensor in (x for trace in both.atoms(Trace) for x in trace.atoms(Tensor)):
            if any(is_scalar(x) and k not in known for k, x in enumerate(tensor.args)):
                raise Unreadable("the trace of an identity factor needs the dimension of its space")

    def assigned(self, expr: sp.Basic, place: int | None) -> sp.Basic:
        if isinstance(expr, Tensor):
            factors = (self.assigned(factor, k) for k, factor in enumerate(expr.args))
            return sp.Mul(*factors, evaluate=False)
        if not self._copied:
            return rebuilt(expr, lambda part: self.assigned(part, place))
        if isinstance(expr, Trace | MatrixElement):
            return self._number(expr)
        if isinstance(expr, Mode) or _is_unplaced(expr):
            return self._placed(expr, place)
        return rebuilt(expr, lambda part: self.assigned(part, place))

    def _number(self, expr: Trace | MatrixElement) -> sp.Expr:
        if expr.has(Tensor):
            if isinstance(expr, MatrixElement):
                raise Unreadable("it is unclear on which place of a tensor product a state is")
            return Trace(self.assigned(expr.operand, None), sp.Tuple())
        things = [thing for part in expr.args for thing in _spaces_in(part)]
        homes = set.intersection(*(self._places.get(thing, set()) for thing in things or [expr]))
        if not homes:
            raise Unreadable(f"it is unclear to which place of a tensor product {expr} belongs")
        placed = rebuilt(expr, lambda part: self.assigned(part, min(homes)))
        unnamed = isinstance(expr, Trace) and not expr.modes
        return Trace(placed.args[0], self._space(min(homes))) if unnamed else placed

    def _placed(self, expr: Mode | Operator | Ket, place: int | None) -> sp.Basic:
        if place is None:
            raise Unreadable(f"it is unclear on which place of a tensor product {expr} acts")
        if isinstance(expr, Mode):
            return Mode(expr.args[0], Str(f"{expr.name} in place {place + 1}"), expr.args[2])
        position = 3 if isinstance(expr, Operator) else 0
        return expr.func(*expr.args[:position], self._space(place), *expr.args[position + 1 :])

    def _space(self, place: int) -> sp.Tuple:
        spaces = [
            sorted_modes(x for x, seen in self._places.items() if isinstance(x, Mode) and k in seen)
            for k in range(1 + max(map(max, self._places.values())))
        ]
        shared = any(len(seen) > 1 for x, seen in self._places.items() if not isinstance(x, Mode))
        if shared and len(set(spaces)) > 1:
            raise Unreadable("an arbitrary operator stands on spaces of different kinds")
        modes = spaces[place] or [new_mode(SYSTEM, "system")]
        return sp.Tuple(*(self._placed(mode, place) for mode in modes))


def _is_unplaced(expr: sp.Basic) -> bool:
    return (
        isinstance(expr, Operator) and not expr.support or isinstance(expr, Ket) and not expr.modes
    )


def _spaces_in(expr: sp.Basic) -> list[sp.Basic]:
    """The modes, and the operators and kets that name none, outside of closed numbers."""
    if isinstance(expr, Mode) or _is_unplaced(expr):
        return [expr]
    if isinstance(expr, Trace | MatrixElement):
        return []
    return [thing for part in expr.args for thing in _spaces_in(part)]
