"""The exact zero test: rewrite in generators, and split into cases where that is not enough."""

from enum import Enum, auto
from functools import lru_cache

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.errors import LimitError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions, exact
from symbolic_bath.scalars.cases import small_range, without_equalities
from symbolic_bath.scalars.definedness import conditions_for
from symbolic_bath.scalars.evidence import Proof
from symbolic_bath.scalars.gammas import continuous_symbols
from symbolic_bath.scalars.inverses import sufficient_claims
from symbolic_bath.scalars.laurent import Poly
from symbolic_bath.scalars.relations import impose_equalities
from symbolic_bath.scalars.rewriting import PoleError, Rewriter, rewritten
from symbolic_bath.scalars.sizes import MAX_CASES, NotShownError

_MAX_DEPTH = 40


class _Outcome(Enum):
    ZERO = auto()
    VOID = auto()  # no admitted point at which the expression has a value
    NOT_SHOWN = auto()


def is_zero(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> bool:
    """True only if `expr` is proved to vanish wherever it is defined; False means "not shown".

    >>> x = sp.Symbol("x")
    >>> is_zero(sp.cos(x) - 1 + 2 * sp.sin(x / 2) ** 2), is_zero(sp.sqrt(x**2) - x)
    (True, False)
    """
    return prove_zero(expr, assumptions) is not None


def prove_zero(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> Proof | None:
    """A proof that `expr` vanishes wherever it is defined, which the conditions spell out.

    Contradictory assumptions prove nothing, nor does an expression that is nowhere defined.
    Raises `LimitError` if an expansion would be too large.
    """
    if not isinstance(expr, int | sp.Expr) or getattr(expr, "is_Matrix", False):
        return None
    try:
        return _proof(sp.Integer(expr) if isinstance(expr, int) else expr, assumptions)
    except RecursionError:
        raise LimitError("the expression is nested past Python's recursion limit") from None


@lru_cache(maxsize=8192)
def _proof(expr: sp.Expr, assumptions: Assumptions) -> Proof | None:
    if not expr.is_commutative:
        return None
    expr, search = exact(expr), _Search()
    if search.decide(expr, assumptions) is not _Outcome.ZERO:
        return None
    conditions = conditions_for(expr, assumptions)
    if conditions and _Search().is_nowhere_defined(conditions, assumptions):
        return None
    methods = ("exact arithmetic", "case analysis") if search.cases > 1 else ("exact arithmetic",)
    return Proof(methods, conditions)


class _Search:
    """A depth-first search through cases, which stops at the first that is not shown."""

    def __init__(self) -> None:
        self.cases = 0

    def decide(self, expr: sp.Expr, assumptions: Assumptions, depth: int = 0) -> _Outcome:
        self.cases += 1
        if self.cases > MAX_CASES or depth > _MAX_DEPTH:
            return _Outcome.NOT_SHOWN
        try:
            if assumptions.is_contradictory():
                return _Outcome.VOID
            expr, assumptions = without_equalities(expr, assumptions)
            if assumptions.is_contradictory() or _is_undefined(expr):
                return _Outcome.VOID
            cases = _remaining_cases(expr, assumptions)
        except PoleError:
            return _Outcome.VOID
        except NotShownError:
            return _Outcome.NOT_SHOWN
        if cases is None:
            return _Outcome.ZERO
        if not cases:
            tried = (
                self.decide(other, assumptions, depth + _MAX_DEPTH // 3)
                for other in sufficient_claims(expr, assumptions)
            )
            return _Outcome.ZERO if _Outcome.ZERO in tried else _Outcome.NOT_SHOWN
        outcome = _Outcome.VOID
        for case in cases:
            found = self.decide(expr, case, depth + 1)
            if found is _Outcome.NOT_SHOWN:
                return found
            outcome = found if found is _Outcome.ZERO else outcome
        return outcome

    def is_nowhere_defined(self, conditions: tuple[Boolean, ...], assumptions: Assumptions) -> bool:
        divisor = sp.Mul(*(c.lhs for c in conditions if isinstance(c, sp.Ne)))
        bounds = (c for c in conditions if not isinstance(c, sp.Ne))
        return self.decide(divisor, assumptions.plus(*bounds)) is not _Outcome.NOT_SHOWN


def _is_undefined(expr: sp.Expr) -> bool:
    """Whether a term or factor is plainly infinite or not a number."""
    if expr.is_Add or expr.is_Mul:
        return any(map(_is_undefined, expr.args))
    return expr is sp.nan or expr is sp.zoo


def _remaining_cases(expr: sp.Expr, assumptions: Assumptions) -> list[Assumptions] | None:
    """None if `expr` vanishes without further cases; else the cases to try, if there are any."""
    if expr == 0:
        return None

    def convert(rewriter: Rewriter) -> Poly:
        impose_equalities(rewriter)
        return rewriter.convert(expr)

    rewriter, converted = rewritten(convert, assumptions, continuous_symbols(expr, assumptions))
    if rewriter.tower.vanishes(converted):
        return None
    return rewriter.splits.best() or small_range(expr, assumptions)
