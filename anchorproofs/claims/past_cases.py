"""Counterexamples that a claim pins, or that an earlier run found. Each is only a proposal, and is judged afresh."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status

_EXAMPLE = '{"population": "atoms(0: 1, 1: 1)", "values": {"lam": "1/2"}}'


class PastCase(NamedTuple):
    """A case as text, which outlives the statement that it refuted. A population that was not drawn is left out."""

    population: str | None
    values: dict[str, str]


def pinned(given: object, domains: Iterable[Domain]) -> PastCase:
    """The `counterexample` of a claim whose parts have these domains. It must give all that one of them leaves free."""
    population, values = (given.get("population"), given.get("values", {})) if isinstance(given, Mapping) else (0, 0)
    if not isinstance(population, str | None) or not isinstance(values, Mapping):
        raise InputError(f"counterexample must be a case such as {_EXAMPLE}, not {given!r}")
    past = PastCase(population, {ALIASES.get(name) or name: str(value) for name, value in values.items()})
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
    for one in past:
        with suppress(InputError, Imprecise):
            with METER.limited(budget):
                case, trial = _as_a_case(one, evidence.domain), Evidence(evidence.conjecture, 1, evidence.proof)
                is_violated = evidence.domain.membership(case)[0] and _violates(trial, case)
            if is_violated and _violates(evidence, case):
                return


def _as_a_case(past: PastCase, domain: Domain) -> Case:
    if missing := [name for name in domain.free if name not in past.values]:
        raise InputError(f"it gives no value for {missing[0]}")
    if domain.family and not past.population:
        raise InputError("it gives no population")
    population = parse_population(past.population) if domain.family else None
    return domain.completed(Case.of(population, {name: past.values[name] for name in domain.free}, domain.variables))


def _violates(evidence: Evidence, case: Case) -> bool:
    if evidence.measure(case, exactly=True).status == Status.UNDECIDED:
        evidence.press(case)
    return bool(evidence.violations)
