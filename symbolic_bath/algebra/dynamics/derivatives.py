"""Derivatives of operator expressions, with every product kept in its order."""

import sympy as sp

from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.algebra.compounds import (
    Anticommutator,
    Commutator,
    Dissipator,
    Evolved,
    Exp,
    NormalOrdered,
    Propagator,
)
from symbolic_bath.algebra.dynamics.exponentials import Exponentials
from symbolic_bath.algebra.dynamics.exponents import total
from symbolic_bath.algebra.dynamics.flows import denominators
from symbolic_bath.algebra.modes import BOSON, modes_of
from symbolic_bath.algebra.node import Dagger, Node, adjoint
from symbolic_bath.algebra.operators import Ladder, Raise
from symbolic_bath.algebra.states import Bra, CoherentKet, MatrixElement, PartialTrace, Trace
from symbolic_bath.algebra.substitution import substituted, with_arguments
from symbolic_bath.algebra.unrolling import outermost, unrolled
from symbolic_bath.errors import LimitError, UnsupportedError
from symbolic_bath.scalars import calculus
from symbolic_bath.scalars.evidence import Axiom, Proof
from symbolic_bath.scalars.integrals import definite_integral

MAX_ORDER = 32
_MULTILINEAR = (Commutator, Anticommutator, Tensor)
_ANALYTIC = (sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.log)


def differentiated(expr: object) -> sp.Expr:
    """`expr` with its derivatives of operators carried out, as far as there are rules.

    >>> from symbolic_bath import boson, dagger, exp
    >>> a, x = boson("a"), sp.Symbol("x", real=True)
    >>> differentiated(sp.Derivative(exp(x * a + dagger(a)), x))
    exp(x*a + dagger(a))*(1/2 + a)
    """
    return differentiated_with_proof(adopt(expr))[0]


def differentiated_with_proof(expr: sp.Expr) -> tuple[sp.Expr, Proof]:
    """The result of `differentiated`, and what it took for granted."""
    proofs: list[Proof] = []

    def carried_out(part: sp.Basic) -> sp.Basic:
        if not part.has(sp.Derivative) or not part.has(Node):
            return part
        if isinstance(part, sp.Subs):
            inner = carried_out(part.expr)
            return inner.subs(dict(zip(part.variables, part.point, strict=True)), simultaneous=True)
        if not isinstance(part, sp.Derivative):
            return with_arguments(part, carried_out)
        if not all(x.is_Symbol for x, _ in part.variable_count):
            return part
        if not part.derivative_count.is_Integer:
            return _of_any_order(part)
        if part.derivative_count > MAX_ORDER:
            raise LimitError(f"a derivative is past the limit of order {MAX_ORDER}")
        result = carried_out(part.expr)
        for variable in part.variables:
            rules = _Rules(variable)
            result = rules.derivative(result)
            proofs.append(rules.proof)
        return result

    result = carried_out(expr)
    return result, Proof() if result == expr else sum(proofs, Proof.by("differentiation"))


def _holds_only_bosons(expr: sp.Expr) -> bool:
    plain = all(isinstance(node, Ladder | Exp) for node in expr.atoms(Node))
    return plain and not expr.has(sp.oo) and all(x.species == BOSON for x in modes_of(expr))


def _of_any_order(derivative: sp.Derivative) -> sp.Expr:
    """(d/dx)ⁿ A e^(xK) B = A Kⁿ e^(xK) B. Any other derivative of symbolic order stays."""
    (x, order), *others = derivative.variable_count
    factors = sp.Mul.make_args(derivative.expr)
    varying = [factor for factor in factors if x in factor.free_symbols]
    if others or len(varying) != 1 or not isinstance(varying[0], Exp):
        return derivative
    rate = _Rules(x).derivative(exponent := varying[0].args[0])
    if x in rate.free_symbols or not Exponentials().commute(rate, exponent):
        return derivative
    return sp.Mul(*(rate**order * y if y in varying else y for y in factors))


class _Rules:
    """d/dx. What has no rule stays as a `Derivative`. Between colons, all bosons commute."""

    def __init__(self, x: sp.Symbol, between_colons: bool = False) -> None:
        self._x, self._between_colons = x, between_colons
        self._exponentials = Exponentials()
        self.proof = Proof()

    def derivative(self, expr: sp.Expr) -> sp.Expr:
        if self._x not in expr.free_symbols:
            return sp.S.Zero
        rule = self._of_compound if expr.has(Node) else self._of_scalar
        result = rule(expr)
        return sp.Derivative(expr, self._x) if result is None else result

    def _of_scalar(self, expr: sp.Expr) -> sp.Expr | None:
        return calculus.differentiated(sp.Derivative(expr, self._x))

    def _of_compound(self, expr: sp.Expr) -> sp.Expr | None:
        if expr.is_Add:
            return sp.Add(*map(self.derivative, expr.args))
        if expr.is_Mul:
            plain = sp.Mul(*(x for x in expr.args if not x.has(Node)))
            return self._product_rule(sp.Mul, [plain, *(x for x in expr.args if x.has(Node))])
        if isinstance(expr, _MULTILINEAR):
            return self._product_rule(expr.func, list(expr.args))
        if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
            return self._of_binder(expr)
        if isinstance(expr, Node):
            return self._of_node(expr)
        if expr.is_commutative:
            return self._of_function_of_numbers(expr)
        if expr.is_Pow:
            return self._of_power(*expr.args)
        if isinstance(expr, _ANALYTIC):
            slope = self.derivative(expr.args[0])
            return expr.fdiff() * slope if self._commute(expr.args[0], slope) else None
        return None

    def _product_rule(self, combine: type, factors: list[sp.Expr]) -> sp.Expr:
        slopes = enumerate(map(self.derivative, factors))
        return sp.Add(*(combine(*factors[:n], x, *factors[n + 1 :]) for n, x in slopes if x != 0))

    def _of_node(self, node: Node) -> sp.Expr | None:
        if isinstance(node, Dissipator):
            return self.derivative(node.written_out())
        if isinstance(node, MatrixLiteral):
            return MatrixLiteral.of(map(self.derivative, row) for row in node.rows)
        if isinstance(node, NormalOrdered) and _holds_only_bosons(node.args[0]):
            return NormalOrdered(_Rules(self._x, between_colons=True).derivative(node.args[0]))
        if isinstance(node, Exp):
            return self._of_exponential(node.args[0])
        if isinstance(node, Propagator | Evolved):
            return self._of_evolution(node)
        if isinstance(node, Trace | PartialTrace):
            self.proof += Proof(axioms=(Axiom.EXCHANGE,))
            if isinstance(node, Trace) and isinstance(node.operand, Exp):
                # Under the trace, Duhamel's integrand does not depend on s.
                self.proof += Proof(axioms=(Axiom.CYCLICITY,))
                return Trace(self.derivative(node.operand.args[0]) * node.operand, node.args[1])
            slope = self.derivative(node.operand)
            return slope if slope == 0 else node.func(slope, node.args[1])
        if isinstance(node, MatrixElement):
            return self._of_element(*node.args)
        # Conjugation is not analytic, so it commutes with real derivatives only.
        if isinstance(node, Dagger | Bra) and self._x.is_real:
            return adjoint(self.derivative(node.args[0]))
        if isinstance(node, CoherentKet) and self._x.is_real:
            return self._rate_of_state(node) * node
        return None

    def _rate_of_state(self, ket: CoherentKet) -> sp.Expr:
        """The operator that differentiates |α⟩ = exp(−|α|²/2) exp(α a†)|0⟩."""
        exponents = (
            alpha * Raise(mode) - alpha * sp.conjugate(alpha) / 2
            for mode, alpha in zip(ket.modes, ket.labels, strict=True)
        )
        return self.derivative(sp.Add(*exponents))

    def _of_element(self, bra: Bra, between: sp.Expr, ket: sp.Expr) -> sp.Expr | None:
        rates = []
        for state in (bra.ket, ket):
            moves = self._x in state.free_symbols
            if moves and not (isinstance(state, CoherentKet) and self._x.is_real):
                return None
            rates.append(self._rate_of_state(state) if moves else sp.S.Zero)
        slope = adjoint(rates[0]) * between + self.derivative(between) + between * rates[1]
        return MatrixElement(bra, slope, ket)

    def _of_evolution(self, node: Propagator | Evolved) -> sp.Expr | None:
        propagator = node.propagator if isinstance(node, Evolved) else node
        if self._x in propagator.hamiltonian(sp.Dummy(real=True)).free_symbols:
            return None
        self.proof += Proof(axioms=(Axiom.EVOLUTION,))
        rate = -sp.I * self.derivative(propagator.time) * propagator.hamiltonian(propagator.time)
        if isinstance(node, Propagator):
            return rate * node
        return Evolved(Commutator(node.operator, rate) + self.derivative(node.operator), propagator)

    def _of_exponential(self, exponent: sp.Expr) -> sp.Expr | None:
        """Duhamel's formula: (e^X)′ = e^X ∫₀¹ e^(−sX) X′ e^(sX) ds."""
        if exponent.has(MatrixLiteral):
            return None
        slope = self.derivative(exponent)
        if self._commute(exponent, slope):
            return slope * Exp(exponent)
        self.proof += Proof.by("Duhamel's formula")
        s = sp.Dummy("s", real=True)
        mean = sp.Integral(Exp(-s * exponent) * slope * Exp(s * exponent), (s, 0, 1))
        rules = Exponentials()
        try:
            terms = rules.terms(rules.conjugated(-s * exponent, slope)).items()
        except UnsupportedError:
            return Exp(exponent) * mean
        closed = total((word, definite_integral(x, s, 0, 1)) for word, x in terms)
        # A closed form with a pole would say nothing at the pole.
        return Exp(exponent) * (mean if rules.poles or denominators(closed) else closed)

    def _of_power(self, base: sp.Expr, power: sp.Expr) -> sp.Expr | None:
        slope, growth = self.derivative(base), self.derivative(power)
        if base.is_commutative:
            if not self._commute(power, growth):
                return None
            return slope * power * base ** (power - 1) + growth * sp.log(base) * base**power
        if growth != 0 or not power.is_commutative:
            return None
        if power.is_Integer and power < 0:
            return -(base**power) * self.derivative(base**-power) * base**power
        if base.has(MatrixLiteral):
            return None
        if self._commute(base, slope):
            return power * base ** (power - 1) * slope
        if not (power.is_integer and power.is_nonnegative):
            return None
        k = sp.Dummy("k", integer=True, nonnegative=True)
        whole = sp.Sum(base**k * slope * base ** (power - 1 - k), (k, 0, power - 1))
        return whole if (parts := unrolled(whole)) is None else sp.Add(*parts)

    def _of_binder(self, expr: sp.Expr) -> sp.Expr | None:
        if isinstance(expr, sp.Product):
            parts = unrolled(expr)
            return None if parts is None else self.derivative(sp.Mul(*parts))
        if len(expr.limits[-1]) != 3:
            return None
        body, index, lower, upper = outermost(expr)
        if isinstance(expr, sp.Sum) and self._x in lower.free_symbols | upper.free_symbols:
            return None
        if isinstance(expr, sp.Integral) or expr.has(sp.oo, -sp.oo):
            self.proof += Proof(axioms=(Axiom.EXCHANGE,))
        slope = sp.S.Zero if index == self._x else self.derivative(body)
        result = slope if slope == 0 else expr.func(slope, (index, lower, upper))
        for end, side in ((upper, 1), (lower, -1)):
            if self._x in end.free_symbols:
                result += side * self.derivative(end) * substituted(body, {index: end})
        return result

    def _of_function_of_numbers(self, expr: sp.Expr) -> sp.Expr | None:
        """The chain rule, for an analytic function of traces or matrix elements."""
        if not (expr.is_Pow or isinstance(expr, (*_ANALYTIC, sp.exp))):
            return None
        names = [sp.Dummy() if self._x in x.free_symbols else x for x in expr.args]
        values = dict(zip(names, expr.args, strict=True))
        moving = [(name, x) for name, x in values.items() if name is not x]
        outer = expr.func(*names)
        return sp.Add(
            *(outer.diff(name).xreplace(values) * self.derivative(x) for name, x in moving)
        )

    def _commute(self, x: sp.Expr, y: sp.Expr) -> bool:
        return self._between_colons or self._exponentials.commute(x, y)
