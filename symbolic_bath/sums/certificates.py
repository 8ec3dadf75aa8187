"""The checker. Searches only propose certificates; nothing is believed until it passes here."""

from dataclasses import dataclass

import sympy as sp

from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS
from symbolic_bath.scalars.zero import is_zero
from symbolic_bath.sums.convergence import limit_at_infinity
from symbolic_bath.sums.generators import Generators
from symbolic_bath.sums.regions import Region, Unsolved
from symbolic_bath.sums.terms import Term, total


class Rejected(Unsolved):
    """A certificate does not prove what it claims."""


@dataclass(frozen=True)
class Certificate:
    """The claim Σ_i c_i F_i(k) = G(k + 1) − G(k), with `weights` c_i that are free of k."""

    index: sp.Symbol
    weights: tuple[Term, ...]
    summands: tuple[Term, ...]
    antidifference: Term

    def as_equation(self) -> sp.Eq:
        """The claim as a SymPy equation."""
        left = total(c * f for c, f in zip(self.weights, self.summands, strict=True))
        following = self.antidifference.at({self.index: self.index + 1})
        right = sp.Add(following.as_expr(), -self.antidifference.as_expr(), evaluate=False)
        return sp.Eq(left, right, evaluate=False)


@dataclass(frozen=True)
class Recurrence:
    """Σ_i c_i S(n + i) = Σ `remainder` for n = `variable`, with `weights` c_i."""

    variable: sp.Symbol
    weights: tuple[Term, ...]
    remainder: tuple[Term, ...]


def check_identity(certificate: Certificate) -> None:
    """Check the claim between meromorphic functions, by an identity of rational functions."""
    k, g = certificate.index, certificate.antidifference
    if any(weight.has(k) for weight in certificate.weights) or not any(certificate.weights):
        raise Rejected("the weights must be free of the index, and not all zero")
    parts = [c * f for c, f in zip(certificate.weights, certificate.summands, strict=True)]
    parts = [part for part in (*parts, g, -g.at({k: k + 1})) if part]
    difference = total(part / parts[0] for part in parts)
    if Generators([difference]).fraction(difference)[0] and not is_zero(difference, NO_ASSUMPTIONS):
        raise Rejected("the rational identity fails")


def telescope(
    certificate: Certificate, lower: sp.Expr, upper: sp.Expr, region: Region
) -> list[Term]:
    """The boundary terms that Σ_i c_i Σ_{k=lower}^{upper} F_i(k) equals throughout `region`.

    Checks the identity, and that no part of it has a pole inside the range. An infinite
    range is summed in Abel's sense, which gives the sum wherever that converges.
    """
    k, g = certificate.index, certificate.antidifference
    check_identity(certificate)
    if upper is not sp.oo and not region.decide(upper - lower + 1):
        raise Rejected("the range may run backwards")
    for weight in certificate.weights:
        weight.require_regular(region)
    for summand in certificate.summands:
        summand.require_regular(region.between(k, lower, upper))
    g.require_regular(region.between(k, lower, upper + 1))
    top = limit_at_infinity(g, k, region) if upper is sp.oo else g.at({k: upper + 1})
    return [part for part in (top, -g.at({k: lower})) if not part.vanishes(region)]


def recurrence(
    certificate: Certificate, n: sp.Symbol, last: sp.Expr, margin: int, region: Region
) -> Recurrence:
    """The recurrence for S(n) = Σ_{k=0}^{last} F_0(n, k), valid throughout `region`.

    The certificate is used on the range without `margin` terms at each end. Those terms, and
    the ones that S(n + i) has beyond `last`, are added one by one.
    """
    k, first = certificate.index, certificate.summands[0]
    remainder = telescope(certificate, sp.Integer(margin), last - margin, region)
    for i, weight in enumerate(certificate.weights):
        summand, end = first.at({n: n + i}), last.xreplace({n: n + i})
        extra = sp.expand(end - last)
        if summand != certificate.summands[i] or not (extra.is_Integer and extra >= 0):
            raise Rejected(f"the summands are not shifts in {n} of one sum")
        summand.require_regular(region.between(k, sp.S.Zero, end))
        points = [*range(margin), *(last + j for j in range(1 - margin, extra + 1))]
        edges = (summand.at({k: point}) for point in points)
        remainder += [weight * edge for edge in edges if not edge.vanishes(region)]
    return Recurrence(n, certificate.weights, tuple(part for part in remainder if part))


def initial_values_needed(rule: Recurrence, region: Region) -> int:
    """How many first values fix a solution of `rule`, whose variable runs through `region`.

    That is its order, once the leading coefficient is shown to have no zero there.
    """
    if not rule.weights[-1]:
        raise Rejected("the leading coefficient is zero")
    (Term(sp.S.One) / rule.weights[-1]).require_regular(region)
    return len(rule.weights) - 1
