"""Questions about the names in a syntax tree, and small trees to ask the reader about."""

from collections.abc import Iterator

from symbolic_bath.reading.meaning.survey import DOTS, summation_indices
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, factors, is_plain, key


def mentions(*trees: Tree) -> Iterator[Tree]:
    """Every name, also in scripts and under sums."""
    return (node for tree in trees for node in tree.walk() if node.kind == "name")


def indices_of(big: Tree) -> set[str]:
    """The variables that a sum, a product or a limit binds."""
    if big.kind != "big" or big.text.endswith("int"):
        return set()
    return set(map(key, summation_indices(big.sub)))


def summed_indices(tree: Tree) -> set[str]:
    """The indices of the sums that state both their limits."""
    sums = (node for node in tree.walk() if node.kind == "big" and node.text == "sum")
    plain = (x for x in sums if x.sup and x.sub.kind == "relation" and is_plain(x.sub.sub))
    return {index for node in plain for index in indices_of(node)}


def free_names(tree: Tree, bound: frozenset[str] = frozenset()) -> Iterator[Tree]:
    """The names that no sum binds, but for those in subscripts."""
    if tree.kind == "name" and key(tree) not in bound:
        yield tree
    if tree.kind == "big":
        bound |= indices_of(tree)
    subscript = {"name": 0, "function": 0, "ket": 1, "bra": 1, "mean": 1}.get(tree.kind)
    for place, child in enumerate(tree.children):
        yield from free_names(child, bound) if place != subscript else ()


def is_letter(tree: Tree, letter: str) -> bool:
    return is_plain(tree) and key(tree) == letter


def number(value: int, place: Tree) -> Tree:
    return Tree("number", str(value), (), place.at)


def bracketed(*entries: Tree) -> Tree:
    return Tree("group", "()", entries, entries[0].at)


def applied(head: Tree, *arguments: Tree) -> Tree:
    """`head(arguments)`."""
    return Tree("product", "", (head, bracketed(*arguments)), head.at)


def traced(operand: Tree) -> Tree:
    return applied(Tree("function", "Tr", (EMPTY, EMPTY), operand.at), operand)


def differentiated(operand: Tree, variable: Tree, order: int) -> Tree:
    if not order:
        return operand
    children = (bracketed(operand), variable, number(order, operand))
    return bracketed(Tree("derivative", "", children, operand.at))


def call_parts(tree: Tree) -> tuple[Tree, tuple[Tree, ...]] | None:
    """The name and the arguments of `f(x, y)`; a name alone has none."""
    match factors(tree):
        case [Tree("name") as name]:
            return name, ()
        case [Tree("name") as name, Tree("group", "()", arguments)]:
            return name, arguments
    return None


def is_time(arguments: tuple[Tree, ...]) -> bool:
    """Whether the contents of round brackets are a time, such as t, t' or 0, and no factor."""
    if len(arguments) != 1:
        return False
    letters = {name.text for name in mentions(*arguments)}
    has_numbers = any(node.kind == "number" for node in arguments[0].walk())
    return arguments[0].text == "0" or bool(letters) and letters <= {"t", "tau"} and not has_numbers


def time_order(tree: Tree) -> int:
    """How many dots stand over a name."""
    return sum(DOTS.get(mark, 0) for mark in tree.marks)
