"""Closed forms for a damped oscillator that starts in a Fock, coherent, cat or thermal state."""

import sympy as sp
from sympy import Derivative, I, KroneckerDelta, Max, Min, Sum, binomial, exp, factorial, oo, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger

n, m, k, l, p, q = sp.symbols("n m k l p q", integer=True, nonnegative=True)
j = sp.Symbol("j", integer=True)
t, gamma, nbar, n0 = sp.symbols("t gamma nbar n_0", nonnegative=True)
omega = sp.Symbol("omega", real=True)
alpha, w, z = sp.symbols("alpha w z")
eta, G, tau = (sp.Function(name, positive=True)(t) for name in ("eta", "G", "tau"))
N = sp.Function("N", nonnegative=True)(t)
T, D, M, chi = sp.symbols("T D M chi", cls=sp.Function)
coherent, cat = sp.symbols("rho_coherent rho_cat", cls=sp.Function)
a = sb.boson("a")
bath = (t, omega, gamma, nbar)

d = sb.Derivation("The damped oscillator from special states", "states")

d.text("We use the kernel of the damped oscillator, with its abbreviations")
d.define("eta", eta, exp(-gamma * t))
d.define("N", N, nbar * (1 - eta))
d.define("G", G, 1 + N)
d.define("tau", tau, eta / G)
phase = exp(-I * omega * (n - m) * t)
d.text("The initial element in row", k, "and column", l, "feeds its own diagonal through the terms")
count = sqrt(factorial(n) * factorial(m) * factorial(k) * factorial(l)) / (
    factorial(j) * factorial(n - j) * factorial(m - j) * factorial(k - n + j)
)
powers = (N / G) ** j * (1 - tau) ** (k - n + j) * (tau / G) ** ((n + m) / 2 - j)
term = d.define("term", T(n, m, k, l, j, t), phase * count * powers / G)


def evolved(initial: sp.Expr, n: sp.Expr = n, m: sp.Expr = m) -> sp.Expr:
    """The element (n, m) at time t, from the `initial` element (k, l)."""
    summand = (T(n, m, k, l, j, t) * initial).subs(l, k - n + m)
    return Sum(summand, (k, n - j, oo), (j, 0, Min(n, m)))


d.heading("Fock states")
d.text("From the level", k, "the state stays diagonal, with the populations")
span = (j, Max(0, n - k), n)
population = binomial(n, j) * binomial(k, n - j) * powers.subs(m, n) / G
fock = d.step("fock", Sum(T(n, n, k, k, j, t), span), Sum(population, span), using=term)
d.export("fock", args=(n, k, t, gamma, nbar), expr=fock)

d.heading("Coherent states")
d.text("An amplitude shrinks by the factor")
amplitude = d.define("lambda", sp.Function("lambda")(t), sqrt(eta) / G).lhs
d.text("All the results will be made of the function")
pairs = binomial(n, j) * binomial(m, j) * factorial(j) * (N / G) ** j
polynomial = Sum(pairs * (amplitude * w) ** (n - j) * (amplitude * z) ** (m - j), (j, 0, Min(n, m)))
scale = phase * exp((1 - tau) * w * z) / (G * sqrt(factorial(n) * factorial(m)))
d.define("dyad", D(n, m, w, z, t), scale * polynomial)
monomial = w**k * z**l / sqrt(factorial(k) * factorial(l))
d.text("It is what becomes of initial elements that are powers:")
d.step("powers", evolved(monomial), D(n, m, w, z, t))
d.text("A coherent state has such elements:")
state, bar, norm = sb.coherent(a, alpha), sp.conjugate(alpha), exp(-(abs(alpha) ** 2))


def entry(x: sp.Expr) -> sp.Expr:
    """The initial element (k, l) of the pure state x."""
    return dagger(sb.ket(a, k)) * x * dagger(x) * sb.ket(a, l)


d.step("coherent-start", entry(state), norm * monomial.subs({w: alpha, z: bar}))
d.text("It therefore evolves into")
displaced = d.define("coherent", coherent(n, m, t), norm * D(n, m, alpha, bar, t))
d.export("coherent", args=(n, m, alpha, *bath), expr=displaced)

d.heading("Cat states")
d.text("The even superposition of two opposite coherent states has the squared norm")
both = state + sb.coherent(a, -alpha)
size = d.step("cat-norm", dagger(both) * both, 2 * (1 + norm**2)).rhs
d.text("Its elements are four powers:")
corners = [(x * alpha, y * bar) for x in (1, -1) for y in (1, -1)]
d.step("cat-start", entry(both), norm * sum(monomial.subs({w: x, z: y}) for x, y in corners))
d.text("Each evolves on its own, and together they fill only the even diagonals:")
halves = (1 + (-1) ** (n + m)) * (D(n, m, alpha, bar, t) + D(n, m, alpha, -bar, t))
fringes = d.step("cat-parity", sum(D(n, m, x, y, t) for x, y in corners), halves).rhs
d.text("The normalised state is therefore")
superposed = d.define("cat", cat(n, m, t), norm * fringes / size)
d.export("cat", args=(n, m, alpha, *bath), expr=superposed)

d.heading("Thermal states")
d.text("A thermal state stays thermal, while its mean relaxes from", n0, "towards", nbar, ":")
mean = eta * n0 + N
start = n0**k / (1 + n0) ** (k + 1)
thermal = d.step("thermal", evolved(start, n, n), mean**n / (1 + mean) ** (n + 1))
d.export("thermal", args=(n, n0, t, gamma, nbar), expr=thermal)

d.heading("Moments")
d.text("The adjoint Lindblad equation ties each normally ordered moment to the next lower one:")
lindbladian = sb.Lindbladian(
    omega * dagger(a) * a, [(gamma * (1 + nbar), a), (gamma * nbar, dagger(a))]
)
rate = I * omega * (p - q) - gamma * (p + q) / 2
word, lower = (dagger(a) ** (p - i) * a ** (q - i) for i in (0, 1))
d.step("adjoint", lindbladian.adjoint(word), rate * word + gamma * nbar * p * q * lower)
d.text("For any initial moments", chi(p, q), "we try")
contractions = binomial(p, j) * binomial(q, j) * factorial(j) * N**j
surviving = eta ** ((p + q) / 2 - j) * chi(p - j, q - j)
moment = exp(I * omega * (p - q) * t) * Sum(contractions * surviving, (j, 0, Min(p, q)))
moments = d.define("moments", M(p, q, t), moment)
d.text("This has the right initial value:")
d.step("moments-start", M(p, q, 0), chi(p, q))
d.text("It also solves the equations:")
change = rate * M(p, q, t) + gamma * nbar * p * q * M(p - 1, q - 1, t)
d.step("moments-change", Derivative(M(p, q, t), t), change, assume=[t > 0, gamma > 0])
d.text("From a thermal state the sum closes:")
hot = moment.replace(chi, lambda x, y: KroneckerDelta(x, y) * factorial(x) * n0**x)
closed = d.step("thermal-moments", hot, KroneckerDelta(p, q) * factorial(p) * mean**p)
d.export("thermal_moments", args=(p, q, n0, t, gamma, nbar), expr=closed)
d.text("Coherent and Fock states have the initial moments")
first = d.step("coherent-moments", sb.element(state, word, state), bar**p * alpha**q)
number = sb.element(sb.ket(a, k), word, sb.ket(a, k))
second = d.step("fock-moments", number, KroneckerDelta(p, q) * factorial(p) * binomial(k, p))
for name, parameter, step in [("coherent_moments", alpha, first), ("fock_moments", k, second)]:
    value = moment.replace(chi, sp.Lambda((p, q), step.rhs))
    d.export(name, args=(p, q, parameter, *bath), expr=value)
