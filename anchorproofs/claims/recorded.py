"""The proofs that the search found for the paper's claims, kept so that they need only be checked.

A record is a list of lines. Each names a rule, or a kind of tree, and gives its arguments: a whole number stands for
what an earlier line made. Nothing in it is trusted, since only the rules make theorems. They check all that they are
given, and they ask Z3 again.

The file also has an index of what may be cited, so that a search need not read the paper's claims. It is not trusted
either: an entry is only supposed until the rules have proved it.
"""

import hashlib
import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from typing import Any

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.discovery import paper_folder
from anchorproofs.claims.outline import outline
from anchorproofs.claims.proving import Attempt
from anchorproofs.language.core.limits import STATEMENT_LENGTH
from anchorproofs.language.core.tree import Node, shared
from anchorproofs.proof.rules import axioms, logic
from anchorproofs.proof.rules.assertions import KINDS, Assertion, Setting, require, require_tree
from anchorproofs.proof.rules.listing import RULES
from anchorproofs.proof.rules.logic import Hypothesis, Theorem
from anchorproofs.search.tactics.proof_search import Citation, citation_of
from anchorproofs.verdicts.goals import goals

FILE, FORMAT = paper_folder() / "proofs.json", 1
# The size of the file, and the length of one record.
MOST_BYTES, MOST_LINES = 10_000_000, 5_000


def _fraction(text: str) -> Fraction:
    """The number p or p/q. `Fraction` alone would also read 1e999999999, and never finish."""
    require(re.fullmatch("[0-9]+(/[0-9]+)?", text), "a number must be written as p or p/q")
    return Fraction(text)


def _name(item: object) -> object:
    """The item, if it is a name. No other is hashed, since tuples that share their parts may take for ever."""
    require(type(item) is str, "expected a name")
    return item


_NAMED: tuple[Callable[..., Any], ...] = (*RULES, *KINDS, Assertion, Setting)
# All that a line may name, but for `cite`.
MAKERS: dict[str, Callable[..., Any]] = {maker.__name__: maker for maker in _NAMED} | {
    "Fraction": _fraction,
    "int": lambda text: int(_fraction(text)),
    "tuple": lambda *items: items,
    "frozenset": lambda names: frozenset(map(_name, names)),
    "dict": lambda pairs: {_name(name): tree for name, tree in pairs},
    "definition": lambda stated: next(
        (one for one in axioms.definitions(stated.setting) if one.assertion == stated), None
    ),
}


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

    def cite(assertion: Assertion) -> Theorem | None:
        citation = citation_of(assertion, citations)
        theorem = citation.prove() if citation else None
        if citation and theorem:
            cited[theorem] = citation.name
        return theorem

    require(len(record["lines"]) <= MOST_LINES, "the record is too long")
    values, makers = list[Any](), MAKERS | {"cite": cite}
    for line in record["lines"]:
        values.append(value_of(line, values, makers))
    theorems, steps = ([_earlier(place, values) for place in record[key]] for key in ("theorems", "steps"))
    are_closed = all(isinstance(value, Theorem) and not value.hypotheses for value in (*theorems, *steps))
    require(are_closed and theorems, "a record must end with theorems that rest on no hypothesis")
    require([theorem.assertion for theorem in theorems] == goals(clause.conjecture), "they must be the claim's")
    _require_steps(clause, [value for value in values if isinstance(value, Theorem)], frozenset())
    # The rules allow proofs that have no outline, such as one that discharges a hypothesis by itself.
    outline(theorems, cited)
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
            goal = _earlier(place, values)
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


def value_of(line: Sequence[Any], values: Sequence[Any], makers: Mapping[str, Callable[..., Any]]) -> Any:
    """What a line of a record makes, given the `values` of the lines before it."""
    maker, *written = line
    require(maker in makers, "a line must name a rule or a kind of tree")
    require(all(len(arg) <= STATEMENT_LENGTH for arg in written if type(arg) is str), "a text is too long")
    arguments = [arg if arg is None or type(arg) in (str, bool, float) else _earlier(arg, values) for arg in written]
    value = makers[maker](*arguments)
    require(value is not None, "what is cited must be proved")
    if isinstance(value, Node):
        require_tree(value)
        return shared(value)
    return value


def _earlier(place: Any, values: Sequence[Any]) -> Any:
    require(type(place) is int and 0 <= place < len(values), "a reference must be to an earlier line")
    return values[place]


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
