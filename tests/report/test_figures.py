"""The plot that pools the cases of a claim."""

import re

import numpy as np
import pytest

from anchorproofs.report.figures import draw


def pooled(sides):
    sample = [{"lhs": [left, left], "rhs": [right, right]} for left, right in sides]
    [[drawn]] = draw({"claims": [{"name": "Lemma", "parts": [{"curve": [], "sample": sample}]}]})
    return drawn


@pytest.mark.parametrize("far", [50, 6e7, -1e5])
def test_one_far_case_is_shown_and_does_not_flatten_the_others(far):
    drawn = pooled([*((k / 20, k / 10) for k in range(11)), (far, far)])
    places = np.array(
        re.findall(r"M([\d.]+)", re.search(r'd="([^"]*)" fill="none" stroke="#0072B2"', drawn.drawing.svg())[1]),
        dtype=float,
    )
    assert len(places) == 12 and np.ptp(places[:-1]) > np.ptp(places) / 4
    assert drawn.caption.endswith("Beyond 0.8, the scales are logarithmic.")


@pytest.mark.parametrize("sides", [[(0, 0)] * 3, [(0, 0)] * 9 + [(1, 2)], [(k, 2 * k) for k in range(9)]])
def test_a_sample_with_no_far_case_keeps_linear_scales(sides):
    assert "logarithmic" not in pooled(sides).caption


def test_a_point_too_large_for_an_axis_is_left_out():
    sides = [(1, 1), (2, 1)]
    huge, plain, more = (pooled(sides + last).drawing.svg() for last in ([(2.0**1000, 1)], [], [(3, 1)]))
    assert huge == plain != more
