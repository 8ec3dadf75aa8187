"""Traces, mean values and norms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.building import trace
from symbolic_bath.algebra.compounds import Anticommutator
from symbolic_bath.algebra.modes import SPIN, sorted_modes
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import DENSITY, Lower, Raise, operator
from symbolic_bath.algebra.polynomials.words import word_terms
from symbolic_bath.algebra.states import (
    Trace,
    support_of,
)
from symbolic_bath.reading.meaning.joining import joined
from symbolic_bath.reading.meaning.kets import subsystem
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import Tree, spelled

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter


def mean(reader: Interpreter, tree: Tree) -> sp.Expr:
    """⟨x⟩ = Tr[ρx], in a state about which nothing is known."""
    operand, subscript = tree.children
    value = reader.expr(operand)
    if value.is_commutative and not value.is_number:
        raise BeyondError("this is the mean of what is not known to be an operator", tree.at)
    name = "state" + (f"_{spelled(subscript)}" if subscript else "")
    reader.vague(name, "<x> is the mean in an arbitrary state", r"write it as \Tr(\rho x)")
    return value if value.is_number else trace(operator(name, kind=DENSITY) * value)


def norm(reader: Interpreter, tree: Tree) -> sp.Expr:
    """‖x‖ of a state or of a number."""
    value = reader.expr(tree.sub)
    if value.is_commutative:
        return sp.Abs(value)
    square = joined([adjoint(value), value])
    if not square.is_commutative:
        raise BeyondError("write this norm as a matrix element", tree.at)
    return sp.sqrt(square)


def _with_its_space(reader: Interpreter, factor: sp.Expr, trace: Tree) -> sp.Expr:
    """A factor of a tensor product under a trace, where a number must show its dimension."""
    if not factor.is_commutative:
        return factor
    match reader.quanta.space:
        case [mode] if mode.species == SPIN:
            return factor * Anticommutator(Raise(mode), Lower(mode))
    raise BeyondError("cannot tell the dimension of an identity under this trace", trace.at)


def traced(reader: Interpreter, function: Tree, operand: sp.Expr) -> sp.Expr:
    """Tr x over the whole space of the formula, or over the modes in the subscript."""
    if function.sub and operand.has(Tensor):
        return _over_one_place(reader, function, operand)
    modes = subsystem(reader, function.sub)
    if modes is not None:
        return trace(operand, modes)
    operand = operand.replace(
        lambda part: isinstance(part, Tensor),
        lambda part: Tensor(*(_with_its_space(reader, x, function) for x in part.args)),
    )
    acts_on = support_of(operand)
    if acts_on is None or operand.has(Tensor, MatrixLiteral) or reader.quanta.is_summed_over:
        return Trace(operand, sp.Tuple())
    space = sorted_modes([*reader.quanta.space, *acts_on])
    if not space:
        raise BeyondError("cannot tell over which space this trace runs", function.at)
    if set(space) != acts_on:
        reader.vague("trace", "a trace runs over all the modes", "name the modes in its subscript")
    return Trace(operand, sp.Tuple(*space))


def _over_one_place(reader: Interpreter, function: Tree, operand: sp.Expr) -> sp.Expr:
    """Tr₂(x ⊗ y) = x Tr y, after the products are formed place by place."""
    terms = word_terms(operand)
    sizes = {len(x.args) if isinstance(x, Tensor) else 0 for word, _ in terms for x in word or [1]}
    place = _place(reader, function.sub)
    if len(sizes) != 1 or place is None or not 0 <= place < min(sizes):
        raise BeyondError("cannot tell over which factor this trace runs", function.at)
    parts = []
    for word, coefficient in terms:
        kept = [sp.Mul(*column) for column in zip(*(x.args for x in word), strict=True)]
        factor = _with_its_space(reader, kept.pop(place), function)
        number = Trace(factor, sp.Tuple(*sorted_modes(support_of(factor) or ())))
        parts.append(coefficient * number * (Tensor(*kept) if kept[1:] else kept[0]))
    return sp.Add(*parts)


def _place(reader: Interpreter, subscript: Tree) -> int | None:
    """The factor that a subscript names: by its number, by a letter in it, or as A or B."""
    label = spelled(subscript)
    places = {
        place
        for tensor in reader.survey.nodes["tensor"]
        for place, factor in enumerate(tensor.children)
        if any(part.text == label for part in factor.walk() if part.kind == "name")
    }
    if places:
        return places.pop() if len(places) == 1 else None
    if label.isdigit() and len(reader.quanta.space) < 2:
        return int(label) - 1
    return {"A": 0, "B": 1}.get(label)
