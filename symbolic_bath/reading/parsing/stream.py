"""A stream of tokens from which commands take their arguments, as in TeX."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from symbolic_bath.reading.parsing.faults import ReadError, UnbalancedError
from symbolic_bath.reading.parsing.tokens import SPACE, Token, joined, tokenize


class Stream:
    """Tokens still to be read. What a command produces is pushed back on the front."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self.pending = list(tokens)[::-1]

    def __len__(self) -> int:
        return len(self.pending)

    def pop(self) -> Token:
        return self.pending.pop()

    def push(self, tokens: Sequence[Token]) -> None:
        self.pending.extend(reversed(tokens))

    def peek(self) -> str:
        """The text of the next token that is no space, or "" at the end."""
        return next((token.text for token in reversed(self.pending) if token.text != SPACE), "")

    def skip_spaces(self) -> None:
        while self.pending and self.pending[-1].text == SPACE:
            self.pending.pop()

    def accept(self, *texts: str) -> Token | None:
        """Take the next token that is no space, if it is one of `texts`."""
        if self.peek() not in texts:
            return None
        self.skip_spaces()
        return self.pop()

    def argument(self, command: Token) -> list[Token]:
        """The next token, or the contents of the next braces."""
        if self.peek() in ("", "}"):
            raise ReadError(f"{command.text} lacks an argument", command)
        self.skip_spaces()
        first = self.pop()
        return self.until(first, "}") if first.text == "{" else [first]

    def name(self, command: Token) -> str:
        """The next argument as text."""
        return joined(self.argument(command))

    def optional(self, opening: str = "[", closing: str = "]") -> list[Token] | None:
        """The contents of an optional argument, if one follows."""
        first = self.accept(opening)
        return None if first is None else self.until(first, closing)

    def until(self, opening: Token, *closing: str, nests: bool = False) -> list[Token]:
        """The tokens before the sequence `closing`, which counts only outside braces.

        With `nests`, each further `opening` needs a `closing` of its own.
        """
        taken: list[Token] = []
        braces = inner = 0
        while self.pending and braces >= 0:
            token = self.pop()
            taken.append(token)
            if not braces and tuple(last.text for last in taken[-len(closing) :]) == closing:
                if not inner:
                    return taken[: -len(closing)]
                inner -= 1
            elif nests and not braces and token.text == opening.text:
                inner += 1
            braces += (token.text == "{") - (token.text == "}")
        self.push(taken)
        raise UnbalancedError(f"{opening.text} has no closing {''.join(closing)}", opening)


def substituted(
    body: Sequence[Token], arguments: Sequence[Sequence[Token]], at: Token
) -> list[Token]:
    """A macro's body, moved to the place `at`, with its arguments for #1, #2, ..."""
    result: list[Token] = []
    tokens = iter(body)
    for token in tokens:
        if token.text == "#":
            token = next(tokens, token)
            if token.is_digit and 0 < int(token.text) <= len(arguments):
                result.extend(arguments[int(token.text) - 1])
                continue
        result.append(at.as_(token.text))
    return result


def filled(template: str, at: Token, *arguments: Sequence[Token]) -> list[Token]:
    """`substituted`, for a body given as text."""
    return substituted(_body(template), arguments, at)


@lru_cache(maxsize=512)
def _body(template: str) -> list[Token]:
    return tokenize(template)
