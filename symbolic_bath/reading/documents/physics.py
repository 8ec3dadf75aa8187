"""What a density matrix and its master equation must keep: the trace, and Hermiticity."""

import re
from collections.abc import Iterator
from dataclasses import replace

from symbolic_bath.reading.declarations import Declarations
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.states import state_parts
from symbolic_bath.reading.documents.trees import (
    bracketed,
    call_parts,
    indices_of,
    mentions,
    number,
    time_order,
    traced,
)
from symbolic_bath.reading.syntax import (
    EMPTY,
    Tree,
    bare,
    combined,
    core,
    factors,
    key,
    parts,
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
    body = right.map(_one_term)
    if order and (is_declared or _is_lindblad(body, state)) and not _has_free_sum(body):
        known = _with_usual_names(claim, state, body, _JUMPS)
        yield "the trace is not kept", known.with_sides(traced(body), number(0, body))
        # Conjugation is the same for every species.
        known = _with_usual_names(claim, state, body, _JUMPS | dict.fromkeys("ab", "boson"))
        yield "Hermiticity is not kept", known.with_sides(_adjoint(body), body)
    elif not order and (is_declared or _is_mirrored(right)):
        yield "the density matrix is not Hermitian", claim.with_sides(_adjoint(right), right)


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
    return (
        stem(name) in _STATES
        and not name.sup
        and name.sub.text in ("", "S", "s")
        and name.sub.kind in ("empty", "name")
    )


def _adjoint(tree: Tree) -> Tree:
    return Tree("dagger", "", (bracketed(tree),), tree.at)


def _one_term(tree: Tree) -> Tree:
    """A sum over one index of arbitrary terms, as the case in which it has one term."""
    is_sum = tree.kind == "big" and tree.text == "sum" and len(indices_of(tree)) == 1
    return bracketed(tree.children[2]) if is_sum and tree.sub.kind == "name" else tree


def _has_free_sum(tree: Tree) -> bool:
    return any(node.kind == "big" for node in tree.walk())


def _is_lindblad(body: Tree, state: Tree) -> bool:
    """Whether some term is L ρ L†, and none is ρ alone, which L†L = 1 could balance."""
    has_jump = False
    for node in body.walk():
        items = (
            [x for x in factors(node) if not _is_time_argument(x)] if node.kind == "product" else []
        )
        for before, middle, after in zip(items, items[1:], items[2:], strict=False):
            is_state = middle.kind == "name" and key(middle) == key(state)
            has_jump |= is_state and core(before).text == core(after).text != ""
    terms = (
        bare(x.sub if x.kind == "sign" else x)
        for y in body.walk()
        if y.kind == "add"
        for x in y.children
    )
    is_alone = any((call_parts(term) or (EMPTY,))[0] == state.without("dot") for term in terms)
    return has_jump and not is_alone


def _is_time_argument(item: Tree) -> bool:
    return item.kind == "group" and item.text == "()" and item.sub.text == "t"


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


def _is_mirrored(side: Tree) -> bool:
    """Whether a side is a matrix whose mirrored entries are made of the same names."""
    matrix = factors(side)[-1]
    rows = [parts("list", row) for row in matrix.children] if matrix.kind == "matrix" else []
    names = [[{key(x.without("bar")) for x in mentions(cell)} for cell in row] for row in rows]
    is_square = bool(rows) and all(len(row) == len(rows) for row in rows)
    return is_square and names == [list(column) for column in zip(*names, strict=True)]
