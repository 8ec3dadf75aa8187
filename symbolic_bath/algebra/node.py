"""The base of our SymPy nodes, and Hermitian conjugation."""

import numbers
from typing import Any

import sympy as sp

import symbolic_bath
from symbolic_bath.errors import InputError


class Node(sp.Expr):
    """An inert expression: SymPy carries it along, and only our rules give it meaning.

    `func(*args)` rebuilds a node unchanged, so `subs`, `xreplace` and pickling work.
    """

    is_commutative = False
    is_number = False

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr | None:
        return None if symbol in self.free_symbols else sp.S.Zero

    def _eval_adjoint(self) -> sp.Expr:
        return self.adjoint_node()

    def adjoint_node(self) -> sp.Expr:
        """The Hermitian conjugate, pushed inside where the node has a rule for that."""
        return sp.conjugate(self) if self.is_commutative else Dagger(self)

    def _latex(self, printer: Any) -> str:
        # SymPy's hook for notebooks. The braces let SymPy attach an exponent.
        return "{" + symbolic_bath.latex(self) + "}"


class Dagger(Node):
    """`Dagger(x)`: x†, left as written."""

    def adjoint_node(self) -> sp.Expr:
        return self.args[0]

    def doit(self, **hints: object) -> sp.Expr:
        return adjoint(self.args[0].doit(**hints))

    def _sympystr(self, printer: object) -> str:
        return f"dagger({self.args[0]})"


def adjoint(expr: sp.Expr) -> sp.Expr:
    """x†, with products reversed and numbers conjugated. Nothing is expanded."""
    if isinstance(expr, Node):
        return expr.adjoint_node()
    if expr.is_commutative and not expr.has(Node):
        return sp.conjugate(expr)
    if expr.is_Add:
        return sp.Add(*map(adjoint, expr.args))
    if expr.is_Mul:
        return sp.Mul(*map(adjoint, reversed(expr.args)))
    if expr.is_Pow and expr.exp.is_integer:
        return adjoint(expr.base) ** expr.exp
    if isinstance(expr, sp.Sum):
        return sp.Sum(adjoint(expr.function), *expr.limits)
    return sp.conjugate(expr) if expr.is_commutative else Dagger(expr)


def as_expression(value: object, what: str = "the expression") -> sp.Expr:
    """`value` as a SymPy expression. Numbers are converted; text is never evaluated."""
    if isinstance(value, sp.Expr) and not value.is_Matrix:
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return sp.Integer(int(value))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sp.Rational(value.numerator, value.denominator)
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        number = complex(value)
        return sp.Float(number.real) + sp.I * sp.Float(number.imag)
    raise InputError(f"{what} must be a SymPy expression or a number, not {type(value).__name__}")
