import pytest
import sympy as sp
from matrices import Space

from symbolic_bath import boson, commutator, dagger, dissipator, fermion, operator, spin
from symbolic_bath.proof.deciding import decide
from symbolic_bath.proof.provers.indexed import prove_indexed
from symbolic_bath.proof.provers.search import ProofSearch
from symbolic_bath.scalars.assumptions import Assumptions
from symbolic_bath.scalars.evidence import Axiom

i, j, k, l = sp.symbols("i j k l", integer=True)
N = sp.Symbol("N", integer=True, nonnegative=True)
omega, h, g, V = (sp.Function(name) for name in ("omega", "h", "g", "V"))
rho = operator("rho")


def a(index):
    return boson("a", index)


def c(index):
    return fermion("c", index)


def s(index):
    return spin("s", index)


def n(x):
    return dagger(x) * x


def over(body, *indices, lower=1, upper=N):
    return sp.Sum(body, *((index, lower, upper) for index in indices))


def hopping(x, matrix):
    return over(matrix(i, j) * dagger(x(i)) * x(j), i, j)


def prove(lhs, rhs, *facts):
    return prove_indexed(lhs - rhs, Assumptions(facts), ProofSearch().prove)


J_plus, J_minus, J_z = over(s(j).plus, j), over(s(k).minus, k), over(s(j).z, j)
J_x, J_y = over(s(j).x, j), over(s(j).y, j)
free = over(omega(j) * n(a(j)), j)
chain = over(dagger(c(j)) * c(j + 1) + dagger(c(j + 1)) * c(j), j, upper=N - 1)
interaction = over(V(i, j) * n(c(i)) * n(c(j)), i, j)

# Each row: the left side, the right side, and the right side with a slip.
IDENTITIES = {
    "free field": (commutator(a(k), free), omega(k) * a(k), -omega(k) * a(k)),
    "number is kept": (commutator(hopping(c, h), over(n(c(l)), l)), 0, hopping(c, h)),
    "chain keeps number": (commutator(chain, over(n(c(l)), l)), 0, chain),
    "collective spins": (commutator(J_plus, J_minus), J_z, 2 * J_z),
    "collective axes": (commutator(J_x, J_y), 2 * sp.I * J_z, sp.I * J_z),
    "total spin": (commutator(J_x**2 + J_y**2 + J_z**2, J_plus), 0, J_plus),
    "square of a spin sum": (
        J_x**2,
        N + 2 * sp.Sum(s(i).x * s(j).x, (j, i + 1, N), (i, 1, N)),
        N + sp.Sum(s(i).x * s(j).x, (j, i + 1, N), (i, 1, N)),
    ),
    "quadratic forms": (
        commutator(hopping(c, h), hopping(c, g)),
        over((h(i, l) * g(l, j) - g(i, l) * h(l, j)) * dagger(c(i)) * c(j), i, j, l),
        over((h(i, l) * g(l, j) - g(l, i) * h(l, j)) * dagger(c(i)) * c(j), i, j, l),
    ),
    "collective mode": (
        commutator(over(g(j) * a(j), j), dagger(over(g(k) * a(k), k))),
        over(g(l) * sp.conjugate(g(l)), l),
        over(g(l) ** 2, l),
    ),
    "zero-point energy": (over(a(j) * dagger(a(j)), j), over(n(a(j)), j) + N, over(n(a(j)), j) + 1),
    "exclusion": (over(g(j) * c(j), j) ** 2, 0, over(g(j) * c(j), j) * over(c(j), j)),
    "interaction": (
        commutator(c(k), interaction),
        over((V(k, j) + V(j, k)) * n(c(j)) * c(k), j) + V(k, k) * c(k),
        over((V(k, j) + V(j, k)) * n(c(j)) * c(k), j),
    ),
    "shifted index": (over(n(a(j + 1)), j, lower=0, upper=N - 1), over(n(a(j)), j), free),
    "last term": (
        over(n(c(j)), j, upper=N + 1),
        over(n(c(j)), j) + n(c(N + 1)),
        over(n(c(j)), j) + n(c(N)),
    ),
    "dephasing": (
        over(dissipator(s(j).z, rho), j),
        over(s(k).z * rho * s(k).z, k) - N * rho,
        over(s(k).z * rho * s(k).z, k) - rho,
    ),
    "arbitrary jumps": (
        commutator(over(operator("L", j), j), rho),
        over(commutator(operator("L", k), rho), k),
        over(commutator(rho, operator("L", k)), k),
    ),
}


@pytest.mark.parametrize("name", IDENTITIES)
def test_an_identity_is_proved_and_its_slip_is_not(name):
    lhs, rhs, slip = IDENTITIES[name]
    concrete = [sp.S(side).subs(N, 3) for side in (lhs, rhs, slip)]
    space = Space(*concrete, levels=3, values={k: 2})
    assert space.agree(*concrete[:2], margin=1) and not space.agree(*concrete[::2], margin=1)
    assert prove(lhs, rhs, k >= 1, k <= N) is not None
    assert prove(lhs, slip, k >= 1, k <= N) is None


def test_a_free_index_in_range_is_a_condition_only_where_it_is_needed():
    claim = commutator(a(k), free), omega(k) * a(k)
    assert prove(*claim) is None
    assert decide(*claim, timeout=None).conditions == (k - 1 >= 0, N - k >= 0)
    assert prove(*claim, k >= 1, k <= N).conditions == ()
    assert decide(commutator(dagger(a(k)), over(dagger(a(j)), j)), 0).conditions == ()


def test_a_free_index_lies_in_a_concrete_range_too():
    total = sp.Sum(n(a(j)), (j, 1, 3))
    assert decide(commutator(a(k), total), a(k), timeout=None)
    assert decide(commutator(a(k), total), 2 * a(k), timeout=None).status == "refuted"


def test_a_delta_does_not_fire_outside_the_range():
    for index in (N + 1, 0):
        assert prove(commutator(a(index), free), omega(index) * a(index)) is None
        assert prove(commutator(a(index), free), 0).conditions == ()


def test_the_ends_of_a_chain_differ_from_its_bulk():
    claim = commutator(c(k), chain), c(k + 1) + c(k - 1)
    assert prove(*claim) is None
    assert prove(*claim, k >= 1, k <= N) is None
    assert prove(*claim, k >= 2, k <= N - 1) is not None


def test_a_pole_outside_one_range_does_not_hide_a_term_of_another():
    with_pole = over((j**2 + j) / j * a(j), j)
    assert prove(with_pole, over((j + 1) * a(j), j)) is not None
    assert prove(with_pole, over((j + 1) * a(j), j, lower=0)) is None


def test_infinitely_many_modes_need_convergence():
    proof = prove(commutator(a(k), over(n(a(j)), j, lower=-sp.oo, upper=sp.oo)), a(k))
    assert Axiom.EXCHANGE in proof.axioms and proof.conditions


def test_a_sum_of_operators_is_not_inverted_term_by_term():
    term = operator("L", j)
    assert prove(over(term, j) ** -1, over(term**-1, j)) is None
