"""Whatever is returned or proved of a random sum agrees with adding up its terms."""

import pytest
import sympy as sp
from direct_sums import disagreements
from random_sums import random_sum

import symbolic_bath as sb
from symbolic_bath.sums.identities import prove_sums_zero


@pytest.mark.parametrize("seed", [*range(25), 64, 142, 164])
def test_closed_form_and_its_general_piece(seed):
    original = random_sum(seed)
    closed = sb.closed_form(original, timeout=None)
    assert disagreements(original, closed, count=8)[0] == []
    general = closed.args[-1].expr if isinstance(closed, sp.Piecewise) else closed
    if general not in (closed, original) and (proof := prove_sums_zero(original - general)):
        wrong, _ = disagreements(original, general, proof.conditions, count=8)
        assert [point for point, _, value in wrong if value is not None] == []
