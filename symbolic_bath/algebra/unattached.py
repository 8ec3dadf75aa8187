"""States that name no mode, as those of `sympy.physics.quantum`, and the modes they belong to."""

import sympy as sp
from sympy.core.symbol import Str

from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.errors import InputError

_UNNAMED = Str("unnamed mode")


def unnamed_mode(species: str) -> Mode:
    """The stand-in for the one mode of that species, until `attached` finds it."""
    return Mode(Str(species), _UNNAMED, sp.Tuple())


def attached(*expressions: sp.Expr) -> list[sp.Expr]:
    """The expressions, with each unnamed mode replaced by the only named one of its species."""
    modes = modes_of(*expressions)
    found = {}
    for unnamed in (mode for mode in modes if mode.args[1] == _UNNAMED):
        named = [mode for mode in modes if mode.species == unnamed.species and mode != unnamed]
        if len(named) > 1 or any(mode.free_symbols for mode in named):
            raise InputError(
                f"a state of sympy.physics.quantum names no mode, and could belong to any of "
                f"{named}: write it with symbolic_bath.ket or symbolic_bath.coherent"
            )
        found.update(dict.fromkeys([unnamed], *named) if named else {})
    return [expr.xreplace(found) for expr in expressions]
