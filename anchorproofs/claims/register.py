"""Where a claim goes once it is stated, so that none is lost. This module loads in every pytest run."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, NamedTuple

from anchorproofs.errors import InputError

# A module's claims are listed under this name in the module itself, so one that is imported is not found twice.
REGISTER = "__claims__"


class Stated(NamedTuple):
    """A claim `is_registered` if it was stated while its module was imported, and so is on that module's list."""

    claim: Any  # A `Claim`, whose module imports this one.
    is_registered: bool


_listeners: list[list[Stated]] = []


def place_of(caller: FrameType) -> FrameType:
    """The top-level line that led to this call, through any helpers. In a test or a thread, the call itself."""
    frame: FrameType | None = caller
    while frame and not str(frame.f_globals.get("__name__")).startswith("_pytest."):
        if frame.f_code.co_name == "<module>":
            return frame
        frame = frame.f_back
    return caller


def enter(claim: object, place: FrameType) -> None:
    if is_at_import := place.f_code.co_name == "<module>":
        place.f_globals.setdefault(REGISTER, []).append(claim)
    if _listeners:
        _listeners[-1].append(Stated(claim, is_at_import and place.f_globals.get("__name__") != "__main__"))
    elif not is_at_import and "PYTEST_CURRENT_TEST" in os.environ:
        raise InputError("nothing would check this claim, as pytest's plugin is off: add -p anchorproofs.plugin")


@contextmanager
def listening() -> Iterator[list[Stated]]:
    """A list that receives each claim stated inside, in any thread. An outer listener does not hear of them."""
    heard: list[Stated] = []
    _listeners.append(heard)
    try:
        yield heard
    finally:
        _listeners[:] = [other for other in _listeners if other is not heard]
