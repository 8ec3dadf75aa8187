"""What a density matrix and its master equation must keep: the trace, and Hermiticity."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.states import state_parts
from symbolic_bath.reading.documents.trees import (
    bracketed,
    call_parts,
    free_names,
    indices_of,
    is_letter,
    mentions,
    number,
    time_order,
    traced,
)
from symbolic_bath.reading.meaning.declarations import Declarations, looked_up
from symbolic_bath.reading.meaning.keywords import MODE_KINDS
from symbolic_bath.reading.parsing.syntax import (
    EMPTY,
    Tree,
    bare,
    combined,
    core,
    factors,
    is_round,
    key,
    parts,
    spelled,
    stem,
)

_STATES = ("rho", "varrho")
_JUMPS = dict.fromkeys("LACJ", "operator")
_UNNORMALISED = re.compile(
    r"condition|unnormali|non-?normali|non-?hermitian|no-?jump|counting|tilted|post-?select|"
    r"stochastic|trajector|generali[sz]ed|auxiliar|hierarch",
    re.IGNORECASE,
)


def requirements(claim: Claim) -> Iterator[tuple[str, Claim]]:
    """What the right side must satisfy if the left is a state or its rate of change.

    Each is a claim, with the words for its failure. An equation of motion has two.
    """
    left, right = claim.statement.sides[0], claim.sides[1]
    state, order = _differentiated(left)
    if not state or order > 1 or not _is_density(state, claim):
        return
    scope = claim.equation.scope
    is_declared = scope.is_state(state) or scope.declares(state)
    display = claim.equation.display
    if not is_declared and _UNNORMALISED.search(display.before + display.after):
        return
    if not order:
        if _is_mirrored(right, claim) or is_declared and _is_explicit(right, claim):
            yield "the density matrix is not Hermitian", claim.with_sides(_adjoint(right), right)
        return
    body = right.map(_one_term).map(lambda tree: _without_time(tree, state))
    indices = {index for node in right.walk() for index in indices_of(node)}
    has_one_channel = len(indices) <= 1 and all(node.kind != "big" for node in body.walk())
    if has_one_channel and (is_declared or _is_lindblad(body, state)):
        known = _with_usual_names(claim, state, body, _JUMPS)
        yield "the trace is not kept", known.with_sides(traced(body), number(0, body))
        # Conjugation is the same for every species.
        known = _with_usual_names(claim, state, body, _JUMPS | dict.fromkeys("ab", "boson"))
        yield "Hermiticity is not kept", known.with_sides(_adjoint(body), body)


def is_motion(claim: Claim) -> bool:
    """Whether the claim gives the rate of change of a name about which nothing else is known."""
    name, order = _differentiated(claim.sides[0])
    if claim.place or not order or claim.meaning(name):
        return False
    scope = claim.equation.scope
    is_evolving = scope.is_state(name) or scope.is_mode(name) or key(name) == "U"
    is_restated = any(x.kind == "derivative" or time_order(x) for x in claim.sides[1].walk())
    return not (scope.hamiltonian and is_evolving or is_restated or key(name) in ("t", "e"))


def _differentiated(side: Tree) -> tuple[Tree, int]:
    """The name of which a side is a time derivative, with its order, which may be 0."""
    first, *rest = factors(bare(side)) or [EMPTY]
    if first.kind == "derivative" and len(first.children) == 3 and first.sup.text == "t":
        name, order = _differentiated(first.sub or combined("product", rest))
        is_whole = not (first.sub and rest) and first.children[2].text == "1"
        return (name, order + 1) if name and is_whole else (EMPTY, 0)
    name, _ = call_parts(bare(side)) or (EMPTY, ())
    return name, time_order(name)


def _is_density(name: Tree, claim: Claim) -> bool:
    scope = claim.equation.scope
    if scope.is_state(name):
        found = state_parts(name, scope)
        return found is not None and not found.entry and not name.sup
    if scope.declares(name):
        return scope.declarations.kind(name) == "density" and not name.sup
    return stem(name) in _STATES and not name.sup and spelled(name.sub) in ("", "S", "s")


def _adjoint(tree: Tree) -> Tree:
    return Tree("dagger", "", (bracketed(tree),), tree.at)


def _one_term(tree: Tree) -> Tree:
    """A sum over one index of arbitrary terms, as the case in which it has one term."""
    is_sum = tree.kind == "big" and tree.text == "sum" and len(indices_of(tree)) == 1
    return bracketed(tree.children[2]) if is_sum and tree.sub.kind == "name" else tree


def _without_time(tree: Tree, state: Tree) -> Tree:
    """A product with ρ for ρ(t): the state at one time is just a matrix."""
    if tree.kind != "product":
        return tree
    kept = [
        item
        for before, item in pairwise((EMPTY, *tree.children))
        if not (before.kind == "name" and key(before) == key(state) and _is_now(item))
    ]
    return combined("product", kept)


def _is_now(item: Tree) -> bool:
    return is_round(item) and len(item.children) == 1 and is_letter(item.sub, "t")


def _is_lindblad(body: Tree, state: Tree) -> bool:
    """Whether some term is L ρ L†, and L stands in another term too, as in L†L ρ."""
    letters = Counter(name.text for name in mentions(body))
    for product in (node for node in body.walk() if node.kind == "product"):
        items = [core(x) for x in factors(product) if not _is_now(x)]
        for before, middle, after in zip(items, items[1:], items[2:], strict=False):
            is_state = middle.kind == "name" and key(middle) == key(state)
            if is_state and before.text == after.text and letters[before.text] > 2:
                return True
    return False


def _with_usual_names(claim: Claim, state: Tree, body: Tree, jumps: dict[str, str]) -> Claim:
    """The claim with ρ a state, H Hermitian, and daggered letters of the kinds in `jumps`."""
    scope = claim.equation.scope
    daggered = [core(node) for node in body.walk() if node.kind == "dagger"]
    energies = (x for x in mentions(body) if x.text == "H" and "eff" not in key(x))
    kinds = {key(x): "hermitian" for x in energies if x not in daggered and not scope.declares(x)}
    kinds |= {key(x): jumps[x.text] for x in daggered if x.text in jumps and not scope.declares(x)}
    kinds |= {} if scope.is_state(state) else {key(state): "density"}
    scope = replace(scope, declarations=Declarations(kinds) | scope.declarations, hamiltonian=EMPTY)
    setting = replace(claim.equation.setting, scope=scope)
    return replace(claim, equation=replace(claim.equation, setting=setting))


def _is_mirrored(side: Tree, claim: Claim) -> bool:
    """Whether a side is a matrix whose mirrored entries are made of the same names."""

    def spelling(name: Tree) -> str:
        return stem(name) if claim.equation.scope.is_state(name) else key(name.without("bar"))

    matrix = factors(side)[-1]
    rows = [parts("list", row) for row in matrix.children] if matrix.kind == "matrix" else []
    names = [[set(map(spelling, mentions(cell))) - {"i"} for cell in row] for row in rows]
    is_square = bool(rows) and all(len(row) == len(rows) for row in rows)
    return is_square and names == [list(column) for column in zip(*names, strict=True)]


def _is_explicit(side: Tree, claim: Claim) -> bool:
    """Whether a side is made of declared modes and real numbers, with no free coefficients."""
    declarations = claim.equation.scope.declarations
    kinds = (declarations.kind(x) for x in free_names(side) if key(x) not in ("i", "e", "pi"))
    is_declared = all(kind in (*MODE_KINDS, "number") for kind in kinds)
    is_real = all(looked_up(declarations.domains, x) != "complex" for x in free_names(side))
    return is_declared and is_real and all(x.kind not in ("big", "matrix") for x in side.walk())
