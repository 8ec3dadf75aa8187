"""Sums over the integer points of a polyhedron: the form that Fock amplitudes take.

Every edge (an annihilated state, an empty sum, a full fermion) is an explicit inequality, so no
step depends on a zero cancelling a pole.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.substitution import BINDERS, substituted
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.signs import NEGATIVE, NONNEGATIVE, linear_form

Integers = tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Summand:
    """Σ `value`, over all integer `indices` at which `bounds` are ≥ 0 and `equations` are 0.

    Elsewhere the term is zero, whether or not `value` is defined there.
    """

    value: sp.Expr = sp.S.One
    indices: tuple[sp.Symbol, ...] = ()
    bounds: Integers = ()
    equations: Integers = ()

    def __mul__(self, other: "Summand | sp.Expr | int") -> "Summand":
        if not isinstance(other, Summand):
            return replace(self, value=self.value * other)
        return Summand(
            self.value * other.value,
            self.indices + other.indices,
            self.bounds + other.bounds,
            self.equations + other.equations,
        )

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Summand":
        """The term with `values` put in. An index that gets a value is no longer summed."""
        binds = self.value.has(*BINDERS, sp.Derivative, sp.Subs)
        return Summand(
            substituted(self.value, values) if binds else self.value.xreplace(values),
            tuple(index for index in self.indices if index not in values),
            tuple(bound.xreplace(values) for bound in self.bounds),
            tuple(equation.xreplace(values) for equation in self.equations),
        )

    def is_summed_in(self, expr: sp.Expr) -> bool:
        """Whether `expr` depends on an index."""
        return bool(self.indices) and not expr.free_symbols.isdisjoint(self.indices)

    def inside(self, assumptions: Assumptions) -> Assumptions:
        """What is known at the points that are summed."""
        facts = (*map(at_least_zero, self.bounds), *map(equal_to_zero, self.equations))
        return assumptions.plus(*facts)


def new_index(name: str = "j") -> sp.Symbol:
    """An integer that occurs nowhere yet. Its sign is stated in bounds, never declared."""
    return sp.Dummy(name, integer=True)


def at_least_zero(value: sp.Expr) -> Boolean:
    """value ≥ 0, as written."""
    return sp.Ge(value, 0, evaluate=False)


def equal_to_zero(value: sp.Expr) -> Boolean:
    """value = 0, as written."""
    return sp.Eq(value, 0, evaluate=False)


def require_integer(value: sp.Expr, what: str) -> sp.Expr:
    """`value`, which must be known to be an integer."""
    if not is_integer(value):
        raise UnsupportedError(f"{what} {value} is not known to be an integer")
    return value


def ordered_by(low: sp.Expr, high: sp.Expr) -> Integers:
    """The bounds that say low ≤ high, for integers or infinities."""
    if low is -sp.oo or high is sp.oo:
        return ()
    if isinstance(low, sp.Max):
        return tuple(bound for part in low.args for bound in ordered_by(part, high))
    if isinstance(high, sp.Min):
        return tuple(bound for part in high.args for bound in ordered_by(low, part))
    low, high = (require_integer(end, "the limit") for end in (low, high))
    if isinstance(high, sp.floor) and all(map(is_integer, linear_form(high.args[0]))):
        high = high.args[0]
    elif isinstance(low, sp.ceiling) and all(map(is_integer, linear_form(low.args[0]))):
        low = low.args[0]
    return (high - low,)


def indicator(condition: Boolean) -> list[Summand]:
    """Terms that add up to 1 where a condition on integers holds, and to 0 elsewhere."""
    if condition in (sp.true, sp.false):
        return [Summand()] if condition else []
    if isinstance(condition, sp.And | sp.Or):
        first, *others = sp.ordered(condition.args)
        rest = indicator(condition.func(*others))
        if isinstance(condition, sp.And):
            return [x * y for x in indicator(first) for y in rest]
        return indicator(first) + [x * y for x in indicator(~first) for y in rest]
    if not condition.is_Relational:
        raise UnsupportedError(f"cannot split on the condition {condition}")
    gap = require_integer(condition.lhs - condition.rhs, "in a condition,")
    if isinstance(condition, sp.Eq):
        return [Summand(equations=(gap,))]
    sides = {">=": [gap], ">": [gap - 1], "<=": [-gap], "<": [-gap - 1], "!=": [gap - 1, -gap - 1]}
    return [Summand(bounds=(side,)) for side in sides[condition.rel_op]]


def slope(value: sp.Expr, symbol: sp.Symbol) -> int | None:
    """The coefficient of `symbol` in a bound or an equation, or None if it is not linear there."""
    form = linear_form(value)
    if any(term != symbol and symbol in term.free_symbols for term in form):
        return None
    return int(form.get(symbol, 0))


def integer_symbols(expr: sp.Expr) -> list[sp.Symbol]:
    """The integer symbols of `expr`, with our own labels first."""
    symbols = (symbol for symbol in expr.free_symbols if symbol.is_integer)
    return sorted(symbols, key=lambda symbol: (symbol.is_Dummy, symbol.name), reverse=True)


def solved(equation: sp.Expr, symbols: Iterable[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """equation = 0, solved for the first of `symbols` that has the coefficient ±1, if any."""
    for symbol in symbols:
        if symbol in equation.free_symbols and (rate := slope(equation, symbol)) in (1, -1):
            return {symbol: symbol - rate * equation}
    return {}


@lru_cache(maxsize=16384)
def tightened(bound: sp.Expr) -> sp.Expr:
    """The same inequality on integers, with coprime whole coefficients."""
    form = {term: c for term, c in linear_form(bound).items() if c}
    constant = form.pop(sp.S.One, 0)
    if not form:
        return sp.Integer(math.floor(constant))
    multiple = math.lcm(*(c.denominator for c in form.values()))
    divisor = math.gcd(*(c.numerator for c in form.values()))
    terms = (int(c * multiple / divisor) * term for term, c in form.items())
    return sp.Add(*terms, math.floor(sp.Rational(constant * multiple) / divisor))


def reduced(term: Summand) -> Summand | None:
    """The term with every index eliminated that an equation fixes. None if it is plainly zero."""
    while True:
        tidy = _with_tidy_constraints(_without_deltas(term))
        if tidy is None or tidy.value == 0:
            return None
        solutions = (solved(equation, reversed(tidy.indices)) for equation in tidy.equations)
        if not (solution := next(filter(None, solutions), None)):
            return replace(tidy, value=_with_plain_sign(tidy.value))
        term = tidy.at(solution)


def pruned(term: Summand, assumptions: Assumptions) -> Summand | None:
    """A reduced term without the constraints that follow from others. None if it is empty."""
    bounds: list[sp.Expr] = []
    equations: list[sp.Expr] = []
    for group in linked(term.bounds + term.equations, term.indices):
        own = tuple(x for x in term.equations if x in group)
        kept = _essential(tuple(x for x in term.bounds if x in group), own, assumptions)
        if kept is None:
            return None
        bounds += kept
        equations += [x for x in own if not assumptions.implies(equal_to_zero(x))]
    return replace(term, bounds=_sorted(bounds), equations=_sorted(equations))


def linked(parts: Iterable[sp.Expr], symbols: Iterable[sp.Symbol]) -> list[list[sp.Expr]]:
    """`parts` in the smallest groups such that no two groups share one of `symbols`."""
    shared = set(symbols)
    groups: list[tuple[set[sp.Symbol], list[sp.Expr]]] = []
    for part in parts:
        own, members = part.free_symbols & shared, [part]
        for group in [group for group in groups if group[0] & own]:
            groups.remove(group)
            own, members = own | group[0], group[1] + members
        groups.append((own, members))
    return [members for _, members in groups]


def with_support(term: Summand, assumptions: Assumptions) -> Summand:
    """The term with its indices confined to where its binomials and 1/k! are not zero."""
    if not term.indices:
        return term
    edges = [
        x for x in vanishing_edges(term.value, term.inside(assumptions)) if term.is_summed_in(x)
    ]
    return replace(term, bounds=(*term.bounds, *edges))


def vanishing_edges(value: sp.Expr, known: Assumptions) -> Iterator[sp.Expr]:
    """Integers such that a factor of `value` is zero wherever one of them is negative."""
    for factor in sp.Mul.make_args(value):
        base, power = factor.as_base_exp()
        if not (power.is_Rational and isinstance(base, sp.factorial | sp.binomial)):
            continue
        if isinstance(base, sp.factorial) and power < 0 and is_integer(base):
            yield base.args[0]
        elif isinstance(base, sp.binomial) and power > 0 and is_integer(base):
            top, bottom = base.args
            yield from (bottom, top - bottom) if known.is_nonnegative(top) else (bottom,)


def _with_plain_sign(value: sp.Expr) -> sp.Expr:
    """`value` with its factors (−1)ᵖ joined, and their exponent reduced modulo 2."""
    factors = sp.Mul.make_args(value)
    signs = [x for x in factors if x.is_Pow and x.base == -1 and is_integer(x.exp)]
    if not signs:
        return value
    form = linear_form(sp.Add(*(sign.exp for sign in signs)))
    if not all(c.denominator == 1 and is_integer(term) for term, c in form.items()):
        return value
    # An integer has the parity of its square.
    plain = (sp.Mul(*map(_root, sp.Mul.make_args(term))) for term, c in form.items() if c % 2)
    odd = sp.Add(*(term for term, count in Counter(plain).items() if count % 2))
    return sp.Mul(*(x for x in factors if x not in signs), sp.S.NegativeOne**odd)


def _root(factor: sp.Expr) -> sp.Expr:
    return factor.base if factor.is_Pow and factor.exp.is_Integer and factor.exp > 0 else factor


def _without_deltas(term: Summand) -> Summand:
    factors = sp.Mul.make_args(term.value)
    deltas = [
        x for x in factors if isinstance(x, sp.KroneckerDelta) and is_integer(x.args[0] - x.args[1])
    ]
    if not deltas:
        return term
    rest = sp.Mul(*(x for x in factors if x not in deltas))
    gaps = (delta.args[0] - delta.args[1] for delta in deltas)
    return replace(term, value=rest, equations=(*term.equations, *gaps))


def _with_tidy_constraints(term: Summand) -> Summand | None:
    """Keep the tightest bound in each direction; two that meet make an equation."""
    sides = (*term.bounds, *term.equations, *(-equation for equation in term.equations))
    slack: dict[sp.Expr, sp.Integer] = {}
    for side in sides:
        constant, direction = tightened(side).as_coeff_Add()
        slack[direction] = min(constant, slack.get(direction, constant))
    if slack.pop(sp.S.Zero, 0) < 0:
        return None
    bounds, equations = [], []
    for direction, constant in slack.items():
        width = constant + slack.get(-direction, sp.oo)
        if width < 0:
            return None
        if width > 0:
            bounds.append(direction + constant)
        elif not direction.could_extract_minus_sign():
            equations.append(direction + constant)
    return replace(term, bounds=_sorted(bounds), equations=_sorted(equations))


@lru_cache(maxsize=8192)
def _essential(bounds: Integers, equations: Integers, assumptions: Assumptions) -> Integers | None:
    if len(bounds) == 1 and not equations:
        signs = assumptions.signs(bounds[0])
        return None if signs <= NEGATIVE else () if signs <= NONNEGATIVE else bounds
    if Summand(bounds=bounds, equations=equations).inside(assumptions).is_contradictory():
        return None
    kept = list(bounds)
    for bound in reversed(bounds):
        others = [other for other in kept if other != bound]
        if assumptions.plus(*map(at_least_zero, others)).is_nonnegative(bound):
            kept = others
    return tuple(kept)


def _sorted(values: Iterable[sp.Expr]) -> Integers:
    return tuple(sorted(set(values), key=sp.default_sort_key))
