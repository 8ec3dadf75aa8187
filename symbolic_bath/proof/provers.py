"""The search for a proof that an expression is zero, through all the provers in turn."""

import importlib
from collections.abc import Callable, Iterable
from functools import partial

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.node import Node
from symbolic_bath.deadline import TimeLimitError
from symbolic_bath.errors import LimitError, UnsupportedError
from symbolic_bath.proof import coincidences
from symbolic_bath.proof.subgoal import Subgoal
from symbolic_bath.proof.tensors import without_tensors
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof

Prover = Callable[[sp.Expr, Assumptions, Subgoal], Proof | None]

# Cheapest first, as (module, function): most claims never need the later ones to be imported.
_OPERATOR_PROVERS = (
    ("polynomials", "prove_polynomial"),
    ("exponentials", "prove_exponential"),
    ("traces", "prove_traces"),
    ("fock", "prove_on_states"),
)
_DEEPEST_SUBGOAL = 6


class ProofSearch:
    """Proves claims "this is zero", and keeps the provers' `reasons` for giving up."""

    def __init__(self) -> None:
        self.reasons: list[str] = []
        self._known: dict[tuple[sp.Expr, Assumptions], Proof | None] = {}

    def prove(self, claim: sp.Expr, assumptions: Assumptions, depth: int = 0) -> Proof | None:
        if claim == 0:
            return Proof()
        if depth > _DEEPEST_SUBGOAL:
            return None
        key = claim, assumptions
        if key not in self._known:
            # Entered beforehand, so that a claim cannot be its own subgoal.
            self._known[key] = None
            subgoal = partial(self.prove, depth=depth + 1)
            self._known[key] = self._attempt(self._reduce, claim, assumptions, subgoal)
        return self._known[key]

    def _attempt(
        self, prover: Prover, claim: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
    ) -> Proof | None:
        try:
            return prover(claim, assumptions, subgoal)
        except TimeLimitError:
            raise
        except (UnsupportedError, LimitError) as error:
            self.reasons.append(str(error))
            return None

    def _reduce(self, claim: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
        """Remove what no prover should meet: tensors, derivatives, matrices, symbolic indices."""
        if not claim.has(Node):
            from symbolic_bath.sums.identities import prove_sums_zero

            return prove_sums_zero(claim, assumptions)
        claim = coincidences.with_ranges_written_out(without_tensors(claim))
        proof = Proof()
        if claim.has(sp.Derivative):
            from symbolic_bath.algebra.derivatives import differentiated_with_proof

            claim, proof = differentiated_with_proof(claim)
        if claim.has(MatrixLiteral):
            rest = _load("matrices", "prove_matrices")(claim, assumptions, subgoal)
            return rest and proof + rest
        cases = list(coincidences.index_cases(claim, assumptions))
        if len(cases) > 1:
            proof += Proof.by("cases of the indices")
        return all_proved(proof, (self._by_provers(*case, subgoal) for case in cases))

    def _by_provers(
        self, claim: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
    ) -> Proof | None:
        if not claim.has(Node):
            return subgoal(claim, assumptions)
        symbolic = coincidences.index_symbols(claim)
        for names in [("indexed", "prove_indexed")] if symbolic else _OPERATOR_PROVERS:
            if proof := self._attempt(_load(*names), claim, assumptions, subgoal):
                return proof
        return None


def all_proved(proof: Proof, parts: Iterable[Proof | None]) -> Proof | None:
    """`proof` with all of `parts`, or None as soon as one of them is missing."""
    for part in parts:
        if part is None:
            return None
        proof += part
    return proof


def _load(module: str, function: str) -> Prover:
    return getattr(importlib.import_module(f"{__package__}.{module}"), function)
