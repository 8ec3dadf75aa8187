"""The difference of two sides in a form that shows what the slip is."""

import sympy as sp

from symbolic_bath.algebra.compounds import Propagator
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.polynomials.ordering import normal_order
from symbolic_bath.algebra.states import Ket, PartialTrace, Trace
from symbolic_bath.errors import SymbolicBathError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.tidy import tidy

_LONGEST_TEXT = 200


def simple_difference(difference: sp.Expr, assumptions: Assumptions) -> sp.Expr | None:
    """An equal expression that is short and has no sums, or None."""
    if difference.has(Propagator, sp.oo):
        return None
    try:
        if difference.has(Ket, Trace, PartialTrace):
            from symbolic_bath.proof.provers.fock_values import evaluate

            if (simple := evaluate(difference, assumptions)) == difference:
                return None
        else:
            simple = normal_order(difference) if difference.has(Node) else difference
        if not simple.has(Node):
            simple = tidy(simple, assumptions)
    except SymbolicBathError:
        return None
    return None if simple.has(sp.Sum) or len(str(simple)) > _LONGEST_TEXT else simple
