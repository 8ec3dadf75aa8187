"""Differential operators in brackets, as in (x d/dx)² f or (x − ∂ₓ) f."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.reading.meaning import binders
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import Tree, combined, factors

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

# Each application copies the operand into every term.
_HIGHEST_POWER = 6


def awaits_operand(tree: Tree) -> bool:
    """Whether a tree has a derivative with nothing after it, which acts on what follows."""
    match tree.kind:
        case "derivative":
            return not tree.children[0]
        case "product":
            return awaits_operand(factors(tree)[-1])
        case "power" | "sign":
            return awaits_operand(tree.sub)
    return tree.kind in ("add", "group") and any(map(awaits_operand, tree.children))


def applied(reader: Interpreter, operator: Tree, operand: sp.Expr) -> sp.Expr:
    """`operator` acting on `operand`: each of its derivatives acts on all to its right."""
    if not any(map(awaits_operand, factors(operator))):
        return reader.expr(operator) * operand
    match operator.kind, operator.text, operator.children:
        case "derivative", _, _:
            return binders.derivative(reader, operator, operand)
        case "add", _, terms:
            return sp.Add(*(applied(reader, term, operand) for term in terms))
        case "sign", "+" | "-" as sign, [term]:
            return (1 if sign == "+" else -1) * applied(reader, term, operand)
        case "group", "()" | "[]" | "{}" | r"\{\}", [inner]:
            return applied(reader, inner, operand)
        case "power", _, [base, count] if count.text in map(str, range(_HIGHEST_POWER + 1)):
            return _composed(reader, [base] * int(count.text), operand)
        case "product", _, _:
            runs = (list(run) for _, run in groupby(factors(operator), awaits_operand))
            steps = [
                step
                for run in runs
                for step in (run if awaits_operand(run[0]) else [combined("product", run)])
            ]
            return _composed(reader, steps, operand)
    raise BeyondError("write this as a derivative of higher order", operator.at)


def _composed(reader: Interpreter, operators: list[Tree], operand: sp.Expr) -> sp.Expr:
    for operator in reversed(operators):
        operand = applied(reader, operator, operand)
    return operand
