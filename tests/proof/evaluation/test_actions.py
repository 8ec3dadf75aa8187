"""The evaluator's amplitudes against NumPy's matrices, SciPy and QuTiP."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from matrices import Space

import symbolic_bath as sb
from symbolic_bath import dagger
from symbolic_bath.proof.evaluation.balls import Ball, log_error
from symbolic_bath.proof.evaluation.claim import Claim, Comparison
from symbolic_bath.proof.evaluation.resources import Budget, Resolution

a, b, c, d, S = sb.boson("a"), sb.boson("b"), sb.fermion("c"), sb.fermion("d"), sb.spin("S")
ad, bd = dagger(a), dagger(b)
t = sp.Symbol("t", positive=True)
fifth = sp.Rational(1, 5)


def as_complex(x):
    return complex(x.re, x.im) * 2.0**x.exponent if isinstance(x, Ball) else complex(x)


def amplitudes(expr, limit=8, **values):
    """The pairs (target, source) of levels, each with its amplitude and the radius of that."""
    claim = Claim(expr, sp.S.Zero, ())
    point = {x: values[x.name] for x in claim.symbols}
    comparison = Comparison(claim, point, 0, Resolution(128, 30), Budget(10**7))
    sources = comparison.sources(limit)[:limit]
    entries = (entry for source in sources for entry in comparison.entries(source))
    found = {
        (x.target, x.source): (as_complex(x.lhs), 2 ** log_error(x.difference)) for x in entries
    }
    return sources, found


def assert_matches(expr, matrix, sizes, limit=8, top=4, tolerance=1e-9, **values):
    sources, found = amplitudes(expr, limit, **values)
    for source in sources:
        for target in (x for x in np.ndindex(*sizes) if max(x) <= top):
            place = (np.ravel_multi_index(x, sizes) for x in (target, source))
            ours, radius = found.get((target, source), (0, 0))
            assert radius < 1e-5
            assert abs(ours - matrix[tuple(place)]) <= radius + tolerance


letters = st.sampled_from([a, ad, c, dagger(c), d, dagger(d), S.x, S.y, S.z, S.plus])
scalars = st.sampled_from([1, -2, fifth, sp.I, sp.sqrt(2), sp.exp(sp.I)])
words = st.builds(lambda x, word: x * sp.Mul(*word), scalars, st.lists(letters, max_size=2))
polynomials = st.lists(words, min_size=1, max_size=2).map(sum)
compounds = st.sampled_from(
    [sb.commutator, sb.anticommutator, sb.dissipator, lambda x, y: dagger(x) * y]
)


@given(compounds, polynomials, polynomials)
def test_polynomials_have_the_right_matrix(compound, x, y):
    expr = compound(x, y) + a * c * d * S.minus
    space = Space(expr, levels=9)
    assert_matches(expr, space.matrix(expr), space.sizes, limit=16, tolerance=1e-8)


@pytest.mark.parametrize(
    "expr",
    [
        sb.exp(fifth * (ad**2 - a**2)),
        sb.exp(sp.I * fifth * (a + ad)) * a * sb.exp(-fifth * ad * a),
        sb.exp(2 * sp.I * (a * S.plus + ad * S.minus) + sp.I * S.z),
        (2 + ad * a + a * S.plus) ** -1,
        sp.sqrt(3 + S.x + S.y) * a,
        fifth ** (ad * a) * ad,
        sb.coherent(a, fifth + sp.I) * dagger(sb.ket(a, 2)),
    ],
    ids=str,
)
def test_functions_of_operators_have_the_right_matrix(expr):
    space = Space(expr, levels=40)
    assert_matches(expr, space.matrix(expr), space.sizes, limit=4, top=3)


def test_a_time_ordered_propagator_agrees_with_qutip():
    qutip = pytest.importorskip("qutip")
    U = sb.propagator(S.z + sp.cos(3 * t) * S.x, t)
    hamiltonian = [-qutip.sigmaz(), [qutip.sigmax(), lambda time: np.cos(3 * time)]]
    theirs = qutip.propagator(hamiltonian, 0.5, options={"atol": 1e-13, "rtol": 1e-12}).full()
    assert_matches(U, theirs, [2], t=sp.S.Half)
    assert_matches(dagger(U), theirs.conj().T, [2], t=sp.S.Half)


def test_a_reduced_state_with_a_singular_coupling_agrees_with_qutip():
    qutip = pytest.importorskip("qutip")
    coupling = 1 / (2 * sp.sqrt(sp.exp(t) - 1))
    U = sb.propagator(ad * a + bd * b + coupling * (a * bd + ad * b), t)
    start = (sb.ket(a, 0) + sb.ket(a, 2)) / sp.sqrt(2)
    state = U * start * dagger(start) * sb.thermal(b, sp.Rational(1, 20)) * dagger(U)

    lower, initial = qutip.destroy(12), (qutip.basis(12, 0) + qutip.basis(12, 2)).unit()
    jumps = [np.sqrt(1.05) * lower, np.sqrt(0.05) * lower.dag()]
    generator = qutip.liouvillian(lower.dag() * lower, jumps)
    theirs = (0.2 * generator).expm()(initial.proj()).full()

    found = amplitudes(sb.trace(state, over=b), limit=3, t=fifth)[1]
    assert len(found) >= 5
    for ((row, _), (column, _)), (ours, radius) in found.items():
        assert abs(ours - theirs[row, column]) <= radius + 1e-9 < 1e-6


def test_the_trace_of_an_evolved_operator_is_the_same_either_way_round():
    rho = sb.operator("rho", kind="density", on=[a, S])
    x = sb.evolved(ad * S.minus + a, ad * a + t * (a * S.plus + ad * S.minus + ad * a), t)
    traces = sb.trace(x**2 * rho), sb.trace(rho * x.written_out() ** 2)
    (first, _), (second, _) = (amplitudes(y, t=fifth)[1].popitem()[1] for y in traces)
    assert abs(first) > 0.01
    assert first == pytest.approx(second, abs=1e-7)
