"""The value of a commuting expression at a point."""

import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import count, tee
from math import ceil

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic_bath.algebra.node import Dagger, Node
from symbolic_bath.algebra.states import Bra
from symbolic_bath.proof.evaluation import balls, functions
from symbolic_bath.proof.evaluation.balls import Ball, Number, integer, log_size, simplest
from symbolic_bath.proof.evaluation.calculus import Stencil, unit_integral
from symbolic_bath.proof.evaluation.resources import NegativePower, NoValue, TooCostly, Unreadable
from symbolic_bath.proof.evaluation.rounded import context, enclosed
from symbolic_bath.proof.evaluation.scope import Scope, is_scalar, symbols_in
from symbolic_bath.proof.evaluation.series import Divergent, series_sum, slow_sum
from symbolic_bath.proof.evaluation.vectors import (
    Lengths,
    Vector,
    as_vector,
    combination,
    unit_lengths,
)

_CONSTANTS = {
    sp.pi: "pi",
    sp.E: "e",
    sp.EulerGamma: "euler",
    sp.Catalan: "catalan",
    sp.GoldenRatio: "phi",
}
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MEMBERSHIPS = {sp.S.Integers: None, sp.S.Naturals0: 0, sp.S.Naturals: 1}
_MAX_EXACT_BITS = 4_000
_BITS_STEP = 48
_JUMPS = (sp.Piecewise, sp.Heaviside, sp.KroneckerDelta, sp.floor, sp.ceiling, sp.sign, sp.Mod)


def value(expr: sp.Basic, scope: Scope) -> Number:
    """The number that `expr` stands for."""
    if expr.is_Symbol:
        if expr not in scope.bindings:
            raise Unreadable(f"{expr} has no value")
        return scope.bindings[expr]
    if expr.is_Integer:
        return expr.p
    return scope.remembered(expr, _compute)


def _compute(expr: sp.Basic, scope: Scope) -> Number:
    if expr.is_Add:
        return reduce(lambda x, y: _bounded(x + y, scope), (value(x, scope) for x in expr.args))
    if expr.is_Mul:
        return _product(expr.args, scope)
    if expr.is_Pow:
        return _power(expr, scope)
    if expr.is_Atom:
        return _constant(expr, scope.bits)
    if isinstance(expr, Dagger):
        return value(expr.args[0], scope).conjugate()
    if isinstance(expr, Node | AppliedUndef):
        return scope.world.opaque_value(expr, scope)
    if isinstance(expr, sp.Sum | sp.Product):
        return _sum_or_product(expr, scope)
    if isinstance(expr, sp.Derivative | sp.Integral):
        carry_out = derivative if isinstance(expr, sp.Derivative) else integral
        result_vector = carry_out(expr, scope, lambda *at: as_vector(value(*at)), unit_lengths)
        return result_vector.get((), 0)
    if isinstance(expr, sp.Piecewise | sp.Subs | sp.UnevaluatedExpr):
        return value(*selected(expr, scope))
    if isinstance(expr, sp.hyper):
        upper, lower = ([value(x, scope) for x in row] for row in (expr.ap, expr.bq))
        z = value(expr.argument, scope)
        return functions.hypergeometric(upper, lower, z, scope.bits, scope.budget)
    if not isinstance(expr, sp.Function | sp.Min | sp.Max):
        raise Unreadable(f"{type(expr).__name__} cannot be evaluated")
    return applied(expr, [value(argument, scope) for argument in expr.args], scope)


def _product(factors: Sequence[sp.Expr], scope: Scope) -> Number:
    result: Number = 1
    failure = None
    for factor in factors:
        try:
            result = _bounded(value(factor, scope) * result, scope)
        except NegativePower as raised:
            failure = raised
    if failure and result != 0:
        raise failure
    return result


def applied(expr: sp.Basic, arguments: list[Number], scope: Scope) -> Number:
    """The value of the power or named function `expr`, with these in place of its arguments."""
    if expr.is_Pow:
        return functions.power(arguments[0], arguments[1], scope.bits, scope.budget)
    if isinstance(expr, sp.Mod):
        return functions.remainder(*arguments)
    if isinstance(expr, sp.KroneckerDelta):
        arguments = arguments[:2]
    return functions.function_value(expr.func, arguments, scope.bits, scope.budget)


def _bounded(x: Number, scope: Scope) -> Number:
    if isinstance(x, Ball):
        return x
    length = x.numerator.bit_length() + x.denominator.bit_length()
    scope.budget.spend(length // 100)
    return balls.as_ball(x, scope.bits) if length > 10 * _MAX_EXACT_BITS else simplest(x)


def _constant(expr: sp.Basic, bits: int) -> Number:
    if expr.is_Rational:
        return Fraction(expr.p, expr.q)
    if expr.is_Float:
        if expr != 0 and abs(expr._mpf_[2]) > _MAX_EXACT_BITS:
            raise TooCostly("it holds a number that is too large")
        return simplest(Fraction(str(expr)))
    if expr is sp.I:
        return balls.imaginary_unit(bits)
    if expr in _CONSTANTS:
        return enclosed(+getattr(context(bits), _CONSTANTS[expr]), bits)
    raise NoValue(f"{expr} is not a finite number")


def _power(expr: sp.Pow, scope: Scope) -> Number:
    exponent = value(expr.exp, scope)
    if isinstance(expr.base, sp.factorial | sp.gamma) and is_reciprocal_of_pole(
        expr.base, value(expr.base.args[0], scope), exponent
    ):
        return 0
    return applied(expr, [value(expr.base, scope), exponent], scope)


def is_reciprocal_of_pole(base: sp.Expr, argument: Number, exponent: Number) -> bool:
    """Whether a power of a factorial or gamma function is of the form 1/(−j)!, which is 0."""
    argument = simplest(argument)
    at_pole = isinstance(argument, int) and argument < isinstance(base, sp.gamma)
    return at_pole and not isinstance(exponent, Ball) and exponent < 0


def holds(condition: sp.Basic, scope: Scope) -> bool:
    """Whether a condition is true. Where rounding leaves a doubt, it has no value."""
    if condition in (sp.true, sp.false):
        return bool(condition)
    if isinstance(condition, sp.And | sp.Or):
        combine = all if isinstance(condition, sp.And) else any
        return combine(holds(part, scope) for part in condition.args)
    if isinstance(condition, sp.Not):
        return not holds(condition.args[0], scope)
    if isinstance(condition, sp.Contains) and condition.args[1] in _MEMBERSHIPS:
        least = _MEMBERSHIPS[condition.args[1]]
        member = integer(value(condition.args[0], scope), "a member of the integers")
        return least is None or member >= least
    if not isinstance(condition, Relational) or not is_scalar(condition):
        raise Unreadable(f"the condition {condition} cannot be evaluated")
    if isinstance(condition, sp.Eq | sp.Ne):
        sides = (value(side, scope) for side in condition.args)
        return balls.are_equal(*sides) == isinstance(condition, sp.Eq)
    left, right = (_extended_real(side, scope) for side in condition.args)
    return _ORDERINGS[condition.rel_op](balls.sign(left - right), 0)


def _extended_real(side: sp.Expr, scope: Scope) -> Number:
    if side in (sp.oo, -sp.oo):
        return Ball(1 << 64 if side is sp.oo else -1 << 64, 0, 1.0, 2**41, True)
    number = value(side, scope)
    if not balls.may_vanish(balls.imaginary_part(number)):
        raise NoValue("it compares complex numbers")
    return number


def selected(expr: sp.Basic, scope: Scope) -> tuple[sp.Expr, Scope]:
    """What a `Piecewise`, `Subs` or `UnevaluatedExpr` stands for here."""
    if isinstance(expr, sp.Piecewise):
        for piece, condition in expr.args:
            if holds(condition, scope):
                return piece, scope
        raise NoValue("no case of a piecewise expression applies")
    inner = scope
    if isinstance(expr, sp.Subs):
        for variable, point in zip(expr.variables, expr.point, strict=True):
            inner = inner.bind(variable, value(point, scope))
    return expr.args[0], inner


@lru_cache(maxsize=1024)
def peeled(expr: sp.Sum | sp.Product | sp.Integral) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and limits of the outermost sum, product or integral."""
    *inner, outer = expr.limits
    if len(outer) != 3 or not outer[0].is_Symbol:
        raise Unreadable("an indefinite integral has no value")
    return plain_binder(expr.func, expr.function, *inner) if inner else expr.function, *outer


def plain_binder(kind: type, body: sp.Expr, *limits: sp.Tuple) -> sp.Expr:
    """A sum, product or integral, with none of SymPy's rules applied."""
    binder = sp.Expr.__new__(kind, body, *limits)
    binder.is_commutative = body.is_commutative
    return binder


def index_runs(lower: sp.Expr, upper: sp.Expr, scope: Scope) -> range | list[tuple[int, int]]:
    """A finite range of an index, or the start and step of each of its infinite runs."""
    if lower is -sp.oo and upper is sp.oo:
        return [(0, 1), (-1, -1)]
    if lower is -sp.oo:
        return [(integer(value(upper, scope), "the limit of a sum"), -1)]
    first = integer(value(lower, scope), "the limit of a sum")
    if upper is sp.oo:
        return [(first, 1)]
    last = integer(value(upper, scope), "the limit of a sum")
    scope.budget.spend(max(0, last - first))
    return range(first, last + 1)


def _sum_or_product(expr: sp.Sum | sp.Product, scope: Scope) -> Number:
    body, index, lower, upper = peeled(expr)
    is_sum = isinstance(expr, sp.Sum)
    runs = index_runs(lower, upper, scope)
    if isinstance(runs, range):
        parts = (value(body, scope.bind(index, k)) for k in runs)
    else:
        parts = (_infinite_run(body, index, run, is_sum, scope) for run in runs)
    result: Number = 0 if is_sum else 1
    for part in parts:
        result = _bounded(result + part if is_sum else result * part, scope)
    return result


def _infinite_run(
    body: sp.Expr, index: sp.Symbol, run: tuple[int, int], is_sum: bool, scope: Scope
) -> Number:
    parts = (value(body, scope.bind(index, k)) for k in count(*run))
    terms, again = tee(parts if is_sum else _increments(parts, scope.bits))
    least = quiet_after(body, index, run, scope)
    try:
        tolerance = scope.resolution.tolerance
        total, _ = series_sum(map(as_vector, terms), least, tolerance, scope.budget)
        return total.get((), 0)
    except Divergent:
        return slow_sum(again, least, scope.resolution, scope.budget)


def _increments(factors: Iterator[Number], bits: int) -> Iterator[Number]:
    product = next(factors)
    yield product
    for factor in factors:
        yield product * (factor - 1)
        product = product * balls.as_ball(factor, 2 * bits)


def quiet_after(body: sp.Expr, index: sp.Symbol, run: tuple[int, int], scope: Scope) -> int:
    """How many terms of a series may pass before it settles into its final behaviour."""
    farthest = landmark(body, lambda part: index in symbols_in(part), scope)
    return max(0, -run[0] * run[1]) + 2 * farthest + scope.resolution.margin


def landmark(expr: sp.Basic, varies: Callable[[sp.Basic], bool], scope: Scope) -> int:
    """The largest constant with which a varying quantity is compared in `expr`.

    Up to there a term may still vanish, jump or have a pole, as δ(k, 100) and 1/(k − 100) do.
    """

    def search(part: sp.Basic, compared: bool, hidden: bool = False) -> int:
        if not varies(part):
            return _height(part, scope) if compared else 0
        if isinstance(part, sp.Sum | sp.Product | sp.Integral):
            limits = [search(limit, True) for bounds in part.limits for limit in bounds[1:]]
            return max(search(part.function, compared), *limits, 0)
        if part.is_Pow or isinstance(part, sp.exp):
            base, exponent = part.args if part.is_Pow else (sp.E, part.args[0])
            linear = not any(p.is_Pow and varies(p) for p in sp.preorder_traversal(exponent))
            # A term that grows like 60ᵏ/k! peaks late, and may hide behind another until then.
            inside = compared or is_scalar(base) if varies(base) else hidden and base is not sp.E
            return max(search(base, inside), search(exponent, not linear))
        # The arguments of functions and conditions are compared, and so are labels.
        passes = part.is_Add or part.is_Mul or isinstance(part, Node | sp.conjugate)
        hidden = hidden or part.is_Add and part.has(sp.factorial, sp.gamma)
        return max((search(x, compared or not passes, hidden) for x in part.args), default=0)

    return search(expr, False)


def _height(constant: sp.Basic, scope: Scope) -> int:
    known = symbols_in(constant) <= scope.bindings.keys()
    if not (known and isinstance(constant, sp.Expr) and is_scalar(constant)):
        return max((_height(part, scope) for part in constant.args), default=0)
    try:
        size = log_size(value(constant, scope))
    except TooCostly:
        raise
    except NoValue:
        return 0
    # A literal coefficient counts by its denominator too: k/100 − 1 vanishes at 100.
    return max(ceil(2 ** min(size, 30) - 1e-6), constant.q if constant.is_Rational else 0)


def derivative(
    expr: sp.Derivative,
    scope: Scope,
    evaluate: Callable[[sp.Expr, Scope], Vector],
    lengths: Lengths,
) -> Vector:
    """The derivative of the vector `evaluate(expr.expr, scope)`."""

    def differentiated(steps: tuple[sp.Tuple, ...], at: Scope) -> Vector:
        if not steps:
            return evaluate(expr.expr, at)
        variable, times = steps[-1]
        order = integer(value(times, at), "the order of a derivative")
        if order < 0:
            raise NoValue("the order of a derivative is negative")
        if order == 0:
            return differentiated(steps[:-1], at)
        _require_differentiable(expr.expr, variable)
        stencil = Stencil(order, at.resolution)
        centre, fine = value(variable, at), at.at(stencil.resolution)
        nodes = (fine.moved(variable, centre + offset) for offset in stencil.offsets)
        return stencil.derivative([differentiated(steps[:-1], node) for node in nodes], at.budget)

    return differentiated(tuple(expr.variable_count), scope)


@lru_cache(maxsize=256)
def _require_differentiable(expr: sp.Expr, variable: sp.Expr) -> None:
    if not variable.is_Symbol or variable.is_integer:
        raise Unreadable(f"a derivative by {variable} cannot be evaluated")
    conjugating = expr.atoms(sp.conjugate, sp.Abs, sp.re, sp.im, sp.arg, Dagger, Bra)
    if not variable.is_real and any(variable in symbols_in(part) for part in conjugating):
        raise Unreadable(f"the derivative by the complex {variable} has several meanings")


def integral(
    expr: sp.Integral,
    scope: Scope,
    evaluate: Callable[[sp.Expr, Scope], Vector],
    lengths: Lengths,
) -> Vector:
    """The integral of the vector `evaluate(integrand, scope)`."""
    body, variable, lower, upper = peeled(expr)
    if any(variable in symbols_in(jump) for jump in body.atoms(*_JUMPS)):
        raise Unreadable("the integral of a function with jumps cannot be evaluated")
    # Narrow or distant features need a fine grid before its convergence means anything.
    farthest = landmark(body, lambda part: variable in symbols_in(part), scope)
    halvings = max(1, farthest.bit_length() - 1)
    pieces = []
    for path in _paths(lower, upper, scope):

        def integrand(u: Fraction, path: _Path = path) -> Vector:
            point, speed = path(u)
            # Near an end, as many digits may cancel as its distance has zeros: 1/√(eᵗ − 1).
            lost = -int(log_size(min(u, 1 - u))) // _BITS_STEP * _BITS_STEP
            at = scope.at(scope.resolution.finer(lost, 0)) if lost else scope
            return combination([(speed, evaluate(body, at.bind(variable, point)))], scope.budget)

        pieces.append(unit_integral(integrand, halvings, scope.resolution, scope.budget, lengths))
    return combination(((1, piece) for piece in pieces), scope.budget)


_Path = Callable[[Fraction], tuple[Number, Number]]


def _paths(lower: sp.Expr, upper: sp.Expr, scope: Scope) -> list[_Path]:
    def ray(origin: Number, end: sp.Expr, orientation: int) -> _Path:
        way = 1 if end is sp.oo else -1
        return lambda u: (origin + way * u / (1 - u), orientation * way / (1 - u) ** 2)

    infinite = [end in (sp.oo, -sp.oo) for end in (lower, upper)]
    if all(infinite):
        return [ray(0, upper, 1), ray(0, lower, -1)]
    if infinite[0]:
        return [ray(value(upper, scope), lower, -1)]
    start = value(lower, scope)
    if infinite[1]:
        return [ray(start, upper, 1)]
    width = value(upper, scope) - start
    return [] if width == 0 else [lambda u: (start + width * u, width)]
