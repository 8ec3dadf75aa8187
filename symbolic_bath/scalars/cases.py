"""Splitting into cases, and using the equalities of a case to remove symbols."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.signs import NONNEGATIVE, NONPOSITIVE, ZERO, linear_form
from symbolic_bath.scalars.sizes import NotShownError, rebuilt

_MAX_MODULUS = 12
_MAX_ENUMERATED = 12


class Splits:
    """Ways to split, each a list of conditions of which one always holds, best first."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        self._found: list[tuple[int, sp.Basic, int]] = []

    def on_condition(self, condition: Boolean) -> None:
        self._found.append((0, condition, 0))

    def on_remainder(self, expr: sp.Expr, modulus: int, urgent: bool = False) -> None:
        """Split on the remainder of an integer symbol of `expr`."""
        self._found.append((-1 if urgent else 3, expr, modulus))

    def on_sign(self, expr: sp.Expr) -> None:
        """Split on whether the real `expr` is negative, if nothing better is found."""
        self._found.append((1, expr, 0))

    @contextmanager
    def ignoring(self, symbol: sp.Symbol) -> Iterator[None]:
        """Drop the splits that depend on `symbol`."""
        yield
        self._found = [found for found in self._found if not found[1].has(symbol)]

    def best(self) -> list[Assumptions]:
        """The cases of the best split, or none if nothing is left to split on."""
        assumptions = self._assumptions
        if alternatives := assumptions.alternatives():
            return alternatives
        for _, node, modulus in sorted(self._found, key=lambda found: found[0]):
            conditions = _remainders(node, modulus) if modulus else self._two_ways(node)
            cases = [assumptions.plus(condition) for condition in conditions]
            if cases and assumptions not in cases:
                return cases
        return []

    def _two_ways(self, node: sp.Basic) -> list[Boolean]:
        if not isinstance(node, Boolean) or node.is_Symbol:
            if self._assumptions.signs(node) > {-1}:
                return [sp.Ge(node, 0, evaluate=False), sp.Lt(node, 0, evaluate=False)]
            return []
        if isinstance(node, sp.Eq):
            return [sp.Ne(*node.args, evaluate=False), node]
        if isinstance(node, Relational) and not isinstance(node, sp.Ne):
            # Where an inequality is not real, the expression that tests it is undefined.
            return [node, node.negated]
        return [node, ~node]


def _remainders(expr: sp.Expr, modulus: int) -> list[Boolean]:
    for n in sp.ordered(expr.free_symbols):
        if n.is_integer and modulus <= _MAX_MODULUS:
            quotient = sp.Dummy("q", integer=True)
            return [sp.Eq(n, modulus * quotient + r, evaluate=False) for r in range(modulus)]
    return []


def small_range(expr: sp.Expr, assumptions: Assumptions) -> list[Assumptions]:
    """A split of an integer that the facts confine to a few values, if `expr` depends on one."""
    for form, signs in assumptions.relations():
        if signs != ZERO and len(signs - ZERO) == 1 and form.free_symbols & expr.free_symbols:
            distance = form * max(signs - ZERO) - int(0 not in signs)
            if is_integer(form) and assumptions.signs(_MAX_ENUMERATED - distance) <= NONNEGATIVE:
                splits = sp.Eq(distance, 0, evaluate=False), sp.Ge(distance, 1, evaluate=False)
                cases = [assumptions.plus(condition) for condition in splits]
                if assumptions not in cases:
                    return cases
    return []


def chosen_branch(node: sp.Expr, assumptions: Assumptions, splits: Splits) -> sp.Expr | None:
    """What a node that is defined by cases comes to; else None, with a split proposed."""
    for value, condition in _branches(node):
        if assumptions.implies(condition):
            return value
        if not assumptions.implies(~condition):
            for part in condition.atoms(sp.Mod, sp.floor, sp.ceiling):
                propose_remainder(part, splits)
            splits.on_condition(condition)
            break
    return None


def propose_remainder(node: sp.Expr, splits: Splits) -> None:
    """Propose the split that evaluates a floor, a ceiling or a remainder."""
    quotient = node.args[0] / node.args[1] if isinstance(node, sp.Mod) else node.args[0]
    for term, c in linear_form(quotient).items():
        if c.denominator > 1 and term.free_symbols and is_integer(term):
            splits.on_remainder(term, c.denominator, urgent=True)


def _branches(node: sp.Expr) -> Iterator[tuple[sp.Expr, Boolean]]:
    if isinstance(node, sp.Piecewise):
        yield from ((piece.expr, piece.cond) for piece in node.args)
    elif isinstance(node, sp.KroneckerDelta):
        yield from ((sp.S.One, sp.Eq(*node.args[:2])), (sp.S.Zero, sp.true))
    elif isinstance(node, sp.Min | sp.Max):
        first, second, *others = node.args
        keep = first <= second if isinstance(node, sp.Min) else first >= second
        yield node.func(first, *others), keep
        yield node.func(second, *others), sp.true
    elif isinstance(node, sp.Heaviside):
        x, middle = node.args
        yield from ((sp.S.One, x > 0), (sp.S.Zero, x < 0), (middle, sp.true))
    elif isinstance(node, sp.sign):
        x = node.args[0]
        yield sp.S.Zero, sp.Eq(x, 0)
        yield x / sp.Abs(x, evaluate=False), sp.true
    elif isinstance(node, sp.sinc):
        x = node.args[0]
        yield from ((sp.S.One, sp.Eq(x, 0)), (sp.sin(x) / x, sp.true))
    elif isinstance(node, sp.LeviCivita):
        pairs = combinations(enumerate(node.args), 2)
        yield sp.Mul(*((y - x) / (j - i) for (i, x), (j, y) in pairs)), sp.true


BY_CASES = (
    *(sp.Piecewise, sp.KroneckerDelta, sp.Min, sp.Max),
    *(sp.Heaviside, sp.sign, sp.sinc, sp.LeviCivita),
)


def without_equalities(expr: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, Assumptions]:
    """The same claim, with each symbol that the facts determine replaced by its value."""
    while solution := _solution(expr, assumptions):
        symbol, value = solution
        facts = [substituted(fact, symbol, value) for fact in assumptions.facts]
        expr = substituted(expr, symbol, value)
        assumptions = Assumptions([*facts, *_declarations(symbol, value)])
    return expr, assumptions


def substituted(expr: sp.Basic, symbol: sp.Symbol, value: sp.Expr) -> sp.Basic:
    """`expr` with `value` for the free `symbol`, renaming the bound symbols that are in the way."""
    if expr == symbol:
        return value
    if symbol not in expr.free_symbols:
        return expr
    if isinstance(expr, ExprWithLimits):
        *inner, (index, *ends) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        fresh = sp.Dummy(index.name, **index.assumptions0)
        if index == symbol or index in value.free_symbols:
            body, index = substituted(body, index, fresh), fresh
        ends = [substituted(end, symbol, value) for end in ends]
        if (body := substituted(body, symbol, value)) is sp.nan:
            # Over an empty range the whole still has a value.
            raise NotShownError
        return expr.func(body, (index, *ends))
    if getattr(expr, "bound_symbols", ()) or isinstance(expr, sp.Derivative):
        return expr.subs(symbol, value)
    return rebuilt(expr, [substituted(arg, symbol, value) for arg in expr.args])


def _solution(expr: sp.Expr, assumptions: Assumptions) -> tuple[sp.Symbol, sp.Expr] | None:
    equations = [
        form
        for form, signs in assumptions.relations()
        if signs == ZERO
        or (signs in (NONNEGATIVE, NONPOSITIVE) and assumptions.signs(form) == ZERO)
    ]
    equations += [
        x
        for x in sp.ordered(sp.Tuple(*assumptions.facts).free_symbols & expr.free_symbols)
        if x.is_Symbol and x.is_nonnegative and assumptions.signs(x) == ZERO
    ]
    pinned = _calculus_variables(sp.Tuple(expr, *assumptions.facts)) if equations else set()
    for equation in equations:
        form = linear_form(equation)
        symbols = [x for x in sp.ordered(form) if x.is_Symbol and form[x] and x not in pinned]
        for x in sorted(symbols, key=lambda x: (bool(x.is_integer), bool(x.is_real))):
            value = sp.Add(*(-sp.Rational(c / form[x]) * t for t, c in form.items() if t != x))
            keeps_type = is_integer(value) or not x.is_integer
            if keeps_type and x not in value.free_symbols and not _clashes(expr, value, pinned, x):
                return x, value
    return None


def _calculus_variables(expr: sp.Basic) -> set[sp.Symbol]:
    """The variables of derivatives and indefinite integrals, which cannot be replaced."""
    pinned = {x for node in expr.atoms(sp.Derivative) for x in node.variables}
    return pinned | {x[0] for node in expr.atoms(sp.Integral) for x in node.limits if len(x) < 3}


def _clashes(expr: sp.Expr, value: sp.Expr, pinned: set[sp.Symbol], x: sp.Symbol) -> bool:
    nodes = expr.atoms(sp.Derivative, sp.Integral)
    return bool(value.free_symbols & pinned) and any(x in node.free_symbols for node in nodes)


def _declarations(symbol: sp.Symbol, value: sp.Expr) -> Iterator[Boolean]:
    """What the declaration of `symbol` says about its value."""
    if symbol.is_nonnegative or symbol.is_nonpositive:
        if value.is_number and value.is_real is False:
            yield sp.false
        else:
            yield sp.Ge(value if symbol.is_nonnegative else -value, 0, evaluate=False)
    if symbol.is_zero is False:
        yield sp.Ne(value, 0, evaluate=False)
    if symbol.is_real and value.is_real is False:
        yield sp.false
