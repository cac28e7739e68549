"""W1 and total variation between two laws: directly where both are known, and from the coupling where not."""

from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq

from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import THOROUGH, Engine
from anchorproofs.evaluation.expectations import mean, start_law
from anchorproofs.evaluation.mixing import Mixing
from anchorproofs.evaluation.random_variables import Chain, Known, Stationary
from anchorproofs.language.tree import Arithmetic, Call, Compare, Node
from anchorproofs.model import laws
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, between, median
from anchorproofs.numbers.signs import absolute


@dataclass(frozen=True)
class _History:
    """An outcome of the chain, `rounds` after `start`. O has run for ever, and has no number of rounds."""

    rounds: int | None
    start: Node
    lam: fmpq

    @staticmethod
    def of(law: Distribution) -> "_History | None":
        if isinstance(law.tree, Stationary):
            return _History(None, law.tree, law.tree.lam)
        return _History(law.tree.t, law.tree.start, law.tree.lam) if isinstance(law.tree, Chain) else None


def wasserstein(first: Distribution, second: Distribution) -> Real:
    engine = first.engine
    if first.name == second.name:
        return ZERO
    if isinstance(first.tree, Known) or isinstance(second.tree, Known):
        return mean(Call("abs", (Arithmetic("-", (first.tree, second.tree)),)), engine)
    if first.law and second.law:
        return laws.wasserstein(first.cdf, second.cdf)

    def between_means() -> Real:
        return abs(mean(first.tree, engine) - mean(second.tree, engine))

    if (_in_order(first, second) or _in_order(second, first)) and engine.kernel:
        return between_means()
    coupled = _coupling_bound(first, second) or _coupling_bound(second, first)
    if coupled and not engine.affords_means:
        return coupled
    is_quick = coupled is not None and engine.effort.work < THOROUGH
    bounds = coupled or UNIT
    bounds = bounds if is_quick else engine.narrowed(laws.wasserstein(first.cdf, second.cdf), lambda: coupled or UNIT)
    # W1 is at least the difference of the means (Corollary A.3, which is checked on laws that skip this route).
    least = max(between_means().low, bounds.low)
    return engine.narrowed(Real(least, max(least, bounds.high)), lambda: bounds)


def _in_order(first: Distribution, second: Distribution) -> bool:
    """Whether one law lies wholly on one side of the other, so that W1 is the difference of their means."""
    chain, other = first.tree, _History.of(second)
    if not (isinstance(chain, Chain) and isinstance(chain.start, Known) and other):
        return False
    if other.lam != chain.lam or other.rounds not in (None, chain.t):
        return False
    return isinstance(other.start, Known) or chain.start.value in (ZERO, ONE)


def _coupling_bound(first: Distribution, second: Distribution) -> Real | None:
    """W1 is at most the expected gap between coupled chains: the integral of g_t |F - F'| for starts F and F'."""
    chain, other, engine = first.tree, _History.of(second), first.engine
    if not isinstance(chain, Chain) or other is None or other.lam != chain.lam or other.rounds not in (None, chain.t):
        return None
    if other.rounds is None:
        return Real(fmpq(0), Mixing(engine, chain.lam).distance(chain.t).high)
    slopes = engine.slopes(chain.lam)
    area = absolute(Distribution(chain.start, engine).cdf - Distribution(other.start, engine).cdf).antiderivative()
    totals = [area.at(fmpq(k, slopes.cells)) for k in range(slopes.cells + 1)]
    return Real(fmpq(0), slopes.integral(chain.t, [after - before for before, after in pairwise(totals)]).high)


def total_variation(first: Distribution, second: Distribution) -> Real:
    engine = first.engine
    if first.name == second.name:
        return ZERO
    for point, other in ((first.tree, second.tree), (second.tree, first.tree)):
        if isinstance(point, Known) and start_law(point) is None:
            return median(ZERO, mean(Compare("!=", (other, point)), engine), ONE)
    if first.law and second.law:
        return laws.total_variation(first.law, second.law)
    least, most = max(_unmoved(first, second), _unmoved(second, first)), fmpq(1)
    ours, theirs = _History.of(first), _History.of(second)
    if ours and theirs:
        most = _from_minorants(ours, theirs, engine)
    if not (ours and theirs) or engine.effort.work >= THOROUGH:
        # An interval's two chances differ by the rise of the gap between the CDFs across it.
        gap = first.cdf - second.cdf
        values = [ZERO, *(gap.at(x) for x in gap.breaks[:-1])]
        least = max(least, max(value.low for value in values) - min(value.high for value in values))
    return between(least, fmpq(1)).meet(between(fmpq(0), most))


def _from_minorants(first: _History, second: _History, engine: Engine) -> fmpq:
    """An upper bound on TV, which is at most 1 less the mass of any measure that lies below both laws."""
    minorants = engine.minorants(first.lam)
    most = 1 - minorants.overlap(_minorant(first, engine), _minorant(second, engine))
    rounds = [t for t in (first.rounds, second.rounds) if t is not None]
    if rounds and first.lam == second.lam:
        most = min(most, minorants.total_variation(min(rounds)).high)
    if len(rounds) == 2 and (first.rounds, first.lam) == (second.rounds, second.lam):
        # What the starts share stays shared. Of the rest, the rounds make a part overlap.
        ours, theirs = Distribution(first.start, engine).law, Distribution(second.start, engine).law
        if ours and theirs:
            edges = (fmpq(k, minorants.cells) for k in range(minorants.cells))
            ahead = [*(ours.below(x) - theirs.below(x) for x in edges), ZERO]
            shared = minorants.overlap_after(rounds[0], [after - before for before, after in pairwise(ahead)])
            most = min(most, laws.total_variation(ours, theirs).high - shared)
    return most


def _minorant(history: _History, engine: Engine) -> Floats:
    """Masses that the law spreads evenly over each cell, at the least."""
    minorants, t, start = engine.minorants(history.lam), history.rounds, history.start
    if t is not None and t <= minorants.most and isinstance(start, Known) and start.value.is_rational:
        row: Floats = minorants.after(t)[min(int((start.value.low * minorants.cells).floor()), minorants.cells - 1)]
        return row
    return minorants.shared(minorants.most if t is None else t)


def _unmoved(first: Distribution, second: Distribution) -> fmpq:
    """The chance that a chain is still at its start, if the other law is stationary and so has no atoms."""
    chain = first.tree
    if not (isinstance(chain, Chain) and isinstance(chain.start, Known) and isinstance(second.tree, Stationary)):
        return fmpq(0)
    level = first.engine.kernel.cdf(chain.start.value)
    stays = (2 * level * (1 - level)) ** chain.t
    return max(stays.low, fmpq(0)) if first.engine.kernel.population.is_continuous else fmpq(0)
