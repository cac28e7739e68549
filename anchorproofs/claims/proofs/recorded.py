"""The proofs that the search found for the paper's claims, kept so that they need only be checked.

A record is a list of lines, as record_lines.py writes and reads them.

The file also has an index of what may be cited, so that a search need not read the paper's claims. It is not
trusted: an entry is only supposed until the rules have proved it.
"""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.discovery import paper_folder
from anchorproofs.claims.proofs.outline import require_no_circle
from anchorproofs.claims.proofs.proving import Attempt
from anchorproofs.claims.proofs.record_lines import MAKERS, MOST_LINES, citing, earlier, value_of, values_of
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion, Setting, require
from anchorproofs.proof.rules.logic import Hypothesis, Theorem
from anchorproofs.search.tactics.proof_search import Citation
from anchorproofs.verdicts.goals import goals

FILE, FORMAT = paper_folder() / "proofs.json", 1
MOST_BYTES = 10_000_000


def digest(clause: Clause) -> str:
    """What a record is filed under. It changes with the clause, and with any step of its written proof."""
    said = []
    for number, stated in [*clause.numbered(), ("", clause)]:
        wanted = [
            (sorted(g.setting.families), g.setting.population, g.trees, *_chain(g.setting))
            for g in goals(stated.conjecture)
        ]
        said.append((number, stated.induction, wanted))
    return hashlib.sha256(repr(said).encode()).hexdigest()[:16]


def _chain(setting: Setting) -> list[object]:
    """What tells the setting's chains from the paper's."""
    chain = [setting.people, setting.strengths]
    return [] if chain == [Setting.people, Setting.strengths] else chain


def replayed(clause: Clause, citations: Sequence[Citation]) -> Attempt | None:
    """The clause's recorded proof, if there is one, if every rule accepts it, and if it cites only what it may."""
    # A record only spares the search. So whatever is wrong with one, the search runs as if there were none.
    with suppress(Exception):
        return _replay(_records()[digest(clause)], clause, citations)
    return None


def _replay(record: Mapping[str, Any], clause: Clause, citations: Sequence[Citation]) -> Attempt:
    cited: dict[Theorem, str] = {}
    values = values_of(record["lines"], MAKERS | {"cite": citing(citations, cited)})
    theorems, steps = ([earlier(place, values) for place in record[key]] for key in ("theorems", "steps"))
    are_closed = all(isinstance(value, Theorem) and not value.hypotheses for value in (*theorems, *steps))
    require(are_closed and theorems, "a record must end with theorems that rest on no hypothesis")
    require([theorem.assertion for theorem in theorems] == goals(clause.conjecture), "they must be the claim's")
    _require_steps(clause, [value for value in values if isinstance(value, Theorem)], frozenset())
    require_no_circle(theorems, cited)
    return Attempt(theorems, steps, cited)


def fingerprint() -> str:
    """What the index is filed under. It changes with the text of any of the paper's checks files."""
    texts = [path.read_text(encoding="utf-8") for path in sorted(paper_folder().glob("*.py"))]
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


def indexed(afresh: Callable[[Assertion], Theorem | None]) -> tuple[Citation, ...] | None:
    """The paper's citations, if the index is up to date. One that its record does not prove is sought `afresh`."""
    homes: dict[Assertion, Any] = {}
    proved: dict[Assertion, Theorem | None] = {}

    def prove(goal: Assertion, waiting: tuple[Assertion, ...] = ()) -> Theorem | None:
        require(goal in homes and goal not in waiting, "a record may cite only the index, and not in a circle")
        if goal not in proved:
            proved[goal] = _theorem_at(homes[goal], goal, lambda cited: prove(cited, (*waiting, goal))) or afresh(goal)
        return proved[goal]

    with suppress(Exception):
        index, values, citations = _section("index"), list[Any](), []
        require(index["of"] == fingerprint(), "the checks files have changed")
        for line in index["lines"]:
            values.append(value_of(line, values, MAKERS))
        for name, place, length, *home in index["citations"]:
            goal = earlier(place, values)
            require((type(name), type(goal), type(length)) == (str, Assertion, int), "an entry is not well formed")
            homes[goal] = home
            citations.append(Citation(name, goal, partial(prove, goal), length))
        return tuple(citations)
    return None


def _theorem_at(home: Sequence[Any], goal: Assertion, cite: Callable[[Assertion], Theorem | None]) -> Theorem | None:
    """The goal from one line of a record and only the lines that lead to it, or by algebra if `home` is empty."""
    with suppress(Exception):
        if not home:
            return logic.algebra(goal)
        key, place = home
        require(0 <= place < MOST_LINES, "the record is too long")
        lines, needed, values = _records()[key]["lines"][: place + 1], {place}, list[Any]()
        for number, line in reversed(list(enumerate(lines))):
            if number in needed:
                needed.update(arg for arg in line if type(arg) is int)
        makers = MAKERS | {"cite": cite}
        for number, line in enumerate(lines):
            values.append(value_of(line, values, makers) if number in needed else None)
        theorem = values[place]
        if isinstance(theorem, Theorem) and theorem.assertion == goal and not theorem.hypotheses:
            return theorem
    return None


def _require_steps(clause: Clause, made: Sequence[Theorem], granted: frozenset[Hypothesis]) -> None:
    """Each written step is reported to follow, so it must be a theorem, given only the inductions around it."""
    if clause.induction:
        granted |= {Hypothesis(goal, clause.induction) for goal in goals(clause.conjecture)}
    shown = {theorem.assertion for theorem in made if theorem.hypotheses <= granted}
    for step in clause.proof:
        wanted = goals(step.conjecture)
        require(wanted and shown.issuperset(wanted), "a record must prove each written step")
        _require_steps(step, made, granted)


@cache
def _records() -> dict[str, Any]:
    """The records by their digests."""
    return _section("proofs")


def _section(name: str) -> dict[str, Any]:
    """A section of the file, which is empty if the file is missing, damaged, too large or of another format."""
    with suppress(OSError, ValueError, RecursionError):
        if FILE.stat().st_size <= MOST_BYTES:
            content = json.loads(FILE.read_text(encoding="utf-8"))
            if isinstance(content, dict) and content.get("format") == FORMAT and isinstance(content.get(name), dict):
                return dict(content[name])
    return {}
