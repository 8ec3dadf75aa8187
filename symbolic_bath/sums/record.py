"""What a computation with sums has relied on so far."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from sympy.logic.boolalg import Boolean

from symbolic_bath.scalars.evidence import Axiom, Proof
from symbolic_bath.sums.certificates import Certificate


@dataclass
class Record:
    """A growing proof.

    `sharp` says that the series converge only under its conditions; `continuous`, that the
    values found hold wherever the series converge.
    """

    proof: Proof = field(default_factory=Proof)
    certificates: tuple[Certificate, ...] = ()
    sharp: bool = True
    continuous: bool = True

    def note(
        self,
        method: str,
        *axioms: Axiom,
        certificate: Certificate | None = None,
        given: tuple[Boolean | str, ...] = (),
    ) -> None:
        """Add one step."""
        certificates = () if certificate is None else (certificate,)
        self.include(Record(Proof.by(method, *axioms, given=given), certificates))

    def include(self, other: "Record") -> None:
        """Add all the steps of `other`."""
        self.proof += other.proof
        self.certificates = tuple(dict.fromkeys(self.certificates + other.certificates))
        self.sharp &= other.sharp
        self.continuous &= other.continuous

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Forget the steps of the block if it raises."""
        before = replace(self)
        try:
            yield
        except Exception:
            vars(self).update(vars(before))
            raise
