"""Appendix C: the double series of Appendix B solves the oscillator's Lindblad equation."""

import sympy as sp
from sympy import Derivative, I, Sum, binomial, conjugate, cos, exp, factorial, oo, sin, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket, trace

n, m, s, p = sp.symbols("n m s p", integer=True)
t, u, gamma = sp.symbols("t t' gamma", positive=True)
omega = sp.Symbol("omega_0", real=True)
nbar = sp.Symbol("nbar_b", nonnegative=True)
g, k = sp.symbols("g k", cls=sp.Function, real=True)
mu, nu, Gamma, chi, T, Q, R = sp.symbols("mu nu Gamma chi T Q R", cls=sp.Function)
a, b = sb.boson("a"), sb.boson("b")
rho_B, rho_S = sb.operator("rho_B", on=b), sb.operator("rho_S", on=a)(t)

model = sb.Model(omega * dagger(a) * a, sb.Bath({a: b}, coupling=g(t), occupation=nbar), t=t)
U, rho_0 = sb.propagator(model.hamiltonian, t), model.system_state
eta = exp(-gamma * t)


def entry(n: sp.Expr, m: sp.Expr, x: sp.Expr = rho_S) -> sp.Expr:
    return element(ket(a, n), x, ket(a, m))


def double_series(summand: sp.Expr) -> sp.Expr:
    return Sum(summand, (p, 0, s + m), (s, -1, oo))


d = sb.Derivation("The Lindblad equation of the oscillator", "C", subsystems={"S": a, "B": b})

d.heading("The time dependence")
d.text("We take the model of Appendix B, with a coupling that is singular at the start and decays:")
coupling = d.define("coupling", g(t), sb.Bath.coupling_for(gamma, t))
d.text("Its pulse area is finite, and makes the oscillator lose its excitations exponentially:")
d.define("area", k(t), sp.Integral(g(u), (u, 0, t)))
d.step("decay", cos(k(t)) ** 2, eta)
d.text("The two amplitudes are")
d.define("os8-mu", mu(t), exp(-I * omega * t) * cos(k(t)))
d.define("os8-nu", nu(t), -I * exp(-I * omega * t) * sin(k(t)))
kept = d.step("mu", mu(t), exp(-I * omega * t - gamma * t / 2))
gained = d.step("nu", nu(t), -I * exp(-I * omega * t) * sqrt(1 - eta))
d.text("All the time dependence of the series stands in their product:")
product = Gamma(s, n, m, p, t)
d.define(
    "Gamma",
    product,
    conjugate(mu(t)) ** (s + m - p) * mu(t) ** (s + n - p) * conjugate(nu(t)) ** p * nu(t) ** p,
)
rate = I * omega * (n - m) + gamma * (s - p) + gamma * (n + m) / 2
explicit = d.step("gam", product, exp(-t * rate) * (1 - eta) ** p)
d.text("Its derivative is")
d.step(
    "os13",
    Derivative(product, t),
    -rate * product + p * gamma * eta * (1 - eta) ** (p - 1) * exp(-t * rate),
    using=explicit,
)

d.heading("The series")
n, m, p, j, l = sp.symbols("n m p j l", integer=True, nonnegative=True)
d.text("The bath is thermal. The oscillator starts in any state, which enters by its moments:")
d.define("thermal", rho_B, model.bath_state)
d.define("reduced", rho_S, trace(U * rho_0 * rho_B * dagger(U), over=b))
d.define("char", chi(j, l), trace(dagger(a) ** j * a**l * rho_0))
d.text("As in Appendix B, the elements are sums of Heisenberg moments, each a binomial sum:")
a_t = sb.evolved(a, model.hamiltonian, t)
moment = trace(dagger(a_t) ** (s + m) * a_t ** (s + n) * rho_0 * rho_B)
sign = (-1) ** s / (factorial(s) * sqrt(factorial(n) * factorial(m)))
weight = binomial(s + m, p) * binomial(s + n, p) * factorial(p) * nbar**p
share = weight * Gamma(s, n, m, p, t) * chi(s + m - p, s + n - p)
formula = d.step("iso8", entry(n, m), Sum(sign * moment, (s, 0, oo)))
expanded = d.step("moment", moment, Sum(share, (p, 0, s + m)), assume=s >= 0)
d.text("We give the summand of the double series a name:")
term = T(s, n, m, p, t)
summand = d.define("summand", term, sign * share)
d.text("It vanishes at", sp.Eq(s, -1), ", so we may start the series there:")
series = d.step(
    "os11",
    entry(n, m),
    Sum(term, (p, 0, s + m), (s, 0, oo)),
    double_series(term),
    using=[formula, expanded, summand, explicit],
)
d.text("We differentiate it term by term:")
change = Derivative(entry(n, m), t)
d.step("os12", change, double_series(Derivative(term, t)), using=series)

d.heading("The certificate")
outflow = I * omega * (n - m) + gamma * (2 * nbar + 1) * (n + m) / 2 + gamma * nbar
from_above = gamma * (nbar + 1) * sqrt((n + 1) * (m + 1))
from_below = gamma * nbar * sqrt(n * m)
d.text("An element's two neighbours carry the same moment as itself, once we shift", s, ":")
above, below = T(s - 1, n + 1, m + 1, p, t), T(s + 1, n - 1, m - 1, p, t)
up = d.step("shift-up", entry(n + 1, m + 1), double_series(above), using=[series, summand])
down = d.step(
    "shift-down",
    sqrt(n * m) * entry(n - 1, m - 1),
    sqrt(n * m) * double_series(below),
    using=[series, summand],
)
d.text("All that the Lindblad equation leaves over is then one series:")
mismatch = Derivative(term, t) + outflow * term - from_above * above - from_below * below
residual = d.define("residual", R(s, p, t), mismatch)
flow = -outflow * entry(n, m) + from_above * entry(n + 1, m + 1) + from_below * entry(n - 1, m - 1)
leftover = double_series(R(s, p, t))
balance = d.step("balance", change, flow + leftover, using=[down, up, series, residual])

d.text("Along the lines of constant", s - p, ", Gosper's algorithm finds the certificate")
written = [d.rewrite(x, using=[summand, explicit]) for x in (mismatch, term)]
ratio = sb.certificate(written[0], along={s: 1, p: 1}, term=written[1])
certificate = d.define("certificate", Q(s, p, t), ratio * term)
rules = [residual, certificate, summand, explicit]
d.text("The terms do telescope:")
difference = Q(s + 1, p + 1, t) - Q(s, p, t)
telescoping = d.step("telescoping", R(s, p, t), difference, using=rules)
d.text("Each line starts on one of the two edges of the range, where the certificate vanishes:")
d.step("edges", Q(s, 0, t), Q(-1, p, t), 0, using=rules)
d.text("Its far end vanishes wherever the series converges, so nothing is left over:")
nothing = d.step("sum", leftover, double_series(difference), 0, using=[telescoping, *rules])
d.text("For all", n, "and", m, ", therefore,")
elements = d.step("os14", change, flow, using=[balance, nothing])

d.heading("The operator equation")
d.text("The factors on the right come from ladder operators:")
number = dagger(a) * a
d.step("os15-1", sqrt(n * m) * entry(n - 1, m - 1), entry(n, m, dagger(a) * rho_S * a))
d.step("os15-2", (n + m) * entry(n, m), entry(n, m, sb.anticommutator(number, rho_S)))
d.step("os15-3", sqrt((n + 1) * (m + 1)) * entry(n + 1, m + 1), entry(n, m, a * rho_S * dagger(a)))
d.step("os15-4", (n - m) * entry(n, m), entry(n, m, sb.commutator(number, rho_S)))
lindbladian = sb.Lindbladian(
    model.system_hamiltonian, [(gamma * (1 + nbar), a), (gamma * nbar, dagger(a))]
)
d.text("They combine into the dissipator, which for any jump operator is")
L = sb.operator("L", on=a)
d.step(
    "dissipator",
    sb.dissipator(L, rho_S),
    L * rho_S * dagger(L) - sb.anticommutator(dagger(L) * L, rho_S) / 2,
)
d.text("The Fock states do not depend on time:")
slope = entry(n, m, Derivative(rho_S, t))
fixed = d.step("fixed", slope, change)
d.text("So", elements, "is the general element of one operator equation:")
general = d.step("elements", slope, entry(n, m, lindbladian.apply(rho_S)), using=[fixed, elements])
d.text("This holds for all", n, "and", m, ", which proves the Lindblad equation:")
d.step("os16", Derivative(rho_S, t), lindbladian.apply(rho_S), using=general)
d.text(
    "The series needs", nbar * (1 - eta) < 1, "even from the vacuum. That limits this proof,",
    "not the equation: once it is resummed, the solution holds at every temperature.",
)  # fmt: skip

d.export("coupling", args=(t, gamma), expr=coupling)
d.export("mu", args=(t, omega, gamma), expr=kept)
d.export("nu", args=(t, omega, gamma), expr=gained)
d.export("Gamma", args=(s, n, m, p, t, omega, gamma), expr=explicit)
