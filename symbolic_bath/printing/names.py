"""Users' names and text as LaTeX. Nothing that a user wrote is ever run as a command."""

import re
import unicodedata

GREEK = frozenset(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi varpi rho varrho sigma varsigma tau upsilon phi varphi chi psi omega "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
)
_COMMANDS = GREEK | {"hbar", "ell", "uparrow", "downarrow"}
_ACCENTS = ("bar", "tilde")
_NAME = re.compile(
    r"\\?(?P<stem>[A-Za-z]+)(?P<digits>[0-9]*)(?P<early>'*)"
    r"(?:_(?:\{(?P<braced>[\\\w,+-]*)\}|(?P<bare>[\\\w,+-]*)))?(?P<late>'*)",
    re.ASCII,
)
_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "…": r"\ldots{}",
    "\N{NO-BREAK SPACE}": "~",
}
_MATH_SIGNS = {
    **dict(zip("†±∓×≤≥≠", ["dagger", "pm", "mp", "times", "le", "ge", "ne"], strict=True)),
    **dict(zip("∞→ħ⟨⟩⊗", ["infty", "to", "hbar", "langle", "rangle", "otimes"], strict=True)),
}
_TEXT_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030c\u0327", "`'^~=\"vc", strict=True)
)


def escape(text: str) -> str:
    """Plain text as ASCII LaTeX that prints it."""
    pieces: list[str] = []
    for character in unicodedata.normalize("NFD", text).replace("=\u0338", "≠"):
        if character in _TEXT_ACCENTS and pieces and pieces[-1].isalpha():
            pieces[-1] = f"\\{_TEXT_ACCENTS[character]}{{{pieces[-1]}}}"
        else:
            pieces.append(_escape_character(character))
    return "".join(pieces)


def _escape_character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    if command := _MATH_SIGNS.get(character) or _greek_name(character):
        return rf"\ensuremath{{\{command}}}"
    plain = unicodedata.normalize("NFKC", character).replace("−", "-")
    if plain.isascii() and plain.isprintable():
        position = unicodedata.decomposition(character).split(" ")[0]
        script = {"<super>": "^", "<sub>": "_"}.get(position)
        if script and re.fullmatch(r"[A-Za-z0-9+-]", plain):
            return rf"\ensuremath{{{{}}{script}{{{plain}}}}}"
        return escape(plain)
    return f"[U+{ord(character):04X}]"


def _greek_name(character: str) -> str | None:
    words = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if len(words) != 4 or words[0] != "GREEK":
        return None
    name = words[3].capitalize() if words[1] == "CAPITAL" else words[3].lower()
    return name if name in GREEK else None


def split(name: str) -> tuple[str, list[str], str]:
    r"""A name as its typeset stem, subscripts and primes: `nbar_b` is `\bar{n}`, [`b`], ``."""
    spelled = "".join(_greek_name(character) or character for character in name)
    parts = _NAME.fullmatch(spelled.replace("ħ", "hbar"))
    if parts is None:
        return rf"\text{{{escape(name)}}}", [], ""
    labels = [parts["digits"], *re.split("[_,]", parts["braced"] or parts["bare"] or "")]
    subscripts = [_word(label.replace("\\", "")) for label in labels if label.strip("\\")]
    return _stem(parts["stem"]), subscripts, parts["early"] + parts["late"]


def _stem(stem: str) -> str:
    for accent in _ACCENTS:
        letter = stem.removesuffix(accent)
        if stem not in _COMMANDS and letter != stem and (len(letter) == 1 or letter in _COMMANDS):
            return rf"\{accent}{{{_word(letter)}}}"
    return _word(stem)


def _word(word: str) -> str:
    if word in _COMMANDS or word == "lamda":
        return "\\" + word.replace("lamda", "lambda")
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def scripted(stem: str, subscripts: list[str], primes: str = "") -> str:
    """Join what `split` gives."""
    return stem + (f"_{{{','.join(subscripts)}}}" if subscripts else "") + primes


def symbol_name(name: str) -> str:
    r"""The name of a number: `omega_0` is `\omega_{0}`."""
    return scripted(*split(name))
