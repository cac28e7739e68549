"""A claim's time limit leaves a user's own timers running."""

import faulthandler
import signal
import subprocess
import sys

import pytest

from anchorproofs.claims.guard import OutOfTime, guarded

DAY = 86_400


class UsersTimeout(Exception):
    pass


@pytest.fixture
def users_alarm():
    def ring(*_):
        raise UsersTimeout

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, DAY)
    yield ring
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize("limit", [0, DAY / 2, 2 * DAY])
def test_a_users_alarm_is_still_set_afterwards(users_alarm, limit):
    with guarded(limit):
        pass
    assert signal.getsignal(signal.SIGALRM) is users_alarm
    assert DAY / 2 < signal.getitimer(signal.ITIMER_REAL)[0] <= DAY + 1
    assert signal.getitimer(signal.ITIMER_PROF)[0] == 0


@pytest.mark.parametrize(("limit", "raised"), [(0, UsersTimeout), (DAY / 2, OutOfTime), (2 * DAY, UsersTimeout)])
def test_the_sooner_alarm_is_the_one_that_rings(users_alarm, limit, raised):
    with pytest.raises(raised), guarded(limit):
        signal.raise_signal(signal.SIGALRM)


def test_the_timer_of_faulthandler_is_left_to_the_user(monkeypatch):
    calls = []
    for name in ("dump_traceback_later", "cancel_dump_traceback_later"):
        monkeypatch.setattr(faulthandler, name, lambda *given, **_: calls.append(given))
    with guarded(DAY):
        pass
    assert calls == []


@pytest.mark.exhaustive
def test_compiled_code_that_ignores_the_alarm_is_ended_with_a_traceback():
    script = """
import itertools, signal
from anchorproofs.claims import guard
guard._GRACE = 0
with guard.guarded(0.2):
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    sum(itertools.repeat(0))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == -signal.SIGPROF and "line 7" in done.stderr
