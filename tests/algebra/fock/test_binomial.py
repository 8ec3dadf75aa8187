import pytest
import sympy as sp
from identities import S, a, ad, b, c, cd, d, m, n, x
from matrices import agree

import symbolic_bath as sb
from symbolic_bath.algebra.fock.binomial import binomial_expansion


@pytest.mark.parametrize("base", [x * a + 2 * b, ad + 1, a + ad + S.x, c + a, cd * c + d])
def test_the_expansion_agrees_with_matrices(base):
    expansion = binomial_expansion(base**n, m)
    assert isinstance(expansion, sp.Sum)
    assert agree(base**n, expansion, levels=6, margin=3, values={n: 3, x: 0.7})


@pytest.mark.parametrize("base", [a + ad, c + d, S.x + S.z, sb.operator("X") + a])
def test_terms_that_do_not_commute_are_refused(base):
    with pytest.raises(sb.UnsupportedError, match="not shown to commute"):
        binomial_expansion(base**n, m)


@pytest.mark.parametrize(
    ("power", "index", "message"),
    [
        (a**n, m, "a power of a sum"),
        ((a + b) ** n, n, "does not occur"),
        ((a + b) ** -2, m, "at least 0"),
        ((a + b) ** x, m, "an integer"),
    ],
)
def test_bad_input_is_named(power, index, message):
    with pytest.raises(sb.InputError, match=message):
        binomial_expansion(power, index)
