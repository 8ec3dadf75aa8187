"""Why an equation that fails as an identity may still be no slip of its author's."""

import re
from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.algebra.node import Node
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.algebra.states import NamedKet
from symbolic_bath.reading.documents.claims import Claim
from symbolic_bath.reading.documents.glossary import stands
from symbolic_bath.reading.documents.trees import call_parts, mentions
from symbolic_bath.reading.documents.trials import Trial
from symbolic_bath.reading.layout import Statement
from symbolic_bath.reading.syntax import Tree, key
from symbolic_bath.reading.vocabulary import IMPLICATIONS

# Words after which an equation is a demand, a special case or an approximation.
_CUES = re.compile(
    r"\b(if|when|whenever|unless|provided|conditions?|constraints?|requir\w*|demand\w*|impos\w*|"
    r"solv\w*|solutions? (of|to)|roots?|satisf\w*|obey\w*|suppos\w*|assum\w*|setting|choos\w*|"
    r"approx\w*|neglect\w*|ignor\w*|drop\w*|(first|second|lowest|leading)[ -]order|limit|small|"
    r"large|such that|must|wrong\w*|false|incorrect\w*|naive\w*|erroneous\w*)\b",
    re.IGNORECASE,
)
_WORDS = 160
CONSTRAINT = "it is no identity, and is taken as a constraint or a definition"


def doubts(claim: Claim, trial: Trial) -> Iterator[str]:
    """The reasons not to accuse a claim that has a counterexample."""
    statement, equation = claim.statement, claim.equation
    if statement.relations[claim.place].text != "=" and trial.link.unknown:
        yield "it is no identity, and may define a notation"
    if IMPLICATIONS.intersection(statement.words) or _implies(claim):
        yield "it is no identity, and is taken as a step of an argument"
    for entry in trial.entries:
        if not claim.glossary.is_firm(entry, equation):
            yield f"it fails if {entry.definition.key} has the meaning given at {entry.origin and entry.origin.name}, which is not its only one"
    if trial.is_solved:
        return
    if _is_restated(claim, trial):
        yield "it differs from what this name stood for, and is taken as a new definition"
    if _may_constrain(claim, trial):
        yield CONSTRAINT
    if trial.link.unknown:
        yield from _doubts_from_the_text(claim, trial)


def quantities(side: sp.Expr) -> set[str]:
    """The names of the numbers, functions, operators and vectors that a side leaves open."""
    named = (str(x.func) for x in side.atoms(AppliedUndef))
    arbitrary = (x.name for x in side.atoms(Operator))
    vectors = (str(x.labels[0]) for x in side.atoms(NamedKet))
    return {*map(str, side.free_symbols), *named, *arbitrary, *vectors}


def _implies(claim: Claim) -> bool:
    """Whether something is said to follow from this statement, which is then a premise."""
    return any(IMPLICATIONS.intersection(x.words) for x in claim.equation.statements)


def _is_restated(claim: Claim, trial: Trial) -> bool:
    """Whether a side is just a name, to which the equation may give a new meaning."""
    for side in claim.sides:
        if (called := call_parts(side)) and claim.equation.scope.is_mode(called[0]):
            continue
        if called and key(called[0]) not in ("i", "e", "pi"):
            entry = claim.meaning(called[0])
            if entry and not stands(entry, claim.equation):
                return True
            if not entry and trial.link.unknown and side is claim.statement.sides[0]:
                return True
    return False


def _may_constrain(claim: Claim, trial: Trial) -> bool:
    """Whether some choice of what is left open could make the equation true."""
    verdict = trial.link.verdict
    lhs, rhs = verdict.lhs, verdict.rhs
    assert lhs is not None and rhs is not None
    left, right = quantities(lhs), quantities(rhs)
    if trial.link.unknown and modes_of(lhs) and modes_of(rhs) and modes_of(lhs) != modes_of(rhs):
        undeclared = {mode.name for mode in set(modes_of(lhs)) ^ set(modes_of(rhs))}
        if undeclared & {name.partition("_")[0] for name in trial.link.unknown}:
            return True
    if verdict.difference is not None and not quantities(verdict.difference):
        return False
    if left == right:
        return False
    shares_operator = bool(lhs.atoms(Operator) & rhs.atoms(Operator))
    return bool(trial.link.unknown) or not (shares_operator or _is_about_a_definition(claim))


def _is_about_a_definition(claim: Claim) -> bool:
    """Whether the chain says what a defined name equals."""
    called = call_parts(claim.statement.sides[0])
    return bool(called and claim.meaning(called[0]))


def _doubts_from_the_text(claim: Claim, trial: Trial) -> Iterator[str]:
    equation, verdict = claim.equation, trial.link.verdict
    sides = sp.Tuple(verdict.lhs, verdict.rhs)
    sentence = re.split(r"[.!?]\s", equation.display.before[-_WORDS:].rstrip(" ."))[-1]
    rest = re.split(r"[.!?]\s", equation.display.after[:_WORDS])[0]
    is_same_sentence = bool(re.match(r"\s*[a-z,]", rest))
    if cue := _CUES.search(f"{sentence} {rest * is_same_sentence}"):
        yield f"it is no identity, but the text says '{cue[0]}'"
    for spelling in sorted(trial.link.unknown):
        if claim.glossary.is_defined_anywhere(spelling) and "_" in spelling:
            yield f"it is no identity, but {spelling} is defined elsewhere"
    if len(modes := modes_of(sides)) == 1 and any(x.is_Integer for x in modes[0].index):
        yield f"it fails if {modes[0]} is a mode, but that may name a quadrature"
    used = {key(name) for name in mentions(*claim.sides)} & trial.link.unknown
    others = [x for x in equation.statements if x is not claim.statement and is_remark(x)]
    for statement in (*equation.inline[-4:], *equation.following[:2], *others):
        if statement.relations and not claim.glossary.is_entered(statement):
            if named := used & {key(name) for name in mentions(*statement.sides)}:
                if not sides.has(Node) or named - {mode.name for mode in modes_of(sides)}:
                    yield f"it is no identity, but the text restricts {min(named)}"


def is_remark(statement: Statement) -> bool:
    """Whether a statement is no equality, or gives a range such as j = 1, ..., N."""
    is_range = any(_is_list(side) for side in statement.sides)
    return is_range or not any(x.text in ("=", r"\equiv", ":=", "=:") for x in statement.relations)


def _is_list(side: Tree) -> bool:
    return side.kind == "list"
