"""Identities between operators and states: both sides have the same elements in the Fock basis."""

from collections.abc import Iterator

import sympy as sp

from symbolic_bath.algebra.compounds import Propagator
from symbolic_bath.algebra.fock.action import State, matching
from symbolic_bath.algebra.fock.summands import Summand
from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.operators import DENSITY, Operator
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.provers.fock_cases import (
    generic_label,
    prove_terms_zero,
    without_own_symbols,
)
from symbolic_bath.proof.provers.fock_evaluation import Arbitrary, Evaluation
from symbolic_bath.proof.provers.polynomials import divides_by_zero
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof


def prove_on_states(
    difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """Apply `difference` to a Fock state with symbolic labels, and prove every component zero."""
    if divides_by_zero(difference, assumptions):
        return None
    has_state = any(x.kind == DENSITY for x in difference.atoms(Operator))
    descriptions = [Arbitrary.ELEMENTS]
    if has_state or difference.has(Propagator):
        descriptions.append(Arbitrary.NORMALISED_ELEMENTS)
    for arbitrary in descriptions:
        evaluation = Evaluation(difference, arbitrary)
        terms = list(_components(difference, evaluation, assumptions))
        if rest := prove_terms_zero(terms, assumptions, subgoal):
            basis = () if difference.is_commutative else (Axiom.FOCK_BASIS,)
            proof = Proof.by("acting on Fock states", Axiom.COMMUTATION, *basis)
            return without_own_symbols(proof + evaluation.proof + rest, difference)
    return None


def _components(expr: sp.Expr, evaluation: Evaluation, known: Assumptions) -> Iterator[Summand]:
    """The terms of the element of `expr` between two generic basis states."""
    space, words = evaluation.space, list(evaluation.words(expr, known))
    inputs = space.in_order({mode for word in words for mode in space.inputs(word.letters)})
    start = State().adding(inputs, _labels("k", inputs))
    states = [state for word in words for state in evaluation.action.applied(word, start, known)]
    outputs = {space.in_order(slot.mode for slot in state.slots) for state in states}
    if len(outputs) > 1 or any(len(set(modes)) < len(modes) for modes in outputs):
        raise UnsupportedError("the terms are not all operators, or all states, of the same modes")
    for modes in outputs:
        for state in states:
            found, rest = state.taking(modes)
            yield from evaluation.terms(rest.weight * matching(found, _labels("l", modes)), known)


def _labels(role: str, modes: tuple[Mode, ...]) -> list[sp.Symbol]:
    return [generic_label(role, place) for place in range(len(modes))]
