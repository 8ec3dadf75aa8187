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
from symbolic_bath.reading.displays import verify_display
from symbolic_bath.reading.judging import Clock, judge, with_reading
from symbolic_bath.reading.meaning.conditions import Conditions
from symbolic_bath.reading.meaning.context import Context
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.parsing.faults import ReadError
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.source import Preamble
from symbolic_bath.reading.parsing.syntax import Tree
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
    sides = _sides(lhs, rhs)
    values = [side for side in sides if not isinstance(side, str)]
    declared = Declarations.of(symbols=values) | Declarations.of(**declarations)
    if not values:
        statements = [
            replace(x, conditions=x.conditions + conditions) for x in preamble.read(*sides)
        ]
        verdict = verify_display(statements, declared, facts, clock)
    else:
        facts += _facts(conditions, declared)
        verdict = _with_sympy(sides, preamble, declared, facts, clock)
    if timeout is None:
        return verdict
    # Each link was given only its share of the time.
    reason = re.sub(r"time limit of \S+ s", f"time limit of {timeout:g} s", verdict.reason)
    return replace(verdict, reason=reason)


def _sides(lhs: object, rhs: object) -> list[Any]:
    """One whole formula, or two sides, each of them LaTeX or an expression."""
    if rhs is None and isinstance(lhs, str):
        return [lhs]
    if rhs is None and not isinstance(lhs, sp.Eq):
        raise InputError(f"verify needs two sides, or one equation, not just {lhs!r}")
    given = lhs.args if rhs is None and isinstance(lhs, sp.Eq) else (lhs, rhs)
    # A NormalForm and a Poly have `as_expr`.
    plain = (x.as_expr() if hasattr(x, "as_expr") else x for x in given)
    named = zip(plain, ("the left side", "the right side"), strict=True)
    return [side if isinstance(side, str) else adopt(side, what) for side, what in named]


class _Given(Context):
    """Lets a SymPy expression stand as one side of a statement."""

    def __init__(self, value: sp.Expr) -> None:
        self.tree, self._value = Tree("given"), value

    def node(self, tree: Tree, reader: Interpreter) -> sp.Expr | None:
        return self._value if tree == self.tree else None


def _with_sympy(
    sides: list[Any],
    preamble: Preamble,
    declared: Declarations,
    facts: tuple[Boolean, ...],
    clock: Clock,
) -> Verdict:
    if not any(isinstance(side, str) for side in sides):
        lhs, rhs, *stated = unified([*sides, *facts])
        return with_reading(decide(lhs, rhs, Assumptions(stated), clock.left()))
    step = 1 if isinstance(sides[0], str) else -1
    text, value = sides[::step]
    read, *others = preamble.read(text)
    if others or read.relations:
        raise ReadError("beside a SymPy expression, this must be one expression too", read.at)
    given = _Given(value)
    claim = replace(read, sides=(*read.sides, given.tree)[::step], relations=(read.at.as_("="),))
    return next(judge(claim, declared, given, facts=facts, timeout=clock.left())).verdict


def _facts(statements: tuple[Statement, ...], declarations: Declarations) -> tuple[Boolean, ...]:
    """Assumptions in LaTeX about the symbols of SymPy expressions."""
    if not statements:
        return ()
    conditions = Conditions(relations=list(statements))
    reader = Interpreter(conditions.trees(), declarations)
    facts = conditions.facts(reader)
    if any(guess.subject == "condition" for guess in reader.guesses):
        raise ReadError("beside SymPy sides, assume only exact relations", statements[0].at)
    return tuple(facts)
