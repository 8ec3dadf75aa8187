"""A counterexample to every Lindblad equation with constant coefficients, from short times.

If Λx = Tr_B[x(t) ρ_B] is x + t Λ₁x + t² Λ₂x + …, such an equation can only have 𝓛† = Λ₁, and then
needs Λ₂ = ½Λ₁Λ₁. Both sides are finite sums of commutators, even where x(t) has no closed form.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.compounds import Commutator
from symbolic_bath.algebra.modes import FERMION
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.polynomials import collected, degree, tidy_terms
from symbolic_bath.proof.counterexample import Counterexample, find_counterexample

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
    counterexample: Counterexample

    def explanation(self, on_sites: Callable[[sp.Expr], sp.Expr]) -> str:
        """The counterexample in a sentence."""
        return (
            "No Lindblad equation with constant coefficients holds: the term of order t² in the "
            f"mean of {on_sites(self.probe)} (lhs) is not the one that such an equation draws "
            f"from the term of order t (rhs). Counterexample: {self.counterexample}"
        )


def find_obstruction(evolution: Evolution) -> Obstruction | None:
    """The counterexample for the first ladder or hopping operator that has one."""
    expansion, known = _expansion(evolution), evolution.assumptions
    if expansion is None:
        return None
    modes = evolution.composite.system
    candidates = [*map(Lower, modes), *(Raise(x) * Lower(y) for x, y in product(modes, repeat=2))]
    for probe in (x for x in candidates if degree(x, FERMION) % 2 == 0):
        first, second = (evolution.average(dyson(expansion, probe, order)) for order in (2, 4))
        markovian = evolution.average(dyson(expansion, first, 2) / 2)
        if tidy_terms(second - markovian, known) and (
            found := find_counterexample(second, markovian, known, "full").counterexample
        ):
            return Obstruction(expansion, probe, first, second, markovian, found)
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
    """None if H(t) is no power series in √t that starts with 1/√t or later."""
    root = sp.Dummy("s", positive=True)
    parts = dict.fromkeys(HALF_POWERS, sp.S.Zero)
    for word, value in tidy_terms(evolution.composite.hamiltonian, evolution.assumptions):
        if any(part.has(evolution.t) for part in value.atoms(AppliedUndef, sp.Integral)):
            return None
        regular = root * value.subs(evolution.t, root**2)
        try:
            series = sp.Poly(regular.series(root, 0, len(HALF_POWERS)).removeO(), root)
        except (sp.PolynomialError, sp.PoleError, NotImplementedError):
            return None
        for power in HALF_POWERS:
            parts[power] += series.nth(power + 1) * word
    return tuple(collected(part, evolution.assumptions) for part in parts.values())
