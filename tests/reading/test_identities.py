"""Whole identities: the samples, and our own in other spellings, which are model-labelled."""

import json
import random
import re
from pathlib import Path

import pytest
from matrices import Space

import symbolic_bath as sb

TESTS = Path(__file__).parent.parent
SAMPLES, OWN = (
    [json.loads(line) for line in (TESTS / name).read_text(encoding="utf-8").splitlines()]
    for name in ("cases/identities.jsonl", "reading/identities.jsonl")
)
MUTATIONS = [
    (r"(?<=[\w})\s])\+", "-"),
    (r"(?<=[\w})\s])-", "+"),
    (r"(?<![\d_^{])2", "3"),
    (r"\^\\dag(ger)?\b|\^\{\\dag(ger)?\}", " "),
    (r"sigma_x", "sigma_y"),
    (r"\\cos", r"\\sin"),
]


def verdict(case, text=None):
    return sb.verify(text or case["latex"], timeout=120, **case["operators"])


@pytest.mark.parametrize("case", SAMPLES, ids=lambda case: case["id"])
def test_a_sample_gets_its_verdict(case):
    assert verdict(case).status == case["expect"]


@pytest.mark.parametrize("case", OWN, ids=lambda case: case["id"])
def test_another_spelling_gets_its_verdict(case):
    assert verdict(case).status == case["expect"]


def mutants(count):
    """True identities that truncated matrices can check, each with one small change."""
    kinds = ("comm", "pauli", "fermi", "lind")
    beyond = re.compile(r"\\(text|quad|pm|mp|sum|otimes|ket|langle|[tT]r)|Tr|tr\}|[_(][a-n]\b|hbar")
    true = [
        case
        for case in SAMPLES + OWN
        if case["expect"] == "proved" and case["id"].startswith(kinds)
        if case["latex"].count("=") == 1 and not beyond.search(case["latex"])
    ]
    changed = [
        (case, case["latex"][: match.start()] + match.expand(new) + case["latex"][match.end() :])
        for case in true
        for pattern, new in MUTATIONS
        for match in re.finditer(pattern, case["latex"])
    ]
    return random.Random(4).sample(changed, count)


def test_the_verdicts_on_mutants_agree_with_matrices():
    seen = []
    for case, text in mutants(50):
        found = verdict(case, text)
        symbols = sorted(found.lhs.free_symbols | found.rhs.free_symbols, key=str)
        values = {
            x: 3 if x.is_integer else 0.3 + 0.2 * place + (0 if x.is_real else 0.4j)
            for place, x in enumerate(symbols)
        }
        space = Space(found.lhs, found.rhs, levels=12, values=values)
        if found.status != "undecided":
            assert space.agree(found.lhs, found.rhs, margin=7) == bool(found), text
        seen.append(found.status)
    assert seen.count("refuted") >= 40
    assert seen.count("undecided") <= 2
