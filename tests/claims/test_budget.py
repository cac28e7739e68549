"""`check` and `eval` stop at a budget of counted work, and say what they tried."""

import importlib
import os
import subprocess
import sys
from contextlib import suppress

import pytest

from anchorproofs import InputError, check, claim, evaluate, sharpen
from anchorproofs.bounds.effort import METER, MINUTE
from anchorproofs.claims.examination import examine
from anchorproofs.claims.outcome import run_claim
from anchorproofs.claims.plan import Plan
from anchorproofs.errors import OverBudget
from anchorproofs.proof.prover import Proof
from anchorproofs.verdicts.conjecture import Conjecture, conjectures

COSTLY = "P[X(t, y) <= z] <= P[X(t, x) <= z] + 1/2"


def spent(function, *arguments, **options):
    before = METER.spent
    return function(*arguments, **options), METER.spent - before


def test_the_meter_refuses_work_before_it_is_done_and_an_outer_limit_binds():
    before = METER.spent
    with METER.limited(10), METER.limited(100):
        METER.add(8)
        with pytest.raises(OverBudget):
            METER.add(3)
    METER.add(50)
    assert METER.spent - before == 58


@pytest.mark.exhaustive
def test_a_costly_check_keeps_to_its_budget_and_says_what_it_left():
    (conjecture,) = conjectures(COSTLY, assume="x <= y")[1]
    result, work = spent(lambda: examine(conjecture, Plan(rules=False).harder(0.05)).result)
    assert work <= 0.05 * MINUTE
    assert result.verdict == "holds" and "the budget left" in result.tried
    assert examine(conjecture, Plan(rules=False).harder(0.1)).result.cases.decided > result.cases.decided


@pytest.mark.exhaustive
def test_counted_work_does_not_depend_on_what_ran_before():
    first, second = (spent(check, "E[abs(O - theta)] <= 1", cases=10, effort=0.02) for _ in range(2))
    assert (first[0].to_json(), first[1]) == (second[0].to_json(), second[1])


@pytest.mark.exhaustive
def test_too_few_cases_are_no_evidence():
    result = check("t_mix_tv(eps) + sum(E[SC(X(i + 40, x))], i, 0, 60) >= 0", population="continuous", effort=0.01)
    assert result.verdict == "undecided" and "raise --effort" in result.reason


@pytest.mark.exhaustive
def test_many_rounds_give_a_sound_enclosure_within_the_budget():
    options = {"population": "beta(0.5, 0.7)", "values": {"lam": "0.9999"}}
    found, work = spent(evaluate, "E[X(100000, 0)]", **options, effort=0.1)
    assert work <= 0.1 * MINUTE
    # By the contraction, the mean is within 0.99995^100000 of that of O, and it comes from below.
    centre = evaluate("E[O]", **options)
    assert found.low <= centre.high and found.high >= float(centre.low) - 0.007


def test_a_quantity_past_the_budget_is_refused_by_name():
    with pytest.raises(InputError, match="raise --effort"):
        evaluate("sum(E[abs(U - V)*i], i, 1, 9000)", population="beta(2, 5)", effort=0.01)


@pytest.mark.parametrize("effort", [0, -1, float("nan"), 1e9, "much"])
@pytest.mark.parametrize(
    ("function", "text"), [(check, "x <= 1"), (sharpen, "x <= C"), (evaluate, "1"), (claim, "x <= 1")]
)
def test_a_bad_effort_is_refused(function, text, effort):
    with pytest.raises(InputError, match="effort must be"):
        function(text, effort=effort)


def test_the_claim_line_keeps_the_effort_and_a_claim_takes_it():
    assert check("x <= 1", cases=5, effort=2).claim_line == 'claim("x <= 1", effort=2)'
    scope = {"claim": claim}
    exec('kept = claim("x <= 1", effort=2)', scope)
    assert run_claim(scope["kept"], Plan(cases=5)).parts[0].result.effort == 2


@pytest.mark.exhaustive
def test_holds_says_what_was_tried():
    result = check("E[X(t, 1)] + eps >= theta/2", cases=60, effort=0.3)
    assert result.verdict == "holds" and result.to_json()["tried"] == result.tried
    for words in ("atoms", "blocks", "Betas", "t up to", "lam up to 0.99", "eps down to", "in floats"):
        assert words in result.tried
    assert f"tried      {result.tried}" in str(result)


@pytest.mark.exhaustive
def test_tightness_comes_from_a_case_that_passed():
    (conjecture,) = conjectures("P[abs(O - theta) >= eps] <= (1 - lam)/(3*eps^2)", "discrete")[1]
    result = examine(conjecture, Plan(30, rules=False).harder(0.2)).result
    assert result.tightness == pytest.approx(0.75, abs=1e-3) and result.bound.gap.low > 0


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(3))
def test_a_small_sample_does_not_make_a_true_lemma_undecided(seed):
    statement = "E[abs(O(lam1) - theta)] <= E[abs(O(lam2) - theta)]"
    assert (
        check(statement, population="uniform", assume="lam2 <= lam1", cases=3, seed=seed, effort=0.2).verdict == "holds"
    )


def read_to_the_end(terminal):
    shown = b""
    # When the program ends, a terminal reads as empty on some systems and fails on others.
    with open(terminal, "rb", buffering=0) as screen, suppress(OSError):
        while chunk := screen.read(4096):
            shown += chunk
    return shown


@pytest.mark.exhaustive
@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_a_pipe_does_not(command, anchorproofs):
    arguments = ["check", "E[abs(O - theta)] <= 1", "--effort", "0.05"]
    assert anchorproofs(*arguments).stderr == ""
    words, environment = command
    reader, terminal = os.openpty()
    environment = {**environment, "TERM": "xterm"}
    with subprocess.Popen([*words, *arguments], stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = read_to_the_end(reader)
        assert process.stdout.read().startswith(b"proved")
    assert b"of the budget" in shown


@pytest.mark.exhaustive
@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize("statement", ["x*y <= 1", "x*y <= 1/2"])
def test_a_terminal_gets_the_same_text_as_a_pipe(command, anchorproofs, statement):
    words, environment = command
    reader, terminal = os.openpty()
    with subprocess.Popen([*words, "check", statement], stdout=terminal, env=environment):
        os.close(terminal)
        shown = read_to_the_end(reader)
    assert shown.decode().replace("\r\n", "\n") == anchorproofs("check", statement).stdout


@pytest.mark.parametrize(("statement", "verdict"), [("E[O] <= 2*E[U] - 1", "refuted"), ("Var[O] <= 1", "proved")])
def test_after_the_clock_has_stopped_the_prover_the_rules_wait_for_the_search(statement, verdict, monkeypatch):
    module, attempts = importlib.import_module("anchorproofs.claims.examination"), []
    attempt = module.attempt
    monkeypatch.setattr(Conjecture, "prove", lambda self: Proof("unknown", "the clock stopped it", was_stopped=True))
    monkeypatch.setattr(module, "look_for_a_quick_violation", lambda draws, budget: None)
    monkeypatch.setattr(module, "attempt", lambda *given: attempts.append(given) or attempt(*given))
    assert check(statement, cases=20, effort=0.1).verdict == verdict
    assert len(attempts) == (verdict == "proved")
