"""Functions written in terms of the few that every target provides."""

from collections.abc import Callable

import sympy as sp


class Rising(sp.Function):
    """Rising(a, k) = Γ(a + k)/Γ(a), also where both have poles. SymPy leaves it as it is."""


class Choose(sp.Function):
    """The binomial coefficient, which SymPy leaves as it is."""


class Recurrence(sp.Function):
    """Recurrence(k, a, b, n) is P(n), where P(k + 1) = a P(k) − b P(k − 1), P(0) = 1, P(−1) = 0."""

    @property
    def free_symbols(self) -> set[sp.Basic]:
        k, a, b, n = self.args
        return (a.free_symbols | b.free_symbols) - {k} | n.free_symbols


def _cases(*pairs: tuple[sp.Expr, sp.Basic]) -> sp.Expr:
    return sp.Piecewise(*pairs, evaluate=False)


def _is_integer(x: sp.Expr) -> sp.Basic:
    return sp.Eq(x, sp.floor(sp.re(x)))


def _is_degree(x: sp.Expr) -> sp.Basic:
    return _is_integer(x) & (sp.re(x) >= 0)


def _double_factorial(n: sp.Expr) -> sp.Expr:
    odd = 2 ** ((n + 1) / 2) * Rising(sp.S.Half, (n + 1) / 2)
    return _cases((2 ** (n / 2) * sp.gamma(n / 2 + 1), _is_integer(n / 2)), (odd, True))


_SIMPLE: dict[type, Callable[..., sp.Expr]] = {
    sp.KroneckerDelta: lambda i, j, *_: _cases((1, sp.Eq(i, j)), (0, True)),
    sp.Heaviside: lambda x, at_zero: _cases((0, x < 0), (at_zero, sp.Eq(x, 0)), (1, True)),
    sp.sign: lambda x: _cases((0, sp.Eq(x, 0)), (x / sp.Abs(x), True)),
    sp.sinc: lambda x: _cases((1, sp.Eq(x, 0)), (sp.sin(x) / x, True)),
    sp.Mod: lambda x, y: x - y * sp.floor(x / y),
    sp.frac: lambda x: x - sp.floor(x),
    sp.cot: lambda x: 1 / sp.tan(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.acot: lambda x: _cases((sp.pi / 2, sp.Eq(x, 0)), (sp.atan(1 / x), True)),
    sp.asec: lambda x: sp.acos(1 / x),
    sp.acsc: lambda x: sp.asin(1 / x),
    sp.acoth: lambda x: sp.atanh(1 / x),
    sp.asech: lambda x: sp.acosh(1 / x),
    sp.acsch: lambda x: sp.asinh(1 / x),
    sp.factorial2: _double_factorial,
    sp.binomial: Choose,
    sp.RisingFactorial: Rising,
    sp.FallingFactorial: lambda x, k: Rising(x - k + 1, k),
    sp.beta: lambda x, y: sp.gamma(x) / Rising(y, x),
    sp.catalan: lambda n: Choose(2 * n, n) / (n + 1),
    sp.uppergamma: lambda s, x: sp.Function("gammainc")(s, x),
    sp.lowergamma: lambda s, x: sp.Function("gammainc")(s, 0, x),
}


def _laguerre(k: sp.Symbol, n: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr:
    def recurrence(degree: sp.Expr, b: sp.Expr) -> sp.Expr:
        return Recurrence(k, (2 * k + 1 + b - x) / (k + 1), (k + b) / (k + 1), degree)

    if a.is_nonnegative:
        return recurrence(n, a)
    # For a = −1, …, −n the lowest powers of x cancel, so they are divided out.
    reflected = (-x) ** -a / Rising(n + a + 1, -a) * recurrence(n + a, -a)
    return _cases((reflected, _is_degree(-a) & _is_degree(n + a)), (recurrence(n, a), True))


def _jacobi(k: sp.Symbol, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr:
    s = 2 * k + a + b
    below = 2 * (k + 1) * (k + a + b + 1) * s
    this = (s + 1) * (s * (s + 2) * x + a**2 - b**2) / below
    last = 2 * (k + a) * (k + b) * (s + 2) / below
    first = sp.Eq(k, 0)
    this = _cases((((a + b + 2) * x + a - b) / 2, first), (this, True))
    return Recurrence(k, this, _cases((0, first), (last, True)), n)


def _gegenbauer(k: sp.Symbol, n: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr:
    return Recurrence(k, 2 * (k + a) * x / (k + 1), (k + 2 * a - 1) / (k + 1), n)


_POLYNOMIALS: dict[type, Callable[..., sp.Expr]] = {
    sp.hermite: lambda k, n, x: Recurrence(k, 2 * x, 2 * k, n),
    sp.hermite_prob: lambda k, n, x: Recurrence(k, x, k, n),
    sp.laguerre: lambda k, n, x: _laguerre(k, n, sp.S.Zero, x),
    sp.assoc_laguerre: _laguerre,
    sp.legendre: lambda k, n, x: _gegenbauer(k, n, sp.S.Half, x),
    sp.chebyshevt: lambda k, n, x: Recurrence(k, sp.Min(k + 1, 2) * x, 1, n),
    sp.chebyshevu: lambda k, n, x: Recurrence(k, 2 * x, 1, n),
    sp.gegenbauer: _gegenbauer,
    sp.jacobi: _jacobi,
}


def definition(expr: sp.Basic, new_index: Callable[[], sp.Symbol]) -> sp.Expr | None:
    """An equal expression in simpler functions, or None if `expr` has no such definition."""
    if type(expr) in _SIMPLE:
        return _SIMPLE[type(expr)](*expr.args)
    if type(expr) in _POLYNOMIALS:
        return _POLYNOMIALS[type(expr)](new_index(), *expr.args)
    if expr.is_Mul:
        # Where a Kronecker delta vanishes, the other factors need not be defined.
        for factor in expr.args:
            if isinstance(factor, sp.KroneckerDelta):
                rest = sp.Mul(*(other for other in expr.args if other is not factor))
                return _cases((rest, sp.Eq(*factor.args[:2])), (0, True))
    return None


def scaled_bessel(expr: sp.besseli | sp.besselk) -> sp.Expr:
    """A modified Bessel function as its exponential growth times what SciPy calls ive or kve."""
    order, x = expr.args
    if isinstance(expr, sp.besselk):
        return sp.Function("kve")(order, x) * sp.exp(-x)
    return sp.Function("ive")(order, x) * sp.exp(sp.Abs(sp.re(x, evaluate=False), evaluate=False))


def hypergeometric_series(expr: sp.hyper, k: sp.Symbol) -> sp.Expr:
    """pFq as its series, after Kummer's or Pfaff's transformation where Re z < 0."""

    def series(top: list[sp.Expr], bottom: list[sp.Expr], z: sp.Expr, last: sp.Expr) -> sp.Expr:
        rising = [Rising(a, k) for a in top] + [1 / Rising(b, k) for b in bottom]
        return sp.Sum(sp.Mul(*rising) * z**k / sp.factorial(k), (k, 0, last))

    top, bottom, z = list(expr.ap), list(expr.bq), expr.argument
    ends = [_cases((sp.re(-a), _is_degree(-a)), (sp.oo, True)) for a in top]
    last = sp.Min(*ends, evaluate=False) if len(ends) > 1 else next(iter(ends), sp.oo)
    cases = [(series(top, bottom, z, last), sp.Or(*(_is_degree(-a) for a in top)))]
    if (len(top), len(bottom)) == (1, 1):
        kummer = sp.exp(z) * series([bottom[0] - top[0]], bottom, -z, sp.oo)
        cases.append((kummer, sp.re(z) < 0))
    if (len(top), len(bottom)) == (2, 1) and z != 1:
        pfaff = (1 - z) ** -top[0] * series(
            [top[0], bottom[0] - top[1]], bottom, z / (z - 1), sp.oo
        )
        cases.append((pfaff, sp.re(z) < 0))
    return _cases(*cases, (series(top, bottom, z, sp.oo), True))
