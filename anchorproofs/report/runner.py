"""Check claims on every core, or on other machines, through pytest-xdist, and gather the report."""

import io
import json
import os
import platform
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import asdict, astuple, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pytest

from anchorproofs.claims import catalog
from anchorproofs.claims.check import Plan
from anchorproofs.claims.outcome import described
from anchorproofs.errors import InputError
from anchorproofs.report import worker
from anchorproofs.report.summary import BAD_INPUT, CRASHED, FORMAT, Entry, Report

_LIBRARIES = ("anchorproofs", "hypothesis", "mpmath", "numpy", "python-flint", "scipy", "sympy", "z3-solver")
# The user's own pytest options and plugins have no say in a report.
_ISOLATED = {"PYTEST_ADDOPTS": "", "PYTEST_PLUGINS": "", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
# Nor may a random.py in the working folder hide Python's own while a worker starts.
_ISOLATED |= {"PYTHONSAFEPATH": "1"}


@dataclass(frozen=True)
class Job:
    cases: int
    seed: int
    timeout: float
    curves: bool
    audited: bool
    derived: bool = False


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
    Plan(job.cases, job.seed)
    sources = catalog.checks_files(paths)
    claims = catalog.load(sources)
    if not claims:
        raise InputError(f"there is no claim in {', '.join(map(str, paths))}: write claim(...) lines in a .py file")
    catalog.check_uses(claims, claims)
    for claim, mark in catalog.excused(sources):
        warnings.warn(f"{claim.name} is marked {mark}, which only pytest heeds. It is checked here", stacklevel=2)
    gatherer = _Gatherer(json.dumps(asdict(job) | {"sources": list(map(astuple, sources))}), len(claims), progress)
    # Each option is one word, since xdist takes any word that names a file for a file to send.
    arguments = [f"--config-file={os.devnull}", "--rootdir=.", "--noconftest", "--assert=plain", "--dist=load"]
    arguments += [f"-p{name}" for name in ("xdist.plugin", worker.__name__, "no:cacheprovider", "no:faulthandler")]
    arguments += ["--maxschedchunk=1", f"--maxprocesses={len(claims)}", f"--max-worker-restart={len(claims)}"]
    arguments += [f"--tx={machine}" for machine in machines] or [f"--numprocesses={workers or 'auto'}"]
    arguments += ["--import-mode=importlib", "--pyargs", worker.__name__]
    with patch.dict(os.environ, _ISOLATED), redirect_stdout(io.StringIO()) as output:
        pytest.main(arguments, [gatherer])
    if gatherer.interrupted:
        raise KeyboardInterrupt
    errors = [line.removeprefix("INTERNALERROR> ") for line in output.getvalue().splitlines() if "Error" in line]
    missing = {"error": ": ".join(["no worker ran it", *errors[-1:]])}
    entries = [_completed(gatherer.entries.get(index, missing), described(claim)) for index, claim in enumerate(claims)]
    _fault_uses_of_refuted(entries)
    versions = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    return {"format": FORMAT, "seed": job.seed, "cases": job.cases, "versions": versions, "claims": entries}


def _completed(found: Entry, known: Entry) -> Entry:
    if "error" not in found:
        return found | {"error": None}
    status = BAD_INPUT if found.get("bad_input") else CRASHED
    unfinished = {"verdict": "error", "exit_status": status, "standing": None, "parts": [], "steps": []}
    return known | unfinished | {"error": found["error"]}


def _fault_uses_of_refuted(entries: list[Entry]) -> None:
    refuted = {entry["name"] for entry in entries if entry["verdict"] == "refuted"}
    for entry in entries:
        if false := [name for name in entry["uses"] if name in refuted and not entry["error"]]:
            entry |= {"error": f"its proof uses {false[0]}, which is refuted", "exit_status": 1}


class _Gatherer:
    """The controller's side. Only it writes files, and only once every claim is accounted for."""

    def __init__(self, job: str, total: int, progress: Callable[[int, int], None] | None) -> None:
        self.job, self.total, self.progress = job, total, progress
        self.entries: dict[int, Entry] = {}
        self.interrupted = False
        self.gateways: list[Any] = []

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[worker.JOB] = self.job

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_newgateway(self, gateway: Any) -> None:
        self.gateways.append(gateway)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when in ("setup", "teardown"):
            return
        sent = dict(report.user_properties).get(worker.ENTRY)
        cause = "it was skipped" if report.skipped else "it failed" if report.when == "call" else "its worker died"
        self.entries[int(report.nodeid.rpartition(":")[2])] = json.loads(str(sent)) if sent else {"error": cause}
        if self.progress:
            self.progress(len(self.entries), self.total)

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        self.interrupted = excinfo.type is KeyboardInterrupt
        for gateway in self.gateways:
            # Left alone, a worker would first finish its claim.
            gateway._io.kill()
