import subprocess
import sys

import pytest

CLAIMS = """
from anchorproofs import claim

true = claim("x^2 <= x", name="Lemma 1.1")
claim("distortion <= 1.1", name="Lemma 1.2", population="discrete")
for k in (1, 2):
    claim(f"x <= {k}", name="Lemma 1.3", uses=true)
"""


@pytest.fixture
def run(pytester, command, monkeypatch):
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    return lambda *arguments: pytester.runpytest_subprocess("--claim-cases=10", *arguments)


def test_claims_in_any_file_are_tests_and_a_failure_shows_the_case(pytester, run):
    pytester.makepyfile(lemmas=CLAIMS, test_other="from lemmas import true\ndef test_name(): assert true.name")
    result = run("-n", "2")
    result.assert_outcomes(passed=4, failed=1)
    result.stdout.re_match_lines(
        [r".*simplest +atoms\(0: [12]/3, 1: [12]/3\), lam = 0", ".*left +6/5", ".*right +11/10"]
    )


def test_a_claim_is_picked_by_its_number_and_collected_once(pytester, run):
    pytester.makepyfile(test_lemmas=CLAIMS)
    run("test_lemmas.py", "-k", "1.1").assert_outcomes(passed=1, deselected=3)


def test_a_claim_that_hangs_does_not_pass(pytester, run):
    pytester.makepyfile(slow="import time\nfrom anchorproofs import claim\n@claim\ndef hangs(): time.sleep(999)")
    result = run("--claim-timeout=1")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*did not finish in 1 seconds*"])


def test_a_claim_that_is_undecided_or_misspelt_does_not_pass(pytester, run):
    pytester.makepyfile(
        vacuous="import anchorproofs\nanchorproofs.claim('x <= 1', assume='x > 1')",
        misspelt="from anchorproofs import claim\nclaim('x <= ')",
    )
    result = run("--continue-on-collection-errors")
    result.assert_outcomes(failed=1, errors=1)
    result.stdout.fnmatch_lines(["*ends too early*", "*no case met the assumptions*"])


@pytest.mark.parametrize("words", [["pytest"], ["anchorproofs", "--help"]])
def test_nothing_heavy_loads_until_it_is_needed(tmp_path, command, words):
    (tmp_path / "test_plain.py").write_text("def test_sum(): assert 1 + 1 == 2")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", *words], cwd=tmp_path, env=command[1], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "anchorproofs" in loaded
    assert not loaded & {"sympy", "scipy", "matplotlib", "z3", "flint"}
