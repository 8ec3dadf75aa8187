"""`symbolic-bath check`: judge every displayed equation of a manuscript."""

import argparse
import json
import sys
from pathlib import Path

from symbolic_bath.cli.progress import progress_line
from symbolic_bath.errors import InputError
from symbolic_bath.files import write_atomically


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 nothing is refuted or malformed, 1 something is, 2 bad input."
    parser.add_argument("file", type=Path, metavar="FILE", help="LaTeX, Markdown or a notebook")
    parser.add_argument(
        "--declare", type=Path, metavar="FILE.toml", help="what the document's symbols mean"
    )
    parser.add_argument("--json", action="store_true", help="print the verdicts as JSON")
    parser.add_argument(
        "--report", type=Path, metavar="OUT.pdf", help="typeset the equations with their verdicts"
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=10.0,
        metavar="SECONDS",
        help="the time limit for each link of an equation (default: 10)",
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="how many processes to use (default: one a core)"
    )


def run(arguments: argparse.Namespace) -> int:
    from symbolic_bath.printing.pdf import find_pdflatex, typeset
    from symbolic_bath.proof.verdict import EXIT_STATUS, JSON_FORMAT
    from symbolic_bath.reading.documents import findings
    from symbolic_bath.reading.documents.checking import check
    from symbolic_bath.reading.documents.equations import read_equations
    from symbolic_bath.reading.documents.report import report
    from symbolic_bath.workers import available_cores

    _validate(arguments)
    if arguments.report:
        find_pdflatex()
    equations, warnings = read_equations(arguments.file, arguments.declare)
    for warning in warnings:
        print(f"symbolic-bath: warning: {warning}", file=sys.stderr)
    with progress_line() as show:
        found = check(equations, arguments.timeout, arguments.jobs or available_cores(), show)
    advice = findings.advice(found)
    if arguments.json:
        document = {
            "format": JSON_FORMAT,
            "equations": [finding.as_json() for finding in found],
            "summary": findings.counts(found),
            "advice": [line for line, _ in advice],
        }
        print(json.dumps(document, indent=2))
    else:
        print(*found, findings.summary(found), sep="\n")
        if advice:
            print("To decide more (with --declare or `% symbolic-bath:` comments):")
            print(*(f"  {line} ({findings.displays(count)})" for line, count in advice), sep="\n")
    if arguments.report:
        write_atomically(arguments.report, typeset(report(arguments.file.name, found)).pdf)
        print(f"Wrote {arguments.report}", file=sys.stderr)
    flagged = any(finding.outcome.verdict in findings.FLAGGED for finding in found)
    return EXIT_STATUS["refuted" if flagged else "proved"]


def _validate(arguments: argparse.Namespace) -> None:
    if not arguments.timeout > 0:
        raise InputError(f"--timeout must be a positive number, not {arguments.timeout:g}")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {arguments.jobs}")
    if arguments.report and arguments.report.suffix.lower() != ".pdf":
        raise InputError(f"--report needs a name that ends in .pdf, not {arguments.report}")
