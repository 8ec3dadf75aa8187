"""Making the assumptions true: equations are solved for one unknown, and all are then checked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.model import Model
from symbolic_bath.proof.evaluation.resources import Unreadable
from symbolic_bath.proof.evaluation.scalars import holds, value
from symbolic_bath.proof.evaluation.scope import Scope, is_scalar, symbols_in

_INVERSES = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    sp.cos: sp.acos,
    sp.sin: sp.asin,
    sp.tan: sp.atan,
    sp.cosh: sp.acosh,
    sp.sinh: sp.asinh,
    sp.tanh: sp.atanh,
    sp.coth: sp.acoth,
    sp.conjugate: sp.conjugate,
}
_FURTHER_ARGUMENTS = (Fraction(3, 7), Fraction(6, 5), 2, 3)
_MAX_CALLS_CHECKED = 12


@dataclass
class Solutions:
    """Suggested formulas for some symbols and functions, in terms of the others."""

    symbols: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    functions: dict[type, sp.Lambda] = field(default_factory=dict)

    def written_into(self, expr: sp.Expr) -> sp.Expr:
        for function, formula in self.functions.items():
            expr = expr.replace(function, formula)
        return expr.subs(self.symbols) if self.symbols else expr

    def add(self, unknown: sp.Expr, formula: sp.Expr) -> None:
        new = Solutions()
        if unknown.is_Symbol:
            new.symbols[unknown] = formula
        else:
            own = [sp.Dummy(x.name, dummy_index=k + 1) for k, x in enumerate(unknown.args)]
            body = formula.subs(list(zip(unknown.args, own, strict=True)))
            new.functions[unknown.func] = sp.Lambda(tuple(own), body)
        self.symbols = {x: new.written_into(old) for x, old in self.symbols.items()} | new.symbols
        self.functions = {f: new.written_into(old) for f, old in self.functions.items()}
        self.functions |= new.functions


def solved(facts: Sequence[sp.Basic], choice: int) -> Solutions:
    """One way to solve the equations among `facts`; other values of `choice` give others."""
    solutions = Solutions()
    for fact in facts:
        if isinstance(fact, sp.Eq):
            if not is_scalar(fact):
                raise Unreadable(f"no operators were found that satisfy {fact}")
            residual = solutions.written_into(fact.lhs - fact.rhs)
            if ways := list(_ways(residual, sp.S.NegativeOne ** (choice // 2))):
                solutions.add(*ways[choice % len(ways)])
    return solutions


def _ways(residual: sp.Expr, branch: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    calls = [call for call in sp.ordered(residual.atoms(AppliedUndef)) if call.free_symbols]
    if calls:
        free = residual.free_symbols
        plain = [x for x in calls if len(set(x.args) & free) == len(x.args)]
        unknowns = [(x, x) for x in plain] + list(_integrands(residual))
    else:
        symbols = sorted(sp.ordered(residual.free_symbols), key=lambda x: bool(x.is_integer))
        unknowns = [(x, x) for x in symbols]
    for unknown, part in unknowns:
        stand_in = sp.Dummy(real=unknown.is_real)
        equation = residual.xreplace({part: stand_in})
        formula = _isolated(_with_moduli(equation, stand_in), stand_in, sp.S.Zero, branch)
        if formula is not None and not formula.has(unknown.func if calls else unknown):
            yield unknown, formula if part == unknown else formula.diff(unknown.args[0])


def _integrands(residual: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """g(t), with the integral of g up to t whose derivative it is."""
    for integral in sp.ordered(residual.atoms(sp.Integral)):
        (variable, *limits), *others = integral.limits
        call = integral.function
        plain = isinstance(call, AppliedUndef) and call.args == (variable,)
        if plain and limits and limits[1].is_Symbol and not others:
            yield call.func(limits[1]), integral


def _with_moduli(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return expr.subs(sp.conjugate(x), sp.Abs(x) ** 2 / x) if expr.has(sp.conjugate) else expr


def _isolated(expr: sp.Expr, x: sp.Symbol, target: sp.Expr, branch: sp.Expr) -> sp.Expr | None:
    """A value of `x` that may make `expr` equal to `target`."""
    if expr == x:
        return target
    holders = [part for part in expr.args if part.has(x)]
    if len(holders) != 1:
        return _linear_solution(expr - target, x) if holders else None
    inner = holders[0]
    rest = [part for part in expr.args if part is not inner]
    if expr.is_Add:
        target = target - sp.Add(*rest)
    elif expr.is_Mul:
        target = target / sp.Mul(*rest)
    elif expr.is_Pow and inner is expr.base:
        flips = expr.exp.is_even and inner == x
        target = target ** (1 / expr.exp) * (branch if flips else 1)
    elif expr.is_Pow:
        target = sp.log(target) / sp.log(expr.base)
    elif isinstance(expr, sp.Abs):
        target = target * (branch if inner.is_real else (3 * branch + 4 * sp.I) / 5)
    elif expr.func in _INVERSES:
        target = _INVERSES[expr.func](target)
    else:
        return None
    return _isolated(inner, x, target, branch)


def _linear_solution(residual: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    if residual.has(sp.Sum, sp.Integral, sp.Derivative):
        return None
    numerator = residual.as_numer_denom()[0]
    slope = numerator.diff(x)
    return None if slope == 0 or slope.has(x) else -numerator.subs(x, 0) / slope


def is_satisfied(fact: sp.Basic, scope: Scope) -> bool:
    """Whether `fact` holds at this point. An equation must hold to the working precision."""
    if not isinstance(fact, sp.Eq):
        return holds(fact, scope)
    left, right = (value(side, scope) for side in fact.args)
    residual = left - right
    inexact = fact.has(sp.Sum, sp.Integral, sp.Derivative)
    bits = scope.resolution.tolerance // 2 if inexact else scope.bits // 2
    return balls.may_vanish(residual) and balls.log_error(residual) < -bits


def holds_for_all_arguments(fact: sp.Basic, model: Model, scope: Scope) -> bool:
    """Whether a fact on functions also holds wherever they were called, and at other arguments.

    An equation that is true at one argument by chance would give the wrong derivatives.
    """
    for call in sp.ordered(fact.atoms(AppliedUndef)):
        places = {k: x for k, x in enumerate(call.args) if x in symbols_in(fact)}
        used = list(model.calls.get(call.func, ()))
        used = used[:: 1 + len(used) // _MAX_CALLS_CHECKED]
        trials = [{x: arguments[k] for k, x in places.items()} for arguments in used]
        if isinstance(fact, sp.Eq):
            for x in symbols_in(call) & symbols_in(fact):
                further = _FURTHER_ARGUMENTS[2:] if x.is_integer else _FURTHER_ARGUMENTS[:2]
                trials += [{x: argument} for argument in further]
        for trial in trials:
            inner = scope
            for symbol, argument in trial.items():
                inner = inner.bind(symbol, argument)
            if not is_satisfied(fact, inner):
                return False
    return True
