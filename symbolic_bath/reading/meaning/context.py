"""What a reader guesses, and what the text around a formula can tell it instead."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.algebra.modes import Mode
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.parsing.syntax import Tree

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter


@dataclass(frozen=True)
class Guess:
    """A reading that was chosen without a declaration. `advice` says how to settle it.

    Each of `rivals` is another reading, which could save a refuted claim. With `even` they are
    just as likely, so they could also spoil a proof. With `vague` the author may have meant
    something narrower, so that a counterexample shows nothing. A reading that goes without saying
    is not `shown` with a verdict.
    """

    subject: str
    reading: str
    advice: str = ""
    rivals: tuple[Declarations, ...] = ()
    even: bool = False
    vague: bool = False
    shown: bool = True


class Context:
    """Meanings from outside a formula. Each method returns None for what it does not know.

    Names come without their dots, their conjugating bar and their power.
    """

    def role(self, name: Tree) -> str | None:
        """Either "operator" or "number", for a name about which nothing is to be guessed."""
        return None

    def is_label(self, name: Tree) -> bool | None:
        """Whether the superscript of a name is a part of it, rather than a power."""
        return None

    def meaning(self, name: Tree, reader: Interpreter) -> sp.Expr | None:
        """The value of a name."""
        return None

    def application(
        self, name: Tree, arguments: tuple[Tree, ...], reader: Interpreter
    ) -> sp.Expr | None:
        """The value of a name together with the round brackets after it."""
        return None

    def subsystem(self, label: Tree, reader: Interpreter) -> tuple[Mode, ...] | None:
        """The modes that the subscript of a state or a trace names. It may be empty."""
        return None

    def node(self, tree: Tree, reader: Interpreter) -> sp.Expr | None:
        """The value of any tree."""
        return None


NO_CONTEXT = Context()
