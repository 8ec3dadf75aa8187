"""Refutations that only repeat an earlier slip, or ignore an earlier constraint."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.examining import Identity, Ruling
from symbolic_bath.reading.documents.findings import Outcome
from symbolic_bath.reading.documents.glossary import Entry
from symbolic_bath.reading.documents.trees import mentions
from symbolic_bath.reading.meaning.inlining import definition

Rulings = Mapping[Claim, Ruling]

# How many slips, and how many constraints, each refutation looks back on.
_REMEMBERED = 40
# A constraint on one symbol is a special case, which holds for so many displays.
_BRIEF = 2


def reported_once(
    rulings: Rulings, ruled: Callable[[Sequence[Claim]], list[Ruling]]
) -> dict[Claim, Outcome]:
    """The outcome of each claim, in view of the others. `ruled` judges further claims."""
    outcomes = {claim: ruling.outcome for claim, ruling in rulings.items()}
    for claim, constraint in _constrained(rulings):
        reason = f"it is no identity, but may hold under {constraint.equation.name}"
        outcomes[claim] = Outcome("undecided", reason)
    refuted = [claim for claim, outcome in outcomes.items() if outcome.verdict == "refuted"]
    confirmed = {x for y in rulings.values() if y.outcome.verdict == "proved" for x in y.tested}
    echoes = dict(_carried_on(refuted, rulings, confirmed, ruled))
    # A definition that no proof confirms may be the slip, or an equation before it.
    suspects: dict[Identity, Claim] = {}
    for claim in (claim for claim in refuted if claim not in echoes):
        unconfirmed = sorted(x for x in rulings[claim].used - confirmed if x[0] >= 0)
        slip = next((suspects[x] for x in unconfirmed if x in suspects), None)
        if slip is None:
            suspects |= dict.fromkeys(unconfirmed, claim)
        elif slip.equation is not claim.equation:
            echoes[claim] = slip
    for claim, slip in echoes.items():
        reason = f"it fails too, which may follow from the slip at {slip.equation.name}"
        outcomes[claim] = Outcome("undecided", reason)
    return outcomes


def _constrained(rulings: Rulings) -> Iterator[tuple[Claim, Claim]]:
    """The refuted claims that have all the quantities of a constraint before them."""
    constraints: deque[Claim] = deque(maxlen=_REMEMBERED)
    for claim, ruling in rulings.items():
        if ruling.is_constraint and ruling.open_names:
            constraints.append(claim)
        for other in constraints if ruling.outcome.verdict == "refuted" else ():
            names, here, there = rulings[other].open_names, claim.equation, other.equation
            lasts = here.sees(there) and (len(names) > 1 or here.number - there.number <= _BRIEF)
            if lasts and names <= ruling.open_names and other.statement is not claim.statement:
                yield claim, other


def _carried_on(
    refuted: Sequence[Claim],
    rulings: Rulings,
    confirmed: Collection[Identity],
    ruled: Callable[[Sequence[Claim]], list[Ruling]],
) -> Iterator[tuple[Claim, Claim]]:
    """The refuted claims that may hold once another refuted one is believed, each with that."""
    spoiled = {
        (slip.equation.number, name): slip
        for slip in refuted
        for name in slip.glossary.names_defined(slip.statement)
    }
    retrials: list[tuple[Claim, Claim, tuple[str, ...]]] = []
    for place, claim in enumerate(refuted):
        here = claim.equation
        sources = (
            spoiled[x] for x in sorted(rulings[claim].used & spoiled.keys()) if x not in confirmed
        )
        recent = refuted[max(0, place - _REMEMBERED) : place]
        slips = [
            x
            for x in reversed(recent)
            if x.equation is not here and here.shares_section(x.equation)
        ]
        if (source := next(sources, None)) and source.equation is not here:
            if source.equation.number > here.number:
                yield claim, source
            else:
                retrials.append((claim, source, ("proved", "undecided")))
        elif same := next((x for x in slips if set(x.sides) == set(claim.sides)), None):
            yield claim, same
        elif slip := next((x for x in slips if _believed(x, claim)), None):
            retrials.append((claim, slip, ("proved",)))
    again = ruled([replace(claim, instead=_believed(slip)) for claim, slip, _ in retrials])
    for (claim, slip, excusing), ruling in zip(retrials, again, strict=True):
        if ruling.outcome.verdict in excusing:
            yield claim, slip


def _believed(slip: Claim, user: Claim | None = None) -> tuple[Entry, ...]:
    """The ends of a refuted chain as a definition, if they make one that `user` mentions."""
    found = definition(slip.statement.sides[0], slip.statement.sides[-1])
    if not found or user and all(found.indices(x) is None for x in mentions(*user.sides)):
        return ()
    return (Entry(found),)
