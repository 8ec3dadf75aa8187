"""Closed forms of what a declared Hamiltonian does to operators and states."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.building import thermal, trace
from symbolic_bath.algebra.compounds import Evolved, Propagator
from symbolic_bath.algebra.dynamics.heisenberg import heisenberg
from symbolic_bath.algebra.modes import SPIN, Mode, modes_of
from symbolic_bath.algebra.node import Dagger, Node, adjoint
from symbolic_bath.algebra.operators import DENSITY, Ladder, Lower, Operator, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.states import Trace, support_of
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.errors import LimitError, UnsupportedError
from symbolic_bath.proof.provers.fock_values import evaluate
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.scalars.integrals import definite_integral
from symbolic_bath.scalars.tidy import tidy

_CLOCK = sp.Symbol("t", positive=True)


def in_schroedinger_picture(expr: sp.Expr) -> sp.Expr:
    """Each Tr[x(t) ρ(0)] as Tr[x ρ(t)], if every other operator in it is at that one time."""
    return expr.replace(lambda part: isinstance(part, Trace), _with_state_evolved)


def _with_state_evolved(whole: Trace) -> sp.Expr:
    propagators, evolved = whole.atoms(Propagator), whole.atoms(Evolved)
    states = [x for x in whole.atoms(Operator) if x.kind == DENSITY and x.arguments == (0,)]
    if len(propagators) != 1 or len(states) != 1:
        return whole
    rest = whole.operand.xreplace(dict.fromkeys([*evolved, *states], sp.Dummy()))
    if (
        not rest.is_commutative
        or rest.has(Node)
        or support_of(*states) != support_of(whole.operand)
    ):
        return whole
    plain = {x: x.operator for x in evolved}
    return whole.xreplace({**plain, states[0]: states[0](propagators.pop().time)})


@lru_cache(maxsize=256)
def worked_out(number: sp.Expr) -> sp.Expr:
    """A trace or a matrix element in closed form, if it has one."""
    try:
        return evaluate(number)
    except (UnsupportedError, LimitError):
        return number


def with_norms_worked_out(state: sp.Expr) -> sp.Expr:
    """A state such as exp(−βH)/Tr exp(−βH), with a number for each trace."""
    return state.replace(lambda x: isinstance(x, Trace) and not x.has(Operator), worked_out)


@lru_cache(maxsize=256)
def simplified(value: sp.Expr) -> sp.Expr:
    """The value of a name such as k(t), with the checked closed forms of its integrals."""
    value = value.replace(lambda x: isinstance(x, sp.Integral) and x.is_commutative, _integrated)
    return tidy(value) if value.has(sp.conjugate) and not value.has(Node) else value


def _integrated(integral: sp.Integral) -> sp.Expr:
    [(variable, *ends), *others] = integral.limits
    if others or len(ends) != 2 or integral.has(AppliedUndef):
        return integral
    try:
        return definite_integral(integral.function, variable, *ends)
    except (UnsupportedError, LimitError):
        return integral


def heisenberg_operator(operator: sp.Expr, propagator: Propagator) -> sp.Expr:
    """U† operator U, in closed form where there is one."""
    try:
        solution = _evolved(operator, propagator.hamiltonian(_CLOCK))
    except (UnsupportedError, LimitError):
        return Evolved(operator, propagator)
    return substituted(solution, {_CLOCK: propagator.time})


@lru_cache(maxsize=256)
def _evolved(operator: sp.Expr, hamiltonian: sp.Expr) -> sp.Expr:
    if isinstance(operator, Raise):
        return adjoint(_evolved(adjoint(operator), hamiltonian))
    return heisenberg(operator, hamiltonian, _CLOCK)


@lru_cache(maxsize=64)
def reduced_state(initial: sp.Expr, propagator: Propagator, kept: tuple[Mode, ...]) -> sp.Expr:
    """The state of the `kept` modes at the propagator's time. For one spin it is written out."""
    if len(kept) == 1 and kept[0].species == SPIN:
        up, down = Raise(kept[0]), Lower(kept[0])
        try:
            excited, upper, lower = (_mean(x, initial, propagator) for x in (up * down, down, up))
            return on_spin([(excited, upper), (lower, 1 - excited)], kept[0])
        except (UnsupportedError, LimitError):
            pass
    whole = propagator * initial * Dagger(propagator)
    others = [mode for mode in modes_of(whole) if mode not in kept]
    return trace(whole, others) if others else whole


def on_spin(rows: Sequence[Sequence[sp.Expr]], spin: Mode) -> sp.Expr:
    """A 2×2 matrix as an operator of a spin, with the excited state first."""
    up, down = Raise(spin), Lower(spin)
    (a, b), (c, d) = rows
    return a * up * down + b * up + c * down + d * down * up


def _mean(operator: sp.Expr, initial: sp.Expr, propagator: Propagator) -> sp.Expr:
    return evaluate(trace(heisenberg_operator(operator, propagator) * initial))


def rate_of_change(state: Operator, initial: sp.Expr, propagator: Propagator) -> sp.Expr:
    """dρ_S/dt in terms of `state`, ρ_S(t), for one mode that is coupled to one thermal mode."""
    factors = sp.Mul.make_args(initial)
    own = [x for x in factors if isinstance(x, Operator) and x.support == state.support]
    bath_state = sp.Mul(*(factor for factor in factors if factor not in own))
    if len(own) != 1 or len(state.support) != 1 or state.support[0] in modes_of(bath_state):
        raise UnsupportedError("a master equation is derived only for one mode, in any state")
    generator = _generator(state.support[0], bath_state, propagator.hamiltonian(_CLOCK))
    return substituted(generator(state(_CLOCK)), {_CLOCK: propagator.time})


@lru_cache(maxsize=16)
def _generator(
    system: Mode, bath_state: sp.Expr, hamiltonian: sp.Expr
) -> Callable[[sp.Expr], sp.Expr]:
    # Few documents need the models, which take long to import.
    from symbolic_bath.baths.bath import Bath
    from symbolic_bath.baths.model import Model

    copies = [mode for mode in modes_of(hamiltonian, bath_state) if mode != system]
    if len(copies) != 1:
        raise UnsupportedError("a master equation is derived only for a bath of one mode")
    [copy] = copies
    occupation = evaluate(trace(Raise(copy) * Lower(copy) * bath_state))
    if not ProofSearch().prove(bath_state - thermal(copy, occupation), NO_ASSUMPTIONS):
        raise UnsupportedError("a master equation is derived only for a thermal bath")
    terms = sp.Add.make_args(NormalForm(hamiltonian).as_expr())
    own, bath = (sp.Add(*(x for x in terms if support_of(x) == {mode})) for mode in (system, copy))
    coupling = sp.Add(*(x for x in terms if support_of(x) == {system, copy}))
    environment = Bath({system: copy}, coupling, occupation=occupation, hamiltonian=bath)
    return Model(own, environment, t=_CLOCK).lindbladian().apply


def solution(unknown: Operator, zeros: Sequence[sp.Expr], unknowns: Sequence[Operator]) -> sp.Expr:
    """One of the operators that are fixed by `zeros`, which are linear in them and in modes."""
    equations = [*zeros, *map(adjoint, zeros)]
    sought = [*unknowns, *map(adjoint, unknowns)]
    letters = {x: sp.Dummy() for x in (*sought, *sp.ordered(sp.Tuple(*equations).atoms(Ladder)))}
    commuting = [x.xreplace(letters) for x in equations]
    try:
        matrix, _ = sp.linear_eq_to_matrix(commuting, list(letters.values()))
        square, rest = matrix[:, : len(sought)], matrix[:, len(sought) :]
        constants = sp.Matrix(commuting).xreplace(dict.fromkeys(letters.values(), 0))
        given = rest * sp.Matrix(list(letters.values())[len(sought) :]) + constants
        value = (-square.adjugate() * given / square.det())[sought.index(unknown)]
    except ValueError:
        raise UnsupportedError("the equations that define it are not linear") from None
    if not all(x.is_commutative for x in commuting) or value.has(sp.nan, sp.zoo):
        raise UnsupportedError("the equations that define it have no single solution")
    return value.xreplace({letter: x for x, letter in letters.items()})
