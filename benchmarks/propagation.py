"""`numeric.oscillator` beside QuTiP's `mesolve`: a cat state, ω = 1, γ = 0.1, 101 times to t = 30.

Usage: python benchmarks/propagation.py [--all]   (--all also runs the peer at 600 levels)
"""

import sys
import warnings

from timing import best_time, duration, print_table

# isort: split
import numpy as np

from symbolic_bath import numeric

with warnings.catch_warnings(action="ignore"):
    import qutip

OMEGA, GAMMA = 1.0, 0.1
TIMES = np.linspace(0, 30, 101)
# Levels, α, n̄, and the least speed-ups wanted in the laboratory and the rotating frame.
CASES = [
    (30, 1.5, 0.5, 0, 0),
    (60, 3, 1, 80, 0),
    (120, 6, 2, 200, 75),
    (120, 6 * np.exp(0.3j), 2, 0, 0),
    (600, 15, 2, 0, 0),
]
# The peer truncates the equation and integrates it to rtol = 1e-10.
AGREEMENT = 1e-6


def cat(levels: int, alpha: complex) -> qutip.Qobj:
    """An even cat for real α. For complex α it also gets odd parts, so no shortcut applies."""
    weight = 1 if np.isreal(alpha) else 1j
    ket = qutip.coherent(levels, alpha) + weight * qutip.coherent(levels, -alpha)
    return qutip.ket2dm(ket.unit())


def mesolve(rho0: qutip.Qobj, omega: float, nbar: float) -> list[qutip.Qobj]:
    a = qutip.destroy(rho0.shape[0])
    jumps = [np.sqrt(GAMMA * (nbar + 1)) * a, np.sqrt(GAMMA * nbar) * a.dag()]
    options = {"atol": 1e-12, "rtol": 1e-10, "nsteps": 10**7}
    return qutip.mesolve(omega * a.dag() * a, rho0, TIMES, jumps, options=options).states


def peer_time(rho0: qutip.Qobj, omega: float, nbar: float, ours: np.ndarray) -> float:
    """The time of `mesolve`, whose states must agree with ours once turned to the same frame."""
    seconds, states = best_time(lambda: mesolve(rho0, omega, nbar), budget=3)
    for t, state, expected in zip(TIMES, states, ours, strict=True):
        turn = np.exp(-1j * (OMEGA - omega) * t * np.arange(len(expected)))
        difference = abs(turn[:, None] * state.full() * turn.conj() - expected).max()
        if not difference < AGREEMENT:
            sys.exit(f"the results differ by {difference:.1e} at t = {t}")
    return seconds


def measure(levels: int, alpha: complex, nbar: float, *targets: int) -> tuple[list[str], bool]:
    rho0 = cat(levels, alpha)
    writing = best_time(lambda: np.full((len(TIMES), levels, levels), 1j), budget=0.3)[0]
    seconds, ours = best_time(
        lambda: numeric.oscillator(rho0, TIMES, omega=OMEGA, gamma=GAMMA, nbar=nbar)
    )
    state = f"α = {abs(alpha):g}, n̄ = {nbar}" + ("" if np.isreal(alpha) else ", no symmetry")
    row, met = [str(levels), state, duration(seconds), f"{seconds / writing:.1f}×"], True
    if levels > 200 and "--all" not in sys.argv:
        return [*row, "not run", "not run"], met
    for omega, target in zip((OMEGA, 0.0), targets, strict=True):
        peer = peer_time(rho0, omega, nbar, ours)
        wanted = f", target {target}×" if target else ""
        row.append(f"{duration(peer)} ({peer / seconds:.0f}×{wanted})")
        met &= peer / seconds >= target
    return row, met


def main() -> int:
    rows, met = zip(*(measure(*case) for case in CASES), strict=True)
    header = ["Levels", "Cat", "oscillator", "÷ writing the result", "mesolve", "rotating frame"]
    print_table(header, rows)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
