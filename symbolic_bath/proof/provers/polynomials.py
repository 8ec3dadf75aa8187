"""Polynomial identities between operators: both sides expand into the same words."""

from collections.abc import Iterable

import sympy as sp

from symbolic_bath.algebra.compounds import Propagator
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Ladder, Pauli
from symbolic_bath.algebra.polynomials.packing import ordered_terms
from symbolic_bath.algebra.polynomials.words import WordReader
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof
from symbolic_bath.scalars.zero import is_zero

# How many times a claim is multiplied by an operator whose inverse it holds.
_CLEARING_ROUNDS = 2


def prove_polynomial(
    difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """Expand `difference` into ordered words, and prove that every coefficient vanishes."""
    if difference.is_commutative or divides_by_zero(difference, assumptions):
        return None
    try:
        terms = ordered_terms(difference, assumptions)
    except UnsupportedError:
        return _prove_in_words(difference, assumptions, subgoal)
    rest = all_vanish((coefficient for _, coefficient in terms), assumptions, subgoal)
    return rest and Proof.by("normal ordering", Axiom.COMMUTATION) + rest


def all_vanish(
    coefficients: Iterable[sp.Expr], assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """One proof that each of the commuting expressions is zero."""
    distinct = [value for value in dict.fromkeys(coefficients) if value != 0]
    if any(value.is_Rational for value in distinct):
        return None
    proof = Proof()
    for value in distinct:
        if (step := subgoal(value, assumptions)) is None:
            return None
        proof += step
    return proof


def divides_by_zero(expr: sp.Expr, assumptions: Assumptions) -> bool:
    """Whether a denominator is shown to vanish. It could cancel unseen in an expansion."""
    powers = (power for power in expr.atoms(sp.Pow) if power.is_commutative)
    bases = {power.base for power in powers if power.exp.is_Rational and power.exp < 0}
    return any(is_zero(base, assumptions) for base in bases)


def rules_used(expr: sp.Expr, reader: WordReader) -> Proof:
    """What expanding `expr` into words has taken for granted."""
    proof = Proof.by("expanding into words")
    if expr.has(Ladder, Pauli):
        proof = Proof.by("normal ordering", Axiom.COMMUTATION)
    axioms = (Axiom.EVOLUTION,) if expr.has(Propagator) else ()
    invertible = tuple(f"{inverse.expr.base} is invertible" for inverse in reader.inverses)
    return proof + Proof((), invertible, axioms)


def _prove_in_words(
    difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    reader = WordReader(difference, assumptions)
    equations = (fact for fact in assumptions.facts if isinstance(fact, sp.Eq))
    for zero in (x.lhs - x.rhs for x in equations if not (x.lhs - x.rhs).is_commutative):
        reader.impose(zero)
        reader.impose(adjoint(zero))
    claims = [(reader.read(difference), 0)]
    for claim, rounds in claims:
        coefficients = (coefficient for _, coefficient in reader.terms(claim))
        if (rest := all_vanish(coefficients, assumptions, subgoal)) is not None:
            return rules_used(difference, reader) + rest
        if rounds < _CLEARING_ROUNDS:
            claims.extend((multiple, rounds + 1) for multiple in reader.cleared(claim))
    return None
