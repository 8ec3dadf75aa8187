"""An estimate, in em, of the width of a displayed formula that we printed."""

import re
from collections import deque

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|\S")
_SCRIPT_SCALE = 0.78
_LETTER, _CAPITAL, _COMMAND = 0.55, 0.8, 0.64
_WIDTHS = {
    **dict.fromkeys(r"( ) [ ] \langle \rangle i j l t \dagger , ;".split(), 0.42),
    **dict.fromkeys(r"| ! ' . : \lvert \rvert".split(), 0.3),
    **dict.fromkeys(r"+ - \times \otimes \pm".split(), 1.23),
    **dict.fromkeys(r"= < > \le \ge \ne \equiv".split(), 1.34),
    **dict.fromkeys(r"m M W N \infty \quad".split(), 1.0),
    **dict.fromkeys(r"\bigl \bigr".split(), 0.08),
    **dict.fromkeys(r"\Bigl \Bigr \,".split(), 0.2),
    **dict.fromkeys(r"\biggl \biggr".split(), 0.34),
    **dict.fromkeys(r"\cos \sin \tan \exp \ln \log \min \max".split(), 1.7),
    **dict.fromkeys(r"\cosh \sinh \tanh \coth \qquad".split(), 2.1),
    r"\int": 1.2,
}
_TRANSPARENT = frozenset(
    r"\hat \bar \tilde \dot \overline \mathrm \mathcal \text \operatorname \ensuremath".split()
)
_PADDING = {r"\frac": 0.3, r"\binom": 1.5, r"\tfrac": 0.3}
_ENDS = ("}", "&", r"\\", r"\end")


def width(tex: str) -> float:
    """The width of one row of a display."""
    tokens = deque(_TOKEN.findall(tex))
    total = _row(tokens, False)
    while tokens:
        tokens.popleft()
        total += _row(tokens, False)
    return total


def _row(tokens: deque[str], script: bool) -> float:
    total = 0.0
    while tokens and not tokens[0].startswith(_ENDS):
        under_and_over = tokens[0] in (r"\sum", r"\prod")
        nucleus = _atom(tokens, script)
        scripts = 0.0
        while tokens and tokens[0] in ("^", "_"):
            tokens.popleft()
            scripts = max(scripts, _atom(tokens, True) * (0.9 if script else _SCRIPT_SCALE) + 0.05)
        total += max(1.45, scripts) + 0.25 if under_and_over else nucleus + scripts
    return total


def _atom(tokens: deque[str], script: bool) -> float:
    token = tokens.popleft() if tokens else ""
    if token == "{":
        inner = _row(tokens, script)
        if tokens:
            tokens.popleft()
        return inner
    if token in _TRANSPARENT:
        return _atom(tokens, script)
    if token in _PADDING:
        return max(_atom(tokens, script), _atom(tokens, script)) + _PADDING[token]
    if token == r"\sqrt":
        return _atom(tokens, script) + 1.0
    if token.startswith(r"\begin"):
        return _table(tokens)
    if script and token in "+-=":
        return 0.8
    default = _COMMAND if len(token) > 1 else _CAPITAL if token.isupper() else _LETTER
    return _WIDTHS.get(token, default)


def _table(tokens: deque[str]) -> float:
    columns: dict[int, float] = {}
    column = 0
    while tokens:
        columns[column] = max(columns.get(column, 0.0), _row(tokens, False))
        end = tokens.popleft() if tokens else r"\end"
        if end.startswith(r"\end"):
            break
        column = column + 1 if end == "&" else 0
    return sum(columns.values()) + len(columns) + 0.7
