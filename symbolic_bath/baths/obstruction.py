"""A counterexample to every Lindblad equation with constant coefficients, from short times.

If Λx = Tr_B[x(t) ρ_B] is x + t Λ₁x + t² Λ₂x + …, such an equation can only have 𝓛† = Λ₁, and then
needs Λ₂ = ½Λ₁Λ₁. Both sides are finite sums of commutators, even where x(t) has no closed form.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp

from symbolic_bath.algebra.compounds import Commutator
from symbolic_bath.algebra.modes import FERMION
from symbolic_bath.algebra.operators import Lower
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.normal_modes import NormalModes
from symbolic_bath.baths.polynomials import collected, degree, ladders, tidy_terms
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.counterexample import find_counterexample
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.taylor import taylor_coefficients

# Powers of t are counted in halves. The coupling for a constant rate starts with 1/√t.
HALF_POWERS = (-1, 0, 1, 2)


@dataclass(frozen=True)
class Obstruction:
    """For the `probe` x: `first` is Λ₁x, and `second` = Λ₂x differs from `markovian` = ½Λ₁Λ₁x.

    `expansion` holds the coefficients of H(t) for each of the `HALF_POWERS`.
    """

    expansion: tuple[sp.Expr, ...]
    probe: sp.Expr
    first: sp.Expr
    second: sp.Expr
    markovian: sp.Expr
    explanation: str


def find_obstruction(evolution: Evolution, normal: NormalModes) -> Obstruction | None:
    """The counterexample for the first product of at most two ladder operators that has one."""
    expansion, known = _expansion(evolution), evolution.assumptions
    if expansion is None:
        return None
    modes = evolution.composite.system
    pairs = (x * Lower(y) for x, y in product(reversed(ladders(modes)), modes))
    candidates = [*map(Lower, modes), *pairs]
    for probe in (x for x in candidates if degree(x, FERMION) % 2 == 0):
        first, second = (evolution.average(dyson(expansion, probe, order)) for order in (2, 4))
        markovian = evolution.average(dyson(expansion, first, 2) / 2)
        if not tidy_terms(second - markovian, known):
            continue
        search = find_counterexample(normal.on_sites(second), normal.on_sites(markovian), known)
        if search.counterexample:
            explanation = (
                "No Lindblad equation with constant coefficients holds: the term of order t² in "
                f"the mean of {normal.on_sites(probe)} (lhs) is not the one that such an equation "
                f"draws from the term of order t (rhs). Counterexample: {search.counterexample}"
            )
            return Obstruction(expansion, probe, first, second, markovian, explanation)
    return None


def dyson(expansion: Sequence[sp.Expr], x: sp.Expr, order: int) -> sp.Expr:
    """The coefficient of t^(order/2) in x(t), which solves dx(t)/dt = (i[H(t), x])(t)."""
    if order == 0:
        return x
    terms = [
        sp.I * dyson(expansion, Commutator(part, x), order - power - 2)
        for power, part in zip(HALF_POWERS, expansion, strict=True)
        if part != 0 and power + 2 <= order
    ]
    return sp.Add(
        *(
            2 * x / order
            for term in terms
            for x in sp.Add.make_args(sp.expand_mul(term, deep=False))
        )
    )


def _expansion(evolution: Evolution) -> tuple[sp.Expr, ...] | None:
    """None if H(t) is not shown to be a power series in √t that starts with 1/√t or later."""
    parts = [sp.S.Zero for _ in HALF_POWERS]
    for word, value in tidy_terms(evolution.composite.hamiltonian, evolution.assumptions):
        constant, varying = value.as_independent(evolution.t, as_Add=False)
        if (series := _series(varying, evolution.t, evolution.assumptions)) is None:
            return None
        parts = [part + constant * x * word for part, x in zip(parts, series, strict=True)]
    return tuple(collected(part, evolution.assumptions) for part in parts)


@lru_cache(maxsize=64)
def _series(value: sp.Expr, t: sp.Symbol, known: Assumptions) -> tuple[sp.Expr, ...] | None:
    root = sp.Dummy("s", positive=True)
    try:
        return taylor_coefficients(root * value.subs(t, root**2), root, len(HALF_POWERS), known)
    except UnsupportedError:
        return None
