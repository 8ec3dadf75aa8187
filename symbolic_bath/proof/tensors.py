"""Tensor products of operators as plain products on different modes."""

import sympy as sp
from sympy.core.symbol import Str

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.modes import BOSON, FERMION, Mode, modes_of, new_mode, sorted_modes
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.algebra.states import MatrixElement, PartialTrace, Trace, support_of
from symbolic_bath.algebra.substitution import with_arguments
from symbolic_bath.errors import UnsupportedError


def without_tensors(expr: sp.Expr) -> sp.Expr:
    """An equivalent claim with no `Tensor` of operators. Those of matrices are left."""
    tensors = [tensor for tensor in expr.atoms(Tensor) if not tensor.has(MatrixLiteral)]
    if not tensors:
        return expr
    if _places_are_distinct(tensors):
        return expr.replace(lambda part: part in tensors, lambda part: sp.Mul(*part.args))
    nested = any(factor.has(Tensor) for tensor in tensors for factor in tensor.args)
    fermionic = any(mode.species == FERMION for mode in modes_of(*tensors))
    if nested or fermionic or len({len(tensor.args) for tensor in tensors}) > 1:
        raise UnsupportedError("cannot tell on which spaces the tensor products act")
    return _on_copies(expr)


def _places_are_distinct(tensors: list[Tensor]) -> bool:
    """Whether the factors name their own spaces: no mode is shared, or stands only by its place."""
    places: dict[Mode, set[int]] = {}
    for tensor in tensors:
        supports = [support_of(factor) for factor in tensor.args]
        if None in supports:
            return False
        modes = [(mode, place) for place, support in enumerate(supports) for mode in support or ()]
        if len({mode for mode, _ in modes}) < len(modes):
            return False
        for mode, place in modes:
            places.setdefault(mode, set()).add(place)
    return all(len(seen) == 1 for seen in places.values())


def _on_copies(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, Tensor):
        return sp.Mul(*(_copy(factor, place) for place, factor in enumerate(expr.args)))
    if isinstance(expr, Trace) and isinstance(expr.operand, Tensor):
        return sp.Mul(*(_trace_of_factor(factor) for factor in expr.operand.args))
    if isinstance(expr, Trace | MatrixElement) and not expr.has(Tensor):
        return expr
    if isinstance(expr, Mode | Operator | Trace | PartialTrace | MatrixElement):
        raise UnsupportedError(f"cannot tell on which place of the tensor product {expr} acts")
    return with_arguments(expr, _on_copies)


def _trace_of_factor(factor: sp.Expr) -> sp.Expr:
    if factor.is_commutative:
        raise UnsupportedError("the trace of an identity factor needs the dimension of its space")
    return Trace(factor, sp.Tuple(*sorted_modes(support_of(factor) or ())))


def _copy(factor: sp.Expr, place: int) -> sp.Expr:
    """`factor` on modes that belong to one place alone; numbers within it stay as they are."""
    suffix = f"@{place}"
    copies = {x: Mode(x.args[0], Str(x.name + suffix), x.args[2]) for x in modes_of(factor)}

    def moved(part: sp.Basic) -> sp.Basic:
        if isinstance(part, Trace | MatrixElement):
            return part
        if isinstance(part, Operator) and not part.support:
            space = sp.Tuple(new_mode(BOSON, suffix))
            return Operator(Str(part.name + suffix), *part.args[1:3], space, part.args[4])
        return copies[part] if isinstance(part, Mode) else with_arguments(part, moved)

    if copies and any(not part.support for part in factor.atoms(Operator)):
        raise UnsupportedError("cannot tell on which space an arbitrary operator acts")
    return moved(factor)
