"""Refutations that only repeat an earlier slip, or ignore an earlier constraint."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.examining import Identity, Ruling
from symbolic_bath.reading.documents.findings import Outcome
from symbolic_bath.reading.documents.glossary import Entry
from symbolic_bath.reading.documents.trees import mentions
from symbolic_bath.reading.inlining import definition

_NEARBY = 40


def reported_once(
    rulings: Mapping[Claim, Ruling], ruled: Callable[[Sequence[Claim]], list[Ruling]]
) -> dict[Claim, Outcome]:
    """The outcome of each claim, in view of the others. `ruled` judges further claims."""
    outcomes = {claim: ruling.outcome for claim, ruling in rulings.items()}
    for claim, reason in _constrained(rulings):
        outcomes[claim] = Outcome("undecided", reason)
    refuted = [claim for claim, outcome in outcomes.items() if outcome.verdict == "refuted"]
    retrials = list(_retrials(refuted, rulings))
    again = ruled([variant for _, _, variant in retrials])
    for (claim, slip, _), ruling in zip(retrials, again, strict=True):
        if ruling.outcome.verdict == "proved":
            outcomes[claim] = _echo(slip)
    confirmed = {x for y in rulings.values() if y.outcome.verdict == "proved" for x in y.tested}
    suspects: dict[Identity, Claim] = {}
    for claim in sorted(refuted, key=lambda x: not _is_in_definition(x)):
        if outcomes[claim].verdict != "refuted":
            continue
        unconfirmed = sorted(x for x in rulings[claim].used - confirmed if x[0] >= 0)
        if slip := next((suspects[x] for x in unconfirmed if x in suspects), None):
            if slip.equation is not claim.equation:
                outcomes[claim] = _echo(slip)
        else:
            suspects |= dict.fromkeys(unconfirmed, claim)
    return outcomes


def _echo(slip: Claim) -> Outcome:
    return Outcome(
        "undecided", f"it fails too, which may follow from the slip at {slip.equation.name}"
    )


def _is_in_definition(claim: Claim) -> bool:
    return claim.glossary.defines(claim.statement)


def _constrained(rulings: Mapping[Claim, Ruling]) -> Iterator[tuple[Claim, str]]:
    """The refuted claims that have all the quantities of a constraint before them."""
    constraints: dict[frozenset[str], Claim] = {}
    for claim, ruling in rulings.items():
        if ruling.is_constraint and ruling.open_names:
            constraints[ruling.open_names] = claim
        for names, other in constraints.items() if ruling.outcome.verdict == "refuted" else ():
            if names <= ruling.open_names and claim.equation.sees(other.equation):
                if other.statement is not claim.statement:
                    yield claim, f"it is no identity, but may hold under {other.equation.name}"


def _retrials(
    refuted: Sequence[Claim], rulings: Mapping[Claim, Ruling]
) -> Iterator[tuple[Claim, Claim, Claim]]:
    """Each refuted claim, with an earlier slip of its section, and as it reads if that is true."""
    for place, claim in enumerate(refuted):
        for slip in reversed(refuted[max(0, place - _NEARBY) : place]):
            here, there = claim.equation, slip.equation
            is_near = here.shares_section(there) or _is_in_definition(slip)
            if there is here or not is_near or not here.sees(there):
                continue
            if set(slip.sides) == set(claim.sides):
                yield claim, slip, claim.with_sides(claim.sides[0], claim.sides[0])
                break
            believed = definition(slip.statement.sides[0], slip.statement.sides[-1])
            if believed and any(believed.indices(x) is not None for x in mentions(*claim.sides)):
                yield claim, slip, replace(claim, instead=(Entry(believed),))
                break
