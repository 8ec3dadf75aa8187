"""Letters: the noncommuting factors of a word, and which of them may change places."""

from dataclasses import dataclass

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.modes import FERMION, Mode, modes_of
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, Raise
from symbolic_bath.algebra.polynomials.layout import may_coincide, same_family
from symbolic_bath.algebra.states import support_of
from symbolic_bath.scalars.assumptions import Assumptions

_POWER_SERIES = (sp.Add, sp.Mul, sp.Pow, Exp, sp.log, TrigonometricFunction, HyperbolicFunction)


@dataclass(frozen=True, eq=False)
class Letter:
    """A ladder operator or an opaque factor. Each algebra makes one `Letter` per expression.

    `support` is None for the whole space. `source` is the one operator of which this is a
    function. `has_parity` is False when fermions may neither commute nor anticommute with it.
    """

    expr: sp.Expr
    support: frozenset[Mode] | None
    source: sp.Expr
    has_parity: bool
    order: tuple[object, ...]

    @classmethod
    def of(cls, expr: sp.Expr) -> "Letter":
        sources = _sources(expr)
        source = sources.pop() if len(sources) == 1 else expr
        support = _support(expr)
        fermionic = any(mode.species == FERMION for mode in support or ())
        has_parity = isinstance(expr, Ladder) or not fermionic or is_arbitrary(expr)
        return cls(expr, support, source, has_parity, _order(expr))

    @property
    def is_fermion(self) -> bool:
        return isinstance(self.expr, Ladder) and self.expr.mode.species == FERMION

    def precedes(self, other: "Letter") -> bool:
        """The order of letters that commute: creators, opaque factors, annihilators."""
        if self.is_fermion and other.is_fermion and type(self.expr) is type(other.expr) is Lower:
            return other.order < self.order
        return self.order < other.order


def is_arbitrary(expr: sp.Expr) -> bool:
    """Whether `expr` is an arbitrary operator, or its adjoint, derivative or inverse."""
    if isinstance(expr, Dagger | sp.Derivative) or expr.is_Pow and expr.exp == -1:
        return is_arbitrary(expr.args[0])
    return isinstance(expr, Operator)


def exchange_sign(first: Letter, second: Letter, assumptions: Assumptions) -> int:
    """1 if the letters are shown to commute, −1 if to anticommute, and otherwise 0."""
    sign = -1 if first.is_fermion and second.is_fermion else 1
    x, y = first.expr, second.expr
    if isinstance(x, Ladder) and isinstance(y, Ladder):
        return 0 if type(x) is not type(y) and may_coincide(x.mode, y.mode, assumptions) else sign
    if first.source == second.source and not isinstance(first.source, Ladder):
        return 1
    if first.support is None or second.support is None:
        return 0
    for one, other in ((first, second), (second, first)):
        if not one.has_parity and (other.is_fermion or not other.has_parity):
            return 0
    # An opaque factor may bind an index, so only concrete indices tell its modes from others.
    pairs = ((m, n) for m in first.support for n in second.support if same_family(m, n))
    return 0 if any(m == n or m.free_symbols or n.free_symbols for m, n in pairs) else 1


def _sources(expr: sp.Expr) -> set[sp.Expr]:
    if expr.is_commutative:
        return set()
    if isinstance(expr, _POWER_SERIES):
        return set().union(*map(_sources, expr.args))
    return {expr}


def _support(expr: sp.Expr) -> frozenset[Mode] | None:
    for part in sp.preorder_traversal(expr):
        if isinstance(part, MatrixLiteral | Tensor):
            return None
        if isinstance(part, sp.Expr) and not part.is_commutative and not modes_of(part):
            return None
    return support_of(expr) or None


def _order(expr: sp.Expr) -> tuple[object, ...]:
    if not isinstance(expr, Ladder):
        return (1, sp.default_sort_key(expr))
    mode = expr.mode
    indices = [entry.sort_key() for entry in mode.index]
    return (0 if isinstance(expr, Raise) else 2, mode.species, mode.name, indices)
