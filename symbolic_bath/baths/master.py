"""Finding the master equation of a model, and proving it.

Write Λx = Tr_B[x(t) ρ_B]. The reduced state obeys dρ/dt = 𝓛ρ for every initial state exactly if
d(Λx)/dt = Λ𝓛†x for every operator x of the system. The proof checks this on a list of probes:

- For spins, the probes are a basis of all operators.
- For bosons and fermions, they are the products of at most two ladder operators. The solutions
  are linear and the bath is Gaussian, so by Wick's theorem d/dt acts on Λ of a longer product
  one factor and one pair at a time. So does 𝓛†, as its Hamiltonian is quadratic and its jumps are
  linear. The two sides then agree on every product. For fermions this holds for even products,
  which fix every state that has no coherence between even and odd numbers of particles.
- Groups of modes that no term links evolve independently, and their generators add.
"""

from itertools import combinations_with_replacement

import sympy as sp

from symbolic_bath.algebra.modes import FERMION, SPIN, Mode, modes_of
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.baths.composite import Composite
from symbolic_bath.baths.evolution import Evolution
from symbolic_bath.baths.lindbladian import Lindbladian
from symbolic_bath.baths.polynomials import collected, degree, tidy_terms
from symbolic_bath.baths.quadratic import quadratic_generator
from symbolic_bath.baths.spins import spin_generator, spin_monomials
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.forms import cost


def proved_generator(evolution: Evolution) -> Lindbladian:
    """The 𝓛(t) of dρ_S/dt = 𝓛ρ_S, or `UnsupportedError`."""
    whole = evolution.composite
    require_solvable(evolution)
    parts = [spin_generator(evolution, spins) for spins in whole.spin_clusters()]
    if modes := _particles(whole):
        parts.append(quadratic_generator(evolution, modes))
    energy = sp.Add(*(part for part, _ in parts))
    generator = Lindbladian(
        as_correction(energy, whole.system_hamiltonian, whole.assumptions),
        [jump for _, jumps in parts for jump in jumps],
        assume=whole.assumptions.facts,
    )
    require_exact(evolution, generator)
    return generator


def require_solvable(evolution: Evolution) -> None:
    """Refuse a model that is neither quadratic nor made of spins that can be solved."""
    for mode in evolution.composite.system:
        evolution.operator(Lower(mode))
    if culprits := evolution.composite.interactions:
        raise UnsupportedError(f"the term {culprits[0]} of the Hamiltonian is not quadratic")


def require_exact(evolution: Evolution, generator: Lindbladian) -> None:
    """Prove that `generator` drives the reduced state, or raise `UnsupportedError`."""
    whole, known = evolution.composite, evolution.assumptions
    groups = [*whole.spin_clusters(), _particles(whole)]
    for part, most in [(generator.hamiltonian, 2), *((jump, 1) for _, jump in generator.jumps)]:
        words = [word for word, _ in NormalForm(part, known).terms()]
        for operand in words if most == 2 else [part]:
            if not any(set(modes_of(operand)) <= set(group) for group in groups):
                raise UnsupportedError(f"{operand} links modes that evolve independently")
        if any(degree(word) - degree(word, SPIN) > most for word in words):
            raise UnsupportedError(f"{part} is beyond a quadratic generator")
    for probe in probes(whole):
        terms = tidy_terms(evolution.mean(probe), known)
        change = sp.Add(*(value.diff(whole.t) * word for word, value in terms))
        if not NormalForm(change - evolution.mean(generator.adjoint(probe)), known).is_zero(known):
            raise UnsupportedError(f"no master equation was proved to give d⟨{probe}⟩/dt")


def probes(whole: Composite) -> list[sp.Expr]:
    """The operators on which a generator must be checked. Their adjoints follow."""
    modes = _particles(whole)
    pairs = list(combinations_with_replacement(modes, 2))
    words = [*map(Lower, modes), *(Raise(x) * Lower(y) for x, y in pairs)]
    words += [Lower(x) * Lower(y) for x, y in pairs if x != y or x.species != FERMION]
    even = [word for word in words if degree(word, FERMION) % 2 == 0]
    return even + [x for spins in whole.spin_clusters() for x in spin_monomials(spins)[1:]]


def as_correction(energy: sp.Expr, bare: sp.Expr, assumptions: Assumptions) -> sp.Expr:
    """A Hamiltonian equal to `energy` up to a constant: `bare` plus the rest, if that is short."""

    def varying(expr: sp.Expr) -> sp.Expr:
        terms = NormalForm(expr, assumptions).terms()
        return collected(sp.Add(*(c * word for word, c in terms if word != 1)), assumptions)

    correction, plain = varying(energy - bare), varying(energy)
    return bare + correction if cost(correction) < cost(plain) else plain


def _particles(whole: Composite) -> tuple[Mode, ...]:
    return tuple(mode for mode in whole.system if mode.species != SPIN)
