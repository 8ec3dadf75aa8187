"""Joining the values found in separate regions into as few pieces as are true."""

from collections.abc import Collection
from dataclasses import dataclass

import sympy as sp

from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.zero import is_zero
from symbolic_bath.sums.conditions import union
from symbolic_bath.sums.display import readable
from symbolic_bath.sums.factors import collected, terms_of
from symbolic_bath.sums.hypergeometric import as_series, is_natural
from symbolic_bath.sums.poles import poles
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Region, Undecided, Unsolved, expanded
from symbolic_bath.sums.summation import Summation
from symbolic_bath.sums.terms import require_off_poles, total

Case = tuple[Region, sp.Expr]


@dataclass
class _Piece:
    formula: sp.Expr
    cases: list[Case]


def cancels(expr: sp.Expr, region: Region) -> bool:
    """True only if `expr`, in which no sum needs evaluating, is zero throughout `region`."""
    if expr == 0:
        return True
    try:
        expr = total(collected(terms_of(expr, region, patient=True), region))
    except Unsolved:
        return is_zero(expr, region.assumptions)
    return expr == 0 or is_zero(readable(expr, region), region.assumptions)


def joined(
    cases: list[Case],
    unsolved: list[Case],
    assumptions: Assumptions,
    excepted: Collection[sp.Expr],
) -> sp.Expr:
    """One expression with the value of each case in its region. The `unsolved` have one value.

    It need not be defined where one of the `excepted` quantities vanishes.
    """
    pieces: list[_Piece] = []
    for case in sorted(cases, key=lambda case: case[0].codimension):
        _place(case, pieces, excepted)
    pieces.sort(key=lambda piece: (-_codimension(piece), piece.formula == 0))
    if unsolved:
        pieces.append(_Piece(unsolved[0][1], unsolved))
    special, general = [], pieces[-1].formula
    for i, piece in enumerate(pieces[:-1]):
        later = [region for other in pieces[i + 1 :] for region, _ in other.cases]
        special.append((piece.formula, union([x for x, _ in piece.cases], later, assumptions)))
    if general == 0 and len(special) == 1 and isinstance(special[0][1], sp.Eq):
        value, equation = special[0]
        if not equation.has(sp.Mod) and is_defined(value, Region(assumptions)):
            return value * sp.KroneckerDelta(*equation.args)
    return sp.Piecewise(*special, (general, True))


def _codimension(piece: _Piece) -> int:
    return min(region.codimension for region, _ in piece.cases)


def _place(case: Case, pieces: list[_Piece], excepted: Collection[sp.Expr]) -> None:
    """Add `case` to a piece whose formula covers it; else let its own formula take over."""
    for piece in pieces:
        if _covers(piece.formula, case, excepted):
            piece.cases.append(case)
            return
    region, value = case
    new = _Piece(region.restore(value), [case])
    for piece in [piece for piece in pieces if _codimension(piece) == region.codimension]:
        if all(_covers(new.formula, other, excepted) for other in piece.cases):
            pieces.remove(piece)
            new.cases += piece.cases
    pieces.append(new)


def _covers(formula: sp.Expr, case: Case, excepted: Collection[sp.Expr]) -> bool:
    region, value = case
    candidate = region.specialise(formula)
    if candidate.has(sp.nan, sp.zoo) or not is_defined(formula, region):
        return False
    nodes = sp.Tuple(*map(region.specialise, formula.atoms(sp.Pow, sp.log)))
    if not set(poles(nodes, region)) <= {*poles(value, region), *excepted}:
        return False
    return candidate == value or cancels(
        _polynomials_written_out(candidate - value, region), region
    )


def is_defined(formula: sp.Expr, region: Region) -> bool:
    """True only if no part of `formula`, taken alone, has a pole at integers in `region`."""
    try:
        for node in formula.atoms(sp.Pow, sp.factorial, sp.gamma, sp.rf, sp.log):
            terms_of(region.specialise(node), region)
        for function in formula.atoms(sp.hyper):
            for b in function.bq:
                require_off_poles(expanded(region.specialise(b)), region)
            ends = any(is_natural(-region.specialise(a), region) for a in function.ap)
            if len(function.ap) > len(function.bq) + 1 and not ends:
                return False
    except (Undecided, Unsolved):
        return False
    return True


def _polynomials_written_out(expr: sp.Expr, region: Region) -> sp.Expr:
    for function in expr.atoms(sp.hyper):
        series = as_series(function, region.fresh("k", function), region)
        if series.limits[0][2].is_Integer:
            try:
                expr = expr.xreplace({function: Summation(Record()).resolve(series, region)})
            except (Undecided, Unsolved):
                continue
    return expr
