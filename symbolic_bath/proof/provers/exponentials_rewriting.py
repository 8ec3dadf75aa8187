"""The rules for exponentials, applied everywhere in a claim: in powers, sums, traces and states."""

from contextlib import suppress
from itertools import groupby, takewhile

import sympy as sp

from symbolic_bath.algebra.compounds import (
    Exp,
    NormalOrdered,
    Propagator,
    Shorthand,
)
from symbolic_bath.algebra.dynamics.exponential_products import inverse
from symbolic_bath.algebra.dynamics.exponential_words import Gatherer, Word, Words, written
from symbolic_bath.algebra.dynamics.exponentials import WAVES, Exponentials, in_exponentials
from symbolic_bath.algebra.dynamics.exponents import total
from symbolic_bath.algebra.dynamics.propagators import antihermitian_part, propagator_exponents
from symbolic_bath.algebra.modes import BOSON, modes_of, sorted_modes
from symbolic_bath.algebra.node import Dagger, Node, adjoint
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, Raise
from symbolic_bath.algebra.polynomials.words import word_terms
from symbolic_bath.algebra.states import Bra, CoherentKet, FockKet, Ket, MatrixElement, Trace
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom, Proof
from symbolic_bath.scalars.integrals import definite_integral
from symbolic_bath.scalars.signs import NONNEGATIVE, POSITIVE

_ELEMENTARY = (sp.log, sp.tan, sp.tanh, sp.coth, sp.atan, sp.atanh)
_TIME = sp.Dummy("t", real=True)
_SIGNED_TIMES = {
    POSITIVE: sp.Dummy("t", positive=True),
    NONNEGATIVE: sp.Dummy("t", nonnegative=True),
}


def has_exponentials(expr: sp.Expr) -> bool:
    """Whether these rules have anything to work on."""
    calculus = [
        *expr.atoms(*WAVES, sp.Integral),
        *filter(_is_function_of_spins, sp.preorder_traversal(expr)),
    ]
    return expr.has(Exp, Propagator) or any(not part.is_commutative for part in calculus)


def _is_function_of_spins(expr: sp.Basic) -> bool:
    """Whether this is a root or an elementary function of spins or fermions."""
    root = expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer
    return bool(
        (root or isinstance(expr, _ELEMENTARY))
        and not expr.is_commutative
        and not expr.has(Operator)
        and all(mode.species != BOSON for mode in modes_of(expr))
    )


class Simplifier:
    """Rewrites one claim into an equal one, wherever none of `poles` vanishes."""

    def __init__(self, assumptions: Assumptions) -> None:
        self._rules = Exponentials(assumptions)
        self._gatherer = Gatherer(self._rules)
        self.poles = self._rules.poles
        self.proof = Proof()
        self.has_changed = False

    def words(self, claim: sp.Expr) -> Words:
        """The claim in the normal form of `Gatherer`."""
        words = self._words(claim)
        known = self._rules.assumptions
        self.has_changed = word_terms(claim, known) != word_terms(written(words), known)
        self.proof += Proof.by("the algebra of exponentials", Axiom.COMMUTATION)
        return words

    def _words(self, expr: sp.Expr) -> Words:
        words = self._gatherer.gathered(self._inside(expr))
        if any(isinstance(x, Bra) for word in words for x in word) and _has_exponential(words):
            # Exponentials act on bras as their adjoints do on kets.
            mirrored = self._gatherer.gathered(adjoint(written(words)))
            words = self._gatherer.gathered(adjoint(written(mirrored)))
        return words

    def _simplified(self, expr: sp.Expr) -> sp.Expr:
        return written(self._words(expr)) if has_exponentials(expr) else expr

    def _inside(self, expr: sp.Expr) -> sp.Expr:
        """`expr` with each of its letters, and each scalar, in its simplest form."""
        if isinstance(expr, NormalOrdered | Ladder) or not expr.has(Node):
            return expr
        # A fact about a variable does not hold while that variable runs.
        if any(fact.has(*getattr(expr, "variables", ())) for fact in self._rules.assumptions.facts):
            return expr
        if expr.is_Mul:
            return self._commuted(sp.Mul(*map(self._inside, _with_states_joined(expr.args))))
        if expr.is_Add:
            return with_arguments(expr, self._inside)
        if isinstance(expr, Shorthand):
            return self._inside(expr.written_out())
        if isinstance(expr, Ket | Bra):
            return _from_vacuum(expr)
        if isinstance(expr, Propagator | Dagger):
            return self._of_adjoint_or_propagator(expr)
        if isinstance(expr, Trace | MatrixElement | sp.Sum | sp.Integral):
            return self._of_container(expr) if has_exponentials(expr) else expr
        if _is_function_of_spins(expr):
            argument, *rest = expr.args
            closed = self._rules.two_valued(
                lambda x: expr.func(x, *rest), self._simplified(argument)
            )
            return self._in_arguments(expr) if closed is None else closed
        if expr.is_Pow and not expr.base.is_commutative:
            return self._of_power(*expr.args)
        if (waves := in_exponentials(expr)) is not None:
            return self._inside(waves)
        if isinstance(expr, Exp):
            left, core, right = self._similarity(self._simplified(expr.args[0]))
            return left * (sp.exp(core) if core.is_commutative else Exp(core)) * right
        return self._in_arguments(expr)

    def _commuted(self, product: sp.Expr) -> sp.Expr:
        """Exponentials pass the factors with which they commute, before these are taken apart."""
        factors: list[sp.Expr] = []
        for factor in sp.Mul.make_args(product):
            place = len(factors)
            if isinstance(factor, Exp):
                free = list(takewhile(lambda x: not x.has(Exp, Ket), reversed(factors)))
                for start in range(place - len(free), place):
                    if self._rules.commute(sp.Mul(*factors[start:]), factor.args[0]):
                        place = start
                        break
            factors.insert(place, factor)
        return sp.Mul(*factors)

    def _in_arguments(self, expr: sp.Basic) -> sp.Basic:
        return with_arguments(expr, lambda x: self._simplified(x) if isinstance(x, sp.Expr) else x)

    def _of_power(self, base: sp.Expr, power: sp.Expr) -> sp.Expr:
        if power.is_Integer and power > 0:
            return self._inside(base) ** power
        base = self._simplified(base)
        factors = sp.Mul.make_args(base)
        if power.is_integer and sum(not x.is_commutative for x in factors) == 1:
            return sp.Mul(*(_whole_power(x, power) for x in factors))
        if power.is_Integer and all(x.is_commutative or isinstance(x, Exp) for x in factors):
            return sp.Mul(*(_whole_power(x, sp.S.NegativeOne) for x in factors[::-1])) ** -power
        left, core, right = self._similarity(base)
        return left * core**power * right

    def _similarity(self, expr: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """(G, Y, G⁻¹) with `expr` = G Y G⁻¹, so that f(expr) = G f(Y) G⁻¹. G may be 1."""
        terms = word_terms(expr, self._rules.assumptions) if expr.has(Operator) else []
        ends = {(word[0], word[-1]) if len(word) > 2 else None for word, _ in terms}
        if len(ends) == 1 and (pair := ends.pop()) and self._are_inverse(*pair):
            return pair[0], written({word[1:-1]: x for word, x in terms}), pair[1]
        return sp.S.One, expr, sp.S.One

    def _are_inverse(self, left: sp.Expr, right: sp.Expr) -> bool:
        if isinstance(left, Exp) and isinstance(right, Exp):
            return not self._rules.terms(left.args[0] + right.args[0])
        return not any(self._rules.terms(x * y - 1) for x, y in ((left, right), (right, left)))

    def _of_adjoint_or_propagator(self, expr: Propagator | Dagger) -> sp.Expr:
        inner = expr.args[0] if isinstance(expr, Dagger) else expr
        if not isinstance(inner, Propagator):
            return adjoint(self._inside(inner))
        hamiltonian = self._simplified(inner.hamiltonian(_TIME))
        if not hamiltonian.has(Operator) and antihermitian_part(hamiltonian) != 0:
            raise UnsupportedError(f"the Hamiltonian of {inner} is not shown to be Hermitian")
        # Facts about the final time say nothing of earlier ones, but its sign carries over.
        time = _SIGNED_TIMES.get(self._rules.assumptions.signs(inner.time), _TIME)
        with suppress(UnsupportedError):
            run, poles = propagator_exponents(
                hamiltonian.xreplace({_TIME: time}), time, self._rules.assumptions
            )
            self.poles |= {substituted(pole, {time: inner.time}) for pole in poles}
            self.proof += Proof.by("the Schrödinger equation", Axiom.EVOLUTION)
            run = run if inner is expr else inverse(run)
            return sp.Mul(*(Exp(substituted(x, {time: inner.time})) for x in run))
        return expr

    def _of_container(self, expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, Trace):
            return self._of_trace(expr)
        if isinstance(expr, MatrixElement):
            return self._of_element(expr)
        body = self._simplified(expr.function)
        if isinstance(expr, sp.Integral) and [len(limit) for limit in expr.limits] == [3]:
            s, lower, upper = expr.limits[0]
            terms = self._rules.terms(body).items()
            if not any(s in word.free_symbols for word, _ in terms) and not body.is_commutative:
                known = self._rules.assumptions
                areas = ((w, definite_integral(x, s, lower, upper, known)) for w, x in terms)
                return self._rules.noting_poles(total(areas))
        return expr.func(body, *expr.limits)

    def _of_trace(self, trace: Trace) -> sp.Expr:
        operand = self._simplified(trace.operand)
        if operand.has(Exp):
            words = word_terms(self._inside(trace.operand), self._rules.assumptions)
            turned = self._simplified(sp.Add(*(sp.Mul(x, *_rotated(word)) for word, x in words)))
            if turned.count(Exp) < operand.count(Exp):
                self.proof += Proof(axioms=(Axiom.CYCLICITY,))
                operand = turned
        return Trace(operand, trace.args[1]) if operand != 0 else operand

    def _of_element(self, element: MatrixElement) -> sp.Expr:
        bra, between, ket = element.args
        between = self._simplified(between)
        if between.has(Exp):
            words = self._words(bra * between * ket)
            closed = all(isinstance(w[0], Bra) and isinstance(w[-1], Ket) for w in words)
            if closed and not _has_exponential(words):
                parts = (
                    (MatrixElement(w[0], sp.Mul(*w[1:-1]), w[-1]), x) for w, x in words.items()
                )
                return total(parts)
        return MatrixElement(bra, between, ket)


def _has_exponential(words: Words) -> bool:
    return any(isinstance(letter, Exp) for word in words for letter in word)


def _whole_power(factor: sp.Expr, power: sp.Expr) -> sp.Expr:
    return Exp(power * factor.args[0]) if isinstance(factor, Exp) else factor**power


def _rotated(word: Word) -> Word:
    """The word turned so that it ends with its last factor that no exponential can pass."""
    movable = [isinstance(x, Exp | Ladder) for x in word]
    cut = len(word) - movable[::-1].index(False) if not all(movable) else len(word) - 1
    return word[cut:] + word[:cut]


def _is_bosonic(state: sp.Expr) -> bool:
    return (
        isinstance(state, FockKet | CoherentKet)
        and bool(state.modes)
        and all(mode.species == BOSON for mode in state.modes)
    )


def _from_vacuum(*states: sp.Expr) -> sp.Expr:
    """Kets of different bosons as one Fock state, displaced where they are coherent."""
    if isinstance(states[0], Bra):
        return adjoint(_from_vacuum(*(bra.ket for bra in states)))
    modes = [mode for state in states for mode in state.modes]
    if not all(map(_is_bosonic, states)) or len(set(modes)) < len(modes):
        return sp.Mul(*states)
    labels, displacement = {}, sp.S.Zero
    for state in states:
        for mode, label in zip(state.modes, state.labels, strict=True):
            labels[mode] = label if isinstance(state, FockKet) else sp.S.Zero
            if isinstance(state, CoherentKet):
                displacement += label * Raise(mode) - sp.conjugate(label) * Lower(mode)
    order = sorted_modes(labels)
    ket = FockKet(sp.Tuple(*order), sp.Tuple(*(labels[mode] for mode in order)))
    return ket if displacement == 0 else Exp(displacement) * ket


def _with_states_joined(factors: tuple[sp.Expr, ...]) -> list[sp.Expr]:
    joined: list[sp.Expr] = []
    for bosonic, group in groupby(factors, _is_bosonic):
        members = list(group)
        joined += sp.Mul.make_args(_from_vacuum(*members)) if bosonic else members
    return joined
