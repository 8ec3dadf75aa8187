import numpy as np
import pytest
import sympy as sp

from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.numeric import export

x, t = sp.symbols("x t", positive=True)
k = sp.Symbol("k", integer=True)


def imported(source):
    namespace = {}
    exec(source, namespace)
    return namespace


def test_real_formula_is_real_in_c_and_needs_few_helpers(run_c):
    source = export([t, x], x / (2 * sp.sqrt(sp.exp(x * t) - 1)), to="c", name="g")
    assert "\ndouble g(double t, double x);" in source
    assert "wide" not in source
    assert run_c(source, ["g(1e-20, 1)", "g(1e9, 1)"]).tolist() == [5e9, 0]


def test_c_takes_complex_and_unused_arguments(run_c):
    z = sp.Symbol("z")
    source = export([z, k, t], sp.sqrt(z) + k / 2, to="c")
    assert run_c(source, ["formula(-4, 1, 0)"]).tolist() == [0.5 + 2j]


def test_c_gives_nan_for_series_that_diverge_or_cancel(run_c):
    y = sp.Symbol("y", real=True)
    geometric = export(y, sp.Sum(y**k, (k, 0, sp.oo)), to="c")
    assert np.isnan(run_c(geometric, ["formula(0.5)", "formula(-1)"])).tolist() == [False, True]
    exponential = export(y, sp.Sum(y**k / sp.factorial(k), (k, 0, sp.oo)), to="c")
    assert np.isnan(run_c(exponential, ["formula(-3)", "formula(-30)"])).tolist() == [False, True]


HOSTILE = [
    "*/ int oops; /*",
    "a\nraise SystemExit",
    '"""',
    "ends ??/",
    "ends \\",
    "\u202e\0",
    "coding: rot13",
]
CLASHING = ["double", "I", "exp", "csqrt", "lambda", "np", "formula", "wide", "M_PI", "creal", "v1"]


def test_names_and_conditions_stay_text(run_c):
    symbols = [sp.Symbol(name, real=True) for name in HOSTILE + CLASHING]
    expr = sp.Add(*symbols) * sp.exp(symbols[0]) * sp.sqrt(symbols[1]) / sp.factorial(symbols[2])
    ones, expected = (1,) * len(symbols), pytest.approx(len(symbols) * np.e)
    assert (
        imported(export(symbols, expr, conditions=HOSTILE).encode())["formula"](*ones) == expected
    )
    source = export(symbols, expr, to="c", conditions=HOSTILE)
    assert run_c(source, [f"formula{ones}"])[0] == expected


@pytest.mark.parametrize("to", ["python", "c"])
def test_file_opens_with_the_formula_and_its_conditions(to, tmp_path):
    source = export([x, k], 1 / (1 - x), to=to, conditions=[x < 1], path=tmp_path / "out")
    top = source.partition("\n\n")[0]
    for statement in ("formula(x, k) = 1/(1 - x)", "x > 0", "k is an integer", "x < 1"):
        assert statement in top
    assert (tmp_path / "out").read_text(encoding="utf-8") == source


@pytest.mark.parametrize(
    ("expr", "options", "error", "message"),
    [
        (x, {"to": "fortran"}, InputError, "to must be one of python, c"),
        (x, {"name": "f(); g"}, InputError, "name must be made of"),
        (x, {"name": "lambda"}, InputError, "is taken"),
        (x, {"name": "gamma", "to": "c"}, InputError, "is taken in C99"),
        (sp.besselj(0, x), {"to": "c"}, UnsupportedError, "C99 has no way to compute besselj"),
    ],
)
def test_failure_leaves_the_old_file(expr, options, error, message, tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(error, match=message):
        export(x, expr, path=tmp_path / "out", **options)
    assert (tmp_path / "out").read_text() == "old"
