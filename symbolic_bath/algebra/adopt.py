"""The edge: users' objects become expressions in our own nodes."""

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.node import adjoint, as_expression
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli, Spin, operator
from symbolic_bath.algebra.substitution import with_arguments
from symbolic_bath.errors import InputError


def adopt(value: object, what: str = "the expression") -> sp.Expr:
    """`value` with SymPy's matrices, quantum operators and exponentials of operators converted."""
    if isinstance(value, sp.MatrixBase):
        return MatrixLiteral.of([adopt(entry, what) for entry in row] for row in value.tolist())
    if isinstance(value, Spin):
        raise InputError(f"{what} is a spin: take its .plus, .minus, .x, .y or .z")
    return _convert(as_expression(value, what))


def _convert(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, Ladder | Pauli | Operator):
        return expr
    if expr.is_Symbol:
        return expr if expr.is_commutative else operator(expr.name)
    if (type(expr).__module__ or "").startswith("sympy.physics"):
        from symbolic_bath.algebra.sympy_quantum import convert_quantum

        return convert_quantum(expr, _convert)
    if isinstance(expr, sp.exp) and not expr.args[0].is_commutative:
        return Exp(_convert(expr.args[0]))
    if isinstance(expr, sp.adjoint):
        return adjoint(_convert(expr.args[0]))
    return with_arguments(expr, _convert)
