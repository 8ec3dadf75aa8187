"""Any coupling g(t): the time-local master equation, when it is Markovian, and the way back."""

import sympy as sp
from sympy import Derivative, I, acos, cos, exp, log, pi, sqrt, tan

import symbolic_bath as sb
from symbolic_bath import dagger

t, omega, nbar, kappa = sp.symbols("t omega nbar kappa", positive=True)
a, b = sb.boson("a"), sb.boson("b")
g, gamma = sp.Function("g", real=True)(t), sp.Function("gamma")(t)


def oscillator(coupling: sp.Expr) -> sb.Model:
    return sb.Model(omega * dagger(a) * a, sb.Bath({a: b}, coupling, occupation=nbar), t=t)


d = sb.Derivation("An arbitrary coupling", "coupling", subsystems={"S": a, "B": b})
d.text("An oscillator exchanges quanta with one thermal copy of itself, at any strength", g, ".")
steps = oscillator(g).derive(d, "master")
k, rho_B = steps["k"].lhs, steps["bath"].lhs
loss, gain = steps["rate-Gamma_1"].lhs, steps["rate-Gamma_2"].lhs

d.heading("When the evolution is Markovian")
d.text("The rate of loss exceeds the rate of gain by the damping rate")
d.define("damping", gamma, loss - gain)
d.step("rate", gamma, 2 * g * tan(k))
d.text("The weight that the initial state keeps in the oscillator decays at just this rate:")
d.step("survival", Derivative(cos(k) ** 2, t), -gamma * cos(k) ** 2)
d.text(
    "Both rates of the master equation have the sign of", gamma, ". The evolution is therefore",
    "Markovian as long as", cos(k) ** 2, "does not grow, and no longer.",
)  # fmt: skip


def amplitude(model: sb.Model) -> sp.Expr:
    return sb.trace(sb.evolved(a, model.hamiltonian, t) * rho_B, over=b)


reviving = oscillator(pi * exp(-t))
d.text(
    "A coupling that decays need not meet this condition. The choice", pi * exp(-t), "swaps the",
    "states of the two oscillators at the time", log(2), ", and then swaps them back:",
)  # fmt: skip
d.step("revival", amplitude(reviving), reviving.mean(a))
(reviving_loss, _), (reviving_gain, _) = reviving.lindbladian().jumps
d.text(
    "The amplitude returns to its full size. On the way, as at the time", log(3), ", the damping",
    "rate is negative:",
)  # fmt: skip
d.step("negative", (reviving_loss - reviving_gain).subs(t, log(3)), -2 * pi / sqrt(3))

d.heading("From the rate to the coupling")
Gamma = sp.Function("Gamma", positive=True)(t)
angle, strength = sp.Function("theta")(t), sp.Function("G")(t)
d.text(
    "Suppose that the damping rate is to be the derivative of a given function", Gamma, ", which",
    "starts from zero. The integral of the coupling must then be",
)  # fmt: skip
d.define("angle", angle, acos(exp(-Gamma / 2)))
d.text("Its derivative gives the coupling:")
d.define("strength", strength, Derivative(Gamma, t) / (2 * sqrt(exp(Gamma) - 1)))
d.step("derivative", Derivative(angle, t), strength)
d.text("This coupling does produce the wanted rate:")
d.step("inverse", 2 * strength * tan(angle), Derivative(Gamma, t))

growing = sb.Bath.coupling_for(kappa * t, t)
d.text("For example, the rate", kappa * t, "needs the coupling")
d.define("growing", sp.Function("G_1")(t), growing)
d.text("Under this coupling the amplitude decays as a Gaussian:")
d.step("gaussian", amplitude(oscillator(growing)), exp(-I * omega * t - kappa * t**2 / 4) * a)
