"""From a text to its statements, in one step."""

from collections.abc import Collection, Iterable

from symbolic_bath.errors import InputError
from symbolic_bath.reading.parsing.faults import MAX_TOKENS, ReadLimitError
from symbolic_bath.reading.parsing.layout import Statement, statements
from symbolic_bath.reading.parsing.macros import Macros
from symbolic_bath.reading.parsing.tokens import Source, Token, tokenize

_MAX_CHARACTERS = 20 * MAX_TOKENS


class Preamble:
    r"""The author's macros and packages, with which formulas are read.

    >>> len(Preamble(r"\newcommand{\same}{=}").read(r"a \same b")[0].sides)
    2
    """

    def __init__(self, macros: str = "", packages: str | Collection[str] = ()) -> None:
        self._macros = Macros()
        names = packages.split(",") if isinstance(packages, str) else packages
        self._macros.packages.update(name.strip() for name in names)
        self._expanded(macros)

    def read(self, *sides: str) -> list[Statement]:
        """The statements of a formula. Several texts are joined by `=`."""
        tokens = self._expanded(sides[0])
        for side in sides[1:]:
            tokens += [Token("=", Source(side), 0), *self._expanded(side)]
        found = statements(tokens, self._macros.packages)
        if not any(tree for statement in found for tree in statement.sides):
            raise InputError("the formula is empty")
        return found

    def conditions(self, texts: Iterable[str]) -> tuple[Statement, ...]:
        """Every statement in the texts, with those that were attached to others."""
        found = (statement for text in texts for statement in self.read(text))
        return tuple(dict.fromkeys(x for one in found for x in (one, *one.conditions)))

    def _expanded(self, text: str) -> list[Token]:
        if not isinstance(text, str):
            raise InputError(f"LaTeX must be given as a string, not as {type(text).__name__}")
        if len(text) > _MAX_CHARACTERS:
            cause = f"the text is past the limit of {_MAX_CHARACTERS:,} characters"
            raise ReadLimitError(cause, Token("", Source(text), _MAX_CHARACTERS))
        return list(self._macros.expand(tokenize(text)))
