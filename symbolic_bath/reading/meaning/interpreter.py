"""From syntax trees to expressions, under declarations and the usual readings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.modes import SPIN, Mode
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.reading.meaning import arithmetic, binders, functions
from symbolic_bath.reading.meaning.context import NO_CONTEXT, Context, Guess
from symbolic_bath.reading.meaning.declarations import NO_DECLARATIONS, Declarations, keys_of
from symbolic_bath.reading.meaning.domains import NATURAL
from symbolic_bath.reading.meaning.keywords import CONVENTIONS, MODE_KINDS, OPERATOR_KINDS
from symbolic_bath.reading.meaning.kinds import (
    CONSTANTS,
    DISPLACEMENT,
    FUNCTION,
    IDENTITY,
    NUMBER,
    OCCUPATION,
    Kinds,
    are_arguments,
)
from symbolic_bath.reading.meaning.quanta import Quanta
from symbolic_bath.reading.meaning.survey import DOTS, Survey, is_conjugated
from symbolic_bath.reading.meaning.symbols import Symbols
from symbolic_bath.reading.parsing.faults import BeyondError, shallow
from symbolic_bath.reading.parsing.syntax import (
    EMPTY,
    Tree,
    bare,
    combined,
    is_round,
    key,
    name,
    parts,
)
from symbolic_bath.scalars.names import unused_name

_UPRIGHT = {"e": sp.E, "i": sp.I}
_TIMES = frozenset({"t", "tau", "s"})


class Interpreter:
    r"""Reads trees that belong together: the meaning of a name is inferred from all of them.

    As it reads, it collects its `guesses`, the names that are `unknown` since nothing declares
    them, and the `facts` that the notation implies.

    >>> from symbolic_bath.reading.parsing.source import Preamble
    >>> tree = Preamble().read(r"\omega a^\dagger a")[0].sides[0]
    >>> reader = Interpreter([tree])
    >>> reader.expr(tree), sorted(reader.unknown)
    (omega*dagger(a)*a, ['a', 'omega'])
    """

    def __init__(
        self,
        trees: Iterable[Tree],
        declarations: Declarations = NO_DECLARATIONS,
        context: Context = NO_CONTEXT,
    ) -> None:
        self.declarations, self.context = declarations, context
        self.survey = Survey(trees, declarations)
        self.kinds = Kinds(self.survey, declarations, context)
        self.symbols = Symbols(self)
        self.quanta = Quanta(self)
        self.bindings: Mapping[str, sp.Expr] = {}
        self._in_index = False
        self.forget()

    def forget(self) -> None:
        """Start the records afresh."""
        self.guesses: list[Guess] = []
        self.unknown: set[str] = set()
        self.facts: list[Boolean] = []

    def expr(self, tree: Tree) -> sp.Expr:
        """The value of a tree."""
        if (given := self.context.node(tree, self)) is not None:
            return given
        with shallow(tree.at):
            value = (
                self._named(tree, EMPTY) if tree.kind == "name" else arithmetic.value(self, tree)
            )
        return functions.checked(value, tree)

    def scalar(self, tree: Tree) -> sp.Expr:
        """The value of a tree that must be a number."""
        value = self.expr(tree)
        if not value.is_commutative:
            raise BeyondError("an operator is not read in this place", tree.at)
        return value

    def index(self, tree: Tree) -> sp.Expr:
        """The value of an index or a limit, in which every letter is a variable, even i or a."""
        outer, self._in_index = self._in_index, True
        try:
            return self.scalar(tree)
        finally:
            self._in_index = outer

    def ranging(self, tree: Tree, last: int) -> sp.Expr:
        """The value of an index that runs from 1 to `last`."""
        value = self.index(tree)
        if value.is_Symbol and not self.binds(value):
            self.facts += [value >= 1, value <= last]
        return value

    def wrapped(self, tree: Tree, value: sp.Expr) -> sp.Expr:
        """`value` under the powers, daggers and so on that stand on the core of `tree`."""
        return arithmetic.wrapped(self, tree, value)

    @contextmanager
    def binding(self, values: Mapping[str, sp.Expr]) -> Iterator[None]:
        """Let the names with these keys stand for these values."""
        outer, self.bindings = self.bindings, {**self.bindings, **values}
        try:
            yield
        finally:
            self.bindings = outer

    def binds(self, value: sp.Expr) -> bool:
        """Whether `value` depends on the index of a sum that is being read."""
        return value.has(*(bound for bound in self.bindings.values() if bound.is_Symbol))

    def modes(self, names: str) -> tuple[Mode, ...]:
        """The modes that declared names stand for."""
        return tuple(mode for spelling in keys_of(names) for mode in self.quanta.named(spelling))

    @cached_property
    def mode_count(self) -> sp.Symbol:
        """The upper limit of a sum over all modes."""
        spelling = unused_name("M", {key(use.name) for use in self.survey.uses})
        return sp.Symbol(spelling, **NATURAL)

    def note(self, guess: Guess | None) -> None:
        if guess and guess not in self.guesses:
            self.guesses.append(guess)

    def is_given(self, name: Tree) -> bool:
        """Whether a declaration or the context says what a name is."""
        return bool(self.declarations.kind(name) or self.context.role(name))

    def note_unknown(self, name: Tree) -> None:
        if not self.is_given(name):
            self.unknown.add(key(name))

    def vague(self, subject: str, reading: str, advice: str) -> None:
        """Record a reading under which a claim can be proved, but not refuted."""
        self.note(Guess(subject, reading, advice, vague=True))

    def convention(
        self,
        topic: str,
        usual: str = "",
        rivals: Sequence[str] | None = None,
        even: bool = False,
        shown: bool = True,
    ) -> str:
        """The declared choice for a convention, or else the usual one, recorded as a guess."""
        choices = CONVENTIONS[topic]
        if declared := self.declarations.conventions.get(topic):
            self.note(Guess(topic, choices[declared]))
            return declared
        usual = usual or next(iter(choices))
        others = [x for x in (choices if rivals is None else rivals) if x != usual]
        advice = f"set the convention {topic} to {' or '.join([usual, *others])}"
        alternatives = tuple(Declarations(conventions={topic: other}) for other in others)
        self.note(Guess(topic, choices[usual], advice, alternatives, even, shown=shown))
        return usual

    def applied(self, tree: Tree, call: Tree) -> sp.Expr | None:
        """A name with the round brackets after it, or None if those are just a factor."""
        if self._in_index and self.kinds.of(tree).kind != FUNCTION or key(tree) in self.bindings:
            return None
        return self._named(tree, call)

    def without_power(self, tree: Tree) -> Tree:
        """A name without its superscript, unless that is a label."""
        return (
            tree if not tree.sup or self._has_label(tree) else tree.with_children(tree.sub, EMPTY)
        )

    def _has_label(self, tree: Tree) -> bool:
        if (given := self.context.is_label(tree)) is not None:
            return given
        sup, kind = tree.sup, self.kinds.of(tree).kind
        if is_round(sup):
            is_simple = all(entry.kind in ("name", "number", "label") for entry in sup.children)
            if is_simple and any(self.survey.family(entry.text) for entry in sup.children):
                self.vague(key(tree), "a superscript in brackets is a label", "drop the brackets")
            return is_simple and key(tree) != "e"
        if sup.kind == "label":
            return sup.text != r"\top"
        if kind == FUNCTION and tree.text == "L" and tree.sub:
            return sup.kind != "number" or sup.text != "2"
        is_axis = sup.kind == "name" and sup.text in list("xyz") and kind in OPERATOR_KINDS
        return is_axis or kind == SPIN and self.quanta.has_label_above(tree)

    def _named(self, tree: Tree, call: Tree) -> sp.Expr | None:
        conjugated = is_conjugated(tree, self.declarations)
        is_barred = "bar" in tree.marks and tree.text != "n" and not self.declarations.kind(tree)
        if conjugated or is_barred and self.survey.of(tree.without("bar")):
            self.convention("bar", rivals=["name" if conjugated else "conjugate"])
        whole = tree.without(*DOTS, *["bar"] * conjugated)
        plain = self.without_power(whole)
        value = self._application(plain, call) if call else self._meaning(plain)
        if value is None:
            return None
        if order := sum(DOTS.get(mark, 0) for mark in tree.marks):
            time = self.symbols.variable(name("t", tree.at))
            value = binders.differentiated(value, time, sp.Integer(order), tree)
        if conjugated:
            value = arithmetic.conjugate(self, value, tree)
        if plain.sup or not tree.sup:
            return value
        if call and value.is_commutative and self.expr(tree.sup) == -1:
            raise BeyondError("this may be an inverse function: write a fraction", tree.at)
        return arithmetic.raised(self, value, tree.sup)

    def _meaning(self, tree: Tree) -> sp.Expr:
        if tree.marks == ("mathrm",) and key(tree) in _UPRIGHT and not self._in_index:
            return _UPRIGHT[key(tree)]
        if key(tree) in self.bindings and "hat" not in tree.marks and not tree.sup:
            return self.bindings[key(tree)] if self._in_index else self.symbols.value(tree)
        if (given := self.context.meaning(tree, self)) is not None:
            return given
        kind, guess = self.kinds.of(tree)
        if self._in_index and not tree.sup and "hat" not in tree.marks and kind != OCCUPATION:
            return self.symbols.variable(tree)
        self.note(guess)
        if kind == IDENTITY:
            return sp.S.One
        if kind in (FUNCTION, DISPLACEMENT) and not self.variables_of(tree):
            raise BeyondError(f"{key(tree)} is a function, but has no argument here", tree.at)
        if kind in (NUMBER, FUNCTION):
            return self.symbols.value(self._with_label_below(tree))
        self.note_unknown(tree)
        if kind in MODE_KINDS:
            return self.quanta.spin(tree) if kind == SPIN else self.quanta.ladder(tree, kind)
        return (
            self.quanta.occupation(tree)
            if kind == OCCUPATION
            else self.quanta.arbitrary(tree, kind)
        )

    def _with_label_below(self, tree: Tree) -> Tree:
        if not tree.sup:
            return tree
        self.vague(key(tree), f"the superscript of {key(tree)} is a label", "use a subscript")
        script = combined("list", [*parts("list", tree.sub), tree.sup])
        return tree.with_children(script, EMPTY)

    def _application(self, tree: Tree, call: Tree) -> sp.Expr | None:
        if (given := self.context.application(tree, call.children, self)) is not None:
            return given
        kind, guess = self.kinds.of(tree)
        if kind in (FUNCTION, DISPLACEMENT):
            self.note(guess)
            if kind == FUNCTION:
                return functions.application(self, tree, call.children)
            self.unknown.add(key(tree))
            return functions.displacement(self, tree, call.children)
        is_lone = are_arguments(call)
        could_be_function = key(tree) not in CONSTANTS and not self.kinds.has_operator(call)
        if kind == NUMBER and is_lone and could_be_function and not self.is_given(tree):
            self.vague(key(tree), f"{key(tree)}(...) is a product", f"declare {key(tree)}")
        if kind in (NUMBER, IDENTITY) or self.kinds.has_operator(call):
            return None
        letters = {part.text for part in call.walk() if part.kind == "name"}
        if kind in OPERATOR_KINDS:
            uses = self.survey.of(tree)
            if not is_lone and not all(use.call for use in uses):
                return None
            value = self._meaning(tree)
            return value(*map(self.scalar, call.children)) if isinstance(value, Operator) else None
        has_numbers = any(part.kind == "number" for part in call.walk())
        if is_lone and bare(call).text != "i" or letters and letters <= _TIMES and not has_numbers:
            cause = f"{key(tree)}(...) needs a Hamiltonian: define it after 'where'"
            raise BeyondError(cause, tree.at)
        return None

    def variables_of(self, tree: Tree) -> tuple[sp.Expr, ...]:
        """What a name depends on without showing it, since it has a dot or a derivative."""
        variables = self.survey.varying.get(key(tree), {})
        if variables:
            reading = f"{key(tree)} depends on {', '.join(variables)}"
            self.vague(key(tree), reading, "an equation of motion is no identity")
        return tuple(
            sp.Symbol(x, real=True) if x == key(tree) else self.symbols.variable(y)
            for x, y in sorted(variables.items())
        )
