"""Certified checks and exact derivations for the paper "Anchored Sequential Deliberation".

The names below are the whole public API. Each is imported on first use, so that loading the pytest plugin
or the command line costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from anchorproofs import formulas as formulas
    from anchorproofs import strategies as strategies
    from anchorproofs.claims.check import check as check
    from anchorproofs.claims.check import prove as prove
    from anchorproofs.claims.declarations import claim as claim
    from anchorproofs.claims.declarations import part as part
    from anchorproofs.claims.region import region as region
    from anchorproofs.claims.sharpen import sharpen as sharpen
    from anchorproofs.errors import AssumptionWarning as AssumptionWarning
    from anchorproofs.errors import InputError as InputError
    from anchorproofs.evaluation.api import WidthWarning as WidthWarning
    from anchorproofs.evaluation.api import evaluate as evaluate
    from anchorproofs.evaluation.enclosure import Enclosure as Enclosure
    from anchorproofs.evaluation.inputs import read_population as read_population
    from anchorproofs.symbolic.derivation import derive as derive

_HOMES = {
    "AssumptionWarning": "errors",
    "Enclosure": "evaluation.enclosure",
    "InputError": "errors",
    "WidthWarning": "evaluation.api",
    "check": "claims.check",
    "claim": "claims.declarations",
    "derive": "symbolic.derivation",
    "evaluate": "evaluation.api",
    "part": "claims.declarations",
    "prove": "claims.check",
    "read_population": "evaluation.inputs",
    "region": "claims.region",
    "sharpen": "claims.sharpen",
}
_MODULES = ("formulas", "strategies")
__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
