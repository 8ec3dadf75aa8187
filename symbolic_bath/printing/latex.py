"""Printing of operators and states, and the public `latex`."""

from collections.abc import Iterable, Mapping

import sympy as sp

from symbolic_bath.algebra import arrays, compounds, states
from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.modes import SPIN, Mode, modes_of
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, Pauli, Raise
from symbolic_bath.printing import names
from symbolic_bath.printing.functions import FunctionPrinter
from symbolic_bath.printing.marks import unmarked

Subsystems = Mapping[frozenset[Mode], str]

_DAGGER = r"\dagger"


def latex(expr: object) -> str:
    r"""An expression, a matrix or a relation as LaTeX, which needs only amsmath.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> print(latex(sp.Symbol("omega_0") * dagger(a) * a + 1))
    \omega_{0} \hat{a}^{\dagger} \hat{a} + 1
    """
    shown = printable(expr)
    return unmarked(Printer([shown]).print(shown))


def printable(value: object) -> sp.Basic:
    """An expression, matrix, `NormalForm` or condition in our own nodes."""
    if isinstance(value, sp.Rel):
        return value.func(adopt(value.lhs), adopt(value.rhs), evaluate=False)
    if isinstance(value, sp.Expr | sp.MatrixBase):
        return adopt(value)
    if isinstance(value, sp.logic.boolalg.Boolean):
        return value
    return adopt(value.as_expr() if hasattr(value, "as_expr") else value)


class Printer(FunctionPrinter):
    """Prints the expressions of one equation.

    States and traces carry a subscript where they do not cover all the modes in `context`:
    the name in `subsystems`, or else the names of their modes.
    """

    def __init__(self, context: Iterable[sp.Basic], subsystems: Subsystems | None = None) -> None:
        context = list(context)
        super().__init__(context)
        self._space = frozenset(modes_of(*context))
        self._subsystems = subsystems or {}

    def _named(self, name: str, index: Iterable[sp.Expr], accent: str = "") -> str:
        stem, subscripts, primes = names.split(name)
        hatted = rf"\hat{{{stem}}}"
        hatted = f"{accent}{{{hatted}}}" if accent else hatted
        tex = names.scripted(hatted, subscripts + self.subscripts(index), primes)
        return f"{{{tex}}}" if primes else tex

    def _component(self, mode: Mode, component: str) -> str:
        tex = self._named(mode.name, mode.index)
        return f"{tex}{'^' if '_' in tex else '_'}{{{component}}}"

    def print_Lower(self, expr: Lower) -> str:
        mode = expr.mode
        return (
            self._component(mode, "-")
            if mode.species == SPIN
            else self._named(mode.name, mode.index)
        )

    def print_Raise(self, expr: Raise) -> str:
        if expr.mode.species == SPIN:
            return self._component(expr.mode, "+")
        return f"{self.print(Lower(expr.mode))}^{{{_DAGGER}}}"

    def print_Pauli(self, expr: Pauli) -> str:
        axis = "xyz"[int(expr.axis) - 1] if expr.axis.is_Integer else self.script(expr.axis)
        return self._component(expr.mode, axis)

    def print_Operator(self, expr: Operator, accent: str = "", script: str = "") -> str:
        call = self.arguments(expr.arguments) if expr.arguments else ""
        return self._named(expr.name, expr.index, accent) + script + call

    def dotted(self, expr: sp.Expr) -> str | None:
        if isinstance(expr, Operator):
            return self.print_Operator(expr, r"\dot")
        return super().dotted(expr)

    def print_Dagger(self, expr: Dagger) -> str:
        inner, script = expr.args[0], f"^{{{_DAGGER}}}"
        if isinstance(inner, Operator):
            return self.print_Operator(inner, script=script)
        if isinstance(inner, compounds.Propagator):
            return self.print_Propagator(inner, script)
        return self.fence(self.print(inner)) + script

    def raised(self, base: sp.Expr, exponent: str) -> str:
        if isinstance(base, Ladder | Pauli | Operator):
            tex = self.print(base)
            if isinstance(base, Raise) and base.mode.species != SPIN and exponent.isdigit():
                return f"{tex.removesuffix('}')} {exponent}}}"
            is_spin = not isinstance(base, Operator) and base.mode.species == SPIN
            if "^" not in tex and not (is_spin and not exponent.isdigit()):
                return f"{tex}^{{{exponent}}}"
        return super().raised(base, exponent)

    def _pair(self, expr: sp.Expr, left: str, right: str) -> str:
        return self.fence(", ".join(map(self.print, expr.args)), left, right)

    def print_Commutator(self, expr: compounds.Commutator) -> str:
        return self._pair(expr, "[", "]")

    def print_Anticommutator(self, expr: compounds.Anticommutator) -> str:
        return self._pair(expr, r"\{", r"\}")

    def print_Dissipator(self, expr: compounds.Dissipator) -> str:
        jump, state = expr.args
        tex = self.print(state)
        operand = tex if isinstance(state, Operator) else self.fence(tex)
        return rf"\mathcal{{D}}{self.fence(self.print(jump), '[', ']')}{operand}"

    def print_NormalOrdered(self, expr: compounds.NormalOrdered) -> str:
        return f"{{:}}{self.print(expr.args[0])}{{:}}"

    def print_Exp(self, expr: compounds.Exp) -> str:
        return self.print_exp(expr)

    def print_Propagator(self, expr: compounds.Propagator, script: str = "") -> str:
        return rf"\hat{{U}}{script}{self.arguments((expr.time,))}"

    def print_Evolved(self, expr: compounds.Evolved) -> str:
        inner = expr.operator
        bare = inner.args[0] if isinstance(inner, Dagger) else inner
        if isinstance(bare, Ladder | Pauli) or isinstance(bare, Operator) and not bare.arguments:
            return self.print(inner) + self.arguments((expr.propagator.time,))
        return self.print(expr.written_out())

    def _subsystem(self, modes: tuple[Mode, ...]) -> str:
        """The subscript that says which modes are meant, where that is not plain."""
        if not modes or modes == modes_of(*self._space):
            return ""
        if name := self._subsystems.get(frozenset(modes)):
            return f"_{{{names.symbol_name(name)}}}"
        return f"_{{{','.join(map(self.mode_name, modes))}}}"

    def mode_name(self, mode: Mode) -> str:
        """The name of a mode, with no hat."""
        stem, subscripts, primes = names.split(mode.name)
        return names.scripted(stem, subscripts + self.subscripts(mode.index), primes)

    def _labels(self, ket: states.Ket) -> str:
        if isinstance(ket, states.NamedKet):
            stem, subscripts, primes = names.split(ket.labels[0].name)
            return names.scripted(stem, subscripts + self.subscripts(ket.labels[1:]), primes)
        labels = self.listed(ket.labels)
        # A Greek letter marks a coherent state; any other amplitude needs a word.
        greek = all(
            any(symbol.name.split("_")[0] in names.GREEK for symbol in label.free_symbols)
            for label in ket.labels
        )
        unclear = isinstance(ket, states.CoherentKet) and not greek
        return rf"\mathrm{{coh}}; {labels}" if unclear else labels

    def print_Ket(self, ket: states.Ket) -> str:
        return rf"|{self._labels(ket)}\rangle{self._subsystem(ket.modes)}"

    def print_Bra(self, bra: states.Bra) -> str:
        subscript = self._subsystem(bra.ket.modes)
        return rf"{subscript and '{}'}{subscript}\langle {self._labels(bra.ket)}|"

    def print_MatrixElement(self, expr: states.MatrixElement) -> str:
        bra, between, ket = expr.args
        if between == 1:
            return self.print(bra) + self.print(ket).removeprefix("|")
        if states.support_of(between) == set(ket.modes):
            # The operator shows whose states these are.
            left, right = self._labels(bra.ket), self._labels(ket)
            return rf"\langle {left}|{self.factor(between)}|{right}\rangle"
        return f"{self.print(bra)}{self.factor(between)}{self.print(ket)}"

    def print_Trace(self, expr: states.Trace) -> str:
        operand = self.fence(self.print(expr.operand), "[", "]")
        return rf"\mathrm{{Tr}}{self._subsystem(expr.modes)}{operand}"

    def print_PartialTrace(self, expr: states.PartialTrace) -> str:
        # Even a trace over every mode in sight is partial: an arbitrary operator acts on more.
        space, self._space = self._space, frozenset()
        subscript = self._subsystem(expr.modes)
        self._space = space
        return rf"\mathrm{{Tr}}{subscript}{self.fence(self.print(expr.operand), '[', ']')}"

    def print_MatrixLiteral(self, expr: arrays.MatrixLiteral) -> str:
        outer, self._in_table = self._in_table, True
        rows = [" & ".join(self.listed([entry]) for entry in row) for row in expr.rows]
        self._in_table = outer
        is_tall = any(sign in row for row in rows for sign in ("^", r"\frac", r"\big"))
        between = r" \\[4pt] " if is_tall else r" \\ "
        return r"\begin{pmatrix} " + between.join(rows) + r" \end{pmatrix}"

    def print_Tensor(self, expr: arrays.Tensor) -> str:
        parts = (
            self.fence(self.print(x)) if x.is_Mul else self.factor(x, False) for x in expr.args
        )
        return r" \otimes ".join(parts)

    def factor(self, expr: sp.Expr, last: bool = True) -> str:
        if isinstance(expr, arrays.Tensor):
            return self.fence(self.print(expr))
        return super().factor(expr, last)
