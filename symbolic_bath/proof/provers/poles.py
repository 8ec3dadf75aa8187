"""The points at which a closed form divides by zero, although the claim may be defined there."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symbolic_bath.algebra.dynamics.flows import denominators
from symbolic_bath.algebra.node import Node
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.cases import without_equalities
from symbolic_bath.scalars.evidence import Proof

# Continuous wherever they are defined, and defined on an open set.
_CONTINUOUS = (
    *(sp.Add, sp.Mul, sp.exp, TrigonometricFunction, HyperbolicFunction),
    *(sp.Abs, sp.conjugate, sp.re, sp.im, sp.Tuple, Node),
)


def prove_at_poles(
    generic: Proof,
    claim: sp.Expr,
    poles: Iterable[sp.Expr],
    assumptions: Assumptions,
    subgoal: Subgoal,
) -> Proof | None:
    """Extend a `generic` proof, valid where no pole vanishes, to wherever `claim` is defined."""
    excluded = denominators(claim)
    pending = set(poles) - excluded
    needed = (x for x in generic.conditions if not _excludes(x, pending))
    proof = replace(generic, conditions=tuple(needed))
    defined = assumptions.plus(*(sp.Ne(x, 0) for x in sp.ordered(excluded)))
    for pole in sp.ordered(pending):
        if 0 not in defined.signs(pole):
            continue
        if not pole.free_symbols <= claim.free_symbols or pole.has(Node):
            return None
        if _is_limit(claim, pole, assumptions):
            proof += Proof.by("continuity")
        elif part := _prove_at(claim, pole, defined, subgoal):
            proof += Proof.by(f"the case {pole} = 0") + part
        else:
            return None
    return proof


def _excludes(condition: object, poles: set[sp.Expr]) -> bool:
    """Whether a condition only says that one of the poles is not zero."""
    if not isinstance(condition, sp.Ne):
        return False
    divisor = (condition.lhs - condition.rhs).primitive()[1]
    return divisor in poles or -divisor in poles


def _prove_at(
    claim: sp.Expr, pole: sp.Expr, defined: Assumptions, subgoal: Subgoal
) -> Proof | None:
    there = defined.plus(sp.Eq(pole, 0))
    if there.is_contradictory():
        return Proof()
    special, facts = without_equalities(claim, there)
    if facts.is_contradictory():
        return Proof()
    return subgoal(special, facts)


def _is_limit(claim: sp.Expr, pole: sp.Expr, assumptions: Assumptions) -> bool:
    """Whether each zero of the pole is a limit of other admitted points, and the claim continuous.

    That is so if the pole is a nonconstant polynomial in a parameter that varies in an open set.
    """
    for symbol in sp.ordered(pole.free_symbols):
        if symbol.is_rational or symbol.is_algebraic or symbol.is_zero:
            continue
        facts = [fact for fact in assumptions.facts if fact.has(symbol)]
        if (
            all(_is_open(fact, symbol) for fact in facts)
            and _has_isolated_zeros(pole, symbol, assumptions)
            and _is_continuous(claim, symbol, assumptions)
        ):
            return True
    return False


def _is_open(fact: sp.Basic, symbol: sp.Symbol) -> bool:
    """Whether a fact stays true when the symbol changes a little."""
    strict = isinstance(fact, sp.StrictLessThan | sp.StrictGreaterThan)
    if not (isinstance(fact, sp.Ne) or strict and all(map(NO_ASSUMPTIONS.is_real, fact.args))):
        return False
    return all(_is_continuous(side, symbol, NO_ASSUMPTIONS) for side in fact.args)


def _has_isolated_zeros(pole: sp.Expr, symbol: sp.Symbol, assumptions: Assumptions) -> bool:
    """Whether the pole is a polynomial in the symbol and its conjugate that is never all zero."""
    bar = sp.Dummy()
    plain = pole.xreplace({sp.Abs(symbol) ** 2: symbol * sp.conjugate(symbol)})
    plain = plain if symbol.is_real else plain.xreplace({sp.conjugate(symbol): bar})
    if not plain.is_polynomial(symbol, bar):
        return False
    return any(0 not in assumptions.signs(x) for x in sp.Poly(plain, symbol, bar).coeffs())


def _is_continuous(expr: sp.Basic, symbol: sp.Symbol, assumptions: Assumptions) -> bool:
    """True only if `expr` is continuous in the symbol wherever it is defined."""
    if expr == symbol or symbol not in expr.free_symbols:
        return True
    if isinstance(expr, sp.Pow | sp.log):
        base = expr.args[0]
        whole = expr.is_Pow and expr.exp.is_integer
        root = expr.is_Pow and expr.exp.is_number and assumptions.is_real(base)
        smooth = whole or base.is_commutative and (root or assumptions.signs(base) == {1})
    elif isinstance(expr, sp.Sum | sp.Integral):
        smooth = not expr.has(sp.oo, -sp.oo) and not any(x.has(symbol) for x in expr.limits)
    else:
        smooth = isinstance(expr, _CONTINUOUS)
    return bool(smooth) and all(_is_continuous(part, symbol, assumptions) for part in expr.args)
