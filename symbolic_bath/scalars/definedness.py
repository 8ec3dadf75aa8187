"""The conditions under which an expression has a value."""

from collections.abc import Iterator

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.signs import NEGATIVE, NONNEGATIVE

_DENOMINATORS = {
    **dict.fromkeys([sp.tan, sp.sec], sp.cos),
    **dict.fromkeys([sp.cot, sp.csc], sp.sin),
    **dict.fromkeys([sp.tanh, sp.sech], sp.cosh),
    **dict.fromkeys([sp.coth, sp.csch], sp.sinh),
    **dict.fromkeys([sp.log, sp.arg], lambda x: x),
}


def conditions_for(expr: sp.Expr, assumptions: Assumptions) -> tuple[Boolean, ...]:
    """What must hold, beyond the assumptions, for no denominator or factorial to be singular.

    The inside of sums, integrals and branches is not looked at.
    """
    found = (condition for node in _nodes(expr) for condition in _of_node(node, assumptions))
    return tuple(sp.ordered(set(found)))


def _nodes(expr: sp.Expr) -> Iterator[sp.Expr]:
    seen, pending = set(), [expr]
    while pending:
        node = pending.pop()
        if (
            node in seen
            or node.is_Atom
            or isinstance(node, ExprWithLimits | sp.Piecewise | sp.Subs)
        ):
            continue
        seen.add(node)
        yield node
        # The reciprocal of a factorial has no poles.
        gammas = isinstance(node, sp.Pow) and isinstance(node.base, sp.factorial | sp.gamma)
        pending += node.base.args if gammas and node.exp.is_negative else node.args


def _of_node(node: sp.Expr, assumptions: Assumptions) -> Iterator[Boolean]:
    if node.is_Pow and not (node.exp.is_Rational and node.exp >= 0):
        if assumptions.signs(node.exp) == NEGATIVE:
            yield from _nonzero(node.base, assumptions)
    elif node.func in _DENOMINATORS:
        yield from _nonzero(_DENOMINATORS[node.func](node.args[0]), assumptions)
    elif isinstance(node, sp.factorial | sp.gamma) and is_integer(node.args[0]):
        margin = node.args[0] - int(isinstance(node, sp.gamma))
        if not assumptions.signs(margin) <= NONNEGATIVE:
            yield sp.Ge(margin, 0, evaluate=False)


def _nonzero(expr: sp.Expr, assumptions: Assumptions) -> Iterator[Boolean]:
    if expr.is_Mul:
        for factor in expr.args:
            yield from _nonzero(factor, assumptions)
    elif isinstance(expr, sp.Abs | sp.conjugate) or (expr.is_Pow and expr.exp.is_positive):
        yield from _nonzero(expr.args[0], assumptions)
    elif 0 in assumptions.signs(expr) and not isinstance(expr, sp.factorial | sp.gamma):
        yield sp.Ne(expr, 0, evaluate=False)
