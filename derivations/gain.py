"""Gain: a coupling that creates pairs gives the Lindblad equation of an amplifier."""

import sympy as sp
from sympy import Derivative, I, asinh, cosh, exp, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket

t, omega, gamma, nbar = sp.symbols("t omega gamma nbar", positive=True)
a, b = sb.boson("a"), sb.boson("b")

g = sb.Bath.coupling_for(gamma, t, gain=True)
pairs = exp(2 * I * omega * t) * a * b + exp(-2 * I * omega * t) * dagger(a) * dagger(b)
model = sb.Model(omega * dagger(a) * a, sb.Bath({a: b}, g * pairs, occupation=nbar), t=t)

d = sb.Derivation("Gain", "gain", subsystems={"S": a, "B": b})
k = sp.Function("k")(t)
d.text(
    "A pump at twice the frequency of an oscillator creates quanta in pairs, one in the oscillator",
    "and one in its thermal copy. The strength of the pump is to have the integral",
)
d.define("angle", k, asinh(sqrt(exp(gamma * t) - 1)))
d.text("This choice makes the intensity grow exponentially:")
d.step("intensity", cosh(k) ** 2, exp(gamma * t))
d.text("The strength itself is")
d.step("strength", Derivative(k, t), g)
steps = model.derive(d)

d.heading("The added noise")
d.text(
    "Compared with damping, the rates of loss and gain in", steps["master"], "have changed",
    "places. Even from the vacuum, the oscillator fills with noise:",
)  # fmt: skip
vacuum = ket(a, 0)
number = steps["mean-adag-a"]
d.step(
    "noise", element(vacuum, number.lhs, vacuum), (nbar + 1) * (exp(gamma * t) - 1), using=number
)
d.text("This noise remains even if the copy is at zero temperature.")
