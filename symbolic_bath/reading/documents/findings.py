"""The verdict on each display, as text and as JSON."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from symbolic_bath.reading.documents.equations import Equation

# From the worst to the best.
VERDICTS = ("malformed", "refuted", "unread", "undecided", "proved", "definition")
FLAGGED = VERDICTS[:2]
_MOST_ADVICE = 8


@dataclass(frozen=True)
class Outcome:
    """The verdict on one link of a chain, or on a display.

    `details` are pairs such as ("by", "normal ordering"), which are listed under their first words.
    `advice` names declarations that would let it be decided.
    """

    verdict: str
    cause: str = ""
    details: tuple[tuple[str, str], ...] = ()
    counterexample: Mapping[str, object] | None = None
    advice: tuple[str, ...] = ()

    @property
    def reason(self) -> str:
        listed = defaultdict(list)
        for heading, item in dict.fromkeys(self.details):
            listed[heading].append(item)
        phrases = (f"{heading} {', '.join(items)}".strip() for heading, items in listed.items())
        return "; ".join(filter(None, (self.cause, *phrases)))


@dataclass(frozen=True)
class Finding:
    """A display, with the worst outcome of its links."""

    equation: Equation
    outcome: Outcome

    @property
    def label(self) -> str | None:
        return next(iter(self.equation.display.labels), None)

    @property
    def place(self) -> str:
        return f"{self.equation.display.file}:{self.equation.display.line}"

    def __str__(self) -> str:
        fields = (self.place, self.label or "-", self.outcome.verdict, self.outcome.reason)
        return "".join(x if x.isprintable() else " " for x in ": ".join(fields))

    def as_json(self) -> dict[str, object]:
        return {
            "label": self.label,
            "file": self.equation.display.file,
            "line": self.equation.display.line,
            "verdict": self.outcome.verdict,
            "reason": self.outcome.reason,
            "counterexample": self.outcome.counterexample,
        }


def worst(outcomes: Iterable[Outcome]) -> Outcome:
    """The worst verdict, with the reasons of all that have it, or the first for an open one."""
    first, *others = sorted(outcomes, key=lambda outcome: VERDICTS.index(outcome.verdict))
    alike = [first, *(outcome for outcome in others if outcome.verdict == first.verdict)]
    shown = [first] if first.verdict in ("undecided", "unread") else alike
    return Outcome(
        first.verdict,
        "; ".join(dict.fromkeys(outcome.cause for outcome in shown if outcome.cause)),
        tuple(detail for outcome in shown for detail in outcome.details),
        first.counterexample,
        tuple(dict.fromkeys(line for outcome in alike for line in outcome.advice)),
    )


def counts(findings: Sequence[Finding]) -> dict[str, int]:
    found = Counter(finding.outcome.verdict for finding in findings)
    return {verdict: found[verdict] for verdict in VERDICTS}


def summary(findings: Sequence[Finding]) -> str:
    numbers = ", ".join(f"{n} {verdict}" for verdict, n in counts(findings).items() if n)
    return f"{displays(len(findings))}: {numbers}" if findings else "no displays were found"


def displays(count: int) -> str:
    return f"{count} display{'s' * (count != 1)}"


def advice(findings: Sequence[Finding]) -> list[tuple[str, int]]:
    """The declarations that would help most, each with the number of displays that lack it."""
    return Counter(line for x in findings for line in x.outcome.advice).most_common(_MOST_ADVICE)
