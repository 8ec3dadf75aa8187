"""Finite sums that do not telescope, but have a name: harmonic numbers, and roots of unity."""

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.certificates import telescope
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Region, Unsolved, expanded, slope
from symbolic_bath.sums.search import find_relation
from symbolic_bath.sums.steps import chosen_piece
from symbolic_bath.sums.terms import ONE, Term, term, total


def by_harmonic_numbers(
    shape: Term, k: sp.Symbol, last: sp.Expr, region: Region, record: Record
) -> sp.Expr:
    """Σ_{k=0}^{last} of a rational function whose poles are all at negative k."""
    if not shape.is_rational_in(k):
        raise Unsolved("the summand is not rational")
    orders: dict[sp.Expr, int] = {}
    for base, power in shape.powers:
        if (
            power < 0
            and (rate := slope(base, k))
            and region.positive(a := expanded(base / rate - k))
        ):
            a = next((b for b in orders if (a - b).is_Integer), a)
            orders[a] = max(orders.get(a, 0), int(-power))
    poles = [(a, order) for a, most in orders.items() for order in range(1, most + 1)]
    summands = [term([(k + a, -order)]) for a, order in poles]
    certificate = find_relation((shape, *summands), k) if poles else None
    if certificate is None:
        raise Unsolved("the summand has poles of other kinds")
    inverse = ONE / certificate.weights[0]
    inverse.require_regular(region)
    value = total(inverse * x for x in telescope(certificate, sp.S.Zero, last, region))
    for weight, (a, order) in zip(certificate.weights[1:], poles, strict=True):
        difference = _harmonic(last + a, order) - _harmonic(a - 1, order)
        value -= (inverse * weight).as_expr() * difference
    record.note("harmonic numbers", certificate=certificate)
    return value


def _harmonic(count: sp.Expr, order: int) -> sp.Expr:
    """Σ_{j=1}^{count} j^−order, up to a constant that is the same for counts an integer apart."""
    if is_integer(count + sp.S.Half):
        return 2**order * _harmonic(2 * count + 1, order) - _harmonic(count + sp.S.Half, order)
    return sp.harmonic(expanded(count), order)


def by_roots_of_unity(
    shape: Term, k: sp.Symbol, last: sp.Expr, region: Region, record: Record
) -> sp.Expr:
    """Σ_{k=0}^{N−1} exp(2πi qk/N) is N if N divides the integer q, and otherwise 0."""
    turns = {sp.E: 1 / (2 * sp.pi * sp.I), sp.S.NegativeOne: sp.S.Half}
    if shape.gammas or not all(base in turns for base, _ in shape.powers):
        raise Unsolved("the summand is not a phase")
    count = expanded(last + 1)
    q = sp.cancel(count * sp.Add(*(turns[base] * power for base, power in shape.powers)) / k)
    if q.has(k) or not is_integer(q):
        raise Unsolved("the phases do not go round the circle")
    record.note("the roots of unity")
    cases = sp.Piecewise((count, sp.Eq(sp.Mod(q, count), 0)), (0, True))
    piece = chosen_piece(cases, region) if isinstance(cases, sp.Piecewise) else None
    return cases if piece is None else piece
