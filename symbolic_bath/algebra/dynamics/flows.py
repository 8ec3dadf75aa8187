"""Linear differential equations dy/ds = My with constant M, solved and then checked."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial

import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from symbolic_bath.algebra.dynamics.spectra import (
    Monic,
    Vector,
    in_one_ring,
    proposed_flow,
    proposed_roots,
)
from symbolic_bath.algebra.node import Node
from symbolic_bath.errors import UnsupportedError
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions
from symbolic_bath.scalars.definedness import conditions_for
from symbolic_bath.scalars.zero import is_zero

Action = Callable[[Hashable], Mapping[Hashable, sp.Rational]]
"""A linear map with rational entries, as the image of each basis vector."""
Generator = Sequence[tuple[sp.Expr, Action]]
"""M = Σ coefficient · action."""
Rows = Sequence[Sequence[sp.Expr]]

MAX_FREQUENCIES = 16
MAX_TERMS = 128
_PARAMETER = sp.Dummy("s", real=True)


def flow(generator: Generator, start: Vector, s: sp.Expr, assumptions: Assumptions) -> Vector:
    """exp(sM) applied to the vector `start`, wherever the result is defined.

    The space may be infinite, as long as the powers of M span a finite part of it.
    """
    # A factor that all terms share, such as −it, only rescales s.
    terms = (term for coefficient, _ in generator for term in sp.Add.make_args(coefficient))
    factors = [set(sp.Mul.make_args(term)) for term in terms]
    shared = sp.Mul(*set.intersection(*factors)) if factors else sp.S.One
    scaled = [(sp.Add(*(y / shared for y in sp.Add.make_args(x))), f) for x, f in generator]
    solution = proposed_flow(*_krylov(scaled, start), shared * _PARAMETER, assumptions)
    if not _solves(solution, generator, start, assumptions):
        raise UnsupportedError("the closed form of an exponential could not be confirmed")
    return {key: value.xreplace({_PARAMETER: s}) for key, value in solution.items()}


def eigenvalues(generator: Generator, start: Vector, assumptions: Assumptions) -> list[sp.Expr]:
    """Candidates for the eigenvalues of M on the span of its powers of `start`."""
    return proposed_roots(_krylov(generator, start)[0], assumptions)


def matrix_flow(rows: Rows, s: sp.Expr, assumptions: Assumptions = NO_ASSUMPTIONS) -> Rows:
    """exp(sM) for a square matrix M of scalars, wherever the result is defined.

    >>> t, w = sp.symbols("t omega", real=True)
    >>> matrix_flow(sp.Matrix([[0, w], [-w, 0]]).tolist(), t)
    [[cos(omega*t), sin(omega*t)], [-sin(omega*t), cos(omega*t)]]
    """
    places = range(len(rows))
    generator = [(rows[i][j], partial(_unit, i, j)) for i in places for j in places]
    generator = [(entry, action) for entry, action in generator if entry != 0]
    columns = [flow(generator, {j: sp.S.One}, s, assumptions) for j in places]
    return [[column.get(i, sp.S.Zero) for column in columns] for i in places]


def denominators(expr: sp.Basic) -> set[sp.Expr]:
    """Scalars that may be zero, and are not wherever `expr` is defined."""
    if isinstance(expr, sp.Expr) and not expr.has(Node):
        conditions = conditions_for(expr, NO_ASSUMPTIONS)
        return {(x.lhs - x.rhs).primitive()[1] for x in conditions if isinstance(x, sp.Ne)}
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral | sp.Piecewise | sp.Subs):
        return set()
    return set().union(*map(denominators, expr.args))


def _unit(row: int, column: int, key: Hashable) -> dict[Hashable, sp.Rational]:
    return {row: sp.S.One} if key == column else {}


def _image(generator: Sequence[tuple], vector: dict) -> dict:
    """Mv, in expressions or in the elements of a ring."""
    image: dict = {}
    for coefficient, action in generator:
        for key, value in vector.items():
            for target, weight in action(key).items():
                image[target] = image.get(target, 0) + coefficient * value * weight
    return {key: value for key, value in image.items() if value != 0}


def _krylov(generator: Generator, start: Vector) -> tuple[Monic, list[Vector]]:
    """The least monic p with p(M)v = 0, and the vectors v, Mv, … below its degree."""
    scalars = [sp.S.One, *start.values(), *(coefficient for coefficient, _ in generator)]
    element = dict(zip(scalars, in_one_ring(scalars), strict=True))
    exact = [(element[coefficient], action) for coefficient, action in generator]
    powers = [{key: element[value] for key, value in start.items()}]
    while len(powers) <= MAX_FREQUENCIES:
        powers.append(_image(exact, powers[-1]))
        if sum(map(len, powers[-1].values())) > MAX_TERMS:
            raise UnsupportedError(
                f"the equations of motion are past the limit of {MAX_TERMS} terms"
            )
        if relation := _relation(powers, element[sp.S.One]):
            vectors = [{key: x.as_expr() for key, x in v.items()} for v in powers[:-1]]
            return [x.quo(relation[-1]).as_expr() for x in reversed(relation)], vectors
    raise UnsupportedError(f"the motion is past the limit of {MAX_FREQUENCIES} frequencies")


def _relation(vectors: list[dict], one: PolyElement) -> list[PolyElement] | None:
    """Weights with which the vectors add up to zero, if there are any."""
    keys = dict.fromkeys(key for vector in vectors for key in vector)
    rows = [[vector.get(key, one.ring.zero) for vector in vectors] for key in keys]
    kernel = DomainMatrix(rows, (len(keys), len(vectors)), one.ring.to_domain()).nullspace()
    return next(iter(kernel.to_list()), None)


def _with_waves_named(expr: sp.Expr) -> sp.Expr:
    """The functions of s as independent variables, which makes the zero test plain algebra."""
    return expr.xreplace({x: sp.Dummy() for x in expr.atoms(sp.Function) if x.has(_PARAMETER)})


def _solves(
    solution: Vector, generator: Generator, start: Vector, assumptions: Assumptions
) -> bool:
    slope = _image(generator, solution)
    for key in dict.fromkeys([*start, *solution, *slope]):
        value = solution.get(key, sp.S.Zero)
        residuals = (
            value.xreplace({_PARAMETER: sp.S.Zero}) - start.get(key, 0),
            _with_waves_named(sp.diff(value, _PARAMETER) - slope.get(key, 0)),
        )
        if not all(is_zero(residual, assumptions) for residual in residuals):
            return False
    poles = denominators(sp.Tuple(*solution.values()))
    return not any(is_zero(pole, assumptions) for pole in poles)
