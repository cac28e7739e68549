"""The chain's laws: one round from the rule, and the moments after t rounds and at stationarity.

K is the operator f -> E[f(step(s, U, V))]. If it does not raise the degree of a polynomial, the moments solve
a triangular recursion in closed form. Otherwise they are symbols, bound by what holds of any law on [0, 1]
and, at stationarity, by E[Kf(O)] = E[f(O)]. Polynomials are lists of coefficients in powers of s - 1/2.

A round of more than two people ends where a round of its two middle ones would. So every round is a step of two
people, and only the law of that pair depends on how many were drawn.

Nothing that is known of a median is used for a rule of one's own. It has no `people`, and own_rules.py shows the rest.
"""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache, partial
from itertools import chain, zip_longest

from anchorproofs.chains.update import Rule
from anchorproofs.errors import Unsupported
from anchorproofs.language.core.tree import OWN_STRENGTHS, Own
from anchorproofs.proof.child import BUDGET
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.joint_laws import Groups, OfPair, Person
from anchorproofs.proof.reduction.measures import Explicit, Measure
from anchorproofs.proof.reduction.own_rules import ReducedRule
from anchorproofs.proof.reduction.paths import Explorer, Path, Symbol
from anchorproofs.proof.reduction.regions import CellKind, Function, Region
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term, polynomial, shifted, total

MOST_MOMENT = 60
MOST_ITERATIONS = 30
Polynomial = list[Term]
Strength = Term | Own | ReducedRule
"""The one strength that everyone is given, `OWN_STRENGTHS`, or the rule that takes the place of a strength."""


class Dynamics:
    """One population's chain. E[Kf(O)] = E[f(O)] is imposed for `reach` degrees past that of the quantity.

    `measure` is the law of the bliss points, and `own` the joint law if people have strengths that are known.
    Any population but the statement's own has a `name`, which keeps its moments apart from those of others.
    """

    def __init__(self, measure: Measure, rule: Rule, reach: int = 0, name: str = "", own: Groups | None = None) -> None:
        if rule.people != 2 and not rule.is_median:
            raise Unsupported(f"a round of {rule.people} people is reduced only if it is their median")
        self.measure, self.rule, self.reach, self.name, self.own = measure, rule, reach, name, own
        self.region, self.path = measure.region, measure.region.path
        self._images: dict[tuple[Strength, Term, int], Polynomial] = {}
        # The rules that have been met, by name.
        self.rules: dict[str, ReducedRule] = {}

    def people(self, lam: Strength) -> Groups:
        """The joint law of the bliss point and the strength in use."""
        if isinstance(lam, Term):
            return Groups({lam: self.measure})
        if self.own is None or isinstance(lam, ReducedRule):
            raise Unsupported("people's own strengths are unknown here")
        return self.own

    def step(self, outcome: Term, u: Person, v: Person, lam: Strength) -> Term:
        lam_u, lam_v = (lam, lam) if isinstance(lam, Term) else (u.lam, v.lam)
        return Term.of(self.rule.step(outcome, [(u.bliss, lam_u), (v.bliss, lam_v)], self.region.median))

    def over_pair(self, function: OfPair, chains: Collection[tuple[Term, Strength]]) -> Term:
        """The mean of a function of the two people who decide a round. `chains` are the states and strengths in it."""
        # The chains share their participants, so if one chain reads their strengths, those are drawn too.
        strengths = [lam for _, lam in chains]
        people = self.people(OWN_STRENGTHS if OWN_STRENGTHS in strengths else strengths[0])
        if not self.rule.independent:
            return people.mean(lambda u: function(u, u))
        if self.rule.people == 2:
            return people.mean(lambda u: people.mean(lambda v: function(u, v)))
        if OWN_STRENGTHS not in strengths:
            # At any one strength and from any state, the stances are in the order of the bliss points.
            return people.mean_of_middle_two(function, lambda person: person.bliss, self.rule)
        (state, _), *others = set(chains)
        if others:
            raise Unsupported("coupled chains need not have the same two middle people where strengths differ")
        return people.mean_of_middle_two(function, lambda u: self.rule.stance(u.bliss, state, u.lam), self.rule)

    def advanced(self, function: Function, start: Term, lam: Strength) -> Term:
        """E[function(X(1, start))]."""
        if isinstance(lam, ReducedRule):
            return lam.advanced(function, start)
        return self.over_pair(lambda u, v: function(self.step(start, u, v, lam)), [(start, lam)])

    def fixed_point(self, lam: Strength = ZERO) -> Term:
        """θ, the zero of the mean step. One strength for all only scales that step. A wrong model keeps the true θ.

        A step has slope at most 1 in its start, and less when all people are on one side. So the drift falls strictly.
        """
        if isinstance(lam, ReducedRule):
            return self._fixed_point_of(lam)
        if lam != OWN_STRENGTHS and self.rule.people == 2:
            return self.measure.zero(self.measure.drift)
        if lam == OWN_STRENGTHS and self.people(lam).is_symmetric():
            return HALF
        true_chain = Dynamics(self.measure, Rule(self.rule.people), own=self.own)
        return self.measure.zero(lambda point: true_chain.advanced(lambda outcome: outcome, point, lam) - point)

    def _fixed_point_of(self, rule: ReducedRule) -> Term:
        if not rule.has_a_falling_drift:
            raise Unsupported("theta is refused, since the mean step of the rule is not shown to have just one zero")

        def drift(point: Term) -> Term:
            return rule.advanced(lambda outcome: outcome, point) - point

        with suppress(Unsupported):
            if len(line := self.expand(drift, ZERO, ONE)) == 2:
                return HALF - line[0] / line[1]
        return self.measure.zero(drift, rule.name)

    def after(self, function: Function, rounds: Term, start: Term, lam: Strength) -> Term:
        """E[function(X(rounds, start))], for a function that is one polynomial wherever the chain goes."""
        low, high = self._hull(lam)
        if self.region.holds(start - low, "<") or self.region.holds(start - high, ">"):
            low, high = ZERO, ONE
        target = self.expand(function, low, high)
        with suppress(Unsupported):
            return self._solved(target, rounds, start, lam, (low, high))
        count = rounds.whole
        if count is None:
            return self._in_moments(target, lam, start, rounds)
        if count > MOST_ITERATIONS:
            raise Unsupported(f"t is past the limit of {MOST_ITERATIONS} rounds")
        for _ in range(count):
            images = [self.image(k, lam, (low, high)) for k in range(len(target))]
            target = [_dot(target, list(row)) for row in zip_longest(*images, fillvalue=ZERO)]
        return polynomial(target, start - HALF)

    def stationary(self, function: Function, lam: Strength) -> Term:
        """E[function(O)]."""
        if isinstance(lam, ReducedRule) and not lam.contracts:
            raise Unsupported(
                "O is refused, since the rule is not shown to contract, and so to have one stationary law"
            )
        hull = self._hull(lam)
        # A rule may be one of strength 0 too, but with symbols in it the try would fork far too often.
        if lam == ZERO or (isinstance(lam, ReducedRule) and all(n.rational is not None for n in lam.numbers.values())):
            with suppress(Unsupported):
                return self._unanchored(function, lam)
        target = self.expand(function, *hull)
        with suppress(Unsupported):
            moments = [ONE]
            for k in range(1, len(target)):
                *lower, rate = self._triangular(k, lam, hull)
                moments.append(self._quotient(_dot(lower, moments), 1 - rate))
            return _dot(target, moments)
        with suppress(Unsupported):
            for k in range(1, len(target) + self.reach):
                moved = self._in_moments(self.image(k, lam, hull), lam)
                self.path.know((moved - self._moment(k, lam), "=="))
        return self._in_moments(target, lam)

    def expand(self, function: Function, low: Term, high: Term) -> Polynomial:
        """The one polynomial that the function is on all of [low, high]."""
        if self.region.holds(low - high, "=="):
            return [function(low)]
        pieces = self.region.pieces(function, low, high, CellKind.STATE)
        cell, formula = pieces[0]
        self.region.require_explicit(formula, cell.variable)
        coefficients = formula.coefficients(cell.variable)
        gaps = [gap for _, piece in pieces for gap in (piece - formula).coefficients(cell.variable)]
        for _, piece in pieces:
            self.region.require_explicit(piece, cell.variable)
        cuts = [low, *(cell.high for cell, _ in pieces)]
        gaps_at_cuts = (function(cut) - polynomial(coefficients, cut) for cut in cuts)
        if not all(self.region.holds(gap, "==") for gap in chain(gaps, gaps_at_cuts)):
            raise Unsupported("the quantity is not one polynomial in the state of the chain")
        return shifted(coefficients, HALF)

    def image(self, k: int, lam: Strength, hull: tuple[Term, Term]) -> Polynomial:
        """K applied to (s - 1/2)^k."""
        if k > MOST_MOMENT:
            raise Unsupported(f"a moment is past the limit of order {MOST_MOMENT}")
        if isinstance(lam, Term) and self.region.explorer.depth(lam) >= 0:
            raise Unsupported("a strength cannot be a variable of integration")
        key = (lam, hull[1] - hull[0], k)
        if key not in self._images:
            self._images[key] = self.expand(lambda s: self.advanced(lambda y: (y - HALF) ** k, s, lam), *hull)
        return self._images[key]

    def is_symmetric(self, lam: Strength) -> bool:
        """Whether the mirror image of the chain is known to be the same chain."""
        if isinstance(lam, ReducedRule):
            return self.measure.is_symmetric() and lam.is_even_handed
        return self.people(lam).is_symmetric() and _is_even_handed(self.rule)

    def _hull(self, lam: Strength) -> tuple[Term, Term]:
        """An interval that the chain never leaves. The stationary law is unique, so it lives there."""
        if isinstance(lam, ReducedRule):
            return lam.hull
        if not _stays_between(self.rule):
            raise Unsupported("the rule can leave the interval between its inputs")
        return self.measure.hull()

    def _triangular(self, k: int, lam: Strength, hull: tuple[Term, Term]) -> Polynomial:
        """The k + 1 coefficients of `image`, which is refused if K raises the degree."""
        image = self.image(k, lam, hull)
        if len(image) > k + 1:
            raise Unsupported("the recursion of the moments does not close")
        if k == 2 and isinstance(lam, ReducedRule) and not isinstance(self.measure, Explicit):
            # The second moment is then in those of U, of which the facts about an unknown G say too little.
            mean, square = self.measure.mean(lambda u: u), self.measure.mean(lambda u: u**2)
            self.path.know((square - mean**2, ">="), (square - mean, "<="))
        return image + [ZERO] * (k + 1 - len(image))

    def _quotient(self, top: Term, bottom: Term) -> Term:
        if self.region.holds(bottom, "=="):
            raise Unsupported("the recursion of the moments is degenerate")
        return top / bottom

    def _solved(self, target: Polynomial, rounds: Term, start: Term, lam: Strength, hull: tuple[Term, Term]) -> Term:
        """The target's mean after so many rounds. It is written in eigenpolynomials of K, which a round only scales."""
        images = [self._triangular(k, lam, hull) for k in range(len(target))]
        rest, result = list(target), ZERO
        for k in reversed(range(len(target))):
            rate, eigen = images[k][k], self._eigenpolynomial(images, k)
            weight = rest[k]
            rest = [c - weight * e for c, e in zip(rest[:k], eigen, strict=False)]
            if not weight.is_zero:
                result += weight * polynomial(eigen, start - HALF) * functions.power(self.region, rate, rounds)
        return result

    def _eigenpolynomial(self, images: list[Polynomial], k: int) -> Polynomial:
        """The monic polynomial of degree k that K scales, by back substitution."""
        rate, eigen = images[k][k], [ZERO] * k + [ONE]
        for j in reversed(range(k)):
            carried = total(eigen[i] * images[i][j] for i in range(j + 1, k + 1))
            if not carried.is_zero:
                # K e = rate * e is an identity of rational functions, true wherever they are finite.
                ratio = carried / (rate - images[j][j])
                # Where two rates meet and nothing is carried, 0 serves as well.
                if not self.region.holds(ratio.denominator, "==") or self.region.holds(carried, "!="):
                    eigen[j] = self._quotient(ratio.numerator, ratio.denominator)
        return eigen

    def _in_moments(self, target: Polynomial, lam: Strength, *run: Term) -> Term:
        """The mean of a polynomial, in the symbols for the moments."""
        return _dot(target, [self._moment(k, lam, *run) for k in range(len(target))])

    def _moment(self, k: int, lam: Strength, *run: Term) -> Term:
        """E[(S - 1/2)^k] for the stationary law, or for the law of a `run`: a start and a number of rounds."""
        if k == 0:
            return ONE
        if k > MOST_MOMENT:
            raise Unsupported(f"a moment is past the limit of order {MOST_MOMENT}")
        # The mirror image of a stationary law is stationary too, and there is only one.
        if k % 2 and not run and self.is_symmetric(lam):
            return ZERO
        given = (lam,) if isinstance(lam, Term) else ()
        tag = (k, self.name, lam.name) if isinstance(lam, ReducedRule) else (k, self.name)
        term, due = self.path.symbol(Symbol("moment", (*given, *run), tag))
        if due:
            # |S - 1/2| is at most 1/2, so the last even moment bounds this one.
            even = self._moment(k - 2 + k % 2, lam, *run)
            if k % 2:
                self.path.know((term - even / 2, "<="), (term + even / 2, ">="))
            else:
                self.path.know((term, ">="), (term - even / 4, "<="))
                # The Cauchy–Schwarz inequality.
                middle, lowest = (k - 1, k - 2) if k == 2 else (k - 2, k - 4)
                self.path.know((self._moment(middle, lam, *run) ** 2 - term * self._moment(lowest, lam, *run), "<="))
        return term

    def _unanchored(self, function: Function, lam: Strength) -> Term:
        """E[function(O)] at strength 0, by parts against the stationary CDF."""
        cdf, result, below = partial(self._unanchored_cdf, lam), ZERO, ZERO
        for cell, formula in self.region.pieces(function, ZERO, ONE, CellKind.STATE):
            self.region.require_explicit(formula, cell.variable)
            coefficients = formula.coefficients(cell.variable)
            start, end = cdf(cell.low, "<="), cdf(cell.high, "<")
            result += function(cell.low) * (start - below)
            result += polynomial(coefficients, cell.high) * end - polynomial(coefficients, cell.low) * start
            slope = [k * c for k, c in enumerate(coefficients)][1:]
            if slope:
                result -= self._against_cdf(lam, slope, cell.low, cell.high)
            below = end
        return result + function(ONE) * (1 - below)

    def _against_cdf(self, lam: Strength, weight: list[Term], low: Term, high: Term) -> Term:
        return self.measure.integral(lambda r: polynomial(weight, r) * self._unanchored_cdf(lam, r, "<="), low, high)

    def _unanchored_cdf(self, lam: Strength, level: Term, relation: str) -> Term:
        """P[O relation level], if the chance of that after one round depends only on whether it holds now.

        The event is then a chain of two states, whose stationary law balances its two flows.
        """

        def inside(state: Term) -> bool:
            return self.region.holds(state - level, relation)

        # The chance that the event holds after a round, by whether it holds before.
        chances: dict[bool, Term] = {}
        depth = len(self.region.cells)

        def record(state: Term) -> Term:
            side = inside(state)
            chance = self.advanced(lambda outcome: ONE if inside(outcome) else ZERO, state, lam)
            varies = self.region.explorer.depth(chance) >= depth
            if varies or not self.region.holds(chances.setdefault(side, chance) - chance, "=="):
                raise Unsupported("the stationary law at strength 0 has no closed form under this rule")
            return chance

        for point in [ZERO, *(cell.high for cell, _ in self.region.pieces(record, ZERO, ONE, CellKind.STATE))]:
            record(point)
        if len(chances) == 1:
            return ONE if True in chances else ZERO
        return self._quotient(chances[False], 1 - chances[True] + chances[False])


def law_of(moment: Symbol) -> tuple[Strength, tuple[Term, ...]]:
    """The strength and the run of a moment's symbol. A run has two terms, so a third or a lone one is a strength."""
    return (moment.args[0], moment.args[1:]) if len(moment.args) % 2 else (OWN_STRENGTHS, moment.args)


def _dot(first: list[Term], second: list[Term]) -> Term:
    return total(a * b for a, b in zip(first, second, strict=True))


def _always(rule: Rule, claim: Callable[[Region, Callable[..., Term], list[Term]], bool]) -> bool:
    """Whether a claim about one round holds at every two strengths, for every three points of [0, 1]."""

    def run(path: Path) -> bool:
        region = Region(path)
        terms = [path.symbol(Symbol("variable", tag=(i,)))[0] for i in range(5)]
        lams, points = terms[:2], terms[2:]
        path.know(*((term, ">=") for term in terms))
        path.know(*((lam - 1, "<") for lam in lams), *((point - 1, "<=") for point in points))
        return claim(region, lambda x, u, v: Term.of(rule.step(x, [(u, lams[0]), (v, lams[1])], region.median)), points)

    # The answer is cached, so no one problem is charged for it.
    with BUDGET.of(math.inf):
        return all(result for _, result in Explorer().explore(run))


@cache
def _stays_between(rule: Rule) -> bool:
    """Whether a step always ends between the least and the greatest of the outcome and the bliss points."""

    def claim(region: Region, step: Callable[..., Term], points: list[Term]) -> bool:
        gaps = [step(*points) - point for point in points]
        return all(any(region.holds(gap, relation) for gap in gaps) for relation in ("<=", ">="))

    return _always(rule, claim)


@cache
def _is_even_handed(rule: Rule) -> bool:
    """Whether mirroring the outcome and the bliss points mirrors the step."""

    def claim(region: Region, step: Callable[..., Term], points: list[Term]) -> bool:
        return region.holds(step(*points) + step(*(1 - point for point in points)) - 1, "==")

    return _always(rule, claim)
