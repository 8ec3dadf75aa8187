"""TeX's tokens, each with its place in its source."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

SPACE, PARAGRAPH = " ", r"\par"

_TOKEN = re.compile(
    r"""(?P<hidden>%[^\n]*(?:\n[ \t]*(?![ \t\r]*\n))?
            |\\begin\s*\{(?P<name>comment|verbatim\*?|Verbatim|lstlisting|minted)\}
                (?:.*?\\end\s*\{(?P=name)\}|.*)
            |\\verb\*?(?P<fence>[^A-Za-z\s])[^\n]*?(?P=fence))
        |(?P<space>\s+)
        |\\[A-Za-z@]+|\\.|.""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True, eq=False)
class Source:
    """A text and the name of its file, which is empty for a formula given directly."""

    text: str
    name: str = ""

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]


class Token(NamedTuple):
    """A command or one character. What a macro produces has the place where the macro was used."""

    text: str
    source: Source
    offset: int

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.offset)

    @property
    def column(self) -> int:
        return self.offset - self.source.line_starts[self.line - 1] + 1

    @property
    def is_command(self) -> bool:
        return self.text.startswith("\\")

    @property
    def is_letter(self) -> bool:
        return len(self.text) == 1 and self.text.isascii() and self.text.isalpha()

    @property
    def is_digit(self) -> bool:
        return len(self.text) == 1 and "0" <= self.text <= "9"

    def as_(self, text: str) -> "Token":
        """Another token in this one's place."""
        return Token(text, self.source, self.offset)

    def __repr__(self) -> str:
        return f"Token({self.text!r})"


def tokenize(text: str | Source, start: int = 0, end: int | None = None) -> list[Token]:
    r"""The tokens of a text, or of a slice of it, without comments and verbatim material.

    A run of white space is one `SPACE`, or `PARAGRAPH` if it holds an empty line.

    >>> [token.text for token in tokenize(r"a^\dagger % note")]
    ['a', '^', '\\dagger', ' ']
    """
    source = Source(text) if isinstance(text, str) else text
    tokens = []
    for match in _TOKEN.finditer(source.text, start, len(source.text) if end is None else end):
        word = match[0]
        if match["hidden"]:
            continue
        if match["space"]:
            word = PARAGRAPH if word.count("\n") > 1 else SPACE
        elif word[-1].isspace():
            word = "\\ "
        tokens.append(Token(word, source, match.start()))
    return tokens


def joined(tokens: Iterable[Token]) -> str:
    """The text of tokens, such as the name of an environment, a label or a file."""
    return "".join(token.text for token in tokens).strip()
