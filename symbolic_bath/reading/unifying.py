"""One symbol for one name, where expressions come from different hands."""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.errors import InputError
from symbolic_bath.printing.names import symbol_name


def unified(expressions: Sequence[sp.Basic]) -> list[sp.Basic]:
    """The expressions with free symbols that print alike made one, with all their assumptions.

    >>> unified([sp.Symbol("x") - sp.Symbol("x", real=True)])
    [0]
    """
    namesakes: dict[str, list[sp.Symbol]] = defaultdict(list)
    for symbol in sp.ordered(set().union(*(expr.free_symbols for expr in expressions))):
        if type(symbol) is sp.Symbol:
            namesakes[symbol_name(symbol.name)].append(symbol)
    merged: dict[sp.Symbol, sp.Symbol] = {}
    for symbols in namesakes.values():
        if len(symbols) > 1:
            merged |= dict.fromkeys(symbols, _merged(symbols))
    return [substituted(expr, merged) for expr in expressions] if merged else list(expressions)


def _merged(symbols: list[sp.Symbol]) -> sp.Symbol:
    assumptions: dict[str, bool] = {}
    for symbol in symbols:
        for fact, truth in symbol.assumptions0.items():
            if assumptions.setdefault(fact, truth) != truth:
                raise InputError(f"two symbols are called {symbol}, and only one is {fact}")
    known = (x for x in symbols if x.assumptions0 == assumptions)
    return next(known, None) or sp.Symbol(symbols[0].name, **assumptions)
