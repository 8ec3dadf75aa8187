"""The steps and the prose that show why a model obeys no Lindblad equation."""

from itertools import islice

import sympy as sp

from symbolic_bath.algebra.operators import operator
from symbolic_bath.baths.board import Board
from symbolic_bath.baths.obstruction import HALF_POWERS, Obstruction, dyson
from symbolic_bath.baths.polynomials import tidy_operator


def write_obstruction(board: Board, found: Obstruction) -> None:
    """The two lowest orders of the evolution, and the counterexample."""
    d, t = board.derivation, board.whole.t
    names = map(operator, board.unused("h"))
    parts = [next(names) if part != 0 else part for part in found.expansion]
    series = sp.Add(*(t ** sp.Rational(p, 2) * x for p, x in zip(HALF_POWERS, parts, strict=True)))
    d.text("At short times the Hamiltonian is", series, "up to higher powers, with")
    for name, part in zip(parts, found.expansion, strict=True):
        if part != 0:
            d.define(f"expansion-{name.index[0]}", name, part)

    first, second, markovian = map(operator, islice(board.unused("X"), 3))
    d.text(
        "In the Dyson series of",
        board.mean(found.probe),
        ", the coefficients of",
        t,
        "and of",
        t**2,
        "are",
    )
    d.define("first", first, board.averaged(dyson(parts, found.probe, 2)))
    d.define("second", second, board.averaged(dyson(parts, found.probe, 4)))
    d.text(
        "A Lindblad equation with constant coefficients is fixed by the first order. In the "
        "second order it applies the same map again, and divides by two:"
    )
    d.define("markovian", markovian, board.averaged(dyson(parts, first, 2)) / 2)
    d.text("Working out the commutators and the averages gives")
    d.step("first-order", first, found.first)
    gap = d.step(
        "gap",
        second - markovian,
        tidy_operator(found.second - found.markovian, board.whole.assumptions),
    )
    d.text("The difference is not zero, so no such equation describes the reduced state:")
    d.refute("no-semigroup", gap.rhs, 0)
