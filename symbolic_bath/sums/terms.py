"""Hypergeometric terms: a number, times powers, times gamma functions.

A term stands for a meromorphic function of all its symbols. An identity between such functions
holds at every point where each of them is regular, which `Term.require_regular` checks; 1/Γ is
entire, so vanishing binomials need no special care. Symbols that are not integers are taken
in general position, and results extend to their special values by continuity.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

import sympy as sp

from symbolic_bath.scalars.domains import is_integer
from symbolic_bath.sums.generators import factored
from symbolic_bath.sums.regions import Region, Singular, Unsolved, expanded

Pair = tuple[sp.Expr, sp.Expr]

_MAX_SHIFT = 64
_MAX_ABSORBED_SHIFT = 8
_MAX_NUMERIC_SIZE = 100_000


@dataclass(frozen=True)
class Term:
    """number · Π base^exponent · Π Γ(argument)^power. Build one with `term`."""

    number: sp.Rational
    powers: tuple[Pair, ...] = ()
    gammas: tuple[Pair, ...] = ()

    def __bool__(self) -> bool:
        return self.number != 0

    def __mul__(self, other: "Term") -> "Term":
        return _normal(
            self.number * other.number, self.powers + other.powers, self.gammas + other.gammas
        )

    def __truediv__(self, other: "Term") -> "Term":
        if not other:
            raise Singular("division by zero")
        return _normal(
            self.number / other.number,
            self.powers + tuple((base, -power) for base, power in other.powers),
            self.gammas + tuple((argument, -power) for argument, power in other.gammas),
        )

    def __neg__(self) -> "Term":
        return Term(-self.number, self.powers, self.gammas)

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Term":
        """The term with `values` put in. It must be regular there."""
        return _substituted(self, tuple(values.items()))

    def has(self, symbol: sp.Symbol) -> bool:
        """Whether the term depends on `symbol`."""
        return any(symbol in x.free_symbols for pair in self.powers + self.gammas for x in pair)

    def separate(self, index: sp.Symbol) -> tuple["Term", "Term"]:
        """The factor that is free of `index`, and the rest."""
        free = Term(
            self.number,
            tuple(
                (base, power.as_independent(index, as_Add=True)[0])
                for base, power in self.powers
                if index not in base.free_symbols
            ),
            tuple(pair for pair in self.gammas if index not in pair[0].free_symbols),
        )
        return free * ONE, self / free

    def is_rational_in(self, *symbols: sp.Symbol) -> bool:
        """Whether the term is a rational function of `symbols`."""
        return not any(argument.has(*symbols) for argument, _ in self.gammas) and all(
            not power.has(*symbols)
            and (not base.has(*symbols) or (power.is_Integer and base.is_polynomial(*symbols)))
            for base, power in self.powers
        )

    def ratio(self, index: sp.Symbol) -> "Term":
        """The rational function t(index + 1)/t(index). Raises `Unsolved` if it is none."""
        ratio = self.at({index: index + 1}) / self
        if ratio.gammas or not ratio.is_rational_in(index):
            raise Unsolved(f"the summand is not hypergeometric in {index}")
        return ratio

    def require_regular(self, region: Region) -> None:
        """Return if the term has no pole or branch point in `region`; else raise `Singular`."""
        for argument, power in self.gammas:
            if power > 0:
                require_off_poles(argument, region)
            elif not power.is_Integer and not region.decide(argument - 1):
                raise Unsolved(f"a root of 1/Γ({argument}) has a branch point")
        for base, power in self.powers:
            if power.is_Integer and power > 0:
                continue
            if _has_integer_phase(base) and not region.nonzero(base):
                raise Unsolved(f"{base} may vanish at a root of unity")
            if all(_decide_zero(x, region) for x in _integer_coefficients(base)):
                raise (Singular if region.positive(-power) else Unsolved)(f"{base} vanishes")

    def vanishes(self, region: Region) -> bool:
        """True only if the term, which must be regular, is zero throughout `region`."""
        return not self or any(
            power < 0 and is_integer(argument) and region.nonnegative(-self._lowest(argument))
            for argument, power in self.gammas
        )

    def _lowest(self, argument: sp.Expr) -> sp.Expr:
        """`argument`, lowered by (x − 1)/Γ(x) = 1/Γ(x − 1) as far as the factors allow."""
        bases = {base for base, power in self.powers if power.is_Integer and power > 0}
        while not bases.isdisjoint({argument - 1, 1 - argument}):
            argument -= 1
        return argument

    def as_expr(self) -> sp.Expr:
        """The term as a SymPy expression."""
        powers = (base**power for base, power in self.powers)
        gammas = (gamma_function(argument) ** power for argument, power in self.gammas)
        return sp.Mul(self.number, *powers, *gammas)


ZERO, ONE = Term(sp.S.Zero), Term(sp.S.One)


def term(powers: Iterable[tuple] = (), gammas: Iterable[tuple] = ()) -> Term:
    """The product of the base^exponent in `powers` and the Γ(argument)^power in `gammas`."""
    parts = [part for base, power in powers for part in _parts(sp.S(base), expanded(sp.S(power)))]
    return _normal(sp.S.One, tuple(parts), tuple((expanded(x), sp.S(p)) for x, p in gammas))


def rational_term(expr: sp.Expr) -> Term:
    """`expr`, factored as a rational function of its parts."""
    return term([(expr, 1)])


def total(terms: Iterable[Term]) -> sp.Expr:
    """The sum of `terms` as a SymPy expression."""
    return sp.Add(*(part.as_expr() for part in terms))


def square_root(argument: Term) -> sp.Expr:
    """Either square root, with all squares taken out. The term must have no gamma function."""
    outside, inside = sp.sqrt(argument.number), sp.S.One
    for base, power in argument.powers:
        if base is sp.E or (power / 2).is_Integer:
            outside *= base ** (power / 2)
        else:
            inside *= base**power
    return outside * sp.sqrt(inside)


def gamma_function(argument: sp.Expr) -> sp.Expr:
    """Γ(argument), as a factorial where the argument is an integer."""
    return sp.factorial(argument - 1) if is_integer(argument) else sp.gamma(argument)


@lru_cache(maxsize=8192)
def is_discrete(value: sp.Expr) -> bool:
    """Whether `value` is a polynomial in integers with rational coefficients, but no number."""
    return not value.is_number and is_integer(value.as_content_primitive()[1])


@lru_cache(maxsize=8192)
def _integer_coefficients(base: sp.Expr) -> tuple[sp.Expr, ...]:
    """The polynomials in integers that must all vanish for `base` to do so in general position."""
    if is_discrete(base):
        return (base,)
    split = (sp.sift(sp.Mul.make_args(x), is_integer, binary=True) for x in sp.Add.make_args(base))
    found = _merged((sp.Mul(*rest), sp.Mul(*whole)) for whole, rest in split)
    return tuple(sorted(found.values(), key=lambda x: (not x.is_number, _key(x))))


def _has_integer_phase(base: sp.Expr) -> bool:
    """Whether `base` is like 1 − exp(2πi/n), whose zeros no continuous symbol moves."""
    phases = [x for x in base.atoms(sp.exp) if x.has(sp.I)]
    phases += [x for x in base.atoms(sp.Pow) if x.exp.free_symbols and not x.base.is_positive]
    return (
        base.is_Add
        and any(x.free_symbols and all(y.is_integer for y in x.free_symbols) for x in phases)
        and all(x.is_integer for x in base.free_symbols)
    )


def _decide_zero(value: sp.Expr, region: Region) -> bool:
    """Whether the discrete `value` is zero all over `region`, rather than nowhere in it."""
    if region.nonzero(value):
        return False
    if value.is_polynomial() and (degree := sp.total_degree(value)) > 1:
        roots = [x for x, _ in factored(value) if sp.total_degree(x) == 1]
        if len(value.free_symbols) == 1 and not roots:
            return False
        raise Unsolved(f"cannot locate the zeros of {value}, of degree {degree}")
    return region.decide_zero(value.as_content_primitive()[1])


def require_off_poles(argument: sp.Expr, region: Region) -> None:
    """Return if Γ(argument) has no pole in `region`; else raise `Singular`."""
    if not (argument.is_Rational or is_discrete(argument)):
        return
    constant, rest = argument.as_coeff_Add()
    if not constant.is_Integer and is_integer(rest):
        return
    if not region.decide(argument.as_numer_denom()[0] - 1):
        raise (Singular if is_integer(argument) else Unsolved)(f"Γ({argument}) meets a pole")


@lru_cache(maxsize=8192)
def _substituted(original: Term, pairs: tuple[Pair, ...]) -> Term:
    values = {symbol: sp.S(value) for symbol, value in pairs}
    changed = term(
        ((base.xreplace(values), power.xreplace(values)) for base, power in original.powers),
        ((argument.xreplace(values), power) for argument, power in original.gammas),
    )
    return changed * Term(original.number)


@lru_cache(maxsize=16384)
def _parts(base: sp.Expr, power: sp.Expr) -> tuple[Pair, ...]:
    """base^power as powers of irreducible bases, by rules that hold for principal values."""
    if base.has(sp.nan, sp.zoo):
        raise Singular("the expression is undefined")
    if power == 0 or base == 1:
        return ()
    if base == 0:
        if power.is_Rational:
            return ((base, power),)
        raise Unsolved("a power of zero")
    if base is sp.E or base == -1:
        return ((base, power),)
    whole = sp.Add(*(x for x in sp.Add.make_args(power) if is_integer(x)))
    if base.is_Rational and (base > 0 or whole == power):
        primes = sp.factorrat(base, limit=1000).items()
        return tuple((sp.Integer(prime), count * power) for prime, count in primes)
    if whole != power:
        content, rest = base.as_content_primitive() if base.is_Add else (sp.S.One, base)
        fractional = power - whole
        return (*_parts(base, whole), *_parts(content, fractional), (rest, fractional))
    if base.is_Pow or isinstance(base, sp.exp):
        inner, exponent = (sp.E, base.args[0]) if isinstance(base, sp.exp) else base.args
        return _parts(inner, expanded(exponent * power))
    factors = [(x, 1) for x in base.args] if base.is_Mul else [(base, 1)]
    if base.is_Add and all(x != base for x, _ in factored(base)):
        factors = list(factored(base))
    if factors == [(base, 1)]:
        return ((base, power),)
    return tuple(part for x, count in factors for part in _parts(x, count * power))


@lru_cache(maxsize=16384)
def _normal(number: sp.Rational, powers: tuple[Pair, ...], gammas: tuple[Pair, ...]) -> Term:
    arguments = _merged(gammas)
    bases = _merged([*powers, *_evaluate_numeric(arguments), *_cancel(arguments)])
    if (zeros := [power for base, power in powers if base == 0]) and min(zeros) < 0:
        raise Singular("division by zero")
    if number == 0 or zeros or sp.S.Zero in bases:
        return ZERO
    # Two square roots may have made a whole power of a base that was left unfactored.
    bases = _merged(part for base, power in bases.items() for part in _parts(base, power))
    while _absorb(bases, arguments):
        pass
    for base in [base for base in bases if base.is_Integer]:
        factor, bases[base] = _extract_number(base, bases[base])
        number *= factor
    return Term(number, _sorted(bases), _sorted(arguments))


def _merged(pairs: Iterable[Pair]) -> dict[sp.Expr, sp.Expr]:
    merged: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for key, power in pairs:
        merged[key] += power
    return merged


def _sorted(pairs: dict[sp.Expr, sp.Expr]) -> tuple[Pair, ...]:
    return tuple(sorted(((x, p) for x, p in pairs.items() if p != 0), key=lambda x: _key(x[0])))


_key = lru_cache(maxsize=8192)(sp.default_sort_key)


def _extract_number(base: sp.Integer, power: sp.Expr) -> Pair:
    if base == -1:
        parts = power.as_coefficients_dict().items()
        power = sp.Add(*((c % 2 if is_integer(x) else c) * x for x, c in parts))
    whole = power.as_coeff_Add()[0] // 1
    if abs(whole) > _MAX_NUMERIC_SIZE:
        raise Unsolved("a power is too large to write out")
    return base**whole, power - whole


def _shift_factors(argument: sp.Expr, shift: int, power: sp.Expr) -> Iterator[Pair]:
    """(Γ(argument + shift)/Γ(argument))^power, as powers."""
    for step in range(min(shift, 0), max(shift, 0)):
        yield from _parts(argument + step, power if shift > 0 else -power)


def _evaluate_numeric(arguments: dict[sp.Expr, sp.Expr]) -> list[Pair]:
    """Take the rational arguments out of `arguments`, but for a remainder between 0 and 1."""
    factors: list[Pair] = []
    for argument in [x for x, power in arguments.items() if x.is_Rational and power != 0]:
        power = arguments.pop(argument)
        if abs(argument) > _MAX_NUMERIC_SIZE // 10:
            raise Unsolved("a factorial is too large to write out")
        if argument.is_Integer and argument <= 0:
            if power > 0:
                raise Singular(f"Γ({argument}) is a pole")
            factors.append((sp.S.Zero, sp.S.One))
            continue
        start = argument % 1 or sp.S.One
        factors += _shift_factors(start, int(argument - start), power)
        if start == sp.S.Half:
            factors.append((sp.pi, power / 2))
        elif start != 1:
            arguments[start] += power
    return factors


def _cancel(arguments: dict[sp.Expr, sp.Expr]) -> list[Pair]:
    """Turn each quotient Γ(x + integer)/Γ(x) in `arguments` into linear factors.

    The roots of Γ(x + integer) and Γ(x), whose arguments are positive, are joined as well.
    """
    factors: list[Pair] = []
    order = sorted(arguments, key=_key)
    for above in order:
        for below in order:
            if arguments[above] > 0 > arguments[below]:
                shift = above - below
                if shift.is_Integer and abs(shift) <= _MAX_SHIFT:
                    power = min(arguments[above], -arguments[below])
                    arguments[above] -= power
                    arguments[below] += power
                    factors += _shift_factors(below, int(shift), power)
    for high, low in permutations([x for x in order if not arguments[x].is_Integer], 2):
        shift, power = high - low, arguments[high]
        if shift.is_Integer and 0 < shift <= _MAX_SHIFT and not arguments[low].is_Integer:
            arguments[low] += arguments.pop(high)
            factors += _shift_factors(low, int(shift), power)
    return factors


def _absorb(bases: dict[sp.Expr, sp.Expr], arguments: dict[sp.Expr, sp.Expr]) -> bool:
    """Remove one removable singularity, by xΓ(x) = Γ(x + 1). Says whether there was one."""
    for argument, power in _sorted(arguments):
        sign = 1 if power > 0 else -1
        if not power.is_Integer or argument.is_number:
            continue
        for base, exponent in _sorted(bases):
            if not exponent.is_Integer or exponent * sign <= 0:
                continue
            gap = _gap(argument, base)
            if gap is not None and gap <= (0 if sign > 0 else _MAX_ABSORBED_SHIFT):
                arguments[argument] -= sign
                arguments[argument + gap + 1] += sign
                for factor, count in _shift_factors(argument, gap + 1, sp.Integer(-sign)):
                    bases[factor] += count
                return True
    return False


@lru_cache(maxsize=16384)
def _gap(argument: sp.Expr, base: sp.Expr) -> int | None:
    """The integer g >= 0 for which `base` is the irreducible factor of `argument + g`."""
    (start, direction), (offset, other) = argument.as_coeff_Add(), base.as_coeff_Add()
    if base.is_number or direction.free_symbols != other.free_symbols:
        return None
    leading, rate = next(iter(other.as_coefficients_dict().items()))
    scale = direction.as_coefficients_dict().get(leading, sp.S.Zero) / rate
    gap = scale * offset - start
    if not (gap.is_Integer and gap >= 0):
        return None
    return int(gap) if (base, 1) in _parts(argument + gap, sp.S.One) else None
