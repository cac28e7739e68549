"""What is read from the law of a random variable: its CDF, quantiles, density, W1 and TV."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import arb, fmpq, fmpq_poly

from anchorproofs.bounds import taylor
from anchorproofs.bounds.forward import law_after
from anchorproofs.bounds.rounded_chains import cdf_after
from anchorproofs.errors import Imprecise, Undefined, Unsupported
from anchorproofs.evaluation.curves import Curves, may_jump
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.enumeration import enumerated
from anchorproofs.evaluation.expectations import mean, start_law
from anchorproofs.evaluation.random_variables import (
    Chain,
    Draw,
    Free,
    Known,
    Source,
    Stationary,
    digest,
    key,
    origins,
    sources,
)
from anchorproofs.evaluation.stationary import exact_law
from anchorproofs.language.tree import Arithmetic, Call, Compare, Node, map_children
from anchorproofs.model import laws
from anchorproofs.model.laws import Law
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.ranges import ULP, Floats
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, between, holds, rational
from anchorproofs.numbers.signs import absolute, crossing

# From this effort on, slow routes are tried beside quick ones.
_THOROUGH = 4_000
# Only a request for a width has this much.
_ON_REQUEST = 100_000
_SECANTS = 8


class Distribution:
    """The law of one lowered tree, which must take its values in [0, 1]."""

    def __init__(self, tree: Node, engine: Engine) -> None:
        if isinstance(tree, Chain) and isinstance(tree.start, Stationary) and tree.start.lam == tree.lam:
            tree = tree.start
        if any(isinstance(source, Free) for source in origins(tree).values()):
            raise Unsupported("a law cannot depend on the variable of an integral")
        self.tree, self.engine = tree, engine

    @cached_property
    def name(self) -> str:
        """Equal names mean equal laws. A tree with a single draw has the same law whichever draw that is."""
        return key(_anonymous(self.tree) if len(origins(self.tree)) == 1 else self.tree)

    @cached_property
    def law(self) -> Law | None:
        """The law piece by piece, if the effort allows it."""
        tree, engine = self.tree, self.engine
        if direct := start_law(tree):
            return direct
        if isinstance(tree, Stationary):
            return exact_law(engine.functionals, tree.lam)
        listed = enumerated(tree, engine, engine.effort.work)
        if listed and all(value.is_rational and 0 <= value.low <= 1 for value, _ in listed):
            return Law(laws.gathered((value.low, chance) for value, chance in listed))
        if isinstance(tree, Chain):
            start = Distribution(tree.start, engine).law
            return start and law_after(start, tree.t, engine.functionals, tree.lam, engine.effort)
        source, shift, scale = self._affine
        inner = Distribution(source, engine).law
        return inner and inner.image(shift, scale)

    @cached_property
    def _affine(self) -> tuple[Source, fmpq, fmpq]:
        found = list(sources(self.tree).values())
        # A curve says nothing of single points, where a function with jumps may leave its line and hold mass.
        if len(found) == 1 and not may_jump(self.tree, self.engine):
            curve = Curves(self.engine, UNIT_INTERVAL).fold(self.tree).simplified()
            line = curve.pieces[0]
            is_line = len(curve.pieces) == 1 and isinstance(line, fmpq_poly) and line.degree() == 1
            if is_line and min(line[0], line(1)) >= 0 and max(line[0], line(1)) <= 1:
                return found[0], line[0], line[1]
        raise Unsupported(
            "quantile, density, W1 and TV take U, mu, O, X(t, x), a rational point, "
            "or an affine image of one of these within [0, 1]"
        )

    @cached_property
    def cdf(self) -> Piecewise:
        tree, engine = self.tree, self.engine
        if self.law:
            return self.law.cdf
        if isinstance(tree, Chain):
            start = Distribution(tree.start, engine).cdf
            return cdf_after(start, tree.t, engine.functionals, tree.lam, engine.effort).curve()
        if not isinstance(tree, Stationary):
            source, shift, scale = self._affine
            carried = Distribution(source, engine).cdf.pulled_back(-shift / scale, 1 / scale)
            return (carried if scale > 0 else 1 - carried).extended(*UNIT_INTERVAL, 0, 1)
        if tree.lam:
            return cdf_after(None, None, engine.functionals, tree.lam, engine.effort).curve()
        # Lemma 3.5.
        level = engine.functionals.law.cdf
        both = level * level + (1 - level) * (1 - level)
        return level * level * taylor.apply(taylor.power(arb(-1)), ONE.__truediv__, both, engine.effort.tolerance / 16)

    def quantile(self, level: Real) -> Real:
        """The least z with P[A <= z] >= level. At level 0, the bottom of the support."""
        if holds(">=", level) is False or holds("<=", level - 1) is False:
            raise Undefined("a quantile's level must be in [0, 1]")
        effort = self.engine.effort
        rough = crossing(self.cdf, level, strict=level.sign() == 0)
        if self.law or effort.work < _THOROUGH or not 0 < level.low <= level.high < 1:
            return rough
        return self._narrowed(rough, level)

    def _narrowed(self, rough: Real, level: Real) -> Real:
        """Narrow a quantile with certified probabilities: secant steps find it, and two more pin it in."""
        low, high, engine = rough.low, rough.high, self.engine
        is_asked = engine.effort.work >= _ON_REQUEST
        goal = rational(max(engine.effort.tolerance, 1e-10 if is_asked else 1e-5))
        effort = replace(engine.effort, tolerance=float(goal) / 2, work=12_000 if is_asked else 3_000)
        finer = Engine(engine.population, effort, engine.rule)

        def excess(z: fmpq) -> Real:
            nonlocal low, high
            found = mean(Compare("<=", (self.tree, Known(Real.of(z)))), finer) - level
            reached = holds(">=", found)
            low, high = (low, high) if reached is None else (low, min(z, high)) if reached else (max(z, low), high)
            return found

        if high - low <= goal:
            return rough
        last = (3 * low + high) / 4
        before, z, doubt = excess(last), (low + high) / 2, goal / 3
        for _ in range(_SECANTS):
            now = excess(z)
            if now.middle == before.middle or z == last:
                break
            run = (z - last) / (now.middle - before.middle)
            doubt, following = max(goal / 3, abs(run) * now.width), rational(float(z - now.middle * run))
            last, before, z = z, now, following if low <= following <= high else (low + high) / 2
            if abs(z - last) < doubt:
                break
        for side in (-1, 1):
            offset = doubt
            while low < z + side * offset < high and high - low > goal:
                excess(z + side * offset)
                offset *= 30
        return Real(low, high)

    def density(self, z: Real) -> Real:
        if not z.is_rational:
            raise Unsupported("a density is taken at a rational point")
        if self.law:
            return self.law.density_at(z.low)
        if isinstance(self.tree, Stationary) and not self.tree.lam:
            # The derivative of Lemma 3.5.
            functionals = self.engine.functionals
            if functionals.law.atom(z.low).sign():
                raise Undefined(f"the density jumps at {z.low}")
            level = functionals.cdf(z)
            return 2 * level * (1 - level) * functionals.law.density_at(z.low) / (level**2 + (1 - level) ** 2) ** 2
        if isinstance(self.tree, Chain) and self.engine.functionals.is_exact:
            raise Imprecise("the law after this many rounds has too many pieces for its density to be known")
        raise Unsupported("this density cannot be enclosed: P[a < A <= b]/(b - a) gives its mean over an interval")

    @property
    def history(self) -> tuple[int | None, Node, fmpq] | None:
        """The rounds run, the start and the strength, if this is an outcome of the chain. O has run for ever."""
        if isinstance(self.tree, Stationary):
            return None, self.tree, self.tree.lam
        return (self.tree.t, self.tree.start, self.tree.lam) if isinstance(self.tree, Chain) else None

    def minorant(self, cells: int) -> Floats:
        """Masses that the law spreads evenly over each cell, at the least."""
        if self.history is None:
            return np.zeros(cells)
        t, start, lam = self.history
        minorants = self.engine.mixing(lam).minorants
        if t is not None and t <= minorants.most and isinstance(start, Known) and start.value.is_rational:
            row: Floats = minorants.after(t)[min(int((start.value.low * cells).floor()), cells - 1)]
            return row
        return minorants.shared(minorants.most if t is None else t)


def _anonymous(node: Node) -> Node:
    if isinstance(node, Draw):
        return replace(node, name=digest(node.functionals.population.text))
    return replace(node, start=_anonymous(node.start)) if isinstance(node, Chain) else map_children(node, _anonymous)


def wasserstein(first: Distribution, second: Distribution) -> Real:
    engine = first.engine
    if first.name == second.name:
        return ZERO
    if isinstance(first.tree, Known) or isinstance(second.tree, Known):
        return mean(Call("abs", (Arithmetic("-", (first.tree, second.tree)),)), engine)
    if first.law and second.law:
        return laws.wasserstein(first.cdf, second.cdf)
    if _in_order(first, second) or _in_order(second, first):
        return abs(mean(first.tree, engine) - mean(second.tree, engine))
    coupled = _coupling_bound(first, second) or _coupling_bound(second, first)
    is_quick = coupled is not None and engine.effort.work < _THOROUGH
    if coupled is not None and is_quick and not engine.effort.guess:
        return coupled
    # W1 is at least the difference of the means (Corollary A.3, which is checked on laws that skip this route).
    apart = abs(mean(first.tree, engine) - mean(second.tree, engine))
    bounds = coupled or UNIT if is_quick else laws.wasserstein(first.cdf, second.cdf).meet(coupled or UNIT)
    return bounds.meet(Real(min(apart.low, bounds.high) if engine.effort.guess else apart.low, fmpq(1)))


def _in_order(first: Distribution, second: Distribution) -> bool:
    """Whether one law lies wholly on one side of the other, so that W1 is the difference of their means."""
    if not (isinstance(first.tree, Chain) and second.history and isinstance(first.tree.start, Known)):
        return False
    t, start, lam = second.history
    if lam != first.tree.lam or t not in (None, first.tree.t):
        return False
    return isinstance(start, Known) or first.tree.start.value in (ZERO, ONE)


def _coupling_bound(first: Distribution, second: Distribution) -> Real | None:
    """W1 is at most the expected gap between coupled chains: the integral of g_t |F - F'| for starts F and F'."""
    chain, engine = first.tree, first.engine
    if not isinstance(chain, Chain) or second.history is None or second.history[2] != chain.lam:
        return None
    t, start, lam = second.history
    if t is None:
        return Real(fmpq(0), engine.mixing(lam).distance(chain.t).high)
    if t != chain.t:
        return None
    slopes = engine.mixing(lam).slopes
    area = absolute(Distribution(chain.start, engine).cdf - Distribution(start, engine).cdf).antiderivative()
    totals = [area.at(fmpq(k, slopes.cells)) for k in range(slopes.cells + 1)]
    masses = np.array([float((b - a).high) for a, b in pairwise(totals)]) * (1 + ULP)
    return Real(fmpq(0), slopes.weighted(t, masses, masses + 1e-200).high)


def total_variation(first: Distribution, second: Distribution) -> Real:
    if first.name == second.name:
        return ZERO
    if first.law and second.law:
        return laws.total_variation(first.law, second.law)
    engine, histories = first.engine, [side.history for side in (first, second)]
    most = fmpq(1)
    if histories[0] and histories[1]:
        mixing = engine.mixing(histories[0][2])
        cells = mixing.minorants.cells
        most = rational(1 - float(np.minimum(first.minorant(cells), second.minorant(cells)).sum()) + (cells + 2) * ULP)
        rounds = [t for t in (histories[0][0], histories[1][0]) if t is not None]
        if rounds and histories[0][2] == histories[1][2]:
            most = min(most, mixing.variation_bound(min(rounds)).high)
        if len(rounds) == 2 and histories[0][::2] == histories[1][::2]:
            starts = (Distribution(histories[0][1], engine), Distribution(histories[1][1], engine))
            most = min(most, _after_overlap(*starts, mixing.minorants.after(min(rounds[0], mixing.minorants.most))))
        if engine.effort.work < _THOROUGH:
            return between(max(_unmoved(first, second), _unmoved(second, first)), fmpq(1)).meet(between(0, most))
    gap = first.cdf - second.cdf
    values = [gap.at(x) for x in gap.breaks[:-1]]
    least = max(fmpq(0), *(value.low for value in values)) + max(fmpq(0), *(-value.high for value in values))
    least = max(least, _unmoved(first, second), _unmoved(second, first))
    return between(least, fmpq(1)).meet(between(fmpq(0), most))


def _after_overlap(first: Distribution, second: Distribution, rows: Floats) -> fmpq:
    """TV between two starts, less the mass that their excesses over each other come to share in the rounds."""
    if not (first.law and second.law):
        return fmpq(1)
    cells = len(rows)
    edges = [fmpq(k, cells) for k in range(cells)]
    ahead = [*(first.law.below(x) - second.law.below(x) for x in edges), ZERO]
    excess = [after - before for before, after in pairwise(ahead)]
    ours, theirs = (np.array([max(float((e * sign).low), 0) for e in excess]) @ rows for sign in (1, -1))
    shared = float(np.minimum(ours, theirs).sum()) * (1 - (2 * cells + 4) * ULP)
    return laws.total_variation(first.law, second.law).high - rational(shared)


def _unmoved(first: Distribution, second: Distribution) -> fmpq:
    """The chance that a chain is still at its start, if the other law is stationary and so has no atoms."""
    chain, functionals = first.tree, first.engine.functionals
    if not (isinstance(chain, Chain) and isinstance(chain.start, Known) and isinstance(second.tree, Stationary)):
        return fmpq(0)
    level = functionals.cdf(chain.start.value)
    return max(((2 * level * (1 - level)) ** chain.t).low, fmpq(0)) if functionals.population.is_continuous else fmpq(0)
