"""Case splits on the conditions of a `Piecewise`, and on integers with few values."""

from collections.abc import Iterator

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.substitution import BINDERS, with_arguments
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.cases import small_range, without_equalities
from symbolic_bath.scalars.sizes import NotShownError

Case = tuple[sp.Expr, Assumptions]


def guard_cases(claim: sp.Expr, assumptions: Assumptions) -> list[Case] | None:
    """The claim where one relation of a `Piecewise` holds and where it fails, if it has one."""
    guards = _guards(claim, claim.free_symbols) if claim.has(sp.Piecewise) else ()
    guard = next((x for x in guards if _has_two_cases(x, assumptions)), None)
    if guard is None:
        return None
    cases = []
    for fact, other in ((guard, guard.negated), (guard.negated, guard)):
        if not assumptions.implies(other):
            known = assumptions if assumptions.implies(fact) else assumptions.plus(fact)
            cases.append((_decided(claim, {fact: sp.true, other: sp.false}), known))
    return cases


def value_cases(claim: sp.Expr, assumptions: Assumptions) -> list[Case] | None:
    """The claim with an assumed value put in, or else split on a disjunction or a short range."""
    try:
        simpler, rest = without_equalities(claim, assumptions)
    except NotShownError:
        return None
    if simpler != claim:
        return [(simpler, rest)]
    cases = assumptions.alternatives() or small_range(claim, assumptions)
    return [(claim, case) for case in cases] or None


def _varying(expr: sp.Basic) -> set[sp.Basic]:
    """The symbols that have no one value inside `expr`."""
    if isinstance(expr, sp.Derivative):
        return {variable for variable, _ in expr.variable_count}
    if isinstance(expr, (*BINDERS, sp.Subs, sp.Lambda)):
        return set(expr.variables)
    return set()


def _guards(expr: sp.Basic, fixed: set[sp.Basic]) -> Iterator[Relational]:
    if isinstance(expr, sp.Piecewise):
        relations = (x for _, test in expr.args for x in sp.ordered(test.atoms(Relational)))
        yield from (x for x in relations if x.free_symbols <= fixed)
    for part in expr.args:
        yield from _guards(part, fixed - _varying(expr))


def _has_two_cases(guard: Relational, assumptions: Assumptions) -> bool:
    """Whether the relation or its negation holds at every point, so that no point is left out."""
    if not all(side.is_commutative and _is_total(side) for side in guard.args):
        return False
    return isinstance(guard, sp.Eq | sp.Ne) or all(map(assumptions.is_real, guard.args))


def _is_total(expr: sp.Expr) -> bool:
    if expr.is_Pow:
        return bool(expr.exp.is_Integer and expr.exp > 0) and _is_total(expr.base)
    total = sp.Add | sp.Mul | sp.Abs | sp.Min | sp.Max | sp.exp | sp.conjugate
    return expr.is_Atom or isinstance(expr, total) and all(map(_is_total, expr.args))


def _decided(expr: sp.Basic, truths: dict[Boolean, Boolean]) -> sp.Basic:
    if any(fact.free_symbols & _varying(expr) for fact in truths) or not expr.has(sp.Piecewise):
        return expr
    if not isinstance(expr, sp.Piecewise):
        return with_arguments(expr, lambda part: _decided(part, truths))
    rows = []
    for value, test in expr.args:
        if (test := test.xreplace(truths)) is not sp.false:
            rows.append((_decided(value, truths), test))
        if test is sp.true:
            break
    if not rows or rows[0][1] is sp.true:
        return rows[0][0] if rows else sp.nan
    return sp.Piecewise(*rows, evaluate=False)
