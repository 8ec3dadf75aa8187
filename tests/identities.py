"""True identities of every kind that the package decides, each with a slip of its right side."""

from typing import NamedTuple

import sympy as sp
from sympy import I, Rational, Sum, binomial, cos, cosh, factorial, oo, sin, sinh, sqrt

import symbolic_bath as sb
from symbolic_bath import commutator, dagger, dissipator, element, exp, ket, thermal, trace
from symbolic_bath.algebra.adopt import adopt
from symbolic_bath.algebra.arrays import Tensor
from symbolic_bath.algebra.compounds import NormalOrdered
from symbolic_bath.scalars.assumptions import Assumptions


class Identity(NamedTuple):
    lhs: sp.Expr
    rhs: sp.Expr
    slip: sp.Expr
    facts: tuple = ()

    @property
    def assumptions(self):
        return Assumptions(self.facts)


a, b, c, d = sb.boson("a"), sb.boson("b"), sb.fermion("c"), sb.fermion("d")
ad, bd, cd, dd = map(dagger, (a, b, c, d))
S, Y, N = sb.spin("S"), sb.spin("Y"), ad * a
A, B, C = map(sb.operator, "ABC")
j, k, l = sp.symbols("j k l", integer=True)
m, n, p, q, s = sp.symbols("m n p q s", integer=True, nonnegative=True)
x, y, r, theta, tau = sp.symbols("x y r theta tau", real=True)
t, omega, gamma, nbar = sp.symbols("t omega gamma nbar", positive=True)
alpha, beta, z = sp.symbols("alpha beta z")
bar, delta, half = sp.conjugate, sp.KroneckerDelta, Rational(1, 2)
g = sp.Function("g", real=True)
rho, rho_spin = (sb.operator("rho", kind="density", on=mode) for mode in (a, S))


def matrix(*rows):
    return adopt(sp.Matrix(rows))


def conjugated(generator, operator):
    return exp(generator) * operator * exp(-generator)


def displacement(amplitude):
    return exp(amplitude * ad - bar(amplitude) * a)


def fock_element(row, operator, column, mode=a):
    return element(ket(mode, row), operator, ket(mode, column))


def mode(index):
    return sb.boson("a", index)


def hop(left, right):
    return dagger(sb.fermion("c", left)) * sb.fermion("c", right)


def _polynomials():
    L = sp.Symbol("L", integer=True, positive=True)
    total = Sum(dagger(mode(j)) * mode(j), (j, 1, L))
    return {
        "bosons": (commutator(a**2, ad**2), 4 * N + 2, 4 * N + 1),
        "a slip on high levels": (a**6 * ad, ad * a**6 + 6 * a**5, ad * a**6 + 5 * a**5),
        "fermions": (cd * dd * c * d, -cd * c * dd * d, cd * c * dd * d),
        "spins": (S.x * S.y, I * S.z, -I * S.z),
        "mixed species": (
            commutator(a * S.plus, ad * S.minus),
            N * S.z + S.plus * S.minus,
            N * S.z + S.minus * S.plus,
        ),
        "colons": (NormalOrdered((a + ad) ** 2), (a + ad) ** 2 - 1, (a + ad) ** 2),
        "mode indices": (
            commutator(hop(j, k), hop(k, l)),
            hop(j, l) - delta(j, l) * hop(k, k),
            hop(j, l),
        ),
        "a sum over modes": (commutator(mode(k), total), mode(k), -mode(k), (k >= 1, k <= L)),
        "arbitrary operators": (
            commutator(A * B, C),
            A * commutator(B, C) + commutator(A, C) * B,
            A * commutator(B, C) + B * commutator(A, C),
        ),
        "a dissipator": (
            dissipator(S.z, rho_spin),
            S.z * rho_spin * S.z - rho_spin,
            S.z * rho_spin * S.z - rho_spin / 2,
        ),
        "cyclicity": (trace(A * B * C), trace(C * A * B), trace(B * A * C)),
        "a tensor product": (
            Tensor(A, B) * Tensor(B, C),
            Tensor(A * B, B * C),
            Tensor(B * A, B * C),
        ),
        "a matrix": (
            matrix([cosh(r), sinh(r)], [sinh(r), cosh(r)]) ** -1,
            matrix([cosh(r), -sinh(r)], [-sinh(r), cosh(r)]),
            matrix([cosh(r), -sinh(r)], [sinh(r), cosh(r)]),
        ),
    }


def _powers_and_states():
    def reordered(weight):
        term = binomial(m, s) * binomial(n, s) * weight * ad ** (n - s) * a ** (m - s)
        return Sum(term, (s, 0, sp.Min(m, n)))

    def projector(sign):
        return Sum(sign**s / factorial(s) * ad**s * a**s, (s, 0, oo))

    def overlap(weight):
        return exp(bar(beta) * alpha - weight * (abs(alpha) ** 2 + abs(beta) ** 2))

    coherent = sb.coherent(a, alpha)
    return {
        "a symbolic power": (commutator(a**n, ad), n * a ** (n - 1), a ** (n - 1), (n >= 1,)),
        "reordering": (a**m * ad**n, reordered(factorial(s)), reordered(1)),
        "the binomial theorem": (
            (x * a + y * b) ** n,
            Sum(binomial(n, p) * (x * a) ** (n - p) * (y * b) ** p, (p, 0, n)),
            Sum((x * a) ** (n - p) * (y * b) ** p, (p, 0, n)),
        ),
        "a function of N": (
            ad * (N + gamma + 1) ** -1 * a,
            N * (N + gamma) ** -1,
            N * (N + gamma + 1) ** -1,
        ),
        "a root of N": (a * sqrt(N), sqrt(N + 1) * a, sqrt(N) * a),
        "the vacuum projector": (
            ket(a, 0) * dagger(ket(a, 0)),
            projector(-1),
            projector(-half),
        ),
        "a ket": (
            ad**p * ket(a, n),
            sqrt(factorial(n + p) / factorial(n)) * ket(a, n + p),
            sqrt(factorial(n + p)) * ket(a, n + p),
        ),
        "a matrix element": (
            fock_element(m, a + ad, n),
            sqrt(n) * delta(m, n - 1) + sqrt(n + 1) * delta(m, n + 1),
            sqrt(n) * delta(m, n - 1) + sqrt(n) * delta(m, n + 1),
        ),
        "a coherent state": (a**2 * coherent, alpha**2 * coherent, abs(alpha) ** 2 * coherent),
        "an overlap": (element(sb.coherent(a, beta), 1, coherent), overlap(half), overlap(1)),
        "a coherent mean": (
            element(coherent, N**2, coherent),
            abs(alpha) ** 4 + abs(alpha) ** 2,
            abs(alpha) ** 4,
        ),
        "thermal moments": (
            trace(bd**p * b**q * thermal(b, nbar)),
            delta(p, q) * factorial(p) * nbar**p,
            delta(p, q) * nbar**p,
        ),
        "a partition function": (
            trace(exp(-gamma * N)),
            1 / (1 - exp(-gamma)),
            1 / (exp(gamma) - 1),
        ),
        "a partial trace": (
            trace(a * bd * rho * thermal(b, nbar) * ad * b, over=b),
            (nbar + 1) * a * rho * ad,
            nbar * a * rho * ad,
        ),
    }


def _exponentials():
    squeeze, pairs = r / 2 * (ad**2 - a**2), r * (ad * bd - a * b)

    def disentangled(weight):
        return exp(weight * abs(alpha) ** 2) * exp(alpha * ad) * exp(-bar(alpha) * a)

    def squeezed(power):
        rate = sp.tanh(r) / 2
        return exp(rate * ad**2) * cosh(r) ** -(N + power) * exp(-rate * a**2)

    return {
        "a rotation": (conjugated(I * x * N, a), exp(-I * x) * a, exp(I * x) * a),
        "a Kerr phase": (
            conjugated(I * x * N**2, a),
            exp(-I * x * (2 * N + 1)) * a,
            exp(-I * x * (2 * N - 1)) * a,
        ),
        "a displacement": (
            displacement(-alpha) * a * displacement(alpha),
            a + alpha,
            a + bar(alpha),
        ),
        "disentangling": (displacement(alpha), disentangled(-half), disentangled(half)),
        "two displacements": (
            displacement(alpha) * displacement(beta),
            exp((alpha * bar(beta) - bar(alpha) * beta) / 2) * displacement(alpha + beta),
            exp((bar(alpha) * beta - alpha * bar(beta)) / 2) * displacement(alpha + beta),
        ),
        "squeezing": (conjugated(squeeze, a + ad), exp(-r) * (a + ad), exp(-2 * r) * (a + ad)),
        "squeezing disentangled": (exp(squeeze), squeezed(half), squeezed(1)),
        "squeezed photons": (
            fock_element(0, conjugated(-squeeze, N), 0),
            sinh(r) ** 2,
            sin(r) ** 2,
        ),
        "two-mode squeezing": (
            conjugated(-pairs, a),
            cosh(r) * a + sinh(r) * bd,
            cosh(r) * a + sinh(r) * b,
        ),
        "a beam splitter": (
            conjugated(theta * (ad * b - a * bd), a),
            cos(theta) * a - sin(theta) * b,
            cos(theta) * a + sin(theta) * b,
        ),
        "a spin rotation": (
            exp(-I * theta * S.y / 2),
            cos(theta / 2) - I * sin(theta / 2) * S.y,
            cos(theta) - I * sin(theta) * S.y,
        ),
        "a fermionic rotation": (
            conjugated(theta * (cd * d - dd * c), c),
            cos(theta) * c - sin(theta) * d,
            cosh(theta) * c - sinh(theta) * d,
        ),
        "the chain rule": (
            sp.Derivative(exp(x * a + ad), x),
            exp(x * a + ad) * (a + half),
            exp(x * a + ad) * a,
        ),
        "an arbitrary generator": (
            sp.Derivative(conjugated(x * A, B), x),
            commutator(A, conjugated(x * A, B)),
            commutator(A, B),
        ),
    }


def _sums():
    def power_series(weight):
        return Sum(weight * z**s, (s, 0, oo))

    return {
        "a binomial sum": (
            Sum(s * binomial(n, s) * x**s, (s, 0, n)) * (1 + x),
            n * x * (1 + x) ** n,
            n * (1 + x) ** n,
        ),
        "Vandermonde": (
            Sum(binomial(n, s) * binomial(m, p - s), (s, 0, p)),
            binomial(n + m, p),
            binomial(n + m + 1, p),
        ),
        "a power series": (power_series(s), z / (1 - z) ** 2, 1 / (1 - z) ** 2, (abs(z) < 1,)),
        "Poisson moments": (power_series(s**2 / factorial(s)), z * (z + 1) * exp(z), z**2 * exp(z)),
        "a product": (sp.Product(1 + 1 / (s + 1), (s, 0, n)), n + 2, n + 1),
        "a root": (sqrt(x**2), abs(x), x),
        "a tiny number": (x * 2 ** -sp.S(99), x / 2**99, x * 2 ** -sp.S(98)),
    }


def _exchange(coupling):
    return omega * (N + bd * b) + coupling * (a * bd + ad * b)


def _reduced(operator, hamiltonian, bath):
    U = sb.propagator(hamiltonian, t)
    return trace(U * operator * dagger(U), over=bath)


def _oscillator():
    """An oscillator that exchanges quanta with a thermal copy of itself."""
    area, eta = sp.Integral(g(tau), (tau, 0, t)), exp(-gamma * t)
    singular = _exchange(gamma / (2 * sqrt(exp(gamma * t) - 1)))
    initial = rho * thermal(b, nbar)
    state, markovian = _reduced(initial, _exchange(g(t)), b), _reduced(initial, singular, b)
    a_t = sb.evolved(a, _exchange(g(t)), t)

    def mixed(keep, swap):
        return exp(-I * omega * t) * (keep * a - I * swap * b)

    def by_moments(weight):
        moment = trace(dagger(a_t) ** (s + m) * a_t ** (s + n) * initial)
        return Sum(weight * moment, (s, 0, oo)) / sqrt(factorial(n) * factorial(m))

    def series(row=n, column=m, second=p):
        phase = I * omega * (row - column) + gamma * (s - p + (row + column) / 2)
        counts = binomial(s + column, p) * binomial(s + row, second) * factorial(p)
        moment = trace(ad ** (s + column - p) * a ** (s + row - p) * rho)
        term = counts * nbar**p * exp(-t * phase) * (1 - eta) ** p * moment
        inner = Sum(term, (p, 0, s + column))
        return Sum((-1) ** s / factorial(s) * inner, (s, 0, oo)) / sqrt(
            factorial(row) * factorial(column)
        )

    def recurrence(gain):
        down = (nbar + 1) * sqrt((n + 1) * (m + 1)) * series(n + 1, m + 1)
        loss = (nbar + half) * (n + m) + gain
        up = nbar * sqrt(n * m) * series(n - 1, m - 1)
        return -I * omega * (n - m) * series() + gamma * (down + up - loss * series())

    def lindblad(loss, gain=nbar, state=markovian):
        jumps = loss * dissipator(a, state) + gain * dissipator(ad, state)
        return -I * omega * commutator(N, state) + gamma * jumps

    coldness = sp.Symbol("beta", positive=True)
    weight, planck = exp(-coldness * omega * bd * b), 1 / (exp(coldness * omega) - 1)
    from_gibbs = _reduced(rho * weight / trace(weight), singular, b)

    return {
        "any coupling": (a_t, mixed(cos(area), sin(area)), mixed(cos(area), -sin(area))),
        "a singular coupling": (
            sb.evolved(a, singular, t),
            mixed(sqrt(eta), sqrt(1 - eta)),
            mixed(eta, sqrt(1 - eta**2)),
        ),
        "a coupling fixed by a fact": (
            a_t,
            mixed(cos(area), sin(area)),
            mixed(eta, sin(area)),
            (sp.Eq(cos(area) ** 2, eta),),
        ),
        "the Heisenberg equation": (
            sp.Derivative(a_t, t),
            -I * omega * a_t - I * g(t) * sb.evolved(b, _exchange(g(t)), t),
            -I * omega * a_t - I * g(t) * b,
        ),
        "elements from moments": (
            fock_element(n, state, m),
            by_moments((-1) ** s / factorial(s)),
            by_moments((-1) ** s / factorial(s + 1)),
        ),
        "the double series": tuple(
            side.subs(nbar, planck)
            for side in (fock_element(n, markovian, m), series(), series(second=0))
        ),
        "the series solves the recurrence": (
            sp.Derivative(series(), t),
            recurrence(nbar),
            recurrence(0),
            (n >= 1, m >= 1),
        ),
        "the oscillator's master equation": (
            sp.Derivative(markovian, t),
            lindblad(nbar + 1),
            lindblad(nbar),
        ),
        "a bath in a Gibbs state": (
            sp.Derivative(from_gibbs, t),
            lindblad(planck + 1, planck, from_gibbs),
            lindblad(planck + 1, 2 * planck, from_gibbs),
        ),
    }


def _qubit():
    """A spin that exchanges its excitation with a thermal copy of itself."""
    rate, excited = gamma * (2 * nbar + 1), nbar / (2 * nbar + 1)
    area = sp.Integral(g(tau), (tau, 0, t))

    def hamiltonian(coupling):
        return omega / 2 * (S.z + Y.z) + coupling * (S.minus * Y.plus + S.plus * Y.minus)

    def state(coupling):
        return _reduced(rho_spin * thermal(Y, excited), hamiltonian(coupling), Y)

    def lowered(sign):
        return exp(-I * omega * t) * (cos(area) * S.minus + sign * I * sin(area) * S.z * Y.minus)

    def solution(sign):
        (r11, r12), (r21, r22) = (
            [fock_element(row, rho_spin, column, S) for column in (1, 0)] for row in (1, 0)
        )
        keep, swap = cos(area), sin(area)
        return matrix(
            [keep**2 * r11 + excited * swap**2, exp(-I * omega * t) * keep * r12],
            [exp(sign * I * omega * t) * keep * r21, keep**2 * r22 + (1 - excited) * swap**2],
        )

    markovian = state(rate / (2 * sqrt(exp(rate * t) - 1)))

    def lindblad(splitting):
        jumps = (nbar + 1) * dissipator(S.minus, markovian) + nbar * dissipator(S.plus, markovian)
        return -I * splitting * commutator(S.z, markovian) + gamma * jumps

    return {
        "a spin in time": (sb.evolved(S.minus, hamiltonian(g(t)), t), lowered(1), lowered(-1)),
        "the matrix of a reduced state": (state(g(t)), solution(1), solution(-1)),
        "the qubit's master equation": (
            sp.Derivative(markovian, t),
            lindblad(omega / 2),
            lindblad(omega),
        ),
    }


def _several_modes():
    def by_moments(modes, sign):
        counts = sp.symbols(f"s1:{len(modes) + 1}", integer=True, nonnegative=True)
        factors = [
            sign**i / factorial(i) * dagger(x) ** i * x**i
            for x, i in zip(modes, counts, strict=True)
        ]
        return Sum(sp.Mul(*factors), *((i, 0, oo) for i in counts))

    modes = [mode(1), mode(2), mode(3)]
    vacuum, pair = ket(modes, 0, 0, 0), sb.operator("rho", kind="density", on=[a, b])

    def elements(column):
        moment = trace(ad ** (s + m) * bd ** (p + column) * a ** (s + n) * b**p * pair)
        term = (-1) ** (s + p) / (factorial(s) * factorial(p)) * moment
        return Sum(term, (s, 0, oo), (p, 0, oo)) / sqrt(factorial(n) * factorial(m) * factorial(q))

    return {
        "the vacuum of three modes": (
            vacuum * dagger(vacuum),
            by_moments(modes, -1),
            by_moments(modes, 1),
        ),
        "elements of two modes": (
            element(ket([a, b], n, 0), pair, ket([a, b], m, q)),
            elements(q),
            elements(0),
        ),
    }


def _named(*families):
    return {name: Identity(*row) for family in families for name, row in family().items()}


IDENTITIES = _named(_polynomials, _powers_and_states, _exponentials, _sums)
OPEN_SYSTEMS = _named(_oscillator, _qubit, _several_modes)
