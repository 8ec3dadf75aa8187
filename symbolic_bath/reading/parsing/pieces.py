"""Where one statement of a display ends and the next begins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from symbolic_bath.reading.parsing.cleaning import words_of
from symbolic_bath.reading.parsing.nesting import Item, Nest, place
from symbolic_bath.reading.parsing.tokens import Token
from symbolic_bath.reading.parsing.vocabulary import (
    DOTS,
    GAP,
    IMPLICATIONS,
    INEQUALITIES,
    RELATIONS,
    ROW,
    SIGNS,
    THIN,
    TIMES,
)

# Single words that are prose; any other is a name, such as SNR.
_PROSE = frozenset(
    "for all any each every if when whenever where with and or so then thus hence since using "
    "given provided assuming unless otherwise else let even odd real complex integer integers "
    "positive negative nonnegative".split()
)
_QUALITIES = {"even", "odd", "real", "complex", "integer", "integers", "positive", "hermitian"}
_JOINING = RELATIONS | SIGNS | TIMES | {r"\otimes"}
_PUNCTUATION = frozenset(",;.:")
_BREAKS = _PUNCTUATION | IMPLICATIONS | {"&", GAP, ROW}


@dataclass
class Piece:
    """A run of items, the breaks that stand before it, and the prose that goes with it."""

    at: Token
    breaks: list[Token] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    words: tuple[str, ...] = ()
    unsure: bool = False

    @property
    def opens_row(self) -> bool:
        return self.follows(ROW)

    @property
    def has_relation(self) -> bool:
        return any(item.text in RELATIONS for item in self.items)

    def follows(self, *texts: str) -> bool:
        return any(token.text in texts for token in self.breaks)

    def absorb(self, other: "Piece", comma: bool = False) -> None:
        between = "," if comma else ROW if other.opens_row else THIN
        self.items += [other.at.as_(between), *other.items]
        self.words += other.words
        self.unsure |= other.unsure


def pieces(items: Sequence[Item]) -> list[Piece]:
    """The statements and conditions of a display, in order, each as one piece."""
    return _with_fragments_joined(_with_continuations_joined(list(_cut(items))))


def _prose(item: Item) -> list[str]:
    text = words_of(item) if isinstance(item, Token) else None
    if text is None or " " not in text and text.lower() not in _PROSE:
        return []
    return text.lower().split()


def _cut(items: Sequence[Item]) -> Iterator[Piece]:
    piece: Piece | None = None
    breaks: list[Token] = []
    words: list[str] = []
    for index, item in enumerate(items):
        around = [other.text for other in items[max(0, index - 1) : index + 2]]
        is_point = item.text == "." and around[-1].isdigit()
        prose = _prose(item)
        if prose and piece and not breaks and piece.items[-1].text in _JOINING:
            prose = []
        if item.text == THIN and (piece is None or breaks or words):
            continue
        if (
            item.text == ROW
            and piece
            and words
            and words[-1] not in _PROSE | IMPLICATIONS
            and not any(x.text == ROW for x in breaks)
        ):
            yield _trimmed(piece)
            yield Piece(breaks[-1], breaks, [], tuple(words))
            piece, breaks, words = None, [], []
        if item.text in _BREAKS and not is_point or prose:
            if prose and piece and not breaks and _describes(piece, prose):
                piece.words += tuple(prose)
            else:
                words += prose or [item.text] * (item.text in IMPLICATIONS)
            breaks.append(place(item).as_(GAP) if prose else place(item))
            continue
        if piece is None or breaks or _is_remark(item, items, index):
            if piece is not None:
                yield _trimmed(piece)
            piece = Piece(place(item), breaks, [], tuple(words))
            breaks, words = [], []
        piece.items.append(item)
    if piece is not None:
        yield _trimmed(piece)
    if words:
        yield Piece(breaks[-1], breaks, [], tuple(words))


def _describes(piece: Piece, prose: list[str]) -> bool:
    """Whether the words are about what stands before them, as in "n even"."""
    is_quality = prose[0] in ("is", "are", "an", "a") or prose[0] in _QUALITIES
    return is_quality and not piece.has_relation


def _trimmed(piece: Piece) -> Piece:
    while piece.items[-1].text == THIN:
        piece.items.pop()
    return piece


def _is_remark(item: Item, items: Sequence[Item], index: int) -> bool:
    """Whether this is a condition in round brackets, rather than a factor or an argument."""
    if not isinstance(item, Nest) or item.text != "()" or not index:
        return False
    following = next(
        (other.text for other in items[index + 1 : index + 9] if other.text != THIN), ROW
    )
    before = items[index - 1].text
    signs = RELATIONS if before == THIN else INEQUALITIES | {r"\in"}
    is_argument = before.isupper() or before in _JOINING or before == r"\Pr"
    stated = any(inner.text in signs or _prose(inner) for inner in item.items)
    return stated and following in _BREAKS and not is_argument


def _with_continuations_joined(cut: list[Piece]) -> list[Piece]:
    """Join pieces across a break that has an operator or a relation on either side."""
    joined: list[Piece] = []
    for index, piece in enumerate(cut):
        last = _continued(joined, piece)
        if last and last.items and piece.items and not piece.words and _continues(last, cut, index):
            last.absorb(piece)
        else:
            joined.append(piece)
    return joined


def _continued(joined: list[Piece], piece: Piece) -> Piece | None:
    """What a piece would continue: a row that opens with = passes over the remarks above it."""
    place = len(joined) - 1
    if piece.opens_row and piece.items and piece.items[0].text in RELATIONS:
        while place > 0 and not joined[place].opens_row and _is_remark_in_row(joined[place]):
            place -= 1
    return joined[place] if joined else None


def _is_remark_in_row(piece: Piece) -> bool:
    signs = {item.text for item in piece.items} & RELATIONS
    return bool(piece.words) or _is_aside(piece) or bool(signs) and "=" not in signs


def _continues(last: Piece, cut: list[Piece], index: int) -> bool:
    piece = cut[index]
    opening = piece.items[0].text
    punctuated = piece.follows(*_PUNCTUATION)
    if last.items[-1].text in _JOINING:
        return not punctuated
    if opening not in SIGNS:
        return opening in _JOINING and (piece.opens_row or not punctuated)
    row = [piece]
    for later in cut[index + 1 :]:
        if later.words or later.follows(ROW, GAP, *_PUNCTUATION):
            break
        row.append(later)
    if not any(part.has_relation for part in row) or not last.has_relation:
        return piece.opens_row or not punctuated
    # A sign opens a row that has a relation of its own: a further term, or a new equation?
    if punctuated:
        return False
    if not piece.opens_row:
        is_claim = any(item.text == "=" for part in row for item in part.items)
        last.unsure |= is_claim and piece.follows(GAP)
        return is_claim and not (opening == "-" and len(row) > 1)
    is_indented = piece.breaks[-1].text != ROW
    if opening == "+" or is_indented:
        last.unsure |= opening != "+"
        return True
    piece.unsure = last.unsure = last.unsure or len(row) == 1
    return False


def _with_fragments_joined(cut: list[Piece]) -> list[Piece]:
    """Join a piece without a relation to the statement or the list that it is part of."""
    joined: list[Piece] = []
    for index, piece in enumerate(cut):
        last = joined[-1] if joined else None
        comma = piece.follows(",", ";")
        if (
            last is None
            or not last.items
            or not piece.items
            or piece.words
            or piece.follows(".")
            or _is_aside(piece)
        ):
            joined.append(piece)
        elif not last.has_relation and not _is_aside(last) and not _is_complete(last, piece):
            last.absorb(piece, comma)
        elif piece.has_relation or comma and _opens_list(last, cut, index):
            joined.append(piece)
        else:
            last.unsure |= not comma and piece.follows(GAP)
            last.absorb(piece, comma)
    return joined


def _is_complete(last: Piece, following: Piece) -> bool:
    """Whether a piece such as "for all n" or "n even" is a condition by itself."""
    is_apart = following.follows(GAP, ROW, ":")
    return bool(last.words) and (
        is_apart or not _QUALITIES.isdisjoint(last.words[-1:]) and following.has_relation
    )


def _is_aside(piece: Piece) -> bool:
    match piece.items:
        case [Nest("()", inside)]:
            return any(item.text in RELATIONS or _prose(item) for item in inside)
    return False


def _opens_list(last: Piece, cut: list[Piece], index: int) -> bool:
    """Whether the piece is the m of "m, n ≥ 0", rather than the N of "j = 1, ..., N"."""
    piece = cut[index]
    if last.items[-1].text == DOTS or piece.items[0].text == DOTS:
        return False
    if piece.follows(GAP, ROW):
        return not piece.items[0].text.isdigit()
    for later in cut[index:]:
        if later.items[:1] and (later.items[0].text.isdigit() or later.items[0].text == DOTS):
            return False
        if later is not piece and (later.words or later.follows(GAP, ROW)):
            return False
        if later.has_relation:
            return True
    return False
