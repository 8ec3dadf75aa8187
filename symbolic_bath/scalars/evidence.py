"""What every prover returns."""

from dataclasses import dataclass
from enum import Enum
from typing import Self

from sympy.logic.boolalg import Boolean


class Axiom(Enum):
    """The complete list of what a proof may take for granted beyond arithmetic."""

    COMMUTATION = "the commutation relations"
    FOCK_BASIS = "completeness of the Fock states"
    CYCLICITY = "cyclicity of the trace"
    EXCHANGE = "exchanging a convergent sum with a trace, derivative or sum"
    EVOLUTION = "unique, unitary evolution"


@dataclass(frozen=True)
class Proof:
    """The record of an exact argument.

    `methods` are short phrases of plain text, such as "normal ordering". `conditions` are all
    that the argument needs beyond the stated assumptions: relations where possible, else text.
    """

    methods: tuple[str, ...] = ()
    conditions: tuple[Boolean | str, ...] = ()
    axioms: tuple[Axiom, ...] = ()

    @classmethod
    def by(cls, method: str, *axioms: Axiom, given: tuple[Boolean | str, ...] = ()) -> Self:
        """A proof by one method."""
        return cls((method,), given, axioms)

    def __add__(self, other: "Proof") -> "Proof":
        """Both arguments together, with nothing listed twice."""
        return Proof(
            tuple(dict.fromkeys(self.methods + other.methods)),
            tuple(dict.fromkeys(self.conditions + other.conditions)),
            tuple(dict.fromkeys(self.axioms + other.axioms)),
        )
