"""The normal modes of a quadratic Hamiltonian: the solutions of [A, H] = ωA."""

from collections.abc import Iterator

import sympy as sp

from symbolic_bath.algebra.compounds import Commutator
from symbolic_bath.algebra.dynamics.exponents import factors_of, terms_of, total
from symbolic_bath.algebra.dynamics.flows import Action, eigenvalues
from symbolic_bath.algebra.dynamics.propagators import require_hermitian
from symbolic_bath.algebra.modes import BOSON, SPIN, modes_of
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Ladder, Lower
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.conjugates import conjugated
from symbolic_bath.scalars.tidy import tidy
from symbolic_bath.scalars.zero import is_zero


def ladder_bracket(x: sp.Expr, y: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """[x, y] for x and y linear in bosons, and {x, y} for fermions."""
    right, parts = terms_of(y, assumptions), []
    for word, value in terms_of(x, assumptions).items():
        if isinstance(word, Ladder):
            sign = 1 if isinstance(word, Lower) or word.mode.species != BOSON else -1
            parts.append(sign * value * right.get(adjoint(word), 0))
    return sp.Add(*parts)


def normal_modes(hamiltonian: sp.Expr, assumptions: Assumptions) -> tuple[list, Assumptions]:
    """One annihilation operator for each mode of H, each checked to obey [A, H] = ωA.

    The assumptions come back with what has been shown about the signs under their roots.
    """
    form = NormalForm(hamiltonian, assumptions)
    _require_quadratic(form)
    require_hermitian(form.as_expr())
    search = _Search(form.as_expr(), assumptions)
    for mode in form.modes:
        search.extend(Lower(mode))
    if len(search.frequencies) < len(form.modes):
        raise UnsupportedError(
            "the normal modes are not shown to exist: "
            "if the Hamiltonian is stable, assume the inequalities that say so"
        )
    return list(search.frequencies), search.known


def _require_quadratic(form: NormalForm) -> None:
    for word, _ in form.terms():
        kinds = {mode.species for mode in modes_of(word)}
        degree = sum(power for _, power in factors_of(word))
        if SPIN in kinds or len(kinds) > 1 or degree > 2 or degree == 1 and BOSON not in kinds:
            raise InputError(f"the Hamiltonian must be quadratic in bosons or fermions, not {word}")


class _Search:
    """Projects ladder operators on the eigenspaces of [·, H], and makes the parts orthonormal."""

    def __init__(self, hamiltonian: sp.Expr, assumptions: Assumptions) -> None:
        self._hamiltonian, self.known = hamiltonian, assumptions
        self.frequencies: dict[sp.Expr, sp.Expr] = {}

    def extend(self, ladder: Lower) -> None:
        """Add the modes that `ladder` holds, beyond those found before."""
        for frequency, part in self._components(ladder):
            part = self._orthogonal(part, frequency)
            # The part is a projection of the ladder operator, so [part, part†] = [part, ladder†].
            terms = terms_of(part, self.known)
            norm = tidy(terms.get(ladder, sp.S.Zero), self.known)
            if not self._is_annihilator(part, norm):
                continue
            if norm.free_symbols:
                self.known = self.known.plus(sp.Gt(norm, 0, evaluate=False))
            scaled = {word: tidy(x, self.known) / sp.sqrt(norm) for word, x in terms.items()}
            mode = total((scaled | {ladder: sp.sqrt(norm)}).items())
            if not terms_of(self._moved(mode) - frequency * mode, self.known):
                self.frequencies[mode] = frequency

    def _orthogonal(self, part: sp.Expr, frequency: sp.Expr) -> sp.Expr:
        """`part` without the modes found, or their adjoints, that share its frequency."""
        for mode, own in self.frequencies.items():
            bar = linear_adjoint(mode, self.known)
            if is_zero(own - frequency, self.known):
                part -= ladder_bracket(part, bar, self.known) * mode
            if is_zero(own + frequency, self.known):
                sign = -1 if modes_of(mode)[0].species == BOSON else 1
                part -= sign * ladder_bracket(part, mode, self.known) * bar
        return part

    def _is_annihilator(self, part: sp.Expr, norm: sp.Expr) -> bool:
        """A part of negative norm is a creator, and its adjoint is found in its place."""
        if norm == 0 or not is_zero(ladder_bracket(part, part, self.known), self.known):
            return False
        # The norm is a sum of squared moduli, unless the part holds creators of bosons.
        words = (x for x in terms_of(part, self.known) if isinstance(x, Ladder))
        squares = all(isinstance(x, Lower) or x.mode.species != BOSON for x in words)
        return squares or self._is_nonnegative(norm)

    def _is_nonnegative(self, scalar: sp.Expr) -> bool:
        return self.known.is_nonnegative(scalar) or self.known.is_nonnegative(sp.factor(scalar))

    def _components(self, ladder: Lower) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """The parts of `ladder` that have one frequency each, by Lagrange's formula."""
        frequencies = eigenvalues(self._generator(), {ladder: sp.S.One}, self.known)
        for root in sp.Tuple(*frequencies).atoms(sp.Pow):
            if root.exp == sp.S.Half and self._is_nonnegative(root.base):
                self.known = self.known.plus(root.base >= 0)
        for frequency in frequencies:
            part: sp.Expr = ladder
            for other in frequencies:
                if other != frequency:
                    part = total(
                        terms_of(
                            (self._moved(part) - other * part) / (frequency - other), self.known
                        ).items()
                    )
            if not part.is_commutative:
                yield frequency, part

    def _generator(self) -> list[tuple]:
        def action(word: sp.Expr) -> Action:
            return lambda key: terms_of(Commutator(key, word), NO_ASSUMPTIONS)

        return [(x, action(word)) for word, x in terms_of(self._hamiltonian, self.known).items()]

    def _moved(self, operator: sp.Expr) -> sp.Expr:
        return Commutator(operator, self._hamiltonian)


def linear_adjoint(operator: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """The adjoint, with the conjugates of the coefficients simplified by the assumptions."""
    terms = terms_of(operator, assumptions).items()
    return total((adjoint(word), conjugated(x, assumptions)) for word, x in terms)
