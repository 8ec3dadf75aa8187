import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symbolic_bath as sb
from symbolic_bath import InputError, Lindbladian, UnsupportedError, dagger, numeric
from symbolic_bath.baths.moments import solving as moments_solving

qutip = pytest.importorskip("qutip")

a, b, c, f = sb.boson("a"), sb.boson("b"), sb.fermion("c"), sb.fermion("f")
S, Y = sb.spin("S"), sb.spin("Y")
omega, gamma, nbar, J, t = sp.symbols("omega gamma nbar J t", positive=True)
n, x, p = dagger(a) * a, (a + dagger(a)) / sp.sqrt(2), sp.I * (dagger(a) - a) / sp.sqrt(2)
VALUES = {omega: 1.3, gamma: 0.7, nbar: 0.05, J: 0.3}
TIMES = [0, 0.4, 1.1]


def thermal(mode, sign=1, rate=gamma):
    return [(rate * (1 + sign * nbar), mode), (rate * nbar, dagger(mode))]


# name: (H, jumps, chosen operators, initial state, levels)
MODELS = {
    "quadratures": (omega * n, thermal(a), [x, p, n**2], sb.coherent(a, sp.I / 2), 16),
    "parametric": (sp.I * J * (dagger(a) ** 2 - a**2) / 4, [(gamma, a)], [n], sb.ket(a, 1), 20),
    "drive in time": (J * sp.cos(t) * (a + dagger(a)), [(gamma, a)], [a], sb.ket(a, 0), 12),
    "rate in time": (omega * n, thermal(a, rate=gamma * t), [a, n], sb.thermal(a, nbar), 14),
    "resonance fluorescence": (S.x, [(gamma, S.minus)], [S.y, S.z], sb.ket(S, 0), None),
    "exceptional point": (S.x, [(8, S.minus)], [S.z], sb.ket(S, 1), None),
    "two spins": (J * S.z * Y.z, [(gamma, Y.minus)], [S.z * Y.z], sb.ket([S, Y], 1, 1), None),
    "fermionic dimer": (
        J * (dagger(c) * f + dagger(f) * c),
        thermal(c, -1) + thermal(f, -1),
        [dagger(c) * c],
        sb.ket([c, f], 1, 0),
        None,
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_exact_and_integrated_moments_agree_with_mesolve(name):
    hamiltonian, jumps, chosen, state, levels = MODELS[name]
    generator = Lindbladian(hamiltonian, jumps)
    equations = generator.moment_equations(chosen)
    assert equations.operators[: len(chosen)] == tuple(chosen)

    def converted(thing):
        return numeric.to_qutip(thing, levels, VALUES, modes=generator.modes, time=t)

    observables = [converted(op) for op in equations.operators]
    options = {"atol": 1e-12, "rtol": 1e-11}
    expected = qutip.mesolve(
        converted(generator), converted(state), TIMES, e_ops=observables, options=options
    ).expect
    solution = [value.subs(VALUES) for value in equations.solve(t, state).values()]
    exact = sb.lambdify(t, solution)(TIMES).T
    np.testing.assert_allclose(exact, expected, atol=1e-8, rtol=0)
    slope = numeric.right_hand_side(equations, VALUES, time=t)
    integrated = solve_ivp(slope, (0, 1.1), exact[:, 0] + 0j, t_eval=TIMES, **options).y
    np.testing.assert_allclose(integrated, expected, atol=1e-8, rtol=0)


def test_steady_state_of_a_detuned_qubit_agrees_with_qutip():
    generator = Lindbladian(omega * S.z / 2 + J * S.x, thermal(S.minus))
    state = qutip.steadystate(numeric.to_qutip(generator, values=VALUES))
    equations = generator.moment_equations([S.z])
    assert equations.operators == (S.z, S.plus, S.minus)
    for op, value in equations.steady_state().items():
        expected = qutip.expect(numeric.to_qutip(op), state)
        assert complex(value.subs(VALUES)) == pytest.approx(expected, abs=1e-12)
    with pytest.raises(UnsupportedError, match="degree 3"):
        equations.solve(t)


def test_steady_state_keeps_what_is_conserved():
    dephased = Lindbladian(J * (dagger(a) * b + dagger(b) * a), [(gamma, n)])
    steady = dephased.moment_equations([n]).steady_state(sb.ket([a, b], 3, 1))
    assert steady == {n: 2, dagger(a) * b: 0, dagger(b) * a: 0, dagger(b) * b: 2}


@pytest.mark.parametrize(
    ("hamiltonian", "jumps", "reason"),
    [
        (0, [(gamma, dagger(a))], "exponentially"),
        (a**2 + dagger(a) ** 2, [(1, a)], "exponentially"),
        (0, [(gamma, a), (gamma, dagger(a))], "as a power"),
        (n + x, [], "not damped"),
        (sp.cos(t) * x, [(1, a)], "depend on the time"),
    ],
)
def test_no_steady_state_is_made_up(hamiltonian, jumps, reason):
    with pytest.raises(UnsupportedError, match=reason):
        Lindbladian(hamiltonian, jumps).moment_equations([n]).steady_state()


def test_a_kerr_oscillator_closes_for_the_number_only():
    kerr = Lindbladian(J * dagger(a) ** 2 * a**2, thermal(a))
    assert kerr.moment_equations([n**2]).steady_state()[n] == nbar
    equations = kerr.moment_equations([a])
    assert (equations.closed, equations.operators) == (False, (a,))
    assert equations.missing == (dagger(a) * a**2,)
    assert "do not close" in repr(equations)
    assert "not closed" in equations._repr_latex_()
    for work in (lambda: equations.solve(t), lambda: numeric.right_hand_side(equations)):
        with pytest.raises(UnsupportedError, match=r"do not close.*need dagger\(a\)\*a\*\*2"):
            work()


def test_combinations_close_where_monomials_do_not():
    solution = Lindbladian(x**3).moment_equations([p]).solve(t, sb.ket(a, 0))
    assert solution[p] == -3 * t / 2


def test_completion_can_be_left_out_or_limited():
    driven = Lindbladian(x, [(1, a)])
    assert set(driven.moment_equations([n], complete=False).missing) == {a, dagger(a)}
    assert [driven.moment_equations([n], limit=k).closed for k in (1, 3)] == [False, True]


def test_initial_values_are_given_implied_or_left_as_arguments():
    equations = Lindbladian(0, [(2, a)]).moment_equations([a, dagger(a), n])
    solution = equations.solve(t, {a: 1 + sp.I})
    assert solution[dagger(a)].subs(t, 0).expand() == 1 - sp.I
    assert sb.lambdify([t, equations.initial[2]], solution[n])(0.5, 3) == pytest.approx(3 / np.e)
    assert sb.lambdify([equations.means], equations.rhs)([1, 2, 3]).tolist() == [-1, -2, -6]


def test_a_matrix_is_the_state_of_one_spin():
    equations = Lindbladian(0, [(1, S.minus)]).moment_equations([S.x, S.y, S.z])
    rho = sp.Matrix([[3, 1 - sp.I / 2], [1 + sp.I / 2, 1]]) / 4
    assert [4 * mean.subs(t, 0) for mean in equations.solve(t, rho).values()] == [2, 1, 2]


def test_equations_render_with_one_bracket_for_each_mean():
    tex = Lindbladian(0, thermal(a)).moment_equations([n])._repr_latex_()
    mean = r"\left\langle \hat{a}^{\dagger} \hat{a} \right\rangle"
    assert rf"\frac{{d}}{{dt}} {mean} &= - \gamma {mean} + \gamma \bar{{n}}" in tex


def test_a_wrong_closed_form_is_never_returned(monkeypatch):
    monkeypatch.setattr(moments_solving, "matrix_flow", lambda rows, s, _: [[sp.exp(-2 * s)]])
    with pytest.raises(UnsupportedError, match="could not be checked"):
        Lindbladian(0, [(1, a)]).moment_equations([n]).solve(t)


def test_equations_that_do_not_commute_in_time_are_left_to_solve_ivp():
    with pytest.raises(UnsupportedError, match="solve_ivp"):
        Lindbladian(S.z + t * S.x).moment_equations([S.z]).solve(t)


@pytest.mark.parametrize(
    ("chosen", "initial", "message"),
    [
        ([], None, "at least one"),
        ([n, a * dagger(a)], None, "linear combination"),
        ([n], {a: 1}, "not among the operators"),
        ([n], {n: a}, "must be a scalar"),
        ([n], {n: t}, "must not depend on the time"),
        ([n], 2 * sb.ket(a, 1), "norm or trace 1, not 4"),
        ([n], {n: sp.I}, "no physical state"),
        ([n], {n: -gamma}, "no physical state"),
        ([dagger(c) * c], {dagger(c) * c: 2}, "no physical state"),
        ([S.z], sp.diag(2, -1), "no physical state has <S.z> = 3"),
        ([n], sp.diag(1, 0), "for one spin"),
        ([n], sb.ket(b, 1), "says nothing about a"),
    ],
)
def test_bad_requests_are_refused(chosen, initial, message):
    with pytest.raises(InputError, match=message):
        Lindbladian(0, [(1, a)]).moment_equations(chosen).solve(t, initial)


def test_right_hand_side_names_what_it_lacks():
    equations = Lindbladian(omega * n, [(gamma, a)]).moment_equations([a])
    with pytest.raises(InputError, match="a number for gamma"):
        numeric.right_hand_side(equations, {omega: 1})
    with pytest.raises(InputError, match="as a complex array"):
        solve_ivp(numeric.right_hand_side(equations, VALUES), (0, 1), [1.0])
