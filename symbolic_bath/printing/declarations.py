"""What the symbols of a display mean, as comments from which `symbolic-bath check` reads it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.compounds import Propagator
from symbolic_bath.algebra.modes import SPIN, Mode, modes_of
from symbolic_bath.algebra.operators import GENERAL, Operator
from symbolic_bath.printing import names
from symbolic_bath.printing.latex import Printer, Subsystems, latex

PREFIX = "% symbolic-bath: "

# The narrowest first: (the declaration, what SymPy must know of the symbol).
_DOMAINS = (
    ("natural", ("integer", "nonnegative")),
    ("integer", ("integer",)),
    ("positive", ("positive",)),
    ("nonnegative", ("nonnegative",)),
    ("real", ("real",)),
    ("complex", ()),
)


class Declarer:
    """Gives, display by display, the declarations that are not yet in force."""

    def __init__(self, subsystems: Subsystems) -> None:
        self._subsystems = subsystems
        self._in_force: dict[Hashable, str] = {}

    def before(
        self, sides: Sequence[sp.Basic], standing: Sequence[sp.Basic], given: Sequence[sp.Basic]
    ) -> tuple[str, ...]:
        """For a display of `sides`, under facts that are `standing` or `given` for it alone."""
        needed = dict(self._meanings([*sides, *standing, *given]))
        needed |= {fact: f"assume {latex(fact)}" for fact in standing}
        new = [line for subject, line in needed.items() if self._in_force.get(subject) != line]
        self._in_force |= needed
        return (*new, *(f"given {latex(fact)}" for fact in given))

    def _meanings(self, expressions: Sequence[sp.Basic]) -> Iterator[tuple[Hashable, str]]:
        printer = Printer(expressions)
        for mode in modes_of(*expressions):
            yield mode.name, f"{mode.species} {names.symbol_name(mode.name)}"
            if mode.species == SPIN:
                yield Mode, "convention qubit = excited"
        for modes, letter in self._subsystems.items():
            if modes <= set(modes_of(*expressions)):
                yield modes, f"subsystem {names.symbol_name(letter)} = {_listed(modes, printer)}"
        free = set().union(*(expr.free_symbols for expr in expressions))
        for symbol in sorted(free, key=sp.default_sort_key):
            yield symbol.name, f"{_domain(symbol)} {printer.print(symbol)}"
        for part in _sorted_atoms(expressions, AppliedUndef):
            name = names.symbol_name(part.name)
            yield part.func.name, f"function {name}"
            yield (part.func.name, "values"), f"{'real' if part.is_real else 'complex'} {name}"
        for part in _sorted_atoms(expressions, Operator):
            kind = "operator" if part.kind == GENERAL else part.kind
            support = f" on {_listed(part.support, printer)}" if part.support else ""
            yield (part.name, part.index), f"{kind} {latex(part())}{support}"
        for part in _sorted_atoms(expressions, Propagator)[:1]:
            yield Propagator, f"hamiltonian {latex(part.hamiltonian(sp.Symbol('t', real=True)))}"


def _sorted_atoms(expressions: Iterable[sp.Basic], kind: type) -> list[sp.Basic]:
    return sorted({part for expr in expressions for part in expr.atoms(kind)}, key=str)


def _listed(modes: Iterable[Mode], printer: Printer) -> str:
    return ", ".join(map(printer.mode_name, modes_of(*modes)))


def _domain(symbol: sp.Symbol) -> str:
    known = symbol.assumptions0
    return next(word for word, facts in _DOMAINS if all(map(known.get, facts)))
