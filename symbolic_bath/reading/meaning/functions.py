"""Powers, named functions, special functions and explicit matrices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import lgamma, log
from typing import TYPE_CHECKING

import sympy as sp

from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.building import exp
from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.dynamics.matrix_algebra import MatrixAlgebra, diagonal, entries, shape
from symbolic_bath.algebra.modes import BOSON
from symbolic_bath.algebra.operators import Lower, Raise
from symbolic_bath.errors import InputError, UnsupportedError
from symbolic_bath.reading.meaning import traces
from symbolic_bath.reading.meaning.context import Guess
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.meaning.kinds import FUNCTION_LETTERS
from symbolic_bath.reading.meaning.quanta import as_matrix
from symbolic_bath.reading.parsing.faults import (
    MAX_NUMBER_BITS,
    BeyondError,
    ReadError,
    ReadLimitError,
)
from symbolic_bath.reading.parsing.syntax import Tree, bare, key, stem
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

WAVES = "sin cos tan cot sec csc sinh cosh tanh coth sech csch".split()
_OF_OPERATORS: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in WAVES},
    **{f"arc{name}": getattr(sp, f"a{name}") for name in ("sin", "cos", "tan", "cot")},
    "arsinh": sp.asinh,
    "arcosh": sp.acosh,
    "artanh": sp.atanh,
    "ln": sp.log,
    "log": sp.log,
}
_OF_NUMBERS: dict[str, Callable[..., sp.Expr]] = {
    "Re": sp.re,
    "Im": sp.im,
    "arg": sp.arg,
    "sgn": sp.sign,
    "erf": sp.erf,
    "erfc": sp.erfc,
    "min": sp.Min,
    "max": sp.Max,
}
_FAMILIES = {
    "H": ("Hermite polynomial", sp.hermite),
    "L": ("Laguerre polynomial", sp.laguerre),
    "P": ("Legendre polynomial", sp.legendre),
    "J": ("Bessel function", sp.besselj),
}
_RATES = frozenset("gamma Gamma kappa eta nbar omega".split())
_HIGHEST_DEGREE = 200
_LARGEST_DETERMINANT = 8


def checked(value: sp.Expr, tree: Tree) -> sp.Expr:
    """`value`, unless it has no value or has grown into too large a number."""
    number = value.as_coeff_Mul()[0]
    if number is sp.nan or value is sp.zoo:
        raise BeyondError("this has no value", tree.at)
    if number.is_Rational:
        _require_small(max(abs(number.p), number.q).bit_length(), tree)
    return value


def _require_small(bits: float, tree: Tree) -> None:
    if bits > MAX_NUMBER_BITS:
        raise ReadLimitError(f"this number is past the limit of {MAX_NUMBER_BITS:,} bits", tree.at)


def power(reader: Interpreter, base: sp.Expr, exponent: sp.Expr, tree: Tree) -> sp.Expr:
    """base to the power `exponent`; either may be an operator."""
    if base is sp.E:
        return exponential(exponent, tree)
    if not exponent.is_commutative and not base.is_commutative:
        raise BeyondError("an operator to the power of an operator is not read", tree.at)
    if exponent.is_Rational:
        factors = (x.as_base_exp()[0] for x in sp.Mul.make_args(base))
        sizes = (max(abs(x.p), x.q).bit_length() - 1 for x in factors if x.is_Rational)
        _require_small(sum(sizes) * abs(exponent.p) // exponent.q, tree)
    if exponent.is_commutative and not exponent.is_integer:
        _under_root(reader, base)
        if base.is_Pow and base.exp == -1 and not base.is_commutative:
            # SymPy would take the operator for a complex number.
            base, exponent = base.base, -exponent
    if isinstance(base, sp.exp) and not exponent.is_commutative:
        return Exp(sp.log(base) * exponent)
    return checked(base**exponent, tree)


def exponential(exponent: sp.Expr, tree: Tree) -> sp.Expr:
    """eˣ, unless SymPy would make an enormous power of exp(n ln 2)."""
    if exponent.has(sp.log):
        sizes = (abs(number.p) // number.q for number in exponent.atoms(sp.Rational))
        _require_small(max(sizes, default=0), tree)
    return exp(exponent)


def _under_root(reader: Interpreter, value: sp.Expr) -> None:
    """Whoever writes √γ takes γ ≥ 0 for granted; of √x, that is less sure."""
    symbols = value.free_symbols
    is_real = value.is_commutative and all(x.is_real for x in symbols) and not value.has(sp.I)
    if not symbols or not is_real or value.is_nonnegative or reader.binds(value):
        return
    is_rate = all(x.is_nonnegative or x.name.partition("_")[0] in _RATES for x in symbols)
    is_rate = is_rate and not all(x.is_nonnegative for x in symbols)
    usual = "real" if is_rate else "any"
    if reader.convention("roots", usual, rivals=["real"], shown=False) == "real":
        reader.facts.append(sp.Ge(value, 0, evaluate=False))


def combinatorial(function: type, tree: Tree, *arguments: sp.Expr) -> sp.Expr:
    """A factorial, a binomial or their kin, unless it is too large to work out."""
    if (count := arguments[-1]).is_Rational:
        size = min(abs(count.p) // count.q, MAX_NUMBER_BITS)
        _require_small(lgamma(size + 1) / log(2), tree)
        if arguments[0].is_Rational:
            _require_small(size * (abs(arguments[0].p).bit_length() - 12), tree)
    return checked(function(*arguments), tree)


def named_function(reader: Interpreter, function: Tree, arguments: Sequence[Tree]) -> sp.Expr:
    """sin, exp, Tr and so on, with their scripts."""
    name, values = function.text, [reader.expr(argument) for argument in arguments]
    exponent = reader.expr(function.sup) if function.sup else sp.S.One
    if exponent == -1 and name in WAVES:
        reader.vague(name, f"{name}^-1 is the inverse function", "write a fraction, or its name")
        return checked(getattr(sp, f"a{name}")(*values[:1]), function)
    if function.sub and name not in ("Tr", "log"):
        raise BeyondError(f"{name} with a subscript is not read", function.at)
    if len(values) > 1 and name not in ("min", "max", "diag"):
        raise ReadError(f"{name} takes one argument", function.at)
    return power(reader, _value(reader, function, values), exponent, function)


def _value(reader: Interpreter, function: Tree, values: list[sp.Expr]) -> sp.Expr:
    name, first = function.text, values[0]
    if name == "exp":
        return exponential(first, function)
    if name == "Tr":
        return traces.traced(reader, function, first)
    if name == "det" and reader.quanta.is_of_the_only_spin(first) and not first.has(Tensor):
        once, twice = (traces.traced(reader, function, first**n) for n in (1, 2))
        return (once**2 - twice) / 2
    if name == "det":
        return _explicit(first, function, square=True).det(method="berkowitz")
    if name == "diag":
        return MatrixLiteral.of(sp.diag(*values).tolist())
    if name in ("ln", "log"):
        _under_root(reader, first)
        return sp.log(first) / (sp.log(reader.scalar(function.sub)) if function.sub else 1)
    if name in _OF_OPERATORS:
        return _OF_OPERATORS[name](first)
    can_order = name not in ("min", "max") or all(x.is_extended_real is not False for x in values)
    if name in _OF_NUMBERS and can_order and all(value.is_commutative for value in values):
        return _OF_NUMBERS[name](*values)
    raise BeyondError(f"{name} is not read with such an argument", function.at)


def application(reader: Interpreter, name: Tree, arguments: Sequence[Tree]) -> sp.Expr:
    """A name that is a function, with its arguments."""
    values = tuple(reader.expr(argument) for argument in arguments)
    is_declared = bool(reader.declarations.kind(name))
    if not is_declared and (special := _special(reader, name, values)) is not None:
        return special
    if not is_declared and name.text in ("O", "o", "delta") or name.sup:
        raise BeyondError(f"{key(name)}(...) has no exact meaning here", name.at)
    if not is_declared and "mathcal" in name.marks and not all(x.is_commutative for x in values):
        raise BeyondError("the only superoperator that is read is D[L]", name.at)
    reader.note_unknown(name)
    if not is_declared and stem(name).rstrip("'") not in FUNCTION_LETTERS:
        advice = f"declare {key(name)} as function, or define it after 'where'"
        reader.vague(key(name), f"{key(name)}: function", advice)
    order = name.marks.count("prime")
    if not order or is_declared:
        return reader.symbols.applied(name, values)
    if len(values) > 1 or not values[0].is_commutative:
        raise BeyondError("a prime is read only on a function of one number", name.at)
    variable = values[0] if values[0].is_Symbol else sp.Dummy("x", real=values[0].is_real or None)
    slope = sp.Derivative(
        reader.symbols.applied(name.without("prime"), (variable,)), (variable, order)
    )
    return slope if variable == values[0] else sp.Subs(slope, variable, values[0])


def _special(reader: Interpreter, name: Tree, values: tuple[sp.Expr, ...]) -> sp.Expr | None:
    if len(values) > 1 or not values[0].is_commutative:
        return None
    if key(name) == "Gamma" and not name.sup and str(values[0]) != "t":
        title, value = "gamma function", combinatorial(sp.gamma, name, *values)
    elif stem(name) in _FAMILIES and name.sub and _is_degree(name.sub):
        title, function = _FAMILIES[name.text]
        degree = reader.index(name.sub)
        if degree.is_number and not (degree.is_Integer and 0 <= degree <= _HIGHEST_DEGREE):
            raise BeyondError(f"a degree must be from 0 to {_HIGHEST_DEGREE}", name.at)
        if name.sup and name.text != "L":
            return None
        order = [reader.scalar(bare(name.sup))] if name.sup else []
        value = (sp.assoc_laguerre if order else function)(degree, *order, *values)
    else:
        return None
    reader.unknown.add(key(name))
    rivals = (Declarations({stem(name): "function"}),)
    advice = f"declare {stem(name)} as function if it is another"
    reader.note(Guess(stem(name), f"{stem(name)}: {title}", advice, rivals, vague=name.text == "P"))
    return value


def _is_degree(script: Tree) -> bool:
    return all(x.text in "jklmn" or x.text == "ell" for x in script.walk() if x.kind == "name")


def displacement(reader: Interpreter, name: Tree, arguments: Sequence[Tree]) -> sp.Expr:
    """D(α) = exp(α a† − ᾱ a)."""
    mode = reader.quanta.mode_of(name)
    if len(arguments) > 1 or mode.species != BOSON:
        raise BeyondError("cannot tell what D is: define it after 'where'", name.at)
    amplitude = reader.scalar(arguments[0])
    return exp(amplitude * Raise(mode) - sp.conjugate(amplitude) * Lower(mode))


def hypergeometric(reader: Interpreter, prescript: Tree, arguments: Sequence[Tree]) -> sp.Expr:
    """ₚF_q(a₁, …; b₁, …; z)."""
    below, above, letter = prescript.children
    is_f = letter.kind == "name" and letter.text == "F" and not above and not letter.sup
    if not (is_f and below.text.isdigit() and letter.sub.text.isdigit()):
        raise BeyondError("a script before this symbol is not read", prescript.at)
    p, q = int(below.text), int(letter.sub.text)
    if len(arguments) != p + q + 1:
        raise ReadError(f"{p}F{q} takes {p + q + 1} arguments in round brackets", prescript.at)
    values = [reader.scalar(argument) for argument in arguments]
    return sp.hyper(values[:p], values[p:-1], values[-1])


def matrix(reader: Interpreter, tree: Tree) -> sp.Expr:
    """A matrix or a determinant. An empty cell is 0."""
    if len({len(row.children) for row in tree.children}) > 1:
        raise ReadError("the rows of this matrix differ in length", tree.at)
    rows = ([reader.expr(x) if x else sp.S.Zero for x in row.children] for row in tree.children)
    value = MatrixLiteral.of(rows)
    if any(entry.has(MatrixLiteral) for entry in entries(value)):
        value = _of_blocks([[_multiplied_out(x, tree) for x in row] for row in value.rows], tree)
    is_matrix = tree.kind == "matrix"
    return value if is_matrix else _explicit(value, tree, square=True).det(method="berkowitz")


def _of_blocks(rows: list[list[sp.Expr]], tree: Tree) -> MatrixLiteral:
    """A matrix of square blocks of one size, in which a number is a multiple of the identity."""
    blocks = [x for row in rows for x in row if not x.is_commutative]
    sizes = {n for x in blocks for n in (shape(x) if isinstance(x, MatrixLiteral) else [0])}
    if len(sizes) != 1 or not (size := sizes.pop()):
        raise BeyondError("blocks are read only if they are square and of one size", tree.at)
    full = [[diagonal(x, size) if x.is_commutative else x for x in row] for row in rows]
    return MatrixLiteral.of(
        [x for block in row for x in block.rows[line]] for row in full for line in range(size)
    )


def entrywise(
    reader: Interpreter, value: sp.Expr, tree: Tree, change: Callable[[sp.Matrix], sp.Matrix]
) -> sp.Expr:
    """The transpose or the conjugate of a matrix of numbers, or of Pauli matrices."""
    if reader.quanta.is_of_the_only_spin(value):
        value = as_matrix(value, tree)
    if not value.has(MatrixLiteral):
        raise BeyondError("the transpose or conjugate of an operator depends on the basis", tree.at)
    return MatrixLiteral.of(change(_explicit(value, tree)).tolist())


def _explicit(value: sp.Expr, tree: Tree, square: bool = False) -> sp.Matrix:
    """An expression in matrices of numbers, multiplied out."""
    found = _multiplied_out(value, tree)
    if isinstance(found, MatrixLiteral) and all(x.is_commutative for x in entries(found)):
        table = sp.Matrix(found.rows)
        if not square or table.rows == table.cols <= _LARGEST_DETERMINANT:
            return table
    raise BeyondError("this is read only for a small, explicit matrix of numbers", tree.at)


def _multiplied_out(value: sp.Expr, tree: Tree) -> sp.Expr:
    """One explicit matrix that equals `value` wherever that is defined, or else `value`."""
    algebra = MatrixAlgebra(NO_ASSUMPTIONS)
    try:
        found = algebra.evaluate(value)
    except UnsupportedError:
        return value
    except InputError as error:
        raise ReadError(str(error), tree.at) from None
    return value if algebra.poles else found
