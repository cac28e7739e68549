"""The cases that one conjecture has been put to, and what they showed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.meter import METER
from anchorproofs.claims.results import Counts
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case, out_of_range
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.builtins import strength
from anchorproofs.language.tree import Call, Node, number, walk
from anchorproofs.numbers.real import Real
from anchorproofs.search.optimiser import NOWHERE, Objective, Scored, guessing
from anchorproofs.symbolic.problems import Proof
from anchorproofs.verdicts.conjecture import LADDER, Conjecture, status_of
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.readings import Finding, NoValue, Reading, Status

# Draws that may be made for each case that is wanted, since some repeat and some miss the assumptions.
_ATTEMPTS = 12
MOST_UNDECIDED = 0.05
# On the meter: what a case may take for nothing, and the further allowance for each case that is wanted.
_FREE_WORK, _ALLOWANCE = 20.0, 75.0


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
    from anchorproofs.search import strategies

    source = domain.source if domain.has_population else None
    raw = iter([Case()]) if domain.is_single else strategies.drawn(source, domain.free, seed)
    seen: set[str] = set()
    for draw in islice(raw, max(wanted, 50) * _ATTEMPTS):
        case = domain.settled(draw, nearest=False)
        if (name := str(case or draw)) not in seen:
            seen.add(name)
            yield case


class Evidence:
    """Every case that is judged here is counted, once, whoever proposed it."""

    def __init__(self, conjecture: Conjecture, seed: str, wanted: int) -> None:
        self.conjecture, self.domain, self.seed, self.wanted = conjecture, conjecture.domain, seed, wanted
        self.judged: dict[str, Judged] = {}
        self.statuses: Counter[Status] = Counter()
        self.violations: list[Judged] = []
        self._allowance = _ALLOWANCE * max(wanted, 200)
        self._has_drawn = False
        self.proof: Proof | None = None
        self._measured: dict[str, Judged] = {}

    def draw(self) -> None:
        """Judge random cases until enough have counted, or one violates the statement."""
        if self._has_drawn:
            return
        self._has_drawn = True
        for index, case in enumerate(draws(self.domain, self.seed, self.wanted)):
            if case is None:
                self.statuses[Status.SKIPPED] += 1
            else:
                self.judge(self._past_a_jump(case, index // 6) if index % 6 == 5 else case)
            if self.violations or self.met >= self.wanted:
                return

    def _past_a_jump(self, case: Case, turn: int) -> Case:
        """A mixing time is a staircase in eps, on which a search has nothing to climb. So eps is put on its steps."""
        tree = self.conjecture.statement
        times = [n for n in walk(tree) if isinstance(n, Call) and n.op == "t_mix"] if isinstance(tree, Node) else []
        if not times or "eps" not in self.domain.free:
            return case
        distance = Call("d_mix", (number(turn // len(times) % 3), strength(times[turn % len(times)])))
        try:
            eps = Real.of(Fraction(f"{float(Evaluator(case, Effort(1e-4, 4_000)).value(distance).high) * 1.0003:.5g}"))
        except (InputError, Imprecise):
            return case
        moved = case.changed(eps=eps)
        return moved if not out_of_range("eps", eps) and self.domain.admits(moved) else case

    def judge(self, case: Case) -> Judged:
        if (name := str(case)) not in self.judged:
            self._record(self._judged(case, len(LADDER)))
        return self.judged[name]

    def _judged(self, case: Case, rungs: int) -> Judged:
        """High efforts are slow. They stop once they have used their allowance, or once so many cases are
        undecided that only a refutation can change the verdict."""
        is_lost = self.statuses[Status.UNDECIDED] > MOST_UNDECIDED * max(self.wanted, self.met) + 2
        before = METER.spent
        found = self._vetted(case, self.conjecture.judge(case, 1 if is_lost or self._allowance < 0 else rungs))
        self._allowance -= max(METER.spent - before - _FREE_WORK, 0)
        return found

    def _vetted(self, case: Case, findings: list[Finding]) -> Judged:
        """A violation counts only in a case that is known to meet the assumptions. In any other, it leaves a doubt."""
        if status_of(findings) == Status.VIOLATED and not self.domain.admits(case):
            reason = "the statement fails where an assumption cannot be decided"
            return Judged(case, [NoValue(Status.UNDECIDED, reason, final=False, is_doubtful=True)] * len(findings))
        return Judged(case, findings)

    def probe(self, case: Case, rungs: int) -> Judged:
        """A case that a search is steering by. It is counted only if so many efforts settle it."""
        if (name := str(case)) in self.judged:
            return self.judged[name]
        found = self._judged(case, rungs)
        if found.status != Status.UNDECIDED or any(isinstance(f, NoValue) and f.is_doubtful for f in found.findings):
            self._record(found)
        return found

    def measure(self, case: Case, *, exactly: bool = False) -> Judged:
        """A case with its sides to several digits, and if those overlap and `exactly`, the prover's word on it."""
        name = str(case)
        if name not in self._measured:
            found = self.probe(case, 3 if self.is_proved else 2)
            if any(isinstance(f, Reading) and f.may_be_violated for f in found.findings) and not self.is_proved:
                found = self.judge(case)
            findings = self.conjecture.refined(case, found.findings)
            findings = self.conjecture.with_exact_verdict(case, findings) if exactly else findings
            self._measured[name] = self._vetted(case, findings)
            if self._measured[name].status == Status.VIOLATED != found.status:
                self._record(self._measured[name])
        return self._measured[name]

    @property
    def is_proved(self) -> bool:
        return self.proof is not None and self.proof.status == "proved"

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

    def readings(self, clause: int) -> list[Reading]:
        return [reading for judged in self.judged.values() if (reading := judged.reading(clause))]

    def blanks(self, status: Status) -> list[NoValue]:
        findings = (finding for judged in self.judged.values() for finding in judged.findings)
        return [finding for finding in findings if isinstance(finding, NoValue) and finding.status == status]

    def doubtful(self) -> Judged | None:
        for judged in (*self._measured.values(), *self.judged.values()):
            final = self._measured.get(str(judged.case), judged)
            if any(finding.is_doubtful for finding in final.findings):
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
        def confirm(found: Scored, stage: int) -> float:
            """The most that the score can be, by the certified sides."""
            judged = self.judge(found.case) if found.score > 0 else self.probe(found.case, 2 if stage else 1)
            reading = judged.reading(clause)
            if reading is None:
                return NOWHERE
            return reading.score + float(reading.gap.width / reading.size) if reading.size else reading.score

        return Objective(domain, self.guess(clause), confirm, self.conjecture.cost)


def _lies_in(domain: Domain, case: Case) -> bool:
    return all(case.numbers.get(name) == value for name, value in domain.fixed.numbers.items()) and domain.admits(case)
