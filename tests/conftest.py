import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from anchorproofs.claims.guard import one_thread
from anchorproofs.claims.importing import listening

# No test may read or write the records of proofs in a real home folder.
os.environ["ANCHORPROOFS_CACHE"] = ""

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def single_threaded():
    with one_thread():
        yield


@pytest.fixture(autouse=True)
def own_import_path(monkeypatch):
    """Loading a checks file adds its folder to `sys.path`, where a later test would find it."""
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture(autouse=True)
def claims_are_only_values():
    """These tests state false claims on purpose, and the plugin would check each one."""
    with listening():
        yield


@pytest.fixture(scope="session")
def command():
    """The words that start the command line, and an environment that does not look like a pytest worker's."""
    return [sys.executable, "-m", "anchorproofs"], {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}


@pytest.fixture
def anchorproofs(tmp_path, command):
    """Run the command line in an empty folder."""

    def run(*arguments):
        words, environment = command
        return subprocess.run(
            [*words, *arguments], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )

    return run
