"""The update rule, in the paper's own form: anchor the participants, then bargain.

A round has two descriptions here, and the tests hold each against the other.

- `Rule.step` gives the next outcome from the people who were drawn. Enumeration, integration and the prover read it.
- `Rule.passing` is B(q): the chance that the outcome passes a point, if a mass q of stances lies beyond that point.
  Every kernel reads it.

Both are generic in the kind of number, so one text serves rationals, floats, polynomials and the terms of a prover.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import comb, factorial, prod
from operator import mul
from typing import Any, ClassVar

from flint import fmpz_poly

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

    def require_median(self) -> None:
        """Refuse any other round. Only a median is known to keep the order of two outcomes, and to have a B."""
        if not self.is_median:
            raise Unsupported("under another update rule, only enumeration and one round of integration apply")

    def passing(self, beyond: Any, everyone: Any = 1) -> Any:
        """B(q) = P(Binomial(2k, q) > k) for 2k people, where q is the mass `beyond`. For two people it is q^2.

        With `everyone`, it is the chance that this happens and that all 2k come from a part of that mass.
        """
        self.require_median()
        majority = self.people // 2 + 1
        chance = _power(beyond, majority)
        if majority == self.people:
            return chance
        # The sum over j >= majority of comb(2k, j) * beyond^(j - majority) * short^(2k - j), by Horner's rule.
        short = everyone - beyond
        shorts, rest = short, beyond + short * self.people
        for j in reversed(range(majority, self.people - 1)):
            shorts = shorts * short
            rest = rest * beyond + shorts * comb(self.people, j)
        return chance * rest

    @cached_property
    def passing_coefficients(self) -> list[int]:
        """The coefficients of the polynomial B, from the constant term up."""
        return [int(coefficient) for coefficient in self.passing(fmpz_poly([0, 1])).coeffs()]

    def passing_slope(self, beyond: Any, short: Any) -> Any:
        """B'(q), from q and 1 - q. It rises with each, so lower bounds on the two give a lower bound."""
        self.require_median()
        k = self.people // 2
        return reduce(mul, [short] * (k - 1), _power(beyond, k)) * (self.people * comb(self.people - 1, k))

    def staying(self, level: Any) -> Any:
        """1 - B(G) - B(1 - G), the chance of no move from a point without an atom: half the people are on each side."""
        self.require_median()
        return _power(level * (1 - level), self.people // 2) * comb(self.people, self.people // 2)


def orders_of(seats: Sequence[int]) -> int:
    """In how many distinct orders these people can be drawn. Equal numbers stand for people who are alike."""
    return factorial(len(seats)) // prod(map(factorial, Counter(seats).values()))


def _power(base: Any, exponent: int) -> Any:
    """A power by multiplication alone, which every kind of number has."""
    return reduce(mul, [base] * exponent)


# The paper's rule.
RULE = Rule()
