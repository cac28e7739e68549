import os
import subprocess
import sys

import pytest

from anchorproofs.language.parser import parse_statement
from anchorproofs.proof.prover import prove
from anchorproofs.symbolic import child

STATEMENT = parse_statement("step(x, u, v) <= 1")


def child_id():
    return child.call("os", "getpid", seconds=300)


def test_one_child_serves_call_after_call():
    assert child_id() == child_id() != os.getpid()


def test_work_that_never_ends_is_killed_and_the_next_proof_goes_through(wrong_rules):
    before = child_id()
    proof = prove(STATEMENT, rule=wrong_rules.Endless(), seconds=0.3)
    assert (proof.status, proof.method) == ("unknown", "the limit of 0.3 seconds was reached")
    assert prove(STATEMENT, seconds=300).status == "proved"
    assert child_id() != before


def test_a_child_that_dies_gives_no_verdict(wrong_rules):
    proof = prove(STATEMENT, rule=wrong_rules.Dying(), seconds=300)
    assert (proof.status, proof.method) == ("unknown", "the solver's process died")


def test_a_crash_is_an_error_and_never_a_verdict(wrong_rules):
    with pytest.raises(RuntimeError, match="a fault in the rule"):
        prove(STATEMENT, rule=wrong_rules.Raising(), seconds=300)


def test_a_busy_child_leaves_when_its_parent_dies():
    script = """
import os, threading
from anchorproofs.symbolic import child
child.call("os", "getpid", seconds=300)
threading.Timer(0.3, os._exit, [7]).start()
child.call("time", "sleep", 600, seconds=600)
"""
    # The child shares its parent's standard error, so the pipe closes only when both are gone.
    assert subprocess.run([sys.executable, "-c", script], stderr=subprocess.PIPE, timeout=300).returncode == 7
