"""What the user says about the names in a formula."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any, Self, TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.modes import Mode
from symbolic_bath.algebra.operators import GENERAL, Operator, Spin
from symbolic_bath.errors import InputError
from symbolic_bath.printing.names import symbol_name
from symbolic_bath.reading.meaning.keywords import (
    CONVENTIONS,
    DOMAINS,
    KINDS,
    OPERATOR_KINDS,
    ROLES,
)
from symbolic_bath.reading.parsing.source import Preamble
from symbolic_bath.reading.parsing.syntax import Tree, core, key, stem

Value = TypeVar("Value")

_SPELLED_OUT = re.compile(r"[A-Za-z]{2,}\d*'*(_[\w,{}+-]*)?|[A-Za-z]\d+")
_COMPONENT = re.compile(r"_([xyz+-]|pm|mp)$")


@dataclass(frozen=True)
class Declarations:
    r"""Meanings by the `key` of a name. A name without a subscript covers all its subscripts.

    >>> Declarations.of(boson=r"\hat a, b", positive="omega_0").kinds
    {'a': 'boson', 'b': 'boson'}
    """

    kinds: Mapping[str, str] = field(default_factory=dict)
    domains: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    supports: Mapping[str, tuple[str | Mode, ...]] = field(default_factory=dict)
    objects: Mapping[str, Any] = field(default_factory=dict)
    conventions: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        *,
        on: Mapping[str, object] | None = None,
        symbols: Iterable[object] = (),
        convention: Mapping[str, str] | None = None,
        **roles: object,
    ) -> Self:
        """Declarations from names by role, as `boson="a,b"`; `keywords.ROLES` lists the roles."""
        kinds: dict[str, str] = {}
        domains: dict[str, str] = {}
        labels: dict[str, str] = {}
        for role, names in roles.items():
            if role not in ROLES:
                raise InputError(f"cannot declare {role!r}: choose from {', '.join(ROLES)}")
            table = kinds if role in KINDS else domains if role in DOMAINS else labels
            for name in keys_of(names):
                name = _COMPONENT.sub("", name) if role == "spin" else name
                table[name] = _narrower(name, table.get(name, role), role)
        for name in kinds.keys() & domains.keys():
            if kinds[name] != "function":
                _narrower(name, kinds[name], domains[name])
        supports = {
            name: tuple(keys_of(modes))
            for names, modes in _table(on, "on").items()
            for name in keys_of(names)
        }
        kinds = dict.fromkeys(supports, "operator") | kinds
        own = cls(kinds, domains, labels, supports, {}, _checked(_table(convention, "convention")))
        return cls._from_objects(symbols) | own

    @classmethod
    def _from_objects(cls, expressions: Iterable[object]) -> Self:
        """The meanings of the names in SymPy expressions, under the keys that they print as."""
        kinds: dict[str, str] = {}
        supports: dict[str, tuple[Mode, ...]] = {}
        objects: dict[str, Any] = {}
        for part in _parts(expressions):
            if not (name := _printed_key(part.name.removesuffix("_"))):
                continue
            if isinstance(part, Mode):
                kinds[name] = part.species
            elif isinstance(part, Operator):
                kinds[name] = "operator" if part.kind == GENERAL else part.kind
                supports[name] = part.support
            elif isinstance(part, sp.Symbol):
                objects[name] = part
            else:
                objects[name + ("_" if part.name.endswith("_") else "()")] = part.func
        return cls(kinds, supports=supports, objects=objects)

    def __or__(self, other: "Declarations") -> Self:
        tables = ({**getattr(self, x.name), **getattr(other, x.name)} for x in fields(self))
        return type(self)(*tables)

    def kind(self, name: Tree) -> str | None:
        """The declared kind of a name: one of `KINDS`, or "number"."""
        for spelling in (key(name), stem(name)):
            if spelling in self.kinds:
                return self.kinds[spelling]
            if spelling in self.domains:
                return "number"
        is_given = key(name) in self.objects or bool(name.sub) and f"{stem(name)}_" in self.objects
        return "function" if f"{key(name)}()" in self.objects else "number" if is_given else None


def looked_up(table: Mapping[str, Value], name: Tree) -> Value | None:
    """The entry of a name, or else that of the name without its subscript."""
    return table.get(key(name), table.get(stem(name)))


def keys_of(names: object) -> list[str]:
    r"""The keys of names in LaTeX or spelled out, given in a list or parted by commas.

    >>> keys_of([r"\bar n_b, \rho_{S,12}", "omega_0"])
    ['nbar_b', 'rho_S,12', 'omega_0']
    """
    if isinstance(names, str):
        texts = (text.strip() for text in re.split(r",(?![^{}]*\})", names))
        return [_key_of(text) for text in texts if text]
    if isinstance(names, Iterable):
        return [found for entry in names for found in keys_of(entry)]
    raise InputError(f"a name must be given as a string, not as {names!r}")


@lru_cache(maxsize=1024)
def _key_of(text: str) -> str:
    try:
        first, *others = Preamble().read(
            symbol_name(text) if _SPELLED_OUT.fullmatch(text) else text
        )
        name = core(first.sides[0])
        if name.kind == "name" and not (others or first.relations or first.conditions):
            return key(name)
    except InputError:
        pass
    raise InputError(rf"cannot declare '{text}': a name is one symbol, such as a, \rho or omega_0")


def _printed_key(name: str) -> str:
    try:
        return _key_of(symbol_name(name))
    except InputError:
        return ""


def _parts(expressions: Iterable[object]) -> list[Any]:
    found: list[Any] = []
    for given in expressions if isinstance(expressions, Iterable) else [expressions]:
        expr = given.mode if isinstance(given, Spin) else given
        if not isinstance(expr, sp.Basic | sp.MatrixBase):
            raise InputError(f"symbols must be SymPy expressions or operators, not {given!r}")
        found += sp.ordered(expr.free_symbols | expr.atoms(Mode, Operator, AppliedUndef))
    return found


def _narrower(name: str, first: str, second: str) -> str:
    """The one role that two declarations of a name amount to."""
    roles = {first, second}
    if len(roles) == 1:
        return first
    if "operator" in roles and roles <= OPERATOR_KINDS.keys():
        return (roles - {"operator"}).pop()
    if "real" in roles and roles <= DOMAINS.keys() - {"complex"}:
        return (roles - {"real"}).pop()
    if roles == {"integer", "nonnegative"}:
        return "natural"
    raise InputError(f"{name} is declared both as {first} and as {second}")


def _table(given: Mapping[str, Value] | None, what: str) -> Mapping[str, Value]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{what} must be a table of names and values, not {given!r}")
    return given or {}


def _checked(conventions: Mapping[str, str]) -> dict[str, str]:
    for name, choice in conventions.items():
        if name not in CONVENTIONS:
            raise InputError(f"no convention is called {name!r}: see {', '.join(CONVENTIONS)}")
        if not isinstance(choice, str) or choice not in CONVENTIONS[name]:
            choices = ", ".join(CONVENTIONS[name])
            raise InputError(f"the convention {name} must be one of {choices}, not {choice!r}")
    return dict(conventions)


NO_DECLARATIONS = Declarations()
