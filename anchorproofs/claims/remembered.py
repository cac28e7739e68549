"""Counterexamples that are kept from one run to the next. Each is only a proposal, and is judged afresh."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.results import CheckResult
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.language.population_text import parse_population
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status

FORMAT = 1
_MOST_KEPT = 8


class PastCase(NamedTuple):
    """A case as text, which outlives the statement that it refuted. A population that was not drawn is left out."""

    population: str | None
    values: dict[str, str]


def recalled(stored: Any) -> tuple[PastCase, ...]:
    """The cases in a stored value. One that is damaged, or of another format, has none."""
    found = []
    match stored:
        case {"format": version, "cases": list(cases)} if version == FORMAT:
            for case in cases[:_MOST_KEPT]:
                match case:
                    case {"population": str() | None as population, "values": dict(values)}:
                        found.append(PastCase(population, {name: str(value) for name, value in values.items()}))
    return tuple(found)


def to_store(results: Iterable[CheckResult], earlier: Iterable[PastCase]) -> dict[str, Any] | None:
    """The counterexamples of these results, ahead of the earlier ones. None if the results have none."""
    new = [
        PastCase(witness.population if result.domain.family else None, witness.values)
        for result in results
        for witness in (result.counterexample, result.worst)
        if witness
    ]
    distinct = {str(case): case._asdict() for case in (*new, *earlier)}
    return {"format": FORMAT, "cases": list(distinct.values())[:_MOST_KEPT]} if new else None


def try_first(evidence: Evidence, past: Iterable[PastCase], budget: float) -> None:
    """Add the first of these cases that still violates the statement. The others leave no trace on the verdict."""
    for one in past:
        with suppress(InputError, Imprecise):
            with METER.limited(budget):
                case = _in_domain(one, evidence.domain)
                is_violated = case and _violates(Evidence(evidence.conjecture, 1, evidence.proof), case)
            if case and is_violated and _violates(evidence, case):
                return


def _in_domain(past: PastCase, domain: Domain) -> Case | None:
    if not past.values.keys() >= {*domain.free} or (domain.family and not past.population):
        return None
    population = parse_population(past.population) if domain.family else None
    case = domain.completed(Case.of(population, {name: past.values[name] for name in domain.free}, domain.variables))
    return case if domain.membership(case)[0] else None


def _violates(evidence: Evidence, case: Case) -> bool:
    if evidence.measure(case, exactly=True).status == Status.UNDECIDED:
        evidence.press(case)
    return bool(evidence.violations)
