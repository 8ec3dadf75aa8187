"""Traces and matrix elements, evaluated to sums of numbers."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import combinations, starmap

import sympy as sp

from symbolic_bath.algebra.compounds import Exp, NormalOrdered, Propagator, Shorthand
from symbolic_bath.algebra.fock.action import Action, State
from symbolic_bath.algebra.fock.diagonal import Diagonal, is_polynomial
from symbolic_bath.algebra.fock.exponentials import mixed_creators, rewritten_exponential
from symbolic_bath.algebra.fock.nesting import as_sums, unbounded_indices
from symbolic_bath.algebra.fock.ordering import arranged, contracted
from symbolic_bath.algebra.fock.space import Space, parity
from symbolic_bath.algebra.fock.summands import Summand
from symbolic_bath.algebra.fock.traces import (
    Modes,
    factorised,
    flattened,
    require_trace,
    rotated,
    subsystems,
    trace_of_state,
    with_evolved_state,
    without_conjugation,
)
from symbolic_bath.algebra.fock.unknowns import Unknowns, written_out
from symbolic_bath.algebra.fock.words import (
    Block,
    Expansion,
    Letters,
    Word,
    are_inverse,
    is_ladder_power,
    is_short_power,
)
from symbolic_bath.algebra.modes import BOSON
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli
from symbolic_bath.algebra.polynomials.words import is_unitary
from symbolic_bath.algebra.states import (
    Bra,
    CoherentKet,
    FockKet,
    Ket,
    MatrixElement,
    PartialTrace,
    Trace,
)
from symbolic_bath.algebra.substitution import BINDERS, with_arguments
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.proof.provers.fock_series import closed
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof

TRACES_EXIST = "the traces converge absolutely"


class Arbitrary(Enum):
    """The unknown numbers in terms of which an arbitrary operator is described."""

    MOMENTS = auto()  # its traces with normally ordered words
    ELEMENTS = auto()  # its elements between Fock states
    NORMALISED_ELEMENTS = auto()  # those, with the diagonal of a state adding up to its trace


class Evaluation:
    """Evaluates the numbers in parts of the expression `whole`."""

    def __init__(self, whole: sp.Expr, arbitrary: Arbitrary) -> None:
        self.space, self.unknowns, self._expansion = Space(whole), Unknowns(), Expansion()
        normalised = arbitrary is Arbitrary.NORMALISED_ELEMENTS
        self.action = Action(self.space, self._expansion, self.unknowns, normalised)
        self._moments = arbitrary is Arbitrary.MOMENTS
        self._values: dict[tuple[sp.Expr, Assumptions], list[Summand]] = {}
        self._polynomials: dict[tuple[sp.Expr, Assumptions], sp.Expr] = {}
        needs = {Axiom.COMMUTATION: (Ladder, Pauli), Axiom.EVOLUTION: (Propagator,)}
        self._proof = Proof(axioms=tuple(x for x, kinds in needs.items() if whole.has(*kinds)))

    @property
    def proof(self) -> Proof:
        """What has been relied on so far."""
        return self._expansion.proof + self._proof

    def words(self, expr: sp.Expr, known: Assumptions) -> Iterator[Word]:
        """Words in canonical order that add up to `expr`. Their weights may hold traces."""
        if expr.has(Shorthand) and not expr.has(NormalOrdered, *BINDERS):
            # Brackets of polynomials are multiplied out much faster than those of words.
            traces = expr.atoms(PartialTrace)
            expr = expr.xreplace({x: self._polynomial(x, known) for x in sp.ordered(traces)})
        for raw in self._expansion.words(expr, known):
            words = [Word(raw.weight)]
            for letter in raw.letters:
                inside = raw.weight.inside(known)
                words = [x * y for y in self._reduced(letter, inside) for x in words]
            for word in words:
                yield from self._arranged(word)

    def terms(self, weight: Summand, known: Assumptions) -> Iterator[Summand]:
        """Terms without traces or matrix elements that add up to `weight`."""
        factors = list(sp.Mul.make_args(weight.value))
        pending = next((factor for factor in factors if factor.has(Node)), None)
        if pending is None:
            yield weight
            return
        factors.remove(pending)
        rest = Summand(sp.Mul(*factors), weight.indices, weight.bounds, weight.equations)
        for part in self._remembered(pending, rest.inside(known)):
            yield from self.terms(rest * part, known)

    def value(self, expr: sp.Basic, known: Assumptions) -> sp.Basic:
        """`expr` with a value in place of each trace and matrix element."""
        if isinstance(expr, Trace | MatrixElement):
            terms = self._closed_terms(self.terms(Summand(expr), known), known)
            return sp.Add(*(as_sums(term, known) for term in terms))
        if isinstance(expr, Node):
            raise UnsupportedError(f"cannot evaluate a function of the operator {expr}")
        inside = NO_ASSUMPTIONS if isinstance(expr, (*BINDERS, sp.Derivative, sp.Subs)) else known
        return with_arguments(expr, lambda part: self.value(part, inside))

    def _closed_terms(self, terms: Iterable[Summand], known: Assumptions) -> list[Summand]:
        results = [closed(term, known, self.unknowns) for term in terms]
        self._proof = sum((proof for _, proof in results), self._proof)
        return [term for term, _ in results if term]

    def _arranged(self, word: Word) -> Iterator[Word]:
        return (contracted(x, self.space) for x in arranged(word, self.space, self._moments))

    def _polynomial(self, trace: PartialTrace, known: Assumptions) -> sp.Expr:
        """A partial trace as a polynomial, if it is plainly one, and otherwise as it is."""
        if trace.has(Operator, Ket, Exp, Propagator):
            return trace
        if (trace, known) not in self._polynomials:
            parts = [
                as_sums(term, known) * Block(*word.letters)
                for word in self._reduced(trace, known)
                for term in self.terms(word.weight, known)
            ]
            total = written_out(sp.Add(*parts))
            plain = is_polynomial(total) and not total.has(sp.Sum, sp.Piecewise)
            self._polynomials[trace, known] = total if plain else trace
        return self._polynomials[trace, known]

    def _reduced(self, letter: sp.Expr, known: Assumptions) -> list[Word]:
        if not isinstance(letter, PartialTrace):
            return [Word(letters=(letter,))]
        traced, results = self.space.traced_by(letter), []
        for word in self.words(letter.operand, known):
            letters, modes = flattened(word.letters, traced, self.space)
            results.append(factorised(Word(word.weight, letters), modes, self.space))
            if any(isinstance(x, PartialTrace) for x in results[-1].letters):
                self._use_cyclicity(letters, modes)
        return results

    def _remembered(self, factor: sp.Expr, known: Assumptions) -> list[Summand]:
        """The terms of a factor. Those with indices are made anew, as no two sums may share one."""
        if (factor, known) in self._values:
            return self._values[factor, known]
        terms = [x for part in self._factor(factor, known) for x in self.terms(part, known)]
        if not any(term.indices for term in terms):
            self._values[factor, known] = terms
        return terms

    def _factor(self, factor: sp.Expr, known: Assumptions) -> Iterator[Summand]:
        if isinstance(factor, Trace):
            for word in self.words(factor.operand, known):
                yield from self._trace(word, self.space.traced_by(factor), known)
        elif isinstance(factor, MatrixElement):
            yield from self._element(factor, known)
        elif factor.is_Pow and isinstance(factor.base, Node) and is_short_power(factor):
            rest = factor.base ** (factor.exp - 1)
            yield from (first * rest for first in self._remembered(factor.base, known))
        elif (words := self._expansion.words(factor, known)) != [Word(Summand(factor))]:
            yield from (word.weight for word in words)
        else:
            yield Summand(self.value(factor, known))

    def _element(self, element: MatrixElement, known: Assumptions) -> Iterator[Summand]:
        bra, between, ket = element.args
        for word in self.words(between, known):
            whole = Word(letters=(bra,)) * word * Word(letters=(ket,))
            for part in arranged(whole, self.space, self._moments):
                shorter = contracted(part, self.space)
                if sum(isinstance(x, Ket) for x in part.letters) > 1 and not shorter.letters:
                    yield shorter.weight
                else:
                    yield from (part.weight * x for x in self._bracket(part, known))

    def _bracket(self, word: Word, known: Assumptions) -> list[Summand]:
        bra, *between, ket = word.letters
        basis = isinstance(ket, FockKet) and isinstance(bra, Bra) and isinstance(bra.ket, FockKet)
        if self._moments and not basis and not all(map(is_explicit, word.letters)):
            shorter = contracted(Word(letters=word.letters), self.space)
            if not shorter.letters:
                modes = self.space.modes_for(ket)
                return [Summand(self.unknowns.value(shorter.weight.value, modes))]
        letters = with_evolved_state(word.letters, self.space, cyclic=False)
        inside = word.weight.inside(known)
        terms = self._numbers(self.action.applied(Word(letters=letters), State(), inside))
        return terms if basis else self._closed_terms(terms, inside)

    def _trace(self, word: Word, modes: Modes, known: Assumptions) -> Iterator[Summand]:
        letters, modes = flattened(word.letters, modes, self.space)
        if not self.space.support(*letters) <= modes or not self.space.is_operator(letters):
            raise UnsupportedError(
                f"{written_out(Block(*letters))} is no operator on the modes of its trace"
            )
        explicit = all(map(is_explicit, letters))
        if explicit and unbounded_indices(word.weight, known):
            # The series of operators is summed first: that of their traces may diverge.
            yield from self._over_basis(Word(word.weight, letters), modes, known)
        elif not self._is_connected(letters, modes):
            yield factorised(Word(word.weight, letters), modes, self.space).weight
        elif explicit and not any(starmap(are_inverse, combinations(letters, 2))):
            inside = word.weight.inside(known)
            terms = self._over_basis(Word(letters=letters), modes, inside)
            yield from (word.weight * term for term in self._closed_terms(terms, inside))
        else:
            self._use_cyclicity(letters, modes)
            for part in self._arranged(Word(word.weight, rotated(letters, self.space))):
                if (plain := without_conjugation(part.letters)) is not None:
                    self._proof += Proof.by("Hadamard's lemma")
                    yield part.weight * Trace(plain, sp.Tuple(*self.space.in_order(modes)))
                elif self._is_connected(part.letters, modes):
                    inside = part.weight.inside(known)
                    yield from (part.weight * x for x in self._loop(part.letters, modes, inside))
                else:
                    yield factorised(part, modes, self.space).weight

    def _loop(self, letters: Letters, modes: Modes, known: Assumptions) -> list[Summand]:
        """The trace of a word that neither splits into subsystems nor gets shorter by turning."""
        letters = rotated(letters, self.space)
        if len(letters) == 1 and (trace := trace_of_state(letters[0])) is not None:
            return [Summand(trace)]
        states = [x for x in letters if isinstance(x, Ket | Bra)]
        if len(states) == 2 and all(self.space.support(x) == modes for x in states):
            start = letters.index(states[1])
            bra, *between, ket = letters[start:] + letters[:start]
            if isinstance(bra, Bra) and isinstance(ket, Ket):
                return [Summand(MatrixElement(bra, Block(*between), ket))]
        if self._moments and not all(map(is_explicit, letters)):
            node = Trace(Block(*letters), sp.Tuple(*self.space.in_order(modes)))
            return [Summand(self.unknowns.value(node, node.modes) * self._parity_kept(letters))]
        letters = with_evolved_state(letters, self.space, cyclic=True)
        return self._over_basis(Word(letters=letters), modes, known)

    def _parity_kept(self, letters: Letters) -> sp.Expr:
        """0 if the word is shown to change the parity of the fermions, and otherwise 1."""
        odd = [letter for letter in letters if not self.space.is_even(letter)]
        if not all(map(is_ladder_power, odd)):
            return sp.S.One
        return sp.Integer(parity(sp.Add(*(letter.as_base_exp()[1] for letter in odd))) != -1)

    def _over_basis(self, word: Word, modes: Modes, known: Assumptions) -> list[Summand]:
        return self._numbers(self.action.traced(word, self.space.in_order(modes), State(), known))

    def _numbers(self, states: list[State]) -> list[Summand]:
        if any(state.slots for state in states):
            raise UnsupportedError("a matrix element or a trace leaves some of its modes open")
        self._proof += Proof.by("acting on Fock states", Axiom.COMMUTATION)
        return [state.weight for state in states]

    def _is_connected(self, letters: Letters, modes: Modes) -> bool:
        return (
            self.space.support(*letters) == modes and len(subsystems(letters, self.space)[1]) == 1
        )

    def _use_cyclicity(self, letters: Letters, modes: Modes) -> None:
        require_trace(letters, modes)
        bosons = {mode for mode in modes if mode.species == BOSON}
        plain = all(trace_of_state(x) is not None or is_unitary(x) for x in letters)
        finite_rank = bosons <= self.space.support(*(x for x in letters if isinstance(x, Ket)))
        given = () if plain or finite_rank else (TRACES_EXIST,)
        self._proof += Proof.by("the rules of traces", Axiom.CYCLICITY, given=given)


def is_explicit(letter: sp.Expr) -> bool:
    """Whether the action of a letter on Fock states is known."""
    if isinstance(letter, PartialTrace):
        return all(map(is_explicit, letter.operand.args))
    if isinstance(letter, Exp):
        return bool(rewritten_exponential(letter.args[0]) or mixed_creators(letter.args[0]))
    state = letter.ket if isinstance(letter, Bra) else letter
    return is_ladder_power(letter) or isinstance(state, Diagonal | FockKet | CoherentKet)
