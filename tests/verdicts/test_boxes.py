"""Judging a statement on boxes of λ."""

import pytest
from flint import fmpq

from anchorproofs.bounds.boxes import Box
from anchorproofs.claims.options import Options
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.verdicts.boxes import JudgedBox, OverLam, proof_from_boxes


def question(statement, population="atoms(0: 3, 1/3: 3, 1: 2)", **options):
    return OverLam(Options(population=population, **options).conjectures(statement)[1][0])


def tenths(low, high):
    return Box(fmpq(low, 10), fmpq(high, 10))


@pytest.mark.parametrize(
    ("statement", "low", "high", "truth"),
    [
        ("lam <= 1/2", 0, 5, True),
        ("lam < 1/2", 0, 5, None),
        ("lam <= 1/2", 5, 6, None),
        ("lam < 1/2", 5, 6, False),
        ("lam != 0.55", 5, 6, None),
        ("E[O] <= 1 + lam", 0, 10, True),
        ("E[O] <= 0.9 + lam", 0, 10, None),
        ("0/(lam - 1/2) <= 1", 4, 6, None),
        ("sqrt(lam - 1/2) <= 2", 0, 4, None),
        ("sqrt(lam - 1/2) <= 2", 4, 6, None),
        ("1/(1 - lam) >= 0", 9, 10, None),
        ("lam <= 0.1 or lam >= 0.3", 3, 4, True),
        ("lam <= 0.1 or lam >= 0.3", 0, 4, None),
        ("lam <= 0.1 or sqrt(lam - 1/2) >= 2", 2, 4, None),
        ("lam <= 0.1 and E[O] <= 0.5", 2, 4, False),
        ("if lam^2 <= 1/4 then lam <= 0.1", 6, 7, True),
        ("if lam^2 <= 1/4 then lam <= 0.1", 4, 7, None),
        ("if lam^2 <= 1/4 then lam <= 0.1", 2, 4, False),
    ],
)
def test_a_box_is_judged_only_if_the_answer_is_the_same_throughout(statement, low, high, truth):
    judged = question(statement).judge(tenths(low, high), {})
    assert (judged and judged.truth) is truth


@pytest.mark.parametrize(
    "statement",
    [
        "E[O] <= 2 - 9*indicator(lam == 5/7)",
        "E[O] <= 2 - 9*P[lam*(1 + U) == 0]",
        "E[O] <= 2 - 9*P[U == lam]",
        "E[O] <= 2 - 9*floor(lam + 1e-30)",
        "E[O] <= 2 - 1e-40/(1 - lam)",
        "E[O] <= 2 - 9*0^lam",
        "E[9*O*indicator(lam == 1/3)] <= 2",
        "if lam^2 == 1/2 then E[O] >= 2",
    ],
)
def test_a_failure_at_one_lam_or_next_to_one_leaves_a_box_unproved(statement):
    asked = question(statement)
    judged = [asked.judge(tenths(k, k + 1), {}) for k in range(10)]
    assert None in judged and any(box.truth for box in filter(None, judged))


def test_the_range_is_cut_out_by_rational_limits():
    asked = question("E[O] <= 1 for lam in (0.2, 0.9]", assume=["0.7 > lam", "lam != 0.5", "lam >= theta"])
    assert asked.range == tenths(2, 7)
    assert {fmpq(2, 10), fmpq(7, 10)} <= asked.excluded and len(asked.other_assumptions) == 2
    with pytest.raises(InputError, match="no λ"):
        question("E[O] <= 1", assume=["lam < 1/2", "lam >= 1/2"])


def test_only_true_boxes_that_cover_the_range_are_a_proof():
    asked, other = question("lam <= 2"), question("lam <= 3")
    first, second, last = (asked.judge(tenths(*ends), {}) for ends in ((0, 3), (3, 5), (5, 10)))
    assert proof_from_boxes(asked.conjecture, [last, first, second]).method == "certificates for 3 boxes of λ"
    for boxes in ([], [first, last], [first, second], [second, last], [other.judge(other.range, {})]):
        with pytest.raises(AssertionError):
            proof_from_boxes(asked.conjecture, boxes)
    false = question("lam >= 2")
    with pytest.raises(AssertionError):
        proof_from_boxes(false.conjecture, [false.judge(false.range, {})])
    with pytest.raises(TypeError):
        JudgedBox(asked.conjecture, asked.range, True, object())


@pytest.mark.parametrize(
    ("statement", "options", "named"),
    [
        ("E[O] <= 1/2", {"population": "any"}, "a family"),
        ("E[O] <= 1/2", {"population": "beta(0.5, 2)"}, "a Beta"),
        ("E[O] <= 1/2", {"population": "beta(20, 21)", "people": 4}, "more than 21"),
        ("E[O] <= 1/2", {"population": "atoms(0: sqrt(2), 1: 1)"}, "irrational weight"),
        ("E[O] <= 1/2", {"population": "atoms(0: 1, lam: 1)"}, "depends on lam"),
        ("E[O] <= lam", {"population": "atoms(0: 1 @ 0.1, 1: 1 @ 0.5)"}, "strengths of their own"),
        ("distortion <= 2", {"population": "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)"}, "a tree"),
        ("E[O] <= 1/2", {"rule": "lam*x + (1 - lam)*U"}, "a rule of your own"),
        ("E[X(1, 0)] <= 1/2", {"schedule": "1/(t + 2)"}, "a schedule"),
        ("E[O] <= 1/2", {"values": {"lam": 0.5}}, "lam is not free"),
        ("E[O(lam1)] <= lam", {}, "variable lam1"),
        ("E[O(lam/2)] <= 1/2", {}, r"O\(lam/2\)"),
        ("E[O*O(1/2)] <= 1/2", {}, r"O\(1/2\)"),
        ("distortion(lam/2) <= 2", {}, "distortion"),
        ("E[X(2, 0)] <= 1/2", {}, r"X\(2, 0\)"),
        ("P[O <= 1/2] <= 1/2", {}, r"P\[O"),
        ("E[G(O)] <= 1/2", {}, r"G\(O\)"),
        ("E[abs(O - U^2)] <= lam", {"population": "uniform"}, "averaged out"),
        ("under(uniform, E[O]) <= 1/2", {}, "under"),
    ],
)
def test_what_boxes_do_not_take_is_refused_by_name(statement, options, named):
    with pytest.raises(Unsupported, match=named):
        question(statement, **options).judge(tenths(5, 5), {})
