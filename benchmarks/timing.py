"""One-thread timing and Markdown tables, shared by the benchmarks.

Import this module before NumPy: BLAS reads its number of threads when it is loaded.
"""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

Result = TypeVar("Result")


def best_time(
    work: Callable[[], Result],
    *,
    budget: float = 1.0,
    repeats: int = 100,
    before: Callable[[], object] = lambda: None,
) -> tuple[float, Result]:
    """The least CPU time of `work()` in seconds, and its result, for the caller to check.

    It runs once, and again until `budget` seconds or `repeats` runs are spent. `before` is called,
    untimed, ahead of each run: clear caches there.
    """
    times: list[float] = []
    while True:
        before()
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        if sum(times) >= budget or len(times) >= repeats:
            return min(times), result
        del result


def duration(seconds: float) -> str:
    """A time to three digits, with its unit."""
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-6:.3g} µs"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print an aligned Markdown table."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        padded = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"| {' | '.join(padded)} |", flush=True)
