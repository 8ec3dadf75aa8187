"""Printing of functions, sums, derivatives and conditions."""

from collections.abc import Iterable

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.printing import names
from symbolic_bath.printing.arithmetic import ArithmeticPrinter
from symbolic_bath.printing.marks import BEFORE_TERM, unmarked
from symbolic_bath.printing.width import width

_WIDEST_EXPONENT = 17
_WAVES = frozenset("sin cos tan cot sec csc sinh cosh tanh coth".split())
_COMMANDS = {
    **{name: "\\" + name for name in _WAVES | {"arg"}},
    **{f"a{name}": rf"\arc{name}" for name in ("sin", "cos", "tan")},
    **{f"a{name}": rf"\operatorname{{arc{name}}}" for name in ("sinh", "cosh", "tanh")},
    "log": r"\ln",
    "gamma": r"\Gamma",
    "Min": r"\min",
    "Max": r"\max",
    "re": r"\operatorname{Re}",
    "im": r"\operatorname{Im}",
    "sign": r"\operatorname{sgn}",
}
_RELATIONS = {"==": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}


class FunctionPrinter(ArithmeticPrinter):
    """Prints every commuting expression."""

    def listed(self, items: Iterable[sp.Basic]) -> str:
        return ", ".join(unmarked(self.print(item)) for item in items)

    def subscripts(self, items: Iterable[sp.Basic]) -> list[str]:
        return [self.script(item) for item in items]

    def arguments(self, items: tuple[sp.Expr, ...]) -> str:
        """Bracketed arguments; a semicolon parts leading indices from the variables."""
        count = next((i for i, item in enumerate(items) if not item.is_integer), 0)
        if count > 1 and not any(item.is_integer for item in items[count:]):
            return self.fence(f"{self.listed(items[:count])}; {self.listed(items[count:])}")
        return self.fence(self.print(items[0]) if len(items) == 1 else self.listed(items))

    def print_Application(self, expr: sp.Function) -> str:
        name = type(expr).__name__
        command = _COMMANDS.get(name) or rf"\operatorname{{{names.escape(name)}}}"
        return command + self.arguments(expr.args)

    def print_AppliedUndef(self, expr: AppliedUndef, accent: str = "") -> str:
        stem, subscripts, primes = names.split(expr.name)
        stem = f"{accent}{{{stem}}}" if accent else stem
        if expr.name.endswith("_"):
            return names.scripted(stem, subscripts + self.subscripts(expr.args), primes)
        return names.scripted(stem, subscripts, primes) + self.arguments(expr.args)

    def print_Indexed(self, expr: sp.Indexed) -> str:
        stem, subscripts, primes = names.split(expr.base.name)
        return names.scripted(stem, subscripts + self.subscripts(expr.indices), primes)

    def raised(self, base: sp.Expr, exponent: str) -> str:
        name = type(base).__name__
        if name in _WAVES and not isinstance(base, AppliedUndef) and not exponent.startswith("-"):
            return f"\\{name}^{{{exponent}}}{self.arguments(base.args)}"
        if isinstance(base, sp.conjugate) and _takes_bar(base.args[0]):
            return f"{self.print(base)}^{{{exponent}}}"
        return super().raised(base, exponent)

    def print_exp(self, expr: sp.Expr) -> str:
        exponent = self.script(expr.args[0])
        if width(exponent) > _WIDEST_EXPONENT or expr.args[0].has(sp.Sum, sp.Integral, sp.exp):
            return r"\exp" + self.fence(self.print(expr.args[0]), "[", "]")
        return f"{self.print_Exp1(sp.E)}^{{{exponent}}}"

    def print_conjugate(self, expr: sp.conjugate) -> str:
        inner = expr.args[0]
        if _takes_bar(inner):
            return self.print_AppliedUndef(inner, r"\bar")
        return self.nucleus(inner) + "^{*}"

    def print_Abs(self, expr: sp.Abs) -> str:
        return self.fence(self.print(expr.args[0]), r"\lvert ", r"\rvert")

    def print_floor(self, expr: sp.floor) -> str:
        return self.fence(self.print(expr.args[0]), r"\lfloor ", r"\rfloor")

    def print_ceiling(self, expr: sp.ceiling) -> str:
        return self.fence(self.print(expr.args[0]), r"\lceil ", r"\rceil")

    def print_factorial(self, expr: sp.factorial) -> str:
        return self.nucleus(expr.args[0]) + "!"

    def print_factorial2(self, expr: sp.factorial2) -> str:
        return self.nucleus(expr.args[0]) + "!!"

    def print_binomial(self, expr: sp.binomial) -> str:
        return r"\binom" + "".join(map(self.group, expr.args))

    def print_RisingFactorial(self, expr: sp.RisingFactorial) -> str:
        return f"{self.fence(self.print(expr.args[0]))}_{{{self.script(expr.args[1])}}}"

    def print_KroneckerDelta(self, expr: sp.KroneckerDelta) -> str:
        indices = sorted(expr.args, key=lambda index: bool(index.is_number))
        return names.scripted(r"\delta", self.subscripts(indices))

    def print_LeviCivita(self, expr: sp.LeviCivita) -> str:
        return names.scripted(r"\epsilon", self.subscripts(expr.args))

    def print_hyper(self, expr: sp.hyper) -> str:
        rows = "; ".join([self.listed(expr.ap), self.listed(expr.bq), self.listed([expr.argument])])
        return f"{{}}_{{{len(expr.ap)}}}F_{{{len(expr.bq)}}}{self.fence(rows)}"

    def print_Sum(self, expr: sp.Sum) -> str:
        return self._big_operator(r"\sum", expr)

    def print_Product(self, expr: sp.Product) -> str:
        return self._big_operator(r"\prod", expr)

    def _big_operator(self, sign: str, expr: sp.Sum | sp.Product) -> str:
        signs = "".join(
            f"{sign}_{{{self.script(index)}={self.script(lower)}}}^{{{self.script(upper)}}} "
            for index, lower, upper in reversed(expr.limits)
        )
        return signs + self.factor(expr.function)

    def print_Integral(self, expr: sp.Integral) -> str:
        tex = self.factor(expr.function, last=False)
        for variable, *ends in expr.limits:
            sides = zip("_^"[-len(ends) :], self.subscripts(ends), strict=False)
            limits = "".join(f"{side}{{{end}}}" for side, end in sides)
            tex = rf"\int{limits} {tex}\, \mathrm{{d}}{self.print(variable)}"
        return tex

    def print_Derivative(self, expr: sp.Derivative) -> str:
        if _is_rate(expr) and (dotted := self.dotted(expr.expr)):
            return dotted
        tex = self.factor(expr.expr) if not expr.expr.is_Mul else self.fence(self.print(expr.expr))
        for variable, count in expr.variable_count:
            d = r"\mathrm{d}" if getattr(variable, "name", "") == "t" else r"\partial "
            power = "" if count == 1 else f"^{{{self.script(count)}}}"
            tex = rf"\frac{{{d}{power}}}{{{d}{self.print(variable)}{power}}} {tex}"
        return tex

    def dotted(self, expr: sp.Expr) -> str | None:
        """The time derivative of a named function, as a dot on its name."""
        named = isinstance(expr, AppliedUndef) and not expr.name.endswith("_")
        return self.print_AppliedUndef(expr, r"\dot") if named else None

    def print_Piecewise(self, expr: sp.Piecewise) -> str:
        rows = (
            f"{self.listed([value])} & "
            + (r"\text{otherwise}" if condition is sp.true else self.listed([condition]))
            for value, condition in expr.args
        )
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def print_Relational(self, expr: sp.Rel) -> str:
        return (
            f"{self.print(expr.lhs)} {BEFORE_TERM}{_RELATIONS[expr.rel_op]} {self.print(expr.rhs)}"
        )

    def print_And(self, expr: sp.And) -> str:
        return self._connected(r" \text{ and } ", expr)

    def print_Or(self, expr: sp.Or) -> str:
        return self._connected(r" \text{ or } ", expr)

    def print_Not(self, expr: sp.Not) -> str:
        return r"\text{not }" + self.fence(self.print(expr.args[0]))

    def print_BooleanAtom(self, expr: sp.Basic) -> str:
        return rf"\text{{{str(expr).lower()}}}"

    def _connected(self, word: str, expr: sp.Basic) -> str:
        parts = sorted(expr.args, key=sp.default_sort_key)
        return word.join(
            self.fence(self.print(part)) if isinstance(part, sp.And | sp.Or) else self.print(part)
            for part in parts
        )


def _takes_bar(expr: sp.Expr) -> bool:
    """A bar on a Latin letter would read as part of its name."""
    return isinstance(expr, AppliedUndef) and expr.name.split("_")[0] in names.GREEK


def _is_rate(expr: sp.Derivative) -> bool:
    """Whether this is a first derivative by `t` of something in which `t` stands once, bare."""
    (time, count), *others = expr.variable_count
    arguments = getattr(expr.expr, "arguments", expr.expr.args)
    bare = [argument for argument in arguments if argument.has(time)] == [time]
    return bare and not others and count == 1 and getattr(time, "name", "") == "t"
