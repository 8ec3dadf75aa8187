"""Factors side by side: how far a function, a derivative, a dissipator or a slash reaches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.algebra.compounds import Dissipator
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.reading import binders, functions, kets
from symbolic_bath.reading.faults import BeyondError, ReadError
from symbolic_bath.reading.survey import is_dissipator
from symbolic_bath.reading.syntax import EMPTY, Tree, combined, core, is_round, key, keys_in, listed
from symbolic_bath.reading.vocabulary import THIN

if TYPE_CHECKING:
    from symbolic_bath.reading.interpreter import Interpreter

_TIMES = (THIN, r"\cdot", r"\times", "*")
_OF_LISTS = ("min", "max", "diag")
_ANGLES = ("theta", "vartheta", "phi", "varphi", "r")
_RATES = ("omega", "Omega", "nu", "Delta", "pi", "gamma", "kappa")
_BRACKETS = ("()", "[]", r"\{\}")


def product(reader: Interpreter, items: Sequence[Tree]) -> sp.Expr:
    """The product of factors as they were written."""
    merged = kets.with_states_merged(items)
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
                values.append(self._reader.power(self._denominator(item), -sp.S.One, item))
            elif item.text not in _TIMES:
                raise BeyondError(f"{item.text} is not read", item.at)
        return kets.joined(values)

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
        if self._is_dissipator(item, following):
            return self._dissipator(item, self._take())
        call = core(following) if is_round(core(following)) else EMPTY
        if item.kind == "prescript":
            value = functions.hypergeometric(reader, item, call.children)
            return reader.wrapped(self._take(), value)
        if inner.kind == "name" and call and (value := reader.applied(inner, call)) is not None:
            return reader.wrapped(self._take(), reader.wrapped(item, value))
        is_script = (
            "mathcal" in inner.marks
            and inner.text in "DLUSK"
            or "mathcal" in inner.marks
            and core(following).kind == "group"
        )
        if is_script and reader.kinds.has_operator(following) and not reader.is_given(inner):
            raise BeyondError("this may be a superoperator: define it after 'where'", item.at)
        return reader.expr(item)

    def _function(self, function: Tree) -> sp.Expr:
        self._operand(function)
        group = core(self._peek())
        if group.kind == "group" and group.text in _BRACKETS:
            following = self._take()
            arguments = (group,) if group.text != "()" else group.children
            if function.text in _OF_LISTS:
                arguments = listed(group)
            elif following is group and self._goes_on(function, group):
                arguments = (combined("product", [group, self._take()]),)
            value = functions.named_function(self._reader, function, arguments)
            return self._reader.wrapped(following, value)
        self._position += self._peek() is not self._peek(spaces=True)
        start, self._position = self._position, self._argument_end(function)
        argument = combined("product", list(self._items[start : self._position]))
        return functions.named_function(self._reader, function, [argument])

    def _goes_on(self, function: Tree, group: Tree) -> bool:
        """Whether a letter after the brackets is still in the argument, as in cos(ω − ν)t."""
        letter = self._peek(spaces=True)
        is_open = group.text != "()" or group.sub.kind == "add"
        if not (is_open and function.text in functions.WAVES and letter.kind == "name"):
            return False
        if letter.sup or key(letter) == "i" or self._reader.kinds.of(letter).kind != "number":
            return False
        is_time = letter.text in ("t", "tau") and not {"t", "tau"} & keys_in(group)
        usual = "term" if is_time else "factor"
        return self._reader.convention("argument", usual, rivals=("term", "factor")) == "term"

    def _argument_end(self, function: Tree) -> int:
        """Where an argument without brackets ends."""
        items, start = self._items, self._position
        if function.text == "Tr":
            later = range(start + 1, len(items))
            return next((i for i in later if items[i].text == "Tr"), len(items))
        if items[start].kind == "function":
            inner = _Run(self._reader, items[start:])
            inner._factor()
            return start + inner._position
        ends = {
            "letters": self._run_end(function, wide=False),
            "factor": start + 1,
            "term": self._run_end(function, wide=True),
        }
        if items[start].kind in ("number", "fraction") and _is_constant(items[start]):
            ends["factor"] = min(start + 2, ends["letters"])
        rivals = {end: choice for choice, end in ends.items() if end != ends["letters"]}
        if not rivals:
            return ends["letters"]
        return ends[self._reader.convention("argument", rivals=list(rivals.values()))]

    def _run_end(self, function: Tree, wide: bool) -> int:
        items, end = self._items, self._position + 1
        kinds = self._reader.kinds
        while end < len(items):
            item, following = items[end], items[end + 1] if end + 1 < len(items) else EMPTY
            inner = core(item)
            is_first = all(map(_is_constant, items[self._position : end]))
            if item.text == "/":
                fits = following.kind == "number" or wide and following.kind == "name"
                end += fits
            elif item.kind in ("function", "big", "derivative") or item.text == "d":
                fits = False
            elif kinds.has_operator(item):
                fits = (
                    function.text == "exp"
                    and inner.kind not in ("ket", "bra")
                    or is_first
                    and _is_number(items[end - 1])
                )
            elif inner.kind == "name":
                is_apart = (
                    inner.text in ("e", "i")
                    or item.kind == "star"
                    or kinds.of(inner).kind != "number"
                )
                is_apart = is_apart or items[end - 1].text in _ANGLES
                fits = wide or not is_apart or is_first and inner.text != "e"
            else:
                is_call = (
                    is_round(inner)
                    and core(items[end - 1]).kind == "name"
                    and kinds.of(core(items[end - 1])).kind != "number"
                )
                is_phase = is_round(item) and items[end - 1].text in _RATES
                fits = wide or is_call or is_phase or is_first and item.kind != "mark"
            if not fits:
                break
            end += 1
        return end

    def _denominator(self, slash: Tree) -> sp.Expr:
        self._operand(slash)
        reader = self._reader
        values = [self._factor()]
        while values[0].is_commutative and self._continues_denominator():
            usual = (
                "factor"
                if core(self._peek()).text == "e"
                or self._peek().kind == "function"
                and values[0].is_number
                else "product"
            )
            if reader.convention("slash", usual) == "factor":
                break
            values.append(self._factor())
        return sp.Mul(*values)

    def _continues_denominator(self) -> bool:
        item = self._peek(spaces=True)
        if item.kind in ("empty", "mark", "big", "derivative", "bracket") or item.text in (
            "Tr",
            "exp",
        ):
            return False
        return not self._reader.kinds.has_operator(item)

    def _derivative(self, item: Tree) -> sp.Expr:
        if item.kind != "derivative":
            raise BeyondError("write this as a derivative of higher order", item.at)
        if not self._peek():
            raise BeyondError("this derivative has nothing to act on", item.at)
        start = self._position
        operand = self._factor()
        if self._peek():
            is_closed = (
                core(self._items[self._position - 1]).kind == "group" and self._position - start < 3
            )
            if (
                self._reader.convention("reach", even=is_closed and not operand.is_commutative)
                == "term"
            ):
                self._position = start
                operand = self.rest()
        return binders.derivative(self._reader, item, operand)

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
        is_single = (
            first.kind == "group" or first.kind == "name" and first.text in ("rho", "varrho")
        )
        state = self._factor() if is_single else self.rest()
        if not marks:
            return Dissipator(jump, state)
        rate = adjoint(jump) * jump
        return adjoint(jump) * state * jump - rate * state / 2 - state * rate / 2


def _is_number(tree: Tree) -> bool:
    return tree.kind in ("number", "fraction") and all(x.kind != "name" for x in tree.walk())


def _is_constant(tree: Tree) -> bool:
    """Whether this is a coefficient such as 2, ½ or i, which is no argument by itself."""
    return _is_number(tree) or tree.kind == "name" and key(tree) == "i"
