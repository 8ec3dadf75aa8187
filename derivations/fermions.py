"""Real fermions: the density-matrix formula with its signs, one mode, and a hopping dimer."""

import sympy as sp
from sympy import Sum

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket, trace

t, omega, J, gamma, T = sp.symbols("t omega J gamma T", positive=True)
c, c_1, c_2 = sb.fermion("c"), sb.fermion("c", 1), sb.fermion("c", 2)
b, b_1, b_2 = sb.fermion("d"), sb.fermion("d", 1), sb.fermion("d", 2)
g = sb.Bath.coupling_for(gamma, t)

d = sb.Derivation("The density matrix of fermions", "fermions")
n_1, n_2, m_1, m_2, p_1, p_2 = sp.symbols("n_1 n_2 m_1 m_2 p_1 p_2", integer=True, nonnegative=True)
rho = sb.operator("rho", kind="density")
entry = element(ket([c_1, c_2], n_1, n_2), rho, ket([c_1, c_2], m_1, m_2))
creators = dagger(c_1) ** (p_1 + m_1) * dagger(c_2) ** (p_2 + m_2)
moment = trace(creators * c_2 ** (p_2 + n_2) * c_1 ** (p_1 + n_1) * rho)
ranges = (p_2, 0, 1), (p_1, 0, 1)

d.text(
    "As for spins, the elements of a density matrix are sums of normally ordered moments. But",
    "fermions of different modes anticommute, so the annihilators stand in reverse order, and",
    "moving them into place leaves a sign. For two modes the formula is",
)
d.step("signed", entry, Sum((-1) ** (p_1 + p_2 + p_1 * (m_2 + n_2)) * moment, *ranges))
d.text("The formula for spins, which has neither the order nor the sign, fails for fermions:")
unsigned = trace(creators * c_1 ** (p_1 + n_1) * c_2 ** (p_2 + n_2) * rho)
d.refute("unsigned", entry, Sum((-1) ** (p_1 + p_2) * unsigned, *ranges))

d = sb.Derivation("One fermionic mode", "level", subsystems={"S": c, "B": b})
d.text("A single level is coupled to a copy of itself at the temperature", T, ".")
sb.Model(omega * dagger(c) * c, sb.Bath({c: b}, g, temperature=T), t=t).derive(d)

d = sb.Derivation("A dimer of fermions", "fermion-dimer")
f = sp.Function("f_", nonnegative=True)
d.text(
    "Fermions hop between two sites, and each site is coupled to its own copy. In the dimer of",
    "the copies, a mode of frequency", omega, "is occupied with the probability", f(omega), ".",
)  # fmt: skip
H_S = omega * (dagger(c_1) * c_1 + dagger(c_2) * c_2) + J * (dagger(c_1) * c_2 + dagger(c_2) * c_1)
dimer = sb.Model(H_S, sb.Bath({c_1: b_1, c_2: b_2}, g, occupation=f), t=t)
dimer.derive(d, "master")

d.heading("Back on the sites")
d.text("The formula with signs gives the elements between sites from the Heisenberg operators")
for j, site in enumerate((c_1, c_2), 1):
    d.step(f"site-{j}", sb.evolved(site, dimer.hamiltonian, t), dimer.heisenberg(site))
