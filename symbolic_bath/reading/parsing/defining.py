r"""The commands that define macros: `\def`, `\newcommand` and their kin."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from symbolic_bath.reading.parsing.faults import MAX_EXPANSION, ReadError, ReadLimitError
from symbolic_bath.reading.parsing.stream import Stream, filled, substituted
from symbolic_bath.reading.parsing.tokens import SPACE, Token, joined

Command = Callable[[Stream, Token], list[Token]]
Environment = tuple[Command, Command]

_NO_VALUE, _TRUE, _FALSE = r"\NoValue", r"\BooleanTrue", r"\BooleanFalse"


class Table(Protocol):
    """Where definitions are stored."""

    commands: dict[str, Command]
    environments: dict[str, Environment]

    def keep(self, tokens: Iterable[Token]) -> list[Token]: ...


@dataclass(frozen=True)
class Macro:
    """A body, with one reader for each of its arguments, after the fixed tokens `lead`."""

    body: Sequence[Token]
    readers: Sequence[Command] = ()
    lead: Sequence[str] = ()

    def __call__(self, stream: Stream, at: Token) -> list[Token]:
        if not all(stream.accept(text) for text in self.lead):
            raise ReadError(f"{at.text} must be followed by {''.join(self.lead)}", at)
        arguments = [read(stream, at) for read in self.readers]
        uses = sum(token.text == "#" for token in self.body) if arguments else 0
        if uses * max(map(len, arguments), default=0) > 10 * MAX_EXPANSION:
            raise ReadLimitError(f"{at.text} expands past {MAX_EXPANSION:,} tokens", at)
        return substituted(self.body, arguments, at)


def _optional(default: Sequence[Token], pair: str, stream: Stream, at: Token) -> list[Token]:
    given = stream.optional(*pair)
    return substituted(default, (), at) if given is None else given


def _delimited(closing: Sequence[str], stream: Stream, at: Token) -> list[Token]:
    return stream.until(at, *closing)


def _star(stream: Stream, at: Token) -> list[Token]:
    return [at.as_(_TRUE if stream.accept("*") else _FALSE)]


def _command_name(stream: Stream, at: Token) -> str:
    name = stream.name(at)
    if not name.startswith("\\"):
        raise ReadError(f"{at.text} must be followed by the name of a command", at)
    return name


def _readers(stream: Stream, at: Token) -> list[Command]:
    """The arguments that `[count][default]` declares."""
    count = joined(stream.optional() or []) or "0"
    if count not in list("0123456789"):
        raise ReadError(f"a macro takes 0 to 9 arguments, not {count}", at)
    readers: list[Command] = [Stream.argument] * int(count)
    if (default := stream.optional()) is not None:
        readers[:1] = [partial(_optional, default, "[]")]
    return readers


def _def(table: Table, stream: Stream, at: Token) -> list[Token]:
    name = _command_name(stream, at)
    parts: list[list[str]] = [[]]
    while stream.peek() not in ("{", ""):
        token = stream.pop()
        if token.text == "#" and stream.accept(*"123456789"):
            parts.append([])
        elif token.text != SPACE:
            parts[-1].append(token.text)
    readers: list[Command] = [
        partial(_delimited, closing) if closing else Stream.argument for closing in parts[1:]
    ]
    table.commands[name] = Macro(stream.argument(at), readers, parts[0])
    return []


def _new_command(table: Table, stream: Stream, at: Token) -> list[Token]:
    stream.accept("*")
    name, readers = _command_name(stream, at), _readers(stream, at)
    macro = Macro(stream.argument(at), readers)
    if not at.text.startswith(r"\provide") or name not in table.commands:
        table.commands[name] = macro
    return []


def _new_environment(table: Table, stream: Stream, at: Token) -> list[Token]:
    stream.accept("*")
    name, readers = stream.name(at), _readers(stream, at)
    table.environments[name] = (Macro(stream.argument(at), readers), Macro(stream.argument(at)))
    return []


def _let(table: Table, stream: Stream, at: Token) -> list[Token]:
    name = _command_name(stream, at)
    stream.accept("=")
    stream.skip_spaces()
    if not stream:
        raise ReadError(f"{at.text} lacks an argument", at)
    old = stream.pop().text
    if old in (r"\undefined", r"\relax", r"\@undefined"):
        table.commands.pop(name, None)
    else:
        table.commands[name] = table.commands.get(old, lambda _, use: table.keep([use.as_(old)]))
    return []


def _math_operator(table: Table, stream: Stream, at: Token) -> list[Token]:
    stream.accept("*")
    name = _command_name(stream, at)
    table.commands[name] = Macro(filled(r"\operatorname{#1}", at, stream.argument(at)))
    return []


def _paired_delimiter(table: Table, stream: Stream, at: Token) -> list[Token]:
    name = _command_name(stream, at)
    plain, framed = at.text.endswith("Delimiter"), at.text.endswith("XPP")
    readers: list[Command] = [Stream.argument] if plain else _readers(stream, at)
    before = stream.argument(at) if framed else []
    left, right = stream.argument(at), stream.argument(at)
    after = stream.argument(at) if framed else []
    inside = [at.as_("#"), at.as_("1")] if plain else stream.argument(at)
    macro = Macro(filled(r"#1\left#2#3\right#4#5", at, before, left, inside, right, after), readers)

    def sized(stream: Stream, use: Token) -> list[Token]:
        if not stream.accept("*"):
            stream.optional()
        return macro(stream, use)

    table.commands[name] = sized
    return []


def _document_command(table: Table, stream: Stream, at: Token) -> list[Token]:
    name, kinds = _command_name(stream, at), Stream(stream.argument(at))
    body, absent = stream.argument(at), [at.as_(_NO_VALUE)]
    readers: list[Command] = []
    while kinds.peek():
        kind = kinds.name(at)
        if kind in ("m", "s"):
            readers.append(Stream.argument if kind == "m" else _star)
        elif kind in ("o", "O", "g", "G", "d", "D"):
            pair = {"o": "[]", "g": "{}"}.get(kind.lower()) or kinds.name(at) + kinds.name(at)
            default = kinds.argument(at) if kind.isupper() else absent
            readers.append(partial(_optional, default, pair[:2].ljust(2)))
        elif kind not in ("+", "!"):
            raise ReadError(f"arguments of type {kind} are not supported in {name}", at)
    table.commands[name] = Macro(body, readers)
    return []


def _test(wanted: str, holds: bool, table: Table, stream: Stream, at: Token) -> list[Token]:
    outcome = "T" if (stream.name(at) == wanted) == holds else "F"
    cases = "TF" if at.text.endswith("TF") else at.text[-1]
    return {case: stream.argument(at) for case in cases}.get(outcome, [])


def _named(definer: Callable[..., list[Token]], names: str) -> dict[str, Callable]:
    return {f"\\{name}": definer for name in names.split()}


DEFINERS: dict[str, Callable[..., list[Token]]] = {
    **_named(_def, "def gdef edef xdef"),
    **_named(_new_command, "newcommand renewcommand providecommand DeclareRobustCommand"),
    **_named(_new_command, "new@command renew@command provide@command"),
    **_named(_new_environment, "newenvironment renewenvironment"),
    **_named(_let, "let LetLtxMacro NewCommandCopy"),
    **_named(_math_operator, "DeclareMathOperator"),
    **_named(_paired_delimiter, "DeclarePairedDelimiter DeclarePairedDelimiterX"),
    **_named(_paired_delimiter, "DeclarePairedDelimiterXPP"),
    **_named(_document_command, "NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand"),
    **_named(partial(_test, _TRUE, True), "IfBooleanTF IfBooleanT IfBooleanF"),
    **_named(partial(_test, _NO_VALUE, True), "IfNoValueTF IfNoValueT IfNoValueF"),
    **_named(partial(_test, _NO_VALUE, False), "IfValueTF IfValueT IfValueF"),
}
