"""Each command on populations whose people have their own strengths."""

import shlex

import pytest

from anchorproofs import check, claim, evaluate, sharpen
from anchorproofs.claims import saved
from anchorproofs.claims.audit import MODELS, wider_versions
from anchorproofs.claims.examination import examine
from anchorproofs.claims.outcome import entry
from anchorproofs.claims.plan import Plan
from anchorproofs.evaluation.inputs import described
from anchorproofs.report.figures import draw
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.families import belongs

QUICK = {"cases": 30, "effort": 0.25}
THREE_ATOMS = "atoms(0: 3 @ 0.8, 1/2: 2 @ 0, 1: 3 @ 0.5)"
TWO_ATOMS = "atoms(0: 1 - q @ lam1, 1: q @ lam2)"


def stated(statement, population):
    return conjectures(statement, described(population))[1][0]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population", "people"),
    [
        ("distortion <= (1 + sqrt(2))/2", "mixed", 2),
        ("theta == theta(0)", "independent", 6),
        ("distortion <= 1.5 for q in (0, 1)", TWO_ATOMS, 2),
        ("E[X(1, x)] != x", THREE_ATOMS, 3),
    ],
)
def test_a_counterexample_is_plain_and_can_be_saved_and_verified(statement, population, people, tmp_path):
    result = check(statement, population=population, **QUICK)
    witness = result.counterexample
    assert result.verdict == "refuted" and witness.population.count("@") == people
    assert len(witness.population) <= 12 + 20 * people
    saved.save(result, tmp_path / "case.json")
    assert saved.verify(tmp_path / "case.json").outcome == "confirmed"
    left = shlex.split(witness.commands[0])[2]
    again = evaluate(left, population=witness.population, values={"x": "theta"} if "x" in witness.values else None)
    assert float(again) == pytest.approx(float(witness.lhs))


def test_a_saved_case_is_rejected_for_a_family_that_it_is_not_in(tmp_path):
    path = tmp_path / "case.json"
    result = check("distortion <= 1.3", population="mixed", **QUICK)
    assert not belongs(result.counterexample.case.population, "independent")
    saved.save(result, path)
    path.write_text(path.read_text("utf-8").replace('"mixed"', '"independent"'), "utf-8")
    assert saved.verify(path).outcome == "rejected"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "assume", "constant"),
    [("independent", (), (1 + 2**0.5) / 2), ("mixed", "(1 - lam_min)/(1 - lam_max) <= 8", 2)],
)
def test_sharpen_finds_the_worst_distortion(population, assume, constant):
    found = sharpen("distortion <= C", population=population, assume=assume, **QUICK)
    assert float(found.constant) == pytest.approx(constant, rel=1e-8) and not found.unbounded


@pytest.mark.exhaustive
def test_with_no_limit_on_the_strengths_the_distortion_is_unbounded():
    found = sharpen("distortion <= C", population="mixed", **QUICK)
    assert found.unbounded and "lam_max → 1" in found.limit


@pytest.mark.exhaustive
def test_a_check_says_which_strengths_it_tried():
    result = examine(stated("E[O] <= 1", "independent"), Plan(30, 0, 100, rules=False)).result
    assert "groups, with strengths up to 0.99" in result.tried


@pytest.mark.parametrize(
    ("population", "wider"),
    [
        ("independent", ["mixed"]),
        ("mixed", []),
        ("atoms(0: 3 @ 0.75, 1: 1 @ 0)", ["mixed"]),
        ("atoms(0: 3 @ lam1, 1: 1 @ 0)", ["mixed"]),
        ("discrete", ["any"]),
    ],
)
def test_the_audit_widens_a_family_only_to_one_of_its_kind(population, wider):
    assert [one.conjecture.scope.source for one in wider_versions(stated("distortion <= 2", population))] == wider


def test_every_wrong_rule_is_caught_where_people_have_their_own_strengths():
    one_round = claim("P[X(1, x) <= z] == P[stance(U, x) <= z]^2", population="mixed", assume="z < x")
    found = entry(one_round, Plan(20, 0, 100, rules=False), audited=True)
    assert found["exit_status"] == 0 and found["audit"]["models_caught"] == list(MODELS)


@pytest.mark.exhaustive
def test_a_claim_is_plotted_along_the_variable_that_limits_the_strengths():
    bound = claim(
        "distortion <= (1 + sqrt(1 + rho))/2 for rho in [1, 100]",
        population="mixed",
        assume="1 - lam_min <= rho*(1 - lam_max)",
    )
    found = entry(bound, Plan(30, 0, 900, curve=True, rules=False), audited=False)
    (part,) = found["parts"]
    assert part["curve_variable"] == "rho"
    assert [point["lam"] for point in part["curve"]][::5] == [1, 10, 100]
    assert all(0.999 < point["tightness"] <= 1 for point in part["curve"])
    assert "for each ρ" in draw({"claims": [found]})[0][0].caption
