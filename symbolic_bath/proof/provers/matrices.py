"""Claims about explicit matrices, reduced to claims about their entries."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.dynamics.exponents import terms_of
from symbolic_bath.algebra.dynamics.matrix_algebra import MatrixAlgebra, diagonal, entries, shape
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode, modes_of, new_mode, sorted_modes
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, Pauli, Raise
from symbolic_bath.algebra.states import Bra, FockKet, MatrixElement, Trace, support_of
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.proof.provers.poles import prove_at_poles
from symbolic_bath.proof.provers.polynomials import all_vanish
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.evidence import Proof

_SPIN_SHAPES = {(2, 2), (2, 1), (1, 2)}
_ROWS = new_mode(SPIN, "matrix rows")
_LATEST_START = 3


def prove_matrices(difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """Prove a claim with explicit matrices entry by entry."""
    spins = [mode for mode in modes_of(difference) if mode.species == SPIN]
    # A spin that is traced out, or stands only inside numbers, has no part in the matrices.
    spins = [mode for mode in spins if mode in (_support(difference) or ())] or spins
    matrices = difference.atoms(MatrixLiteral)
    numeric = all(entry.is_commutative for matrix in matrices for entry in entries(matrix))
    fitting = set(map(shape, matrices)) <= (_SPIN_SHAPES if numeric else {(2, 2)})
    if numeric and difference.has(Tensor):
        return _by_kronecker_products(difference, assumptions, subgoal)
    if len(spins) == 1:
        blocks = {x for x in matrices if not _acts_on(x, spins[0])}
        if fitting and blocks == matrices and not difference.has(Tensor):
            return subgoal(_on_spin(difference, spins[0]), assumptions)
        if (2, 2) in map(shape, blocks):
            raise UnsupportedError("cannot tell whether a 2×2 matrix acts on the spin")
    if numeric:
        _require_one_reading(difference)
    if power := next(_symbolic_powers(difference), None):
        proof = _by_induction(difference, power, assumptions, subgoal)
        if proof or not fitting or difference.has(Operator):
            return proof
        # The rules for the powers of a spin reach further than induction.
        return subgoal(_on_spin(difference, _ROWS), assumptions)
    return _by_entries(difference, assumptions, subgoal)


def _support(expr: sp.Expr) -> frozenset[Mode] | None:
    """The modes on which `expr` acts. An entry that is a number, such as ⟨0|ρ|0⟩, acts on none."""
    return support_of(expr.replace(MatrixLiteral, lambda *rows: Tensor(*chain(*rows))))


def _acts_on(matrix: MatrixLiteral, spin: Mode) -> bool:
    support = _support(matrix)
    return support is None or spin in support


def _symbolic_powers(expr: sp.Expr) -> Iterator[sp.Pow]:
    powers = (x for x in sp.ordered(expr.atoms(sp.Pow)) if not x.is_commutative)
    return (x for x in powers if x.base.has(MatrixLiteral) and x.exp.free_symbols)


def _by_entries(difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    algebra = MatrixAlgebra(assumptions)
    proof = all_vanish(entries(algebra.evaluate(difference)), assumptions, subgoal)
    proof = proof and prove_at_poles(proof, difference, algebra.poles, assumptions, subgoal)
    return proof and Proof.by("matrix multiplication") + proof


def _require_one_reading(expr: sp.Expr) -> None:
    """Beside matrices of numbers, any operator but a boson's might be such a matrix itself."""
    support = _support(expr)
    if support is None or any(mode.species != BOSON for mode in support):
        raise UnsupportedError("cannot tell whether the operators act on the rows of the matrices")


def _on_spin(expr: sp.Basic, spin: Mode) -> sp.Basic:
    """`expr` with its matrices as operators, and its columns and rows as states, of the spin."""
    if isinstance(expr, Trace) and expr.modes and expr.has(MatrixLiteral):
        expr = Trace(expr.operand, sp.Tuple(*sorted_modes([*expr.modes, spin])))
    elif isinstance(expr, Trace) and not expr.modes and not expr.has(Operator):
        expr = Trace(expr.operand, sp.Tuple(spin))
    expr = with_arguments(expr, partial(_on_spin, spin=spin))
    if not isinstance(expr, MatrixLiteral):
        return expr
    up, down = Raise(spin), Lower(spin)
    kets = [FockKet(sp.Tuple(spin), sp.Tuple(level)) for level in (1, 0)]
    basis = {(2, 2): [up * down, up, down, down * up], (2, 1): kets, (1, 2): map(Bra, kets)}
    return sp.Add(*map(sp.Mul, entries(expr), basis[shape(expr)]))


def _by_kronecker_products(
    difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """Each spin is read as a 2×2 matrix, and each number in a tensor product as a matrix too."""
    if len({x for x in modes_of(difference) if x.species == SPIN}) > 1 and not _are_placed(
        difference
    ):
        raise UnsupportedError("cannot tell on which space a matrix in a tensor product acts")
    explicit = _spins_as_matrices(difference)
    _require_one_reading(explicit)
    algebra = MatrixAlgebra(assumptions)
    sizes: dict[int, int] = {}
    tensors = list(sp.ordered(explicit.atoms(Tensor)))
    for tensor in tensors:
        for place, factor in enumerate(tensor.args):
            if not factor.has(Tensor) and isinstance(x := algebra.evaluate(factor), MatrixLiteral):
                sizes.setdefault(place, max(shape(x)))

    def sized(*factors: sp.Expr) -> Tensor:
        size = (sizes.get(place, max(sizes.values(), default=2)) for place in range(len(factors)))
        pairs = zip(factors, size, strict=True)
        return Tensor(*(diagonal(x, n) if x.is_commutative else x for x, n in pairs))

    completed = explicit.replace(Tensor, sized)
    try:
        return _by_entries(completed, assumptions, subgoal)
    except InputError as error:
        if completed == difference:
            raise
        raise UnsupportedError(f"cannot tell the sizes in a tensor product: {error}") from None


def _are_placed(expr: sp.Basic) -> bool:
    """Whether modes stand only in tensor products, and one at most in each factor."""
    if isinstance(expr, Tensor):
        return all(len(modes_of(factor)) < 2 for factor in expr.args)
    return not isinstance(expr, Mode) and all(map(_are_placed, expr.args))


def _spins_as_matrices(expr: sp.Basic) -> sp.Basic:
    """Operators and states of single spins as matrices, excited state first."""
    if isinstance(expr, Ladder | Pauli) and expr.mode.species == SPIN and not expr.free_symbols:
        up, down, terms = Raise(expr.mode), Lower(expr.mode), terms_of(expr, NO_ASSUMPTIONS)
        one, number, raising, lowering = (terms.get(x, 0) for x in (1, up * down, up, down))
        return MatrixLiteral.of([[one + number, raising], [lowering, one]])
    if isinstance(expr, FockKet) and [x.species for x in expr.modes] == [SPIN]:
        return MatrixLiteral.of([sp.KroneckerDelta(expr.labels[0], n)] for n in (1, 0))
    if isinstance(expr, Bra) and isinstance(column := _spins_as_matrices(expr.ket), MatrixLiteral):
        return column.adjoint_node()
    if isinstance(expr, Trace) and all(mode.species == SPIN for mode in expr.modes):
        return Trace(_spins_as_matrices(expr.operand), sp.Tuple())
    if isinstance(expr, MatrixElement):
        return sp.Mul(*map(_spins_as_matrices, expr.args))
    return with_arguments(expr, _spins_as_matrices)


def _by_induction(
    difference: sp.Expr, power: sp.Pow, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """M^(cn + d) = R(n) follows from its first case and from R(n + 1) = M^c R(n)."""
    matrix, exponent = power.args
    n = next(sp.ordered(exponent.free_symbols))
    stride, offset = exponent.diff(n), exponent.subs(n, 0)
    weight = difference.as_coefficients_dict().get(power)
    first = next((k for k in range(_LATEST_START, -1, -1) if assumptions.implies(n >= k)), None)
    if weight is None or first is None or matrix.has(n) or difference.count(power) > 1:
        return None
    if not (n.is_integer and stride.is_Integer and offset.is_Integer):
        return None
    claimed = sp.Add(*(-x / weight for x in sp.Add.make_args(difference - weight * power)))
    count = sp.Dummy("n", integer=True, nonnegative=True)
    others = Assumptions(fact for fact in assumptions.facts if not fact.has(n))
    values = (sp.Integer(first), count + first, count + first + 1)
    initial, this, following = (substituted(claimed, {n: x}) for x in values)
    start = subgoal(initial - matrix ** (stride * first + offset), others)
    step = start and subgoal(following - matrix**stride * this, others)
    # A step that fails to be defined at some n would break the chain.
    if not start or not step or any(isinstance(x, str) or x.has(count) for x in step.conditions):
        return None
    return Proof.by(f"induction on {n}") + start + step
