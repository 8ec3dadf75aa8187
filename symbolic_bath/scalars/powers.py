"""Exponentials, principal logarithms and powers of polynomials in generators.

A power is exp(exponent · log base), and the logarithm of a product is split only as far as
the branch cut allows. At a base of zero, identities follow by continuity in the base.
"""

from collections.abc import Callable
from fractions import Fraction
from math import floor

import sympy as sp

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.cases import Splits
from symbolic_bath.scalars.conjugates import conjugated
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.laurent import ONE, Monomial, Poly, Rational
from symbolic_bath.scalars.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE
from symbolic_bath.scalars.sizes import NotShownError
from symbolic_bath.scalars.tower import Generator, Kind, Tower

_MAX_EXPANDED = 60
_TRIAL_DIVISION = 2**15
_HALF = Fraction(1, 2)


class Powers:
    """The transcendental operations of one tower. `convert` rewrites an expression into it."""

    def __init__(
        self,
        tower: Tower,
        assumptions: Assumptions,
        splits: Splits,
        convert: Callable[[sp.Expr], Poly],
    ) -> None:
        self._tower, self._assumptions = tower, assumptions
        self._splits, self._convert = splits, convert
        self._i_pi = laurent.product(tower.i, tower.opaque(sp.pi))
        self._magnitudes: set[int] = set()
        self._log_moduli: dict[int, Poly] = {}

    def exp(self, p: Poly) -> Poly:
        terms = self._tower.canonical(p).items()
        return laurent.product(*(self._exp_of_term(monomial, c) for monomial, c in terms))

    def log(self, p: Poly, nonnegative: bool) -> Poly:
        """The principal logarithm of `p`, of which the caller may know that it is at least 0."""
        if not (term := self._tower.factored(p)):
            raise NotShownError
        [(monomial, c)] = self._opened(term).items()
        logs, negative = [self._log_of_rational(c)], c < 0
        rest: list[tuple[int, Rational]] = []
        unknown = [(g, k) for g, k in monomial if self._signs(g) != POSITIVE]
        if nonnegative and len(unknown) == 1 and unknown[0][1] in (1, -1):
            self._learn_sign(unknown[0][0], -1 if negative else 1)
        for g, k in monomial:
            signs = self._signs(g)
            if signs <= NONNEGATIVE:
                logs.append(laurent.scaled(self._log_of(g), k))
            elif k.denominator == 1 and self._is_real(g):
                odd = k % 2 if not (signs <= NONPOSITIVE or nonnegative) else 0
                negative ^= bool(k % 2) and signs <= NONPOSITIVE
                rest += [(g, 1)] * int(odd)
                if k != odd:
                    logs.append(laurent.scaled(self._log_modulus(g), k - odd))
            else:
                rest.append((g, k))
        remainder: Poly = {tuple(rest): -1 if negative else 1}
        if not nonnegative:
            return laurent.total([*logs, self._log_of_remainder(remainder)])
        if all((g, k) in rest or self._signs(g) in (POSITIVE, NEGATIVE) for g, k in monomial):
            self._learn_modulus(remainder)
        return laurent.total(logs + [laurent.scaled(self._log_modulus(g), k) for g, k in rest])

    def log_modulus(self, p: Poly) -> Poly:
        """log |p|."""
        [(monomial, c)] = self._opened(laurent.power(self._tower.inverse(p), -1)).items()
        logs = (laurent.scaled(self._log_modulus(g), k) for g, k in monomial)
        return laurent.total([self._log_of_rational(c), *logs])

    def power(self, base: Poly, exponent: Poly, nonnegative: Callable[[], bool]) -> Poly:
        """The principal value of base^exponent, for a base that is not identically zero."""
        exponent = self._tower.canonical(exponent)
        whole: Poly = {m: floor(c) for m, c in exponent.items() if floor(c) and self._is_integer(m)}
        fractional = laurent.difference(exponent, whole)
        if fractional and nonnegative():
            whole, fractional = {}, exponent
        parts = [self._whole_power(base, int(whole.pop((), 0)))]
        if whole:
            parts.append(self.exp(laurent.product(whole, self._any_log(base))))
        if fractional:
            parts.append(self.exp(laurent.product(fractional, self.log(base, nonnegative()))))
        return laurent.product(*parts)

    def _whole_power(self, base: Poly, n: int) -> Poly:
        if n < 0:
            return laurent.power(self._tower.inverse(base), -n)
        if n > 1 and laurent.power_size(base, n) > _MAX_EXPANDED:
            base = self._tower.factored(base)
        return laurent.power(base, n)

    def _opened(self, term: Poly) -> Poly:
        """A single term with the whole powers of composite bases replaced by their factors."""
        [monomial] = term
        for g, k in monomial:
            generator = self._tower[g]
            if generator.kind is Kind.BASE and g not in self._tower.irreducible and int(k):
                factors = laurent.power(self._tower.inverse(generator.inner), -int(k))
                term = laurent.product(term, laurent.variable(g, -int(k)), factors)
        return term

    def _any_log(self, p: Poly) -> Poly:
        """A logarithm of `p` on some branch, which is all that an integer exponent needs."""
        [(monomial, c)] = self._opened(laurent.power(self._tower.inverse(p), -1)).items()
        logs = [self._log_of_rational(c), self._i_pi if c < 0 else {}]
        for g, k in monomial:
            logs.append(laurent.scaled(self._polar_log(g) or self._log_of(g), k))
        return laurent.total(logs)

    def _polar_log(self, g: int) -> Poly | None:
        """The logarithm of a number like 1 + i, whose angle is a multiple of π/12."""
        tower = self._tower
        inner = tower[g].inner
        kinds = {tower[h].kind for h in laurent.generators(inner)}
        if tower[g].kind is Kind.BASE and kinds == {Kind.NUMBER} and not self._is_real(g):
            angle = Fraction(round(12 * sp.arg(tower[g].expr.evalf()) / sp.pi.evalf()).p, 12)
            square = sp.expand(tower[g].expr * conjugated(tower[g].expr, self._assumptions))
            if square.is_Rational and square > 0 and angle != -1:
                modulus = laurent.scaled(self._log_of_rational(Fraction(square.p, square.q)), _HALF)
                guess = laurent.total([modulus, laurent.scaled(self._i_pi, angle)])
                if tower.vanishes(laurent.difference(self.exp(guess), inner)):
                    return guess
        return None

    def _log_of_rational(self, c: Rational) -> Poly:
        """log |c|."""
        return laurent.total(
            laurent.scaled(self._log_of(self._tower.number(int(prime))), side * int(times))
            for n, side in ((abs(c.numerator), 1), (c.denominator, -1))
            for prime, times in _prime_factors(n).items()
        )

    def _log_of(self, g: int) -> Poly:
        """The logarithm Λ that defines the powers of `g`."""
        tower = self._tower
        if g == tower.minus_one:
            return self._i_pi
        if tower[g].kind is Kind.EXP:
            return tower[g].inner
        generator = Generator(Kind.LOG, lambda: sp.log(tower[g].expr), laurent.variable(g))
        return laurent.variable(tower.intern((Kind.LOG, g), generator))

    def _log_of_remainder(self, term: Poly) -> Poly:
        tower = self._tower
        [(monomial, c)] = term.items()
        if all(g == tower.minus_one for g, _ in monomial):
            turns = (sum(k for _, k in monomial) + (c < 0)) % 2
            return laurent.scaled(self._i_pi, turns if turns <= 1 else turns - 2)
        logs = laurent.total(laurent.scaled(self._log_of(g), k) for g, k in monomial)
        kinds = {tower[g].kind for g, _ in monomial}
        if c > 0 and kinds == {Kind.EXP}:
            angle = sp.expand(tower.as_expr(logs) / sp.I)
            above, below = (self._assumptions.signs(sp.pi + side * angle) for side in (1, -1))
            if above == {1} and below <= NONNEGATIVE:
                return logs
        elif c > 0 and len(monomial) == 1 and -1 < monomial[0][1] <= 1:
            g, k = monomial[0]
            return laurent.scaled(self._polar_log(g) or self._log_of(g), k)
        if all(k == 1 and self._is_real(g) for g, k in monomial):
            self._splits.on_sign(tower[monomial[0][0]].expr)
        g = tower.base(tower.reduced(term))
        return self._polar_log(g) or self._log_of(g)

    def _log_modulus(self, g: int) -> Poly:
        """log |g|."""
        if g not in self._log_moduli:
            self._log_moduli[g] = self._new_log_modulus(g)
        return self._log_moduli[g]

    def _new_log_modulus(self, g: int) -> Poly:
        tower, itself = self._tower, laurent.variable(g)
        if g == tower.minus_one:
            return {}
        if tower[g].kind is Kind.EXP:
            return laurent.scaled(
                laurent.total([tower[g].inner, self._conjugate(tower[g].inner)]), _HALF
            )
        if self._signs(g) <= NONNEGATIVE:
            return self._log_of(g)
        if self._signs(g) <= NONPOSITIVE:
            return self._log_of_magnitude(laurent.scaled(itself, -1))
        if self._is_real(g):
            self._splits.on_sign(tower[g].expr)
        square = tower.reduced(laurent.product(itself, self._conjugate(itself)))
        factors = tower.factored(square)
        if all(self._signs(h) <= NONNEGATIVE for h in laurent.generators(factors)):
            return laurent.scaled(self.log(factors, True), _HALF)
        return laurent.scaled(self._log_of_magnitude(square), _HALF)

    def _log_of_magnitude(self, p: Poly) -> Poly:
        """The logarithm of a polynomial that is at least zero by its construction."""
        g = self._tower.base(self._tower.reduced(p))
        self._magnitudes.add(g)
        return self._log_of(g)

    def _learn_sign(self, g: int, side: int) -> None:
        """A sum of squares is no longer seen to be positive once it is multiplied out."""
        if self._tower[g].kind is Kind.BASE and g not in self._log_moduli:
            self._log_moduli[g] = self._log_of_magnitude(laurent.scaled(laurent.variable(g), side))

    def _learn_modulus(self, term: Poly) -> None:
        """A product of complex factors that is at least zero, as sin k may be, is its modulus."""
        [monomial] = term
        sums = [(g, k) for g, k in monomial if self._tower[g].kind is Kind.BASE]
        if sums and all(k == 1 for _, k in sums) and sums[-1][0] not in self._log_moduli:
            last = sums[-1][0]
            others = [laurent.scaled(self._log_modulus(g), -k) for g, k in monomial if g != last]
            whole = self._log_of_magnitude(term)
            self._log_moduli[last] = laurent.total([whole, *others])

    def _exp_of_term(self, monomial: Monomial, c: Rational) -> Poly:
        tower = self._tower
        base, rest = self._as_power(monomial)
        if base is not None and not rest:
            return laurent.variable(base, c)
        if (known := self._by_assumed_exponential(monomial, c)) is not None:
            return known
        inner: Poly = {monomial: 1}
        generator = Generator(Kind.EXP, lambda: tower.power_expr(g, 1), inner)
        if base is not None and self._is_integer(rest):
            if base == tower.minus_one:
                generator.degree, generator.value = 2, ONE
                if c % 2:
                    self._splits.on_remainder(tower.as_expr({rest: 1}), 2)
            elif tower[base].kind is Kind.BASE and base not in tower.irreducible:
                log = self._any_log(tower[base].inner)
                if log != self._log_of(base):
                    generator.value = self.exp(laurent.product({rest: 1}, log))
        g = tower.intern((Kind.EXP, monomial), generator)
        return laurent.variable(g, c)

    def _by_assumed_exponential(self, monomial: Monomial, c: Rational) -> Poly | None:
        """exp(c·m·x) as a power of the value that the assumptions give to a real exp(m)."""
        for g in self._tower.assumed:
            generator = self._tower[g]
            if generator.kind is Kind.EXP and generator.value and self._signs(g) == POSITIVE:
                [m] = generator.inner
                if set(m) <= set(monomial) and g not in laurent.generators(generator.value):
                    rest = tuple(pair for pair in monomial if pair not in m)
                    exponent = {rest: laurent.plain(Fraction(c) / generator.degree)}
                    return self.power(generator.value, exponent, lambda: True)
        return None

    def _as_power(self, monomial: Monomial) -> tuple[int | None, Monomial]:
        """(g, m) if the monomial is m·Λ(g)."""
        [i_pi] = self._i_pi
        for g, k in monomial:
            if k == 1 and self._tower[g].kind is Kind.LOG:
                [base] = laurent.generators(self._tower[g].inner)
                return base, tuple(pair for pair in monomial if pair[0] != g)
        if set(i_pi) <= set(monomial):
            return self._tower.minus_one, tuple(pair for pair in monomial if pair not in i_pi)
        return None, monomial

    def _conjugate(self, p: Poly) -> Poly:
        return self._convert(conjugated(self._tower.as_expr(p), self._assumptions))

    def _is_integer(self, monomial: Monomial) -> bool:
        return all(
            k.denominator == 1
            and k > 0
            and self._tower[g].kind is Kind.OPAQUE
            and is_integer(self._tower[g].expr)
            for g, k in monomial
        )

    def _signs(self, g: int) -> frozenset[int]:
        """The signs of `g`. An exponential counts as complex unless its Λ is real."""
        generator = self._tower[g]
        if generator.kind is Kind.EXP:
            real = self._assumptions.is_real(self._tower.as_expr(generator.inner))
            return POSITIVE if real else ANY
        if g in self._magnitudes:
            return NONNEGATIVE
        return self._assumptions.signs(generator.expr)

    def _is_real(self, g: int) -> bool:
        generator = self._tower[g]
        return generator.kind is not Kind.EXP and self._assumptions.is_real(generator.expr)


def _prime_factors(n: int) -> dict[int, int]:
    """The small prime factors of `n`, and what is left as one more factor."""
    if n.bit_length() > 2000:
        return {n: 1}
    return sp.factorint(n, limit=_TRIAL_DIVISION, use_rho=False, use_pm1=False, use_ecm=False)
