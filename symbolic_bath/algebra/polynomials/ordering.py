"""`normal_order`: an equal expression with creators left of annihilators."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.algebra.modes import BOSON, Mode, sorted_modes
from symbolic_bath.algebra.operators import Ladder, Lower, Pauli, Raise
from symbolic_bath.algebra.polynomials.letters import Letter, exchange_sign
from symbolic_bath.algebra.polynomials.mode_sums import Summand, SumReader
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.unattached import attached
from symbolic_bath.algebra.unrolling import unrolled
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, exact
from symbolic_bath.scalars.names import unused_name


def normal_order(expr: object) -> sp.Expr:
    """An equal expression in which creators stand left of annihilators, by a a† = a†a + 1.

    Modes that may coincide give Kronecker deltas, and symbolic powers give a sum. Nothing moves
    past an arbitrary operator that acts on its mode. Where there is no exact rule, as for
    exp(a + a†), it raises `UnsupportedError`.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> normal_order(a * (dagger(a) + a))
    1 + a**2 + dagger(a)*a
    >>> j, k = sp.symbols("j k", integer=True)
    >>> normal_order(boson("a", j) * dagger(boson("a", k)))
    KroneckerDelta(j, k) + dagger(a[k])*a[j]
    """
    try:
        return NormalForm(expr).as_expr()
    except UnsupportedError:
        whole = exact(*attached(adopt(expr)))
    reader = SumReader(whole, NO_ASSUMPTIONS)
    summands = reader.summands(reader.read(whole))
    ordered = (part for summand in summands for part in _with_powers_ordered(_collapsed(summand)))
    return _written(ordered, {symbol.name for symbol in whole.free_symbols})


def _collapsed(summand: Summand) -> Summand:
    """Carry out each sum whose delta is known to fire inside its range."""
    for smaller in summand.collapses():
        if all(map(smaller.within(NO_ASSUMPTIONS).is_nonnegative, smaller.margins)):
            return _collapsed(replace(smaller, margins=()))
    return summand


def _with_powers_ordered(summand: Summand) -> Iterator[Summand]:
    """Order each boson that has a symbolic power, unless an opaque factor acts on it too."""
    symbolic = (factor for factor in summand.word if factor.is_Pow and _ladder_power(factor))
    summands = [summand]
    for mode in reversed(sorted_modes(factor.base.mode for factor in symbolic)):
        summands = [part for whole in summands for part in _with_mode_ordered(whole, mode)]
    for part in summands:
        _require_ordered(part.word)
        yield part


def _with_mode_ordered(summand: Summand, mode: Mode) -> Iterator[Summand]:
    own = [x for x in summand.word if _ladder_power(x) and x.as_base_exp()[0].mode == mode]
    others = [x for x in summand.word if x not in own]
    ladders = [Letter.of(Lower(mode)), Letter.of(Raise(mode))]
    if not all(exchange_sign(x, Letter.of(y), NO_ASSUMPTIONS) for x in ladders for y in others):
        yield summand
        return
    coefficient, limits, up, down = summand.coefficient, summand.limits, sp.S.Zero, sp.S.Zero
    for ladder, power in (factor.as_base_exp() for factor in own):
        if isinstance(ladder, Raise) and down != 0:
            # aᵐ a†ⁿ = Σ_r C(m,r) C(n,r) r! a†ⁿ⁻ʳ aᵐ⁻ʳ
            r = sp.Dummy("r", integer=True, nonnegative=True)
            coefficient *= sp.binomial(down, r) * sp.binomial(power, r) * sp.factorial(r)
            limits += ((r, sp.S.Zero, sp.Min(down, power)),)
            up, down = up - r, down - r
        up, down = (up + power, down) if isinstance(ladder, Raise) else (up, down + power)
    word = (Raise(mode) ** up, *others, Lower(mode) ** down)
    yield Summand(coefficient, tuple(factor for factor in word if factor != 1), limits)


def _ladder_power(factor: sp.Expr) -> bool:
    """Whether this is a boson's ladder operator to a whole power. Undeclared symbols count."""
    base, power = factor.as_base_exp()
    if not isinstance(base, Ladder) or base.mode.species != BOSON:
        return False
    plain = (symbol for symbol in power.free_symbols if symbol.is_real is None)
    power = power.xreplace({x: sp.Dummy(integer=True, nonnegative=True) for x in plain})
    return bool(power.is_integer and power.is_nonnegative)


def _require_ordered(word: Sequence[sp.Expr]) -> None:
    for factor in word:
        mixed = factor.has(Pauli) or factor.has(Lower) and factor.has(Raise)
        if mixed and not isinstance(factor, NormalOrdered):
            raise UnsupportedError(f"there is no exact rule to normally order {factor}")
    for left, right in combinations(word, 2):
        plain = isinstance(left, Ladder) and isinstance(right, Ladder)
        crossed = not plain and left.has(Lower) and right.has(Raise)
        if crossed and not exchange_sign(Letter.of(left), Letter.of(right), NO_ASSUMPTIONS):
            raise UnsupportedError(f"there is no exact rule to move {right} left of {left}")


def _written(summands: Iterator[Summand], taken: set[str]) -> sp.Expr:
    """One expression, in which like terms are collected and indices have readable names."""
    totals: dict[tuple, sp.Expr] = {}
    for summand in summands:
        names: dict[sp.Symbol, sp.Expr] = {}
        for index, _, _ in summand.limits:
            name = unused_name(index.name, taken | {other.name for other in names.values()})
            names[index] = sp.Symbol(name, **index.assumptions0)
        named = summand.renamed(names)
        key = named.word, named.limits
        totals[key] = totals.get(key, 0) + named.coefficient
    return sp.Add(*(_summed(x * sp.Mul(*word), limits) for (word, limits), x in totals.items()))


def _summed(body: sp.Expr, limits: Sequence[tuple]) -> sp.Expr:
    for limit in reversed(limits) if body != 0 else ():
        parts = unrolled(sp.Sum(body, limit))
        body = sp.Sum(body, limit) if parts is None else sp.Add(*parts)
    return body
