"""Generators with their relations, and the decision whether a polynomial in them vanishes.

Each generator g has one fixed logarithm Λ, and g^q means exp(qΛ) for every rational q. A sum
that is divided by, or is under a root, becomes a generator too, related to its definition.
Treating generators as independent can miss an identity, but cannot prove a false one.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from math import lcm

import sympy as sp

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.laurent import ONE, Monomial, Poly, Rational
from symbolic_bath.scalars.sizes import NotShownError

_MAX_ROOT_OF_UNITY = 720
_MAX_CLEARINGS = 8
# Each square root as a sum of powers of -1.
_GAUSS_SUMS = {
    2: {Fraction(1, 4): 1, Fraction(-1, 4): 1},
    3: {Fraction(1, 6): 1, Fraction(-1, 6): 1},
    5: {Fraction(1, 5): 2, Fraction(-1, 5): 2, Fraction(0): -1},
}


class Kind(Enum):
    NUMBER = auto()  # -1, or a factor of an integer
    OPAQUE = auto()  # a symbol, or a node that is not looked into
    BASE = auto()  # a polynomial in other generators
    LOG = auto()  # the principal logarithm of a generator
    EXP = auto()  # the exponential of a monomial, which is its Λ


@dataclass
class Generator:
    """`inner` is the number or polynomial itself, or the argument of the log or exp.

    If `value` is set, the relation g^degree = value holds.
    """

    kind: Kind
    build: Callable[[], sp.Expr]
    inner: Poly
    degree: Rational = 1
    value: Poly | None = None

    @cached_property
    def expr(self) -> sp.Expr:
        return self.build()


class Tower:
    """The generators of one computation."""

    def __init__(self) -> None:
        self.generators: list[Generator] = []
        self.irreducible: set[int] = set()
        self.assumed: list[int] = []
        self._numbers: dict[Hashable, int] = {}
        self._factored: dict[frozenset, Poly] = {}
        self.minus_one = self.number(-1)
        self.i = laurent.variable(self.minus_one, Fraction(1, 2))

    def __getitem__(self, g: int) -> Generator:
        return self.generators[g]

    def intern(self, key: Hashable, generator: Generator) -> int:
        """The number of the generator known as `key`, which is `generator` if it is new."""
        if key not in self._numbers:
            self._numbers[key] = len(self.generators)
            self.generators.append(generator)
        return self._numbers[key]

    def opaque(self, expr: sp.Expr, key: Hashable = None) -> Poly:
        generator = Generator(Kind.OPAQUE, lambda: expr, {})
        return laurent.variable(self.intern(expr if key is None else key, generator))

    def number(self, n: int) -> int:
        value = laurent.constant(n)
        generator = Generator(Kind.NUMBER, lambda: sp.Integer(n), value, 1, value)
        return self.intern((Kind.NUMBER, n), generator)

    def base(self, p: Poly) -> int:
        generator = Generator(Kind.BASE, lambda: self.as_expr(p), p, 1, p)
        return self.intern((Kind.BASE, laurent.frozen(p)), generator)

    def relate(self, g: int, degree: Rational, value: Poly) -> None:
        """Record the assumption that g^degree = value."""
        self[g].degree, self[g].value = degree, value
        self.assumed.append(g)
        self._factored.clear()

    def as_expr(self, p: Poly) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(sp.Rational(c), *(self.power_expr(g, e) for g, e in monomial))
                for monomial, c in p.items()
            )
        )

    def power_expr(self, g: int, exponent: Rational) -> sp.Expr:
        generator = self[g]
        if generator.kind is not Kind.EXP:
            return generator.expr ** sp.Rational(exponent)
        [monomial] = generator.inner
        for h, e in monomial:
            if self[h].kind is Kind.LOG and e == 1:
                rest = tuple(pair for pair in monomial if pair[0] != h)
                return self.as_expr(self[h].inner) ** self.as_expr({rest: exponent})
        return sp.exp(self.as_expr({monomial: exponent}))

    def dependencies(self, g: int) -> set[int]:
        """The other generators that the relation of `g` can bring in, directly or not."""
        found, pending = {g}, [g]
        while pending:
            new = laurent.generators(self[pending.pop()].value or {}) - found
            found |= new
            pending += new
        return found - {g}

    def reduced(self, p: Poly, expand: bool = True) -> Poly:
        """`p` with the relations applied; only those of a single term unless `expand`."""
        related = {
            g
            for g in laurent.generators(p)
            if (value := self[g].value) is not None
            and (expand or len(value) == 1)
            and g not in laurent.generators(value)
        }
        done: Poly = {}
        groups: dict[tuple[int, int], Poly] = {}
        for monomial, c in p.items() if related else ():
            for g, e in monomial:
                times = e // self[g].degree if g in related else 0
                if times > 0 or (times < 0 and len(self[g].value or {}) == 1):
                    groups.setdefault((g, times), {})[monomial] = c
                    break
            else:
                done[monomial] = c
        if not groups:
            return p
        changed = laurent.total(self._substituted(q, *key) for key, q in groups.items())
        return laurent.total([done, self.reduced(changed, expand)])

    def _substituted(self, p: Poly, g: int, times: int) -> Poly:
        removed = laurent.variable(g, -times * self[g].degree)
        return laurent.product(p, removed, laurent.power(self[g].value or {}, times))

    def canonical(self, p: Poly) -> Poly:
        """`p` reduced, and with the numerator over each sum divided by that sum."""
        p = self.reduced(p)
        while True:
            steps = [self._divided(monomial, c) for monomial, c in p.items()]
            if all(step is None for step in steps):
                return p
            pairs = zip(p.items(), steps, strict=True)
            p = self.reduced(laurent.total({m: c} if s is None else s for (m, c), s in pairs))

    def _divided(self, monomial: Monomial, c: Rational) -> Poly | None:
        exponents = dict(monomial)
        for g, e in monomial:
            if e < 0 and g in self.irreducible and self[g].degree == 1:
                definition = self[g].inner
                lead = laurent.leading(definition)
                free = all(self[h].value is None for h, _ in lead)
                if free and all(exponents.get(h, 0) >= k for h, k in lead):
                    quotient = laurent.product(
                        {monomial: c}, laurent.power({lead: definition[lead]}, -1)
                    )
                    zero = laurent.difference(laurent.variable(g), definition)
                    return laurent.total([{monomial: c}, laurent.product(quotient, zero)])
        return None

    def factored(self, p: Poly) -> Poly:
        """`p` as a single term, with a generator for each irreducible sum, or else as zero."""
        if len(p) <= 1 and len(single := self.reduced(p, expand=False)) <= 1:
            return {} if self._has_zero_factor(single) else single
        key = laurent.frozen(p)
        if key not in self._factored:
            self._factored[key] = {} if self.vanishes(p) else self._factor(p)
        return self._factored[key]

    def _has_zero_factor(self, p: Poly) -> bool:
        return any(self[g].value == {} and e > 0 for monomial in p for g, e in monomial)

    def _factor(self, p: Poly) -> Poly:
        parts: list[Poly] = []
        p = self.reduced(p, expand=False)
        for attempt in range(_MAX_CLEARINGS):
            content: Poly = {laurent.monomial_content(p): 1}
            parts.append(content)
            p = laurent.product(p, laurent.power(content, -1))
            if attempt == _MAX_CLEARINGS - 1 or (smaller := self.reduced(p)) == p:
                break
            if not (p := smaller):
                return {}
        if len(p) == 1:
            return self.reduced(laurent.product(p, *parts), expand=False)
        unit, factors = laurent.factor_list(p)
        parts += [laurent.power(self._irreducible(f), n) for f, n in factors]
        return self.reduced(laurent.scaled(laurent.product(*parts), unit), expand=False)

    def _irreducible(self, p: Poly) -> Poly:
        """`p` as a number times a generator, the same for p, -p and ip."""
        plain = {tuple(x for x in m if x[0] != self.minus_one): m for m in sorted(p, reverse=True)}
        phase = dict(plain[laurent.leading(dict.fromkeys(plain, 1))]).get(self.minus_one, 0)
        p = self.reduced(laurent.product(p, laurent.variable(self.minus_one, -phase)), False)
        c, p = laurent.primitive(p)
        g = self.base(p)
        self.irreducible.add(g)
        return laurent.product(laurent.variable(self.minus_one, phase), {((g, 1),): c})

    def inverse(self, p: Poly) -> Poly:
        if not (term := self.factored(p)):
            raise NotShownError
        return laurent.power(term, -1)

    def vanishes(self, p: Poly) -> bool:
        """True only if `p` is zero wherever it is defined."""
        present = laurent.generators(p)
        if not present:
            return not p
        if all(self[g].kind is Kind.NUMBER for g in present):
            return self._number_vanishes(self.reduced(p))
        outer = present.difference(*map(self.dependencies, present))
        if free := {g for g in outer if self[g].value is None}:
            groups: dict[Monomial, Poly] = {}
            for monomial, c in p.items():
                key = tuple(pair for pair in monomial if pair[0] in free)
                rest = tuple(pair for pair in monomial if pair[0] not in free)
                groups.setdefault(key, {})[rest] = c
        else:
            g = max(g for g in outer if self[g].kind is not Kind.NUMBER)
            groups = {((g, e),): part for e, part in self._remainder(p, g).items()}
        return all(map(self.vanishes, sorted(groups.values(), key=len)))

    def _remainder(self, p: Poly, g: int) -> dict[Rational, Poly]:
        """The coefficients of `p` times a power of `g`, modulo the relation of `g`."""
        degree, value = self[g].degree, self[g].value or {}
        lowest = (min if degree > 0 else max)(laurent.by_exponent(p, g))
        parts = laurent.by_exponent(laurent.product(p, laurent.variable(g, -lowest)), g)
        while (times := (e := max(parts, key=lambda x: max(x, -x), default=0)) // degree) > 0:
            # Horner's rule: step down only as far as the next power that is present.
            others = [k // degree for k in parts if k != e and (k - e) % degree == 0]
            steps = 1 if g in laurent.generators(value) else times - max(others, default=0)
            lowered = laurent.product(parts.pop(e), laurent.power(value, steps))
            for k, part in laurent.by_exponent(self.reduced(lowered, False), g).items():
                k += e - steps * degree
                parts[k] = laurent.total([parts.get(k, {}), part])
            parts = {k: part for k, part in parts.items() if part}
        return parts

    def _number_vanishes(self, p: Poly) -> bool:
        if all(e.denominator <= 2 for e in laurent.by_exponent(p, self.minus_one)):
            return not p
        for n, terms in _GAUSS_SUMS.items():
            g = self.number(n)
            root = laurent.total(
                laurent.scaled(laurent.variable(self.minus_one, e), c) for e, c in terms.items()
            )
            p = laurent.total(
                laurent.product(
                    part, laurent.variable(g, e % Fraction(1, 2)), root if 2 * e >= 1 else ONE
                )
                for e, part in laurent.by_exponent(p, g).items()
            )
        parts = laurent.by_exponent(self.reduced(p), self.minus_one)
        order = lcm(*(e.denominator for e in parts))
        if order > _MAX_ROOT_OF_UNITY:
            return False
        polynomials, x = sp.ring("x", sp.QQ)
        modulus = polynomials.from_list(sp.cyclotomic_poly(2 * order, polys=True).all_coeffs())
        sums: dict[Monomial, sp.polys.rings.PolyElement] = {}
        for e, part in parts.items():
            for monomial, c in part.items():
                term = x ** int(e * order) * sp.QQ(c.numerator, c.denominator)
                sums[monomial] = sums.get(monomial, 0) + term
        return not any(s % modulus for s in sums.values())
