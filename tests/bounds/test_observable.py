from fractions import Fraction as F

import pytest
from flint import fmpq

from anchorproofs.bounds.observable import Observable, majorant
from anchorproofs.numbers.real import Real, fraction, rational

# Values at single points: above both limits, below both, between them, and apart from the one limit at each end.
SPECIAL = {F(0): F(-3), F(1, 4): F(5), F(3, 8): F(-4), F(3, 4): F(1, 2), F(1): F(2)}


@pytest.fixture
def jumpy(spline):
    return spline((1, 0, 2), (2, "1/4", 0), (-1, "3/8", 1), (-3, "3/4", 0))


def observed(jumpy, doubt=0):
    curve = jumpy.curve.blurred(rational(doubt))
    return Observable(curve, lambda x: Real.of(SPECIAL.get(fraction(x), jumpy(fraction(x)))))


@pytest.mark.parametrize("people", ["histogram", "three atoms", "inner atoms", "mixed"], indirect=True)
def test_a_mean_reads_the_value_at_an_atom_and_not_a_limit(people, jumpy, integral, encloses):
    on_atoms = sum(weight * SPECIAL.get(x, jumpy(x)) for x, weight in people.atoms)
    spread = integral(lambda x: jumpy(x) * people.density(x), [*people.breaks, *jumpy.knots])
    encloses(observed(jumpy).mean(people.functionals.law), on_atoms + spread, 0)


@pytest.mark.parametrize("people", ["steep beta"], indirect=True)
def test_a_mean_over_a_beta_counts_its_tails(people, spline, encloses):
    a, b, _ = people.betas[0]
    found = Observable(spline((1, 0, 0), (1, 0, 2)).curve).mean(people.modelled(12).law)
    encloses(found, 1 + a * (a + 1) / ((a + b) * (a + b + 1)), 1e-3)


@pytest.mark.parametrize("reach", [F(1, 1000), F(1, 5), F(2)], ids=str)
@pytest.mark.parametrize("doubt", [F(0), F(1, 100)], ids=str)
def test_the_envelopes_are_continuous_and_hold_the_function_at_every_point(reach, doubt, jumpy):
    lower, upper = observed(jumpy, doubt).envelopes(rational(reach))
    near = {knot + reach * F(k, 3) for knot in jumpy.knots for k in range(-4, 5)}
    for x in (x for x in near | {F(k, 37) for k in range(38)} if 0 <= x <= 1):
        below, above = lower.at(rational(x)), upper.at(rational(x))
        least, most = (SPECIAL[x],) * 2 if x in SPECIAL else (jumpy(x) - doubt, jumpy(x) + doubt)
        assert fraction(below.low) <= least <= most <= fraction(above.high)
        assert below.width + above.width <= fmpq(1, 10**40)
        if all(abs(x - knot) >= reach for knot in jumpy.knots):
            assert fraction(above.high - below.low) <= doubt * F(2001, 1000)
    for curve in (lower, upper):
        for x in curve.breaks:
            assert (curve.at(x) - curve.at(x, left=True)).magnitude <= fmpq(1, 10**40)
    assert fraction((upper - lower).integral().high) <= 20 * reach + 3 * doubt


@pytest.mark.parametrize("people", ["histogram", "three atoms", "inner atoms", "mixed"], indirect=True)
def test_the_mean_of_a_step_function_by_parts_holds_the_direct_one(people, spline, integral, encloses):
    steps, law = spline((1, 0, 0), (2, "1/4", 0), (-3, "3/4", 0)), people.functionals.law
    function = Observable(steps.curve, lambda x: Real.of(steps(fraction(x))))
    on_atoms = sum(weight * steps(x) for x, weight in people.atoms)
    truth = on_atoms + integral(lambda x: steps(x) * people.density(x), [*people.breaks, *steps.knots])
    # The envelopes cannot tell the two sides of a jump apart, so an atom on one costs its share of the jump.
    width = sum(weight * 3 for x, weight in people.atoms if x in steps.knots) + 1e-4
    assert function.is_a_step_function
    encloses(function.mean_by_parts(law.cdf, fmpq(1, 10**6)), truth, width)


def test_a_majorant_is_above_every_step_and_falls_to_zero_away_from_them():
    breaks, heights = [fmpq(k, 200) for k in (0, 1, 50, 51, 199, 200)], [fmpq(k, 3) for k in (1, 0, 3, 0, 2)]
    line = majorant(breaks, heights)
    for low, high, height in zip(breaks, breaks[1:], heights, strict=False):
        assert line.restricted(low, high).range().low >= height
    assert line.at(fmpq(1, 2)) == 0
