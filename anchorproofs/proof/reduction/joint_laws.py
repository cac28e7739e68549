"""A joint law of bliss point and strength, as something to integrate against."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from anchorproofs.chains.populations import Grouped
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.measures import Explicit, Measure
from anchorproofs.proof.reduction.regions import Region
from anchorproofs.proof.reduction.terms import ONE, Term, total


@dataclass(frozen=True)
class Person:
    bliss: Term
    lam: Term


@dataclass(frozen=True)
class Groups:
    """For each strength, the part of the law of U that has it. The parts' masses add up to 1, and some may be 0."""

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

    def held_strengths(self) -> list[Term]:
        """Those of the groups that have someone in them."""
        return [lam for lam, part in self.parts.items() if part.region.holds(part.mean(lambda _: ONE), ">")]

    def is_symmetric(self) -> bool:
        """True only if (U, L) and (1 - U, L) have one law. That U and 1 - U do is not enough."""
        return all(part.is_symmetric() for part in self.parts.values())
