import numpy as np
import pytest
import sympy as sp
from matrices import Space

import symbolic_bath as sb
from symbolic_bath import InputError, Lindbladian, UnsupportedError, dagger

a, c, f, S = sb.boson("a"), sb.fermion("c"), sb.fermion("f"), sb.spin("S")
omega, gamma, nbar = sp.symbols("omega gamma nbar", positive=True)
n = dagger(a) * a

HAMILTONIAN = n**2 / 3 + (1 + sp.I) * a * S.plus + (1 - sp.I) * dagger(a) * S.minus
HAMILTONIAN += S.x * (dagger(c) * f + dagger(f) * c)
JUMPS = [(2, a**2 + sp.I * S.z), (sp.Rational(1, 3), c + 2 * dagger(f)), (0.5, dagger(a) * S.y)]
MIXED = Lindbladian(HAMILTONIAN, JUMPS)
OPERATORS = [a, n * S.x, dagger(c) * f, c, dagger(a) ** 2 * c * f * S.minus]


@pytest.mark.parametrize("x", OPERATORS, ids=str)
def test_both_pictures_agree_with_matrices(x):
    space = Space(HAMILTONIAN, levels=8)
    forward = -sp.I * sb.commutator(HAMILTONIAN, x)
    backward = -forward
    for rate, jump in JUMPS:
        forward += rate * sb.dissipator(jump, x)
        backward += rate * (dagger(jump) * x * jump - sb.anticommutator(dagger(jump) * jump, x) / 2)
    assert space.agree(MIXED.apply(x), forward, margin=4)
    assert space.agree(MIXED.adjoint(x), backward, margin=4)
    assert not space.agree(MIXED.adjoint(x), forward, margin=4)


def test_the_pictures_are_dual_for_arbitrary_operators():
    rho, x = sb.operator("rho"), sb.operator("X")
    space = Space(HAMILTONIAN, levels=3)
    left, right = space.matrix(x * MIXED.apply(rho)), space.matrix(MIXED.adjoint(x) * rho)
    assert np.trace(left) == pytest.approx(np.trace(right))
    assert MIXED.adjoint(1) == 0


def test_thermal_damping_of_the_number():
    damped = Lindbladian(omega * n, [(gamma * (nbar + 1), a), (gamma * nbar, dagger(a))])
    assert sb.NormalForm(damped.adjoint(n)) == gamma * (nbar - n)
    assert damped.adjoint(sb.NormalForm(n)) == damped.adjoint(n)
    assert r"\mathcal{D}[\hat{a}^{\dagger}]\hat{\rho}" in damped._repr_latex_()


def test_undeclared_symbols_may_be_real_and_rates_may_turn_negative_in_time():
    g, t = sp.symbols("g t")
    drive = sp.exp(sp.I * g * t) * a + sp.exp(-sp.I * g * t) * dagger(a)
    generator = Lindbladian(g * n + sp.Function("F")(t) * drive, [(sp.tan(t), a)])
    assert sb.NormalForm(generator.adjoint(a)).terms()[0] == (a, -sp.I * g - sp.tan(t) / 2)
    assert Lindbladian(g * a + sp.conjugate(g) * dagger(a)).adjoint(a) == -sp.I * sp.conjugate(g)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((omega * a,), InputError, "must be Hermitian"),
        ((n + sp.I * sp.Symbol("g") * n,), InputError, "must be Hermitian"),
        ((sp.Symbol("g") * a + sp.Symbol("h") * dagger(a),), InputError, "must be Hermitian"),
        ((dagger(c) * dagger(f) + c * f,), InputError, "must be Hermitian"),
        ((sb.exp(n),), UnsupportedError, "the Hamiltonian must be a polynomial"),
        (("n",), InputError, "must be a SymPy expression"),
        ((n, a), InputError, "list of pairs"),
        ((n, [a]), InputError, "must be a pair"),
        ((n, [(a, gamma)]), InputError, "the rate comes first"),
        ((n, [(-1, a)]), InputError, "at least 0"),
        ((n, [(sp.I * gamma, a)]), InputError, "must be real"),
        ((n, [(1, sb.operator("L"))]), UnsupportedError, "a jump operator must be a polynomial"),
    ],
)
def test_bad_generators_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        Lindbladian(*arguments)


def test_a_long_generator_is_typeset_on_several_lines():
    modes = [sb.boson("a", j) for j in range(8)]
    tex = Lindbladian(0, [(j + 2, x) for j, x in enumerate(modes)])._repr_latex_()
    assert r"\\" in tex
    assert tex.count(r"\mathcal{D}") == len(modes)


def test_contradictory_assumptions_are_refused():
    with pytest.raises(InputError, match="contradict"):
        Lindbladian(n, [(gamma, a)], assume=[gamma > 2, gamma < 1])
