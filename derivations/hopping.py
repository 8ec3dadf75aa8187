"""Hopping bosons: a dimer and a trimer, with the Lindblad equations of their normal modes."""

from itertools import pairwise

import sympy as sp

import symbolic_bath as sb
from symbolic_bath import dagger, dissipator

t, omega, J, gamma = sp.symbols("t omega J gamma", positive=True)
nbar = sp.Function("nbar_", nonnegative=True)


def chain(length: int) -> sb.Model:
    copies = {sb.boson("a", j): sb.boson("b", j) for j in range(1, length + 1)}
    on_site = sum(dagger(a) * a for a in copies)
    hopping = sum(dagger(x) * y + dagger(y) * x for x, y in pairwise(copies))
    bath = sb.Bath(copies, sb.Bath.coupling_for(gamma, t), occupation=nbar)
    return sb.Model(omega * on_site + J * hopping, bath, t=t)


a_1, a_2 = sb.boson("a", 1), sb.boson("a", 2)
dimer, trimer = chain(2), chain(3)

d = sb.Derivation("A dimer of bosons", "dimer")
d.text(
    "Bosons hop between two sites, and each site is coupled to its own copy. The copies form the",
    "same dimer, in which a mode of frequency", omega, "has the occupation", nbar(omega), ".",
)  # fmt: skip
dimer.derive(d, "master")

d.heading("Back on the sites")
d.text("A quantum that starts on one site hops to the other while it leaks into the copies:")
d.step("site", sb.evolved(a_1, dimer.hamiltonian, t), dimer.heisenberg(a_1))
d.text(
    "The jump operators are the normal modes. Independent thermal baths on the two sites would",
    "give another equation, as the terms for gain show:",
)
rho = sb.operator("rho", kind="density", on=[a_1, a_2])
gains = [(rate, jump) for rate, jump in dimer.lindbladian().jumps if jump.has(dagger(a_1))]
mean, half_gap = (nbar(omega + J) + nbar(omega - J)) / 2, (nbar(omega + J) - nbar(omega - J)) / 2
local = dissipator(dagger(a_1), rho) + dissipator(dagger(a_2), rho)
shared = dissipator(dagger(a_1) + dagger(a_2), rho) - local
d.step(
    "nonlocal",
    sum(rate * dissipator(jump, rho) for rate, jump in gains),
    gamma * mean * local + gamma * half_gap * shared,
)
d.text("The second part vanishes only if both modes are equally occupied, as at zero temperature.")

d = sb.Derivation("A trimer of bosons", "trimer")
d.text("An open chain of three sites and its copy are solved in the same way.")
trimer.derive(d, "master")
d.text("On the sites, the solution for one end of the chain is")
d.step("site", sb.evolved(a_1, trimer.hamiltonian, t), trimer.heisenberg(a_1))
