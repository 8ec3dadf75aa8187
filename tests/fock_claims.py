"""Symbols and checks shared by the tests of the provers for states and traces."""

import pytest
import sympy as sp
from identities import Identity
from sympy.core.symbol import Str

from symbolic_bath.algebra.states import NamedKet
from symbolic_bath.proof.counterexample import find_counterexample
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import Assumptions

psi, phi = (NamedKet(sp.Tuple(), sp.Tuple(Str(name))) for name in ("psi", "phi"))


def proof_of(lhs, rhs, *facts):
    """What the provers find. No counterexample stops a false claim before it reaches them."""
    return ProofSearch().prove(lhs - rhs, Assumptions(facts))


def each_identity(table):
    """Run a test on each row (lhs, rhs, slip, *facts) of a table of named identities."""
    rows = [Identity(*map(sp.S, row[:3]), row[3:]) for row in table.values()]
    return pytest.mark.parametrize("identity", rows, ids=list(table))


def assert_only_the_identity_is_proved(identity):
    assert proof_of(identity.lhs, identity.rhs, *identity.facts) is not None
    assert proof_of(identity.lhs, identity.slip, *identity.facts) is None


def assert_numbers_agree(lhs, rhs):
    """By the independent evaluator, which must have compared them somewhere."""
    search = find_counterexample(lhs, rhs, Assumptions(), "quick")
    assert search.counterexample is None
    assert search.agreed
