"""The closed form of one sum or product, put together from its cases and its poles."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.sums.binding import integer_stand_ins, with_own_indices
from symbolic_bath.sums.conditions import union
from symbolic_bath.sums.display import readable
from symbolic_bath.sums.pieces import Case, joined
from symbolic_bath.sums.poles import at_pole, poles
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Divergent, Region, Singular, Unsolved, by_cases
from symbolic_bath.sums.reindexing import exchanged_if_safe
from symbolic_bath.sums.summation import Summation

_MAX_NESTED_POLES = 3


class Solution(NamedTuple):
    """A `form` that holds under the exact `condition`; those in the `record` are sufficient."""

    form: sp.Expr
    condition: Boolean
    record: Record


def solve(node: sp.Sum | sp.Product, assumptions: Assumptions) -> Solution:
    """The closed form of `node`. Raises `Unsolved` if none is found."""
    if not node.function.is_commutative:
        raise Unsolved("the terms do not commute")
    integers = integer_stand_ins(node)
    assumptions = Assumptions(fact.xreplace(integers) for fact in assumptions.facts)
    node = with_own_indices(node.xreplace(integers), assumptions)
    for order, proof in _orders(node, assumptions):
        try:
            form, condition, record = _with_poles(order, assumptions, _MAX_NESTED_POLES)
        except Unsolved:
            continue
        back = {integer: symbol for symbol, integer in integers.items()}
        conditions = tuple(
            x if isinstance(x, str) else x.xreplace(back) for x in record.proof.conditions
        )
        record.proof = proof + Proof(record.proof.methods, conditions, record.proof.axioms)
        if len(form.atoms(sp.exp)) > 1 and not form.has(sp.Sum, sp.Product):
            form = tidy(form, assumptions)
        return Solution(form.xreplace(back), condition.xreplace(back), record)
    raise Unsolved("no closed form was found")


def guarded(form: sp.Expr, condition: Boolean, otherwise: sp.Expr | None) -> sp.Expr:
    """`form` where `condition` holds; elsewhere `otherwise`, or no value."""
    return sp.Piecewise((form, condition), *([] if otherwise is None else [(otherwise, True)]))


def _orders(node: sp.Expr, assumptions: Assumptions) -> Iterator[tuple[sp.Expr, Proof]]:
    yield node, Proof()
    yield exchanged_if_safe(node, Region(assumptions)), Proof.by("exchanging the sums")


def _with_poles(node: sp.Expr, assumptions: Assumptions, depth: int) -> Solution:
    """The closed form, with a piece of its own wherever the general one divides by zero."""
    cases, unsolved, condition, record = _cases(node, assumptions)
    found = {region.restore(pole) for region, value in cases for pole in poles(value, region)}
    rows, excepted = [], set()
    for pole in sorted(found, key=sp.default_sort_key):
        equation, special = at_pole(node, pole)
        there = assumptions.plus(equation, condition.xreplace({equation.lhs: equation.rhs}))
        if there.is_contradictory() or assumptions.plus(equation, condition).is_contradictory():
            excepted.add(pole)
        elif not special.has(sp.nan, sp.zoo):
            try:
                if special == node or depth == 0:
                    raise Unsolved(f"cannot put in {equation}")
                value = _at_pole(special, there, depth - 1, record)
            except Singular:
                continue
            except Unsolved:
                value = node
            rows.append((value, equation))
            excepted.add(pole)
    general = joined(cases, unsolved, assumptions, excepted)
    pieces = general.args if isinstance(general, sp.Piecewise) else [(general, True)]
    return Solution(sp.Piecewise(*rows, *pieces), condition, record)


def _at_pole(special: sp.Expr, assumptions: Assumptions, depth: int, record: Record) -> sp.Expr:
    """The value of `special` wherever it converges, which the general condition will ensure."""
    form, condition, steps = _with_poles(special, assumptions, depth)
    record.include(Record(Proof(steps.proof.methods, (), steps.proof.axioms), steps.certificates))
    return form if steps.sharp else guarded(form, condition, special)


def _cases(
    node: sp.Expr, assumptions: Assumptions
) -> tuple[list[Case], list[Case], Boolean, Record]:
    """The regions in which `node` has a closed form, the others, and when it converges."""

    def work(region: Region) -> tuple[sp.Expr | Unsolved, Record]:
        steps = Record()
        try:
            value = readable(Summation(steps).resolve(region.specialise(node), region), region)
            poles(value, region, ask=True)
        except Unsolved as failure:
            return failure, Record()
        return value, steps

    cases: list[Case] = []
    failures: list[tuple[Region, Unsolved]] = []
    record = Record()
    converging: dict[Boolean, list[Region]] = defaultdict(list)
    for region, (value, steps) in by_cases(work, Region(assumptions)):
        if isinstance(value, Divergent) and all(x.is_integer for x in node.free_symbols):
            converging[sp.false].append(region)
            continue
        (failures if isinstance(value, Unsolved) else cases).append((region, value))
        converging[region.restore(sp.And(*steps.proof.conditions))].append(region)
        record.include(steps)
    if not cases and all(isinstance(failure, Singular) for _, failure in failures):
        raise Singular("the sum is undefined")
    if failures and not any(region.codimension == 0 and x not in (0, 1) for region, x in cases):
        raise Unsolved(str(failures[0][1]))
    condition = _convergence(converging, assumptions)
    if sp.false in converging or record.proof.conditions and any(x.quotients for x, _ in cases):
        record.proof = Proof(record.proof.methods, (condition,), record.proof.axioms)
    return cases, [(region, node) for region, _ in failures], condition, record


def _convergence(groups: dict[Boolean, list[Region]], assumptions: Assumptions) -> Boolean:
    """One condition from those of all the regions. One that implies the others stands alone."""
    options = []
    for condition, inside in groups.items():
        if condition is sp.false:
            continue
        known = assumptions.plus(condition)
        weaker = [x for x in groups if x == condition or known.implies(x)]
        outside = [region for x, regions in groups.items() if x not in weaker for region in regions]
        options.append(condition & union(inside, outside, assumptions))
    return sp.Or(*options)
