"""Where accents and scripts attach, and which fractions are derivatives."""

from dataclasses import replace

from symbolic_bath.reading.parsing.syntax import (
    EMPTY,
    Tree,
    combined,
    core,
    entries,
    factors,
    name,
    with_core,
)


def accented(accent: str, tree: Tree) -> Tree:
    """`tree` under an accent, a font or a prime. On a name it becomes one of its marks."""
    inner = core(tree)
    on_name = inner.kind == "name" and accent != "degrees"
    if on_name and (inner is tree or accent != "bar") and not (accent == "bar" and inner.sup):
        return with_core(tree, replace(inner, marks=(*inner.marks, accent)))
    if tree.kind == "number" and accent in ("mathbb", "mathbf", "hat"):
        return name(tree.text, tree.at, accent)
    if tree.kind == "product" and accent.startswith("math"):
        return tree.with_children(*(accented(accent, part) for part in tree.children))
    if tree.kind in ("mark", "number", "label", "function") and accent.startswith("math"):
        return tree
    if accent == "prime":
        return Tree("prime", "", (tree,), tree.at)
    return Tree("accent", accent, (tree,), tree.at)


def with_subscript(tree: Tree, sub: Tree) -> Tree:
    """`tree` with a subscript, which passes under daggers and powers: a^†_j is (a_j)†."""
    inner = core(tree)
    if not sub:
        return tree
    if inner.kind == "name" and not inner.sub:
        return with_core(tree, inner.with_children(sub, inner.sup))
    if inner.kind in ("ket", "bra", "mean") and not inner.children[1]:
        return with_core(tree, inner.with_children(inner.children[0], sub))
    if inner.kind == "bracket":
        bra, middle, ket = inner.children
        return with_core(tree, inner.with_children(bra, middle, with_subscript(ket, sub)))
    return with_core(tree, Tree("subscript", "", (inner, sub), tree.at))


def raised(tree: Tree, sup: Tree) -> Tree:
    """`tree` with a superscript. On a name it may yet prove to be a label, as in σ^z."""
    inner = core(tree)
    is_label = sup.kind == "label" or (sup.kind, sup.text) == ("group", "()")
    if inner.kind == "name" and not inner.sup and (inner is tree or is_label):
        return with_core(tree, inner.with_children(inner.sub, sup))
    return Tree("power", "", (tree, sup), tree.at)


def with_usual_scripts(tree: Tree) -> Tree:
    """δ and ε with all their indices below, and the X, Y or Z of σ in lower case."""
    inner = core(tree)
    if inner.kind != "name":
        return tree
    if inner.text == "sigma":
        scripts = (
            replace(x, text=x.text.lower()) if x.text in list("XYZ") else x for x in inner.children
        )
        return with_core(tree, inner.with_children(*scripts))
    count = {"delta": 2, "epsilon": 3, "varepsilon": 3}.get(inner.text)
    indices = [entry for script in reversed(inner.children) if script for entry in entries(script)]
    if inner.sup and len(indices) == count and all(entry.kind == "name" for entry in indices):
        return with_core(tree, inner.with_children(combined("list", indices), EMPTY))
    return tree


def is_differential(tree: Tree) -> bool:
    """Whether this is the d or ∂ of a differential, perhaps with an order."""
    if tree.kind == "partial":
        return not tree.sub
    return (
        tree.kind == "name" and tree.text == "d" and not tree.sub and set(tree.marks) <= {"mathrm"}
    )


def as_derivative(tree: Tree) -> Tree:
    """A `derivative` for ∂_t, d/dt and d²f/dx dy; any other tree is returned as it is."""
    one = Tree("number", "1", (), tree.at)
    if tree.kind == "partial" and tree.sub:
        variables = factors(tree.sub) if tree.sub.kind == "product" else [tree.sub]
        orders = [part for variable in variables for part in (variable, tree.sup or one)]
        return Tree("derivative", "", (EMPTY, *orders), tree.at)
    if tree.kind != "fraction":
        return tree
    above, below = map(factors, tree.children)
    if not is_differential(above[0]) or len(below) % 2 or not all(map(is_differential, below[::2])):
        return tree
    orders = []
    for d, variable in zip(below[::2], below[1::2], strict=True):
        order = d.sup
        while variable.kind in ("power", "group") and not variable.children[2:]:
            if variable.kind == "group" and len(variable.children) > 1:
                return tree
            order = variable.children[1] if variable.kind == "power" else order
            variable = variable.children[0]
        if variable.kind == "name" and variable.sup:
            order, variable = variable.sup, variable.with_children(variable.sub, EMPTY)
        if core(variable).kind != "name":
            return tree
        orders += [variable, order or one]
    if len(orders) == 2 and (above[0].sup or one) != orders[1]:
        return tree
    return Tree("derivative", "", (combined("product", above[1:]), *orders), tree.at)
