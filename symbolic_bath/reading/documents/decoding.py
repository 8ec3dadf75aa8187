"""Files as text, whichever editor saved them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from symbolic_bath.errors import InputError, LimitError

MAX_FILE_BYTES = 200_000_000

# UTF-32 comes first, since its mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(
    rb"^\s*%\s*!\s*TEX\s+encoding\s*=\s*([\w-]+)|^\s*\\usepackage\[(\w+)\]\{inputenc\}",
    re.IGNORECASE | re.MULTILINE,
)
_STRAY = re.compile("[\\udc80-\\udcff]")
_BINARY = re.compile(r"\A%PDF-|[\x00-\x08]")


def read_text(path: Path) -> str:
    """The text of a file with Unix line ends. Raises `InputError` if it is none."""
    try:
        if not path.is_file():
            cause = "it is not a plain file" if path.exists() else "there is no such file"
            raise InputError(f"cannot read {path}: {cause}")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise LimitError(f"{path} is past the limit of {MAX_FILE_BYTES:,} bytes")
        text = _decoded(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"cannot read {path}: it is damaged {error.encoding} text") from None
    if _BINARY.search(text):
        raise InputError(f"cannot read {path}: it is not a text file")
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\N{NO-BREAK SPACE}", " ")
    return re.sub(r"\r+\n?", "\n", text) if "\n" in text else text.replace("\r", "\n")


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Without a mark, UTF-16 shows in the zero byte beside every ASCII character.
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 8 and min(even, odd) < max(even, odd) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    text = data.decode("utf-8", "surrogateescape")
    for match in _DECLARED.finditer(data[:10_000]) if _STRAY.search(text) else ():
        with suppress(UnicodeError, LookupError):
            return data.decode((match[1] or match[2]).decode())
    # A byte that is no UTF-8 is Windows-1252, whether it is the only one or they all are.
    return _STRAY.sub(_as_windows, text)


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
