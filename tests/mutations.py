"""Random changes to an identity. Some keep it true, and many break it only in a corner."""

import sympy as sp
from identities import a, b, c, d, n

import symbolic_bath as sb
from symbolic_bath.algebra.compounds import Exp
from symbolic_bath.algebra.modes import BOSON, FERMION, SPIN, Mode, modes_of, new_mode
from symbolic_bath.algebra.operators import Ladder, Lower, Operator, Pauli, Raise
from symbolic_bath.algebra.states import CoherentKet, Ket, Trace, support_of
from symbolic_bath.algebra.substitution import substituted

DOMAINS = [{}, {"real": True}, {"nonnegative": True}]


def mutated(claim, draw):
    """`claim`, a tuple (lhs, rhs, *facts), after one change chosen by the `Random` `draw`."""
    while True:
        if (changed := draw.choice(CHANGES)(claim, draw)) not in (None, claim):
            return changed


def _pick(draw, options):
    options = list(sp.ordered(options))
    return draw.choice(options) if options else None


def _operators(claim):
    return [f(mode) for mode in modes_of(claim) if not mode.free_symbols for f in (Lower, Raise)]


def _wider_domain(claim, draw):
    if (symbol := _pick(draw, claim.free_symbols)) is not None:
        domain = {"integer": True} if symbol.is_integer else draw.choice(DOMAINS)
        return substituted(claim, {symbol: sp.Symbol(symbol.name, **domain)})
    return None


def _fewer_facts(claim, draw):
    return sp.Tuple(*claim[:2], *claim[3:])


def _other_value(claim, draw):
    if (symbol := _pick(draw, claim.free_symbols)) is None:
        return None
    alike = _pick(draw, (x for x in claim.free_symbols if x.is_integer == symbol.is_integer))
    values = [sp.S.Zero, sp.S.One, alike, symbol - 1, symbol + alike, 2 * symbol, -symbol]
    if not symbol.is_integer:
        values += [sp.I * symbol, sp.pi * n, symbol**2, 1 / symbol]
    return substituted(claim, {symbol: draw.choice(values)})


def _other_mode(claim, draw):
    if (mode := _pick(draw, modes_of(claim))) is None:
        return None
    species = draw.choice([BOSON, FERMION, SPIN])
    other = draw.choice([new_mode(species, mode.name, mode.index), *modes_of(claim)])
    if other.species != mode.species and claim.has(Pauli, CoherentKet):
        return None
    merged = claim.xreplace({mode: other})
    named = [
        *(x.modes for x in merged.atoms(Ket, Trace)),
        *(x.support for x in merged.atoms(Operator)),
    ]
    return merged if all(len(set(modes)) == len(modes) for modes in named) else None


def _other_operator(claim, draw):
    if (old := _pick(draw, claim.atoms(Ladder, Operator))) is None or old.free_symbols:
        return None
    x, y = (draw.choice(_operators(claim) or [a, c, d, b]) for _ in "xy")
    new = draw.choice([x, old + x, old * y, old + 1, 2 * old, sb.operator("X", on=x)])
    return claim.xreplace({old: new, sb.dagger(old): sb.dagger(new)})


def _local_slip(claim, draw):
    side = draw.randrange(2)
    kinds = (sp.Mul, sp.Add, sp.Pow, Exp, sp.Sum, sp.binomial, sp.factorial, sp.conjugate, sp.Abs)
    if (part := _pick(draw, claim[side].atoms(*kinds))) is None or not _is_plain(part, claim):
        return None
    sides = list(claim)
    sides[side] = claim[side].xreplace({part: draw.choice(_careless(part))})
    return sp.Tuple(*sides)


def _is_plain(part, claim):
    return not any(mode.has(part) for mode in claim.atoms(Mode, Pauli))


def _careless(part):
    """What a hasty author may write for `part`."""
    first, last = part.args[0], part.args[-1]
    if isinstance(part, sp.Sum):
        *inner, (index, lower, upper) = part.limits
        ranges = [(lower + 1, upper), (lower - 1, upper), (lower, upper + 1), (lower, upper - 1)]
        return [sp.Sum(first, *inner, (index, *ends)) for ends in [*ranges, (lower, sp.oo)]]
    if isinstance(part, Exp):
        return [sp.Mul(*map(sb.exp, sp.Add.make_args(first.expand()))), sb.dagger(part), 1 + first]
    if part.is_Pow:
        apart = sp.Mul(*(factor**last for factor in sp.Mul.make_args(first)))
        return [
            apart,
            first ** (last + 1),
            first ** (last / 2) * first ** (last / 2),
            (first**2) ** (last / 2),
        ]
    if part.is_Mul and not part.has(Ket):
        return [sp.Mul(*reversed(part.args)), -part, sb.dagger(part), sp.powsimp(part, force=True)]
    if part.is_Add:
        return [part - first, part - 2 * last]
    if isinstance(part, sp.binomial):
        ratio = sp.factorial(first) / (sp.factorial(last) * sp.factorial(first - last))
        return [
            sp.binomial(first, first - last),
            ratio,
            sp.binomial(first - 1, last - 1) * first / last,
        ]
    if isinstance(part, sp.factorial):
        return [first * sp.factorial(first - 1), sp.factorial(first + 1)]
    return [first, 2 * part]


def _wrong_at_one_point(claim, draw):
    """A proof that divides by something, or drops a small case, misses this."""
    lhs, rhs, *facts = claim
    if (symbol := _pick(draw, claim.free_symbols)) is None:
        return None
    spike = sp.KroneckerDelta(symbol, draw.choice([0, 0, 1, _pick(draw, claim.free_symbols)]))
    return sp.Tuple(lhs, rhs + spike * (rhs if rhs.has(Ket) else 1), *facts)


def _both_sides(claim, draw):
    """The same operation on both sides, or on one side its careless form."""
    lhs, rhs, *facts = claim
    x = draw.choice(_operators(claim) or [sp.S(2)])
    symbol = _pick(draw, claim.free_symbols)
    pairs = [(sb.dagger(lhs), sb.dagger(rhs)), (x * lhs, x * rhs)]
    if symbol is not None and symbol.is_integer:
        pairs.append(tuple(sp.Sum(side, (symbol, 0, n + 1)) for side in (lhs, rhs)))
    elif symbol is not None and symbol.is_real:
        pairs.append(tuple(sp.Derivative(side, symbol) for side in (lhs, rhs)))
    if not claim.has(Ket):
        pairs += [(x * lhs, rhs * x), (lhs**n, rhs**n), (lhs * x * lhs, rhs * x * rhs)]
        modes = support_of(lhs + 2 * rhs)
        if modes and not any(mode.free_symbols for mode in modes):
            state = sb.operator("R", kind="density", on=modes_of(claim))
            over = _pick(draw, modes)
            pairs.append((sb.trace(lhs * state, over), sb.trace(state * rhs, over)))
            pairs.append((sb.trace(lhs * state), sb.trace(state * rhs)))
    return sp.Tuple(*draw.choice(pairs), *facts)


CHANGES = [
    _wider_domain,
    _fewer_facts,
    _other_value,
    _other_mode,
    _other_operator,
    _local_slip,
    _wrong_at_one_point,
    _both_sides,
]
