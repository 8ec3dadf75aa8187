"""The `symbolic-bath` command.

Each command's module has `configure(parser)` and `run(arguments) -> exit status`, and imports
SymPy only inside `run`, so that `--help` is instant.
"""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence

from symbolic_bath.errors import SymbolicBathError

COMMANDS = {
    "derive": "derive appendices as LaTeX, with every step checked",
    "verify": "prove or refute an identity typed in LaTeX",
    "check": "check the equations of a whole manuscript",
    "export": "write a result as a stand-alone Python module or C file",
}
BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="symbolic-bath",
        description="Machine-checked derivations for open quantum systems.",
        epilog="Exit status: 0 proved, 1 refuted, 2 bad input or usage, 3 undecided.",
    )
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            module = importlib.import_module(f"symbolic_bath.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A terminal that knows only ASCII must not stop us.
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = _parser(words[0] if words else None).parse_args(words)
    try:
        return arguments.run(arguments)
    except SymbolicBathError as error:
        print(f"symbolic-bath: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
