"""The commands of the physics and braket packages, and other shorthands, in plain notation."""

from collections.abc import Callable, Collection, Iterable
from functools import partial

from symbolic_bath.reading.parsing import vocabulary as known
from symbolic_bath.reading.parsing.faults import ReadError
from symbolic_bath.reading.parsing.stream import Stream, filled
from symbolic_bath.reading.parsing.tokens import Token, joined

# Braces that stay a group, where TeX's own are invisible.
GROUP = r"\group@"

_KET, _BRA = r"\lvert\group@{#%d}\rangle", r"\langle\group@{#%d}\rvert"
_ELEMENT = _BRA % 1 + r"\group@{#2}" + _KET % 3
_TEMPLATES = {
    "ket Ket": _KET % 1,
    "bra Bra": _BRA % 1,
    "mel matrixel matrixelement": _ELEMENT,
    "comm commutator": "[#1,#2]",
    "acomm acommutator anticommutator pb poissonbracket": r"\{#1,#2\}",
    "abs absolutevalue vqty": r"\lvert\group@{#1}\rvert",
    "norm": r"\|\group@{#1}\|",
    "set Set Bqty": r"\{#1\}",
    "pqty": "(#1)",
    "bqty": "[#1]",
    "order": r"\mathcal{O}(#1)",
    "vu vectorunit": r"\hat{\mathbf{#1}}",
    "pmqty": r"\begin{pmatrix}#1\end{pmatrix}",
    "bmqty": r"\begin{bmatrix}#1\end{bmatrix}",
    "vmqty mdet": r"\begin{vmatrix}#1\end{vmatrix}",
    "qq qqtext": r"\quad\text{#1}\quad",
    "qc qcomma": r",\quad",
    "qcc": r"\text{c.c.}",
    "openone": r"\mathbb{1}",
    "imath": r"\mathrm{i}",
    "grad gradient": r"\nabla",
    "curl": r"\nabla\times",
    "laplacian": r"\nabla^2",
    "pmod": r"\bmod\group@{#1}",
    "substack": r"\begin{subarray}{c}#1\end{subarray}",
    "prescript": "{}^{#1}_{#2}#3",
    "SI": r"#1\,\text{unit}\phantom{#2}",
}
_WORDS = (
    "if then else otherwise unless given using assume since let for all even odd integer and or"
)
_PAIRS = {"(": ")", "[": "]", "|": "|"}

Shorthand = Callable[[Stream, Token, Collection[str]], list[Token]]


def braced(at: Token, tokens: Iterable[Token]) -> list[Token]:
    return [at.as_("{"), *tokens, at.as_("}")]


def whole_argument(stream: Stream, command: Token) -> list[Token]:
    r"""An argument; without braces it may be a command with its own, as in `x_\text{max}`."""
    if stream.peek() == "{":
        at, contents = command, stream.argument(command)
        is_split = any(token.text in (r"\over", r"\choose") for token in contents)
        return braced(at, contents) if is_split else contents
    taken = stream.argument(command)
    name = known.SYNONYMS.get(taken[0].text, taken[0].text)
    if name in ("^", "_", "&", known.ROW):
        raise ReadError(f"{command.text} lacks an argument", command)
    single = name in known.ACCENTS | known.FONTS | known.TEXTS or name in known.WRAPPERS
    count = 2 if name in known.TWO_ARGUMENTS else int(single or name in (r"\sqrt", r"\substack"))
    for _ in range(count):
        taken += braced(command, whole_argument(stream, taken[0]))
    return taken


def _template(body: str, stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    count = sum(f"#{number}" in body for number in (1, 2, 3))
    if count:
        stream.accept("*")
        if stream.peek() == "[":
            stream.optional()
    return filled(body, at, *(whole_argument(stream, at) for _ in range(count)))


def _one_or_two(stream: Stream, at: Token) -> tuple[list[Token], list[Token] | None]:
    while stream.accept("*"):
        pass
    return stream.argument(at), stream.optional("{", "}")


def _inner(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    first, second = _one_or_two(stream, at)
    texts = {token.text for token in first}
    if second is None and at.text in (r"\braket", r"\Braket"):
        has_operator = texts & {r"\hat", r"\dagger", r"\dag", r"\sigma"}
        is_mean = "physics" not in packages and ("braket" in packages or has_operator)
        if is_mean or texts & {"|", r"\vert", r"\mid"} or at.text == r"\Braket":
            return filled(r"\langle#1\rangle", at, first)
    if second is not None and (third := stream.optional("{", "}")) is not None:
        return filled(_ELEMENT, at, first, second, third)
    return filled(_BRA % 1 + _KET % 2, at, first, first if second is None else second)


def _outer(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    first, second = _one_or_two(stream, at)
    body = r"\group@{" + _KET % 1 + _BRA % 2 + "}"
    body = body if stream.peek() == "^" else _KET % 1 + _BRA % 2
    return filled(body, at, first, first if second is None else second)


def _mean(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    operand, state = _one_or_two(stream, at)
    if state is None:
        return filled(r"\langle\group@{#1}\rangle", at, operand)
    return filled(_ELEMENT, at, state, operand, state)


def _fenced(stream: Stream, at: Token, inside: str) -> list[Token] | None:
    """The next bracket and its contents, which are put into the template `inside`."""
    opening = stream.accept(*_PAIRS)
    if opening is None:
        return None
    closing = _PAIRS[opening.text]
    contents = stream.until(opening, closing, nests=True)
    return filled(opening.text + inside + closing, opening, contents)


def _quantity(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    if stream.peek() in _PAIRS:
        return []
    return filled(r"\{#1\}", at, stream.argument(at))


def _matrix(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    stream.accept("*")
    body = r"\begin{matrix}#1\end{matrix}"
    return _fenced(stream, at, body) or filled(body, at, stream.argument(at))


def _derivative(d: str, stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    stream.accept("*")
    order = stream.optional() or [at.as_("1")]
    first, second = _one_or_two(stream, at)
    if second is not None and not joined(first):
        first, second = second, None
    if second is None:
        operator = filled(rf"\frac{{{d}^{{#1}}}}{{{d} {{#2}}^{{#1}}}}", at, order, first)
        operand = _fenced(stream, at, "#1") if stream.peek() == "(" else None
        if operand is None or stream.peek() == "^":
            return operator + (operand or [])
        return filled(r"\group@{#1#2}", at, operator, operand)
    if d == r"\partial" and (third := stream.optional("{", "}")) is not None:
        return filled(r"\frac{\partial^2 #1}{\partial #2\partial #3}", at, first, second, third)
    body = rf"\frac{{{d}^{{#1}}\group@{{#2}}}}{{{d} {{#3}}^{{#1}}}}"
    return filled(body, at, order, first, second)


def _differential(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    order = stream.optional()
    return filled(r"\mathrm{d}" if order is None else r"\mathrm{d}^{#1}", at, order or [])


def _evaluated(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    if stream.peek() != "{":
        raise ReadError(r"\eval is read only with its argument in braces", at)
    return filled(r"(#1)\rvert", at, stream.argument(at))


def _labelled_arrow(stream: Stream, at: Token, packages: Collection[str]) -> list[Token]:
    stream.optional()
    stream.argument(at)
    return [at.as_("=" if at.text == r"\xlongequal" else r"\to")]


_SHORTHANDS: dict[str, Shorthand] = {
    **{names: partial(_template, body) for names, body in _TEMPLATES.items()},
    **{f"q{word}": partial(_template, rf"\quad\text{{{word}}}\quad") for word in _WORDS.split()},
    "braket Braket ip innerproduct": _inner,
    "ketbra dyad op outerproduct": _outer,
    "ev expval expectationvalue": _mean,
    "qty quantity": _quantity,
    "mqty matrixquantity smqty": _matrix,
    "dv derivative odv": partial(_derivative, r"\mathrm{d}"),
    "pdv partialderivative pderivative": partial(_derivative, r"\partial"),
    "dd differential": _differential,
    "eval evaluated": _evaluated,
    "xrightarrow xmapsto xlongequal": _labelled_arrow,
}
SHORTHANDS = {f"\\{name}": rule for names, rule in _SHORTHANDS.items() for name in names.split()}
