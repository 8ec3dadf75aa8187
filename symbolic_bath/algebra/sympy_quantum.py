"""Objects of `sympy.physics.quantum` become our nodes. None of its rules is used."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from sympy.core.symbol import Str
from sympy.physics import quantum
from sympy.physics.quantum import boson, fermion, pauli
from sympy.physics.quantum.state import BraBase
from sympy.physics.quantum.trace import Tr

from symbolic_bath.algebra.arrays import Tensor
from symbolic_bath.algebra.building import trace
from symbolic_bath.algebra.compounds import Anticommutator, Commutator
from symbolic_bath.algebra.modes import BOSON, FERMION, SPIN, Mode, new_mode, split_name
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import (
    GENERAL,
    HERMITIAN,
    UNITARY,
    Lower,
    Pauli,
    Raise,
    operator,
)
from symbolic_bath.algebra.states import CoherentKet, FockKet, MatrixElement, NamedKet
from symbolic_bath.algebra.unattached import unnamed_mode
from symbolic_bath.errors import UnsupportedError

Convert = Callable[[sp.Basic], sp.Basic]

_HBAR = sp.Symbol("hbar", positive=True)
_COMPOUNDS: dict[type, Callable[..., sp.Expr]] = {
    quantum.Dagger: adjoint,
    quantum.Commutator: Commutator,
    quantum.AntiCommutator: Anticommutator,
    quantum.TensorProduct: Tensor,
    quantum.OuterProduct: sp.Mul,
    quantum.InnerProduct: lambda bra, ket: MatrixElement(bra, sp.S.One, ket),
}
# By exact class: the subclasses, such as gates and angular momenta, are not arbitrary.
_KINDS = {
    quantum.Operator: GENERAL,
    quantum.HermitianOperator: HERMITIAN,
    quantum.UnitaryOperator: UNITARY,
}
_AXES = {pauli.SigmaX: 1, pauli.SigmaY: 2, pauli.SigmaZ: 3}
_STEMS = {BOSON: "a", FERMION: "c", SPIN: "sigma"}


def convert_quantum(expr: sp.Basic, convert: Convert) -> sp.Expr:
    """Our form of one object of `sympy.physics`. `convert` is applied to its operands."""
    kind = type(expr)
    if isinstance(expr, boson.BosonOp | fermion.FermionOp | pauli.SigmaOpBase):
        return _elementary(expr)
    if kind in _COMPOUNDS:
        return _COMPOUNDS[kind](*map(convert, expr.args))
    if kind in _KINDS:
        name, labels = _named(expr.args, "O")
        index = [label for label in labels if label.is_integer]
        arguments = [label for label in labels if not label.is_integer]
        return operator(name, *index, kind=_KINDS[kind])(*arguments)
    if kind is Tr and not expr.args[1]:
        return trace(convert(expr.args[0]))
    if kind is quantum.IdentityOperator:
        return sp.S.One
    if expr is quantum.hbar:
        return _HBAR
    if isinstance(expr, BraBase):
        return adjoint(_ket(expr.dual, convert))
    return _ket(expr, convert)


@lru_cache(maxsize=4096)
def _elementary(expr: sp.Expr) -> sp.Expr:
    if not isinstance(expr, pauli.SigmaOpBase):
        mode = _mode(BOSON if isinstance(expr, boson.BosonOp) else FERMION, expr.name)
        return Lower(mode) if expr.is_annihilation else Raise(mode)
    mode = _mode(SPIN, expr.name)
    if type(expr) in _AXES:
        return Pauli(mode, sp.Integer(_AXES[type(expr)]))
    return Lower(mode) if isinstance(expr, pauli.SigmaMinus) else Raise(mode)


def _mode(species: str, label: sp.Basic) -> Mode:
    labels = () if label is sp.false else label.args if isinstance(label, sp.Tuple) else (label,)
    return new_mode(species, *_named(labels, _STEMS[species]))


def _named(labels: tuple[sp.Basic, ...], stem: str) -> tuple[str, tuple[sp.Basic, ...]]:
    """A leading symbol is the name, unless it is an integer: that is an index of `stem`."""
    if labels and labels[0].is_Symbol and not labels[0].is_integer:
        return labels[0].name, labels[1:]
    return stem, labels


def _ket(expr: sp.Basic, convert: Convert) -> sp.Expr:
    def state(node: type, species: str, label: sp.Expr) -> sp.Expr:
        return node(sp.Tuple(unnamed_mode(species)), sp.Tuple(convert(label)))

    if isinstance(expr, boson.BosonFockKet):
        return state(FockKet, BOSON, expr.n)
    if isinstance(expr, boson.BosonCoherentKet):
        return state(CoherentKet, BOSON, expr.alpha)
    if isinstance(expr, fermion.FermionFockKet):
        return state(FockKet, FERMION, expr.n)
    if isinstance(expr, pauli.SigmaZKet):
        # SymPy's state 0 is the excited one.
        return state(FockKet, SPIN, 1 - expr.n)
    if type(expr) is quantum.Ket:
        name, index = split_name(*_named(expr.args, "phi"))
        return NamedKet(sp.Tuple(), sp.Tuple(Str(name), *index))
    raise UnsupportedError(
        f"{expr} is a {type(expr).__name__} of {type(expr).__module__}, which has no counterpart "
        "here: use bosons, fermions, Pauli operators, arbitrary operators and their states"
    )
