import pytest
import sympy as sp

import symbolic_bath as sb
from symbolic_bath.algebra.arrays import MatrixLiteral, Tensor
from symbolic_bath.proof.deciding import decide
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import NO_ASSUMPTIONS, Assumptions

a, c, S = sb.boson("a"), sb.fermion("c"), sb.spin("S")
ad = sb.dagger(a)
j, k, l, n = sp.symbols("j k l n", integer=True, nonnegative=True)
q, r = sp.symbols("q r", integer=True)
x = sp.Symbol("x", real=True)
A, B = sb.operator("A"), sb.operator("B")
vacuum = sb.ket([sb.boson("a", j), sb.boson("a", k)], 0, 0)
delta = sp.KroneckerDelta


def matrix(*rows):
    return sb.dagger(sb.dagger(sp.Matrix(rows)))


def rotation(angle):
    return matrix([sp.cos(angle), -sp.sin(angle)], [sp.sin(angle), sp.cos(angle)])


def quadrature(momentum):
    return sb.boson("a", momentum) + sb.dagger(sb.boson("a", -momentum))


def hop(left, right):
    return sb.dagger(sb.fermion("c", left)) * sb.fermion("c", right)


# Each row: a left side, the right side, and a slip of it.
CLAIMS = {
    "modes that may coincide": (
        sb.commutator(hop(j, k), hop(l, j + 1)),
        delta(k, l) * hop(j, j + 1),
        hop(j, j + 1),
    ),
    "a symbolic beside a numbered mode": (
        sb.commutator(sb.boson("a", j) ** n, sb.dagger(sb.boson("a", 1))) * sb.boson("a", j),
        delta(j, 1) * n * sb.boson("a", j) ** n,
        0,
    ),
    "the vacuum of modes that may coincide": (
        sb.element(vacuum, sb.boson("a", j) * sb.dagger(sb.boson("a", k)), vacuum),
        delta(j, k),
        0,
    ),
    "opposite momenta": (
        sb.commutator(quadrature(q), sb.dagger(quadrature(r))),
        0,
        2 * delta(q, r),
    ),
    "the inverse of a spin operator": (
        (x + S.x) ** -1,
        (x - S.x) / (x**2 - 1),
        (x + S.x) / (x**2 - 1),
    ),
    "symbolic axes": (sb.anticommutator(S.along(j), S.along(k)), 2 * delta(j, k), 2),
    "a power of a matrix": (rotation(x) ** 2, rotation(2 * x), rotation(-2 * x)),
    "a symbolic power of a matrix": (rotation(x) ** n, rotation(n * x), rotation(n**2 * x)),
    "an inverse": (rotation(x) ** -1, rotation(-x), rotation(x)),
    "an exponential of a matrix": (sb.exp(x * matrix([0, -1], [1, 0])), rotation(x), rotation(-x)),
    "operators as entries": (
        matrix([a, 1]) * matrix([ad], [-1]),
        ad * a,
        ad * a + 1,
    ),
    "a matrix as a spin": (S.minus, matrix([0, 0], [1, 0]), matrix([0, 1], [0, 0])),
    "a matrix of operators as a spin": (
        a * S.plus + ad * S.minus,
        matrix([0, a], [ad, 0]),
        matrix([0, ad], [a, 0]),
    ),
    "a Kronecker product": (
        Tensor(matrix([1, 2]), matrix([1, 3])),
        matrix([1, 3, 2, 6]),
        matrix([1, 2, 3, 6]),
    ),
    "one spin in two places": (
        Tensor(S.x, S.x) * Tensor(S.y, S.y),
        -Tensor(S.z, S.z),
        Tensor(S.z, S.z),
    ),
    "the place of a factor": (
        Tensor(A, sp.S.One) * Tensor(sp.S.One, B),
        Tensor(A, B),
        Tensor(B, A),
    ),
}


@pytest.mark.parametrize("name", CLAIMS)
def test_an_identity_is_proved_and_its_slip_refuted(name):
    lhs, rhs, slip = CLAIMS[name]
    assert decide(lhs, rhs).status == "proved"
    assert decide(lhs, slip).status == "refuted"
    assert ProofSearch().prove(lhs - slip, NO_ASSUMPTIONS) is None


def test_a_refutation_shows_the_difference_of_the_sides():
    verdict = decide(a * ad, ad * a)
    assert not verdict
    assert verdict.difference == 1
    assert verdict.as_json()["counterexample"]
    assert "**refuted**" in verdict._repr_markdown_()


def test_the_difference_has_its_matrix_elements_worked_out():
    mean = sb.element(sb.ket(a, n), (a + ad) ** 2, sb.ket(a, n))
    assert decide(mean, n + 1, timeout=None).difference == n


def test_a_plain_exponent_is_read_as_a_count_and_that_is_said():
    p = sp.Symbol("p")
    verdict = decide(sb.commutator(ad * a, ad**p), p * ad**p)
    assert verdict
    assert "p: integer >= 0" in verdict.assumptions


def test_an_index_declared_nonnegative_still_runs_over_negative_values():
    total = sp.Sum(sp.Abs(k + x**2, evaluate=False) - k - x**2, (k, -n, 0))
    assert decide(total, 0).status == "refuted"


def test_a_guard_around_operators_is_split_into_its_cases():
    def guarded(value, condition):
        return sp.Piecewise((value, condition), (a * ad, True), evaluate=False)

    assert ProofSearch().prove(guarded(ad * a + 1, n >= 1) - a * ad, NO_ASSUMPTIONS)
    assert ProofSearch().prove(guarded(ad * a + 1 + n, n < 1) - a * ad, NO_ASSUMPTIONS)
    assert not ProofSearch().prove(guarded(ad * a + 1 + n, n <= 1) - a * ad, NO_ASSUMPTIONS)


def test_a_guard_on_a_summation_index_is_not_taken_for_one_on_a_free_symbol():
    step = sp.Piecewise((A, k >= 1), (B, True))
    assert not ProofSearch().prove(sp.Sum(step, (k, 0, n)) - (n + 1) * step, NO_ASSUMPTIONS)


def test_an_integer_with_few_values_is_tried_at_each():
    claim = (A + B) ** n - (1 - n) - n * (A + B)
    assert ProofSearch().prove(claim, Assumptions([n <= 1]))
    assert not ProofSearch().prove(claim, Assumptions([n <= 2]))


def test_a_failure_inside_a_prover_is_a_warning_and_no_verdict(monkeypatch):
    monkeypatch.setattr("symbolic_bath.proof.provers.search.without_tensors", lambda claim: 1 / 0)
    with pytest.warns(RuntimeWarning, match="ZeroDivisionError"):
        verdict = decide(a * ad, ad * a + 1)
    assert verdict.status == "undecided"
    assert "agreed numerically" in verdict.reason


@pytest.mark.parametrize(
    ("fact", "lhs", "rhs"),
    [
        ((sb.commutator(A, B), x), sb.commutator(A**2, B**2), 4 * x * B * A + 2 * x**2),
        ((A * B, B * A), sb.dagger(A + B) ** 2, sb.dagger(A**2 + 2 * A * B + B**2)),
        ((A**2, A), (1 - A) ** 5, 1 - A),
        ((a * A, x * A), a * ad * a * A, x * (x * ad + 1) * A),
    ],
    ids=["canonical", "commuting", "projector", "eigenvalue"],
)
def test_an_assumed_relation_between_operators_is_used(fact, lhs, rhs):
    assumed = Assumptions([sp.Eq(*fact)])
    assert decide(lhs, rhs, assumed, timeout=None)
    assert decide(lhs, rhs, timeout=None).status == "refuted"
    assert decide(lhs, rhs + A * B, assumed, timeout=None).status == "undecided"


def test_a_relation_for_one_mode_says_nothing_of_a_mode_with_any_index():
    dark = Assumptions([sp.Eq(sb.boson("a", 1) * A, 0)])
    assert ProofSearch().prove(sb.boson("a", 1) ** 2 * A, dark)
    assert not ProofSearch().prove(sb.boson("a", j) ** 2 * A, dark)


def test_contradictory_assumptions_prove_nothing():
    assert decide(x, x + 1, Assumptions([x > 1, x < 0])).status == "undecided"


def test_a_function_that_sympy_moves_past_operators_proves_nothing():
    f = sp.Function("f", real=True)
    assert decide(f(ad * a) * a, a * f(ad * a)).status == "undecided"
    assert decide(abs(a) * ad, ad * abs(a)).status == "undecided"


def test_an_undefined_side_proves_nothing():
    assert decide(sp.zoo * x, sp.zoo * x).status == "undecided"


def test_work_past_the_time_limit_is_undecided():
    verdict = decide(
        (a + ad + x) ** 90,
        (ad + a + x) ** 89 * (a + ad) + x * (a + ad + x) ** 89 + x - sp.sqrt(x**2) * sp.sign(x),
        timeout=1e-3,
    )
    assert verdict.status == "undecided"
    assert "time limit" in verdict.reason


def test_provers_that_outlast_their_turn_make_way_for_the_search_and_then_resume(monkeypatch):
    monkeypatch.setattr("symbolic_bath.proof.deciding._FIRST_TURN_SECONDS", 1e-4)
    claim = sb.commutator(a**n, ad) * a
    assert decide(claim, n * a**n, timeout=None)
    assert decide(claim, (n + delta(n, 9)) * a**n, timeout=None).status == "refuted"


def test_a_claim_expected_to_be_false_meets_no_prover(monkeypatch):
    monkeypatch.setattr(ProofSearch, "prove", lambda *task: pytest.fail("a prover was called"))
    assert decide(delta(n, 9) * a, 0, timeout=None, search_first=True).status == "refuted"


def test_a_slip_in_a_derivative_of_symbolic_order_is_refuted():
    slope = sp.Derivative(sp.exp(2 * x) * a, (x, n))
    assert decide(slope, sp.exp(2 * x) * a, timeout=None).status == "refuted"


def test_matrices_of_different_shapes_are_bad_input():
    with pytest.raises(sb.InputError):
        decide(MatrixLiteral.of([[x, x]]), rotation(x))


def test_a_sum_that_is_nowhere_defined_does_not_even_equal_itself():
    j, size = sp.symbols("j size", integer=True, nonnegative=True)
    through_a_pole = sp.Sum(sp.binomial(size, j) / (j - 3), (j, 0, size))
    assert sb.verify(through_a_pole, through_a_pole, assume=size >= 3).status == "undecided"
    assert sb.verify(through_a_pole, through_a_pole, assume=size < 3).status == "proved"
