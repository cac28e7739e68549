"""The pytest plugin that each worker of a report runs.

The checks files arrive as text with the worker's input, and each result leaves as JSON text on its test
report. So a worker needs the package, and no folder in common with the controller.
"""

import json
import os
import signal
import traceback
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from anchorproofs.claims.declarations import Claim

JOB, ENTRY = "anchorproofs_job", "anchorproofs_entry"


def pytest_collection_modifyitems(session: pytest.Session, config: pytest.Config, items: list[pytest.Item]) -> None:
    from anchorproofs.claims.catalog import ChecksFile, load

    # Ctrl-C is for the controller to report.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The worker has started. A script that a claim runs may again import what is beside it.
    os.environ.pop("PYTHONSAFEPATH", None)
    job = json.loads(config.workerinput[JOB])  # type: ignore[attr-defined]
    claims = tuple(load(ChecksFile(*source) for source in job["sources"]))
    for index, claim in enumerate(claims):
        items.append(_Task.from_parent(session, name=str(index), work=partial(_entry, claim, claims, job)))


class _Task(pytest.Item):
    def __init__(self, *, work: Callable[[], dict[str, Any]], **node: Any) -> None:
        super().__init__(**node)
        self.work = work

    def runtest(self) -> None:
        self.user_properties.append((ENTRY, json.dumps(self.work(), allow_nan=False)))


def _entry(claim: "Claim", known: tuple["Claim", ...], job: dict[str, Any]) -> dict[str, Any]:
    from anchorproofs.claims.check import Plan
    from anchorproofs.claims.guard import OutOfTime, guarded
    from anchorproofs.claims.outcome import CLAIM_BUDGET, entry
    from anchorproofs.errors import InputError, ProcessDied
    from anchorproofs.report.agreement import with_derivations

    try:
        with guarded(job["timeout"]):
            # The cases of a proved part only check the prover, and give the typical ratio.
            few = max(job["cases"] // 4, min(job["cases"], 50))
            plan = Plan(job["cases"], job["seed"], CLAIM_BUDGET, curve=job["curves"], cases_if_proved=few)
            found = entry(claim, plan, known, audited=job["audited"])
            return with_derivations(found) if job["derived"] else found
    except (InputError, OutOfTime, ProcessDied) as error:
        return {"error": str(error), "bad_input": isinstance(error, InputError)}
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return {"error": f"it raised {type(error).__name__}: {error} ({place.filename}, line {place.lineno})"}
