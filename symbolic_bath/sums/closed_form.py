"""Closed forms of sums and products, with their conditions and their small cases."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.unrolling import outermost
from symbolic_bath.deadline import within
from symbolic_bath.errors import InputError, LimitError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions, Facts, assumed
from symbolic_bath.scalars.evidence import Proof
from symbolic_bath.sums.binding import BINDERS
from symbolic_bath.sums.record import Record
from symbolic_bath.sums.regions import Unsolved
from symbolic_bath.sums.solving import guarded, solve

_SECONDS = 30.0


@dataclass(frozen=True)
class ClosedForm:
    """A closed form, valid under `conditions`, and how it was proved.

    Each of the `certificates` is an equation Σ_i c_i F_i(k) = G(k + 1) − G(k) that was checked
    in exact arithmetic, for a summand whose index was shifted to start at 0.
    """

    form: sp.Expr
    methods: tuple[str, ...]
    conditions: tuple[Boolean | str, ...]
    certificates: tuple[sp.Eq, ...]

    def __str__(self) -> str:
        lines = [str(self.form), f"by: {', '.join(self.methods) or 'nothing; it is unchanged'}"]
        lines += [f"if: {condition}" for condition in self.conditions]
        return "\n".join(lines + [f"certificate: {x.lhs} = {x.rhs}" for x in self.certificates])


def closed_form(expr: sp.Expr, assume: Facts = (), timeout: float | None = _SECONDS) -> sp.Expr:
    """Replace each `Sum` and `Product` in `expr` by a proved closed form, where there is one.

    The result equals `expr` wherever that is defined and the facts in `assume` hold. Small
    cases and conditions for convergence become a `Piecewise`, which has no value where a series
    diverges. A sum is empty if its upper limit is below the lower one. One that takes more
    than `timeout` seconds stays as it is.

    >>> k, n = sp.symbols("k n", integer=True, nonnegative=True)
    >>> x = sp.Symbol("x")
    >>> closed_form(sp.Sum(sp.binomial(n, k) ** 2, (k, 0, n)))
    binomial(2*n, n)
    >>> closed_form(sp.Sum(k * x**k, (k, 0, sp.oo)), assume=abs(x) < 1)
    x/(1 - x)**2
    """
    return _Closer(assumed(assume), _seconds(timeout), guard=True).replaced(_expression(expr))


def explain_closed_form(
    expr: sp.Expr, assume: Facts = (), timeout: float | None = _SECONDS
) -> ClosedForm:
    """The closed form of `expr`, with its methods, conditions and certificates.

    >>> k, x = sp.Symbol("k", integer=True), sp.Symbol("x")
    >>> found = explain_closed_form(sp.Sum(x**k, (k, 0, sp.oo)))
    >>> found.form, found.conditions
    (1/(1 - x), (Abs(x) < 1,))
    """
    closer = _Closer(assumed(assume), _seconds(timeout), guard=False)
    form, record = closer.replaced(_expression(expr)), closer.record
    equations = tuple(certificate.as_equation() for certificate in record.certificates)
    return ClosedForm(form, record.proof.methods, record.proof.conditions, equations)


def summed(expr: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> tuple[sp.Expr, Proof]:
    """`expr` with its sums and products closed, under the conditions that the proof lists."""
    closer = _Closer(assumptions, None, guard=False)
    return closer.replaced(expr), closer.record.proof


def _expression(expr: object) -> sp.Expr:
    if isinstance(expr, int | float):
        return sp.S(expr)
    if not isinstance(expr, sp.Basic | sp.MatrixBase):
        raise InputError(f"expr must be a SymPy expression, but it was a {type(expr).__name__}")
    return expr


def _seconds(timeout: object) -> float | None:
    if timeout is None or (isinstance(timeout, int | float) and timeout > 0):
        return timeout
    raise InputError(f"timeout must be a positive number of seconds or None, not {timeout!r}")


@dataclass
class _Closer:
    """With `guard`, conditions for convergence go into the result instead of the proof."""

    assumptions: Assumptions
    timeout: float | None
    guard: bool
    outermost: bool = True
    record: Record = field(default_factory=Record)

    def replaced(self, expr: sp.Expr) -> sp.Expr:
        if not expr.has(*BINDERS):
            return expr
        if isinstance(expr, sp.MatrixBase):
            return expr.applyfunc(self.replaced)
        if isinstance(expr, sp.Integral):
            return self._inside(expr, expr.variables, ())
        if not isinstance(expr, BINDERS):
            return expr.func(*map(self.replaced, expr.args))
        try:
            form, condition, record = within(self.timeout, lambda: solve(expr, self.assumptions))
        except (Unsolved, LimitError):
            _, k, lower, upper = outermost(expr)
            ends = [(k, lower), (upper, k)] if k.is_integer else []
            return self._inside(
                expr, [k], [sp.Ge(*x) for x in ends if not sp.Tuple(*x).has(sp.oo, -sp.oo)]
            )
        if self.guard or not record.continuous:
            form = guarded(form, condition, None if record.sharp and self.outermost else expr)
            record.proof = Proof(record.proof.methods, (), record.proof.axioms)
        self.record.include(record)
        return form

    def _inside(self, node: sp.Expr, bound: Iterable[sp.Symbol], facts: Iterable) -> sp.Expr:
        """`node` with the sums in its body closed. Facts about its bound names do not apply."""
        body = outermost(node)[0] if isinstance(node, BINDERS) else node.function
        if not body.has(*BINDERS):
            return node
        known = [fact for fact in self.assumptions.facts if not fact.has(*bound)]
        inner = _Closer(Assumptions([*known, *facts]), self.timeout, guard=True, outermost=False)
        closed = inner.replaced(body)
        self.record.include(inner.record)
        limits = node.limits[-1:] if isinstance(node, BINDERS) else node.limits
        return node if closed == body else node.func(closed, *limits)
