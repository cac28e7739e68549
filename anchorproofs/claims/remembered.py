"""Counterexamples that a claim pins or that an earlier run found, and the recorded worst cases of the paper's claims.

Each is only a proposal. It is judged afresh, in the chain of the claim that recalls it, so it names no chain itself.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import Any, NamedTuple, Protocol

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.discovery import paper_folder
from anchorproofs.claims.wording import source_text
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.core.tree import Node
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.population_text import is_a_tree, parse_population
from anchorproofs.search.worst.record import Record
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status

# The stored form, which pytest's cache keeps from one run to the next.
FORMAT, _MOST_KEPT = 1, 8
# The record of the paper's worst cases, which tools/record_cases.py writes.
RECORD_FILE, RECORD_FORMAT, _MOST_BYTES = paper_folder() / "cases.json", 1, 10_000_000
_EXAMPLE = '{"population": "atoms(0: 1, 1: 1)", "values": {"lam": "1/2"}}'


class PastCase(NamedTuple):
    """A case as text, which outlives the statement that it refuted. A population that was not drawn is left out."""

    population: str | None
    values: dict[str, str]


def pinned(given: object, domains: Iterable[Domain]) -> PastCase:
    """The `counterexample` of a claim whose parts have these domains. It must give all that one of them leaves free."""
    case = {"population": None, "values": {}, **given} if isinstance(given, Mapping) else None
    if not (case and isinstance(case["population"], str | None) and isinstance(case["values"], Mapping)):
        raise InputError(f"counterexample must be a case such as {_EXAMPLE}, not {given!r}")
    values = {ALIASES.get(name) or name: str(value) for name, value in case["values"].items()}
    past = PastCase(case["population"], values)
    faults = []
    for domain in domains:
        try:
            _as_a_case(past, domain)
        except InputError as error:
            faults.append(error)
        else:
            return past
    raise InputError(f"the counterexample is no case of this claim: {faults[0]}")


def try_first(evidence: Evidence, past: Iterable[PastCase], budget: float) -> None:
    """Add the first of these cases that still violates the statement. The others leave no trace on the verdict."""
    for candidate in past:
        with suppress(InputError, Imprecise):
            with METER.limited(budget):
                case = _as_a_case(candidate, evidence.domain)
                trial = Evidence(evidence.conjecture, 1, evidence.proof)
                is_violated = evidence.domain.membership(case)[0] and _violates(trial, case)
            if is_violated and _violates(evidence, case):
                return


def _as_a_case(past: PastCase, domain: Domain) -> Case:
    if missing := [name for name in domain.free if name not in past.values]:
        raise InputError(f"it gives no value for {missing[0]}")
    if domain.family and not past.population:
        raise InputError("it gives no population")
    population = parse_population(past.population) if domain.family else None
    if population and is_a_tree(population) != domain.is_on_a_tree:
        raise InputError(f"its population is {'no tree' if domain.is_on_a_tree else 'a tree'}")
    values = {name: past.values[name] for name in domain.free}
    case = domain.completed(Case.of(population, values, domain.variables, domain.is_on_a_tree))
    if case.points and case.fault:
        raise InputError(case.fault)
    return case


def _violates(evidence: Evidence, case: Case) -> bool:
    if evidence.measure(case, exactly=True).status == Status.UNDECIDED:
        evidence.press(case)
    return bool(evidence.violations)


def recalled(stored: Any) -> tuple[PastCase, ...]:
    """The cases in a stored value. One that is damaged, or of another format, has none."""
    past = []
    match stored:
        case {"format": version, "cases": list(cases)} if version == FORMAT:
            for case in cases[:_MOST_KEPT]:
                match case:
                    case {"population": str() | None as population, "values": dict(values)}:
                        past.append(PastCase(population, {name: str(value) for name, value in values.items()}))
    return tuple(past)


class _Result(Protocol):
    @property
    def past_cases(self) -> list[PastCase]: ...


def to_store(results: Iterable[_Result], earlier: Iterable[PastCase]) -> dict[str, Any] | None:
    """The stored form of these results' counterexamples, ahead of the earlier ones. None if the results have none."""
    new = [case for result in results for case in result.past_cases]
    distinct = {str(case): case._asdict() for case in (*new, *earlier)}
    return {"format": FORMAT, "cases": list(distinct.values())[:_MOST_KEPT]} if new else None


def record_of(place: str, conjecture: Conjecture, effort: float) -> Record:
    """The record that is filed under `place`. It is empty if the statement or the cases have changed since."""
    match _records().get(place):
        case {"digest": str(signed), "stages": dict(stages)} if signed == digest(conjecture, effort, stages):
            return Record(partial(stage_cases, stages))
    return Record()


def digest(conjecture: Conjecture, effort: float, stages: Mapping[str, Any]) -> str | None:
    """A checksum of a statement with its record. A Python function has none, since what it calls may change."""
    statement, domain = conjecture.statement, conjecture.domain
    if not isinstance(statement, Node):
        return None
    trees = [to_text(tree) for tree in (statement, *domain.assumptions)]
    said = [trees, source_text(domain.source), domain.fixed.values, domain.wholes, domain.rule.people, effort, stages]
    return hashlib.sha256(json.dumps(said).encode()).hexdigest()[:16]


def stage_cases(stages: Mapping[str, Any], stage: str, domain: Domain) -> list[Case] | None:
    """The cases of one stage of a record, or None if it has no such stage, or any is no case of the domain."""
    # A record only spares a search. So whatever is wrong with one, the search runs as if there were none.
    with suppress(InputError, Imprecise, LookupError, TypeError, AttributeError):
        cases = [_as_a_case(PastCase(**case), domain) for case in stages[stage]]
        if not any(domain.membership(case)[0] is False for case in cases):
            return cases
    return None


@cache
def _records() -> dict[str, Any]:
    """The records by their places, or none if the file is missing, damaged, too large or of another format."""
    with suppress(OSError, ValueError, RecursionError):
        if RECORD_FILE.stat().st_size <= _MOST_BYTES:
            match json.loads(RECORD_FILE.read_bytes()):
                case {"format": version, "records": dict(records)} if version == RECORD_FORMAT:
                    return records
    return {}
