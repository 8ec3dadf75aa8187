"""What `symbolic-bath export` writes from the bundled derivations, run as Python and as C."""

import ast
import sys

import mpmath
import numpy as np
import pytest
from bundled import derived, worker_for

from symbolic_bath import numeric
from symbolic_bath.cli.main import main
from symbolic_bath.proof.deriving import scripts

ELEMENTS = [
    (2, 1, 3, 2, 0.7, 1.3, 0.4, 3.0),
    (2, 1, 3, 3, 0.7, 1.3, 0.4, 3.0),
    (300, 290, 310, 300, 0.1, 1.0, 1.0, 2.0),
    (900, 900, 1000, 1000, 0.1, 1.0, 1.0, 0.0),
    (400, 3, 400, 3, 0.0, 1.0, 1.0, 2.0),
    (401, 4, 400, 3, 0.0, 1.0, 1.0, 2.0),
    (6, 6, 5, 5, 1e-20, 1.0, 1.0, 2.0),
    (4, 4, 5, 5, 1e-20, 1.0, 1.0, 0.0),
    (6, 6, 5, 5, 1.0, 1.0, 1.0, 1e-25),
    (150, 150, 300, 300, 1e4, 1.0, 1.0, 100.0),
    (0, 0, 300, 300, 1e300, 1.0, 1.0, 0.0),
    (1, 0, 1, 0, 1000.0, 1.0, 1.0, 0.5),
]
TIMES = [0.0, 1e-25, 0.7, 400.0, 1e6]
OMEGA, GAMMA = 1.25, 0.5

pytestmark = worker_for("oscillator")


@pytest.fixture
def exported(tmp_path, monkeypatch):
    monkeypatch.setattr(scripts, "run_script", lambda name, progress: derived(name))

    def source(name, language):
        assert main(["export", name, "--to", language, "--out", str(tmp_path / "out")]) == 0
        return (tmp_path / "out").read_text(encoding="utf-8")

    return source


def function(source, name):
    imports = [s for s in ast.walk(ast.parse(source)) if isinstance(s, ast.Import | ast.ImportFrom)]
    modules = {getattr(s, "module", s.names[0].name).split(".")[0] for s in imports}
    assert modules - sys.stdlib_module_names <= {"numpy", "scipy"}
    namespace = {}
    exec(source, namespace)
    return namespace[name]


def decayed(t):
    return -mpmath.expm1(-GAMMA * t)


def rotated(t, quanta=1):
    return mpmath.expj(-OMEGA * t * quanta)


# name: (the arguments at time t, the value there)
SCALARS = {
    "mu": (lambda t: (t, OMEGA, GAMMA), lambda t: rotated(t) * mpmath.exp(-GAMMA * t / 2)),
    "nu": (lambda t: (t, OMEGA, GAMMA), lambda t: -1j * rotated(t) * mpmath.sqrt(decayed(t))),
    "coupling": (
        lambda t: (t + 1e-200, GAMMA),
        lambda t: GAMMA / 2 / mpmath.sqrt(mpmath.expm1(GAMMA * (t + 1e-200))),
    ),
    "Gamma": (
        lambda t: (1, 3, 2, 3, t, OMEGA, GAMMA),
        lambda t: rotated(t) * decayed(t) ** 3 * mpmath.exp(-GAMMA * t / 2),
    ),
}


@pytest.mark.parametrize("name", SCALARS)
def test_scalars_from_the_start_to_late_times(name, exported, run_c):
    points = [SCALARS[name][0](t) for t in TIMES]
    expected = [complex(SCALARS[name][1](t)) for t in TIMES]
    in_python = function(exported(name, "python"), name)(*np.transpose(points))
    in_c = run_c(exported(name, "c"), [f"{name}{point}" for point in points])
    np.testing.assert_allclose([in_python, in_c], [expected, expected], rtol=1e-13)


@pytest.mark.parametrize(("nbar", "excited", "coherence"), [(0, 1, 0), (2, 0, 0), (9, 0.3, 0.4j)])
def test_qubit_is_the_propagator(nbar, excited, coherence, exported, run_c):
    rho0 = [[excited, coherence], [-coherence, 1 - excited]]
    expected = numeric.qubit(rho0, TIMES, omega=OMEGA, gamma=GAMMA, nbar=nbar)
    state = function(exported("qubit", "python"), "state")
    in_python = state(TIMES, OMEGA, GAMMA, nbar, excited, coherence)
    rest = f"{OMEGA}, {GAMMA}, {nbar}, {excited}, {coherence.imag} * I"
    calls = "".join(f"state({t}, {rest}, rho[{i}]);" for i, t in enumerate(TIMES))
    entries = [f"rho[{t}][{i}][{j}]" for t, i, j in np.ndindex(expected.shape)]
    in_c = run_c(exported("qubit", "c"), entries, f"double complex rho[5][2][2]; {calls}")
    np.testing.assert_allclose([in_python, in_c.reshape(-1, 2, 2)], [expected] * 2, rtol=1e-12)


def test_oscillator_at_extreme_arguments(exported, exact_kernel, run_c):
    expected = [exact_kernel(*at) for at in ELEMENTS]
    in_python = function(exported("oscillator", "python"), "element")(*np.transpose(ELEMENTS))
    source = exported("oscillator", "c")
    signature = "int n, int m, int k, int l, double t, double omega, double gamma, double nbar"
    assert f"double complex element({signature});" in source
    in_c = run_c(source, [f"element{at}" for at in ELEMENTS])
    np.testing.assert_allclose([in_python, in_c], [expected, expected], rtol=1e-12)


@pytest.mark.filterwarnings("ignore:up to .* of the weight")
@pytest.mark.parametrize(("levels", "offset"), [(12, 1), (200, 150), (1000, 960)])
@pytest.mark.parametrize(("damping", "nbar"), [(1, 0), (5, 3)])
def test_the_propagator_follows_the_derived_kernel(levels, offset, damping, nbar, exported):
    t = damping / levels
    element = function(exported("oscillator", "python"), "element")
    ket = np.exp(1j * np.arange(levels) ** 2) / np.sqrt(levels)
    rho = numeric.oscillator(ket, t, omega=OMEGA, gamma=GAMMA, nbar=nbar)[0]
    k = np.arange(levels - offset)
    n = k[::5, None]
    kernel = element(n, n + offset, k, k + offset, t, OMEGA, GAMMA, nbar)
    expected = kernel @ (ket[k] * ket[k + offset].conj())
    assert abs(rho.diagonal(offset)[::5] - expected).max() < 1e-12 * abs(expected).max()
