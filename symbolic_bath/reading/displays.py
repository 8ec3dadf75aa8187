"""One verdict for a whole display: its definitions, and every link of each of its chains."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symbolic_bath.algebra.modes import SPIN
from symbolic_bath.algebra.operators import Lower, Operator
from symbolic_bath.proof.verdict import Verdict
from symbolic_bath.reading.judging import Clock, Link, judge, together
from symbolic_bath.reading.meaning.declarations import Declarations
from symbolic_bath.reading.meaning.inlining import Definition, definition, sign_cases
from symbolic_bath.reading.meaning.interpreter import Interpreter
from symbolic_bath.reading.meaning.kinds import OCCUPATION
from symbolic_bath.reading.parsing.faults import BeyondError, ReadError
from symbolic_bath.reading.parsing.layout import Statement
from symbolic_bath.reading.parsing.syntax import Tree, key
from symbolic_bath.reading.parsing.vocabulary import EQUALITIES, IMPLICATIONS


def verify_display(
    statements: Sequence[Statement],
    declarations: Declarations,
    facts: Sequence[Boolean],
    clock: Clock,
) -> Verdict:
    """The worst verdict on any link, which its reason names."""
    for statement in statements:
        if not statement.relations:
            raise ReadError("this is no equation: a relation such as = is missing", statement.at)
        if not statement.sides[0]:
            raise ReadError("nothing stands before this relation", statement.at)
    claims, definitions = _sorted(statements, declarations)
    if not claims:
        names = ", ".join(known.key for known in definitions)
        reason = f"this defines {names}, and claims nothing: declare {names} to have it checked"
        return Verdict("undecided", reason=reason)
    links: list[tuple[str, Link]] = []
    for number, claim in enumerate(claims, 1):
        seconds = clock.left(1.0 if number == len(claims) else 0.7)
        for link in judge(
            claim, declarations, definitions=definitions, facts=facts, timeout=seconds
        ):
            links.append((_place(link, claim, number, len(claims)), link))
    return _worst(links, claims, definitions)


def _sorted(
    statements: Sequence[Statement], declarations: Declarations
) -> tuple[list[Statement], list[Definition]]:
    """The claims, each with the ranges that stand beside it, and the definitions."""
    ranges = [x for x in statements[1:] if x.sides[-1].kind == "list"]
    claims: list[Statement] = []
    definitions: list[Definition] = []
    for statement in statements:
        if statement in ranges:
            continue
        found = _definitions(statement, declarations)
        is_lone = len(statements) == 1 and all(
            x.kind in ("name", "number") and not any(x.children[1:]) for x in statement.sides
        )
        if is_lone or any(new.name == old.name for new in found for old in definitions):
            found = []
        definitions += found
        if not found or len(statement.sides) > 2:
            claims.append(replace(statement, conditions=(*statement.conditions, *ranges)))
    return claims, definitions


def _definitions(statement: Statement, declarations: Declarations) -> list[Definition]:
    """What a chain defines by a new name at one of its ends."""
    cases = [case for _, case in sign_cases(statement)]
    for end, step in ((0, 1), (-1, -1)):
        sign = statement.relations[end].text
        if sign not in EQUALITIES or end and sign not in ("=:", r"\equiv"):
            continue
        found = [x for case in cases if (x := definition(*case.sides[::step][:2]))]
        is_split = len({known.name for known in found}) == len(cases)
        if is_split and (
            sign in (":=", "=:") or _is_new(cases[0], cases[0].sides[end], found[0], declarations)
        ):
            return found
    return []


def _is_new(
    statement: Statement, side: Tree, known: Definition, declarations: Declarations
) -> bool:
    """Whether a name has no meaning that the equation could be about."""
    defined = (definition(*x.sides) for x in statement.conditions if len(x.sides) == 2)
    if any(x and x.key == known.key for x in defined):
        return False
    reader = Interpreter(statement.sides, declarations)
    if reader.kinds.of(known.name).kind == OCCUPATION:
        return not declarations.kind(known.name)
    try:
        value = reader.expr(side)
    except BeyondError:
        return True
    if isinstance(value, Lower):
        others = {key(use.name) for use in reader.kinds.mode_uses} - {known.key}
        return value.mode.species != SPIN and bool(others)
    return known.key in reader.unknown and isinstance(value, sp.Symbol | AppliedUndef | Operator)


def _place(link: Link, claim: Statement, number: int, count: int) -> str:
    at = link.relation
    parts = [f"equation {number} of {count}"] * (count > 1)
    if len(claim.relations) > 1:
        place = f"line {at.line}, " * (len(at.source.line_starts) > 1) + f"column {at.column}"
        parts.append(f"link {link.number} of {len(claim.relations)} (the {at.text} at {place})")
    return ", ".join(parts + [f"with the {link.case}"] * bool(link.case))


def _worst(
    links: list[tuple[str, Link]], claims: list[Statement], definitions: list[Definition]
) -> Verdict:
    refuted = [(place, link) for place, link in links if link.verdict.status == "refuted"]
    undecided = [(place, link) for place, link in links if link.verdict.status == "undecided"]
    if refuted and len(claims) > 1:
        implies = any(IMPLICATIONS.intersection(claim.words) for claim in claims)
        for place, link in refuted:
            if implies or _is_constraint(link.verdict):
                reason = f"{place} is no identity: if it is a premise, put it after 'where'"
                return Verdict("undecided", assumptions=link.verdict.assumptions, reason=reason)
    if refuted:
        place, link = refuted[0]
        return replace(link.verdict, reason=place and f"{place} fails")
    if undecided:
        place, link = undecided[0]
        return replace(link.verdict, reason=f"{place}: " * bool(place) + link.verdict.reason)
    verdict = together([link.verdict for _, link in links])
    defined = tuple(f"{known.key}: defined here" for known in definitions)
    last = links[-1][1].verdict.rhs if len(claims) == 1 else verdict.rhs
    return replace(verdict, assumptions=verdict.assumptions + defined, rhs=last)


def _is_constraint(verdict: Verdict) -> bool:
    """Whether an equation looks like |μ|² − |ν|² = 1."""
    sides = sp.Tuple(verdict.lhs, verdict.rhs)
    functions = sides.atoms(sp.Function, sp.Sum) - sides.atoms(sp.Abs, sp.conjugate)
    is_plain = all(side.is_commutative for side in sides) and not functions
    return is_plain and bool(sides.free_symbols) and any(side.is_Atom for side in sides)
