"""The public `verify`, for LaTeX and for SymPy expressions."""

import numbers
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.errors import InputError
from symbolic_bath.proof.deciding import DEFAULT_SECONDS, decide
from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.reading.conditions import Conditions
from symbolic_bath.reading.declarations import Declarations
from symbolic_bath.reading.displays import verify_display
from symbolic_bath.reading.faults import ReadError
from symbolic_bath.reading.formulas import parse_latex
from symbolic_bath.reading.interpreter import Interpreter
from symbolic_bath.reading.judging import Clock, with_reading
from symbolic_bath.reading.layout import Statement
from symbolic_bath.reading.source import Preamble
from symbolic_bath.reading.unifying import unified
from symbolic_bath.scalars.assumptions import Assumptions


def verify(
    lhs: object,
    rhs: object = None,
    *,
    assume: object = (),
    timeout: float | None = DEFAULT_SECONDS,
    macros: str = "",
    packages: Collection[str] = (),
    **declarations: Any,
) -> Verdict:
    r"""Prove or refute lhs = rhs, or else say why it is undecided.

    Each side is a SymPy expression or LaTeX. A single argument is a SymPy `Eq`, or a LaTeX
    display, in which every link of every chain is checked. `assume` is a relation or a list of
    them, in SymPy or LaTeX. The other keywords are those of `parse_latex`. Work past `timeout`
    seconds ends as undecided.

    >>> verify(r"[a^2, a^\dagger] = 2a", boson="a").status
    'proved'
    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> verify(a * dagger(a), dagger(a) * a).difference
    1
    """
    if timeout is not None and not (isinstance(timeout, numbers.Real) and timeout > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {timeout!r}")
    clock = Clock(timeout)
    given = [assume] if isinstance(assume, str) or not isinstance(assume, Iterable) else [*assume]
    facts = Assumptions(x for x in given if not isinstance(x, str)).facts
    preamble = Preamble(macros, packages)
    conditions = preamble.conditions(x for x in given if isinstance(x, str))
    sides = [lhs] if rhs is None else [lhs, rhs]
    if texts := [side for side in sides if isinstance(side, str)] * all(
        isinstance(x, str) for x in sides
    ):
        statements = [
            replace(x, conditions=x.conditions + conditions) for x in preamble.read(*texts)
        ]
        verdict = verify_display(statements, Declarations.of(**declarations), facts, clock)
    else:
        values = _expressions(sides, macros, packages, declarations)
        read = _facts(conditions, Declarations.of(symbols=values) | Declarations.of(**declarations))
        left, right, *facts = unified([*values, *facts, *read])
        verdict = with_reading(decide(left, right, Assumptions(facts), clock.left()))
    if timeout is None:
        return verdict
    # Each link was given only its share of the time.
    reason = re.sub(r"time limit of \S+ s", f"time limit of {timeout:g} s", verdict.reason)
    return replace(verdict, reason=reason)


def _expressions(
    sides: list[object], macros: str, packages: Collection[str], declarations: dict[str, Any]
) -> list[sp.Expr]:
    if len(sides) == 1:
        if not isinstance(sides[0], sp.Eq):
            raise InputError(f"verify needs two sides, or one equation, not just {sides[0]!r}")
        sides = list(sides[0].args)
    names = ("the left side", "the right side")
    sides = [
        x.as_expr() if hasattr(x, "as_expr") and not isinstance(x, sp.Expr) else x for x in sides
    ]
    values = [x if isinstance(x, str) else adopt(x, y) for x, y in zip(sides, names, strict=True)]
    symbols = [*declarations.get("symbols", ()), *(x for x in values if not isinstance(x, str))]
    keywords = {**declarations, "symbols": symbols, "macros": macros, "packages": packages}
    return [adopt(parse_latex(x, **keywords)) if isinstance(x, str) else x for x in values]


def _facts(statements: tuple[Statement, ...], declarations: Declarations) -> list[Boolean]:
    """Assumptions in LaTeX about the symbols of SymPy expressions."""
    if not statements:
        return []
    conditions = Conditions(relations=list(statements))
    reader = Interpreter(conditions.trees(), declarations)
    facts = conditions.facts(reader)
    if any(guess.subject == "condition" for guess in reader.guesses):
        raise ReadError("beside SymPy sides, assume only relations of numbers", statements[0].at)
    return facts
