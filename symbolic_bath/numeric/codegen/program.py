"""The small language between a SymPy expression and the code of any target."""

from dataclasses import dataclass
from enum import Enum

import sympy as sp


class Form(Enum):
    """What a node evaluates to."""

    PLAIN = "number"
    WIDE = "wide"  # A mantissa and a power of two, which cannot overflow.
    TRUTH = "int"


@dataclass(frozen=True, eq=False)
class Node:
    """One operation. Equal nodes are one object, so shared work is found by identity.

    `operation` is "leaf", an operator, a library function, or a function of the runtime. A loop or
    a branch also has `routines`, to each of which the runtime hands the `captured` variables.
    `real` is True when the assumptions show the value to be real, which only C needs to know.
    """

    operation: str
    operands: tuple["Node", ...] = ()
    form: Form = Form.PLAIN
    real: bool = True
    leaf: sp.Basic | None = None
    routines: tuple["Routine", ...] = ()
    captured: tuple["Node", ...] = ()


@dataclass(frozen=True, eq=False)
class Routine:
    """A function of leaf nodes: a summand, a branch, or the whole formula."""

    name: str
    parameters: tuple[Node, ...]
    results: tuple[Node, ...]


@dataclass(frozen=True)
class Program:
    """`main` gives the entries, row by row, of an array of this `shape`. Callees come first."""

    routines: tuple[Routine, ...]
    main: Routine
    shape: tuple[int, ...]
