"""What can go wrong in reading LaTeX, and the limits of the reader."""

from collections.abc import Iterator
from contextlib import contextmanager

from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.reading.parsing.tokens import Token

MAX_NESTING = 50
MAX_TOKENS = 50_000
MAX_EXPANSION = 100_000
MAX_NUMBER_BITS = 14_000

_CONTEXT = 50


class ReadError(InputError):
    """LaTeX that cannot be read. `cause` says why, and `at` is the token at fault."""

    def __init__(self, cause: str, at: Token) -> None:
        super().__init__(cause, at)
        self.cause = cause
        self.at = at

    def __str__(self) -> str:
        name, line, column = self.at.source.name, self.at.line, self.at.column
        place = f"{name}:{line}:{column}" if name else f"line {line}, column {column}"
        return f"{place}: {self.cause}\n{caret(self.at)}"


class UnbalancedError(ReadError):
    """A bracket, a brace or an environment has no partner."""


class ReadLimitError(ReadError, LimitError):
    """The input is too long, too deeply nested, or asks for too large a number."""


class BeyondError(ReadError, UnsupportedError):
    """The formula is well formed, but has no exact meaning here: O(x), ≈, 1/0."""


def caret(at: Token) -> str:
    """The text around a token, and under it a caret."""
    start = at.source.line_starts[at.line - 1]
    begin = max(start, at.offset - _CONTEXT)
    text = at.source.text[begin : at.offset + _CONTEXT].split("\n")[0]
    shown = "".join(letter if letter.isprintable() else " " for letter in text)
    lead = "    " if begin == start else "    ..."
    return f"{lead}{shown.rstrip()}\n{' ' * (len(lead) + at.offset - begin)}^"


def too_deep(at: Token) -> ReadLimitError:
    """The error for nesting past `MAX_NESTING`."""
    return ReadLimitError(f"nesting is past the limit of {MAX_NESTING} levels", at)


@contextmanager
def shallow(at: Token) -> Iterator[None]:
    """Report Python's own limit on recursion as the limit on nesting."""
    try:
        yield
    except RecursionError:
        raise too_deep(at) from None
