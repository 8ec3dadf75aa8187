"""The names and shorthands with which a model's steps are written into a derivation."""

from collections.abc import Iterator, Sequence
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.building import evolved, trace
from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, operator
from symbolic_bath.baths.composite import Composite
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.jumps import Jump
from symbolic_bath.baths.normal_modes import NormalModes
from symbolic_bath.baths.polynomials import tidy_terms
from symbolic_bath.proof.deriving.derivation import Derivation
from symbolic_bath.scalars.forms import cost

_LONGEST_RATE = 32


class Board:
    """A `derivation`, and the model that is written into it."""

    def __init__(
        self, derivation: Derivation, sites: Composite, normal: NormalModes, evolution: Evolution
    ) -> None:
        self.derivation, self.sites, self.normal = derivation, sites, normal
        self.evolution, self.whole = evolution, evolution.composite
        self.bath_state = operator("rho_B", on=self.whole.bath)
        self.state = operator("rho_S", on=self.whole.system)(self.whole.t)
        self._short: dict[sp.Expr, sp.Expr] = {}

    def set_up(self) -> None:
        """State the Hamiltonian, the normal modes and the initial state."""
        d, t = self.derivation, self.whole.t
        d.assume(*self.whole.assumptions.facts)
        d.text("The system and its bath evolve together under the Hamiltonian")
        energy = self._define("hamiltonian", operator("H"), self.sites.hamiltonian)
        if self.normal.images:
            self._introduce_normal_modes(energy)
        d.text("The bath starts in the state")
        d.define("bath", self.bath_state, self.evolution.bath_state)
        d.text(
            "The system starts in any state", self.whole.start, ", uncorrelated with the bath. "
            "Its state at the time", t, "is",
        )  # fmt: skip
        d.define("reduced", self.state, self.whole.reduced(self.whole.start * self.bath_state))

    def _introduce_normal_modes(self, energy: sp.Expr) -> None:
        self.derivation.text("The hopping disappears in the normal modes")
        names: dict[sp.Expr, sp.Expr] = {}
        for new, image in self.normal.images.items():
            name = operator(new.mode.name, *new.mode.index)
            self.derivation.define(f"mode-{tag(new)}", name, image)
            names |= {new: name, adjoint(new): adjoint(name)}
        self.derivation.text(
            "This change is unitary, so the new operators obey the same algebra as the old ones. "
            "From here on they are the elementary operators, and the Hamiltonian reads"
        )
        self.derivation.step("diagonal", energy, self.whole.hamiltonian.xreplace(names))

    def abbreviate_integrals(self, expressions: Sequence[sp.Expr]) -> None:
        """Define k(t), or k₁(t), k₂(t), …, for the integrals, innermost first."""
        found = {part for x in expressions for part in x.atoms(sp.Integral)}
        integrals = sorted(found, key=lambda x: (x.count(sp.Integral), sp.default_sort_key(x)))
        if integrals:
            self.derivation.text(
                "The solution will need", "these integrals:" if integrals[1:] else "the integral"
            )
        names = self.unused("k", numbered=len(integrals) > 1)
        for integral, name in zip(integrals, names, strict=False):
            self._short[integral] = self._define(name, self._scalar(name, integral), integral)

    def abbreviate_jumps(self, jumps: Sequence[Jump]) -> list[Jump]:
        """Define Γ₁, Γ₂, … for rates that vary or are long, and L₁, L₂, … for sums."""
        rates, operators = ([self.short(pair[i]) for pair in jumps] for i in (0, 1))
        if any(rate.has(self.whole.t) or cost(rate) > _LONGEST_RATE for rate in rates):
            self.derivation.text("The master equation will have the rates")
            names = zip(rates, self.unused("Gamma"), strict=False)
            rates = [self._define(f"rate-{name}", self._scalar(name, x), x) for x, name in names]
        if any(x.is_Add for x in operators):
            self.derivation.text("The master equation will have the jump operators")
            names = zip(operators, self.unused("L"), strict=False)
            operators = [self._define(f"jump-{name}", operator(name), x) for x, name in names]
        return list(zip(rates, operators, strict=True))

    def short(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with its integrals replaced by their names."""
        return expr.xreplace(self._short)

    def unused(self, stem: str, numbered: bool = True) -> Iterator[str]:
        """Names that no symbol, function or operator in the derivation has."""
        sides = sp.Tuple(*(side for step in self.derivation.steps for side in step.sides))
        taken = {x.name for x in sides.atoms(sp.Symbol, AppliedUndef)}
        taken |= {"_".join(map(str, [x.name, *x.index])) for x in sides.atoms(Operator, Mode)}
        names = (f"{stem}_{i}" if i else stem for i in count(int(numbered)))
        return (name for name in names if name not in taken)

    def evolved(self, x: sp.Expr) -> sp.Expr:
        """x(t), with each ladder operator as a name."""
        hamiltonian, t = self.whole.hamiltonian, self.whole.t
        return x.xreplace({each: evolved(each, hamiltonian, t) for each in x.atoms(Ladder)})

    def averaged(self, x: sp.Expr) -> sp.Expr:
        """Tr_B[x ρ_B], unevaluated."""
        return trace(x * self.bath_state, over=self.whole.bath)

    def mean(self, x: sp.Expr) -> sp.Expr:
        """Tr_B[x(t) ρ_B], unevaluated, and term by term."""
        terms = tidy_terms(x, self.whole.assumptions)
        means = (c * (1 if word == 1 else self.averaged(self.evolved(word))) for word, c in terms)
        return self.short(sp.Add(*means))

    def _scalar(self, name: str, value: sp.Expr) -> sp.Symbol | type:
        kind = {"real": True} if self.whole.assumptions.is_real(value) else {}
        return (sp.Function if value.has(self.whole.t) else sp.Symbol)(name, **kind)

    def _define(self, label: str, name: sp.Expr | type, value: sp.Expr) -> sp.Expr:
        named = name(self.whole.t) if value.has(self.whole.t) else name
        return self.derivation.define(label, named, value).lhs


def tag(word: sp.Expr) -> str:
    """A product of ladder operators as part of a label: a₁†a₁ is "a1dag-a1"."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(word))
    return "-".join(
        "".join(map(str, [x.mode.name, *x.mode.index, "" if isinstance(x, Lower) else "dag"]))
        for x, power in powers
        for _ in range(power)
    )
