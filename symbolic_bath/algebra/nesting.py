"""A `Summand` written as ordinary nested sums."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp

from symbolic_bath.algebra.summands import (
    Summand,
    at_least_zero,
    linked,
    pruned,
    reduced,
    slope,
    with_support,
)
from symbolic_bath.scalars.assumptions import Assumptions


@dataclass(frozen=True)
class Nest:
    """The `limits` of nested sums, innermost first, and the bounds that they do not express."""

    limits: tuple[tuple[sp.Symbol, sp.Expr, sp.Expr], ...]
    left_over: tuple[sp.Expr, ...]

    @property
    def is_infinite(self) -> bool:
        return any(lower is -sp.oo or upper is sp.oo for _, lower, upper in self.limits)


def simplified(term: Summand, assumptions: Assumptions) -> Summand | None:
    """The term with as few indices and constraints as can be. None if it is shown to be zero."""
    short = reduced(term)
    if short and short.indices:
        short = reduced(with_support(short, assumptions))
    return short and pruned(short, assumptions)


def as_sums(term: Summand, assumptions: Assumptions) -> sp.Expr:
    """The value of a term. Sums that share no index become separate factors."""
    return sp.Mul(*(_written(factor, assumptions) for factor in independent_factors(term)))


def independent_factors(term: Summand) -> list[Summand]:
    """Terms whose product is `term` and which share no index. The first has none."""
    values = list(_separated(term.value)) if term.indices else [term.value]
    parts = [*values, *term.bounds, *term.equations, *term.indices]
    groups = [set(group) for group in linked(filter(term.is_summed_in, parts), term.indices)]
    return [
        Summand(
            sp.Mul(*(x for x in values if x in group)),
            *(
                tuple(x for x in xs if x in group)
                for xs in (term.indices, term.bounds, term.equations)
            ),
        )
        for group in [{x for x in parts if not term.is_summed_in(x)}, *groups]
    ]


def nest(term: Summand, assumptions: Assumptions) -> Nest:
    """Limits for the indices of a term, by Fourier–Motzkin elimination."""
    bounds, derived, limits = list(term.bounds), set(), []
    for index in reversed(term.indices):
        slopes = {bound: slope(bound, index) for bound in bounds}
        below = {x: rate for x, rate in slopes.items() if rate and rate > 0}
        above = {x: rate for x, rate in slopes.items() if rate and rate < 0}
        lowers = [_rounded(sp.ceiling, index - x / rate) for x, rate in below.items()]
        uppers = [_rounded(sp.floor, index - x / rate) for x, rate in above.items()]
        limits.append((index, _extreme(sp.Max, lowers, -sp.oo), _extreme(sp.Min, uppers, sp.oo)))
        bounds = [x for x in bounds if x not in below and x not in above]
        for gap in (up * y - down * x for x, up in below.items() for y, down in above.items()):
            known = assumptions.plus(*(at_least_zero(x) for x in bounds if slopes.get(x, 0) == 0))
            if term.is_summed_in(gap) and gap not in bounds and not known.is_nonnegative(gap):
                bounds.append(gap)
                derived.add(gap)
    return Nest(tuple(limits), tuple(x for x in bounds if x not in derived))


def _written(term: Summand, assumptions: Assumptions) -> sp.Expr:
    layout = nest(term, assumptions)
    body = term.value
    if layout.left_over:
        inside = sp.And(*map(at_least_zero, layout.left_over))
        body = sp.Piecewise((body, inside), (0, True))
    body *= sp.Mul(*(sp.KroneckerDelta(*_sides(equation)) for equation in term.equations))
    return sp.Sum(body, *layout.limits) if layout.limits else body


def _sides(equation: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    left = sp.Add(*(x for x in sp.Add.make_args(equation) if not x.could_extract_minus_sign()))
    return left, left - equation


def _separated(value: sp.Expr) -> Iterator[sp.Expr]:
    """The factors of `value`, with (−1)^(j + k) as (−1)^j (−1)^k."""
    for factor in sp.Mul.make_args(value):
        base, exponent = factor.as_base_exp()
        if exponent.is_Add and (base is sp.E or base.is_Rational and base != 0):
            yield from (base**part for part in exponent.args)
        else:
            yield factor


def _rounded(direction: type, limit: sp.Expr) -> sp.Expr:
    whole = all(c.is_Integer for c in limit.as_coefficients_dict().values())
    return limit if whole else direction(limit)


def _extreme(kind: type, candidates: Iterable[sp.Expr], default: sp.Expr) -> sp.Expr:
    first, *others = [*candidates] or [default]
    return kind(first, *others, evaluate=False) if others else first
