"""A term as a product of Pochhammer symbols, and what that says about large indices."""

from dataclasses import dataclass

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.zero import is_zero
from symbolic_bath.sums.regions import Divergent, Region, Unsolved, expanded, slope
from symbolic_bath.sums.terms import ZERO, Term, is_discrete, term


@dataclass(frozen=True)
class Pochhammer:
    """scale · rational(k) · argument^k · Π (a)_k / Π (b)_k, over `upper` a and `lower` b."""

    index: sp.Symbol
    scale: Term
    rational: Term
    argument: Term
    upper: tuple[sp.Expr, ...]
    lower: tuple[sp.Expr, ...]

    @property
    def excess(self) -> int:
        """The power of k! with which the terms grow."""
        return len(self.upper) - len(self.lower)

    @property
    def exponent(self) -> sp.Expr:
        """With no excess, the terms grow as argument^k · k^exponent."""
        degree = sum(sp.degree(base, self.index) * power for base, power in self.rational.powers)
        return expanded(sp.Add(*self.upper) - sp.Add(*self.lower) + degree)

    def shape(self) -> Term:
        """The term without its scale."""
        k = self.index
        signed = [(a, 1) for a in self.upper] + [(b, -1) for b in self.lower]
        gammas = [pair for x, sign in signed for pair in ((x + k, sign), (x, -sign))]
        return self.rational * term([(self.argument.as_expr(), k)], gammas)


def pochhammer(summand: Term, k: sp.Symbol) -> Pochhammer:
    """Rewrite a term for k >= 0. Its gamma functions must have no pole at k = 0."""
    summand.ratio(k)
    scale, shape = summand.separate(k)
    rational = Term(sp.S.One, tuple(pair for pair in shape.powers if pair[0].has(k)))
    powers = [(base, slope(power, k)) for base, power in shape.powers if not base.has(k)]
    upper: list[sp.Expr] = []
    lower: list[sp.Expr] = []
    for argument, power in shape.gammas:
        rate = slope(argument, k)
        if rate is None or not (rate.is_Integer and power.is_Integer):
            raise Unsolved(f"Γ({argument}) does not advance in whole steps")
        start = expanded(argument - rate * k)
        scale *= term(gammas=[(start, power)])
        first = start if rate > 0 else 1 - start
        parameters = [(first + i) / abs(rate) for i in range(abs(rate))]
        (upper if rate * power > 0 else lower).extend(parameters * abs(int(power)))
        powers.append((rate, rate * power))
    if not rational.is_rational_in(k):
        raise Unsolved("the summand is not a rational function times Pochhammer symbols")
    return Pochhammer(k, scale, rational, term(powers), tuple(upper), tuple(lower))


def convergence_condition(form: Pochhammer, region: Region) -> Boolean:
    """When the series converges, unless it terminates. Raises `Divergent` if it never does."""
    if form.excess < 0:
        return sp.true
    if form.excess > 0:
        raise Divergent("the series diverges")
    z, growth = form.argument.as_expr(), _real_part(form.exponent, region)
    size = _modulus(form.argument, region)
    summable, vanishing = _settled(growth + 1 < 0, region), _settled(growth < 0, region)
    if is_zero(z - 1):
        condition = summable
    elif is_zero(size - 1):
        condition = summable | (vanishing & _settled(sp.Ne(z, 1), region))
    else:
        inside, disc = _settled(size < 1, region), _settled(size <= 1, region)
        rim = summable | (vanishing & _settled(sp.Ne(z, 1), region))
        if region.assumptions.is_nonnegative(z):
            rim = summable
        condition = disc if rim is sp.true else inside | (disc & rim)
        if vanishing is sp.true:
            condition = inside if inside is sp.true or rim is sp.false else disc & rim
    if condition is sp.false:
        raise Divergent("the series diverges")
    return condition


def may_terminate(form: Pochhammer, region: Region) -> bool:
    """Whether some value of a continuous parameter could end the series, and so sum it."""
    return any(not (a.is_number or is_discrete(a) or region.positive(a)) for a in form.upper)


def may_jump(form: Pochhammer, region: Region) -> bool:
    """Whether the series could converge outside its condition, to a value out of line.

    Σ (−1)^k C(x, k) is 0 for x > 0, but 1 at x = 0. By Abel's theorem that takes an argument
    of 1, or a leading coefficient that can vanish when the argument reaches 1.
    """
    z = form.argument.as_expr()
    if region.nonzero(z - 1):
        return False
    leading = sp.Tuple(*(sp.LC(base, form.index) for base, _ in form.rational.powers))
    if leading.free_symbols & z.free_symbols:
        return True
    return may_terminate(form, region) and is_zero(_modulus(form.argument, region) - 1)


def limit_at_infinity(part: Term, k: sp.Symbol, region: Region) -> Term:
    """The limit of a term for large k, in Abel's sense and inside the disc of convergence."""
    if not part:
        return ZERO
    form = pochhammer(part, k)
    if form.excess < 0 or (form.excess == 0 and not is_zero(form.argument.as_expr() - 1)):
        return ZERO
    if form.excess == 0 and region.positive(-_real_part(form.exponent, region)):
        return ZERO
    if form.excess or form.exponent != 0:
        raise Unsolved("the boundary term has no known limit")
    leading = term((sp.LC(base, k), power) for base, power in form.rational.powers)
    gammas = [(a, -1) for a in form.upper] + [(b, 1) for b in form.lower]
    limit = form.scale * leading * term(gammas=gammas)
    limit.require_regular(region)
    return limit


def _modulus(argument: Term, region: Region) -> sp.Expr:
    """|argument|, with bars only around the factors of unknown sign."""
    known, unknown = abs(argument.number), sp.S.One
    for base, power in argument.powers:
        if base is sp.E:
            known *= sp.exp(_real_part(power, region))
        elif is_integer(power) and region.nonnegative(-base):
            known *= (-base) ** power
        elif region.nonnegative(base) and region.assumptions.is_real(power):
            known *= base**power
        else:
            unknown *= base**power
    return known * sp.Abs(unknown)


def _real_part(value: sp.Expr, region: Region) -> sp.Expr:
    parts = sp.Add.make_args(value)
    return sp.Add(*(x if region.assumptions.is_real(x) else sp.re(x) for x in parts))


def _settled(relation: Boolean, region: Region) -> Boolean:
    if region.assumptions.implies(relation):
        return sp.true
    return sp.false if region.assumptions.implies(~relation) else relation.canonical
