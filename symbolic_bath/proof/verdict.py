"""The answer to "are these two sides equal?"."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.printing.blocks import Math
from symbolic_bath.printing.latex import latex
from symbolic_bath.printing.markdown import escape_markdown, markdown_inline, markdown_math
from symbolic_bath.proof.counterexample import Counterexample
from symbolic_bath.proof.counterexample_text import counterexample_text
from symbolic_bath.scalars.evidence import Axiom

Status = Literal["proved", "refuted", "undecided"]

JSON_FORMAT = 1
EXIT_STATUS = {"proved": 0, "refuted": 1, "undecided": 3}
_RELATIONS = {"proved": "=", "refuted": r"\ne", "undecided": r"\overset{?}{=}"}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `verify` found. It is true only when its `status` is "proved".

    A proof holds wherever both sides are defined, under `assumptions` (what was stated or read
    into the symbols) and `conditions` (what the proof needs besides); `method` names it and
    `axioms` what it takes for granted. A refutation has a `counterexample` and, where there is
    a simple one, the `difference` of the sides. An undecided verdict gives its `reason`.
    """

    status: Status
    method: str = ""
    assumptions: tuple[str, ...] = ()
    conditions: tuple[Boolean | str, ...] = ()
    axioms: tuple[Axiom, ...] = ()
    counterexample: Counterexample | None = None
    difference: sp.Expr | None = None
    reason: str = ""
    lhs: sp.Expr | None = None
    rhs: sp.Expr | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def as_json(self) -> dict[str, object]:
        """What `symbolic-bath verify --json` prints."""
        conditions = [str(condition) for condition in self.conditions]
        return {
            "format": JSON_FORMAT,
            "verdict": self.status,
            "method": self.method,
            "assumptions": [*self.assumptions, *conditions],
            "conditions": conditions,
            "counterexample": self.counterexample and self.counterexample.as_json(),
            "difference": None if self.difference is None else latex(self.difference),
            "reason": self.reason,
        }

    def _details(self) -> list[tuple[str, list[object]]]:
        details: list[tuple[str, list[object]]] = [
            ("reason", [self.reason]),
            ("counterexample", [self.counterexample]),
            ("left - right", [self.difference]),
            ("where", list(self.conditions)),
            ("assuming", list(self.assumptions)),
        ]
        present = ((name, [x for x in items if x not in (None, "")]) for name, items in details)
        return [(name, items) for name, items in present if items]

    def _headline(self) -> str:
        return f"proved by {self.method}" if self else self.status

    def __repr__(self) -> str:
        rows = (f"  {name}: {'; '.join(map(str, items))}" for name, items in self._details())
        return "\n".join([self._headline(), *rows])

    def _repr_markdown_(self) -> str:
        claim = ""
        if self.lhs is not None:
            tex = f"{latex(self.lhs)} {_RELATIONS[self.status]} {latex(self.rhs)}"
            claim = f"$${markdown_math(tex)}$$\n\n"
        rows = (f"- {name}: {'; '.join(map(_markdown, items))}" for name, items in self._details())
        return f"{claim}**{escape_markdown(self._headline())}**\n\n" + "\n".join(rows)


def _markdown(item: object) -> str:
    if isinstance(item, Counterexample):
        return markdown_inline(counterexample_text(item))
    return markdown_inline([Math(latex(item)) if isinstance(item, sp.Basic) else str(item)])
