"""Lemmas that fail only narrowly or only in a corner, and their true neighbours. The provers are not asked."""

import pytest

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.plan import Plan
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.proof.prover import Proof
from anchorproofs.search.worst.optimiser import _root
from anchorproofs.search.worst.worst_case import search
from anchorproofs.verdicts.conjecture import Conjecture, conjectures
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status

SPREAD = "E[(O - theta)^2]"
GAP = "E[|X(1, y) - X(1, x)|]"
# With three atoms or fewer this is at least 1/3.
TIES = "P[U == V]"
RHO = "(1 - lam_min)/(1 - lam_max)"

FALSE = {
    "sixth digit of the distortion": ["distortion <= 1.2071"],
    "seventh digit of the distortion": ["distortion <= 1.207106"],
    "sixth digit of a quarter": [f"{SPREAD} <= 0.249999*(1 - lam)"],
    "sixth digit of the variance bound": [f"{SPREAD} <= 0.999999*(1 - lam)/(1 + lam)*Var[U]"],
    "sixth digit of pi": ["distortion - 1 <= 0.141592*(1 - lam)", "uniform"],
    "sixth digit of the contraction": [f"{GAP} <= (0.999999 + lam)/2*|y - x|", "discrete"],
    "strict, at an irrational weight": ["distortion < (1 + sqrt(2))/2"],
    "strict, at two equal atoms": [f"{SPREAD} < (1 - lam)/4"],
    "strict, at one point": ["x*(1 - x)^2 < 4/27"],
    "strict, for two atoms": ["distortion(lam1) < distortion(lam2)", "discrete", "lam2 < lam1"],
    "four atoms": [f"distortion <= 1.17 + max({TIES} - 0.33, 0)*100", "discrete"],
    "four atoms, nearly equal in weight": [f"|{TIES} - 1/4| + |Var[U] - 5/36| >= 0.002", "discrete"],
    "lam above 0.95": ["distortion - 1 >= 0.0838*(1 - lam)", "uniform"],
    "lam above 0.99": [f"{SPREAD} <= 30*(1 - lam)^2"],
    "lam in a narrow window": ["|distortion - 1.04| >= 0.000001", "uniform"],
    "x on an atom": ["P[X(1, x) == x] == 2*G(x)*(1 - G(x))"],
    "z on x": ["P[X(1, x) <= z] == G((z - lam*x)/(1 - lam))^2", "continuous", "z <= x"],
    "two nearby strengths": ["distortion(lam2) - distortion(lam1) <= 0.23*(lam1 - lam2)", "uniform", "lam2 <= lam1"],
    "a dip between nearby strengths": [
        "lam1 - sqrt(|lam1 - 0.7| + 0.0001)/20 >= lam2 - sqrt(|lam2 - 0.7| + 0.0001)/20",
        "any",
        "lam2 <= lam1",
    ],
    "a narrow assumption": ["distortion <= 1.00007", "uniform", "0.999 <= lam <= 0.9991"],
    "a tiny weight": ["theta >= E[U]/100000", "discrete"],
    "many rounds": ["E[X(t, 1)] - 1/2 <= 20/(t + 1)", "atoms(0: 1, 1: 1)"],
    "a U-shaped density": [f"{SPREAD} <= 0.2499*(1 - lam)", "centered"],
    "narrow mirrored clusters": ["distortion <= 1.2065", "centered"],
    "narrow blocks": ["abs(theta - E[U]) <= 0.15", "continuous"],
    "two light atoms": ["E[abs(O(lam1) - theta)] <= 1.0001*E[abs(O(lam2) - theta)]", "discrete", "lam2 <= lam1"],
    "a ridge of three atoms": ["abs(E[O] - theta) <= 0.02213*sqrt(1 - lam)"],
    "the uniform law, among all": ["E[abs(U - V)] <= 1.1546*sqrt(Var[U])", "continuous"],
    "on an assumed mean": ["abs(theta - 1/2) <= 0.1035", "any", "E[U] == 1/2"],
    "at the end that an assumption sets": ["lam*E[abs(O - theta)] <= 0.12499", "any", "lam <= 1/2"],
    "a root of t beside a rate": ["E[X(t, 1) - X(t, 0)] >= ((1 + lam)/2)^t/20", "uniform"],
    "a rate, after thousands of rounds": ["d_mix(t) <= 50*exp(-0.513*(1 - lam)*t)", "atoms(0: 1, 1: 1)", "lam >= 0.95"],
    "a tail that is flat for hundreds of rounds": ["P[X(t, 0, 0.99) > 0.45] <= 0.6", "uniform"],
    "the same, under an assumption": ["P[X(t, 0) > 0.45] <= 0.6", "uniform", "lam >= 0.99"],
    "strict against 0, at a theta that is only enclosed": ["b(x) != 0", "beta(2.5, 5)"],
    "lam above 0.99999": ["E[abs(O - theta)] <= 100*(1 - lam)", "uniform"],
    "a tiny eps": ["t_mix(eps, 0) <= 1.4*log(1/eps) + 3", "atoms(0: 1, 1: 1)"],
    "strict, at an irrational theta": ["(x - theta)*b(x) < 0", "beta(3, 2)"],
    "strict, at a theta that is only enclosed": ["abs(E[X(1, x)] - theta) < abs(x - theta)", "beta(0.5, 0.7)"],
    "strict, at the median": ["SC(x) > SC(median)", "beta(2, 5)"],
    "strict, at the mean": ["E[(U - x)^2] > Var[U]", "beta(7, 12)"],
    "just before a step": ["eps*t_mix(eps) <= 1.2827", "discrete", "lam <= 1/2"],
    "a step of the mixing time": ["t_mix(eps, lam2) <= t_mix(eps, lam1)", "discrete", "lam2 <= lam1"],
    "sixth digit of the mixed distortion": [f"distortion <= 0.999999*(1 + sqrt(1 + {RHO}))/2", "mixed"],
    "strict, along a ridge of strengths and weights": [f"distortion < (1 + sqrt(1 + {RHO}))/2", "mixed"],
    "a constant distortion, up to a limit on the strengths": ["distortion <= 1.61803", "mixed", f"{RHO} <= 4"],
    "a constant distortion, on that limit": ["distortion <= 1.61803", "mixed", f"{RHO} == 4"],
    "sixth digit of the independent distortion": ["distortion <= 1.2071", "independent", "lam_max - lam_min >= 1/2"],
    "independent strengths that hurt": ["distortion <= 1.01*distortion(0)", "independent"],
    "a light group against a slow one": [f"{SPREAD} <= 100*Var[U]", "mixed"],
    "a distortion that needs thirteen nines": ["distortion <= 10^6", "mixed"],
    "every strength above 0.99999": ["E[abs(O - theta)] <= 100*(1 - lam_min)", "independent"],
    "a contraction by the mean strength": [f"{GAP} <= (1 + E[lam_U])/2*|y - x|", "independent"],
}
TRUE = {
    "the distortion": ["distortion <= 1.207107"],
    "the distortion, strictly": ["distortion < 1.2071068"],
    "no outcome beats a median": ["distortion >= 1", "discrete"],
    "a quarter": [f"{SPREAD} <= (1 - lam)/4"],
    "a quarter, strictly": [f"{SPREAD} < 0.250001*(1 - lam)"],
    "the variance bound": [f"{SPREAD} <= (1 - lam)/(1 + lam)*Var[U]", "discrete"],
    "pi": ["distortion - 1 <= 0.141593*(1 - lam)", "uniform"],
    "a twelfth": ["distortion - 1 >= (1 - lam)/12", "uniform"],
    "the contraction": [f"{GAP} <= (1 + lam)/2*|y - x|", "discrete"],
    "the gap keeps lam": [f"{GAP} >= lam*|y - x|", "discrete"],
    "one point": ["x*(1 - x)^2 <= 4/27"],
    "the atom of the kernel": ["P[X(1, x) == x] >= 2*G(x)*(1 - G(x))", "discrete"],
    "below x": ["P[X(1, x) <= z] == G((z - lam*x)/(1 - lam))^2", "discrete", "z < x"],
    "nearby strengths": ["distortion(lam2) - distortion(lam1) <= 0.3*(lam1 - lam2)", "uniform", "lam2 <= lam1"],
    "a narrow assumption": ["distortion <= 1.0000834", "uniform", "0.999 <= lam <= 0.9991"],
    "theta is inside": ["0 <= theta <= 1"],
    "the mean drift": ["E[b(O)] == 0", "atoms(0: 1, 1: 2)"],
    "a symmetric mean": ["E[O] == 1/2", "uniform"],
    "the cost is convex": ["SC((x + y)/2) <= (SC(x) + SC(y))/2", "discrete"],
    "the mean pair distance": ["E[|U - V|] <= 2*SC(median)", "discrete"],
    "two ends": ["E[X(t, 1)] - 1/2 >= lam^t/2", "atoms(0: 1, 1: 1)"],
    "strictly, between two strengths": ["distortion(lam1) < distortion(lam2)", "uniform", "lam2 < lam1"],
    "strictly, off theta": ["(x - theta)*b(x) < 0", "beta(3, 2)", "x != theta"],
    "a margin that shrinks and then settles": ["E[X(t, 1)] >= 0.499", "uniform"],
    "a margin that shrinks to nothing": ["E[abs(O - theta)] <= sqrt(1 - lam)*0.154", "uniform"],
    "a sum that would pass the language's limit": ["sum(lam^i, i, 0, n) <= 1/(1 - lam)"],
    "two sides that drift apart": ["2*t + 2 + x != t + 1"],
    "either side": ["x <= theta or b(x) < 0", "discrete"],
    "the mixed distortion": [f"distortion <= (1 + sqrt(1 + {RHO}))/2", "mixed"],
    "the independent distortion": ["distortion <= (1 + sqrt(2))/2", "independent"],
    "the contraction with own strengths": [f"{GAP} <= (1 + E[max(lam_U, lam_V)])/2*|y - x|", "mixed"],
}


def tried(plan, statement, population="any", *assume):
    domain = conjectures("0 == 0", described(population), assume)[1][0].scope
    conjecture = Conjecture(parse_statement(statement, is_grouped=domain.is_grouped), domain)
    evidence, seed = Evidence(conjecture, plan.cases, Proof("unknown", "not asked")), f"{plan.seed} {conjecture.text}"
    with METER.limited(plan.limit):
        search(evidence, seed, plan.budget, tightness=True)
    return evidence


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", FALSE)
def test_a_false_lemma_is_refuted(name):
    evidence = tried(Plan(), *FALSE[name])
    assert evidence.violations
    assert evidence.domain.admits(evidence.violations[0].case)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", TRUE)
def test_a_true_lemma_survives(name):
    evidence = tried(Plan(cases=40, budget=200), *TRUE[name])
    assert not evidence.violations
    assert not evidence.doubtful() and not evidence.likely_violation
    assert evidence.met >= 40
    assert evidence.statuses[Status.UNDECIDED] <= 0.05 * evidence.met


def test_a_jump_is_not_sought_between_two_tiny_values_of_one_sign():
    assert _root(parse_expression("(1 + x)/10^200"), Domain(), Case.of(None, {"x": "1/2"}), "x") is None
