"""The TOML file and the `% symbolic-bath:` comments, turned into a scope for each display."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from pathlib import Path

from symbolic_bath.errors import InputError
from symbolic_bath.reading.documents.decoding import read_text
from symbolic_bath.reading.documents.displays import COMMENT, Display
from symbolic_bath.reading.documents.scopes import Scope, declared
from symbolic_bath.reading.parsing.macros import Macros

FORMAT = 1
_DIRECTIONS = ("definition", "skip")


@dataclass(frozen=True)
class Setting:
    """What holds at one display.

    `contexts` numbers the tables of the TOML file that cover it, and `realm` the pair of comments
    `begin` and `end` around it. `directions` are the comments `definition` and `skip`.
    """

    scope: Scope
    contexts: frozenset[int] = frozenset()
    realm: int = 0
    directions: frozenset[str] = frozenset()


def settings(displays: Sequence[Display], file: Path | None, macros: Macros) -> list[Setting]:
    """The setting of each display. Raises `InputError` for a bad declaration."""
    everywhere, contexts = _read(file, displays, macros) if file else (Scope(), [])
    realms, found = [(0, Scope())], []
    for number, display in enumerate(displays):
        once, directions = Scope(), set()
        for comment in display.comments:
            word, value = [*comment.text.removeprefix(COMMENT).split(None, 1), "", ""][:2]
            place = f"{comment.source.name}:{comment.line}"
            if word == "begin":
                realms.append((number + 1, Scope()))
            elif word == "end":
                if len(realms) == 1:
                    raise InputError(f"{place}: this `end` has no `begin`")
                realms.pop()
            elif word in _DIRECTIONS:
                directions.add(word)
            elif word == "given":
                once |= declared("assume", value, macros, place)
            else:
                new = declared(word.rstrip(":"), value, macros, place)
                realms[-1] = realms[-1][0], realms[-1][1] | new
        realm, local = realms[-1]
        covering = [i for i, (covered, _) in enumerate(contexts) if number in covered and not realm]
        layers = [
            Scope() if realm else everywhere,
            *(contexts[i][1] for i in covering),
            local,
            once,
        ]
        scope = reduce(or_, layers).settled()
        found.append(Setting(scope, frozenset(covering), realm, frozenset(directions)))
    return found


def _read(
    file: Path, displays: Sequence[Display], macros: Macros
) -> tuple[Scope, list[tuple[set[int], Scope]]]:
    """What is declared everywhere, and each context with the displays that it covers."""
    try:
        table = tomllib.loads(read_text(file))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "; put LaTeX in 'single quotes'" * ("'\\'" in str(error) or "hex" in str(error))
        raise InputError(f"{file}: not valid TOML: {error}{hint}") from None
    version = table.pop("format", None)
    if version != FORMAT or isinstance(version, bool):
        found = "it has none" if version is None else f"not {version!r}"
        raise InputError(f"{file}: this version reads files that start with `format = 1`; {found}")
    tables = table.pop("context", [])
    if not isinstance(tables, list) or not all(isinstance(entry, dict) for entry in tables):
        raise InputError(f"{file}: write each context as [[context]]")
    contexts = []
    for number, entry in enumerate(tables, 1):
        place = f"{file}: context {number}"
        spans = list(_strings(entry.pop("covers", []), f"{place}: covers"))
        if not spans:
            raise InputError(f"{place} needs `covers`, a list of labels or titles of sections")
        covered = {i for span in spans for i in _covered(span, displays, place)}
        contexts.append((covered, _scope(entry, macros, place)))
    return _scope(table, macros, str(file)), contexts


def _scope(table: Mapping[str, object], macros: Macros, place: str) -> Scope:
    scope = Scope()
    for word, values in table.items():
        for value in _strings(values, f"{place}: {word}"):
            scope |= declared(word, value, macros, place)
    return scope


def _strings(value: object, place: str) -> Iterator[str]:
    """A string, each string of a list, or `NAME = VALUE` for each entry of a table."""
    if isinstance(value, dict):
        for name, listed in value.items():
            yield f"{name} = {', '.join(_strings(listed, place))}"
        return
    for entry in value if isinstance(value, list) else [value]:
        if isinstance(entry, bool) or not isinstance(entry, str | int):
            raise InputError(f"{place} takes strings, not {entry!r}")
        if not str(entry).replace("\n", "").isprintable():
            raise InputError(f"{place}: put LaTeX in 'single quotes', which keep backslashes")
        yield str(entry)


def _covered(span: str, displays: Sequence[Display], place: str) -> Sequence[int]:
    """The displays that a label, a section's title or a range `first..last` names."""
    if named := _named(span, displays):
        return named
    ends = [_named(name, displays) for name in span.split("..")]
    if len(ends) != 2 or not all(ends) or ends[0][0] > ends[1][-1]:
        wanted = "two labels in the order of the document" if ".." in span else "label or section"
        raise InputError(f"{place}: covers {span!r}, which names no {wanted} with equations")
    return range(ends[0][0], ends[1][-1] + 1)


def _named(name: str, displays: Sequence[Display]) -> list[int]:
    return [
        number
        for number, display in enumerate(displays)
        if name.strip() in display.labels
        or any(name.strip() in (heading.title, *heading.labels) for heading in display.headings)
    ]
