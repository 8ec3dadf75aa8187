"""Proving that an expression with sums and products in it is zero."""

from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.evidence import Proof
from symbolic_bath.scalars.zero import prove_zero
from symbolic_bath.sums.binding import (
    BINDERS,
    integer_stand_ins,
    with_own_indices,
)
from symbolic_bath.sums.functions import (
    SERIES_FUNCTIONS,
    as_sums,
    differentiated,
)
from symbolic_bath.sums.prover import ABSOLUTE_CONVERGENCE, Prover
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Region, Unsolved


def prove_sums_zero(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> Proof | None:
    """A proof that the commuting `expr` vanishes wherever it is defined, or None.

    >>> k, n = sp.symbols("k n", integer=True, nonnegative=True)
    >>> prove_sums_zero(sp.Sum(sp.binomial(n, k), (k, 0, n)) - 2**n).methods
    ("Zeilberger's algorithm",)
    """
    expr = sp.S(expr) if isinstance(expr, int) else expr
    proof = _prove(expr, assumptions)
    if proof is None and expr.has(sp.Integral):
        from symbolic_bath.scalars.integrals import with_integrals_evaluated

        evaluated = with_integrals_evaluated(expr, assumptions)
        proof = _prove(evaluated, assumptions) if evaluated != expr else None
        return proof and Proof.by("integration") + proof
    return proof


def _prove(expr: sp.Expr, assumptions: Assumptions) -> Proof | None:
    if not expr.has(*BINDERS):
        proof = prove_zero(expr, assumptions)
        if proof is not None or not expr.has(*SERIES_FUNCTIONS):
            return proof
    if assumptions.is_contradictory():
        return None
    integers = integer_stand_ins(expr)
    whole = Region(Assumptions(fact.xreplace(integers) for fact in assumptions.facts))
    record = Record()
    expr = differentiated(with_own_indices(expr.xreplace(integers), whole.assumptions), record)
    expanded_record = replace(record)
    candidates = {as_sums(expr, whole, expanded_record): expanded_record, expr: record}
    if (bare := _without_common_deltas(expr)) != expr and not bare.has(sp.oo):
        candidates = {bare: replace(record)} | candidates
    for candidate, steps in candidates.items():
        try:
            Prover(steps).require_zero_where_defined(
                with_own_indices(candidate, whole.assumptions), whole
            )
        except Unsolved:
            continue
        if steps.continuous:
            return _finished(steps.proof, expr, integers)
    return None


def _without_common_deltas(expr: sp.Expr) -> sp.Expr:
    """A Kronecker delta in every term only adds cases, if the rest vanishes without it."""
    common = set.intersection(*(set(sp.Mul.make_args(term)) for term in sp.Add.make_args(expr)))
    deltas = sp.Mul(*(factor for factor in common if isinstance(factor, sp.KroneckerDelta)))
    return sp.Add(*(term / deltas for term in sp.Add.make_args(expr)))


def _finished(proof: Proof, expr: sp.Expr, integers: dict[sp.Symbol, sp.Symbol]) -> Proof:
    """`proof` in the caller's symbols. A condition on a bound index is put into words."""
    back = {integer: symbol for symbol, integer in integers.items()}

    def restored(condition: Boolean | str) -> Boolean | str:
        if isinstance(condition, str):
            return condition
        known = condition.free_symbols <= expr.free_symbols
        return condition.xreplace(back) if known else ABSOLUTE_CONVERGENCE

    methods = [method for method in proof.methods if method != "writing out the terms"]
    methods = methods or list(proof.methods) or ["exact arithmetic"]
    return Proof() + Proof(tuple(methods), tuple(map(restored, proof.conditions)), proof.axioms)
