"""The stored form of the counterexamples that pytest's cache keeps from one run to the next."""

from collections.abc import Iterable
from typing import Any

from anchorproofs.claims.past_cases import PastCase
from anchorproofs.claims.results import CheckResult

FORMAT = 1
_MOST_KEPT = 8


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
