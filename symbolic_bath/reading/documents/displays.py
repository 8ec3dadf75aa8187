"""The displayed equations in a stream of tokens, each with its place and its surroundings."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from symbolic_bath.reading.documents.markdown import Cell
from symbolic_bath.reading.parsing.tokens import PARAGRAPH, Token, joined
from symbolic_bath.reading.parsing.vocabulary import commands

COMMENT = "%symbolic-bath:"
ENVIRONMENTS = frozenset(
    name + star
    for name in "equation align alignat flalign xalignat eqnarray gather multline displaymath "
    "IEEEeqnarray dmath empheq".split()
    for star in ("", "*")
)
_HEADINGS = [f"\\{name}" for name in "part chapter section subsection subsubsection".split()]
# The commands by which displays are found. Redefining them changes only how they look.
STRUCTURE = {*_HEADINGS, *commands("[ ] ( ) label begin end par input include tag usepackage")}
_CLOSING = {r"\[": r"\]", r"\(": r"\)", "$": "$", "$$": "$$"}
_PROSE_TOKENS = 400


@dataclass(frozen=True)
class Heading:
    """A section's title and labels; `level` is 0 for a part and 4 for a subsubsection."""

    level: int
    title: str
    labels: list[str]


@dataclass(eq=False)
class Display:
    """One displayed equation or group of equations.

    `comments` and `inline` are the declarations and the formulas of the text since the previous
    display. `before` and `after` are the words around it.
    """

    at: Token
    tokens: list[Token]
    is_closed: bool
    headings: tuple[Heading, ...]
    comments: list[Token]
    inline: list[list[Token]]
    before: str
    after: str = ""

    @property
    def file(self) -> str:
        return self.at.source.name

    @property
    def line(self) -> int:
        return self.line_of(self.at)

    @staticmethod
    def line_of(token: Token) -> int:
        """The line of the file at which a token stands."""
        cell = token.source
        if isinstance(cell, Cell):
            return cell.first_line + (token.line - 1) * cell.spread
        return token.line

    @property
    def labels(self) -> list[str]:
        r"""The arguments of `\label`, or else those of `\tag`."""
        text = joined(self.tokens)
        found = re.findall(r"\\label\s*\{([^{}]*)\}", text)
        return [x.strip() for x in found or re.findall(r"\\tag\*?\s*\{([^{}]*)\}", text)]


def displays(tokens: Iterable[Token]) -> tuple[list[Display], list[list[Token]]]:
    """The displays of a document, and the inline formulas after the last one."""
    scanner = _Scanner(tokens)
    scanner.scan()
    return scanner.found, scanner.inline


class _Scanner:
    def __init__(self, tokens: Iterable[Token]) -> None:
        self.found: list[Display] = []
        self.inline: list[list[Token]] = []
        self._tokens = iter(tokens)
        self._held: list[Token] = []
        self._comments: list[Token] = []
        self._prose: list[str] = []
        self._headings: tuple[Heading, ...] = ()

    def __iter__(self) -> Iterator[Token]:
        while token := self._held.pop() if self._held else next(self._tokens, None):
            if token.text.startswith(COMMENT):
                self._comments.append(token)
            else:
                yield token

    def scan(self) -> None:
        main = None
        for token in self:
            if token.text in (r"\begin", r"\end"):
                name = joined(self._braced())
                if name in ENVIRONMENTS and token.text == r"\begin":
                    self._environment(token, name)
                elif name == "document" and token.text == r"\begin":
                    main = main or token.source
                elif name == "document" and token.source is main:
                    break
            elif token.text in _CLOSING:
                self._delimited(token)
            elif token.text in _HEADINGS:
                self._heading(_HEADINGS.index(token.text))
            elif token.text == r"\label" and self._headings and len("".join(self._prose)) < 9:
                self._headings[-1].labels.append(joined(self._braced()))
            else:
                self._prose.append(" " if token.is_command else token.text)
        self._end_prose()

    def _accept(self, text: str) -> bool:
        token = next(iter(self), None)
        if token is not None and token.text != text:
            self._held.append(token)
        return token is not None and token.text == text

    def _braced(self, opening: str = "{", closing: str = "}") -> list[Token]:
        """The contents of the braces that follow, if any do."""
        self._accept(" ")
        taken: list[Token] = []
        depth = int(self._accept(opening))
        for token in self if depth else ():
            depth += (token.text == opening) - (token.text == closing)
            if not depth or token.text == PARAGRAPH:
                break
            taken.append(token)
        return taken

    def _heading(self, level: int) -> None:
        self._accept("*")
        self._braced("[", "]")
        title, _, label = joined(self._braced()).partition(r"\label")
        outer = tuple(heading for heading in self._headings if heading.level < level)
        self._headings = (*outer, Heading(level, title.strip(), re.findall(r"\{(.*?)\}", label)))
        self._end_prose()

    def _end_prose(self) -> str:
        """The last words, once the first have gone to the previous display."""
        if self.found and not self.found[-1].after:
            self.found[-1].after = "".join(self._prose[:_PROSE_TOKENS]) + " "
        last, self._prose = "".join(self._prose[-_PROSE_TOKENS:]), []
        return last

    def _delimited(self, at: Token) -> None:
        # Between two dollar signs there may have stood the definition of a macro.
        is_double = at.text == "$" and not at.source.text.startswith("$\\", at.offset)
        opening = "$$" if is_double and self._accept("$") else at.text
        closing = _CLOSING[opening]
        body: list[Token] = []
        depth, is_closed = 0, False
        for token in self:
            if token.text == PARAGRAPH:
                break
            # A dollar sign in braces belongs to a \text.
            if token.text == closing[0] == "$":
                is_closed = self._accept("$") if closing == "$$" else depth <= 0
            if is_closed := is_closed or token.text == closing != "$":
                break
            depth += (token.text == "{") - (token.text == "}")
            body.append(token)
        if opening in ("$$", r"\["):
            self._add(at, body, is_closed)
        elif is_closed:
            self.inline.append(body)
            self._prose.append("$")

    def _environment(self, at: Token, name: str) -> None:
        body, has_equals = [at, *map(at.as_, f"{{{name}}}")], False
        for token in self:
            if token.text in _HEADINGS:
                self._held.append(token)
                break
            body.append(token)
            has_equals |= token.text == "="
            if token.text in (r"\begin", r"\end"):
                inner = self._braced()
                body += [token.as_("{"), *inner, token.as_("}")]
                if token.text == r"\end" and joined(inner) == name:
                    return self._add(at, body, True)
                # A display may wrap another, but a new one after an equation shows a missing end.
                is_nested = token.text == r"\end" or "gather" in name or not has_equals
                if joined(inner) == "document" or joined(inner) in ENVIRONMENTS and not is_nested:
                    self._held += [body.pop() for _ in range(len(inner) + 3)]
                    break
        return self._add(at, body, False)

    def _add(self, at: Token, body: list[Token], is_closed: bool) -> None:
        # In Markdown, a display may hold nothing but definitions of macros.
        if joined(body):
            before = self._end_prose()
            self.found.append(
                Display(at, body, is_closed, self._headings, self._comments, self.inline, before)
            )
            self._comments, self.inline = [], []
