"""What each stage of a whole search found for one statement, so that a later search need only certify it.

A record only proposes cases. A stage that it has none for is searched as usual.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from anchorproofs.evaluation.case import Case
from anchorproofs.verdicts.domain import Domain


@dataclass(frozen=True)
class Record:
    """`read` gives a stage's earlier cases, if the statement was searched before. `found` gathers this search's."""

    read: Callable[[str, Domain], list[Case] | None] | None = None
    found: dict[str, list[Case]] = field(default_factory=dict)

    @property
    def is_known(self) -> bool:
        return self.read is not None

    def recall(self, stage: str, domain: Domain) -> list[Case] | None:
        """The cases that the stage found, or None unless it was recorded and all of them are the domain's."""
        return self.read(stage, domain) if self.read else None

    def note(self, stage: str, cases: Iterable[Case]) -> None:
        self.found[stage] = list(cases)
