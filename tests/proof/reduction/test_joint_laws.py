"""Closed forms where people have their own strengths, against references that share no code with them."""

import random
from itertools import pairwise, product

import pytest
import sympy
from sympy import Rational

from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.evaluation.api import evaluate
from anchorproofs.symbolic.derivation import derive

x, z, t, q, w, lam, lam1, lam2 = sympy.symbols("x z t q w lam lam1 lam2")
HALF = Rational(1, 2)
TWO, UNIFORMS = "atoms(0: 1 - q @ lam1, 1: q @ lam2)", "mix(1: uniform @ lam1, 1: uniform @ lam2)"
THREE = "atoms(0: 2 @ lam, 1/3: 1 @ lam1, 1: 1 @ lam2)"
# The bliss points are symmetric, and the joint law is not.
LOPSIDED = "mix(1: uniform(0, 1/2) @ 0, 1: uniform(1/2, 1) @ 0.9)"
# Each person's bliss point, weight and strength.
PEOPLE = {
    TWO: [(0, 1 - q, lam1), (1, q, lam2)],
    THREE: [(0, HALF, lam), (Rational(1, 3), HALF / 2, lam1), (1, HALF / 2, lam2)],
    "mix(1: atoms(0: 1, 1: 3) @ lam1, 1: atoms(0: 1))": [(0, HALF / 4, lam1), (1, 3 * HALF / 4, lam1), (0, HALF, lam)],
}
# Each group's CDF on [0, 1], weight and strength.
DENSITIES = {
    UNIFORMS: [(z, HALF, lam1), (z, HALF, lam2)],
    "mix(w: uniform @ lam1, 1 - w: beta(2, 2) @ lam2)": [(z, w, lam1), (3 * z**2 - 2 * z**3, 1 - w, lam2)],
}


def cases(seed, count=12):
    """Every other case is on a coarse grid, so that ties and edges come up."""
    draw = random.Random(seed)
    for size in (3, 97) * (count // 2):
        strengths = {name: Rational(draw.randrange(size), size) for name in (lam, lam1, lam2)}
        yield strengths | {name: Rational(draw.randint(0, size), size) for name in (x, q, w)}


def at(rows, values):
    return [[sympy.sympify(entry).subs(values) for entry in row] for row in rows]


def enumerated(people, start, power=1, rounds=1):
    if rounds == 0:
        return start**power
    return sum(
        p * r * enumerated(people, sorted([u + a * (start - u), v + c * (start - v), start])[1], power, rounds - 1)
        for (u, p, a), (v, r, c) in product(people, repeat=2)
    )


def integrated(groups, start, power):
    """The outcome is below z < start if both stances are, and above z > start if both are."""
    ends = sorted({start, *(own * start + (1 - own) * end for _, _, own in groups for end in (0, 1))})
    result = start**power
    for low, high in pairwise(ends):
        below = 0
        for cdf, weight, own in groups:
            bliss = (z - own * start) / (1 - own)
            middle = bliss.subs(z, (low + high) / 2)
            below += weight * cdf.subs(z, 0 if middle < 0 else 1 if middle > 1 else bliss)
        tail = -(below**2) if high <= start else (1 - below) ** 2
        primitive = sympy.Poly(power * z ** (power - 1) * tail, z).integrate()
        result += primitive(high) - primitive(low)
    return result


@pytest.mark.exhaustive
@pytest.mark.parametrize("power", [1, 2, 3])
@pytest.mark.parametrize("population", PEOPLE)
def test_a_moment_after_one_round_agrees_with_enumeration(population, power):
    form = derive(f"E[X(1, x)^{power}]", population=population).sympy
    for values in cases(population):
        assert form.subs(values) == enumerated(at(PEOPLE[population], values), values[x], power), values


@pytest.mark.exhaustive
@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("population", DENSITIES)
def test_a_moment_after_one_round_agrees_with_integration(population, power):
    form = derive(f"E[X(1, x)^{power}]", population=population).sympy
    for values in cases(population, 8):
        assert form.subs(values) == integrated(at(DENSITIES[population], values), values[x], power), values


def test_ordering_the_strengths_leaves_one_formula():
    form = derive("E[X(1, x)] - x", population=UNIFORMS, assume=["lam1 <= lam2"]).sympy
    values = {lam1: Rational(1, 5), lam2: Rational(6, 7), x: Rational(1, 9)}
    assert not form.has(sympy.Piecewise)
    assert form.subs(values) == integrated(at(DENSITIES[UNIFORMS], values), values[x], 1) - values[x]
    slope = derive("E[X(1, x)] - x", population=UNIFORMS, assume=["lam1 <= lam2"], slope="x").sympy
    assert sympy.cancel(slope - form.diff(x)) == 0


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", PEOPLE)
def test_theta_is_where_the_enumerated_drift_vanishes(population):
    form = derive("theta", population=population).sympy
    for values in cases(population):
        theta = form.subs(values)
        assert enumerated(at(PEOPLE[population], values), theta) == theta, values


@pytest.mark.exhaustive
@pytest.mark.parametrize("power", [1, 2])
def test_the_moments_of_two_atoms_are_solved_for_every_time(power):
    form = derive(f"E[X(t, x)^{power}]", population=TWO).sympy
    for values, rounds in product(cases("time"), (0, 3)):
        assert form.subs(t, rounds).subs(values) == enumerated(at(PEOPLE[TWO], values), values[x], power, rounds)


def test_two_atoms_have_exact_stationary_values():
    expected = {"distortion": "21/13", "E[O]": "4/13", "E[O^2]": "16/79"}
    assert {e: str(derive(e, population="atoms(0: 3 @ 0.75, 1: 1 @ 0)")) for e in expected} == expected
    forms = {e: derive(e, population=TWO).sympy for e in expected}
    values = {q: Rational(1, 4), lam1: Rational(3, 4), lam2: 0}
    assert {e: str(form.subs(values)) for e, form in forms.items()} == expected


def test_theta_depends_on_the_strengths_even_if_they_are_independent():
    law = "atoms(0: 3/4, 1/8: 1/5, 1: 1/20)"
    found = [str(derive(e, population=f"mix(1: {law} @ 0, 3: {law} @ 0.9)")) for e in ("theta", "theta(0)")]
    assert found == ["121/6250", "2/125"]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "expression",
    [
        "theta",
        "E[X(2, x)]",
        "P[X(1, x) <= 1/4]",
        "E[X(1, x)*X(1, x, 1/2)]",
        "E[abs(X(1, x) - X(1, 3/4))]",
        "E[lam_U*X(1, U)]",
        "E[step(x, U, V) | lam_U < lam_V]",
        "density(X(1, x), 0.37)",
        "lam_max - lam_min",
    ],
)
@pytest.mark.parametrize("population", [LOPSIDED, "mix(1: atoms(0: 1, 1: 2) @ 1/4, 2: beta(2, 1) @ 2/3)"])
def test_a_closed_form_lies_in_the_engines_enclosure(expression, population):
    exact = sympy.N(derive(expression, population=population, values={"x": "1/3"}).sympy, 40)
    found = evaluate(expression, population=population, values={"x": "1/3"})
    # Forty digits stand for the interval that they round.
    assert Rational(found.low) - Rational(1, 10**35) <= exact <= Rational(found.high) + Rational(1, 10**35)


def test_symmetric_bliss_points_are_not_a_symmetric_population():
    assert str(derive("E[O(1/2)]", population=LOPSIDED)) == str(derive("E[O]", population=UNIFORMS)) == "1/2"
    assert derive("theta", population=LOPSIDED).sympy < HALF
    with pytest.raises(Unsupported, match="does not close"):
        derive("E[O]", population=LOPSIDED)
    with pytest.raises(Unsupported, match="each strength"):
        derive("E[(O - 1/2)^2]", population=LOPSIDED, bounds=True)


@pytest.mark.exhaustive
def test_the_bounds_on_the_spread_hold_the_engines_value():
    parts = derive("E[(O - 1/2)^2]", population=UNIFORMS, bounds=True).parts
    for first, second in (("0", "0.9"), ("0.5", "0.25"), ("0.5", "0.5")):
        found = evaluate("E[(O - 1/2)^2]", population=UNIFORMS, values={"lam1": first, "lam2": second})
        low, high = (parts[end].sympy.subs({lam1: first, lam2: second}) for end in ("lower", "upper"))
        assert low < Rational(found.low) <= Rational(found.high) < high < 2 * low


def test_a_group_with_no_one_in_it_has_no_say_in_the_extremes():
    form = derive("lam_max - lam_min", population=TWO).sympy
    assert [form.subs({lam1: 0, lam2: HALF, q: share}) for share in (0, HALF, 1)] == [0, HALF, 0]


def test_a_strength_out_of_range_makes_no_population():
    assert str(derive("E[O]", population="atoms(0: 1 @ 0, 1: 1 @ c)", values={"c": "1/2"})) == "1/3"
    with pytest.raises(Undefined, match="anchoring strength"):
        derive("E[O]", population="atoms(0: 1 @ 0, 1: 1 @ c)", values={"c": "1"})


@pytest.mark.parametrize("family", ["mixed", "independent"])
def test_for_a_family_only_what_reads_the_bliss_points_has_a_formula(family):
    for expression in ("E[X(1, x)]", "E[X(t, x)]", "distortion", "theta + 1", "lam_min", "P[O <= z]"):
        with pytest.raises(Unsupported, match="given by groups"):
            derive(expression, population=family)
    assert derive("E[X(1, x, lam)]", population=family) == derive("E[X(1, x)]")
    assert str(derive("2*theta(0)", population=family)) == "2*theta_G"
