"""Short forms of coefficients, where the search for one is cheap."""

from contextlib import suppress
from typing import TypeVar

import sympy as sp

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.rewriting import PoleError, rewritten
from symbolic_bath.scalars.sizes import NotShownError
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero

Value = TypeVar("Value", sp.Expr, sp.Matrix)

# With more terms than this once multiplied out, tidying takes seconds and seldom helps.
_MOST_TERMS = 32


def shortened(value: Value, assumptions: Assumptions) -> Value:
    """An equal scalar or matrix, in which what is shown to vanish is 0."""
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(lambda entry: shortened(entry, assumptions))
    if value.is_Atom:
        return value
    with suppress(NotShownError, PoleError):
        _, terms = rewritten(lambda rewriter: rewriter.convert(value), assumptions, set())
        if len(terms) <= _MOST_TERMS:
            value = tidy(value, assumptions)
    return sp.S.Zero if is_zero(value, assumptions) else value
