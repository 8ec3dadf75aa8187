"""No prover proves a changed identity that the independent evaluator refutes."""

from random import Random

import pytest
import sympy as sp
from identities import IDENTITIES
from mutations import mutated

from symbolic_bath.algebra.polynomials.mode_ranges import indices_in_range
from symbolic_bath.deadline import TimeLimitError, within
from symbolic_bath.proof.counterexample import find_counterexample
from symbolic_bath.proof.domains import with_default_domains
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import Assumptions

MUTANTS = 2
PATIENCE_SECONDS = 0.25


def proves(difference, assumptions):
    """On false claims with exponentials the provers try series after series: stop them."""
    try:
        return within(PATIENCE_SECONDS, lambda: ProofSearch().prove(difference, assumptions))
    except TimeLimitError:
        return None


@pytest.mark.parametrize("name", IDENTITIES)
def test_an_identity_is_proved_but_no_slip_or_refuted_mutant_of_it(name):
    identity, draw = IDENTITIES[name], Random(name)
    assert ProofSearch().prove(identity.lhs - identity.rhs, identity.assumptions)
    assert not proves(identity.lhs - identity.slip, identity.assumptions)
    for _ in range(MUTANTS):
        claim = mutated(sp.Tuple(identity.lhs, identity.rhs, *identity.facts), draw)
        lhs, rhs, *facts = with_default_domains(claim)
        known = Assumptions(facts)
        known = known.plus(*indices_in_range(claim, known))
        if found := find_counterexample(lhs, rhs, known).counterexample:
            assert not proves(lhs - rhs, known), f"{lhs} = {rhs} fails at {found}"
