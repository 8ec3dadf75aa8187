"""`symbolic-bath derive`: run derivation scripts, and write their LaTeX and a report."""

import argparse
import math
import sys
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import symbolic_bath.derivations as bundled
from symbolic_bath.cli.progress import progress_line
from symbolic_bath.errors import InputError
from symbolic_bath.workers import available_cores, completed

if TYPE_CHECKING:
    from symbolic_bath.proof.deriving.appendices import Outcome


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME|FILE.py",
        help="bundled derivations, or scripts of your own, which are run (default: A to E)",
    )
    parser.add_argument(
        "--out", type=Path, default=Path("out"), metavar="DIR", help="where to write (default: out)"
    )
    parser.add_argument("--pdf", action="store_true", help="also typeset appendices.pdf")
    parser.add_argument("--list", action="store_true", help="list the bundled derivations")


def run(arguments: argparse.Namespace) -> int:
    if arguments.list:
        width = max(map(len, bundled.SCRIPTS))
        for name, (_, summary) in bundled.SCRIPTS.items():
            print(f"{name:{width}}  {summary}")
        return 0

    from symbolic_bath.proof.deriving import appendices
    from symbolic_bath.proof.deriving.scripts import find_script
    from symbolic_bath.proof.verdict import EXIT_STATUS

    scripts = list(dict.fromkeys(map(find_script, arguments.names or bundled.APPENDICES)))
    done: list[appendices.Appendix] = []
    for outcome in _outcomes(scripts):
        done += outcome.appendices
        if outcome.step_status:
            report = appendices.write_report(done, arguments.out)
            print(f"{outcome.error}\nWrote only {report}.", file=sys.stderr)
            return outcome.step_status
        if outcome.error:
            raise InputError(outcome.error)
        for appendix in outcome.appendices:
            counts = Counter(str(step["verdict"]) for step in appendix.steps)
            print(f"{appendix.section.name}: {appendix.section.title} ({_counted(counts)})")
    print(f"Wrote {appendices.write_latex(done, arguments.out)}")
    print(f"Wrote {appendices.write_report(done, arguments.out)}")
    if arguments.pdf:
        path, warnings = appendices.write_pdf(done, arguments.out)
        for warning in warnings:
            print(f"pdflatex: {warning}", file=sys.stderr)
        print(f"Wrote {path}")
    unproved = any(step["verdict"] == "undecided" for x in done for step in x.steps)
    return EXIT_STATUS["undecided" if unproved else "proved"]


def _outcomes(scripts: list[Path]) -> Iterator["Outcome"]:
    """In order. Bundled scripts share the cores; users' own may depend on each other's effects."""
    from symbolic_bath.proof.deriving.appendices import Outcome, outcome_of
    from symbolic_bath.proof.deriving.scripts import is_bundled

    workers = min(available_cores(), len(scripts))
    if workers == 1 or not all(map(is_bundled, scripts)):
        for script in scripts:
            with progress_line() as show:
                outcome = outcome_of(script, show)
            yield outcome
        return
    found: dict[int, Outcome] = {}
    with progress_line() as show:
        show(f"0 of {len(scripts)} derivations done")
        tasks = [partial(outcome_of, script) for script in scripts]
        for number, result in completed(tasks, workers, math.inf):
            found[number] = result or Outcome(error=f"{scripts[number]}: its process died")
            show(f"{len(found)} of {len(scripts)} derivations done")
    yield from (found[number] for number in sorted(found))


def _counted(counts: Counter[str]) -> str:
    words = {
        "proved": "proved",
        "definition": "defined",
        "refuted": "refuted as intended",
        "undecided": "NOT PROVED",
    }
    return ", ".join(
        f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]
    )
