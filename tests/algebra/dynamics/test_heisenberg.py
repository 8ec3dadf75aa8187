import numpy as np
import pytest
import sympy as sp
from matrices import Space
from scipy.integrate import solve_ivp
from sympy import I, cos, cosh, sin, sinh, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, exp, heisenberg

a, b, e = map(sb.boson, "abe")
c, d, S, Y = sb.fermion("c"), sb.fermion("d"), sb.spin("S"), sb.spin("Y")
t, w, v, g = sp.symbols("t omega nu g", real=True)
coupling = sp.Function("g")
k = sp.Integral(coupling(sp.Symbol("t'", real=True)), (sp.Symbol("t'", real=True), 0, t))


def number(*modes):
    return sum(dagger(x) * x for x in modes)


def hermitian(x):
    return x + dagger(x)


def hop(x, y):
    return hermitian(dagger(x) * y)


def test_a_boson_and_its_copy_exchange_their_quanta():
    moved = heisenberg(a, w * number(a, b) + coupling(t) * hop(a, b), t)
    assert moved == exp(-I * w * t) * cos(k) * a - I * exp(-I * w * t) * sin(k) * b


def test_two_spins_exchange_with_a_factor_of_sz():
    moved = heisenberg(S.minus, coupling(t) * hop(S.minus, Y.minus), t)
    assert moved == cos(k) * S.minus + I * sin(k) * S.z * Y.minus


def test_pairs_are_created_in_the_rotating_frame():
    pump = coupling(t) * hermitian(exp(2 * I * w * t) * a * b)
    moved = heisenberg(a, w * number(a, b) + pump, t)
    assert moved == exp(-I * w * t) * cosh(k) * a - I * exp(-I * w * t) * sinh(k) * dagger(b)


def test_a_coupling_may_be_the_derivative_of_its_angle():
    angle = sp.Function("k")
    moved = heisenberg(a, sp.Derivative(angle(t), t) * hop(a, b), t)
    assert moved.subs(angle(0), 0) == cos(angle(t)) * a - I * sin(angle(t)) * b


def test_any_drive_adds_its_integral():
    force = sp.Function("f")
    moved = heisenberg(a, hermitian(force(t) * dagger(a)), t)
    assert moved == a - I * k.replace(coupling, force)


def test_a_singular_coupling_is_integrated():
    time, rate = sp.symbols("t gamma", positive=True)
    moved = heisenberg(a, rate / (2 * sqrt(exp(rate * time) - 1)) * hop(a, b), time)
    assert dict(sb.NormalForm(moved).terms())[a] == exp(-rate * time / 2)


def test_a_spin_given_in_components_precesses_in_components():
    assert heisenberg(S.x, w * S.z / 2, t) == cos(w * t) * S.x - sin(w * t) * S.y


def test_undeclared_parameters_count_as_real():
    time, frequency = sp.symbols("t omega")
    assert heisenberg(a, frequency * number(a), time) == exp(-I * frequency * time) * a


@pytest.mark.parametrize(
    "operator, hamiltonian, levels",
    [
        (a, w * number(a) + v * number(b) + g * hop(a, b), 3),
        (a, w * number(a, b, e) + g * (hop(a, b) + hop(b, e)), 3),
        (a, w * number(a) + g * hermitian(exp(I * v * t) * a), 14),
        (a, w * number(a) + g * hermitian(exp(I * v * t) * a**2) / 4, 24),
        (a, w * number(a) + g * number(a) ** 2, 4),
        (c, w * number(c, d) + g * hermitian(I * c * d), 2),
        (c, t * number(c, d) + g * exp(-t) * hop(c, d), 2),
        (S.z, w * S.z / 2 + g * (cos(v * t) * S.x + sin(v * t) * S.y), 2),
        (S.plus, g * number(a) * S.z, 3),
    ],
    ids=["detuned", "trimer", "driven", "pumped", "Kerr", "BCS", "chirped", "Rabi", "dispersive"],
)
def test_the_closed_form_agrees_with_the_schrodinger_equation(operator, hamiltonian, levels):
    values = {w: sp.Rational(9, 10), v: sp.Rational(3, 5), g: sp.Rational(3, 10)}
    space = Space(hamiltonian, levels=levels, values=values | {t: sp.Rational(4, 5)})
    terms = sb.NormalForm(hamiltonian.subs(values)).terms()
    parts = [(sp.lambdify(t, x), space.matrix(word)) for word, x in terms]
    shape = space.identity.shape

    def slope(time, flat):
        return (-1j * sum(f(time) * matrix for f, matrix in parts) @ flat.reshape(shape)).ravel()

    solution = solve_ivp(slope, (0, 0.8), space.identity.ravel(), rtol=1e-10, atol=1e-12)
    unitary = solution.y[:, -1].reshape(shape)
    expected = unitary.conj().T @ space.matrix(operator) @ unitary
    # Truncation spares the states with few quanta in all.
    low = [n for n, state in enumerate(np.ndindex(*space.sizes)) if sum(state) <= 2]
    found = space.matrix(heisenberg(operator, hamiltonian, t))
    assert np.allclose(found[np.ix_(low, low)], expected[np.ix_(low, low)], atol=1e-7)


def test_a_conserved_quantity_needs_no_closed_form():
    excitations = number(a) + S.z / 2
    assert heisenberg(excitations, coupling(t) * hop(a, S.minus), t) == excitations


@pytest.mark.parametrize(
    "hamiltonian, reason",
    [
        (hop(a, S.minus), "do not close"),
        (number(a) + coupling(t) * hermitian(a**2), "does not commute with itself"),
        (
            sum(
                sp.Symbol(f"g_{n}") * hop(a if n == 0 else sb.boson("a", n), sb.boson("a", n + 1))
                for n in range(12)
            ),
            "past the limit",
        ),
        (sb.operator("H", kind="hermitian"), "not a polynomial"),
    ],
)
def test_a_motion_with_no_closed_form_is_refused(hamiltonian, reason):
    with pytest.raises(sb.UnsupportedError, match=reason):
        heisenberg(a, hamiltonian, t)


@pytest.mark.parametrize("hamiltonian", [dagger(a) * b, (w - I * g) * number(a)])
def test_a_hamiltonian_must_be_hermitian(hamiltonian):
    with pytest.raises(sb.InputError, match="must be Hermitian"):
        heisenberg(a, hamiltonian, t)


def test_the_time_must_be_a_symbol():
    with pytest.raises(sb.InputError, match="must be a SymPy symbol"):
        heisenberg(a, number(a), 1.5)


def test_a_wrong_closed_form_does_not_pass_the_check(monkeypatch):
    backwards = ((I * w * t * number(a),), frozenset())
    monkeypatch.setattr(
        "symbolic_bath.algebra.dynamics.heisenberg.propagator_exponents", lambda *_: backwards
    )
    with pytest.raises(sb.UnsupportedError, match="could not be confirmed"):
        heisenberg(a, w * number(a), t)
