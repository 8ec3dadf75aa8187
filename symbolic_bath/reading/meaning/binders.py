"""Sums, products, integrals and derivatives: what binds or varies a variable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.compounds import Commutator, Dissipator
from symbolic_bath.algebra.modes import BOSON, Mode
from symbolic_bath.algebra.node import Dagger, adjoint
from symbolic_bath.algebra.operators import Ladder, Operator, Pauli, Raise
from symbolic_bath.algebra.states import CoherentKet, FockKet
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.reading.meaning.context import Guess
from symbolic_bath.reading.meaning.domains import NATURAL
from symbolic_bath.reading.meaning.labels import AXES, is_component, main_names
from symbolic_bath.reading.meaning.survey import summation_indices
from symbolic_bath.reading.meaning.symbols import LEVI_CIVITA
from symbolic_bath.reading.parsing.faults import BeyondError
from symbolic_bath.reading.parsing.notations import is_differential
from symbolic_bath.reading.parsing.syntax import (
    EMPTY,
    Tree,
    combined,
    core,
    entries,
    factors,
    key,
    keys_in,
    parts,
)

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

_STRICT = {"<": 1, r"\le": 0}


@dataclass(frozen=True)
class _Range:
    """An index with its ends as trees, each moved inward by a number. An end may be empty."""

    index: Tree
    lower: Tree = EMPTY
    upper: Tree = EMPTY
    above: int = 0
    below: int = 0


def big(reader: Interpreter, tree: Tree) -> sp.Expr:
    """A sum, a product or an integral."""
    if tree.text == "int":
        return _integral(reader, tree)
    if tree.text not in ("sum", "prod"):
        raise BeyondError(f"{tree.at.text} is not read", tree.at)
    ranges = _ranges(tree)
    body, after = tree.children[2], EMPTY
    if tree.text == "prod":
        body, after = _reach(reader, body, {key(one.index) for one in ranges})
    binder = sp.Sum if tree.text == "sum" else sp.Product
    value = _bound(reader, binder, ranges, lambda: reader.expr(body))
    return value * reader.expr(after) if after else value


def _reach(reader: Interpreter, body: Tree, indices: set[str]) -> tuple[Tree, Tree]:
    """The factors under a product sign, and those after it, which lack its index."""
    items = factors(body)
    inside = [not indices.isdisjoint(keys_in(item)) and item.kind != "big" for item in items]
    if True not in inside or inside[-1]:
        return body, EMPTY
    end = len(items) - inside[::-1].index(True)
    last, following = items[end - 1], items[end]
    if following.kind == "big" and not indices.isdisjoint(
        keys_in(following) - {key(x) for x in summation_indices(following.sub)}
    ):
        return body, EMPTY
    is_closed = following.kind in ("big", "ket") or core(last).kind == "group"
    usual = "factor" if is_closed and following.kind != "mark" else "term"
    if following.kind == "mark" or reader.convention("reach", usual) == "term":
        return body, EMPTY
    return combined("product", items[:end]), combined("product", items[end:])


def note_stray_indices(reader: Interpreter, terms: Sequence[Tree]) -> None:
    """In Σₖ xₖ + yₖ the sum ends before yₖ, though the author may not have meant it to."""
    summed: set[str] = set()
    for term in terms if reader.survey.summed else ():
        sums = [part for part in term.walk() if part.kind == "big"]
        own = {key(index) for part in sums for index in summation_indices(part.sub)}
        for index in sorted(summed & keys_in(term) - own - {"i"} - reader.bindings.keys()):
            reader.vague(index, f"the sum over {index} ends with its term", "add brackets")
        summed |= own


def _ranges(tree: Tree) -> list[_Range]:
    lower, upper, _ = tree.children
    indices = summation_indices(lower)
    *names, last = parts("list", lower) or (EMPTY,)
    if axes := _over_axes(lower):
        return axes
    if indices and all(part.kind == "name" for entry in (*names, last) for part in factors(entry)):
        if not upper:
            return [_Range(index) for index in indices]
    elif last.kind == "relation" and all(entry.kind == "name" for entry in names):
        signs, sides = last.text.split(), last.children
        # In Σ_{j>k} both letters may be indices.
        is_pair = signs == [">"] and sides[1].kind == "name" and not upper
        is_start = signs in (["="], [r"\ge"], [">"]) and sides[0].kind != "number" and not is_pair
        if is_start and indices:
            end = upper or (EMPTY if signs == ["="] else Tree("infinity", "", (), tree.at))
            return [_Range(x, sides[1], end, int(signs == [">"])) for x in indices]
        is_chain = set(signs) <= _STRICT.keys() and not upper and not names
        if is_chain and indices and list(sides[1:-1]) == indices:
            shifts = [_STRICT[sign] for sign in signs]
            steps = zip(indices, sides, shifts, strict=False)
            return [_Range(x, start, sides[-1], up, shifts[-1]) for x, start, up in steps]
    elif (
        upper
        and [x.sub for x in (*names, last) if (x.kind, x.text) == ("relation", "=")] == indices
        and len(indices) == len(names) + 1
    ):
        return [_Range(entry.sub, entry.sup, upper) for entry in (*names, last)]
    raise BeyondError("cannot tell the range of this sum or product", tree.at)


def _over_axes(lower: Tree) -> list[_Range]:
    """The range of `j = x, y, z`, `j = 1, 2, 3` or `j ∈ {x, y, z}`."""
    first, *others = parts("list", lower) or (EMPTY,)
    if first.kind != "relation" or first.text not in ("=", r"\in") or first.sub.kind != "name":
        return []
    values = first.sup.children if first.text == r"\in" else (first.sup, *others)
    texts = [str(AXES.get(value.text, value.text)) for value in values]
    if len(texts) < 2 or not all(text.isdigit() for text in texts):
        return []
    if texts != [str(int(texts[0]) + step) for step in range(len(texts))]:
        return []
    return [_between(first.sub, texts[0], texts[-1])]


def _between(index: Tree, first: str, last: str) -> _Range:
    return _Range(index, Tree("number", first, (), index.at), Tree("number", last, (), index.at))


def _bound(
    reader: Interpreter, binder: type, ranges: Sequence[_Range], body: Callable[[], sp.Expr]
) -> sp.Expr:
    if not ranges:
        return body()
    own, *inner = ranges
    lower = reader.index(own.lower) + own.above if own.lower else None
    upper = reader.index(own.upper) - own.below if own.upper else None
    is_natural = lower is not None and lower.is_nonnegative
    index = sp.Symbol(key(own.index), **(NATURAL if is_natural else {"integer": True}))
    if any(end is not None and index.name in map(str, end.free_symbols) for end in (lower, upper)):
        raise BeyondError(f"the limits of this sum depend on its own index {index}", own.index.at)
    with reader.binding({key(own.index): index}):
        term = _bound(reader, binder, inner, body)
    if lower is None or upper is None:
        start, upper = _usual_range(reader, own.index, index, term)
        lower = start if lower is None else lower
    if any(end.is_integer is False and end.is_finite for end in (lower, upper)):
        raise BeyondError("the limits of a sum must be integers", own.index.at)
    if lower.is_nonnegative and not is_natural:
        natural = sp.Symbol(index.name, **NATURAL)
        term, index = substituted(term, {index: natural}), natural
    return binder(term, (index, lower, upper))


def _usual_range(
    reader: Interpreter, name: Tree, index: sp.Symbol, term: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """All the values that an index can take, going by where it stands."""

    def holding(*kinds: type) -> list[sp.Basic]:
        return [part for part in term.atoms(*kinds) if index in part.free_symbols]

    coefficients = [x for x in holding(sp.Function) if type(x).__name__.endswith("_")]
    modes, axes = holding(Mode), [x for x in holding(Pauli) if x.axis == index]
    counted = holding(FockKet, sp.factorial, sp.binomial)
    if reader.symbols.is_spin_index(name):
        ends, is_sure = (1, 2), True
    elif axes or holding(sp.LeviCivita):
        ends, is_sure = (1, 3), True
    elif modes or coefficients and not counted:
        scripts = [x for use in reader.kinds.mode_uses for x in entries(use.name.sub)]
        is_shifted = any(x.kind in ("add", "sign") for x in scripts)
        first = 0 if any(x.text == "0" for x in scripts) else 1
        ends = (-sp.oo, sp.oo) if is_shifted else (first, reader.mode_count)
        # In a phase such as exp(ikx), the values of the index matter.
        phases = (x.xreplace(dict.fromkeys(coefficients, sp.Dummy())) for x in holding(sp.exp))
        matters = holding(sp.KroneckerDelta) or any(phase.has(index) for phase in phases)
        is_sure = bool(modes or reader.quanta.is_summed_over) and not is_shifted and not matters
    else:
        binomials = (x.args for x in sp.Mul.make_args(term) if isinstance(x, sp.binomial))
        tops = (n for n, k in binomials if k == index and n.is_integer and n.is_nonnegative)
        ends, is_sure = (0, next((n for n in tops if not n.has(index)), sp.oo)), bool(counted)
    reading = f"a sum over {index} runs from {ends[0]} to {ends[1]}"
    reader.note(Guess(str(index), reading, "give the limits of the sum", vague=not is_sure))
    return sp.S(ends[0]), sp.S(ends[1])


def with_repeated_summed(
    reader: Interpreter, items: Sequence[Tree], product: Callable[[], sp.Expr]
) -> sp.Expr:
    """A product, summed over the axes that it repeats, as in εⱼₖₗσₗ."""
    if not any(map(reader.survey.family, LEVI_CIVITA)) and not reader.quanta.has_axes:
        return product()
    of_epsilon: dict[str, Tree] = {}
    axes: dict[str, Tree] = {}
    scripted: Counter[str] = Counter()
    for item in items:
        names = main_names(item)
        scripted.update(
            {x for name in names for x in keys_in(name.sub) | keys_in(name.sup) - {"i"}}
        )
        name = core(item)
        if name.kind == "name" and name.text in LEVI_CIVITA and len(entries(name.sub)) == 3:
            of_epsilon |= {key(x): x for x in entries(name.sub) if x.kind == "name"}
        elif name.kind == "name" and (letter := reader.quanta.axis_letter(name)):
            axes[key(letter)] = letter

    def repeated(letters: dict[str, Tree]) -> list[Tree]:
        taken = reader.bindings.keys() | reader.declarations.objects.keys()
        free = (x for x in letters if x not in taken and not is_component(letters[x]))
        return [letters[x] for x in free if scripted[x] > 1]

    indices = {"epsilon": repeated(of_epsilon), "all": repeated(of_epsilon | axes), "none": []}
    if not indices["all"]:
        return product()
    rivals = [choice for choice, found in indices.items() if found != indices["epsilon"]]
    choice = reader.convention("repeated", rivals=rivals, shown=bool(indices["epsilon"]))
    return _bound(reader, sp.Sum, [_between(x, "1", "3") for x in indices[choice]], product)


def _integral(reader: Interpreter, tree: Tree) -> sp.Expr:
    lower, upper, body = tree.children
    name, integrand, after = _differential(body, tree)
    if bool(lower) != bool(upper) or name.kind != "name" or name.sup:
        raise BeyondError("cannot tell over what this integral runs", tree.at)
    ends = [reader.scalar(end) for end in (lower, upper) if end]
    variable = sp.Symbol(key(name), real=True) if ends else reader.symbols.variable(name)
    if not ends:
        reader.vague("integral", "an integral without limits is an antiderivative", "give limits")
    with reader.binding({key(name): variable}):
        value = sp.Integral(reader.expr(integrand) if integrand else 1, (variable, *ends))
    return value * reader.expr(after) if after else value


def _differential(body: Tree, integral: Tree) -> tuple[Tree, Tree, Tree]:
    """The variable of an integral, its integrand, and the factors that follow it."""
    items = list(parts("product", body))
    for place, item in enumerate(items):
        if item.kind == "big" and item.text == "int":
            # In ∫∫ f dx dy the last differential is the outer one.
            inner = factors(item.children[2])
            if len(inner) > 3 and is_differential(inner[-2]):
                nested = item.with_children(*item.children[:2], combined("product", inner[:-2]))
                return inner[-1], combined("product", [*items[:place], nested]), EMPTY
        if item.kind == "fraction":
            above = factors(item.sub)
            if len(above) > 1 and is_differential(above[-2]) and not above[-2].sup:
                top = combined("product", above[:-2]) or Tree("number", "1", (), item.at)
                items[place] = item.with_children(top, item.sup)
                return above[-1], combined("product", items), EMPTY
        if is_differential(item) and not item.sup and items[place + 1 :]:
            before, rest = (combined("product", x) for x in (items[:place], items[place + 2 :]))
            name = items[place + 1]
            if before and name.kind == "name" and key(name) in keys_in(rest):
                return name, combined("product", items[:place] + items[place + 2 :]), EMPTY
            return (name, before, rest) if factors(before) else (name, rest, EMPTY)
    raise BeyondError("this integral has no differential in its term", integral.at)


def derivative(reader: Interpreter, tree: Tree, operand: sp.Expr) -> sp.Expr:
    """The derivative of `operand` by the variables of a `derivative` node."""
    for name, order in zip(tree.children[1::2], tree.children[2::2], strict=True):
        variable, count = reader.expr(name), reader.index(order)
        if isinstance(variable, Ladder) and variable.mode.species == BOSON and count == 1:
            # The formal derivative of a word in a and a† is a commutator.
            pair = (adjoint(variable), operand)
            operand = Commutator(*(pair if isinstance(variable, Raise) else reversed(pair)))
        else:
            operand = differentiated(operand, variable, count, tree)
    return operand


def differentiated(operand: sp.Expr, variable: sp.Expr, order: sp.Expr, tree: Tree) -> sp.Expr:
    """An inert derivative, where it is plain what varies."""
    symbol = variable.args[0] if isinstance(variable, sp.conjugate) else variable
    if not symbol.is_Symbol or symbol.is_integer:
        raise BeyondError("a derivative is read only by a real or complex symbol", tree.at)
    if order.is_number and not (order.is_Integer and order >= 0):
        raise BeyondError("the order of a derivative must be a whole number", tree.at)
    if symbol not in operand.free_symbols and not operand.is_number:
        raise BeyondError(f"cannot tell how {operand} depends on {variable}", tree.at)
    if symbol.is_real or variable == symbol and _is_analytic(operand, symbol):
        return sp.Derivative(operand, (variable, order))
    return _wirtinger(operand, symbol, variable, order, tree)


def _is_analytic(expr: sp.Expr, symbol: sp.Symbol) -> bool:
    conjugating = expr.atoms(
        sp.conjugate, sp.Abs, sp.re, sp.im, sp.arg, CoherentKet, Dagger, Dissipator
    )
    return not any(part.has(symbol) for part in conjugating)


def _wirtinger(
    operand: sp.Expr, z: sp.Symbol, variable: sp.Expr, order: sp.Expr, tree: Tree
) -> sp.Expr:
    """The derivative by z or by z̄, with the other one held fixed."""
    bar = sp.Dummy(f"{z.name}bar")
    apart = operand.xreplace({sp.conjugate(z): bar}).replace(
        lambda x: x.is_Pow and x.base == sp.Abs(z) and bool(x.exp.is_even),
        lambda x: (z * bar) ** (x.exp / 2),
    )
    if not _is_analytic(apart, z) or apart.has(sp.Subs, AppliedUndef, Operator):
        raise BeyondError(f"cannot tell how this depends on {z} and its conjugate", tree.at)
    slope = sp.Derivative(apart, (z if variable == z else bar, order))
    return sp.Subs(slope, bar, sp.conjugate(z))


def evaluated(reader: Interpreter, tree: Tree) -> sp.Expr:
    """f|ₓ₌ₐ, or with an upper limit the difference of two values."""
    body, lower, upper = tree.children
    if lower.kind != "relation" or lower.text != "=" or lower.sub.kind != "name":
        raise BeyondError("an evaluation is read only with a subscript such as x = 0", tree.at)
    value, variable = reader.expr(body), reader.expr(lower.sub)
    if not variable.is_Symbol or variable not in value.free_symbols:
        raise BeyondError(f"cannot tell how this depends on {variable}", tree.at)

    def at(end: Tree) -> sp.Expr:
        point = reader.scalar(end.sup if end.kind == "relation" else end)
        if value.has(sp.Derivative):
            return sp.Subs(value, variable, point)
        return substituted(value, {variable: point})

    return at(upper) - at(lower) if upper else at(lower)
