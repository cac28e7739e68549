"""W1 between stationary laws, covariances and tails, against a plain grid that is written from the update rule."""

from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from anchorproofs import evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.evaluation.api import read_expression
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.together import in_one_piece
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population

ATOMS, WEIGHTS, POPULATION = (0.125, 0.5, 0.875), (0.3, 0.2, 0.5), "atoms(1/8: 3, 1/2: 2, 7/8: 5)"
CELLS = 2**14
POINTS = np.linspace(0, 1, CELLS + 1)


@cache
def kernel(lam):
    """Each move is shared between its two nearest points, in the way that keeps its mean."""
    matrix = 0
    for (u, p), (v, q) in product(zip(ATOMS, WEIGHTS, strict=True), repeat=2):
        place = CELLS * (lam * POINTS + (1 - lam) * np.clip(POINTS, min(u, v), max(u, v)))
        left = np.minimum(place.astype(int), CELLS - 1)
        for target, share in ((left, left + 1 - place), (left + 1, place - left)):
            matrix = matrix + csr_array((p * q * share, (np.arange(CELLS + 1), target)), shape=(CELLS + 1,) * 2)
    return matrix


def law_after(rounds, x, lam):
    law = (x == POINTS).astype(float)
    for _ in range(rounds):
        law = law @ kernel(lam)
    return law


def covariance(law, rounds, lam):
    later = POINTS
    for _ in range(rounds):
        later = kernel(lam) @ later
    return law @ (POINTS * later) - (law @ POINTS) * (law @ later)


def assert_encloses(text, reference, width, margin, population=POPULATION):
    found = evaluate(text, population=population, width=width)
    assert found.width <= width and found.low - margin <= reference <= found.high + margin


@pytest.mark.exhaustive
@pytest.mark.parametrize(("first", "second"), [(0.9, 0.25), (0.6, 0.59)])
def test_w1_between_stationary_laws_reaches_four_places(first, second):
    reference = np.abs(np.cumsum(law_after(400, 0.5, first) - law_after(400, 0.5, second))).sum() / CELLS
    assert_encloses(f"W1(O({first}), O({second}))", reference, 1e-4, 1e-5)


def test_w1_to_an_image_of_the_stationary_law_is_exact_where_that_law_is_uniform():
    assert_encloses("W1(O(1/2), 3/4 - O(1/2)/2)", Fraction(1, 8), 1e-9, 0, "atoms(0: 1, 1: 1)")


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("text", "past", "x"),
    [("Cov(O(0.7), X(9, O(0.7), 0.7))", 200, 0.5), ("Cov(X(8, 1/16, 0.7), X(9, X(8, 1/16, 0.7), 0.7))", 8, 1 / 16)],
)
def test_a_covariance_along_the_chain_reaches_six_places(text, past, x):
    assert_encloses(text, covariance(law_after(past, x, 0.7), 9, 0.7), 1e-6, 1e-8)


def test_the_mean_of_a_product_along_the_chain_reaches_six_places():
    law = law_after(100, 0.5, 0.5)
    assert_encloses("E[X(9, O(1/2), 1/2)*O(1/2)]", covariance(law, 9, 0.5) + (law @ POINTS) ** 2, 1e-6, 1e-8)


@pytest.mark.exhaustive
def test_a_probability_that_no_certificate_narrows_is_read_from_a_near_law():
    case = Case.of(parse_population(POPULATION), {"lam": "0.97"})
    found = Evaluator(case, Effort(1e-7, 4_000)).value(parse_expression("P[O <= 0.61]"))
    assert float(found.width) < 2e-3
    assert float(found.low) - 3e-4 < law_after(1_000, 0.5, 0.97)[POINTS <= 0.61].sum() < float(found.high) + 3e-4


def test_a_tiny_covariance_keeps_its_sign_and_its_scale():
    found = evaluate("Cov(O(1/2), X(80, O(1/2), 1/2))", population=POPULATION, width=1e-3)
    assert 0 < found.low < found.high < 0.75**80 / 4


def test_a_product_of_two_times_is_averaged_given_the_earlier():
    # Given X(1, 0), the mean of the next outcome is X(1, 0) + (1 - lam) b(X(1, 0)).
    text = "E[X(1, 0)*X(2, 0)] - E[X(1, 0)^2 + (1 - lam)*X(1, 0)*b(X(1, 0))]"
    assert evaluate(text, population="beta(2, 1)", values={"lam": "1/3"}).exact == "0"


def test_a_covariance_after_no_rounds_is_the_variance_itself():
    assert evaluate("Cov(O, X(0, O)) - Var[O]", population=POPULATION, values={"lam": "0.99"}, width=1).exact == "0"


def test_a_far_tail_is_known_to_be_tiny():
    tail = evaluate("P[abs(O - theta) >= 1/4]", population="beta(0.5, 0.7)", values={"lam": "0.9999"}, width=1e-3)
    assert tail.high < 1e-17


@pytest.mark.parametrize(
    ("population", "is_symmetric"),
    [
        ("mix(1: beta(2.5, 5), 1: beta(5, 2.5), 1: atoms(0.1: 1, 0.9: 1))", True),
        ("mix(1: uniform(0, 0.3), 1: uniform(0.7, 1))", True),
        ("mix(1: uniform(0, 0.3), 1: uniform(0.6, 1))", False),
        ("atoms(0: 1, 0.4: 1, 0.6: 1.01, 1: 1)", False),
        # The bliss points are symmetric, and the groups are not.
        ("mix(1: uniform(0, 1/2) @ 0.1, 1: uniform(1/2, 1) @ 0.6)", False),
    ],
)
def test_the_mean_is_exactly_a_half_only_if_every_group_is_symmetric(population, is_symmetric):
    mean = evaluate("E[O]", population=population, values={"lam": "1/2"}, width=1e-4)
    assert (mean.exact == "1/2") if is_symmetric else (0.5 not in mean)


def test_a_chain_from_beyond_the_support_is_compared_by_its_mean():
    text = "W1(X(4, mu), O) - (E[O] - E[X(4, mu)])"
    values = {"lam": "1/2", "mu": "uniform(0, 1/8)"}
    assert evaluate(text, population=POPULATION, values=values, width=1e-3).exact == "0"
    assert evaluate(text, population=POPULATION, values=values | {"mu": "uniform"}, width=1e-2).exact is None


@pytest.mark.parametrize("distance", ["W1(O, 1 - O)", "W1(X(9, 3/4), 1 - X(9, 1/4))"])
def test_a_mirrored_outcome_has_the_same_law_only_in_a_symmetric_chain(distance):
    def at_a_glance(population):
        sequent, case = read_expression(distance, population)
        return Evaluator(case, Effort(1e-3, 300)).value(sequent.tree)

    assert at_a_glance("atoms(0: 1 @ 0.5, 1/2: 1 @ 0, 1: 1 @ 0.5)").sign() == 0
    assert at_a_glance("atoms(0: 1 @ 0.5, 1/2: 1 @ 0, 1: 1 @ 0)").sign() == 1


def test_probabilities_of_one_outcome_are_enclosed_in_one_piece():
    sequent, case = read_expression("P[O <= 0.3] + P[O < 0.7]", "atoms(0: 1, 1/2: 1, 1: 1)", {"lam": "0.7"})
    assert in_one_piece(sequent.tree, Evaluator(case, Effort(1e-3, 300))) == 1
