"""An identity prepared for evaluation, and the comparison of its sides at one point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from math import inf
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.algebra.modes import new_mode, sorted_modes
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.algebra.states import NamedKet, Trace
from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.actions import Evaluator, Frame
from symbolic_bath.proof.evaluation.balls import Number
from symbolic_bath.proof.evaluation.domains import fits_declaration
from symbolic_bath.proof.evaluation.extent import modes_in, reach, site_of, sites_in, witnesses
from symbolic_bath.proof.evaluation.facts import (
    Solutions,
    holds_for_all_arguments,
    is_satisfied,
    solved,
)
from symbolic_bath.proof.evaluation.flattening import ROW_MODE, flattened, rebuilt
from symbolic_bath.proof.evaluation.regrouping import regrouped
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, Resolution, Unreadable
from symbolic_bath.proof.evaluation.scalars import value
from symbolic_bath.proof.evaluation.scope import Result, Scope, symbols_in
from symbolic_bath.proof.evaluation.shapes import Signatures
from symbolic_bath.proof.evaluation.space import ABSENT, ROW, SYSTEM, Space
from symbolic_bath.proof.evaluation.vectors import State, log_norm

_SYSTEM_MODE = new_mode(SYSTEM, "system")
# After a cut, only states this few quanta above the one that went in are compared.
_TRUSTED_QUANTA = 4
_HIGH_LEVELS = (6, 10)


class Violated(NoValue):
    """The point does not satisfy an assumption about these symbols."""

    def __init__(self, symbols: frozenset[sp.Symbol]) -> None:
        super().__init__("no values were found that satisfy the assumptions")
        self.symbols = symbols


class Claim:
    """lhs = rhs under `facts`, with matrices and tensor products flattened and types checked."""

    def __init__(self, lhs: sp.Expr, rhs: sp.Expr, facts: Sequence[sp.Basic]) -> None:
        whole = sp.Tuple(lhs, rhs, *facts)
        if whole.has(sp.Indexed):
            lhs, rhs, *facts = _without_indexed(whole)
        sides, self.shape = flattened([lhs, rhs])
        self.sides = [regrouped(side) for side in sides]
        self.facts = list(facts)
        self.both = both = sp.Tuple(*self.sides)
        self.symbols = list(sp.ordered(symbols_in(sp.Tuple(both, *facts))))
        modes = [mode for mode in sorted_modes(modes_in(both)) if mode != ROW_MODE]
        self.has_samples = both.has(Operator, NamedKet, AppliedUndef, Trace)
        self._needs_system = not modes and both.has(Operator, NamedKet, Trace)
        self._twins = both.has(NormalOrdered)
        self._signature = Signatures(modes or [_SYSTEM_MODE]).common(self.sides)
        if any(max(counts) > 1 for counts in self._signature.values()):
            raise Unreadable("it has two kets or two bras of one mode")
        self._is_indexed = any(map(symbols_in, modes))
        self._solutions: dict[int, Solutions] = {}

    def solutions(self, variant: int) -> Solutions:
        choice = variant % 4
        if choice not in self._solutions:
            self._solutions[choice] = solved(self.facts, choice)
        return self._solutions[choice]

    def space(self, scope: Scope, variant: int) -> Space:
        sites = list(sites_in(self.both, scope))
        if self._needs_system:
            sites.append(site_of(_SYSTEM_MODE, scope))
        return Space(sites, 2 + variant % 2, self._twins, scope.budget)

    def input_slots(self, space: Space, scope: Scope) -> list[int]:
        """The slots of the states on which the sides act."""
        if not self._is_indexed or not self._signature:
            taken = [mode for mode, (into, _) in self._signature.items() if into]
            return sorted(space.slots[site_of(mode, scope)] for mode in taken)
        made = {site_of(mode, scope) for mode, x in self._signature.items() if x == (0, 1)}
        columns = self.shape[1] if self.shape else 1
        return [
            slot
            for site, slot in space.slots.items()
            if site not in made and (site[0] != ROW or columns > 1)
        ]


def _without_indexed(expr: sp.Basic) -> sp.Basic:
    if isinstance(expr, sp.Indexed):
        sequence = sp.Function(expr.base.name, **expr.base.assumptions0)
        return sequence(*map(_without_indexed, expr.indices))
    return rebuilt(expr, _without_indexed)


class Entry(NamedTuple):
    """The amplitudes of the sides between two basis states. `doubt` is what cuts may have lost."""

    source: State
    target: State
    lhs: Number
    rhs: Number
    doubt: Number

    @property
    def difference(self) -> Number:
        return self.lhs - self.rhs + self.doubt


@dataclass
class Comparison:
    """The two sides at one point and resolution. Building it checks the assumptions."""

    claim: Claim
    values: dict[sp.Symbol, sp.Expr]
    variant: int
    resolution: Resolution
    budget: Budget

    def __post_init__(self) -> None:
        solutions = self.claim.solutions(self.variant)
        self.model = Evaluator(self.variant, solutions.functions, self.budget)
        blank = Scope(self.model, self.resolution, {})
        self.bindings = {x: value(number, blank) for x, number in self.values.items()}
        free = Scope(self.model, self.resolution, dict(self.bindings))
        for symbol, formula in solutions.symbols.items():
            self.bindings[symbol] = balls.simplest(_or_violated(value, formula, free))
            if not fits_declaration(self.bindings[symbol], symbol):
                raise Violated(symbols_in(formula))
        self.scope = Scope(self.model, self.resolution, self.bindings)
        self.model.space = self.space = self.claim.space(self.scope, self.variant)
        for fact in self.claim.facts:
            if not _or_violated(is_satisfied, fact, self.scope):
                formulas = [solutions.symbols.get(x, x) for x in symbols_in(fact)]
                raise Violated(symbols_in(sp.Tuple(*formulas)))

    def require_facts_everywhere(self) -> None:
        """Check the facts on functions at the arguments that the evaluation has used."""
        for fact in self.claim.facts:
            if not holds_for_all_arguments(fact, self.model, self.scope):
                raise Violated(frozenset())

    def sources(self, limit: int) -> list[State]:
        """The lowest basis states on which to try the sides, a few high ones, and `witnesses`."""
        space, slots = self.space, self.claim.input_slots(self.space, self.scope)
        columns = self.claim.shape[1] if self.claim.shape else 1
        sizes = [columns if space.species[k] == ROW else space.dimension(k) for k in slots]
        bosons = sizes.count(None)
        top = sum(size - 1 for size in sizes if size) + (min(limit, 5) - 1 if bosons else 0)
        lowest = (levels for total in range(top + 1) for levels in space.shell(sizes, total))
        chosen = list(islice(lowest, limit * (columns if bosons < len(sizes) else 1)))
        if limit > 4:
            for n in _HIGH_LEVELS if len(sizes) == bosons == 1 else (2, 3):
                chosen.append(tuple(size - 1 if size else n + k for k, size in enumerate(sizes)))
        for needed in islice(witnesses(self.claim.both, self.scope), limit // 2):
            pairs = zip(slots, sizes, strict=True)
            levels = ((needed.get(space.sites[slot], 0), size) for slot, size in pairs)
            chosen.append(tuple(min(n, size - 1) if size else n for n, size in levels))
        return [space.put(space.empty, slots, levels)[0] for levels in dict.fromkeys(chosen)]

    def entries(self, source: State) -> list[Entry]:
        """The amplitudes of both sides on `source`, between normalised states, lowest first."""
        scope, space = self.scope, self.space
        frame = Frame(max(reach(side, scope) for side in self.claim.sides))
        images = [self.model.action(side, scope, frame)({source: 1}) for side in self.claim.sides]
        targets = sorted(images[0] | images[1], key=lambda state: (sum(state), state[::-1]))
        floor = -inf
        if self.model.was_cut:
            ceiling = sum(space.quanta(source)) + frame.reach + _TRUSTED_QUANTA
            targets = [state for state in targets if sum(space.quanta(state)) <= ceiling]
            largest = max(log_norm(image, space.log_length) for image in images)
            floor = largest - space.log_length(source) - self.resolution.tolerance
        doubt = balls.uncertainty(floor + 1, True)
        self.budget.spend(6 * len(targets))
        found = []
        for target in targets:
            scale = self._length(target, 1) * self._length(source, -1)
            left, right = (image.get(target, 0) * scale for image in images)
            found.append(Entry(source, target, left, right, doubt))
        return found

    def _length(self, state: State, power: int) -> Number:
        slots = [slot for slot in self.space.bosons if state[slot] != ABSENT]
        return self.space.length(slots, self.space.quanta(state), self.scope.bits, power)


def _or_violated(evaluate: Callable[..., Result], expr: sp.Basic, scope: Scope) -> Result:
    try:
        return evaluate(expr, scope)
    except NoValue as failure:
        if type(failure) is not NoValue:
            raise
        raise Violated(symbols_in(expr)) from None
