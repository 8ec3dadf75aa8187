"""`NormalForm`: polynomials in bosons, fermions and spins, always normally ordered."""

import numbers
from collections.abc import Callable

import sympy as sp

import symbolic_bath
from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.modes import Mode, modes_of
from symbolic_bath.algebra.operators import Raise
from symbolic_bath.algebra.polynomials import packed
from symbolic_bath.algebra.polynomials.layout import SCALAR, Layout
from symbolic_bath.algebra.polynomials.packed import Packed
from symbolic_bath.algebra.polynomials.packing import Packer
from symbolic_bath.algebra.polynomials.powers import power
from symbolic_bath.algebra.polynomials.unpacking import Term, sum_of, unpacked_terms
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.zero import is_zero

_Operation = Callable[[Layout, Packed, Packed], Packed]


class NormalForm:
    """An immutable polynomial in which every creator stands left of every annihilator.

    Products are ordered as they are formed, by aʲ a†ᵏ = Σᵣ C(j,r) C(k,r) r! a†ᵏ⁻ʳ aʲ⁻ʳ for a
    boson, and x x† = 1 − x†x for a fermion or a spin. Coefficients are exact. The operators
    + - * / ** and == also take SymPy expressions and numbers.

    >>> from symbolic_bath import boson, dagger
    >>> a = boson("a")
    >>> x = NormalForm(a + dagger(a))
    >>> (x**2).terms()
    [(dagger(a)**2, 1), (dagger(a)*a, 2), (a**2, 1), (1, 1)]
    >>> x.commutator(a) == -1
    True
    """

    __slots__ = ("_layout", "_packed", "_terms")
    # NumPy's numbers then leave `number * form` to us.
    __array_ufunc__ = None

    _layout: Layout
    _packed: Packed
    _terms: tuple[Term, ...] | None

    def __init__(self, expr: object = 0, assumptions: Assumptions = NO_ASSUMPTIONS) -> None:
        self._terms = None
        if isinstance(expr, NormalForm):
            self._layout, self._packed = expr._layout, expr._packed
            return
        if not isinstance(expr, sp.Expr) or expr.is_Matrix:
            expr = adopt(expr)
        self._layout = Layout(assumptions)
        self._packed = Packer(self._layout).read(expr)

    def terms(self) -> list[Term]:
        """The pairs (operator monomial, coefficient), by falling degree and then by mode."""
        if self._terms is None:
            terms = unpacked_terms(self._layout, self._packed)
            if not self._has_free_coefficients():
                terms = [term for term in terms if not _vanishes(term[1], NO_ASSUMPTIONS)]
            self._terms = tuple(terms)
        return list(self._terms)

    def as_expr(self) -> sp.Expr:
        """The polynomial as a SymPy expression."""
        return sum_of(self.terms())

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The modes on which some term acts, in canonical order."""
        return modes_of(*(monomial for monomial, _ in self.terms()))

    def dagger(self) -> "NormalForm":
        """The Hermitian conjugate."""
        packer = Packer(Layout(self._layout.assumptions))
        return _form(packer.layout, packer.read_adjoint(unpacked_terms(self._layout, self._packed)))

    def commutator(self, other: object) -> "NormalForm":
        """[self, other]."""
        return self._combined(NormalForm(other), packed.bracket)

    def is_zero(self, assumptions: Assumptions = NO_ASSUMPTIONS) -> bool:
        """Whether every coefficient is proved to vanish. False means "not shown"."""
        if not self._packed[0]:
            return True
        if not assumptions.facts and self._has_free_coefficients():
            return False
        terms = unpacked_terms(self._layout, self._packed)
        return all(_vanishes(coefficient, assumptions) for _, coefficient in terms)

    def __add__(self, other: object) -> "NormalForm":
        return self._with(other, lambda _, x, y: packed.total([x, y]))

    __radd__ = __add__

    def __sub__(self, other: object) -> "NormalForm":
        return self._with(other, lambda _, x, y: packed.total([x, packed.scaled(y, -1)]))

    def __rsub__(self, other: object) -> "NormalForm":
        return (-self).__add__(other)

    def __neg__(self) -> "NormalForm":
        return _form(self._layout, packed.scaled(self._packed, -1))

    def __pos__(self) -> "NormalForm":
        return self

    def __mul__(self, other: object) -> "NormalForm":
        return self._with(other, packed.product)

    def __rmul__(self, other: object) -> "NormalForm":
        return self._with(other, lambda layout, x, y: packed.product(layout, y, x))

    def __truediv__(self, other: object) -> "NormalForm":
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        divisor = NormalForm(other).as_expr()
        if divisor == 0 or not divisor.is_commutative:
            raise InputError(f"a NormalForm can be divided only by a nonzero scalar, not {other}")
        return self * (1 / divisor)

    def __pow__(self, exponent: object) -> "NormalForm":
        if not isinstance(exponent, numbers.Integral) or int(exponent) < 0:
            raise UnsupportedError(
                f"the power of a NormalForm must be a whole number of at least 0, not {exponent}"
            )
        return _form(self._layout, power(self._layout, self._packed, int(exponent)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _OPERANDS) or isinstance(other, bool):
            return NotImplemented
        try:
            return (self - other).is_zero()
        except (InputError, UnsupportedError):
            return False

    def __hash__(self) -> int:
        # Equal coefficients may be spelled differently, so only the monomials count.
        return hash(frozenset(monomial for monomial, _ in self.terms()))

    def __bool__(self) -> bool:
        return not self.is_zero()

    def __reduce__(self) -> tuple[type, tuple[sp.Expr, Assumptions]]:
        return NormalForm, (self.as_expr(), self._layout.assumptions)

    def __repr__(self) -> str:
        return f"NormalForm({self.as_expr()})"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {symbolic_bath.latex(self.as_expr())}$"

    def _with(self, other: object, operation: _Operation) -> "NormalForm":
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        return self._combined(NormalForm(other, self._layout.assumptions), operation)

    def _combined(self, other: "NormalForm", operation: _Operation) -> "NormalForm":
        layout, second = self._layout, other._packed
        if other._layout is not layout:
            layout = layout.joined(other._layout)
            second = packed.moved(second, other._layout, layout)
        return _form(layout, operation(layout, self._packed, second))

    def _has_free_coefficients(self) -> bool:
        """Whether the generators obey no relation, so that a nonzero polynomial is not zero."""
        return all(_is_free(slot.owner) for slot in self._layout.ordered if slot.species == SCALAR)


_OPERANDS = (NormalForm, sp.Expr, numbers.Complex)


def exponents(monomial: sp.Expr) -> dict[Mode, tuple[int, int]]:
    """For a monomial of `NormalForm.terms`, the powers (p, q) of x†ᵖ and xᑫ in each mode."""
    found: dict[Mode, tuple[int, int]] = {}
    for factor in () if monomial == 1 else sp.Mul.make_args(monomial):
        ladder, exponent = factor.as_base_exp()
        up, down = found.get(ladder.mode, (0, 0))
        found[ladder.mode] = (exponent.p, down) if isinstance(ladder, Raise) else (up, exponent.p)
    return found


def charges(monomial: sp.Expr) -> dict[Mode, int]:
    """The number of quanta that a monomial adds to each mode that it changes."""
    return {mode: up - down for mode, (up, down) in exponents(monomial).items() if up != down}


def _form(layout: Layout, polynomial: Packed) -> NormalForm:
    form = object.__new__(NormalForm)
    form._layout, form._packed, form._terms = layout, polynomial, None
    return form


def _is_free(generator: sp.Expr) -> bool:
    symbol = generator.args[0] if isinstance(generator, sp.conjugate) else generator
    if symbol is not generator and not (symbol.is_Symbol and symbol.is_real is None):
        return False
    return generator is sp.I or generator is sp.pi or symbol.is_Symbol and not symbol.is_zero


def _vanishes(coefficient: sp.Expr, assumptions: Assumptions) -> bool:
    return coefficient == 0 if coefficient.is_Rational else is_zero(coefficient, assumptions)
