"""Derivations as Markdown with mathematics, for notebooks."""

import html
import re
from collections.abc import Sequence

from symbolic_bath.printing import blocks
from symbolic_bath.printing.breaking import aligned


def escape_markdown(text: str) -> str:
    """Plain text as Markdown that shows it."""
    plain = re.sub(r"([\\`*_\[\]$#|~])", r"\\\1", " ".join(text.split()))
    return html.escape(plain, quote=False)


def markdown_math(tex: str) -> str:
    r"""Our LaTeX without what GitHub refuses or takes for HTML: `\operatorname`, < and >."""
    named = re.sub(r"\\operatorname(\{[^{}]*\})", r"\\mathop{\\mathrm\1}", tex)
    return named.replace("<", r"\lt ").replace(">", r"\gt ")


def markdown(section: blocks.Section) -> str:
    """A whole derivation, with its displays numbered from 1."""
    keys = [block.key for block in section.blocks if isinstance(block, blocks.Display)]
    parts = (markdown_block(block, keys) for block in section.blocks)
    return "\n\n".join([f"### {escape_markdown(section.title)}", *parts])


def markdown_block(block: blocks.Block, keys: list[str]) -> str:
    """One block. `keys` are those of the numbered displays, in order."""
    if isinstance(block, blocks.Heading):
        return f"#### {escape_markdown(block.text)}"
    if isinstance(block, blocks.Paragraph):
        return markdown_inline(block.parts, keys)
    number = rf"\qquad\text{{({keys.index(block.key) + 1})}}" if block.key in keys else ""
    formula = markdown_math(aligned(block.sides, block.relation)).replace("\n", " ")
    note = f"\n\n<sub>{markdown_inline(block.note, keys)}</sub>" if block.note else ""
    return f"$${formula}{number}$${note}"


def markdown_inline(parts: Sequence[blocks.Inline], keys: Sequence[str] = ()) -> str:
    """Running text."""

    def piece(part: blocks.Inline) -> str:
        if isinstance(part, blocks.Math):
            return f"${markdown_math(part.tex)}$"
        if isinstance(part, blocks.Reference):
            known = part.key in keys
            return f"({keys.index(part.key) + 1 if known else escape_markdown(part.key)})"
        return escape_markdown(part)

    return blocks.spaced([piece(part) for part in parts])
