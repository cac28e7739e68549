"""False claims, with witnesses that would show them if one check were left out."""

import re

import pytest

from anchorproofs.checker import NotConfirmed, confirm

COIN, UNIFORM = ["atoms", "0", "1", "1", "1"], ["uniform", "0", "1"]
THREE = ["atoms", "0", "3", "1/3", "3", "1", "2"]
MEAN, HALF_STATIONARY = ["E", ["O", "lam"]], ["O", "1/2"]
TRUE, FALSE = ["<", "0", "1"], ["<", "1", "0"]


def refuses(certificate, reason):
    with pytest.raises(NotConfirmed, match=reason):
        confirm(certificate)


def test_a_slope_shows_only_the_true_mean(written):
    exact = {"slope: _ of O(1/2)": [["0", "2"]]}
    assert "E[O(1/2)] is 1/2" in confirm(written(["==", ["E", HALF_STATIONARY], "1/2"], COIN, exact))
    refuses(written(["<", ["E", HALF_STATIONARY], "1/2"], COIN, exact), "is false")
    refuses(written(["<=", ["E", HALF_STATIONARY], "1/5"], THREE, exact), "do not settle")


def test_symmetry_gives_a_mean_only_where_the_strengths_are_symmetric_too(written):
    assert confirm(written(["==", ["E", HALF_STATIONARY], "1/2"], COIN, {"slope: _ of O(1/2)": [["0"]]}))
    lopsided = ["mix", "1", ["@", ["atoms", "0", "1"], "0"], "1", ["@", ["atoms", "1", "1"], "1/2"]]
    refuses(written(["==", ["E", ["O", ["own"]]], "1/2"], lopsided, {"slope: _ of O(own)": [["0"]]}), "do not settle")


@pytest.mark.parametrize("rows", [[["0", "2"], ["1/2", "9"], ["1/2", "2"]], [["1", "2"], ["0", "2"]], [[]], []])
def test_no_witness_can_make_h_jump(written, rows):
    refuses(written(["<=", ["E", HALF_STATIONARY], "1/2"], COIN, {"slope: _ of O(1/2)": rows}), "points? of")


def test_iterates_pay_for_their_errors(written):
    claim, name = ["<", ["E", ["X", "2", "1", "1/2"]], "3/5"], "iterates: _ after 2 rounds at 1/2"
    refuses(written(claim, COIN, {name: []}), "is false")
    refuses(written(claim, COIN, {name: [[["0", "0"]]] * 3}), "do not settle")
    refuses(written(claim, COIN, {name: [[["0", "1"]]] * 2}), "one iterate more")


@pytest.mark.parametrize(
    ("below", "above", "reason"),
    [
        ([["0", "1"]], [["0", "1"]], "does not lower"),
        ([["1", "1"]], [["1", "1"]], "does not raise"),
        ([["0", "1"]], [["0", "2"], ["1", "1"]], "never fall"),
        ([["0", "1"]], [["0", "0"]], "rise from 0 to 1"),
        ([["0", "1"]], [["-1", "1"]], "a point of"),
        ([["0", "1"]], [["1", "1"]], "do not settle"),
    ],
)
def test_bracketing_laws_must_be_laws_that_a_round_moves_inward(written, below, above, reason):
    claim = [">", ["P", ["<=", HALF_STATIONARY, "1/2"]], "9/10"]
    refuses(written(claim, THREE, {"cdfs: O(1/2)": [below, above], "cells: 1": "8"}), reason)


@pytest.mark.parametrize("ends", [["0", "1/4"], ["3/4", "1"], ["1", "0"], ["-2", "-1"], ["2", "3"]])
def test_theta_must_lie_between_its_ends(written, ends):
    assert confirm(written(["==", ["theta"], "1/2"], UNIFORM, {"ends: theta": ["1/2", "1/2"]}))
    refuses(written(["!=", ["theta"], "1/2"], UNIFORM, {"ends: theta": ends}), "between the two ends")


def test_a_quantile_is_the_least_point_of_a_flat_stretch(written):
    quantile, name = ["quantile", ["U"], "1/2"], "ends: quantile(U, 1/2)"
    assert confirm(written(["==", quantile, "0"], COIN, {name: ["0", "0"]}))
    refuses(written(["==", quantile, "1/2"], COIN, {name: ["1/2", "1/2"]}), "between the two ends")


@pytest.mark.parametrize("time", ["1", "3"])
def test_a_mixing_time_must_lie_between_its_times(written, time):
    def claim(time):
        rounds = {f"iterates: _ after {t} rounds at 0": [] for t in (int(time) - 1, int(time)) if t != 1}
        return written(["==", ["t_mix", "1/8", "0"], time], COIN, {"times: t_mix(1/8, 0)": [time, time], **rounds})

    assert confirm(claim("2"))
    refuses(claim(time), "between the two times")


def boxes(*ends, is_true=True, witnesses=None):
    return [{"low": low, "high": high, "is_true": is_true, "witnesses": witnesses or {}} for low, high in ends]


@pytest.mark.parametrize(
    ("ends", "reason"),
    [
        ([("0", "1/3"), ("1/2", "1")], "do not cover"),
        ([("0", "99/100")], "do not cover"),
        ([("1/100", "1")], "do not cover"),
        ([("1/2", "1"), ("0", "1/2")], "rising order"),
        ([("0", "1"), ("1", "1")], "start below 1"),
        ([("0", "2")], "lie in"),
        ([], "no boxes"),
    ],
)
def test_the_boxes_of_a_proof_must_cover_the_range(written, ends, reason):
    assert confirm(written(TRUE, claim="proof for a range", boxes=boxes(("0", "1/3"), ("1/3", "1"))))
    refuses(written(TRUE, claim="proof for a range", boxes=boxes(*ends)), reason)


def test_boxes_where_the_statement_is_false_prove_nothing(written):
    false = boxes(("0", "1"), is_true=False)
    assert "false       for lam in [0, 1)" in confirm(written(FALSE, claim="region", boxes=false))
    refuses(written(FALSE, claim="proof for a range", boxes=false), "do not cover")


def test_a_box_is_not_judged_by_its_middle(written):
    """For a coin, E O^2 = 1/(2 + 2 lam), and h is exact at lam = 1/2."""
    slope = {"slope: _^2 of O(lam)": [["0", "2/3", "8/3"]]}
    claim = ["<=", ["E", ["^", ["O", "lam"], "2"]], "1/3"]
    assert confirm(written(claim, COIN, claim="region", boxes=boxes(("1/2", "1/2"), witnesses=slope)))
    refuses(written(claim, COIN, claim="region", boxes=boxes(("2/5", "3/5"), witnesses=slope)), "do not settle")


@pytest.mark.parametrize(
    ("family", "inside", "outside"),
    [
        ("discrete", COIN, UNIFORM),
        ("continuous", UNIFORM, ["mix", "1", UNIFORM, "1", COIN]),
        ("symmetric", COIN, THREE),
        ("centered", ["beta", "2", "2"], COIN),
        ("unimodal", ["histogram", "1", "3", "2"], ["histogram", "2", "1", "2"]),
        ("unimodal", ["beta", "2", "5"], ["mix", "1", ["beta", "1", "9"], "1", ["beta", "9", "1"]]),
        ("log_concave", ["uniform", "1/4", "1/2"], ["histogram", "1", "2"]),
        ("3/2", ["histogram", "1", "3"], ["beta", "3", "3"]),
        ("any", UNIFORM, ["mix", "1", ["@", UNIFORM, "0"]]),
        ("mixed", ["mix", "1", ["@", UNIFORM, "0"]], UNIFORM),
        (
            "independent",
            ["mix", "1", ["@", COIN, "0"], "2", ["@", COIN, "1/2"]],
            ["mix", "1", ["@", COIN, "0"], "2", ["@", THREE, "1/2"]],
        ),
    ],
)
def test_a_counterexample_must_be_in_the_family(written, family, inside, outside):
    assert "in family" in confirm(written(FALSE, inside, claim="refutation", family=family))
    refuses(written(FALSE, outside, claim="refutation", family=family), "in the family")


@pytest.mark.parametrize(("name", "value"), [("lam", "1"), ("x", "-1/9"), ("t", "1/2"), ("eps", "0")])
def test_a_counterexample_must_have_its_variables_in_their_ranges(written, name, value):
    refuses(written(FALSE, claim="refutation", values={name: value}), f"{name} must be")


def test_a_counterexample_must_meet_the_assumptions(written):
    refuses(written(FALSE, claim="refutation", assumptions=[TRUE, FALSE]), "does not meet the assumption 1 < 0")


@pytest.mark.parametrize(
    ("undefined", "population"),
    [
        (["/", "1", "0"], None),
        (["E", ["U"], ["<", ["U"], "0"]], COIN),
        (["E", ["/", "1", ["U"]]], COIN),
        (["E", ["X", "1", "2", "0"]], COIN),
        (["E", ["X", "1", ["+", ["U"], "1"], "0"]], COIN),
        (["E", ["X", "1/2", "0", "0"]], COIN),
        (["E", ["O", "1"]], COIN),
        (["E", ["O", ["own"]]], COIN),
        (["stance", "0", "0", "2"], None),
        (["E", ["abs", ["-", ["O", "0"], ["O", "1/2"]]]], ["atoms", "0", "1"]),
        (["E", ["U"]], ["atoms", "2", "1"]),
        (["E", ["U"]], ["atoms", "0", "-1", "1", "2"]),
        (["E", ["U"]], ["beta", "1/2", "1"]),
        (["E", ["U"]], ["mix", "1", ["@", COIN, "0"], "1", COIN]),
        (["U"], COIN),
        ("x", None),
    ],
)
def test_nothing_is_confirmed_of_what_has_no_value(written, undefined, population):
    for relation in ("<", ">="):
        refuses(
            written([relation, undefined, "99"], population, {"iterates: _ after 1 rounds at 0": []}), "^(?!the wit)"
        )


def test_a_witness_that_is_for_nothing_is_refused(written):
    refuses(written(TRUE, witnesses={"ends: theta": ["0", "1"]}), "for nothing")


@pytest.mark.parametrize(
    ("relation", "chance", "bounds"),
    [
        ("<", "0", "[0, 0.5]"),
        ("<=", "1/2", "[0, 0.5]"),
        ("==", "1/2", "[0, 0.5]"),
        ("!=", "1/2", "[0.5, 1]"),
        (">", "1/2", "[0.5, 1]"),
        (">=", "1", "[0.5, 1]"),
    ],
)
def test_ramps_leave_an_atom_at_the_edge_of_an_event_undecided(written, relation, chance, bounds):
    event = ["P", [relation, ["U"], "0"]]
    assert confirm(written(["==", event, chance], COIN))
    refuses(written(["==", event, chance], COIN, {f"ramp: U {relation} 0": "1/8"}), re.escape(f"is in {bounds}"))


@pytest.mark.parametrize(("name", "bounds"), [("and", "[0.375, 0.625]"), ("or", "is 1")])
def test_ramps_hold_the_chance_of_a_joint_event(written, name, bounds):
    event, ramp = [name, ["<", "1/4", ["U"]], [">=", "3/4", ["U"]]], f"ramp: 1/4 < U {name} 3/4 >= U"
    assert bounds in confirm(written(["<", "0", ["P", event]], UNIFORM, {ramp: "1/8"}))
    for width in ("0", "-1/8"):
        refuses(written(["<", "0", ["P", event]], UNIFORM, {ramp: width}), "must be positive")


def test_a_statement_is_not_false_where_its_assumptions_fail(written):
    def region(low):
        false = boxes((low, "1"), is_true=False)
        return written(FALSE, claim="region", assumptions=[[">=", "lam", "1/2"]], boxes=false)

    assert confirm(region("1/2"))
    refuses(region("1/4"), "an assumption fails")
