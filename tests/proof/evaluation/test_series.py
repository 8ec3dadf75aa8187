import sympy as sp

from symbolic_bath.proof.counterexample import find_counterexample


def test_a_series_whose_terms_diverge_has_no_value():
    j, k = sp.symbols("j k", integer=True, nonnegative=True)
    nested = sp.Sum(sp.Sum(2**k, (k, 0, sp.oo)) ** 2 / sp.factorial(j), (j, 0, sp.oo))
    search = find_counterexample(nested, sp.S.One, effort="full")
    assert (search.counterexample, search.agreed) == (None, 0)
