"""Whole runs of `anchorproofs report`, and what happens when one goes wrong."""

import json
import signal
import subprocess
import sys
import time

import pytest

CLAIMS = """
from anchorproofs import claim
claim("E[(O - theta)^2] <= (1 - lam)/8", name="Lemma 1.1", population="uniform")
claim("SC(median) <= SC(x)", name="Lemma 1.2", population="discrete")
claim("x^2 <= x", name="Lemma 4.6", label="lem:centered-second-moment")
"""
FAULTS = """
import os, signal
import pytest
from anchorproofs import claim
claim("x <= 1", name="sound")
@claim
def dies(): os.kill(os.getpid(), signal.SIGKILL)
@claim
def raises(): return 1/0
@claim
def skips(): pytest.skip()
"""
QUICK = ("--cases", "10", "--no-audit")


@pytest.fixture
def earlier(tmp_path):
    """A function that says whether the report of an earlier run is still whole."""
    (tmp_path / "reports").mkdir()
    files = [tmp_path / "reports" / name for name in ("report.json", "report.md", "index.html")]
    for file in files:
        file.write_text("earlier")
    return lambda: all(file.read_text() == "earlier" for file in files)


@pytest.mark.exhaustive
def test_one_worker_or_two_elsewhere_give_the_same_report(anchorproofs, tmp_path):
    # These workers start in folders of their own, and the file deletes itself before they do.
    (tmp_path / "mine.py").write_text(CLAIMS)
    assert anchorproofs("report", "mine.py", *QUICK, "-n", "1", "--out", "one").returncode == 0
    (tmp_path / "mine.py").write_text(CLAIMS + "import pathlib; pathlib.Path(__file__).unlink(missing_ok=True)")
    machines = [word for k in "ab" for word in ("--tx", f"popen//python={sys.executable}//chdir={tmp_path / k}")]
    done = anchorproofs("report", "mine.py", *QUICK, *machines, "--out", "two")
    assert done.returncode == 0, done.stderr
    assert "3 claims" in done.stdout and not (tmp_path / "mine.py").exists()
    assert "**agrees**" in (tmp_path / "two" / "report.md").read_text(encoding="utf-8")
    files = [path.relative_to(tmp_path / "one") for path in (tmp_path / "one").rglob("*.*")]
    assert len(files) > 4
    assert [
        file for file in files if (tmp_path / "one" / file).read_bytes() != (tmp_path / "two" / file).read_bytes()
    ] == []


@pytest.mark.exhaustive
def test_a_claim_that_does_not_finish_is_an_error_and_the_earlier_report_stays(anchorproofs, tmp_path, earlier):
    (tmp_path / "faults.py").write_text(FAULTS)
    done = anchorproofs("report", "faults.py", *QUICK, "--timeout", "0", "--json")
    errors = {
        claim["name"]: claim["error"] for claim in json.loads(done.stdout)["claims"] if claim["verdict"] == "error"
    }
    assert errors.pop("raises").startswith("it raised ZeroDivisionError")
    assert errors == {"dies": "its worker died", "skips": "it was skipped"}
    assert done.returncode == 4 and "error: dies: its worker died" in done.stderr
    assert earlier() and (tmp_path / "reports" / "unfinished" / "index.html").exists()


@pytest.mark.exhaustive
def test_a_claim_that_hangs_is_stopped_by_the_clock_which_says_so(anchorproofs, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\nfrom anchorproofs import claim\n@claim\ndef hangs(): time.sleep(999)"
    )
    done = anchorproofs("report", "slow.py", *QUICK, "--timeout", "1")
    assert done.returncode == 4 and "error: hangs: it did not finish in 1 seconds" in done.stderr


@pytest.mark.exhaustive
def test_an_interrupt_leaves_the_earlier_report_and_no_worker(tmp_path, command, earlier):
    (tmp_path / "slow.py").write_text(
        "import os, pathlib, time\nfrom anchorproofs import claim\n"
        "@claim\ndef waits():\n    pathlib.Path('pid').write_text(str(os.getpid()))\n    time.sleep(999)"
    )
    words, environment = command
    with subprocess.Popen(
        [*words, "report", "slow.py"],
        cwd=tmp_path,
        env=environment,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit a SIGINT that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (tmp_path / "pid").exists() and process.poll() is None:
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        # Standard error closes only once the workers, which share it, have gone too.
        assert "interrupted" in process.communicate()[1]
    assert process.returncode == 130 and earlier()


def test_a_folder_that_cannot_be_written_is_found_before_the_work(anchorproofs, tmp_path):
    (tmp_path / "taken").write_text("a file")
    done = anchorproofs("report", "--out", "taken/reports")
    assert done.returncode == 2 and "cannot write to taken/reports" in done.stderr


@pytest.mark.exhaustive
def test_the_audit_exits_1_if_a_wrong_model_survives(anchorproofs, tmp_path):
    (tmp_path / "mine.py").write_text("from anchorproofs import claim\nclaim('0 <= step(x, u, v)', name='Weak')")
    done = anchorproofs("audit", "mine.py", "--cases", "10")
    assert done.returncode == 1 and "no claim catches the model with U = V" in done.stdout


@pytest.mark.exhaustive
def test_a_report_screens_cases_unless_a_number_is_asked_for(anchorproofs, tmp_path):
    (tmp_path / "mine.py").write_text(CLAIMS.partition('claim("SC')[0])

    def counts(*options):
        done = anchorproofs("report", "mine.py", "--no-audit", "--json", *options)
        report = json.loads(done.stdout)
        cases = report["claims"][0]["parts"][0]["cases"]
        for form in ("index.html", "report.md"):
            text = (tmp_path / "reports" / form).read_text("utf-8")
            assert (f"skipped, {cases['screened']} screened" in text) == bool(cases["screened"])
        return report["cases"], cases["decided"], cases["screened"]

    wanted, _, screened = counts()
    assert wanted == 200 and screened
    wanted, decided, screened = counts("--cases", "60")
    assert wanted == 60 <= decided and not screened
