"""What is assumed about the symbols, beyond their own declarations."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symbolic_bath.errors import InputError
from symbolic_bath.scalars.signs import ALLOWED, NONNEGATIVE, SignReasoner, Signs
from symbolic_bath.scalars.sizes import MAX_BITS, NotShownError, rebuilt, require

_MAX_ALTERNATIVES = 4
_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow, sp.factorial)


@dataclass(frozen=True, init=False)
class Assumptions:
    """An immutable conjunction of relations. Both sides of an inequality are real.

    >>> n, m = sp.symbols("n m", integer=True)
    >>> Assumptions([n > m, m >= 0]).implies(n >= 1)
    True
    """

    facts: tuple[Boolean, ...]

    def __init__(self, facts: Iterable[Boolean | bool] = ()) -> None:
        parts = (part for fact in facts for part in _conjuncts(fact))
        object.__setattr__(self, "facts", tuple(dict.fromkeys(parts)))

    def __reduce__(self) -> tuple[type, tuple]:
        return Assumptions, (self.facts,)

    def plus(self, *facts: Boolean | bool) -> "Assumptions":
        """These assumptions and `facts`."""
        return Assumptions((*self.facts, *facts)) if facts else self

    def implies(self, relation: Boolean | bool) -> bool:
        """True only if `relation` is proved to hold wherever its sides are defined."""
        return all(self._implies(part) for part in _conjuncts(relation))

    def is_contradictory(self) -> bool:
        """True only if it is proved that nothing satisfies the facts."""
        return _is_contradictory(self)

    def signs(self, expr: sp.Expr) -> Signs:
        """A subset of {-1, 0, 1} with every sign of `expr`; a complex one has both -1 and 1."""
        return self._reasoner.signs(_with_moduli(expr))

    def is_real(self, expr: sp.Expr) -> bool:
        """True only if `expr` is proved to be real wherever it is defined."""
        return self._reasoner.is_real(_with_moduli(expr))

    def is_nonnegative(self, expr: sp.Expr) -> bool:
        """True only if `expr` is proved to be real and at least zero wherever it is defined."""
        return self.signs(expr) <= NONNEGATIVE

    def relations(self) -> list[tuple[sp.Expr, Signs]]:
        """The facts that compare finite scalars, each as a difference and its allowed signs."""
        return [_compared(fact) for fact in self.facts if _is_comparison(fact)]

    def alternatives(self) -> list["Assumptions"]:
        """The cases of the first fact that is a disjunction, if there is one."""
        for fact in self.facts:
            if isinstance(fact, sp.Or):
                others = [other for other in self.facts if other != fact]
                return [Assumptions([*others, case]) for case in sp.ordered(fact.args)]
        return []

    @cached_property
    def _reasoner(self) -> SignReasoner:
        return _shared_reasoner(self)

    def _implies(self, goal: Boolean) -> bool:
        if goal in self.facts:
            return True
        if _is_comparison(goal):
            difference, allowed = _compared(goal)
            if self.signs(difference) <= allowed:
                return True
        elif isinstance(goal, sp.Or):
            if any(map(self.implies, goal.args)):
                return True
            # Denying an inequality assumes that it is real, which must be known beforehand.
            sides = [side for part in goal.atoms(Relational) for side in _real_sides(part)]
            return all(map(self.is_real, sides)) and self.plus(~goal).is_contradictory()
        cases = self._few_alternatives()
        return bool(cases) and all(case.is_contradictory() or case.implies(goal) for case in cases)

    def _few_alternatives(self) -> list["Assumptions"]:
        few = sum(isinstance(fact, sp.Or) for fact in self.facts) <= _MAX_ALTERNATIVES
        return self.alternatives() if few else []


Facts: TypeAlias = Iterable[Boolean] | Boolean | Assumptions


def assumed(facts: Facts) -> Assumptions:
    """What a user gave as `assume=`: one relation or several, which must not contradict."""
    if not isinstance(facts, Assumptions):
        several = isinstance(facts, Iterable) and not isinstance(facts, str)
        facts = Assumptions(facts if several else [facts])
    if facts.is_contradictory():
        raise InputError(f"the facts in assume contradict each other: {list(facts.facts)}")
    return facts


@lru_cache(maxsize=16384)
def exact(expr: sp.Basic) -> sp.Basic:
    """`expr` with each float as the decimal fraction that it prints as, and arithmetic done.

    Raises `LimitError` for a number that is too large to write down.
    """
    if expr.is_Float:
        require(abs(expr.num.exp), MAX_BITS, "the binary exponent of a float")
        return sp.Rational(str(expr))
    args = [exact(arg) if isinstance(arg, sp.Basic) else arg for arg in expr.args]
    arithmetic = isinstance(expr, _ARITHMETIC) and all(arg.is_Rational for arg in args)
    try:
        return rebuilt(expr, args) if arithmetic or tuple(args) != expr.args else expr
    except NotShownError:
        return sp.nan


def _conjuncts(fact: Boolean | bool) -> Iterator[Boolean]:
    if isinstance(fact, bool):
        fact = sp.true if fact else sp.false
    if not isinstance(fact, Boolean):
        raise InputError(f"an assumption must be a relation such as n >= 1, but it was {fact!r}")
    if isinstance(fact, sp.Not | sp.Implies | sp.Xor | sp.ITE | sp.Equivalent):
        fact = fact.to_nnf(simplify=False)
    if isinstance(fact, sp.And):
        for part in sp.ordered(fact.args):
            yield from _conjuncts(part)
    elif fact is not sp.true:
        yield fact


@lru_cache(maxsize=4096)
def _is_comparison(fact: Boolean) -> bool:
    return isinstance(fact, Relational) and all(
        isinstance(side, sp.Expr)
        and side.is_commutative
        and not side.has(sp.nan, sp.zoo)
        and not any(term.has(sp.oo, -sp.oo) for term in _outside_limits(side))
        for side in fact.args
    )


def _outside_limits(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Atom:
        yield expr
    elif not isinstance(expr, sp.Tuple):
        for arg in expr.args:
            yield from _outside_limits(arg)


@lru_cache(maxsize=4096)
def _compared(fact: Relational) -> tuple[sp.Expr, Signs]:
    return exact(fact.lhs) - exact(fact.rhs), ALLOWED[fact.rel_op]


def _real_sides(fact: Relational) -> tuple[sp.Expr, ...]:
    return () if isinstance(fact, sp.Eq | sp.Ne) else tuple(map(exact, fact.args))


@lru_cache(maxsize=512)
def _shared_reasoner(assumptions: Assumptions) -> SignReasoner:
    comparisons = filter(_is_comparison, assumptions.facts)
    reals = [side for fact in comparisons for side in _real_sides(fact)]
    relations = [(_with_moduli(form), signs) for form, signs in assumptions.relations()]
    return SignReasoner(relations, map(_with_moduli, reals))


@lru_cache(maxsize=8192)
def _with_moduli(expr: sp.Expr) -> sp.Expr:
    """`expr` with z·conj(z) as |z|² and z + conj(z) as 2·Re z, which are plainly real."""
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.exp)) or not expr.has(
        sp.conjugate
    ):
        return expr
    parts = [_with_moduli(arg) for arg in expr.args]
    for part in list(parts) if expr.is_Add or expr.is_Mul else ():
        if (
            part in parts
            and part.has(sp.conjugate)
            and part != (bar := sp.conjugate(part))
            and bar in parts
        ):
            parts.remove(part)
            parts.remove(bar)
            parts.append(2 * sp.re(bar) if expr.is_Add else sp.Abs(bar, evaluate=False) ** 2)
    return expr.func(*parts)


@lru_cache(maxsize=2048)
def _is_contradictory(assumptions: Assumptions) -> bool:
    if sp.false in assumptions.facts or assumptions._reasoner.is_contradictory():
        return True
    cases = assumptions._few_alternatives()
    return bool(cases) and all(case.is_contradictory() for case in cases)


NO_ASSUMPTIONS = Assumptions()
