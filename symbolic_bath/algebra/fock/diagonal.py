"""Operators that are diagonal in the Fock basis: the functions of the number operators."""

from collections.abc import Sequence
from functools import cache, lru_cache

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import (
    Anticommutator,
    Commutator,
    Dissipator,
    Exp,
    NormalOrdered,
)
from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.algebra.node import Dagger, Node
from symbolic_bath.algebra.operators import Ladder, Lower, Pauli, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm, exponents
from symbolic_bath.algebra.substitution import BINDERS

_POLYNOMIAL = (sp.Add, sp.Mul, Commutator, Anticommutator, Dissipator, NormalOrdered, Dagger)


class Diagonal(Node):
    """`Diagonal(f, modes)`: the operator with the eigenvalue f, written in `level(mode)`."""

    @classmethod
    def of(cls, eigenvalue: sp.Expr, modes: Sequence[Mode]) -> "Diagonal":
        return cls(eigenvalue, sp.Tuple(*modes))

    @property
    def eigenvalue(self) -> sp.Expr:
        return self.args[0]

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self.args[1].args

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return self.eigenvalue.free_symbols - set(map(level, self.modes))

    def written_out(self) -> sp.Expr:
        """The same operator, as a function of x†x."""
        numbers = {level(mode): Raise(mode) * Lower(mode) for mode in self.modes}
        return adopt(self.eigenvalue.xreplace(numbers))


@cache
def level(mode: Mode) -> sp.Symbol:
    """The symbol that stands for the number of quanta in a mode."""
    return sp.Dummy("N", integer=True, nonnegative=True)


@lru_cache(maxsize=4096)
def is_polynomial(expr: sp.Expr) -> bool:
    """Whether `expr` is written as a polynomial in ladder operators, with plain coefficients."""
    if isinstance(expr, Ladder | Pauli):
        return not expr.free_symbols
    if expr.is_commutative:
        return not expr.has(Node)
    if expr.is_Pow:
        return expr.exp.is_Integer and expr.exp >= 0 and is_polynomial(expr.base)
    return isinstance(expr, _POLYNOMIAL) and all(map(is_polynomial, expr.args))


def as_diagonal(expr: sp.Expr) -> Diagonal | None:
    """`expr` as a function of the number operators, if it is written as one.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> as_diagonal(sp.sqrt(a * dagger(a))).eigenvalue.subs(level(a.mode), 3)
    2
    """
    eigenvalue = _eigenvalue(expr)
    if eigenvalue is None:
        return None
    return Diagonal.of(eigenvalue, [x for x in modes_of(expr) if eigenvalue.has(level(x))])


def falling(value: sp.Expr, count: int) -> sp.Expr:
    """value (value − 1) … (value − count + 1)."""
    return sp.Mul(*(value - step for step in range(count)))


@lru_cache(maxsize=1024)
def _eigenvalue(expr: sp.Expr) -> sp.Expr | None:
    if expr.is_commutative:
        return expr
    if isinstance(expr, Diagonal):
        return expr.eigenvalue
    if is_polynomial(expr):
        return _polynomial_eigenvalue(expr)
    if isinstance(expr, BINDERS):
        body = _eigenvalue(expr.function)
        return None if body is None else expr.func(body, *expr.limits)
    if isinstance(expr, sp.Piecewise) or not isinstance(
        expr, sp.Add | sp.Mul | sp.Pow | sp.Function | Exp
    ):
        return None
    values = [_eigenvalue(part) if isinstance(part, sp.Expr) else None for part in _parts(expr)]
    if any(value is None for value in values):
        return None
    if isinstance(expr, sp.log):
        return sp.expand_log(sp.log(*values))
    return sp.exp(*values) if isinstance(expr, Exp) else expr.func(*values)


def _parts(expr: sp.Expr) -> Sequence[sp.Basic]:
    """The arguments of `expr`, with neighbouring polynomial factors kept together."""
    if not expr.is_Mul:
        return expr.args
    scalars, operators = expr.args_cnc()
    return [*scalars, *polynomial_runs(operators)]


def polynomial_runs(factors: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The factors of a product, with each run of polynomials joined into one."""
    runs: list[sp.Expr] = []
    for factor in factors:
        if runs and is_polynomial(factor) and is_polynomial(runs[-1]):
            runs[-1] *= factor
        else:
            runs.append(factor)
    return runs


def _polynomial_eigenvalue(expr: sp.Expr) -> sp.Expr | None:
    parts = []
    for monomial, coefficient in NormalForm(expr).terms():
        powers = exponents(monomial)
        if any(up != down for up, down in powers.values()):
            return None
        # Fermions stand as c₁†c₂†c₂c₁, which is N₁N₂ with no sign.
        counts = sp.Mul(*(falling(level(mode), up) for mode, (up, _) in powers.items()))
        parts.append(coefficient * sp.expand(counts))
    return sp.Add(*parts)
