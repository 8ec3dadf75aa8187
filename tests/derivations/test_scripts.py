"""Every bundled script: its proofs, its pages, and slips put into its source."""

import json
import shutil

import pytest
from bundled import CLAIMS, derived, run_remembering, worker_for
from symbolic_bath.derivations import APPENDICES, EXPORTS, SCRIPTS

from symbolic_bath.cli.main import main
from symbolic_bath.printing.document import document
from symbolic_bath.printing.pdf import typeset
from symbolic_bath.proof.deriving.derivation import section_of
from symbolic_bath.proof.deriving.scripts import ScriptStepError, find_script
from symbolic_bath.proof.evaluation.claim import Claim
from symbolic_bath.proof.evaluation.search import Effort, Hunt

# script: (the step that must fail, the text as it is, the text with a slip)
SLIPS = {
    "A": [
        ("bos4", "Sum((-1) ** s / factorial(s) * dagger", "Sum(1 / factorial(s) * dagger"),
        ("iso6", "lower ** (s + n) * state", "lower ** (s + m) * state"),
        ("bos5-2", "weight = (-1) ** sum(ss)", "weight = (-1) ** ss[0]"),
    ],
    "B": [
        ("os3", "(omega - g(t)) * dagger(B)", "(omega + g(t)) * dagger(B)"),
        ("os9", "mu(t), phase * cos(k(t))", "mu(t), phase * cos(k(t)) ** 2"),
        ("split", "* binomial(s + n, q)", "* binomial(s + n + 1, q)"),
        ("os11", "* binomial(s + n, p) * factorial(p)", "* binomial(s + m, p) * factorial(p)"),
    ],
    "C": [
        ("decay", "cos(k(t)) ** 2, eta", "cos(k(t)), eta"),
        ("gam", "gamma * (n + m) / 2\nexplicit", "gamma * (n + m)\nexplicit"),
        ("os13", "-rate * product + p", "-rate * product - p"),
        ("moment", "* binomial(s + n, p) * factorial(p)", "* binomial(s + m, p) * factorial(p)"),
        ("elements", "(gamma * (1 + nbar), a)", "(gamma, a)"),
    ],
    "D": [
        ("fer5", "Sum((-1) ** p * S.plus**p", "Sum(S.plus**p"),
        ("fer7", "lower ** (p + n) * state", "lower ** (p + m) * state"),
    ],
    "E": [
        ("ss5", "S.minus + I * sin(k(t))", "S.minus - I * sin(k(t))"),
        ("rosmain", "kept, lost = cos(k(t)) ** 2", "kept, lost = cos(k(t))"),
        ("rosmain2", "(I * omega + gamma_s / 2)", "(I * omega + gamma_s)"),
        ("dotro7", "sp.factor(solution[gamma_s])", "gamma * (nbar + 1)"),
    ],
}
# Several cheap points, or else one costly one, or else whichever of many can be evaluated.
EFFORTS = [
    Effort(operations=60_000, per_point=60_000, points=4, sources=8, fine_points=0),
    Effort(operations=2_000_000, per_point=2_000_000, points=1, sources=8, fine_points=0),
    Effort(operations=2_000_000, per_point=450_000, points=12, sources=8, fine_points=0),
]


def each(names):
    return [pytest.param(name, marks=worker_for(name)) for name in names]


def steps_of(name):
    return [step for derivation in derived(name) for step in derivation.steps]


def text_of(name):
    return document([section_of(derivation) for derivation in derived(name)])


@pytest.mark.parametrize("name", each(SCRIPTS))
def test_every_step_is_decided_and_the_exports_are_offered(name):
    verdicts = {step.verdict for step in steps_of(name)}
    assert verdicts - {"definition"} and "undecided" not in verdicts
    offered = {export for derivation in derived(name) for export in derivation.exports}
    assert offered >= {export for export, script in EXPORTS.items() if script == name}


@pytest.mark.parametrize("name", each(APPENDICES))
def test_the_independent_evaluator_agrees_with_every_link(name):
    steps = steps_of(name)
    facts = {(verdict.lhs, verdict.rhs): key[2].facts for key, verdict in CLAIMS.items()}
    for step in steps:
        for link in step.links:
            relations = [x for x in link.conditions if not isinstance(x, str)]
            claim = Claim(link.lhs, link.rhs, [*facts[link.lhs, link.rhs], *relations])
            hunts = (Hunt(claim, effort) for effort in EFFORTS)
            assert any(agrees(hunt, step) for hunt in hunts), f"{step.label} was never compared"


def agrees(hunt, step):
    assert hunt.run() is None, f"{step.label} has a counterexample"
    return hunt.agreed


@pytest.mark.parametrize("name", each(APPENDICES))
def test_read_back_from_its_text_nothing_is_flagged_or_unread(name, tmp_path, capsys):
    path = tmp_path / "appendices.tex"
    path.write_text(text_of(name), encoding="utf-8")
    assert main(["check", str(path), "--json", "--jobs", "1", "--timeout", "0.3"]) == 0
    verdicts = [entry["verdict"] for entry in json.loads(capsys.readouterr().out)["equations"]]
    assert len(verdicts) == len(steps_of(name))
    assert set(verdicts) <= {"proved", "definition", "undecided"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("name", each(SCRIPTS))
def test_no_line_is_overfull_even_on_the_narrow_page_of_a_plain_article(name):
    text = text_of(name)
    narrow = text.replace("[11pt]", "").replace("a4paper,margin=27mm", "textwidth=345pt")
    assert narrow != text
    assert typeset(narrow).warnings == ()


@pytest.mark.parametrize(
    ("name", "label", "right", "wrong"),
    [
        pytest.param(name, *slip, id=f"{name}-{slip[0]}", marks=worker_for(name))
        for name, slips in SLIPS.items()
        for slip in slips
    ],
)
def test_a_slip_is_refuted_at_its_step(name, label, right, wrong, tmp_path):
    source = find_script(name).read_text(encoding="utf-8")
    assert source.count(right) == 1
    script = tmp_path / "slip.py"
    script.write_text(source.replace(right, wrong), encoding="utf-8")
    with pytest.raises(ScriptStepError) as caught:
        run_remembering(script)
    assert (caught.value.step.label, caught.value.step.verdict) == (label, "refuted")


@pytest.mark.parametrize("name", each(["errata"]))
def test_the_errata_correct_all_nine_slips(name):
    corrected = {step.label for step in steps_of(name) if step.verdict == "proved"}
    refuted = {step.label for step in steps_of(name) if step.verdict == "refuted"}
    malformed = {"sbos3", "os14", "dotro6"}
    assert len(corrected) == 9
    assert refuted == {f"{label}-printed" for label in corrected - malformed}
