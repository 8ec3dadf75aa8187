"""A claim tried in each view, reading and size, until one of them decides it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.equations import Equation
from symbolic_bath.reading.documents.glossary import Entry
from symbolic_bath.reading.documents.meanings import Meanings, View
from symbolic_bath.reading.documents.trees import differentiated, mentions, time_order
from symbolic_bath.reading.judging import Clock, Link, judge, together
from symbolic_bath.reading.meaning.survey import DOTS
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, factors, name

_NEARBY = 60
_GLANCE = 0.25
_TIMELESS = "a state without a time is read at"


@dataclass(frozen=True)
class Trial:
    """The reader's `link`, with the definitions that it used and the equation that it `cites`.

    `notes` say in which case it was decided, and `is_solved` that the Hamiltonian was used.
    """

    link: Link
    entries: tuple[Entry, ...] = ()
    notes: tuple[tuple[str, str], ...] = ()
    cites: Equation | None = None
    is_solved: bool = False
    has_timeless_state: bool = False

    @property
    def status(self) -> str:
        return self.link.verdict.status

    @property
    def sides(self) -> sp.Tuple:
        """The two sides as they were compared."""
        return sp.Tuple(self.link.verdict.lhs, self.link.verdict.rhs)


def tried(claim: Claim, clock: Clock, citable: Sequence[Equation] = ()) -> Trial:
    """The verdict on a claim at all the declared sizes. It may rest on one of `citable`."""
    trials = []
    for sized in claim.at_each_size():
        trial = _in_each_reading(sized, clock, citable)
        if sizer := sized.sizer:
            heading = f"{'only for' if trial.status == 'proved' else 'for'} {sizer.size} ="
            trial = replace(trial, notes=((heading, str(sizer.value)), *trial.notes))
        if trial.status == "refuted":
            return trial
        if trial.status == "undecided" and not trial.link.beyond:
            # There can be no proof now, and larger sizes cost more.
            clock = Clock(clock.left(_GLANCE))
        trials.append(trial)
    if undecided := [trial for trial in trials if trial.status == "undecided"]:
        return min(undecided, key=lambda trial: bool(trial.link.beyond))
    link = replace(trials[0].link, verdict=together([trial.link.verdict for trial in trials]))
    return replace(trials[0], link=link, notes=tuple(x for trial in trials for x in trial.notes))


def _in_each_reading(claim: Claim, clock: Clock, citable: Sequence[Equation]) -> Trial:
    """A state without a time is the one at t, or else the initial one."""
    now = _in_each_view(claim, clock, citable, is_initial=False)
    if not claim.equation.scope.hamiltonian or not now.has_timeless_state:
        return now
    if now.status != "proved":
        start = _in_each_view(claim, clock, citable, is_initial=True)
        if start.status != "refuted" and not start.link.beyond:
            return replace(start, notes=((_TIMELESS, "0"),))
    return replace(now, notes=((_TIMELESS, "t"),))


def _in_each_view(
    claim: Claim, clock: Clock, citable: Sequence[Equation], is_initial: bool
) -> Trial:
    trials = []
    for view, variant, cited in _attempts(claim, citable):
        trial = replace(_in_view(variant, view, is_initial, clock), cites=cited)
        if trial.status != "undecided":
            return trial
        trials.append(trial)
    # The last one that could be read tells most about why.
    return next((trial for trial in reversed(trials) if not trial.link.beyond), trials[-1])


def _attempts(
    claim: Claim, citable: Sequence[Equation]
) -> Iterator[tuple[View, Claim, Equation | None]]:
    scope = claim.equation.scope
    bodies = (entry.definition.body for entry in claim.entries(claim.sides))
    if any(map(scope.is_state, mentions(*claim.sides, *bodies))):
        yield View.ANY_STATE, claim, None
        first = next(mentions(*scope.subsystems.values()), EMPTY)
        if scope.hamiltonian and first and scope.declarations.kind(first) == "boson":
            if any(x.kind == "derivative" or time_order(x) for y in claim.sides for x in y.walk()):
                yield View.MASTER, claim, None
            if cited := _citation(claim, citable):
                yield View.SOLVED, claim.with_sides(cited[1], claim.sides[1]), cited[0]
    yield View.SOLVED, claim, None


def _citation(claim: Claim, citable: Sequence[Equation]) -> tuple[Equation, Tree] | None:
    """The latest equation for the claim's left side, or for what that is the derivative of."""
    left, here = claim.sides[0], claim.equation
    plain = left.map(lambda node: node.without(*DOTS))
    order = sum(map(time_order, left.walk()))
    if left.kind != "bracket" or any(x.text == "t" for x in mentions(left.sub, left.children[2])):
        return None
    if order and not (len(factors(left.sup)) == 2 and time_order(factors(left.sup)[0])):
        return None
    for other in reversed([x for x in citable if 0 < here.number - x.number < _NEARBY]):
        for statement in other.statements if here.sees(other) else ():
            is_exact = {relation.text for relation in statement.relations} == {"="}
            if statement.sides[0] == plain and is_exact and not statement.conditions:
                return other, differentiated(statement.sides[-1], name("t", left.at), order)
    return None


def _in_view(claim: Claim, view: View, is_initial: bool, clock: Clock) -> Trial:
    meanings = Meanings(claim, view, is_initial)
    try:
        statement = claim.as_statement()
    except BeyondError as error:
        verdict = Verdict("undecided", reason=error.cause)
        return Trial(Link(1, claim.statement.relations[claim.place], verdict, beyond=error))
    definitions = claim.definitions(list(statement.trees()))
    scope = claim.equation.scope

    def judged(share: float) -> Link:
        [link] = judge(statement, scope.declarations, meanings, definitions, (), clock.left(share))
        return link

    if scope.declarations.kinds:
        link = judged(0.5 if view == View.ANY_STATE and scope.hamiltonian else 1)
    else:
        # What is vague cannot be refuted, and most proofs are quick.
        link = judged(_GLANCE)
        if "time limit" in link.verdict.reason and not any(x.vague for x in link.guesses):
            link = judged(1)
    if link.verdict.status == "refuted" and meanings.is_loose:
        reason = "it does not hold for every state and evolution: declare a hamiltonian"
        link = replace(link, verdict=Verdict("undecided", reason=reason))
    entries = {x.identity: x for x in (*claim.entries(claim.sides), *meanings.entries)}
    return Trial(link, tuple(entries.values()), (), None, meanings.is_solved, meanings.has_timeless)
