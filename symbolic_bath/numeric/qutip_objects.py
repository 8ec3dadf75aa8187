"""Operators, states and Lindbladians as QuTiP objects."""

import importlib.util
import math
import warnings
from collections.abc import Mapping
from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.compounds import Exp, Shorthand
from symbolic_bath.algebra.modes import BOSON, FERMION, SPIN, Mode, modes_of
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Raise, as_modes
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.states import Bra, CoherentKet, FockKet, Ket
from symbolic_bath.baths.lindbladian import Lindbladian
from symbolic_bath.errors import InputError, LimitError, UnsupportedError
from symbolic_bath.numeric.inputs import as_count
from symbolic_bath.numeric.parameters import Parameters, number

MAX_DIMENSION = 2**24
Qobj = Any


def to_qutip(
    x: object,
    levels: int | Mapping[object, int] | None = None,
    values: Mapping[sp.Expr, object] | None = None,
    *,
    modes: object = None,
    time: sp.Symbol | None = None,
) -> Qobj:
    """An operator or a state as a `Qobj`, or a `Lindbladian` as its Liouvillian, for `mesolve`.

    Each boson keeps `levels` levels, and a dict gives each its own number. `values` gives the
    parameters; what depends on `time` becomes a `QobjEvo`. `modes` orders the tensor factors, by
    default as bosons, fermions, spins. A spin has its excited state first, a fermion its empty one.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> to_qutip(a * dagger(a), levels=3).diag()
    array([1., 2., 3.])
    """
    parameters = Parameters(values, time)
    if not isinstance(x, Lindbladian):
        expr = parameters.put_into(x.as_expr() if isinstance(x, NormalForm) else adopt(x))
        present = modes_of(x if isinstance(x, sp.Expr) else expr, expr)
        return _Space(present, modes, levels, parameters).converted(expr)
    space = _Space(x.modes, modes, levels, parameters)
    # The values must leave the Hamiltonian Hermitian and the rates positive, too.
    jumps = [tuple(map(parameters.put_into, pair)) for pair in x.jumps]
    return space.liouvillian(Lindbladian(parameters.put_into(x.hamiltonian), jumps))


class _Space:
    """A tensor product of truncated modes, with Jordan–Wigner strings between the fermions."""

    def __init__(
        self, present: tuple[Mode, ...], modes: object, levels: object, parameters: Parameters
    ) -> None:
        if importlib.util.find_spec("qutip") is None:
            raise UnsupportedError('to_qutip needs QuTiP: pip install "symbolic-bath[qutip]"')
        self._qutip, self._parameters = importlib.import_module("qutip"), parameters
        order = present if modes is None else as_modes(modes)
        if not order or not set(present) <= set(order):
            needed = ", ".join(map(str, present)) or "at least one"
            raise InputError(f"modes must list every mode of the space: {needed}")
        self._sizes = {mode: _levels_of(mode, levels) for mode in order}
        if math.prod(self._sizes.values()) > MAX_DIMENSION:
            raise LimitError(f"the space has more than the limit of {MAX_DIMENSION:,} dimensions")
        self._one = self._qutip.qeye(list(self._sizes.values()), dtype="csr")

    def liouvillian(self, generator: Lindbladian) -> Qobj:
        total = self._qutip.liouvillian(self.converted(generator.hamiltonian))
        for rate, jump in generator.jumps:
            total += self._scaled(rate, self._qutip.lindblad_dissipator(self.converted(jump)))
        return total

    def converted(self, expr: sp.Expr) -> Qobj:
        """A polynomial is ordered first, so that truncation leaves its elements exact."""
        try:
            terms = NormalForm(expr).terms()
        except UnsupportedError:
            return self._compound(expr)
        parts = (self._scaled(coefficient, self._monomial(x)) for x, coefficient in terms)
        return reduce(add, parts, 0 * self._one)

    def _compound(self, expr: sp.Expr) -> Qobj:
        if expr.is_Add:
            return reduce(add, map(self.converted, expr.args))
        if expr.is_Mul:
            scalars, factors = expr.args_cnc()
            return self._scaled(sp.Mul(*scalars), self._product(factors))
        if isinstance(expr, Shorthand):
            return self.converted(expr.written_out())
        if isinstance(expr, Dagger | Bra):
            return self.converted(expr.args[0]).dag()
        if isinstance(expr, Ket) and set(expr.modes) == set(self._sizes):
            vacuum = [self._basis(mode, 0) for mode in self._sizes]
            return self._creator(expr) * self._qutip.tensor(vacuum)
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return self._product([expr.base] * int(expr.exp))
        if isinstance(expr, Exp) and not self._parameters.varies(expr):
            return self.converted(expr.args[0]).expm()
        if expr.is_Pow and expr.base.is_commutative and expr.base != 0:
            return self.converted(Exp(sp.log(expr.base) * expr.exp))
        raise UnsupportedError(f"{expr} has no QuTiP form on the modes {list(self._sizes)}")

    def _product(self, factors: list[sp.Expr]) -> Qobj:
        """An outer product |ψ⟩⟨φ| on some of the modes leaves the others alone."""
        converted = []
        while factors:
            match factors:
                case [Ket() as ket, Bra() as bra, *rest] if set(ket.modes) == set(bra.ket.modes):
                    converted += [self._creator(ket), self._creator(bra.ket).dag()]
                case [factor, *rest]:
                    converted.append(self.converted(factor))
            factors = rest
        return reduce(mul, converted)

    def _scaled(self, scalar: sp.Expr, op: Qobj) -> Qobj:
        if not self._parameters.varies(scalar):
            return number(scalar) * op
        function = self._parameters.function(scalar)
        # QuTiP tries the function at t = 0, where a coupling may well be singular.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return self._qutip.QobjEvo(op) * self._qutip.coefficient(lambda t: complex(function(t)))

    def _monomial(self, monomial: sp.Expr) -> Qobj:
        product = self._one
        for factor in () if monomial == 1 else sp.Mul.make_args(monomial):
            ladder, power = factor.as_base_exp()
            mode = ladder.mode
            size = self._sizes[mode]
            lower = self._qutip.sigmam() if mode.species == SPIN else self._qutip.destroy(size)
            local = (lower.dag() if isinstance(ladder, Raise) else lower) ** int(power)
            product = product * self._embedded(mode, local, odd=True)
        return product

    def _creator(self, ket: Ket) -> Qobj:
        """|ket⟩⟨0| on the modes of the ket."""
        if not isinstance(ket, FockKet | CoherentKet) or self._parameters.varies(ket):
            raise UnsupportedError(f"the state {ket} has no QuTiP form")
        product = self._one
        for mode, label in zip(ket.modes, ket.labels, strict=True):
            if isinstance(ket, CoherentKet):
                state = self._qutip.coherent(self._sizes[mode], number(label), method="analytic")
            else:
                state = self._basis(mode, label)
            local = state * self._basis(mode, 0).dag()
            product = product * self._embedded(mode, local, odd=label == 1)
        return product

    def _basis(self, mode: Mode, label: sp.Expr | int) -> Qobj:
        size = self._sizes[mode]
        if label not in range(size):
            raise InputError(f"the state {label} is not among the {size} levels of {mode}")
        return self._qutip.basis(size, 1 - int(label) if mode.species == SPIN else int(label))

    def _embedded(self, mode: Mode, local: Qobj, odd: bool) -> Qobj:
        factors = []
        signed = odd and mode.species == FERMION
        for other, size in self._sizes.items():
            signed &= other != mode
            signs = [1, -1] if signed and other.species == FERMION else np.ones(size)
            factors.append((local if other == mode else self._qutip.qdiags(signs, 0)).to("csr"))
        return self._qutip.tensor(factors)


def _levels_of(mode: Mode, levels: object) -> int:
    if not all(index.is_Integer for index in mode.index):
        raise InputError(f"the mode {mode} needs a number as its index")
    if mode.species != BOSON:
        return 2
    if isinstance(levels, Mapping):
        levels = next((n for key, n in levels.items() if mode in as_modes(key)), None)
    return as_count(f"levels of the boson {mode}", levels)
