import shutil
import subprocess

import mpmath
import numpy as np
import pytest
import sympy as sp


@pytest.fixture(scope="session")
def kernel():
    """The arguments and the formula of K: element (n, m) of what |k><l| evolves into."""
    n, m, k, l, j = sp.symbols("n m k l j", integer=True, nonnegative=True)
    t, gamma, nbar = sp.symbols("t gamma nbar", nonnegative=True)
    omega = sp.Symbol("omega", real=True)
    gain = 1 + nbar * (1 - sp.exp(-gamma * t))
    tau = sp.exp(-gamma * t) / gain
    choose = sp.binomial
    term = sp.sqrt(choose(n, j) * choose(m, j) * choose(k, n - j) * choose(l, m - j))
    term *= (1 - 1 / gain) ** j * (1 - tau) ** (k - n + j) * (tau / gain) ** ((n + m) / 2 - j)
    total = sp.Sum(term, (j, sp.Max(0, n - k), sp.Min(n, m)))
    formula = sp.KroneckerDelta(n - m, k - l) * sp.exp(-sp.I * omega * (n - m) * t) / gain * total
    return [n, m, k, l, t, omega, gamma, nbar], formula


@pytest.fixture(scope="session")
def exact_kernel():
    """K by a plain loop at 60 digits."""

    @mpmath.workdps(60)
    def element(n, m, k, l, t, omega, gamma, nbar):
        if n - m != k - l:
            return 0j
        n, m, t, choose = int(n), int(m), mpmath.mpf(t), mpmath.binomial
        gain = 1 + nbar * (1 - mpmath.exp(-gamma * t))
        tau = mpmath.exp(-gamma * t) / gain
        total = mpmath.fsum(
            mpmath.sqrt(choose(n, j) * choose(m, j) * choose(k, n - j) * choose(l, m - j))
            * (1 - 1 / gain) ** j
            * (1 - tau) ** (k - n + j)
            * (tau / gain) ** ((n + m) / 2 - j)
            for j in range(max(0, n - k), min(n, m) + 1)
        )
        return complex(mpmath.expj(-t * omega * (n - m)) / gain * total)

    return element


@pytest.fixture
def run_c(tmp_path):
    """Compiles C strictly, and returns the values of some expressions in it."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")

    def run(source, calls, before=""):
        shown = "".join(f"show({call});" for call in calls)
        (tmp_path / "formula.c").write_text(source, encoding="utf-8")
        (tmp_path / "main.c").write_text(
            '#include "formula.c"\n#include <stdio.h>\n'
            'static void show(double complex z) { printf("%.17g %.17g\\n", creal(z), cimag(z)); }\n'
            f"int main(void) {{ {before} {shown} return 0; }}\n"
        )
        flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
        subprocess.run(["cc", *flags, "main.c", "-o", "main", "-lm"], cwd=tmp_path, check=True)
        lines = subprocess.check_output([tmp_path / "main"], text=True).splitlines()
        return np.array([complex(*map(float, line.split())) for line in lines])

    return run


@pytest.fixture
def jax():
    module = pytest.importorskip("jax")
    module.config.update("jax_disable_most_optimizations", True)  # It compiles faster.
    with module.enable_x64():
        yield module
