"""Values of the continuous parameters at which a closed form is undefined."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.zero import is_zero
from symbolic_bath.sums.factors import integer_symbols
from symbolic_bath.sums.generators import factored
from symbolic_bath.sums.regions import Region, expanded, slope
from symbolic_bath.sums.steps import is_step
from symbolic_bath.sums.terms import is_discrete


def poles(expr: sp.Expr, region: Region, ask: bool = False) -> list[sp.Expr]:
    """The quantities, other than integers, whose vanishing may leave `expr` undefined.

    With `ask`, the sign of an integer exponent is decided, and not just feared.
    """
    found: set[sp.Expr] = set()
    for node in sp.ordered(expr.atoms(sp.Pow, sp.log, sp.atanh)):
        if node.is_Pow and (node.base.is_number or region.nonnegative(node.exp)):
            continue
        x = node.args[0]
        zeros = _zeros(1 - x**2 if isinstance(node, sp.atanh) else x, region)
        if not (zeros and ask and node.is_Pow and is_integer(node.exp) and region.decide(node.exp)):
            found |= zeros
    return sorted(found, key=sp.default_sort_key)


def at_pole(expr: sp.Expr, pole: sp.Expr) -> tuple[sp.Eq, sp.Expr]:
    """The equation `pole = 0`, solved if it is linear in something, and `expr` under it."""
    for unknown in sorted(pole.free_symbols, key=sp.default_sort_key, reverse=True):
        rate = slope(pole, unknown)
        steady = rate is not None and (
            rate.is_Rational or isinstance(rate.as_coeff_Mul()[1], sp.exp)
        )
        if unknown.is_Symbol and steady and rate != 0 and not unknown.is_integer:
            value = expanded(unknown - pole / rate)
            if not expr.has(sp.Derivative, sp.Integral):
                return sp.Eq(unknown, value), expr.xreplace({unknown: value})
    constant, rest = pole.as_coeff_Add()
    rate, part = rest.as_coeff_Mul()
    return sp.Eq(part, -constant / rate), _with_value(expr, part, -constant / rate)


def _zeros(value: sp.Expr, region: Region) -> set[sp.Expr]:
    if isinstance(value, sp.conjugate | sp.Abs):
        return _zeros(value.args[0], region)
    if value.is_Pow:
        return _zeros(value.base, region) if not region.nonnegative(-value.exp) else set()
    if value.is_number or is_discrete(value) or _has_no_simple_zero(value):
        return set()
    factors = [factor for factor, power in factored(value) if power > 0 and not factor.is_number]
    if value not in factors:
        return set().union(*(_zeros(factor, region) for factor in factors))
    return set() if region.nonzero(value) else {value}


def _has_no_simple_zero(value: sp.Expr) -> bool:
    constant, root = value.as_coeff_Add()
    if constant > 0 and root.is_Pow and root.exp == sp.S.Half:
        return True
    return isinstance(value, sp.exp | sp.gamma | sp.factorial | sp.binomial | sp.rf)


def _with_value(expr: sp.Expr, part: sp.Expr, value: sp.Expr) -> sp.Expr:
    """`expr` with `part`, and for an exponential also its whole powers, replaced by `value`."""
    if not isinstance(part, sp.exp):
        return expr.xreplace({part: value})

    def power(exponent: sp.Expr) -> sp.Expr:
        terms = sp.Add.make_args(expanded(exponent))
        counts = [x / part.args[0] for x in terms if is_integer(x / part.args[0])]
        return value ** sp.Add(*counts) * sp.exp(
            expanded(exponent - sp.Add(*counts) * part.args[0])
        )

    oscillating = (sp.sin, sp.cos, sp.sinh, sp.cosh)
    return expr.rewrite(oscillating, sp.exp).replace(sp.exp, power)


def in_general_position(quantities: list[sp.Expr], expr: sp.Expr, region: Region) -> bool:
    """Whether `expr` vanishes everywhere if it does wherever none of the `quantities` do.

    That holds if `expr` is continuous, and the quantities vanish only on a thin set.
    """
    if not quantities:
        return True
    jumps = [node for node in sp.preorder_traversal(expr) if _may_jump(node)]
    return not jumps and all(_is_rarely_zero(quantity, region) for quantity in quantities)


def _may_jump(node: sp.Basic) -> bool:
    if not (is_step(node) or isinstance(node, sp.arg | sp.atan2 | sp.frac)):
        return False
    if isinstance(node, sp.Abs | sp.Min | sp.Max):
        return False
    deciding = [c for _, c in node.args] if isinstance(node, sp.Piecewise) else node.args
    return not all(x.is_integer for x in sp.Tuple(*deciding).free_symbols)


def _is_rarely_zero(quantity: sp.Expr, region: Region) -> bool:
    continuous = {x for x in quantity.free_symbols if not x.is_integer}
    nodes = quantity.atoms(sp.Function, sp.Pow)
    if not continuous or not all(map(_is_entire, nodes)) or any(map(integer_symbols, nodes)):
        return False
    facts = [fact for fact in region.assumptions.facts if fact.has(*continuous)]
    # Strict inequalities describe an open set; weak ones might pin the symbols down.
    weak = [fact for fact in facts if not isinstance(fact, sp.Gt | sp.Lt | sp.Ne)]
    if not all(isinstance(fact, sp.Ge | sp.Le) and _is_simple_bound(fact) for fact in weak):
        return False
    pinned = any(len(region.assumptions.signs(fact.lhs - fact.rhs)) == 1 for fact in weak)
    return not pinned and not is_zero(quantity, region.assumptions)


def _is_entire(node: sp.Expr) -> bool:
    if node.is_Pow:
        return (node.exp.is_Integer and node.exp > 0) or node.is_number
    return isinstance(node, sp.exp | sp.sin | sp.cos | sp.sinh | sp.cosh) or (
        isinstance(node, AppliedUndef) and not node.is_integer
    )


def _is_simple_bound(fact: sp.Ge | sp.Le) -> bool:
    return any(x.is_Symbol and y.is_number for x, y in (fact.args, fact.args[::-1]))


def fixed_poles(expr: sp.Expr, region: Region) -> list[sp.Expr]:
    """Quantities whose vanishing certainly leaves `expr` undefined: those outside of any sum."""
    if expr.is_Pow and region.positive(-expr.exp):
        return list(_zeros(expr.base, region))
    if expr.is_Add or expr.is_Mul:
        return [pole for arg in expr.args for pole in fixed_poles(arg, region)]
    return []
