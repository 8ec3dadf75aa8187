"""The search for a set of operators whose span the adjoint Lindbladian maps into itself."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from symbolic_bath.algebra.dynamics.exponents import spin_components
from symbolic_bath.algebra.modes import BOSON, SPIN, modes_of
from symbolic_bath.algebra.operators import Ladder, Pauli, Spin
from symbolic_bath.algebra.polynomials.normal_form import NormalForm, exponents
from symbolic_bath.errors import InputError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero

Vector = dict[sp.Expr, sp.Expr]
"""A linear combination: operators and their coefficients."""


@dataclass(frozen=True)
class Closure:
    """𝓛†X for each of `operators`, as a combination of 1, the operators and the `missing` ones."""

    operators: tuple[sp.Expr, ...]
    changes: tuple[Vector, ...]
    missing: tuple[sp.Expr, ...]


class ClosureSearch:
    """Writes the equations of motion of `chosen` operators, and adds what they lack."""

    def __init__(
        self,
        adjoint: Callable[[NormalForm], NormalForm],
        chosen: Sequence[sp.Expr],
        assumptions: Assumptions,
    ) -> None:
        self._adjoint, self._chosen, self._assumptions = adjoint, tuple(chosen), assumptions
        self._cartesian = any(x.axis != 3 for op in chosen for x in op.atoms(Pauli))
        self._changes: dict[sp.Expr, Vector] = {}
        degrees = (_bosonic_degree(x) for op in chosen for x in self._vector(op))
        self.max_degree = 4 * max(degrees, default=0) + 4

    def as_chosen(self) -> Closure:
        """The equations of the chosen operators alone."""
        span = self._chosen_span()
        rests = (span.split(self._change(op))[1] for op in self._chosen)
        missing = tuple(dict.fromkeys(monomial for rest in rests for monomial in rest))
        for monomial in missing:
            span.add(monomial, {monomial: sp.S.One})
        return self._closure(span, self._chosen, missing)

    def completed(self, limit: int) -> Closure | None:
        """A closed set of at most `limit` operators, or None if none is found.

        Single monomials read best. Whole combinations close in more cases, as x² does for H = x³.
        """
        return self._grown(iter, limit) or self._grown(_numeric_combinations, limit)

    def _grown(self, parts: Callable[[Vector], Iterable[sp.Expr]], limit: int) -> Closure | None:
        span, operators = self._chosen_span(), list(self._chosen)
        for op in operators:
            rest = span.split(self._change(op))[1]
            if len(rest) > limit or any(_bosonic_degree(x) > self.max_degree for x in rest):
                return None
            operators += (part for part in parts(rest) if span.add(part, self._vector(part)))
            if len(operators) > max(limit, len(self._chosen)):
                return None
        return self._closure(span, tuple(operators), ())

    def _closure(
        self, span: "_Span", operators: tuple[sp.Expr, ...], missing: tuple[sp.Expr, ...]
    ) -> Closure:
        changes = tuple(
            {x: tidy(c, self._assumptions) for x, c in span.split(self._change(op))[0].items()}
            for op in operators
        )
        return Closure(operators, changes, missing)

    def _chosen_span(self) -> "_Span":
        span = _Span(self._assumptions)
        for op in self._chosen:
            if not span.add(op, self._vector(op)):
                raise InputError(f"{op} is a linear combination of 1 and the operators before it")
        return span

    def _change(self, op: sp.Expr) -> Vector:
        if op not in self._changes:
            self._changes[op] = self._vector(self._adjoint(NormalForm(op, self._assumptions)))
        return self._changes[op]

    def _vector(self, op: sp.Expr | NormalForm) -> Vector:
        """`op` in monomials in which each spin has one factor: S± or Sz, or else Sx, Sy or Sz."""
        vector: Vector = {}
        for monomial, coefficient in NormalForm(op, self._assumptions).terms():
            others = sp.Mul(*(x for x in sp.Mul.make_args(monomial) if not _is_spin(x)))
            spins = [
                spin_components(Spin(mode), *powers, self._cartesian)
                for mode, powers in exponents(monomial).items()
                if mode.species == SPIN
            ]
            for choice in product(*spins):
                element = sp.Mul(others, *(component for component, _ in choice))
                _accumulate(vector, {element: coefficient}, sp.Mul(*(c for _, c in choice)))
        return vector


class _Span:
    """The span of 1 and some named vectors, in echelon form."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._assumptions = assumptions
        # pivot: (a vector that is 1 at the pivot and 0 at earlier ones, the same in the names)
        self._rows: dict[sp.Expr, tuple[Vector, Vector]] = {}
        self.add(sp.S.One, {sp.S.One: sp.S.One})

    def split(self, vector: Vector) -> tuple[Vector, Vector]:
        """The part in the span, as a combination of the names, and the rest."""
        inside: Vector = {}
        rest = dict(vector)
        for pivot, (row, named) in self._rows.items():
            if (share := rest.pop(pivot, None)) is not None:
                _accumulate(rest, row, -share)
                _accumulate(inside, named, share)
        return self._pruned(inside), self._pruned(rest)

    def add(self, name: sp.Expr, vector: Vector) -> bool:
        """Add the vector, unless it lies in the span already."""
        inside, rest = self.split(vector)
        if not rest:
            return False
        pivot = min(rest, key=lambda monomial: not rest[monomial].is_number)
        size = rest.pop(pivot)
        row: Vector = {}
        named = {name: 1 / size}
        _accumulate(row, rest, 1 / size)
        _accumulate(named, inside, -1 / size)
        self._rows[pivot] = row, named
        return True

    def _pruned(self, vector: Vector) -> Vector:
        return {x: c for x, c in vector.items() if c != 0 and not is_zero(c, self._assumptions)}


def _accumulate(total: Vector, vector: Vector, factor: sp.Expr) -> None:
    for element, coefficient in vector.items():
        total[element] = total.get(element, sp.S.Zero) + sp.expand_mul(factor * coefficient)


def _numeric_combinations(vector: Vector) -> Iterator[sp.Expr]:
    """Operators with numbers as coefficients, one for each product of parameters in `vector`."""
    groups: dict[sp.Expr, Vector] = {}
    for monomial, coefficient in vector.items():
        for term in sp.Add.make_args(coefficient):
            number, parameters = term.as_independent(*term.free_symbols, as_Add=False)
            number, parameters = (term, sp.S.One) if term.is_number else (number, parameters)
            _accumulate(groups.setdefault(parameters, {}), {monomial: number}, sp.S.One)
    for group in groups.values():
        first = next(iter(group.values()))
        yield sp.Add(*(sp.expand(c / first) * monomial for monomial, c in group.items()))


def _is_spin(factor: sp.Expr) -> bool:
    return isinstance(factor, Ladder) and factor.mode.species == SPIN


def _bosonic_degree(monomial: sp.Expr) -> int:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(monomial))
    return sum(int(n) for x, n in powers if any(mode.species == BOSON for mode in modes_of(x)))
