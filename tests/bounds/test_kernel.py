from fractions import Fraction as F
from itertools import pairwise

import mpmath
import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.interpolation import Partition, lobatto
from anchorproofs.bounds.kernel import Kernel, Sides
from anchorproofs.bounds.transfer import exact_transfer, transfer
from anchorproofs.chains.chain import Chain
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import fraction, rational


def fit_on(cells, degree, noise=0.0):
    """A proposal of stand-ins: the functions' own values on equal cells, with noise."""

    def fit(functions):
        points = np.append((np.arange(cells)[:, None] + lobatto(degree)[:-1]).ravel() / cells, 1)
        random = np.random.default_rng(1)
        values = [np.array([float(function.at(rational(x))) for x in points]) for function in functions]
        noisy = [row + random.uniform(-noise, noise, len(points)) for row in values]
        return Partition(np.linspace(0, 1, cells + 1), degree), noisy

    return fit


@pytest.mark.parametrize("people", ["histogram", "gapped", "inner atoms", "mixed"], indirect=True)
def test_exact_sides_are_the_squares_of_the_cdf_stretched_over_the_support(people, kinked, encloses):
    low, high = people.population.support
    kernel = Kernel.of(people.chain(0), (low, high))
    pair = kernel.groups[0].bliss
    for s in (fmpq(k, 23) for k in range(23)):
        level = people.cdf(fraction(low + (high - low) * s))
        encloses(pair.below.at(s), level**2, 0)
        encloses(pair.above.at(s), (1 - level) ** 2, 0)
    assert kernel.error(kinked.curve) == 0


@pytest.mark.parametrize("people", ["beta", "steep beta"], indirect=True)
@pytest.mark.parametrize("bits", [6, 18])
def test_the_area_bounds_the_distance_from_the_true_squares_of_a_beta(people, bits):
    pair = Kernel.of(Chain(people.modelled(bits), fmpq(0))).groups[0].bliss
    steps = (np.arange(200) + 0.5) / 200
    for near, square in ((pair.below, lambda g: g**2), (pair.above, lambda g: (1 - g) ** 2)):
        area = 0
        for left, width, piece in near.cells():
            t = steps * float(width)
            values = np.polyval([float(c) for c in piece.coeffs()][::-1], t)
            area += np.abs(values - square(people.float_cdf(float(left) + t))).mean() * float(width)
        assert area <= float(pair.area) <= min(100 * area, 16 * 2.0**-bits)


@pytest.mark.parametrize("people", ["steep beta"], indirect=True)
def test_the_error_covers_what_a_rough_model_of_a_beta_does_to_the_drift(people, encloses):
    """For h(x) = x, (Kh - h)/(1 - lam) is E med(U, V, x) - x."""
    lam, identity = fmpq(1, 3), Piecewise.identity()
    kernel = Kernel.of(Chain(people.modelled(12), lam))
    found = transfer(identity, kernel, Piecewise.constant(0))

    def cdf(u):
        return mpmath.betainc(0.5, 0.7, 0, u, regularized=True)

    for x in (0, 0.25, 1):
        drift = mpmath.quad(lambda u: (1 - cdf(u)) ** 2, [x, 1]) - mpmath.quad(lambda u: cdf(u) ** 2, [0, x])
        encloses((found.at(rational(x)) / (1 - lam)).widened(kernel.error(identity)), float(drift), 5e-3, margin=1e-12)


@pytest.mark.parametrize("people", ["many atoms"], indirect=True)
@pytest.mark.parametrize(("noise", "most"), [(0, 4e-4), (0.01, 0.03)])
def test_the_ripple_bounds_how_far_the_integrals_of_stand_ins_stray(people, noise, most):
    pair = people.sides(fit_on(8, 3, noise))
    points, strays = sorted(people.breaks | {F(k, 64) for k in range(65)}), []
    for near, square in ((pair.below, lambda g: g**2), (pair.above, lambda g: (1 - g) ** 2)):
        running, area = near.antiderivative(), 0
        for a, b in pairwise(points):
            area += square(people.cdf(a)) * (b - a)
            strays.append(fraction(running.at(rational(b)).low) - area)
    # A constant is lost in differentiating, and it is at most the ripple too.
    assert max(map(abs, strays)) <= fraction(pair.ripple) * (2 if noise else 1)
    assert fraction(pair.ripple) <= min(2 * max(map(abs, strays)), most)


@pytest.mark.parametrize("people", ["many atoms"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(2, 3), F(999, 1000)], ids=str)
@pytest.mark.parametrize(("noise", "width"), [(0, 0.01), (0.01, 0.6)])
def test_the_error_covers_what_stand_ins_do_to_a_round(people, lam, noise, width, kinked, encloses):
    pair = people.sides(fit_on(8, 3, noise))
    found = exact_transfer(kinked.curve, Kernel.alone(pair, rational(lam)))
    for x in (F(k, 6) for k in range(7)):
        change = (found.at(rational(x)) - rational(kinked(x))) / rational(1 - lam)
        reference = (people.one_round(kinked, kinked.knots, x, lam) - kinked(x)) / (1 - lam)
        encloses(change.widened(Kernel.alone(pair, rational(lam)).error(kinked.curve)), reference, width)


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
def test_the_error_is_reached_by_the_worst_change_of_a_given_area(people, spline):
    """Mass is taken from A on the left of x and given to C on its right, where h has slope 3 throughout."""
    exact, h, x = people.sides(), spline((3, 0, 1)), F(1, 2)
    right = spline(("1/50", x, 0)).curve
    pair = Sides(exact.below + right - fmpq(1, 50), exact.above + right, fmpq(1, 100), fmpq(0), 0)
    found = exact_transfer(h.curve, Kernel.alone(pair, fmpq(0))).at(rational(x))
    assert fraction(found.low) - people.one_round(h, h.knots, x, F(0)) == fraction(
        Kernel.alone(pair, fmpq(0)).error(h.curve)
    )


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
@pytest.mark.parametrize("power", [1, 2], ids=["kinks", "bends"])
def test_the_error_is_nearly_reached_by_a_ripple_in_step_with_the_slope(people, power, spline):
    """The slope of h swings between -1 and 1 in each of 16 cells, and the error's antiderivative swings with it."""
    exact, cells, ripple = people.sides(), 16, F(1, 1000)
    signs = [(F(k, cells), (-1) ** k * (2 if k else 1)) for k in range(cells)]
    if power == 1:
        h = spline(*((sign, knot, 1) for knot, sign in signs))
        wave = spline(*((2 * cells * ripple * sign, knot, 0) for knot, sign in signs))
    else:
        h = spline((-1, 0, 1), *((cells * sign, knot, 2) for knot, sign in signs))
        steps = [(-1) ** k * 200 * cells * ripple for k in range(cells)]
        ends = [(-step, F(k, cells), 0) for k, step in enumerate(steps) if k]
        wave = spline(*ends, *((step, F(100 * k + 1, 100 * cells), 0) for k, step in enumerate(steps) if k))
    pair = Sides(exact.below + wave.curve * 0, exact.above + wave.curve, fmpq(0), rational(ripple), 0)
    found = exact_transfer(h.curve, Kernel.alone(pair, fmpq(0))).at(fmpq(0))
    moved = abs(fraction(found.low) - people.one_round(h, h.knots, F(0), F(0)))
    assert moved <= fraction(Kernel.alone(pair, fmpq(0)).error(h.curve)) <= moved * F(3, 2)
