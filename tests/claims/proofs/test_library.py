"""The paper's proofs. One that is written out fails its own claim if it breaks, so these tests are for the rest."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from anchorproofs.claims import catalog
from anchorproofs.claims.departures import departures
from anchorproofs.claims.examination import examine
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.library import attempt_part
from anchorproofs.claims.proofs.proving import Attempt, put_to_cases
from anchorproofs.verdicts.conjecture import conjectures

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"
NOT_PROVED = ("Theorem A.2", "The spread falls", "Conjecture")


def parts(claim):
    is_about_the_rules = not {"trees", "two populations"} & {*departures(part.conjecture for part in claim.parts)}
    is_within_reach = is_about_the_rules and claim.expect == "holds" and not claim.name.startswith(NOT_PROVED)
    return list(enumerate(claim.parts)) if is_within_reach else []


@pytest.mark.exhaustive
def test_a_fair_coin_is_proved_to_attain_the_conjectured_spread():
    conjecture = next(one for one in catalog.paper_claims() if one.name == "Conjecture: the sharp spread")
    assert conjecture.parts[1].conjecture.prove().status == "proved"


@pytest.mark.exhaustive
def test_each_part_with_no_written_proof_is_proved():
    for claim in catalog.load(catalog.checks_files([])):
        for index, part in parts(claim):
            if not part.proof and part.conjecture.prove().status != "proved":
                found = attempt_part(claim, index)
                assert found.theorems and not found.stopped, (claim.name, part.name)
    # These two lean on the longest proofs, which this process has now been through.
    for lemma in ("distortion <= 1.21", "E[(O - theta)^2] <= (1 - lam)/2"):
        assert examine(conjectures(lemma)[1][0], Plan(10, tightness=False)).result.verdict == "proved"


@pytest.mark.exhaustive
def test_each_written_step_passes_some_cases():
    """The steps about other chains cost minutes here. The report puts them to fewer cases."""
    claims = [claim for claim in catalog.load(catalog.checks_files([])) if not claim.has_own_strengths]
    written = [part for claim in claims for _, part in parts(claim) if part.conjecture.scope.rule.people == 2]
    steps = [step for part in written for step in put_to_cases(part, Attempt(), "0", Plan().limit)]
    assert len(steps) == sum(len(list(part.numbered())) for part in written) > 80
    assert [one.statement for one in steps if one.counterexample or not one.cases.decided + one.cases.tight] == []


def benchmark(name, *options):
    done = subprocess.run([sys.executable, BENCHMARKS / name, *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()[-1].split()


@pytest.mark.exhaustive
def test_no_mutant_of_some_theorems_is_proved():
    proved, _, tried, *_ = benchmark("false_lemmas.py", "Theorem 4.2", "Lemma 3.5", "Corollary A.3")
    assert int(proved) == 0 and int(tried) >= 8


@pytest.mark.exhaustive
def test_a_theorem_is_not_proved_in_a_chain_where_it_is_false():
    proved, _, tried, *_ = benchmark("false_lemmas.py", "--other-chains", "Lemma 4.3", "Lemma 3.3", "Lemma 3.5")
    assert int(proved) == 0 and int(tried) >= 2


@pytest.mark.exhaustive
def test_cvc5_confirms_a_proof(tmp_path):
    confirmed, *rest = benchmark("recheck.py", "Corollary A.3", "Overlap identity", "--out", tmp_path)
    assert int(confirmed) > 10 and rest == ["confirmed,", "0", "disputed,", "0", "unfinished"]


@pytest.mark.parametrize(("relation", "opinion"), [("<", "confirmed"), ("<=", "disputed")])
def test_cvc5_disputes_what_is_no_contradiction(monkeypatch, relation, opinion):
    monkeypatch.syspath_prepend(BENCHMARKS)
    question = f"(declare-const s0 Real)\n(assert ({relation} (* s0 s0) 0.0))"
    assert import_module("second_solver").second_opinion(question, 100) == opinion
