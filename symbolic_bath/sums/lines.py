"""Telescoping a summand with several indices along a line."""

from collections.abc import Mapping

import sympy as sp

from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.sums.display import readable
from symbolic_bath.sums.factors import collected, terms_of
from symbolic_bath.sums.pieces import cancels, is_defined
from symbolic_bath.sums.regions import Region, Unsolved, by_cases
from symbolic_bath.sums.search import gosper
from symbolic_bath.sums.terms import total


def telescoping_certificate(
    summand: sp.Expr,
    direction: Mapping[sp.Symbol, int],
    assumptions: Assumptions = NO_ASSUMPTIONS,
) -> sp.Expr:
    """The Q with summand = Q(indices + direction) − Q(indices), checked wherever that is defined.

    Arbitrary functions in `summand` must be constant along the `direction`.

    >>> s, p = sp.symbols("s p", integer=True, nonnegative=True)
    >>> telescoping_certificate(sp.binomial(s, p + 1), {s: 1, p: 1})
    binomial(s, p)
    """
    steps = direction.items()
    if not (
        any(direction.values()) and all(x.is_integer and step == int(step) for x, step in steps)
    ):
        raise InputError(f"direction must give integer steps for integer symbols: {direction}")
    whole = Region(assumptions)
    following = {index: index + step for index, step in steps}

    def holds(q: sp.Expr, region: Region) -> bool:
        claim = q.xreplace(following) - q - summand
        terms_of(region.specialise(claim), region)
        return cancels(region.specialise(claim), region)

    for region, q in by_cases(lambda case: _candidate(summand, direction, case), whole):
        if q is not None and region.codimension == 0 and is_defined(q, region):
            try:
                if all(ok for _, ok in by_cases(lambda case, q=q: holds(q, case), whole)):
                    return q
            except Unsolved:
                continue
    raise UnsupportedError(f"the summand was not found to telescope in the direction {direction}")


def _candidate(
    summand: sp.Expr, direction: Mapping[sp.Symbol, int], region: Region
) -> sp.Expr | None:
    k = region.fresh("k", summand)
    line = {index: index + step * k for index, step in direction.items()}
    found = []
    try:
        for part in collected(terms_of(region.specialise(summand), region), region, k):
            certificate = gosper(part.at(line), k)
            if certificate is None:
                return None
            found.append((certificate.antidifference / certificate.weights[0]).at({k: 0}))
    except Unsolved:
        return None
    return readable(total(found), region)
