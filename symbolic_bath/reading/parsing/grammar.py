"""One deterministic grammar from items to a syntax tree. Every item is consumed or refused."""

from collections.abc import Sequence

from symbolic_bath.reading.parsing import dirac
from symbolic_bath.reading.parsing import vocabulary as known
from symbolic_bath.reading.parsing.cleaning import COMPLEX_CONJUGATE, HERMITIAN_CONJUGATE, words_of
from symbolic_bath.reading.parsing.faults import ReadError, ReadLimitError, UnbalancedError
from symbolic_bath.reading.parsing.nesting import (
    CASES,
    DETERMINANT,
    MATRIX,
    Item,
    Nest,
    place,
    split,
)
from symbolic_bath.reading.parsing.notations import (
    accented,
    as_derivative,
    raised,
    with_subscript,
    with_usual_scripts,
)
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, combined, factors, name
from symbolic_bath.reading.parsing.tokens import Token
from symbolic_bath.reading.parsing.vocabulary import (
    BARS,
    DOTS,
    GAP,
    RELATIONS,
    ROW,
    SIGNS,
    THIN,
    TIMES,
)

_MAX_DIGITS = 1000
_LAYOUT = ("&", ROW, GAP)
_ENDS_TERM = SIGNS | RELATIONS | {"", ",", ";", ":", r"\otimes"}
_LEAVES = {
    DOTS: "dots",
    r"\infty": "infinity",
    HERMITIAN_CONJUGATE: "h.c.",
    COMPLEX_CONJUGATE: "c.c.",
}
_SUPERSCRIPT_SIGNS = (r"\dagger", "*", r"\prime", r"\circ")


def parse(items: Sequence[Item], at: Token) -> Tree:
    """The tree of an expression, a relation or a list. `at` is blamed if there are no items."""
    return combined("list", [_Parser(part, at).whole() for part in split(items, ",", ";")])


def _entry(items: Sequence[Item], at: Token) -> Tree:
    """An entry in brackets, where a sign may stand alone: f(·), {z, +, −}."""
    if len(items) == 1 and items[0].text in SIGNS | {r"\cdot", "*"}:
        return Tree("label", items[0].text, (), at)
    return _Parser(items, at).whole()


def _optional(items: Sequence[Item], at: Token) -> Tree:
    return parse(items, at) if any(item.text not in (THIN, *_LAYOUT) for item in items) else EMPTY


def _label(items: Sequence[Item], at: Token) -> Tree:
    """A subscript or the label of a state, where signs may stand alone: σ₊, |+−⟩, |n, −⟩."""
    if len(items) == 1 and isinstance(items[0], Nest) and items[0].text == "{}":
        return _label(items[0].items, at)
    labels = []
    for part in split([item for item in items if item.text != THIN], ",", ";"):
        if len(part) == 2 and part[0].text in (">", r"\ge") and part[1].text == "0":
            labels.append(Tree("label", f"{part[0].text}0", (), place(part[0])))
            continue
        if len(part) > 1 and words_of(place(part[0])):
            # The full stops of an abbreviation, as in a_{hom.}
            part = [item for item in part if item.text != "."]
        end = len(part)
        while end and part[end - 1].text in SIGNS | RELATIONS | {"*", r"\times", r"\prime"}:
            end -= 1
        signs = [Tree("label", item.text, (), place(item)) for item in part[end:]]
        rest = _optional(part[:end], at)
        labels.append(combined("product", [*factors(rest), *signs]) if signs else rest)
    return combined("list", labels)


def _without_layout(items: Sequence[Item]) -> list[Item]:
    """Drop row breaks. An operator repeated on both sides of one counts once."""
    kept: list[Item] = []
    broken = False
    for item in items:
        if item.text in _LAYOUT or item.text == THIN and broken:
            broken = broken or item.text == ROW
            kept += [place(item).as_(THIN)] if item.text != "&" and not broken else []
            continue
        while broken and kept and kept[-1].text == THIN:
            kept.pop()
        if broken and kept and kept[-1].text == item.text and item.text in SIGNS | TIMES:
            kept.pop()
        broken = False
        kept.append(item)
    return kept


class _Parser:
    def __init__(self, items: Sequence[Item], at: Token) -> None:
        self.items = _without_layout(items)
        self.at = at
        self.position = 0

    def whole(self) -> Tree:
        sides, signs = [self.sum()], []
        while self.peek() in RELATIONS | {":"}:
            signs.append(self.take().text)
            sides.append(self.sum())
        if self.peek():
            raise _unexpected(self.take())
        return Tree("relation", " ".join(signs), tuple(sides), sides[0].at) if signs else sides[0]

    def peek(self) -> str:
        """The next item that is no space."""
        position = self.position
        while position < len(self.items) and self.items[position].text == THIN:
            position += 1
        return self.items[position].text if position < len(self.items) else ""

    def touches(self, *texts: str) -> bool:
        return self.position < len(self.items) and self.items[self.position].text in texts

    def take(self) -> Item:
        while self.touches(THIN):
            self.position += 1
        if self.position == len(self.items):
            solid = [item for item in self.items if item.text != THIN]
            if not solid:
                raise ReadError("an expression is missing here", self.at)
            raise ReadError(f"an expression must follow {solid[-1].text}", place(solid[-1]))
        self.position += 1
        return self.items[self.position - 1]

    def argument(self) -> Nest:
        item = self.take()
        if not isinstance(item, Nest):
            raise _unexpected(item)
        return item

    def sum(self) -> Tree:
        terms = [self.signed()]
        while self.peek() in SIGNS:
            terms.append(self.signed())
        return combined("add", terms)

    def signed(self) -> Tree:
        if self.peek() in SIGNS:
            sign = self.take()
            return Tree("sign", sign.text, (self.signed(),), place(sign))
        return self.term()

    def term(self) -> Tree:
        products = [self.product()]
        while self.peek() == r"\otimes":
            self.take()
            products.append(self.product())
        return combined("tensor", products)

    def product(self) -> Tree:
        found = [self.factor()]
        while self.peek() not in _ENDS_TERM or found[-1].kind == "function" and self.peek() == "-":
            if self.peek() == "-":
                found.append(self.signed())
                continue
            if self.peek() in TIMES:
                mark = self.take()
                found.append(Tree("mark", mark.text, (), place(mark)))
                if self.peek() in SIGNS:
                    found.append(self.signed())
                    continue
            elif self.touches(THIN):
                found.append(Tree("mark", THIN, (), place(self.items[self.position])))
                while self.touches(THIN):
                    self.position += 1
            if dirac.is_evaluation_bar(self.items, self.position):
                bar = place(self.take())
                found = [Tree("at", "", (combined("product", found), *self.scripts()), bar)]
            else:
                found.append(self.factor())
        return combined("product", found)

    def factor(self) -> Tree:
        item = self.take()
        if item.text in ("_", "^") or _is_hollow(item):
            self.position -= isinstance(item, Token)
            return self.prescripted(place(item))
        if item.text in known.BIG_OPERATORS:
            return self.big_operator(place(item))
        if item.text in known.FUNCTIONS:
            return Tree("function", item.text[1:], self.scripts(), place(item))
        if item.text == r"\partial":
            return as_derivative(Tree("partial", "", self.scripts(), place(item)))
        tree = self.postfixed(self.nest(item) if isinstance(item, Nest) else self.atom(item))
        return with_usual_scripts(tree)

    def prescripted(self, at: Token) -> Tree:
        sub, sup = self.scripts()
        following = self.factor()
        if not sub and not sup:
            return following
        return dirac.with_prescript(following, sub, sup) or Tree(
            "prescript", "", (sub, sup, following), at
        )

    def big_operator(self, at: Token) -> Tree:
        while self.touches("'"):
            at = at.as_(at.text + self.take().text)
        lower, upper = self.scripts()
        # In a quotient of two sums, the first ends at the slash.
        end = self.position
        while end < len(self.items) and self.items[end].text not in _ENDS_TERM:
            pair = [item.text for item in self.items[end : end + 2]]
            if pair[0] == "/" and pair[-1] in known.BIG_OPERATORS:
                body = parse(self.items[self.position : end], at)
                self.position = end
                return Tree("big", at.text[1:], (lower, upper, body), at)
            end += 1
        return Tree("big", at.text[1:], (lower, upper, self.signed()), at)

    def scripts(self) -> tuple[Tree, Tree]:
        found = {"_": EMPTY, "^": EMPTY}
        while self.touches("_", "^"):
            mark = place(self.take())
            if found[mark.text]:
                raise ReadError(f"a second {mark.text} needs braces", mark)
            found[mark.text] = _label(self.argument().items, mark)
        return found["_"], found["^"]

    def postfixed(self, tree: Tree) -> Tree:
        seen: set[str] = set()
        while True:
            if self.touches("{}") and _is_hollow(self.items[self.position]):
                if dirac.starts_prescript(self.items, self.position + 1):
                    return tree
                self.position += 1
                seen.clear()
            elif self.touches("_") and dirac.belongs_to_next(tree, self.items, self.position):
                return tree
            elif self.touches("_", "^"):
                mark = place(self.take())
                if mark.text in seen:
                    raise ReadError(f"a second {mark.text} needs braces", mark)
                seen.add(mark.text)
                tree = self.scripted(tree, mark, self.argument().items)
            elif self.touches("'"):
                self.take()
                tree = accented("prime", tree)
            elif self.peek() == "!":
                at = place(self.take())
                double = self.touches("!") and self.take()
                tree = Tree("factorial", "!!" if double else "!", (tree,), at)
                seen.clear()
            else:
                return tree

    def scripted(self, tree: Tree, mark: Token, items: Sequence[Item]) -> Tree:
        if mark.text == "_":
            return with_subscript(tree, _label(items, mark))
        rest = [item for item in items if item.text != THIN]
        before: list[Item] = []
        after: list[Item] = []
        while rest and rest[0].text in (*_SUPERSCRIPT_SIGNS, "'"):
            before.append(rest.pop(0))
        while rest and rest[-1].text in _SUPERSCRIPT_SIGNS:
            after.insert(0, rest.pop())
        for sign in before:
            tree = _signed_above(tree, place(sign))
        if before and len(rest) == 2 and rest[0].text == "^":
            rest.pop(0)
        if rest and rest[0].text == r"\otimes":
            tree = Tree("accent", "tensor power", (raised(tree, _label(rest[1:], mark)),), mark)
        elif rest:
            exponent = _label(rest, mark) if rest[-1].text in SIGNS | RELATIONS else None
            tree = raised(tree, exponent or parse(_inner_spacing(items, rest), mark))
        for sign in after:
            tree = _signed_above(tree, place(sign))
        return tree

    def atom(self, at: Token) -> Tree:
        text = at.text
        if at.is_digit or text == "." and self.touches(*"0123456789"):
            return self.number(at)
        if at.is_letter or text in known.LETTERS:
            return name(text.removeprefix("\\"), at)
        if words := words_of(at):
            return Tree("prose", words.strip(), (), at) if " " in words else name(words, at, "text")
        if text in _LEAVES:
            return Tree(_LEAVES[text], "", (), at)
        if text in known.LABEL_SIGNS:
            return Tree("label", text, (), at)
        if text in known.ACCENTS or text in known.FONTS:
            return accented(text[1:], _label(self.argument().items, at))
        if text in known.TWO_ARGUMENTS:
            pair = parse(self.argument().items, at), parse(self.argument().items, at)
            return as_derivative(Tree("fraction" if text == r"\frac" else "binomial", "", pair, at))
        if text == r"\sqrt":
            degree = _optional(self.argument().items, at)
            return Tree("root", "", (degree, parse(self.argument().items, at)), at)
        if text in BARS or text in (r"\langle", r"\|"):
            tree, self.position = dirac.fenced(self.items, self.position - 1, _optional, _label)
            return tree
        raise _unexpected(at)

    def number(self, first: Token) -> Tree:
        digits = first.text
        while True:
            ahead = "".join(item.text[0] for item in self.items[self.position : self.position + 2])
            if not ahead or not (ahead[0] in "0123456789" or _is_point(digits, ahead)):
                return Tree("number", digits, (), first)
            digits += self.take().text
            if len(digits) > _MAX_DIGITS:
                raise ReadLimitError(f"a number is past the limit of {_MAX_DIGITS} digits", first)

    def nest(self, nest: Nest) -> Tree:
        if nest.text in (MATRIX, DETERMINANT, CASES):
            return _table(nest)
        if not nest.items and nest.text != "{}":
            raise ReadError("these brackets are empty", nest.at)
        entries = split(dirac.with_separating_bar(nest), ",", ";")
        inside = [_entry(entry, nest.at) for entry in entries]
        if nest.text == "{}" and len(inside) == 1:
            only = inside[0]
            if only.kind == "name" and not only.sup or only.kind in ("dagger", "ket", "bra"):
                return only
            if only.kind == "product" and self.touches("^", "!") and not _is_outer(only):
                # The braces are invisible, so the script belongs to the last factor alone.
                last = self.postfixed(Tree("group", "{}", only.children[-1:], only.at))
                return Tree(
                    "group", "{}", (only.with_children(*only.children[:-1], last),), nest.at
                )
            if only.kind in ("add", "sign") and self.touches("^", "!"):
                raise ReadError("braces do not show in print: put this sum in brackets", nest.at)
        return Tree("group", nest.text, tuple(inside), nest.at)


def _is_hollow(item: Item) -> bool:
    return isinstance(item, Nest) and item.text == "{}" and not item.items


def _is_outer(product: Tree) -> bool:
    kinds = [factor.kind for factor in product.children]
    return kinds == ["ket", "bra"] or kinds[0] == "function"


def _is_point(digits: str, ahead: str) -> bool:
    return "." not in digits and ahead[0] == "." and ahead[1:] in list("0123456789")


def _inner_spacing(items: Sequence[Item], kept: list[Item]) -> Sequence[Item]:
    """The items from the first to the last of `kept`, with the spaces between them."""
    inside = [index for index, item in enumerate(items) if item is kept[0] or item is kept[-1]]
    return items[inside[0] : inside[-1] + 1]


def _signed_above(tree: Tree, sign: Token) -> Tree:
    if sign.text in (r"\prime", "'", r"\circ"):
        return accented("degrees" if sign.text == r"\circ" else "prime", tree)
    return Tree("star" if sign.text == "*" else "dagger", "", (tree,), tree.at)


def _table(nest: Nest) -> Tree:
    rows = []
    for row in split(nest.items, ROW):
        cells = split(row, "&")
        if nest.text == CASES:
            cells = [_without_prose(cell) for cell in cells]
        trees = [_optional(cell, nest.at) for cell in cells]
        if any(trees):
            rows.append(Tree("list", "", tuple(trees), nest.at))
    if not rows:
        raise ReadError("this environment is empty", nest.at)
    return Tree(nest.text, "", tuple(rows), nest.at)


def _without_prose(cell: list[Item]) -> list[Item]:
    """A cell of `cases` without "if" and closing punctuation, and with "and" as a comma."""
    kept: list[Item] = []
    for item in cell:
        words = (words_of(place(item)) or "").strip()
        if words not in ("if", "for", "when"):
            kept.append(place(item).as_(",") if words == "and" else item)
    while kept and kept[-1].text in (",", ".", ";", THIN, GAP):
        kept.pop()
    return kept


def _unexpected(item: Item) -> ReadError:
    at = place(item)
    if at.text == r"\rangle":
        return UnbalancedError(r"\rangle closes nothing", at)
    is_known = at.text in _ENDS_TERM | TIMES | known.IMPLICATIONS or at.text in _SUPERSCRIPT_SIGNS
    if at.is_command and len(at.text) > 2 and not is_known:
        return ReadError(f"unknown command {at.text}", at)
    return ReadError(f"unexpected {at.text if at.text.isprintable() else ascii(at.text)}", at)
