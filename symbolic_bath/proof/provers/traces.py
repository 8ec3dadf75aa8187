"""Identities with traces: both sides are the same combination of unknown moments."""

from dataclasses import replace
from functools import partial

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.fock.diagonal import is_polynomial
from symbolic_bath.algebra.fock.words import Block, Word
from symbolic_bath.algebra.modes import BOSON, modes_of
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.algebra.states import MatrixElement, NamedKet, PartialTrace, Trace
from symbolic_bath.proof.provers.fock_cases import prove_terms_zero, without_own_symbols
from symbolic_bath.proof.provers.fock_evaluation import Arbitrary, Evaluation
from symbolic_bath.proof.provers.polynomials import divides_by_zero
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof


def prove_traces(difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """Bring every trace to a canonical form, and compare the coefficients of those that remain.

    An operator counts through its trace with an arbitrary one, so its words are compared.
    """
    if divides_by_zero(difference, assumptions):
        return None
    facts = [fact for fact in assumptions.facts if _is_about_numbers(fact)]
    evaluation = Evaluation(sp.Tuple(difference, *facts), Arbitrary.MOMENTS)
    words = list(evaluation.words(difference, assumptions))
    has_traces = difference.has(Trace, PartialTrace)
    if not (has_traces or facts or difference.has(NamedKet, Operator) or _are_bosonic(words)):
        return None
    functional = partial(evaluation.unknowns.value, modes=evaluation.space.whole)
    terms = [
        term if difference.is_commutative else term * functional(Block(*word.letters))
        for word in words
        for term in evaluation.terms(word.weight, assumptions)
    ]
    facts = [evaluation.value(fact, assumptions) for fact in facts]
    if (known := assumptions.plus(*facts)).is_contradictory():
        return None
    given = {x.lhs: x.rhs for x in facts if isinstance(x, sp.Eq) and x.lhs in evaluation.unknowns}
    terms = [replace(term, value=term.value.xreplace(given)) for term in terms]
    rest = prove_terms_zero(terms, known, subgoal)
    method = Proof.by("the rules of traces" if has_traces else "comparing ordered words")
    return rest and without_own_symbols(method + evaluation.proof + rest, difference)


def _are_bosonic(words: list[Word]) -> bool:
    """Whether these are powers of bosons, whose normal order is unique."""
    letters = [letter for word in words for letter in word.letters]
    powers = bool(letters) and all(is_polynomial(x.as_base_exp()[0]) for x in letters)
    return powers and all(mode.species == BOSON for mode in modes_of(*letters))


def _is_about_numbers(fact: Boolean) -> bool:
    """Whether a fact constrains traces or matrix elements, as ⟨ψ|ψ⟩ = 1 does."""
    scalar = fact.is_Relational and all(side.is_commutative for side in fact.args)
    return scalar and fact.has(Trace, MatrixElement)
