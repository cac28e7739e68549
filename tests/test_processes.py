"""Results cross processes and threads, and a closed pipe is no verdict."""

import gc
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from flint import ctx

from anchorproofs import InputError, check, derive, evaluate, sharpen
from anchorproofs.claims.guard import seldom_collecting

ROOTS = "atoms(0: sqrt(2), 1: 1)"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "make",
    [
        lambda: evaluate("sqrt(2) + sqrt(3)"),
        lambda: evaluate("theta", population="beta(2, 5)"),
        lambda: evaluate("pi"),
        lambda: check("E[O] <= x", population=ROOTS, cases=5),
        lambda: check("distortion >= x", population=ROOTS, cases=5),
        lambda: sharpen("distortion <= C", population=ROOTS, cases=5),
        lambda: derive("distortion", population=ROOTS),
    ],
)
def test_a_result_pickles(make):
    result = make()
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy.to_json()) == (str(result), result.to_json())


def test_an_irrational_is_still_exact_after_pickling():
    root = evaluate("sqrt(2)")
    assert (pickle.loads(pickle.dumps(root)) * root).exact == "2"


def test_an_error_pickles():
    with pytest.raises(InputError) as caught:
        evaluate("1 +")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_threads_give_the_same_enclosures_and_leave_arbs_precision_as_it_was(monkeypatch):
    def enclosed(k):
        found = evaluate("E[exp(U)] + sqrt(2 + sqrt(x))", population="uniform", values={"x": f"1/{k}"}, width=10.0**-k)
        return found.low, found.high

    alone = [enclosed(k) for k in range(2, 22)]
    monkeypatch.setattr(ctx, "prec", 7)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(enclosed, range(2, 22))) == alone
    finally:
        sys.setswitchinterval(interval)
    assert ctx.prec == 7


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("arguments", "stream", "status"),
    [
        (["check", "x <= 1", "--cases", "5"], "stdout", 141),
        (["check", "x <= 1/2", "--cases", "5", "--save", "case.json"], "stdout", 141),
        (["check", "x <= 1", "--cases", "5", "--save", "case.json"], "stderr", 141),
        (["eval", "1", "--json"], "stdout", 141),
        (["--help"], "stdout", 141),
        (["check", "x <="], "stderr", 2),
        (["check", "x <= 1", "--cases", "many"], "stderr", 141),
    ],
)
def test_a_closed_pipe_is_no_verdict(tmp_path, command, arguments, stream, status):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, stream: writer}
    done = subprocess.run([*command[0], *arguments], cwd=tmp_path, env=command[1], **streams)
    os.close(writer)
    assert done.returncode == status
    assert (tmp_path / "case.json").exists() == ("x <= 1/2" in arguments)


def test_overlapping_checks_leave_the_garbage_collector_as_it_was():
    before, first, second = gc.get_threshold(), ExitStack(), ExitStack()
    first.enter_context(seldom_collecting())
    second.enter_context(seldom_collecting())
    assert gc.get_threshold() != before
    first.close()
    second.close()
    assert gc.get_threshold() == before
