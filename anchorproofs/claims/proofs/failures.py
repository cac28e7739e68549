"""Records of the searches that found nothing, so that none is made twice.

Such a record supports no verdict. At the worst it costs a proof, or a counterexample to what a verdict does not vouch
for: a step that did not follow, or a granted statement. It is filed under all that the search depends on, and so under
this very source code.
"""

import hashlib
import json
import sys
from functools import cache
from pathlib import Path

from anchorproofs.claims.proofs import own_records

_LIBRARIES = ("z3-solver", "hypothesis", "numpy", "scipy", "python-flint")


class Failure:
    """The record that a search with these `inputs`, which are JSON, has failed. With no `folder` none is kept."""

    def __init__(self, folder: Path | None, *inputs: object) -> None:
        self._file = None
        if folder:
            digest = hashlib.sha256(json.dumps([_release(), inputs]).encode()).hexdigest()
            self._file = folder / f"{digest[:16]}-{digest[16:32]}.json"

    def is_on_record(self) -> bool:
        return self._file is not None and own_records.mark_as_used(self._file)

    def record(self) -> None:
        if self._file:
            own_records.store(self._file, json.dumps({"format": own_records.FORMAT, "failed": True}).encode())


@cache
def _release() -> list[str]:
    """A digest of the package's source, and the versions of Python and of the libraries that a search runs."""
    from importlib.metadata import distributions

    source = hashlib.sha256()
    for file in sorted(Path(__file__).parents[2].rglob("*.py")):
        source.update(file.read_bytes())
    return [source.hexdigest(), sys.version, *(one.version for name in _LIBRARIES for one in distributions(name=name))]
