"""The chain's laws: one round from the rule, and the moments after t rounds and at stationarity.

K is the operator f -> E[f(step(s, U, V))]. If it does not raise the degree of a polynomial, the moments solve
a triangular recursion in closed form. Otherwise they are symbols, bound by what holds of any law on [0, 1]
and, at stationarity, by E[Kf(O)] = E[f(O)]. Polynomials are lists of coefficients in powers of s - 1/2.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import zip_longest

from anchorproofs.errors import Unsupported
from anchorproofs.model.update import Rule
from anchorproofs.symbolic import functions
from anchorproofs.symbolic.measures import Measure
from anchorproofs.symbolic.paths import Explorer, Path, Symbol
from anchorproofs.symbolic.regions import CellKind, Function, Region
from anchorproofs.symbolic.terms import HALF, ONE, ZERO, Term, polynomial, shifted, total
from anchorproofs.symbolic.work import BUDGET

MOST_MOMENT = 60
MOST_ITERATIONS = 30
Polynomial = list[Term]


class Dynamics:
    """One population's chain. E[Kf(O)] = E[f(O)] is imposed for `reach` degrees past that of the quantity.

    Any population but the statement's own has a `name`, which keeps its moments apart from those of others.
    """

    def __init__(self, measure: Measure, rule: Rule, reach: int = 0, name: str = "") -> None:
        self.measure, self.rule, self.reach, self.name = measure, rule, reach, name
        self.region, self.path = measure.region, measure.region.path
        self._images: dict[tuple[Term, Term, int], Polynomial] = {}

    def step(self, outcome: Term, u: Term, v: Term, lam: Term) -> Term:
        return Term.of(self.rule.step(outcome, u, v, lam, lam, self.region.median))

    def over_pair(self, function: Callable[[Term, Term], Term]) -> Term:
        if not self.rule.independent:
            return self.measure.mean(lambda u: function(u, u))
        return self.measure.mean(lambda u: self.measure.mean(lambda v: function(u, v)))

    def advanced(self, function: Function, start: Term, lam: Term) -> Term:
        """E[function(X(1, start))]."""
        return self.over_pair(lambda u, v: function(self.step(start, u, v, lam)))

    def after(self, function: Function, rounds: Term, start: Term, lam: Term) -> Term:
        """E[function(X(rounds, start))], for a function that is one polynomial wherever the chain goes."""
        low, high = self._hull()
        if self.region.holds(start - low, "<") or self.region.holds(start - high, ">"):
            low, high = ZERO, ONE
        target = self.expand(function, low, high)
        with suppress(Unsupported):
            return self._solved(target, rounds, start, lam, (low, high))
        if (count := rounds.whole) is None:
            moments = [self._moment(k, (lam, start, rounds)) for k in range(len(target))]
            return _paired(target, moments)
        if count > MOST_ITERATIONS:
            raise Unsupported(f"t is past the limit of {MOST_ITERATIONS} rounds")
        for _ in range(count):
            images = [self.image(k, lam, (low, high)) for k in range(len(target))]
            target = [_paired(target, list(row)) for row in zip_longest(*images, fillvalue=ZERO)]
        return polynomial(target, start - HALF)

    def stationary(self, function: Function, lam: Term) -> Term:
        """E[function(O)]."""
        hull = self._hull()
        if lam.is_zero:
            with suppress(Unsupported):
                return self._unanchored(function)
        target = self.expand(function, *hull)
        with suppress(Unsupported):
            moments = [ONE]
            for k in range(1, len(target)):
                *lower, rate = self._triangular(k, lam, hull)
                moments.append(self._quotient(_paired(lower, moments), 1 - rate))
            return _paired(target, moments)
        with suppress(Unsupported):
            for k in range(1, len(target) + self.reach):
                moved = self._steady(self.image(k, lam, hull), lam)
                self.path.know((moved - self._moment(k, (lam,)), "=="))
        return self._steady(target, lam)

    def expand(self, function: Function, low: Term, high: Term) -> Polynomial:
        """The one polynomial that the function is on all of [low, high]."""
        if self.region.holds(low - high, "=="):
            return [function(low)]
        pieces = self.region.pieces(function, low, high, CellKind.STATE)
        cell, formula = pieces[0]
        self.region.require_explicit(formula, cell.variable)
        coefficients = formula.coefficients(cell.variable)
        gaps = [gap for _, other in pieces for gap in (other - formula).coefficients(cell.variable)]
        for _, other in pieces:
            self.region.require_explicit(other, cell.variable)
        points = [low, *(piece.high for piece, _ in pieces)]
        if not all(self.region.holds(gap, "==") for gap in gaps) or not all(
            self.region.holds(function(point) - polynomial(coefficients, point), "==") for point in points
        ):
            raise Unsupported("the quantity is not one polynomial in the state of the chain")
        return shifted(coefficients, HALF)

    def image(self, k: int, lam: Term, hull: tuple[Term, Term]) -> Polynomial:
        """K applied to (s - 1/2)^k."""
        if k > MOST_MOMENT:
            raise Unsupported(f"a moment is past the limit of order {MOST_MOMENT}")
        if self.region.explorer.depth(lam) >= 0:
            raise Unsupported("a strength cannot be a variable of integration")
        key = (lam, hull[1] - hull[0], k)
        if key not in self._images:
            self._images[key] = self.expand(lambda s: self.advanced(lambda y: (y - HALF) ** k, s, lam), *hull)
        return self._images[key]

    def _hull(self) -> tuple[Term, Term]:
        """An interval that the chain never leaves. The stationary law is unique, so it lives there."""
        if not _stays_between(self.rule):
            raise Unsupported("the rule can leave the interval between its inputs")
        return self.measure.hull()

    def _triangular(self, k: int, lam: Term, hull: tuple[Term, Term]) -> Polynomial:
        image = self.image(k, lam, hull)
        if len(image) > k + 1:
            raise Unsupported("the recursion of the moments does not close")
        return image + [ZERO] * (k + 1 - len(image))

    def _quotient(self, top: Term, bottom: Term) -> Term:
        if self.region.holds(bottom, "=="):
            raise Unsupported("the recursion of the moments is degenerate")
        return top / bottom

    def _solved(self, target: Polynomial, rounds: Term, start: Term, lam: Term, hull: tuple[Term, Term]) -> Term:
        """Write the target in eigenpolynomials of K: each is scaled by its eigenvalue once a round."""
        images = [self._triangular(k, lam, hull) for k in range(len(target))]
        rest, result = list(target), ZERO
        for k in reversed(range(len(target))):
            rate, eigen = images[k][k], [ZERO] * k + [ONE]
            for j in reversed(range(k)):
                carried = total(eigen[i] * images[i][j] for i in range(j + 1, k + 1))
                if not carried.is_zero:
                    # K e = rate * e is an identity of rational functions, true wherever they are finite.
                    ratio = carried / (rate - images[j][j])
                    eigen[j] = self._quotient(ratio.numerator, ratio.denominator)
            weight = rest[k]
            rest = [c - weight * e for c, e in zip(rest[:k], eigen, strict=False)]
            if not weight.is_zero:
                result += weight * polynomial(eigen, start - HALF) * functions.power(self.region, rate, rounds)
        return result

    def _steady(self, target: Polynomial, lam: Term) -> Term:
        return _paired(target, [self._moment(k, (lam,)) for k in range(len(target))])

    def _moment(self, k: int, law: tuple[Term, ...]) -> Term:
        """E[(S - 1/2)^k] for the stationary law (lam,) or the law (lam, start, rounds)."""
        if k == 0:
            return ONE
        if k > MOST_MOMENT:
            raise Unsupported(f"a moment is past the limit of order {MOST_MOMENT}")
        # The mirror image of a stationary law is stationary too, and there is only one.
        if k % 2 and len(law) == 1 and self.measure.is_symmetric() and _is_even_handed(self.rule):
            return ZERO
        term, due = self.path.symbol(Symbol("moment", law, (k, self.name)))
        if due:
            even = self._moment(k - 2 + k % 2, law)
            if k % 2:
                self.path.know((term - even / 2, "<="), (term + even / 2, ">="))
            else:
                self.path.know((term, ">="), (term - even / 4, "<="))
                middle, lowest = (k - 1, k - 2) if k == 2 else (k - 2, k - 4)
                self.path.know((self._moment(middle, law) ** 2 - term * self._moment(lowest, law), "<="))
        return term

    def _unanchored(self, function: Function) -> Term:
        """Integrate by parts against the stationary CDF at strength 0."""
        cdf, result, below = self._unanchored_cdf, ZERO, ZERO
        for cell, formula in self.region.pieces(function, ZERO, ONE, CellKind.STATE):
            self.region.require_explicit(formula, cell.variable)
            coefficients = formula.coefficients(cell.variable)
            start, end = cdf(cell.low, "<="), cdf(cell.high, "<")
            result += function(cell.low) * (start - below)
            result += polynomial(coefficients, cell.high) * end - polynomial(coefficients, cell.low) * start
            if slope := [k * c for k, c in enumerate(coefficients)][1:]:
                result -= self._against_cdf(slope, cell.low, cell.high)
            below = end
        return result + function(ONE) * (1 - below)

    def _against_cdf(self, weight: list[Term], low: Term, high: Term) -> Term:
        return self.measure.integral(lambda r: polynomial(weight, r) * self._unanchored_cdf(r, "<="), low, high)

    def _unanchored_cdf(self, level: Term, relation: str) -> Term:
        """P[O relation level], if the chance of that after one round depends only on whether it holds now.

        The event is then a chain of two states, whose stationary law balances its two flows.
        """

        def inside(state: Term) -> bool:
            return self.region.holds(state - level, relation)

        chances: dict[bool, Term] = {}

        def record(state: Term) -> Term:
            side = inside(state)
            chance = self.advanced(lambda outcome: ONE if inside(outcome) else ZERO, state, ZERO)
            varies = self.region.explorer.depth(chance) >= depth
            if varies or not self.region.holds(chances.setdefault(side, chance) - chance, "=="):
                raise Unsupported("the stationary law at strength 0 has no closed form under this rule")
            return chance

        depth = len(self.region.cells)
        for point in [ZERO, *(cell.high for cell, _ in self.region.pieces(record, ZERO, ONE, CellKind.STATE))]:
            record(point)
        if len(chances) == 1:
            return ONE if True in chances else ZERO
        return self._quotient(chances[False], 1 - chances[True] + chances[False])


def _paired(first: list[Term], second: list[Term]) -> Term:
    return total(a * b for a, b in zip(first, second, strict=True))


def _always(rule: Rule, claim: Callable[[Region, Callable[..., Term], list[Term]], bool]) -> bool:
    """Whether a claim about one round holds at every strength, for every three points of [0, 1]."""

    def run(path: Path) -> bool:
        region = Region(path)
        lam, *points = (path.symbol(Symbol("variable", tag=(i,)))[0] for i in range(4))
        path.know((lam - 1, "<"), *((t, ">=") for t in (lam, *points)), *((t - 1, "<=") for t in points))
        return claim(region, lambda x, u, v: Term.of(rule.step(x, u, v, lam, lam, region.median)), points)

    # The answer is cached, so no one problem is charged for it.
    with BUDGET.of(math.inf):
        return all(result for _, result in Explorer().explore(run))


@cache
def _stays_between(rule: Rule) -> bool:
    def claim(region: Region, step: Callable[..., Term], points: list[Term]) -> bool:
        gaps = [step(*points) - point for point in points]
        return all(any(region.holds(gap, relation) for gap in gaps) for relation in ("<=", ">="))

    return _always(rule, claim)


@cache
def _is_even_handed(rule: Rule) -> bool:
    return _always(rule, lambda region, step, p: region.holds(step(*p) + step(*(1 - x for x in p)) - 1, "=="))
