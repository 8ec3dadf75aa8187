"""Closing the sums that arise over Fock states."""

from dataclasses import replace

import sympy as sp

from symbolic_bath.algebra.nesting import as_sums, independent_factors, simplified
from symbolic_bath.algebra.summands import Summand
from symbolic_bath.algebra.unknowns import Unknowns
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof
from symbolic_bath.sums.closed_form import summed


def closed(term: Summand, known: Assumptions, unknowns: Unknowns) -> tuple[Summand | None, Proof]:
    """The term with each independent sum of known numbers closed, if it can be; None if zero."""
    short, proof = simplified(term, known), Proof()
    if short is None or not short.indices:
        return short, proof
    result, *factors = independent_factors(short, known)
    inside = replace(result, equations=()).inside(known)
    for factor in factors:
        if not factor.value.find(unknowns.__contains__):
            form, steps = summed(as_sums(factor, inside), inside)
            if not form.has(sp.Sum, sp.hyper):
                factor, proof = Summand(form), proof + steps
        result *= factor
    return result, proof
