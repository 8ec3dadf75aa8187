"""A derivation as printed blocks, which LaTeX and Markdown then lay out."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    """Inline mathematics that our printer made."""

    tex: str


@dataclass(frozen=True)
class Reference:
    """A reference to the display with this key."""

    key: str


Inline = str | Math | Reference
"""A plain string is text, and is escaped."""


@dataclass(frozen=True)
class Paragraph:
    parts: tuple[Inline, ...]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Display:
    """A numbered chain of printed `sides`, with a `note` of how it was checked.

    `declarations` say what its symbols mean, for whoever checks the printed text.
    """

    key: str
    sides: tuple[str, ...]
    relation: str
    note: tuple[Inline, ...]
    declarations: tuple[str, ...] = ()


Block = Paragraph | Heading | Display


@dataclass(frozen=True)
class Section:
    """One derivation. Its `name` is safe in file names and labels."""

    name: str
    title: str
    blocks: tuple[Block, ...]


def listed(items: Iterable[Inline], separator: str = ",") -> list[Inline]:
    """The items with a separator between them."""
    return [part for item in items for part in (separator, item)][1:]


def spaced(pieces: list[str]) -> str:
    """Join as `print` does, but with no space before a stop or after an opening bracket."""
    text = ""
    for piece in filter(None, map(str.strip, pieces)):
        tight = not text or piece[0] in ".,;:)?!" or text.endswith("(")
        text += piece if tight else f" {piece}"
    return text
