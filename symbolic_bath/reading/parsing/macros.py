"""Expansion of the author's macros and environments, on tokens. Nothing is ever executed."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from symbolic_bath.reading.parsing.defining import DEFINERS, Command, Environment
from symbolic_bath.reading.parsing.faults import MAX_EXPANSION, ReadError, ReadLimitError
from symbolic_bath.reading.parsing.stream import Stream, filled
from symbolic_bath.reading.parsing.tokens import Token, joined

# Stands where a macro failed, when `Macros.expand` is asked to go on.
FAILED = r"\failed macro"

_TEX_CONDITIONALS = "if ifx ifnum ifdim ifodd ifcase ifcat ifdefined ifcsname ifvmode ifhmode ifpdf"


class Macros:
    r"""The macros defined so far. Definitions are global: groups do not end them.

    `commands` maps a name to a function of the stream and the command's token, which takes its
    arguments and returns tokens to be read again. Add to it to give meaning to `\input`.

    >>> from symbolic_bath.reading.parsing.tokens import tokenize
    >>> joined(Macros().expand(tokenize(r"\def\sq#1{#1^2}\sq{x}")))
    'x^2'
    """

    def __init__(self) -> None:
        self.commands: dict[str, Command] = {
            **{name: partial(define, self) for name, define in DEFINERS.items()},
            r"\begin": partial(self._environment, 0),
            r"\end": partial(self._environment, 1),
            r"\iffalse": partial(self._conditional, False),
            r"\iftrue": partial(self._conditional, True),
            r"\ifmmode": partial(self._conditional, True),
            r"\newif": self._new_switch,
            r"\usepackage": self._use_package,
            r"\RequirePackage": self._use_package,
            r"\AtBeginDocument": Stream.argument,
            r"\csname": _built_name,
            r"\expandafter": self._expand_after,
        }
        self.environments: dict[str, Environment] = {}
        self.packages: set[str] = set()
        self._conditionals = {f"\\{name}" for name in _TEX_CONDITIONALS.split()}
        self._conditionals |= {r"\iffalse", r"\iftrue", r"\ifmmode"}
        self._final: list[Token] = []
        # How many of the pending tokens are the author's own; those on top came from macros.
        self._unread = 0

    def expand(
        self, tokens: Iterable[Token], on_fault: Callable[[ReadError], object] | None = None
    ) -> Iterator[Token]:
        """The tokens with definitions taken out and macros expanded.

        With `on_fault`, a macro that fails is reported to it and leaves the token `FAILED`.
        """
        stream = Stream(tokens)
        self._unread, spent = len(stream), 0
        while stream:
            token = stream.pop()
            if len(stream) < self._unread:
                self._unread, spent = len(stream), 0
            command = self.commands.get(token.text)
            if command is None:
                yield token
                continue
            try:
                produced = command(stream, token)
                self._unread = min(self._unread, len(stream))
                spent += 10 + len(produced)
                if spent > MAX_EXPANSION:
                    cause = f"{token.text} expands past the limit of {MAX_EXPANSION:,} tokens"
                    raise ReadLimitError(f"{cause}: is it endless?", token)
                stream.push(produced)
            except ReadError as fault:
                if on_fault is None:
                    raise
                on_fault(fault)
                del stream.pending[self._unread :]
                self._final.append(token.as_(FAILED))
            final, self._final = self._final, []
            yield from final

    def keep(self, tokens: Iterable[Token]) -> list[Token]:
        """For a command to return: `tokens` go to the output without being expanded again."""
        self._final.extend(tokens)
        return []

    def as_source(self, stream: Stream, tokens: list[Token]) -> list[Token]:
        """For a command to return: `tokens` are the author's text, such as a file, of any length.

        They do not count as expansion, so the caller must see to it that they come to an end.
        """
        stream.push(tokens)
        self._unread = len(stream)
        return []

    def _environment(self, part: int, stream: Stream, at: Token) -> list[Token]:
        if stream.peek() != "{":
            return self.keep([at])
        name = stream.argument(at)
        if own := self.environments.get(joined(name)):
            return own[part](stream, at)
        return self.keep([at, *filled("{#1}", at, name)])

    def _conditional(self, holds: bool, stream: Stream, at: Token) -> list[Token]:
        branches: list[list[Token]] = [[]]
        depth, in_source = 0, len(stream) <= self._unread
        while stream:
            token = stream.pop()
            if token.text == r"\fi" and not depth:
                break
            depth += (token.text in self._conditionals) - (token.text == r"\fi")
            if token.text == r"\else" and not depth:
                branches.append([])
            else:
                branches[-1].append(token)
        chosen = [*branches, []][0 if holds else 1]
        return self.as_source(stream, chosen) if in_source else chosen

    def _new_switch(self, stream: Stream, at: Token) -> list[Token]:
        name = stream.name(at)

        def set_to(value: bool, *_: object) -> list[Token]:
            self.commands[name] = partial(self._conditional, value)
            return []

        self._conditionals.add(name)
        self.commands[f"\\{name[3:]}true"] = partial(set_to, True)
        self.commands[f"\\{name[3:]}false"] = partial(set_to, False)
        return set_to(False)

    def _use_package(self, stream: Stream, at: Token) -> list[Token]:
        stream.optional()
        self.packages.update(name.strip() for name in stream.name(at).split(","))
        return []

    def _expand_after(self, stream: Stream, at: Token) -> list[Token]:
        first = stream.argument(at)
        if stream.peek() == r"\csname":
            stream.skip_spaces()
            return [*first, *_built_name(stream, stream.pop())]
        return first


def _built_name(stream: Stream, at: Token) -> list[Token]:
    return [at.as_("\\" + joined(stream.until(at, r"\endcsname")))]
