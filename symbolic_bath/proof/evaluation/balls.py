"""Numbers that know their error: exact rationals, and complex balls.

The midpoints are plain integers, which makes sums and products several times as fast as with
mpmath's numbers or intervals. mpmath supplies the transcendental functions.
"""

from fractions import Fraction
from math import frexp, hypot, inf, ldexp, log2
from typing import TypeAlias

from symbolic_bath.proof.evaluation.resources import MAX_BITS, NoValue

_GUARD_BITS = 16
_ROUNDING = 2.0


class Ball:
    """All numbers within radius·2^exponent of (re + i im)·2^exponent; real ones, if `is_real`.

    Digits far below the radius are dropped, so a result is as precise as its operands allow.
    """

    __slots__ = ("exponent", "im", "is_real", "radius", "re")

    def __init__(self, re: int, im: int, radius: float, exponent: int, is_real: bool) -> None:
        excess = frexp(radius)[1] - _GUARD_BITS
        if excess > 0:
            re, im, exponent = re >> excess, im >> excess, exponent + excess
            radius = ldexp(radius, -excess) + _ROUNDING
        self.re, self.im, self.radius = re, im, radius
        self.exponent, self.is_real = exponent, is_real

    def __add__(self, other: "Number") -> "Ball":
        if not isinstance(other, Ball):
            if not other:
                return self
            other = _on_grid(other, max(self.exponent, _bit_length(other) - MAX_BITS))
        coarse, fine = (self, other) if self.exponent >= other.exponent else (other, self)
        gap = coarse.exponent - fine.exponent
        return Ball(
            coarse.re + (fine.re >> gap),
            coarse.im + (fine.im >> gap),
            coarse.radius + ldexp(fine.radius, -gap) + _ROUNDING,
            coarse.exponent,
            coarse.is_real and fine.is_real,
        )

    def __mul__(self, other: "Number") -> "Number":
        re, im, radius = self.re, self.im, self.radius
        if not isinstance(other, Ball):
            if not other:
                return 0
            if type(other) is int and other.bit_length() < 64:
                return Ball(
                    re * other, im * other, radius * abs(other), self.exponent, self.is_real
                )
            other = as_ball(other, max(re.bit_length(), im.bit_length(), _GUARD_BITS))
        return Ball(
            re * other.re - im * other.im,
            re * other.im + im * other.re,
            (hypot(re, im) + radius) * other.radius + hypot(other.re, other.im) * radius,
            self.exponent + other.exponent,
            self.is_real and other.is_real,
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Ball":
        return Ball(-self.re, -self.im, self.radius, self.exponent, self.is_real)

    def __sub__(self, other: "Number") -> "Ball":
        return self + -other

    def __rsub__(self, other: "Number") -> "Ball":
        return -self + other

    def conjugate(self) -> "Ball":
        return Ball(self.re, -self.im, self.radius, self.exponent, self.is_real)


Exact: TypeAlias = int | Fraction
Number: TypeAlias = int | Fraction | Ball


def _bit_length(x: Exact) -> int:
    return x.numerator.bit_length() - x.denominator.bit_length()


def _on_grid(x: Exact, exponent: int) -> Ball:
    if exponent < 0:
        return Ball((x.numerator << -exponent) // x.denominator, 0, 1.0, exponent, True)
    return Ball((x.numerator >> exponent) // x.denominator, 0, _ROUNDING, exponent, True)


def as_ball(x: Number, bits: int) -> Ball:
    """`x` itself, or a ball of that many bits around it."""
    return x if isinstance(x, Ball) else _on_grid(x, _bit_length(x) - min(bits, MAX_BITS))


def imaginary_unit(bits: int) -> Ball:
    return Ball(0, 1 << bits, 1.0, -bits, False)


def uncertainty(log_radius: float, is_real: bool = False) -> Number:
    """The ball around zero of radius at least 2^log_radius."""
    if log_radius == -inf:
        return 0
    return Ball(0, 0, 2.0**_GUARD_BITS / 2, int(log_radius // 1) + 2 - _GUARD_BITS, is_real)


def log_size(x: Number) -> float:
    """log₂ of the largest modulus that `x` may have."""
    if isinstance(x, Ball):
        return log2(hypot(x.re, x.im) + x.radius) + x.exponent
    return log2(abs(x.numerator)) - log2(x.denominator) if x else -inf


def log_error(x: Number) -> float:
    """log₂ of the radius."""
    return log2(x.radius) + x.exponent if isinstance(x, Ball) else -inf


def may_vanish(x: Number) -> bool:
    """Whether `x` is zero or too close to it to tell."""
    return hypot(x.re, x.im) <= 2 * x.radius if isinstance(x, Ball) else not x


def is_real(x: Number) -> bool:
    return not isinstance(x, Ball) or x.is_real


def real_part(x: Number) -> Number:
    return Ball(x.re, 0, x.radius, x.exponent, True) if isinstance(x, Ball) else x


def imaginary_part(x: Number) -> Number:
    if isinstance(x, Ball) and not x.is_real:
        return Ball(x.im, 0, x.radius, x.exponent, True)
    return 0


def reciprocal(x: Number) -> Number:
    if may_vanish(x):
        raise NoValue("it divides by zero")
    if not isinstance(x, Ball):
        return simplest(Fraction(x.denominator, x.numerator))
    norm, modulus = x.re**2 + x.im**2, hypot(x.re, x.im)
    shift = norm.bit_length() + _GUARD_BITS
    re, im = (x.re << shift) // norm, (-x.im << shift) // norm
    radius = hypot(re, im) * (x.radius / (modulus - x.radius)) + _ROUNDING
    return Ball(re, im, radius, -x.exponent - shift, x.is_real)


def simplest(x: Number) -> Number:
    """`x`, as an `int` if it is exactly one."""
    return x.numerator if isinstance(x, Fraction) and x.denominator == 1 else x


def integer(x: Number, what: str) -> int:
    """`x`, which must be exactly an integer."""
    if isinstance(x, Ball) or x.denominator != 1:
        raise NoValue(f"{what} is not an integer")
    return x.numerator


def sign(x: Number) -> int:
    """The sign of a real number, where rounding leaves no doubt about it."""
    if not isinstance(x, Ball):
        return (x > 0) - (x < 0)
    if not may_vanish(imaginary_part(x)):
        raise NoValue("it compares complex numbers")
    if may_vanish(real_part(x)):
        raise NoValue("it compares numbers that are too close to tell apart")
    return 1 if x.re > 0 else -1


def are_equal(x: Number, y: Number) -> bool:
    """Whether x = y, where rounding leaves no doubt about it."""
    difference = x - y
    if isinstance(difference, Ball) and may_vanish(difference):
        raise NoValue("it compares numbers that are too close to tell apart")
    return may_vanish(difference)


def centre(x: Number) -> Number:
    """The midpoint of `x`, with the least radius that its digits allow."""
    return Ball(x.re, x.im, 1.0, x.exponent, x.is_real) if isinstance(x, Ball) else x
