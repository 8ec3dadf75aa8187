"""What a vertical bar is: part of a ket, of a bra or of an absolute value."""

from collections.abc import Callable, Sequence

from symbolic_bath.reading.parsing.faults import ReadError
from symbolic_bath.reading.parsing.nesting import Item, Nest, place
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, core, with_core
from symbolic_bath.reading.parsing.tokens import Token
from symbolic_bath.reading.parsing.vocabulary import (
    BARS,
    BIG_OPERATORS,
    RELATIONS,
    SIGNS,
    THIN,
    TIMES,
)

Parse = Callable[[Sequence[Item], Token], Tree]

LEFT, RIGHT = r"\langle", r"\rangle"
_MARKS = BARS | {LEFT, RIGHT}
_NEEDS_OPERAND = SIGNS | TIMES | {r"\otimes"}


def fenced(items: Sequence[Item], start: int, parse: Parse, label: Parse) -> tuple[Tree, int]:
    """The tree that opens with the bar or angle at `start`, and the position after it."""
    at = place(items[start])
    if at.text == LEFT:
        return _angled(items, start, parse, label)
    if at.text == r"\|":
        end = _find(items, start + 1, {r"\|"})
    elif _opens_ket(items, start):
        end = _find(items, start + 1, _MARKS)
        return _state("ket", label(items[start + 1 : end], at), at), end + 1
    else:
        end = _closing_bar(items, start)
    inside = parse(items[start + 1 : end], at) if end < len(items) else EMPTY
    if not inside:
        raise ReadError("this bar opens neither a ket nor an absolute value", at)
    return Tree("norm" if at.text == r"\|" else "abs", "", (inside,), at), end + 1


def _text(items: Sequence[Item], position: int) -> str:
    return items[position].text if 0 <= position < len(items) else ""


def _find(items: Sequence[Item], start: int, texts: set[str] | frozenset[str]) -> int:
    return next((i for i in range(start, len(items)) if items[i].text in texts), len(items))


def _state(kind: str, label: Tree, at: Token) -> Tree:
    if not label:
        raise ReadError(f"this {kind} has no label", at)
    return Tree(kind, "", (label, EMPTY), at)


def _opens_ket(items: Sequence[Item], position: int) -> bool:
    return _text(items, _find(items, position + 1, _MARKS)) == RIGHT


def _closing_bar(items: Sequence[Item], start: int) -> int:
    depth, position = 0, start + 1
    while position < len(items):
        text = items[position].text
        if text == LEFT:
            position = _find(items, position, {RIGHT})
        elif text in BARS and not _opens_ket(items, position):
            expects = position == start + 1 or items[position - 1].text in _NEEDS_OPERAND
            opens = text == r"\lvert" or text == "|" and expects
            if not opens and not depth:
                return position
            depth += 1 if opens else -1
        position += 1
    return len(items)


def _closing_angle(items: Sequence[Item], start: int) -> int | None:
    """The end of ⟨…⟩, unless a bar after some label makes the angle that of a bra."""
    depth = 0
    is_absolute = _text(items, start + 1) in BARS
    for position in range(start, len(items)):
        text = items[position].text
        if text in BARS and not is_absolute:
            return None
        depth += (text == LEFT) - (text == RIGHT)
        if not depth:
            return position
    return None


def _angled(items: Sequence[Item], start: int, parse: Parse, label: Parse) -> tuple[Tree, int]:
    at = place(items[start])
    if (end := _closing_angle(items, start)) is not None:
        return _state("mean", parse(items[start + 1 : end], at), at), end + 1
    bar = _find(items, start + 1, _MARKS)
    if _text(items, bar) not in BARS:
        raise ReadError(r"\langle opens neither a bra nor a mean value", at)
    bra = _state("bra", label(items[start + 1 : bar], at), at)
    after = bar + 1
    if _text(items, after) == "_" and isinstance(script := items[after + 1], Nest):
        bra, after = bra.with_children(bra.children[0], label(script.items, at)), after + 2
    end = _find(items, after, {LEFT, RIGHT})
    while _text(items, end) == LEFT and (inner := _closing_angle(items, end)) is not None:
        end = _find(items, inner + 1, {LEFT, RIGHT})
    if _text(items, end) != RIGHT:
        return bra, after
    last = max(position for position in range(bar, end) if items[position].text in BARS)
    middle = [item for item in items[after:last] if item.text != THIN]
    if not _is_sandwiched(middle, _is_in_outer_products(items, start, end)):
        return bra, after
    ket = _state("ket", label(items[max(last + 1, after) : end], at), place(items[last]))
    return Tree("bracket", "", (bra, parse(items[after:last], at), ket), at), end + 1


def _is_in_outer_products(items: Sequence[Item], start: int, end: int) -> bool:
    """Whether the bra at `start` and the ket up to `end` are as in |a⟩⟨b|X + Y|c⟩⟨d|."""
    before = [item.text for item in items[:start] if item.text in _MARKS | SIGNS][-3:]
    after = _find(items, end + 1, _MARKS | SIGNS)
    has_ket = before[-1:] == [RIGHT] and before[:1] != [LEFT]
    return has_ket and _text(items, after) == LEFT and _closing_angle(items, after) is None


def _is_sandwiched(middle: list[Item], in_outer_products: bool) -> bool:
    texts = [item.text for item in middle]
    if not texts:
        return True
    if texts[-1] in _NEEDS_OPERAND or texts[0] in TIMES | {r"\otimes", "^"}:
        return False
    # A sum or a derivative reaches into the ket.
    reaching = BIG_OPERATORS | RELATIONS | {r"\partial"}
    if reaching.intersection(texts) or any(map(_is_differential, middle)):
        return False
    return not (in_outer_products and SIGNS.intersection(texts))


def _is_differential(item: Item) -> bool:
    if not isinstance(item, Nest) or item.text != "{}":
        return False
    texts = [inner.text for inner in item.items]
    return texts in (["d"], [r"\partial"], [r"\mathrm", "{}"])


def is_evaluation_bar(items: Sequence[Item], position: int) -> bool:
    """Whether the bar at `position` is that of f|_{t=0}."""
    return _text(items, position) in BARS and _text(items, position + 1) in ("_", "^")


def starts_prescript(items: Sequence[Item], position: int) -> bool:
    """Whether the subscript at `position` stands before a bra or the F of ₂F₁."""
    return _text(items, position) == "_" and _text(items, position + 2) in (LEFT, "F")


def belongs_to_next(tree: Tree, items: Sequence[Item], position: int) -> bool:
    """Whether a subscript between `tree` and a bra is the bra's, as in ½ _S⟨n|."""
    takes_none = core(tree).kind in ("fraction", "root", "number") or core(tree).text == "()"
    return takes_none and starts_prescript(items, position)


def with_prescript(tree: Tree, sub: Tree, sup: Tree) -> Tree | None:
    """`tree` with the subscript that stands before its bra, if it opens with one."""
    inner = core(tree)
    bra = inner.children[0] if inner.kind == "bracket" else inner
    if bra.kind != "bra" or sup:
        return None
    bra = bra.with_children(bra.children[0], sub)
    return with_core(
        tree, inner.with_children(bra, *inner.children[1:]) if inner.kind == "bracket" else bra
    )


def with_separating_bar(nest: Nest) -> Sequence[Item]:
    """The items of a bracket, with the lone bar of P(a|b) or {x | x > 0} as a colon."""
    marks = [index for index, item in enumerate(nest.items) if item.text in _MARKS]
    if len(marks) != 1 or nest.text == "{}" or is_evaluation_bar(nest.items, marks[0]):
        return nest.items
    return [place(item).as_(":") if item.text in BARS else item for item in nest.items]
