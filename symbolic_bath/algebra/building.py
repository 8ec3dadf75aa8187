"""The public functions from which users build expressions."""

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import (
    Anticommutator,
    Commutator,
    Dissipator,
    Evolved,
    Exp,
    Propagator,
)
from symbolic_bath.algebra.modes import BOSON, sorted_modes
from symbolic_bath.algebra.node import adjoint, as_expression
from symbolic_bath.algebra.operators import Lower, Raise, as_modes
from symbolic_bath.algebra.states import (
    Bra,
    CoherentKet,
    FockKet,
    Ket,
    MatrixElement,
    PartialTrace,
    Trace,
    support_of,
)
from symbolic_bath.errors import InputError


def dagger(x: object) -> sp.Expr:
    """The Hermitian conjugate x†.

    >>> from symbolic_bath import boson
    >>> dagger(sp.I * boson("a") * dagger(boson("b")))
    -I*b*dagger(a)
    """
    return adjoint(adopt(x))


def commutator(x: object, y: object) -> sp.Expr:
    """[x, y] = xy − yx, kept as written until it is expanded or normally ordered.

    >>> from symbolic_bath import boson
    >>> commutator(boson("a"), boson("b")).expand()
    a*b - b*a
    """
    return Commutator(adopt(x), adopt(y))


def anticommutator(x: object, y: object) -> sp.Expr:
    """{x, y} = xy + yx, kept as written until it is expanded or normally ordered.

    >>> from symbolic_bath import fermion
    >>> anticommutator(fermion("c"), fermion("d")).expand()
    c*d + d*c
    """
    return Anticommutator(adopt(x), adopt(y))


def dissipator(jump: object, state: object) -> sp.Expr:
    """D[L]ρ = LρL† − ½{L†L, ρ}.

    >>> from symbolic_bath import boson, operator
    >>> dissipator(boson("a"), operator("rho")).expand()
    a*rho*dagger(a) - rho*dagger(a)*a/2 - dagger(a)*a*rho/2
    """
    return Dissipator(adopt(jump), adopt(state))


def exp(x: object) -> sp.Expr:
    """The exponential eˣ. Use it for operators: SymPy's merges and differentiates them wrongly.

    >>> from symbolic_bath import boson
    >>> a = boson("a")
    >>> exp(a + dagger(a)) * exp(-a)
    exp(a + dagger(a))*exp(-a)
    """
    exponent = adopt(x)
    return sp.exp(exponent) if exponent.is_commutative else Exp(exponent)


def propagator(hamiltonian: object, t: sp.Symbol) -> Propagator:
    """U(t), where i dU/dt = H(t) U and U(0) = 1. It stays a name; `verify` knows its meaning.

    >>> from symbolic_bath import spin
    >>> propagator(spin("S").z, sp.Symbol("t", real=True))
    U(t)
    """
    if not isinstance(t, sp.Symbol):
        raise InputError(f"the time must be a SymPy symbol, not {t!r}")
    return Propagator.of(adopt(hamiltonian, "the Hamiltonian"), t)


def evolved(x: object, hamiltonian: object, t: sp.Symbol) -> Evolved:
    """x(t) = U†(t) x U(t) as a name, for stating what `heisenberg` computes.

    >>> from symbolic_bath import spin
    >>> evolved(spin("S").x, spin("S").z, sp.Symbol("t", real=True))
    (S.x)(t)
    """
    return Evolved(adopt(x), propagator(hamiltonian, t))


def ket(modes: object, *labels: object) -> FockKet:
    """The Fock state |n₁, n₂, …⟩ of a mode or a list of modes. `dagger` gives its bra.

    >>> from symbolic_bath import boson, spin
    >>> ket([boson("a"), spin("S")], sp.Symbol("n", integer=True), 1)
    |n, 1>
    """
    state = FockKet(*_labelled(modes, labels))
    if any(label.is_integer is False for label in state.labels):
        raise InputError(f"Fock labels must be integers, not {list(state.labels)}")
    return state


def coherent(modes: object, *amplitudes: object) -> CoherentKet:
    """The coherent state |α⟩ = exp(α a† − ᾱ a)|0⟩ of a bosonic mode, or of a list of them.

    >>> from symbolic_bath import boson
    >>> coherent(boson("a"), sp.Symbol("alpha"))
    |alpha>
    """
    state = CoherentKet(*_labelled(modes, amplitudes))
    if any(mode.species != BOSON for mode in state.modes):
        raise InputError(f"coherent states need bosons, not {list(state.modes)}")
    return state


def _labelled(modes: object, labels: tuple[object, ...]) -> tuple[sp.Tuple, sp.Tuple]:
    named = as_modes(modes)
    if not named or len(named) != len(labels):
        raise InputError(f"a state of {len(named)} modes needs as many labels, not {len(labels)}")
    return sp.Tuple(*named), sp.Tuple(*(as_expression(label, "a label") for label in labels))


def thermal(mode: object, occupation: object) -> sp.Expr:
    """The thermal state of one mode with mean occupation n̄ = Tr[x†x ρ].

    For a boson it is (n̄/(1 + n̄))^(a†a)/(1 + n̄); otherwise n̄|1⟩⟨1| + (1 − n̄)|0⟩⟨0|.

    >>> from symbolic_bath import boson
    >>> thermal(boson("b"), 1)
    (1/2)**(dagger(b)*b)/2
    """
    modes = as_modes(mode)
    if len(modes) != 1:
        raise InputError("thermal takes one mode: multiply the states of several")
    mean = as_expression(occupation, "the occupation")
    up, down = Raise(modes[0]), Lower(modes[0])
    bosonic = modes[0].species == BOSON
    if mean.is_negative or mean.is_real is False or not bosonic and (mean - 1).is_positive:
        allowed = "real and at least 0" if bosonic else "between 0 and 1"
        raise InputError(f"the occupation of {modes[0]} must be {allowed}, not {mean}")
    if not bosonic:
        return mean * up * down + (1 - mean) * down * up
    if mean == 0:
        return ket(down, 0) * Bra(ket(down, 0))
    return (mean / (1 + mean)) ** (up * down) / (1 + mean)


def element(left: Ket | Bra, x: object, right: Ket) -> sp.Expr:
    """⟨left|x|right⟩: a number, unless x also acts on modes that the states leave open.

    >>> from symbolic_bath import boson
    >>> a = boson("a")
    >>> element(ket(a, 0), a, ket(a, 1))
    <0|a|1>
    """
    bra = Bra(left) if isinstance(left, Ket) else left
    if not isinstance(bra, Bra) or not isinstance(right, Ket):
        raise InputError(f"a matrix element needs two states, not {left!r} and {right!r}")
    between = adopt(x)
    acts_on = support_of(between) or frozenset()
    same_space = set(bra.ket.modes) == set(right.modes) and acts_on <= set(right.modes)
    if same_space or not bra.ket.modes or not right.modes:
        return MatrixElement(bra, between, right)
    return bra * between * right


def trace(x: object, over: object = None) -> sp.Expr:
    """Tr x over the modes on which x acts, or the partial trace `over` the given ones.

    >>> from symbolic_bath import boson, operator
    >>> a, b = boson("a"), boson("b")
    >>> trace(operator("rho", on=[a, b]), over=b)
    Tr_b(rho)
    """
    operand = adopt(x)
    acts_on = support_of(operand)
    if over is None:
        return Trace(operand, sp.Tuple(*sorted_modes(acts_on or ())))
    traced = sorted_modes(as_modes(over))
    complete = acts_on is not None and acts_on <= set(traced)
    return (Trace if complete else PartialTrace)(operand, sp.Tuple(*traced))
