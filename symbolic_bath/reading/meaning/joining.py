"""States side by side: tensor products, and the matrix elements that they close."""

from collections.abc import Sequence
from itertools import chain, pairwise

import sympy as sp

from symbolic_bath.algebra.building import element
from symbolic_bath.algebra.states import (
    Bra,
    CoherentKet,
    FockKet,
    Ket,
)
from symbolic_bath.reading.meaning.labels import (
    state_labels,
)
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, combined, factors
from symbolic_bath.reading.parsing.vocabulary import THIN

_STATES = ("ket", "bra")


def of_states(tensor: Tree) -> bool:
    """Whether a tensor product is just a way of writing states side by side."""
    pairs = zip(tensor.children, tensor.children[1:], strict=False)
    sides = [(factors(left)[-1], factors(right)[0]) for left, right in pairs]
    is_single = all(len(factors(part)) == 1 for part in tensor.children[1:])
    return is_single and all(left.kind == right.kind in _STATES for left, right in sides)


def with_states_merged(items: Sequence[Tree]) -> list[Tree]:
    """The factors of a product, with |n⟩|m⟩ as |n, m⟩, and matrix elements taken apart.

    States outside a matrix element join it only if that leaves as many labels on either side:
    they do in ⟨j|⟨k|x|n⟩|m⟩, but not in ⟨k|x|n⟩|m⟩.
    """
    runs = _with_neighbours_merged(_with_subscripts_shared(items))
    pieces: list[Tree] = []
    for place, item in enumerate(runs):
        if item.kind != "bracket":
            pieces.append(item)
            continue
        bra, middle, ket = item.children
        before, after = _neighbour(runs[:place][::-1], bra), _neighbour(runs[place + 1 :], ket)
        is_whole = _count(before) + _count(bra) == _count(ket) + _count(after)
        apart = [] if is_whole or bra.sup or ket.sup else [Tree("mark", r"\cdot", (), item.at)]
        operator = [Tree("group", "{}", (middle,), item.at)] if middle else []
        pieces += [*apart * bool(before), bra, *operator, ket, *apart * bool(after)]
    return _with_neighbours_merged(pieces)


def _with_subscripts_shared(items: Sequence[Tree]) -> list[Tree]:
    """One subscript serves both halves of |0⟩ₐ⟨1|."""
    shared = list(items)
    for place, (ket, bra) in enumerate(pairwise(items)):
        is_dyad = (ket.kind, bra.kind) == _STATES and _count(ket) == _count(bra)
        if is_dyad and not bra.sup and not _neighbour(items[place + 2 :], bra):
            shared[place + 1] = bra.with_children(bra.sub, ket.sup)
    return shared


def _with_neighbours_merged(items: Sequence[Tree]) -> list[Tree]:
    merged: list[Tree] = []
    for item in items:
        if item.kind in _STATES and not item.sup and (last := _neighbour(merged[:-3:-1], item)):
            del merged[-1 if merged[-1] is last else -2 :]
            label = combined("list", [*state_labels(last.sub), *state_labels(item.sub)])
            item = last.with_children(label, EMPTY)
        merged.append(item)
    return merged


def _neighbour(items: Sequence[Tree], state: Tree) -> Tree:
    """The first of the factors, if it is a state of the same kind without a subscript."""
    first = next((item for item in items[:2] if item.text != THIN), EMPTY)
    return first if first.kind == state.kind and not first.sup else EMPTY


def _count(state: Tree) -> int:
    return len(state_labels(state.sub)) if state else 0


def joined(values: Sequence[sp.Expr]) -> sp.Expr:
    """A product, with neighbouring states as one, and each ⟨…|x|…⟩ as a matrix element."""
    merged: list[sp.Expr] = []
    opened = (x.args if x.is_Mul and is_open(x) else [x] for x in values)
    for value in chain.from_iterable(opened):
        both = _side_by_side(merged[-1], value) if merged else None
        merged[len(merged) - (both is not None) :] = [value if both is None else both]
    done: list[sp.Expr] = []
    for value in merged:
        opening = (i for i in reversed(range(len(done))) if is_open(done[i]))
        start = next(opening, None) if isinstance(value, Ket) else None
        if start is not None and isinstance(done[start], Bra):
            done[start:] = [element(done[start], sp.Mul(*done[start + 1 :]), value)]
        else:
            done.append(value)
    return sp.Mul(*done)


def is_open(value: sp.Expr) -> bool:
    """Whether a factor has a ket or a bra left over."""
    return _surplus(value) != 0


def _surplus(value: sp.Expr) -> int:
    if value.is_commutative or not value.has(Ket):
        return 0
    if isinstance(value, Ket | Bra):
        return 1 if isinstance(value, Ket) else -1
    inner = [_surplus(part) for part in value.args if isinstance(part, sp.Expr)]
    return sum(inner) if value.is_Mul else max(inner, key=abs, default=0)


def _side_by_side(left: sp.Expr, right: sp.Expr) -> sp.Expr | None:
    if isinstance(left, Bra) and isinstance(right, Bra):
        ket = _side_by_side(left.ket, right.ket)
        return None if ket is None else Bra(ket)
    alike = type(left) is type(right) and isinstance(left, FockKet | CoherentKet)
    if not alike or set(left.modes) & set(right.modes):
        return None
    return left.func(*(sp.Tuple(*x, *y) for x, y in zip(left.args, right.args, strict=True)))
