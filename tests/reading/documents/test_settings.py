import pytest

from symbolic_bath.errors import InputError
from symbolic_bath.reading.documents.equations import read_equations

SQUARE = r"\[c^2 = 0\]"


def test_a_comment_holds_from_its_place_on(outcomes):
    text = f"% symbolic-bath: fermion c\n{SQUARE}\n% symbolic-bath: boson c\n{SQUARE}"
    assert [x.verdict for x in outcomes(text)] == ["proved", "refuted"]


def test_markdown_takes_declarations_in_comments(outcomes):
    [outcome] = outcomes("<!-- symbolic-bath: fermion c -->\n$$c^2 = 0$$", name="notes.md")
    assert outcome.verdict == "proved"


def test_begin_and_end_keep_a_part_to_itself(outcomes):
    text = rf"""\[N = 2 c^\dagger c\]
% symbolic-bath: begin
% symbolic-bath: boson c
\[N = c^\dagger c\] \[[N, c] = -c\] \[c c^\dagger = N + 1\]
% symbolic-bath: end
{SQUARE} \[N^2 = 2 N\]"""
    found = [x.verdict for x in outcomes(text, "fermion = 'c'")]
    assert found == ["definition"] * 2 + ["proved"] * 4


def test_given_and_skip_hold_for_one_display(outcomes):
    text = r"""% symbolic-bath: real x
% symbolic-bath: boson a
% symbolic-bath: given x \ge 0
\[|x| a + x a = 2 x a\] \[|x| a + x a = 2 x a\]
% symbolic-bath: skip
\[1 = 2\] \[1 = 3\]"""
    assert [x.verdict for x in outcomes(text)] == ["proved", "refuted", "undecided", "refuted"]


@pytest.mark.parametrize("covers", ["'two', 'three'", "'two..three'", "'sec'", "'Middle'"])
def test_a_context_covers_labels_ranges_and_sections(outcomes, covers):
    text = r"""\[c c^\dagger + c^\dagger c = 1\] \section{Middle}\label{sec}
\[c^2 = 0 \label{two}\] \subsection{Inner} \[c^3 = 0 \label{three}\] \section{End} \[c^4 = 0\]"""
    toml = f"boson = 'c'\n[[context]]\ncovers = [{covers}]\nfermion = 'c'"
    assert [x.verdict for x in outcomes(text, toml)] == ["refuted", "proved", "proved", "refuted"]


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("boson = 'a'", "start with `format = 1`; it has none"),
        ("format = 2", "not 2"),
        ("format = 1\nbosons = 'a'", "unknown key 'bosons'; did you mean boson"),
        ("format = 1\nboson = true", "boson takes strings"),
        ("format = 1\nboson = 'a + b'", "a name is one symbol"),
        ('format = 1\nreal = "\\beta"', "single quotes"),
        ('format = 1\nreal = "\\omega"', "single quotes"),
        ("format = 1\nhamiltonian = '(a'", r"hamiltonian \(a: \( is never closed"),
        ("format = 1\ndefine = 'x + y = 1'", "NAME = MEANING"),
        ("format = 1\nsize = { N = [0] }", "sizes from 1 to 6"),
        ("format = 1\n[context]\ncovers = 'x'", r"\[\[context\]\]"),
        ("format = 1\n[[context]]\nboson = 'a'", "context 1 needs `covers`"),
        ("format = 1\n[[context]]\ncovers = 'gone'", "context 1: covers 'gone'"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(write, toml, message):
    with pytest.raises(InputError, match=f"meanings.toml: .*{message}"):
        read_equations(write("paper.tex", SQUARE), write("meanings.toml", toml))


@pytest.mark.parametrize("comment", ["bozon a", "end", "boson", "assume x"])
def test_a_bad_comment_is_refused_with_its_line(write, comment):
    with pytest.raises(InputError, match="paper.tex:2: "):
        read_equations(write("paper.tex", f"\n% symbolic-bath: {comment}\n{SQUARE}"), None)
