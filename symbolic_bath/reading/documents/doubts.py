"""Why an equation that fails as an identity may still be no slip of its author's."""

import re
from collections.abc import Iterator
from itertools import pairwise

from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.glossary import stands
from symbolic_bath.reading.documents.shapes import (
    fails_typically,
    functions,
    has_only_trivial_roots,
    has_unnamed_modes,
    is_mode_algebra,
    looks_solvable,
    may_be_unnormalised,
    may_need_hypothesis,
    quantities,
    relates_operators,
)
from symbolic_bath.reading.documents.trees import call_parts, mentions
from symbolic_bath.reading.documents.trials import Trial
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.syntax import Tree, core, key
from symbolic_bath.reading.parsing.vocabulary import EQUALITIES, IMPLICATIONS

# Words beside which an equation is a demand, a special case or an approximation.
_CUES = re.compile(
    r"\b(if|when|whenever|unless|provided|conditions?|constraints?|requir\w*|demand\w*|impos\w*|"
    r"solv\w*|solutions? (of|to)|roots?|suppos\w*|assum\w*|setting|choos\w*|"
    r"approx\w*|neglect\w*|ignor\w*|drop\w*|(first|second|lowest|leading)[ -]order|limit|small|"
    r"large|such that|must|naive\w*)\b",
    re.IGNORECASE,
)
# These make a demand on what is arbitrary, but only state the algebra of modes.
_WEAK_CUES = re.compile(r"\b(satisf\w*|obey\w*|commut(e|es|ing))\b", re.IGNORECASE)
_SENTENCE_END = re.compile(r"[.!?]\s")
_ORNATE = frozenset({"mathbb", "mathcal", "mathfrak"})
_LONGEST_SENTENCE = 160


def doubts(claim: Claim, trial: Trial) -> Iterator[str]:
    """The reasons not to accuse a claim that has a counterexample."""
    equation, link = claim.equation, trial.link
    if link.relation.text != "=" and link.unknown:
        yield "it is no identity, and may define a notation"
    if any(IMPLICATIONS.intersection(x.words) for x in equation.statements):
        yield "it is no identity, and is taken as a step of an argument"
    for entry in trial.entries:
        if entry.origin and not claim.glossary.is_firm(entry, equation):
            meaning = f"{entry.definition.key} is as at {entry.origin.name}"
            yield f"it fails if {meaning}, but that may not be meant here"
    if trial.is_solved:
        if new := _unexplained(trial):
            yield f"it is no identity, and is taken as a definition of {', '.join(sorted(new))}"
    elif _is_restated(claim, trial):
        yield "it differs from what this name stood for, and is taken as a new definition"
    elif _may_constrain(claim, trial):
        yield "it is no identity, and is taken as a constraint or a definition"
    elif link.unknown:
        yield from _about_the_names(claim, trial)
    if link.unknown:
        yield from _from_the_text(claim, trial)
        if not fails_typically(trial.sides, link.unknown):
            yield "it fails only for some signs, orders or small values of undeclared symbols"


def is_remark(statement: Statement) -> bool:
    """Whether a statement is no equality, or gives a range such as j = 1, ..., N."""
    is_range = any(side.kind == "list" for side in statement.sides)
    return is_range or EQUALITIES.isdisjoint(sign.text for sign in statement.relations)


def _unexplained(trial: Trial) -> set[str]:
    """The undeclared names and the functions on one side only, as in a(t) = μ(t) a + ν(t) b."""
    left, right = map(quantities, trial.sides)
    return (left ^ right) & trial.link.unknown | functions(trial.sides[1]) - left


def _is_restated(claim: Claim, trial: Trial) -> bool:
    """Whether a side is just a name, to which the equation may give a new meaning."""
    for side in claim.sides:
        name, _ = call_parts(side) or (None, ())
        if name is None or claim.equation.scope.is_mode(name) or key(name) in ("i", "e", "pi"):
            continue
        if entry := claim.meaning(name):
            if not stands(entry, claim.equation):
                return True
        elif trial.link.unknown and side is claim.statement.sides[0]:
            return True
    return False


def _may_constrain(claim: Claim, trial: Trial) -> bool:
    """Whether the equation looks like a demand on what it leaves open."""
    verdict, unknown = trial.link.verdict, trial.link.unknown
    gap = verdict.difference
    if gap is not None and (
        not quantities(gap) or 0 in trial.sides and has_only_trivial_roots(gap)
    ):
        return False
    name, _ = call_parts(claim.statement.sides[0]) or (None, ())
    if not unknown and (relates_operators(trial.sides) or name and claim.meaning(name)):
        return False
    is_lone = len(claim.statement.sides) == 2 and not trial.entries
    left, right = map(quantities, trial.sides)
    return left != right or is_lone and looks_solvable(trial.sides)


def _about_the_names(claim: Claim, trial: Trial) -> Iterator[str]:
    """Undeclared operators may be related to each other, or be other than they seem."""
    unknown = trial.link.unknown
    left, right = (set(modes_of(side)) for side in trial.sides)
    letters = {spelling.partition("_")[0] for spelling in unknown}
    undeclared = any(mode.name.partition("_")[0] in letters for mode in left ^ right)
    if undeclared and left - right and right - left:
        yield "it is no identity, and may relate one mode to another"
    if len(left | right) == 1 and any(x.is_Integer for mode in left | right for x in mode.index):
        yield "it fails for a mode, but the subscript may name a quadrature"
    if may_need_hypothesis(trial.sides):
        yield "it does not hold for all operators, but these may be special"
    if has_unnamed_modes(trial.sides):
        yield "it fails for states of several bosons, but the labels may mean something else"
    if may_be_unnormalised(trial.sides, unknown):
        yield "it fails for normalised coherent states, but these may not be normalised"
    neighbours = {
        (key(x), key(y)) for x, y in _neighbours(*claim.sides) if x.kind == y.kind == "name"
    }
    numbers = unknown & set(map(str, trial.sides.free_symbols))
    for x, y in sorted(neighbours):
        if x < y and (y, x) in neighbours and {x, y} <= numbers:
            yield f"it fails if {x} and {y} commute, but they are written in both orders"
    bodies = (entry.definition.body for entry in trial.entries)
    for name in filter(lambda x: key(x) in unknown, _notations(*claim.sides, *bodies)):
        yield f"it fails if {key(name)} is a number, but that may be a notation"
    for spelling in sorted(unknown):
        if "_" in spelling and claim.glossary.is_defined_anywhere(spelling):
            yield f"it is no identity, but {spelling} is defined elsewhere"


def _notations(*trees: Tree) -> Iterator[Tree]:
    """The letters that may be no factors: the Δ of Δt, the E of E[x], and those in other fonts."""
    for node in (node for tree in trees for node in tree.walk()):
        if node.kind == "name" and _ORNATE.intersection(node.marks):
            yield node
    for first, second in _neighbours(*trees):
        is_change = first.text in ("Delta", "delta", "d") and core(second).kind == "name"
        is_functional = first.text.isupper() and second.text == "[]" and not second.children[1:]
        if first.kind == "name" and (is_change and not first.sub or is_functional):
            yield first


def _neighbours(*trees: Tree) -> Iterator[tuple[Tree, Tree]]:
    """The factors that stand side by side."""
    for node in (node for tree in trees for node in tree.walk() if node.kind == "product"):
        yield from pairwise(node.children)


def _from_the_text(claim: Claim, trial: Trial) -> Iterator[str]:
    equation = claim.equation
    before = _SENTENCE_END.split(equation.display.before[-_LONGEST_SENTENCE:].rstrip(" ."))[-1]
    after = _SENTENCE_END.split(equation.display.after[:_LONGEST_SENTENCE])[0]
    goes_on = bool(re.match(r"\s*[a-z,]", after))
    sentence = f"{before} {after * goes_on}"
    weak = None if is_mode_algebra(trial.sides) else _WEAK_CUES.search(sentence)
    if cue := _CUES.search(sentence) or weak:
        yield f"it is no identity, but the text says '{cue[0]}'"
    used = quantities(trial.sides) & trial.link.unknown
    remarks = [x for x in equation.statements if x is not claim.statement and is_remark(x)]
    for statement in (*equation.inline[-4:], *equation.following[:2], *remarks):
        named = used & {key(name) for name in mentions(*statement.sides)}
        if named and statement.relations and not claim.glossary.is_entered(statement):
            yield f"it is no identity, but the text restricts {min(named)}"
