"""Two baths at different temperatures: the steady state and the heat currents."""

import sympy as sp
from sympy import sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, dissipator, trace

t, omega = sp.symbols("t omega", positive=True)
gamma_1, gamma_2, nbar_1, nbar_2 = sp.symbols("gamma_1 gamma_2 nbar_1 nbar_2", positive=True)
a, b_1, b_2 = sb.boson("a"), sb.boson("b", 1), sb.boson("b", 2)
H_S, gamma = omega * dagger(a) * a, gamma_1 + gamma_2

g = sb.Bath.coupling_for(gamma, t)
first = sb.Bath({a: b_1}, sqrt(gamma_1 / gamma) * g, occupation=nbar_1)
second = sb.Bath({a: b_2}, sqrt(gamma_2 / gamma) * g, occupation=nbar_2)
model = sb.Model(H_S, first, second, t=t)

d = sb.Derivation("Two baths", "heat", subsystems={"S": a, "B": [b_1, b_2]})
d.text(
    "An oscillator is coupled to two copies of itself, with the thermal occupations", nbar_1,
    "and", nbar_2, ". The couplings share the time dependence that belongs to the total rate",
    gamma, ".",
)  # fmt: skip
H = model.derive(d, "master")["hamiltonian"].lhs


def contact(rate: sp.Expr, nbar: sp.Expr, state: sp.Expr) -> sp.Expr:
    return rate * (nbar + 1) * dissipator(a, state) + rate * nbar * dissipator(dagger(a), state)


d.heading("The steady state")
rho = sb.operator("rho", kind="density", on=a)
d.text("Each bath contributes the terms that it would give alone. On any state the generator is")
d.step(
    "additive",
    model.lindbladian().apply(rho),
    -sp.I * sb.commutator(H_S, rho) + contact(gamma_1, nbar_1, rho) + contact(gamma_2, nbar_2, rho),
)
d.text("The occupation settles at a weighted mean of the occupations of the baths:")
nbar, rho_steady = sp.Symbol("nbar", positive=True), sb.operator("sigma", on=a)
steady = model.lindbladian().moment_equations([dagger(a) * a]).steady_state()
d.define("occupation", nbar, steady[dagger(a) * a])
d.text("The thermal state with this occupation does not change:")
d.define("thermal", rho_steady, sb.thermal(a, nbar))
d.step("stationary", model.lindbladian().apply(rho_steady), 0)

d.heading("The heat currents")
J_1, J_2 = sp.symbols("J_1 J_2")
d.text("The heat current from a bath is the rate at which its terms change the system's energy:")
d.define("first-current", J_1, trace(H_S * contact(gamma_1, nbar_1, rho_steady)))
d.define("second-current", J_2, trace(H_S * contact(gamma_2, nbar_2, rho_steady)))
d.text("In the steady state the currents balance, and heat flows from the warmer bath:")
d.step("current", J_1, -J_2, omega * gamma_1 * gamma_2 * (nbar_1 - nbar_2) / gamma)

d.text(
    "These are the currents of the master equation. The two copies reproduce the state of the",
    "system, but they hold little energy and cannot sustain a current. One combination of them",
    "does not couple to the system at all, and keeps its quanta forever:",
)
dark = sb.operator("B")
d.define("dark", dark, (sqrt(gamma_2) * b_1 - sqrt(gamma_1) * b_2) / sqrt(gamma))
d.step("conserved", sb.commutator(H, dagger(dark) * dark), 0)
