"""The printer's core: numbers, sums, products, powers and brackets."""

import re
from collections.abc import Iterable
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.node import Node
from symbolic_bath.errors import InputError
from symbolic_bath.printing import order
from symbolic_bath.printing.marks import BEFORE_FACTOR, BEFORE_TERM, CLOSE, OPEN, unmarked
from symbolic_bath.printing.names import symbol_name
from symbolic_bath.printing.width import width
from symbolic_bath.scalars.names import unused_name

# A fraction cannot break across lines, so a wider one (in em) is spread along the line.
_WIDEST_FRACTION = 20
_OPEN_ENDED = (sp.Sum, sp.Product, sp.Integral, sp.Derivative, sp.Piecewise)


class ArithmeticPrinter:
    """Prints LaTeX with break marks. Subclasses add `print_<class name>` methods."""

    def __init__(self, context: Iterable[sp.Basic]) -> None:
        symbols = [
            part
            for expr in context
            for part in sp.preorder_traversal(expr)
            if isinstance(part, sp.Symbol)
        ]
        self.taken = {symbol.name for symbol in symbols if not symbol.is_Dummy}
        self._dummy_names: dict[sp.Symbol, str] = {}
        self._in_script = False
        self._in_table = False

    def print(self, expr: sp.Basic) -> str:
        for kind in type(expr).__mro__:
            # An undefined function may bear the name of any class.
            if isinstance(expr, AppliedUndef) and kind is type(expr):
                continue
            if method := getattr(self, f"print_{kind.__name__}", None):
                return method(expr)
        raise InputError(f"cannot typeset a {type(expr).__name__}")

    def group(self, expr: sp.Basic) -> str:
        """`expr` in braces."""
        return f"{{{unmarked(self.print(expr))}}}"

    def script(self, expr: sp.Basic) -> str:
        """`expr` as the content of a subscript or superscript."""
        outer, self._in_script = self._in_script, True
        tex = unmarked(self.print(expr))
        self._in_script = outer
        return tex

    def fence(self, tex: str, left: str = "(", right: str = ")") -> str:
        r"""`tex` in brackets of a fixed size, which unlike `\left` may span a line break."""
        level = re.sub(r"[\^_]\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}", "", tex)
        if self._in_script:
            size = ""
        elif re.search(r"\\(sum|prod|int|frac|binom|begin|biggl)\b", level):
            size = "big" if self._in_table else "bigg"
        elif r"\bigl" in level or r"\Bigl" in level:
            size = "Big"
        else:
            size = "big" if left in level or (left != "(" and "(" in level) else ""
        opening, closing = (f"\\{size}{side}" if size else "" for side in "lr")
        return f"{opening}{left}{OPEN}{tex}{CLOSE}{closing}{right}"

    def factor(self, expr: sp.Expr, last: bool = True) -> str:
        """`expr` as one factor of a product."""
        tex = self.print(expr)
        reaches_right = isinstance(expr, _OPEN_ENDED) and not tex.startswith(r"\dot")
        if expr.is_Add or tex.startswith("-") or (reaches_right and not last):
            return self.fence(tex)
        return tex

    def print_Symbol(self, symbol: sp.Symbol) -> str:
        return symbol_name(symbol.name)

    def print_Dummy(self, dummy: sp.Dummy) -> str:
        if dummy not in self._dummy_names:
            name = unused_name(dummy.name, self.taken)
            self.taken.add(name)
            self._dummy_names[dummy] = name
        return symbol_name(self._dummy_names[dummy])

    def print_Integer(self, number: sp.Integer) -> str:
        return str(number.p)

    def print_Rational(self, number: sp.Rational) -> str:
        return self.print_Mul(number)

    def print_Float(self, number: sp.Float) -> str:
        digits, _, exponent = sp.sstr(number, full_prec=False).partition("e")
        return rf"{digits}\times 10^{{{int(exponent)}}}" if exponent else digits

    def print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return r"\mathrm{i}" if "i" in self.taken else "i"

    def print_Exp1(self, _: sp.Expr) -> str:
        return r"\mathrm{e}" if "e" in self.taken else "e"

    def print_Pi(self, _: sp.Expr) -> str:
        return r"\pi"

    def print_Infinity(self, _: sp.Expr) -> str:
        return r"\infty"

    def print_NegativeInfinity(self, _: sp.Expr) -> str:
        return r"-\infty"

    def print_Add(self, expr: sp.Add) -> str:
        first, *rest = (
            self.fence(self.print(term)) if term.is_Add else self.print(term)
            for term in order.terms_of(expr)
        )
        signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in rest)
        return first + "".join(f" {BEFORE_TERM}{term}" for term in signed)

    def print_Mul(self, expr: sp.Expr) -> str:
        factors = _with_roots_gathered(order.factors_of(expr))
        sign = ""
        if factors[0].is_Number and order.is_negative(factors[0]):
            sign, factors[0] = "-", -factors[0]
        for place, factor in enumerate(factors):
            if factor.is_Add and all(map(order.is_negative, factor.args)):
                sign, factors[place] = "" if sign else "-", -factor
        below = [_reciprocal(x) for x in factors if order.is_denominator(x)]
        if factors[0].is_Rational:
            below.insert(0, sp.Integer(factors[0].q))
            factors[0] = sp.Integer(factors[0].p)
        below = [factor for factor in below if factor != 1]
        above, beside = self._split_numerator(expr, [factor for factor in factors if factor != 1])
        if not below:
            return sign + self._product(above + beside)
        if self._in_script and len(below) == 1:
            return f"{sign}{self._product(above + beside, last=False)}/{self.factor(below[0])}"
        return sign + self._fraction(above, below, beside)

    def _split_numerator(
        self, expr: sp.Expr, factors: list[sp.Expr]
    ) -> tuple[list[sp.Expr], list[sp.Expr]]:
        """The factors that go above a fraction bar, and those that follow the fraction."""
        kept = [factor for factor in factors if not order.is_denominator(factor)]
        light = [x.is_commutative and not x.has(Node, sp.binomial, *_OPEN_ENDED) for x in kept]
        count = light.index(False) if False in light else len(kept)
        bars = [i for i, factor in enumerate(factors) if order.is_denominator(factor)]
        if order.is_written(expr) and bars:
            count = min(count, bars[-1] + 1 - len(bars))
        elif count < len(kept):
            limit = order.DENOMINATOR_RANK - (0 if bars else 1)
            count = next(
                i for i, x in enumerate(kept) if i == count or order.factor_rank(x) >= limit
            )
        return kept[:count], kept[count:]

    def _fraction(self, above: list[sp.Expr], below: list[sp.Expr], beside: list[sp.Expr]) -> str:
        top, bottom = (unmarked(self._alone(part)) for part in (above, below))
        if width(bottom) > _WIDEST_FRACTION:
            inverse = self.fence(self._alone(below)) + "^{-1}"
            return self._join([self._product(above + beside, last=False), inverse])
        if width(top) > _WIDEST_FRACTION:
            top, beside = "1", above + beside
        fraction = rf"\frac{{{top}}}{{{bottom}}}"
        return self._join([fraction, self._product(beside)]) if beside else fraction

    def _alone(self, factors: list[sp.Expr]) -> str:
        return self.print(factors[0]) if len(factors) == 1 else self._product(factors)

    def _product(self, factors: list[sp.Expr], last: bool = True) -> str:
        final = len(factors) - 1 if last else -1
        return self._join([self.factor(x, i == final) for i, x in enumerate(factors)] or ["1"])

    def _join(self, parts: list[str]) -> str:
        tex = parts[0]
        for previous, part in pairwise(parts):
            if part[0].isdigit():
                gap = r" \cdot "
            else:
                gap = r"\, " if _crowds(previous, part) and not self._in_script else " "
            tex += gap + BEFORE_FACTOR + part
        return tex

    def print_Pow(self, expr: sp.Pow) -> str:
        base, exponent = expr.args
        if order.is_denominator(expr):
            return self.print_Mul(expr)
        if exponent == sp.S.Half and width(radicand := self.group(base)) <= _WIDEST_FRACTION:
            return rf"\sqrt{radicand}"
        return self.raised(base, self.script(exponent))

    def raised(self, base: sp.Expr, exponent: str) -> str:
        """`base` with a superscript."""
        return f"{self.nucleus(base)}^{{{exponent}}}"

    def nucleus(self, expr: sp.Expr) -> str:
        """`expr`, bracketed unless a superscript or a factorial sign can follow it directly."""
        tex = self.print(expr)
        simple = expr.is_Symbol or expr is sp.pi or expr is sp.I or expr.is_Integer and expr >= 0
        closed = isinstance(expr, AppliedUndef | sp.Abs | sp.binomial)
        return tex if (simple or closed) and not tex.endswith("'") else self.fence(tex)


def _crowds(left: str, right: str) -> bool:
    """Whether two neighbouring factors need a thin space."""
    after_sign = left.endswith("!") or left.startswith(r"\sqrt")
    after_bracket = left.endswith(")") and right[0] != "("
    return after_sign or after_bracket or right.startswith((r"\mathrm{Tr}", "{}_"))


def _reciprocal(power: sp.Pow) -> sp.Expr:
    return power.base if power.exp == -1 else sp.Pow(power.base, -power.exp, evaluate=False)


def _with_roots_gathered(factors: list[sp.Expr]) -> list[sp.Expr]:
    """Undo two habits of SymPy: √2/2 for 1/√2, and √n! √m! for √(n! m!)."""
    half = sp.S.Half
    if factors[0].is_Rational and (root := sp.sqrt(factors[0].q)).is_Pow and root in factors:
        rest = [factor for factor in factors[1:] if factor != root]
        factors = [sp.Integer(factors[0].p), sp.Pow(root.base, -half, evaluate=False), *rest]
    for exponent in (half, -half):
        roots = [x for x in factors if x.is_Pow and x.exp == exponent and x.base.is_nonnegative]
        if len(roots) > 1:
            joined = sp.Pow(sp.Mul(*(x.base for x in roots)), exponent, evaluate=False)
            factors = [joined if x == roots[0] else x for x in factors if x not in roots[1:]]
    return factors
