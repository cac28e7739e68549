"""Records of a user's own proofs, one for each goal that a search has reached, so that only what changed is searched.

A record takes the earlier steps and the citations that it uses by their assertions. So it outlives an edit to any other
step. It is trusted with nothing: the rules make its theorem again, or the search runs as if there were no record.

Each record is a file, named for its goal and its content. Two processes never write different things to one name.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anchorproofs.claims.proofs.outline import require_no_circle
from anchorproofs.claims.proofs.record_lines import MAKERS, Makers, citing, values_of, written
from anchorproofs.errors import InputError
from anchorproofs.proof.rules.assertions import Assertion, require
from anchorproofs.proof.rules.logic import Hypothesis, Theorem
from anchorproofs.search.tactics.proof_search import Citation
from anchorproofs.writing import write_together

FORMAT = 1
# The most records in a folder, the most for one goal, and the size of one and of all.
MOST_RECORDS, _MOST_FOR_A_GOAL, _MOST_BYTES, _MOST_BYTES_IN_ALL = 2_000, 4, 1_000_000, 50_000_000
_NAME = f"{'[0-9a-f]' * 16}-{'[0-9a-f]' * 16}.json"
_chosen: ContextVar[Path | None] = ContextVar("folder")


@contextmanager
def kept_in(folder: Path | None) -> Iterator[None]:
    """Keep the block's records in this folder, or keep none, and not in the user's cache."""
    token = _chosen.set(folder)
    try:
        yield
    finally:
        _chosen.reset(token)


def records_folder() -> Path | None:
    """Where records are kept: by default, in the user's cache. An empty ANCHORPROOFS_CACHE means nowhere."""
    with suppress(LookupError):
        return _chosen.get()
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    cache = os.environ.get("ANCHORPROOFS_CACHE", os.path.join(caches, "anchorproofs") if os.path.isabs(caches) else "")
    return Path(cache, "proofs") if cache else None


@dataclass(frozen=True)
class Problem:
    """A goal, with what its proof may use, the `hypotheses` that it may rest on, and the `budget` of its search.

    Its records are filed under the goal and any `context`.
    """

    goal: Assertion
    steps: Sequence[Theorem]
    citations: Sequence[Citation]
    hypotheses: frozenset[Hypothesis]
    budget: float
    context: tuple[Assertion | str, ...] = ()

    @property
    def key(self) -> str:
        return digest_of(self.goal, self.context)


def digest_of(*things: object) -> str:
    """A digest of assertions, names and sequences of them, which is the same in every process."""
    return _digest(json.dumps([FORMAT, written(things, {})[0]]).encode())


def replayed(folder: Path, problem: Problem, cited: dict[Theorem, str]) -> Theorem | None:
    """The goal, from the latest of its records that the rules accept. What that cites is entered in `cited`."""
    for file, status in _latest_first(folder, f"{problem.key}-*.json")[:_MOST_FOR_A_GOAL]:
        # A record only spares the search. So whatever is wrong with one, the search runs as if it were not there.
        with suppress(Exception):
            require(status.st_size <= _MOST_BYTES, "the record is too large")
            theorem = _replay(json.loads(file.read_bytes()), problem, cited)
            mark_as_used(file)
            return theorem
    return None


def _replay(record: Any, problem: Problem, cited: dict[Theorem, str]) -> Theorem:
    # What took a longer search than this one would be lost with the record, as on another machine.
    require(record["format"] == FORMAT and record["budget"] <= problem.budget, "the record is not for this search")
    steps = {step.assertion: step for step in problem.steps}
    makers: Makers = MAKERS | {"step": steps.get, "cite": citing(problem.citations, cited)}
    theorem: Theorem = values_of(record["lines"], makers)[-1]
    require(theorem.assertion == problem.goal and theorem.hypotheses <= problem.hypotheses, "it must prove the goal")
    # The rules allow proofs that have no outline, such as one that discharges a hypothesis by itself.
    require_no_circle([theorem], dict.fromkeys([*cited, *problem.steps], ""))
    return theorem


def keep(folder: Path, problem: Problem, theorem: Theorem, cited: Mapping[Theorem, str]) -> None:
    """Write the record of a theorem, unless it is too large."""
    try:
        lines, _ = written([theorem], dict.fromkeys(cited, "cite") | dict.fromkeys(problem.steps, "step"))
    except RecursionError:
        return
    record = {"format": FORMAT, "budget": float(problem.budget), "lines": lines}
    content = json.dumps(record, separators=(",", ":")).encode()
    if len(content) <= _MOST_BYTES:
        store(folder / f"{problem.key}-{_digest(content)}.json", content)


def mark_as_used(file: Path) -> bool:
    """Put the record last in line for removal, and return whether there is one."""
    with suppress(OSError):
        os.utime(file)
    return os.path.isfile(file)


def store(file: Path, content: bytes) -> None:
    """Write a record if that can be done, and remove those that were used longest ago if there are too many."""
    key = file.name.partition("-")[0]
    others = [(other, status) for other, status in _latest_first(file.parent, _NAME) if other != file]
    outdated = [other for other, _ in others if other.name.startswith(key)][_MOST_FOR_A_GOAL - 1 :]
    size = len(content)
    for count, (other, status) in enumerate(others, 2):
        size += status.st_size
        if count > MOST_RECORDS or size > _MOST_BYTES_IN_ALL:
            outdated.append(other)
    with suppress(InputError, OSError):
        write_together({file: content}, outdated)


def _latest_first(folder: Path, pattern: str) -> list[tuple[Path, os.stat_result]]:
    """The plain files of these names. Another process may remove any of them meanwhile."""
    found = []
    with suppress(OSError):
        for file in sorted(folder.glob(pattern)):
            with suppress(OSError):
                if file.is_file():
                    found.append((file, file.stat()))
    return sorted(found, key=lambda pair: -pair[1].st_mtime_ns)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
