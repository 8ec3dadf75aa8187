"""Operator expressions as sums of words, with the sums and symbolic powers left symbolic.

A letter is a power of one ladder operator, a `Diagonal`, a ket, a bra, or anything that has no
rule here. Traces and matrix elements are numbers, and stay in the weight.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symbolic_bath.algebra.compounds import (
    Evolved,
    Exp,
    NormalOrdered,
    Shorthand,
)
from symbolic_bath.algebra.dynamics.exponentials import in_exponentials
from symbolic_bath.algebra.fock.diagonal import (
    Diagonal,
    as_diagonal,
    is_polynomial,
    polynomial_runs,
)
from symbolic_bath.algebra.fock.exponentials import exponential_series, rewritten_exponential
from symbolic_bath.algebra.fock.powers import (
    Rewritten,
    binomial_sum,
    rewritten_power,
)
from symbolic_bath.algebra.fock.summands import (
    Summand,
    at_least_zero,
    indicator,
    new_index,
    ordered_by,
)
from symbolic_bath.algebra.modes import BOSON, modes_of
from symbolic_bath.algebra.node import Dagger, Node, adjoint
from symbolic_bath.algebra.operators import Ladder, Lower, Operator
from symbolic_bath.algebra.polynomials.normal_form import NormalForm
from symbolic_bath.algebra.polynomials.words import is_unitary
from symbolic_bath.algebra.states import PartialTrace
from symbolic_bath.algebra.substitution import BINDERS, substituted
from symbolic_bath.algebra.unrolling import outermost, unrolled
from symbolic_bath.errors import LimitError, UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.scalars.evidence import Proof

MAX_WORDS = 20_000
_LONGEST_POWER = 64

Letters = tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Word:
    """`weight` times the product of `letters`, which may depend on the weight's indices."""

    weight: Summand = Summand()
    letters: Letters = ()

    def __mul__(self, other: "Word") -> "Word":
        return Word(self.weight * other.weight, self.letters + other.letters)

    def times(self, factor: Summand | sp.Expr) -> "Word":
        return Word(self.weight * factor, self.letters)


class Block(Node):
    """`Block(*letters)`: their product, which SymPy leaves as it is."""


class Expansion:
    """Expands expressions into words, and records in `proof` the rules that it used."""

    def __init__(self) -> None:
        self.proof = Proof()

    def words(self, expr: sp.Expr, known: Assumptions) -> list[Word]:
        """Words that add up to `expr` wherever it is defined and the `known` facts hold."""
        if expr.is_commutative and not expr.has(Node, sp.KroneckerDelta):
            return [Word(Summand(expr))] if expr != 0 else []
        if not expr.is_commutative and is_polynomial(expr):
            return polynomial_words(expr)
        if expr.is_Add:
            return [word for term in expr.args for word in self.words(term, known)]
        if expr.is_Mul:
            scalars, operators = expr.args_cnc()
            return self.product([*scalars, *polynomial_runs(operators)], known)
        if isinstance(expr, sp.Sum) and expr.has(Node):
            return self._sum(expr, known)
        if is_short_power(expr):
            return self.product([expr.base] * int(expr.exp), known)
        if isinstance(expr, sp.Piecewise) and expr.has(Node):
            return self._piecewise(expr, known)
        if isinstance(expr, Block):
            return [Word(letters=expr.args)]
        if expr.is_commutative:
            equal = _with_conjugates(expr)
            return [Word(Summand(expr))] if equal is None else self.words(equal, known)
        return self._operator(expr, known)

    def product(self, factors: Iterable[sp.Expr], known: Assumptions) -> list[Word]:
        """The words of a product."""
        words = [Word()]
        for factor in factors:
            right = self.words(factor, known)
            if len(words) * len(right) > MAX_WORDS:
                raise LimitError(f"a product has more than {MAX_WORDS} terms, the limit on states")
            words = [x * y for x in words for y in right]
        return words

    def series(self, letter: Exp, known: Assumptions) -> list[Word] | None:
        """The words of an exponential, which `words` leaves whole so that it can cancel."""
        rewritten = rewritten_exponential(letter.args[0])
        return rewritten and self._using(rewritten, known)

    def _using(self, rewritten: Rewritten, known: Assumptions) -> list[Word]:
        self.proof += Proof.by(rewritten[1])
        return self.words(rewritten[0], known)

    def _sum(self, expr: sp.Sum, known: Assumptions) -> list[Word]:
        body, index, lower, upper = outermost(expr)
        j = new_index(index.name)
        scope = Summand(indices=(j,), bounds=ordered_by(lower, j) + ordered_by(j, upper))
        body = substituted(body, {index: j})
        return [Word(scope) * word for word in self.words(body, scope.inside(known))]

    def _piecewise(self, expr: sp.Piecewise, known: Assumptions) -> list[Word]:
        words, untaken = [], sp.true
        for value, condition in expr.args:
            for scope in indicator(untaken & condition):
                if not scope.inside(known).is_contradictory():
                    words += [Word(scope) * x for x in self.words(value, scope.inside(known))]
            untaken &= ~condition
        if not known.plus(untaken).is_contradictory():
            raise UnsupportedError(f"the cases of {expr} do not cover everything")
        return words

    def _operator(self, expr: sp.Expr, known: Assumptions) -> list[Word]:
        if (equal := _unwrapped(expr)) is not None:
            return self.words(equal, known)
        if isinstance(expr, NormalOrdered):
            if any(mode.species != BOSON for mode in modes_of(expr)):
                raise UnsupportedError(f"cannot normally order {expr}, which is not bosonic")
            return [_creators_first(word) for word in _Colons().words(expr.args[0], known)]
        diagonal = expr if isinstance(expr, Diagonal) else as_diagonal(expr)
        if diagonal is not None:
            word = Word(letters=(diagonal,))
            return [word] if diagonal.modes else self.words(diagonal.eigenvalue, known)
        if expr.is_Pow and not expr.base.is_commutative and is_integer(expr.exp):
            return self._power(expr, known)
        return [Word(letters=(expr,))]

    def _power(self, expr: sp.Pow, known: Assumptions) -> list[Word]:
        base, count = expr.args
        natural, negative = Summand(bounds=(count,)), Summand(bounds=(-count - 1,))
        if isinstance(base, Ladder):
            # A ladder operator has no inverse. A negative power counts as zero, which is right
            # where its coefficient vanishes; elsewhere the expression is undefined.
            if known.implies(at_least_zero(-count - 1)):
                raise UnsupportedError(f"{expr} is undefined: {base} has no inverse")
            room = () if base.mode.species == BOSON else (1 - count,)
            return [Word(natural * Summand(bounds=room), (expr,))]
        if isinstance(base, Operator) and 0 in known.signs(count):
            nonzero = [Word(Summand(bounds=(side - 1,)), (expr,)) for side in (count, -count)]
            return [Word(Summand(equations=(count,))), *nonzero]
        rewritten = None if count.is_Integer else self._rewritten_power(base, count)
        if rewritten is None:
            return [Word(letters=(expr,))]
        words = [Word(natural) * word for word in self._using(rewritten, natural.inside(known))]
        return words if known.is_nonnegative(count) else [*words, Word(negative, (expr,))]

    def _rewritten_power(self, base: sp.Expr, count: sp.Expr) -> Rewritten | None:
        return rewritten_power(base, count)


class _Colons(Expansion):
    """The expansion between the colons of normal ordering, where bosons are commuting numbers."""

    def words(self, expr: sp.Expr, known: Assumptions) -> list[Word]:
        if not expr.is_commutative and is_polynomial(expr):
            return polynomial_words(NormalOrdered(expr))
        return super().words(expr, known)

    def _operator(self, expr: sp.Expr, known: Assumptions) -> list[Word]:
        if isinstance(expr, Exp) and is_polynomial(expr.args[0]):
            terms = sp.Add.make_args(NormalForm(NormalOrdered(expr.args[0])).as_expr())
            series = (sp.exp(x) if x.is_commutative else exponential_series(x) for x in terms)
            return self.product(series, known)
        if isinstance(expr, NormalOrdered):
            return self.words(expr.args[0], known)
        if (waves := in_exponentials(expr)) is not None:
            return self.words(waves, known)
        if expr.is_Pow and is_polynomial(expr.base) and is_integer(expr.exp):
            return self._power(expr, known)
        raise UnsupportedError(f"cannot normally order {expr}")

    def _rewritten_power(self, base: sp.Expr, count: sp.Expr) -> Rewritten:
        first, *others = sp.Add.make_args(NormalForm(NormalOrdered(base)).as_expr())
        if others:
            return binomial_sum(first, sp.Add(*others), count), "the binomial theorem"
        scalars, operators = first.args_cnc()
        powers = (ladder ** (own * count) for ladder, own in (x.as_base_exp() for x in operators))
        return sp.Mul(*scalars) ** count * sp.Mul(*powers), "powers of a monomial"


def polynomial_words(expr: sp.Expr) -> list[Word]:
    """The normally ordered words of a polynomial."""
    return [
        Word(Summand(coefficient), () if monomial == 1 else sp.Mul.make_args(monomial))
        for monomial, coefficient in NormalForm(expr).terms()
    ]


def is_ladder_power(letter: sp.Expr) -> bool:
    """Whether a letter is a whole power of one ladder operator."""
    base, count = letter.as_base_exp()
    return isinstance(base, Ladder) and is_integer(count)


def are_inverse(x: sp.Expr, y: sp.Expr) -> bool:
    """Whether xy = yx = 1 by the form of the two letters."""
    if isinstance(x, Exp) and isinstance(y, Exp):
        return sp.expand_mul(x.args[0] + y.args[0]) == 0
    return is_unitary(x) and y == adjoint(x)


def _with_conjugates(number: sp.Expr) -> sp.Expr | None:
    """|z|², Re z or Im z as a polynomial in z and its conjugate."""
    base, count = number.as_base_exp()
    if not (isinstance(base, sp.Abs | sp.re | sp.im) and count.is_Integer and count > 0):
        return None
    z, conjugate = base.args[0], adjoint(base.args[0])
    if isinstance(base, sp.Abs):
        return None if count % 2 else (z * conjugate) ** (count // 2)
    return ((z + conjugate if isinstance(base, sp.re) else sp.I * (conjugate - z)) / 2) ** count


def is_short_power(expr: sp.Expr) -> bool:
    """Whether `expr` is a power that is written out as a product."""
    if not expr.is_Pow or isinstance(expr.base, sp.Abs):
        return False
    return expr.exp.is_Integer and 0 < expr.exp <= _LONGEST_POWER


def _creators_first(word: Word) -> Word:
    if not all(map(is_ladder_power, word.letters)):
        raise UnsupportedError("between colons, an exponent must be known not to be negative")
    lowering = [isinstance(letter.as_base_exp()[0], Lower) for letter in word.letters]
    order = sorted(range(len(lowering)), key=lowering.__getitem__)
    return replace(word, letters=tuple(word.letters[i] for i in order))


def _unwrapped(expr: sp.Expr) -> sp.Expr | None:
    """A plainer spelling of an operator, if it has one."""
    if isinstance(expr, Shorthand):
        return expr.written_out()
    if isinstance(expr, sp.Product) and (factors := unrolled(expr)) is not None:
        return sp.Mul(*factors)
    if isinstance(expr, Dagger):
        pushed = _adjoint_inside(expr.args[0])
        return None if pushed == expr else pushed
    if expr.is_Pow and expr.exp == -1 and is_unitary(expr.base):
        return adjoint(expr.base)
    if expr.is_Pow and expr.base is sp.E:
        return Exp(expr.exp)
    if expr.is_Pow and expr.exp.is_commutative:
        return _conjugated_power(sp.Mul.make_args(expr.base), expr.exp) or _unevolved(expr)
    return None if isinstance(expr, PartialTrace) else _unevolved(expr)


def _adjoint_inside(operand: sp.Expr) -> sp.Expr:
    if (diagonal := as_diagonal(operand)) is not None:
        return Diagonal.of(sp.conjugate(diagonal.eigenvalue), diagonal.modes)
    if operand.is_Pow and is_integer(operand.exp):
        return adjoint(operand.base) ** operand.exp
    if isinstance(operand, sp.Derivative) and all(t.is_real for t in operand.variables):
        inner = adjoint(operand.expr)
        return operand if inner == operand.expr else Dagger(operand)
    return adjoint(operand)


def _conjugated_power(factors: Sequence[sp.Expr], count: sp.Expr) -> sp.Expr | None:
    """(U⁻¹ x U)ⁿ = U⁻¹ xⁿ U."""
    if len(factors) > 2 and is_integer(count) and are_inverse(factors[0], factors[-1]):
        return factors[0] * sp.Mul(*factors[1:-1]) ** count * factors[-1]
    return None


def _unevolved(expr: sp.Expr) -> sp.Expr | None:
    """f(x(t), y(t)) = U† f(x, y) U."""
    evolved = expr.atoms(Evolved)
    propagators = {part.propagator for part in evolved}
    if len(propagators) != 1 or not isinstance(expr, sp.Pow | Exp | sp.Function):
        return None
    hidden = {part: sp.Dummy(commutative=False) for part in evolved}
    if any(part.xreplace(hidden).has(Node, sp.Derivative, *BINDERS) for part in expr.args):
        return None
    return Evolved(expr.xreplace({part: part.operator for part in evolved}), *propagators)
