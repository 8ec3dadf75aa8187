"""The search for a proof that an expression is zero, through all the provers in turn."""

import importlib
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.node import Node
from symbolic_bath.deadline import TimeLimitError
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.proof.provers import coincidences
from symbolic_bath.proof.provers.cases import Case, guard_cases, value_cases
from symbolic_bath.proof.provers.subgoal import HopelessError, Subgoal
from symbolic_bath.proof.provers.tensors import without_tensors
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
_INDEXED_PROVERS = (("exponentials_modes", "prove_mode_exponential"), ("indexed", "prove_indexed"))
_DEEPEST_SUBGOAL = 6
_MAX_CASES = 200


class ProofSearch:
    """Proves claims "this is zero", and keeps the provers' `reasons` for giving up."""

    def __init__(self) -> None:
        self.reasons: list[str] = []
        self._known: dict[tuple[sp.Expr, Assumptions], Proof | None] = {}
        self._cases = 0

    def prove(self, claim: sp.Expr, assumptions: Assumptions, depth: int = 0) -> Proof | None:
        if claim == 0:
            return Proof()
        if depth > _DEEPEST_SUBGOAL:
            return None
        key = claim, assumptions
        if key not in self._known:
            # Entered beforehand, so that a claim cannot be its own subgoal.
            self._known[key] = None
            self._known[key] = self._whole_or_by_cases(claim, assumptions, depth)
        return self._known[key]

    def _whole_or_by_cases(
        self, claim: sp.Expr, assumptions: Assumptions, depth: int
    ) -> Proof | None:
        if claim.has(sp.nan, sp.zoo) and not claim.has(sp.Piecewise):
            return None
        # The scalar provers split on their own guards, unless these stand around sums.
        cases = guard_cases(claim, assumptions) if claim.has(Node, sp.Sum) else None
        if cases is None or not claim.has(Node):
            subgoal = partial(self.prove, depth=depth + 1)
            if proof := self._attempt(self._reduce, claim, assumptions, subgoal):
                return proof
        if cases is None and depth == 0 and claim.has(Node, sp.Sum, sp.Product):
            cases = value_cases(claim, assumptions)
        return self._by_cases(cases, depth) if cases else None

    def _by_cases(self, cases: list[Case], depth: int) -> Proof | None:
        cases = [case for case in cases if not case[1].is_contradictory()]
        self._cases += len(cases)
        if not cases or self._cases > _MAX_CASES:
            return None
        proof = Proof.by("case analysis") if len(cases) > 1 else Proof()
        return all_proved(proof, (self.prove(*case, depth) for case in cases))

    def _attempt(
        self, prover: Prover, claim: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
    ) -> Proof | None:
        try:
            return prover(claim, assumptions, subgoal)
        except (TimeLimitError, HopelessError, InputError, RecursionError, Warning):
            raise
        except (UnsupportedError, LimitError) as error:
            self.reasons.append(str(error))
        except Exception as error:
            self.reasons.append(reported_failure("a prover", error))
        return None

    def _reduce(self, claim: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
        """Remove what no prover should meet: tensors, derivatives, matrices, symbolic indices."""
        if not claim.has(Node):
            from symbolic_bath.sums.identities import prove_sums_zero

            return prove_sums_zero(claim, assumptions)
        claim = coincidences.with_ranges_written_out(without_tensors(claim))
        proof = Proof()
        if claim.has(sp.Derivative):
            from symbolic_bath.algebra.dynamics.derivatives import differentiated_with_proof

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
        with suppress(HopelessError):
            for names in _INDEXED_PROVERS if symbolic else _OPERATOR_PROVERS:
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


def reported_failure(place: str, error: Exception) -> str:
    """Warn of an error that nobody raised on purpose. It costs a verdict, not the user's run."""
    message = f"{place} failed with {type(error).__name__}: {error}"
    warnings.warn(message, RuntimeWarning, stacklevel=2)
    return message


def _load(module: str, function: str) -> Prover:
    """A prover that is imported when it is first called."""
    name = f"{__package__}.{module}"
    return lambda *task: getattr(importlib.import_module(name), function)(*task)
