"""How finely and for how long an evaluation works, and the ways in which it gives up."""

from typing import NamedTuple

MAX_BITS = 896


class NoValue(Exception):
    """The expression has no trustworthy value at this point. The message says why."""


class TooCostly(NoValue):
    """The value would take more work than is allowed."""


class NegativePower(NoValue):
    """A ladder operator has no inverse. A term in which it has the coefficient 0 counts as 0."""


class Unreadable(NoValue):
    """The expression has no single meaning here, at any point."""


class Resolution(NamedTuple):
    """Bits of working precision, and bits to which series and integrals must converge."""

    bits: int
    tolerance: int

    @property
    def margin(self) -> int:
        """How many terms or levels are taken beyond the last one at which anything happens."""
        return 2 + min(self.tolerance // 5, 14)

    def finer(self, bits: int, tolerance: int) -> "Resolution":
        """This resolution with more bits of each kind."""
        return Resolution(min(self.bits + bits, MAX_BITS), self.tolerance + tolerance)


class Budget:
    """A count of operations, each about one product of two balls. No clock is read."""

    def __init__(self, operations: int) -> None:
        self.allowed = operations
        self.spent = 0

    def spend(self, operations: int) -> None:
        """Count work that is about to be done, or refuse it."""
        if self.spent + operations > self.allowed:
            raise TooCostly("it takes too much work to evaluate")
        self.spent += operations
