"""Why a statement that seems true did not follow, in a few lines. None of it is evidence for or against it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from anchorproofs.claims.phrasing.implications import Phrasing
from anchorproofs.claims.wording import Row, table
from anchorproofs.language.printing.text import to_text
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.proof_search import Citation
from anchorproofs.search.tactics.shortfall import shortfall

# The text has so many of the facts. JSON has them all.
_MOST_SHOWN = 5


class Stuck(NamedTuple):
    """The goal at which a search stopped, with what it had. There is none if an `obstacle` kept the rules out."""

    goal: Assertion | None
    steps: Sequence[Theorem] = ()
    citations: Sequence[Citation] = ()
    obstacle: str | None = None


@dataclass(frozen=True)
class Named:
    name: str
    statement: str

    def __str__(self) -> str:
        return f"{self.name}: {self.statement}"


@dataclass(frozen=True)
class Missing:
    """What a failed search knows of its `goal`, which is that of the numbered `step` or else of the statement.

    No fact that was tried speaks of the `unknown` quantities. The values of the `hint` meet those facts and break the
    goal, but no chain need have them. The `unproved` claims could not be cited, though the search turned to them.
    If there is no goal, the `obstacle` says why the rules cannot read the statement.
    """

    step: str | None
    goal: str | None
    facts: tuple[Named, ...] = ()
    unknown: tuple[str, ...] = ()
    hint: dict[str, str] = field(default_factory=dict)
    nearest: tuple[Named, ...] = ()
    unproved: tuple[str, ...] = ()
    obstacle: str | None = None

    @staticmethod
    def of(step: str | None, stuck: Stuck, unproved: Sequence[Citation], listed: Sequence[Citation] = ()) -> "Missing":
        """The account of a search that turned in vain to the `unproved`. Each other lemma is proved, or `listed`."""
        if stuck.goal is None:
            return Missing(step, None, obstacle=stuck.obstacle)
        citations, unproved = [one for one in stuck.citations if one not in unproved], [*unproved]
        known = {one.assertion for one in listed}
        while True:
            found = shortfall(stuck.goal, stuck.steps, citations)
            names = {one.name for one in found.tried} | {one.name for one in found.nearest}
            failed = [one for one in citations if one.name in names and not (one.assertion in known or one.prove())]
            if not failed:
                break
            citations = [one for one in citations if one not in failed]
        goal, phrasing = stuck.goal, Phrasing([], [stuck.goal])
        return Missing(
            step,
            phrasing.implication(goal).text,
            tuple(dict.fromkeys(Named(fact.name, phrasing.implication(fact.assertion).text) for fact in found.tried)),
            tuple(to_text(phrasing.written(quantity, goal, [])) for quantity in found.unknown),
            {to_text(phrasing.written(quantity, goal, [])): str(value) for quantity, value in found.values},
            tuple(Named(citation.name, phrasing.implication(citation.assertion).text) for citation in found.nearest),
            tuple(dict.fromkeys(citation.name for citation in unproved)),
        )

    def to_json(self) -> dict[str, Any]:
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}

    @property
    def rows(self) -> Iterator[Row]:
        if self.goal is None:
            yield "missing", f"{self.obstacle}, and the prover alone does not prove it"
            return
        yield "to show", self.goal
        if self.unknown:
            yield "missing", f"nothing is known about {' or '.join(self.unknown)}"
        if self.unproved:
            yield "not cited", f"{', '.join(self.unproved)}: only what is proved can be cited"
        more = len(self.facts) - _MOST_SHOWN
        shown = [*map(str, self.facts[:_MOST_SHOWN]), *([f"and {more} more, which the JSON lists"] if more > 0 else [])]
        yield "facts", "\n".join(shown) or "none was found that bears on it"
        if self.hint:
            values = ", ".join(f"{name} = {value}" for name, value in self.hint.items())
            yield (
                "hint",
                f"the facts allow values that break it. This is no counterexample: no chain need have them\n{values}",
            )
        yield "nearest", "\n".join(map(str, self.nearest))

    def __str__(self) -> str:
        return table(self.rows)
