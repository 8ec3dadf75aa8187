"""The checker accepts what the search finds, and rejects forgeries."""

from dataclasses import replace

import pytest
import sympy as sp
from direct_sums import k, n

from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.sums.certificates import (
    Recurrence,
    Rejected,
    initial_values_needed,
    recurrence,
    telescope,
)
from symbolic_bath.sums.regions import Region, Undecided, Unsolved
from symbolic_bath.sums.search import gosper, zeilberger
from symbolic_bath.sums.terms import ONE, ZERO, term, total

EVERYWHERE = Region(NO_ASSUMPTIONS)
BINOMIAL = term(gammas=[(n + 1, 1), (k + 1, -1), (n - k + 1, -1)])
GENUINE = zeilberger(BINOMIAL, k, n, 1)


def test_genuine_certificate_gives_the_recurrence():
    rule = recurrence(GENUINE, n, n, 0, EVERYWHERE)
    assert (rule.weights[0] / rule.weights[1]).as_expr() == -2
    assert total(rule.remainder) == 0


@pytest.mark.parametrize(
    "forgery",
    [
        {"antidifference": -GENUINE.antidifference},
        {"antidifference": GENUINE.antidifference.at({k: k + 1})},
        {"weights": GENUINE.weights[::-1]},
        {"weights": (ZERO, ZERO), "antidifference": ZERO},
        {"weights": (ONE, -BINOMIAL / GENUINE.summands[1]), "antidifference": ZERO},
        {"weights": (ONE, -ONE), "summands": (BINOMIAL, BINOMIAL), "antidifference": ZERO},
    ],
    ids=["sign", "shift", "order", "trivial", "index in a weight", "another sum"],
)
def test_forged_certificate_is_rejected(forgery):
    with pytest.raises(Rejected):
        recurrence(replace(GENUINE, **forgery), n, n, 0, EVERYWHERE)


def test_pole_inside_the_range_is_noticed():
    certificate = gosper(term([(k - 3, -1), (k - 2, -1)]), k)
    boundary = telescope(certificate, sp.Integer(4), sp.Integer(5), EVERYWHERE)
    assert total(x / certificate.weights[0] for x in boundary) == sp.Rational(2, 3)
    with pytest.raises((Undecided, Unsolved)):
        telescope(certificate, sp.S.Zero, sp.Integer(5), EVERYWHERE)


def test_range_that_runs_backwards_is_rejected():
    with pytest.raises(Rejected):
        telescope(gosper(term([(k, 1)]), k), n + 2, n, EVERYWHERE)


def test_zero_of_the_leading_coefficient_is_noticed():
    assert initial_values_needed(Recurrence(n, (ONE, term([(n + 1, 1)])), ()), EVERYWHERE) == 1
    with pytest.raises(Undecided):
        initial_values_needed(Recurrence(n, (ONE, term([(n - 2, 1)])), ()), EVERYWHERE)
