"""Atomic writing, so that a failure never leaves half a file."""

import os
from pathlib import Path

from symbolic_bath.errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` by `content` in one step, creating its folder. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    draft = path.parent / f".{path.name}.{os.getpid()}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except FileExistsError as error:
        raise InputError(f"cannot write {path}: {error.filename} is not a folder") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
