import numpy as np
import pytest
import sympy as sp
from matrices import Space
from sympy import I, cos, cosh, sin, sinh

import symbolic_bath as sb
from symbolic_bath import Bogoliubov, NormalForm, dagger, exp

a, b, e, A, B, E = map(sb.boson, "abeABE")
c, d, C, D = map(sb.fermion, "cdCD")
r, phi, w, g = sp.symbols("r phi omega g", real=True)
big, small = sp.symbols("Omega kappa", positive=True)
alpha = sp.Symbol("alpha")


def number(*modes):
    return sum(dagger(x) * x for x in modes)


def hermitian(x):
    return x + dagger(x)


@pytest.mark.parametrize(
    "images",
    [
        {A: cosh(r) * a + exp(I * phi) * sinh(r) * dagger(a) + alpha},
        {A: cos(r) * a + I * sin(r) * b, B: I * sin(r) * a + cos(r) * b},
        {C: cos(r) * c + I * sin(r) * dagger(d), D: cos(r) * d - I * sin(r) * dagger(c)},
    ],
)
def test_the_inverse_undoes_the_transformation(images):
    transformation = Bogoliubov(images)
    for new in images:
        assert NormalForm(transformation.inverse()(transformation(dagger(new)))) == dagger(new)


def test_a_relation_between_the_parameters_may_make_it_canonical():
    images = {A: w * a + g * dagger(a)}
    assert Bogoliubov(images, assume=[sp.Eq(w**2 - g**2, 1)]).images == images
    with pytest.raises(sb.InputError, match=r"\[A, dagger\(A\)\] is .*must be 1"):
        Bogoliubov(images)


@pytest.mark.parametrize(
    "images, reason",
    [
        ({A: a, B: a}, "canonical"),
        ({C: (c + dagger(c)) / sp.sqrt(2)}, r"\{C, C\}"),
        ({A: a**2}, "linear in bosons"),
        ({A: c}, "linear in bosons"),
        ({dagger(A): a}, "a boson or a fermion"),
        ([a], "dict"),
    ],
)
def test_what_is_not_canonical_is_refused(images, reason):
    with pytest.raises(sb.InputError, match=reason):
        Bogoliubov(images)


def test_too_few_new_modes_have_no_inverse():
    with pytest.raises(sb.InputError, match="do not determine"):
        Bogoliubov({A: (a + b) / sp.sqrt(2)}).inverse()


def test_a_state_of_a_replaced_mode_is_refused():
    with pytest.raises(sb.UnsupportedError, match="names a mode"):
        Bogoliubov({A: a})(A * sb.ket(A, 1))


@pytest.mark.parametrize(
    "hamiltonian, modes",
    [
        (w * number(a, b) + hermitian(alpha * dagger(a) * b), [A, B]),
        (w * number(a, b, e) + g * hermitian(dagger(a) * b + dagger(b) * e), [A, B, E]),
        (hermitian(dagger(a) * b + dagger(b) * e + dagger(e) * a), [A, B, E]),
        (w * (number(a) - number(b)) + g * hermitian(dagger(a) * b), [A, B]),
        (w * number(a) + g * hermitian(a), [A]),
        (big * number(a, b) + small * hermitian(a * b), [A, B]),
        (w * number(c, d) + g * hermitian(c * d), [C, D]),
    ],
    ids=["complex hopping", "trimer", "ring", "detuned", "driven", "pairs", "BCS"],
)
def test_the_normal_modes_diagonalise_the_hamiltonian(hamiltonian, modes):
    transformation = Bogoliubov.diagonalising(hamiltonian, modes, assume=[big > small])
    values = {w: 0.7, g: -0.4, alpha: 0.3 + 0.2j, big: 1.5, small: 0.6}
    space = Space(*modes, levels=3, values=values)
    matrix = space.matrix(transformation.inverse()(hamiltonian))
    assert np.allclose(matrix, np.diag(np.diag(matrix)))
    assert np.ptp(np.diag(matrix).real) > 0.1


def test_an_unstable_hamiltonian_has_no_normal_modes():
    with pytest.raises(sb.UnsupportedError, match="stable"):
        Bogoliubov.diagonalising(number(a) + hermitian(a**2), [A])


@pytest.mark.parametrize(
    "hamiltonian, modes, reason",
    [
        (number(a) ** 2, [A], "quadratic"),
        (dagger(a) * b, [A, B], "Hermitian"),
        (number(a, b), [A, A], "2 different new modes"),
    ],
)
def test_diagonalising_names_what_is_wrong_with_its_input(hamiltonian, modes, reason):
    with pytest.raises(sb.InputError, match=reason):
        Bogoliubov.diagonalising(hamiltonian, modes)


def test_contradictory_assumptions_do_not_make_a_change_canonical():
    with pytest.raises(sb.InputError, match="contradict"):
        Bogoliubov({A: w * a}, assume=[sp.Eq(w, 1), w > 2])
