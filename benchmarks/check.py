"""How the time and memory of `symbolic-bath check` grow with the length of a manuscript.

    python benchmarks/check.py

Each manuscript has definitions, identities and one slip in ten, no two alike. Each is checked
in a process of its own, and every verdict is compared with the expected one.
"""

import resource
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timing import duration, print_table

from symbolic_bath.reading.documents.checking import check
from symbolic_bath.reading.documents.equations import read_equations

SIZES = (60, 200, 600)


def section(k: int) -> Iterator[tuple[str, str]]:
    """Ten formulas with their verdicts."""
    number, c = rf"\hat N_{{{k}}}", k + 2
    yield rf"{number} = {c} \ad a", "definition"
    yield rf"[{number}, a] = -{c} a", "proved"
    yield rf"[{number}, (\ad)^2] = {2 * c} (\ad)^2", "proved"
    yield rf"[{number}, a^2] = {2 * c} a^2", "refuted"
    yield rf"(a + {c})(\ad + {c}) = \ad a + {c} (a + \ad) + {c * c + 1}", "proved"
    yield rf"\langle n| {number} |n\rangle = {c} n", "proved"
    yield rf"\sum_{{j=0}}^n (j + {c}) = \frac{{(n + 1)(n + {2 * c})}}{{2}}", "proved"
    yield rf"(\sigma_x + {c} \sigma_y)^2 = {c * c + 1}", "proved"
    yield rf"e^{{{c} \ad}} a e^{{-{c} \ad}} = a - {c}", "proved"
    yield rf"\cos^2({c} x) + \sin^2({c} x) = 1", "proved"


def measured(size: int) -> tuple[float, int]:
    """The CPU time of checking `size` equations, and the memory in kB that it adds."""
    cases = [case for k in range(size // 10 + 1) for case in section(k)]
    with tempfile.TemporaryDirectory() as folder:

        def run(chosen: list[tuple[str, str]]) -> None:
            path = Path(folder) / "paper.tex"
            displays = (f"Then we have\n\\[{formula}\\]\n" for formula, _ in chosen)
            path.write_text("\\newcommand{\\ad}{a^\\dagger}\n" + "".join(displays))
            findings = check(read_equations(path, None)[0], seconds=120)
            assert [x.outcome.verdict for x in findings] == [verdict for _, verdict in chosen]

        # The first ten load the provers.
        run(cases[:10])
        start, before = time.process_time(), peak_memory()
        run(cases[10:])
    return time.process_time() - start, peak_memory() - before


def peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> None:
    rows = []
    for size in SIZES:
        with ProcessPoolExecutor(1) as pool:
            seconds, memory = pool.submit(measured, size).result()
        each = duration(seconds / size), f"{memory / size:.0f} kB"
        rows.append((size, duration(seconds), each[0], f"{memory / 1024:.1f} MB", each[1]))
    print_table(("equations", "CPU time", "for each", "added memory", "for each"), rows)


if __name__ == "__main__":
    main()
