"""The system's initial state, checked to be physical, as a weighted sum of dyads |k⟩⟨l|."""

from collections.abc import Sequence
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import mpmath
import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.building import element, ket
from symbolic_bath.algebra.modes import BOSON, Mode, sorted_modes
from symbolic_bath.algebra.node import adjoint, as_expression
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.states import Bra, CoherentKet, FockKet, Ket, MatrixElement
from symbolic_bath.baths.composite import Composite
from symbolic_bath.baths.polynomials import declaration_hint
from symbolic_bath.baths.shortening import shortened
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.proof.provers.fock_values import evaluate
from symbolic_bath.scalars.assumptions import Assumptions, exact
from symbolic_bath.scalars.conjugates import conjugated
from symbolic_bath.scalars.zero import is_zero

# How far a matrix of floats may be from a state, by rounding.
_TOLERANCE = 1e-10
_HIGHEST_LEVEL = 200


class Dyad(NamedTuple):
    """`weight` |left⟩⟨right|, where both vectors are products of kets."""

    weight: sp.Expr
    left: sp.Expr
    right: sp.Expr


def fock_labels(modes: Sequence[Mode], levels: int) -> list[tuple[int, ...]]:
    """The order of a density matrix: rising for bosons, and otherwise excited first."""
    return list(product(*(range(levels) if x.species == BOSON else (1, 0) for x in modes)))


def require_low_levels(labels: Sequence[int]) -> None:
    """Refuse Fock labels whose elements would be too long to write down."""
    if (highest := max(labels)) > _HIGHEST_LEVEL:
        raise LimitError(f"the level {highest} is past the limit of {_HIGHEST_LEVEL}")


def dyads_of(initial: object, whole: Composite) -> list[Dyad]:
    """A ket, which is normalised here, or a density matrix. None stands for any ρ_S(0)."""
    modes = whole.system
    if initial is None:
        if any(mode.species == BOSON for mode in modes):
            raise InputError("bosons have infinitely many levels: give an initial ket or matrix")
        kets = [ket(modes, *labels) for labels in fock_labels(modes, 2)]
        return [Dyad(element(k, whole.start, l), k, l) for k, l in product(kets, repeat=2)]
    rows = initial.tolist() if hasattr(initial, "tolist") else initial
    if isinstance(rows, list | tuple):
        return _from_matrix(rows, modes, whole.assumptions)
    return _from_ket(exact(adopt(initial, "the initial state")), modes, whole.assumptions)


def expectation(x: sp.Expr, state: Sequence[Dyad], assumptions: Assumptions) -> sp.Expr:
    """Tr[x ρ] for a polynomial x. Each element of an arbitrary ρ keeps a term of its own."""
    terms = NormalForm(x, assumptions).terms()
    totals: dict[sp.Expr, sp.Expr] = {}
    for weight, left, right in state:
        unknown = weight if weight.has(MatrixElement) else sp.S.One
        parts = (c * evaluate(adjoint(right) * word * left, assumptions) for word, c in terms)
        totals[unknown] = totals.get(unknown, 0) + weight / unknown * sp.Add(*parts)
    return sp.Add(*(unknown * shortened(total, assumptions) for unknown, total in totals.items()))


def _from_ket(vector: sp.Expr, modes: tuple[Mode, ...], assumptions: Assumptions) -> list[Dyad]:
    if vector.has(Bra) or not vector.has(Ket):
        raise InputError(f"the initial state must be a ket or an explicit matrix, not {vector}")
    parts = []
    for term in sp.Add.make_args(sp.expand_mul(vector)):
        scalars, kets = term.args_cnc()
        plain = all(isinstance(factor, FockKet | CoherentKet) for factor in kets)
        covered = [mode for factor in kets for mode in factor.modes] if plain else []
        if len(covered) != len(modes) or sorted_modes(covered) != modes:
            raise InputError(
                f"each term of the initial ket must be a Fock or coherent state of {list(modes)}, "
                f"unlike {term}"
            )
        for state in term.atoms(FockKet):
            if state.free_symbols:
                raise UnsupportedError(f"the initial Fock labels must be numbers, unlike {state}")
            require_low_levels(state.labels)
        parts.append((sp.Mul(*scalars), sp.Mul(*kets)))
    dyads = [Dyad(c * conjugated(d, assumptions), k, l) for (c, k), (d, l) in product(parts, parts)]
    norm = expectation(sp.S.One, dyads, assumptions)
    if norm.has(sp.nan, sp.zoo, sp.oo) or is_zero(norm, assumptions):
        raise InputError(f"the initial ket {vector} is no state: its norm is {norm}")
    return [Dyad(shortened(weight / norm, assumptions), k, l) for weight, k, l in dyads]


def _from_matrix(rows: Sequence, modes: tuple[Mode, ...], assumptions: Assumptions) -> list[Dyad]:
    if not rows or not all(isinstance(x, list | tuple) and len(x) == len(rows) for x in rows):
        raise InputError("the initial density matrix must be square")
    matrix = sp.Matrix([[as_expression(x, "an entry of the state") for x in row] for row in rows])
    if not all(x.is_commutative for x in matrix) or matrix.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise InputError("the entries of the initial density matrix must be finite scalars")
    bosons = sum(mode.species == BOSON for mode in modes)
    levels = round((matrix.rows / 2 ** (len(modes) - bosons)) ** (1 / bosons)) if bosons else 2
    kets = [ket(modes, *labels) for labels in fock_labels(modes, levels)]
    if len(kets) != matrix.rows:
        raise InputError(f"a matrix with {matrix.rows} rows is no state of the modes {list(modes)}")
    fault = _symbolic_fault(matrix, assumptions) if matrix.free_symbols else _numeric_fault(matrix)
    if fault:
        raise InputError(f"the initial density matrix is not physical: {fault}")
    return [Dyad(exact(x), kets[k], kets[l]) for (k, l), x in sorted(matrix.todok().items())]


def _numeric_fault(matrix: sp.Matrix) -> str | None:
    values = mpmath.matrix([[complex(x) for x in row] for row in matrix.tolist()])
    if mpmath.mnorm(values - values.H, 1) > _TOLERANCE:
        return "it is not Hermitian"
    if abs(complex(matrix.trace()) - 1) > _TOLERANCE:
        return f"its trace is {matrix.trace()}"
    lowest = min(mpmath.eigh(values, eigvals_only=True))
    return f"it has the eigenvalue {float(lowest):.3g}" if lowest < -_TOLERANCE else None


def _symbolic_fault(matrix: sp.Matrix, assumptions: Assumptions) -> str | None:
    """Positivity is left to the symbols, unless a small principal minor rules it out."""
    if not is_zero(matrix.trace() - 1, assumptions):
        return f"its trace is {matrix.trace()}"
    for k, l in combinations_with_replacement(range(matrix.rows), 2):
        if not is_zero(matrix[k, l] - sp.conjugate(matrix[l, k]), assumptions):
            return f"it is not Hermitian{declaration_hint(matrix[k, l] + matrix[l, k])}"
        places = sorted({k, l})
        if assumptions.signs(minor := matrix.extract(places, places).det()) == {-1}:
            return f"it has the principal minor {minor}"
    return None
