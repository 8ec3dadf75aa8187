"""From the many ways of typing a formula to one: no decoration, one spelling for each sign.

In the result every argument has braces, and other braces remain only where they group.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from symbolic_bath.reading.parsing import vocabulary as known
from symbolic_bath.reading.parsing.faults import MAX_NESTING, ReadError, UnbalancedError, too_deep
from symbolic_bath.reading.parsing.macros import FAILED
from symbolic_bath.reading.parsing.packages import GROUP, SHORTHANDS, braced, whole_argument
from symbolic_bath.reading.parsing.stream import Stream, filled
from symbolic_bath.reading.parsing.tokens import SPACE, Token, joined
from symbolic_bath.reading.parsing.vocabulary import DOTS, GAP, ROW, THIN

HERMITIAN_CONJUGATE, COMPLEX_CONJUGATE = r"\h.c.", r"\c.c."

_CONJUGATE = re.compile(r"([hHcC])\.? ?[cC]\.?")
_REMARK = re.compile(r"\(([A-Za-z][A-Za-z' -]{2,})\)")
_LENGTH = re.compile(r"\s*-?(?:[\d.]+\s*(?:pt|em|ex|mm|cm|in|mu)|[\d.]*\\[a-z]*(?:jot|skip))\s*")
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻†", [*"0123456789+-", r"\dagger"], strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-", strict=True))
_WITH_COLUMNS = {"array", "subarray", "alignat", "alignedat", "IEEEeqnarray", "tabular", "empheq"}
_DOLLARS = ("$", r"\(", r"\)", r"\[", r"\]")


def words_of(token: Token) -> str | None:
    """The text of a token that stands for upright words."""
    return token.text[1:] if len(token.text) > 1 and token.text[0] == '"' else None


class Cleaner:
    """Cleans the tokens of one display, and collects its labels."""

    def __init__(self, packages: Collection[str] = ()) -> None:
        self.packages = packages
        self.labels: list[Token] = []
        self._depth = 0

    def clean(self, tokens: Sequence[Token], upright: bool = False) -> list[Token]:
        """The cleaned tokens. With `upright`, letters that stand together are a word."""
        self._depth += 1
        if self._depth > MAX_NESTING and tokens:
            raise too_deep(tokens[0])
        stream = Stream(tokens)
        cleaned: list[Token] = []
        while stream:
            token = stream.pop()
            if upright and token.is_letter:
                cleaned += _upright(token, stream)
            else:
                cleaned += self._step(token.as_(known.SYNONYMS.get(token.text, token.text)), stream)
        self._depth -= 1
        return _with_compound_signs(cleaned)

    def _step(self, at: Token, stream: Stream) -> list[Token]:
        text = at.text
        if text == SPACE or text in known.IGNORED or text in _DOLLARS:
            return []
        if text in ("^", "_") or text in known.ACCENTS or text in known.FONTS:
            return self._with_argument(at, stream)
        if text in known.TWO_ARGUMENTS:
            return [at, *self._argument(stream, at), *self._argument(stream, at)]
        if text in SHORTHANDS:
            stream.push(SHORTHANDS[text](stream, at, self.packages))
            return []
        if text in known.SIZES:
            return _delimiter(at, stream)
        if text in known.TEXTS:
            words = self._text(at, stream.argument(at))
            return words + self._braced_argument(stream) if _is_function(words) else words
        if text in known.WRAPPERS:
            return self._unwrapped(at, stream)
        if text in known.SWITCHES:
            rest = [stream.pop() for _ in range(len(stream))]
            return self.clean(filled(known.SWITCHES[text] + "{#1}", at, rest))
        if text in known.FUNCTIONS:
            return [at, *self._braced_argument(stream)]
        if text in _RAISED or text in _LOWERED:
            return _unicode_script(at, stream)
        return self._other(at, stream)

    def _other(self, at: Token, stream: Stream) -> list[Token]:
        match at.text:
            case "{":
                return self._grouped(at, stream.until(at, "}"), stream)
            case "}":
                raise UnbalancedError("} closes no brace", at)
            case r"\sqrt":
                degree = braced(at, self.clean(stream.optional() or []))
                return [at, *degree, *self._argument(stream, at)]
            case r"\begin" | r"\end":
                return _environment(at, stream)
            case r"\label":
                self.labels.append(at.as_(stream.name(at)))
            case r"\hspace" | r"\mspace":
                stream.accept("*")
                stream.argument(at)
                return [at.as_(GAP if at.text == r"\hspace" else THIN)]
            case r"\kern" | r"\mkern" | r"\hskip" | r"\mskip":
                _skip_length(stream)
            case r"\thinmuskip" | r"\medmuskip" | r"\thickmuskip" | r"\arraycolsep":
                stream.accept("=")
                _skip_length(stream)
            case r"\displaybreak" | r"\allowdisplaybreaks":
                stream.optional()
            case r"\not":
                if stream.accept("=", r"\equiv"):
                    return [at.as_(r"\ne")]
                return [at.as_(r"\notin") if stream.accept(r"\in") else at]
            case r"\forall":
                return [at.as_('"for all')]
            case text if text == ROW:
                _skip_row_spacing(at, stream)
                return [at]
            case text if text == GROUP:
                return self._argument(stream, at)
            case text if text == FAILED:
                raise ReadError("a macro could not be expanded", at)
            case text if text in known.IGNORED_WITH_ARGUMENT:
                stream.accept("*")
                stream.optional()
                stream.argument(at)
            case _:
                return [at]
        return []

    def _argument(self, stream: Stream, command: Token) -> list[Token]:
        return braced(command, self.clean(whole_argument(stream, command)))

    def _with_argument(self, at: Token, stream: Stream) -> list[Token]:
        if at.text != r"\mathrm":
            return [at, *self._argument(stream, at)]
        stream.accept("*")
        contents = whole_argument(stream, at)
        if conjugate := _conjugate(at, joined(contents)):
            return conjugate
        cleaned = self.clean(contents, upright=True)
        return cleaned + self._braced_argument(stream) if _is_function(cleaned) else cleaned

    def _braced_argument(self, stream: Stream) -> list[Token]:
        """The scripts of a function, and its argument if that is in braces, which then group."""
        cleaned: list[Token] = []
        while script := stream.accept("^", "_"):
            cleaned += self._with_argument(script, stream)
        if opening := stream.accept("{"):
            inner = self._grouped(opening, stream.until(opening, "}"), Stream([]))
            cleaned += (
                inner
                if len(inner) < 2 and stream.peek() in ("^", "_", "!") or not inner
                else [opening.as_(r"\{"), *inner, opening.as_(r"\}")]
            )
        return cleaned

    def _grouped(self, at: Token, contents: list[Token], stream: Stream) -> list[Token]:
        inner = self.clean(contents)
        for place, token in _outermost(inner):
            if token.text in (r"\over", r"\choose"):
                command = token.as_(r"\frac" if token.text == r"\over" else r"\binom")
                return [command, *braced(at, inner[:place]), *braced(at, inner[place + 1 :])]
        scripted = stream.peek() in ("^", "_", "'", "!")
        return braced(at, inner) if scripted and len(inner) != 1 else inner

    def _unwrapped(self, at: Token, stream: Stream) -> list[Token]:
        if at.text == r"\resizebox":
            stream.accept("*")
        if at.text.endswith(("smash", "bracket", "color")):
            stream.optional()
        notes = [stream.argument(at) for _ in range(known.WRAPPERS[at.text])]
        contents = stream.argument(at)
        if at.text.endswith(("brace", "bracket")):
            while script := stream.accept("_", "^"):
                whole_argument(stream, script)
        if notes and joined(contents) == "=" and re.search(r"def|Delta|triangle", joined(notes[0])):
            return [at.as_(":=")]
        return self._grouped(at, contents, stream)

    def _text(self, at: Token, contents: list[Token]) -> list[Token]:
        if at.text.endswith("intertext"):
            return [at.as_(ROW)]
        if conjugate := _conjugate(at, joined(contents)):
            return conjugate
        if remark := _REMARK.fullmatch(joined(contents)):
            return [at.as_(f'"{remark[1]} ')]
        stream = Stream(contents)
        cleaned: list[Token] = []
        prose: list[Token] = []
        while stream:
            token = stream.pop()
            if token.text in ("$", r"\("):
                formula = stream.until(token, "$" if token.text == "$" else r"\)")
                cleaned += [*_prose(prose), *self.clean(formula)]
                prose = []
            elif token.text in known.IGNORED_WITH_ARGUMENT:
                stream.argument(token)
            elif token.text not in ("{", "}", r"\rm", *known.TEXTS, *known.IGNORED):
                prose.append(token)
        return cleaned + _prose(prose)


def _is_function(tokens: Sequence[Token]) -> bool:
    return len(tokens) == 1 and tokens[0].text in known.FUNCTIONS


def _outermost(tokens: Sequence[Token]) -> Iterable[tuple[int, Token]]:
    depth = 0
    for place, token in enumerate(tokens):
        depth += (token.text == "{") - (token.text == "}")
        if not depth:
            yield place, token


def _conjugate(at: Token, text: str) -> list[Token]:
    match = _CONJUGATE.fullmatch(re.sub(r"\\[,; ]|~", "", text))
    if match is None or "." not in text:
        return []
    return [at.as_(HERMITIAN_CONJUGATE if match[1] in "hH" else COMPLEX_CONJUGATE)]


def _word(at: Token, word: str) -> list[Token]:
    command = known.SYNONYMS.get(f"\\{word}", f"\\{word}")
    if command in known.FUNCTIONS or command == r"\lim":
        return [at.as_(command)]
    if len(word) == 1 and word.isascii():
        return [at.as_(r"\mathrm"), *braced(at, [at.as_(word)])]
    if word in ("dt", "dx"):
        return [*_word(at, "d"), at.as_(word[1])]
    return [at.as_(f'"{word}')]


def _upright(first: Token, stream: Stream) -> list[Token]:
    word = first.text
    while stream and stream.pending[-1].is_letter:
        word += stream.pop().text
    return _word(first, word)


def _prose(tokens: list[Token]) -> list[Token]:
    """Text as words and punctuation. Space around words keeps them apart from the formula."""
    cleaned: list[Token] = []
    for is_mark, group in groupby(tokens, lambda token: token.text in list(",.;:()+-0123456789")):
        run = list(group)
        if is_mark:
            cleaned += run
            continue
        spaces = (SPACE, THIN, GAP)
        text = "".join(
            " " if known.SYNONYMS.get(token.text, token.text) in spaces else token.text
            for token in run
        )
        if words := " ".join(text.split()):
            cleaned += _word(run[0], words) if words == text else [run[0].as_(f'"{words} ')]
        else:
            cleaned.append(run[0].as_(THIN))
    return cleaned


def _delimiter(size: Token, stream: Stream) -> list[Token]:
    side = size.text.removeprefix("\\").removeprefix("m")
    opens, closes = side == "left" or side[-1] == "l", side == "right" or side[-1] == "r"
    if opens and (brace := stream.accept(r"\{", r"\lbrace")):
        return _cases(brace, stream) or [brace.as_(r"\{")]
    if stream.accept("."):
        return []
    if angle := stream.accept("<", ">"):
        return [angle.as_(r"\langle" if angle.text == "<" else r"\rangle")]
    if (opens or closes) and (bar := stream.accept("|", r"\vert")):
        return [bar.as_(r"\lvert" if opens else r"\rvert")]
    return []


def _cases(brace: Token, stream: Stream) -> list[Token]:
    r"""Rewrite `\left\{ \begin{array} ... \end{array} \right.` as the environment `cases`."""
    if stream.peek() != r"\begin":
        return []
    depth = 0
    for end in range(len(stream) - 1, -1, -1):
        text = stream.pending[end].text
        depth += (text == r"\left") - (text == r"\right")
        if depth < 0:
            if Stream(stream.pending[max(0, end - 2) : end][::-1]).peek() != ".":
                return []
            stream.pending[end + 1 : end + 1] = filled(r"\end{cases}", brace)[::-1]
            return _environment(brace.as_(r"\begin"), Stream(filled("{cases}", brace)))
    return []


def _environment(at: Token, stream: Stream) -> list[Token]:
    name = stream.name(at).removesuffix("*")
    if at.text == r"\begin":
        if stream.peek() == "[" and name.endswith(("ed", "matrix", "array", "empheq")):
            option = stream.optional() or []
            if joined(option) not in list("tbclr") and name != "empheq":
                stream.push(filled("[#1]", at, option))
        if name in _WITH_COLUMNS:
            stream.argument(at)
    return [at, at.as_(name)]


def _skip_row_spacing(at: Token, stream: Stream) -> None:
    if stream and stream.pending[-1].text == "*":
        stream.pop()
    ahead = "".join(token.text for token in stream.pending[:-14:-1])
    if (match := re.match(r"\s*\[([^\]]*)\]", ahead)) and _LENGTH.fullmatch(match[1]):
        stream.optional()


def _skip_length(stream: Stream) -> None:
    ahead = "".join(
        token.text if len(token.text) == 1 else "?" for token in stream.pending[:-30:-1]
    )
    if match := re.match(rf"{_LENGTH.pattern}(?:(?:plus|minus){_LENGTH.pattern})*", ahead):
        del stream.pending[-len(match[0]) :]


def _unicode_script(first: Token, stream: Stream) -> list[Token]:
    table, mark = (_RAISED, "^") if first.text in _RAISED else (_LOWERED, "_")
    run = [first]
    while stream and stream.pending[-1].text in table:
        run.append(stream.pop())
    return [first.as_(mark), *braced(first, (token.as_(table[token.text]) for token in run))]


def _with_compound_signs(tokens: list[Token]) -> list[Token]:
    """Join the signs that are typed as several characters: `...`, `h.c.`, `<=`."""
    outline = "".join(token.text if len(token.text) == 1 else "?" for token in tokens)
    outline = "".join("_" if t.text == THIN else c for t, c in zip(tokens, outline, strict=True))
    pattern = r"\.{2,}|(?<=[-+])_*[hHc]\._*[cC](?:\.|$)|[<>]="
    for match in reversed(list(re.finditer(pattern, outline))):
        at, text = tokens[match.start()], match[0].replace("_", "")
        sign = {"<=": r"\le", ">=": r"\ge"}.get(text, DOTS)
        tokens[match.start() : match.end()] = _conjugate(at, text) or [at.as_(sign)]
    return tokens
