"""`symbolic-bath verify`: prove or refute an identity typed in LaTeX."""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any

from symbolic_bath.errors import InputError
from symbolic_bath.reading.meaning.keywords import CONVENTIONS, ROLES


def configure(parser: argparse.ArgumentParser) -> None:
    # So that a formula may open with a minus sign, as a negative number may.
    parser._negative_number_matcher = re.compile(r"-[^-]")
    parser.add_argument("latex", metavar="LATEX", help="the identity, or - for standard input")
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="LATEX",
        help=r"a condition such as 'n \ge 1', or a definition",
    )
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument(
        "--timeout",
        type=float,
        default=10.0,
        metavar="SECONDS",
        help="end as undecided after this time (default: 10)",
    )
    parser.add_argument(
        "--preamble", type=Path, metavar="FILE", help="a LaTeX file with your macros and packages"
    )
    parser.add_argument(
        "--convention",
        action="append",
        default=[],
        metavar="NAME=CHOICE",
        help="; ".join(f"{name}={'|'.join(choices)}" for name, choices in CONVENTIONS.items()),
    )
    parser.add_argument(
        "--second-reader",
        action="store_true",
        help="have latex2sympy2 read the scalar sides too, and report any disagreement",
    )
    names = parser.add_argument_group("declarations", "Each takes names, parted by commas.")
    for role, meaning in ROLES.items():
        names.add_argument(f"--{role}", action="append", default=[], metavar="NAMES", help=meaning)


def run(arguments: argparse.Namespace) -> int:
    from symbolic_bath.proof.verdict import EXIT_STATUS
    from symbolic_bath.reading.verify import verify

    text = _standard_input() if arguments.latex == "-" else arguments.latex
    keywords = {role: getattr(arguments, role) for role in ROLES}
    keywords["convention"] = dict(choice.partition("=")[::2] for choice in arguments.convention)
    macros = _preamble(arguments.preamble) if arguments.preamble else ""
    timeout = arguments.timeout
    verdict = verify(text, assume=arguments.assume, timeout=timeout, macros=macros, **keywords)
    opinions = _opinions(text, macros, keywords, timeout) if arguments.second_reader else []
    if arguments.json:
        extra = {"second_reader": [x.as_json() for x in opinions]} if opinions else {}
        print(json.dumps(verdict.as_json() | extra, indent=2))
    else:
        print(verdict, *(f"  second reader {opinion}" for opinion in opinions), sep="\n")
    return EXIT_STATUS[verdict.status]


def _opinions(text: str, macros: str, keywords: dict[str, Any], timeout: float) -> list[Any]:
    from symbolic_bath.reading.meaning.declarations import Declarations
    from symbolic_bath.reading.parsing.source import Preamble
    from symbolic_bath.reading.second import opinions

    return list(opinions(Preamble(macros).read(text), Declarations.of(**keywords), timeout))


def _standard_input() -> str:
    try:
        return sys.stdin.read()
    except UnicodeDecodeError:
        raise InputError("standard input is not text") from None


def _preamble(path: Path) -> str:
    from symbolic_bath.reading.documents.decoding import read_text

    return read_text(path).partition(r"\begin{document}")[0]
