"""A manuscript as a list of equations: parsed displays, each with what is declared there."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from symbolic_bath.reading.documents.displays import Display, displays
from symbolic_bath.reading.documents.scopes import Scope
from symbolic_bath.reading.documents.settings import Setting, settings
from symbolic_bath.reading.documents.sources import Loader
from symbolic_bath.reading.parsing.faults import ReadError
from symbolic_bath.reading.parsing.layout import Statement, statements
from symbolic_bath.reading.parsing.macros import FAILED
from symbolic_bath.reading.parsing.tokens import Token
from symbolic_bath.reading.parsing.vocabulary import RELATIONS, SYNONYMS

_TELLING = RELATIONS | {r"\hat"}


@dataclass(frozen=True, eq=False)
class Equation:
    """A display with its `statements`, or else the `fault` that keeps it from being read.

    `inline` are the relations and operators in the text before it, `following` those after it.
    """

    number: int
    display: Display
    setting: Setting
    statements: tuple[Statement, ...]
    fault: ReadError | None
    inline: tuple[Statement, ...]
    following: tuple[Statement, ...]

    @property
    def scope(self) -> Scope:
        return self.setting.scope

    @property
    def name(self) -> str:
        """How a reason refers to this equation."""
        labels = self.display.labels
        return f"({labels[0]})" if labels else f"line {self.display.line}"

    def shares_section(self, other: "Equation") -> bool:
        mine, theirs = self.display.headings[-1:], other.display.headings[-1:]
        return all(x is y for x, y in zip(mine, theirs, strict=False)) and len(mine) == len(theirs)

    def sees(self, other: "Equation") -> bool:
        """Whether what `other` defines or proves holds here too."""
        here, there = self.setting, other.setting
        is_shared = not there.contexts or bool(here.contexts & there.contexts)
        return here.realm == there.realm and is_shared


def read_equations(path: Path, declarations: Path | None) -> tuple[list[Equation], list[str]]:
    """The equations of a document, and warnings about what could not be loaded."""
    loader = Loader(path)
    found, last = displays(loader.tokens())
    prose = [_inline(formulas, loader) for formulas in (*(x.inline for x in found), last)]
    equations = []
    for number, setting in enumerate(settings(found, declarations, loader.macros)):
        display, parsed, fault = found[number], [], None
        try:
            parsed = list(map(setting.scope.relabelled, _parsed(display, loader)))
        except ReadError as error:
            fault = error.with_traceback(None)
        around = prose[number], prose[number + 1]
        equations.append(Equation(number, display, setting, tuple(parsed), fault, *around))
    return equations, loader.warnings


def _parsed(display: Display, loader: Loader) -> list[Statement]:
    for token in display.tokens:
        if token.text == FAILED:
            fault = loader.faults[token.source, token.offset]
            raise ReadError(fault.cause, token)
    if not display.is_closed:
        raise ReadError("the end of this display was not found", display.at)
    return statements(display.tokens, loader.macros.packages)


def _inline(formulas: list[list[Token]], loader: Loader) -> tuple[Statement, ...]:
    found: list[Statement] = []
    for tokens in formulas:
        if any(SYNONYMS.get(token.text, token.text) in _TELLING for token in tokens):
            with suppress(ReadError):
                found += statements(tokens, loader.macros.packages)
    return tuple(found)
