"""Truncated NumPy matrices for operator expressions, sharing no rule with the package.

    space = Space(lhs, rhs, levels=8, values={x: 0.3})
    assert space.agree(lhs, rhs, margin=3)

Truncation spoils the highest boson levels, so `agree` leaves `margin` of them out: choose it at
least as large as the number of creators in a product. Every mode has its ground state first.
"""

import zlib
from functools import reduce

import numpy as np
import sympy as sp
from scipy.linalg import expm, funm

from symbolic_bath.algebra.compounds import Anticommutator, Commutator, Dissipator, Exp
from symbolic_bath.algebra.modes import BOSON, FERMION, modes_of
from symbolic_bath.algebra.node import Dagger
from symbolic_bath.algebra.operators import Lower, Operator, Pauli, Raise
from symbolic_bath.algebra.states import Bra, CoherentKet, FockKet, MatrixElement, Trace

PAULI = {1: [[0, 1], [1, 0]], 2: [[0, 1j], [-1j, 0]], 3: [[-1, 0], [0, 1]]}


class Space:
    """The product of all modes in the expressions, with numbers for their symbols.

    Arbitrary operators and undefined functions get random values, fixed by name and `seed`.
    """

    def __init__(self, *expressions, levels=8, values=None, seed=0):
        self.values = {symbol: sp.S(value) for symbol, value in (values or {}).items()}
        self.seed = seed
        self.modes = modes_of(*map(self._concrete, expressions))
        self.sizes = [levels if mode.species == BOSON else 2 for mode in self.modes] or [3]
        self.identity = np.eye(int(np.prod(self.sizes)), dtype=complex)

    def matrix(self, expr):
        """The matrix of an operator or number, the column of a ket or the row of a bra."""
        value = self._value(self._concrete(expr))
        return value * self.identity if np.isscalar(value) else value

    def agree(self, lhs, rhs, margin=0, tolerance=1e-9):
        """Whether the sides agree on the states below the top `margin` boson levels."""
        bosons = [i for i, mode in enumerate(self.modes) if mode.species == BOSON]
        states = enumerate(np.ndindex(*self.sizes))
        kept = [n for n, state in states if all(state[i] < self.sizes[i] - margin for i in bosons)]
        assert kept, "the margin leaves no state to compare"
        left, right = (
            matrix[np.ix_(*(kept if size > 1 else [0] for size in matrix.shape))]
            for matrix in (self.matrix(lhs), self.matrix(rhs))
        )
        return np.allclose(left, right, rtol=0, atol=tolerance * max(1, np.abs(left).max()))

    def _concrete(self, expr):
        return _unrolled(sp.S(expr).subs(self.values))

    def _value(self, expr):
        if expr.is_Add:
            parts = [self._value(term) for term in expr.args]
            if all(map(np.isscalar, parts)):
                return sum(parts)
            return sum(part * self.identity if np.isscalar(part) else part for part in parts)
        if expr.is_Mul or isinstance(expr, MatrixElement):
            return reduce(_times, map(self._value, expr.args))
        if isinstance(expr, Trace):
            traced = np.prod([self.sizes[self.modes.index(mode)] for mode in expr.modes])
            share = traced / len(self.identity) if expr.modes else 1
            return np.trace(self.matrix(expr.operand)) * share
        if isinstance(expr, sp.core.function.AppliedUndef):
            real, imaginary = self._random(expr).normal(size=2)
            return complex(real, 0 if expr.is_real else imaginary)
        if not expr.is_commutative:
            return self._operator(expr)
        if expr.is_number or not expr.args:
            return complex(expr)
        return complex(expr.func(*(sp.S(self._value(part)) for part in expr.args)))

    def _operator(self, expr):
        match expr:
            case Lower():
                lower = np.diag(np.sqrt(np.arange(1, self._size(expr.mode))), 1)
                return self._embedded(expr.mode, lower)
            case Raise():
                return self._operator(Lower(expr.mode)).T
            case Pauli():
                return self._embedded(expr.mode, np.array(PAULI[int(expr.axis)]))
            case Dagger() | Bra():
                return self.matrix(expr.args[0]).conj().T
            case Commutator() | Anticommutator():
                x, y = map(self.matrix, expr.args)
                return x @ y + (-1 if isinstance(expr, Commutator) else 1) * y @ x
            case Dissipator():
                jump, state = map(self.matrix, expr.args)
                rate = jump.conj().T @ jump
                return jump @ state @ jump.conj().T - (rate @ state + state @ rate) / 2
            case Exp() | sp.exp():
                return expm(self.matrix(expr.args[0]))
            case sp.Pow() if expr.exp.is_Integer:
                return np.linalg.matrix_power(self.matrix(expr.base), int(expr.exp))
            case sp.Pow() if expr.base.is_commutative:
                return expm(np.log(self._value(expr.base) + 0j) * self.matrix(expr.exp))
            case sp.Pow():
                return funm(self.matrix(expr.base), lambda z: z ** self._value(expr.exp))
            case Operator():
                return self._arbitrary(expr)
            case FockKet() | CoherentKet():
                return self._ket(expr)
        raise NotImplementedError(f"no matrix for {expr}")

    def _size(self, mode):
        return self.sizes[self.modes.index(mode)]

    def _embedded(self, mode, local):
        """With a Jordan–Wigner string on the fermions before a fermion."""
        factors = [np.eye(size) for size in self.sizes]
        for i, other in enumerate(self.modes[: self.modes.index(mode)]):
            if mode.species == other.species == FERMION:
                factors[i] = np.diag([1, -1])
        factors[self.modes.index(mode)] = local
        return reduce(np.kron, factors).astype(complex)

    def _random(self, expr):
        return np.random.default_rng([self.seed, zlib.crc32(str(expr).encode())])

    def _arbitrary(self, operator):
        random = self._random(operator)
        matrix = self.identity
        if not operator.support:
            matrix = random.normal(size=matrix.shape) + 1j * random.normal(size=matrix.shape)
        lowers = [self._operator(Lower(mode)) for mode in operator.support]
        for lower in 2 * lowers:
            x, y, z, w = random.normal(size=4) + 1j * random.normal(size=4)
            matrix = (
                matrix @ (x * self.identity + y * lower + z * lower.T + w * lower.T @ lower) / 3
            )
        for_fermions = [
            x for x, m in zip(lowers, operator.support, strict=True) if m.species == FERMION
        ]
        parity = reduce(
            np.matmul, (self.identity - 2 * x.T @ x for x in for_fermions), self.identity
        )
        matrix = (matrix + parity @ matrix @ parity) / 2
        hermitian, positive = matrix + matrix.conj().T, matrix @ matrix.conj().T
        if operator.kind == "density":
            own = np.prod([self._size(mode) for mode in operator.support] or self.sizes)
            return positive / np.trace(positive) * len(self.identity) / own
        if operator.kind == "unitary":
            return expm(1j * hermitian)
        return hermitian if operator.kind == "hermitian" else matrix

    def _ket(self, ket):
        if set(ket.modes) != set(self.modes):
            raise NotImplementedError(f"{ket} must name every mode of the space")
        vector = self.identity[:, :1]
        for mode, label in reversed(list(zip(ket.modes, ket.labels, strict=True))):
            upper = self._operator(Raise(mode))
            if isinstance(ket, CoherentKet):
                alpha = complex(label)
                vector = np.exp(-(abs(alpha) ** 2) / 2) * expm(alpha * upper) @ vector
            elif label < 0:
                vector = 0 * vector
            else:
                power = np.linalg.matrix_power(upper, int(label))
                vector = power @ vector / float(sp.sqrt(sp.factorial(label)))
        return vector


def agree(lhs, rhs, levels=8, margin=4, values=None):
    """Whether two expressions have the same matrix below the top `margin` boson levels."""
    return Space(lhs, rhs, levels=levels, values=values).agree(lhs, rhs, margin)


def _times(x, y):
    if np.isscalar(x) or np.isscalar(y):
        return x * y
    product = x @ y
    return product.item() if product.size == 1 else product


def _unrolled(expr):
    if isinstance(expr, sp.Sum | sp.Product):
        *inner, (index, lower, upper) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        parts = (_unrolled(body.subs(index, value)) for value in range(lower, upper + 1))
        return (sp.Add if isinstance(expr, sp.Sum) else sp.Mul)(*parts)
    return expr.func(*map(_unrolled, expr.args)) if expr.has(sp.Sum, sp.Product) else expr
