"""Equations about declared Hamiltonians, states and sizes, each right and with a slip."""

from dataclasses import replace
from pathlib import Path

import pytest

from symbolic_bath.reading.documents.checking import check
from symbolic_bath.reading.documents.equations import read_equations

PAPER = Path(__file__).parents[4] / "shared" / "paper.tex"

ANY_STATE = r"""
boson = ['u', 'v']
positive = ['t', 'J', '\kappa', '\beta']
natural = ['n', 'm']
state = 'w'
subsystem = { L = 'u', R = 'v' }
"""
DIMER = ANY_STATE + (
    r"define = ['w(0) = w_L(0) \otimes w_R(0)',"
    r"'w_R(0) = (1 - e^{-\beta}) e^{-\beta v^\dagger v}']" + "\n"
)
HOPPING = DIMER + r"hamiltonian = '\hbar J (u^\dagger v + v^\dagger u)'"
DAMPING = DIMER + (
    r"hamiltonian = '\frac{\kappa}{2 \sqrt{e^{\kappa t} - 1}} (u^\dagger v + v^\dagger u)'"
)
SPINS = r"""
spin = ['\sigma', '\tau']
positive = ['t', 'J']
state = '\rho'
subsystem = { A = '\sigma', E = '\tau' }
hamiltonian = 'J (\sigma_+ \tau_- + \sigma_- \tau_+)'
define = ['\rho(0) = \rho_A(0) \otimes \rho_E(0)', '\rho_E(0) = \tau_- \tau_+']
"""
MODES = r"""
boson = 'a'
natural = 'n'
size = { M = [1, 2, 3] }
subsystem = { S = 'a_1, \dots, a_M' }
"""


CASES = [
    (HOPPING, r"u(t) = \cos(J t)\, u ? i \sin(J t)\, v", "-", "+"),
    (HOPPING, r"\dot u^\dagger(t) = ? i J v^\dagger(t)", "+", "-"),
    (HOPPING, r"U(t) = e^{? i J t (u^\dagger v + v^\dagger u)}", "-", "+"),
    (
        HOPPING,
        r"\langle n| u w_L(t) |m\rangle = \sqrt{?} \langle n+1| w_L(t) |m\rangle",
        "n + 1",
        "n",
    ),
    (ANY_STATE, r"\Tr[u^\dagger(t) u(t) w(0)] ? 1 = \Tr[u u^\dagger w(t)]", "+", "-"),
    (SPINS, r"\rho_{A,11}(t) = ?^2(J t)\, \rho_{A,11}(0)", r"\cos", r"\sin"),
    (SPINS, r"\rho_{A,12}(t) = \cos(J t)\, \rho_{A,?}", "12", "21"),
    (
        SPINS,
        r"\sigma_+ \rho_A \sigma_- = \begin{pmatrix} \rho_{A,?} & 0 \\ 0 & 0 \end{pmatrix}",
        "22",
        "11",
    ),
    (MODES, r"[a_1 + \cdots + a_M, a_1^\dagger + \cdots + a_M^\dagger] = ?", "M", "1"),
    (
        MODES,
        r"(a_1^\dagger)^{n_1} \cdots (a_M^\dagger)^{n_M} |\mathbf{0}\rangle_S"
        r"= \sqrt{n_1! \cdots n_M?} |\mathbf{n}\rangle_S",
        "!",
        "",
    ),
    (
        MODES,
        r"a_M \cdots a_1 a_1^\dagger \cdots a_M^\dagger |0, \dots, 0\rangle_S"
        r"= ? |\mathbf{0}\rangle_S",
        "",
        "M",
    ),
]


@pytest.mark.parametrize(("toml", "formula", "right", "wrong"), CASES, ids=range(len(CASES)))
def test_an_equation_is_proved_and_its_slip_refuted(verdicts, toml, formula, right, wrong):
    assert verdicts(formula.replace("?", right), toml=toml) == ["proved"]
    assert verdicts(formula.replace("?", wrong), toml=toml) == ["refuted"]


@pytest.mark.parametrize(("rate", "verdict"), [(r"\bar n", "proved"), (r"2 \bar n", "refuted")])
def test_a_master_equation_is_compared_with_the_derived_one(verdicts, rate, verdict):
    loss = r"\kappa (\bar n + 1) \mathcal{D}[u] w_L(t)"
    formula = rf"\dot w_L(t) = {loss} + \kappa\, {rate}\, \mathcal{{D}}[u^\dagger] w_L(t)"
    assert verdicts(r"\bar n = 1/(e^\beta - 1)", formula, toml=DAMPING)[1] == verdict


def test_a_state_is_not_arbitrary_once_it_has_evolved(verdicts):
    formula = r"\Tr[u w_L(t)] \cos(J t) = \Tr[u w_L(t)]"
    assert verdicts(formula, toml=DIMER) == ["undecided"]


def test_linear_equations_define_new_operators(verdicts):
    system = r"""u = \cosh r\, \hat P + \sinh r\, \hat Q^\dagger, \quad
        v = \cosh r\, \hat Q + \sinh r\, \hat P^\dagger"""
    inverse = r"\hat P = \cosh r\, u ? \sinh r\, v^\dagger"
    toml = "boson = 'u, v'\nreal = 'r'\noperator = 'P, Q'"
    found = verdicts(system, inverse.replace("?", "-"), inverse.replace("?", "+"), toml=toml)
    assert found == ["definition", "proved", "refuted"]


def test_an_ansatz_for_an_evolved_operator_is_no_slip(verdicts):
    assert verdicts(r"u(t) = x u + y v", toml=HOPPING) == ["undecided"]
    assert verdicts(r"u(t) = f(t) u + h(t) v", toml=f"function = 'f, h'{HOPPING}") == ["undecided"]


def test_a_state_with_free_coefficients_is_not_accused(verdicts):
    state = r"w_L(0) = \sum_{n,m} c_{nm} |n\rangle\langle m|"
    assert verdicts(state, toml=DIMER) == ["definition"]
    assert verdicts(r"w_L(0) = J u^\dagger u + u", toml=DIMER) == ["refuted"]


def test_a_defined_operator_evolves(verdicts):
    found = verdicts(r"\hat P = u + v", r"\hat P(t) = e^{-i J t} \hat P(0)", toml=HOPPING)
    assert found == ["definition", "proved"]


def test_a_verdict_states_the_sizes_that_were_checked(outcomes):
    [outcome] = outcomes(r"\[\sum_{j=1}^M [a_j, a_j^\dagger] = M\]", MODES)
    assert outcome.verdict == "proved"
    assert "only for M = 1, 2, 3" in outcome.reason


def test_a_slip_is_flagged_at_the_first_size_that_shows_it(outcomes):
    [outcome] = outcomes(r"\[[a_M, a_1^\dagger \cdots a_M^\dagger] = 1\]", MODES)
    assert outcome.verdict == "refuted"
    assert "for M = 2" in outcome.reason


def test_no_size_is_tried_at_which_a_later_mode_would_stay_behind(outcomes):
    formula = r"a_1^\dagger a_2 a_2^\dagger \cdots a_M^\dagger = a_1^\dagger \cdots a_M^\dagger"
    [outcome] = outcomes(rf"\[{formula}\]", MODES)
    assert outcome.verdict == "refuted"
    assert "for M = 2" in outcome.reason


def test_a_mode_without_its_index_is_malformed(verdicts):
    assert verdicts(r"[\hat a, a_1^\dagger \cdots a_M^\dagger] = 0", toml=MODES) == ["malformed"]


@pytest.mark.skipif(not PAPER.exists(), reason="the paper is not part of the project")
def test_the_declarations_fit_the_paper():
    declarations = Path(__file__).parents[3] / "derivations" / "paper.toml"
    equations, _ = read_equations(PAPER, declarations)
    spins = [x for x in equations if x.display.line < 100 or 245 < x.display.line < 318]
    verdicts = {x.label: x.outcome.verdict for x in check(renumbered(spins), 200)}
    assert len(equations) == 59
    assert {label for label, x in verdicts.items() if x == "refuted"} == {"LindbladEq", "rosmain"}
    assert set(verdicts.values()) == {"refuted", "proved", "definition"}


def renumbered(equations):
    return [replace(equation, number=number) for number, equation in enumerate(equations)]
