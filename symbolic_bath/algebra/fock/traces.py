"""The rules of traces that need no basis: products of subsystems, nesting and cyclicity."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from symbolic_bath.algebra.compounds import Exp, Propagator
from symbolic_bath.algebra.fock.diagonal import Diagonal
from symbolic_bath.algebra.fock.exponentials import conjugated
from symbolic_bath.algebra.fock.ordering import moved_to_front, source_of
from symbolic_bath.algebra.fock.space import ABSTRACT, Space
from symbolic_bath.algebra.fock.words import Block, Letters, Word, are_inverse, is_ladder_power
from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.operators import DENSITY, UNITARY, Operator
from symbolic_bath.algebra.states import Bra, Ket, PartialTrace, Trace
from symbolic_bath.errors import UnsupportedError

Modes = frozenset[Mode]


def factorised(word: Word, modes: Modes, space: Space) -> Word:
    """The trace of a word over `modes`, as a product over its independent subsystems.

    Full traces go into the weight, and a partial trace gives up the letters that it can.
    """
    idle = modes - space.support(*word.letters)
    if any(mode.species == BOSON for mode in idle):
        raise UnsupportedError("a trace of the identity is infinite, or of unknown dimension")
    sign, groups = subsystems(word.letters, space)
    result = Word(word.weight * sign * 2 ** len(idle))
    for letters in groups:
        support = space.support(*letters)
        traced = sp.Tuple(*space.in_order(support & modes))
        if not traced:
            result *= Word(letters=letters)
        elif support <= modes:
            result = Word(result.weight * Trace(Block(*letters), traced), result.letters)
        else:
            result *= _partial_trace(letters, traced, space)
    return result


def subsystems(letters: Letters, space: Space) -> tuple[sp.Expr, list[Letters]]:
    """A sign and groups of letters on different modes, whose product is the word."""
    sign, groups = sp.S.One, []
    while letters:
        members = [0]
        for member in members:
            members += [
                place
                for place, letter in enumerate(letters)
                if place not in members and space.exchange_sign(letter, letters[member]) is None
            ]
        others = [place for place in range(len(letters)) if place not in members]
        passed = ((x, y) for x in others for y in members if x < y)
        sign *= sp.Mul(*(space.exchange_sign(letters[x], letters[y]) for x, y in passed))
        groups.append(tuple(letters[place] for place in sorted(members)))
        letters = tuple(letters[place] for place in others)
    return sign, groups


def flattened(letters: Letters, modes: Modes, space: Space) -> tuple[Letters, Modes]:
    """Tr_S[x Tr_B y] = Tr_SB[x y], where x does not act on B."""
    for place, letter in enumerate(letters):
        before, after = letters[:place], letters[place + 1 :]
        taken = modes | space.support(*before, *after)
        if isinstance(letter, PartialTrace) and taken.isdisjoint(letter.modes):
            return flattened(before + letter.operand.args + after, modes.union(letter.modes), space)
    return letters, modes


def rotated(letters: Letters, space: Space) -> Letters:
    """The canonical rotation of a word under a full trace. It ends in the state, if it has one."""
    turns = list(_rotations(letters, space))
    rank = max(_cut_rank(turn, space) for turn in turns)
    best = (turn for turn in turns if _cut_rank(turn, space) == rank)
    return min(best, key=lambda turn: [sp.default_sort_key(x) for x in turn])


def without_conjugation(letters: Letters) -> sp.Expr | None:
    """The product with eˣ Y e⁻ˣ worked out, if there is such a run with ladder operators Y."""
    others = [place for place, letter in enumerate(letters) if not is_ladder_power(letter)]
    for start, end in pairwise(others):
        if isinstance(letters[start], Exp) and are_inverse(letters[start], letters[end]):
            image = conjugated(letters[start].args[0], sp.Mul(*letters[start + 1 : end]))
            if image is not None:
                return Block(*letters[:start]) * image * Block(*letters[end + 1 :])
    return None


def with_evolved_state(letters: Letters, space: Space, cyclic: bool) -> Letters:
    """The word with U x U† as one `Block`, where x is a state or U a propagator."""
    for turn in _rotations(letters, space) if cyclic else [letters]:
        for start, opening in enumerate(turn):
            closings = (i for i in range(start + 2, len(turn)) if are_inverse(opening, turn[i]))
            if (end := next(closings, None)) is None:
                continue
            block = Block(*turn[start : end + 1])
            holds_state = any(map(trace_of_state, block.args))
            if (holds_state or isinstance(opening, Propagator)) and not block.has(Ket):
                return (*turn[:start], block, *turn[end + 1 :])
    return letters


def trace_of_state(letter: sp.Expr) -> sp.Expr | None:
    """1 for a density operator, 0 for a derivative of one, and otherwise None."""
    if isinstance(letter, sp.Derivative):
        return None if trace_of_state(letter.expr) is None else sp.S.Zero
    return sp.S.One if isinstance(letter, Operator) and letter.kind == DENSITY else None


def require_trace(letters: Letters, modes: Modes) -> None:
    """Refuse a trace over bosons in which nothing can decay, such as Tr[U a U† a†]."""
    bosons = (mode for mode in modes if mode.species == BOSON and mode != ABSTRACT)
    if any(bosons) and not any(map(_may_decay, letters)):
        raise UnsupportedError(f"the trace of {sp.Mul(*letters)} over bosons is not shown to exist")


def _may_decay(letter: sp.Expr) -> bool:
    outside = letter.replace(Propagator, lambda *_: sp.S.One)
    kinds = {operator.kind for operator in outside.atoms(Operator)}
    return outside.has(Diagonal, Ket) or bool(kinds - {UNITARY})


def _rotations(letters: Letters, space: Space) -> Iterator[Letters]:
    for cut in range(len(letters)):
        if space.is_operator(letters[:cut]):
            yield letters[cut:] + letters[:cut]


def _cut_rank(turn: Letters, space: Space) -> tuple[int, ...]:
    """How well a rotation ends: in a state on many modes, and not between letters that commute."""
    last = turn[-1]
    parts_a_run = source_of(last) is not None and source_of(last) == source_of(turn[0])
    is_state = trace_of_state(last) is not None
    reach = len(space.support(last))
    return not parts_a_run, _may_decay(last), reach, is_state, not is_ladder_power(last)


def _partial_trace(letters: Letters, traced: sp.Tuple, space: Space) -> Word:
    """Letters of the kept modes leave at either end; those of the traced ones go round."""
    modes = set(traced)
    for place, letter in enumerate(letters):
        rest = letters[:place] + letters[place + 1 :]
        kept = modes.isdisjoint(space.support(letter))
        if isinstance(letter, Ket | Bra) and not space.is_even(letter):
            continue
        if kept and (sign := moved_to_front(letters, place, space)) is not None:
            return Word(letters=(letter,)).times(sign) * _partial_trace(rest, traced, space)
        if kept and (sign := moved_to_front(letters[::-1], len(rest) - place, space)) is not None:
            return _partial_trace(rest, traced, space) * Word(letters=(letter,)).times(sign)
    rest, last = letters[:-1], letters[-1]
    inner = space.support(last) <= modes and space.is_even(last) and not last.has(Ket)
    if inner and not space.support(*rest) <= modes:
        return _partial_trace((last, *rest), traced, space)
    return Word(letters=(PartialTrace(Block(*letters), traced),))
