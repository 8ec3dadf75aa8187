"""Tasks on several cores, in processes that are replaced when they overrun or die."""

import glob
import multiprocessing
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeVar

Result = TypeVar("Result")

_MOST_WORKERS = 8


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


def completed(
    tasks: Sequence[Callable[[], Result]], workers: int, seconds: float
) -> Iterator[tuple[int, Result | None]]:
    """Each task's number and result as it finishes; None if it died or ran past `seconds`.

    Tasks should keep a shorter limit themselves: this one is for a long call into C.
    With no workers the tasks run in this process, and nothing stops them.
    """
    if not workers:
        yield from ((number, task()) for number, task in enumerate(tasks))
        return
    waiting = deque(range(len(tasks)))
    busy: dict[Connection, _Worker[Result]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                fresh = _Worker(tasks)
                busy[fresh.pipe] = fresh
                fresh.begin(waiting.popleft())
            wait(list(busy), 0.2)
            for worker in list(busy.values()):
                if worker.pipe.poll() or time.monotonic() > worker.started + seconds:
                    number, result = worker.number, worker.result()
                    if waiting and result is not None:
                        worker.begin(waiting.popleft())
                    else:
                        busy.pop(worker.pipe).stop()
                    yield number, result
    finally:
        for worker in busy.values():
            worker.stop()


class _Worker(Generic[Result]):
    def __init__(self, tasks: Sequence[Callable[[], Result]]) -> None:
        # Forking saves importing SymPy again, but is safe only on Linux and with one thread.
        # The threads of libraries such as JAX count too, and only the kernel knows of those.
        forks = sys.platform == "linux" and len(glob.glob("/proc/self/task/*")) == 1
        context = (
            multiprocessing.get_context("fork") if forks else multiprocessing.get_context("spawn")
        )
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(tasks, theirs), daemon=True)
        self._process.start()
        theirs.close()
        self.number, self.started = 0, 0.0

    def begin(self, number: int) -> None:
        self.number, self.started = number, time.monotonic()
        self.pipe.send(number)

    def result(self) -> Result | None:
        try:
            return self.pipe.recv() if self.pipe.poll() else None
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(tasks: Sequence[Callable[[], object]], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent is not None
    while parent.sentinel not in wait([pipe, parent.sentinel]):
        pipe.send(tasks[pipe.recv()]())
