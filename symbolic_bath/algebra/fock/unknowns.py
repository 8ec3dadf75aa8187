"""Arbitrary matrix elements and traces, as undefined functions that scalar provers understand."""

from collections.abc import Callable, Iterable, Iterator

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from symbolic_bath.algebra.fock.diagonal import Diagonal
from symbolic_bath.algebra.fock.space import ABSTRACT
from symbolic_bath.algebra.fock.words import Block, Letters, is_ladder_power
from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Lower, Operator, Raise
from symbolic_bath.algebra.states import (
    Bra,
    FockKet,
    MatrixElement,
    NamedKet,
    PartialTrace,
    Trace,
)
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.scalars.domains import is_integer

UNKNOWN_PREFIX = "unknown#"


class Unknowns:
    """Gives each shape of unknown one function of its labels, exponents and parameters.

    Nothing is assumed of these functions, so what holds for them holds for the true values.
    """

    def __init__(self) -> None:
        self._functions: dict[sp.Expr, UndefinedFunction] = {}
        self._shapes: dict[UndefinedFunction, tuple[sp.Expr, list[sp.Symbol]]] = {}

    def __contains__(self, expr: sp.Basic) -> bool:
        return expr.func in self._shapes

    def value(self, node: MatrixElement | Trace | Block, modes: Iterable[Mode] = ()) -> sp.Expr:
        """The function call that stands for a number, or for any linear functional of a word.

        Words that differ only in their powers of the bosons among `modes` share a function.
        """
        holes = _Holes([mode for mode in modes if mode.species == BOSON and mode != ABSTRACT])
        shape = holes.shape(node)
        if shape not in self._functions:
            function = sp.Function(f"{UNKNOWN_PREFIX}{len(self._functions)}")
            self._functions[shape], self._shapes[function] = function, (shape, [*holes.values])
        return self._functions[shape](*holes.values.values() or [0])

    def restored(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with the matrix elements and traces in place of their functions."""

        def meaning(call: AppliedUndef) -> sp.Expr:
            shape, holes = self._shapes[call.func]
            return written_out(substituted(shape, dict(zip(holes, call.args, strict=False))))

        return expr.replace(self.__contains__, meaning)


def written_out(expr: sp.Basic) -> sp.Basic:
    """`expr` without the nodes that only stand in words."""
    if isinstance(expr, Diagonal):
        return expr.written_out()
    plain = with_arguments(expr, written_out)
    return sp.Mul(*plain.args) if isinstance(plain, Block) else plain


class _Holes:
    """Takes the numbers out of a node, and keeps the `values` of the holes that they leave."""

    def __init__(self, bosons: list[Mode]) -> None:
        self._ladders = [*map(Raise, bosons), *map(Lower, bosons)]
        self.values: dict[sp.Symbol, sp.Expr] = {}

    def shape(self, expr: sp.Expr) -> sp.Expr:
        base, count = expr.as_base_exp()
        if is_ladder_power(expr):
            return base ** self._integer(count)
        if isinstance(base, Operator) and count.is_commutative and is_integer(count):
            return self._operator(base) ** self._integer(count)
        if isinstance(expr, Dagger) and isinstance(expr.args[0], Operator):
            return Dagger(self._operator(expr.args[0]))
        if isinstance(expr, FockKet):
            return FockKet(expr.args[0], _mapped(self._integer, expr.labels))
        if isinstance(expr, NamedKet):
            name, *index = expr.labels
            return NamedKet(expr.args[0], sp.Tuple(name, *map(self._number, index)))
        if isinstance(expr, Trace | PartialTrace):
            return expr.func(self.shape(expr.operand), expr.args[1])
        if isinstance(expr, Block):
            return Block(*self._letters(expr.args))
        if isinstance(expr, Bra | MatrixElement):
            return expr.func(*map(self.shape, expr.args))
        holes = {x: self._hole(x, **x.assumptions0) for x in dict.fromkeys(_parameters(expr))}
        return substituted(expr, holes)

    def _letters(self, letters: Letters) -> Iterator[sp.Expr]:
        """The shapes of letters, with every boson's powers in each gap, even if they are 0."""
        powers: dict[sp.Expr, sp.Expr] = {}
        for letter in letters:
            ladder, count = letter.as_base_exp()
            is_boson = is_ladder_power(letter) and ladder in self._ladders
            if is_boson and ladder not in powers and Lower(ladder.mode) not in powers:
                powers[ladder] = count
                continue
            if not is_ladder_power(letter) or is_boson:
                yield from self._monomial(powers)
                powers = {}
            yield self.shape(letter)
        yield from self._monomial(powers)

    def _monomial(self, powers: dict[sp.Expr, sp.Expr]) -> list[sp.Expr]:
        return [x ** self._integer(powers.get(x, sp.S.Zero)) for x in self._ladders]

    def _operator(self, operator: Operator) -> Operator:
        name, index, kind, support, arguments = operator.args
        index, arguments = (_mapped(self._number, part) for part in (index, arguments))
        return Operator(name, index, kind, support, arguments)

    def _integer(self, value: sp.Expr) -> sp.Symbol:
        return self._hole(value, integer=True)

    def _number(self, value: sp.Basic) -> sp.Basic:
        return self._hole(value) if isinstance(value, sp.Expr) else value

    def _hole(self, value: sp.Expr, **domain: bool) -> sp.Symbol:
        # A fixed index makes the holes of equal shapes equal.
        hole = sp.Dummy("hole", dummy_index=-1 - len(self.values), **domain)
        self.values[hole] = value
        return hole


def _mapped(change: Callable[[sp.Expr], sp.Basic], values: tuple[sp.Expr, ...]) -> sp.Tuple:
    return sp.Tuple(*map(change, values))


def _parameters(expr: sp.Expr) -> Iterator[sp.Symbol]:
    free = expr.free_symbols
    return (part for part in sp.preorder_traversal(expr) if part in free)
