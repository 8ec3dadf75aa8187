"""The ruling on one link of an equation, apart from what other equations' verdicts add."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.deadline import TimeLimitError, within
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.proof.provers.search import reported_failure
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.doubts import doubts
from symbolic_bath.reading.documents.equations import Equation
from symbolic_bath.reading.documents.findings import Outcome
from symbolic_bath.reading.documents.physics import is_motion, requirements
from symbolic_bath.reading.documents.shapes import quantities
from symbolic_bath.reading.documents.trials import Trial, tried
from symbolic_bath.reading.judging import Clock
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.parsing.faults import BeyondError, ReadError
from symbolic_bath.reading.parsing.vocabulary import EQUALITIES

Identity = tuple[int, str]

# Reading and deciding keep the clock themselves; this margin is for what lies between.
_GRACE = 1.2


@dataclass(frozen=True)
class Ruling:
    """The outcome of a link, with what is needed to relate it to the others.

    `used` are the definitions that it needs, and `tested` those that only one side needs. It may
    rest on the equation numbered `cites`. `open_names` are the quantities that it leaves open,
    and which it restricts if it `is_constraint`.
    """

    outcome: Outcome
    used: frozenset[Identity] = frozenset()
    tested: frozenset[Identity] = frozenset()
    cites: int | None = None
    open_names: frozenset[str] = frozenset()
    is_constraint: bool = False


def examine(claim: Claim, seconds: float, citable: Sequence[Equation] = ()) -> Ruling:
    """Judge one link within about `seconds`."""
    try:
        return within(_GRACE * seconds, lambda: _examined(claim, Clock(seconds), citable))
    except TimeLimitError:
        return Ruling(Outcome("undecided", f"the time limit of {seconds:g} s was reached"))
    except (InputError, LimitError, UnsupportedError) as error:
        verdict = "unread" if isinstance(error, LimitError) else "undecided"
        return Ruling(Outcome(verdict, error.cause if isinstance(error, ReadError) else str(error)))
    except (RecursionError, MemoryError):
        return Ruling(Outcome("undecided", "the equation is too large to be worked out"))
    except Exception as error:
        return Ruling(Outcome("undecided", reported_failure("the check", error)))


def _examined(claim: Claim, clock: Clock, citable: Sequence[Equation]) -> Ruling:
    relation = claim.statement.relations[claim.place].text
    if relation not in EQUALITIES:
        return Ruling(Outcome("undecided", f"only equalities are judged, not {relation}"))
    if not claim.place and claim.glossary.defines(claim.statement):
        ruling = Ruling(_definition(claim))
    elif is_motion(claim):
        ruling = Ruling(Outcome("definition", "an equation of motion"))
    else:
        ruling = _ruling(claim, tried(claim, clock, citable))
    if ruling.outcome.verdict in ("proved", "refuted"):
        return ruling
    statuses = []
    for failure, required in requirements(claim):
        trial = tried(required, clock)
        statuses.append(trial.status)
        if trial.status == "refuted" and _is_firm(claim, trial):
            # No constraint on the symbols excuses this.
            found = _related(_refutation(trial, f"{failure}: "), claim, trial)
            return replace(found, open_names=frozenset())
    if is_motion(claim) and set(statuses) == {"proved"}:
        return Ruling(Outcome("definition", "a master equation, which keeps trace and Hermiticity"))
    return ruling


def _is_firm(claim: Claim, trial: Trial) -> bool:
    return all(claim.glossary.is_firm(entry, claim.equation) for entry in trial.entries)


def _definition(claim: Claim) -> Outcome:
    """A definition claims nothing, but its value must be within the reader's limits."""
    value = claim.sides[1]
    try:
        Interpreter([value], claim.equation.scope.declarations).expr(value)
    except ReadError as error:
        if isinstance(error, LimitError) and not isinstance(error, BeyondError):
            raise
    names = claim.glossary.names_defined(claim.statement)
    details = tuple(("defines", name) for name in names)
    return Outcome("definition", "" if names else "it is marked as one", details)


def _ruling(claim: Claim, trial: Trial) -> Ruling:
    link, verdict = trial.link, trial.link.verdict
    if trial.status == "proved":
        methods = (("by", method) for method in verdict.method.split(", "))
        conditions = (("where", str(condition)) for condition in verdict.conditions)
        outcome = Outcome("proved", "", (*methods, *conditions, *_grounds(trial)))
        return _related(outcome, claim, trial)
    if trial.status == "undecided":
        reason = link.beyond.cause if link.beyond else verdict.reason
        advice = tuple(x.advice for x in link.guesses if x.advice and x.advice in reason)
        if "hamiltonian" in reason.lower():
            advice += ("declare the hamiltonian",)
            reason = reason.replace("define it after 'where'", "declare one")
        return Ruling(Outcome("undecided", reason, trial.notes, advice=advice))
    if doubt := next(doubts(claim, trial), None):
        advice = tuple(dict.fromkeys(_advice(name, trial) for name in sorted(link.unknown)))
        ruling = _related(Outcome("undecided", doubt, advice=advice), claim, trial)
        return replace(ruling, is_constraint=_is_firm(claim, trial))
    return _related(_refutation(trial), claim, trial)


def _advice(name: str, trial: Trial) -> str:
    for mode in modes_of(trial.sides):
        if mode.name == name.partition("_")[0]:
            return f"declare {mode.name} as a {mode.species}"
    return f"declare {name} as a number or an operator, or define it"


def _refutation(trial: Trial, failure: str = "") -> Outcome:
    example = trial.link.verdict.counterexample
    assert example is not None
    case = [("with the", trial.link.case)] * bool(trial.link.case)
    return Outcome("refuted", f"{failure}{example}", (*case, *_grounds(trial)), example.as_json())


def _grounds(trial: Trial) -> Iterator[tuple[str, str]]:
    """The case, the other equations and, if any name was guessed, the reading of a verdict."""
    yield from trial.notes
    for entry in sorted(trial.entries, key=lambda x: x.identity):
        if entry.origin:
            yield "using", "the text before " * entry.is_inline + entry.origin.name
    if trial.cites:
        yield "using", trial.cites.name
    if trial.link.unknown:
        yield from (("reading", f"[{line}]") for line in trial.link.verdict.assumptions)


def _related(outcome: Outcome, claim: Claim, trial: Trial) -> Ruling:
    used = frozenset(entry.identity for entry in trial.entries)
    left, right = ({entry.identity for entry in claim.entries([side])} for side in claim.sides)
    cites = trial.cites.number if trial.cites else None
    return Ruling(outcome, used, used - (left & right), cites, frozenset(quantities(trial.sides)))
