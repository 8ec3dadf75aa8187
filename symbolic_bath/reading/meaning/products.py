"""Factors side by side: how far a function, a derivative, a dissipator or a slash reaches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.algebra.compounds import Dissipator
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.reading.meaning import binders, differential, functions
from symbolic_bath.reading.meaning.arguments import argument_length, is_bracketed
from symbolic_bath.reading.meaning.joining import joined, with_states_merged
from symbolic_bath.reading.meaning.keywords import OPERATOR_KINDS
from symbolic_bath.reading.meaning.kinds import are_arguments
from symbolic_bath.reading.meaning.survey import is_dissipator
from symbolic_bath.reading.parsing.faults import BeyondError, ReadError
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, combined, core, is_round, listed
from symbolic_bath.reading.parsing.vocabulary import THIN

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

_TIMES = (THIN, r"\cdot", r"\times", "*")
_OF_LISTS = ("min", "max", "diag")
_SUPEROPERATORS = frozenset("DKLSU")


def product(reader: Interpreter, items: Sequence[Tree]) -> sp.Expr:
    """The product of factors as they were written."""
    merged = with_states_merged(items)
    return binders.with_repeated_summed(reader, items, lambda: _Run(reader, merged).rest())


class _Run:
    """The factors of one product, and the place up to which they have been read."""

    def __init__(self, reader: Interpreter, items: Sequence[Tree]) -> None:
        self._reader, self._items, self._position = reader, items, 0

    def rest(self) -> sp.Expr:
        values = []
        while item := self._peek(spaces=True):
            if item.kind != "mark":
                values.append(self._factor())
            elif self._take(spaces=True).text == "/":
                values.append(
                    functions.power(self._reader, self._denominator(item), -sp.S.One, item)
                )
            elif item.text not in _TIMES:
                raise BeyondError(f"{item.text} is not read", item.at)
        return joined(values)

    def _peek(self, spaces: bool = False) -> Tree:
        ahead = self._items[self._position : self._position + 2]
        return next((item for item in ahead if spaces or item.text != THIN), EMPTY)

    def _take(self, spaces: bool = False) -> Tree:
        item = self._peek(spaces)
        self._position += 1 + (item is not self._peek(spaces=True))
        return item

    def _operand(self, of: Tree) -> None:
        if not self._peek() or self._peek().kind == "mark":
            raise ReadError(f"{of.at.text} has nothing to act on", of.at)

    def _factor(self) -> sp.Expr:
        reader, item = self._reader, self._take()
        inner, following = core(item), self._peek()
        if item.kind == "function":
            return self._function(item)
        if inner.kind == "derivative" and not inner.children[0]:
            return self._derivative(item)
        if following and differential.awaits_operand(item):
            return differential.applied(reader, item, self._reached("term"))
        if self._is_dissipator(item, following):
            return self._dissipator(item, self._take())
        call = core(following) if is_round(core(following)) else EMPTY
        is_raised = following.kind == "power" and call and not are_arguments(call)
        if is_raised and inner.kind == "name" and reader.kinds.of(inner).kind in OPERATOR_KINDS:
            call = EMPTY
        if item.kind == "prescript":
            value = functions.hypergeometric(reader, item, call.children)
            return reader.wrapped(self._take(), value)
        if inner.kind == "name" and call and (value := reader.applied(inner, call)) is not None:
            return reader.wrapped(self._take(), reader.wrapped(item, value))
        is_script = "mathcal" in inner.marks and not reader.is_given(inner)
        acts = inner.text in _SUPEROPERATORS or core(following).kind == "group"
        if is_script and acts and reader.kinds.has_operator(following):
            raise BeyondError("this may be a superoperator: define it after 'where'", item.at)
        return reader.expr(item)

    def _function(self, function: Tree) -> sp.Expr:
        self._operand(function)
        self._position += self._peek() is not self._peek(spaces=True)
        reader, items = self._reader, self._items[self._position :]
        group = core(items[0])
        takes_list = function.text in _OF_LISTS and group.kind == "group"
        if takes_list or is_bracketed(reader, function, items):
            entries = (
                listed(group) if takes_list else group.children if is_round(group) else [group]
            )
            return reader.wrapped(self._take(), functions.named_function(reader, function, entries))
        if items[0].kind == "function" and function.text != "Tr":
            inner = _Run(reader, items)
            inner._factor()
            length = inner._position
        else:
            length = argument_length(reader, function, items)
        self._position += length
        return functions.named_function(reader, function, [combined("product", [*items[:length]])])

    def _denominator(self, slash: Tree) -> sp.Expr:
        self._operand(slash)
        values = [self._factor()]
        while values[0].is_commutative and self._is_number(item := self._peek(spaces=True)):
            is_apart = core(item).text == "e" or item.kind == "function" and values[0].is_number
            if self._reader.convention("slash", "factor" if is_apart else "product") == "factor":
                break
            values.append(self._factor())
        return sp.Mul(*values)

    def _is_number(self, item: Tree) -> bool:
        is_large = item.kind in ("empty", "mark", "big", "derivative") or item.text in ("Tr", "exp")
        return not is_large and not self._reader.kinds.has_operator(item)

    def _derivative(self, item: Tree) -> sp.Expr:
        if item.kind != "derivative":
            raise BeyondError("write this as a derivative of higher order", item.at)
        if not self._peek():
            raise BeyondError("this derivative has nothing to act on", item.at)
        is_closed = core(self._peek()).kind == "group"
        even = is_closed and self._reader.kinds.has_operator(self._peek())
        return binders.derivative(self._reader, item, self._reached("term", even))

    def _reached(self, usual: str, even: bool = False) -> sp.Expr:
        """What something acts on: the next factor, or all that are left."""
        start = self._position
        first = self._factor()
        if not self._peek() or self._reader.convention("reach", usual, even=even) == "factor":
            return first
        self._position = start
        return self.rest()

    def _is_dissipator(self, item: Tree, following: Tree) -> bool:
        if not is_dissipator(item, following) or self._reader.declarations.kind(core(item)):
            return False
        return "mathcal" in core(item).marks or self._reader.kinds.has_operator(following)

    def _dissipator(self, letter: Tree, bracket: Tree) -> sp.Expr:
        reader = self._reader
        marks = [x.kind for x in (letter, bracket) if x is not core(x)]
        if marks not in ([], ["dagger"]) or not self._peek() or self._peek().kind == "mark":
            raise BeyondError(
                "a dissipator is read only as D[L] or its adjoint, before an operator", letter.at
            )
        jump, first = reader.expr(core(bracket).sub), core(self._peek())
        is_arbitrary = first.kind == "name" and reader.kinds.of(first).kind in OPERATOR_KINDS
        usual = "factor" if is_arbitrary or first.kind == "group" else "term"
        state = self.rest() if first.kind == "ket" else self._reached(usual)
        if not marks:
            return Dissipator(jump, state)
        rate = adjoint(jump) * jump
        return adjoint(jump) * state * jump - rate * state / 2 - state * rate / 2
