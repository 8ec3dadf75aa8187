"""What is wrong with an equation before any computing: brackets, indices, undefined operators."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from symbolic_bath.reading.documents.equations import Equation
from symbolic_bath.reading.documents.glossary import Glossary
from symbolic_bath.reading.documents.states import state_parts
from symbolic_bath.reading.documents.trees import indices_of, mentions, summed_indices
from symbolic_bath.reading.parsing.faults import UnbalancedError
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.syntax import Tree, key, stem
from symbolic_bath.reading.parsing.vocabulary import BARS, SYNONYMS

_NEARBY = 6
# Operators that need no introduction.
_UNDERSTOOD = frozenset("1 I Ibb 1bb n N D sigma a b x p q H U".split())
_LABEL = r"[^|()\[\]+=-]{1,40}"
_ROUND_STATE = re.compile(rf"\|{_LABEL}\)|\({_LABEL}\|")
_ABSOLUTE = re.compile(rf"\|{_LABEL}\||\\langle[^|]*\||\|[^|]*?\\rangle")
_OPEN_INTERVAL = re.compile(r"\\in(?:\\left)?(?:\]|\[[^\]]*\[)")


def is_bracket_slip(equation: Equation) -> bool:
    """Whether the equation is unreadable because the author left a bracket without a partner."""
    fault = equation.fault
    if not isinstance(fault, UnbalancedError) or fault.at.text not in (*"()[]{}", r"\{", r"\}"):
        return False
    texts = [SYNONYMS.get(token.text, token.text) for token in equation.display.tokens]
    outline = "".join("|" if text in BARS else text for text in texts if text != " ")
    # Brackets need not pair in \left( x \right., in ]0, 1[, in the vector |ρ) and after a \frac
    # that was redefined out of sight.
    is_one_sided = outline.count(r"\left.") != outline.count(r"\right.")
    is_vector = fault.at.text in "()" and _ROUND_STATE.search(_ABSOLUTE.sub("", outline))
    is_option = r"\frac[" in outline
    return not (is_option or is_one_sided or is_vector or _OPEN_INTERVAL.search(outline))


class Proofreader:
    """Finds the slips of a document's equations that were parsed."""

    def __init__(self, equations: Sequence[Equation], glossary: Glossary) -> None:
        self._equations, self._glossary = equations, glossary
        # In how many displays, and stretches of text between them, each name occurs.
        places = [x for equation in equations for x in (equation.statements, equation.inline)]
        places += [equation.following for equation in equations[-1:]]
        self._mentions = Counter(name for place in places for name in _distinct_names(place))

    def slips(self, equation: Equation) -> Iterator[str]:
        for statement in equation.statements:
            if not statement.unsure:
                yield from self._stray_indices(equation, statement)
                yield from self._undefined(equation, statement)

    def _stray_indices(self, equation: Equation, statement: Statement) -> Iterator[str]:
        stated = {key(x) for condition in statement.conditions for x in mentions(*condition.sides)}
        for relation, sides in zip(statement.relations, pairwise(statement.sides), strict=True):
            left, right = map(_free_letters, sides)
            summed = {index: "its sum" for side in sides for index in summed_indices(side)}
            if sides[0] is statement.sides[0] and equation.scope.declarations.kinds:
                summed = self._summed_earlier(equation, sides[0], left) | summed
            for index in sorted((left ^ right) - stated if relation.text == "=" else ()):
                side = sides[index in right]
                if index in summed and _is_variable(index, side):
                    yield f"the summation index {index} stands outside {summed[index]}"

    def _summed_earlier(self, equation: Equation, left: Tree, free: set[str]) -> dict[str, str]:
        """The indices that a recent equation for the same quantity has summed over."""
        recent = self._equations[max(0, equation.number - _NEARBY) : equation.number]
        return {
            index: f"any sum, though {other.name} sums over it"
            for other in recent
            if equation.shares_section(other) and left.kind != "name" and left
            for statement in other.statements
            if statement.sides[0] == left
            for side in statement.sides[1:]
            for index in summed_indices(side) - free - _free_letters(side)
        }

    def _undefined(self, equation: Equation, statement: Statement) -> Iterator[str]:
        scope, names = equation.scope, list(mentions(*statement.sides))
        members = list(mentions(*scope.subsystems.values()))
        families = {stem(x) for x in members if x.sub} - {stem(x) for x in members if not x.sub}
        for name in names:
            if not name.sub and "hat" in name.marks and stem(name) in families:
                yield f"{key(name)} has no index, though it names a family of modes"
        if not scope.declarations.kinds or self._glossary.defines(statement):
            return
        strangers = {key(name): name for name in names if self._is_stranger(name, equation)}
        for spelling, name in strangers.items():
            is_alone = len(strangers) == 1 and sum(key(x) == spelling for x in names) == 1
            if is_alone and self._mentions[spelling] == 1 and stem(name) not in _UNDERSTOOD:
                yield f"the operator {spelling} is undefined, and occurs nowhere else"

    def _is_stranger(self, name: Tree, equation: Equation) -> bool:
        """Whether a name is plainly an operator, and is neither declared nor defined."""
        scope = equation.scope
        if scope.is_state(name):
            is_known = state_parts(name, scope) is not None
        else:
            is_known = "hat" not in name.marks or scope.declares(name)
        is_known |= bool(self._glossary.meaning(name, equation, name.at))
        return not is_known and not self._glossary.is_defined_anywhere(key(name))


def _free_letters(tree: Tree, bound: frozenset[str] = frozenset()) -> set[str]:
    """The names that stand outside their sums, also as subscripts."""
    own = {key(tree)} - bound if tree.kind == "name" else set()
    return own.union(*(_free_letters(child, bound | indices_of(tree)) for child in tree.children))


def _distinct_names(statements: Sequence[Statement]) -> set[str]:
    return {key(x) for statement in statements for x in mentions(*statement.trees())}


def _is_variable(index: str, side: Tree) -> bool:
    """Whether a letter counts in a side, and is not just a label or the n of ⟨n⟩."""
    if side.kind == "name":
        return key(side) == index and not side.marks or _is_variable(index, side.sup)
    if side.kind == "big" and index in indices_of(side) or side.kind == "mean":
        return False
    if side.kind == "add" and any(index in summed_indices(term) for term in side.children):
        # In Σ x_k + y_k the author may have meant the sum to go on.
        first = next(i for i, term in enumerate(side.children) if index in summed_indices(term))
        return any(_is_variable(index, term) for term in side.children[: first + 1])
    return index != "i" and any(_is_variable(index, child) for child in side.children)
