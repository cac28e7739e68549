import os
import subprocess
import sys
from bisect import bisect_left

import pytest

from anchorproofs import check
from anchorproofs.errors import ProcessDied
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.proof import child
from anchorproofs.proof.prover import prove
from anchorproofs.verdicts.conjecture import Conjecture

STATEMENT = parse_statement("step(x, u, v) <= 1")


def child_id():
    return child.call("os", "getpid", work=0, seconds=300)


def test_one_child_serves_call_after_call():
    assert child_id() == child_id() != os.getpid()


def test_work_that_never_ends_is_killed_and_the_next_proof_goes_through(wrong_rules):
    before = child_id()
    proof = prove(STATEMENT, rule=wrong_rules.Endless(), seconds=0.3)
    assert (proof.status, proof.was_stopped) == ("unknown", True)
    assert "the clock stopped the solver after 0.3 seconds" in proof.method
    assert prove(STATEMENT, seconds=300).status == "proved"
    assert child_id() != before


@pytest.mark.exhaustive
def test_a_verdict_says_when_the_clock_stopped_the_prover(wrong_rules, monkeypatch):
    monkeypatch.setattr(Conjecture, "prove", lambda _: prove(STATEMENT, rule=wrong_rules.Endless(), seconds=0.3))
    result = check("E[exp(U)] >= exp(E[U]) + Var[U]/3", cases=5, effort=0.02)
    assert result.verdict == "holds" and "note       the clock stopped the solver" in str(result)


def test_time_spent_waiting_is_not_held_against_a_proof():
    assert child.call("time", "sleep", 1, work=0, seconds=0.5) is None


@pytest.mark.exhaustive
def test_the_budget_runs_out_at_the_same_point_whatever_came_before():
    statement = parse_statement("E[X(2, x)] <= 1")

    def is_enough(work):
        proof = prove(statement, population="atoms(0: 1, 1: 2)", work=work)
        assert not proof.was_stopped and (proof.status == "proved" or "counted work" in proof.method)
        return proof.status == "proved"

    least = bisect_left(range(2**21), True, key=is_enough)
    assert 0 < least < 2**21
    child.stop()
    assert is_enough(least)
    child.stop()
    assert not is_enough(least - 1)


def test_a_child_that_dies_twice_is_an_error_and_no_weaker_verdict(wrong_rules):
    with pytest.raises(ProcessDied, match=r"died twice \(exit status 1\)"):
        prove(STATEMENT, rule=wrong_rules.Dying(), seconds=300)


def test_a_call_whose_child_is_killed_goes_to_a_new_one(tmp_path):
    once = (
        f"import os\nif not os.path.exists(sign := {str(tmp_path / 'died')!r}): os.mkdir(sign), os.kill(os.getpid(), 9)"
    )
    before = child_id()
    assert child.call("builtins", "exec", once, {}, work=0, seconds=300) is None
    assert (tmp_path / "died").exists() and child_id() != before


def test_the_child_imports_pythons_own_modules_whichever_folder_is_first(tmp_path, monkeypatch):
    for name in ("random", "numbers", "pickle"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('not this one')")
    child.stop()
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    assert prove(STATEMENT, seconds=300).status == "proved"


def test_a_crash_is_an_error_and_never_a_verdict(wrong_rules):
    with pytest.raises(RuntimeError, match="a fault in the rule"):
        prove(STATEMENT, rule=wrong_rules.Raising(), seconds=300)


def test_a_busy_child_leaves_when_its_parent_dies():
    script = """
import os, threading
from anchorproofs.proof import child
child.call("os", "getpid", work=0, seconds=300)
threading.Timer(0.3, os._exit, [7]).start()
child.call("time", "sleep", 600, work=0, seconds=600)
"""
    # The child shares its parent's standard error, so the pipe closes only when both are gone.
    assert subprocess.run([sys.executable, "-c", script], stderr=subprocess.PIPE).returncode == 7
