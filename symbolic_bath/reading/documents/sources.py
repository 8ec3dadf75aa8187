r"""A document as one stream of tokens, with its macros expanded and its files read in."""

import os
import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from symbolic_bath.errors import InputError, LimitError
from symbolic_bath.reading.documents.decoding import read_text
from symbolic_bath.reading.documents.displays import COMMENT, ENVIRONMENTS, STRUCTURE
from symbolic_bath.reading.documents.markdown import as_latex, notebook_cells
from symbolic_bath.reading.parsing import vocabulary as known
from symbolic_bath.reading.parsing.defining import Command, Environment, Macro
from symbolic_bath.reading.parsing.faults import ReadError, ReadLimitError
from symbolic_bath.reading.parsing.macros import Macros
from symbolic_bath.reading.parsing.packages import SHORTHANDS
from symbolic_bath.reading.parsing.stream import Stream
from symbolic_bath.reading.parsing.tokens import PARAGRAPH, SPACE, Source, Token, tokenize

MAX_CHARACTERS = 5_000_000
MAX_INCLUSIONS = 2_000
MAX_ENDLESS_MACROS = 20
# How many files may stand between a chapter and its main file.
_MAX_GO_BETWEENS = 3

_MARKDOWN = (".md", ".markdown", ".qmd", ".rmd")
_DECLARATION = re.compile(rf"(?<!\\)%+[ \t]*{COMMENT[1:]}([^\n]*)")
_ROOT = re.compile(r"^%\s*!\s*TEX\s+root\s*=\s*(.+?)\s*$", re.IGNORECASE | re.MULTILINE)
_CLASS = re.compile(r"^[^%\n]*\\documentclass(?![^\n]*\{subfiles\})", re.MULTILINE)
_BUILT_IN = {*SHORTHANDS, *known.SYNONYMS, *known.WRAPPERS}.union(
    *(known.LETTERS, known.ACCENTS, known.FONTS, known.FUNCTIONS, known.TWO_ARGUMENTS),
    *(known.BIG_OPERATORS, known.SIZES, known.TEXTS, known.IGNORED, known.SWITCHES),
    *(known.IGNORED_WITH_ARGUMENT, known.RELATIONS, [known.ROW, known.GAP, known.THIN]),
)
_TYPESETTING = re.compile(
    r"@|\\(?:if[a-z]+|mathchoice|mathpalette|[hv]box|setbox|ooalign|fontfamily|futurelet)$"
)


class _Commands(dict[str, Command]):
    """Macros, but for those that would hide the structure or only restyle a known command."""

    def __setitem__(self, name: str, command: Command) -> None:
        body = command.body if isinstance(command, Macro) else ()
        restyles = name in _BUILT_IN and any(
            token.text == name or _TYPESETTING.search(token.text) for token in body
        )
        if name not in STRUCTURE and not restyles:
            super().__setitem__(name, command)


class _Environments(dict[str, Environment]):
    """The author's environments. A display that a class lays out anew stays a display."""

    def __setitem__(self, name: str, environment: Environment) -> None:
        if name not in ENVIRONMENTS and name != "document":
            super().__setitem__(name, environment)


class Loader:
    """Reads one document. `faults` says why each macro failed, and `warnings` what was missing."""

    def __init__(self, path: Path) -> None:
        self.macros = Macros()
        self.faults: dict[tuple[Source, int], ReadError] = {}
        self.warnings: list[str] = []
        self._path, self._folder = path, path.parent
        self._included_by: dict[Source, tuple[Path, ...]] = {}
        self._styles: set[Path] = set()
        self._characters = self._inclusions = self._endless = 0
        self.macros.commands = _Commands(self.macros.commands | self._file_commands())
        self.macros.environments = _Environments()

    def _file_commands(self) -> dict[str, Command]:
        commands: dict[str, Command] = {}
        for names, command in (
            ("input include subfile", self._input),
            ("import subimport inputfrom includefrom", self._import),
            ("usepackage RequirePackage", partial(self._use, ".sty")),
            ("documentclass LoadClass", partial(self._use, ".cls")),
        ):
            commands |= dict.fromkeys(known.commands(names), command)
        return commands

    def tokens(self) -> Iterator[Token]:
        """The whole document. A chapter gets the macros of the file that includes it."""
        text, name = read_text(self._path), str(self._path)
        suffix = self._path.suffix.lower()
        sources: list[Source]
        if suffix == ".ipynb":
            sources = list(notebook_cells(text, name))
        elif suffix in _MARKDOWN:
            sources = [Source(as_latex(text), name)]
        else:
            sources = [Source(text, name)]
            if root := _root_of(self._path, text):
                self._folder = root.parent
                preamble = read_text(root).partition(r"\begin{document}")[0]
                yield from self._expanded(self._tokenized(Source(preamble, str(root)), ()))
        for source in sources:
            yield from self._expanded(self._tokenized(source, ()))
            yield Token(PARAGRAPH, source, len(source.text))

    def _expanded(self, tokens: list[Token]) -> Iterator[Token]:
        return self.macros.expand(tokens, self._record)

    def _record(self, fault: ReadError) -> None:
        self.faults[fault.at.source, fault.at.offset] = fault
        if isinstance(fault, ReadLimitError) and fault.at.source.name[-4:] not in (".sty", ".cls"):
            self._endless += 1
            self.warnings.append(f"{_place(fault.at)}: {fault.cause}")
            if self._endless > MAX_ENDLESS_MACROS:
                raise fault

    def _tokenized(self, source: Source, included_by: tuple[Path, ...]) -> list[Token]:
        self._characters += len(source.text)
        self._inclusions += bool(included_by)
        if self._characters > MAX_CHARACTERS or self._inclusions > MAX_INCLUSIONS:
            limits = f"{MAX_CHARACTERS:,} characters and {MAX_INCLUSIONS:,} included files"
            raise LimitError(f"{source.name}: the document is past the limit of {limits}")
        self._included_by[source] = (*included_by, Path(source.name).resolve())
        end = re.search(r"^[ \t]*\\endinput\b", source.text, re.MULTILINE)
        return _with_declarations(source, tokenize(source, 0, end and end.start()))

    def _input(self, stream: Stream, at: Token, folder: str = "") -> list[Token]:
        name = _file_name(stream, at)
        path = self._find(at, os.path.join(folder, name), ".tex")
        if path is None:
            self.warnings.append(f"{_place(at)}: {name} was not found, and is left out")
            return []
        chain = self._included_by.get(at.source, ())
        if path.resolve() in chain:
            raise InputError(f"{_place(at)}: {path} includes itself")
        tokens = self._tokenized(Source(read_text(path), str(path)), chain)
        return self.macros.as_source(stream, tokens)

    def _import(self, stream: Stream, at: Token) -> list[Token]:
        stream.accept("*")
        return self._input(stream, at, stream.name(at))

    def _use(self, suffix: str, stream: Stream, at: Token) -> list[Token]:
        """Take the definitions of local packages and classes, and none of their text."""
        stream.optional()
        for name in map(str.strip, stream.name(at).split(",")):
            self.macros.packages.add(name)
            path = self._find(at, name + suffix)
            if path is not None and path.resolve() not in self._styles:
                self._styles.add(path.resolve())
                source = Source(read_text(path), str(path))
                for _ in self._expanded(self._tokenized(source, (self._path.resolve(),))):
                    pass
        return self.macros.as_source(stream, [])

    def _find(self, at: Token, name: str, suffix: str = "") -> Path | None:
        folders = (self._folder, Path(at.source.name).parent)
        paths = (os.path.normpath(x / (name + end)) for x in folders for end in (suffix, ""))
        return next((Path(path) for path in paths if os.path.isfile(path)), None)


def _place(at: Token) -> str:
    return f"{at.source.name}:{at.line}"


def _file_name(stream: Stream, at: Token) -> str:
    if stream.peek() == "{":
        return stream.name(at).strip('"')
    stream.skip_spaces()
    name = ""
    while stream and stream.pending[-1].text != SPACE and not stream.pending[-1].is_command:
        name += stream.pop().text
    return name


def _with_declarations(source: Source, tokens: list[Token]) -> list[Token]:
    """Put each `% symbolic-bath:` comment back as one token, unless it is verbatim text."""
    merged: list[Token] = []
    taken = 0
    for comment in _DECLARATION.finditer(source.text):
        place = bisect_left(tokens, comment.start(), key=lambda token: token.offset)
        start = tokens[place - 1].offset + len(tokens[place - 1].text) if place else 0
        hidden = re.sub(r"%.*", "", source.text[start : comment.start()])
        if hidden.count(r"\begin") <= hidden.count(r"\end") and not re.search(
            r"\\verb\S+$", hidden
        ):
            merged += [*tokens[taken:place], Token(COMMENT + comment[1], source, comment.start())]
            taken = place
    return merged + tokens[taken:]


def _root_of(path: Path, text: str, depth: int = 0) -> Path | None:
    """The main file of a chapter: the one that it names, or one nearby that includes it."""
    if _CLASS.search(text) or depth > _MAX_GO_BETWEENS:
        return None
    if (named := _ROOT.search(text)) and os.path.isfile(path.parent / named[1]):
        return Path(os.path.normpath(path.parent / named[1]))
    command = r"\\\w*(?:input|include|subfile|import)\w*\*?\s*(?:\{[^{}]*\})?"
    inclusion = re.compile(rf"{command}\{{(?:[^{{}}]*/)?{re.escape(path.stem)}(?:\.tex)?\}}")
    go_between: tuple[Path, str] | None = None
    for folder in (path.parent, path.parent / os.pardir):
        for other in sorted(folder.glob("*.tex"))[:MAX_INCLUSIONS]:
            try:
                content = read_text(other) if other.stat().st_size < MAX_CHARACTERS else ""
            except (InputError, OSError):
                continue
            if inclusion.search(content):
                if _CLASS.search(content):
                    return Path(os.path.normpath(other))
                go_between = go_between or (other, content)
    return _root_of(*go_between, depth + 1) if go_between else None
