"""Conjugation by exp(X₀ + Σₖ xₖ), a sum over modes whose terms commute: each mode sees its own."""

from dataclasses import dataclass
from functools import partial

import sympy as sp

from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Exp
from symbolic_bath.algebra.dynamics.exponentials import Exponentials
from symbolic_bath.algebra.dynamics.flows import denominators
from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.algebra.operators import Ladder, Pauli
from symbolic_bath.algebra.states import Ket, PartialTrace, Trace
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof

_INDEX, _OTHER = sp.Dummy("k", integer=True), sp.Dummy("l", integer=True)


def prove_mode_exponential(
    difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """Carry out each e^X Y e^(−X) in which X is a sum over modes, and prove what is left."""
    if not difference.has(Exp):
        return None
    # In e^X Y = Z e^X, the factor that completes the conjugation is missing.
    first, *others = difference.atoms(Exp)
    is_open = first.has(sp.Sum) and not others and not difference.has(Ket, Trace, PartialTrace)
    undoing = Exp(-first.args[0]) if is_open else 1
    terms = (_conjugated(term * undoing, assumptions) for term in sp.Add.make_args(difference))
    claim = sp.Add(*terms)
    rest = subgoal(claim, assumptions) if claim != difference else None
    return rest and Proof.by("conjugating mode by mode", Axiom.COMMUTATION) + rest


def _conjugated(term: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    factors = sp.Mul.make_args(term)
    places = [n for n, x in enumerate(factors) if isinstance(x, Exp) and x.has(sp.Sum)]
    if len(places) < 2:
        return term
    start, end = places[:2]
    left, right = (_Exponent.of(factors[n].args[0]) for n in (start, end))
    if not left.undoes(right):
        return term
    middle = left.conjugated(sp.Mul(*factors[start + 1 : end]), assumptions)
    return _conjugated(sp.Mul(*factors[:start], middle, *factors[end + 1 :]), assumptions)


@dataclass(frozen=True)
class _Exponent:
    """`shared` + Σ `summand`, with the index `_INDEX` between `limits`."""

    shared: sp.Expr
    summand: sp.Expr
    limits: tuple[sp.Expr, sp.Expr]

    @classmethod
    def of(cls, exponent: sp.Expr) -> "_Exponent":
        shared, summand, ranges = sp.S.Zero, sp.S.Zero, set()
        for term in sp.Add.make_args(sp.expand_mul(exponent, deep=False)):
            sums = [x for x in sp.Mul.make_args(term) if isinstance(x, sp.Sum)]
            if len(sums) != 1:
                shared += term
                continue
            body, index, *ends = outermost(sums[0])
            summand += term.xreplace({sums[0]: substituted(body, {index: _INDEX})})
            ranges.add(tuple(ends))
        if len(ranges) != 1 or shared.has(sp.Sum) or summand.has(sp.Sum):
            raise UnsupportedError(f"{exponent} is not one sum over modes")
        result = cls(shared, summand, ranges.pop())
        result._require_commuting_terms()
        return result

    def undoes(self, other: "_Exponent") -> bool:
        sums = (self.shared + other.shared, self._term(1) + other._term(1))
        return self.limits == other.limits and not any(map(Exponentials().terms, sums))

    def conjugated(self, expr: sp.Expr, known: Assumptions) -> sp.Expr:
        """e^X `expr` e^(−X)."""
        rules = Exponentials()
        if expr.is_commutative:
            return expr
        if isinstance(expr, sp.Sum):
            body, index, lower, upper = outermost(expr)
            fresh = sp.Dummy(index.name, integer=True)
            inside = known.plus(fresh >= lower, fresh <= upper)
            body = self.conjugated(substituted(body, {index: fresh}), inside)
            return sp.Sum(body, (fresh, lower, upper))
        if not any(self._is_summed(mode) or mode.free_symbols for mode in modes_of(expr)):
            image = rules.conjugated(self.shared, expr)
            if not rules.commute(self._term(1), expr):
                raise UnsupportedError(f"{expr} does not commute with the terms of the sum")
        elif isinstance(expr, Ladder | Pauli) and self._is_summed(expr.mode):
            image = self._of_one_mode(expr, rules, known)
        elif isinstance(expr, sp.Add | sp.Mul | sp.Pow | Commutator | Anticommutator):
            return with_arguments(expr, partial(self.conjugated, known=known))
        else:
            raise UnsupportedError(f"there is no rule to move a sum over modes past {expr}")
        if rules.poles - denominators(self.shared + self.summand):
            raise UnsupportedError(f"the image of {expr} would not be defined for all parameters")
        return image

    def _of_one_mode(self, operator: sp.Expr, rules: Exponentials, known: Assumptions) -> sp.Expr:
        [index], (lower, upper) = operator.mode.index, self.limits
        if not (known.implies(index >= lower) and known.implies(index <= upper)):
            raise UnsupportedError(f"{operator} is not known to be among the modes of the sum")
        own, other = (operator.xreplace({operator.mode: _at(operator.mode, n)}) for n in (1, 2))
        if not rules.commute(self._term(1), other):
            raise UnsupportedError(f"{operator} does not commute with the terms of other modes")
        image = rules.conjugated(self.shared + self._term(1), own)
        back = {x: _at(x, _INDEX) for x in modes_of(image) if self._is_summed(x)}
        return substituted(image.xreplace(back), {_INDEX: index})

    def _term(self, number: int) -> sp.Expr:
        """The summand on the modes of one concrete number, with its coefficients left general."""
        return self.summand.xreplace({x: _at(x, number) for x in self._summed_modes()})

    def _summed_modes(self) -> list[Mode]:
        return [mode for mode in modes_of(self.summand) if mode.index == (_INDEX,)]

    def _is_summed(self, mode: Mode) -> bool:
        return len(mode.index) == 1 and _at(mode, _INDEX) in self._summed_modes()

    def _require_commuting_terms(self) -> None:
        rules, first, second = Exponentials(), self._term(1), self._term(2).subs(_INDEX, _OTHER)
        others = set(modes_of(self.shared, self.summand)) - set(self._summed_modes())
        plain = not any(self._is_summed(mode) or mode.free_symbols for mode in others)
        if not (plain and rules.commute(first, second) and rules.commute(first, self.shared)):
            raise UnsupportedError("the terms of a sum in an exponent are not shown to commute")


def _at(mode: Mode, index: object) -> Mode:
    return Mode(*mode.args[:2], sp.Tuple(index))
