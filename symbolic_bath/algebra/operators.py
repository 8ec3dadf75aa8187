"""The elementary operators: ladder operators, spin components and arbitrary operators."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp
from sympy.core.symbol import Str

from symbolic_bath.algebra.modes import (
    BOSON,
    FERMION,
    SPIN,
    Mode,
    indexed_name,
    new_mode,
    sorted_modes,
    split_name,
)
from symbolic_bath.algebra.node import Dagger, Node, as_expression
from symbolic_bath.errors import InputError

GENERAL, HERMITIAN, UNITARY, DENSITY = "general", "hermitian", "unitary", "density"


class Ladder(Node):
    """A ladder operator of one mode. For a spin these are S∓ = (Sx ∓ i Sy)/2."""

    @property
    def mode(self) -> Mode:
        return self.args[0]


class Lower(Ladder):
    """`Lower(mode)`: the annihilation operator, or S₋."""

    def adjoint_node(self) -> "Raise":
        return Raise(self.mode)

    def _sympystr(self, printer: object) -> str:
        return f"{self.mode}.minus" if self.mode.species == SPIN else str(self.mode)


class Raise(Ladder):
    """`Raise(mode)`: the creation operator, or S₊."""

    def adjoint_node(self) -> Lower:
        return Lower(self.mode)

    def _sympystr(self, printer: object) -> str:
        return f"{self.mode}.plus" if self.mode.species == SPIN else f"dagger({self.mode})"


class Pauli(Node):
    """`Pauli(mode, axis)`: Sx, Sy or Sz for axis 1, 2 or 3. A symbolic axis ranges over these."""

    @property
    def mode(self) -> Mode:
        return self.args[0]

    @property
    def axis(self) -> sp.Expr:
        return self.args[1]

    def adjoint_node(self) -> "Pauli":
        return self

    def _sympystr(self, printer: object) -> str:
        if self.axis in (1, 2, 3):
            return f"{self.mode}.{'xyz'[int(self.axis) - 1]}"
        return f"{self.mode}.along({self.axis})"


class Operator(Node):
    """`Operator(name, index, kind, support, arguments)`: an arbitrary operator.

    A statement about it holds for every operator of its `kind`; a density operator is Hermitian
    and positive, with trace 1. It acts on the modes in `support`, and commutes with operators of
    all others. With no support it acts on the whole space of the identity in which it stands.
    Calling it, as in `rho(t)`, gives a smooth family of such operators.
    """

    @property
    def name(self) -> str:
        return self.args[0].name

    @property
    def index(self) -> tuple[sp.Expr, ...]:
        return self.args[1].args

    @property
    def kind(self) -> str:
        return self.args[2].name

    @property
    def support(self) -> tuple[Mode, ...]:
        return self.args[3].args

    @property
    def arguments(self) -> tuple[sp.Expr, ...]:
        return self.args[4].args

    def __call__(self, *arguments: object) -> "Operator":
        values = (as_expression(value, f"the argument of {self.name}") for value in arguments)
        return Operator(*self.args[:4], sp.Tuple(*values))

    def adjoint_node(self) -> sp.Expr:
        return self if self.kind in (HERMITIAN, DENSITY) else Dagger(self)

    def _sympystr(self, printer: object) -> str:
        call = f"({', '.join(map(str, self.arguments))})" if self.arguments else ""
        return indexed_name(self.name, self.index) + call


@dataclass(frozen=True)
class Spin:
    """The operators of one spin ½, in Pauli normalisation. State 1 is the excited one."""

    mode: Mode

    @property
    def plus(self) -> Raise:
        return Raise(self.mode)

    @property
    def minus(self) -> Lower:
        return Lower(self.mode)

    @property
    def x(self) -> Pauli:
        return self.along(1)

    @property
    def y(self) -> Pauli:
        return self.along(2)

    @property
    def z(self) -> Pauli:
        return self.along(3)

    def along(self, axis: object) -> Pauli:
        """The component along axis 1, 2 or 3, or along a symbol that ranges over them."""
        value = as_expression(axis, "the axis")
        if value.is_number and value not in (1, 2, 3):
            raise InputError(f"the axis of {self.mode} must be 1, 2 or 3, not {value}")
        return Pauli(self.mode, value)


def boson(name: str, *index: object) -> Lower:
    """The annihilation operator of a bosonic mode: [a, a†] = 1.

    >>> boson("a", 1) == boson("a_1")
    True
    """
    return Lower(new_mode(BOSON, name, index))


def fermion(name: str, *index: object) -> Lower:
    """The annihilation operator of a fermionic mode: {c, c†} = 1 and c² = 0.

    >>> fermion("c", 1) * fermion("c", 2)
    c[1]*c[2]
    """
    return Lower(new_mode(FERMION, name, index))


def spin(name: str, *index: object) -> Spin:
    """A spin ½ with `.plus`, `.minus`, `.x`, `.y` and `.z`: [S₊, S₋] = Sz and Sz² = 1.

    >>> spin("S").plus * spin("S").z
    S.plus*S.z
    """
    return Spin(new_mode(SPIN, name, index))


def operator(name: str, *index: object, kind: str = GENERAL, on: object = ()) -> Operator:
    """An arbitrary operator, of `kind` "general", "hermitian", "unitary" or "density".

    `on` names the mode or modes on which it acts; by default, all. Call it to give it arguments.

    >>> rho = operator("rho", kind="density", on=boson("a"))
    >>> rho(0)
    rho(0)
    """
    kinds = (GENERAL, HERMITIAN, UNITARY, DENSITY)
    if kind not in kinds:
        raise InputError(f"kind must be one of {', '.join(kinds)}, not {kind!r}")
    stem, indices = split_name(name, index)
    support = sp.Tuple(*sorted_modes(as_modes(on)))
    return Operator(Str(stem), sp.Tuple(*indices), Str(kind), support, sp.Tuple())


def as_modes(value: object) -> tuple[Mode, ...]:
    """The modes named by a ladder operator, a spin or a list of these, in the order given."""
    if isinstance(value, Mode):
        return (value,)
    if isinstance(value, Ladder | Pauli | Spin):
        return (value.mode,)
    if isinstance(value, Iterable) and not isinstance(value, str):
        modes = tuple(mode for entry in value for mode in as_modes(entry))
        if len(set(modes)) < len(modes):
            raise InputError(f"a mode is named twice in {list(modes)}")
        return modes
    raise InputError(f"expected a boson, a fermion, a spin or a list of them, not {value!r}")
