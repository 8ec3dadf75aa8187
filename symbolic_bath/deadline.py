"""A time limit for pure-Python work, in any thread and on any platform."""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from symbolic_bath.errors import LimitError

Result = TypeVar("Result")

_RETRY_SECONDS = 0.05


class TimeLimitError(LimitError):
    """The work did not finish in time."""


def within(seconds: float | None, work: Callable[[], Result]) -> Result:
    """Return `work()`, or raise `TimeLimitError` after `seconds`. Limits may be nested.

    One long call into C, such as a huge integer power, cannot be interrupted:
    bound the size of such calls before making them.
    """
    if seconds is None or seconds >= threading.TIMEOUT_MAX:
        return work()

    # Not an Exception, so that the work cannot swallow it; one class per call, so that
    # an inner limit does not catch an outer one.
    class Expired(BaseException):
        pass

    worker = ctypes.c_ulong(threading.get_ident())
    finished = threading.Event()
    running = True

    def interrupt() -> None:
        if finished.wait(seconds):
            return
        with _unreported(Expired):
            while running:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Expired))
                finished.wait(_RETRY_SECONDS)

    watchdog = threading.Thread(target=interrupt, daemon=True)
    try:
        try:
            watchdog.start()
            return work()
        finally:
            running = False
            finished.set()
            # An interruption that is already on its way arrives here, inside the outer try.
            watchdog.join()
    except Expired:
        raise TimeLimitError(f"the time limit of {seconds:g} s was reached") from None


@contextmanager
def _unreported(kind: type[BaseException]) -> Iterator[None]:
    """Python prints and drops an exception that strikes in a finaliser. Let it only drop this."""
    usual = sys.unraisablehook

    def hook(event: Any) -> None:
        if event.exc_type is not kind:
            usual(event)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        if sys.unraisablehook is hook:
            sys.unraisablehook = usual
