"""A `Summand` written as ordinary nested sums."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import sympy as sp

from symbolic_bath.algebra.fock.summands import (
    Summand,
    at_least_zero,
    linked,
    new_index,
    pruned,
    reduced,
    slope,
    solved,
    with_support,
)
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.domains import is_integer


@dataclass(frozen=True)
class Nest:
    """The `limits` of nested sums, innermost first, and the bounds that they do not express."""

    limits: tuple[tuple[sp.Symbol, sp.Expr, sp.Expr], ...]
    left_over: tuple[sp.Expr, ...]


def unbounded_indices(term: Summand, assumptions: Assumptions) -> list[sp.Symbol]:
    """The indices in which a term is an infinite series."""
    sides = (*term.bounds, *term.equations, *(-equation for equation in term.equations))
    limits = nest(replace(term, bounds=sides, equations=()), assumptions).limits
    return [index for index, lower, upper in limits if lower is -sp.oo or upper is sp.oo]


def simplified(term: Summand, assumptions: Assumptions) -> Summand | None:
    """The term with as few indices and constraints as can be. None if it is shown to be zero."""
    short = reduced(term)
    if short and short.indices:
        short = reduced(with_support(short, assumptions))
    return short and pruned(short, assumptions)


def as_sums(term: Summand, assumptions: Assumptions) -> sp.Expr:
    """The value of a term. Sums that share no index become separate factors."""
    factors = independent_factors(term, assumptions)
    return sp.Mul(*(_written(factor, assumptions) for factor in factors))


def independent_factors(term: Summand, assumptions: Assumptions) -> list[Summand]:
    """Terms whose product is `term` and which share no index. The first has none."""
    options = [term, _from_edges(term)] if len(term.indices) > 1 else [term]
    return max((_factors(x, assumptions) for x in dict.fromkeys(options)), key=len)


def _from_edges(term: Summand) -> Summand:
    """The term with each index that has a single bound counted from that bound."""
    for index in reversed(term.indices):
        edges = [x for x in term.bounds + term.equations if index in x.free_symbols]
        if len(edges) == 1 and edges[0] in term.bounds:
            distance = new_index(index.name)
            if moved := solved(edges[0] - distance, [index]):
                indices = tuple(distance if x == index else x for x in term.indices)
                term = replace(term.at(moved), indices=indices)
    return term


def _factors(term: Summand, assumptions: Assumptions) -> list[Summand]:
    values = list(_separated(term, assumptions)) if term.indices else [term.value]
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


def _separated(term: Summand, assumptions: Assumptions) -> Iterator[sp.Expr]:
    """The factors of the value, with xʲ⁺ᵏ as xʲ xᵏ wherever that makes no pole."""
    known = term.inside(assumptions)
    for factor in sp.Mul.make_args(term.value):
        base, exponent = factor.as_base_exp()
        indices = [index for index in term.indices if index in exponent.free_symbols]
        for index in reversed(indices) if len(indices) > 1 else ():
            rest, own = sp.expand_mul(exponent).as_independent(index, as_Add=True)
            natural = all(is_integer(x) and known.is_nonnegative(x) for x in (rest, own))
            if natural or 0 not in known.signs(base):
                yield base**own
                exponent = rest
        yield base**exponent if len(indices) > 1 else factor


def _rounded(direction: type, limit: sp.Expr) -> sp.Expr:
    whole = all(c.is_Integer for c in limit.as_coefficients_dict().values())
    return limit if whole else direction(limit)


def _extreme(kind: type, candidates: Iterable[sp.Expr], default: sp.Expr) -> sp.Expr:
    first, *others = [*candidates] or [default]
    return kind(first, *others, evaluate=False) if others else first
