"""What a derivation knows so far: its definitions, assumptions and proved equations."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.modes import FERMION, modes_of
from symbolic_bath.algebra.operators import GENERAL, Operator
from symbolic_bath.algebra.states import support_of
from symbolic_bath.errors import InputError
from symbolic_bath.proof.deciding import Reformulation, decide
from symbolic_bath.proof.deriving.definitions import (
    Definition,
    check_dependences_shown,
    definitions_used,
    hidden_symbols,
    unfolded,
)
from symbolic_bath.proof.deriving.lemmas import Lemma, applied, fits
from symbolic_bath.proof.domains import default_domains, describe_domains
from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof

Rule = Definition | Lemma
SUBSTITUTION = "substitution"


class Context:
    """Checks claims in which names stand for their definitions."""

    def __init__(self) -> None:
        self.definitions: list[Definition] = []
        self.facts: tuple[Boolean, ...] = ()
        # Names whose declared kind (real, Hermitian, acting on one mode) their value is not
        # known to have. A prover must never see them in place of their values.
        self._unconfirmed: list[Definition] = []
        self._claimed: set[sp.Basic] = set()

    def assume(self, facts: Iterable[Boolean]) -> None:
        self.facts = Assumptions([*self.facts, *facts]).facts

    def unfolded(self, expr: sp.Basic) -> sp.Basic:
        return unfolded(expr, self.definitions)

    def define(self, name: sp.Expr, value: sp.Expr) -> Definition:
        definition = Definition(name, value)
        if any(old.matches(name) or definition.matches(old.name) for old in self.definitions):
            raise InputError(f"{name} is already defined")
        check_dependences_shown(value, self.definitions)
        if hidden := hidden_symbols(value, self.definitions) & definition.parameters:
            raise InputError(f"a name in {value} hides {min(map(str, hidden))}: make it a function")
        # This raises if the name refers to itself through other names.
        meaning = Definition(name, self.unfolded(value)).value
        if not self._has_declared_kind(name, meaning):
            if any(map(definition.matches, self._claimed)):
                raise InputError(
                    f"earlier steps took {name} to be of its declared kind, "
                    "which its value is not shown to be: define it before them"
                )
            self._unconfirmed.append(definition)
        self.definitions.append(definition)
        return definition

    def _has_declared_kind(self, name: sp.Expr, value: sp.Expr) -> bool:
        if not isinstance(name, Operator):
            return fits(value, name, self._assumptions(()))
        support = support_of(value)
        inside = support is not None and support <= set(name.support)
        may_be_odd = any(mode.species == FERMION for mode in modes_of(value))
        return name.kind == GENERAL and (not name.support or inside and not may_be_odd)

    def _assumptions(self, facts: Iterable[Boolean]) -> Assumptions:
        return Assumptions(map(self.unfolded, (*self.facts, *facts)))

    def check(
        self,
        lhs: sp.Expr,
        rhs: sp.Expr,
        rules: Sequence[Rule] = (),
        facts: Sequence[Boolean] = (),
        timeout: float | None = None,
        theorem: Proof | None = None,
        doubted: bool = False,
    ) -> Verdict:
        """Decide lhs = rhs. The proof may rewrite by `rules`; a refutation never does.

        A `theorem` is a proof made elsewhere. The search for a counterexample still runs.
        For a `doubted` claim it runs in full before any prover.
        """
        for side in (lhs, rhs):
            check_dependences_shown(side, self.definitions)
            self._claimed.update(sp.preorder_traversal(side))
        sides = self.unfolded(lhs), self.unfolded(rhs)
        if theorem:
            views = [(sp.S.Zero, Proof.by(SUBSTITUTION) + theorem if rules else theorem)]
        else:
            views = self._views(lhs, rhs, rules, facts)
        verdict = decide(*sides, self._assumptions(facts), timeout, views, search_first=doubted)
        defaults = describe_domains(list(default_domains(sides).values()))
        return replace(verdict, conditions=(*verdict.conditions, *defaults))

    def _views(
        self, lhs: sp.Expr, rhs: sp.Expr, rules: Sequence[Rule], facts: Sequence[Boolean]
    ) -> list[Reformulation]:
        """The claim in forms that may be easier, since they keep names as arbitrary objects."""
        if not rules:
            left, right = (definitions_used(side, self.definitions) for side in (lhs, rhs))
            same = left and left == right
            return [(unfolded(lhs - rhs, self._unconfirmed), Proof())] if same else []
        claim, proof = self.rewritten(lhs - rhs, rules, facts)
        views = dict.fromkeys([unfolded(claim, self._unconfirmed), self.unfolded(claim)])
        return [(view, Proof.by(SUBSTITUTION) + proof) for view in views]

    def rewritten(
        self, expr: sp.Expr, rules: Sequence[Rule], facts: Sequence[Boolean] = ()
    ) -> Reformulation:
        """`expr` after each rule in turn, with what that rests on."""
        assumptions, proof = self._assumptions(facts), Proof()
        for rule in rules:
            if isinstance(rule, Definition):
                expr = unfolded(expr, [rule])
            else:
                expr, needs = applied(rule, expr, assumptions)
                proof += needs
        check_dependences_shown(expr, self.definitions)
        return expr, proof

    def lemma(
        self,
        lhs: sp.Expr,
        rhs: sp.Expr,
        facts: Sequence[Boolean],
        conditions: Iterable[Boolean | str],
    ) -> Lemma:
        """The proved equation lhs = rhs as a rule for later steps."""
        known = self._assumptions(facts).facts
        whole = sp.Tuple(lhs, rhs, *self.facts, *facts)
        fixed = hidden_symbols(whole, self.definitions) | {x.name for x in self.definitions}
        fixed |= set(default_domains([self.unfolded(whole)]))
        return Lemma(lhs, rhs, frozenset(lhs.free_symbols - fixed), known, tuple(conditions))
