"""Reading a SymPy expression as a sum of hypergeometric terms."""

from collections.abc import Iterable
from functools import lru_cache, reduce

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.regions import Region, Singular, Undecided, Unsolved, expanded
from symbolic_bath.sums.terms import ONE, ZERO, Term, is_discrete, rational_term, term, total

_MAX_TERMS = 256
_OSCILLATING = (sp.sin, sp.cos, sp.sinh, sp.cosh)


@lru_cache(maxsize=8192)
def integer_symbols(expr: sp.Basic) -> tuple[sp.Symbol, ...]:
    """The free symbols of `expr` that are integers, in a fixed order."""
    return tuple(sp.ordered(x for x in expr.free_symbols if x.is_integer))


@lru_cache(maxsize=8192)
def terms_of(expr: sp.Expr, region: Region, patient: bool = False) -> tuple[Term, ...]:
    """Terms that are regular on `region` and add up to `expr` there.

    Raises `Singular` if `expr` is undefined. If `patient`, nothing is asked about `region`:
    a factor that would need a case distinction is kept whole.
    """
    return tuple(_Reader(region, patient).read(expr))


def collected(terms: Iterable[Term], region: Region, index: sp.Symbol | None = None) -> list[Term]:
    """`terms`, with those added up whose quotient is a rational function of the integers.

    The sums may have removable singularities. With no `index`, such sums are not formed.
    """
    groups: list[tuple[Term, list[Term]]] = []
    for part in terms:
        for first, quotients in groups:
            quotient = part / first
            if _is_rational(quotient):
                quotients.append(quotient)
                break
        else:
            groups.append((part, [ONE]))
    results = []
    for first, quotients in groups:
        joined = first * rational_term(total(quotients))
        if index is not None or len(quotients) == 1 or is_regular(joined, region):
            results.append(joined)
        else:
            results += [first * quotient for quotient in quotients]
    return [result for result in results if result]


def is_regular(part: Term, region: Region) -> bool:
    """True only if `part` is regular throughout `region`, with no case distinction."""
    try:
        part.require_regular(region)
    except (Undecided, Unsolved):
        return False
    return True


def has_no_pole(expr: sp.Expr, region: Region) -> bool:
    """True only if every term and factor of `expr` has a value throughout `region`."""
    if expr.is_Add or expr.is_Mul:
        return all(has_no_pole(arg, region) for arg in expr.args)
    if isinstance(expr, sp.binomial) and all(map(is_integer, expr.args)):
        return True
    return _settled_terms(expr, region) is not None


def has_zero_factor(expr: sp.Expr, region: Region) -> bool:
    """True only if each term of `expr` has a factor that vanishes throughout `region`."""
    if expr.is_Add or expr.is_Mul:
        return (all if expr.is_Add else any)(has_zero_factor(arg, region) for arg in expr.args)
    return _settled_terms(expr, region) == ()


def _settled_terms(expr: sp.Expr, region: Region) -> tuple[Term, ...] | None:
    try:
        return terms_of(expr, region)
    except (Undecided, Unsolved):
        return None


def _is_rational(quotient: Term) -> bool:
    symbols = {x for pair in quotient.powers for part in pair for x in integer_symbols(part)}
    return not quotient.gammas and quotient.is_rational_in(*symbols)


class _Reader:
    def __init__(self, region: Region, patient: bool) -> None:
        self.region, self.patient = region, patient

    def read(self, expr: sp.Expr) -> list[Term]:
        try:
            return [part for part in self._read(expr) if not part.vanishes(self.region)]
        except (Undecided, Unsolved):
            if not self.patient:
                raise
            return [rational_term(expr)]

    def _read(self, expr: sp.Expr) -> list[Term]:
        if expr.is_Mul:
            return reduce(
                _product, (list(terms_of(x, self.region, self.patient)) for x in expr.args)
            )
        symbols = integer_symbols(expr)
        if expr.is_Add and not _is_rational_function(expr, symbols):
            return [part for arg in expr.args for part in self.read(arg)]
        if expr.is_Add:
            for power in expr.atoms(sp.Pow):
                self._checked(rational_term(power))
        elif expr.is_Pow:
            return self._power(*expr.args)
        elif isinstance(expr, _OSCILLATING) and symbols and not self.patient:
            return self.read(expr.rewrite(sp.exp, deep=False))
        elif isinstance(expr, sp.Abs | sp.conjugate) and symbols:
            inner = _taken_inside(expr, self.region)
            if inner not in (None, expr):
                return self.read(inner)
        return [self._checked(self._function(expr))]

    def _power(self, base: sp.Expr, power: sp.Expr) -> list[Term]:
        if not power.is_Rational:
            return [self._symbolic_power(base, power)]
        if not power.is_Integer and not integer_symbols(base):
            return [term([(base, power)])]
        if power < 0 and (divisor := next(filter(_is_factorial, sp.Mul.make_args(base)), None)):
            return _product(self._reciprocal(divisor, power), self._power(base / divisor, power))
        parts = self.read(base)
        if len(parts) > 1 and power.is_Integer and power > 0:
            return reduce(_product, [parts] * int(power))
        if len(parts) > 1:
            parts = collected(parts, self.region)
        if not parts:
            return [term([(0, power)])]
        raised = self._raised(parts[0], power) if len(parts) == 1 else None
        return [self._checked(term([(base, power)]) if raised is None else raised)]

    def _reciprocal(self, factorial: sp.Expr, power: sp.Rational) -> list[Term]:
        """A negative power of a factorial, which is 0 at its poles."""
        argument = factorial.args[0] + int(isinstance(factorial, sp.factorial))
        if power.is_Integer or self.region.decide(argument - 1):
            return [term(gammas=[(argument, power)])]
        return []

    def _symbolic_power(self, base: sp.Expr, power: sp.Expr) -> Term:
        if is_discrete(base) and is_integer(power) and self.region.decide_zero(base):
            if not self.region.decide(power):
                raise Singular("division by zero")
            return ONE if self.region.decide_zero(power) else ZERO
        if base.is_Pow and self.region.positive(base.base) and base.exp.is_Rational:
            return term([(base.base, base.exp * power)])
        if isinstance(base, sp.exp) and self.region.assumptions.is_real(base.args[0]):
            return term([(sp.E, base.args[0] * power)])
        if base.is_Mul and (factor := next(filter(self.region.positive, base.args), None)):
            return self._symbolic_power(factor, power) * self._symbolic_power(base / factor, power)
        return self._checked(term([(base, power)]))

    def _raised(self, part: Term, power: sp.Rational) -> Term | None:
        """part^power factor by factor; for a root that needs all factors to be positive."""
        number, powers = part.number, list(part.powers)
        if not power.is_Integer:
            for argument, _ in part.gammas:
                if not is_integer(argument):
                    return None
                if not self.region.decide(argument - 1):
                    return term([(0, power)])
            for i, (base, exponent) in enumerate(powers):
                if is_discrete(base) and exponent.is_Integer and not self.region.positive(base):
                    if not self.region.positive(-base) and self.region.decide_zero(base):
                        return term([(0, power)])
                    if not self.region.decide(base):
                        number, powers[i] = number * (-1) ** exponent, (-base, exponent)
                elif not (self.region.positive(base) and self.region.assumptions.is_real(exponent)):
                    return None
            if number < 0:
                return None
        return term(
            [(number, power), *((base, exponent * power) for base, exponent in powers)],
            [(argument, count * power) for argument, count in part.gammas],
        )

    def _function(self, expr: sp.Expr) -> Term:
        if isinstance(expr, sp.gamma):
            return term(gammas=[(expr.args[0], 1)])
        if isinstance(expr, sp.factorial):
            return term(gammas=[(expr.args[0] + 1, 1)])
        if isinstance(expr, sp.binomial):
            return self._binomial(*expr.args)
        if isinstance(expr, sp.rf) and is_integer(expr.args[1]):
            return self._rising(*expr.args)
        if isinstance(expr, sp.ff) and is_integer(expr.args[1]):
            return self._rising(expr.args[0] - expr.args[1] + 1, expr.args[1])
        if isinstance(expr, sp.catalan) and is_integer(n := expr.args[0]) and self.region.decide(n):
            return term(gammas=[(2 * n + 1, 1), (n + 1, -1), (n + 2, -1)])
        if isinstance(expr, sp.factorial2):
            return _double_factorial(expr)
        return rational_term(expr)

    def _binomial(self, top: sp.Expr, bottom: sp.Expr) -> Term:
        plain = [(top + 1, 1), (bottom + 1, -1), (top - bottom + 1, -1)]
        if not is_integer(bottom):
            if self.region.positive(top + 1):
                return term(gammas=plain)
            return rational_term(sp.binomial(top, bottom))
        if self.region.nonnegative(-bottom - 1):
            return ZERO
        if self.region.positive(top + 1) or not (top.is_Rational or is_discrete(top)):
            return term(gammas=plain)
        if is_integer(top) and self.region.decide(top):
            return term(gammas=plain)
        if not self.region.decide(bottom):
            return ZERO
        return self._rising(top - bottom + 1, bottom) * term(gammas=[(bottom + 1, -1)])

    def _rising(self, start: sp.Expr, length: sp.Expr) -> Term:
        start, end = expanded(start), expanded(start + length)
        upwards = [(end, 1), (start, -1)]
        downwards = [(-1, length)], [(1 - start, 1), (1 - end, -1)]
        if (start.is_Integer or is_discrete(start)) and self.region.nonnegative(-start):
            return term(*downwards)
        if not is_integer(start):
            return term(gammas=upwards)
        return term(gammas=upwards) if self.region.decide(end - 1) else term(*downwards)

    def _checked(self, part: Term) -> Term:
        part.require_regular(self.region)
        return part


def _taken_inside(node: sp.Abs | sp.conjugate, region: Region) -> sp.Expr | None:
    """The modulus or conjugate of a product or whole power, factor by factor."""
    z = node.args[0]
    if z.is_Mul:
        return sp.Mul(*map(node.func, z.args))
    if z.is_Pow and is_integer(z.exp):
        return node.func(z.base) ** z.exp
    return z if region.nonnegative(z) else None


def _is_factorial(expr: sp.Expr) -> bool:
    return isinstance(expr, sp.factorial | sp.gamma) and is_integer(expr.args[0])


def _double_factorial(expr: sp.factorial2) -> Term:
    half = expanded(expr.args[0] / 2)
    if is_integer(half):
        return term([(2, half)], [(half + 1, 1)])
    if is_integer(half + sp.S.Half):
        return term([(2, half + sp.S.Half)], [(half + 1, 1), (sp.S.Half, -1)])
    raise Undecided(expr.args[0], 2)


def _is_rational_function(expr: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> bool:
    return not symbols or bool(expr.is_rational_function(*symbols))


def _product(left: list[Term], right: list[Term]) -> list[Term]:
    if len(left) * len(right) > _MAX_TERMS:
        raise Unsolved("the summand has too many terms")
    return [x * y for x in left for y in right]
