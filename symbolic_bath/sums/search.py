"""Gosper's algorithm with parameters, which is also Zeilberger's. Its output is unchecked."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from math import prod

import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from symbolic_bath.sums.certificates import Certificate
from symbolic_bath.sums.generators import Generators
from symbolic_bath.sums.regions import Unsolved
from symbolic_bath.sums.terms import ONE, Term, term

MAX_DEGREE = 40


def gosper(summand: Term, k: sp.Symbol) -> Certificate | None:
    """A certificate that `summand` telescopes, if it does."""
    return find_relation((summand,), k)


def zeilberger(summand: Term, k: sp.Symbol, n: sp.Symbol, order: int) -> Certificate | None:
    """A certificate for a recurrence in `n` of at most this `order`, if there is one."""
    return find_relation(tuple(summand.at({n: n + i}) for i in range(order + 1)), k)


@lru_cache(maxsize=1024)
def find_relation(summands: tuple[Term, ...], k: sp.Symbol) -> Certificate | None:
    """Weights, the first of them not zero, with which `summands` telescope together."""
    quotients = [summand / summands[0] for summand in summands]
    if not all(quotient.is_rational_in(k) for quotient in quotients):
        return None
    scales, shapes = zip(*(quotient.separate(k) for quotient in quotients), strict=True)
    denominator = _common_denominator(shapes)
    core = summands[0] / denominator
    a, b, c = _gosper_form(core.ratio(k), k)
    b = b.at({k: k - 1})
    solution = _solve(a, b, [c * shape * denominator for shape in shapes], k)
    if solution is None:
        return None
    weights = [weight / scale for weight, scale in zip(solution[1:], scales, strict=True)]
    common = _common_denominator([weight / weights[0] for weight in weights]) / weights[0]
    antidifference = common * solution[0] * b / c * core
    return Certificate(k, tuple(common * weight for weight in weights), summands, antidifference)


def _common_denominator(quotients: Sequence[Term]) -> Term:
    powers: dict[sp.Expr, sp.Expr] = {}
    for quotient in quotients:
        for base, power in quotient.powers:
            if power.is_Integer and power < 0:
                powers[base] = max(powers.get(base, sp.S.Zero), -power)
    return term(powers.items())


def _gosper_form(ratio: Term, k: sp.Symbol) -> tuple[Term, Term, Term]:
    """Polynomials with ratio = a(k)/b(k) · c(k+1)/c(k), and a(k), b(k+h) coprime for h >= 0."""
    c = ONE
    while shifts := [
        (shift, i)
        for i, (below, power) in enumerate(ratio.powers)
        if below.has(k) and power < 0
        for above, other in ratio.powers
        if above.has(k) and other > 0 and (shift := _shift(above, below, k))
    ]:
        shift, i = min(shifts)
        if shift > MAX_DEGREE:
            raise Unsolved("the certificate would be of too high a degree")
        factor = term((ratio.powers[i][0].xreplace({k: k + j}), 1) for j in range(shift))
        c, ratio = c * factor, ratio * factor / factor.at({k: k + 1})
    b = _common_denominator([ratio])
    return ratio * b, b, c


@lru_cache(maxsize=4096)
def _shift(above: sp.Expr, below: sp.Expr, k: sp.Symbol) -> int:
    """The h > 0 for which above(k) is a multiple of below(k + h), or else 0."""
    if above.free_symbols != below.free_symbols:
        return 0
    generators = Generators([above, below], k)
    u, v = (generators.fraction(x)[0] for x in (above, below))
    degree, x = u.degree(), generators.ring.gens[0]
    if degree != v.degree():
        return 0
    shift = _integer_quotient(
        u.coeff_wrt(0, degree - 1) * v.coeff_wrt(0, degree)
        - v.coeff_wrt(0, degree - 1) * u.coeff_wrt(0, degree),
        degree * u.coeff_wrt(0, degree) * v.coeff_wrt(0, degree),
    )
    return shift if shift > 0 and v.compose(x, x + shift).monic() == u.monic() else 0


def _integer_quotient(numerator: PolyElement, denominator: PolyElement) -> int:
    """numerator/denominator if that is an integer, or else -1."""
    value = numerator.LC / denominator.LC
    return int(value) if value.denominator == 1 and numerator == denominator * value else -1


def _solve(a: Term, b: Term, rights: list[Term], k: sp.Symbol) -> list[Term] | None:
    """A polynomial x, then weights λ, with a(k) x(k+1) − b(k) x(k) = Σ λ_i rights_i(k)."""
    expressions = [part.as_expr() for part in (a, b, *rights)]
    generators = Generators(expressions, k)
    fractions = [generators.fraction(expr) for expr in expressions]
    scale = reduce(PolyElement.lcm, (denominator for _, denominator in fractions))
    p, q, *targets = (numerator * scale.exquo(below) for numerator, below in fractions)
    ring, x = generators.ring, generators.ring.gens[0]
    degree = _degree_bound(p, q, max(target.degree() for target in targets))
    exponents = range(degree, -1, -1)
    # The first weight comes last, so that it is a free unknown whenever it can be non-zero.
    columns = [p * (x + 1) ** j - q * x**j for j in exponents] + [-t for t in reversed(targets)]
    height = max(column.degree() for column in columns if column)
    rows = [[column.coeff_wrt(0, j) for column in columns] for j in range(height, -1, -1)]
    if ring.ngens > 1 and not _is_solvable(rows):
        return None
    matrix = DomainMatrix(rows, (len(rows), len(columns)), ring.to_domain())
    for vector in matrix.nullspace().to_list():
        if vector[-1]:
            divisor = reduce(PolyElement.gcd, (entry for entry in vector if entry))
            vector = [entry.exquo(divisor) for entry in vector]
            polynomial = sum((c * x**j for c, j in zip(vector, exponents, strict=False)), ring.zero)
            parts = [polynomial, *reversed(vector[len(exponents) :])]
            return [term(generators.factors(part)) for part in parts]
    return None


def _is_solvable(rows: list[list[PolyElement]]) -> bool:
    """Whether the last unknown can be non-zero at one generic point, which is quick to see."""
    point = [1009 + 211 * i**3 for i in range(rows[0][0].ring.ngens)]
    numbers = [[_at(entry, point) for entry in row] for row in rows]
    _, pivots = DomainMatrix(numbers, (len(rows), len(rows[0])), sp.QQ).rref()
    return len(rows[0]) - 1 not in pivots


def _at(polynomial: PolyElement, point: list[int]) -> object:
    return sum((c * prod(map(pow, point, powers)) for powers, c in polynomial.items()), sp.QQ.zero)


def _degree_bound(p: PolyElement, q: PolyElement, target: int) -> int:
    top = max(p.degree(), q.degree())
    if (p - q).degree() == top:
        bound = target - top
    elif top == 0:
        bound = target + 1
    else:
        special = _integer_quotient((q - p).coeff_wrt(0, top - 1), p.coeff_wrt(0, top))
        bound = max(target - top + 1, special)
    if bound > MAX_DEGREE:
        raise Unsolved("the certificate would be of too high a degree")
    return max(bound, -1)
