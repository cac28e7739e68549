"""Results on disk with their certificates, and rechecking one with no search."""

import json
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from anchorproofs import checker
from anchorproofs.certificates import NoCertificate
from anchorproofs.claims.results import LATEST_FORMAT, PAPERS_CHAIN, CheckResult
from anchorproofs.claims.saved_results import Counterexample, Fields, SavedResult, Value, bounds_of, read_result
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording, json_of, table
from anchorproofs.errors import InputError
from anchorproofs.evaluation.api import DEFAULT_WORK, MOST_WORK, enclose
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.numbers.precision import any_digits
from anchorproofs.numbers.real import to_float
from anchorproofs.verdicts.decision import recheck
from anchorproofs.verdicts.readings import Reading
from anchorproofs.writing import write_together

_MOST_BYTES = 100_000_000
_ADVICE = "give a file from `anchorproofs check --save`"


@dataclass(frozen=True)
class Verification:
    """What became of a saved result. `outcome` is `confirmed`, `rejected` or `undecided`.

    If the checker confirmed it, `confirmed` is what the checker prints. If not, `reason` ends by saying why.
    """

    statement: str
    outcome: str
    reason: str
    witness: Witness | None
    wording: Wording
    checked_by: str = "engine"
    confirmed: str | None = None

    @property
    def exit_status(self) -> int:
        return {"confirmed": 0, "rejected": 1, "undecided": 3}[self.outcome]

    def to_json(self) -> dict[str, Any]:
        fields = {"statement": self.statement, "outcome": self.outcome, "reason": self.reason}
        checked = {"checked_by": self.checked_by, "confirmed": self.confirmed}
        return fields | checked | {"case": json_of(self.witness)} | self.wording.to_json()

    def __str__(self) -> str:
        rows = table([*self.wording.rows, ("checked by", f"the {self.checked_by}")])
        printed = self.confirmed and f"\nThe checker prints:\n{self.confirmed}"
        lines = [f"{self.outcome}: {self.reason}", self.statement, rows, self.witness, printed]
        return "\n".join(str(line) for line in lines if line)


def with_certificate(fields: Fields) -> Fields:
    """The JSON of a result as a file holds it: with its `certificate`, or with the reason for `no_certificate`.

    The certificate is made from the JSON, as `verify` will read it. A saved enclosure is the one that it confirms.
    """
    fields = {"format": PAPERS_CHAIN if fields.get("counterexample") else LATEST_FORMAT} | fields
    try:
        if fields.get("verdict") in ("holds", "undecided"):
            raise NoCertificate("the statement is neither proved nor refuted")
        with any_digits():
            result = read_result(fields)
            certificate = result.certified()
            if isinstance(result, Value) and isinstance(certificate, dict):
                fields |= bounds_of(certificate).to_json()
    # A result that cannot be read back is still saved.
    except (NoCertificate, InputError) as reason:
        return fields | {"certificate": None, "no_certificate": str(reason)}
    return fields | {"certificate": certificate, "no_certificate": None}


def encoded(fields: Fields) -> bytes:
    return json.dumps(fields, indent=1, ensure_ascii=False).encode() + b"\n"


def save(result: CheckResult, path: Path) -> None:
    write_together({path: encoded(with_certificate(result.to_json()))})


def verify(path: Path) -> Verification:
    """Judge a saved result afresh, by the checker if that takes it. The sides that the file records are not read."""
    with any_digits():
        fields = _fields_of(path)
        try:
            result = read_result(fields)
        except InputError as error:
            raise InputError(f"in {path}: {error}") from None
        except (KeyError, TypeError, AttributeError, ValueError):
            raise InputError(f"{path} holds no counterexample, proof, region or enclosure: {_ADVICE}") from None
        return _verified(result, fields.get("certificate"))


def _verified(result: SavedResult, certificate: object) -> Verification:
    verification = partial(Verification, result.statement, wording=result.wording)
    by_engine = _by_the_engine(result) if isinstance(result, Counterexample) else None
    witness = by_engine.witness if by_engine else None
    try:
        printed = _by_the_checker(result, certificate)
    except NoCertificate as refusal:
        by_engine = _by_the_engine(result) if isinstance(result, Value) else by_engine
        if by_engine:
            return replace(by_engine, reason=f"{by_engine.reason}. The checker did not confirm it: {refusal}")
        return verification("rejected" if certificate else "undecided", str(refusal), None, checked_by="checker")
    if by_engine and by_engine.outcome == "rejected":
        raise AssertionError(f"the checker confirms a counterexample that the engine rejects: {by_engine.reason}")
    return verification("confirmed", result.claim, witness, checked_by="checker", confirmed=printed)


def _by_the_checker(result: SavedResult, certificate: object) -> str:
    """What the checker prints of the file's certificate, or of a new one if the file has none."""
    whose = "the file's" if certificate else "a new"
    certificate = certificate or result.certified()
    try:
        printed = checker.confirm(certificate)
    except (checker.NotConfirmed, checker.Unreadable) as fault:
        raise NoCertificate(f"{whose} certificate fails, since {fault}") from None
    if not result.is_shown_by(certificate):
        raise NoCertificate(f"{whose} certificate shows something else than the file says")
    return printed


def _by_the_engine(result: Counterexample | Value) -> Verification:
    if isinstance(result, Counterexample):
        part, outcome, reason, finding = recheck(result.conclusions, result.case)
        witness = Witness.of(part.domain.completed(result.case), finding) if isinstance(finding, Reading) else None
        return Verification(result.statement, outcome, reason, witness, result.wording)
    saved = result.enclosure.real
    outcome, reason = "undecided", "a new enclosure neither shows the saved value nor excludes it"
    for work in (DEFAULT_WORK, MOST_WORK):
        value = enclose(result.expression, result.case, max(to_float(saved.width) / 10, 1e-30), work)
        if result.follows_from(Enclosure(value)):
            outcome, reason = "confirmed", result.claim
        elif value.high < saved.low or saved.high < value.low:
            outcome, reason = "rejected", "the value is outside the enclosure"
        if outcome != "undecided":
            break
    return Verification(result.statement, outcome, reason, None, result.wording)


def _fields_of(path: Path) -> Fields:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > _MOST_BYTES:
        raise InputError(f"{path} is past the limit of {_MOST_BYTES:,} bytes")
    try:
        saved = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}): {_ADVICE}") from None
    fields = saved if isinstance(saved, dict) else {}
    if (version := fields.get("format", PAPERS_CHAIN)) not in range(PAPERS_CHAIN, LATEST_FORMAT + 1):
        raise InputError(f"{path} has format {version!r}, and this release reads formats 1 to 3: upgrade it")
    return fields
