"""The one translation of a SymPy expression into a `Program`, which every target prints."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy as sp

from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.numeric.codegen import analysis
from symbolic_bath.numeric.codegen.cancellation import (
    ExpTail,
    LogNearOne,
    SineTail,
    Total,
    deviation_from_one,
    steady_terms,
)
from symbolic_bath.numeric.codegen.definitions import (
    Choose,
    Recurrence,
    Rising,
    definition,
    hypergeometric_series,
    scaled_bessel,
)
from symbolic_bath.numeric.codegen.names import Names
from symbolic_bath.numeric.codegen.preparing import Prepared, prepare
from symbolic_bath.numeric.codegen.program import Form, Node, Program, Routine
from symbolic_bath.numeric.codegen.targets import Target

# How many terms an infinite series may take, and how many if each term is a loop itself.
MAX_TERMS = 2**20
MAX_NESTED_TERMS = 2**12
_MAX_OPERANDS = 16

_REAL_VALUED = ("Abs", "re", "im", "arg")
_OF_REALS = ("floor", "ceiling", "atan2", "Min", "Max")
_WIDE_FUNCTIONS = {
    sp.exp: "wide_exp",
    sp.gamma: "wide_gamma",
    Rising: "wide_rising",
    Choose: "wide_binomial",
}
_CONNECTIVES = {sp.And: "and", sp.Or: "or"}


def lower(args: Any, expr: Any, target: Target, names: Names) -> tuple[Prepared, Program]:
    """The checked input, and the program that computes `expr` from `args`."""
    try:
        prepared = prepare(args, expr, names)
        lowering = _Lowering(target, names)
        results = tuple(map(lowering.plain, prepared.entries))
    except RecursionError:
        raise LimitError(
            "the expression is nested more deeply than Python's recursion limit"
        ) from None
    main = Routine(names.like("entries"), tuple(map(lowering.plain, prepared.symbols)), results)
    return prepared, Program(tuple(lowering.routines), main, prepared.shape)


class _Lowering:
    """`plain`, `wide` and `truth` give the node of an expression in each of the three forms."""

    def __init__(self, target: Target, names: Names) -> None:
        self.routines: list[Routine] = []
        self._target, self._names = target, names
        self._nodes: dict[tuple[Any, ...], Node] = {}
        self._done: dict[tuple[sp.Basic, Form], Node] = {}
        self._definitions: dict[sp.Basic, sp.Basic] = {}
        self._real_indices: set[sp.Basic] = set()

    def plain(self, expr: sp.Basic) -> Node:
        return self._once(expr, Form.PLAIN, self._plain)

    def wide(self, expr: sp.Basic) -> Node:
        return self._once(expr, Form.WIDE, self._wide)

    def truth(self, expr: sp.Basic) -> Node:
        return self._once(expr, Form.TRUTH, self._truth)

    def _once(self, expr: sp.Basic, form: Form, build: Callable[[sp.Basic], Node]) -> Node:
        if (expr, form) not in self._done:
            self._done[expr, form] = build(self._defined(expr))
        return self._done[expr, form]

    def _defined(self, expr: sp.Basic) -> sp.Basic:
        if expr not in self._definitions:
            simpler = definition(expr, self._new_index)
            if isinstance(expr, sp.hyper) and not self._target.provides("hyper"):
                simpler = hypergeometric_series(expr, self._new_index())
            if isinstance(expr, sp.besseli | sp.besselk) and self._target.provides("ive"):
                simpler = scaled_bessel(expr)
            self._definitions[expr] = expr if simpler in (None, expr) else self._defined(simpler)
        return self._definitions[expr]

    def _new_index(self) -> sp.Symbol:
        return sp.Symbol(self._names.like("k"), integer=True, nonnegative=True)

    def _node(self, operation: str, *operands: Node, real: bool | None = None, **rest: Any) -> Node:
        if real is None:
            real = all(operand.real for operand in operands)
        rest.setdefault("form", Form.WIDE if operation.startswith("wide") else Form.PLAIN)
        key = (operation, operands, real, *rest.items())
        return self._nodes.setdefault(key, Node(operation, operands, real=real, **rest))

    def _folded(self, operation: str, nodes: Sequence[Node], **rest: Any) -> Node:
        """A balanced tree of a binary operation, so that long sums do not nest deeply."""
        if len(nodes) > _MAX_OPERANDS:
            halves = nodes[: len(nodes) // 2], nodes[len(nodes) // 2 :]
            nodes = [self._folded(operation, half, **rest) for half in halves]
        return reduce(lambda left, right: self._node(operation, left, right, **rest), nodes)

    def _nonnegative(self, expr: sp.Expr) -> bool:
        return self._target.typed and analysis.is_nonnegative(expr)

    def _ordered(self, expr: sp.Basic) -> Node:
        node = self.plain(expr)
        return node if node.real else self._node("on_real_axis", node, real=True)

    # Plain numbers

    def _plain(self, expr: sp.Basic) -> Node:
        if expr is sp.S.ComplexInfinity:
            expr = sp.nan
        if analysis.needs_range(expr):
            return self._node("narrowed", self.wide(expr))
        if expr.is_Rational and expr.q != 1 and expr.q & (expr.q - 1):
            return self._product(expr)
        if expr.is_Atom and isinstance(expr, sp.Expr):
            real = expr.is_extended_real or expr is sp.nan or expr in self._real_indices
            return self._node("leaf", leaf=expr, real=bool(real))
        if expr.is_Add:
            return self._sum(expr)
        if isinstance(expr, Total):
            return self._folded("+", [self.plain(term) for term in expr.args])
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self._product(expr)
        if expr.is_Pow:
            return self._power(*expr.args)
        return self._function(expr)

    def _sum(self, expr: sp.Add) -> Node:
        terms = sorted(expr.args, key=lambda term: term.could_extract_minus_sign())
        steady = steady_terms(expr)
        if steady is None:
            return self.plain(Total(*terms))
        if (
            len(steady) == 1
            and isinstance(steady[0].as_coeff_Mul()[1], ExpTail)
            and not steady[0].has(LogNearOne)
        ):
            return self.plain(steady[0])
        nodes = []
        for form in (terms, steady or [sp.S.Zero]):
            sizes = [self._node("Abs", self.plain(term), real=True) for term in form]
            nodes += [self.plain(Total(*form)), self._folded("+", sizes)]
        return self._node("steadier", *nodes, real=nodes[0].real)

    def _product(self, expr: sp.Expr) -> Node:
        number, rest = expr.as_coeff_Mul()
        if number.is_negative:
            return self._node("negative", self.plain(-number * rest))
        above, below = (
            ([sp.Integer(number.p)], [sp.Integer(number.q)])
            if number.is_Rational
            else ([number], [])
        )
        for factor in sp.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(sp.Pow(factor.base, -factor.exp, evaluate=factor.exp == -1))
            else:
                above.append(factor)
        top, bottom = ([self.plain(x) for x in xs if x != 1] for xs in (above, below))
        numerator = self._folded("*", top or [self.plain(sp.S.One)])
        return self._node("/", numerator, self._folded("*", bottom)) if bottom else numerator

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Node:
        if exponent == sp.S.Half:
            return self._node("sqrt", self._above_cut(base, 0))
        if exponent == 2:
            return self._node("*", self.plain(base), self.plain(base))
        nodes = self.plain(base), self.plain(exponent)
        return self._node("raised", *nodes, real=self._is_real_power(base, exponent, nodes[0]))

    def _is_real_power(self, base: sp.Expr, exponent: sp.Expr, base_node: Node) -> bool:
        real = base_node.real and self.plain(exponent).real
        return real and bool(exponent.is_integer or self._nonnegative(base))

    def _above_cut(self, expr: sp.Expr, edge: int) -> Node:
        """The argument of a function whose branch cut runs from −∞ to `edge`."""
        node = self.plain(expr)
        if node.real and self._nonnegative(expr - edge):
            return node
        return self._node("above_cut", node, self.plain(sp.Integer(edge)), real=False)

    def _function(self, expr: sp.Basic) -> Node:
        name, args = type(expr).__name__, expr.args
        if isinstance(expr, ExpTail):
            if args[1] == 1:
                return self._node("exp_minus_one", self.plain(args[0]))
            return self._node("exp_tail", *map(self.plain, args))
        if isinstance(expr, LogNearOne):
            return self._node("log_near_one", self._logarithm(args[0]), self.plain(args[1]))
        if isinstance(expr, SineTail):
            return self._node("sine_tail", self.plain(args[0]))
        if isinstance(expr, sp.log | sp.acosh | sp.acos | sp.asin | sp.atanh):
            return self._inverse_function(expr)
        if not self._target.provides(name) or not isinstance(expr, sp.Function | sp.Min | sp.Max):
            raise UnsupportedError(f"{self._target.title} has no way to compute {name}")
        if name in _OF_REALS:
            nodes = [self._ordered(arg) for arg in args]
            return self._folded(name, nodes) if len(nodes) > 1 else self._node(name, *nodes)
        real = True if name in _REAL_VALUED else None
        return self._node(name, *map(self.plain, args), real=real)

    def _inverse_function(self, expr: sp.Function) -> Node:
        name, x = type(expr).__name__, expr.args[0]
        near = deviation_from_one(x)
        if near is not None and name == "log":
            return self.plain(LogNearOne(x, near))
        if near is not None and name in ("acos", "acosh"):
            inverse, sign = (sp.asin, -1) if name == "acos" else (sp.asinh, 1)
            half = self.plain(inverse(sp.sqrt(sign * near / 2), evaluate=False))
            return self._node("*", self.plain(sp.Integer(2)), half)
        if name == "log":
            return self._logarithm(x)
        if name == "acosh":
            return self._node(name, self._above_cut(x, 1))
        node = self.plain(x)
        inside = node.real and self._nonnegative(1 - x**2)
        return self._node(name, node if inside else self._node("beside_cuts", node, real=False))

    def _logarithm(self, x: sp.Expr) -> Node:
        if not analysis.can_leave_range(x):
            return self._node("log", self._above_cut(x, 0))
        node = self.wide(x)
        return self._node("logarithm", node, real=node.real and self._nonnegative(x))

    # Wide numbers

    def _wide(self, expr: sp.Basic) -> Node:
        if isinstance(expr, sp.factorial):
            return self._node("wide_gamma", self.plain(expr.args[0] + 1))
        if type(expr) in _WIDE_FUNCTIONS:
            return self._node(_WIDE_FUNCTIONS[type(expr)], *map(self.plain, expr.args))
        if isinstance(expr, sp.Piecewise):
            return self._branches(expr.args)
        if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
            return self._loop(expr)
        if isinstance(expr, sp.hyper):
            values = (sp.Integer(len(expr.ap)), *expr.ap, *expr.bq, expr.argument)
            return self._node("wide_hyper", *map(self.plain, values))
        if isinstance(expr, Recurrence):
            k, this, last, degree = expr.args
            return self._calling("wide_recurrence", [this, last], [self._ordered(degree)], k)
        if not analysis.can_leave_range(expr) or isinstance(expr, sp.besseli | sp.besselk):
            return self._node("widened", self.plain(expr))
        if expr.is_Number:
            return self._wide_number(expr)
        if expr.is_Mul:
            return self._folded("wide_times", [self.wide(factor) for factor in expr.args])
        if expr.is_Pow:
            base = self.wide(expr.base)
            real = self._is_real_power(expr.base, expr.exp, base)
            return self._node("wide_power", base, self.plain(expr.exp), real=real)
        if isinstance(expr, sp.cosh | sp.sinh):
            total, steady = self.wide(Total(*expr.rewrite(sp.exp, deep=False).args)), True
        else:
            total = self._folded("wide_add", [self.wide(term) for term in expr.args])
            steady = (
                expr.is_Add and not analysis.needs_range(expr) and steady_terms(expr) is not None
            )
        return self._node("wide_unless_in_range", self.plain(expr), total) if steady else total

    def _wide_number(self, number: sp.Number) -> Node:
        exact = sp.Rational(number)
        scale = abs(exact.p).bit_length() - exact.q.bit_length()
        mantissa = self._node("leaf", leaf=exact / sp.Integer(2) ** scale)
        return self._node("wide_number", mantissa, self.plain(sp.Integer(scale)))

    def _branches(self, pairs: Sequence[sp.Tuple]) -> Node:
        (value, condition), *others = pairs
        if condition is sp.true:
            return self.wide(value)
        rest = sp.Piecewise(*others, evaluate=False) if others else sp.nan
        return self._calling("wide_branch", [value, rest], [self.truth(condition)])

    def _loop(self, expr: sp.Sum | sp.Product | sp.Integral) -> Node:
        body, index, lower, upper = outermost(expr)
        if isinstance(expr, sp.Integral) and not self._target.provides("Integral"):
            raise UnsupportedError(f"{self._target.title} has no way to compute Integral")
        self._real_indices.add(index)
        if not isinstance(expr, sp.Integral):
            if sp.oo in (lower, -upper):
                return self.wide(sp.Integer(isinstance(expr, sp.Product)))
            if lower == -sp.oo:
                halves = [
                    expr.func(
                        body.subs(index, -index), (index, 1 if upper == sp.oo else -upper, sp.oo)
                    )
                ]
                halves += [expr.func(body, (index, 0, upper))] * (upper == sp.oo)
                operation = "wide_plus" if isinstance(expr, sp.Sum) else "wide_times"
                return self._folded(operation, [self.wide(half) for half in halves])
            if upper == sp.oo and isinstance(expr, sp.Product):
                logarithm = self.plain(sp.Sum(LogNearOne(body, body - 1), (index, lower, upper)))
                return self._node("wide_exp", logarithm)
            if upper == sp.oo:
                return self._series(body, index, lower)
        limits = [self._ordered(lower), self._ordered(upper)]
        return self._calling(f"wide_{type(expr).__name__.lower()}", [body], limits, index)

    def _series(self, term: sp.Expr, index: sp.Symbol, lower: sp.Expr) -> Node:
        points = [
            self._node("re", self.plain(x), real=True) for x in analysis.break_points(term, index)
        ]
        last_break = self._folded("Max", [self._ordered(lower), *points])
        most = sp.Integer(MAX_NESTED_TERMS if analysis.has_loop(term) else MAX_TERMS)
        return self._calling(
            "wide_series", [term], [self._ordered(lower), last_break, self.plain(most)], index
        )

    def _calling(
        self, operation: str, bodies: list[sp.Expr], operands: list[Node], *index: sp.Symbol
    ) -> Node:
        """A node that evaluates each of `bodies` as a routine of `index` and the other symbols."""
        results = [self.wide(body) for body in bodies]
        free = set().union(*(body.free_symbols for body in bodies)) - set(index)
        captured = tuple(map(self.plain, sorted(free, key=str)))
        parameters = (*map(self.plain, index), *captured)
        stem = "term" if index else "case"
        routines = tuple(Routine(self._names.numbered(stem), parameters, (r,)) for r in results)
        self.routines += routines
        real = all(result.real for result in results)
        return self._node(operation, *operands, real=real, routines=routines, captured=captured)

    # Conditions

    def _truth(self, expr: sp.Basic) -> Node:
        if isinstance(expr, sp.ITE | sp.Xor | sp.Implies | sp.Equivalent):
            return self.truth(expr.to_nnf())
        if isinstance(expr, sp.logic.boolalg.BooleanAtom):
            return self.truth(sp.Eq(0, int(not expr), evaluate=False))
        if type(expr) in _CONNECTIVES:
            nodes = [self.truth(arg) for arg in expr.args]
            return self._folded(_CONNECTIVES[type(expr)], nodes, form=Form.TRUTH, real=True)
        if isinstance(expr, sp.Not):
            return self._node("not", self.truth(expr.args[0]), form=Form.TRUTH, real=True)
        if isinstance(expr, sp.Rel):
            side = self.plain if isinstance(expr, sp.Eq | sp.Ne) else self._ordered
            return self._node(expr.rel_op, *map(side, expr.args), form=Form.TRUTH, real=True)
        raise InputError(f"the condition {expr} is not made of equations and inequalities")
