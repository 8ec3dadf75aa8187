"""Running derivation scripts: the bundled ones by name, and users' own by path."""

import sys
import traceback
from collections.abc import Callable
from pathlib import Path

import symbolic_bath.derivations as derivations
from symbolic_bath.errors import InputError, SymbolicBathError
from symbolic_bath.printing.authors_order import compile_remembering_order
from symbolic_bath.printing.order import remembering_order
from symbolic_bath.proof.deriving.derivation import Derivation
from symbolic_bath.proof.deriving.observer import Observer, observed_by
from symbolic_bath.proof.deriving.steps import StepError
from symbolic_bath.proof.verdict import EXIT_STATUS


class ScriptStepError(SymbolicBathError):
    """A script stopped at a bad step. `derivations` are those begun, `failed` among them."""

    def __init__(
        self, place: str, cause: StepError, failed: Derivation, begun: list[Derivation]
    ) -> None:
        super().__init__(f"{place}: {cause}")
        self.step, self.failed, self.derivations = cause.step, failed, begun
        # A step that is proved although it should be refuted counts as wrong too.
        self.exit_status = EXIT_STATUS[
            "undecided" if self.step.verdict == "undecided" else "refuted"
        ]


class _Collector(Observer):
    def __init__(self, progress: Callable[[str], None] | None) -> None:
        self.derivations: list[Derivation] = []
        self.failures: dict[StepError, Derivation] = {}
        self._progress = progress

    def started(self, derivation: Derivation) -> None:
        self.derivations.append(derivation)

    def checking(self, derivation: Derivation, label: str) -> None:
        if self._progress:
            self._progress(f"{derivation.name}: step {len(derivation.steps) + 1}, {label}")

    def failed(self, derivation: Derivation, error: StepError) -> None:
        self.failures[error] = derivation


def find_script(name_or_path: str | Path) -> Path:
    """The file of a bundled derivation, or the user's own file."""
    text = str(name_or_path)
    for name, (stem, _) in derivations.SCRIPTS.items():
        if text.lower() in (name.lower(), stem):
            return Path(derivations.__file__).with_name(f"{stem}.py")
    path = Path(text)
    if path.suffix.lower() != ".py":
        known = ", ".join(derivations.SCRIPTS)
        raise InputError(f"no derivation is named {text!r}: give one of {known}, or a FILE.py")
    if not path.is_file():
        raise InputError(f"cannot read {path}: there is no such file")
    return path


def is_bundled(path: Path) -> bool:
    """Whether this script comes with the package."""
    return path.parent == Path(derivations.__file__).parent


def run_script(
    name_or_path: str | Path, progress: Callable[[str], None] | None = None
) -> list[Derivation]:
    """Run a script as Python would, and return the derivations that it creates."""
    path = find_script(name_or_path)
    collector = _Collector(progress)
    try:
        with observed_by(collector), remembering_order():
            _execute(path)
    except SyntaxError as error:
        place = f"{error.filename or path}:{error.lineno or 1}"
        raise InputError(f"{place}: not valid Python in UTF-8: {error.msg}") from None
    except (Exception, SystemExit) as error:
        place = _place(error, path)
        if isinstance(error, StepError) and error in collector.failures:
            failed = collector.failures[error]
            raise ScriptStepError(place, error, failed, collector.derivations) from None
        if not isinstance(error, SystemExit) or error.code:
            kind = "" if isinstance(error, SymbolicBathError) else f"{type(error).__name__}: "
            raise InputError(f"{place}: {kind}{error}") from None
    if not any(derivation.steps for derivation in collector.derivations):
        raise InputError(f"{path} creates no Derivation with a step, so there is nothing to check")
    return collector.derivations


def _execute(path: Path) -> None:
    code, names = compile_remembering_order(path.read_bytes(), str(path))
    search_path, arguments = sys.path[:], sys.argv
    if not is_bundled(path):
        sys.path.insert(0, str(path.resolve().parent))
    sys.argv = [str(path)]
    try:
        exec(code, {"__name__": "__main__", "__file__": str(path), **names})
    finally:
        sys.path[:], sys.argv = search_path, arguments


def _place(error: BaseException, path: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    return f"{path}:{lines[-1]}" if lines else str(path)
