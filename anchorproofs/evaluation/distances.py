"""W1 between two laws: directly where both are known, and from the coupling where not."""

from functools import partial
from itertools import pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.chains import laws
from anchorproofs.estimates.cdfs import crossings
from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import THOROUGH, Engine
from anchorproofs.evaluation.expectations import mean, span_of
from anchorproofs.evaluation.lowered import Known, Mapped, Outcome, Run, Stationary, key, runs
from anchorproofs.evaluation.mixing import Mixing
from anchorproofs.language.core.tree import Arithmetic, Call
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import UNIT, ZERO, Real, rational
from anchorproofs.numbers.signs import absolute, positive_part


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

    if _have_ordered_populations(first.at_home, second.at_home):
        return between_means()
    coupled = None
    for run, other in ((first.tree, second.tree), (second.tree, first.tree)):
        if isinstance(run, Run) and isinstance(other, Outcome) and other.lam == run.lam:
            if isinstance(other, Run) and other.t != run.t:
                break
            if _in_order(run, other, engine) and engine.keeps_order(run.lam):
                return between_means()
            coupled = coupled or partial(_coupling_bound, run, other, engine)
    bounds = coupled() if coupled else UNIT
    if coupled and not engine.affords_means:
        return bounds
    if not coupled or engine.effort.work >= THOROUGH:
        bounds = engine.narrowed(_between_cdfs(first, second), partial(Real.of, bounds))
    if bounds.width <= rational(engine.effort.tolerance) and bounds.low > 0:
        return bounds
    # W1 is at least the difference of the means (Corollary A.3, which is checked on laws that skip this route).
    least = max(between_means().low, bounds.low)
    if engine.effort.work >= THOROUGH and not coupled and any(runs(side.at_home.tree) for side in (first, second)):
        least = max(least, _lipschitz_gain(first, second).low)
    return engine.narrowed(Real(least, max(least, bounds.high)), lambda: bounds)


def _between_cdfs(first: Distribution, second: Distribution) -> Real:
    """The area between the CDFs of two laws that are near these, and the triangle inequality."""
    ours, theirs = first.near, second.near
    METER.add(0.1 * (len(ours.cdf.pieces) + len(theirs.cdf.pieces)) if ours.error or theirs.error else 0)
    area = laws.wasserstein(ours.cdf, theirs.cdf).widened(ours.error + theirs.error)
    return Real(max(area.low, fmpq(0)), area.high)


def _lipschitz_gain(first: Distribution, second: Distribution) -> Real:
    """W1 is at least the gap between the two means of any function whose slope is 1 or -1.

    The best one turns where the CDFs cross. Any turning points give a sound bound, so rough ones do.
    """
    gap = first.near.cdf - second.near.cdf
    METER.add(len(gap.pieces) * 0.05)
    turns = crossings(gap)
    slopes = Piecewise([fmpq(0), *turns, fmpq(1)], [fmpq_poly([(-1) ** k]) for k in range(len(turns) + 1)])
    name, zigzag = f"zigzag {turns}", slopes.antiderivative()
    ours, theirs = (mean(Mapped(name, (side.tree,), zigzag), side.engine) for side in (first, second))
    return abs(ours - theirs)


def _in_order(run: Run, other: Outcome, engine: Engine) -> bool:
    """Whether one chain surely starts at or above the other. It stays so, and W1 is the difference of their means."""
    theirs = other.start if isinstance(other, Run) else other
    if isinstance(run.start, Known) and isinstance(theirs, Known):
        return True
    first, second = (span_of(start, engine) for start in (run.start, theirs))
    return first.high <= second.low or second.high <= first.low


def _have_ordered_populations(first: Distribution, second: Distribution) -> bool:
    """Whether the two are one outcome of the chain under two populations, of which one's CDF is nowhere the lower.

    People of equal rank then keep the two chains in order, since a median rises with each of its arguments.
    """
    ours, theirs = first.tree, second.tree
    if first.engine is second.engine or not (isinstance(ours, Outcome) and isinstance(ours.lam, fmpq)):
        return False
    is_from_a_point = isinstance(ours, Run) and isinstance(ours.start, Known) and ours.start.value.is_rational
    if not (isinstance(ours, Stationary) or is_from_a_point) or key(ours) != key(theirs):
        return False
    gap = first.engine.chain(ours.lam).functionals.coarse_cdf - second.engine.functionals.coarse_cdf
    return any(positive_part(side).integral().high <= 0 for side in (gap, -gap))


def _coupling_bound(run: Run, other: Outcome, engine: Engine) -> Real:
    """W1 is at most the expected gap between coupled chains: the integral of g_t |F - F'| for starts F and F'."""
    if isinstance(other, Stationary):
        return Real(fmpq(0), Mixing(engine, run.lam).distance(run.t).high)
    slopes = engine.slopes(run.lam)
    area = absolute(Distribution(run.start, engine).cdf - Distribution(other.start, engine).cdf).antiderivative()
    totals = [area.at(fmpq(k, slopes.cells)) for k in range(slopes.cells + 1)]
    return Real(fmpq(0), slopes.integral(run.t, [after - before for before, after in pairwise(totals)]).high)
