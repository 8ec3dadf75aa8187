"""Words in a canonical order, with the neighbours joined that have a rule."""

from collections.abc import Iterator

import sympy as sp

from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.fock.space import Space
from symbolic_bath.algebra.fock.summands import Summand, new_index
from symbolic_bath.algebra.fock.words import (
    Block,
    Letters,
    Word,
    are_inverse,
    is_ladder_power,
    polynomial_words,
)
from symbolic_bath.algebra.modes import BOSON, FERMION
from symbolic_bath.algebra.operators import Lower, Operator, Raise
from symbolic_bath.algebra.polynomials.letters import Letter
from symbolic_bath.algebra.states import Bra, CoherentKet, Ket, MatrixElement
from symbolic_bath.scalars.domains import is_integer


def arranged(word: Word, space: Space, normally: bool) -> Iterator[Word]:
    """Words in canonical order that add up to `word`; `normally`, with creators moved left."""
    letters = word.letters
    for right in range(1, len(letters)):
        sign = sp.S.One
        for left in reversed(range(right)):
            if (joined := _joined(letters[left], letters[right], normally)) is not None:
                head = Word(word.weight * sign, letters[:left])
                tail = Word(letters=letters[left + 1 : right] + letters[right + 1 :])
                for middle in joined:
                    yield from arranged(head * middle * tail, space, normally)
                return
            if (step := space.exchange_sign(letters[left], letters[right])) is None:
                break
            sign *= step
    yield _sorted(word, space)


def contracted(word: Word, space: Space) -> Word:
    """The word with each closed run ⟨…|…|…⟩ moved into its weight, as a `MatrixElement`."""
    letters = word.letters
    states = [place for place, letter in enumerate(letters) if isinstance(letter, Bra | Ket)]
    for start, end in zip(states, states[1:], strict=False):
        bra, *between, ket = letters[start : end + 1]
        closed = isinstance(bra, Bra) and isinstance(ket, Ket)
        if closed and space.support(bra) == space.support(ket) >= space.support(*between):
            weight = word.weight * MatrixElement(bra, Block(*between), ket)
            return contracted(Word(weight, letters[:start] + letters[end + 1 :]), space)
    return word


def moved_to_front(letters: Letters, place: int, space: Space) -> sp.Expr | None:
    """The sign for moving a letter past all before it, or None if one of them blocks it."""
    signs = [space.exchange_sign(letter, letters[place]) for letter in letters[:place]]
    return None if any(sign is None for sign in signs) else sp.Mul(*signs)


def _sorted(word: Word, space: Space) -> Word:
    rest, done, weight = word.letters, [], word.weight
    while rest:
        for place in sorted(range(len(rest)), key=[_rank(x, space) for x in rest].__getitem__):
            if (sign := moved_to_front(rest, place, space)) is not None:
                break
        done.append(rest[place])
        rest, weight = rest[:place] + rest[place + 1 :], weight * sign
    return Word(weight, tuple(done))


def _rank(letter: sp.Expr, space: Space) -> tuple[int, int]:
    """Creators, other letters, annihilators; fermions as in c₁†c₂†c₂c₁."""
    place = min(map(space.whole.index, space.support(letter)), default=0)
    base = letter.as_base_exp()[0]
    if isinstance(base, Lower):
        return 2, -place if base.mode.species == FERMION else place
    return int(not isinstance(base, Raise)), place


def _joined(x: sp.Expr, y: sp.Expr, normally: bool) -> list[Word] | None:
    """The words of xy, if a rule simplifies it."""
    if are_inverse(x, y):
        return [Word()]
    (left, p), (right, q) = x.as_base_exp(), y.as_base_exp()
    if is_ladder_power(x) and is_ladder_power(y) and left.mode == right.mode:
        if left == right:
            room = () if left.mode.species == BOSON else (1 - p - q,)
            return [Word(Summand(bounds=room), _power(left, p + q))]
        return _reordered(left, p, q) if normally and isinstance(left, Lower) else None
    if isinstance(left, Operator) and left == right and is_integer(p) and is_integer(q):
        # ρρ stays a product, whose matrix elements are sums over those of ρ.
        return None if p == q == 1 and not normally else [Word(letters=_power(left, p + q))]
    if (source := source_of(x)) is not None and source == source_of(y):
        return _commuted(x, y)
    if is_ladder_power(x) and isinstance(left, Lower) and _is_coherent_in(y, left):
        return [Word(Summand(y.labels[y.modes.index(left.mode)] ** p), (y,))]
    if is_ladder_power(y) and isinstance(right, Raise) and _is_coherent_bra_in(x, right):
        amplitude = x.ket.labels[x.ket.modes.index(right.mode)]
        return [Word(Summand(sp.conjugate(amplitude) ** q), (x,))]
    return None


def source_of(letter: sp.Expr) -> Operator | None:
    """The arbitrary operator of which a letter is a function, if there is just one."""
    source = Letter.of(letter).source if letter.has(Operator) else None
    return source if isinstance(source, Operator) else None


def _commuted(x: sp.Expr, y: sp.Expr) -> list[Word] | None:
    """Functions of one operator commute, so that their exponentials merge."""
    if isinstance(x, Exp) and isinstance(y, Exp):
        return [Word(letters=(Exp(sp.expand_mul(x.args[0] + y.args[0])),))]
    first, second = ((isinstance(z, Exp), sp.default_sort_key(z.as_base_exp()[0])) for z in (x, y))
    return [Word(letters=(y, x))] if second < first else None


def _is_coherent_in(state: sp.Expr, ladder: sp.Expr) -> bool:
    return isinstance(state, CoherentKet) and ladder.mode in state.modes


def _is_coherent_bra_in(state: sp.Expr, ladder: sp.Expr) -> bool:
    return isinstance(state, Bra) and _is_coherent_in(state.ket, ladder)


def _reordered(lower: Lower, p: sp.Expr, q: sp.Expr) -> list[Word] | None:
    """aᵖ a†ᑫ = Σᵣ C(p, r) C(q, r) r! a†ᑫ⁻ʳ aᵖ⁻ʳ."""
    upper = Raise(lower.mode)
    if p.is_Integer and q.is_Integer:
        return polynomial_words(lower**p * upper**q)
    if lower.mode.species != BOSON:
        return None
    if p.is_Integer or q.is_Integer:
        few = p if p.is_Integer else q
        return [_contracted_pairs(lower, p, q, sp.Integer(r)) for r in range(few + 1)]
    r = new_index("r")
    return [Word(Summand(indices=(r,))) * _contracted_pairs(lower, p, q, r)]


def _contracted_pairs(lower: Lower, p: sp.Expr, q: sp.Expr, r: sp.Expr) -> Word:
    ways = sp.binomial(p, r) * sp.binomial(q, r) * sp.factorial(r)
    letters = _power(Raise(lower.mode), q - r) + _power(lower, p - r)
    return Word(Summand(ways, bounds=(r, p - r, q - r)), letters)


def _power(base: sp.Expr, count: sp.Expr) -> Letters:
    return () if count == 0 else (base**count,)
