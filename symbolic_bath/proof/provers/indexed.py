"""Identities between sums over modes, with symbolic limits.

After normal ordering, each shape of word, such as c†c†cc, stands under a sum over all integers
x₁, x₂, … with some kernel K(x₁, x₂, …) of coefficients, deltas and ranges. The claim holds if
every kernel vanishes once it is given the symmetry of its word.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, count, groupby, permutations, product
from math import factorial, prod

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.modes import FERMION, SPIN, Mode
from symbolic_bath.algebra.operators import Ladder, Operator
from symbolic_bath.algebra.polynomials.mode_sums import Summand, SumReader
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.errors import LimitError
from symbolic_bath.proof.provers.polynomials import divides_by_zero, rules_used
from symbolic_bath.proof.provers.subgoal import Subgoal
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof

Shape = tuple[sp.Expr, ...]
Piece = tuple[sp.Expr, tuple[sp.Expr, ...]]
"""A part of a kernel: a value, present where all the margins are at least zero."""

MAX_PERMUTATIONS = 720
_CONVERGENCE = Proof((), ("the infinite sums converge absolutely",), (Axiom.EXCHANGE,))


def prove_indexed(difference: sp.Expr, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """Prove that a polynomial in sums of operators is zero, for all values of the limits."""
    if not difference.has(sp.Sum) or divides_by_zero(difference, assumptions):
        return None
    reader = SumReader(difference, assumptions)
    summands = reader.summands(reader.read(difference))
    proof = rules_used(difference, reader) + Proof.by("comparing the sums over modes")
    if difference.has(sp.oo, -sp.oo):
        proof += _CONVERGENCE
    kernels = _Kernels(sp.Tuple(difference, *assumptions.facts), summands)
    rest = kernels.all_vanish(assumptions, subgoal)
    return rest and proof + rest


class _Kernels:
    """The summands by shape, with the indices of each word moved into the coefficient."""

    def __init__(self, context: sp.Basic, summands: Sequence[Summand]) -> None:
        self._taken = {symbol.name for symbol in context.atoms(sp.Symbol)}
        self._by_shape: dict[Shape, list[Summand]] = {}
        for summand in summands:
            summand = self._abstracted(summand)
            while (smaller := next(summand.collapses(), None)) is not None:
                summand = smaller
            self._by_shape.setdefault(summand.word, []).append(replace(summand, word=()))

    def all_vanish(self, assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
        proof = Proof()
        if assumptions.is_contradictory():
            return None
        for shape, summands in self._by_shape.items():
            pieces = [
                self._piece(summand.renamed(order), sign, assumptions)
                for order, sign in _symmetries(shape)
                for summand in summands
            ]
            if (step := _vanishes(pieces, assumptions.plus(*_apart(shape)), subgoal)) is None:
                return None
            proof += step
        return proof

    def _symbols(self, stem: str) -> Iterator[sp.Symbol]:
        names = (f"{stem}{number}" for number in count(1))
        return (sp.Symbol(name, integer=True) for name in names if name not in self._taken)

    def _abstracted(self, summand: Summand) -> Summand:
        """Write x_j as Σ_i δ_ij x_i, so that words of one shape have the same indices."""
        symbols, deltas = self._symbols("i"), []
        bound = [index for index, _, _ in summand.limits]

        def fresh(index: sp.Expr) -> sp.Symbol:
            symbol = next(symbols)
            deltas.append(sp.KroneckerDelta(symbol, index))
            return symbol

        def letter(factor: sp.Expr) -> sp.Expr:
            if isinstance(factor, Ladder):
                index = sp.Tuple(*map(fresh, factor.mode.index))
                return factor.func(Mode(*factor.mode.args[:2], index))
            if isinstance(factor, Operator) and not factor.args[3].has(*bound):
                name, index, *rest = factor.args
                factor = Operator(name, sp.Tuple(*map(fresh, index)), *rest)
            return substituted(factor, {j: fresh(j) for j in bound if j in factor.free_symbols})

        word = tuple(map(letter, summand.word))
        return Summand(summand.coefficient * sp.Mul(*deltas), word, summand.limits)

    def _piece(self, summand: Summand, sign: int, assumptions: Assumptions) -> Piece:
        """The summand with the sums that are left carried out, under canonical indices."""
        bound = [index for index, _, _ in summand.limits]
        outside = tuple(margin for margin in summand.margins if not margin.has(*bound))
        if not bound:
            return sign * summand.coefficient, outside
        inside = summand.within(assumptions)
        tests = [x >= 0 for x in summand.margins if x.has(*bound) and not inside.is_nonnegative(x)]
        constant, body = summand.coefficient.as_independent(*bound, as_Add=False)
        inner = Summand(sp.Piecewise((body, sp.And(*tests)), (0, True)), (), summand.limits)
        nested = any(end.has(*bound) for limit in summand.limits for end in limit[1:])
        _require_few(factorial(len(bound)))
        sums = []
        for limits in [summand.limits] if nested else permutations(summand.limits):
            names = {
                index: name for (index, _, _), name in zip(limits, self._symbols("l"), strict=False)
            }
            named = replace(inner, limits=limits).renamed(names)
            sums.append(sp.Sum(named.coefficient, *reversed(named.limits)))
        return sign * constant * min(sums, key=sp.default_sort_key), outside


def _runs(shape: Shape) -> list[list[Ladder]]:
    """The stretches of neighbouring ladder operators that differ only in their indices."""

    def kind(factor: sp.Expr) -> tuple[object, ...] | None:
        if isinstance(factor, Ladder):
            return factor.func, factor.mode.args[:2], len(factor.mode.index)
        return None

    return [list(run) for key, run in groupby(shape, kind) if key is not None and key[2]]


def _symmetries(shape: Shape) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], int]]:
    """The exchanges of indices that leave the word unchanged, each with its sign."""
    runs = _runs(shape)
    _require_few(prod(factorial(len(run)) for run in runs))
    for orders in product(*(permutations(range(len(run))) for run in runs)):
        values: dict[sp.Symbol, sp.Expr] = {}
        swaps = 0
        for run, order in zip(runs, orders, strict=True):
            for factor, place in zip(run, order, strict=True):
                values.update(zip(factor.mode.index, run[place].mode.index, strict=True))
            if run[0].mode.species == FERMION:
                swaps += sum(x > y for x, y in combinations(order, 2))
        yield values, (-1) ** swaps


def _apart(shape: Shape) -> Iterator[Boolean]:
    """S₊S₊ and S₋S₋ vanish on one spin, so the kernel matters only for different ones."""
    spins = (run for run in _runs(shape) if run[0].mode.species == SPIN)
    for first, second in chain.from_iterable(combinations(run, 2) for run in spins):
        yield sp.Or(*map(sp.Ne, first.mode.index, second.mode.index))


def _vanishes(pieces: Sequence[Piece], assumptions: Assumptions, subgoal: Subgoal) -> Proof | None:
    """Split on the margins until each piece is present or absent."""
    margins = dict.fromkeys(margin for _, own in pieces for margin in own)
    signs = {margin: assumptions.signs(margin) for margin in margins}
    totals: dict[frozenset[sp.Expr], sp.Expr] = {}
    for value, own in pieces:
        if all(signs[margin] != {-1} for margin in own):
            undecided = frozenset(margin for margin in own if -1 in signs[margin])
            totals[undecided] = totals.get(undecided, 0) + value
    left = [(value, tuple(sp.ordered(own))) for own, value in totals.items() if value != 0]
    margin = next((own[0] for _, own in left if own), None)
    if margin is None:
        return subgoal(left[0][0], assumptions) if left else Proof()
    present = [(value, tuple(x for x in own if x != margin)) for value, own in left]
    absent = [(value, own) for value, own in left if margin not in own]
    proof = Proof()
    for rest, fact in ((present, margin >= 0), (absent, margin < 0)):
        if not (case := assumptions.plus(fact)).is_contradictory():
            if (step := _vanishes(rest, case, subgoal)) is None:
                return None
            proof += step
    return proof


def _require_few(orders: int) -> None:
    if orders > MAX_PERMUTATIONS:
        raise LimitError(f"the indices of a sum are past the limit of {MAX_PERMUTATIONS} orders")
