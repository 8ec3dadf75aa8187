r"""The syntax tree of a formula. It records what was written, and needs no declarations.

| kind | text | children |
|---|---|---|
| `number` | the digits | |
| `name` | the letter or word, as `a` or `omega` | subscript, superscript; see also `marks` |
| `label` | a sign that stands alone, as in σ₊ or ↑ | |
| `add` | | terms |
| `sign` | `+`, `-`, `\pm`, `\mp` | term |
| `tensor` | | factors |
| `product` | | factors, with `mark`s (`/`, `\cdot`, `\,`) and `function`s among them |
| `function` | `sin`, `Tr`, ... | subscript, superscript; its argument is in the next factors |
| `derivative` | | operand (`empty`: the next factors), then each variable and its order |
| `big` | `sum`, `prod`, `int`, `lim`, ... | lower, upper, body |
| `group` | `()`, `[]`, `\{\}`, `{}`, `::`, `interval`, ... | the entries between commas |
| `list` | | entries between commas, outside brackets |
| `relation` | the signs, parted by spaces | sides |
| `power`, `subscript`, `fraction`, `binomial` | | two |
| `root` | | degree, radicand |
| `dagger`, `star`, `prime`, `abs`, `norm` | | one |
| `factorial` | `!`, `!!` | one |
| `accent` | `bar`, `hat`, ... over more than a name | one |
| `ket`, `bra` | | label, subscript |
| `bracket` | | bra, middle, ket |
| `mean` | | operand, subscript |
| `prescript` | | subscript, superscript, what follows |
| `at` | | expression, lower, upper |
| `matrix`, `determinant`, `cases` | | a `list` for each row |
| `dots`, `infinity`, `partial`, `h.c.`, `c.c.`, `prose`, `empty` | | |
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from symbolic_bath.reading.parsing.faults import MAX_NESTING, too_deep
from symbolic_bath.reading.parsing.tokens import Source, Token

_NOWHERE = Token("", Source(""), 0)
# A level of brackets takes a few levels of the tree: a group, a sum, a sign, a product.
_MAX_HEIGHT = 4 * MAX_NESTING
# Marks that leave a name the same name.
_SILENT = {"hat", "mathrm", "text", "dot", "ddot", "dddot"}
_SPINS = (r"\uparrow", r"\downarrow", "sigma")
_SUFFIXES = {"mathbf": "bm", "mathcal": "cal", "mathfrak": "frak", "mathbb": "bb", "prime": ""}


@dataclass(frozen=True)
class Tree:
    """A node. Trees are equal when they are written alike, wherever they stand.

    `marks` are the accents, fonts and primes of a name, innermost first: ("hat", "dot", "prime").
    """

    kind: str
    text: str = ""
    children: tuple["Tree", ...] = ()
    at: Token = field(default=_NOWHERE, compare=False, repr=False)
    marks: tuple[str, ...] = ()
    height: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        height = 1 + max((child.height for child in self.children), default=0)
        if height > _MAX_HEIGHT:
            raise too_deep(self.at)
        object.__setattr__(self, "height", height)

    def __bool__(self) -> bool:
        return self.kind != "empty"

    @property
    def sub(self) -> "Tree":
        return self.children[0]

    @property
    def sup(self) -> "Tree":
        return self.children[1]

    def with_children(self, *children: "Tree") -> "Tree":
        return replace(self, children=children)

    def without(self, *marks: str) -> "Tree":
        return replace(self, marks=tuple(mark for mark in self.marks if mark not in marks))

    def walk(self) -> Iterator["Tree"]:
        """This node and all below it, in the order of writing."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children))

    def map(self, change: Callable[["Tree"], "Tree"]) -> "Tree":
        """The tree with `change` applied to every node, from the leaves up."""
        if not self.children:
            return change(self)
        return change(self.with_children(*(child.map(change) for child in self.children)))


EMPTY = Tree("empty")
# The text of a group that stands in the place of a defined name.
DEFINED = "defined"


def name(letter: str, at: Token, *marks: str) -> Tree:
    """A name without scripts."""
    return Tree("name", letter, (EMPTY, EMPTY), at, marks)


def combined(kind: str, parts: list[Tree]) -> Tree:
    """A `product`, `add`, `tensor` or `list` of the parts; one part stands for itself."""
    if len(parts) < 2:
        return parts[0] if parts else EMPTY
    return Tree(kind, "", tuple(parts), parts[0].at)


def parts(kind: str, tree: Tree) -> tuple[Tree, ...]:
    """The inverse of `combined`."""
    return tree.children if tree.kind == kind else (tree,) if tree else ()


def factors(tree: Tree) -> list[Tree]:
    """The factors of a product, without the spaces between them."""
    return [part for part in parts("product", tree) if (part.kind, part.text) != ("mark", r"\,")]


def entries(script: Tree) -> list[Tree]:
    """The entries of a subscript: those between commas, or else the letters side by side."""
    if script.kind == "list":
        return list(script.children)
    if script.kind in ("sign", "add"):
        # The spin in −k↓ or j+1σ is an entry of its own.
        *before, last = script.children
        *rest, spin = entries(last)
        if rest and spin.text in _SPINS:
            return [script.with_children(*before, combined("product", rest)), spin]
    pieces = factors(script)
    is_run = all(piece.kind in ("name", "label", "number") for piece in pieces)
    is_multiple = len(pieces) == 2 and pieces[0].text == "2" and pieces[1].text in list("ijklmn")
    return pieces if is_run and not is_multiple else [script]


def core(tree: Tree) -> Tree:
    """What stands under powers, daggers, stars and factorials."""
    while tree.kind in ("power", "dagger", "star", "factorial", "prime"):
        tree = tree.children[0]
    return tree


def with_core(tree: Tree, new: Tree) -> Tree:
    """`tree` with its `core` replaced."""
    if core(tree) is tree:
        return new
    return tree.with_children(with_core(tree.children[0], new), *tree.children[1:])


def bare(tree: Tree) -> Tree:
    """What stands inside brackets that only group."""
    while tree.kind == "group" and tree.text in ("{}", "()") and len(tree.children) == 1:
        tree = tree.children[0]
    return tree


def listed(group: Tree) -> tuple[Tree, ...]:
    """The entries of a group, under any number of brackets."""
    while len(group.children) == 1 and group.sub.kind == "group":
        group = group.sub
    return group.children


def is_round(tree: Tree) -> bool:
    """Whether this is a group in round brackets."""
    return tree.kind == "group" and tree.text == "()"


def is_plain(tree: Tree) -> bool:
    """Whether this is a name without scripts."""
    return tree.kind == "name" and not tree.sub and not tree.sup


def stem(tree: Tree) -> str:
    """A name without its scripts, spelled as SymPy does: `nbar`, `t'`. A hat does not count."""
    suffix = "".join(_SUFFIXES.get(mark, mark) for mark in tree.marks if mark not in _SILENT)
    return tree.text + suffix + "'" * tree.marks.count("prime")


def key(tree: Tree) -> str:
    """A name with its subscript, as `omega_0` or `rho_S,12`."""
    return f"{stem(tree)}_{spelled(tree.sub)}" if tree.sub else stem(tree)


def keys_in(*trees: Tree) -> set[str]:
    """The keys of all names in the trees, also in scripts."""
    return {key(part) for tree in trees for part in tree.walk() if part.kind == "name"}


def spelled(tree: Tree) -> str:
    """A script or a label as plain text."""
    if tree.kind == "name":
        return key(tree) + (f"^{spelled(tree.sup)}" if tree.sup else "")
    inner = [spelled(child) for child in tree.children]
    if tree.kind == "group":
        return ",".join(inner) if tree.text == "{}" else f"({','.join(inner)})"
    if tree.kind in ("list", "add", "product"):
        return ("," if tree.kind == "list" else "").join(inner)
    if tree.kind in ("sign", "mark", "label", "number", "empty"):
        return tree.text.removeprefix("\\").strip(",") + "".join(inner)
    return f"{tree.text or tree.kind}({','.join(inner)})"
