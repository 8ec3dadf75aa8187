"""A squeezed bath, and a driven oscillator."""

import sympy as sp
from sympy import I, cosh, exp, sinh

import symbolic_bath as sb
from symbolic_bath import dagger, dissipator

t, omega, gamma, nbar, r, F, Delta = sp.symbols("t omega gamma nbar r F Delta", positive=True)
a, b = sb.boson("a"), sb.boson("b")
rho = sb.operator("rho", kind="density", on=a)
g = sb.Bath.coupling_for(gamma, t)

d = sb.Derivation("A squeezed bath", "squeezed", subsystems={"S": a, "B": b})
d.text("An oscillator is coupled to a copy of itself, whose thermal state is squeezed by", r, ".")
squeezed = sb.Model(omega * dagger(a) * a, sb.Bath({a: b}, g, occupation=nbar, squeezing=r), t=t)
squeezed.derive(d, "master")

d.heading("The usual form")
N, M = sp.Symbol("N"), sp.Function("M")(t)
d.text("The jump operators are squeezed like the bath, with a phase that turns. Let")
d.define("number", N, (nbar + sp.S.Half) * cosh(2 * r) - sp.S.Half)
d.define("pairs", M, (nbar + sp.S.Half) * sinh(2 * r) * exp(-2 * I * omega * t))
d.text("Then the dissipator is that of a thermal bath, plus terms that depend on the phase:")
twice = [sb.commutator(x, sb.commutator(x, rho)) for x in (dagger(a), a)]
d.step(
    "usual",
    sum(rate * dissipator(jump, rho) for rate, jump in squeezed.lindbladian().jumps),
    gamma * (N + 1) * dissipator(a, rho)
    + gamma * N * dissipator(dagger(a), rho)
    + gamma * (M * twice[0] + sp.conjugate(M) * twice[1]) / 2,
)

d = sb.Derivation("A driven oscillator", "driven", subsystems={"S": a, "B": b})
d.text(
    "A force of amplitude", F, "drives an oscillator at the detuning", Delta, ", and we work in",
    "the frame that rotates with it. The force moves the equilibrium of the oscillator and that",
    "of its copy to", -F / Delta, ". The two exchange the quanta of their motion about that point,",
    "where the copy starts in a thermal state.",
)  # fmt: skip
x, y = a + F / Delta, b + F / Delta
bath = sb.Bath(
    {a: b}, g * (dagger(x) * y + dagger(y) * x), occupation=nbar, displacement=-F / Delta
)
H_S = Delta * dagger(a) * a + F * (a + dagger(a))
driven = sb.Model(H_S, bath, t=t)
driven.derive(d, "master")

d.heading("The force that the oscillator feels")
d.text(
    "This is the Lindblad equation of a driven and damped oscillator, with constant coefficients.",
    "Its force is not the bare one. The correction appears because the bath damps the motion",
    "about the shifted equilibrium, as another form of the same generator shows:",
)
d.step(
    "shifted",
    driven.lindbladian().apply(rho),
    -I * sb.commutator(H_S, rho)
    + gamma * (nbar + 1) * dissipator(x, rho)
    + gamma * nbar * dissipator(dagger(x), rho),
)
