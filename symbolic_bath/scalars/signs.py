"""The possible signs of an expression, wherever it is defined and some relations hold.

Rules for products, powers and functions are combined with linear reasoning in which every
nonlinear term is a variable. Such a variable stands for the real part of its term, so that
complex terms may take part.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import count

import sympy as sp

from symbolic_bath.scalars.bounds import bounds
from symbolic_bath.scalars.domains import is_integer, is_real
from symbolic_bath.scalars.expanding import multiplied_out
from symbolic_bath.scalars.linear import Row, is_infeasible, make_row
from symbolic_bath.scalars.sizes import expanded_size, is_small

Signs = frozenset[int]
Form = dict[sp.Expr, Fraction]

ANY, ZERO = frozenset({-1, 0, 1}), frozenset({0})
POSITIVE, NEGATIVE = frozenset({1}), frozenset({-1})
NONNEGATIVE, NONPOSITIVE, NONZERO = ANY - NEGATIVE, ANY - POSITIVE, ANY - ZERO
ALLOWED = {
    "==": ZERO,
    "!=": NONZERO,
    ">": POSITIVE,
    ">=": NONNEGATIVE,
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
}

_DEPTH = 3
_MAX_EXPANSION = 200
_MAX_FACTORED = 40
_ODD_INCREASING = (sp.sinh, sp.tanh, sp.coth, sp.asinh, sp.atan, sp.asin, sp.atanh, sp.sign, sp.erf)


@lru_cache(maxsize=8192)
def linear_form(expr: sp.Expr) -> Form:
    """`expr` as rational multiples of terms; the constant is under the key 1."""
    if expanded_size(expr) <= _MAX_EXPANSION and not expr.is_Atom:
        expr = multiplied_out(expr)
    form: Form = {}
    for term in sp.Add.make_args(expr):
        coefficient, rest = term.as_coeff_Mul(rational=True)
        form[rest] = form.get(rest, 0) + Fraction(coefficient.p, coefficient.q)
    return form


@lru_cache(maxsize=2048)
def _factored(expr: sp.Expr) -> sp.Expr:
    if expanded_size(expr) > _MAX_FACTORED or not is_small(expr, 5 * _MAX_FACTORED):
        return expr
    # Functions are hidden, so that only polynomial arithmetic is left to SymPy.
    opaque = expr.atoms(sp.Function, sp.Sum, sp.Product, sp.Integral, sp.Derivative)
    opaque |= {sp.I} | {power for power in expr.atoms(sp.Pow) if not power.exp.is_Integer}
    hidden = {node: sp.Dummy() for node in sp.ordered(opaque)}
    try:
        return sp.factor(expr.xreplace(hidden)).xreplace({v: k for k, v in hidden.items()})
    except sp.PolynomialError:
        return expr


class SignReasoner:
    """Sign reasoning under fixed relations, each a pair (expression, its allowed signs).

    For a complex expression the signs mean only this: 0 is absent if it cannot vanish.
    """

    def __init__(self, relations: Iterable[tuple[sp.Expr, Signs]], reals: Iterable[sp.Expr]):
        self._relations = list(relations)
        self._reals = set(reals)
        self._numbers: dict[sp.Expr, int] = {}
        self._counter = count()
        self._known: dict[tuple[sp.Expr, int], Signs] = {}
        self._realness: dict[tuple[sp.Expr, int], bool] = {}
        self._term_rows: dict[tuple[sp.Expr, int], list[tuple[Form, Signs]]] = {}
        self._facts = [(linear_form(e), s) for e, s in self._relations if s != NONZERO]
        self._unequal = [linear_form(e) for e, s in self._relations if s == NONZERO]
        self._spread_realness()
        self._tighten_unequal()

    def signs(self, expr: sp.Expr, depth: int = _DEPTH) -> Signs:
        """A set that contains the sign of `expr` at every admitted point."""
        if expr.is_Rational:
            return frozenset({(expr.p > 0) - (expr.p < 0)})
        if (expr, depth) not in self._known:
            self._known[expr, depth] = self._deduce(expr, depth)
        return self._known[expr, depth]

    def is_real(self, expr: sp.Expr, depth: int = _DEPTH) -> bool:
        """True only if `expr` is real wherever it is defined."""
        if (expr, depth) not in self._realness:
            self._realness[expr, depth] = expr in self._reals or is_real(
                expr,
                lambda part: self.is_real(part, depth),
                lambda part: depth > 0 and self.signs(part, depth - 1) <= NONNEGATIVE,
            )
            if not self._realness[expr, depth] and (found := self._on_range(expr, depth)):
                self._realness[expr, depth] = found[0].is_real(found[1], depth)
        return self._realness[expr, depth]

    def is_contradictory(self) -> bool:
        """True only if no point satisfies the relations."""
        return any(not self.signs(expr) & allowed for expr, allowed in self._relations)

    def _on_range(self, node: sp.Expr, depth: int) -> "tuple[SignReasoner, sp.Expr] | None":
        """For an integral that runs upwards, a reasoner about its inside, and the integrand."""
        if not (depth and isinstance(node, sp.Integral) and [*map(len, node.limits)] == [3]):
            return None
        [(variable, lower, upper)] = node.limits
        finite = all(self.is_real(end, depth) for end in (lower, upper))
        if not (finite and self.signs(upper - lower, depth) <= NONNEGATIVE):
            return None
        s = sp.Dummy(real=True)
        inside = [*self._relations, (s - lower, POSITIVE), (upper - s, POSITIVE)]
        return SignReasoner(inside, self._reals), node.function.subs(variable, s)

    def _spread_realness(self) -> None:
        """A real sum with all other terms real has a real last term: x + 1 > 0 makes x real."""
        sums = [*self._reals, *(expr for expr, signs in self._relations if signs == ZERO)]
        for expr in sorted(sums, key=sp.default_sort_key) * 2:
            doubtful = [term for term in linear_form(expr) if not self.is_real(term, 0)]
            if len(doubtful) == 1:
                self._reals.add(doubtful[0])
                self._realness.clear()
        self._realness.clear()

    def _tighten_unequal(self) -> None:
        """For integers, n ≥ 0 and n ≠ 0 give n ≥ 1."""
        pending = [form for form in self._unequal if all(map(is_integer, form))]
        while pending:
            found = [(form, self._linear_signs(form, 0, ANY, False) - ZERO) for form in pending]
            pending = [form for form, signs in found if signs == NONZERO]
            if len(pending) == len(found):
                break
            self._facts += [(form, s or POSITIVE) for form, s in found if s != NONZERO]
        self._known.clear()
        self._term_rows.clear()

    def _deduce(self, expr: sp.Expr, depth: int) -> Signs:
        real = self.is_real(expr, depth)
        signs = self._by_structure(expr, depth)
        if len(signs) > 1 and (self._relations or expr.is_Add or expr.is_number):
            found = self._linear_signs(linear_form(expr), depth, signs if real else ANY)
            signs &= found if real else NONZERO | found
        if len(signs) > 1 and depth == _DEPTH and expr.is_Add and expr.has(sp.Abs):
            opened = expr.replace(sp.Abs, self._modulus)
            signs &= ANY if opened == expr else self.signs(opened, depth - opened.has(sp.Abs))
        if expr.is_Add and depth and signs >= NONZERO and not all(map(_is_linear, expr.args)):
            factored = _factored(expr)
            if not factored.is_Add:
                signs &= self.signs(factored, depth - 1)
        elif expr.is_Add and depth == _DEPTH and len(signs) == 2 and expr.has(sp.Pow):
            signs &= self.signs(_factored(expr), depth - 1)
        return signs if real or not signs else (ANY if 0 in signs else NONZERO)

    def _modulus(self, z: sp.Expr) -> sp.Expr:
        """|z|, taken apart as far as possible."""
        if z.is_Mul:
            return sp.Mul(*map(self._modulus, z.args))
        if z.is_Pow and self.is_real(z.exp):
            return self._modulus(z.base) ** z.exp
        signs = self.signs(z, _DEPTH - 1)
        return z if signs <= NONNEGATIVE else -z if signs <= NONPOSITIVE else sp.Abs(z)

    def _by_structure(self, expr: sp.Expr, depth: int) -> Signs:
        if expr.is_Symbol:
            declared = {1: expr.is_positive, 0: expr.is_zero, -1: expr.is_negative}
            if not expr.is_real:
                return NONZERO if expr.is_zero is False else ANY
            return frozenset(sign for sign, holds in declared.items() if holds is not False)
        if expr.is_Add:
            return self._of_sum(expr, depth)
        if expr.is_Mul:
            signs = POSITIVE
            for factor in expr.args:
                signs = frozenset(x * y for x in signs for y in self.signs(factor, depth))
            return signs
        if expr.is_Pow:
            return self._of_power(expr.base, expr.exp, depth)
        if expr is sp.I:
            return NONZERO
        if expr.is_NumberSymbol:
            return POSITIVE
        if isinstance(expr, sp.core.function.AppliedUndef):
            return POSITIVE if expr.is_positive else NONNEGATIVE if expr.is_nonnegative else ANY
        if found := self._on_range(expr, depth):
            signs = found[0].signs(found[1], depth)
            length = self.signs(expr.limits[0][2] - expr.limits[0][1], depth)
            return ANY if signs >= NONZERO else (signs | (length & ZERO)) or ZERO
        if isinstance(expr, sp.Piecewise):
            return frozenset().union(*(self.signs(piece.expr, depth) for piece in expr.args))
        if isinstance(expr, sp.Min | sp.Max):
            pick = min if isinstance(expr, sp.Min) else max
            each = [self.signs(arg, depth) or ANY for arg in expr.args]
            return frozenset(range(pick(map(min, each)), pick(map(max, each)) + 1))
        return self._of_function(expr, depth) if expr.is_Function else ANY

    def _of_sum(self, expr: sp.Expr, depth: int) -> Signs:
        each = [self.signs(term, depth) for term in expr.args]
        for weak, strict in ((NONNEGATIVE, POSITIVE), (NONPOSITIVE, NEGATIVE)):
            if all(signs <= weak for signs in each):
                return strict if strict in each else weak
        real, imaginary = expr.as_independent(sp.I, as_Add=True)
        if imaginary != 0:
            parts = [real, sp.Add(*(term / sp.I for term in sp.Add.make_args(imaginary)))]
            if all(self.is_real(part, depth) for part in parts):
                return NONZERO if any(0 not in self.signs(p, depth) for p in parts) else ANY
        if depth and not self.is_real(expr, depth) and len(expr.args) == 2:
            angle = _angle(-expr.args[0] / expr.args[1])
            if angle is not None and self.is_real(angle, depth):
                margins = [self.signs(2 * sp.pi + side * angle, depth) for side in (1, -1)]
                if margins == [POSITIVE] * 2 and 0 not in self.signs(angle, depth):
                    return NONZERO
            moduli = sp.Abs(expr.args[0]) - sp.Abs(expr.args[1])
            return ANY if 0 in self.signs(moduli, depth - 1) else NONZERO
        return ANY

    def _of_power(self, base: sp.Expr, exponent: sp.Expr, depth: int) -> Signs:
        inner = self.signs(base, depth)
        # The reciprocal of a factorial vanishes at its poles.
        gammas = base.atoms(sp.factorial, sp.gamma)
        if gammas and not self.signs(exponent, depth) <= NONNEGATIVE:
            poles = [f.args[0] + int(isinstance(f, sp.factorial)) for f in gammas]
            vanishes = 0 in inner or any(self.signs(x, depth) != POSITIVE for x in poles)
        else:
            vanishes = 0 in inner and not self.signs(exponent, depth) <= NONPOSITIVE
        zero = ZERO if vanishes else frozenset()
        if not (self.is_real(base, depth) and self.is_real(exponent, depth)):
            return NONZERO | zero
        if inner <= NONNEGATIVE or is_integer(exponent / 2):
            return POSITIVE | zero
        return (inner - ZERO if is_integer((exponent - 1) / 2) else NONZERO) | zero

    def _of_function(self, expr: sp.Expr, depth: int) -> Signs:
        def of(part: sp.Expr) -> Signs:
            return self.signs(part, depth)

        if isinstance(expr, sp.KroneckerDelta | sp.Heaviside):
            return NONNEGATIVE
        if isinstance(expr, sp.Abs | sp.conjugate):
            inner = of(expr.args[0])
            return frozenset(map(abs, inner)) if isinstance(expr, sp.Abs) else inner
        if not all(isinstance(arg, sp.Expr) for arg in expr.args) or not expr.args:
            return ANY
        x = expr.args[0]
        if not all(self.is_real(arg, depth) for arg in expr.args):
            return NONZERO if isinstance(expr, sp.exp | sp.gamma | sp.factorial) else ANY
        if isinstance(expr, sp.exp | sp.cosh | sp.sech):
            return POSITIVE
        if isinstance(expr, _ODD_INCREASING):
            return of(x)
        if isinstance(expr, sp.log) and of(x) <= NONNEGATIVE:
            return of(x - 1)
        if isinstance(expr, sp.acos | sp.acosh):
            return NONNEGATIVE
        if isinstance(expr, sp.factorial | sp.gamma | sp.factorial2):
            positive = of(x + 1 if not isinstance(expr, sp.gamma) else x) <= NONNEGATIVE
            integer = is_integer(x) and not isinstance(expr, sp.factorial2)
            return POSITIVE if positive or integer else NONZERO
        if isinstance(expr, sp.binomial | sp.ff) and is_integer(k := expr.args[1]):
            if of(k) <= NONNEGATIVE and of(x - k + 1) == POSITIVE:
                return POSITIVE
            return NONNEGATIVE if is_integer(x) and of(x) <= NONNEGATIVE else ANY
        if isinstance(expr, sp.rf) and of(expr.args[1]) <= NONNEGATIVE and of(x) <= NONNEGATIVE:
            return POSITIVE | of(x)
        if isinstance(expr, sp.sin | sp.cos):
            angle = x if isinstance(expr, sp.sin) else x + sp.pi / 2
            ends = of(angle) | of(sp.pi - angle)
            return ends | POSITIVE if ends <= NONNEGATIVE else ANY
        if isinstance(expr, sp.tan):
            return of(sp.sin(x) / sp.cos(x))
        return ANY

    def _linear_signs(self, form: Form, depth: int, among: Signs, unequal: bool = True) -> Signs:
        """The signs of the real part of `form` that the linear facts do not rule out."""
        rows = self._rows_about(form, depth)
        signs = {sign for sign in among if not is_infeasible(rows + self._rows(form, {sign}))}
        if unequal and 0 in signs and self._contradicts_unequal(form, rows):
            signs.remove(0)
        return frozenset(signs)

    def _contradicts_unequal(self, form: Form, rows: list[Row]) -> bool:
        for other in self._unequal:
            if (
                other.keys() == form.keys()
                and len({form[t] / other[t] for t in form if other[t]}) == 1
            ):
                return True
        if not self._facts:
            return False
        rows = rows + self._rows(form, ZERO)
        return any(
            all(is_infeasible(rows + self._rows(other, {sign})) for sign in NONZERO)
            for other in self._unequal
            if all(self.is_real(term, 0) for term in other)
        )

    def _rows_about(self, form: Form, depth: int) -> list[Row]:
        """The facts that are linked to `form` by common terms, and the bounds of those terms."""
        rows: list[Row] = []
        seen, pending, facts = {sp.S.One}, list(form), self._facts
        while pending:
            term = pending.pop()
            if term in seen:
                continue
            seen.add(term)
            linked = [fact for fact in facts if term in fact[0]] + self._bounds(term, depth)
            facts = [fact for fact in facts if term not in fact[0]]
            for other, signs in linked:
                rows += self._rows(other, signs)
                pending += other
            # |x| < 1 says something of x, although x is not among its terms.
            pending += [t for other, _ in facts for t in other if _is_built_on(t, term)]
        return rows

    def _bounds(self, term: sp.Expr, depth: int) -> list[tuple[Form, Signs]]:
        if (term, depth) not in self._term_rows:
            found = []
            if term.is_Symbol or depth:
                if self.is_real(term, max(depth - 1, 0)):
                    found.append((term, self._by_structure(term, depth - 1)))
                for expr, strict in bounds(term, lambda part: self.signs(part, depth - 1)):
                    found.append((expr, POSITIVE if strict else NONNEGATIVE))
            self._term_rows[term, depth] = [(linear_form(e), signs) for e, signs in found if signs]
        return self._term_rows[term, depth]

    def _rows(self, form: Form, signs: Iterable[int]) -> list[Row]:
        terms = {self._number(term): c for term, c in form.items() if term is not sp.S.One}
        constant = form.get(sp.S.One, 0)
        return [
            make_row({x: side * c for x, c in terms.items()}, side * constant, 0 not in signs)
            for side in (1, -1)
            if -side not in signs
        ]

    def _number(self, term: sp.Expr) -> int:
        if term not in self._numbers:
            self._numbers.setdefault(term, 2 * next(self._counter) + (not is_integer(term)))
        return self._numbers[term]


def _angle(phase: sp.Expr) -> sp.Expr | None:
    """The φ with `phase` = exp(iφ), if it is a product of exponentials."""
    factors = sp.Mul.make_args(phase)
    if not all(isinstance(factor, sp.exp) for factor in factors):
        return None
    return sp.expand_mul(-sp.I * sp.Add(*(factor.args[0] for factor in factors)))


def _is_linear(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[1].is_Atom)


def _is_built_on(term: sp.Expr, part: sp.Expr) -> bool:
    return isinstance(term, sp.Abs | sp.Min | sp.Max | sp.floor | sp.Pow) and term.has(part)
