"""Claims with exponentials of operators, propagators and Heisenberg operators."""

import sympy as sp

from symbolic_bath.algebra.compounds import Evolved, Propagator
from symbolic_bath.algebra.dynamics.exponential_words import Word, Words, leading_run, written
from symbolic_bath.algebra.modes import BOSON, FERMION, modes_of
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import UNITARY, Ladder, operator
from symbolic_bath.algebra.states import Ket, PartialTrace, Trace, support_of
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.proof.provers.exponentials_paths import prove_along_path
from symbolic_bath.proof.provers.exponentials_rewriting import Simplifier, has_exponentials
from symbolic_bath.proof.provers.poles import prove_at_poles
from symbolic_bath.proof.provers.polynomials import all_vanish
from symbolic_bath.proof.provers.subgoal import HopelessError, Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof


def prove_exponential(
    difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """Cancel, merge and close the exponentials of a claim, and prove what is left."""
    if not has_exponentials(difference):
        return None
    if proof := _for_any_unitary(difference, assumptions, subgoal):
        return proof
    simplifier = Simplifier(assumptions)
    words = simplifier.words(difference)
    poles = simplifier.poles
    proof = (
        _by_leading_runs(words, assumptions, subgoal)
        or _by_integrands(words, assumptions, subgoal)
        or prove_along_path(words, poles, assumptions, subgoal)
        or (subgoal(written(words), assumptions) if simplifier.has_changed else None)
    )
    is_polynomial = all(isinstance(x, Ladder) for x in written(words).atoms(Node))
    if not proof and simplifier.has_changed and is_polynomial and not difference.has(Ket, Trace):
        raise HopelessError("the claim without its exponentials is not proved")
    proof = proof and prove_at_poles(proof, difference, poles, assumptions, subgoal)
    return proof and simplifier.proof + proof


def _for_any_unitary(claim: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """In a trace over bosons a propagator may cancel, where its closed form would hinder."""
    traces = claim.atoms(Trace, PartialTrace)
    bare = claim.replace(Evolved, lambda x, _: x)
    species = {mode.species for mode in modes_of(*claim.atoms(Propagator))}
    # An arbitrary operator is even in fermions, and a propagator need not be.
    bosonic = BOSON in species and FERMION not in species
    if not (bosonic and bare.has(Propagator) and any(x.has(Propagator) for x in traces)):
        return None
    names = {}
    for number, propagator in enumerate(sp.ordered(claim.atoms(Propagator))):
        if not propagator.free_symbols <= claim.free_symbols or claim.has(sp.Derivative):
            return None
        names[propagator] = operator("U@", number, kind=UNITARY, on=support_of(propagator) or ())
    general = claim.replace(Evolved, lambda x, y: Evolved(x, y).written_out()).xreplace(names)
    proof = subgoal(general, assumptions)
    return proof and Proof(axioms=(Axiom.EVOLUTION,)) + proof


def _by_integrands(words: Words, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """Two terms that each hold one integral cancel if their integrands do, run either way."""
    limits = [[x.limits for x in word if isinstance(x, sp.Integral)] for word in words]
    if len(limits) != 2 or not all(len(own) == 1 and _is_bounded(own[0]) for own in limits):
        return None
    s = sp.Dummy("s", real=True)
    first, second = words.items()
    for fraction in (s, 1 - s):
        proof = subgoal(_integrand(*first, s) + _integrand(*second, fraction), assumptions)
        if proof and not any(x.has(s) for x in proof.conditions if not isinstance(x, str)):
            return Proof.by("comparing the integrands") + proof
    return None


def _is_bounded(limits: tuple[sp.Tuple, ...]) -> bool:
    return len(limits) == 1 and len(limits[0]) == 3 and not limits[0].has(sp.oo, -sp.oo)


def _integrand(word: Word, weight: sp.Expr, fraction: sp.Expr) -> sp.Expr:
    """The term with its integral taken over 0 ≤ fraction ≤ 1, and the integral sign left out."""
    integral = next(x for x in word if isinstance(x, sp.Integral))
    body, variable, lower, upper = outermost(integral)
    value = (upper - lower) * substituted(body, {variable: lower + fraction * (upper - lower)})
    return sp.Mul(weight, *(value if x is integral else x for x in word))


def _by_leading_runs(words: Words, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """A sum of terms G·R, with G a product of exponentials, vanishes if each R does."""
    groups: dict[tuple, Words] = {}
    for word, coefficient in words.items():
        run, rest = leading_run(word)
        groups.setdefault(run, {})[rest] = coefficient
    if not any(groups):
        return None
    return all_vanish(map(written, groups.values()), assumptions, subgoal)
