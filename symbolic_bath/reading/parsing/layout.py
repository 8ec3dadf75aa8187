"""From the tokens of a display to its statements: chains of sides, with their conditions."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from symbolic_bath.reading.parsing.cleaning import Cleaner
from symbolic_bath.reading.parsing.faults import MAX_TOKENS, ReadError, ReadLimitError, shallow
from symbolic_bath.reading.parsing.grammar import parse
from symbolic_bath.reading.parsing.nesting import CASES, Item, Nest, nested, place, split
from symbolic_bath.reading.parsing.pieces import Piece, pieces
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree
from symbolic_bath.reading.parsing.tokens import Token
from symbolic_bath.reading.parsing.vocabulary import GAP, IMPLICATIONS, RELATIONS, ROW, THIN

_RESTRICTING = {"for", "if", "when", "whenever", "provided", "assuming", "given", "unless"}
_EXPLAINING = {"where", "with", "since", "using", "such", "here", "let"}
_CLAIMS = RELATIONS - {"<", ">", r"\le", r"\ge", r"\ne", r"\in", r"\notin", r"\ll", r"\gg"}


@dataclass(frozen=True)
class Statement:
    r"""`sides[0] relations[0] sides[1] ...`; a display that opens with `=` has an empty first side.

    `words` is the prose that goes with it ("for", "all", "even", or a `\Rightarrow` before it).
    `unsure` says that its rows could also have been parted into statements in another way.
    """

    sides: tuple[Tree, ...]
    relations: tuple[Token, ...]
    at: Token
    conditions: tuple["Statement", ...] = ()
    words: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    unsure: bool = False

    def trees(self) -> Iterator[Tree]:
        """The sides, and those of the conditions."""
        yield from self.sides
        for condition in self.conditions:
            yield from condition.trees()

    def map(self, change: Callable[[Tree], Tree]) -> "Statement":
        """The statement with `change` applied to each side, also in the conditions."""
        conditions = tuple(condition.map(change) for condition in self.conditions)
        return replace(self, sides=tuple(map(change, self.sides)), conditions=conditions)


def statements(tokens: Sequence[Token], packages: Collection[str] = ()) -> list[Statement]:
    r"""The statements of one display, given its tokens with the macros expanded.

    >>> from symbolic_bath.reading.parsing.tokens import tokenize
    >>> first, second = statements(tokenize(r"a &= b \\ &= c, \\ d &\le e \quad (n > 0)"))
    >>> len(first.sides), second.relations, len(second.conditions)
    (3, (Token('\\le'),), 1)
    """
    if not tokens:
        return []
    if len(tokens) > MAX_TOKENS:
        cause = f"the formula is past the limit of {MAX_TOKENS:,} tokens"
        raise ReadLimitError(cause, tokens[MAX_TOKENS])
    cleaner = Cleaner(packages)
    with shallow(tokens[0]):
        found = _arranged(pieces(_with_systems_opened(nested(cleaner.clean(tokens)))))
    for label in cleaner.labels if found else ():
        earlier = [i for i, statement in enumerate(found) if statement.at.offset <= label.offset]
        owner = earlier[-1] if earlier else 0
        found[owner] = replace(found[owner], labels=(*found[owner].labels, label.text))
    return found


def _with_systems_opened(items: list[Item]) -> list[Item]:
    """A `cases` that is no side of a relation is a system of equations, one to a row."""
    opened: list[Item] = []
    for item in items:
        before = next((old.text for old in reversed(opened) if old.text not in (THIN, "&")), ROW)
        if isinstance(item, Nest) and _is_system(item) and before in {ROW, ",", *IMPLICATIONS}:
            opened += [*item.items, item.at.as_(ROW)]
        else:
            opened.append(item)
    return opened


def _is_system(nest: Nest) -> bool:
    """Whether these are `cases` that open with an equation, rather than with a value."""
    first, *others = split(split(nest.items, ROW)[0], "&")
    is_aligned = any(item.text in RELATIONS for cell in others[:1] for item in cell[:1])
    return nest.text == CASES and (_has(first, RELATIONS) or is_aligned)


def _arranged(found: list[Piece]) -> list[Statement]:
    """Attach each condition to the statements before it in its row, or else to all of them."""
    result: list[Statement] = []
    waiting: list[Statement] = []
    first, in_conditions = 0, False
    for piece, following in zip(found, [*found[1:], None], strict=False):
        words = set(piece.words)
        opens = bool(words & (_RESTRICTING | _EXPLAINING))
        if piece.opens_row and not opens and "and" not in words or words & IMPLICATIONS:
            in_conditions = False
        is_restricted = following is not None and not _RESTRICTING.isdisjoint(following.words[:1])
        if in_conditions and not opens and is_restricted and _has(piece.items, {"="}):
            in_conditions, first = False, len(result)
        aside = _aside(piece) if result else None
        side_remark = bool(result) and not piece.opens_row and not _has(piece.items, _CLAIMS)
        if opens and not result and waiting and following is None and _has(piece.items, _CLAIMS):
            opens = in_conditions = False
        if not (opens or in_conditions or aside is not None or side_remark):
            first = len(result) if piece.opens_row else first
            result.append(replace(_statement(piece), conditions=tuple(waiting)))
            continue
        conditions = tuple(map(_statement, [piece] if aside is None else aside))
        in_conditions = bool(result) and (in_conditions or opens)
        first = 0 if piece.opens_row else first
        waiting += () if result else conditions
        result[first:] = [
            replace(old, conditions=old.conditions + conditions) for old in result[first:]
        ]
    return result or waiting


def _has(items: Sequence[Item], texts: Collection[str]) -> bool:
    return any(item.text in texts for item in items)


def _aside(piece: Piece) -> list[Piece] | None:
    """The pieces of a remark in round brackets."""
    match piece.items:
        case [Nest("()", inside)] if inside:
            inner = pieces(inside)
            return [replace(one, words=(*piece.words, *one.words)) for one in inner]
    return None


def _statement(piece: Piece) -> Statement:
    sides: list[list[Item]] = [[]]
    relations: list[Token] = []
    for item in piece.items:
        if item.text not in RELATIONS:
            sides[-1].append(item)
        elif not relations or not _is_blank(sides[-1]):
            relations.append(place(item))
            sides.append([])
        elif item.text != relations[-1].text or not _has(sides[-1], {ROW}):
            raise ReadError(f"an expression is missing before {item.text}", place(item))
    if relations and _is_blank(sides[-1]):
        raise ReadError(f"an expression must follow {relations[-1].text}", relations[-1])
    trees = tuple(EMPTY if _is_blank(side) else parse(side, piece.at) for side in sides)
    return Statement(trees, tuple(relations), piece.at, words=piece.words, unsure=piece.unsure)


def _is_blank(items: Sequence[Item]) -> bool:
    return all(item.text in (THIN, GAP, ROW, "&") for item in items)
