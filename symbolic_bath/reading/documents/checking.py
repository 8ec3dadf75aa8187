"""The findings on a whole manuscript: every link examined, and then each slip reported once."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from symbolic_bath.reading.documents import echoes
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.doubts import is_remark
from symbolic_bath.reading.documents.equations import Equation
from symbolic_bath.reading.documents.examining import Ruling, examine
from symbolic_bath.reading.documents.findings import Finding, Outcome, worst
from symbolic_bath.reading.documents.glossary import Glossary
from symbolic_bath.reading.documents.slips import Proofreader, is_bracket_slip
from symbolic_bath.workers import completed

# A worker that ignores its time limit is stopped after this many times that limit.
_PATIENCE = 2.0
_RETRIAL_SHARE = 0.3
# A link under a declared Hamiltonian or size is tried in several forms, so it gets more time.
_SEVERAL_FORMS = 3.0
_STOPPED = Ruling(Outcome("undecided", "the work ran out of time or memory, and was stopped"))


def check(
    equations: Sequence[Equation],
    seconds: float,
    workers: int = 0,
    show: Callable[[str], None] = lambda text: None,
) -> list[Finding]:
    """One finding for each equation, with `seconds` for each link. `show` gets the progress."""
    glossary = Glossary(equations)
    proofreader = Proofreader(equations, glossary)
    outcomes = {x: list(_at_sight(x, proofreader)) for x in equations}
    claims = [claim for x in equations if not outcomes[x] for claim in _claims(x, glossary)]

    def ruled(limit: float, citable: Sequence[Equation], chosen: Sequence[Claim]) -> list[Ruling]:
        limits = {claim: limit * _allowance(claim) for claim in chosen}
        tasks = [partial(examine, claim, limits[claim], citable) for claim in chosen]
        patience = _PATIENCE * max([seconds, *limits.values()]) + 1
        done: dict[int, Ruling | None] = {}
        for number, ruling in completed(tasks, workers, patience):
            done[number] = ruling
            show(f"{len(done)} of {len(tasks)} links: {chosen[number].equation.name}")
        return [done[number] or _STOPPED for number in range(len(tasks))]

    sound = [equation for equation in equations if not outcomes[equation]]
    rulings = dict(zip(claims, ruled(seconds, sound, claims), strict=True))
    while baseless := _baseless(rulings):
        failed = {rulings[claim].cites for claim in baseless}
        sound = [equation for equation in sound if equation.number not in failed]
        rulings |= zip(baseless, ruled(seconds, sound, baseless), strict=True)
    retried = partial(ruled, _RETRIAL_SHARE * seconds, ())
    for claim, outcome in echoes.reported_once(rulings, retried).items():
        outcomes[claim.equation].append(_placed(outcome, claim))
    nothing = Outcome("undecided", "it states no equation")
    return [Finding(x, worst(outcomes[x] or [nothing])) for x in equations]


def _allowance(claim: Claim) -> float:
    scope = claim.equation.scope
    return _SEVERAL_FORMS if scope.hamiltonian or scope.sizes else 1


def _at_sight(equation: Equation, proofreader: Proofreader) -> Iterator[Outcome]:
    if "skip" in equation.setting.directions:
        yield Outcome("undecided", "skipped by a comment")
    elif equation.fault:
        verdict = "malformed" if is_bracket_slip(equation) else "unread"
        line = equation.display.line_of(equation.fault.at)
        is_macro = equation.fault.cause.startswith("unknown command")
        advice = (rf"define {equation.fault.at.text} with \newcommand",) * is_macro
        yield Outcome(verdict, f"line {line}: {equation.fault.cause}", advice=advice)
    else:
        yield from (Outcome("malformed", slip) for slip in proofreader.slips(equation))


def _claims(equation: Equation, glossary: Glossary) -> Iterator[Claim]:
    """Every link, but those of remarks such as `j = 1, ..., N` beside an equation."""
    statements = [x for x in equation.statements if not is_remark(x)] or equation.statements
    for statement in statements:
        places = (i for i in range(len(statement.relations)) if statement.sides[i])
        yield from (Claim(equation, statement, place, glossary) for place in places)


def _baseless(rulings: Mapping[Claim, Ruling]) -> list[Claim]:
    """The claims that rest on an equation which is not proved, and itself rests on none such."""
    verdicts = defaultdict(set)
    for claim, ruling in rulings.items():
        verdicts[claim.equation.number].add(ruling.outcome.verdict)
    unproved = {number for number, found in verdicts.items() if found != {"proved"}}
    baseless = [claim for claim, ruling in rulings.items() if ruling.cites in unproved]
    pending = {claim.equation.number for claim in baseless}
    return [claim for claim in baseless if rulings[claim].cites not in pending]


def _placed(outcome: Outcome, claim: Claim) -> Outcome:
    """An accusation that names the link, if its display has several."""
    statements = claim.equation.statements
    if outcome.verdict != "refuted" or sum(len(x.relations) for x in statements) == 1:
        return outcome
    line = claim.equation.display.line_of(claim.statement.relations[claim.place])
    links = len(claim.statement.relations)
    place = f"link {claim.place + 1} of {links}, " * (links > 1) + f"line {line}"
    return replace(outcome, cause=f"{place}: {outcome.cause}")
