"""The float model where people have their own strengths, against known values and a plain simulation of the rule."""

from itertools import product

import numpy as np
import pytest

from anchorproofs.chains.update import Rule
from anchorproofs.estimates.float_model import Batch, FloatModel, Unmodelled
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population

VALUES = {"x": "0.3", "y": "0.7", "t": "4", "mu": "atoms(0.2: 1, 0.9: 2)"}
# Each person's weight, the ends of their block, and their strength.
CROWDS = {
    "atoms": [(3, 0, 0, 0.8), (1, 0, 0, 0.1), (2, 0.5, 0.5, 0), (3, 1, 1, 0.5)],
    "blocks that overlap": [(2, 0, 0.6, 0.9), (1, 0.4, 1, 0.2), (1, 0.5, 0.5, 0)],
}
SAMPLES = 400_000


def modelled(expression, population, people=2):
    case = Case.of(parse_population(population), VALUES)
    model = FloatModel(Batch.of_one(case.population, case.numbers, case.laws), rule=Rule(people))
    with np.errstate(all="ignore"):
        return model.fold(parse_expression(expression, is_grouped=True))[0]


def text_of(crowd):
    laws = (f"uniform({low}, {high})" if low < high else f"atoms({low}: 1)" for _, low, high, _ in crowd)
    return f"mix({', '.join(f'{row[0]}: {law} @ {row[3]}' for row, law in zip(crowd, laws, strict=True))})"


class Simulation:
    def __init__(self, crowd, people):
        self.crowd, self.people, self.random = np.array(crowd, dtype=float), people, np.random.default_rng(0)

    def person(self):
        weights = self.crowd[:, 0] / self.crowd[:, 0].sum()
        _, low, high, lam = self.crowd[self.random.choice(len(weights), SAMPLES, p=weights)].T
        return self.random.uniform(low, high), lam

    def after(self, rounds, *starts, everyone=None):
        """Chains from each start, which meet the same people. `everyone` maps a chain to the strength that all have."""
        outcomes = [start + np.zeros(SAMPLES) for start in starts]
        for _ in range(rounds):
            people = [self.person() for _ in range(self.people)]
            for k, x in enumerate(outcomes):
                stances = [u + (everyone or {}).get(k, lam) * (x - u) for u, lam in people]
                outcomes[k] = np.sort([x, *stances], axis=0)[self.people // 2]
        return outcomes

    def from_a_person(self, rounds):
        u, lam = self.person()
        return lam * self.after(rounds, u)[0]


SIMULATED = {
    "E[U*lam_U]": lambda s: np.prod(s.person(), axis=0),
    "E[max(lam_U, lam_V)]": lambda s: np.maximum(s.person()[1], s.person()[1]),
    "E[step(x, U, V)^2]": lambda s: Simulation(s.crowd, 2).after(1, 0.3)[0] ** 2,
    "E[X(1, y)^2]": lambda s: s.after(1, 0.7)[0] ** 2,
    "E[X(2, x)^2]": lambda s: s.after(2, 0.3)[0] ** 2,
    "E[(X(1, y) - X(1, x))^2]": lambda s: np.subtract(*s.after(1, 0.7, 0.3)) ** 2,
    "E[abs(X(1, y) - X(1, y, 1/2))]": lambda s: np.abs(np.subtract(*s.after(1, 0.7, 0.7, everyone={1: 0.5}))),
    "E[abs(X(t, 1) - X(t, x))]": lambda s: np.subtract(*s.after(4, 1, 0.3)),
    "E[X(t, 1, 0)]": lambda s: s.after(4, 1, everyone={0: 0})[0],
    "E[lam_U*X(t, U)]": lambda s: s.from_a_person(4),
    "E[lam_U*X(1, U)]": lambda s: s.from_a_person(1),
}


@pytest.mark.exhaustive
@pytest.mark.parametrize(("crowd", "people"), [*product(CROWDS, (2, 4)), ("atoms", 10)])
@pytest.mark.parametrize("expression", SIMULATED)
def test_the_model_agrees_with_a_simulation(expression, crowd, people):
    """Within four standard errors, or the half of a percent that the model is good to."""
    sample = SIMULATED[expression](Simulation(CROWDS[crowd], people))
    expected = pytest.approx(sample.mean(), rel=5e-3, abs=4 * sample.std() / SAMPLES**0.5)
    assert modelled(expression, text_of(CROWDS[crowd]), people) == expected


@pytest.mark.parametrize(
    ("population", "expected", "error"),
    [
        ("mix(1: uniform @ 0, 1: uniform @ 0.9)", (1.089916339454, 1 / 2, 0.272479084864), 1e-3),
        ("mix(3: beta(2, 5) @ 0.9, 2: beta(5, 2) @ 0.2)", (1.149225916982, 0.584688443663, 0.350568254707), 2e-3),
        ("atoms(0: 3 @ 0.8, 1/2: 2 @ 0, 1: 3 @ 0.5)", (1.0803434, 0.5814800, 0.3618679), 1e-3),
        ("atoms(0: 3 @ 0.75, 1: 1 @ 0)", (21 / 13, 4 / 13, 16 / 79), 1e-11),
    ],
)
def test_stationary_means_are_those_of_collocation(population, expected, error):
    found = [modelled(expression, population) for expression in ("distortion", "E[O]", "E[O^2]")]
    assert found == pytest.approx(expected, rel=error)


def test_theta_depends_on_strengths_that_are_independent_of_the_bliss_points():
    law = "atoms(0: 15, 1/8: 4, 1: 1)"
    found = [modelled(one, f"mix(1: {law} @ 0, 3: {law} @ 0.9)") for one in ("theta", "theta(0)", "lam_min", "lam_max")]
    assert found == pytest.approx([121 / 6250, 2 / 125, 0, 0.9], rel=1e-9)


@pytest.mark.parametrize(
    "population",
    [*map(text_of, CROWDS.values()), "atoms(0: 1000 @ 0.999999, 0.001: 1 @ 0, 0.9: 5 @ 0.9999, 1: 1 @ 0.1)"],
)
@pytest.mark.parametrize("people", [2, 4, 10])
def test_theta_is_the_zero_of_the_drift_however_its_slope_varies(population, people):
    assert modelled("E[X(1, theta - 1/10^7) - theta + 1/10^7]", population, people) > 0
    assert modelled("E[X(1, theta + 1/10^7) - theta - 1/10^7]", population, people) < 0


def test_another_law_has_no_strengths():
    assert modelled("under(mu, E[U] + theta(0))", text_of(CROWDS["atoms"])) == pytest.approx(2 / 3 + 0.76)


def test_a_long_chain_forgets_the_strength_of_the_person_that_it_started_from():
    with pytest.raises(Unmodelled):
        modelled("E[(lam_U - X(t, U))^2]", text_of(CROWDS["atoms"]))
