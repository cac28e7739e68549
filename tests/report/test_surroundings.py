"""Runs among a user's own modules and damaged files, with streams that fail, and with processes that are killed."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from anchorproofs.chains.populations import uniform
from anchorproofs.errors import ProcessDied
from anchorproofs.experiments.sweeps import simulate
from anchorproofs.report.publish import publish, refresh_page

STORED = json.loads((Path(__file__).parents[1] / "data" / "report-1.json").read_text(encoding="utf-8"))
QUICK = ("--cases", "5", "--no-audit", "-n", "1")
TWO_CLAIMS = "from anchorproofs import claim\nclaim('x <= 1')\nclaim('x <= 2')"
# Under this file, each child that the prover starts is dead on arrival.
NO_PROVER = """
from anchorproofs import claim
from anchorproofs.proof import child
child._LAUNCH = "import os; os.kill(os.getpid(), 9)"
claim("x <= 1", name="sound")
"""
DAMAGED = [
    "",
    "[]",
    "[" * 100_000,
    '{"format": 1, "figures": []}',
    '{"format": 1, "figures": 3, "claims": null}',
    '{"format": 1, "figures": [null, "figures/' + "n" * 300 + '.pdf"], "claims": [{}]}',
    json.dumps({field: value for field, value in STORED.items() if field != "seed"}),
]
needs_a_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


def verdicts(folder):
    return [claim["verdict"] for claim in json.loads((folder / "report.json").read_bytes())["claims"]]


@pytest.mark.exhaustive
@pytest.mark.parametrize("text", DAMAGED, ids=range(len(DAMAGED)))
def test_a_damaged_report_keeps_its_page_until_a_new_report_replaces_it(tmp_path, text):
    (tmp_path / "report.json").write_text(text)
    (tmp_path / "index.html").write_text("earlier")
    with pytest.warns(UserWarning, match="report.json is damaged"):
        refresh_page(tmp_path)
    assert (tmp_path / "index.html").read_text() == "earlier"
    assert verdicts(publish(STORED | {"claims": []}, tmp_path)) == []


@pytest.mark.parametrize(
    "index",
    ["[" * 100_000, '{"figures": [{"file": "a.svg", "title": "A", "population": ["B"]}]}'],
    ids=["deep", "list"],
)
def test_a_damaged_index_of_a_simulation_costs_a_report_only_those_figures(tmp_path, index):
    (tmp_path / "simulation").mkdir()
    (tmp_path / "simulation" / "a.svg").write_text("<svg/>")
    (tmp_path / "simulation" / "index.json").write_text(index)
    assert "base64" not in (publish(STORED | {"claims": []}, tmp_path) / "index.html").read_text(encoding="utf-8")


@pytest.mark.exhaustive
def test_a_users_modules_hide_none_of_pythons_and_can_still_be_imported(anchorproofs, tmp_path, command):
    (tmp_path / "checks").mkdir()
    for folder in (tmp_path, tmp_path / "checks"):
        for name in ("random", "numbers", "fractions", "graphlib", "socket"):
            (folder / f"{name}.py").write_text("raise SystemExit('not this one')")
    (tmp_path / "above.py").write_text("LOW = 0")
    (tmp_path / "checks" / "beside.py").write_text("HIGH = 1")
    lemma = "import above, beside\nfrom anchorproofs import claim\nclaim(f'{above.LOW} <= {beside.HIGH} - x')"
    (tmp_path / "checks" / "lemma.py").write_text(lemma)
    done = anchorproofs("report", "checks", *QUICK)
    assert done.returncode == 0 and verdicts(tmp_path / "reports") == ["proved"], done.stderr
    (tmp_path / "checks" / "above.py").write_text("LOW = 0")
    done = subprocess.run([sys.executable, "-P", "-m", "pytest"], cwd=tmp_path, env=command[1], capture_output=True)
    assert b"1 passed" in done.stdout, done.stdout


@pytest.mark.exhaustive
def test_without_its_prover_a_run_is_unfinished(anchorproofs, tmp_path, command):
    (tmp_path / "mine.py").write_text(NO_PROVER)
    done = anchorproofs("report", "mine.py", *QUICK)
    assert done.returncode == 4 and "error: sound: the solver's process died twice" in done.stderr
    assert [path.name for path in (tmp_path / "reports").iterdir()] == ["unfinished"]
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, env=command[1], capture_output=True)
    assert done.returncode == 1 and b"sound was not checked: the solver's process died" in done.stdout


@pytest.mark.exhaustive
def test_a_report_is_whole_though_no_one_reads_its_output(tmp_path, command):
    (tmp_path / "mine.py").write_text(TWO_CLAIMS)
    reader, writer = os.pipe()
    os.close(reader)
    words, environment = command
    done = subprocess.run(
        [*words, "report", "mine.py", *QUICK], cwd=tmp_path, env=environment, stdout=writer, stderr=writer
    )
    os.close(writer)
    assert done.returncode == 141 and verdicts(tmp_path / "reports") == ["proved", "proved"]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("redirection", "status", "output", "errors"),
    [
        (">&-", 2, "", "error: cannot write to standard output: it is closed\n"),
        ("2>&-", 0, "2\n", ""),
        pytest.param(
            ">/dev/full",
            2,
            "",
            "error: cannot write to standard output: No space left on device\n",
            marks=needs_a_full_device,
        ),
        pytest.param("2>/dev/full", 2, "2\n", "", marks=needs_a_full_device),
    ],
)
def test_a_stream_that_is_closed_or_full_gives_no_traceback(command, redirection, status, output, errors):
    words = ["sh", "-c", f'exec "$@" {redirection}', "sh", *command[0], "eval", "1 + 1"]
    done = subprocess.run(words, env=command[1], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (status, output, errors)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("name", "number"), [("report", signal.SIGTERM), ("audit", signal.SIGHUP)])
def test_a_signal_ends_the_workers_too(tmp_path, command, name, number):
    os.mkfifo(tmp_path / "started")
    (tmp_path / "slow.py").write_text(
        "import os, time\nfrom anchorproofs import claim\n"
        "@claim\ndef waits():\n    with open('started', 'w') as sign: sign.write(str(os.getpid()))\n    time.sleep(999)"
    )
    with subprocess.Popen(
        [*command[0], name, "slow.py"],
        cwd=tmp_path,
        env=command[1],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        worker = int((tmp_path / "started").read_text())
        process.send_signal(number)
        assert b"interrupted" in process.communicate()[1]
    assert process.returncode == -number and not list(tmp_path.rglob(".*"))
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


@pytest.mark.exhaustive
def test_a_simulations_workers_leave_when_their_parent_is_killed():
    script = """
import os
from fractions import Fraction
from anchorproofs.experiments.sweeps import simulate
from anchorproofs.chains.populations import uniform
simulate([uniform()], [Fraction(k, 10) for k in range(9)], 50, lambda *_: os._exit(7), workers=2)
"""
    # The workers share their parent's standard error, so the pipe closes only when all are gone.
    assert subprocess.run([sys.executable, "-c", script], stderr=subprocess.PIPE).returncode == 7


@pytest.mark.exhaustive
def test_a_simulation_whose_workers_are_killed_is_an_error():
    def kill_the_workers(*_):
        for worker in multiprocessing.active_children():
            worker.kill()

    # These are more points than the pipes can hold, so the workers cannot have finished.
    with pytest.raises(ProcessDied, match="unfinished"):
        simulate([uniform()], [Fraction(k, 100) for k in range(90)], 2000, kill_the_workers, workers=2)
