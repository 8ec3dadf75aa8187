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


def named(*families):
    return {name: Identity(*row) for family in families for name, row in family().items()}


IDENTITIES = named(_polynomials, _powers_and_states, _exponentials, _sums)
