"""Identities with traces: both sides are the same combination of unknown moments."""

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.fock_words import Block
from symbolic_bath.algebra.states import MatrixElement, NamedKet, PartialTrace, Trace
from symbolic_bath.proof.fock_cases import in_words, prove_terms_zero
from symbolic_bath.proof.fock_values import Arbitrary, Evaluation
from symbolic_bath.proof.polynomials import divides_by_zero
from symbolic_bath.proof.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof


def prove_traces(difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """Bring every trace to a canonical form, and compare the coefficients of those that remain."""
    numbers = [fact for fact in assumptions.facts if _is_about_numbers(fact)]
    applies = numbers or difference.has(Trace, PartialTrace, NamedKet)
    if not applies or divides_by_zero(difference, assumptions):
        return None
    evaluation = Evaluation(sp.Tuple(difference, *numbers), Arbitrary.MOMENTS)
    terms = [
        term * (evaluation.unknowns.value(Block(*word.letters)) if word.letters else 1)
        for word in evaluation.words(difference, assumptions)
        for term in evaluation.terms(word.weight, assumptions)
    ]
    known = assumptions.plus(*(evaluation.value(fact, assumptions) for fact in numbers))
    if known.is_contradictory():
        return None
    rest = prove_terms_zero(terms, known, evaluation.unknowns, subgoal)
    return rest and in_words(Proof.by("the rules of traces") + evaluation.proof + rest, difference)


def _is_about_numbers(fact: Boolean) -> bool:
    """Whether a fact constrains traces or matrix elements, as ⟨ψ|ψ⟩ = 1 does."""
    scalar = fact.is_Relational and all(side.is_commutative for side in fact.args)
    return scalar and fact.has(Trace, MatrixElement)
