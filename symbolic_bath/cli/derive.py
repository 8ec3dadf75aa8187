"""`symbolic-bath derive`: run derivation scripts, and write their LaTeX and a report."""

import argparse
import sys
from collections import Counter
from pathlib import Path

from symbolic_bath import derivations as bundled
from symbolic_bath.cli.progress import progress_line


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

    from symbolic_bath.proof import appendices
    from symbolic_bath.proof.scripts import ScriptStepError, find_script, run_script
    from symbolic_bath.proof.verdict import EXIT_STATUS

    scripts = dict.fromkeys(map(find_script, arguments.names or bundled.APPENDICES))
    done = []
    try:
        for script in scripts:
            with progress_line() as show:
                new = run_script(script, show)
            for derivation in new:
                counts = Counter(step.verdict for step in derivation.steps)
                print(f"{derivation.name}: {derivation.title} ({_counted(counts)})", flush=True)
            done += new
    except ScriptStepError as error:
        report = appendices.write_report([*done, *error.derivations], arguments.out, error)
        print(f"{error}\nWrote only {report}.", file=sys.stderr)
        return EXIT_STATUS["undecided" if error.step.verdict == "undecided" else "refuted"]
    print(f"Wrote {appendices.write_latex(done, arguments.out)}")
    print(f"Wrote {appendices.write_report(done, arguments.out)}")
    if arguments.pdf:
        path, warnings = appendices.write_pdf(done, arguments.out)
        for warning in warnings:
            print(f"pdflatex: {warning}", file=sys.stderr)
        print(f"Wrote {path}")
    unproved = any(step.verdict == "undecided" for derivation in done for step in derivation.steps)
    return EXIT_STATUS["undecided" if unproved else "proved"]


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
