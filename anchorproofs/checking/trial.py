"""The cases that one conjecture has been put to, and what they showed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from anchorproofs.checking.conjecture import LADDER, Conjecture, status_of
from anchorproofs.checking.domain import Domain
from anchorproofs.checking.readings import Blank, Finding, Reading, Status
from anchorproofs.checking.results import Counts
from anchorproofs.checking.search import NOWHERE, Objective, Scored, guessing
from anchorproofs.evaluation.case import Case
from anchorproofs.symbolic.prover import Proof

# Draws that may be made for each case that is wanted, since some repeat and some miss the assumptions.
_ATTEMPTS = 12
MOST_UNDECIDED = 0.05


@dataclass(frozen=True)
class Judged:
    case: Case
    findings: list[Finding]

    @property
    def status(self) -> Status:
        return status_of(self.findings)

    def reading(self, clause: int) -> Reading | None:
        finding = self.findings[clause] if clause < len(self.findings) else None
        return finding if isinstance(finding, Reading) else None

    def score(self, clause: int) -> float:
        reading = self.reading(clause)
        return reading.score if reading else NOWHERE


def draws(domain: Domain, seed: str, wanted: int) -> Iterator[Case | None]:
    """Distinct cases of the domain, with None for each draw that could not be brought to meet the assumptions."""
    from anchorproofs.checking import strategies

    source = domain.source if domain.has_population else None
    raw = iter([Case()]) if domain.is_single else strategies.drawn(strategies.cases(source, domain.free), seed)
    seen: set[str] = set()
    for draw in islice(raw, max(wanted, 50) * _ATTEMPTS):
        case = domain.settled(draw, nearest=False)
        if (name := str(case or draw)) not in seen:
            seen.add(name)
            yield case


class Trial:
    """Every case that is judged here is counted, once, whoever proposed it."""

    def __init__(self, conjecture: Conjecture, seed: str, wanted: int) -> None:
        self.conjecture, self.domain, self.seed, self.wanted = conjecture, conjecture.domain, seed, wanted
        self.judged: dict[str, Judged] = {}
        self.statuses: Counter[Status] = Counter()
        self.violations: list[Judged] = []
        self.proof: Proof | None = None
        self._measured: dict[str, Judged] = {}

    def draw(self) -> None:
        """Judge random cases until enough have counted, or one violates the statement."""
        for case in draws(self.domain, self.seed, self.wanted):
            if case is None:
                self.statuses[Status.SKIPPED] += 1
            else:
                self.judge(case)
            if self.violations or self.met >= self.wanted:
                return

    def judge(self, case: Case) -> Judged:
        name = str(case)
        if name not in self.judged:
            # Once too many are undecided only a refutation can change the verdict, and high efforts are slow.
            is_lost = self.statuses[Status.UNDECIDED] > MOST_UNDECIDED * max(self.wanted, self.met) + 2
            self._record(Judged(case, self.conjecture.judge(case, 1 if is_lost else len(LADDER))))
        return self.judged[name]

    def measure(self, case: Case) -> Judged:
        """A case at full precision. It is counted only if it violates the statement."""
        name = str(case)
        if name not in self._measured:
            found = self._measured[name] = Judged(case, self.conjecture.measure(case))
            if found.status == Status.VIOLATED and all(str(known.case) != name for known in self.violations):
                self._record(found)
        return self._measured[name]

    def _record(self, judged: Judged) -> None:
        if earlier := self.judged.get(str(judged.case)):
            self.statuses[earlier.status] -= 1
        self.judged[str(judged.case)] = judged
        self.statuses[judged.status] += 1
        if judged.status == Status.VIOLATED:
            self.violations.append(judged)

    @property
    def met(self) -> int:
        return self.statuses.total() - self.statuses[Status.SKIPPED]

    @property
    def counts(self) -> Counts:
        count = self.statuses
        decided = count[Status.DECIDED] + count[Status.VIOLATED]
        return Counts(decided, count[Status.TIGHT], count[Status.UNDECIDED], count[Status.SKIPPED])

    @property
    def clauses(self) -> int:
        return max((len(judged.findings) for judged in self.judged.values()), default=0)

    def blanks(self, status: Status) -> list[Blank]:
        findings = (finding for judged in self.judged.values() for finding in judged.findings)
        return [finding for finding in findings if isinstance(finding, Blank) and finding.status == status]

    def doubtful(self) -> Judged | None:
        for judged in (*self._measured.values(), *self.judged.values()):
            final = self._measured.get(str(judged.case), judged)
            if any(isinstance(finding, Reading) and finding.is_doubtful for finding in final.findings):
                return final
        return None

    def ranked(self, clause: int, domain: Domain) -> list[Scored]:
        """The cases so far that lie in a part of the domain, nearest to a violation first."""
        scored = sorted((Scored(j.score(clause), j.case) for j in self.judged.values()), key=lambda s: -s.score)
        is_whole = domain is self.domain
        inside = (s for s in scored if s.score > NOWHERE and (is_whole or _lies_in(domain, s.case)))
        return list(islice(inside, 60))

    def guess(self, clause: int) -> Callable[[Case], float]:
        return lambda case: Judged(case, self.conjecture.read(case, guessing(case))).score(clause)

    def precise(self, clause: int) -> Callable[[Case], float]:
        return lambda case: self.measure(case).score(clause)

    def objective(self, clause: int, domain: Domain) -> Objective:
        def confirm(case: Case) -> float:
            """The most that the score can be, by the certified sides."""
            reading = self.judge(case).reading(clause)
            if reading is None:
                return NOWHERE
            return reading.score + float(reading.gap.width / reading.size) if reading.size else reading.score

        return Objective(domain, self.guess(clause), confirm, self.conjecture.cost)


def _lies_in(domain: Domain, case: Case) -> bool:
    return all(case.numbers.get(name) == value for name, value in domain.fixed.numbers.items()) and domain.admits(case)
