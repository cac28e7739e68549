"""The update rule, in the paper's own form: anchor the participants, then bargain.

A round has two descriptions here, and the tests hold each against the other.

- `Rule.step` gives the next outcome from the people who were drawn. Enumeration, integration and the prover read it.
- `Rule.passing` is B(q): the chance that the outcome passes a point, if a mass q of stances lies beyond that point.
  Every kernel reads it.

Both are generic in the kind of number, so one text serves rationals, floats, polynomials and the terms of a prover.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb
from typing import Any, ClassVar

from anchorproofs.errors import InputError, Unsupported

MOST_PEOPLE = 10

# The middle one of an odd number of arguments.
Median = Callable[..., Any]
# A bliss point and an anchoring strength.
Person = tuple[Any, Any]


@dataclass(frozen=True)
class Rule:
    """One round of deliberation among so many `people`. The audit subclasses it to make wrong models."""

    people: int = 2
    # Whether the participants are drawn independently. If not, one person fills every seat.
    independent: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if type(self.people) is not int or self.people not in range(2, MOST_PEOPLE + 1, 2):
            raise InputError(f"people must be an even number from 2 to {MOST_PEOPLE}, not {self.people!r}")

    def stance(self, bliss: Any, outcome: Any, lam: Any) -> Any:
        """Where a participant stands once anchored to the current outcome."""
        return (1 - lam) * bliss + lam * outcome

    def bargain(self, stances: Sequence[Any], outcome: Any, med: Median) -> Any:
        """The median of the stances and the current outcome. For two people it is the Nash bargaining solution."""
        return med(*stances, outcome)

    def step(self, outcome: Any, people: Sequence[Person], med: Median) -> Any:
        """The next outcome, after a round among these people."""
        return self.bargain([self.stance(bliss, outcome, lam) for bliss, lam in people], outcome, med)

    @property
    def is_median(self) -> bool:
        """Whether the outcome is the median of independent stances and itself, as it is in no wrong model."""
        return type(self) is Rule

    @property
    def passing_coefficients(self) -> list[int]:
        """The coefficients of the polynomial B, from the constant term up."""
        if not self.is_median:
            raise Unsupported("under another update rule, only enumeration and one round of integration apply")
        n, majority = self.people, self.people // 2 + 1
        # Inclusion and exclusion, for the chance that at least a majority of n events happen.
        leading = [(-1) ** (j - majority) * comb(j - 1, majority - 1) * comb(n, j) for j in range(majority, n + 1)]
        return [0] * majority + leading

    def passing(self, beyond: Any) -> Any:
        """B(q) = P(Binomial(2k, q) > k) for 2k people, where q is the mass `beyond`. For two people it is q^2."""
        *coefficients, leading = self.passing_coefficients[1:]
        value = beyond if leading == 1 else beyond * leading
        for coefficient in reversed(coefficients):
            value = (value + coefficient if coefficient else value) * beyond
        return value


# The paper's rule.
RULE = Rule()
