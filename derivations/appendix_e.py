"""Appendix E: a qubit coupled to a thermal copy of itself obeys the Lindblad equation."""

import sympy as sp
from sympy import Derivative, I, Matrix, Sum, conjugate, cos, exp, sin

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket, trace

n, m, p = sp.symbols("n m p", integer=True, nonnegative=True)
t, u, gamma, gamma_s, beta = sp.symbols("t t' gamma gamma_s beta", positive=True)
nbar, p_1 = sp.symbols("nbar p_1", nonnegative=True)
omega, rho_11 = sp.symbols("omega_0 rho_11", real=True)
rho_12 = sp.Symbol("rho_12")
g, k = sp.symbols("g k", cls=sp.Function, real=True)
S, Y = sb.spin("S"), sb.spin("Y")
H, U_0, U_I = (sb.operator(name, on=[S, Y])(t) for name in ("H", "U_0", "U_I"))
V = sb.operator("V", on=[S, Y])
rho_0, rho_B, rho_S = (
    sb.operator("rho_0", on=S),
    sb.operator("rho_B", on=Y),
    sb.operator("rho_S", on=S)(t),
)

model = sb.Model(omega / 2 * S.z, sb.Bath({S: Y}, coupling=g(t), occupation=p_1), t=t)
U = sb.propagator(model.hamiltonian, t)
lowered = sb.evolved(S.minus, model.hamiltonian, t)
excited = S.plus * S.minus

d = sb.Derivation("A qubit and its thermal copy", "E", subsystems={"S": S, "B": Y})

d.heading("The Heisenberg operators")
d.text("The qubit S exchanges its excitation with a copy Y, through any real coupling:")
d.define("fer9", H, model.hamiltonian)
d.text("We name the exchange term, the free evolution and the pulse area:")
d.define("exchange", V, S.minus * Y.plus + S.plus * Y.minus)
d.define("ss2", U_0, sb.exp(-I * omega * t * (S.z + Y.z) / 2))
d.define("ss4", k(t), sp.Integral(g(u), (u, 0, t)))
d.text("The free evolution leaves the exchange term as it is:")
d.step("ss1", dagger(U_0) * V * U_0, V)
d.text("In the interaction picture the Hamiltonians at different times therefore commute, and")
d.define("interaction", U_I, sb.exp(-I * k(t) * V))
d.step("ss3", U, U_0 * U_I)
d.text("The ladder operators follow:")
phase = exp(-I * omega * t)
lowering = d.step(
    "ss5",
    lowered,
    dagger(U_I) * dagger(U_0) * S.minus * U_0 * U_I,
    phase * dagger(U_I) * S.minus * U_I,
    phase * (cos(k(t)) * S.minus + I * sin(k(t)) * S.z * Y.minus),
)
raising = d.step(
    "ss6", dagger(lowered), (cos(k(t)) * S.plus - I * sin(k(t)) * S.z * Y.plus) * conjugate(phase)
)

d.heading("The reduced density matrix")
d.text("The qubit starts in any state, and the bath is excited with probability", p_1, ":")
d.define(
    "initial",
    rho_0,
    rho_11 * excited + rho_12 * S.plus + dagger(rho_12 * S.plus) + (1 - rho_11) * S.minus * S.plus,
)
d.define("thermal", rho_B, model.bath_state)
d.define("reduced", rho_S, trace(U * rho_0 * rho_B * dagger(U), over=Y))
d.text("We insert", lowering, "and", raising, "into the formula of Appendix D:")
moment = trace(raising.rhs ** (p + m) * lowering.rhs ** (p + n) * rho_0 * rho_B)
d.step(
    "ss7",
    element(ket(S, n), rho_S, ket(S, m)),
    Sum((-1) ** p * moment, (p, 0, 1)),
    assume=[n <= 1, m <= 1],
)


def state(population: sp.Expr, coherence: sp.Expr) -> Matrix:
    return Matrix([[population, coherence], [conjugate(coherence), 1 - population]])


d.text("With the excited state first, these four elements form the matrix")
kept, lost = cos(k(t)) ** 2, sin(k(t)) ** 2
general = d.step("rosmain", rho_S, state(kept * rho_11 + lost * p_1, phase * cos(k(t)) * rho_12))

d.heading("The Lindblad equation")
d.text("Now let the coupling decay, at a rate", gamma_s, "that we have yet to find:")
d.define("coupling", g(t), sb.Bath.coupling_for(gamma_s, t))
area = d.step("area", cos(k(t)), exp(-gamma_s * t / 2))
d.text("Then", general, "and its derivative become")
population = p_1 + exp(-gamma_s * t) * (rho_11 - p_1)
coherence = exp(-(I * omega + gamma_s / 2) * t) * rho_12
decayed = d.step("rosmain2", rho_S, state(population, coherence), using=[general, area])
rate = state(population, coherence).diff(t)
d.step("dotro", Derivative(rho_S, t), rate, using=decayed)

d.text("The excited population thus relaxes as")
scheme = gamma_s * p_1 - gamma_s * excited
relaxation = d.step(
    "relaxation", trace(excited * Derivative(rho_S, t)), trace(scheme * rho_S), using=decayed
)
d.text("The Lindblad equation of a bath with mean occupation", nbar, "and rate", gamma, "gives")
lindbladian = sb.Lindbladian(
    model.system_hamiltonian, [(gamma * (nbar + 1), S.minus), (gamma * nbar, S.plus)]
)
wanted = lindbladian.adjoint(excited)
d.step("wanted", trace(excited * lindbladian.apply(rho_S)), trace(wanted * rho_S), using=decayed)

d.text("The two agree for every state only if their coefficients do. We solve for the unknowns:")
mismatch = [coefficient for _, coefficient in sb.NormalForm(scheme - wanted).terms()]
(solution,) = sp.solve(mismatch, [gamma_s, p_1], dict=True)
d.define("gamma_s", gamma_s, sp.factor(solution[gamma_s]))
d.define("p_1", p_1, sp.factor(solution[p_1]))
d.text("This is the thermal population of the copy, when", nbar, "is the Bose occupation:")
boltzmann = exp(-beta * omega / 2)
d.step(
    "pp",
    p_1,
    boltzmann / (boltzmann + 1 / boltzmann),
    assume=sp.Eq(nbar, 1 / (exp(beta * omega) - 1)),
)
d.text("With these values the coherences agree too, and the whole Lindblad equation holds:")
d.step("dotro7", Derivative(rho_S, t), lindbladian.apply(rho_S), using=decayed)

d.export("qubit", function="state", args=(t, omega, gamma, nbar, rho_11, rho_12), expr=decayed)
