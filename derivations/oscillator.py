"""The double series resummed into a positive kernel, which holds at every temperature."""

import sympy as sp
from sympy import Derivative, I, KroneckerDelta, Max, Min, Sum, binomial, exp, factorial, oo, sqrt

import symbolic_bath as sb
from symbolic_bath import dagger, element, ket

n, m, k, l, u, v = sp.symbols("n m k l u v", integer=True, nonnegative=True)
s, p, r, j = sp.symbols("s p r j", integer=True)
t, gamma, nbar = sp.symbols("t gamma nbar", nonnegative=True)
omega = sp.Symbol("omega", real=True)
eta, G, tau = (sp.Function(name, positive=True)(t) for name in ("eta", "G", "tau"))
N = sp.Function("N", nonnegative=True)(t)
chi, c, T, rho, K = sp.symbols("chi c T rho K", cls=sp.Function)
a = sb.boson("a")

d = sb.Derivation("The oscillator at every temperature", "oscillator")

d.heading("Resumming the series")
d.text("The share of the initial quanta that survives is")
d.define("eta", eta, exp(-gamma * t))
d.text("Meanwhile the bath adds a mean number of quanta")
d.define("N", N, nbar * (1 - eta))
d.text("The result will be a loss followed by an amplifier, with the gain and the transmission")
gain = d.define("G", G, 1 + N)
loss = d.define("tau", tau, eta / G)

phase = exp(-I * omega * (n - m) * t)
prefactor = phase * eta ** ((n + m) / 2) / sqrt(factorial(n) * factorial(m))
weight = (-1) ** s / factorial(s) * binomial(s + m, p) * binomial(s + n, p) * factorial(p) * N**p
series = Sum(weight * eta ** (s - p) * chi(s + m - p, s + n - p), (p, 0, s + m), (s, 0, oo))
d.text("The double series of Appendix B holds the initial state in its moments", chi(u, v), ".")
d.text("The terms with", sp.Eq(s - p, r), "share one moment, and have the total weight")
total = d.define("weight", c(r, t), Sum(weight.subs(s, p + r), (p, 0, oo)))
d.text("The element between the levels", n, "and", m, "is therefore")
regrouped = prefactor * Sum(eta**r * c(r, t) * chi(m + r, n + r), (r, -m, oo))
d.step("regrouped", prefactor * series, regrouped, using=total)
d.text("Euler's transformation turns each weight into a finite sum:")
pairs = binomial(n, j) * binomial(m, j) * factorial(j) * N**j
finite = G ** (-n - m - r - 1) * Sum((-1) ** (r + j) * pairs / factorial(r + j), (j, 0, n))
euler = d.step("euler", c(r, t), finite, assume=r >= -m, using=[total, gain])

d.heading("The kernel")
d.text("Every initial state is a combination of operators", ket(a, k) * dagger(ket(a, l)), ".")
d.text("We start from one of them, so that the moments are")
value = KroneckerDelta(k - v, l - u) * sqrt(factorial(k) * factorial(l)) / factorial(k - v)
moment = d.define("chi", chi(u, v), value)
d.text("The ladder operators confirm this:")
d.step("moment", element(ket(a, l), dagger(a) ** u * a**v, ket(a, k)), chi(u, v))
d.text("The binomial theorem now closes the sum over", r, ". It leaves the terms")
count = sqrt(factorial(n) * factorial(m) * factorial(k) * factorial(l)) / (
    factorial(j) * factorial(n - j) * factorial(m - j) * factorial(k - n + j)
)
powers = (N / G) ** j * (1 - tau) ** (k - n + j) * (tau / G) ** ((n + m) / 2 - j)
term = d.define("term", T(n, m, j, t), count * powers / G)
d.text("None of them is negative, so nothing cancels in their sum")
diagonal = KroneckerDelta(n - m, k - l) * phase
result = d.define("rho", rho(n, m, t), diagonal * Sum(T(n, m, j, t), (j, 0, n)))
running = [t > 0, gamma > 0]
d.text("Wherever the series converges, this is its value:")
rules = [euler, moment, result, term, loss]
d.step("resummed", regrouped, rho(n, m, t), using=rules, assume=running)

d.heading("The Lindblad equation")
d.text("The series diverges in a warm bath, but the finite sum always solves the equation:")
outflow = I * omega * (n - m) + gamma * (2 * nbar + 1) * (n + m) / 2 + gamma * nbar
from_above = gamma * (nbar + 1) * sqrt((n + 1) * (m + 1)) * rho(n + 1, m + 1, t)
from_below = gamma * nbar * sqrt(n * m) * rho(n - 1, m - 1, t)
change = -outflow * rho(n, m, t) + from_above + from_below
d.step("lindblad", Derivative(rho(n, m, t), t), change, assume=running)
d.text(
    "We leave out the terms that vanish, and obtain a kernel that is continuous at",
    sp.Eq(t, 0),
    ":",
)
kernel = d.define(
    "kernel", K(n, m, t), diagonal * Sum(T(n, m, j, t), (j, Max(0, n - k), Min(n, m)))
)
d.text("It is the same solution:")
d.step("same", K(n, m, t), rho(n, m, t), using=[kernel, result, term], assume=running)
d.text("It starts from the right state:")
d.step("initial", K(n, m, 0), KroneckerDelta(n, k) * KroneckerDelta(m, l))

d.export("oscillator", function="element", args=(n, m, k, l, t, omega, gamma, nbar), expr=kernel)
