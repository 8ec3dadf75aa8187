"""Solving the Heisenberg equations for any strength g(t) of the coupling, and then inserting it.

The solution depends on g through its integral k, so the algebra is done with an arbitrary k(t).
That keeps the singularity of g at t = 0 and its square roots out of the operators' equations.
"""

import sympy as sp

from symbolic_bath.algebra.heisenberg import heisenberg
from symbolic_bath.algebra.substitution import substituted
from symbolic_bath.baths.composite import Composite
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.integrals import definite_integral


def solution(x: sp.Expr, whole: Composite) -> sp.Expr:
    """x(t) in closed form, with coefficients that are not yet tidied."""
    t, angles = whole.t, {}
    coupling = _with_angles(whole.coupling, whole, angles)
    try:
        found = heisenberg(x, whole.system_hamiltonian + whole.bath_hamiltonian + coupling, t)
    except UnsupportedError:
        if not angles:
            raise
        # Relations between the strengths, as between cos ωt and sin ωt, may make it solvable.
        return heisenberg(x, whole.hamiltonian, t)
    for strength, angle in angles.items():
        area = definite_integral(strength, t, 0, t, whole.assumptions)
        slopes = (slope for slope in found.atoms(sp.Derivative) if slope.expr.func == angle)
        found = found.xreplace({y: substituted(strength, {t: y.variables[0]}) for y in slopes})
        values = {y: substituted(area, {t: y.args[0]}) for y in found.atoms(angle)}
        found = found.xreplace(values | {angle(0): sp.S.Zero})
    return found


def _with_angles(expr: sp.Expr, whole: Composite, angles: dict[sp.Expr, type]) -> sp.Expr:
    """`expr` with each real strength replaced by the derivative of its entry in `angles`."""
    if expr.is_Add and not expr.is_commutative:
        return sp.Add(*(_with_angles(term, whole, angles) for term in expr.args))
    scalars, operators = expr.args_cnc()
    constant, strength = sp.Mul(*scalars).as_independent(whole.t, as_Add=False)
    if not strength.has(whole.t) or not whole.assumptions.is_real(strength):
        return expr
    angle = angles.setdefault(strength, sp.Function(f"angle {len(angles)}", real=True))
    return constant * angle(whole.t).diff(whole.t) * sp.Mul(*operators)
