"""Equations that were probably never meant to hold for all values of their names."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.reading.meaning.interpreter import Interpreter

# Capitals that stand for operators more often than for numbers: not E, F or J.
_OPERATOR_LETTERS = frozenset("ABCDGHKLMNOPQRSTUVWXYZ")


def note_non_identities(reader: Interpreter, lhs: sp.Expr, rhs: sp.Expr) -> None:
    """Make the reading vague for an equation of motion, or one about an undefined name."""
    has_operators = lhs.has(Node) or rhs.has(Node)
    for one, other in ((lhs, rhs), (rhs, lhs)):
        if _is_rate(one) and not other.has(sp.Derivative, sp.Subs):
            reader.vague("motion", "it is an identity", "an equation of motion is not checked")
        alone = one.free_symbols - other.free_symbols if has_operators else set()
        for symbol in sp.ordered(alone):
            is_capital = symbol.name.partition("_")[0] in _OPERATOR_LETTERS
            if is_capital and symbol.name in reader.unknown and not symbol.is_integer:
                advice = f"declare {symbol} as real or as operator, or define it after 'where'"
                reader.vague(symbol.name, f"{symbol}: number", advice)
        for name in sorted(_sequences(one) if not has_operators else ()):
            is_unknown = any(spelling.startswith(name) for spelling in reader.unknown)
            if is_unknown and (name[0].isupper() or name not in _sequences(other)):
                letter = name.partition("_")[0]
                advice = f"declare {letter} as real or as complex, or define it after 'where'"
                reader.vague(letter, f"{letter}: arbitrary coefficients", advice)


def _is_rate(side: sp.Expr) -> bool:
    rates = (x.expr for x in sp.Mul.make_args(side) if isinstance(x, sp.Derivative))
    return any(isinstance(varied, AppliedUndef | Operator) for varied in rates)


def _sequences(side: sp.Expr) -> set[str]:
    return {part.name for part in side.atoms(AppliedUndef) if part.name.endswith("_")}
