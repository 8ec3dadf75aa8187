"""Regions of the parameters, described by short conditions."""

from collections.abc import Sequence

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.sums.regions import Region, expanded


def union(inside: Sequence[Region], outside: Sequence[Region], assumptions: Assumptions) -> Boolean:
    """A condition that holds throughout the regions `inside`, and nowhere in those `outside`."""
    candidates = dict.fromkeys(
        x for region in inside for fact in region.path for x in _weaker(fact)
    )
    common = [
        fact
        for fact in candidates
        if all(fact in region.path or region.assumptions.implies(fact) for region in inside)
    ]

    def separates(facts: list[Boolean]) -> bool:
        return all(_excludes(region, facts) for region in outside)

    if not separates(common):
        return sp.Or(*(region_condition(region, assumptions) for region in inside))
    for fact in list(reversed(common)):
        if separates(others := [other for other in common if other != fact]):
            common = others
    # The regions may differ in a remainder, but each quotient is the same floor in all of them.
    pairs = (pair for region in inside for pair in region.quotients)
    quotients = tuple((name, sp.floor(value.as_coeff_Add()[1])) for name, value in pairs)
    return sp.And(*(_balanced(fact, Region(assumptions, quotients=quotients)) for fact in common))


def _weaker(fact: Boolean) -> list[Boolean]:
    if isinstance(fact, sp.Eq) and not fact.has(sp.Mod):
        return [fact, sp.Ge(*fact.args, evaluate=False), sp.Le(*fact.args, evaluate=False)]
    return [fact]


def _excludes(region: Region, facts: list[Boolean]) -> bool:
    remainders = {fact.lhs: fact.rhs for fact in region.path if fact.has(sp.Mod)}
    if any(remainders.get(fact.lhs, fact.rhs) != fact.rhs for fact in facts):
        return True
    return region.assumptions.plus(*facts).is_contradictory()


def region_condition(region: Region, assumptions: Assumptions) -> Boolean:
    """What singles out `region` among the `assumptions`, with nothing redundant."""
    facts = list(region.path)
    for fact in [] if region.quotients else region.path:
        others = [other for other in facts if other != fact]
        if assumptions.plus(*others).implies(fact):
            facts = others
    return sp.And(*(_balanced(fact, region) for fact in facts))


def _balanced(fact: Boolean, region: Region) -> Boolean:
    """`fact` with no negative terms on either side."""
    if not fact.is_Relational or fact.has(sp.Mod):
        return region.restore(fact)
    difference = expanded(region.restore(fact.lhs - fact.rhs)).as_numer_denom()[0]
    right = -sp.Add(*(x for x in sp.Add.make_args(difference) if x.could_extract_minus_sign()))
    relation = fact.func(difference + right, right)
    return relation.canonical if relation.is_Relational else relation
