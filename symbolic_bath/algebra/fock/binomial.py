"""The binomial theorem for operators, whose hypothesis is that the two terms commute."""

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.fock.diagonal import as_diagonal, is_polynomial
from symbolic_bath.algebra.modes import FERMION, modes_of
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.states import support_of
from symbolic_bath.errors import InputError, UnsupportedError


def binomial_expansion(power: object, index: sp.Symbol) -> sp.Sum:
    """(x + y)ⁿ = Σₖ C(n, k) xⁿ⁻ᵏ yᵏ, for commuting x and y and an integer n ≥ 0.

    >>> from symbolic_bath import boson
    >>> n, k = sp.symbols("n k", integer=True, nonnegative=True)
    >>> binomial_expansion((boson("a") + boson("b")) ** n, k)
    Sum(binomial(n, k)*a**(-k + n)*b**k, (k, 0, n))
    """
    expr = adopt(power, "the power")
    if not (expr.is_Pow and expr.base.is_Add):
        raise InputError(f"the binomial theorem needs a power of a sum, not {expr}")
    if not isinstance(index, sp.Symbol) or index in expr.free_symbols:
        raise InputError(f"the index must be a symbol that does not occur in {expr}, not {index}")
    if not expr.exp.is_integer and expr.exp.is_real is not None or expr.exp.is_negative:
        raise InputError(f"the exponent must be an integer of at least 0, not {expr.exp}")
    parts = commuting_parts(expr.base)
    if parts is None:
        raise UnsupportedError(f"the terms of {expr.base} are not shown to commute")
    term = sp.binomial(expr.exp, index) * parts[0] ** (expr.exp - index) * parts[1] ** index
    return sp.Sum(term, (index, 0, expr.exp))


def commuting_parts(total: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Two groups of the terms of a sum that are shown to commute with each other, if any."""
    terms = sorted(sp.Add.make_args(total), key=_by_operators)
    first, rest = terms[:1], terms[1:]
    for member in first:
        clashing = [term for term in rest if not commute(member, term)]
        first += clashing
        rest = [term for term in rest if term not in clashing]
    if rest:
        return sp.Add(*first), sp.Add(*rest)
    diagonal = sp.Add(*(term for term in terms if as_diagonal(term) is not None))
    if diagonal not in (0, total) and commute(diagonal, total - diagonal):
        return diagonal, total - diagonal
    return None


def commute(x: sp.Expr, y: sp.Expr) -> bool:
    """True only if xy = yx is shown."""
    if x.is_commutative or y.is_commutative:
        return True
    if is_polynomial(x) and is_polynomial(y):
        return NormalForm(x).commutator(y).is_zero()
    left, right = support_of(x), support_of(y)
    if left is None or right is None or left & right:
        return False
    return not all(any(mode.species == FERMION for mode in side) for side in (left, right))


def _by_operators(term: sp.Expr) -> tuple:
    """Terms stand in the order of their modes, whatever their coefficients; scalars come last."""
    operators = sp.Mul(*term.args_cnc()[1])
    modes = [mode.sort_key() for mode in modes_of(operators)]
    return operators == 1, modes, sp.default_sort_key(operators), sp.default_sort_key(term)
