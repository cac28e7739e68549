"""Check claims on every core, or on other machines, through pytest-xdist, and gather the report.

This module is also the pytest plugin that each worker runs. The checks files arrive as text with the worker's input,
and each result leaves as JSON text on its test report. So a worker needs no folder in common with the controller.
"""

import io
import json
import os
import platform
import signal
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import astuple, dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pytest

from anchorproofs.claims import catalog
from anchorproofs.claims.declarations import Claim
from anchorproofs.claims.guard import OutOfTime, guarded
from anchorproofs.claims.improvements import with_sharper_bounds
from anchorproofs.claims.outcome import described, entry
from anchorproofs.claims.plan import Plan
from anchorproofs.errors import InputError, ProcessDied
from anchorproofs.report.summary import BAD_INPUT, CRASHED, FORMAT, Entry, Report

_JOB, _ENTRY = "anchorproofs_job", "anchorproofs_entry"
_LIBRARIES = ("anchorproofs", "hypothesis", "mpmath", "numpy", "python-flint", "scipy", "sympy", "z3-solver")
# The user's own pytest options and plugins have no say in a report.
_ISOLATED = {"PYTEST_ADDOPTS": "", "PYTEST_PLUGINS": "", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
# Nor may a random.py in the working folder hide Python's own while a worker starts.
_ISOLATED |= {"PYTHONSAFEPATH": "1"}


@dataclass(frozen=True)
class Job:
    """How each claim is checked, and whether it gets curves to plot, an audit and its derivations.

    So many `cases` are certified. With None, the usual number are drawn and some may only be screened.
    """

    cases: int | None
    seed: int
    timeout: float
    curves: bool
    audited: bool
    derived: bool = False

    @property
    def plan(self) -> Plan:
        return Plan.for_a_report(self.cases, self.seed, self.curves)


def run(
    paths: Sequence[Path],
    job: Job,
    workers: int | None = None,
    machines: Sequence[str] = (),
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Check the claims in `paths`, or the paper's. `machines` are xdist's `--tx` specifications.

    A claim that did not finish has the verdict `error`. Ctrl-C raises `KeyboardInterrupt`.
    """
    # Only the controller needs the libraries that draw.
    from anchorproofs.report.trees import headline

    plan = job.plan  # refuses a bad number before any worker starts
    sources = catalog.checks_files(paths)
    claims = catalog.load(sources)
    if not claims:
        raise InputError(f"there is no claim in {', '.join(map(str, paths))}: write claim(...) lines in a .py file")
    catalog.check_uses(claims, claims)
    for claim, mark in catalog.excused(sources):
        warnings.warn(f"{claim.name} is marked {mark}, which only pytest heeds. It is checked here", stacklevel=2)

    gatherer = _Gatherer(json.dumps([astuple(job), *map(astuple, sources)]), len(claims), progress)
    with patch.dict(os.environ, _ISOLATED), redirect_stdout(io.StringIO()) as output:
        pytest.main(_pytest_arguments(len(claims), workers, machines), [gatherer])
    if gatherer.interrupted:
        raise KeyboardInterrupt

    errors = [line.removeprefix("INTERNALERROR> ") for line in output.getvalue().splitlines() if "Error" in line]
    missing = {"error": ": ".join(["no worker ran it", *errors[-1:]])}
    entries = [_completed(gatherer.entries.get(index, missing), claim) for index, claim in enumerate(claims)]
    _fault_uses_of_refuted(entries)
    versions = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    run = {"format": FORMAT, "seed": job.seed, "cases": plan.cases, "versions": versions}
    return run | {"on_trees": headline(entries), "claims": entries}


def _pytest_arguments(claims: int, workers: int | None, machines: Sequence[str]) -> list[str]:
    # Each option is one word, since xdist takes any word that names a file for a file to send.
    arguments = [f"--config-file={os.devnull}", "--rootdir=.", "--noconftest", "--assert=plain", "--dist=load"]
    arguments += [f"-p{name}" for name in ("xdist.plugin", __name__, "no:cacheprovider", "no:faulthandler")]
    arguments += ["--maxschedchunk=1", f"--maxprocesses={claims}", f"--max-worker-restart={claims}"]
    arguments += [f"--tx={machine}" for machine in machines] or [f"--numprocesses={workers or 'auto'}"]
    return [*arguments, "--import-mode=importlib", "--pyargs", __name__]


def _completed(sent: Entry, claim: Claim) -> Entry:
    """The claim's entry. If it did not finish, its worker has `sent` only the error."""
    # A worker on another machine has the package in another folder, so only the controller can tell this.
    sent = sent | {"shipped": catalog.is_the_papers(claim)}
    if "error" not in sent:
        return sent | {"error": None}
    status = BAD_INPUT if sent.get("bad_input") else CRASHED
    unfinished = {"verdict": "error", "exit_status": status, "standing": None, "parts": [], "steps": []}
    return described(claim) | unfinished | {"error": sent["error"], "shipped": sent["shipped"]}


def _fault_uses_of_refuted(entries: list[Entry]) -> None:
    refuted = {claim["name"] for claim in entries if claim["verdict"] == "refuted"}
    for claim in entries:
        if false := [name for name in claim["uses"] if name in refuted and not claim["error"]]:
            claim |= {"error": f"its proof uses {false[0]}, which is refuted", "exit_status": 1}


class _Gatherer:
    """The controller's pytest plugin, which sends the job to each worker and gathers the entries that come back."""

    def __init__(self, job: str, total: int, progress: Callable[[int, int], None] | None) -> None:
        self.job, self.total, self.progress = job, total, progress
        self.entries: dict[int, Entry] = {}
        self.interrupted = False
        self.gateways: list[Any] = []

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[_JOB] = self.job

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_newgateway(self, gateway: Any) -> None:
        self.gateways.append(gateway)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when in ("setup", "teardown"):
            return
        sent = dict(report.user_properties).get(_ENTRY)
        index = int(report.nodeid.rpartition(":")[2])
        if sent:
            self.entries[index] = json.loads(str(sent))
        elif report.skipped:
            self.entries[index] = {"error": "it was skipped"}
        else:
            self.entries[index] = {"error": "it failed" if report.when == "call" else "its worker died"}
        if self.progress:
            self.progress(len(self.entries), self.total)

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        self.interrupted = excinfo.type is KeyboardInterrupt
        for gateway in self.gateways:
            # Left alone, a worker would first finish its claim.
            gateway._io.kill()


def pytest_collection_modifyitems(session: pytest.Session, config: pytest.Config, items: list[pytest.Item]) -> None:
    """In a worker, make a test of each claim."""
    # Ctrl-C is for the controller to report.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The worker has started. A script that a claim runs may again import what is beside it.
    os.environ.pop("PYTHONSAFEPATH", None)
    job, *sources = json.loads(config.workerinput[_JOB])  # type: ignore[attr-defined]
    claims = tuple(catalog.load(catalog.ChecksFile(*source) for source in sources))
    for index, claim in enumerate(claims):
        items.append(_Task.from_parent(session, name=str(index), work=partial(_checked, claim, claims, Job(*job))))


class _Task(pytest.Item):
    def __init__(self, *, work: Callable[[], Entry], **node: Any) -> None:
        super().__init__(**node)
        self.work = work

    def runtest(self) -> None:
        self.user_properties.append((_ENTRY, json.dumps(self.work(), allow_nan=False)))


def _checked(claim: Claim, known: tuple[Claim, ...], job: Job) -> Entry:
    """The claim's entry in report.json, or the error that kept it from finishing."""
    # Only a worker needs SymPy.
    from anchorproofs.report.derivations import with_derivations

    try:
        with guarded(job.timeout):
            checked = entry(claim, job.plan, known, audited=job.audited)
            return with_sharper_bounds(with_derivations(checked), claim, known) if job.derived else checked
    except (InputError, OutOfTime, ProcessDied) as error:
        return {"error": str(error), "bad_input": isinstance(error, InputError)}
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return {"error": f"it raised {type(error).__name__}: {error} ({place.filename}, line {place.lineno})"}
