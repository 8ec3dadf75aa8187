"""Bad input is refused with its place and cause, and nothing else is ever raised."""

import contextlib
import random
import re

import pytest

import symbolic_bath as sb

PIECES = (
    r"a b c i e n k x t A d f(x) 0 1 2 0.5 + - = , / ! ' ^ _ { } ( ) [ ] \{ \} | : & \\ \quad "
    r"^\dagger ^* ^2 ^n ^{-1} _j _1 _{jk} _+ ^{(1)} \alpha \sigma \sigma_x \rho \delta \epsilon "
    r"\hat \bar \dot \frac \binom \sqrt \sum \sum_{k=0}^n \prod \int_0^1 dx \infty \partial_t \sin "
    r"\ln \Tr \det \min \Re \ket \bra \ket{n} \langle \rangle \otimes \pm \le \ne \in \dots "
    r"\exp \mathbb{1} \text{where} \text{h.c.} "
    r" \mathcal{D} \frac{d}{dt} \begin{pmatrix}a&1\\x&0\end{pmatrix}"
).split()


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        (r"a + \foo = a", 5, r"unknown command \foo"),
        ("(a + b = c", 1, "( is never closed"),
        ("[a, b) + c] = 0", 11, "] closes nothing"),
        ("a + = b", 3, "an expression must follow +"),
        (r"a = \frac{1}", 5, r"\frac lacks an argument"),
        ("x^2^3 = 1", 4, "a second ^ needs braces"),
        ("a = b @ c", 7, "unexpected @"),
        ("a + b", 1, "a relation such as = is missing"),
        (r"a\ket n = 1", 9, "cannot add or compare"),
        (r"1 = \begin{pmatrix}1&2\\3\end{pmatrix}", 5, "differ in length"),
        (r"1 = \sin", 5, "nothing to act on"),
    ],
)
def test_a_caret_shows_the_place(text, column, cause):
    with pytest.raises(sb.InputError, match=re.escape(cause)) as caught:
        sb.verify(text)
    _, shown, caret = str(caught.value).split("\n")
    assert caret.index("^") - shown.index(text) + 1 == column


@pytest.mark.parametrize(
    "text",
    [r"a \pm b", "a = b, c = d", r"a^n \quad (n > 0)", r"a + \dots + z", r"a \approx b"],
)
def test_parse_latex_drops_nothing_that_an_expression_cannot_hold(text):
    with pytest.raises(sb.InputError):
        sb.parse_latex(text)


@pytest.mark.parametrize(
    "text",
    [
        "9^{9^{9^9}} = 1",
        "(10^9)! = 1",
        r"\binom{10^{12}}{10^{11}} = 1",
        r"e^{10^{30}\ln 3} = 1",
        "(" * 5000 + "x" + ")" * 5000 + " = x",
        "-" * 5000 + "x = x",
        r"\def\x{\x\x}\x = 1",
        "x+" * 30000 + "x = x",
    ],
    ids=lambda text: text[:20],
)
def test_input_past_a_limit_is_refused(text):
    with pytest.raises(sb.LimitError, match="limit"):
        sb.verify(text, timeout=120)


def test_definitions_that_refer_to_each_other_end():
    assert "refers to itself" in sb.verify(r"A = 0 \text{ where } A = 2B, B = 2A").reason


def test_random_tokens_are_read_or_refused():
    draw = random.Random(1)
    read = 0
    for _ in range(1500):
        text = " ".join(draw.choices(PIECES, k=draw.randint(1, 6)))
        with contextlib.suppress(sb.InputError):
            read += sb.parse_latex(text) is not None
    assert read > 100
