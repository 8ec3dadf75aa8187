"""How many identities `verify` decides, and how fast: after import, and as a whole command."""

import json
import resource
import statistics
import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from timing import best_time, duration, print_table

ROOT = Path(__file__).parent.parent
SETS = {
    "samples": "tests/cases/identities.jsonl",
    "other spellings": "tests/reading/identities.jsonl",
    "textbook": "benchmarks/identities.jsonl",
}
COMMANDS = {
    r"[a, a^\dagger] = 1": 0,
    r"[a^n, a^\dagger] = n a^{n-1} \qquad (n \ge 1)": 0,
    r"e^{\alpha a^\dagger - \alpha^* a} a e^{\alpha^* a - \alpha a^\dagger} = a + \alpha": 1,
    r"\sum_{k=0}^n k \binom{n}{k} \eta^k (1 - \eta)^{n-k} = n \eta": 0,
}


def identities(name: str, path: Path) -> list[object]:
    """One row: each identity is timed once, since a second run would find its answer cached."""
    from symbolic_bath import verify

    outcomes: Counter[str] = Counter()
    times = []
    for case in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        seconds, verdict = best_time(partial(verify, case["latex"], **case["operators"]), repeats=1)
        status = verdict.status
        outcomes["right" if status == case["expect"] else status] += 1
        times.append(seconds)
    wrong = outcomes["proved"] + outcomes["refuted"]
    typical = statistics.median(times), statistics.quantiles(times, n=10)[-1], max(times)
    return [
        name,
        len(times),
        outcomes["right"],
        outcomes["undecided"],
        wrong,
        *map(duration, typical),
    ]


def process_time(*words: str, status: int = 0) -> float:
    """The least CPU time of a Python process, which must end with that exit status."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    times = []
    for _ in range(3):
        start = spent()
        result = subprocess.run([sys.executable, *words], capture_output=True, text=True)
        if result.returncode != status:
            raise SystemExit(f"{words} ended with {result.returncode}: {result.stderr}")
        times.append(spent() - start)
    return min(times)


def main() -> None:
    header = ["Identities", "Count", "Right", "Undecided", "Wrong", "Median", "90%", "Slowest"]
    print_table(header, (identities(name, ROOT / path) for name, path in SETS.items()))
    print()
    peer = process_time("-c", "import sympy")
    rows = []
    for text, status in COMMANDS.items():
        seconds = process_time("-m", "symbolic_bath", "verify", text, "--boson=a", status=status)
        rows.append([f"`{text}`", duration(seconds), f"{seconds / peer:.1f}×"])
    print_table(["Whole command", "CPU time", f"To `import sympy` ({duration(peer)})"], rows)


if __name__ == "__main__":
    main()
