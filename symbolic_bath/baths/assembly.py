"""Checking that a system and its baths fit together and start in a physical state."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.modes import BOSON, Mode, modes_of, sorted_modes
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.algebra.polynomials.unpacking import Term, sum_of
from symbolic_bath.baths.bath import Bath, checked_time
from symbolic_bath.baths.bath_states import ModeState
from symbolic_bath.baths.composite import Composite
from symbolic_bath.baths.normal_modes import NormalModes
from symbolic_bath.baths.polynomials import declaration_hint, require_hamiltonian, tidy_terms
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions, Facts, assumed


def standing_assumptions(assume: Facts, t: sp.Symbol) -> Assumptions:
    """The user's relations, with t ≥ 0. The solution uses them at all times up to t."""
    given = assumed(assume)
    known = given.plus(checked_time(t) >= 0)
    if known.is_contradictory():
        raise InputError(f"the assumptions {list(known.facts)} contradict each other")
    for fact in given.facts:
        sides = fact.atoms(Relational)
        if any(t in x.args for x in sides) and not Assumptions([t > 0]).implies(fact):
            raise InputError(f"an assumption must hold at all times after 0, unlike {fact}")
    return known


def assembled(
    hamiltonian: sp.Expr, baths: Sequence[Bath], t: sp.Symbol, assumptions: Assumptions
) -> Composite:
    """The whole model on its sites."""
    if not baths or not all(isinstance(bath, Bath) for bath in baths):
        raise InputError(f"a model needs one Bath or more after its Hamiltonian, not {baths!r}")
    require_hamiltonian(hamiltonian, "the system's Hamiltonian", assumptions)
    system = sorted_modes([*modes_of(hamiltonian), *(x for bath in baths for x in bath.copies)])
    copies = [copy for bath in baths for copy in bath.copies.values()]
    if twice := [copy for copy in copies if copy in system or copies.count(copy) > 1]:
        raise InputError(f"{twice[0]} must belong to one bath alone, and not to the system")
    energies = []
    for bath in baths:
        own = {*system, *bath.copies.values()}
        if foreign := [mode for mode in modes_of(bath.coupling) if mode not in own]:
            raise InputError(f"a coupling acts on {foreign[0]}, outside the system and its bath")
        require_hamiltonian(bath.coupling, "the coupling", assumptions)
        given = bath.hamiltonian
        energies.append(_copied(hamiltonian, bath, assumptions) if given is None else given)
        require_hamiltonian(energies[-1], "the bath's Hamiltonian", assumptions)
    coupling = sp.Add(*(bath.coupling for bath in baths))
    return Composite(
        system, sorted_modes(copies), hamiltonian, sp.Add(*energies), coupling, t, assumptions
    )


def _copied(hamiltonian: sp.Expr, bath: Bath, assumptions: Assumptions) -> sp.Expr:
    def is_copied(expr: sp.Expr) -> bool:
        return all(mode in bath.copies for mode in modes_of(expr))

    if not is_copied(hamiltonian):
        terms = tidy_terms(hamiltonian, assumptions)
        hamiltonian = sum_of(term for term in terms if term[0] != 1 and is_copied(term[0]))
    return hamiltonian.xreplace(bath.copies)


def initial_states(
    baths: Sequence[Bath], normal: NormalModes
) -> tuple[dict[Mode, ModeState], tuple[Boolean, ...]]:
    """The state of each normal mode of the baths, and the conditions for these to be physical."""
    whole = normal.composite
    terms = tidy_terms(whole.bath_hamiltonian, whole.assumptions)
    states, known = {}, whole.assumptions
    for bath in baths:
        for mode in (normal.places[copy] for copy in bath.copies.values()):
            occupation, demands = _occupation(bath, mode, terms, whole.t)
            states[mode] = ModeState(mode, occupation, bath.squeezing, bath.displacement)
            if sp.Tuple(occupation, bath.squeezing, bath.displacement).has(whole.t):
                raise InputError(f"the initial state of {mode} must not depend on {whole.t}")
            for what, value, relation in demands:
                known = _demanded(f"the {what} of {mode}", value, relation, known)
    return states, tuple(x for x in known.facts if x not in whole.assumptions.facts)


def density_on_sites(states: dict[Mode, ModeState], normal: NormalModes) -> sp.Expr:
    """ρ_B. Normal modes that share one thermal state have it in every basis, also the sites'."""
    sites = {mode: site for site, mode in normal.places.items()}
    factors = []
    for mode, state in states.items():
        mixed = (x for x in states.values() if normal.is_new(x.mode) and x.mode.name == mode.name)
        uniform = all(x.occupation == state.occupation and x.preparation == 1 for x in mixed)
        if uniform or not normal.is_new(mode):
            factors.append(replace(state, mode=sites[mode]).density())
        else:
            factors.append(normal.on_sites(state.density(without_kets=True)))
    return sp.Mul(*factors)


def _occupation(
    bath: Bath, mode: Mode, terms: Sequence[Term], t: sp.Symbol
) -> tuple[sp.Expr, list[tuple[str, sp.Expr, str]]]:
    """The occupation of `mode`, and its demands: a name, a value and a bound on that value."""
    bosonic = mode.species == BOSON
    if bath.temperature is None:
        given = bath.occupation
        value = given if isinstance(given, sp.Expr) else given(_frequency(mode, terms, t))
        bounds = [">= 0"] if bosonic else [">= 0", "<= 1"]
        return value, [("occupation", value, bound) for bound in bounds]
    frequency = _frequency(mode, terms, t)
    stable, warm = ("frequency", frequency, "> 0"), ("temperature", bath.temperature, "> 0")
    if bath.temperature == 0:
        return sp.S.Zero, [stable]
    value = 1 / (sp.exp(frequency / bath.temperature) + (-1 if bosonic else 1))
    return value, [warm, stable] if bosonic else [warm]


def _frequency(mode: Mode, terms: Sequence[Term], t: sp.Symbol) -> sp.Expr:
    own = {word: value for word, value in terms if mode in modes_of(word)}
    frequency = own.pop(Raise(mode) * Lower(mode), sp.S.Zero)
    if own or frequency.has(t):
        raise UnsupportedError(
            f"{mode} has no constant frequency of its own, because of the term "
            f"{next(iter(own), frequency)} in the bath's Hamiltonian: give a plain occupation"
        )
    return frequency


def _demanded(what: str, value: sp.Expr, relation: str, known: Assumptions) -> Assumptions:
    """`known`, together with a condition such as "> 0" on `value`, if that can hold."""
    sign, bound = relation.split()
    if known.is_real(value):
        fact = sp.Rel(value, int(bound), sign)
        if known.implies(fact):
            return known
        if not known.plus(fact).is_contradictory():
            return known.plus(fact)
    hint = declaration_hint(value)
    raise InputError(f"{what} must be real and {relation} in a physical state, not {value}{hint}")
