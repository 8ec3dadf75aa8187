"""`Bogoliubov`: linear changes of modes that keep the commutation relations."""

from collections.abc import Iterable, Mapping
from itertools import combinations_with_replacement, product

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.dynamics.exponents import terms_of, tidied
from symbolic_bath.algebra.dynamics.normal_modes import ladder_bracket, linear_adjoint, normal_modes
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode, modes_of
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, Raise
from symbolic_bath.algebra.states import Ket, PartialTrace, Trace
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import Facts, assumed, exact
from symbolic_bath.scalars.conjugates import conjugated
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero


class Bogoliubov:
    """New modes Aⱼ = Σₖ (uⱼₖ aₖ + vⱼₖ aₖ†) + cⱼ, proved to obey the relations of the old ones.

    `images` maps each new annihilation operator to its expression, and `assume` lists relations
    between the parameters. Calling the transformation writes an expression in the old modes.

    >>> from symbolic_bath import boson, dagger, normal_order
    >>> a, b, A, B = map(boson, "abAB")
    >>> mixer = Bogoliubov({A: (a + b) / sp.sqrt(2), B: (a - b) / sp.sqrt(2)})
    >>> normal_order(mixer.inverse()(dagger(a) * b + dagger(b) * a))
    dagger(A)*A - dagger(B)*B
    """

    def __init__(self, images: Mapping[sp.Expr, object], assume: Facts = ()) -> None:
        if not isinstance(images, Mapping) or not images:
            raise InputError("the images must be a dict such as {A: (a + b)/sqrt(2), B: ...}")
        self._assumptions = assumed(assume)
        self._images = {new: exact(adopt(x, f"the image of {new}")) for new, x in images.items()}
        for new, image in self._images.items():
            self._require_linear(new, image)
        self._require_canonical()

    @classmethod
    def diagonalising(
        cls, hamiltonian: object, modes: Iterable[sp.Expr], assume: Facts = ()
    ) -> "Bogoliubov":
        """The new `modes` in which a quadratic Hamiltonian is Σ ωⱼ Aⱼ†Aⱼ plus a constant.

        Where bosons are created in pairs, `assume` must show that the system is stable.

        >>> from symbolic_bath import boson, dagger
        >>> a, b, A, B = map(boson, "abAB")
        >>> Bogoliubov.diagonalising(dagger(a) * b + dagger(b) * a, [A, B]).images[A]
        sqrt(2)*a/2 + sqrt(2)*b/2
        """
        names, energy = list(modes), exact(adopt(hamiltonian, "the Hamiltonian"))
        images, known = normal_modes(energy, assumed(assume))
        if len(set(names)) != len(images):
            raise InputError(
                f"the Hamiltonian needs {len(images)} different new modes, not {names}"
            )
        return cls(dict(zip(names, images, strict=True)), known.facts)

    @property
    def images(self) -> dict[sp.Expr, sp.Expr]:
        """Each new annihilation operator, in terms of the old ladder operators."""
        return dict(self._images)

    def inverse(self) -> "Bogoliubov":
        """The old modes: aₖ = Σⱼ (ūⱼₖ (Aⱼ − cⱼ) ∓ vⱼₖ (Aⱼ − cⱼ)†), with + for fermions."""
        old = modes_of(*self._images.values())
        if len(old) != len(self._images):
            raise InputError(
                f"{len(self._images)} new modes do not determine the {len(old)} old ones"
            )
        return Bogoliubov({Lower(x): self._solved(x) for x in old}, self._assumptions.facts)

    def __call__(self, expr: object) -> sp.Expr:
        """`expr` with each new ladder operator replaced by its image."""
        whole = adopt(expr)
        new = {ladder.mode for ladder in self._images}
        for part in whole.atoms(Ket, Trace, PartialTrace, Operator):
            if new & set(modes_of(part)):
                raise UnsupportedError(f"{part} names a mode that the transformation replaces")
        bars = {adjoint(ladder): self._adjoint(image) for ladder, image in self._images.items()}
        return whole.xreplace(self._images | bars)

    def __repr__(self) -> str:
        return f"Bogoliubov({self._images})"

    def _adjoint(self, image: sp.Expr) -> sp.Expr:
        return linear_adjoint(image, self._assumptions)

    def _solved(self, mode: Mode) -> sp.Expr:
        parts = []
        for new, image in self._images.items():
            terms = terms_of(image, self._assumptions)
            u, v, shift = (terms.get(x, sp.S.Zero) for x in (Lower(mode), Raise(mode), sp.S.One))
            parts.append(conjugated(u, self._assumptions) * (new - shift))
            sign = -1 if mode.species == BOSON else 1
            parts.append(sign * v * (adjoint(new) - conjugated(shift, self._assumptions)))
        return tidied(sp.Add(*parts), self._assumptions)

    def _require_linear(self, new: sp.Expr, image: sp.Expr) -> None:
        if not isinstance(new, Lower) or new.mode.species == SPIN:
            raise InputError(f"a new mode must be a boson or a fermion, not {new}")
        for word in terms_of(image, self._assumptions):
            same_kind = isinstance(word, Ladder) and word.mode.species == new.mode.species
            if not (same_kind or word == 1 and new.mode.species == BOSON):
                raise InputError(
                    f"the image of {new} must be linear in {new.mode.species}s, but it has {word}"
                )

    def _require_canonical(self) -> None:
        pairs = combinations_with_replacement(self._images.items(), 2)
        for ((first, x), (second, y)), raised in product(pairs, (False, True)):
            if first.mode.species != second.mode.species:
                continue
            value = ladder_bracket(x, self._adjoint(y) if raised else y, self._assumptions)
            expected = int(raised and first == second)
            if not is_zero(value - expected, self._assumptions):
                opening, closing = "[]" if first.mode.species == BOSON else "{}"
                raise InputError(
                    f"the transformation is not shown to be canonical: {opening}{first}, "
                    f"{adjoint(second) if raised else second}{closing} is "
                    f"{tidy(value, self._assumptions)}, and must be {expected}"
                )
