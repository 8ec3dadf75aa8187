"""Numbers and samples as SymPy objects that a reader can check by hand."""

from fractions import Fraction
from math import log10

import sympy as sp

from symbolic_bath.algebra.operators import UNITARY
from symbolic_bath.proof.evaluation import balls
from symbolic_bath.proof.evaluation.balls import Ball, Number, log_error, log_size
from symbolic_bath.proof.evaluation.model import Sample
from symbolic_bath.proof.evaluation.samples import sample_ket, sample_matrix

_USUAL_DIGITS = 6
_LONGEST_EXACT_BITS = 256
# A ball is shown as √(p/q) only if it has this many bits beyond those that p and q could fit.
_VERIFIED_BITS = 48


def digits_to_tell_apart(x: Number, y: Number) -> int:
    lost = max(log_size(x), log_size(y)) - log_size(x - y)
    return max(_USUAL_DIGITS, int(lost * log10(2)) + 3)


def shown(x: Number, digits: int = _USUAL_DIGITS) -> sp.Expr:
    """`x` exactly if it is simple, else to that many digits, or to as many as are known."""
    if not isinstance(x, Ball):
        if (x.numerator * x.denominator).bit_length() <= _LONGEST_EXACT_BITS:
            return sp.Rational(x.numerator, x.denominator)
        x = balls.as_ball(x, 4 * digits)
    re, im = (_shown_real(part, digits) for part in (balls.real_part(x), balls.imaginary_part(x)))
    return re + sp.I * im


def _shown_real(x: Number, digits: int) -> sp.Expr:
    if not isinstance(x, Ball) or balls.may_vanish(x):
        return sp.S.Zero
    known = log_size(x) - log_error(x)
    if abs(log_size(x)) < 40:
        middle = x.re * Fraction(2) ** x.exponent
        for power, largest in ((1, 10**6), (2, 10**4)):
            guess = (middle**power).limit_denominator(largest)
            spare = known - (guess.numerator * guess.denominator).bit_length()
            if (
                guess
                and spare > _VERIFIED_BITS
                and balls.may_vanish(x * (x if power > 1 else 1) - guess)
            ):
                exact = sp.Rational(guess.numerator, guess.denominator)
                return exact if power == 1 else balls.sign(x) * sp.sqrt(exact)
    mantissa = sp.Float(x.re, digits + 10) * sp.Float(2, digits + 25) ** x.exponent
    return sp.Float(mantissa, max(2, min(digits, int(known * log10(2)))))


def shown_sample(sample: Sample) -> tuple[str, sp.Basic]:
    """The name of a sample operator or ket, and its matrix in the order of its basis states."""
    size = len(sample.states)
    if sample.kind is None:
        amplitudes = sample_ket(sample.seed, list(sample.parities))
        column = [re + sp.I * im for re, im in (amplitudes.get(k, (0, 0)) for k in range(size))]
        return f"|{sample.name}>", sp.ImmutableMatrix(column)
    xs = [sp.Symbol(f"x{k + 1}" if sample.arity > 1 else "x") for k in range(sample.arity)]
    x = sum(k * symbol for k, symbol in enumerate(xs, start=1))
    entries = sample_matrix(sample.seed, sample.kind, list(sample.parities), x)
    matrix = sp.zeros(size)
    for place, (re, im, denominator) in entries.items():
        matrix[place] = sp.expand(re + sp.I * im) / sp.expand(sp.S.One * denominator)
    call = f"({', '.join(map(str, xs))})" if xs else ""
    return sample.name + call, sp.ImmutableMatrix(matrix)


def basis_note(samples: list[Sample], has_bosons: bool) -> str:
    """In which basis the sample matrices are written, and what they do elsewhere."""
    notes = {}
    for sample in samples:
        kets = [f"|{','.join(map(str, state))}>" for state in sample.states]
        basis = ", ".join(kets if len(kets) <= 4 else [*kets[:3], "...", kets[-1]])
        beyond = f" ({int(sample.kind == UNITARY)} on higher levels)" if has_bosons else ""
        notes[sample.name] = f"on {basis}{beyond}"
    if len(set(notes.values())) == 1:
        return f"matrices {next(iter(notes.values()))}"
    return "; ".join(f"{name} {note}" for name, note in notes.items())
