"""Names that stand for expressions: μ(t), Γ(s,n,m,p;t), an operator Â."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_bath.algebra.compounds import Propagator
from symbolic_bath.algebra.operators import Operator
from symbolic_bath.algebra.states import MatrixElement, Trace, support_of
from symbolic_bath.algebra.substitution import BINDERS, substituted, with_arguments
from symbolic_bath.errors import InputError


def head_of(expr: sp.Basic) -> Hashable | None:
    """What all uses of one name share, whatever their arguments; None if `expr` is no name."""
    if isinstance(expr, AppliedUndef):
        return expr.func, len(expr.args)
    if isinstance(expr, Operator):
        return expr.name, expr.kind, expr.support, len(expr.index), len(expr.arguments)
    return expr if expr.is_Symbol else None


def slots_of(name: sp.Expr) -> tuple[sp.Expr, ...]:
    """The indices and arguments of a name."""
    return (*name.index, *name.arguments) if isinstance(name, Operator) else name.args


@dataclass(frozen=True)
class Definition:
    """`name` means `value`, for all values of the symbols among its indices and arguments."""

    name: sp.Expr
    value: sp.Expr

    def __post_init__(self) -> None:
        if head_of(self.name) is None:
            raise InputError(f"only a symbol, a function or an operator is a name, not {self.name}")
        slots = slots_of(self.name)
        plain = all(slot.is_Symbol or slot.is_Number for slot in slots)
        if not plain or len(self.parameters) < sum(slot.is_Symbol for slot in slots):
            raise InputError(f"the arguments of {self.name} must be different symbols, or numbers")
        if any(map(self.matches, sp.preorder_traversal(self.value))):
            raise InputError(f"the definition of {self.name} refers to itself")
        if self.name.is_commutative and not self.value.is_commutative:
            raise InputError(f"{self.name} is a number, but its value is an operator")

    @cached_property
    def parameters(self) -> frozenset[sp.Symbol]:
        return frozenset(slot for slot in slots_of(self.name) if slot.is_Symbol)

    def matches(self, expr: sp.Basic) -> bool:
        """Whether `expr` is a use of this name."""
        if head_of(expr) != head_of(self.name):
            return False
        pairs = zip(slots_of(self.name), slots_of(expr), strict=True)
        return all(slot.is_Symbol or slot == given for slot, given in pairs)

    def meaning(self, use: sp.Expr) -> sp.Expr:
        """The value at the arguments of `use`."""
        pairs = zip(slots_of(self.name), slots_of(use), strict=True)
        return substituted(self.value, {slot: given for slot, given in pairs if slot.is_Symbol})


def unfolded(expr: sp.Basic, definitions: Iterable[Definition]) -> sp.Basic:
    """`expr` with every name replaced by its meaning. No name may depend on itself."""
    known = tuple(definitions)

    def unfold(part: sp.Basic) -> sp.Basic:
        whole = with_arguments(part, unfold)
        if whole is not part:
            _check_spaces(whole)
        definition = next((x for x in known if x.matches(whole)), None)
        return whole if definition is None else unfold(definition.meaning(whole))

    return unfold(expr) if known else expr


def _check_spaces(expr: sp.Basic) -> None:
    """A name must not hide that a number is really an operator on further modes."""
    if isinstance(expr, MatrixElement):
        inner, modes = expr.args[1], expr.args[2].modes
    elif isinstance(expr, Trace):
        inner, modes = expr.operand, expr.modes
    else:
        return
    if modes and (extra := (support_of(inner) or frozenset()) - set(modes)):
        names = ", ".join(sorted(map(str, extra)))
        raise InputError(f"{expr} is no number, since it also acts on {names}: declare that by on=")


def definitions_used(expr: sp.Basic, definitions: Iterable[Definition]) -> list[Definition]:
    """The definitions whose names stand in `expr`."""
    parts = list(sp.preorder_traversal(expr))
    return [definition for definition in definitions if any(map(definition.matches, parts))]


def hidden_symbols(expr: sp.Basic, definitions: Iterable[Definition]) -> set[sp.Symbol]:
    """The symbols on which names in `expr` depend without showing them as arguments."""
    known = tuple(definitions)
    used = definitions_used(expr, known)
    return set().union(*(unfolded(x.value, known).free_symbols - x.parameters for x in used))


def check_dependences_shown(expr: sp.Basic, definitions: Iterable[Definition]) -> None:
    """Refuse to differentiate, sum or evolve over a variable that a name hides."""
    known = tuple(definitions)
    for body, variables in _variations(expr):
        if hidden := hidden_symbols(body, known) & variables:
            names = ", ".join(sorted(map(str, hidden)))
            raise InputError(
                f"a name in {body} depends on {names}, which varies here: "
                f"define it as a function of {names}"
            )


def _variations(expr: sp.Basic) -> Iterator[tuple[sp.Basic, set[sp.Symbol]]]:
    for part in sp.preorder_traversal(expr):
        if isinstance(part, (sp.Derivative, *BINDERS)):
            yield part, set(part.variables)
        elif isinstance(part, Propagator):
            yield part, part.time.free_symbols
