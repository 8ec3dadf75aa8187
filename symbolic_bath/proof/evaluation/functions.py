"""The values of powers and named functions: exact where that is easy, else by mpmath."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cmp_to_key, lru_cache
from itertools import combinations
from typing import Any

import sympy as sp

from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.balls import Ball, Number, log_size, reciprocal, simplest
from symbolic_bath.proof.evaluation.resources import Budget, NoValue, TooCostly, Unreadable
from symbolic_bath.proof.evaluation.rounded import call, exponential

_MAX_EXACT_BITS = 20_000
_MAX_FACTORS = 2_000
_ELEMENTARY = {
    name: name
    for stem in ("sin", "cos", "tan", "cot", "sec", "csc")
    for name in (stem, f"{stem}h", f"a{stem}", f"a{stem}h")
} | {name: name for name in ("log", "arg", "atan2", "sinc", "erf", "erfc", "erfi")}
# SymPy's names, and mpmath's for the same function with the same arguments.
_SPECIAL = {
    **{name: name for name in ("besselj", "bessely", "besseli", "besselk", "airyai", "airybi")},
    **{name: name for name in ("gamma", "loggamma", "beta", "zeta", "polylog", "expint")},
    **{name: name for name in ("factorial", "binomial", "harmonic", "erfinv", "digamma")},
    **{name: name for name in ("hermite", "legendre", "gegenbauer", "jacobi", "fibonacci")},
    **{name: name.lower() for name in ("Ei", "Si", "Ci", "Shi", "Chi", "LambertW")},
    "RisingFactorial": "rf",
    "FallingFactorial": "ff",
    "assoc_laguerre": "laguerre",
    "chebyshevt": "chebyt",
    "chebyshevu": "chebyu",
    "polygamma": "psi",
    "uppergamma": "gammainc",
    "elliptic_k": "ellipk",
    "elliptic_e": "ellipe",
}
# Each family as p(n+1) = (u x + v) p(n) − w p(n−1), from p(0) = 1 and p(−1) = 0.
_RECURRENCES: dict[str, Callable[..., tuple[Number, ...]]] = {
    "hermite": lambda n: (2, 0, 2 * n),
    "hermite_prob": lambda n: (1, 0, n),
    "legendre": lambda n: (Fraction(2 * n + 1, n + 1), 0, Fraction(n, n + 1)),
    "chebyshevt": lambda n: (2 if n else 1, 0, 1),
    "chebyshevu": lambda n: (2, 0, 1),
    "assoc_laguerre": lambda n, a=0: tuple(
        x * Fraction(1, n + 1) for x in (-1, 2 * n + 1 + a, n + a)
    ),
    "gegenbauer": lambda n, a: tuple(
        x * Fraction(1, n + 1) for x in (2 * (n + a), 0, n + 2 * a - 1)
    ),
}
_RECURRENCES["laguerre"] = _RECURRENCES["assoc_laguerre"]
# For integers n ≥ 0, SymPy computes these exactly.
_SEQUENCES = ("factorial2", "subfactorial", "fibonacci", "lucas", "catalan", "bell", "harmonic")


def power(base: Number, exponent: Number, bits: int, budget: Budget) -> Number:
    """The principal value of base^exponent, with 0⁰ = 1."""
    exponent = simplest(exponent)
    if isinstance(exponent, int):
        return _integer_power(base, exponent, bits, budget)
    if base == 1:
        return 1
    if base == 0:
        if balls.sign(balls.real_part(exponent)) < 0:
            raise NoValue("it divides by zero")
        return 0
    if isinstance(exponent, Fraction) and exponent.denominator == 2 and not isinstance(base, Ball):
        budget.spend(5)
        return _integer_power(square_root(base, bits), exponent.numerator, bits, budget)
    if log_size(exponent) > 40:
        raise TooCostly("it holds a number that is too large")
    budget.spend(bits)
    if isinstance(exponent, Fraction) and exponent.denominator == 2:
        root = call(lambda mp, x: mp.sqrt(x), [base], bits)
        return _integer_power(root, exponent.numerator, bits, budget)
    return exponential(exponent * call(lambda mp, x: mp.log(x), [base], bits), bits)


@lru_cache(maxsize=1024)
def square_root(x: int | Fraction, bits: int) -> Number:
    """The principal root of a rational number."""
    if x < 0:
        return square_root(-x, bits) * balls.imaginary_unit(bits)
    product = x.numerator * x.denominator
    root: Number = math.isqrt(product)
    if root * root != product:
        shift = bits - product.bit_length() // 2
        scaled = product << 2 * shift if shift > 0 else product >> -2 * shift
        root = Ball(math.isqrt(scaled), 0, 2.0, -shift, True)
    return root if x.denominator == 1 else root * Fraction(1, x.denominator)


def _integer_power(base: Number, exponent: int, bits: int, budget: Budget) -> Number:
    if exponent < 0:
        base, exponent = reciprocal(base), -exponent
    if not isinstance(base, Ball):
        if base in (0, 1, -1):
            return simplest(base) ** min(exponent, 2 - exponent % 2)  # type: ignore[operator]
        length = exponent * (base.numerator * base.denominator).bit_length()
        if length <= _MAX_EXACT_BITS:
            budget.spend(1 + length // 200)
            return base**exponent
    if exponent.bit_length() > 32 or abs(log_size(base)) * exponent > 2**40:
        raise TooCostly("it holds a number that is too large")
    budget.spend(2 * exponent.bit_length())
    base = balls.as_ball(base, bits)
    result: Number = 1
    for digit in f"{exponent:b}":
        result = result * result * base if digit == "1" else result * result
    return result


def function_value(
    function: type, arguments: Sequence[Number], bits: int, budget: Budget
) -> Number:
    """The value of one of SymPy's functions."""
    name = function.__name__
    if getattr(sp.functions, name, None) is not function:
        raise Unreadable(f"{name} cannot be evaluated")
    arguments = [simplest(x) for x in arguments]
    if name in _PIECEWISE_SIMPLE:
        return _PIECEWISE_SIMPLE[name](*arguments)
    if name == "exp":
        budget.spend(bits // 3)
        return exponential(arguments[0], bits)
    if name in ("Abs", "sign"):
        return _modulus_or_sign(name, arguments[0], bits, budget)
    exact = _by_finite_rule(name, arguments, budget)
    return _by_mpmath(name, arguments, bits, budget) if exact is None else exact


def _by_mpmath(name: str, arguments: Sequence[Number], bits: int, budget: Budget) -> Number:
    if name not in _ELEMENTARY and name not in _SPECIAL:
        raise Unreadable(f"{name} cannot be evaluated")
    if name in ("arg", "atan2") and all(map(balls.may_vanish, arguments)):
        raise NoValue("it takes the phase of zero")
    if name in _RECURRENCES or name == "jacobi":
        if balls.integer(arguments[0], "the degree of a polynomial") < 0:
            raise NoValue("the degree of a polynomial is negative")
    elif name == "polygamma" and balls.integer(arguments[0], "the order of polygamma") < 0:
        raise NoValue("the order of polygamma is negative")
    if name in ("harmonic", "fibonacci") and len(arguments) > 1:
        raise Unreadable(f"{name} cannot be evaluated")
    size = max(map(log_size, arguments))
    if size > (1000 if name in ("log", "atan") else 30 if name in _ELEMENTARY else 12):
        raise TooCostly("it holds a number that is too large")
    budget.spend(bits if name in _ELEMENTARY else bits * bits // 16 * len(arguments))
    theirs = _ELEMENTARY.get(name) or _SPECIAL[name]
    value = call(lambda mp, *xs: getattr(mp, theirs)(*xs), arguments, bits)
    if name in _ELEMENTARY and list(arguments) == [int(name == "log")]:
        return next((exact for exact in (0, 1) if balls.may_vanish(value - exact)), value)
    return value


def _by_finite_rule(name: str, arguments: Sequence[Number], budget: Budget) -> Number | None:
    first, last = arguments[0], arguments[-1]
    if name in ("factorial", "gamma") and isinstance(first, int):
        count = first - (name == "gamma")
        if count < 0:
            raise NoValue("it holds the factorial of a negative integer")
        return math.factorial(_affordable(count, budget, share=16))
    if name == "binomial" and isinstance(last, int):
        return _binomial(first, last, budget)
    if name == "binomial" and isinstance(first, int) and first < 0:
        raise NoValue("a binomial coefficient has a pole")
    if name in ("RisingFactorial", "FallingFactorial") and isinstance(last, int):
        step = 1 if name == "RisingFactorial" else -1
        offsets = range(last) if last >= 0 else range(last, 0)
        _affordable(abs(last), budget)
        product = math.prod(first + step * offset for offset in offsets)
        return product if last >= 0 else reciprocal(product)
    if name in _RECURRENCES and isinstance(first, int) and first >= 0:
        previous: Number = 0
        current: Number = 1
        for n in range(_affordable(first, budget, share=0.1)):
            u, v, w = _RECURRENCES[name](n, *arguments[1:-1])
            previous, current = current, (u * last + v) * current - w * previous
        return current
    if name in _SEQUENCES and all(isinstance(x, int) and x >= -1 for x in arguments):
        _affordable(int(2 ** max(map(log_size, arguments))) ** 2, budget)
        try:
            value = getattr(sp, name)(*arguments)
        except ValueError:
            value = sp.nan
        if not value.is_Rational:
            raise NoValue(f"{name} is not defined there")
        return simplest(Fraction(value.p, value.q))
    return None


def _binomial(top: Number, bottom: int, budget: Budget) -> Number:
    if bottom < 0 or isinstance(top, int) and 0 <= top < bottom:
        return 0
    if isinstance(top, int) and 0 <= top < 2**64:
        return math.comb(top, _affordable(min(bottom, top - bottom), budget, share=16))
    falling = math.prod(top - k for k in range(_affordable(bottom, budget)))
    return falling * Fraction(1, math.factorial(bottom))


def _affordable(count: int, budget: Budget, share: float = 1) -> int:
    if count > _MAX_FACTORS:
        raise TooCostly("it holds a number that is too large")
    budget.spend(1 + int(count / share))
    return count


def hypergeometric(
    upper: Sequence[Number], lower: Sequence[Number], z: Number, bits: int, budget: Budget
) -> Number:
    """pFq(upper; lower; z): a finite sum if it terminates, else mpmath's continuation."""
    ends = [-a for a in map(simplest, upper) if isinstance(a, int) and a <= 0]
    poles = [-b for b in map(simplest, lower) if isinstance(b, int) and b <= 0]
    if poles and (not ends or min(poles) < min(ends)):
        raise NoValue("a hypergeometric series has a pole")
    if ends:
        term: Number = 1
        total: Number = 1
        for k in range(_affordable(min(ends), budget, share=0.1)):
            for a in upper:
                term = term * (a + k)
            for b in (*lower, 1):
                term = term * reciprocal(b + k)
            term = term * z
            total = total + term
        return total
    if len(upper) > len(lower) + 1:
        raise NoValue("a hypergeometric series diverges")
    if max(map(log_size, (*upper, *lower, z))) > 10:
        raise TooCostly("it holds a number that is too large")
    slow = len(upper) > len(lower) and log_size(z) > -0.3
    if slow and (len(upper) > 2 or balls.is_real(z) and balls.sign(z - 1) > 0):
        raise NoValue("a hypergeometric series is on its cut or converges too slowly")
    budget.spend(bits * bits // (1 if slow else 8))
    count = len(upper)
    return call(
        lambda mp, *xs: mp.hyper(xs[:count], xs[count:-1], xs[-1], maxprec=8 * bits),
        [simplest(x) for x in (*upper, *lower, z)],
        bits,
    )


def _modulus_or_sign(name: str, x: Number, bits: int, budget: Budget) -> Number:
    if name == "sign" and balls.is_real(x):
        return balls.sign(x)
    if not isinstance(x, Ball):
        return x * balls.sign(x)
    modulus = Ball(math.isqrt(x.re**2 + x.im**2), 0, x.radius + 1, x.exponent, True)
    return modulus if name == "Abs" else x * reciprocal(modulus)


def _floor(x: Number) -> int:
    if not isinstance(x, Ball):
        return math.floor(x)
    if x.exponent >= 0 or not x.is_real:
        raise NoValue("it rounds a number that is complex or too large")
    below = x.re >> -x.exponent
    if balls.may_vanish(x - below) or balls.may_vanish(x - below - 1):
        raise NoValue("it is at a jump")
    return below


def _levi_civita(*indices: Number) -> int:
    if not all(1 <= balls.integer(index, "an index") <= len(indices) for index in indices):
        raise NoValue("an index of the Levi-Civita symbol is out of range")
    return math.prod(balls.sign(later - earlier) for earlier, later in combinations(indices, 2))


def _step(x: Number, at_zero: Number) -> Number:
    return (0, at_zero, 1)[balls.sign(x) + 1]


def _compared(x: Number, y: Number) -> int:
    return balls.sign(x - y)


_BY_SIZE = cmp_to_key(_compared)
_PIECEWISE_SIMPLE: dict[str, Any] = {
    "conjugate": lambda x: x.conjugate(),
    "adjoint": lambda x: x.conjugate(),
    "re": balls.real_part,
    "im": balls.imaginary_part,
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "frac": lambda x: x - _floor(x),
    "Min": lambda *xs: min(xs, key=_BY_SIZE),
    "Max": lambda *xs: max(xs, key=_BY_SIZE),
    "Heaviside": _step,
    "KroneckerDelta": lambda x, y: int(balls.are_equal(x, y)),
    "LeviCivita": _levi_civita,
}


def remainder(x: Number, modulus: Number) -> Number:
    """x mod modulus, with the sign of the modulus."""
    return x - modulus * _floor(x * reciprocal(modulus))
