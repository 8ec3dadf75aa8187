"""Names for new symbols."""

from collections.abc import Container


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, with primes added until it is not `taken`."""
    while name in taken:
        name += "'"
    return name
