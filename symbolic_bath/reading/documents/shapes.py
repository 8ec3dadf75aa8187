"""What the sides of a refuted claim look like. This only ever spares an equation."""

from collections.abc import Collection, Iterator
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.compounds import Exp, Shorthand
from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli
from symbolic_bath.algebra.states import Bra, CoherentKet, Ket, MatrixElement, NamedKet
from symbolic_bath.algebra.substitution import BINDERS
from symbolic_bath.proof.counterexample import find_counterexample
from symbolic_bath.scalars.assumptions import Assumptions

_INVERSES = (sp.log, sp.asin, sp.acos, sp.atan, sp.acosh, sp.atanh)
_BRANCHED = (sp.Abs, sp.arg, sp.sign, sp.floor, sp.ceiling, sp.Max, sp.Min, *_INVERSES)


def functions(side: sp.Expr) -> set[str]:
    """The names of the arbitrary functions in a side."""
    return {str(x.func) for x in side.atoms(AppliedUndef)}


def quantities(side: sp.Expr) -> set[str]:
    """The names of the numbers, functions, operators and vectors that a side leaves open."""
    operators = (x.name for x in side.atoms(Operator))
    # The vector |φ⟩ is not the number φ.
    vectors = (f"|{x.labels[0]}>" for x in side.atoms(NamedKet))
    return {*map(str, side.free_symbols), *functions(side), *operators, *vectors}


def relates_operators(sides: sp.Tuple) -> bool:
    """Whether both sides have operators or states, unlike [A, A†] = 1."""
    return all(side.has(Node) for side in sides)


def is_mode_algebra(sides: sp.Tuple) -> bool:
    """Whether there are modes, and no state or arbitrary operator that could meet a demand."""
    return sides.has(Ladder, Pauli) and not sides.has(Ket, Operator, AppliedUndef)


def has_only_trivial_roots(difference: sp.Expr) -> bool:
    """Whether this is a fixed operator times plain symbols, so that no constraint makes it zero."""
    factors = sp.Mul.make_args(sp.factor_terms(difference))
    return is_mode_algebra(difference) and not any(
        quantities(x) for x in factors if not x.as_base_exp()[0].is_Symbol
    )


def may_be_unnormalised(sides: sp.Tuple, unknown: Collection[str]) -> bool:
    """Whether the claim may hold if undeclared coherent states are exp(z a†)|0⟩."""
    kets = [x for x in sides.atoms(CoherentKet) if quantities(x).intersection(unknown)]
    norms = {x: sp.exp(sp.Add(*(z * sp.conjugate(z) for z in x.labels)) / 2) for x in kets}

    def scaled(part: sp.Basic) -> sp.Basic:
        if isinstance(part, Ket | Bra):
            return norms.get(part.ket if isinstance(part, Bra) else part, 1) * part
        if isinstance(part, MatrixElement):
            return norms.get(part.args[0].ket, 1) * norms.get(part.args[2], 1) * part
        return part.func(*map(scaled, part.args)) if part.has(CoherentKet) else part

    return bool(kets) and not find_counterexample(*map(scaled, sides)).counterexample


def has_unnamed_modes(sides: sp.Tuple) -> bool:
    """Whether a state has several labels, though no operator says which mode each is of."""
    named = set(modes_of(*sides.atoms(Ladder, Pauli)))
    return any(len(ket.modes) > 1 and set(ket.modes) - named for ket in sides.atoms(Ket))


def looks_solvable(sides: sp.Tuple) -> bool:
    """Whether numbers are equated that have little in common, as in tan x = x.

    A slip in an identity leaves most terms of its expanded sides alike but for their coefficients.
    """
    if sides.has(Node, sp.Derivative, sp.factorial, sp.binomial, *BINDERS):
        return False
    (a, b), (c, d) = (side.rewrite(sp.exp).as_numer_denom() for side in sides)
    left, right = (_coefficients(product) for product in (a * d, c * b))
    shared = left.keys() & right.keys()
    if shared == left.keys() == right.keys() and len(shared) == 2:
        ratios = {sp.expand(left[term] / right[term]) for term in shared}
        return len(ratios) > 1 and 1 not in ratios
    return 2 * len(shared) <= max(len(left), len(right)) or len(shared) < 2


def _coefficients(expr: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    terms = sp.Add.make_args(sp.expand(expr))
    pairs = (term.as_independent(*term.free_symbols, as_Add=False) for term in terms)
    return {term: coefficient for coefficient, term in pairs}


def may_need_hypothesis(sides: sp.Tuple) -> bool:
    """Whether this looks like AB = BA, e^A e^B = e^(A+B), or an operator on a wave function."""
    numbers = [side for side in sides if not side.has(Node) and side.free_symbols]
    if numbers and not all(side.is_commutative for side in sides):
        return True
    if not sides.has(Operator, NamedKet):
        return False
    powers = (x for x in sides.atoms(sp.Pow) if not x.exp.is_Integer or x.exp < 0)
    is_polynomial = not any(x.has(Operator) for x in (*sides.atoms(Exp), *powers))
    is_bare = not sides.has(sp.Add, Shorthand) and not modes_of(sides)
    return is_bare or not is_polynomial


def fails_typically(sides: sp.Tuple, unknown: Collection[str]) -> bool:
    """Whether the claim also fails where undeclared symbols are as physicists take them.

    Those are integers above 1, and reals between 0 and 1, in either order.
    """
    symbols = [x for x in sp.ordered(sides.free_symbols) if x.name in unknown]
    has_roots = any(not x.exp.is_integer and x.base.free_symbols for x in sides.atoms(sp.Pow))
    is_branched = has_roots or sides.has(*_BRANCHED)
    counts = [x for x in symbols if x.is_integer]
    reals = [x for x in symbols if x.is_real and not x.is_integer and is_branched]
    cases = {Assumptions(_typical(counts[::order], reals[::order])) for order in (1, -1)}
    lhs, rhs = sides
    searches = (find_counterexample(lhs, rhs, case, "full") for case in cases if case.facts)
    return all(search.counterexample for search in searches)


def _typical(counts: list[sp.Symbol], reals: list[sp.Symbol]) -> Iterator[Boolean]:
    yield from (sp.Le(*pair) for pair in pairwise([sp.Integer(2), *counts]))
    yield from (sp.Lt(*pair) for pair in pairwise([sp.S.Zero, *reals, sp.S.One]))
