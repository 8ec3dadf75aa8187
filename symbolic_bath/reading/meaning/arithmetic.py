"""The values of all nodes but names: sums, fractions, brackets, conjugates and the like."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.compounds import Anticommutator, Commutator, NormalOrdered
from symbolic_bath.algebra.dynamics.matrix_algebra import shape
from symbolic_bath.algebra.node import adjoint
from symbolic_bath.algebra.operators import Ladder, Operator
from symbolic_bath.reading.meaning import binders, functions, kets, products, relations, traces
from symbolic_bath.reading.meaning.joining import is_open, of_states
from symbolic_bath.reading.parsing.faults import BeyondError, ReadError
from symbolic_bath.reading.parsing.syntax import Tree, core, factors, is_round, key, parts

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

_CONJUGATES = ("h.c.", "c.c.")
_UNREAD = {
    "dots": "an ellipsis is not read: write a sum or a product",
    "prose": "words are not read inside a formula",
    "relation": "a relation is not read inside an expression",
    "list": "a list is not an expression",
    "partial": "this ∂ belongs to no derivative",
    "h.c.": "h.c. must follow the terms that it conjugates",
    "c.c.": "c.c. must follow the terms that it conjugates",
    "empty": "an expression is missing here",
}


def value(reader: Interpreter, tree: Tree) -> sp.Expr:
    """The value of a tree that is not a name."""
    if core(tree) is not tree:
        return wrapped(reader, tree, reader.expr(core(tree)))
    if tree.kind not in _READERS:
        raise BeyondError(_UNREAD.get(tree.kind, "this notation is not read"), tree.at)
    return _READERS[tree.kind](reader, tree)


def wrapped(reader: Interpreter, tree: Tree, inner: sp.Expr) -> sp.Expr:
    """`inner` in the place of the core of `tree`."""
    if core(tree) is tree:
        return inner
    inner = wrapped(reader, tree.sub, inner)
    match tree.kind:
        case "power":
            return raised(reader, inner, tree.sup)
        case "dagger":
            return adjoint(inner)
        case "star":
            return conjugate(reader, inner, tree)
        case "factorial":
            function = sp.factorial if tree.text == "!" else sp.factorial2
            if (
                function is sp.factorial2
                and inner.is_number
                and not (inner.is_Integer and inner > -2)
            ):
                raise BeyondError("this has no value", tree.at)
            return functions.combinatorial(function, tree, inner)
    raise BeyondError("a prime is read only on a name", tree.at)


def raised(reader: Interpreter, base: sp.Expr, exponent: Tree) -> sp.Expr:
    """`base` with a superscript, which is a power unless it transposes."""
    is_letter = exponent.kind == "name" and key(exponent) == "T" and not exponent.sup
    if (is_letter or exponent.text == r"\top") and not base.is_commutative:
        if isinstance(base, MatrixLiteral) and 1 in shape(base) and not base.has(Operator):
            return MatrixLiteral.of(zip(*base.rows, strict=True))
        return functions.entrywise(reader, base, exponent, sp.transpose)
    return functions.power(reader, base, reader.expr(exponent), exponent)


def conjugate(reader: Interpreter, inner: sp.Expr, tree: Tree) -> sp.Expr:
    """The complex conjugate of a number or of a matrix of numbers."""
    if inner.is_commutative:
        return adjoint(inner)
    if inner.has(Ladder):
        reader.vague("star", "a star conjugates each entry", "write a dagger for the adjoint")
    return functions.entrywise(reader, inner, tree, lambda matrix: matrix.conjugate())


def _number(reader: Interpreter, tree: Tree) -> sp.Expr:
    return sp.Rational(*Fraction(tree.text).as_integer_ratio())


def _sign(tree: Tree) -> int:
    if tree.text not in ("+", "-"):
        raise ReadError(f"{tree.text} stands for two formulas, and one is needed here", tree.at)
    return 1 if tree.text == "+" else -1


def _add(reader: Interpreter, tree: Tree) -> sp.Expr:
    terms: list[sp.Expr] = []
    start = 0
    for term in tree.children:
        if term.kind == "sign" and term.sub.kind in _CONJUGATES and start < len(terms):
            terms.append(_sign(term) * adjoint(sp.Add(*_conjugated(reader, terms[start:]))))
            start = len(terms)
        else:
            terms.append(reader.expr(term))
    binders.note_stray_indices(reader, tree.children)
    return sp.Add(*terms)


def _conjugated(reader: Interpreter, terms: list[sp.Expr]) -> list[sp.Expr]:
    """The terms that an h.c. after them stands for."""
    unpaired = [term for term in terms if adjoint(term) != term] or terms
    choices = {"all": terms, "unpaired": unpaired, "last": terms[-1:]}
    if len(terms) == 1:
        return terms
    rivals = ["last", *["unpaired"] * (unpaired not in (terms, terms[-1:]))]
    return choices[reader.convention("hc", rivals=rivals, even=unpaired != terms)]


def _fraction(reader: Interpreter, tree: Tree) -> sp.Expr:
    above, below = map(reader.expr, tree.children)
    inverse = functions.power(reader, below, -sp.S.One, tree)
    if above.is_commutative or below.is_commutative or reader.convention("fraction") == "right":
        return above * inverse
    return inverse * above


def _root(reader: Interpreter, tree: Tree) -> sp.Expr:
    degree = reader.scalar(tree.sub) if tree.sub else sp.Integer(2)
    radicand = reader.expr(tree.sup)
    if degree != 2 and not radicand.is_nonnegative:
        reader.vague("root", "a root is the principal one", "declare its radicand as positive")
    return functions.power(reader, radicand, functions.checked(1 / degree, tree), tree)


def _binomial(reader: Interpreter, tree: Tree) -> sp.Expr:
    if reader.survey.nodes["matrix"] or reader.kinds.has_operator(tree.sup):
        raise BeyondError("this may be a binomial or a column: use pmatrix or factorials", tree.at)
    return functions.combinatorial(
        sp.binomial, tree, reader.expr(tree.sub), reader.scalar(tree.sup)
    )


def _group(reader: Interpreter, tree: Tree) -> sp.Expr:
    brackets = {"[]": Commutator, r"\{\}": Anticommutator}
    if len(tree.children) == 2 and tree.text in brackets:
        return _bracket(brackets[tree.text], *map(reader.expr, tree.children))
    if len(tree.children) != 1 or tree.text == "interval":
        raise BeyondError("a list is not an expression", tree.at)
    if tree.text in (r"\lfloor\rfloor", r"\lceil\rceil"):
        return (sp.floor if "floor" in tree.text else sp.ceiling)(reader.scalar(tree.sub))
    inner = reader.expr(tree.sub)
    return NormalOrdered(inner) if tree.text == "::" and not inner.is_commutative else inner


def _bracket(kind: type, left: sp.Expr, right: sp.Expr) -> sp.Expr:
    bracket = kind(left, right)
    return bracket.written_out() if left.is_commutative and right.is_commutative else bracket


def _subscript(reader: Interpreter, tree: Tree) -> sp.Expr:
    base, script = tree.children
    if base.kind == "group" and len(base.children) == 2 and script.text in ("+", "-"):
        kind = Anticommutator if script.text == "+" else Commutator
        return _bracket(kind, *map(reader.expr, base.children))
    if is_round(base) and not reader.kinds.has_operator(base) and script.kind != "list":
        reader.vague("rising", "(x)_n is the rising factorial", "write it with factorials")
        return functions.combinatorial(sp.rf, tree, reader.scalar(base), reader.index(script))
    if base.text == "1" and base.kind == "number":
        return sp.S.One
    raise BeyondError("a subscript is not read in this place", script.at)


def _tensor(reader: Interpreter, tree: Tree) -> sp.Expr:
    if of_states(tree):
        return products.product(reader, [x for part in tree.children for x in factors(part)])
    values = []
    for part in tree.children:
        factor = reader.expr(part)
        if factor.is_commutative and reader.quanta.uses_matrices:
            factor *= MatrixLiteral.of(sp.eye(_identity_size(reader, part)).tolist())
        values.append(factor)
    if any(
        len(factors(part)) > 1 and is_open(x) for part, x in zip(tree.children, values, strict=True)
    ):
        reader.vague("tensor", "⊗ binds less tightly than a product", "add brackets")
    return Tensor(*values)


def _identity_size(reader: Interpreter, tree: Tree) -> int:
    last = factors(tree)[-1]
    if last.kind == "name" and last.sub.text in list("23456789"):
        return int(last.sub.text)
    sizes = {len(matrix.children) for matrix in reader.survey.nodes["matrix"]}
    if not sizes <= {2, 4, 8}:
        raise BeyondError("give the size of this identity as its subscript", last.at)
    return 2


def _absolute(reader: Interpreter, tree: Tree) -> sp.Expr:
    return sp.Abs(reader.scalar(tree.sub))


def _accent(reader: Interpreter, tree: Tree) -> sp.Expr:
    if tree.text != "bar":
        raise BeyondError("this accent is read only on a name", tree.at)
    reader.vague("overline", "a line over an expression conjugates it", "write a star")
    return conjugate(reader, reader.expr(tree.sub), tree)


def _derivative(reader: Interpreter, tree: Tree) -> sp.Expr:
    if not tree.children[0]:
        return _product(reader, tree)
    return binders.derivative(reader, tree, reader.expr(tree.children[0]))


def _product(reader: Interpreter, tree: Tree) -> sp.Expr:
    return products.product(reader, parts("product", tree))


_READERS: dict[str, Callable[[Interpreter, Tree], sp.Expr]] = {
    "number": _number,
    "infinity": lambda reader, tree: sp.oo,
    "sign": lambda reader, tree: _sign(tree) * reader.expr(tree.sub),
    "add": _add,
    "tensor": _tensor,
    "fraction": _fraction,
    "root": _root,
    "binomial": _binomial,
    "group": _group,
    "subscript": _subscript,
    "abs": _absolute,
    "accent": _accent,
    "derivative": _derivative,
    "big": binders.big,
    "at": binders.evaluated,
    "mean": traces.mean,
    "norm": traces.norm,
    "cases": relations.cases,
    **dict.fromkeys(("product", "function", "bracket", "prescript"), _product),
    **dict.fromkeys(("ket", "bra"), kets.state),
    **dict.fromkeys(("matrix", "determinant"), functions.matrix),
}
