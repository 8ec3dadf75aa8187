"""Proving that terms add up to zero: by their unknown factors, then case by case in the labels."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.fock.nesting import (
    as_sums,
    independent_factors,
    simplified,
    unbounded_indices,
)
from symbolic_bath.algebra.fock.summands import (
    Integers,
    Summand,
    at_least_zero,
    equal_to_zero,
    integer_symbols,
    new_index,
    slope,
    solved,
    vanishing_edges,
)
from symbolic_bath.algebra.fock.unknowns import UNKNOWN_PREFIX
from symbolic_bath.errors import LimitError
from symbolic_bath.proof.provers.fock_series import require_decay
from symbolic_bath.proof.provers.search import all_proved
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.evidence import Axiom, Proof
from symbolic_bath.scalars.signs import ZERO
from symbolic_bath.scalars.zero import prove_zero
from symbolic_bath.sums.identities import ABSOLUTE_CONVERGENCE

_MAX_UNKNOWN_FACTORS = 6
_MAX_REMAINDERS = 8


def prove_terms_zero(
    terms: Iterable[Summand], assumptions: Assumptions, subgoal: Subgoal
) -> Proof | None:
    """A proof that `terms` add up to zero, whatever the values of their undefined functions."""
    rest, proof = _uncancelled(terms, assumptions)
    summed = {
        call.func
        for term in rest
        for call in term.value.atoms(AppliedUndef)
        if term.is_summed_in(call) and _is_arbitrary(call, assumptions)
    }
    groups = _coefficients(rest, summed) if summed else [rest]
    if summed and any(unbounded_indices(term, assumptions) for term in rest):
        proof += Proof((), (ABSOLUTE_CONVERGENCE,), (Axiom.EXCHANGE,))
    case = _Case(assumptions)
    return all_proved(proof, (case.prove(group, subgoal) for group in sorted(groups, key=_cost)))


def without_own_symbols(proof: Proof, claim: sp.Expr) -> Proof:
    """`proof` with the conditions that mention our own labels or unknowns put as text."""

    def phrased(condition: Boolean | str) -> Boolean | str:
        if isinstance(condition, str):
            return condition
        labels = {x for x in condition.free_symbols - claim.free_symbols if x.is_Dummy}
        hidden = any(call.name.startswith(UNKNOWN_PREFIX) for call in condition.atoms(AppliedUndef))
        return "both sides are defined" if labels or hidden else condition

    return Proof() + replace(proof, conditions=tuple(map(phrased, proof.conditions)))


@cache
def generic_label(role: str, place: int) -> sp.Symbol:
    """An arbitrary integer, the same for every term."""
    return sp.Dummy(f"{role}{place}", integer=True)


def _cost(terms: Sequence[Summand]) -> int:
    """Roughly how long the terms take to decide. The quickest way to fail is tried first."""
    return sum(1 + max(0, len(term.indices) - len(term.equations)) for term in terms)


def _factors(value: sp.Expr) -> Iterator[sp.Expr]:
    for factor in sp.Mul.make_args(value):
        base, count = factor.as_base_exp()
        repeated = isinstance(base, AppliedUndef) and count.is_Integer and count > 0
        yield from [base] * int(count) if repeated else [factor]


def _coefficients(terms: Sequence[Summand], functions: set[type]) -> list[list[Summand]]:
    """For each product of `functions` at generic labels, the terms of its coefficient."""
    groups: dict[Hashable, list[Summand]] = defaultdict(list)
    for term in (replace(x, value=part) for x in terms for part in sp.Add.make_args(x.value)):
        calls: list[sp.Expr] = []
        others: list[sp.Expr] = []
        for factor in _factors(term.value):
            fixed = (x for x in factor.args if not is_integer(x))
            is_call = factor.func in functions and not any(map(term.is_summed_in, fixed))
            (calls if is_call else others).append(factor)
        if len(calls) > _MAX_UNKNOWN_FACTORS:
            raise LimitError(
                f"a term has more than {_MAX_UNKNOWN_FACTORS} unknown factors, the limit"
            )
        kinds = sorted(map(_kind, calls), key=str)
        orders = [order for order in permutations(calls) if list(map(_kind, order)) == kinds]
        for order in orders:
            labels = [x for call in order for x in call.args if is_integer(x)]
            equations = tuple(x - generic_label("u", i) for i, x in enumerate(labels))
            coefficient = replace(term, value=sp.Mul(*others)) * Summand(equations=equations)
            groups[tuple(kinds)].append(coefficient)
    return list(groups.values())


def _kind(call: sp.Expr) -> tuple[object, ...]:
    return call.func, *(None if is_integer(x) else x for x in call.args)


def _uncancelled(terms: Iterable[Summand], known: Assumptions) -> tuple[list[Summand], Proof]:
    """The simplified terms, without those that run over the same points and cancel there."""
    alike: dict[Hashable, list[Summand]] = defaultdict(list)
    for term in terms:
        if short := simplified(term, known):
            names = tuple(generic_label("j", i) for i in range(len(short.indices)))
            renamed = replace(short.at(dict(zip(short.indices, names, strict=True))), indices=names)
            alike[names, frozenset(renamed.bounds), frozenset(renamed.equations)].append(renamed)
    rest, proof = [], Proof()
    for group in alike.values():
        total = replace(group[0], value=sp.Add(*(term.value for term in group)))
        infinite = unbounded_indices(total, known)
        for term in group:
            require_decay(term, infinite)
        if not total.indices:
            rest += [total] if total.value != 0 else []
        elif len(group) > 1 and (step := prove_zero(total.value, total.inside(known))):
            given = (ABSOLUTE_CONVERGENCE,) if infinite else ()
            proof += step + Proof.by("comparing term by term", given=given)
        else:
            rest += group
    return rest, proof


def _prove_lone_term(term: Summand, known: Assumptions, subgoal: Subgoal) -> Proof | None:
    """A product has nothing to cancel against: it has no support, or one factor vanishes."""
    edges = tuple(vanishing_edges(term.value, term.inside(known)))
    inside = (term * Summand(bounds=edges)).inside(known)
    if inside.is_contradictory():
        return Proof()
    rest = sp.Mul(*(x for x in sp.Mul.make_args(term.value) if not _is_seldom_zero(x, known)))
    return None if rest.is_Rational else subgoal(rest, inside)


def _is_seldom_zero(factor: sp.Expr, known: Assumptions) -> bool:
    base, count = factor.as_base_exp()
    if isinstance(base, AppliedUndef):
        return _is_arbitrary(base, known)
    if count.free_symbols:
        return not (is_integer(base) and base.free_symbols) and known.signs(base) != ZERO
    return isinstance(base, sp.factorial | sp.binomial)


def _is_arbitrary(call: AppliedUndef, known: Assumptions) -> bool:
    return not any(fact.has(call.func) for fact in known.facts)


@dataclass(frozen=True)
class _Case:
    """The labels at which the `stated` facts hold, `bounds` are ≥ 0 and `unequal` are not 0."""

    stated: Assumptions
    bounds: Integers = ()
    unequal: Integers = ()

    @property
    def known(self) -> Assumptions:
        gaps = (sp.Ne(gap, 0, evaluate=False) for gap in self.unequal)
        return self.stated.plus(*map(at_least_zero, self.bounds), *gaps)

    def prove(self, terms: Sequence[Summand], subgoal: Subgoal) -> Proof | None:
        known = self.known
        if known.is_contradictory():
            return Proof()
        terms, proof = _uncancelled(terms, known)
        if not terms:
            return proof
        if len(terms) == 1 and not terms[0].indices:
            return all_proved(proof, [_prove_lone_term(terms[0], known, subgoal)])
        if cases := self._by_equation(terms) or self._by_remainder(terms) or self._by_bound(terms):
            return all_proved(proof, (case.prove(part, subgoal) for case, part in cases))
        if len(terms) == 1 and len(factors := independent_factors(terms[0], known)) > 2:
            claims = [[factor] for factor in reversed(factors)]
        else:
            claims = [terms]
        tried = (subgoal(sp.Add(*(as_sums(x, known) for x in claim)), known) for claim in claims)
        return all_proved(proof, [next(filter(None, tried), None)])

    def _by_equation(self, terms: Sequence[Summand]) -> list[tuple["_Case", list[Summand]]]:
        free = [x for term in terms for x in term.equations if not term.is_summed_in(x)]
        if not free:
            return []
        equation = max(free, key=free.count)
        others = [term for term in terms if equation not in term.equations]
        cases = [self._with_zero(equation, terms)]
        return cases + [(replace(self, unequal=(*self.unequal, equation)), others)] * bool(others)

    def _by_remainder(self, terms: Sequence[Summand]) -> list[tuple["_Case", list[Summand]]]:
        """An equation such as 2j = n fixes its index once the remainder of n is known."""
        for term in terms:
            for equation in term.equations:
                free, _ = equation.as_independent(*term.indices, as_Add=True)
                step = math.gcd(*(slope(equation, index) or 0 for index in term.indices))
                if 1 < step <= _MAX_REMAINDERS and solved(free, integer_symbols(free)):
                    gap = free - step * new_index("q")
                    return [self._with_zero(gap - rest, terms) for rest in range(step)]
        return []

    def _with_zero(
        self, equation: sp.Expr, terms: Sequence[Summand]
    ) -> tuple["_Case", list[Summand]]:
        values = solved(equation, integer_symbols(equation))
        # A label of our own is known only through this case, so nothing more need be said of it.
        own = values and all(x.is_Dummy and self._is_unconstrained(x) for x in values)
        stated = self.stated if own else self.stated.plus(equal_to_zero(equation))
        bounds, unequal = (
            tuple(x.xreplace(values) for x in xs) for xs in (self.bounds, self.unequal)
        )
        kept = (replace(x, equations=tuple(y for y in x.equations if y != equation)) for x in terms)
        return _Case(stated, bounds, unequal), [term.at(values) for term in kept]

    def _is_unconstrained(self, symbol: sp.Symbol) -> bool:
        plain = symbol.assumptions0 == generic_label("j", 0).assumptions0
        return plain and not any(fact.has(symbol) for fact in self.stated.facts)

    def _by_bound(self, terms: Sequence[Summand]) -> list[tuple["_Case", list[Summand]]]:
        free = [x for term in terms for x in term.bounds if not term.is_summed_in(x)]
        if not free:
            return []
        shared = [x for x in dict.fromkeys(free) if free.count(x) == len(terms)]
        taken = shared or [max(free, key=free.count)]
        kept = [replace(x, bounds=tuple(y for y in x.bounds if y not in taken)) for x in terms]
        cases = [(replace(self, bounds=(*self.bounds, *taken)), kept)]
        if not shared:
            others = [term for term in terms if taken[0] not in term.bounds]
            cases.append((replace(self, bounds=(*self.bounds, -taken[0] - 1)), others))
        return cases
