"""Whether a value has the properties that its symbol or function was declared with."""

from functools import lru_cache

import sympy as sp

from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.balls import Ball, Number


def fits_declaration(x: Number, declared: sp.Symbol | type) -> bool:
    """Whether `x` is surely in the domain of a symbol, or the range of an undefined function."""
    if not isinstance(x, Ball):
        # No declaration tells one proper fraction from another of its sign.
        alike = sp.Integer(x.numerator) if x.denominator == 1 else balls.sign(x) * sp.S.Half
        return all_fit(declared, alike)
    # A ball may hold numbers of several kinds, and each must fit.
    re, im = balls.real_part(x), balls.imaginary_part(x)
    signs = (-1, 0, 1) if balls.may_vanish(re) else (balls.sign(re),)
    if x.is_real or not balls.may_vanish(im):
        shift = 0 if x.is_real else sp.I
        return all_fit(declared, *(sign * size + shift for sign in signs for size in (1, sp.pi)))
    return all_fit(declared, sp.S.Zero, sp.pi, -sp.pi, 1 + sp.I)


@lru_cache(maxsize=4096)
def all_fit(declared: sp.Symbol | type, *numbers: sp.Expr) -> bool:
    """Whether each of the explicit numbers has the declared properties."""
    facts = declared.assumptions0 if isinstance(declared, sp.Symbol) else _facts_of(declared)
    return all(
        getattr(sp.S.Zero + number, f"is_{fact}", None) is truth
        for number in numbers
        for fact, truth in facts.items()
        if not fact.endswith("hermitian")
    )


def _facts_of(function: type) -> dict[str, bool]:
    known = getattr(function, "default_assumptions", {})
    return {fact: truth for fact, truth in known.items() if truth is not None}
