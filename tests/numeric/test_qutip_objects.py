import numpy as np
import pytest
import sympy as sp

import symbolic_bath as sb
from symbolic_bath import InputError, LimitError, UnsupportedError, dagger
from symbolic_bath.numeric import to_qutip

qutip = pytest.importorskip("qutip")

a, b, c, f, S = sb.boson("a"), sb.boson("b"), sb.fermion("c"), sb.fermion("f"), sb.spin("S")
gamma, t = sp.symbols("gamma t", positive=True)


def test_operators_follow_the_conventions_of_qutip():
    spins = [qutip.sigmax(), qutip.sigmay(), qutip.sigmaz(), qutip.sigmam()]
    assert [to_qutip(op) for op in (S.x, S.y, S.z, S.minus)] == spins
    assert [to_qutip(x, modes=[f, c]) for x in (f, c)] == [qutip.fdestroy(2, i) for i in (0, 1)]
    expected = 2j * qutip.tensor(qutip.sigmap(), qutip.destroy(3), qutip.create(4))
    operator = sp.I * gamma * S.plus * dagger(a) * b
    assert to_qutip(operator, {a: 4, b: 3}, {gamma: 2}, modes=[S, b, a]) == expected


def test_fermions_anticommute_across_other_modes():
    x, y, lower = (to_qutip(op, 3, modes=[c, a, f]) for op in (c, f, a))
    assert (x * y + y * x).norm() == (x * lower - lower * x).norm() == 0
    assert to_qutip(sb.ket([f, c], 1, 1)) == -to_qutip(sb.ket([c, f], 1, 1))


def test_states_and_exponentials():
    assert to_qutip(sb.ket([S, a], 1, 2), 4) == qutip.basis([4, 2], [2, 0])
    assert to_qutip(sb.exp(dagger(a) - a), 9) == qutip.displace(9, 1)
    assert to_qutip(sb.coherent(a, 0.5), 30) == qutip.coherent(30, 0.5)
    product = to_qutip(sb.thermal(a, gamma) * sb.thermal(b, 0), {a: 9, b: 2}, {gamma: 0.5})
    assert product == qutip.tensor(qutip.thermal_dm(9, 0.5, "analytic"), qutip.fock_dm(2, 0))


def test_lindbladian_with_coefficients_that_vary():
    g, lower = sp.Function("g", real=True)(t), qutip.destroy(4)
    generator = sb.Lindbladian(g.diff(t) * (a + dagger(a)), [(gamma * g, a + sp.I * t * a**2)])
    varying = to_qutip(generator, 4, {g: sp.cos(gamma * t), gamma: 2}, time=t)
    expected = qutip.liouvillian(-2 * np.sin(2) * (lower + lower.dag()))
    expected += 2 * np.cos(2) * qutip.lindblad_dissipator(lower + 1j * lower**2)
    assert varying(1.0) == expected
    assert to_qutip(S.z / sp.sqrt(t), time=t)(4.0) == qutip.sigmaz() / 2


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((a,), {}, InputError, "levels of the boson a must be a positive integer"),
        ((gamma * a, 3), {}, InputError, "a number for gamma"),
        ((a / gamma, 3, {gamma: 0}), {}, InputError, "finite"),
        ((a * b, 3), {"modes": [a]}, InputError, "modes must list every mode"),
        ((sb.ket(a, 3), 3), {}, InputError, "not among the 3 levels"),
        ((a * b, 10**5), {}, LimitError, "dimensions"),
        ((a * sb.operator("X"), 3), {}, UnsupportedError, "X has no QuTiP form"),
        ((sb.Lindbladian(0, [(gamma, a)]), 3, {gamma: -1}), {}, InputError, "at least 0"),
        ((sb.Lindbladian(gamma * S.z), 3, {gamma: 1j}), {}, InputError, "Hermitian"),
    ],
)
def test_bad_input_is_named(arguments, options, error, message):
    with pytest.raises(error, match=message):
        to_qutip(*arguments, **options)
