"""A titled chain of checked steps, with prose between them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.operators import as_modes
from symbolic_bath.errors import InputError, LimitError
from symbolic_bath.printing import blocks
from symbolic_bath.printing.declarations import Declarer
from symbolic_bath.printing.document import fragment
from symbolic_bath.printing.latex import Printer, printable
from symbolic_bath.printing.markdown import markdown
from symbolic_bath.printing.marks import unmarked
from symbolic_bath.proof.deriving.context import Context, Rule
from symbolic_bath.proof.deriving.formula import Formula
from symbolic_bath.proof.deriving.observer import observer
from symbolic_bath.proof.deriving.steps import DEFINITION, Step, StepError, note_of
from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Proof

_SECONDS_PER_LINK = 60.0


class Derivation:
    """A derivation in which every displayed equation is checked as it is added.

    `name` names its file and prefixes its labels. `subsystems` gives letters to sets of modes,
    for the subscripts of traces and kets. Each link has `timeout` seconds.

    >>> from symbolic_bath import boson, commutator, dagger, operator
    >>> a, N = boson("a"), operator("N")
    >>> d = Derivation("The number operator")
    >>> _ = d.define("number", N, dagger(a) * a)
    >>> d.step("lowering", commutator(N, a), -a).verdict
    'proved'
    """

    def __init__(
        self,
        title: str,
        name: str | None = None,
        *,
        subsystems: Mapping[str, object] | None = None,
        timeout: float | None = _SECONDS_PER_LINK,
    ) -> None:
        self.title = _text(title, "the title")
        self.name = _slug(_text(name, "the name") if name else title.lower()) or "derivation"
        self.steps: list[Step] = []
        self.exports: dict[str, Formula] = {}
        self._subsystems = {frozenset(as_modes(x)): key for key, x in (subsystems or {}).items()}
        self._declarer = Declarer(self._subsystems)
        self._timeout = timeout
        self._context = Context()
        self._blocks: list[blocks.Block] = []
        self._rules: dict[Step, Rule] = {}
        observer().started(self)

    def text(self, *parts: object) -> None:
        """Add a paragraph: strings as plain text, expressions inline, and steps as references."""
        self._blocks.append(blocks.Paragraph(tuple(map(self._inline, parts))))

    def heading(self, text: str) -> None:
        """Add an unnumbered heading."""
        self._blocks.append(blocks.Heading(_text(text, "a heading")))

    def assume(self, *facts: Boolean) -> None:
        """Take relations for granted from here on, and say so in the text."""
        shown = blocks.listed(map(self._math, Assumptions(facts).facts), "and")
        self._context.assume(facts)
        if shown:
            self._blocks.append(blocks.Paragraph(("From here on we assume", *shown, ".")))

    def define(self, label: str, name: object, value: object) -> Step:
        """Let a symbol, a function such as `mu(t)` or an operator stand for `value`."""
        with self._adding(label):
            sides = adopt(name, "the name"), adopt(value, "the value")
            definition = self._context.define(*sides)
        step = self._show(Step(label, sides, DEFINITION, DEFINITION), r"\equiv")
        self._rules[step] = definition
        return step

    def step(
        self,
        label: str,
        *sides: object,
        using: Step | Sequence[Step] = (),
        assume: Boolean | Sequence[Boolean] = (),
        allow_undecided: bool = False,
    ) -> Step:
        """Prove and display a chain of equal `sides`, or raise `StepError`.

        Each step in `using` replaces its left side by its right side, in the order given; one
        that says ⟨n|X|m⟩ = ⟨n|Y|m⟩ for all n and m also replaces X by Y.
        `assume` holds for this step alone. With `allow_undecided`, a step that is neither proved
        nor refuted is printed as not proved, and cannot be used later.
        """
        accepted = {"proved", "undecided"} if allow_undecided else {"proved"}
        return self._check(label, sides, _several(using), _several(assume), accepted)

    def refute(
        self, label: str, lhs: object, rhs: object, assume: Boolean | Sequence[Boolean] = ()
    ) -> Step:
        """Display lhs ≠ rhs with a computed counterexample, or raise `StepError`."""
        return self._check(label, (lhs, rhs), (), _several(assume), {"refuted"})

    def rewrite(self, expr: object, using: Step | Sequence[Step]) -> sp.Expr:
        """`expr` after the replacements that `step` would make. Nothing is displayed."""
        rules = [self._rule(step) for step in _several(using)]
        return self._context.rewritten(adopt(expr), rules)[0]

    def export(
        self, name: str, *, args: Iterable[sp.Symbol], expr: object, function: str | None = None
    ) -> None:
        """Offer `expr`, or the right side of a step, to `symbolic-bath export` as `name`."""
        conditions: tuple[Boolean | str, ...] = self._context.facts
        if isinstance(expr, Step):
            self._rule(expr)
            conditions, expr = (*conditions, *expr.conditions), expr.rhs
        value = self._context.unfolded(adopt(expr))
        if isinstance(value, MatrixLiteral):
            value = sp.ImmutableMatrix(value.rows)
        self.exports[name] = Formula(function or name, tuple(args), value, conditions)

    def latex(self) -> str:
        r"""This derivation as one section, ready for `\input`."""
        return fragment(section_of(self))

    def __repr__(self) -> str:
        return f"<Derivation {self.name}: {len(self.steps)} steps>"

    def _repr_markdown_(self) -> str:
        return markdown(section_of(self))

    def _check(
        self,
        label: str,
        given: Sequence[object],
        using: Sequence[Step],
        assume: Sequence[Boolean],
        accepted: set[str],
        theorem: Proof | None = None,
    ) -> Step:
        links: list[Verdict] = []
        doubted = "refuted" in accepted
        with self._adding(label):
            if len(given) < 2:
                raise InputError(f"a step needs at least two sides, not {len(given)}")
            sides = tuple(adopt(side, f"side {i}") for i, side in enumerate(given, 1))
            rules = [self._rule(step) for step in using]
            facts = Assumptions(assume).facts
            for lhs, rhs in pairwise(sides):
                link = self._context.check(lhs, rhs, rules, facts, self._timeout, theorem, doubted)
                links.append(link)
                if links[-1].status not in accepted:
                    break
        step = _summary(label, sides, facts, links)
        if step.verdict not in accepted:
            place = f", link {len(links)} of {len(sides) - 1}," if len(sides) > 2 else ""
            surprise = "should be refuted, but " if doubted else ""
            error = StepError(f"step {label}{place} {surprise}is {links[-1]}", step)
            observer().failed(self, error)
            raise error
        step = self._show(step, r"\ne" if step.verdict == "refuted" else "=", using, facts)
        if step.verdict == "proved":
            needs = (x for x in step.conditions if x not in facts)
            self._rules[step] = self._context.lemma(step.lhs, step.rhs, facts, needs)
        return step

    @contextmanager
    def _adding(self, label: str) -> Iterator[None]:
        """Check that the label is new, and put it in front of any error."""
        if not _slug(_text(label, "a label")):
            raise InputError(f"the label {label!r} needs a letter or a digit")
        if any(self._key(label) == self._key(step.label) for step in self.steps):
            raise InputError(f"the label {label!r} is already used in {self.name}")
        observer().checking(self, label)
        try:
            yield
        except (InputError, LimitError) as error:
            kind = InputError if isinstance(error, InputError) else LimitError
            raise kind(f"step {label}: {error}") from None

    def _rule(self, step: Step) -> Rule:
        if not isinstance(step, Step) or step not in self._rules:
            shown = step.label if isinstance(step, Step) else step
            raise InputError(f"{shown} is not a definition or a proved step of this derivation")
        return self._rules[step]

    def _key(self, label: str) -> str:
        return f"{self.name}:{_slug(label)}"

    def _show(
        self, step: Step, relation: str, using: Sequence[Step] = (), given: Sequence[Boolean] = ()
    ) -> Step:
        printer = Printer(step.sides, self._subsystems)
        cited = [blocks.Reference(self._key(other.label)) for other in using]
        note = note_of(step, cited, self._math)
        sides = tuple(map(printer.print, step.sides))
        declarations = self._declarer.before(step.sides, self._context.facts, given)
        display = blocks.Display(self._key(step.label), sides, relation, note, declarations)
        self._blocks.append(display)
        self.steps.append(replace(step, _display=display))
        return self.steps[-1]

    def _math(self, value: object) -> blocks.Math:
        expr = printable(value)
        return blocks.Math(unmarked(Printer([expr], self._subsystems).print(expr)))

    def _inline(self, part: object) -> blocks.Inline:
        if isinstance(part, Step):
            return blocks.Reference(part._display.key if part._display else _slug(part.label))
        return part if isinstance(part, str) else self._math(part)


def add_consequence(
    derivation: Derivation,
    label: str,
    sides: Sequence[sp.Expr],
    proof: Proof,
    using: Sequence[Step] = (),
) -> Step:
    """Add a step that follows from a theorem whose hypotheses the library has checked."""
    return derivation._check(label, sides, using, (), {"proved"}, proof)


def section_of(derivation: Derivation) -> blocks.Section:
    """What is printed of a derivation."""
    return blocks.Section(derivation.name, derivation.title, tuple(derivation._blocks))


def _summary(
    label: str, sides: tuple[sp.Expr, ...], facts: Sequence[Boolean], links: Sequence[Verdict]
) -> Step:
    statuses = {link.status for link in links}
    verdict = next(status for status in ("refuted", "undecided", "proved") if status in statuses)
    methods = dict.fromkeys(x for link in links for x in link.method.split(", ") if x)
    conditions = dict.fromkeys([*facts, *(x for link in links for x in link.conditions)])
    method = ", ".join(methods) if verdict == "proved" else links[-1].method
    return Step(label, sides, verdict, method, tuple(conditions), tuple(links))


def _several(items: object) -> tuple:
    return tuple(items) if isinstance(items, list | tuple) else (items,)


def _text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be a string, not {value!r}")
    return value


def _slug(text: str) -> str:
    """Text that is safe in a LaTeX label and as a file name."""
    return re.sub(r"[^A-Za-z0-9_]+", "-", text).strip("-")[:80]
