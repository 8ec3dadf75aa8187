"""Finding the certificate with which a summand telescopes, so that a text can show it."""

from collections.abc import Mapping

import sympy as sp

from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, exact
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.sums.certificates import check_identity
from symbolic_bath.sums.factors import collected, terms_of
from symbolic_bath.sums.regions import Region, Undecided, Unsolved
from symbolic_bath.sums.search import gosper
from symbolic_bath.sums.terms import Term


def certificate(
    summand: sp.Expr, along: sp.Symbol | Mapping[sp.Symbol, int], term: sp.Expr | None = None
) -> sp.Expr:
    """The rational function R for which Q = R · term gives summand = Q(next) − Q.

    `along` is an integer index, or the step of each of several. `term` is `summand` by default.
    Arbitrary functions must be constant along the steps. The identity is checked for large
    arguments of the factorials; stating it as a step, or to `verify`, checks the edges too.

    >>> k, n = sp.symbols("k n", integer=True, nonnegative=True)
    >>> certificate((-1) ** k * sp.binomial(n, k), k)
    -k/n
    >>> certificate(sp.binomial(n, k + 1), {n: 1, k: 1}, term=sp.binomial(n, k))
    1
    """
    steps = dict(along) if isinstance(along, Mapping) else {along: 1}
    whole = (isinstance(x, sp.Symbol) and x.is_integer for x in steps)
    if not (all(whole) and all(isinstance(x, int) for x in steps.values()) and any(steps.values())):
        raise InputError(f"along must be an integer symbol, or give such symbols steps: {along}")
    given = [summand, summand if term is None else term]
    if not all(isinstance(x, sp.Expr) and x.is_commutative for x in given):
        raise InputError("summand and term must be commuting SymPy expressions")
    k = Region(NO_ASSUMPTIONS).fresh("k", *given)
    summed, unit = (_in_general(exact(x).replace(sp.Derivative, sp.diff), k) for x in given)
    found = gosper(summed.at({x: x + step * k for x, step in steps.items()}), k)
    if found is None:
        raise UnsupportedError(f"the summand does not telescope along {along}")
    check_identity(found)
    return tidy(((found.antidifference / found.weights[0]).at({k: 0}) / unit).as_expr())


def _in_general(expr: sp.Expr, k: sp.Symbol) -> Term:
    """`expr` as one hypergeometric term, where no factorial in it is at an edge."""
    region = Region(NO_ASSUMPTIONS)
    while True:
        try:
            parts = collected(terms_of(expr, region), region, k)
            break
        except Undecided as question:
            if question.modulus:
                raise Unsolved(f"the summand depends on the parity of {question.value}") from None
            larger = not question.value.as_coeff_Add()[1].could_extract_minus_sign()
            region = region.assuming([question.value if larger else -question.value - 1])
    if len(parts) != 1:
        raise Unsolved(f"{expr} is not one hypergeometric term")
    return parts[0]
