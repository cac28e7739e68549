"""The value of each quantity of the language in one case."""

from dataclasses import replace
from fractions import Fraction

from .case import Case
from .intervals import HALF, NOUGHT, ONE, UNITY, ZERO, Interval, pi
from .laws import bracket
from .limits import NoMethod, NotConfirmed
from .means import mean, wasserstein
from .polynomials import Piecewise, step_at
from .populations import Population, mirrored
from .trees import OWN, Tree, operation, text

# The centre of a variance is printed in the names of witnesses, so it is kept short.
_FAR = Fraction(2**30)


class Evaluator(Case):
    def quantity(self, tree: Tree) -> Interval:
        match tree:
            case Fraction():
                return Interval(tree, tree)
            case str() if tree in self.values:
                return self.values[tree]
            case str():
                raise NotConfirmed(f"the case has no value for {tree}")
            case ("pi",):
                return pi()
            case ("E" | "P" | "Var" as name, body, *given):
                return (self._variance if name == "Var" else self._mean)(body, *given)
            case ("theta", *strength):
                return self._theta(strength[0] if strength else ZERO, text(tree))
            case ("median",):
                cdfs = {"median": self.population.cdf, "median, mirrored": mirrored(self.population.cdf)}
                least, from_the_top = (self._crossing(name, cdf, cdf, Interval.of(HALF)) for name, cdf in cdfs.items())
                return (least + UNITY - from_the_top) * Interval.of(HALF)
            case ("quantile", variable, level) if 0 < self.value(level).low <= self.value(level).high <= 1:
                return self._crossing(text(tree), *bracket(self, variable), self.value(level))
            case ("distortion", strength):
                return mean(self, ("SC", ("O", strength))) / self.value(("SC", ("median",)))
            case ("W1", first, second):
                return wasserstein(self, first, second)
            case ("d_mix", rounds, strength):
                return self._distance(rounds, strength)
            case ("t_mix", distance, strength) if self.value(distance).low > 0:
                return self._mixing_time(text(tree), self.value(distance), strength)
            case ("lam_min" | "lam_max" as name,):
                return Interval.of((min if name == "lam_min" else max)(self.chain(OWN).groups))
            case ("under", law, body):
                population = self.law(law[0]) if operation(law) in ("mu", "nu") else Population(law, self.exact)
                return replace(self, given_population=population, scope=f"{self.scope}under {text(law)}, ").value(body)
        raise NoMethod(f"the checker has no value for {text(tree)[:200]}")

    def _mean(self, body: Tree, condition: Tree = None) -> Interval:
        return mean(self, body) if condition is None else mean(self, ("*", body, condition)) / mean(self, condition)

    def _variance(self, body: Tree, condition: Tree = None) -> Interval:
        """Var A = E (A - c)^2 - (E A - c)^2 for any c. One near the mean keeps the two errors from adding up."""
        average = self._mean(body, condition)
        centre = Fraction(round(min(max(average.low + average.high, -_FAR), _FAR) * 2**29), 2**30)
        spread = self._mean(("^", ("-", body, centre), Fraction(2)), condition)
        return (spread - (average - Interval.of(centre)) ** Interval.of(2)).maximum(NOUGHT)

    def _crossing(self, subject: str, most: Piecewise, least: Piecewise, level: Interval) -> Interval:
        """The least z at which a rising function reaches the level, if the function lies between these rising ones.

        It is at most b if the level is reached at b. It is at least a if the level is not reached before a. That is so
        if the limit from the left is below the level, or if it is the level and the piece before a is not constant.
        """
        a, b = self.witness("ends", subject, most, least, level)
        before = most(a, left=True)
        if least(b) < level.high or before > level.low or (before == level.low and most.piece(a, left=True).degree < 1):
            raise NotConfirmed(f"{subject[:200]} is not shown to lie between the two ends of its witness")
        return Interval(a, b)

    def _theta(self, strength: Tree, subject: str) -> Interval:
        """Theta is the zero of the mean step, which is continuous, falls strictly on [0, 1], and lies in [-1, 1].

        So it is where `rising` reaches 0. That is minus the mean step on [0, 1), and -1 before and 1 after.
        """
        step = self.chain(strength).generator(Piecewise.of(0, 1))
        before, after = Piecewise.of(1) - step_at(ZERO), step_at(ONE)
        rising = after - before - step * (step_at(ZERO) - after)
        return self._crossing(subject, rising, rising, NOUGHT)

    def _distance(self, rounds: Tree, strength: Tree) -> Interval:
        """The supremum of W1(X(t, x), O) over x is max(m(1) - E O, E O - m(0)), where m(x) = E X(t, x).

        Coupled chains stay in order, so W1(X(t, x), O) <= E|m(x) - m(O)|, with equality at x = 0 and x = 1. The right
        side is convex in m(x), and m is monotone.
        """
        centre = mean(self, ("O", strength))
        lowest, highest = (mean(self, ("X", rounds, start, strength)) for start in (ZERO, ONE))
        return (highest - centre).maximum(centre - lowest)

    def _mixing_time(self, subject: str, distance: Interval, strength: Tree) -> Interval:
        """d_mix never rises with t. So t_mix <= b if d_mix(b) <= eps, and t_mix >= a if d_mix(a - 1) > eps."""
        a, b = (Fraction(self.count(end)) for end in self.witness("times", subject, self.chain(strength), distance))
        if self._distance(b, strength).high > distance.low or (
            a and self._distance(a - 1, strength).low <= distance.high
        ):
            raise NotConfirmed(f"{subject[:200]} is not shown to lie between the two times of its witness")
        return Interval(a, b)
