"""The record of one step of a derivation, and the note printed under it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.errors import SymbolicBathError
from symbolic_bath.printing.blocks import Display, Inline, Math, Reference, listed
from symbolic_bath.printing.markdown import markdown_block
from symbolic_bath.proof.counterexample_text import counterexample_text
from symbolic_bath.proof.deriving.context import SUBSTITUTION
from symbolic_bath.proof.verdict import Verdict

DEFINITION = "definition"
# Nearly every proof ends with these, so a note names them only if there is nothing else.
_ROUTINE = (
    "exact arithmetic",
    "comparing ",
    "writing out",
    "case analysis",
    "powers of a monomial",
)


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """A displayed chain of `sides`, and the verdict of each link.

    `verdict` is "proved", "refuted", "undecided" or "definition".
    """

    label: str
    sides: tuple[sp.Expr, ...]
    verdict: str
    method: str = ""
    conditions: tuple[Boolean | str, ...] = ()
    links: tuple[Verdict, ...] = ()
    _display: Display | None = field(default=None)

    @property
    def lhs(self) -> sp.Expr:
        return self.sides[0]

    @property
    def rhs(self) -> sp.Expr:
        return self.sides[-1]

    def as_json(self) -> dict[str, object]:
        """This step's entry in `report.json`."""
        entry: dict[str, object] = {
            "label": self.label,
            "verdict": self.verdict,
            "method": self.method,
            "conditions": [str(condition) for condition in self.conditions],
            "axioms": list(dict.fromkeys(x.value for link in self.links for x in link.axioms)),
        }
        if self.links and (last := self.links[-1]).counterexample:
            entry["counterexample"] = last.counterexample.as_json()
        elif self.verdict == "undecided":
            entry["reason"] = next(link.reason for link in self.links if not link)
        return entry

    def __repr__(self) -> str:
        return f"{self.label} ({self.verdict}): {' = '.join(map(str, self.sides))}"

    def _repr_markdown_(self) -> str | None:
        return markdown_block(self._display, []) if self._display else None


class StepError(SymbolicBathError):
    """A step of a derivation did not get the verdict that it claims. See `step` and `verdict`."""

    def __init__(self, message: str, step: Step) -> None:
        super().__init__(message)
        self.step = step
        self.verdict = step.links[-1]

    def __reduce__(self) -> tuple[type, tuple[str, Step]]:
        return StepError, (str(self), self.step)


def note_of(
    step: Step, cited: Sequence[Reference], math: Callable[[sp.Basic], Math]
) -> tuple[Inline, ...]:
    """How the step was checked, and what it rests on."""
    if step.verdict == DEFINITION:
        return ()
    last = step.links[-1]
    if last.counterexample:
        return ("Counterexample:", *counterexample_text(last.counterexample), ".")
    if step.verdict == "undecided":
        return ("NOT PROVED:", next(link.reason for link in step.links if not link), ".")
    methods = [method for method in step.method.split(", ") if method != SUBSTITUTION]
    telling = [method for method in methods if not method.startswith(_ROUTINE)] or methods[:1]
    note: list[Inline] = ["Proved"]
    # A prover may have succeeded without the cited steps.
    if cited and SUBSTITUTION in step.method:
        note += ["from", *listed(cited)]
    if telling:
        note += ["by", *listed(telling)]
    if step.conditions:
        shown = (x if isinstance(x, str) else math(x) for x in step.conditions)
        note += [". Conditions:", *listed(shown, ";")]
    axioms = dict.fromkeys(x.value for link in step.links for x in link.axioms)
    if axioms:
        note += [". Rests on:", *listed(axioms, ";")]
    return (*note, ".")
