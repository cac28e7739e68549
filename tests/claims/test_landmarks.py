"""A point may stand at theta, the median or the mean, however irrational that is."""

import json
import pickle
import shlex

import pytest

from anchorproofs import AssumptionWarning, InputError, check, claim, evaluate, sharpen

CONTRACTS = "abs(E[X(1, x)] - theta) < abs(x - theta)"


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", ["beta(2, 1)", "beta(0.5, 0.7)"])
def test_an_irrational_witness_prints_saves_and_verifies(anchorproofs, tmp_path, population):
    done = anchorproofs("check", CONTRACTS, "--population", population, "--cases", "20", "--save", "case.json")
    assert done.returncode == 1 and "x = theta" in done.stdout
    assert anchorproofs("verify", "case.json").returncode == 0
    saved = json.loads((tmp_path / "case.json").read_text())
    assert anchorproofs(*shlex.split(saved["counterexample"]["commands"][1])[1:]).stdout == "0\n"

    saved["counterexample"]["values"]["x"] = "median"
    (tmp_path / "case.json").write_text(json.dumps(saved))
    assert anchorproofs("verify", "case.json").returncode == 1


@pytest.mark.parametrize(("landmark", "value"), [("theta", "1/5"), ("θ", "1/5"), ("median", "0"), ("E[U]", "1/3")])
def test_a_landmark_has_the_value_that_the_language_gives_it(landmark, value):
    assert evaluate("x", population="atoms(0: 2, 1: 1)", values={"x": landmark}).exact == value


@pytest.mark.parametrize(
    "population", ["beta(0.5, 0.7)", "mix(1: atoms(1: 1), sqrt(2): histogram(1, 3), 2: beta(2, 5))"]
)
def test_the_mean_of_every_form_is_the_evaluators(population):
    assert 0 in evaluate("x - E[U]", population=population, values={"x": "E[U]"})


@pytest.mark.exhaustive
def test_a_landmark_follows_each_population_of_a_family():
    assert check("b(x) == 0", values={"x": "theta"}, cases=20).verdict == "proved"
    result = check("G(x) >= 1/2", values={"x": "theta"}, cases=20)
    assert result.verdict == "refuted" and pickle.loads(pickle.dumps(result)).to_json() == result.to_json()
    assert check("x <= 1/2", values={"x": "theta"}, cases=20).verdict == "refuted"


def test_a_landmark_is_enclosed_as_narrowly_as_is_asked_and_a_sum_may_hide_it():
    options = {"population": "beta(2.5, 5.5)", "values": {"x": "theta"}}
    assert evaluate("G(x)", **options, width=1e-20).width <= 1e-20
    assert evaluate("sum(x, x, 1, 3) + x - theta", **options).exact == "6"


@pytest.mark.exhaustive
def test_a_strict_bound_that_may_be_attained_at_a_landmark_does_not_hold():
    result = check("abs(E[X(1, x)] - x) > 0", population="beta(2.5, 5)", cases=20, effort=0.2)
    assert result.verdict == "undecided" and "x = theta" in result.reason


def test_a_strength_never_stands_at_a_landmark():
    result = check("lam <= 0.3", population="beta(2.5, 5)", assume="lam == x", values={"x": "theta"}, cases=5)
    assert result.verdict == "undecided" and "budget" not in result.reason


@pytest.mark.exhaustive
def test_an_assumption_may_put_a_point_at_a_landmark():
    assert check("G(x) <= 1/2", population="beta(2, 5)", assume="x == theta", cases=5).verdict == "refuted"


@pytest.mark.parametrize(
    ("options", "hint"),
    [({"values": {"x": "theta"}}, "depends on the population"), ({"values": {"lam": "theta"}}, "only a point")],
)
def test_a_landmark_out_of_place_is_refused(options, hint):
    with pytest.raises(InputError, match=hint):
        evaluate("x", **options)


@pytest.mark.exhaustive
def test_a_variable_that_stands_only_in_an_assumption_gets_a_warning(anchorproofs):
    options = {"population": "uniform", "assume": "density(U, x) <= 2"}
    for call in (
        lambda: check("theta <= 1", **options, cases=5),
        lambda: sharpen("theta <= C", **options, cases=5),
        lambda: exec("claim('theta <= 1', **options)", {"claim": claim, "options": options}),
    ):
        with pytest.warns(AssumptionWarning, match="not 'for all x'"):
            call()
    done = anchorproofs("check", "y <= 1", "--assume", "y <= x", "--cases", "5", "--json")
    assert done.stderr.startswith("warning: x stands only in an assumption") and json.loads(done.stdout)


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("error")
def test_a_variable_that_is_fixed_or_read_gets_none():
    assert check("y <= 1/2", assume="y <= x", values={"x": "1/2"}, cases=5).verdict == "proved"
    assert check("theta <= distortion", population="uniform", assume="lam <= 1/2", cases=5).verdict.exit_status == 0
