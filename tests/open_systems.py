"""True identities about systems and their baths, each with a slip of its right side."""

import sympy as sp
from identities import (
    N,
    S,
    Y,
    a,
    ad,
    b,
    bd,
    fock_element,
    g,
    gamma,
    half,
    m,
    matrix,
    mode,
    n,
    named,
    nbar,
    omega,
    p,
    q,
    rho,
    rho_spin,
    s,
    t,
    tau,
)
from sympy import I, Sum, binomial, cos, factorial, oo, sin, sqrt

import symbolic_bath as sb
from symbolic_bath import commutator, dagger, dissipator, element, exp, ket, thermal, trace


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


OPEN_SYSTEMS = named(_oscillator, _qubit, _several_modes)
