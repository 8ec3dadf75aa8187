"""Products e^X₁ e^X₂ …: merging them, comparing them, and applying them to the vacuum."""

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp

from symbolic_bath.algebra.compounds import Commutator
from symbolic_bath.algebra.dynamics.exponentials import Exponentials
from symbolic_bath.algebra.dynamics.exponents import factors_of, is_linear, total
from symbolic_bath.algebra.dynamics.spectra import square_root
from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.algebra.operators import Raise
from symbolic_bath.errors import UnsupportedError

Run = tuple[sp.Expr, ...]
"""The exponents of neighbouring exponentials, from left to right."""


def inverse(run: Iterable[sp.Expr]) -> Run:
    """The run that undoes this one."""
    return tuple(-exponent for exponent in reversed(list(run)))


class Products:
    """Rules for runs. Each is an identity wherever the poles of `rules` do not vanish."""

    def __init__(self, rules: Exponentials) -> None:
        self._rules = rules

    def merged(self, exponents: Iterable[sp.Expr]) -> tuple[sp.Expr, Run]:
        """A number and a short run, with displacements first, whose product is that of the e^X."""
        phase, pending = sp.S.Zero, list(exponents)
        run: list[sp.Expr] = []
        while pending:
            constant, exponent = self._without_constant(pending.pop(0))
            phase += constant
            if exponent == 0:
                continue
            step = self._separated(run, exponent) or self._absorbed(run, exponent)
            if step is None:
                run.append(exponent)
            else:
                kept, pending[:0] = step
                del run[kept:]
        return sp.exp(phase), tuple(run)

    def ratio(self, run: Run, other: Run) -> sp.Expr | None:
        """The number c with run = c · other, if there is shown to be one."""
        number, rest = self.merged(inverse(other) + run)
        return number if self._is_identity(rest) else None

    def conjugated(self, run: Run, operator: sp.Expr) -> sp.Expr:
        """G Y G⁻¹ for the product G of a run."""
        for exponent in reversed(run):
            operator = total(self._rules.terms(self._rules.conjugated(exponent, operator)).items())
        return operator

    def on_vacuum(self, run: Run, operator: sp.Expr) -> tuple[sp.Expr, Run, sp.Expr]:
        """(c, G′, P′) with G P|0⟩ = c G′ P′|0⟩, where G′ holds only creators if it can."""
        number, created, left = sp.S.One, sp.S.Zero, list(run)
        with suppress(UnsupportedError):
            while left:
                factor, created, operator = self._applied(left[-1], created, operator)
                number *= factor
                left.pop()
        return number, (*left, created) if created != 0 else tuple(left), operator

    def _without_constant(self, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        terms = dict(self._rules.terms(exponent))
        return terms.pop(sp.S.One, sp.S.Zero), total(terms.items())

    def _is_displacement(self, exponent: sp.Expr) -> bool:
        return all(word == 1 or is_linear(word) for word in self._rules.terms(exponent))

    def _creators(self, exponent: sp.Expr) -> sp.Expr:
        """The terms that are neither numbers nor annihilate the vacuum."""
        terms = self._rules.terms(exponent).items()
        return total(
            (word, x)
            for word, x in terms
            if word != 1 and all(isinstance(ladder, Raise) for ladder, _ in factors_of(word))
        )

    def _separated(self, run: list[sp.Expr], exponent: sp.Expr) -> tuple[int, list] | None:
        """A displacement is taken out of an exponent with whose other terms it commutes."""
        terms = self._rules.terms(exponent).items()
        linear = total(term for term in terms if is_linear(term[0]))
        others = total(term for term in terms if not is_linear(term[0]))
        apart = linear != 0 and others != 0 and self._rules.commute(linear, others)
        return (len(run), [linear, others]) if apart else None

    def _absorbed(self, run: list[sp.Expr], exponent: sp.Expr) -> tuple[int, list] | None:
        """How many members of `run` stay, and what replaces the others and `exponent`."""
        for rule in (self._cancelled, self._overtaken, self._joined):
            for place in reversed(range(len(run))):
                with suppress(UnsupportedError):
                    if (replacement := rule(run[place], run[place + 1 :], exponent)) is not None:
                        return place, replacement
        return None

    def _cancelled(self, first: sp.Expr, between: list, last: sp.Expr) -> list | None:
        """e^X e^Y e^(−X) = exp(e^X Y e^(−X))."""
        if self._rules.terms(first + last):
            return None
        return [self._rules.conjugated(first, exponent) for exponent in between]

    def _overtaken(self, first: sp.Expr, between: list, last: sp.Expr) -> list | None:
        """A displacement moves left, if it stays one."""
        if between or self._is_displacement(first) or not self._is_displacement(last):
            return None
        moved = self._rules.conjugated(first, last)
        return [moved, first] if self._is_displacement(moved) else None

    def _joined(self, first: sp.Expr, between: list, last: sp.Expr) -> list | None:
        """e^X e^Y = exp(X + Y + [X, Y]/2), if [X, Y] commutes with both."""
        if self._is_displacement(first) != self._is_displacement(last):
            return None
        bracket = total(self._rules.terms(Commutator(first, last)).items())
        if not (self._rules.commute(bracket, first) and self._rules.commute(bracket, last)):
            return None
        return [first + last + bracket / 2, *(self._rules.conjugated(-last, x) for x in between)]

    def _is_identity(self, run: Run) -> bool:
        """What keeps the vacuum and commutes with every creator keeps every Fock state."""
        if not all(self._rules.is_polynomial(x) and self._creators(x) == 0 for x in run):
            return False
        with suppress(UnsupportedError):
            creators = map(Raise, modes_of(*run))
            return not any(self._rules.terms(self.conjugated(run, x) - x) for x in creators)
        return False

    def _applied(
        self, exponent: sp.Expr, created: sp.Expr, operator: sp.Expr
    ) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """(c, C′, P′) with e^X e^C P|0⟩ = c e^C′ P′|0⟩, for C and C′ made of creators."""
        if not self._rules.terms(exponent - self._creators(exponent)):
            return sp.S.One, created + exponent, operator
        number, own = self._of_vacuum(exponent)
        conjugated = self._rules.conjugated
        created, operator = (conjugated(-own, conjugated(exponent, x)) for x in (created, operator))
        constant, created = self._without_constant(created)
        if self._rules.terms(created - self._creators(created)):
            if not self._is_displacement(created):
                raise UnsupportedError(f"there is no rule for exp({created}) on the vacuum")
            factor, created, operator = self._applied(created, sp.S.Zero, operator)
            number *= factor
        return number * sp.exp(constant), own + created, operator

    def _of_vacuum(self, exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """(c, C) with e^(A + B)|0⟩ = c e^C|0⟩, where A holds the creators and B|0⟩ = 0.

        If [[B, A], A] = −2r²A and [B, A]|0⟩ = k|0⟩, then exp(s(A + B))|0⟩ = c(s) exp(f(s) A)|0⟩
        with f′ = 1 − r²f² and c′ = k f c.
        """
        rules, creators = self._rules, self._creators(exponent)
        bracket = total(rules.terms(Commutator(exponent, creators)).items())
        if bracket.is_commutative:
            return sp.exp(bracket / 2), creators
        word, weight = next(iter(rules.terms(creators).items()))
        twice = Commutator(bracket, creators)
        square = sp.expand(-rules.terms(twice).get(word, 0) / weight / 2)
        if square != 0 and self._creators(bracket) == 0:
            outside, inside = square_root(square, rules.assumptions)
            r = outside * sp.sqrt(inside)
            if rules.assumptions.is_real(r) and not rules.terms(twice + 2 * square * creators):
                power = rules.noting_poles(
                    sp.expand(rules.terms(bracket).get(sp.S.One, 0) / square)
                )
                rules.noting_poles(square)
                return sp.cosh(r) ** power, sp.tanh(r) * rules.noting_poles(1 / r) * creators
        raise UnsupportedError(f"there is no rule for exp({exponent}) on the vacuum")
