"""How whoever runs a script learns of its derivations while they are built."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symbolic_bath.proof.deriving.derivation import Derivation
    from symbolic_bath.proof.deriving.steps import StepError


class Observer:
    """Ignores everything. Subclasses override what they want to hear."""

    def started(self, derivation: "Derivation") -> None:
        """A derivation was created."""

    def checking(self, derivation: "Derivation", label: str) -> None:
        """A step is about to be checked."""

    def failed(self, derivation: "Derivation", error: "StepError") -> None:
        """A step is about to raise."""


_NOBODY = Observer()
_current: ContextVar[Observer] = ContextVar("observer", default=_NOBODY)


def observer() -> Observer:
    """Whoever is listening now."""
    return _current.get()


@contextmanager
def observed_by(listener: Observer) -> Iterator[None]:
    """Report to `listener` within this block."""
    token = _current.set(listener)
    try:
        yield
    finally:
        _current.reset(token)
