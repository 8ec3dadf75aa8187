"""`closed_form` beside SymPy's `Sum.doit`, each in a fresh process and checked by adding up terms.

Run with `python benchmarks/sums.py`.
"""

import itertools
import json
import multiprocessing
from collections.abc import Callable
from pathlib import Path

import sympy as sp
from timing import best_time, duration, print_table

from symbolic_bath import LimitError, closed_form
from symbolic_bath.deadline import within

CASES = Path(__file__).parents[1] / "tests" / "cases" / "sums.jsonl"
PATIENCE = 60
SERIES_TERMS = 60

k = sp.Symbol("k", integer=True)
n, m = sp.symbols("n m", integer=True, nonnegative=True)
x, y = sp.symbols("x y")


def outcome(original: sp.Sum, result: sp.Expr) -> str:
    """Whether `result` is free of sums and has the right value for n and m up to 3."""
    for point in itertools.product(range(4), range(4), [sp.Rational(1, 5)], [sp.Rational(2, 3)]):
        values = dict(zip((n, m, x, y), point, strict=True))
        _, lower, upper = original.limits[0].subs(values)
        indices = range(lower, min(upper, SERIES_TERMS) + 1)
        expected = sum(original.function.subs(values).subs(k, i) for i in indices)
        actual = result.subs(values)
        if actual.has(sp.Sum):
            return "not closed"
        value = actual.evalf(30)
        if not value.is_finite:
            return f"undefined at n = {point[0]}"
        if abs(value - expected) > 1e-20:
            return f"wrong at n = {point[0]}"
    return "right"


def with_sympy(original: sp.Sum) -> sp.Expr:
    try:
        return within(PATIENCE, original.doit)
    except LimitError:
        return original


def measure(method: Callable[[sp.Sum], sp.Expr], original: sp.Sum) -> tuple[float, str]:
    seconds, result = best_time(lambda: method(original), repeats=1)
    return seconds, outcome(original, result)


def main() -> None:
    names = {str(symbol): symbol for symbol in (k, n, m, x, y)}
    rows = []
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:
        for case in map(json.loads, CASES.read_text().splitlines()):
            term, *ends = (sp.parse_expr(case[key], names) for key in ("term", "lower", "upper"))
            original = sp.Sum(term, (k, *ends))
            (ours, our_result), (theirs, their_result) = (
                pool.apply(measure, (method, original)) for method in (closed_form, with_sympy)
            )
            times = duration(ours), our_result, duration(theirs), their_result
            rows.append([f"`{case['term']}`", case["upper"], *times, f"{theirs / ours:.1f}×"])
    print_table(["Term", "Up to", "closed_form", "Result", "SymPy", "Result", "Speed-up"], rows)


if __name__ == "__main__":
    main()
