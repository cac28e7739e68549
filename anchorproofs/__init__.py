"""Certified checks and exact derivations for the paper "Anchored Sequential Deliberation".

The names below are the whole public API. Each is imported on first use, so that loading the pytest plugin
or the command line costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from anchorproofs.claims.check import check
    from anchorproofs.claims.declarations import claim, part
    from anchorproofs.claims.sharpen import sharpen
    from anchorproofs.errors import InputError
    from anchorproofs.evaluation.api import WidthWarning, evaluate
    from anchorproofs.evaluation.enclosure import Enclosure
    from anchorproofs.evaluation.inputs import read_population
    from anchorproofs.symbolic.derivation import derive

__all__ = [
    "Enclosure",
    "InputError",
    "WidthWarning",
    "check",
    "claim",
    "derive",
    "evaluate",
    "part",
    "read_population",
    "sharpen",
]

_HOMES = {
    "Enclosure": "evaluation.enclosure",
    "InputError": "errors",
    "WidthWarning": "evaluation.api",
    "check": "claims.check",
    "claim": "claims.declarations",
    "derive": "symbolic.derivation",
    "evaluate": "evaluation.api",
    "part": "claims.declarations",
    "read_population": "evaluation.inputs",
    "sharpen": "claims.sharpen",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
