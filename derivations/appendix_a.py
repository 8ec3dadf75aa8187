"""Appendix A: the reduced density matrix of bosons, from their Heisenberg operators."""

import sympy as sp
from sympy import Sum, factorial, oo, prod, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket, trace

n, m, s = sp.symbols("n m s", integer=True, nonnegative=True)
t = sp.Symbol("t", real=True)
a, b = sb.boson("a"), sb.boson("b")
H = sb.operator("H", kind="hermitian", on=[a, b])(t)
U = sb.propagator(H, t)
rho_0 = sb.operator("rho_0", kind="density", on=[a, b])
rho = sb.operator("rho", on=[a, b])(t)
rho_S = sb.operator("rho_S", on=a)(t)
vacuum = ket(a, 0)
entry = element(ket(a, n), rho_S, ket(a, m))
norm = 1 / sqrt(factorial(n) * factorial(m))


def moment_series(lower: sp.Expr, state: sp.Expr) -> sp.Expr:
    moment = trace(dagger(lower) ** (s + m) * lower ** (s + n) * state)
    return norm * Sum((-1) ** s / factorial(s) * moment, (s, 0, oo))


d = sb.Derivation("The reduced density matrix of bosons", "A", subsystems={"S": a, "B": b})
d.text(
    "We rederive the results of Kheirandish, Iranshahi, Bakhtiari and Moradian,",
    "“Markovian evolution from a novel scheme”, in units with ħ = 1.",
)

d.heading("One mode")
d.text("Every Fock state is built on the vacuum:")
d.step("bos2", ket(a, n), dagger(a) ** n * vacuum / sqrt(factorial(n)))
d.text("The projector on the vacuum is a normally ordered series:")
projector = d.step(
    "bos4",
    vacuum * dagger(vacuum),
    Sum((-1) ** s / factorial(s) * dagger(a) ** s * a**s, (s, 0, oo)),
)
d.text("The system S and its bath B start in any state, and evolve under any Hamiltonian:")
state = d.define("state", rho, U * rho_0 * dagger(U))
d.text("The state of the system is the trace over the bath:")
d.define("reduced", rho_S, trace(rho, over=b))
d.text("We take the ladder operators out of the Fock states, and write the rest as a trace:")
on_vacuum = d.step(
    "sbos3",
    entry,
    norm * element(vacuum, a**n * rho_S * dagger(a) ** m, vacuum),
    norm * trace(vacuum * dagger(vacuum) * a**n * rho * dagger(a) ** m),
)
d.text("The series", projector, "turns this into a sum of normally ordered moments:")
moments = d.step("iso6", entry, moment_series(a, rho), using=[on_vacuum, projector])
a_t = sb.evolved(a, H, t)
d.text("The evolution can pass from the state to the operators:")
d.step("heisenberg", a_t**n, dagger(U) * a**n * U)
d.text("That leaves only the initial state under the trace:")
d.step("iso8", entry, moment_series(a_t, rho_0), using=[moments, state])

d.heading("Several modes")
d.text(
    "The vacuum of many modes is the tensor product of their vacua, and different modes commute.",
    "The argument therefore applies to each mode in turn, and gives one sum for each.",
    "This extension is not machine-checked for a general number of modes.",
)
for size in (2, 3):
    sites = range(size)
    modes = [sb.boson("a", i + 1) for i in sites]
    ns, ms, ss = (sp.symbols(f"{x}_1:{size + 1}", integer=True, nonnegative=True) for x in "nms")
    ranges = [(index, 0, oo) for index in reversed(ss)]
    weight = (-1) ** sum(ss) / prod(map(factorial, ss))
    vacua = ket(modes, *[0] * size)
    pairs = prod(dagger(modes[i]) ** ss[i] * modes[i] ** ss[i] for i in sites)
    d.text(f"We check it for {size} modes. The projector on their vacuum is")
    d.step(f"bos5-{size}", vacua * dagger(vacua), Sum(weight * pairs, *ranges))

    H = sb.operator("H", kind="hermitian", on=[*modes, b])(t)
    U = sb.propagator(H, t)
    rho_0 = sb.operator("rho_0", kind="density", on=[*modes, b])
    raised = prod(dagger(sb.evolved(modes[i], H, t)) ** (ss[i] + ms[i]) for i in sites)
    lowered = prod(sb.evolved(modes[i], H, t) ** (ss[i] + ns[i]) for i in sites)
    d.text("The elements of the reduced density matrix are then")
    d.step(
        f"iso7-{size}",
        element(ket(modes, *ns), trace(U * rho_0 * dagger(U), over=b), ket(modes, *ms)),
        Sum(weight * trace(raised * lowered * rho_0), *ranges)
        / sqrt(prod(map(factorial, ns + ms))),
    )
