"""A manuscript held against its claims: which statements have a check, their verdicts, and which were edited."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from anchorproofs.chains.update import RULE
from anchorproofs.claims import catalog
from anchorproofs.claims.declarations import Claim
from anchorproofs.claims.departures import DEPARTURES, departures
from anchorproofs.claims.guard import OutOfTime, guarded
from anchorproofs.claims.outcome import ClaimResult, run_claim
from anchorproofs.claims.plan import Plan
from anchorproofs.errors import InputError, ProcessDied
from anchorproofs.manuscripts.environments import Statement
from anchorproofs.manuscripts.manuscript import Coverage, Manuscript, match_claims
from anchorproofs.manuscripts.pins import Pin, edit_since

_FAILED, _BAD_INPUT, _UNDECIDED, _CRASHED = 1, 2, 3, 4
# A statement has the last of these that any of its claims has.
_VERDICTS = ("proved", "holds", "undecided", "error", "refuted")
_A_GROUP = re.compile(r"(?i)\b(four|six|eight|ten|4|6|8|10|2\W*[a-z]+)\W+(people|person|participants|agents|voters)")


@dataclass(frozen=True)
class Outcome:
    """What came of one claim. `note` says why it is not simply proved, or holding."""

    verdict: str
    exit_status: int
    note: str | None = None


@dataclass(frozen=True)
class Standing:
    """The `coverage` of a manuscript, with the claims of each statement, the `outcomes` of any run, and any `pins`."""

    coverage: Coverage
    claims: dict[Statement, list[Claim]]
    outcomes: dict[Claim, Outcome] = field(default_factory=dict)
    pins: Sequence[Pin] | None = None

    def verdict(self, statement: Statement) -> str | None:
        verdicts = [self.outcomes[claim].verdict for claim in self.claims[statement] if claim in self.outcomes]
        return max(verdicts, key=_VERDICTS.index, default=None)

    def is_pinned(self, statement: Statement) -> bool:
        return any(pin.is_about(statement) for pin in self.pins or ())

    @property
    def lost(self) -> list[Pin]:
        """The pins of statements that have been deleted, or given another label or number."""
        return [pin for pin in self.pins or () if not any(map(pin.is_about, self.claims))]

    @property
    def notes(self) -> list[str]:
        names = [pin.label or pin.name for pin in self.lost]
        advice = "An edit to one that has a new label or number does not show: see to its check, and run --pin again."
        return [*self.coverage.notes, *[f"Pinned, and no longer found: {', '.join(names)}. {advice}"] * bool(names)]

    @property
    def edits(self) -> dict[Statement, str]:
        """What was edited in each statement that has changed since it was pinned."""
        return {statement: edit for statement in self.claims if (edit := edit_since(self.pins or (), statement))}

    @property
    def exit_status(self) -> int:
        statuses = {outcome.exit_status for outcome in self.outcomes.values()}
        if self.coverage.unchecked or self.edits:
            statuses.add(_FAILED)
        return next((status for status in (_CRASHED, _BAD_INPUT, _FAILED, _UNDECIDED) if status in statuses), 0)

    def to_json(self) -> dict[str, Any]:
        edits, whole = self.edits, self.coverage.to_json()
        for row, statement in zip((*whole["statements"], *whole["unrecognised"]), self.claims, strict=True):
            row |= {"verdict": self.verdict(statement), "checks": list(map(self._described, self.claims[statement]))}
            row |= {"pinned": self.is_pinned(statement), "changed": statement in edits}
        changed = [{"name": s.name, "label": s.label, "edit": edit} for s, edit in edits.items()]
        return whole | {"notes": self.notes, "changed": changed}

    def _described(self, claim: Claim) -> dict[str, Any]:
        outcome = self.outcomes.get(claim)
        run = {"verdict": outcome.verdict if outcome else None, "note": outcome.note if outcome else None}
        chain = {"people": people_of(claim), "departures": departures(clause.conjecture for clause in claim.parts)}
        return {"name": claim.name, "expect": claim.expect, **chain, **run}


def people_of(claim: Claim) -> list[int]:
    """The numbers of people in a round that the claim's parts speak of."""
    return sorted({clause.conjecture.scope.rule.people for clause in claim.parts})


def departure_of(claim: Claim) -> str:
    """How the claim departs from the paper's chain in words, if each of its parts does, and otherwise ""."""
    parts = [clause.conjecture for clause in claim.parts]
    departs = all(departures([part]) for part in parts)
    return ", ".join(DEPARTURES[departure] for departure in departures(parts)) if departs else ""


def standing_of(manuscript: Manuscript, claims: Sequence[Claim]) -> Standing:
    """Match claims to statements. One of the paper's statements is not checked by a claim about another chain."""
    matched: dict[Statement, list[Claim]] = {use: [] for use in (*manuscript.statements, *manuscript.unrecognised)}
    counted, notes = [], []
    for claim in claims:
        alone = match_claims(manuscript, [(claim.name, claim.label)])
        statements = [statement for statement, names in (*alone.checks, *alone.unrecognised) if names]
        if reason := next(filter(None, (_why_it_is_no_check(claim, statement) for statement in statements)), None):
            notes.append(f"{claim.name} is not counted as a check: {reason}.")
            continue
        counted.append((claim.name, claim.label))
        for statement in statements:
            matched[statement].append(claim)
    coverage = match_claims(manuscript, counted)
    return Standing(replace(coverage, notes=(*coverage.notes, *notes)), matched)


def _why_it_is_no_check(claim: Claim, statement: Statement) -> str | None:
    """Why no part of the claim is about the statement's chain. That is known only if it has a label of the paper."""
    plain = [clause.conjecture for clause in claim.parts if not departures([clause.conjecture])]
    if not plain:
        reason = f"it is stated {departure_of(claim)}, and the paper's {statement.label} is not"
    elif all(part.scope.rule.people != RULE.people for part in plain) and not _A_GROUP.search(statement.text or ""):
        people = plain[0].scope.rule.people
        reason = f"it is about {people} people in each round, and the paper's {statement.label} about two"
    else:
        return None
    return reason if statement.label and any(one.label == statement.label for one in catalog.paper_claims()) else None


def with_verdicts(
    standing: Standing, known: Sequence[Claim], plan: Plan, timeout: float, progress: Callable[[int, int], None]
) -> Standing:
    """Run the claims that check a statement. They may use any of the `known` ones."""
    claims = list(dict.fromkeys(claim for claims in standing.claims.values() for claim in claims))
    catalog.check_uses(claims, known)
    outcomes = {}
    for claim in claims:
        try:
            with guarded(timeout):
                outcomes[claim] = _outcome(run_claim(claim, plan, tuple(known)))
        except (InputError, OutOfTime, ProcessDied) as error:
            outcomes[claim] = Outcome("error", _BAD_INPUT if isinstance(error, InputError) else _CRASHED, str(error))
        except (Exception, SystemExit) as error:
            outcomes[claim] = Outcome("error", _CRASHED, f"it raised {type(error).__name__}: {error}")
        progress(len(outcomes), len(claims))
    return replace(standing, outcomes=outcomes)


def _outcome(result: ClaimResult) -> Outcome:
    """The outcome of a claim as the check of a statement. A manuscript asserts it, whatever the claim expects."""
    verdict, is_kept_as_false = str(result.verdict), result.claim.expect == "refuted"
    results = [checked.result for checked in result.parts]
    if false := next((part for part in results if part.counterexample), None):
        assert false.counterexample
        advice = ". The claim expects that. If it is only a variant of the statement, give it no label"
        note = f"{false.statement} fails at {false.counterexample.setting}{advice if is_kept_as_false else ''}"
        return Outcome(verdict, _FAILED, note)
    if is_kept_as_false:
        return Outcome(verdict, result.exit_status, "it was expected to be refuted")
    for fault in result.faults:
        place = "" if fault in results else "its step "
        cause = fault.proof_fault or f"is {fault.verdict}{f': {fault.reason}' if fault.reason else ''}"
        return Outcome(verdict, result.exit_status, cause if fault.proof_fault else f"{place}{fault.statement} {cause}")
    granted = [statement for part in results for statement in part.follows_from]
    return Outcome(verdict, result.exit_status, f"it takes for granted {' and '.join(granted)}" if granted else None)
