"""The list of what a proof can cite, for a reader."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.declarations import Claim, Clause
from anchorproofs.claims.proofs.library import (
    Known,
    attempt_part,
    established,
    paper_citations,
    part_names,
    stated_citations,
)
from anchorproofs.claims.wording import Wording, source_text, table
from anchorproofs.errors import InputError
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.verdicts.goals import goals


@dataclass(frozen=True)
class Lemma:
    """A proved part of a `claim`, with the steps that its proof establishes, by their numbers and names.

    The text leaves out a step of a step, unless it has a name or is among those that were `sought`.
    """

    name: str
    claim: Claim
    part: Clause
    steps: tuple[tuple[str, str | None, Clause], ...]
    sought: frozenset[str]

    def to_json(self) -> dict[str, Any]:
        steps = [{"number": number, "name": name, **_stated(step)} for number, name, step in self.steps]
        named = {"name": self.name, "claim": self.claim.name, "label": self.claim.label, "file": self.claim.file.name}
        return named | _stated(self.part) | {"steps": steps}

    def __str__(self) -> str:
        rows = [("for", Wording.of([self.part.conjecture]).scope)]
        shown = [one for one in self.steps if one[1] or "." not in one[0] or one[0] in self.sought]
        for number, name, step in shown:
            is_alike = all(
                _stated(step)[key] == _stated(self.part)[key] for key in ("population", "people", "assume", "values")
            )
            scope = None if is_alike else f"for {Wording.of([step.conjecture]).scope}"
            # A name may start with a number of its own, which is not the step's.
            lines = [name and re.sub(r"^\d+\. ", "", name), step.conjecture.text, scope]
            rows.append((f"step {number}", "\n".join(filter(None, lines))))
        if hidden := len(self.steps) - len(shown):
            rows.append(("", f"--json lists the steps of these steps too ({hidden})"))
        return f"{self.name}: {self.part.conjecture.text}\n{table(rows)}".rstrip()


@dataclass(frozen=True)
class Lemmas:
    """The lemmas that match a word. The user's parts that match and are not proved are `left_out`, with the reason."""

    lemmas: list[Lemma]
    left_out: list[str]

    def to_json(self) -> dict[str, Any]:
        return {"lemmas": [lemma.to_json() for lemma in self.lemmas]}

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.lemmas))


def lemmas(word: str | None, own: Known) -> Lemmas:
    """The proved parts of the user's `own` claims and of the paper's, whose names or quantities have this word.

    The user's are proved here. The paper's are those of its index, unless that is out of date.
    """
    found, matches = Lemmas([], []), _matcher(word or "")
    indexed = {citation.assertion for citation in paper_citations()}
    is_indexed = paper_citations() is not stated_citations()

    def is_proved(claim: Claim, index: int, stated: Clause) -> bool:
        wanted = goals(stated.conjecture)
        if is_indexed and claim not in own:
            return bool(wanted) and indexed.issuperset(wanted)
        theorems = map(partial(established, claim, index, own), wanted)
        return bool(wanted) and all(theorem and not theorem.hypotheses for theorem in theorems)

    for claim in (claim for claim in (*own, *paper_claims()) if claim.expect == "holds"):
        for index, (name, part) in enumerate(zip(part_names(claim), claim.parts, strict=True)):
            steps = list(_named_steps(claim, part))
            sought = frozenset(number for number, called, step in steps if word and matches([called], step))
            if not matches([name, claim.label], part):
                steps = [step for step in steps if step[0] in sought]
                if not steps:
                    continue
            if is_proved(claim, index, part):
                proved = tuple(step for step in steps if is_proved(claim, index, step[-1]))
                found.lemmas.append(Lemma(name, claim, part, proved, sought))
            elif claim in own:
                is_granted = attempt_part(claim, index, own).follows_from
                found.left_out.append(
                    f"{name} {'rests on what is granted' if is_granted else 'has no proof by the rules'}"
                )
    return found


def _named_steps(claim: Claim, part: Clause) -> Iterator[tuple[str, str | None, Clause]]:
    """The steps of the part's proof. One with no name takes that of a step of the claim which says the same."""
    names: dict[tuple[Assertion, ...], str | None] = {}
    if part.proof:
        names = {tuple(goals(step.conjecture)): step.name for step in claim.steps}
    for number, step in part.numbered():
        yield number, step.name or names.get(tuple(goals(step.conjecture))), step


def _matcher(word: str) -> Callable[[list[str | None], Clause], bool]:
    """A test of whether one of some names has the word, in any case, or a statement has it as a quantity."""
    spellings = [word]
    with suppress(InputError):
        spellings.append(to_text(parse_expression(word)))
    # A short word such as O is sought whole. A longer one may be the start of a word.
    in_a_name = re.compile(rf"(?<!\w){re.escape(word)}" + (r"(?!\w)" if 0 < len(word) < 3 else ""), re.IGNORECASE)
    spaced = (r"\s*".join(map(re.escape, "".join(spelling.split()))) for spelling in spellings)
    in_a_statement = re.compile(rf"(?<!\w)(?:{'|'.join(spaced)})(?:(?<!\w)|(?!\w))")

    def matches(names: list[str | None], stated: Clause) -> bool:
        wording = Wording.of([stated.conjecture])
        texts = (stated.conjecture.text, wording.read_as, source_text(stated.conjecture.domain.source))
        return any(map(in_a_name.search, filter(None, names))) or any(map(in_a_statement.search, filter(None, texts)))

    return matches


def _stated(clause: Clause) -> dict[str, Any]:
    domain, wording = clause.conjecture.domain, Wording.of([clause.conjecture])
    scope = {"population": source_text(domain.source), "assume": list(map(to_text, wording.assume))}
    return {"statement": clause.conjecture.text, **scope, "values": domain.fixed.values, **wording.to_json()}
