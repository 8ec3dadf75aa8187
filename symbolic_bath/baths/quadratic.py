"""The generator of a quadratic model, from the means and the noise of its ladder operators.

With r = (x₁, …, x₁†, …), the Heisenberg operators are r(t) = X r + d + ξ, where the noise ξ acts
on the baths and has the covariance Yᵢⱼ = ⟨ξᵢξⱼ⟩. A Lindblad equation with a quadratic Hamiltonian
and linear jumps changes the covariance at the rate A Y + Y Aᵀ + D, with the drift A = Ẋ X⁻¹. The
diffusion D holds its dissipator, and what that leaves of the drift is its Hamiltonian.
"""

import sympy as sp

from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.baths.drift import drift_matrix, solved
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.jumps import Jump, conjugate_transpose, jumps_of
from symbolic_bath.baths.polynomials import conjugate_operator, ladders, tidy_terms
from symbolic_bath.baths.shortening import shortened
from symbolic_bath.scalars.conjugates import conjugated


def noise_covariance(evolution: Evolution, basis: list[sp.Expr]) -> sp.Matrix:
    """Y, for any list of linear operators."""
    noise = [evolution.operator(x) - evolution.mean(x) for x in basis]
    return sp.Matrix([[evolution.average(x * y) for y in noise] for x in noise])


def quadratic_generator(
    evolution: Evolution, modes: tuple[Mode, ...]
) -> tuple[sp.Expr, list[Jump]]:
    """The Hamiltonian and the jumps for these bosons and fermions."""
    basis, size, known = ladders(modes), 2 * len(modes), evolution.assumptions
    affine = drift_matrix(evolution, [sp.S.One, *basis])[1:, :]
    drift, noise = affine[:, 1:], noise_covariance(evolution, basis)
    diffusion = shortened(noise.diff(evolution.t) - drift * noise - noise * drift.T, known)
    # [x†, x] for a boson and −{x†, x} for a fermion, and the place of each operator's adjoint.
    sign = [1 if isinstance(x, Raise) and x.mode.species == BOSON else -1 for x in basis]
    bar = [basis.index(adjoint(x)) for x in basis]
    matrix = sp.Matrix(size, size, lambda k, l: sign[k] * sign[l] * diffusion[l, bar[k]])

    half = sp.S.Zero
    for i, mode in enumerate(modes):
        half += sp.I * affine[i, 0] * Raise(mode)
        for j, x in enumerate(basis):
            damping = (sign[i] * matrix[j, i] + sign[bar[i]] * matrix[bar[i], bar[j]]) / 2
            half += sp.I * (drift[i, j] - damping) * Raise(mode) * x / 2

    squeeze = _squeezing(evolution, modes, matrix)
    inverse, _ = solved(squeeze, sp.eye(size), known)
    matrix = inverse * matrix * conjugate_transpose(inverse, known)
    squeezed = [
        sp.Add(*(c * x for c, x in zip(row, basis, strict=True))) for row in squeeze.T.tolist()
    ]
    return half + conjugate_operator(half, known), jumps_of(matrix, squeezed, known)


def _squeezing(evolution: Evolution, modes: tuple[Mode, ...], matrix: sp.Matrix) -> sp.Matrix:
    """Columns for the operators u x + v x† that a squeezed bath damps, as a thermal one damps x.

    Any invertible matrix would give a correct equation. This one makes it readable.
    """
    change, known = sp.eye(matrix.rows), evolution.assumptions
    for i, mode in enumerate(modes):
        j = i + len(modes)
        solution = dict(tidy_terms(evolution.operator(Lower(mode)), known))
        sources = [x for x in evolution.states.values() if Lower(x.mode) in solution]
        squeezed = [state for state in sources if state.squeezing != 0]
        if squeezed and matrix[i, j] != 0:
            (u, v), weight = squeezed[0].mixing, solution[Lower(squeezed[0].mode)]
            v = shortened(-v * weight / conjugated(weight, known), known)
            change[i, i], change[j, i] = u, v
            change[i, j], change[j, j] = conjugated(v, known), u
    return change
