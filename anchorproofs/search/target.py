"""One clause of a conjecture as the search sees it: a score to raise, which is above 0 at a violation."""

from dataclasses import dataclass
from itertools import islice

from anchorproofs.estimates.estimate import Estimate
from anchorproofs.evaluation.case import Case
from anchorproofs.search.estimator import Estimator, cost_of
from anchorproofs.search.optimiser import NOWHERE, Scored, Search
from anchorproofs.search.placement import settled
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.evidence import Evidence, Judged


@dataclass(frozen=True)
class Target:
    evidence: Evidence
    clause: int
    seed: str

    def score(self, judged: Judged) -> float:
        reading = judged.reading(self.clause)
        return reading.score if reading else NOWHERE

    def estimate(self, case: Case) -> Estimate:
        found = Estimator(case, self.evidence.domain.rule).score(self.evidence.conjecture, case, self.clause)
        return found or Estimate(NOWHERE, 0)

    def guess(self, case: Case) -> float:
        return self.estimate(case).value

    def precise(self, case: Case) -> float:
        return self.score(self.evidence.measure(case))

    def cost(self, case: Case) -> float:
        return cost_of(self.evidence.conjecture, case)

    def cases(self) -> list[Case]:
        """Those so far in which the clause had a value."""
        return [judged.case for judged in self.evidence.judged.values() if judged.reading(self.clause)]

    def ranked(self, domain: Domain) -> list[Scored]:
        """The best cases so far that lie in a part of the domain, nearest to a violation first."""

        def is_inside(case: Case) -> bool:
            fixed = domain.fixed.numbers.items()
            return all(case.numbers.get(name) == value for name, value in fixed) and domain.admits(case)

        scored = sorted((Scored(self.score(j), j.case) for j in self.evidence.judged.values()), key=lambda s: -s.score)
        inside = (s for s in scored if s.score > NOWHERE and (domain is self.evidence.domain or is_inside(s.case)))
        return list(islice(inside, 60))

    def moved_into(self, domain: Domain, case: Case) -> list[Scored]:
        moved = settled(domain, case, nearest=True)
        return [Scored(self.guess(moved), moved)] if moved else []

    def search(self, domain: Domain, salt: str = "") -> Search:
        return Search(domain, self.guess, self._at_most, self.cost, self.seed + salt)

    def is_violated(self) -> bool:
        return bool(self.evidence.violations)

    def _at_most(self, found: Scored, stage: int) -> float:
        """The most that the score can be, by the certified sides."""
        efforts = len(EFFORTS) if found.score > 0 else 2 if stage else 1
        reading = self.evidence.judge(found.case, efforts).reading(self.clause)
        return reading.score + reading.relative_width if reading else NOWHERE
