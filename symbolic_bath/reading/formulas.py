"""The public `parse_latex`."""

from collections.abc import Collection
from typing import Any

import sympy as sp

from symbolic_bath.deadline import within
from symbolic_bath.proof.deciding import DEFAULT_SECONDS
from symbolic_bath.reading.meaning.conditions import Conditions
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.meaning.relations import relation
from symbolic_bath.reading.parsing.faults import ReadError
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.source import Preamble
from symbolic_bath.reading.parsing.vocabulary import EQUALITIES


def parse_latex(
    text: str, *, macros: str = "", packages: Collection[str] = (), **declarations: Any
) -> sp.Basic:
    r"""The expression or the relation that a LaTeX formula stands for, with its order kept.

    Names are declared by role, as in `boson="a,b"`, `operator=r"\rho"` or `complex="z"`, or by
    `symbols=[...]`, SymPy expressions whose symbols and operators are to be used. The others get
    their usual meanings. `macros` holds the author's definitions, such as a preamble.

    >>> parse_latex(r"\hat a \hat a^\dagger - \hat a^\dagger \hat a")
    a*dagger(a) - dagger(a)*a
    >>> parse_latex(r"\{c, c^\dagger\} = 1", fermion="c")
    Eq(Anticommutator(c, dagger(c)), 1)
    """
    declared = Declarations.of(**declarations)
    first, *others = Preamble(macros, packages).read(text)
    if others:
        raise ReadError("a second formula starts here, and only one can be returned", others[0].at)
    return within(DEFAULT_SECONDS, lambda: _value(first, declared))


def _value(statement: Statement, declared: Declarations) -> sp.Basic:
    conditions = Conditions.of(statement.conditions)
    for condition in (*conditions.relations, *conditions.unread):
        raise ReadError("an expression cannot hold this condition: `verify` reads it", condition.at)
    if not statement.sides[0]:
        raise ReadError("nothing stands before this relation", statement.at)
    sides = [conditions.inlined(side) for side in statement.sides]
    reader = Interpreter(sides, declared | conditions.declarations)
    values = list(map(reader.expr, sides))
    signs = ["=" if sign.text in EQUALITIES else sign.text for sign in statement.relations]
    links = zip(signs, values, values[1:], sides, strict=False)
    relations = [relation(*link, evaluate=False) for link in links]
    return sp.And(*relations) if len(relations) > 1 else (relations or values)[0]
