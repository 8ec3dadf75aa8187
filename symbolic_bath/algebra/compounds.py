"""Operators built from others: brackets, exponentials, ordering and time evolution."""

from typing import Self

import sympy as sp

from symbolic_bath.algebra.node import Dagger, Node, adjoint


class Shorthand(Node):
    """A node that abbreviates a polynomial in its arguments."""

    def written_out(self) -> sp.Expr:
        """The polynomial."""
        raise NotImplementedError

    def doit(self, **hints: object) -> sp.Expr:
        return self.written_out().doit(**hints)

    def _eval_expand_basic(self, **hints: object) -> sp.Expr:
        return self.written_out()


class Commutator(Shorthand):
    """`Commutator(x, y)`: [x, y] = xy − yx."""

    def written_out(self) -> sp.Expr:
        x, y = self.args
        return x * y - y * x

    def adjoint_node(self) -> sp.Expr:
        return Commutator(adjoint(self.args[1]), adjoint(self.args[0]))


class Anticommutator(Shorthand):
    """`Anticommutator(x, y)`: {x, y} = xy + yx."""

    def written_out(self) -> sp.Expr:
        x, y = self.args
        return x * y + y * x

    def adjoint_node(self) -> sp.Expr:
        return Anticommutator(*map(adjoint, self.args))


class Dissipator(Shorthand):
    """`Dissipator(L, rho)`: D[L]ρ = LρL† − ½{L†L, ρ}."""

    def written_out(self) -> sp.Expr:
        jump, state = self.args
        rate = adjoint(jump) * jump
        return jump * state * adjoint(jump) - rate * state / 2 - state * rate / 2

    def adjoint_node(self) -> sp.Expr:
        return Dissipator(self.args[0], adjoint(self.args[1]))


class NormalOrdered(Node):
    """`NormalOrdered(x)`: :x:, with creators moved left as if all (anti)commutators vanished.

    It acts on x as written, so no rule may be applied inside it.
    """


class Exp(Node):
    """`Exp(x)`: the exponential of an operator.

    SymPy's `exp` will not do: it merges exp(x + y) exp(−y) into exp(x), and differentiates
    as if the exponent commuted with its derivative.
    """

    def adjoint_node(self) -> sp.Expr:
        return Exp(adjoint(self.args[0]))

    def _sympystr(self, printer: object) -> str:
        return f"exp({self.args[0]})"


# The time variable that a Propagator binds. Its fixed index makes it equal across processes.
_CLOCK = sp.Dummy("t", real=True, dummy_index=0)


class Propagator(Node):
    """U(t), the solution of i dU/dt = H(t) U with U(0) = 1, for a Hermitian H. Build it by `of`."""

    @classmethod
    def of(cls, hamiltonian: sp.Expr, t: sp.Symbol) -> Self:
        """The propagator up to time `t` of a Hamiltonian that may depend on `t`."""
        return cls(hamiltonian.subs(t, _CLOCK), t)

    @property
    def time(self) -> sp.Expr:
        return self.args[1]

    def hamiltonian(self, time: sp.Expr) -> sp.Expr:
        """H at the given time."""
        return self.args[0].subs(_CLOCK, time)

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return (self.args[0].free_symbols - {_CLOCK}) | self.time.free_symbols

    def _sympystr(self, printer: object) -> str:
        return f"U({self.time})"


class Evolved(Shorthand):
    """`Evolved(x, U)`: the Heisenberg operator x(t) = U†(t) x U(t), for a `Propagator` U."""

    @property
    def operator(self) -> sp.Expr:
        return self.args[0]

    @property
    def propagator(self) -> Propagator:
        return self.args[1]

    def written_out(self) -> sp.Expr:
        return Dagger(self.propagator) * self.operator * self.propagator

    def adjoint_node(self) -> sp.Expr:
        return Evolved(adjoint(self.operator), self.propagator)

    def _sympystr(self, printer: object) -> str:
        return f"({self.operator})({self.propagator.time})"
