"""The cost of importing the package, beside that of importing SymPy, and of Appendices A-E."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import duration, print_table

COMMAND = ["-m", "symbolic_bath"]
FIRST_USE = "import symbolic_bath as sb; a = sb.boson('a'); assert sb.normal_order(a * a) == a**2"


def wall_time(arguments: list[str], repeats: int = 7) -> float:
    """The best time of a fresh interpreter, which must succeed."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    times = {
        "`import sympy`": wall_time(["-c", "import sympy"]),
        "`import symbolic_bath`": wall_time(["-c", "import symbolic_bath"]),
        "the same, then a first `normal_order`": wall_time(["-c", FIRST_USE]),
        "`from symbolic_bath import *`": wall_time(["-c", "from symbolic_bath import *"]),
        "`symbolic-bath --help`": wall_time([*COMMAND, "--help"]),
    }
    with tempfile.TemporaryDirectory() as folder:
        times["`symbolic-bath derive`"] = wall_time([*COMMAND, "derive", "--out", folder], 2)
        report = json.loads((Path(folder) / "report.json").read_text())
    verdicts = {step["verdict"] for entry in report["derivations"] for step in entry["steps"]}
    assert verdicts == {"proved", "definition"}
    peer = times["`import sympy`"]
    rows = [[name, duration(seconds), f"{seconds / peer:.2f}"] for name, seconds in times.items()]
    print_table(["Command", "Wall time", "Ratio to `import sympy`"], rows)


if __name__ == "__main__":
    main()
