"""What is proved where people have their own strengths, and that nothing known of one strength is lent to them."""

import pytest

from anchorproofs.claims.audit import SameParticipant, SwappedWeights
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.evaluation.api import evaluate
from anchorproofs.evaluation.inputs import family_or_population
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.proof import validity
from anchorproofs.proof.prover import prove
from anchorproofs.proof.rules import logic
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.goals import goals

TWO, COIN = "atoms(0: 1 - z @ lam1, 1: z @ lam2)", "mix(u: atoms(0: 1, 1: 1) @ lam1, 1 - u: atoms(0: 1, 1: 1) @ lam2)"
INDEPENDENT = "mix(u: atoms(0: 1 - z, 1: z) @ lam1, 1 - u: atoms(0: 1 - z, 1: z) @ lam2)"
SKEWED = "mix(1: atoms(0: 3/4, 1/8: 1/5, 1: 1/20) @ 0, 3: atoms(0: 3/4, 1/8: 1/5, 1: 1/20) @ 0.9)"
UNEVEN = "atoms(0: 3 @ 0.75, 1: 1 @ 0)"
DEFINE = ["rho = (1 - lam_min)/(1 - lam_max)", "s = z/(1 - z)"]
SHARP = "2*E[(X(1, theta) - theta)^2]/(1 - E[max(lam_U, lam_V)^2])"
MONOTONE = "P[min(lam_U, lam_V)*(y - x) <= step(y, U, V) - step(x, U, V) <= y - x] == 1"

# Each row: a true statement, a part of it, what makes it false there, the population and the assumptions.
ON_GROUPS = [
    ("distortion == (1 + rho*s)/(1 + rho*s^2)", "rho*s^2", "s^2", TWO, "lam1 >= lam2", "0 < z <= 1/2"),
    ("distortion <= (1 + sqrt(1 + rho))/2", "1 + rho", "2", TWO),
    ("distortion <= (1 + sqrt(2))/2", "sqrt(2)", "1.414", INDEPENDENT),
    ("E[|X(1, y) - X(1, x)|] == (1 + E[max(lam_U, lam_V)])/2*|y - x|", "max(lam_U, lam_V)", "lam_U", COIN),
    ("E[X(t, 1)] - E[X(t, 0)] == ((1 + E[max(lam_U, lam_V)])/2)^t", "E[max(lam_U, lam_V)]", "lam_max", COIN),
    (f"E[(O - theta)^2] <= {SHARP}", "max(", "min(", TWO),
    ("E[O] == theta", "theta", "theta(0)", TWO),
    ("under(atoms(0: 1 @ lam1, 1: 1 @ 0), E[O]) >= 1/2", "@ 0", "@ lam2", "any"),
]
ON_EVERY_JOINT_LAW = [
    ("P[X(1, x) <= X(1, y)] == 1", "<=", "<", "x <= y"),
    (MONOTONE, "min", "max", "x <= y"),
    ("P[|step(x, U, V) - x| <= 1 - max(lam_U, lam_V)] == 1", "max(lam_U, lam_V)", "lam_max"),
    ("E[X(1, y)] - E[X(1, x)] >= E[min(lam_U, lam_V)]*(y - x)", "E[min(lam_U, lam_V)]", "lam_max", "x <= y"),
    ("E[X(1, x)] == E[step(x, U, V)]", "V)", "U)"),
    ("E[lam_U]^2 <= E[lam_U^2]", "<=", "=="),
    ("E[lam_U] <= lam_max", "<=", "<"),
    ("b(theta(0)) == 0", "theta(0)", "theta"),
]
# Each is a theorem where everyone has one strength, and false for the population beside it.
OF_ONE_STRENGTH = [
    ("distortion <= (1 + sqrt(2))/2", UNEVEN),
    ("distortion <= distortion(0)", UNEVEN),
    ("theta == theta(0)", SKEWED),
    ("E[X(1, x)] - x == (1 - E[lam_U])*b(x)", SKEWED),
    ("P[step(x, U, V) == (1 - lam_U)*med(U, V, x) + lam_U*x] == 1", SKEWED),
    ("E[|X(1, y) - X(1, x)|] <= (1 + E[lam_U])/2*|y - x|", "mix(1: atoms(0: 1, 1: 1) @ 0, 1: atoms(0: 1, 1: 1) @ 1/2)"),
    ("E[O] == 1/2 or SC(0) != SC(1) or Var[U] < 1/4", "atoms(0: 1 @ 0, 1: 1 @ 1/2)"),
]


def stated(statement, population, *assumptions):
    used = [one for one in DEFINE if "rho" in statement]
    (conjecture,) = conjectures(statement, family_or_population(population), assumptions, define=used)[1]
    return conjecture


@pytest.mark.exhaustive
@pytest.mark.parametrize("row", ON_GROUPS, ids=lambda row: row[0][:50])
def test_a_true_statement_about_groups_is_proved_and_its_false_neighbour_is_refuted(row):
    statement, part, change, population, *assumptions = row
    assert stated(statement, population, *assumptions).prove().status == "proved"
    neighbour = statement.replace(part, change, 1)
    proof = stated(neighbour, population, *assumptions).prove()
    assert proof.status == "refuted"
    given = None if population == "any" else population
    assert evaluate(f"P[{neighbour}]", population=given, values=proof.values, define=DEFINE).high == 0


@pytest.mark.exhaustive
@pytest.mark.parametrize("family", ["mixed", "independent"])
@pytest.mark.parametrize("row", ON_EVERY_JOINT_LAW, ids=lambda row: row[0][:50])
def test_what_holds_pair_by_pair_is_proved_for_a_family_and_its_false_neighbour_is_not(row, family):
    statement, part, change, *assumptions = row
    assert stated(statement, family, *assumptions).prove().status == "proved"
    assert stated(statement.replace(part, change, 1), family, *assumptions).prove().status == "unknown"


@pytest.mark.parametrize(
    "row",
    [
        # The people of one bracket are distinct, and a chain's are not U and V.
        ("E[lam_U*lam_V] == E[lam_U^2]",),
        ("P[X(1, x) == step(x, U, V)] == 1",),
        ("E[lam_U*X(1, x)] == E[lam_U*step(x, U, V)]",),
        # Each value is 0 or 1, and their mean need not be.
        ("P[lam_U < 1/2] != 1/2",),
        ("P[lam_U < 1/2] <= 0 or P[lam_U < 1/2] >= 1",),
        ("P[lam_U < 1/2]*P[lam_U >= 1/2] == 0",),
        ("Var[lam_U] == 0",),
        # A mean is no bound on each value.
        ("P[lam_U <= 1/2] == 1", "E[lam_U] <= 1/2"),
        ("E[X(2, x)] == E[X(1, x)]",),
        ("E[lam_U/lam_U] == 2",),
        ("lam_min == lam_max",),
    ],
    ids=lambda row: row[0][:50],
)
def test_what_holds_only_of_one_pair_is_not_proved_of_a_mean(row):
    assert stated(row[0], "mixed", *row[1:]).prove().status == "unknown"


@pytest.mark.parametrize(("statement", "witness"), OF_ONE_STRENGTH)
def test_a_theorem_of_one_strength_is_not_lent_to_a_mixed_population(statement, witness):
    assert stated(statement, witness).prove().status == "refuted"
    for population in (witness, "mixed"):
        (goal,) = goals(stated(statement, population))
        assert not logic.entails((), goal, True, 1e6)[0]
    assert stated(statement, "mixed").prove().status == "unknown"


def test_the_rules_reach_a_chain_in_which_everyone_is_given_one_strength():
    statement = "P[|O(lam1) - theta(lam1)| >= eps] <= (1 - lam1)/eps^2"
    assert attempt(Clause(None, stated(statement, "mixed")), paper_citations()).theorems


@pytest.mark.exhaustive
def test_populations_that_differ_only_in_strength_have_moments_of_their_own():
    spread = "under(mix(1: uniform @ 0, 1: uniform @ {}), E[X(t, x)^2])"
    assert stated(f"{spread.format('1/2')} == {spread.format('0.5')}", "any").prove().status == "proved"
    assert stated(f"{spread.format('1/2')} == {spread.format('0.9')}", "any").prove().status != "proved"


def test_one_group_is_one_strength():
    statement = "E[X(t, x)^2] == E[X(t, x, lam1)^2] and theta == theta(0)"
    assert stated(statement, "mix(1: uniform @ lam1, 1: beta(2, 1) @ lam1)").prove().status == "proved"


@pytest.mark.parametrize("population", ["mixed", UNEVEN])
def test_a_wrong_model_changes_what_is_proved(population):
    def status(statement, **rule):
        return prove(parse_statement(statement, is_grouped=True), population=population, **rule).status

    first, same = "E[X(1, 0)] == E[min((1 - lam_U)*U, (1 - lam_V)*V)]", "P[lam_U == lam_V] == 1"
    assert status(first) == status(first, rule=SameParticipant()) == "proved" != status(first, rule=SwappedWeights())
    assert status(same, rule=SameParticipant()) == "proved" != status(same)


@pytest.mark.exhaustive
def test_a_family_is_tried_on_its_own_members_alone():
    assert all(belongs(parse_population(one), name) for name, texts in validity._MEMBERS.items() for one in texts)
    assert stated("lam_max < 1", "mixed", "E[lam_U*U] > E[lam_U]*E[U]").prove().status == "proved"
    assert stated("lam_max < 1", "independent", "E[lam_U*U] > E[lam_U]*E[U]").prove().status == "unknown"
