"""Default domains for symbols that were created without any."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symbolic_bath.algebra.compounds import Propagator
from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.operators import Pauli
from symbolic_bath.algebra.states import FockKet
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.algebra.unrolling import outermost

_COUNT = {"integer": True, "nonnegative": True}
_INTEGER = {"integer": True}
_REAL = {"real": True}


def default_domains(expressions: Sequence[sp.Basic]) -> dict[sp.Symbol, sp.Symbol]:
    """The free symbols whose place calls for a narrower domain, each with its narrowed twin.

    Exponents of operators, Fock labels and limits of sums are integers ≥ 0, indices are
    integers, and the unconjugated parameters of a Hamiltonian are real.
    """
    domains: dict[sp.Symbol, dict[str, bool]] = {}
    for expr in expressions:
        for symbol, domain in _demands(expr):
            domains[symbol] = domains.get(symbol, {}) | domain
    free = set().union(*(expr.free_symbols for expr in expressions))
    narrowed = {symbol: _narrowed(symbol, domains[symbol]) for symbol in free & set(domains)}
    return {old: new for old, new in narrowed.items() if old != new}


def with_default_domains(expressions: Sequence[sp.Basic]) -> list[sp.Basic]:
    """The expressions under their `default_domains`, with integer summation indices."""
    narrowed = default_domains(expressions)
    return [_with_honest_indices(substituted(expr, narrowed)) for expr in expressions]


def describe_domains(expressions: Sequence[sp.Basic]) -> list[str]:
    """The domains of the free symbols, one phrase for each kind."""
    kinds: dict[str, set[str]] = {}
    for expr in expressions:
        for symbol in expr.free_symbols:
            kinds.setdefault(_domain_name(symbol), set()).add(str(symbol))
    return [f"{', '.join(sorted(names))}: {kind}" for kind, names in sorted(kinds.items())]


def _domain_name(symbol: sp.Symbol) -> str:
    kind = "integer" if symbol.is_integer else "real" if symbol.is_real else "complex"
    signs = {"positive": " > 0", "negative": " < 0", "nonnegative": " >= 0", "nonpositive": " <= 0"}
    return kind + next((text for sign, text in signs.items() if getattr(symbol, f"is_{sign}")), "")


def _narrowed(symbol: sp.Symbol, domain: dict[str, bool]) -> sp.Symbol:
    declared = symbol.assumptions0
    if symbol.is_integer or any(declared.get(fact) is False for fact in domain):
        return symbol
    return type(symbol)(symbol.name, **{fact: True for fact in declared if declared[fact]} | domain)


def _demands(expr: sp.Basic) -> Iterator[tuple[sp.Symbol, dict[str, bool]]]:
    for part in sp.preorder_traversal(expr):
        if isinstance(part, sp.Sum | sp.Product):
            ends = [end for limit in part.limits for end in limit[1:]]
            yield from ((symbol, _COUNT) for end in ends for symbol in _counted(end))
        elif isinstance(part, FockKet):
            yield from ((symbol, _COUNT) for label in part.labels for symbol in _counted(label))
        elif isinstance(part, sp.Pow) and not part.base.is_commutative:
            yield from ((symbol, _COUNT) for symbol in _counted(part.exp) if not symbol.is_real)
        elif isinstance(part, Mode):
            yield from ((symbol, _INTEGER) for symbol in part.free_symbols)
        elif isinstance(part, Pauli):
            yield from ((symbol, _INTEGER) for symbol in part.axis.free_symbols)
        elif isinstance(part, Propagator):
            conjugated = {inner.args[0] for inner in part.atoms(sp.conjugate)}
            yield from ((x, _REAL) for x in part.free_symbols - conjugated if x.is_real is None)


def _counted(expr: sp.Expr) -> set[sp.Symbol]:
    """The symbols that must be integers if `expr` is: not the x of floor(x)."""
    if isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Min | sp.Max):
        return set().union(*map(_counted, expr.args))
    return {expr} if expr.is_Symbol else set()


def _with_honest_indices(expr: sp.Basic) -> sp.Basic:
    """Make each summation index an integer that claims no sign which its range lacks."""
    if not isinstance(expr, sp.Sum | sp.Product):
        return with_arguments(expr, _with_honest_indices)
    body, index, lower, upper = outermost(expr)
    lower, upper = map(_with_honest_indices, (lower, upper))
    domain = _COUNT if lower.is_nonnegative else _INTEGER
    allowed = sp.Symbol(index.name, positive=lower.is_positive or None, **domain).assumptions0
    fresh = index
    if not index.is_integer or not index.assumptions0.items() <= allowed.items():
        fresh = sp.Dummy(index.name, **domain)
    return expr.func(_with_honest_indices(substituted(body, {index: fresh})), (fresh, lower, upper))
