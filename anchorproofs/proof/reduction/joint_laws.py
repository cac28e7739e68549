"""A joint law of bliss point and strength, as something to integrate against."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import comb

from anchorproofs.chains.populations import Grouped
from anchorproofs.chains.update import Rule
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.measures import Explicit, Measure
from anchorproofs.proof.reduction.regions import Region
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, polynomial, shifted, total


@dataclass(frozen=True)
class Person:
    bliss: Term
    lam: Term


OfPair = Callable[[Person, Person], Term]


@dataclass(frozen=True)
class Groups:
    """A joint law: for each strength, the part of the law of U that has it. A part may have no mass."""

    parts: Mapping[Term, Measure]

    @staticmethod
    def of(region: Region, population: Grouped) -> Groups:
        parts = {}
        for group in population.groups:
            assert group.weight.exact is not None
            share = functions.exact(region.path, group.weight.exact)
            parts[Term.of(group.lam)] = Explicit.of(region, group.bliss).scaled(share)
        return Groups(parts)

    def mean(self, function: Callable[[Person], Term]) -> Term:
        def at(lam: Term, bliss: Term) -> Term:
            return function(Person(bliss, lam))

        return total(part.mean(partial(at, lam)) for lam, part in self.parts.items())

    def mean_of_middle_two(self, function: OfPair, position: Callable[[Person], Term], rule: Rule) -> Term:
        """E[function(lower, upper)] for the two middle ones of the rule's 2k people, in the order of `position`.

        The two are apart when some k of the people all lie below the other k. Then they are the last of k draws and the
        first of k more, in one of binom(2k, k) ways. The upper one is at most s with chance B(F(s)), where F is the CDF
        of a position, and what that leaves over is the chance that the two are tied.

        A law with the CDF p(F) has a density against that of one draw: the slope of p between F(s-) and F(s).
        """
        region = next(iter(self.parts.values())).region
        k = rule.people // 2
        ways, kth_power = comb(2 * k, k), [ZERO] * k + [ONE]
        passing = [Term.of(coefficient) for coefficient in rule.passing_coefficients]
        depth = len(region.cells)
        known: dict[Term, tuple[Term, Term]] = {}

        def stands(person: Person, relation: str, point: Term) -> bool:
            # Draws from an unknown G go by their ranks. Any order of those on one atom gives the same middle two.
            return region.holds(position(person) - point, relation, ties=False)

        def mass(relation: str, point: Term) -> Term:
            return self.mean(lambda person: ONE if stands(person, relation, point) else ZERO)

        def levels(point: Term) -> tuple[Term, Term]:
            """F(point-) and F(point). Those of an atom are kept, and those on a cell hold only while it is open."""
            if point not in known or region.explorer.depth(point) >= depth:
                known[point] = mass("<", point), mass("<=", point)
            return known[point]

        def given_both(upper: Person, lower: Person) -> Term:
            if not stands(lower, "<", position(upper)):
                return ZERO
            return function(lower, upper) * _slope_between(kth_power, *levels(position(lower)))

        def given_upper(upper: Person) -> Term:
            below, up_to = levels(position(upper))
            # As densities at `upper`: the first of k draws, in all the ways, and a tie of the middle two.
            apart = ways * _slope_between(kth_power, 1 - up_to, 1 - below)
            tied = _slope_between(passing, below, up_to) - apart * below**k
            mean = apart * self.mean(partial(given_both, upper))
            return mean if tied.is_zero else mean + tied * function(upper, upper)

        return self.mean(given_upper)

    def held_strengths(self) -> list[Term]:
        """The strengths of the groups that have someone in them."""
        return [lam for lam, part in self.parts.items() if part.region.holds(part.mean(lambda _: ONE), ">")]

    def is_symmetric(self) -> bool:
        """Whether (U, L) and (1 - U, L) are known to have one law. That U and 1 - U do is not enough."""
        return all(part.is_symmetric() for part in self.parts.values())


def _slope_between(coefficients: list[Term], low: Term, high: Term) -> Term:
    """The polynomial's divided difference, which is its derivative where `low` and `high` meet."""
    return polynomial(shifted(coefficients, low)[1:], high - low)
