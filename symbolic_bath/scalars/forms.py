"""The ways to write a polynomial in generators as an expression: factored, collected, paired."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import sympy as sp

from symbolic_bath.scalars import laurent
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.laurent import Monomial, Poly, Rational
from symbolic_bath.scalars.tower import Kind, Tower
from symbolic_bath.scalars.waves import centre, is_oscillating, paired

# A product: one term, and sums with their exponents.
Product = tuple[Poly, list[tuple[Poly, Rational]]]

_MAX_TERMS = 400
_QUOTIENTS = {sp.sin: (sp.cos, sp.tan, sp.cot), sp.sinh: (sp.cosh, sp.tanh, sp.coth)}


@lru_cache(maxsize=8192)
def cost(expr: sp.Basic) -> int:
    """Roughly the amount of ink that `expr` takes."""
    if expr.is_Rational:
        return (abs(expr.p) != 1) * 2 + (expr.q != 1) * 2 + (expr.p < 0)
    inside = sum(map(cost, expr.args))
    if expr.is_Add:
        return inside + 2 * len(expr.args)
    if expr.is_Mul or expr.is_Pow:
        return inside
    return inside + (3 if expr.is_Atom else 4)


def forms(tower: Tower, p: Poly, assumptions: Assumptions) -> Iterator[sp.Expr]:
    """Expressions for `p`, to be checked by the caller."""
    if len(p) > _MAX_TERMS:
        return
    if not (term := tower.factored(p)):
        yield sp.S.Zero
        return
    writer = _Writer(tower, assumptions)
    for product in writer.products(term):
        for chosen in writer.pairings(product):
            yield _merged(writer.write(product, chosen))


class _Writer:
    def __init__(self, tower: Tower, assumptions: Assumptions) -> None:
        self._tower, self._assumptions = tower, assumptions

    def products(self, term: Poly) -> Iterator[Product]:
        """`term` in factors, and with its numerator multiplied out."""
        tower = self._tower
        [(monomial, c)] = term.items()
        sums = [(g, k) for g, k in monomial if g in tower.irreducible]
        outer: Poly = {tuple(pair for pair in monomial if pair not in sums): c}
        groups: dict[tuple, Poly] = {}
        for g, k in sums:
            present = laurent.generators(tower[g].inner)
            # e^x - 1 and e^x + 1 belong together.
            pure = len(present) == 1 and self._exponentials(tower[g].inner)
            key = (k, *present) if pure else (k, g, None)
            groups[key] = laurent.product(groups.get(key, laurent.ONE), tower[g].inner)
        yield outer, [(f, key[0]) for key, f in groups.items()]
        inside = [(g, k) for g, k in sums if k >= 1 or not self._exponentials(tower[g].inner)]
        whole = tower.reduced(laurent.product(outer, {tuple(inside): 1}))
        if 1 < len(whole) <= _MAX_TERMS:
            rest = [(tower[g].inner, k) for g, k in sums if (g, k) not in inside]
            yield laurent.ONE, [(whole, 1), *rest]

    def pairings(self, product: Product) -> list[tuple[int, ...]]:
        """The sets of exponentials that are worth pairing. Decay is left as it is."""
        outer, sums = product
        present = sorted({g for f, _ in sums for g in self._exponentials(f)})
        balanced = [
            g for g in present if centre(outer, g) + sum(k * centre(f, g) for f, k in sums) == 0
        ]
        waves = [g for g in present if g in balanced or is_oscillating(self._tower, g)]
        return list(dict.fromkeys([tuple(waves), tuple(balanced), ()]))

    def write(self, product: Product, chosen: tuple[int, ...]) -> sp.Expr:
        outer, sums = product
        written = []
        for f, k in sums:
            f = paired(self._tower, f, [g for g in chosen if g in laurent.generators(f)])
            if k.denominator == 1:
                shared = tuple(sorted(set.intersection(*map(set, f))))
                common: Poly = f if len(f) == 1 else {shared: 1}
                outer = laurent.product(outer, laurent.power(common, int(k)))
                f = laurent.product(f, laurent.power(common, -1))
            f, outer = self._absorbed(f, k, outer)
            if k.denominator == 1 and len(sums) + (outer != laurent.ONE) > 1:
                flipped = laurent.scaled(f, -1)
                if self._negativity(flipped) < self._negativity(f):
                    f, outer = flipped, laurent.scaled(outer, -1 if k % 2 else 1)
            written.append(self._sum(f) ** sp.Rational(k))
        return sp.Mul(self._tower.as_expr(self._tower.reduced(outer, expand=False)), *written)

    def _absorbed(self, f: Poly, k: Rational, outer: Poly) -> tuple[Poly, Poly]:
        """e^-x (e^x - 1) as 1 - e^-x."""
        for g in self._exponentials(f):
            [outside] = laurent.by_exponent(outer, g)
            inside = max(laurent.by_exponent(f, g))
            whole = k.denominator == 1 or not is_oscillating(self._tower, g)
            if whole and (outside + k * inside) ** 2 < outside**2:
                f = laurent.product(f, laurent.variable(g, -inside))
                outer = laurent.product(outer, laurent.variable(g, k * inside))
        return f, outer

    def _negativity(self, f: Poly) -> tuple[bool, int, bool]:
        signs = self._assumptions.signs(self._tower.as_expr(f)) if len(f) <= 4 else {-1, 1}
        return 1 not in signs, sum(c < 0 for c in f.values()), f.get((), 0) < 0

    def _sum(self, f: Poly) -> sp.Expr:
        """`f` expanded, or collected by its functions, or collected by its symbols."""
        options = [self._tower.as_expr(f)]
        if len(f) > 2:
            options.append(self._collected(f, self._is_function))
            options.append(self._collected(f, lambda g: not self._is_function(g)))
        return min(options, key=cost)

    def _collected(self, f: Poly, by: Callable[[int], bool]) -> sp.Expr:
        groups: dict[Monomial, Poly] = {}
        for monomial, c in f.items():
            key = tuple(pair for pair in monomial if by(pair[0]))
            groups.setdefault(key, {})[tuple(pair for pair in monomial if pair not in key)] = c
        if len(groups) == 1:
            return self._tower.as_expr(f)
        return sp.Add(*(self._tower.as_expr({m: 1}) * self._part(p) for m, p in groups.items()))

    def _part(self, p: Poly) -> sp.Expr:
        if len(p) == 1 or not (term := self._tower.factored(p)):
            return self._tower.as_expr(p)
        return min(self.write(next(self.products(term)), ()), self._tower.as_expr(p), key=cost)

    def _is_function(self, g: int) -> bool:
        generator = self._tower[g]
        return generator.kind is Kind.EXP or bool(generator.expr.is_Function)

    def _exponentials(self, p: Poly) -> list[int]:
        tower = self._tower
        found = (g for g in sorted(laurent.generators(p)) if tower[g].kind is Kind.EXP)
        return [g for g in found if isinstance(tower[g].expr, sp.exp)]


def _merged(expr: sp.Expr) -> sp.Expr:
    """Each product with its powers of one base joined, and sin/cos as tan."""
    if expr.is_Add:
        return sp.Add(*map(_merged, expr.args))
    if not expr.is_Mul:
        return expr
    powers: dict[sp.Expr, sp.Expr] = {}
    for factor in expr.args:
        base, exponent = (factor, sp.S.One) if factor.is_Rational else _merged(factor).as_base_exp()
        powers[base] = powers.get(base, 0) + exponent
    for base, n in list(powers.items()):
        if base.func in _QUOTIENTS and n.is_Integer:
            cosine, tangent, cotangent = (f(*base.args) for f in _QUOTIENTS[base.func])
            if powers.get(cosine) == -n:
                del powers[base], powers[cosine]
                quotient = tangent if n > 0 else cotangent
                powers[quotient] = powers.get(quotient, 0) + abs(n)
    return sp.Mul(*(base ** _gathered(n) for base, n in powers.items()))


def _gathered(exponent: sp.Expr) -> sp.Expr:
    """An exponent with its integer labels gathered, as in iω(n - m)."""
    exponent = sp.S(exponent)
    labels = [x for x in exponent.free_symbols if x.is_integer]
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(exponent):
        c, term = term.as_coeff_Mul()
        rate, label = term.as_independent(*labels, as_Add=False) if labels else (term, 1)
        groups[rate] = groups.get(rate, 0) + c * label
    gathered = sp.Add(*(sp.factor_terms(rate * label) for rate, label in groups.items()))
    return min(exponent, gathered, sp.factor_terms(gathered), key=cost)
