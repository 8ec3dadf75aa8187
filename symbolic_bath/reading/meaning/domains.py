"""Whether a number is an integer, real or complex, where no declaration says so."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from symbolic_bath.reading.meaning.context import Guess
from symbolic_bath.reading.meaning.declarations import Declarations, looked_up
from symbolic_bath.reading.meaning.kinds import places
from symbolic_bath.reading.meaning.labels import AMPLITUDES, COUNTING
from symbolic_bath.reading.meaning.survey import Place, Use
from symbolic_bath.reading.parsing.syntax import EMPTY, Tree, key, stem

if TYPE_CHECKING:
    from symbolic_bath.reading.meaning.interpreter import Interpreter

NATURAL = {"integer": True, "nonnegative": True}

_ASSUMPTIONS = {
    "complex": {},
    "natural": NATURAL,
    "even": {"even": True, "nonnegative": True},
    "odd": {"odd": True, "positive": True},
    **{name: {name: True} for name in ("real", "positive", "nonnegative", "integer")},
}
_USUALLY_REAL = frozenset(
    "x y p q r t k theta phi varphi omega Omega Delta gamma kappa tau eta".split()
)
_USUALLY_COMPLEX = frozenset("alpha beta xi zeta z".split())


class _Choice(NamedTuple):
    """The usual domain, and another that could be meant; if `even`, just as well."""

    domain: str
    rival: str = ""
    even: bool = False


class Domains:
    """Chooses each name's domain once. The members of an indexed family share theirs."""

    def __init__(self, reader: Interpreter) -> None:
        self._reader = reader
        self._choices: dict[tuple[str, bool], _Choice] = {}

    def assumptions(self, name: Tree) -> dict[str, bool]:
        """The SymPy assumptions for a name."""
        reader = self._reader
        if declared := looked_up(reader.declarations.domains, name):
            return _ASSUMPTIONS[declared]
        is_family = reader.symbols.is_indexed(name)
        subject = stem(name) if is_family else key(name)
        if (subject, is_family) not in self._choices:
            family = (use for use in reader.survey.family(subject) if use.name.sub)
            uses = list(family) if is_family else reader.survey.of(name)
            self._choices[subject, is_family] = _chosen(reader, name, uses)
        choice = self._choices[subject, is_family]
        if choice.rival:
            reader.note(self._doubt(subject, choice))
        return _ASSUMPTIONS[choice.domain]

    def _doubt(self, subject: str, choice: _Choice) -> Guess:
        domain, rival, even = choice
        rivals = [{subject: rival}]
        if rival == "real":
            moduli = (use.name for use in self._reader.survey.uses if Place.MODULUS in use.place)
            rivals.append({key(x): rival for x in moduli if x.text in _USUALLY_REAL})
        others = tuple(Declarations(domains=domains) for domains in rivals)
        advice = f"declare {subject} as {domain} or {rival}"
        return Guess(subject, f"{subject}: {domain}", advice, others, even, shown=False)


def _chosen(reader: Interpreter, name: Tree, uses: Sequence[Use]) -> _Choice:
    found, nodes = places(uses), reader.survey.nodes
    if any(_counts(reader, use) for use in uses):
        return _Choice("natural")
    if key(name) in reader.symbols.indices:
        return _Choice("integer")
    is_amplitude = name.text in AMPLITUDES or key(name) in reader.declarations.labels
    if Place.AMPLITUDE in found and is_amplitude:
        return _Choice("complex")
    usually_real = name.text in _USUALLY_REAL
    conjugated = [use for use in uses if use.place & (Place.CONJUGATED | Place.MODULUS)]
    if conjugated and not (usually_real and all(Place.BESIDE_I in x.place for x in conjugated)):
        return _Choice("complex", "real" if usually_real and Place.CONJUGATED not in found else "")
    if name.text in _USUALLY_COMPLEX and (
        Place.ADJOINED in found or nodes["h.c."] or nodes["c.c."]
    ):
        return _Choice("real", "complex", even=True)
    if name.text == "r" and nodes["abs"] or stem(name) == "nbar":
        return _Choice("real", "nonnegative")
    return _Choice("real", "natural" if _is_counting(name) else "")


def _is_counting(name: Tree) -> bool:
    return name.text in COUNTING and "bar" not in name.marks


def _counts(reader: Interpreter, use: Use) -> bool:
    """Whether a name is used as only a whole number would be."""
    if Place.SUBSCRIPT in use.place:
        return False
    could_count = _is_counting(use.name) or use.name.text in list("pqrs")
    if Place.COUNT in use.place or Place.COUNTABLE in use.place and could_count:
        return True
    power = use.owner
    if Place.EXPONENT not in use.place or power.kind not in ("name", "power") or power.text == "e":
        return False
    base = power.sub if power.kind == "power" else power.with_children(power.sub, EMPTY)
    has_operator = reader.kinds.has_operator
    return _is_counting(use.name) or has_operator(base) and not has_operator(power.sup)
