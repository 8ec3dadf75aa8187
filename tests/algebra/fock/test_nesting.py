from itertools import product

import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symbolic_bath.algebra.fock.nesting import (
    as_sums,
    independent_factors,
    simplified,
    unbounded_indices,
)
from symbolic_bath.algebra.fock.summands import Summand
from symbolic_bath.algebra.unrolling import unrolled
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS

i, j = sp.symbols("i j", integer=True)
n, x = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("x")
slopes = st.integers(-2, 2)
forms = st.builds(lambda *c: c[0] * i + c[1] * j + c[2] * n + c[3], slopes, slopes, slopes, slopes)


def added_up(expr):
    if isinstance(expr, sp.Sum):
        return sp.Add(*map(added_up, unrolled(expr)))
    return expr.func(*map(added_up, expr.args)) if expr.has(sp.Sum) else expr


@given(st.lists(forms, max_size=2), st.lists(forms, max_size=1), st.integers(0, 3))
def test_nested_sums_run_over_exactly_the_points_of_the_term(bounds, equations, size):
    value = (-1) ** (i * i + j) * 2 ** (i + j) * 3**i
    term = Summand(value, (i, j), (i, n - i, j + 1, 3 - j, *bounds), tuple(equations))
    points = ({i: u, j: v, n: size} for u, v in product(range(4), range(-1, 4)))
    expected = sum(
        value.subs(point)
        for point in points
        if all(x.subs(point) >= 0 for x in term.bounds)
        and not any(x.subs(point) for x in equations)
    )
    short = simplified(term, NO_ASSUMPTIONS)
    written = as_sums(short, NO_ASSUMPTIONS) if short else sp.S.Zero
    assert added_up(written.subs(n, size)) == expected


def test_a_cone_is_a_product_of_two_series():
    term = Summand(x**i / sp.factorial(j) / sp.factorial(i - j), (i, j), (j, i - j))
    assert [len(factor.indices) for factor in independent_factors(term, NO_ASSUMPTIONS)] == [
        0,
        1,
        1,
    ]


def test_an_equation_bounds_its_index():
    term = Summand(x, (i, j), (i, j), (2 * i - n,))
    assert unbounded_indices(term, NO_ASSUMPTIONS) == [j]
