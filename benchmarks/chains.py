"""`numeric.Chain` beside QuTiP's `mesolve`: a damped hopping chain at one time.

Usage: python benchmarks/chains.py
"""

import sys
from collections.abc import Iterator

from timing import best_time, duration, print_table

# isort: split
import numpy as np
import qutip
from scipy import sparse
from scipy.integrate import solve_ivp

from symbolic_bath import numeric

TIME, GAMMA, NBAR = 5.0, 0.1, 0.05
LONG_CHAIN, TARGET_SECONDS = 1000, 2.0
# Sites and levels. The peer truncates the bosons, which limits how well it can agree.
SMALL_CHAINS = [(2, 10), (3, 7), (4, 2), (6, 2), (8, 2)]
AGREEMENT = 1e-6


def hopping(sites: int) -> sparse.csr_array:
    """Nearest neighbours, with energies that differ from site to site."""
    energies, ones = 3 + np.cos(np.arange(sites)) / 2, np.ones(sites - 1)
    return sparse.csr_array(sparse.diags([ones, energies, ones], [-1, 0, 1]))


def check(ours: object, theirs: object) -> None:
    if not (difference := abs(np.subtract(ours, theirs)).max()) < AGREEMENT:
        sys.exit(f"the results differ by {difference:.1e}")


def mesolve(start: list[int], levels: int) -> tuple[np.ndarray, complex]:
    """The occupations and the probability of the initial state. Two levels mean fermions."""
    sites, sign = len(start), -1 if levels == 2 else 1
    lowering = [
        qutip.fdestroy(sites, i)
        if levels == 2
        else qutip.expand_operator(qutip.destroy(levels), [levels] * sites, i)
        for i in range(sites)
    ]
    lowering = [x.to("csr") for x in lowering]
    terms = hopping(sites).todok().items()
    hamiltonian = sum(h * lowering[i].dag() * lowering[j] for (i, j), h in terms)
    jumps = [np.sqrt(GAMMA * (1 + sign * NBAR)) * x for x in lowering]
    jumps += [np.sqrt(GAMMA * NBAR) * x.dag() for x in lowering]
    rho0 = qutip.basis([levels] * sites, start).proj()
    options = {"atol": 1e-10, "rtol": 1e-8, "nsteps": 10**6}
    rho = qutip.mesolve(hamiltonian, rho0, [0, TIME], jumps, options=options).states[-1]
    return qutip.expect([x.dag() * x for x in lowering], rho), qutip.expect(rho0, rho)


def small_chain(sites: int, levels: int) -> list[str]:
    start = [1 - i % 2 for i in range(sites)]

    def chain() -> numeric.Chain:
        return numeric.Chain(hopping(sites), gamma=GAMMA, nbar=NBAR, fermions=levels == 2)

    first, moments = best_time(lambda: chain().moments(TIME, start), budget=0.1)
    second, element = best_time(lambda: chain().element(start, start, TIME, initial=start))
    peer, (occupations, probability) = best_time(lambda: mesolve(start, levels))
    check(moments.correlations.diagonal(), occupations)
    check(element, probability)
    name = f"{sites} fermions" if levels == 2 else f"{sites} bosons, {levels} levels"
    ratio = peer / (first + second)
    return [name, duration(first), duration(second), f"{duration(peer)} ({ratio:,.0f}×)"]


def integrated(gamma: np.ndarray, source: np.ndarray, start: np.ndarray) -> np.ndarray:
    """⟨xᵢ† xⱼ⟩ from its equation of motion, one step after another."""
    drift = 1j * hopping(LONG_CHAIN) - sparse.diags(gamma / 2)

    def slope(_: float, flat: np.ndarray) -> np.ndarray:
        half = drift @ flat.reshape(start.shape)
        return (half + half.conj().T + source).ravel()

    steps = solve_ivp(slope, (0, TIME), start.ravel() + 0j, "DOP853", [TIME], atol=1e-10, rtol=1e-9)
    return steps.y.reshape(start.shape)


def long_chains() -> Iterator[tuple[str, float]]:
    sites, h = np.arange(LONG_CHAIN), hopping(LONG_CHAIN)
    energies, modes = np.linalg.eigh(h.toarray())
    uniform, ends = np.full(LONG_CHAIN, GAMMA), 1.0 * np.isin(sites, sites[[0, -1]])

    def bose(energy: np.ndarray) -> np.ndarray:
        return 1 / np.expm1(energy)

    # Bosons start from displaced thermal states, and fermions from a sea in a box.
    means = np.exp(1j * sites)
    displaced = np.outer(means.conj(), means) + np.diag(sites % 3)
    box = np.sin(np.outer(sites + 1, sites[::2] + 1) * np.pi / (LONG_CHAIN + 1))
    sea = box @ box.T * 2 / (LONG_CHAIN + 1)
    thermal = GAMMA * (modes * bose(energies)) @ modes.T
    for name, gamma, nbar, source, start in [
        ("bosons, thermal normal modes", uniform, bose, thermal, displaced),
        ("fermions, a bath at each site", uniform, NBAR, np.diag(uniform * NBAR), sea),
        ("fermions, baths at the ends", ends, sites < 1, np.diag(ends * (sites < 1)), sea),
    ]:

        def work(gamma=gamma, nbar=nbar, start=start) -> np.ndarray:
            chain = numeric.Chain(h, gamma=gamma, nbar=nbar, fermions=start is sea)
            return chain.moments(TIME, start, means=None if start is sea else means).correlations

        seconds, correlations = best_time(work)
        check(correlations, integrated(gamma, source, start))
        yield f"{LONG_CHAIN:,} {name}", seconds


def main() -> int:
    rows = [small_chain(*case) for case in SMALL_CHAINS]
    long = dict(long_chains())
    target = f"target {duration(TARGET_SECONDS)}"
    rows += [[name, f"{duration(x)} ({target})", "", "out of reach"] for name, x in long.items()]
    print_table(["Chain", "All moments", "One element of ρ", "mesolve, for both"], rows)
    return 0 if max(long.values()) < TARGET_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
