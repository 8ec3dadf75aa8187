"""The verdict on each link of a statement, with every doubt about its reading tried."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.algebra.operators import GENERAL, Operator
from symbolic_bath.deadline import TimeLimitError, within
from symbolic_bath.errors import InputError
from symbolic_bath.proof.deciding import DEFAULT_SECONDS, decide
from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.reading.meaning.conditions import Conditions
from symbolic_bath.reading.meaning.context import NO_CONTEXT, Context, Guess
from symbolic_bath.reading.meaning.declarations import NO_DECLARATIONS, Declarations
from symbolic_bath.reading.meaning.inlining import Definition, sign_cases
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.meaning.kinds import described
from symbolic_bath.reading.parsing.faults import BeyondError, ReadError
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.tokens import Token
from symbolic_bath.reading.parsing.vocabulary import EQUALITIES
from symbolic_bath.reading.suspicions import note_non_identities
from symbolic_bath.reading.unifying import unified
from symbolic_bath.scalars.assumptions import Assumptions

_WORST_FIRST = ("refuted", "undecided", "proved")


@dataclass(frozen=True)
class Link:
    """The verdict on relation `number` of a chain, counted from 1, and how it was read.

    `case` names the signs under which it fails. `beyond` is set if it could not be read.
    """

    number: int
    relation: Token
    verdict: Verdict
    guesses: tuple[Guess, ...] = ()
    unknown: frozenset[str] = frozenset()
    case: str = ""
    beyond: BeyondError | None = None


class Clock:
    """The time that is left of a limit."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds
        self._end = None if seconds is None else time.monotonic() + seconds

    def left(self, share: float = 1.0) -> float | None:
        return None if self._end is None else share * max(1e-3, self._end - time.monotonic())


def judge(
    statement: Statement,
    declarations: Declarations = NO_DECLARATIONS,
    context: Context = NO_CONTEXT,
    definitions: Sequence[Definition] = (),
    facts: Sequence[Boolean] = (),
    timeout: float | None = DEFAULT_SECONDS,
) -> Iterator[Link]:
    """The links of a chain, each decided when it is asked for, all within `timeout` seconds.

    A link is refuted only if no rival reading saves it and nothing in it is vague.
    """
    clock = Clock(timeout)
    cases = {
        name: _Case(case, declarations, context, definitions, facts)
        for name, case in sign_cases(statement)
    }
    for place in range(len(statement.relations)):
        own = Clock(clock.left(1.0 if place + 1 == len(statement.relations) else 0.7))
        links = [replace(case.judged(place, own), case=name) for name, case in cases.items()]
        link = min(links, key=lambda link: _WORST_FIRST.index(link.verdict.status))
        yield replace(link, verdict=together([x.verdict for x in links])) if link.verdict else link


def together(verdicts: Sequence[Verdict]) -> Verdict:
    """One verdict for several proofs."""
    methods = [x for verdict in verdicts for x in verdict.method.split(", ")]
    methods = [x for x in methods if x != "identical sides"] or methods
    lists: dict[str, Any] = {
        name: tuple(dict.fromkeys(x for verdict in verdicts for x in getattr(verdict, name)))
        for name in ("assumptions", "conditions", "axioms")
    }
    return replace(verdicts[0], method=", ".join(dict.fromkeys(methods)), **lists)


def with_reading(verdict: Verdict, guesses: Iterable[Guess] = ()) -> Verdict:
    """A verdict whose assumptions also say which names are operators, and what was guessed."""
    sides = sp.Tuple(*(side for side in (verdict.lhs, verdict.rhs) if side is not None))
    lines = [described(mode.name, mode.species) for mode in modes_of(sides)]
    for part in sp.ordered(sides.atoms(Operator)):
        lines.append(described(part.name, "operator" if part.kind == GENERAL else part.kind))
    for part in sp.ordered(sides.atoms(AppliedUndef)):
        domain = "integer" if part.is_integer else "real" if part.is_real else "complex"
        noun = "coefficients" if part.name.endswith("_") else "function"
        lines.append(f"{part.name.removesuffix('_')}: {domain} {noun}")
    lines += verdict.assumptions
    subjects = {x for line in lines for x in line.partition(": ")[0].split(", ")}
    lines += [
        x.reading
        for x in guesses
        if x.shown and not (x.subject in subjects and x.reading.startswith(f"{x.subject}: "))
    ]
    return replace(verdict, assumptions=tuple(dict.fromkeys(lines)))


class _Case:
    """A statement with one choice of signs."""

    def __init__(
        self,
        statement: Statement,
        declarations: Declarations,
        context: Context,
        definitions: Sequence[Definition],
        facts: Sequence[Boolean],
    ) -> None:
        self._statement, self._declarations, self._context = statement, declarations, context
        self._definitions, self._facts = definitions, facts
        self._readings: dict[str, tuple[Conditions, list, Interpreter]] = {}

    def judged(self, place: int, clock: Clock) -> Link:
        link = self._decided(place, NO_DECLARATIONS, clock)
        status = link.verdict.status
        if status == "undecided":
            return link
        for guess in link.guesses:
            if status == "refuted" and guess.vague:
                return _doubted(link, guess, "it fails", "but something narrower may be meant")
        tried: list[Declarations] = []
        for guess in link.guesses:
            for rival in guess.rivals if status == "refuted" or guess.even else ():
                if rival in tried:
                    continue
                tried.append(rival)
                other = self._under_rival(place, rival, clock)
                if status == "refuted" and other in ("proved", "undecided"):
                    return _doubted(link, guess, "it fails", "but may hold in another")
                if status == "proved" and other == "refuted":
                    return _doubted(link, guess, "it holds", "but fails in another")
        return link

    def _under_rival(self, place: int, rival: Declarations, clock: Clock) -> str:
        try:
            link = self._decided(place, rival, clock)
        except InputError:
            return "unread"
        return "unread" if link.beyond else link.verdict.status

    def _decided(self, place: int, rival: Declarations, clock: Clock) -> Link:
        relation = self._statement.relations[place]
        try:
            reader, (lhs, rhs, *facts) = within(clock.left(), lambda: self._read(place, rival))
        except BeyondError as error:
            return Link(place + 1, relation, Verdict("undecided", reason=str(error)), beyond=error)
        except TimeLimitError:
            reason = "the time limit was reached while the formula was read"
            return Link(place + 1, relation, Verdict("undecided", reason=reason))
        try:
            verdict = decide(lhs, rhs, Assumptions(facts), clock.left())
        except InputError as error:
            raise ReadError(str(error), relation) from None
        verdict = with_reading(verdict, reader.guesses)
        return Link(place + 1, relation, verdict, tuple(reader.guesses), frozenset(reader.unknown))

    def _read(self, place: int, rival: Declarations) -> tuple[Interpreter, list[sp.Basic]]:
        relation = self._statement.relations[place]
        if relation.text not in EQUALITIES:
            raise BeyondError(f"only equalities are checked, not {relation.text}", relation)
        if repr(rival) not in self._readings:
            conditions = Conditions.of(self._statement.conditions, self._definitions)
            sides = [conditions.inlined(side) for side in self._statement.sides]
            declarations = self._declarations | conditions.declarations | rival
            reader = Interpreter([*sides, *conditions.trees()], declarations, self._context)
            self._readings[repr(rival)] = conditions, sides, reader
        conditions, sides, reader = self._readings[repr(rival)]
        if not sides[place]:
            raise BeyondError("nothing stands before this relation", relation)
        reader.forget()
        lhs, rhs = map(reader.expr, sides[place : place + 2])
        facts = [*conditions.facts(reader), *reader.facts, *_modes_in_range(lhs, rhs)]
        note_non_identities(reader, lhs, rhs)
        if self._statement.unsure:
            reader.vague("rows", "the rows form one chain", "end each equation with a comma")
        return reader, unified([lhs, rhs, *facts, *self._facts])


def _modes_in_range(lhs: sp.Expr, rhs: sp.Expr) -> tuple[Boolean, ...]:
    """Beside a sum over modes, a free index names one of those modes."""
    sides = sp.Tuple(lhs, rhs)
    if not sides.has(sp.Sum, sp.Product) or not any(x.index for x in modes_of(sides)):
        return ()
    from symbolic_bath.algebra.polynomials.mode_ranges import indices_in_range

    return indices_in_range(sides, Assumptions())


def _doubted(link: Link, guess: Guess, outcome: str, doubt: str) -> Link:
    reason = f"{outcome} in the reading '{guess.reading}', {doubt}: {guess.advice}"
    old = link.verdict
    verdict = Verdict("undecided", "", old.assumptions, reason=reason, lhs=old.lhs, rhs=old.rhs)
    return replace(link, verdict=verdict)
