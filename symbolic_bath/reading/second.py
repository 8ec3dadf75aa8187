"""latex2sympy2 as an independent second reader of scalar formulas."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.node import Node
from symbolic_bath.deadline import within
from symbolic_bath.errors import SymbolicBathError, UnsupportedError
from symbolic_bath.printing.names import symbol_name
from symbolic_bath.proof.counterexample import find_counterexample
from symbolic_bath.proof.domains import with_default_domains
from symbolic_bath.reading.meaning.conditions import Conditions
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.parsing import vocabulary as known
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.tokens import tokenize
from symbolic_bath.scalars.assumptions import exact

# Nothing else is handed over: some of its commands compute, or assign to its global variables.
_SHARED = (
    known.LETTERS - {r"\hbar", r"\ell", r"\nabla"}
    | known.commands("frac tfrac dfrac sqrt binom sum prod infty cdot times left right exp ln")
    | known.commands("sin cos tan sinh cosh tanh arcsin arccos arctan min max")
)
_DECORATION = re.compile(
    r"\\(?:begin|end|label|tag)\{[^{}]*\}|\\[Bb]igg?[lr]?(?![a-z])|\\q?quad|\\notag|\\nonumber"
    r"|\\[\\,;!\[\] ]|[&$~]"
)
_UPRIGHT = re.compile(r"\\(?:mathrm|text|textnormal)\s*\{([ei])\}")
_BAR = re.compile(r"\\[lr]?vert(?![a-z])")
_BEFORE_CONDITION = re.compile(r"(?:\\text\w*\s*\{[^{}]*\}?|[\s,.;(])+$")


@dataclass(frozen=True)
class Opinion:
    """What the second reader makes of one side."""

    latex: str
    outcome: Literal["agrees", "disagrees", "cannot read"]
    ours: sp.Expr | None = None
    theirs: sp.Expr | None = None

    def __str__(self) -> str:
        if self.outcome == "disagrees":
            return f"disagrees on {self.latex}: it reads {self.theirs}, and we read {self.ours}"
        return f"{'agrees on' if self.outcome == 'agrees' else self.outcome} {self.latex}"

    def as_json(self) -> dict[str, str | None]:
        readings = {"ours": self.ours, "theirs": self.theirs}
        texts = {name: None if value is None else str(value) for name, value in readings.items()}
        return {"latex": self.latex, "outcome": self.outcome, **texts}


def opinions(
    statements: list[Statement], declarations: Declarations, timeout: float
) -> Iterator[Opinion]:
    """The second reader's opinion on each side. It disagrees if the values differ somewhere."""
    module = second_reader()
    for statement, following in zip(statements, [*statements[1:], None], strict=True):
        declared = declarations | Conditions.of(statement.conditions).declarations
        reader = Interpreter(statement.sides, declared)
        for side, text in zip(statement.sides, _texts(statement, following), strict=True):
            try:
                yield within(timeout, partial(_opinion, module, text, reader.expr(side)))
            except SymbolicBathError:
                yield Opinion(text, "cannot read")


def second_reader() -> Any:
    """The module latex2sympy2."""
    try:
        with warnings.catch_warnings():
            # It, and the ANTLR runtime that it pins, use what Python has deprecated.
            warnings.simplefilter("ignore")
            import latex2sympy2
    except ImportError:
        raise UnsupportedError(
            "the second reader needs Python 3.11 or 3.12, and: "
            "pip install 'symbolic-bath[second-reader]'"
        ) from None
    return latex2sympy2


def _texts(statement: Statement, following: Statement | None) -> list[str]:
    """Each side as it was typed, without its layout."""
    source = statement.at.source
    later = [x.at for x in (*statement.conditions, following) if x and x.at.source is source]
    last = max((x.offset for x in statement.relations), default=statement.at.offset)
    end = min((x.offset for x in later if x.offset > last), default=len(source.text))
    starts = [x.offset + len(tokenize(source, x.offset)[0].text) for x in statement.relations]
    ends = [*(x.offset for x in statement.relations), end]
    start = statement.at.offset if statement.at.offset <= ends[0] else 0
    typed = (source.text[i:j] for i, j in zip([start, *starts], ends, strict=True))
    return [_BEFORE_CONDITION.sub("", _DECORATION.sub(" ", text)).strip() for text in typed]


def _opinion(module: Any, text: str, ours: sp.Expr) -> Opinion:
    is_scalar = ours.is_commutative and not ours.has(Node, AppliedUndef, sp.KroneckerDelta)
    theirs = _their_reading(module, text) if is_scalar else None
    if theirs is None:
        return Opinion(text, "cannot read")
    names = {symbol_name(symbol.name): symbol for symbol in ours.free_symbols}
    names.setdefault("i", sp.I)
    shared = {x: names.get(symbol_name(x.name), x) for x in theirs.free_symbols}
    theirs = exact(theirs.subs(shared, simultaneous=True))
    search = find_counterexample(*with_default_domains([ours, theirs]))
    if search.counterexample:
        return Opinion(text, "disagrees", ours, theirs)
    return Opinion(
        text, "agrees" if search.agreed or ours == theirs else "cannot read", ours, theirs
    )


def _their_reading(module: Any, text: str) -> sp.Expr | None:
    plain = _BAR.sub("|", _UPRIGHT.sub(r" \1", text))
    if any(x.is_command and x.text not in _SHARED or x.text == ":" for x in tokenize(plain)):
        return None
    # Reading a differential overwrites this table, after which it can read nothing.
    module.var = {}
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            value = module.latex2sympy(plain)
    except Exception:  # It refuses input with a bare Exception.
        return None
    return value if isinstance(value, sp.Expr) and not value.is_Matrix else None
