"""Appendix D: the reduced density matrix of spins, from their Heisenberg operators."""

import sympy as sp
from sympy import Sum, prod

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket, trace

n, m, p = sp.symbols("n m p", integer=True, nonnegative=True)
t = sp.Symbol("t", real=True)
S, Y = sb.spin("S"), sb.spin("Y")
H = sb.operator("H", kind="hermitian", on=[S, Y])(t)
U = sb.propagator(H, t)
rho_0 = sb.operator("rho_0", kind="density", on=[S, Y])
rho = sb.operator("rho", on=[S, Y])(t)
rho_S = sb.operator("rho_S", on=S)(t)
ground = ket(S, 0)
entry = element(ket(S, n), rho_S, ket(S, m))


def moment_sum(lower: sp.Expr, state: sp.Expr) -> sp.Expr:
    return Sum((-1) ** p * trace(dagger(lower) ** (p + m) * lower ** (p + n) * state), (p, 0, 1))


d = sb.Derivation("The reduced density matrix of spins", "D", subsystems={"S": S, "B": Y})

d.heading("One spin")
d.text("We label the ground state by 0 and the excited state by 1, so that")
d.step("frr4", ket(S, n), S.plus**n * ground)
d.text("A spin cannot be raised twice, so the projector on its ground state has two terms:")
projector = d.step(
    "fer5", ground * dagger(ground), Sum((-1) ** p * S.plus**p * S.minus**p, (p, 0, 1))
)
d.text("The system S and its bath B start in any state, and evolve under any Hamiltonian:")
state = d.define("state", rho, U * rho_0 * dagger(U))
d.text("The state of the system is the trace over the bath:")
d.define("reduced", rho_S, trace(rho, over=Y))
d.text("We take the ladder operators out of the basis states, and write the rest as a trace:")
on_ground = d.step(
    "Dfer4",
    entry,
    element(ground, S.minus**n * rho_S * S.plus**m, ground),
    trace(ground * dagger(ground) * S.minus**n * rho * S.plus**m),
)
d.text("The sum", projector, "turns this into normally ordered moments:")
moments = d.step("fer7", entry, moment_sum(S.minus, rho), using=[on_ground, projector])
d.text("In the Heisenberg picture only the initial state is left under the trace:")
d.step("fer10", entry, moment_sum(sb.evolved(S.minus, H, t), rho_0), using=[moments, state])

d.heading("Several spins")
d.text(
    "The ground state of many spins is the tensor product of their ground states, and operators of",
    "different spins commute. The argument therefore applies to each spin in turn.",
    "This extension fails for fermions, whose operators anticommute, and is not machine-checked",
    "for a general number of spins.",
)
for size in (2, 3):
    sites = range(size)
    spins = [sb.spin("S", i + 1) for i in sites]
    ns, ms, ps = (sp.symbols(f"{x}_1:{size + 1}", integer=True, nonnegative=True) for x in "nmp")
    ranges = [(index, 0, 1) for index in reversed(ps)]
    sign = (-1) ** sum(ps)
    ground = ket(spins, *[0] * size)
    pairs = prod(spins[i].plus ** ps[i] * spins[i].minus ** ps[i] for i in sites)
    d.text(f"We check it for {size} spins. The projector on their ground state is")
    d.step(f"fer6-{size}", ground * dagger(ground), Sum(sign * pairs, *ranges))

    H = sb.operator("H", kind="hermitian", on=[*spins, Y])(t)
    U = sb.propagator(H, t)
    rho_0 = sb.operator("rho_0", kind="density", on=[*spins, Y])
    raised = prod(sb.evolved(spins[i].plus, H, t) ** (ps[i] + ms[i]) for i in sites)
    lowered = prod(sb.evolved(spins[i].minus, H, t) ** (ps[i] + ns[i]) for i in sites)
    d.text("The elements of the reduced density matrix are then")
    d.step(
        f"fer8-{size}",
        element(ket(spins, *ns), trace(U * rho_0 * dagger(U), over=Y), ket(spins, *ms)),
        Sum(sign * trace(raised * lowered * rho_0), *ranges),
    )
