"""Rewriting by an equation that is already proved, for any values of its free symbols."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.states import FockKet, MatrixElement, support_of
from symbolic_bath.algebra.substitution import sign_facts, substituted, with_arguments
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof

# What a value must be known to share with its symbol, apart from a sign.
_KINDS = ("integer", "rational", "even", "odd", "imaginary")

Bindings = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Lemma:
    """`pattern` equals `value` for all `variables` that meet `facts` and `conditions`."""

    pattern: sp.Expr
    value: sp.Expr
    variables: frozenset[sp.Symbol]
    facts: tuple[Boolean, ...]
    conditions: tuple[Boolean | str, ...]

    def between_operators(self) -> "Lemma | None":
        """X = Y, if this says that ⟨n|X|m⟩ = ⟨n|Y|m⟩ for all Fock states of their modes."""
        if not isinstance(self.pattern, MatrixElement) or not isinstance(self.value, MatrixElement):
            return None
        (bra, x, ket), (other_bra, y, other_ket) = self.pattern.args, self.value.args
        states = bra.ket, ket
        if (bra, ket) != (other_bra, other_ket) or not all(isinstance(s, FockKet) for s in states):
            return None
        labels = [label for state in states for label in state.labels]
        relations = (part for part in self.conditions if not isinstance(part, str))
        elsewhere = sp.Tuple(x, y, *self.facts, *relations).free_symbols
        unrestricted = {label for label in self.variables - elsewhere if _takes_all_counts(label)}
        if len(set(labels) & unrestricted) < len(labels):
            return None
        if any(support is None or support - set(ket.modes) for support in map(support_of, (x, y))):
            return None
        return replace(self, pattern=x, value=y, variables=self.variables - set(labels))


def _takes_all_counts(label: sp.Symbol) -> bool:
    widest = sp.Symbol(label.name, integer=True, nonnegative=True)
    return label.assumptions0.items() <= widest.assumptions0.items()


def applied(lemma: Lemma, expr: sp.Expr, assumptions: Assumptions) -> tuple[sp.Expr, Proof]:
    """`expr` rewritten by the plainest use of the lemma that changes it, and what that needs."""
    uses = [(lemma, False, Proof()), (lemma, True, Proof())]
    if general := lemma.between_operators():
        uses.append((general, False, Proof.by("equal matrix elements", Axiom.FOCK_BASIS)))
    for form, guarded, proof in uses:
        rewriter = _Rewriter(form, guarded)
        if (result := rewriter.rewrite(expr, assumptions)) != expr:
            return result, proof + rewriter.proof
    return expr, Proof()


class _Rewriter:
    """Applies one lemma wherever it holds, and collects its conditions in `proof`.

    If `guarded`, it also applies where it may hold, inside a `Piecewise` that says when.
    """

    def __init__(self, lemma: Lemma, guarded: bool) -> None:
        self._lemma, self._guarded = lemma, guarded
        self.proof = Proof()

    def rewrite(
        self, expr: sp.Basic, assumptions: Assumptions, bound: frozenset = frozenset()
    ) -> sp.Basic:
        """`expr` with each outermost instance of the pattern replaced, once."""
        if (value := self._instance(expr, assumptions, bound)) is not None:
            return value
        if expr.is_Mul and (value := self._in_product(expr, assumptions, bound)) is not None:
            return value
        if isinstance(expr, sp.Sum | sp.Product):
            ranges = [x for i, low, high in expr.limits for x in (sp.Ge(i, low), sp.Le(i, high))]
            inside = assumptions.plus(*(x for x in ranges if not x.has(sp.oo, -sp.oo)))
            body = self.rewrite(expr.function, inside, bound | set(expr.variables))
            return expr if body is expr.function else expr.func(body, *expr.limits)
        if (
            isinstance(expr, sp.Integral)
            or isinstance(expr, sp.Derivative)
            and self._is_pinned(expr)
        ):
            return expr
        return with_arguments(expr, lambda part: self.rewrite(part, assumptions, bound))

    def _is_pinned(self, derivative: sp.Derivative) -> bool:
        """Whether the lemma may hold at single values of the variable only, as for x = 1."""
        equalities = (x for fact in self._lemma.facts for x in fact.atoms(sp.Eq))
        variables = {*derivative.variables, *self._lemma.variables}
        return any(x.free_symbols & variables and not x.has(AppliedUndef) for x in equalities)

    def _in_product(
        self, expr: sp.Mul, assumptions: Assumptions, bound: frozenset
    ) -> sp.Expr | None:
        """Replace a run of neighbouring operators, such as |0⟩⟨0|, or some numbers anywhere."""
        pattern = self._lemma.pattern
        if not pattern.is_Mul:
            return None
        factors, length = expr.args, len(pattern.args)
        if pattern.is_commutative:
            factors = sorted(factors, key=lambda factor: factor not in pattern.args)
        for start in range(len(factors) - length + 1):
            value = self._instance(sp.Mul(*factors[start : start + length]), assumptions, bound)
            if value is not None:
                before, after = factors[:start], factors[start + length :]
                left, right = (
                    self.rewrite(sp.Mul(*x), assumptions, bound) for x in (before, after)
                )
                return left * value * right
        return None

    def _instance(
        self, expr: sp.Basic, assumptions: Assumptions, bound: frozenset
    ) -> sp.Expr | None:
        lemma = self._lemma
        if type(expr) is not type(lemma.pattern):
            return None
        bindings = dict(_guesses(lemma.pattern, expr, lemma.variables))
        if not all(_is_of_kind(value, symbol, assumptions) for symbol, value in bindings.items()):
            return None
        if substituted(lemma.pattern, bindings) != expr:
            return None
        needs = [fact for binding in bindings.items() for fact in sign_facts(*binding)]
        needs += [substituted(fact, bindings) for fact in lemma.facts]
        unknown = sp.And(*(need for need in needs if not assumptions.implies(need)))
        if unknown is sp.false or unknown is not sp.true and not self._guarded:
            return None
        self.proof += Proof(conditions=tuple(self._conditions(bindings, assumptions, bound)))
        value = substituted(lemma.value, bindings)
        if unknown is sp.true:
            return value
        return sp.Piecewise((value, unknown), (expr, True), evaluate=False)

    def _conditions(
        self, bindings: Bindings, assumptions: Assumptions, bound: frozenset
    ) -> Iterator[Boolean | str]:
        for condition in self._lemma.conditions:
            if isinstance(condition, str):
                yield condition
            elif not assumptions.implies(needed := substituted(condition, bindings)):
                yield f"{needed} in every term" if needed.free_symbols & bound else needed


def _guesses(
    pattern: sp.Basic, expr: sp.Basic, variables: frozenset[sp.Symbol]
) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Candidate values, from the places where a variable stands alone or in a sum with numbers."""
    if isinstance(pattern, sp.Expr) and isinstance(expr, sp.Expr) and expr.is_commutative:
        shift, symbol = pattern.as_coeff_Add()
        if symbol in variables:
            yield symbol, expr - shift
    same_shape = type(pattern) is type(expr) and len(pattern.args) == len(expr.args)
    if same_shape and not (pattern.is_Add and pattern.is_commutative):
        for inner_pattern, inner in zip(pattern.args, expr.args, strict=True):
            yield from _guesses(inner_pattern, inner, variables)


def fits(value: sp.Expr, name: sp.Expr, assumptions: Assumptions) -> bool:
    """Whether `value` is proved to have every property that was declared for `name`."""
    signs = sign_facts(name, value) if _is_of_kind(value, name, assumptions) else [sp.false]
    return all(map(assumptions.implies, signs))


def _is_of_kind(value: sp.Expr, symbol: sp.Expr, assumptions: Assumptions) -> bool:
    if symbol.is_real and not assumptions.is_real(value):
        return False
    return all(getattr(value, f"is_{kind}") for kind in _KINDS if getattr(symbol, f"is_{kind}"))
