"""The ruling on each link of one equation, apart from what other equations' verdicts add."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from symbolic_bath.deadline import TimeLimitError, within
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.doubts import CONSTRAINT, doubts, quantities
from symbolic_bath.reading.documents.equations import Equation
from symbolic_bath.reading.documents.findings import Outcome
from symbolic_bath.reading.documents.physics import is_motion, requirements
from symbolic_bath.reading.documents.trials import Trial, tried
from symbolic_bath.reading.faults import ReadError
from symbolic_bath.reading.judging import Clock
from symbolic_bath.reading.vocabulary import EQUALITIES

Identity = tuple[int, str]

# Reading and solving keep the clock themselves; this is for what lies between.
_GRACE = 1.2


@dataclass(frozen=True)
class Ruling:
    """The outcome of a link, with what is needed to relate it to the others.

    `used` are the definitions that it needs, and `tested` those that only one side needs. It may
    rest on the equation numbered `cites`. `open_names` are the quantities that it leaves open.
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
        cause = error.cause if isinstance(error, ReadError) else str(error)
        return Ruling(
            Outcome("undecided" if isinstance(error, UnsupportedError) else "unread", cause)
        )
    except (RecursionError, MemoryError):
        return Ruling(Outcome("undecided", "the equation is too large to be worked out"))


def _examined(claim: Claim, clock: Clock, citable: Sequence[Equation]) -> Ruling:
    relation = claim.statement.relations[claim.place].text
    if relation not in EQUALITIES:
        return Ruling(Outcome("undecided", f"only equalities are judged, not {relation}"))
    if not claim.place and claim.glossary.defines(claim.statement):
        ruling = Ruling(Outcome("definition", _defined(claim)))
    else:
        ruling = _ruling(claim, tried(claim, clock, citable))
    if ruling.outcome.verdict in ("proved", "refuted"):
        return ruling
    kept = 0
    for failure, required in requirements(claim):
        trial = tried(required, clock)
        kept += trial.status == "proved"
        is_firm = all(claim.glossary.is_firm(x, claim.equation) for x in trial.entries)
        if trial.status == "refuted" and is_firm:
            found = _refuted(claim, trial)
            return replace(
                found, outcome=replace(found.outcome, reason=f"{failure}: {found.outcome.reason}")
            )
    if kept == 2 and is_motion(claim) and not claim.equation.scope.hamiltonian:
        return Ruling(Outcome("definition", "a master equation, which keeps trace and Hermiticity"))
    return ruling


def _defined(claim: Claim) -> str:
    names = claim.glossary.names_defined(claim.statement)
    return f"defines {', '.join(names)}" if names else "is marked as a definition"


def _ruling(claim: Claim, trial: Trial) -> Ruling:
    link, verdict = trial.link, trial.link.verdict
    if trial.status == "proved":
        how = [f"by {verdict.method}", *_grounds(trial), *map(str, verdict.conditions)]
        return _with_grounds(Outcome("proved", "; ".join([*how, *_reading(trial)])), claim, trial)
    if trial.status == "undecided":
        reason = link.beyond.cause if link.beyond else verdict.reason
        advice = tuple(x.advice for x in link.guesses if x.advice and x.advice in reason)
        return Ruling(Outcome("undecided", "; ".join([reason, *trial.notes]), advice=advice))
    if doubt := next(doubts(claim, trial), None):
        advice = tuple(f"declare {name}" for name in sorted(link.unknown))
        ruling = _with_grounds(Outcome("undecided", doubt, advice=advice), claim, trial)
        return replace(ruling, is_constraint=doubt == CONSTRAINT or bool(link.unknown))
    return _refuted(claim, trial)


def _refuted(claim: Claim, trial: Trial) -> Ruling:
    example = trial.link.verdict.counterexample
    assert example is not None
    case = [f"with the {trial.link.case}"] * bool(trial.link.case)
    reason = "; ".join([str(example), *case, *_grounds(trial), *_reading(trial)])
    return _with_grounds(Outcome("refuted", reason, example.as_json()), claim, trial)


def _grounds(trial: Trial) -> list[str]:
    origins = (entry.origin for entry in sorted(trial.entries, key=lambda x: x.identity))
    sources = dict.fromkeys(x.name for x in (*origins, trial.cites) if x)
    return [*trial.notes, *[f"using {', '.join(sources)}"] * bool(sources)]


def _reading(trial: Trial) -> list[str]:
    """How the names were read, if any was guessed."""
    assumptions = trial.link.verdict.assumptions
    return [f"reading {', '.join(assumptions)}"] if trial.link.unknown and assumptions else []


def _with_grounds(outcome: Outcome, claim: Claim, trial: Trial) -> Ruling:
    used = frozenset(entry.identity for entry in trial.entries)
    left, right = ({entry.identity for entry in claim.entries([side])} for side in claim.sides)
    return Ruling(
        outcome,
        used,
        used - (left & right),
        trial.cites and trial.cites.number,
        _open_names(trial.link.verdict),
    )


def _open_names(verdict: Verdict) -> frozenset[str]:
    sides = (side for side in (verdict.lhs, verdict.rhs) if side is not None)
    return frozenset(name for side in sides for name in quantities(side))
