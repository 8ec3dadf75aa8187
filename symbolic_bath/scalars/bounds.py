"""Inequalities that a nonlinear term satisfies, for use in linear reasoning."""

from collections.abc import Callable, Iterator

import sympy as sp

from symbolic_bath.scalars.domains import is_integer

# An expression whose real part is at least zero, and whether it is more than zero.
Bound = tuple[sp.Expr, bool]
SignsOf = Callable[[sp.Expr], frozenset[int]]

_DIGITS = 10**15
_CONSTANTS = {sp.pi: 3_141_592_653_589_793, sp.E: 2_718_281_828_459_045}
_PRECISION = 10**6


def bounds(term: sp.Expr, signs: SignsOf) -> Iterator[Bound]:
    """Bounds on `term`. Only a real expression has signs that lack 1 or -1."""
    if term in _CONSTANTS:
        yield from _between(term, _CONSTANTS[term], _DIGITS)
    elif term.is_Pow:
        yield from _of_power(term, signs)
    elif term.is_Mul:
        yield from _of_product(term, signs)
    elif isinstance(term, sp.Min | sp.Max):
        side = 1 if isinstance(term, sp.Max) else -1
        yield from ((side * (term - arg), False) for arg in term.args)
        for bound in (*term.args, sp.S.One):
            if all(side not in signs(arg - bound) for arg in term.args):
                yield side * (bound - term), False
    elif isinstance(term, sp.KroneckerDelta):
        yield 1 - term, False
    elif isinstance(term, sp.Mod) and signs(term.args[1]) == {1} and term.args[0].is_real:
        yield from ((term, False), (term.args[1] - term, True))
    elif term.is_Function and len(term.args) == 1 and isinstance(term.args[0], sp.Expr):
        yield from _of_function(term, term.args[0], signs)


def _between(term: sp.Expr, floor: int, scale: int) -> Iterator[Bound]:
    yield term - sp.Rational(floor, scale), False
    yield sp.Rational(floor + 1, scale) - term, True


def _same_sign(expr: sp.Expr, signs: frozenset[int]) -> Iterator[Bound]:
    for side in (1, -1):
        if -side not in signs:
            yield side * expr, 0 not in signs


def _is_real(expr: sp.Expr, signs: SignsOf) -> bool:
    return -1 not in signs(sp.exp(expr, evaluate=False))


def _of_power(term: sp.Expr, signs: SignsOf) -> Iterator[Bound]:
    base, exponent = term.args
    if base.is_Rational and base > 0 and exponent == sp.S.Half:
        yield from _between(term, sp.integer_nthroot(int(base * _PRECISION**2), 2)[0], _PRECISION)
    elif -1 not in signs(base) and _is_real(exponent, signs):
        if not base.has(sp.factorial, sp.gamma):
            product = frozenset(x * y for x in signs(base - 1) for y in signs(exponent))
            yield from _same_sign(term - 1, product)
        if exponent == sp.S.Half:
            for square in sp.Add.make_args(base):
                if square.is_Pow and square.exp == 2:
                    rest = signs(base - square)
                    if -1 not in rest and _is_real(square.base, signs):
                        yield from ((term + s * square.base, 0 not in rest) for s in (1, -1))
    elif exponent == 2 and _is_real(base, signs):
        product = frozenset(x * y for x in signs(base - 1) for y in signs(base + 1))
        yield from _same_sign(term - 1, product)
    if exponent == 2 and _is_real(base, signs):
        yield from ((term + 2 * side * base + 1, False) for side in (1, -1))


def _of_product(term: sp.Expr, signs: SignsOf) -> Iterator[Bound]:
    """x·y - y has the sign of (x - 1)·y."""
    if len(term.args) <= 3:
        for factor in term.args:
            rest = sp.Mul(*(other for other in term.args if other is not factor))
            if not factor.has(sp.factorial, sp.gamma):
                product = frozenset(x * y for x in signs(factor - 1) for y in signs(rest))
                if len(product) < 3 and all(_is_real(x, signs) for x in (factor, rest)):
                    yield from _same_sign(term - rest, product)


def _of_function(term: sp.Expr, x: sp.Expr, signs: SignsOf) -> Iterator[Bound]:
    if isinstance(term, sp.Abs):
        yield from ((term - x, False), (term + x, False))
        if _is_real(x, signs):
            above, below = signs(1 - x), signs(1 + x)
            yield from _same_sign(1 - term, frozenset(p * q for p in above for q in below))
            yield from ((s * x - term, False) for s in (1, -1) if -s not in signs(x))
        elif x.is_Mul:
            moduli = sp.Mul(*map(sp.Abs, x.args))
            yield from ((term - moduli, False), (moduli - term, False))
    elif not _is_real(x, signs):
        return
    elif isinstance(term, sp.exp):
        yield from _same_sign(term - 1, signs(x))
        yield term - 1 - x, False
    elif isinstance(term, sp.sin | sp.cos | sp.tanh | sp.sign):
        yield from ((1 + side * term, isinstance(term, sp.tanh)) for side in (1, -1))
    elif isinstance(term, sp.cosh):
        yield term - 1, 0 not in signs(x)
        yield from ((term + side * sp.sinh(x), True) for side in (1, -1))
    elif isinstance(term, sp.floor):
        yield from ((x - term, False), (term + 1 - x, True))
    elif isinstance(term, sp.ceiling):
        yield from ((term - x, False), (x + 1 - term, True))
    elif isinstance(term, sp.atan):
        yield from ((sp.pi / 2 + side * term, True) for side in (1, -1))
    elif isinstance(term, sp.acos | sp.asin) and -1 not in signs(1 - x) | signs(1 + x):
        angle = term if isinstance(term, sp.acos) else sp.pi / 2 - term
        yield from ((angle, False), (sp.pi - angle, False))
        yield from _same_sign(sp.pi / 2 - angle, signs(x))
    elif isinstance(term, sp.factorial) and is_integer(x) and -1 not in signs(x):
        yield term - 1, False
