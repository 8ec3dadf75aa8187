"""Wick's theorem for bosons: the derivatives of the exponential of a quadratic form."""

from collections.abc import Sequence

import sympy as sp


class Gaussian:
    """The function exp(Σ cᵢuᵢ + ½ Σ Bᵢⱼuᵢuⱼ), with c = `linear` and a symmetric B = `quadratic`."""

    def __init__(self, linear: Sequence[sp.Expr], quadratic: Sequence[Sequence[sp.Expr]]) -> None:
        # The recurrence runs on polynomials in one placeholder for each distinct coefficient.
        entries = [*linear, *(entry for row in quadratic for entry in row)]
        self._values = list(dict.fromkeys(entry for entry in entries if not entry.is_Rational))
        ring, *names = sp.ring([sp.Dummy() for _ in self._values], sp.QQ)
        known = dict(zip(self._values, names, strict=True))
        known |= {entry: ring(entry) for entry in entries if entry.is_Rational}
        self._linear = [known[entry] for entry in linear]
        self._quadratic = [[known[entry] for entry in row] for row in quadratic]
        self._derivatives = {(0,) * len(linear): ring.one}

    def derivative(self, orders: tuple[int, ...]) -> sp.Expr:
        """The partial derivative of the given order in each uᵢ, at u = 0."""
        pending = [orders]
        while pending:
            if pending[-1] in self._derivatives:
                pending.pop()
                continue
            parts = self._recurrence(pending[-1])
            if missing := [lower for _, lower in parts if lower not in self._derivatives]:
                pending.extend(missing)
            else:
                terms = (factor * self._derivatives[lower] for factor, lower in parts)
                self._derivatives[pending.pop()] = sum(terms, self._linear[0] * 0)
        total = self._derivatives[orders].as_expr(*self._values)
        return sp.Add(*map(_with_one_exponential, sp.Add.make_args(total)))

    def _recurrence(self, orders: tuple[int, ...]) -> list[tuple[sp.Expr, tuple[int, ...]]]:
        """G(k + eᵢ) = cᵢ G(k) + Σⱼ Bᵢⱼ kⱼ G(k − eⱼ), as pairs of a factor and lower orders."""
        i = next(i for i, order in enumerate(orders) if order)
        rest = _lowered(orders, i)
        parts = [(self._linear[i], rest)]
        parts += [(k * self._quadratic[i][j], _lowered(rest, j)) for j, k in enumerate(rest)]
        return [(factor, lower) for factor, lower in parts if factor]


def _with_one_exponential(term: sp.Expr) -> sp.Expr:
    """The product with its exponents added, so that opposite phases cancel."""
    waves, others = sp.sift(sp.Mul.make_args(term), lambda x: isinstance(x, sp.exp), binary=True)
    return sp.Mul(*others) * sp.exp(sp.expand_mul(sp.Add(*(wave.exp for wave in waves))))


def _lowered(orders: tuple[int, ...], i: int) -> tuple[int, ...]:
    return (*orders[:i], orders[i] - 1, *orders[i + 1 :])
