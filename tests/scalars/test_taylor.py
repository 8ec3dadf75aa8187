import pytest
import sympy as sp

from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.scalars.taylor import taylor_coefficients

s, rate = sp.symbols("s gamma", positive=True)
x, z = sp.Symbol("x", real=True), sp.Symbol("z")


@pytest.mark.parametrize(
    "expr",
    [
        s * rate / sp.sqrt(sp.exp(rate * s**2) - 1),
        sp.sqrt(1 - sp.exp(-rate * s**2)),
        sp.cos(x + s) * sp.log(2 + s) ** 2,
        (sp.tan(s) - sp.sin(s)) / s**3,
        (1 + s) ** (1 / s),
        sp.atan(s) / (x + s),
        s**7,
    ],
)
def test_the_coefficients_agree_with_those_of_sympy(expr):
    found = taylor_coefficients(expr, s, 4, NO_ASSUMPTIONS)
    polynomial = sum(c * s**k for k, c in enumerate(found))
    assert sp.expand(polynomial - expr.series(s, 0, 4).removeO()) == 0


@pytest.mark.parametrize(
    "expr",
    [
        1 / s,
        sp.sqrt(s),
        sp.log(s),
        s * sp.sin(1 / s),
        sp.Abs(x + s),
        sp.sqrt(x + s**4),
        sp.sqrt(-1 - sp.I * s**20),
        1 / sp.sqrt(z + s),
        sp.asin(1 - s),
        sp.Function("f")(s),
    ],
)
def test_poles_branch_points_and_kinks_are_refused(expr):
    with pytest.raises(UnsupportedError):
        taylor_coefficients(expr, s, 4, NO_ASSUMPTIONS)


def test_a_switch_stays_on_the_side_on_which_it_starts():
    expr = sp.Heaviside(1 - s) * sp.Abs(s - 2) + sp.sign(s - 1) * s**2 + sp.Heaviside(s - rate)
    assert taylor_coefficients(expr, s, 3, NO_ASSUMPTIONS) == (2, -1, -1)
