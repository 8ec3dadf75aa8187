"""The sums that arise over Fock states: closing them, and refusing those that diverge."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symbolic_bath.algebra.fock.nesting import as_sums, independent_factors, simplified
from symbolic_bath.algebra.fock.summands import Summand
from symbolic_bath.algebra.fock.unknowns import Unknowns
from symbolic_bath.errors import UnsupportedError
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


def require_decay(term: Summand, infinite: Sequence[sp.Symbol]) -> None:
    """Refuse a series that plainly diverges, such as Tr[a†a]: shifting it would change it."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term.value)]
    for k in infinite:
        own = [(base, count) for base, count in powers if base.has(k) or count.has(k)]
        if all(x == -1 or p.is_Rational and p > 0 and x.is_polynomial(k) for x, p in own):
            raise UnsupportedError("a sum over all Fock states diverges")
