"""The steps and the prose that derive a model's solution and its master equation."""

from itertools import combinations_with_replacement, islice

import sympy as sp

from symbolic_bath.algebra.building import coherent, element, ket, thermal, trace
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator
from symbolic_bath.algebra.modes import BOSON, FERMION, SPIN, modes_of
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.baths.bargmann import GeneratingFunction
from symbolic_bath.baths.board import Board, tag
from symbolic_bath.baths.lindbladian import Lindbladian
from symbolic_bath.baths.master import probes
from symbolic_bath.baths.polynomials import readable, tidy_operator, tidy_terms
from symbolic_bath.baths.reduced import transition
from symbolic_bath.baths.system_states import dyads_of, expectation, fock_labels
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.deriving.derivation import add_consequence
from symbolic_bath.proof.deriving.steps import Step
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.evidence import Axiom, Proof

Means = dict[sp.Expr, Step]

_MOST_MODES_SHOWN = 2
_BY_WICK = (
    "The solution is linear and the bath is Gaussian, so by Wick's theorem the derivative of any "
    "longer product is found one factor and one pair of factors at a time. A generator with a "
    "quadratic Hamiltonian and linear jumps acts on products by the same rule, and hence the two "
    "agree on all of them."
)
_FOR_FERMIONS = (
    "For fermions this covers the even products, which determine every state that has no "
    "coherence between even and odd numbers of particles."
)
_BY_BASIS = "With their adjoints and the identity, these span all operators of linked spins."


def write_solution(board: Board) -> None:
    """The Heisenberg operators."""
    known = board.whole.assumptions
    lowering = map(Lower, board.whole.system)
    solutions = {x: readable(board.evolution.operator(x), known) for x in lowering}
    board.abbreviate_integrals(list(solutions.values()))
    board.derivation.text("The Heisenberg equations of motion have the exact solution")
    for x, solution in solutions.items():
        board.derivation.step(f"heisenberg-{tag(x)}", board.evolved(x), board.short(solution))


def write_means(board: Board, generator: Lindbladian | None) -> Means:
    """The averages of the probes on one mode, and of what the `generator` makes of them."""
    d, evolution, shown = board.derivation, board.evolution, _shown(board)
    changes = [generator.adjoint(x) for x in shown] if generator else []
    words = (word for x in changes for word, _ in tidy_terms(x, evolution.assumptions))
    dressed = _write_preparation(board)
    d.text("Averaging over the bath leaves operators that act on the system alone:")
    means = {}
    for x in dict.fromkeys([*shown, *(word for word in words if word != 1)]):
        mean = tidy_operator(evolution.mean(x), evolution.assumptions)
        label, sides = f"mean-{tag(x)}", (board.mean(x), board.short(mean))
        if dressed:
            proof = _prove_thermal_average(board, evolution.operator(x), mean, dressed)
            means[x] = add_consequence(d, label, sides, proof, list(dressed.values()))
        else:
            means[x] = d.step(label, *sides)
    return means


def _write_preparation(board: Board) -> dict[sp.Expr, Step]:
    """W† y W for each bath mode y whose thermal state a unitary W has squeezed or displaced."""
    states = [state for state in board.evolution.states.values() if state.preparation != 1]
    if states:
        board.derivation.text(
            "Under the trace, the unitary that prepares the bath can pass from its thermal state "
            "to its operators, on which it acts as"
        )
    steps = {}
    for state in states:
        y, unitary, (u, v) = Lower(state.mode), state.preparation, state.mixing
        sides = adjoint(unitary) * y * unitary, u * y + v * adjoint(y) + state.displacement
        steps[y] = board.derivation.step(f"prepared-{tag(y)}", *sides)
    return steps


def _prove_thermal_average(
    board: Board, solution: sp.Expr, mean: sp.Expr, dressed: dict[sp.Expr, Step]
) -> Proof:
    """The provers' own proof of Tr_B[W† `solution` W ρ_th] = `mean`."""
    images = {y: step.rhs for y, step in dressed.items()}
    moved = solution.xreplace(images | {adjoint(y): adjoint(x) for y, x in images.items()})
    states = board.evolution.states.values()
    thermals = sp.Mul(*(thermal(state.mode, state.occupation) for state in states))
    claim = trace(moved * thermals, over=board.whole.bath) - mean
    if not (proof := ProofSearch().prove(claim, board.whole.assumptions)):
        raise UnsupportedError(f"the average over the bath was not confirmed to be {mean}")
    return proof + Proof((), (), (Axiom.CYCLICITY,))


def write_master_equation(board: Board, generator: Lindbladian, means: Means) -> None:
    """The checks on which the master equation rests, and the equation."""
    d, whole = board.derivation, board.whole
    changes = {x: tidy_operator(generator.adjoint(x), whole.assumptions) for x in _shown(board)}
    checks = []
    d.text("The rate of change of each such average is a combination of the averages themselves:")
    for x, change in changes.items():
        words = {x, *(word for word, _ in tidy_terms(change, whole.assumptions))}
        sides = sp.Derivative(board.mean(x), whole.t), board.mean(change)
        used = [step for word, step in means.items() if word in words]
        checks.append(d.step(f"change-{tag(x)}", *sides, using=used))

    jumps = board.abbreviate_jumps(generator.jumps)
    energy = board.short(generator.hamiltonian)
    d.text("A single Lindblad generator, acting on observables, gives exactly these combinations:")
    for x, change in changes.items():
        pairs = zip(jumps, generator.jumps, strict=True)
        acting = [short for short, (_, jump) in pairs if jump.has(*modes_of(x))]
        action = _bracket(energy, x) + sp.Add(*(rate * _dual(jump, x) for rate, jump in acting))
        checks.append(d.step(f"adjoint-{tag(x)}", action, board.short(change)))

    reasons, proof = _argument(board, hidden=len(probes(whole)) > len(changes))
    proof += Proof(conditions=tuple(x for step in checks for x in step.conditions))
    d.text(*reasons, "The reduced state therefore obeys the master equation")
    damping = sp.Add(*(rate * Dissipator(jump, board.state) for rate, jump in jumps))
    sides = sp.Derivative(board.state, whole.t), damping - _bracket(energy, board.state)
    add_consequence(d, "master", sides, proof, checks)


def write_state(board: Board, means: Means) -> None:
    """The reduced state: its elements, or for bosons their generating function."""
    if any(mode.species == BOSON for mode in board.whole.system):
        _write_overlap(board, means)
        return
    d, whole = board.derivation, board.whole
    d.text(
        "Each element of the reduced state is the mean of a product of ladder operators. "
        "Apart from their complex conjugates, the elements are"
    )
    state = dyads_of(None, whole)
    for row, column in combinations_with_replacement(fock_labels(whole.system, 2), 2):
        mean = board.evolution.mean(transition(whole.system, row, column))
        d.step(
            "element-" + "-".join("".join(map(str, labels)) for labels in (row, column)),
            element(ket(whole.system, *row), board.state, ket(whole.system, *column)),
            board.short(expectation(mean, state, whole.assumptions)),
        )


def _write_overlap(board: Board, means: Means) -> None:
    whole, size = board.whole, len(board.whole.system)
    alpha, beta = (
        [sp.Symbol(name) for name in islice(board.unused(stem, numbered=size > 1), size)]
        for stem in ("alpha", "beta")
    )
    start, end = coherent(whole.system, *alpha), coherent(whole.system, *beta)
    board.derivation.text(
        "A coherent state", start, "evolves into a Gaussian state, which its first and second "
        "moments determine. Its diagonal between coherent states is",
    )  # fmt: skip
    state = whole.reduced(start * adjoint(start) * board.bath_state)
    overlap = GeneratingFunction(board.evolution).overlap(beta, alpha)
    sides = element(end, state, end), board.short(overlap)
    proof = Proof.by("Wick's theorem", Axiom.EVOLUTION)
    add_consequence(board.derivation, "overlap", sides, proof, list(means.values()))
    board.derivation.text(
        "The Taylor coefficients in the amplitudes and their conjugates give every Fock element of "
        "the reduced state, from any initial state and at any temperature."
    )


def _shown(board: Board) -> list[sp.Expr]:
    """The probes on one mode, but no square that holds no noise. Of many modes, the first."""
    evolution, modes, shown = board.evolution, board.whole.system, []
    for x in map(Lower, modes if len(modes) <= _MOST_MODES_SHOWN else modes[:1]):
        shown += [x, Raise(x.mode) * x]
        if tidy_terms(evolution.mean(x**2) - evolution.mean(x) ** 2, evolution.assumptions):
            shown.append(x**2)
    return [x for x in shown if x in probes(board.whole)]


def _bracket(hamiltonian: sp.Expr, x: sp.Expr) -> sp.Expr:
    return sp.S.Zero if hamiltonian.is_commutative else sp.I * Commutator(hamiltonian, x)


def _dual(jump: sp.Expr, x: sp.Expr) -> sp.Expr:
    """The adjoint of the dissipator D[L], acting on x."""
    return adjoint(jump) * x * jump - Anticommutator(adjoint(jump) * jump, x) / 2


def _argument(board: Board, hidden: bool) -> tuple[list[str], Proof]:
    """Why agreement on the probes is enough."""
    species = {mode.species for mode in board.whole.system}
    reasons, proof = [], Proof((), (), (Axiom.EVOLUTION,))
    if hidden:
        size = "" if SPIN in species else "at most two "
        parity = "even " if FERMION in species else ""
        reasons.append(
            f"The other {parity}products of {size}ladder operators pass the same exact check, "
            "which is not displayed."
        )
    if SPIN in species:
        reasons.append(_BY_BASIS)
        proof += Proof.by("a basis of operators")
    if species - {SPIN}:
        reasons.append(_BY_WICK)
        proof += Proof.by("Wick's theorem")
    if FERMION in species:
        reasons.append(_FOR_FERMIONS)
        proof += Proof(conditions=("the initial state commutes with the fermions' parity",))
    return reasons, proof
