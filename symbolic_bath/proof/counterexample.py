"""The search for a counterexample: the only source of the verdict "refuted"."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp

from symbolic_bath.errors import InputError
from symbolic_bath.proof.evaluation.claim import Claim
from symbolic_bath.proof.evaluation.display import (
    basis_note,
    digits_to_tell_apart,
    shown,
    shown_sample,
)
from symbolic_bath.proof.evaluation.resources import Unreadable
from symbolic_bath.proof.evaluation.search import EFFORTS, Finding, Hunt
from symbolic_bath.proof.evaluation.space import ABSENT, ROW, SYSTEM, Space
from symbolic_bath.proof.evaluation.vectors import State
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions


@dataclass(frozen=True)
class Counterexample:
    """Values that satisfy the assumptions, and the two sides there.

    `values` holds the symbols, then the sample functions and matrices. `where` is the component
    that differs, with `{}` for the side, as in "<0|{}|1>". `note` explains the basis.
    """

    values: dict[str, sp.Basic]
    where: str
    lhs: sp.Expr
    rhs: sp.Expr
    note: str = ""

    def __str__(self) -> str:
        point = ", ".join(f"{name} = {_text(value)}" for name, value in self.values.items())
        left, right = (self.where.format(side) for side in ("lhs", "rhs"))
        sides = f"{left} = {_text(self.lhs)} but {right} = {_text(self.rhs)}"
        return (f"{point}: " if point else "") + sides + (f" ({self.note})" if self.note else "")

    def as_json(self) -> dict[str, object]:
        """The fields as text, and the whole sentence."""
        return {
            "values": {name: _text(value) for name, value in self.values.items()},
            "where": self.where.format("side"),
            "lhs": _text(self.lhs),
            "rhs": _text(self.rhs),
            "text": str(self),
        }


class Search(NamedTuple):
    """A counterexample, or else the number of points at which the sides agreed.

    If they could be compared at no point, `reason` says why.
    """

    counterexample: Counterexample | None
    agreed: int
    reason: str


def find_counterexample(
    lhs: sp.Expr, rhs: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS, effort: str = "quick"
) -> Search:
    """Look for the simplest values that satisfy the assumptions and make the sides differ.

    `effort` is "quick" or "full". Sides of different types raise `InputError`.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> print(find_counterexample(a * dagger(a), dagger(a) * a).counterexample)
    <0|lhs|0> = 1 but <0|rhs|0> = 0
    """
    if effort not in EFFORTS:
        raise InputError(f"effort must be one of {', '.join(EFFORTS)}, not {effort!r}")
    try:
        hunt = Hunt(Claim(lhs, rhs, assumptions.facts), EFFORTS[effort])
        finding = hunt.run()
    except Unreadable as obstacle:
        return Search(None, 0, str(obstacle))
    if finding:
        return Search(_reported(finding), 0, "")
    return Search(None, hunt.agreed, "" if hunt.agreed else hunt.obstacle)


def _reported(finding: Finding) -> Counterexample:
    comparison, entry = finding.comparison, finding.entry
    model, space = comparison.model, comparison.space
    solved = comparison.claim.solutions(comparison.variant).symbols
    values = {
        symbol.name: shown(comparison.bindings[symbol]) if symbol in solved else number
        for symbol, number in comparison.values.items()
    }
    for function, calls in sorted(model.calls.items(), key=lambda item: item[0].__name__):
        formula = model.formula(function, len(next(iter(calls))))
        names = [sp.Symbol(variable.name) for variable in formula.variables]
        body = formula.expr.xreplace(dict(zip(formula.variables, names, strict=True)))
        values[f"{function}({', '.join(map(str, names))})"] = body
    samples = sorted(model.samples, key=lambda sample: sample.name)
    values.update(map(shown_sample, samples))
    notes = [_mode_order(entry.source, entry.target, space)]
    notes.append(basis_note(samples, bool(space.bosons)))
    digits = digits_to_tell_apart(entry.lhs, entry.rhs)
    sides = shown(entry.lhs, digits), shown(entry.rhs, digits)
    where = _component(entry.source, entry.target, space)
    return Counterexample(values, where, *sides, "; ".join(filter(None, notes)))


def _component(source: State, target: State, space: Space) -> str:
    def levels(state: State, slots: list[int], first: int) -> str:
        return ",".join(str(state[slot] + first) for slot in slots if state[slot] != ABSENT)

    rows = [slot for slot, site in enumerate(space.sites) if site[0] == ROW]
    index = ",".join(filter(None, (levels(target, rows, 1), levels(source, rows, 1))))
    bra, ket = levels(target, space.whole, 0), levels(source, space.whole, 0)
    return (bra and f"<{bra}|") + "{}" + (index and f"[{index}]") + (ket and f"|{ket}>")


def _mode_order(source: State, target: State, space: Space) -> str:
    slots = [slot for slot in space.whole if max(source[slot], target[slot]) != ABSENT]
    sites = [space.sites[slot] for slot in slots]
    if len(sites) < 2 or all(site[0] == SYSTEM for site in sites):
        return ""
    names = (name + (str(list(index)) if index else "") for _, name, index in sites)
    return f"modes {', '.join(names)}"


def _text(value: sp.Basic) -> str:
    if isinstance(value, sp.MatrixBase):
        return str(value.tolist() if value.cols > 1 else list(value))
    return sp.sstr(value, full_prec=False)
