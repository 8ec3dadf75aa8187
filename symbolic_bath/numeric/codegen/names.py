"""Identifiers for generated code, from names such as `\\bar{n}_b` or `lambda`."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import count


class Names:
    """Hands out distinct ASCII identifiers. Nothing else of a user's name reaches the code."""

    def __init__(self, is_reserved: Callable[[str], bool]) -> None:
        self._is_reserved = is_reserved
        self._taken: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = {}

    def like(self, text: str) -> str:
        """A new identifier, as close to `text` as it can be."""
        name = "_".join(re.findall(r"[A-Za-z0-9]+", "".join(map(_spelt, text))))[:40]
        if not name[:1].isalpha():
            name = f"x{name}"
        if self._is_reserved(name):
            name += "_"
        return name if self._claim(name) else self.numbered(name.rstrip("_") + "_")

    def numbered(self, stem: str) -> str:
        """A new identifier made of `stem` and a number."""
        numbers = self._numbers.setdefault(stem, count(1))
        return next(name for number in numbers if self._claim(name := f"{stem}{number}"))

    def _claim(self, name: str) -> bool:
        if name in self._taken or self._is_reserved(name):
            return False
        self._taken.add(name)
        return True


def _spelt(character: str) -> str:
    match unicodedata.name(character, "").split():
        case ["GREEK", case, "LETTER", letter]:
            word = letter.lower().replace("lamda", "lambda")
            return word if case == "SMALL" else word.title()
    return unicodedata.normalize("NFKD", character)
