"""One line of progress on standard error, shown only on a terminal."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_CLEAR_LINE = "\r\x1b[K"


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """A function that replaces the line's text. The line is erased when the block ends."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            plain = "".join(character for character in text if character.isprintable())
            sys.stderr.write(_CLEAR_LINE + plain[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()

    try:
        yield show
    finally:
        show("")
