"""From what a user hands over to evaluated expressions in symbols with safe, distinct names."""

import numbers
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.states import MatrixElement, Trace
from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.errors import InputError, LimitError
from symbolic_bath.numeric.codegen.names import Names

MAX_BITS = 10**6
_MAX_UNROLLED = 1000
_VARIABLES = (
    sp.Symbol,
    sp.Indexed,
    AppliedUndef,
    sp.Derivative,
    sp.matrices.expressions.matexpr.MatrixElement,
    MatrixElement,
    Trace,
)


@dataclass(frozen=True)
class Prepared:
    """`entries`, row by row, of an array of this `shape`. `symbols` stand for the `arguments`."""

    arguments: tuple[sp.Basic, ...]
    symbols: tuple[sp.Symbol, ...]
    entries: tuple[sp.Basic, ...]
    shape: tuple[int, ...]


def prepare(args: Any, expr: Any, names: Names) -> Prepared:
    """Check `args` and `expr`, and rename every variable with `names`."""
    entries, shape = _entries(expr)
    arguments = [_argument(arg, entries) for arg in flattened(nesting(args))]
    for position, argument in enumerate(arguments):
        if argument in arguments[:position]:
            raise InputError(f"the argument {argument} is given twice")
    symbols = {argument: _renamed(argument, names) for argument in arguments}
    rebuilt = tuple(_Rebuilder(symbols, names).rebuilt(entry) for entry in entries)
    return Prepared(tuple(arguments), tuple(symbols.values()), rebuilt, shape)


def nesting(args: Any) -> list[Any]:
    """The arguments as a list, in which a group such as the state of an ODE is a list again."""
    if isinstance(args, set | frozenset | dict):
        raise InputError("args must have an order: give a list")
    if isinstance(args, sp.MatrixBase | sp.MatrixSymbol):
        rows = sp.Matrix(args)
        return list(rows) if rows.cols == 1 else rows.tolist()
    if not _is_group(args):
        return [args]
    return [nesting(arg) if _is_group(arg) else arg for arg in args]


def flattened(nested: list[Any]) -> list[Any]:
    """The leaves of nested lists, in order."""
    return [leaf for x in nested for leaf in (flattened(x) if isinstance(x, list) else [x])]


def _is_group(value: Any) -> bool:
    groups = (list, tuple, sp.Tuple, sp.MatrixBase, sp.MatrixSymbol)
    return isinstance(value, groups) or type(value).__name__ in ("ndarray", "dict_keys")


def _entries(expr: Any) -> tuple[list[sp.Basic], tuple[int, ...]]:
    if isinstance(expr, sp.MatrixExpr):
        expr = expr.as_explicit()
    if isinstance(expr, sp.MatrixBase):
        return list(expr), expr.shape
    if hasattr(expr, "tolist"):
        expr = expr.tolist()
    if isinstance(expr, list | tuple | sp.Tuple):
        parts = [_entries(part) for part in expr]
        shapes = {shape for _, shape in parts}
        if len(shapes) > 1:
            raise InputError(f"the items of expr must have one shape, but have {sorted(shapes)}")
        shape = (len(parts), *next(iter(shapes), ()))
        return [entry for entries, _ in parts for entry in entries], shape
    if isinstance(expr, numbers.Number):
        expr = sp.Add(expr)
    if not isinstance(expr, sp.Expr):
        raise InputError(
            f"expr must be a SymPy expression, or a list or matrix of them, but is {expr!r:.60}"
        )
    return [expr], ()


def _argument(arg: Any, entries: list[sp.Basic]) -> sp.Basic:
    """The variable that `arg` means. A name also finds a symbol that a parser gave assumptions."""
    if not isinstance(arg, (str, *_VARIABLES)):
        raise InputError(f"an argument must be a symbol or its name, but got {arg!r:.60}")
    if not isinstance(arg, str) and type(arg) is not sp.Symbol:
        return arg
    if not isinstance(arg, str) and any(arg in entry.free_symbols for entry in entries):
        return arg
    namesakes = {
        symbol
        for entry in entries
        for symbol in entry.free_symbols
        if type(symbol) is sp.Symbol and symbol.name == str(arg)
    }
    if len(namesakes) > 1:
        raise InputError(f"several symbols, with different assumptions, are named {arg}")
    return next(iter(namesakes), sp.Symbol(arg) if isinstance(arg, str) else arg)


def _renamed(variable: sp.Basic, names: Names) -> sp.Symbol:
    if not variable.is_commutative:
        raise InputError(f"{variable} is an operator: only commuting expressions have values")
    facts = ("real", "integer", "positive", "negative", "nonnegative", "nonpositive")
    known = {fact: True for fact in facts if getattr(variable, f"is_{fact}")}
    return sp.Symbol(names.like(str(variable)), **known)


class _Rebuilder:
    """Builds an expression again from its leaves, which also evaluates a parser's raw nodes."""

    def __init__(self, scope: dict[sp.Basic, sp.Basic], names: Names) -> None:
        self._scope, self._names = scope, names
        self._done = dict(scope)

    def rebuilt(self, expr: sp.Basic) -> sp.Basic:
        if expr not in self._done:
            self._done[expr] = self._rebuild(expr)
        return self._done[expr]

    def _rebuild(self, expr: sp.Basic) -> sp.Basic:
        if (
            isinstance(expr, sp.Derivative | sp.Subs)
            and (done := self._differentiated(expr)) != expr
        ):
            return self.rebuilt(done)
        if isinstance(expr, sp.UnevaluatedExpr):
            return self.rebuilt(expr.args[0])
        if expr.is_commutative is False and (expr.is_Symbol or isinstance(expr, Node)):
            raise InputError(f"{expr} is an operator: only commuting expressions have values")
        if isinstance(expr, _VARIABLES):
            raise InputError(f"the expression depends on {expr}, which is not among the arguments")
        if isinstance(expr, ExprWithLimits):
            return self._bound(expr)
        if isinstance(expr, sp.Float) and abs(expr) < 2**52 and float(2 * expr).is_integer():
            return sp.Rational(expr) if float(expr) else expr
        if not expr.args:
            return expr
        args = [self.rebuilt(arg) for arg in expr.args]
        _refuse_huge(expr, args)
        return expr.func(*args)

    @staticmethod
    def _differentiated(expr: sp.Derivative | sp.Subs) -> sp.Basic:
        return expr.doit(deep=isinstance(expr, sp.Subs))

    def _bound(self, expr: ExprWithLimits) -> sp.Basic:
        """A sum, product or integral, whose outermost variable gets a name of its own."""
        if len(expr.limits[-1]) != 3:
            raise InputError(f"{expr} needs both of its limits")
        body, index, lower, upper = outermost(expr)
        lower, upper = self.rebuilt(lower), self.rebuilt(upper)
        labelled = any(part.has(index) for part in body.atoms(sp.Indexed, AppliedUndef))
        discrete = isinstance(expr, sp.Sum | sp.Product) and lower.is_Integer and upper.is_Integer
        if labelled and discrete and upper - lower < _MAX_UNROLLED:
            terms = (self.rebuilt(body.subs(index, k)) for k in range(lower, upper + 1))
            return (sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*terms)
        scope = {old: new for old, new in self._scope.items() if index not in old.free_symbols}
        scope[index] = _renamed(index, self._names)
        return expr.func(_Rebuilder(scope, self._names).rebuilt(body), (scope[index], lower, upper))


def _refuse_huge(expr: sp.Basic, args: list[sp.Basic]) -> None:
    """SymPy would work out an exact number such as 9^9^9, however long it takes."""
    if isinstance(expr, sp.Pow) and args[1].is_Rational:
        number = args[0].as_coeff_Mul(rational=True)[0]
        bits = abs(args[1]) * (max(abs(number.p), number.q).bit_length() - 1)
    elif isinstance(expr, sp.factorial | sp.factorial2 | sp.gamma) and args[0].is_Rational:
        bits = abs(args[0]) * args[0].p.bit_length()
    else:
        return
    if bits > MAX_BITS:
        raise LimitError(f"a constant in the expression is past the limit of {MAX_BITS} bits")
