"""Appendix B: an oscillator coupled to a thermal copy of itself, as a double series."""

import sympy as sp
from sympy import I, Sum, binomial, conjugate, cos, exp, factorial, oo, sin, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket, trace

n, m, s, p, q, j, l = sp.symbols("n m s p q j l", integer=True, nonnegative=True)
t, u = sp.symbols("t t'", nonnegative=True)
omega = sp.Symbol("omega_0", real=True)
nbar = sp.Symbol("nbar_b", nonnegative=True)
g, k = sp.symbols("g k", cls=sp.Function, real=True)
mu, nu, Gamma, chi = sp.symbols("mu nu Gamma chi", cls=sp.Function)
a, b = sb.boson("a"), sb.boson("b")
A, B = sb.operator("A", on=[a, b]), sb.operator("B", on=[a, b])
H = sb.operator("H", on=[a, b])(t)
rho_B = sb.operator("rho_B", on=b)
rho_S = sb.operator("rho_S", on=a)(t)

model = sb.Model(omega * dagger(a) * a, sb.Bath({a: b}, coupling=g(t), occupation=nbar), t=t)
U, rho_0 = sb.propagator(model.hamiltonian, t), model.system_state
a_t, A_t, B_t = (sb.evolved(x, model.hamiltonian, t) for x in (a, A, B))

d = sb.Derivation("An oscillator and its thermal copy", "B", subsystems={"S": a, "B": b})

d.heading("The Heisenberg operators")
d.text("The oscillator exchanges quanta with a copy of itself, through any real coupling:")
d.define("os1", H, model.hamiltonian)
d.text("We change to the symmetric and the antisymmetric mode:")
new_modes = sb.Bogoliubov.diagonalising(model.hamiltonian, [sb.boson("A"), sb.boson("B")])
symmetric, antisymmetric = map(sp.factor, new_modes.images.values())
d.define("os6-A", A, symmetric)
d.define("os6-B", B, antisymmetric)
d.text("This Bogoliubov transformation is canonical:")
d.step("canonical", sb.commutator(A, dagger(A)), sb.commutator(B, dagger(B)), 1)
d.step("independent", sb.commutator(A, dagger(B)), sb.commutator(A, B), 0)
d.text("It diagonalises the Hamiltonian at all times:")
d.step("os3", H, (omega + g(t)) * dagger(A) * A + (omega - g(t)) * dagger(B) * B)
d.text("Each new mode therefore only gains a phase, which involves the pulse area")
d.define("os5", k(t), sp.Integral(g(u), (u, 0, t)))
d.text("The Heisenberg equations are solved by")
d.step("os4-A", A_t, exp(-I * (omega * t + k(t))) * A)
d.step("os4-B", B_t, exp(-I * (omega * t - k(t))) * B)
d.text("We return to the original modes:")
phase = exp(-I * omega * t)
d.step("os7", a_t, (A_t + B_t) / sqrt(2), phase * cos(k(t)) * a - I * phase * sin(k(t)) * b)
d.text("The two amplitudes get names:")
d.define("os8-mu", mu(t), phase * cos(k(t)))
d.define("os8-nu", nu(t), -I * phase * sin(k(t)))
d.text("With them the solution reads")
lowered = d.step("os9", a_t, mu(t) * a + nu(t) * b)
raised = d.step(
    "os9-dagger", dagger(a_t), conjugate(mu(t)) * dagger(a) + conjugate(nu(t)) * dagger(b)
)

d.heading("The trace over the bath")
d.text("The two terms of", lowered, "commute, so its powers are binomial sums:")
powers = sb.binomial_expansion(lowered.rhs ** (s + n), q)
lowered_sum = d.step("os10", a_t ** (s + n), powers, using=lowered)
powers = sb.binomial_expansion(raised.rhs ** (s + m), p)
raised_sum = d.step("os10-dagger", dagger(a_t) ** (s + m), powers, using=raised)
d.text("The bath starts in the thermal state with mean occupation", nbar, ":")
d.define("thermal", rho_B, model.bath_state)
d.text("Its normally ordered moments are")
word = dagger(b) ** p * b**q
moments = d.step("moments", trace(word * rho_B), sb.evaluate(trace(word * model.bath_state)))
d.text("The oscillator starts in any state", rho_0, ", so that")
d.define("reduced", rho_S, trace(U * rho_0 * rho_B * dagger(U), over=b))
d.text(
    "The initial state enters through its moments, and the time through a product of amplitudes:"
)
char = d.define("char", chi(j, l), trace(dagger(a) ** j * a**l * rho_0))


def amplitudes(q: sp.Expr) -> sp.Expr:
    return (
        conjugate(mu(t)) ** (s + m - p) * mu(t) ** (s + n - q) * conjugate(nu(t)) ** p * nu(t) ** q
    )


def series(summand: sp.Expr) -> sp.Expr:
    alternating = Sum((-1) ** s / factorial(s) * summand, (s, 0, oo))
    return alternating / sqrt(factorial(n) * factorial(m))


product = d.define("Gamma", Gamma(s, n, m, p, t), amplitudes(p))
d.text("We start from the formula of Appendix A:")
entry = element(ket(a, n), rho_S, ket(a, m))
moment = trace(dagger(a_t) ** (s + m) * a_t ** (s + n) * rho_0 * rho_B)
formula = d.step("iso8", entry, series(moment))
d.text("With", lowered_sum, "and", raised_sum, "each trace splits into two factors:")
split = d.step(
    "split",
    moment,
    Sum(
        binomial(s + m, p)
        * binomial(s + n, q)
        * amplitudes(q)
        * chi(s + m - p, s + n - q)
        * moments.lhs,
        (q, 0, s + n),
        (p, 0, s + m),
    ),
    using=[lowered_sum, raised_sum, char],
)
d.text("By", moments, "only the terms with", sp.Eq(q, p), "remain. For all", n, "and", m, ",")
weight = binomial(s + m, p) * binomial(s + n, p) * factorial(p) * nbar**p
d.step(
    "os11",
    entry,
    series(Sum(weight * Gamma(s, n, m, p, t) * chi(s + m - p, s + n - p), (p, 0, s + m))),
    using=[formula, split, moments, product],
)
