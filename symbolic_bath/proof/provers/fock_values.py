"""`evaluate`: the values of matrix elements, traces and partial traces."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.fock.action import basis_ket, range_of
from symbolic_bath.algebra.fock.nesting import as_sums, nest, simplified, unbounded_indices
from symbolic_bath.algebra.fock.space import Space
from symbolic_bath.algebra.fock.summands import Summand, integer_symbols, new_index, solved
from symbolic_bath.algebra.fock.unknowns import Unknowns
from symbolic_bath.algebra.fock.words import Block, Word
from symbolic_bath.algebra.states import Bra, MatrixElement, PartialTrace
from symbolic_bath.proof.provers.fock_evaluation import Arbitrary, Evaluation, is_explicit
from symbolic_bath.proof.provers.fock_series import closed, require_decay
from symbolic_bath.scalars.assumptions import Assumptions, Facts, assumed, exact
from symbolic_bath.scalars.tidy import tidy

_LONGEST_WRITTEN_SUM = 32


def evaluate(expr: object, assume: Facts = ()) -> sp.Expr:
    """`expr` with its matrix elements, traces and partial traces worked out, where it is defined.

    What depends on an arbitrary operator is left as its moments or its Fock elements.

    >>> from symbolic_bath import boson, dagger, operator, thermal, trace
    >>> a, b, nbar = boson("a"), boson("b"), sp.Symbol("nbar", positive=True)
    >>> state = operator("rho", kind="density", on=a) * thermal(b, nbar)
    >>> evaluate(trace(dagger(a + b) * (a + b) * state))
    nbar + Tr(dagger(a)*a*rho)
    """
    whole, assumptions = exact(adopt(expr)), assumed(assume)
    evaluation = Evaluation(whole, Arbitrary.MOMENTS)
    unknowns = evaluation.unknowns
    coefficients: dict[Summand, list[sp.Expr]] = defaultdict(list)
    for word in evaluation.words(whole, assumptions):
        word = _in_basis(word, evaluation.space)
        operator = unknowns.value(Block(*word.letters)) if word.letters else sp.S.One
        for term in evaluation.terms(word.weight, assumptions):
            for part in _written_out(term * operator, assumptions):
                if short := closed(part, assumptions, unknowns)[0]:
                    coefficient, rest = _split(_widened(short, assumptions), unknowns)
                    coefficients[rest].append(coefficient)
    terms = (x * _tidied(sp.Add(*parts), x, assumptions) for x, parts in coefficients.items())
    return unknowns.restored(sp.Add(*(as_sums(term, assumptions) for term in terms)))


def _in_basis(word: Word, space: Space) -> Word:
    """A word that holds a partial trace of known operators, as Σ ⟨l|word|k⟩ |l⟩⟨k|."""
    traces = [letter for letter in word.letters if isinstance(letter, PartialTrace)]
    if not (traces and all(map(is_explicit, word.letters)) and space.is_operator(word.letters)):
        return word
    modes = space.in_order(space.support(*word.letters))
    rows, columns = (basis_ket(modes, [new_index(name) for _ in modes]) for name in "lk")
    labels = rows.labels + columns.labels
    bounds = tuple(x for pair in zip(modes * 2, labels, strict=True) for x in range_of(*pair))
    weight = Summand(MatrixElement(Bra(rows), Block(*word.letters), columns), labels, bounds)
    return Word(word.weight * weight, (rows, Bra(columns)))


def _written_out(term: Summand, known: Assumptions) -> Iterator[Summand]:
    """The term with its short sums between concrete limits as separate terms."""
    if (short := simplified(term, known)) is None:
        return
    require_decay(short, unbounded_indices(short, known))
    for index, lower, upper in nest(short, known).limits:
        if lower.is_Integer and upper.is_Integer and upper - lower < _LONGEST_WRITTEN_SUM:
            for value in range(lower, upper + 1):
                yield from _written_out(short.at({index: sp.Integer(value)}), known)
            return
    yield short


def _widened(term: Summand, known: Assumptions) -> Summand:
    """The term without bounds that only cut off zeros, as n ≥ 2 does in n(n − 1)."""

    def is_idle(bound: sp.Expr) -> bool:
        if term.is_summed_in(bound):
            return False
        if replace(term, bounds=()).inside(known).is_nonnegative(bound):
            return True
        for depth in range(1, _LONGEST_WRITTEN_SUM):
            outside = solved(bound + depth, integer_symbols(bound))
            if not outside or not _is_plainly_zero(term.value, outside):
                return False
            if known.is_nonnegative(bound + depth):
                return True
        return False

    return replace(term, bounds=tuple(x for x in term.bounds if not is_idle(x)))


def _is_plainly_zero(value: sp.Expr, labels: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether a product vanishes at these labels, and gains no pole there as n xⁿ⁻¹ does."""
    moved = [Summand(x).at(labels).value for x in sp.Mul.make_args(value) if x.has(*labels)]
    return sp.Mul(*moved) == 0 and not any(x.is_Pow and not x.exp.is_positive for x in moved)


def _split(term: Summand, unknowns: Unknowns) -> tuple[sp.Expr, Summand]:
    """The known coefficient of a term, at the labels that its equations fix, and the rest."""
    value = term.value
    for equation in term.equations:
        if not term.is_summed_in(equation) and (
            values := solved(equation, integer_symbols(equation))
        ):
            value = Summand(value).at(values).value
    coefficient, rest = value.as_independent(*value.find(unknowns.__contains__), as_Add=False)
    return coefficient, replace(term, value=rest)


def _tidied(coefficient: sp.Expr, rest: Summand, known: Assumptions) -> sp.Expr:
    """Only factorials and fractions come out of the sums in need of it."""
    untidy = coefficient.has(sp.factorial) or any(
        x.exp.is_negative for x in coefficient.atoms(sp.Pow)
    )
    return tidy(coefficient, replace(rest, equations=()).inside(known)) if untidy else coefficient
