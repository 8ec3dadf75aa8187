"""The order of terms and factors: the author's where it is known, else a physicist's habit.

SymPy sorts sums and products as it builds them, so the author's order is kept beside the
expressions. It is only ever a permutation of their arguments, and cannot change a value.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symbolic_bath.algebra.compounds import Dissipator
from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli, Raise
from symbolic_bath.printing.names import GREEK

WrittenOrder = dict[sp.Expr, tuple[sp.Expr, ...]]

_written: ContextVar[WrittenOrder | None] = ContextVar("written order", default=None)

DENOMINATOR_RANK = 6


@contextmanager
def remembering_order() -> Iterator[None]:
    """Within this block, printing follows what `remember` was told."""
    token = _written.set({})
    try:
        yield
    finally:
        _written.reset(token)


def remember(result: sp.Expr, parts: Sequence[sp.Expr]) -> None:
    """Note that the author wrote the sum or product `result` as `parts`, in that order."""
    written = _written.get()
    if written is not None and (result.is_Add or result.is_Mul):
        written[result] = tuple(parts)


def _as_written(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    written = _written.get() or {}
    # Reversing the signs of 1 - x would open it with a minus.
    has_mixed_signs = expr.is_Add and len(set(map(is_negative, expr.args))) > 1
    if expr not in written and not has_mixed_signs:
        return written.get(-expr, ())
    return written.get(expr, ())


def is_written(expr: sp.Expr) -> bool:
    """Whether the author's order of `expr` is known."""
    return bool(_as_written(expr))


def terms_of(expr: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, in the order in which to print them."""
    terms = sorted(sp.Add.make_args(expr), key=_term_key)
    if written := [term.as_coeff_Mul()[1] for term in _as_written(expr)]:
        return sorted(terms, key=lambda term: _position(term.as_coeff_Mul()[1], written))
    # Open with a plus where that only moves a plain number: 1 - x, not -x + 1.
    if expr.is_commutative and not (expr.is_number and expr.has(sp.I)):
        terms.sort(key=is_negative)
        if all(term.is_Number or term.has(sp.exp) for term in terms):
            terms.sort(key=lambda term: (is_negative(term), not term.is_Number))
    return terms


def factors_of(expr: sp.Expr) -> list[sp.Expr]:
    """The factors of a product: numbers first, and operators last in their own order."""
    factors = sp.Mul.make_args(expr)
    scalars = sorted((factor for factor in factors if factor.is_commutative), key=_factor_key)
    if written := [factor.as_base_exp()[0] for factor in _as_written(expr)]:
        scalars.sort(key=lambda x: -1 if x.is_Number else _position(x.as_base_exp()[0], written))
    return scalars + [factor for factor in factors if not factor.is_commutative]


def is_negative(term: sp.Expr) -> bool:
    """Whether a term is printed with a leading minus."""
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def is_denominator(factor: sp.Expr) -> bool:
    """Whether a factor goes below the fraction bar."""
    if not (factor.is_Pow and factor.is_commutative):
        return False
    return is_negative(factor.exp) and factor.base != -1


def _position(item: sp.Expr, written: list[sp.Expr]) -> int:
    return written.index(item) if item in written else len(written)


def _term_key(term: sp.Expr) -> tuple[object, ...]:
    """Operator terms by falling degree, then symbols, then the plain number.

    Dissipators come last, loss before gain, and before them couplings that vary in time.
    """
    if term.is_commutative:
        bare = term.as_coeff_Mul()[1]
        return (2 if term.is_number else 1, bare.has(sp.I), _size(bare), sp.default_sort_key(bare))
    letters = [letter for factor in term.args_cnc()[1] for letter in _letters(factor)]
    lossy = term.has(Dissipator)
    spelling = [(sp.default_sort_key(x.args[0]), isinstance(x, Raise) == lossy) for x in letters]
    coupling = any(factor.is_Add and len(modes_of(factor)) > 1 for factor in term.args_cnc()[1])
    driven = coupling and term.has(sp.Function)
    return (0, lossy, driven, -len(letters), spelling, sp.default_sort_key(term))


def _letters(factor: sp.Expr) -> list[sp.Expr]:
    base, exponent = factor.as_base_exp()
    repeats = min(int(exponent), 1000) if exponent.is_Integer and exponent > 0 else 1
    parts = sp.preorder_traversal(base)
    return [part for part in parts if isinstance(part, Ladder | Pauli | Operator)] * repeats


def _size(term: sp.Expr) -> tuple[bool, int]:
    """Polynomials come first, by falling degree."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(term)]
    degree = sum(int(power) for base, power in powers if base.is_Symbol and power.is_Integer)
    return term.has(sp.Function, sp.Sum, Node), -degree


def factor_rank(factor: sp.Expr) -> int:
    """Where a scalar factor stands: 2 i (−1)ⁿ γ n! (1 + x) / … C(n, k) e^x cos x f(x) Tr Σ."""
    base = factor.base if factor.is_Pow else factor
    if factor.has(sp.Sum, sp.Product, sp.Integral):
        return 13
    if is_denominator(factor):
        return DENOMINATOR_RANK
    if factor.is_Number or factor is sp.I:
        return 0 if factor.is_Number else 1
    if base.is_number and not isinstance(base, sp.exp):
        return 2
    ranks = (
        (3, sp.Symbol | sp.conjugate | sp.Abs),
        (4, sp.factorial),
        (7, sp.binomial),
        (8, sp.exp),
        (9, TrigonometricFunction | HyperbolicFunction),
        (10, AppliedUndef),
    )
    if factor.has(Node):
        return 12
    if base.is_Add or base.is_Mul:
        return 5
    return next((rank for rank, kinds in ranks if isinstance(base, kinds)), 11)


def _factor_key(factor: sp.Expr) -> tuple[object, ...]:
    base = factor.base if factor.is_Pow else factor
    return factor_rank(factor), _symbol_rank(base), sp.default_sort_key(base)


def _symbol_rank(base: sp.Expr) -> int:
    """Rates stand before the time: ħ ω n t."""
    if not base.is_Symbol:
        return 2
    stem = re.split("[_0-9']", base.name)[0]
    return {"beta": -1, "hbar": 0, "t": 3}.get(stem, 1 if stem in GREEK else 2)
