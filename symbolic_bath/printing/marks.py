"""Invisible marks that the printer leaves in its output to show where a line may break."""

import re

# Private-use characters, which `names.escape` never lets through from a user's text.
OPEN, CLOSE = "\ue000", "\ue001"
BEFORE_TERM, BEFORE_FACTOR = "\ue002", "\ue003"

MARK = re.compile(f"([{OPEN}-{BEFORE_FACTOR}])")


def unmarked(tex: str) -> str:
    """Plain LaTeX, within which no line breaks."""
    return MARK.sub("", tex)
