"""Turning computed terms into the expressions that a person would write."""

from collections import Counter
from itertools import combinations_with_replacement, product

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.sizes import is_small
from symbolic_bath.sums.factors import collected, is_regular, terms_of
from symbolic_bath.sums.regions import Region, Unsolved, expanded
from symbolic_bath.sums.terms import Term, gamma_function, rational_term, term

_MAX_PADDING = 4
_MAX_SIZE = 1500


def readable(expr: sp.Expr, region: Region) -> sp.Expr:
    """An expression equal to `expr` in `region`, in binomials and rising factorials.

    Unlike a quotient of gamma functions, those stay defined when a parameter is an integer.
    """
    if expr.is_Atom or not (is_small(expr, _MAX_SIZE) or expr.has(sp.gamma)):
        return expr
    expr = expr.replace(sp.hyper, lambda a, b, z: sp.hyper(a, b, readable(z, region)))
    try:
        parts = collected(terms_of(expr, region, patient=True), region)
    except Unsolved:
        return expr
    parts = [part for part in parts if not part.vanishes(region)]
    written = [_shortest(_whole_factorials(part, region), region) for part in parts]
    return _with_common_denominator(written)


def _with_common_denominator(parts: list[sp.Expr]) -> sp.Expr:
    if len(parts) < 2:
        return sp.Add(*parts)
    common = set.intersection(*(set(sp.Mul.make_args(part)) for part in parts)) - {sp.S.NegativeOne}
    factor = sp.Mul(*common)
    rests = (sp.Mul(*(x for x in sp.Mul.make_args(part) if x not in common)) for part in parts)
    return factor * sp.Add(*rests)


def _whole_factorials(part: Term, region: Region) -> Term:
    """Replace Γ(n + 1/2), Γ(n + 1/3)Γ(n + 2/3) and the like by Gauss's multiplication formula."""
    for argument, power in part.gammas:
        constant, rest = argument.as_coeff_Add()
        halves = not is_integer(rest) and is_integer(2 * argument) and region.positive(argument)
        if halves and (argument + sp.S.Half, power) in part.gammas:
            gammas = [(argument, -power), (argument + sp.S.Half, -power), (2 * argument, power)]
            duplication = term([(2, (1 - 2 * argument) * power), (sp.pi, power / 2)], gammas)
            return _whole_factorials(part * duplication, region)
        if constant.is_Integer or rest == 0 or not is_integer(rest):
            continue
        n, q = rest + constant // 1, constant.q
        fractions = [sp.Rational(r, q) for r in range(1, q)]
        for start in (n, n + 1):
            gammas = [pair for x in fractions for pair in ((start + x, -power), (x, power))]
            gammas += [(start + 1, -power), (q * start + 1, power)]
            if q > 6 or not region.nonnegative(start):
                continue
            candidate = part * term([(q, -q * start * power)], gammas)
            if _fractional(candidate) < _fractional(part) and is_regular(candidate, region):
                return _whole_factorials(candidate, region)
    return part


def _fractional(part: Term) -> int:
    return sum(abs(power) for argument, power in part.gammas if not is_integer(argument))


def _shortest(part: Term, region: Region) -> sp.Expr:
    """`part` written out, with Γ(x)/(x − 1) as Γ(x − 1) wherever that is shorter."""
    options = [_written(part, region)]
    for argument, power in part.gammas:
        sign = 1 if power > 0 else -1
        plain = Term(part.number, part.powers) * term([(argument - 1, sign)])
        safe = sign < 0 or not is_integer(argument) or region.nonnegative(argument - 2)
        if power.is_Integer and safe and _size(plain) < _size(part):
            gammas = Counter(dict(part.gammas))
            gammas.update({argument: -sign, argument - 1: sign})
            lowered = tuple((x, sp.S(count)) for x, count in gammas.items() if count != 0)
            options.append(_shortest(Term(plain.number, plain.powers, lowered), region))
    return min(options, key=sp.count_ops)


def _size(part: Term) -> int:
    return sum(abs(power) for _, power in part.powers if power.is_Integer)


def _written(part: Term, region: Region) -> sp.Expr:
    above = Counter({x: int(p) for x, p in part.gammas if p.is_Integer and p > 0})
    below = Counter({x: int(-p) for x, p in part.gammas if p.is_Integer and p < 0})
    factors = [gamma_function(x) ** p for x, p in part.gammas if not p.is_Integer]
    plain = Term(part.number, part.powers)
    while found := _next_rising(above, below, region):
        factors.append(found[0])
        plain *= rational_term(found[1])
    while found := _next_binomial(above, below, region) or _inverse_binomial(above, below, region):
        factors.append(found[0])
        plain *= rational_term(found[1])
    factors += [gamma_function(x) ** p for x, p in above.items()]
    factors += [gamma_function(x) ** -p for x, p in below.items()]
    return sp.Mul(_signed(plain), *factors)


def _next_rising(above: Counter, below: Counter, region: Region) -> tuple[sp.Expr, sp.Expr] | None:
    """Take one quotient of gamma functions at non-integers out of the two counters."""
    pairs = [(a, b) for a, b in product(+above, +below) if not is_integer(a) and is_integer(a - b)]
    for padding, (a, b), sign in product(range(_MAX_PADDING + 1), pairs, (1, -1)):
        start, length = (b if sign > 0 else a) - padding, sign * (a - b) + padding
        if region.nonnegative(length) or padding == _MAX_PADDING:
            if not region.nonnegative(length):
                start, length, padding = start + padding, length - padding, 0
            above[a] -= 1
            below[b] -= 1
            value, factorials = sp.rf(start, length), below if sign > 0 else above
            rest = sp.rf(start, padding) ** -sign
            if factorials[length + 1] > 0 and region.nonnegative(length):
                factorials[length + 1] -= 1
                value = sp.binomial(start + length - 1, length)
                if start.could_extract_minus_sign():
                    value, rest = sp.binomial(-start, length), rest * (-1) ** length
            return value**sign, rest
    return None


def _next_binomial(
    above: Counter, below: Counter, region: Region, most: int = 2
) -> tuple[sp.Expr, sp.Expr] | None:
    """Take one binomial, times at most `most` linear factors, out of the two counters."""
    triples = [
        (gap, a, b, c)
        for a in +above
        for b, c in combinations_with_replacement(+below, 2)
        if (gap := expanded(b + c - a - 1)).is_Integer and abs(gap) <= most
        if below[b] > (b == c) and is_integer(a) and is_integer(b)
    ]
    for gap, a, b, c in sorted(triples, key=lambda triple: abs(triple[0])):
        # Γ(a)/(Γ(b)Γ(c)) = C(b + c − 2, b − 1)/rf(a, gap)
        if region.nonnegative(a - 1) and region.nonnegative(a + gap - 1):
            above[a] -= 1
            below.subtract([b, c])
            bottom = min(b - 1, c - 1, key=_plainness)
            return sp.binomial(expanded(b + c - 2), bottom), 1 / sp.rf(a, gap)
    return None


def _plainness(x: sp.Expr) -> tuple:
    return len(x.free_symbols), sp.count_ops(x), sp.default_sort_key(x)


def _inverse_binomial(
    above: Counter, below: Counter, region: Region
) -> tuple[sp.Expr, sp.Expr] | None:
    found = _next_binomial(below, above, region, most=0)
    return found and (1 / found[0], 1 / found[1])


def _signed(part: Term) -> sp.Expr:
    """The powers of `part`, with signs moved into sums so that x − 1 becomes 1 − x."""
    powers = dict(part.powers)
    sign = powers.pop(sp.S.NegativeOne, sp.S.Zero) + (1 if part.number < 0 else 0)
    for base in sorted(powers, key=lambda base: powers[base].is_Integer):
        power = powers.get(base)
        if not (base.is_Add and power is not None and is_integer(power)):
            continue
        now, then = (term([(-1, exponent)]) for exponent in (sign, sign + power))
        natural = base.as_coeff_Add()[0].p < 0 and not is_integer(base) and len(base.args) == 2
        if -base in powers or (_sign_cost(then), not natural) < (_sign_cost(now), natural):
            powers[-base] = powers.get(-base, 0) + powers.pop(base)
            sign += power
    factors = (base**power for base, power in powers.items())
    return sp.Mul(abs(part.number), term([(-1, sign)]).as_expr(), *factors)


def _sign_cost(sign: Term) -> int:
    return sum(len(power.free_symbols) for _, power in sign.powers)
