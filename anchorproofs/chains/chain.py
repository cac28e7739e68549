"""The `Chain`: a population, and how a round goes. From it follow the law of one round, and the point of no drift.

One strength for everyone is the case of a single group. From the outcome x, a stance has the CDF

    F(z) = sum over the groups of weight * G(x + (z - x)/(1 - lam)).

The mass of stances beyond z, seen from x, is q = F(z) below x and q = 1 - F(z) above it. The next outcome passes z with
the chance B(q) that the rule gives.
"""

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache, reduce
from operator import add

from flint import fmpq

from anchorproofs.chains.functionals import Functionals, drift_of, functionals_of, passing_of
from anchorproofs.chains.laws import Law
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.chains.populations import Group, Grouped, Population
from anchorproofs.chains.schedule import Schedule
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Unsupported
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise, merged
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, total
from anchorproofs.numbers.signs import crossing

_ROOT_BITS = 128
_SECANTS = 200


class Everyone(Enum):
    OWN = "everyone uses their own strength"


OWN = Everyone.OWN
# The strength at which a chain runs. OWN is used only where the population has two strengths or more.
Anchoring = fmpq | Everyone | Schedule | OwnRule


@dataclass(frozen=True)
class Chain:
    """The Markov chain whose participants are drawn from the population of `functionals`, and anchor with `lam`."""

    functionals: Functionals
    lam: Anchoring
    rule: Rule = RULE

    def __post_init__(self) -> None:
        if isinstance(self.lam, OwnRule):
            raise Unsupported(
                "this quantity has not been carried over to a rule of one's own. There, density, W1 and TV need "
                "laws that are known to be a few atoms. For W1, two starts in order will do, if the rule keeps order"
            )

    @staticmethod
    def of(population: Population, bits: int, lam: Anchoring, rule: Rule) -> "Chain":
        """The chain in which the model of a Beta is off by about 2^-bits."""
        return Chain(functionals_of(population, bits, rule.people), lam, rule)

    @property
    def population(self) -> Population:
        return self.functionals.population

    @property
    def groups(self) -> tuple[Group[Functionals], ...]:
        """The people of each strength, in rising order of strength."""
        if self.lam is OWN:
            return _own_groups(self.functionals)
        if isinstance(self.lam, Schedule):
            raise Unsupported("this quantity has not been carried over to a schedule")
        assert not isinstance(self.lam, OwnRule)
        return (Group(self.functionals, ONE, self.lam),)

    def rounds(self, t: int = 1) -> list["Chain"]:
        """The chain of each round of a run of t, to within the `doubt`. A schedule has its own number of them."""
        if isinstance(self.lam, Schedule):
            return [Chain(self.functionals, lam, self.rule) for lam in self.lam.near]
        return [self] * t

    @property
    def doubt(self) -> fmpq:
        """How far the outcome may be from that of the `rounds`, whose strengths are short rationals."""
        return self.lam.doubt if isinstance(self.lam, Schedule) else fmpq(0)

    @property
    def least_pull(self) -> fmpq:
        """The least share of their gap that two coupled chains lose in a round, on average (Lemma 2.3).

        It is 1 - lam_max, times the least chance of a move.
        """
        pull: fmpq = (1 - self.rule.staying(fmpq(1, 2))) * (1 - self.groups[-1].lam)
        return pull

    @property
    def is_symmetric(self) -> bool:
        """Whether 1 - O is known to have the law of O. It has if each group is symmetric, as a median is."""
        return all(group.bliss.is_symmetric for group in self.rounds()[0].groups)

    def beyond(self, x: fmpq, z: fmpq, *, inclusive: bool) -> Real:
        """q: the mass of stances from x that lie beyond z, and also at z if `inclusive`. The two points differ."""
        left = not inclusive if z < x else inclusive
        level = total(
            group.bliss.cdf(Real.of(x + (z - x) / (1 - group.lam)), left=left) * group.weight for group in self.groups
        )
        return level if z < x else 1 - level

    def next_law(self, x: fmpq) -> Law:
        """The law of the next outcome from x. For two people and one strength, this is Propositions B.1 to B.3."""
        passing, level = self.rule.passing, self.functionals.cdf
        stances = Law.mixed([self._stances(group, x) for group in self.groups])
        masses = {x: 1 - passing(level(Real.of(x), left=True)) - passing(1 - level(Real.of(x)))}
        for z, _ in stances.atoms:
            if z != x:
                masses[z] = passing(self.beyond(x, z, inclusive=True)) - passing(self.beyond(x, z, inclusive=False))
        atoms = Law(tuple(sorted(masses.items())))
        if stances.is_discrete:
            return Law.mixed([atoms])
        # Away from the atoms, the density of a move is B'(q) times that of a stance.
        below = reduce(add, (_stance_cdf(group.bliss.law.cdf, group, x) for group in self.groups))
        q = below.restricted(fmpq(0), x).extended(*UNIT_INTERVAL, 0, 1 - below) if x else 1 - below
        atomless = Law((), stances.density, stances.tails, stances.jumps)
        return Law.mixed([atoms, atomless.weighted(self.rule.passing_slope(q, 1 - q), jumps=merged(masses))])

    def _stances(self, group: Group[Functionals], x: fmpq) -> Law:
        """One group's part of the law of a stance from x."""
        lowest, highest = (self.rule.stance(end, x, group.lam) for end in UNIT_INTERVAL)
        return group.bliss.law.scaled(group.weight).image(lowest, highest - lowest)

    def mean_step(self, x: fmpq) -> Real:
        """E X(1, x) - x: the integral of B(q) above x, less that below."""
        stance_cdf = reduce(add, (_stance_cdf(group.bliss.coarse_cdf, group, x) for group in self.groups))
        up = passing_of(1 - stance_cdf.restricted(x, fmpq(1)), self.rule).integral() if x < 1 else ZERO
        down = passing_of(stance_cdf.restricted(fmpq(0), x), self.rule).integral() if x > 0 else ZERO
        return up - down

    @property
    def fixed_point(self) -> Real:
        """Theta, the zero of the mean step. Its name is plain "theta" only where it is the root of the paper's b."""
        if self.lam is OWN:
            return _zero_of_the_mean_step(self).named(f"own theta of {self.rule.people} people")
        if self.rule == RULE:
            return self.functionals.fixed_point.named("theta")
        return _zero_of_the_drift(self.functionals, self.rule).named(f"theta of {self.rule.people} people")


def own_groups(population: Population | None) -> tuple[Group[Population], ...]:
    if not isinstance(population, Grouped):
        raise Unsupported("the people of this population have no strengths of their own")
    return population.groups


def own_anchoring(population: Population | None) -> Anchoring:
    """OWN, or the one strength that everyone has."""
    first, *others = own_groups(population)
    return OWN if others else first.lam


def own_fixed_point(population: Population, bits: int, people: int) -> Real:
    """Theta, where everyone uses the strength that they have, if they have one."""
    lam = own_anchoring(population) if isinstance(population, Grouped) else fmpq(0)
    return Chain.of(population, bits, lam, Rule(people)).fixed_point


@lru_cache(maxsize=8)
def _own_groups(functionals: Functionals) -> tuple[Group[Functionals], ...]:
    return tuple(
        Group(Functionals(group.bliss, functionals.bits, functionals.exact_degree), group.weight, group.lam)
        for group in own_groups(functionals.population)
    )


def _stance_cdf(cdf: Piecewise, group: Group[Functionals], x: fmpq) -> Piecewise:
    """One group's part of F on [0, 1], from the CDF of its bliss points."""
    stretch = 1 / (1 - group.lam)
    return cdf.pulled_back(x - stretch * x, stretch).extended(*UNIT_INTERVAL, 0, 1) * group.weight


@lru_cache(maxsize=8)
def _zero_of_the_drift(functionals: Functionals, rule: Rule) -> Real:
    """With one strength, the mean step is 1 - lam times the drift."""
    return crossing(-drift_of(functionals.coarse_cdf, rule), ZERO)


@lru_cache(maxsize=8)
def _zero_of_the_mean_step(chain: Chain) -> Real:
    """Theta for several strengths. The mean step falls at a known rate, so each of its values brackets the zero.

    That rate is at most 1 - lam_min, and at least the least pull. Secants choose where to look. For atoms the mean
    step is linear in pieces, and a secant ends on the zero itself.
    """
    rates = Real(chain.least_pull, 1 - chain.groups[0].lam)
    theta, x = UNIT, fmpq(0)
    # Each point that was tried, with its mean step and the width of the bracket after it.
    tried: list[tuple[fmpq, fmpq, fmpq]] = []
    for _ in range(_SECANTS):
        step = chain.mean_step(x)
        theta = theta.meet(x + step / rates)
        if theta.is_rational or step.sign() is None:
            break
        tried.append((x, step.middle, theta.width))
        if len(tried) == 1:
            x = fmpq(1)
            continue
        last_x, last_step, _ = tried[-2]
        is_slow = len(tried) > 3 and 2 * theta.width > tried[-4][2]
        if step.middle != last_step:
            x -= step.middle * (x - last_x) / (step.middle - last_step)
        if is_slow or step.middle == last_step or not theta.low <= x <= theta.high:
            x = theta.middle
        if x.height_bits() > 8 * _ROOT_BITS or not chain.population.is_discrete:
            if theta.width * 2**_ROOT_BITS < 1:
                break
            if x.height_bits() >= _ROOT_BITS:
                x = fmpq((x * 4**_ROOT_BITS).floor(), 4**_ROOT_BITS)
    return theta
