"""W1 and total variation between two laws: directly where both are known, and from the coupling where not."""

from functools import partial
from itertools import pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.estimates.crossings import crossings
from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import THOROUGH, Engine
from anchorproofs.evaluation.expectations import mean, start_law
from anchorproofs.evaluation.mixing import Mixing
from anchorproofs.evaluation.random_variables import Chain, Known, Mapped, Stationary
from anchorproofs.language.tree import Arithmetic, Call, Compare, Node
from anchorproofs.model import laws
from anchorproofs.model.anchoring import own_fixed_point
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, between, median
from anchorproofs.numbers.signs import absolute

# An outcome of the chain: after some rounds, or at stationarity.
_Outcome = Chain | Stationary


def wasserstein(first: Distribution, second: Distribution) -> Real:
    engine = first.engine
    if first.is_same_as(second):
        return ZERO
    if isinstance(first.tree, Known) or isinstance(second.tree, Known):
        return mean(Call("abs", (Arithmetic("-", (first.tree, second.tree)),)), engine)
    if first.law and second.law:
        return laws.wasserstein(first.cdf, second.cdf)

    def between_means() -> Real:
        return abs(mean(first.tree, engine) - mean(second.tree, engine))

    coupled = None
    for chain, other in ((first.tree, second.tree), (second.tree, first.tree)):
        if isinstance(chain, Chain) and isinstance(other, _Outcome) and other.lam == chain.lam:
            if isinstance(other, Chain) and other.t != chain.t:
                break
            if _in_order(chain, other) and engine.kernel:
                return between_means()
            coupled = coupled or partial(_coupling_bound, chain, other, engine)
    bounds = coupled() if coupled else UNIT
    if coupled and not engine.affords_means:
        return bounds
    if not coupled or engine.effort.work >= THOROUGH:
        bounds = engine.narrowed(laws.wasserstein(first.cdf, second.cdf), partial(Real.of, bounds))
    if bounds.width * 5 > bounds.high and any(isinstance(side.tree, Stationary) for side in (first, second)):
        bounds = engine.narrowed(bounds, partial(_by_way_of_theta, first, second))
    # W1 is at least the difference of the means (Corollary A.3, which is checked on laws that skip this route).
    least = max(between_means().low, bounds.low)
    if engine.effort.work >= THOROUGH and not coupled:
        least = max(least, _lipschitz_gain(first, second).low)
    return engine.narrowed(Real(least, max(least, bounds.high)), lambda: bounds)


def _lipschitz_gain(first: Distribution, second: Distribution) -> Real:
    """W1 is at least the gap between the two means of any function whose slope is 1 or -1.

    The best one turns where the CDFs cross. Any turning points give a sound bound, so rough ones do.
    """
    gap = first.cdf - second.cdf
    METER.add(len(gap.pieces) * 0.05)
    turns = crossings(gap)
    slopes = Piecewise([fmpq(0), *turns, fmpq(1)], [fmpq_poly([(-1) ** k]) for k in range(len(turns) + 1)])
    name, zigzag = f"zigzag {turns}", slopes.antiderivative()
    ours, theirs = (mean(Mapped(name, (side.tree,), zigzag), side.engine) for side in (first, second))
    return abs(ours - theirs)


def _by_way_of_theta(first: Distribution, second: Distribution) -> Real:
    """The triangle inequality through a point near theta. It is narrow where O is too concentrated for a grid."""
    point = Known(Real.of(float(own_fixed_point(first.engine.functionals))))
    ours, theirs = (wasserstein(side, Distribution(point, first.engine)) for side in (first, second))
    return Real(abs(ours - theirs).low, (ours + theirs).high)


def _in_order(chain: Chain, other: _Outcome) -> bool:
    """Whether one law stochastically dominates the other, so that W1 is the difference of their means."""
    from_a_point = isinstance(other, Chain) and isinstance(other.start, Known)
    return isinstance(chain.start, Known) and (from_a_point or chain.start.value in (ZERO, ONE))


def _coupling_bound(chain: Chain, other: _Outcome, engine: Engine) -> Real:
    """W1 is at most the expected gap between coupled chains: the integral of g_t |F - F'| for starts F and F'."""
    if isinstance(other, Stationary):
        return Real(fmpq(0), Mixing(engine, chain.lam).distance(chain.t).high)
    slopes = engine.slopes(chain.lam)
    area = absolute(Distribution(chain.start, engine).cdf - Distribution(other.start, engine).cdf).antiderivative()
    totals = [area.at(fmpq(k, slopes.cells)) for k in range(slopes.cells + 1)]
    return Real(fmpq(0), slopes.integral(chain.t, [after - before for before, after in pairwise(totals)]).high)


def total_variation(first: Distribution, second: Distribution) -> Real:
    engine = first.engine
    if first.is_same_as(second):
        return ZERO
    for point, other in ((first.tree, second.tree), (second.tree, first.tree)):
        if isinstance(point, Known) and start_law(point) is None:
            return median(ZERO, mean(Compare("!=", (other, point)), engine), ONE)
    if first.law and second.law:
        return laws.total_variation(first.law, second.law)
    ours, theirs, most = first.tree, second.tree, None
    least = max(_unmoved(ours, theirs, engine), _unmoved(theirs, ours, engine))
    if isinstance(ours, _Outcome) and isinstance(theirs, _Outcome):
        most = _from_minorants(ours, theirs, engine)
    if most is None or engine.effort.work >= THOROUGH:
        # TV is at least the difference of the two chances of any interval, and so max(F - F') - min(F - F').
        gap = first.cdf - second.cdf
        values = [ZERO, *(gap.at(x) for x in gap.breaks[:-1])]
        least = max(least, max(value.low for value in values) - min(value.high for value in values))
    return between(least, fmpq(1)).meet(UNIT if most is None else between(fmpq(0), most))


def _from_minorants(first: _Outcome, second: _Outcome, engine: Engine) -> fmpq:
    """An upper bound on TV, which is at most 1 less the mass of any measure that lies below both laws."""
    minorants = engine.minorants(first.lam)
    most = 1 - minorants.overlap(_minorant(first, engine), _minorant(second, engine))
    chains = [side for side in (first, second) if isinstance(side, Chain) and first.lam == second.lam]
    if chains:
        most = min(most, minorants.total_variation(min(chain.t for chain in chains)).high)
    if len(chains) == 2 and chains[0].t == chains[1].t:
        # TV after t rounds is at most the starts' TV, less the mass on which their unshared parts overlap by then.
        ours, theirs = (Distribution(chain.start, engine).law for chain in chains)
        if ours and theirs:
            edges = (fmpq(k, minorants.cells) for k in range(minorants.cells))
            ahead = [*(ours.below(x) - theirs.below(x) for x in edges), ZERO]
            shared = minorants.overlap_after(chains[0].t, [after - before for before, after in pairwise(ahead)])
            most = min(most, laws.total_variation(ours, theirs).high - shared)
    return most


def _minorant(outcome: _Outcome, engine: Engine) -> Floats:
    """A measure below the law that is uniform on each cell, as its mass in each."""
    minorants = engine.minorants(outcome.lam)
    if isinstance(outcome, Stationary) or outcome.t > minorants.most:
        return minorants.shared(minorants.most)
    if not (isinstance(outcome.start, Known) and outcome.start.value.is_rational):
        return minorants.shared(outcome.t)
    cell = min(int((outcome.start.value.low * minorants.cells).floor()), minorants.cells - 1)
    row: Floats = minorants.after(outcome.t)[cell]
    return row


def _unmoved(chain: Node, other: Node, engine: Engine) -> fmpq:
    """The chance that a chain is still at its start, if the other law is stationary and so has no atoms."""
    if not (isinstance(chain, Chain) and isinstance(chain.start, Known) and isinstance(other, Stationary)):
        return fmpq(0)
    level = engine.kernel.cdf(chain.start.value)
    stays = (2 * level * (1 - level)) ** chain.t
    return max(stays.low, fmpq(0)) if engine.kernel.population.is_continuous else fmpq(0)
