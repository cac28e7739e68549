from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture
def wrong_rules(monkeypatch):
    """The solver's process unpickles a rule by importing its module, so that must be on the path."""
    monkeypatch.syspath_prepend(Path(__file__).parent)
    return import_module("wrong_rules")
