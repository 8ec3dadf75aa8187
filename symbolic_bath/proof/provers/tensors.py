"""Tensor products of operators as plain products on different modes."""

from functools import partial

import sympy as sp
from sympy.core.symbol import Str

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.modes import BOSON, FERMION, Mode, modes_of, new_mode, sorted_modes
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.algebra.polynomials.words import word_terms
from symbolic_bath.algebra.states import Ket, MatrixElement, Trace
from symbolic_bath.algebra.substitution import with_arguments
from symbolic_bath.errors import UnsupportedError


def without_tensors(expr: sp.Expr) -> sp.Expr:
    """An equivalent claim with no `Tensor`. One with explicit matrices is left as it is."""
    if not expr.has(Tensor) or expr.has(MatrixLiteral):
        return expr
    return _Places(expr).assigned(expr)


class _Places:
    """Which modes, and which operators and kets that name none, stand in each place.

    If every mode keeps to one place, the factors are simply multiplied. Otherwise each place gets
    its own copy of what stands in it.
    """

    def __init__(self, expr: sp.Expr) -> None:
        tensors = expr.atoms(Tensor)
        if any(factor.has(Tensor) for tensor in tensors for factor in tensor.args):
            raise UnsupportedError("cannot tell on which spaces nested tensor products act")
        lengths = {len(tensor.args) for tensor in tensors}
        self._contents: list[set[sp.Basic]] = [set() for _ in range(max(lengths))]
        for tensor in tensors:
            for content, factor in zip(self._contents, tensor.args, strict=False):
                content |= _spaces_in(factor)
        things = [thing for content in self._contents for thing in content]
        modes = [thing for thing in things if isinstance(thing, Mode)]
        self._copied = len(set(modes)) < len(things)
        unclear = len(lengths) > 1 or any(mode.species == FERMION for mode in modes)
        if self._copied and unclear or any(mode.free_symbols for mode in modes):
            raise UnsupportedError("cannot tell on which spaces the tensor products act")

    def assigned(self, expr: sp.Basic) -> sp.Basic:
        """`expr` with each tensor product as a plain one."""
        if isinstance(expr, Tensor):
            factors = [self._within(x, place) for place, x in enumerate(expr.args)]
            return sp.Mul(*factors)
        if expr.is_Pow and isinstance(expr.base, Tensor) and expr.exp.is_integer:
            return self.assigned(Tensor(*(factor**expr.exp for factor in expr.base.args)))
        if isinstance(expr, Trace) and expr.has(Tensor):
            return self._trace(expr)
        if not self._copied:
            return with_arguments(expr, self.assigned)
        if isinstance(expr, Trace | MatrixElement) and not expr.has(Tensor):
            return self._number(expr)
        if isinstance(expr, Mode) or _names_no_mode(expr):
            raise UnsupportedError(f"cannot tell on which place of the tensor product {expr} acts")
        return with_arguments(expr, self.assigned)

    def _within(self, expr: sp.Basic, place: int) -> sp.Basic:
        """`expr` on the copies that belong to one place."""
        if not self._copied:
            return expr
        if isinstance(expr, Trace | MatrixElement):
            return self._number(expr)
        if isinstance(expr, Mode):
            return Mode(expr.args[0], Str(f"{expr.name}@{place}"), expr.args[2])
        if isinstance(expr, Operator):
            name, support = Str(f"{expr.name}@{place}"), self._space(expr.support, place)
            return Operator(name, *expr.args[1:3], support, expr.args[4])
        if isinstance(expr, Ket):
            return expr.func(self._space(expr.modes, place), expr.args[1])
        return with_arguments(expr, partial(self._within, place=place))

    def _space(self, named: tuple[Mode, ...], place: int) -> sp.Tuple:
        """The copies of the named modes; if none is named, the whole space of the place."""
        modes = named or self._modes(place) or (new_mode(BOSON, "space"),)
        return sp.Tuple(*(self._within(mode, place) for mode in modes))

    def _modes(self, place: int) -> tuple[Mode, ...]:
        return sorted_modes(x for x in self._contents[place] if isinstance(x, Mode))

    def _number(self, expr: Trace | MatrixElement) -> sp.Basic:
        """A matrix element is taken in a place that holds its states, if there is one."""
        if isinstance(expr, MatrixElement):
            things = set().union(*map(_spaces_in, expr.args))
            for place, content in enumerate(self._contents):
                if things <= content:
                    return with_arguments(expr, partial(self._within, place=place))
        return expr

    def _trace(self, trace: Trace) -> sp.Expr:
        """Tr(x ⊗ y) = Tr x · Tr y, after the products are formed place by place."""
        places = range(len(self._contents))
        terms = word_terms(trace.operand)
        if not all(_spans(letter, len(places)) for word, _ in terms for letter in word):
            tensors = trace.operand.atoms(Tensor)
            if self._copied or any(x.is_commutative for tensor in tensors for x in tensor.args):
                raise UnsupportedError(f"cannot tell over which space {trace} is taken")
            return with_arguments(trace, self.assigned)
        products = (
            (x, [self._trace_at(sp.Mul(*(y.args[n] for y in word)), n) for n in places])
            for word, x in terms
        )
        return sp.Add(*(sp.Mul(self.assigned(x), *traces) for x, traces in products))

    def _trace_at(self, factor: sp.Expr, place: int) -> Trace:
        if factor.is_commutative and not self._modes(place):
            raise UnsupportedError("the trace of an identity needs the dimension of its space")
        return Trace(factor, sp.Tuple(*self._modes(place)))


def _spans(letter: sp.Expr, places: int) -> bool:
    return isinstance(letter, Tensor) and len(letter.args) == places


def _names_no_mode(expr: sp.Basic) -> bool:
    return isinstance(expr, Operator | Ket) and not modes_of(expr)


def _spaces_in(expr: sp.Basic) -> set[sp.Basic]:
    """The modes, and the operators and kets that name none, outside of closed numbers."""
    if isinstance(expr, Mode) or _names_no_mode(expr):
        return {expr}
    if isinstance(expr, Trace | MatrixElement):
        return set()
    return set().union(*map(_spaces_in, expr.args))
