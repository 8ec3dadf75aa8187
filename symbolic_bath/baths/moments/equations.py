"""`MomentEquations`: the equations of motion of mean values under a Lindbladian."""

import sympy as sp

from symbolic_bath.algebra.building import trace
from symbolic_bath.algebra.operators import DENSITY, operator
from symbolic_bath.baths.moments.closure import Closure, Vector
from symbolic_bath.baths.moments.initial import initial_means
from symbolic_bath.baths.moments.solving import evolution
from symbolic_bath.baths.moments.steady import stationary
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.printing.latex import latex
from symbolic_bath.scalars.assumptions import Assumptions

_TIME = "t"
_RHO = operator("rho", kind=DENSITY)


class MomentEquations:
    """d⟨X⟩/dt = ⟨𝓛†X⟩ for each X of `operators`. `Lindbladian.moment_equations` builds them.

    They are `closed` if the right-hand sides need no other mean. Then, for the vector y of
    `means`, they read dy/dt = `matrix`·y + `constant`.
    """

    def __init__(self, closure: Closure, assumptions: Assumptions, obstacle: str) -> None:
        self._closure, self._assumptions, self._obstacle = closure, assumptions, obstacle

    @property
    def operators(self) -> tuple[sp.Expr, ...]:
        """The chosen operators, and then those that were added to close the equations."""
        return self._closure.operators

    @property
    def missing(self) -> tuple[sp.Expr, ...]:
        """The operators whose means stand on the right-hand sides, but have no equation."""
        return self._closure.missing

    @property
    def closed(self) -> bool:
        """Whether no operator is missing."""
        return not self.missing

    @property
    def means(self) -> tuple[sp.Expr, ...]:
        """⟨X⟩ = Tr[Xρ] for each operator."""
        return tuple(map(_mean, self.operators))

    @property
    def initial(self) -> tuple[sp.Expr, ...]:
        """Tr[Xρ(0)] for each operator: what stands in a solution for a value that is not given."""
        return tuple(_mean(op, _RHO(0)) for op in self.operators)

    @property
    def rhs(self) -> tuple[sp.Expr, ...]:
        """d⟨X⟩/dt for each operator, in terms of means."""
        changes = self._closure.changes
        return tuple(sp.Add(*(c * _mean(x) for x, c in change.items())) for change in changes)

    @property
    def matrix(self) -> sp.ImmutableMatrix:
        """The coefficients of the means, if the equations are closed."""
        return self._coefficients(self.operators)

    @property
    def constant(self) -> sp.ImmutableMatrix:
        """The column of the terms without a mean, if the equations are closed."""
        return self._coefficients((sp.S.One,))

    def solve(self, t: sp.Symbol, initial: object = None) -> dict[sp.Expr, sp.Expr]:
        """⟨X⟩(t) for each operator, checked against the equations and valid wherever it is defined.

        `initial` is the state at t = 0 (a ket or a density operator), or a dict of the means then.

        >>> from symbolic_bath import Lindbladian, boson, dagger
        >>> a, (gamma, t) = boson("a"), sp.symbols("gamma t", positive=True)
        >>> n = dagger(a) * a
        >>> Lindbladian(0, [(gamma, a)]).moment_equations([n]).solve(t, {n: 3})
        {dagger(a)*a: 3*exp(-gamma*t)}
        """
        if not isinstance(t, sp.Symbol):
            raise InputError(f"the time must be a SymPy symbol, not {t!r}")
        matrix, constant, start = self.matrix, self.constant, self._start(initial)
        if any(t in value.free_symbols for value in start):
            raise InputError(f"the initial values must not depend on the time {t}")
        values = evolution(matrix, constant, start, t, self._assumptions)
        return dict(zip(self.operators, values, strict=True))

    def steady_state(self, initial: object = None) -> dict[sp.Expr, sp.Expr]:
        """The means at which all right-hand sides vanish, checked and valid wherever defined.

        They are the limit of late times if the eigenvalues of `matrix` are 0 or have negative real
        parts. `initial`, as in `solve`, matters only where a combination of means is conserved.
        A symbol named t is the time, and all others are constants.

        >>> from symbolic_bath import Lindbladian, spin
        >>> S = spin("S")
        >>> Lindbladian(0, [(3, S.minus), (1, S.plus)]).moment_equations([S.z]).steady_state()
        {S.z: -1/2}
        """
        values = stationary(self.matrix, self.constant, self._start(initial), self._assumptions)
        if any(symbol.name == _TIME for value in values for symbol in value.atoms(sp.Symbol)):
            raise UnsupportedError(
                f"there is no steady state: the equations depend on the time {_TIME}"
            )
        return dict(zip(self.operators, values, strict=True))

    def _coefficients(self, columns: tuple[sp.Expr, ...]) -> sp.ImmutableMatrix:
        if not self.closed:
            raise UnsupportedError(self._why_open())
        changes = self._closure.changes
        return sp.ImmutableMatrix([[row.get(x, sp.S.Zero) for x in columns] for row in changes])

    def _why_open(self) -> str:
        shown = ", ".join(map(str, self.missing[:4])) + ", …" * (len(self.missing) > 4)
        return f"the moment equations do not close{self._obstacle}: they need {shown}"

    def _start(self, initial: object) -> list[sp.Expr]:
        known = initial_means(self.operators, initial, self._assumptions)
        return [known.get(op, mean) for op, mean in zip(self.operators, self.initial, strict=True)]

    def __repr__(self) -> str:
        known = self.operators + self.missing
        names = {_mean(x): sp.Symbol(f"<{x}>", commutative=False) for x in known}
        pairs = zip(self.operators, self.rhs, strict=True)
        lines = [f"d<{op}>/dt = {change.xreplace(names)}" for op, change in pairs]
        return "\n".join(lines if self.closed else [*lines, f"({self._why_open()})"])

    def _repr_latex_(self) -> str:
        pairs = zip(self.operators, self._closure.changes, strict=True)
        rows = [rf"\frac{{d}}{{dt}} {_typeset({op: sp.S.One})} &= {_typeset(x)}" for op, x in pairs]
        rows += [] if self.closed else [r"&\text{(not closed)}"]
        return r"$\displaystyle \begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$"


def _mean(op: sp.Expr, state: sp.Expr = _RHO) -> sp.Expr:
    return op if op.is_commutative else trace(op * state)


def _typeset(combination: Vector) -> str:
    terms = []
    for op, factor in sorted(combination.items(), key=lambda term: term[0] == 1):
        sign, size = ("-", -factor) if factor.could_extract_minus_sign() else ("+", factor)
        number = rf"\left({latex(size)}\right)" if size.is_Add else latex(size)
        mean = "" if op == 1 else rf"\left\langle {latex(op)} \right\rangle"
        terms.append(f"{sign} {mean}" if size == 1 and mean else f"{sign} {number} {mean}")
    return " ".join(terms).removeprefix("+ ").strip() or "0"
