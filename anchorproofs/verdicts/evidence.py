"""The cases that one conjecture has been put to, and what they showed.

The search proposes the cases, and is trusted with nothing: a violation counts only in a case that is shown here to be
one of the domain's.
"""

from collections import Counter
from dataclasses import asdict, dataclass

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.proof.prover import Proof
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import EFFORTS
from anchorproofs.verdicts.readings import Finding, NoValue, Reading, Status, status_of

MOST_UNDECIDED = 0.05
# In the meter's units: a case's first 20 are free, and the rest comes from a pool of 75 for each case that is wanted.
_FREE_WORK, _ALLOWANCE = 20.0, 75.0


@dataclass(frozen=True)
class Judged:
    """A case, with one finding for each clause of the statement."""

    case: Case
    findings: list[Finding]

    @property
    def status(self) -> Status:
        return status_of(self.findings)

    def reading(self, clause: int) -> Reading | None:
        finding = self.findings[clause] if clause < len(self.findings) else None
        return finding if isinstance(finding, Reading) else None


@dataclass(frozen=True)
class Counts:
    """A case that violates the statement is among the decided ones."""

    decided: int = 0
    tight: int = 0
    undecided: int = 0
    skipped: int = 0

    def __str__(self) -> str:
        return ", ".join(f"{count} {name}" for name, count in asdict(self).items())


class Evidence:
    """The prover's answer, and each case that was judged, counted once. `wanted` is how many should count."""

    def __init__(self, conjecture: Conjecture, wanted: int, proof: Proof) -> None:
        self.conjecture, self.domain, self.wanted, self.proof = conjecture, conjecture.domain, wanted, proof
        self.is_proved = proof.status == "proved"
        self.judged: dict[str, Judged] = {}
        self.measured: dict[str, Judged] = {}
        self.statuses: Counter[Status] = Counter()
        self.violations: list[Judged] = []
        self._allowance = _ALLOWANCE * max(wanted, 200)

    def judge(self, case: Case, efforts: int = len(EFFORTS)) -> Judged:
        """Judge a case and count it. At fewer than all the efforts, one that stays undecided is not counted."""
        if (name := str(case)) in self.judged:
            return self.judged[name]
        # High efforts are slow. They stop once they have used their allowance, or once so many cases are undecided
        # that only a refutation can change the verdict.
        is_lost = self.statuses[Status.UNDECIDED] > MOST_UNDECIDED * max(self.wanted, self.met) + 2
        before = METER.spent
        found = self._vetted(case, self.conjecture.judge(case, 1 if is_lost or self._allowance < 0 else efforts))
        self._allowance -= max(METER.spent - before - _FREE_WORK, 0)
        is_in_doubt = any(isinstance(finding, NoValue) and finding.is_doubtful for finding in found.findings)
        if efforts == len(EFFORTS) or found.status != Status.UNDECIDED or is_in_doubt:
            self._count(found)
        return found

    def measure(self, case: Case, *, exactly: bool = False) -> Judged:
        """A case with its sides to several digits, and if those overlap and `exactly`, the prover's word on it."""
        name = str(case)
        if name not in self.measured:
            found = self.judge(case, 3 if self.is_proved else 2)
            if any(isinstance(f, Reading) and f.may_be_violated for f in found.findings) and not self.is_proved:
                found = self.judge(case)
            findings = self.conjecture.refined(case, found.findings)
            findings = self.conjecture.with_exact_verdict(case, findings) if exactly else findings
            self.measured[name] = self._vetted(case, findings)
            if self.measured[name].status == Status.VIOLATED != found.status:
                self._count(self.measured[name])
        return self.measured[name]

    def _vetted(self, case: Case, findings: list[Finding]) -> Judged:
        """The findings, if the case counts. A pass needs assumptions that are met, or tight as a statement is."""
        status, instead = status_of(findings), None
        if status == Status.VIOLATED:
            is_member, reason = self.domain.membership(case)
            if is_member is None:
                instead = NoValue(Status.UNDECIDED, f"the statement fails where {reason}", False, is_doubtful=True)
            elif not is_member:
                instead = NoValue(Status.SKIPPED, reason, final=True)
        elif status >= Status.TIGHT and self.domain.meets(case) < Status.TIGHT:
            instead = NoValue(Status.SKIPPED, "an assumption cannot be decided", final=True)
        return Judged(case, [instead] * len(findings) if instead else findings)

    def _count(self, judged: Judged) -> None:
        if earlier := self.judged.get(str(judged.case)):
            self.statuses[earlier.status] -= 1
        self.judged[str(judged.case)] = judged
        self.statuses[judged.status] += 1
        if judged.status == Status.VIOLATED:
            self.violations.append(judged)

    @property
    def met(self) -> int:
        """How many cases met the assumptions and were defined."""
        return self.statuses.total() - self.statuses[Status.SKIPPED]

    @property
    def counts(self) -> Counts:
        count = self.statuses
        decided = count[Status.DECIDED] + count[Status.VIOLATED]
        return Counts(decided, count[Status.TIGHT], count[Status.UNDECIDED], count[Status.SKIPPED])

    @property
    def clauses(self) -> int:
        return max((len(judged.findings) for judged in self.judged.values()), default=0)

    def readings(self, clause: int) -> list[Reading]:
        return [reading for judged in self.judged.values() if (reading := judged.reading(clause))]

    def doubtful(self) -> Judged | None:
        """A case that leans to a violation which its enclosures cannot confirm."""
        latest = (self.judged | self.measured).values()
        return next((judged for judged in latest if any(finding.is_doubtful for finding in judged.findings)), None)
