"""Solving the Heisenberg equations through the angle k(t) = ∫g of the coupling g(t) V."""

import sympy as sp

from symbolic_bath.algebra.dynamics.heisenberg import heisenberg
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.baths.composite import Composite
from symbolic_bath.scalars.integrals import definite_integral
from symbolic_bath.scalars.tidy import tidy


def solution(x: sp.Expr, whole: Composite) -> sp.Expr:
    """x(t) in closed form, with coefficients that are not yet tidied.

    If V commutes with H_S + H_B, then U(t) = U₀(t) exp(−ikV). The algebra is then done with k as
    a symbol, which keeps the square roots of g and its singularity at t = 0 out of it.
    """
    t, terms = whole.t, sp.Add.make_args(whole.coupling)
    strength = sp.Mul(*(factor for factor in terms[0].args_cnc()[0] if factor.has(t)))
    exchange = sp.Add(*(term / strength for term in terms))
    if exchange.has(t) or not whole.is_resonant or not whole.assumptions.is_real(strength):
        return _resolved(heisenberg(x, whole.hamiltonian, t), whole)
    angle = sp.Dummy("k", real=True)
    free = heisenberg(x, whole.system_hamiltonian + whole.bath_hamiltonian, t)
    area = definite_integral(strength, t, 0, t, whole.assumptions)
    return _resolved(heisenberg(free, exchange, angle).xreplace({angle: area}), whole)


def _resolved(expr: sp.Expr, whole: Composite) -> sp.Expr:
    """`expr` with each exp(i arctan y) as an algebraic function, and its integrals tried again."""

    def algebraic(exponent: sp.Expr) -> sp.Expr:
        rest, turn = sp.expand_mul(exponent).as_independent(sp.atan, as_Add=True)
        waves = (sp.expand_trig(wave(turn / sp.I)) for wave in (sp.cos, sp.sin))
        return sp.exp(rest) * (next(waves) + sp.I * next(waves))

    def integrated(integrand: sp.Expr, *limits: sp.Tuple) -> sp.Expr:
        t, (variable, *ends) = whole.t, limits[0]
        if len(limits) > 1 or ends != [0, t] or integrand.has(t):
            return sp.Integral(integrand, *limits)
        integrand = tidy(substituted(integrand, {variable: t}), whole.assumptions)
        return definite_integral(integrand, t, 0, t, whole.assumptions)

    if not expr.has(sp.atan):
        return expr
    return expr.replace(sp.exp, algebraic).replace(sp.Integral, integrated)
