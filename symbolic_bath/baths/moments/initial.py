"""The initial values of moments, from a state or as the user lists them."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.arrays import MatrixLiteral
from symbolic_bath.algebra.building import trace
from symbolic_bath.algebra.modes import BOSON, SPIN, Mode, modes_of
from symbolic_bath.algebra.node import adjoint, as_expression
from symbolic_bath.algebra.operators import Lower, Pauli, Raise
from symbolic_bath.algebra.polynomials.normal_form import NormalForm, exponents
from symbolic_bath.algebra.states import Bra, Ket
from symbolic_bath.errors import InputError
from symbolic_bath.proof.provers.fock_values import evaluate
from symbolic_bath.scalars.assumptions import Assumptions, exact
from symbolic_bath.scalars.zero import is_zero


def initial_means(
    operators: Sequence[sp.Expr], initial: object, assumptions: Assumptions
) -> dict[sp.Expr, sp.Expr]:
    """The means that `initial` gives, unless one of them is plainly that of no state."""
    if initial is None or isinstance(initial, Mapping):
        means = _listed(operators, initial or {})
    else:
        state = _density(exact(adopt(initial, "the initial state")), modes_of(*operators))
        norm = evaluate(trace(state), assumptions)
        if not is_zero(norm - 1, assumptions):
            raise InputError(f"the initial state must have norm or trace 1, not {norm}")
        means = {op: evaluate(trace(op * state), assumptions) for op in operators}
    for op, mean in means.items():
        if _is_impossible(op, mean):
            raise InputError(f"no physical state has <{op}> = {mean}")
    return means


def _listed(operators: Sequence[sp.Expr], values: Mapping) -> dict[sp.Expr, sp.Expr]:
    """The mean of X also gives that of X†."""
    forms = {NormalForm(op): op for op in operators}
    given, implied = {}, {}
    for key, value in values.items():
        form, number = NormalForm(key), exact(as_expression(value, f"the mean of {key}"))
        if not number.is_commutative:
            raise InputError(f"the mean of {key} must be a scalar, not {number}")
        if form not in forms and form.dagger() not in forms:
            raise InputError(f"{key} is not among the operators {list(operators)}")
        given[form], implied[form.dagger()] = number, sp.conjugate(number)
    return {forms[form]: mean for form, mean in (implied | given).items() if form in forms}


def _density(state: sp.Expr, modes: tuple[Mode, ...]) -> sp.Expr:
    if isinstance(state, MatrixLiteral):
        if [mode.species for mode in modes] != [SPIN] or list(map(len, state.rows)) != [2, 2]:
            raise InputError("a matrix can be the initial state only if it is 2×2, for one spin")
        up, down = Raise(modes[0]), Lower(modes[0])
        (excited, upper), (lower, ground) = state.rows
        return excited * up * down + upper * up + lower * down + ground * down * up
    if absent := set(modes) - set(modes_of(state)):
        names = ", ".join(sorted(map(str, absent)))
        raise InputError(f"the initial state says nothing about {names}")
    return state * adjoint(state) if state.has(Ket) and not state.has(Bra) else state


def _is_impossible(op: sp.Expr, mean: sp.Expr) -> bool:
    form = NormalForm(op)
    if form != form.dagger():
        return False
    if mean.is_real is False:
        return True
    if all(isinstance(factor, Pauli) for factor in sp.Mul.make_args(op)):
        return bool((mean**2 - 1).is_positive)
    match form.terms():
        case [(monomial, 1)]:  # A Hermitian monomial is X†X.
            bounded = all(mode.species != BOSON for mode in exponents(monomial))
            return bool(mean.is_negative or bounded and (mean - 1).is_positive)
    return False
