"""`symbolic-bath export`: a derived formula as a stand-alone Python module or C file."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from symbolic_bath.cli.progress import progress_line
from symbolic_bath.errors import InputError

if TYPE_CHECKING:
    from symbolic_bath.proof.deriving.formula import Formula

_LANGUAGE_OF_SUFFIX = {".py": "python", ".c": "c"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the formula to export")
    parser.add_argument(
        "--to",
        choices=list(_LANGUAGE_OF_SUFFIX.values()),
        help="the language (default: by the suffix of --out, or else python)",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
    parser.add_argument(
        "--from",
        dest="script",
        type=Path,
        metavar="FILE.py",
        help="run your own derivation script, and export one of its formulas",
    )
    parser.add_argument("--list", action="store_true", help="list the names, and stop")


def run(arguments: argparse.Namespace) -> int:
    from symbolic_bath.proof.deriving.scripts import ScriptStepError

    try:
        _export(arguments)
    except ScriptStepError as error:
        print(f"{error}\nNothing was exported.", file=sys.stderr)
        return error.exit_status
    return 0


def _export(arguments: argparse.Namespace) -> None:
    import symbolic_bath.derivations as derivations
    from symbolic_bath import numeric

    name, script, out = arguments.name, arguments.script, arguments.out
    if script and out and script.resolve() == out.resolve():
        raise InputError(f"--out would overwrite the script {script}")
    own = _formulas(script) if script else None
    names = list(derivations.EXPORTS if own is None else own)
    if arguments.list:
        sys.stdout.writelines(f"{known}\n" for known in names)
        return
    if name not in names:
        problem = "give the NAME of a formula" if name is None else f"no formula is named {name!r}"
        raise InputError(
            f"{problem}; choose from: {', '.join(names) or '(the script exports none)'}"
        )
    formula = (own or _formulas(derivations.EXPORTS[name]))[name]
    source = numeric.export(
        formula.args,
        formula.expr,
        to=arguments.to or _LANGUAGE_OF_SUFFIX.get(out.suffix if out else "", "python"),
        name=formula.function,
        conditions=formula.conditions,
        path=out,
    )
    if out is None:
        sys.stdout.write(source)


def _formulas(script: str | Path) -> dict[str, "Formula"]:
    from symbolic_bath.proof.deriving.scripts import run_script

    with progress_line() as show:
        derived = run_script(script, show)
    return {name: formula for each in derived for name, formula in each.exports.items()}
