"""Normal ordering with `NormalForm`, beside SymPy, pyBoLaNO, Pymablock and OpenFermion.

    pip install -e '.[benchmarks]' && python benchmarks/algebra.py

Each library starts from the same operands, written in its own operators, and ends at its own
ordered form. Where a peer may order after every product or once at the end, the quicker way
counts. SymPy's cache and ours are cleared before each run, and each result is compared with ours,
which is checked on Fock states. The time of a peer counts even where its result differs,
and one that is stopped counts with the time that it had spent.
"""

import random
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean

from timing import best_time, duration, print_table  # isort: skip

import sympy as sp
from algebra_peers import PEERS, Ours

from symbolic_bath import LimitError, NormalForm, boson, dagger, fermion, spin
from symbolic_bath.algebra.modes import modes_of
from symbolic_bath.deadline import TimeLimitError, within
from symbolic_bath.proof.counterexample import find_counterexample

CUTOFF_SECONDS = 4.0

mu, nu, J, U, omega, delta, g = SYMBOLS = sp.symbols("mu nu J U omega delta g", real=True)
# Short binary fractions, so that a peer's floats are exact and can be compared exactly.
VALUES = {symbol: sp.Rational(2 * i + 1, 4) for i, symbol in enumerate(SYMBOLS)}
a, b, S = boson("a"), boson("b"), spin("S")


@dataclass
class Workload:
    """`recipe(step, *operands)` lists the results; `step` may order an intermediate one."""

    name: str
    operands: list[sp.Expr]
    recipe: Callable


def power(step, x, exponent):
    if step is None:
        return x**exponent
    result = x
    for _ in range(exponent - 1):
        result = step(result * x)
    return result


def raised(exponent):
    return lambda step, x: [power(step, x, exponent)]


def two_powers(step, x, y):
    return [power(step, x, 4) * power(step, y, 4)]


def nested_commutators(step, hamiltonian, x):
    for _ in range(6):
        x = hamiltonian * x - x * hamiltonian
        x = step(x) if step else x
    return [x]


def hopping(modes):
    bonds = zip(modes, modes[1:], strict=False)
    return -J * sum(dagger(x) * y + dagger(y) * x for x, y in bonds)


def bose_hubbard(sites):
    modes = [boson("a", i) for i in range(sites)]
    return hopping(modes) + sum(U / 2 * dagger(x) ** 2 * x**2 - mu * dagger(x) * x for x in modes)


def fermi_hubbard(sites):
    ups, downs = ([fermion(name, i) for i in range(sites)] for name in "ud")
    pairs = zip(ups, downs, strict=True)
    return hopping(ups) + hopping(downs) + sum(U * dagger(x) * x * dagger(y) * y for x, y in pairs)


def workloads():
    choices = random.Random(0).choices
    words = [sp.Mul(*choices([a, dagger(a), b, dagger(b)], k=10)) for _ in range(1000)]
    coupling = g * (a * S.plus + dagger(a) * S.minus)
    jaynes_cummings = omega * dagger(a) * a + delta / 2 * S.z + coupling
    mixed = mu * a + nu * b
    return [
        Workload("(a + a†)^10", [a + dagger(a)], raised(10)),
        Workload("(aa†)^8", [a * dagger(a)], raised(8)),
        Workload("(μa + νb)^4 (μa† + νb†)^4", [mixed, dagger(mixed)], two_powers),
        Workload("Bose–Hubbard H², 8 sites", [bose_hubbard(8)], raised(2)),
        Workload("Jaynes–Cummings, 6 commutators", [jaynes_cummings, S.minus], nested_commutators),
        Workload("1,000 words of 10 operators", words, lambda step, *words: words),
        Workload("Fermi–Hubbard H², 6 sites", [fermi_hubbard(6)], raised(2)),
    ]


def clear_caches():
    sp.core.cache.clear_cache()
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("symbolic_bath") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


def timed(library, workload):
    """The best time of a library and its results. Past the cutoff, the time spent and None."""
    operands = [library.prepare(operand) for operand in workload.operands]
    best, spent = None, []
    for step in [None] if library.eager else [library.order, None]:

        def work(step=step):
            results = workload.recipe(step, *map(library.load, operands))
            return [library.order(result) for result in results]

        start = time.process_time()
        try:
            within(min(CUTOFF_SECONDS, 2 * best[0] + 0.1) if best else CUTOFF_SECONDS, work)
        except TimeLimitError:
            spent.append(time.process_time() - start)
            continue
        measured = best_time(work, budget=0.4, before=clear_caches)
        best = min(best or measured, measured, key=lambda pair: pair[0])
    return best or (min(spent), None)


def agrees(library, results, expected):
    def difference(result, form):
        theirs = library.restore(result)
        if library.exact:
            return form - theirs
        exactly = {x: sp.Rational(x) for x in theirs.atoms(sp.Float)}
        return NormalForm(form.as_expr().xreplace(VALUES)) - theirs.xreplace(exactly)

    return all(difference(*pair).is_zero() for pair in zip(results, expected, strict=True))


def confirm(workload, forms):
    """Check our results on Fock states, with the evaluator that shares no rule with them."""
    for written, form in zip(workload.recipe(None, *workload.operands)[:20], forms, strict=False):
        if not find_counterexample(written, form.as_expr(), effort="full").agreed:
            sys.exit(f"our result for {workload.name} was not confirmed")


def conversion_time(forms):
    """The time of `as_expr` on fresh forms, which have not been converted before."""
    fresh = []

    def renew():
        fresh[:] = [form + 0 for form in forms]
        clear_caches()

    return best_time(lambda: [form.as_expr() for form in fresh], budget=0.4, before=renew)[0]


def compare(workload):
    """A row of the table, and our speed relative to the best exact peer and to floats."""
    setting = modes_of(*workload.operands), VALUES
    ours, expected = timed(Ours(*setting), workload)
    confirm(workload, expected)
    cells, times = [], {True: [], False: []}
    for library in (peer(*setting) for peer in PEERS):
        if not library.applies():
            cells.append("n/a")
            continue
        seconds, results = timed(library, workload)
        times[library.exact].append(seconds / ours)
        if results is None:
            cells.append(f"> {duration(seconds)}")
        else:
            same = agrees(library, results, expected)
            cells.append(duration(seconds) + ("" if same else " (differs)"))
    ratios = [f"{min(times[exact]):.1f}×" if times[exact] else "n/a" for exact in (True, False)]
    back = duration(conversion_time(expected))
    return [workload.name, duration(ours), *cells, *ratios, back], min(times[True])


def report_peers():
    rows, ratios = zip(*map(compare, workloads()), strict=True)
    names = [library.name for library in (Ours, *PEERS)]
    print_table(["Workload", *names, "vs best exact", "vs floats", "as_expr"], rows)
    print(
        f"\nGeometric mean against the best exact peer: {geometric_mean(ratios):.1f}×, "
        f"and {geometric_mean(ratios[:4]):.1f}× on the first four.\n"
    )


def report_scaling():
    cases = {f"(a + a†)^{n}": (a + dagger(a)) ** n for n in (10, 30, 100, 300)}
    cases |= {f"Bose–Hubbard H², {n} sites": bose_hubbard(n) ** 2 for n in (8, 20, 40, 80)}
    rows = []
    for name, expr in cases.items():
        seconds, form = best_time(lambda x=expr: NormalForm(x), budget=0.4, before=clear_caches)
        back = conversion_time([form])
        size = len(form.terms())
        rows.append([name, f"{size:,}", *map(duration, (seconds, seconds / size, back))])
    print_table(["Expansion", "Terms", "Time", "Per term", "as_expr"], rows)


def report_refusals():
    def refusal(expr):
        try:
            NormalForm(expr)
        except LimitError as error:
            return str(error)
        sys.exit("an expansion that should have been refused was carried out")

    cases = {
        "(a + a†)^10000": (a + dagger(a)) ** 10_000,
        "Bose–Hubbard H^20, 8 sites": bose_hubbard(8) ** 20,
        "Bose–Hubbard H^4, 80 sites": bose_hubbard(80) ** 4,
        "Fermi–Hubbard H^10, 20 sites": fermi_hubbard(20) ** 10,
    }
    rows = []
    for name, expr in cases.items():
        seconds, message = best_time(lambda x=expr: refusal(x), budget=0.1, before=clear_caches)
        rows.append([name, duration(seconds), message])
    print()
    print_table(["Expansion", "Refused after", "Message"], rows)


if __name__ == "__main__":
    report_peers()
    report_scaling()
    report_refusals()
