"""The limit of the scheme: a Kerr oscillator and two XX-coupled spins obey no Lindblad equation."""

import sympy as sp

import symbolic_bath as sb
from symbolic_bath import commutator, dagger

t, chi, J, gamma = sp.symbols("t chi J gamma", positive=True)
g = sb.Bath.coupling_for(gamma, t)

a, b = sb.boson("a"), sb.boson("b")
d = sb.Derivation("A Kerr oscillator", "kerr", subsystems={"S": a, "B": b})
d.text(
    "The scheme works because an exchange of quanta conserves the energy of a system and its",
    "copy. With an interaction it no longer does. For a Kerr oscillator and its copy,",
)
energy = dagger(a) ** 2 * a**2 + dagger(b) ** 2 * b**2
mismatch = commutator(energy, dagger(a) * b + dagger(b) * a)
d.step("mismatch", mismatch, sb.normal_order(mismatch))
d.text(
    "We take the coupling that damps a linear oscillator at the constant rate", gamma, ", and",
    "work in the frame that rotates at the oscillator's frequency.",
)  # fmt: skip
sb.Model(chi * dagger(a) ** 2 * a**2, sb.Bath({a: b}, g), t=t).derive(d, "obstruction")

S_1, S_2, Y_1, Y_2 = sb.spin("S", 1), sb.spin("S", 2), sb.spin("Y", 1), sb.spin("Y", 2)
d = sb.Derivation("Two coupled spins", "xx", subsystems={"S": [S_1, S_2], "B": [Y_1, Y_2]})
d.text(
    "Two spins exchange an excitation, and each is coupled to its own copy. This looks like a",
    "hopping dimer, but spins are neither bosons nor fermions, and it fails in the same way as",
    "the Kerr oscillator. We again work in the rotating frame.",
)
H_S = J * (S_1.plus * S_2.minus + S_2.plus * S_1.minus)
sb.Model(H_S, sb.Bath({S_1: Y_1, S_2: Y_2}, g), t=t).derive(d, "obstruction")
