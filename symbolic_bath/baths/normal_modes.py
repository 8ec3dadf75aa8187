"""The change from sites to the normal modes of hopping bosons or fermions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

import sympy as sp

from symbolic_bath.algebra.dynamics.bogoliubov import Bogoliubov
from symbolic_bath.algebra.modes import SPIN, Mode, modes_of, new_mode
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.polynomials.unpacking import sum_of
from symbolic_bath.baths.composite import Composite
from symbolic_bath.baths.polynomials import collected, degree, is_hopping, linked_groups
from symbolic_bath.errors import UnsupportedError


class NormalModes:
    """The modes in which H_S and H_B have no hopping. Other sites stay as they are.

    `images` gives each new annihilator in terms of the sites, `places` the new mode that takes a
    site's place, and `composite` the model in the new modes.
    """

    def __init__(self, sites: Composite) -> None:
        self._taken = {*sites.system, *sites.bath}
        self._changes: list[Bogoliubov] = []
        self.places = {mode: mode for mode in self._taken}
        if not sites.interactions:
            self._diagonalise(sites.system_hamiltonian, sites)
            self._diagonalise(sites.bath_hamiltonian, sites)
        self._inverses = [change.inverse() for change in self._changes]
        self.images = {new: x for change in self._changes for new, x in change.images.items()}
        self.composite = self._rewritten(sites) if self._changes else sites

    def is_new(self, mode: Mode) -> bool:
        """Whether `mode` is a combination of several sites."""
        return Lower(mode) in self.images

    def of(self, expr: sp.Expr) -> sp.Expr:
        """An operator on the sites, in the normal modes."""
        for inverse in self._inverses:
            expr = inverse(expr)
        return expr

    def on_sites(self, expr: sp.Expr) -> sp.Expr:
        """An operator in the normal modes, on the sites."""
        for change in self._changes:
            expr = change(expr)
        return expr

    def _diagonalise(self, hamiltonian: sp.Expr, sites: Composite) -> None:
        terms = NormalForm(hamiltonian, sites.assumptions).terms()
        for group in linked_groups(modes_of(hamiltonian), terms):
            own = [(x, c) for x, c in terms if degree(x) == 2 and modes_of(x)[0] in group]
            plain = all(is_hopping(x) and not c.has(sites.t) for x, c in own)
            if len(group) == 1 or group[0].species == SPIN or not plain:
                continue
            new = list(islice(self._unused(group[0]), len(group)))
            with suppress(UnsupportedError):
                change = Bogoliubov.diagonalising(
                    sum_of(own), map(Lower, new), sites.assumptions.facts
                )
                if not any(image.has(Raise) for image in change.images.values()):
                    self._changes.append(change)
                    self._taken.update(new)
                    self.places.update(zip(group, new, strict=True))

    def _unused(self, like: Mode) -> Iterator[Mode]:
        """A₁, A₂, … for a site named a."""
        modes = (new_mode(like.species, like.name.capitalize(), [i]) for i in count(1))
        return (mode for mode in modes if mode not in self._taken)

    def _rewritten(self, sites: Composite) -> Composite:
        def change(expr: sp.Expr) -> sp.Expr:
            return collected(self.of(expr), sites.assumptions)

        return replace(
            sites,
            system=tuple(self.places[mode] for mode in sites.system),
            bath=tuple(self.places[mode] for mode in sites.bath),
            system_hamiltonian=change(sites.system_hamiltonian),
            bath_hamiltonian=change(sites.bath_hamiltonian),
            coupling=change(sites.coupling),
        )
