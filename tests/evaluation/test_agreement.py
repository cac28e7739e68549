"""Enclosures of one quantity, by different routes and at different efforts, always intersect."""

import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings

from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Undefined
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.search.cases.strategies import cases

EFFORTS = (Effort(1e-2, 30), Effort(1e-5, 1_000))
# Each group is one quantity. Its members go through the certificate, the grid, the iterates or the integrals.
ROUTES = {
    "the stationary mean": ["E[O]", "integral(P[O > r], r, 0, 1)", "E[O + b(O)]"],
    "the stationary cost": ["E[SC(O)]", "E[|O - U|]", "integral(G(r)*P[O > r] + (1 - G(r))*P[O <= r], r, 0, 1)"],
    "one round": ["E[X(1, x)]", "x + (1 - lam)*b(x)", "1 - W1(X(1, x), 1)", "E[step(x, U, V)]"],
    "three rounds": ["E[X(3, x)]", "integral(P[X(3, x) > r], r, 0, 1)", "E[X(2, x) + (1 - lam)*b(X(2, x))]"],
    "the coupling": ["E[|X(3, 1) - X(3, 0)|]", "integral(P[X(3, 0) <= r] - P[X(3, 1) <= r], r, 0, 1)"],
    "the worst start": ["d_mix(4)", "max(E[X(4, 1)] - E[O], E[O] - E[X(4, 0)])"],
}


@pytest.mark.exhaustive
@pytest.mark.parametrize("quantity", ROUTES)
@settings(max_examples=20)
@given(cases("any", ("lam", "x")))
def test_routes_intersect(quantity, case):
    try:
        found = [Evaluator(case, effort).value(parse_expression(e)) for e in ROUTES[quantity] for effort in EFFORTS]
    except Undefined:
        pytest.fail("every one of these quantities is defined")
    assert max(value.low for value in found) <= min(value.high for value in found)
    assert float(min(value.width for value in found)) < 1e-2


@pytest.mark.exhaustive
@settings(max_examples=15)
@given(cases("any", ("lam", "x")))
def test_no_start_is_further_from_stationarity_than_the_supremum(case):
    evaluator = Evaluator(case, Effort(1e-4, 1_000))
    area = "integral(|P[X(2, x) <= r] - P[O <= r]|, r, 0, 1)"
    assert evaluator.value(parse_expression(area)).low <= evaluator.value(parse_expression("d_mix(2)")).high


def soak(*options):
    script = Path(__file__).parents[2] / "benchmarks" / "soak.py"
    words = [sys.executable, script, *options, "--workers", "1", "--ranges", "0", "--certificates", "0", "--no-tests"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.exhaustive
def test_a_slice_of_the_soak_has_no_miss():
    printed = soak("--cases", "60", "--statements", "0")
    assert all(route in printed for route in ("exact", "mpmath", "finer"))


@pytest.mark.exhaustive
def test_a_slice_of_the_soak_on_the_other_chains_has_no_fault():
    chains = ("schedule", "under", "rule", "tree")
    printed = soak("--cases", "20", "--statements", "8", "--chains", *chains)
    assert [chain for chain in chains if f"{chain}: a list agrees" not in printed] == []


@pytest.mark.exhaustive
def test_a_slice_of_the_soak_with_own_strengths_has_no_fault():
    printed = soak("--cases", "30", "--statements", "80", "--grouped")
    made = ("exact", "finer", "two efforts", "brute force", "a rewriting", "the float model")
    assert [comparison for comparison in made if comparison not in printed] == []


@pytest.mark.exhaustive
def test_a_slice_of_the_generated_statements_has_no_crash_and_no_disagreement():
    printed = soak("--cases", "0", "--statements", "300", "--chains", "paper")
    made = ("two efforts", "brute force", "a rewriting", "derive", "a refutation", "a proof", "by the rules", "check")
    assert [comparison for comparison in made if comparison not in printed] == []
