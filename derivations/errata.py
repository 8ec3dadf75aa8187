"""The nine slips of the printed paper: why each fails, and its proved correction."""

import sympy as sp
from sympy import Derivative, I, Matrix, Sum, binomial, cos, exp, factorial, oo, sqrt

import symbolic_bath as sb
from symbolic_bath import anticommutator, commutator, dagger, element, ket, trace

n, m, s, p, q, j, l = sp.symbols("n m s p q j l", integer=True, nonnegative=True)
t, u, gamma, gamma_s = sp.symbols("t t' gamma gamma_s", positive=True)
omega = sp.Symbol("omega_0", real=True)
nbar, p_1 = sp.symbols("nbar_b p_1", nonnegative=True)

d = sb.Derivation("Errata", "errata")
d.text(
    "Nine displayed equations of Kheirandish, Iranshahi, Bakhtiari and Moradian, “Markovian",
    "evolution from a novel scheme”, do not hold as printed. The paper's two main results are not",
    "affected. Each heading gives the label of the equation in the paper's source.",
)

d.heading("LindbladEq")
L, rho = sb.operator("L"), sb.operator("rho", kind="density")
jump, loss = L * rho * dagger(L), anticommutator(dagger(L) * L, rho)
d.text("The anticommutator is printed with the coefficient 1, which does not keep the trace:")
d.refute("LindbladEq-printed", trace(jump + loss), 0)
d.text("The coefficient", -sp.S.Half, "does:")
d.step("LindbladEq", trace(jump - loss / 2), 0)

d.heading("rosmain")
S, Y = sb.spin("S"), sb.spin("Y")
g, k = sp.symbols("g k", cls=sp.Function, real=True)
qubit = sb.Model(omega / 2 * S.z, sb.Bath({S: Y}, coupling=g(t), occupation=p_1), t=t)
lower_left = element(ket(S, 0), qubit.reduced_state, ket(S, 1))
at_start = element(ket(S, 0), qubit.system_state, ket(S, 1))
d.text("The qubit evolves under", qubit.hamiltonian, ", and its pulse area is")
d.define("area", k(t), sp.Integral(g(u), (u, 0, t)))
d.text("The entry (2,1) is printed with the phase of the entry (1,2):")
d.refute("rosmain-printed", lower_left, exp(-I * omega * t) * cos(k(t)) * at_start)
d.text("It has the opposite phase:")
d.step("rosmain", lower_left, exp(I * omega * t) * cos(k(t)) * at_start)

d.heading("sbos3")
modes = a_1, a_2 = sb.boson("a", 1), sb.boson("a", 2)
n_1, n_2, m_1, m_2 = labels = sp.symbols("n_1 n_2 m_1 m_2", integer=True, nonnegative=True)
state, vacuum = sb.operator("rho_S", kind="density", on=modes), ket(modes, 0, 0)
d.text(
    "The creation operators of the first line have no mode index, so the line is malformed:",
    "no such mode is defined. With the indices, for two modes,",
)
d.step(
    "sbos3",
    element(ket(modes, n_1, n_2), state, ket(modes, m_1, m_2)),
    element(vacuum, a_2**n_2 * a_1**n_1 * state * dagger(a_1) ** m_1 * dagger(a_2) ** m_2, vacuum)
    / sqrt(sp.prod(map(factorial, labels))),
)

d.heading("os12")
Gamma, chi, rho_nm = sp.symbols("Gamma chi rho", cls=sp.Function)
a = sb.boson("a")
eta, product = exp(-gamma * t), Gamma(s, n, m, p, t)
rate = I * omega * (n - m) + gamma * (s - p) + gamma * (n + m) / 2


def series(summand: sp.Expr) -> sp.Expr:
    weight = binomial(s + m, p) * factorial(p) * nbar**p * chi(s + m - p, s + n - p)
    alternating = Sum((-1) ** s / factorial(s) * Sum(weight * summand, (p, 0, s + m)), (s, 0, oo))
    return alternating / sqrt(factorial(n) * factorial(m))


d.text("The elements of the oscillator's density matrix are given by")
gam = d.define("gam", product, exp(-t * rate) * (1 - eta) ** p)
d.define(
    "char", chi(j, l), trace(dagger(a) ** j * a**l * sb.operator("rho_0", kind="density", on=a))
)
os11 = d.define("os11", rho_nm(n, m, t), series(binomial(s + n, p) * product))
d.text("Their derivative is printed with a sum over", q, "that the thermal trace has removed:")
change = Derivative(rho_nm(n, m, t), t)
leftover = Sum(binomial(s + n, q), (q, 0, s + n))
d.refute("os12-printed", change, series(leftover * Derivative(product, t)))
d.text("Only its term with", sp.Eq(q, p), "belongs there:")
d.step("os12", change, series(binomial(s + n, p) * Derivative(product, t)), using=os11)

d.heading("os13")
growth = p * gamma * eta * (1 - eta) ** (p - 1)
d.text("The last exponent is printed with the wrong sign:")
d.refute("os13-printed", Derivative(product, t), -rate * product + growth * exp(t * rate))
d.text("It is the exponent of", gam, ":")
d.step("os13", Derivative(product, t), -rate * product + growth * exp(-t * rate))

d.heading("os14")
d.text(
    "The term", -gamma * (s - p), "is malformed: the summation indices", s, "and", p,
    "stand outside their sums. The equation holds without it:",
)  # fmt: skip
d.step(
    "os14",
    change,
    -(I * omega * (n - m) + gamma * (2 * nbar + 1) * (n + m) / 2 + gamma * nbar) * rho_nm(n, m, t)
    + gamma * (nbar + 1) * sqrt((n + 1) * (m + 1)) * rho_nm(n + 1, m + 1, t)
    + gamma * nbar * sqrt(n * m) * rho_nm(n - 1, m - 1, t),
    using=[os11, gam],
)

d.heading("dotro")
rho_11, rho_22 = sp.symbols("rho_11 rho_22", real=True)
rho_12, rho_21 = sp.symbols("rho_12 rho_21")
exponent = I * omega - gamma_s / 2
coherence = Derivative(exp(exponent * t) * rho_21, t)
d.text("The diagonal has two stray closing brackets. The entry (2,1) has the wrong initial value:")
d.refute("dotro-printed", coherence, exponent * exp(exponent * t) * rho_12)
d.text("With its own initial value it reads")
d.step("dotro", coherence, exponent * exp(exponent * t) * rho_21)

d.heading("dotro2")
matrix = sb.operator("rho", on=S)
d.text("Let the state of the qubit, with the excited state first, be")
d.define("matrix", matrix, Matrix([[rho_11, rho_12], [rho_21, rho_22]]))
rotation = -I * commutator(qubit.system_hamiltonian, matrix)
d.text("In the first line, the entry (2,1) is printed with the wrong sign:")
d.refute("dotro2-printed", rotation, -I * omega * Matrix([[0, rho_12], [rho_21, 0]]))
d.text("The two coherences rotate in opposite senses:")
d.step("dotro2", rotation, -I * omega * Matrix([[0, rho_12], [-rho_21, 0]]))

d.heading("dotro6")
d.text("The last factor of the first term is an operator that is not defined. It is", S.minus, ":")
d.step(
    "dotro6",
    S.plus * matrix * S.minus - anticommutator(S.minus * S.plus, matrix) / 2,
    Matrix([[rho_22, -rho_12 / 2], [-rho_21 / 2, -rho_22]]),
)
