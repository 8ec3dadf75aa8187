"""Two products of exponentials are equal if they agree at λ = 0 and solve one equation in λ."""

from collections.abc import Iterator

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.dynamics.derivatives import differentiated
from symbolic_bath.algebra.dynamics.exponential_products import inverse
from symbolic_bath.algebra.dynamics.exponential_words import Words, leading_run
from symbolic_bath.algebra.dynamics.flows import denominators
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import Ladder
from symbolic_bath.algebra.states import FockKet
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof
from symbolic_bath.scalars.integrals import is_continuous
from symbolic_bath.scalars.signs import POSITIVE

_SCALE = sp.Dummy("lambda", positive=True)
_CLOSED_SCALE = sp.Dummy("lambda", nonnegative=True)


def prove_along_path(
    words: Words, poles: set[sp.Expr], assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """Prove c₁G₁R₁ + c₂G₂R₂ = 0 by scaling its parameters with λ, from 0 to 1.

    F(λ) = R₁ + (c₂/c₁) G₁⁻¹G₂R₂ vanishes if it is continuous, F(0) = 0 and F′ = 0. What this
    divides by is added to `poles`.
    """
    if len(words) != 2 or any(x.has(_SCALE) for x in assumptions.facts):
        return None
    (first, weight), (second, other) = sorted(words.items(), key=lambda x: sp.count_ops(x[1]))
    run, rest = leading_run(first)
    claim = sp.Mul(*rest) + other / weight * sp.Mul(*map(Exp, inverse(run)), *second)
    if not claim.has(Exp) or not all(
        isinstance(x, Exp | Ladder | FockKet) for x in claim.atoms(Node)
    ):
        return None
    for symbols in _paths(claim):
        path = substituted(claim, {x: _SCALE * x for x in symbols})
        if not _is_continuous_on_path(path, assumptions):
            continue
        slope = differentiated(sp.Derivative(path, _SCALE))
        flat = subgoal(slope, assumptions.plus(_SCALE < 1))
        start = flat and subgoal(substituted(path, {_SCALE: sp.S.Zero}), assumptions)
        if flat and start and (flat := _without_scale(flat)):
            poles |= {weight} | {substituted(x, {_SCALE: sp.S.One}) for x in denominators(slope)}
            return Proof.by("uniqueness for linear differential equations") + flat + start
    return None


def _paths(claim: sp.Expr) -> Iterator[list[sp.Symbol]]:
    """The parameters to scale: each alone, and then all at once."""
    found = set().union(*(x.free_symbols for x in claim.atoms(Exp)))
    symbols = [x for x in sp.ordered(found) if not x.is_integer]
    yield from ([symbol] for symbol in symbols)
    if len(symbols) > 1:
        yield symbols


def _is_continuous_on_path(path: sp.Basic, assumptions: Assumptions) -> bool:
    if _SCALE not in path.free_symbols:
        return True
    if not path.has(Node):
        closed = substituted(path, {_SCALE: _CLOSED_SCALE})
        known = assumptions.plus(_CLOSED_SCALE <= 1, *_positive_parts(closed, assumptions))
        return is_continuous(closed, _CLOSED_SCALE, known)
    entire = isinstance(path, sp.Add | sp.Mul | Exp) or (
        path.is_Pow and path.exp.is_Integer and path.exp > 0
    )
    return entire and all(_is_continuous_on_path(part, assumptions) for part in path.args)


def _positive_parts(scalar: sp.Expr, assumptions: Assumptions) -> Iterator[Boolean]:
    """x + yλⁿ is monotonic, so it is positive all along if it is at both ends."""
    for part in scalar.atoms(sp.Add):
        start, moving = part.as_independent(_CLOSED_SCALE, as_Add=True)
        slope, power = moving.as_coeff_exponent(_CLOSED_SCALE)
        monotonic = power.is_positive and not slope.has(_CLOSED_SCALE)
        if monotonic and all(assumptions.signs(x) == POSITIVE for x in (start, start + slope)):
            yield sp.Gt(part, 0, evaluate=False)


def _without_scale(proof: Proof) -> Proof | None:
    """The proof without its conditions on λ, if these only exclude the zeros of denominators."""
    scaled = [x for x in proof.conditions if not isinstance(x, str) and x.has(_SCALE)]
    if not all(isinstance(x, sp.Ne) for x in scaled):
        return None
    return Proof(proof.methods, tuple(x for x in proof.conditions if x not in scaled), proof.axioms)
