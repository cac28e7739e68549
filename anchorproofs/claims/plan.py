"""How hard a check tries, for each way of asking for one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from anchorproofs.bounds.effort import MINUTE, MOST_EFFORT, checked_effort
from anchorproofs.claims.remembered import PastCase
from anchorproofs.errors import InputError


class _Default(int):
    """A number that was not asked for, and so can be told from an equal one that was."""


DEFAULT_CASES: int = _Default(200)
MOST_CASES = 1_000_000
# The optimiser's budget for a part of a claim, and for a lemma that is proved or far from tight.
BRIEF_BUDGET = 900


@dataclass(frozen=True)
class Plan:
    """How hard to try, in counted units of about a millisecond.

    The optimiser aims to spend `budget`. The whole check stops at `limit`, which grows with `effort` and with `cases`.
    Without `tightness` only the verdict is wanted, and the searches that cannot change it are left out. With `curve`,
    the points of its plots are found too. A proved statement gets at most `cases_if_proved`.
    Without `rules`, no proof is sought that is longer than one step. A claim says what to `expect`: for "holds", the
    rules go before the cases. The `pinned` case, and then the `past` ones, are tried before any other.
    If it `screens`, cases that pass by far in floats need not be certified. If it `asks_for_a_proof`, a statement
    that the rules do not reach gets only a look for a counterexample, and is not said to hold.
    A written proof that breaks says what is missing. If the plan `explains`, so does any search for a proof that fails.
    """

    cases: int = DEFAULT_CASES
    seed: int = 0
    budget: float = 4_000
    tightness: bool = True
    curve: bool = False
    cases_if_proved: int | None = None
    effort: float = 1
    rules: bool = True
    past: tuple[PastCase, ...] = ()
    expect: str | None = None
    pinned: PastCase | None = None
    screens: bool = False
    asks_for_a_proof: bool = False
    explains: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.cases, int) or not 1 <= self.cases <= MOST_CASES:
            raise InputError(f"cases must be a whole number from 1 to {MOST_CASES:,}, not {self.cases!r}")
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be a whole number, not {self.seed!r}")

    @staticmethod
    def for_a_check(cases: int | None, seed: int, effort: float) -> Plan:
        return Plan(seed=seed).harder(effort)._with_cases(cases, if_proved=25)

    @staticmethod
    def for_a_report(cases: int | None, seed: int, curve: bool) -> Plan:
        """The plan for a claim in a report, where the cases of a proved part also give its typical ratio."""
        return Plan(seed=seed, budget=BRIEF_BUDGET, curve=curve)._with_cases(cases, if_proved=50)

    @staticmethod
    def for_pytest(cases: int | None, seed: int, past: tuple[PastCase, ...]) -> Plan:
        return Plan(seed=seed, budget=BRIEF_BUDGET, tightness=False, past=past)._with_cases(cases, if_proved=8)

    @staticmethod
    def for_a_proof(seed: int, effort: float) -> Plan:
        return replace(Plan.for_pytest(None, seed, ()).harder(effort), asks_for_a_proof=True)

    def _with_cases(self, cases: int | None, if_proved: int) -> Plan:
        """The plan that certifies so many cases. If none are asked for, it screens, and a proof gets only a few."""
        if cases is None or isinstance(cases, _Default):
            return replace(self, cases=int(DEFAULT_CASES), cases_if_proved=if_proved, screens=True)
        return replace(self, cases=cases, cases_if_proved=cases)

    def harder(self, effort: float) -> Plan:
        return replace(self, budget=self.budget * checked_effort(effort), effort=self.effort * effort)

    @property
    def limit(self) -> float:
        return MINUTE * self.effort * max(self.cases / DEFAULT_CASES, 1)

    @property
    def cases_for_a_step(self) -> int | None:
        """The cases for a proved step, which only cross-check its proof."""
        return math.ceil(self.cases / 64) if self.cases_if_proved else None

    @property
    def efforts_for_the_rules(self) -> list[float]:
        """The efforts at which a proof is sought in turn. The search keeps its long shots for an effort above 1."""
        return [self.effort, min(2 * self.effort, MOST_EFFORT)] if self.asks_for_a_proof else [self.effort]

    @property
    def seeks_a_proof_first(self) -> bool:
        return not self.tightness or self.expect == "holds"

    @property
    def shows_a_counterexample(self) -> bool:
        """Whether a counterexample must be made plain. A test that passes by finding one shows it to no one."""
        return self.tightness or self.expect != "refuted"
